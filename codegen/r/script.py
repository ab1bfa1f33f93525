"""An R script, which needs only base R."""

import re
from collections.abc import Sequence

from derivata.codegen.branches import branched, skippable
from derivata.codegen.description import MARKER, Described, wrapped
from derivata.codegen.graph import Loop, Node, in_order, loops_in
from derivata.codegen.names import Signature, identifiers
from derivata.codegen.printing import ATOM, SIGN, Code, Printer, numbered
from derivata.codegen.templates import render

RESERVED = frozenset(
    re.findall(
        r"\w+",
        """if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA NA_integer_
        NA_real_ NA_character_ NA_complex_""",
    )
)
_USAGE = (
    "Functions are vectorised: arguments have length 1 or a common length. With check = TRUE a "
    "point outside the domain is an error that names the assumption. NAME_rhs and NAME_jacobian "
    "take (t, state, parms), as deSolve's func and jacfunc do."
)
_RENAMED = {"min": "pmin", "max": "pmax", "ceil": "ceiling"}
_HELPERS = {"select", "hypot", "erf", "erfc", "gamma"}
_QUIET = {"input", "constant", "add", "sub", "mul", "div", "neg", "abs", "exp", "expm1", "pow"}
_DOMAINS = {"sqrt": "0", "log": "0", "log1p": "-1", "acosh": "1"}
_DOMAINS |= dict.fromkeys(("asin", "acos", "atanh"), "-1, 1")
_DOMAINS |= dict.fromkeys(("sin", "cos", "tan"), "-1e308, 1e308")


class RPrinter(Printer):
    nan = "NaN"
    infinity = "Inf"

    def number(self, value: float) -> str:
        """R's parser can misread a long decimal in the last place, but never a hexadecimal."""
        decimal = super().number(value).removesuffix(".0")
        short = len(re.sub(r"\D", "", decimal)) <= 15 and "e" not in decimal
        return decimal if short else re.sub(r"\.?0*p", "p", value.hex())

    def call(self, op: str, operands: Sequence[Code]) -> Code:
        if op == "pow":
            return Code(f"{operands[0].within(ATOM)}^{operands[1].within(ATOM)}", SIGN)
        name = f".{op}" if op in _HELPERS else _RENAMED.get(op, op)
        return Code(f"{name}({', '.join(each.text for each in operands)})")

    def call_loop(self, name: str, operands: Sequence[str]) -> str:
        return super().call_loop(f".{name}", operands)

    def body(self, roots: Sequence[Node]) -> tuple[list[str], list[str]]:
        """Return statements, which skip a side that no point takes, and each root's value."""
        blocks, results = branched(self, roots)
        lines = []
        for tests, assignments in blocks:
            statements = [f"{each.name} <- {each.text}" for each in assignments]
            if not tests:
                lines += statements
                continue
            taken = (f"any({x}, na.rm = TRUE)" if y else f"!isTRUE(all({x}))" for x, y in tests)
            lines += [f"{x.name} <- NaN" for x in assignments if x.node in skippable(roots)]
            lines += [f"if ({' && '.join(taken)}) {{", *_indented(statements), "}"]
        return lines, results


class PointPrinter(RPrinter):
    """Prints for one point, in R's primitives, and with no warning to be suppressed."""

    def call(self, op: str, operands: Sequence[Code]) -> Code:
        texts = [each.text for each in operands]
        if op == "select":
            return Code("(if (any({}, na.rm = TRUE)) {} else {})".format(*texts))
        if op in ("min", "max"):
            return Code(f"{op}({', '.join(texts)})")
        if op in _DOMAINS:
            return Code(f"{op}(.within({texts[0]}, {_DOMAINS[op]}))")
        call = super().call(op, operands)
        return Code(f"suppressWarnings({call.text})") if op in ("gamma", "lgamma") else call


def files(stem: str, about: Sequence[str], functions: Sequence[Described]) -> dict[str, str]:
    names = identifiers([each.program.routine.name for each in functions], RESERVED)
    script = render(
        "r/script.R.j2",
        marker=MARKER,
        about=_comment([*about, "", _USAGE]),
        home=f".derivata_{identifiers([stem], ())[0]}",
        loops=[_loop(each) for each in loops_in(x for f in functions for x in f.program.roots)],
        functions=[_function(*pair) for pair in zip(names, functions, strict=True)],
    )
    return {f"{stem}.R": script}


def _function(name: str, function: Described) -> dict[str, object]:
    program = function.program
    routine = program.routine
    signature = Signature.of(routine, RESERVED)
    arguments, body = list(signature.arguments), []
    if routine.states:
        arguments = [signature.time, signature.state, signature.fresh("parms")]
        if routine.kind == "rhs" and not loops_in(program.outputs):
            body += _one_point(signature, arguments, program.outputs)
        body += _call(".state", [signature.state, *map(_string, signature.states)])
        body += _call(".parameters", [arguments[2], *map(_string, signature.parameters)])
    body += _call(".n <- .points", signature.inputs)

    printer = RPrinter(signature.inputs)
    if program.tests:
        lines, tests = printer.body(list(program.tests.values()))
        lines += [f".require({t}, {_string(s)})" for s, t in zip(program.tests, tests, strict=True)]
        body += [f"if ({signature.check}) suppressWarnings({{", *_indented(lines), "})"]

    lines, results = printer.body(program.outputs)
    if not routine.shape:
        lines += _call(".recycled", [".n", results[0]])
    else:
        shape = f"c({', '.join(map(str, routine.shape))})"
        lines += _call(".rates" if routine.kind == "rhs" else ".entries", [".n", shape, *results])
    if any(node.op not in _QUIET for node in in_order(program.outputs)):
        lines = ["suppressWarnings({", *_indented(lines), "})"]
    head = _call(f"{name} <- function", [*arguments, f"{signature.check} = FALSE"])
    return {
        "name": name,
        "comment": _comment(function.description),
        "head": "\n".join(head),
        "body": [*body, *lines],
    }


def _one_point(signature: Signature, arguments: Sequence[str], rates: Sequence[Node]) -> list[str]:
    """Return the short way for what a solver passes, which it does thousands of times."""
    names = (
        f"c({', '.join(map(_string, each))})" for each in (signature.states, signature.parameters)
    )
    used = sorted(int(node.value) for node in in_order(rates) if node.op == "input")
    lines, results = PointPrinter(signature.inputs).body(rates)
    lines = [f"{signature.inputs[at]} <- .p[[{at + 1}L]]" for at in used] + lines
    *returned, last = _call("return(list(c", results)
    return [
        *_call(".p <- .point", [*arguments, *names]),
        f"if (!{signature.check} && !is.null(.p)) {{",
        *_indented([*lines, *returned, f"{last}))"]),
        "}",
    ]


def _loop(loop: Loop) -> list[str]:
    names = numbered(loop.inputs)
    lines, results = RPrinter(names).body(loop.updates)
    lines += [f"next{at} <- {text}" for at, text in enumerate(results)]
    lines += [f"{names[at]} <- next{at}" for at in range(len(results))]
    body = [f"for (turn in seq_len({loop.turns})) {{", *_indented(lines), "}", "a0"]
    return [f".{loop.name} <- function({', '.join(names)}) {{", *_indented(body), "}"]


def _call(opening: str, items: Sequence[str]) -> list[str]:
    line = f"{opening}({', '.join(items)})"
    if len(line) <= 94:
        return [line]
    return [f"{opening}(", *_indented(",\n".join(items).splitlines()), ")"]


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def _comment(description: Sequence[str]) -> str:
    return "\n".join(f"# {line}".rstrip() for line in wrapped(description))


def _string(text: str) -> str:
    return '"' + text.encode("unicode_escape").decode().replace('"', '\\"') + '"'
