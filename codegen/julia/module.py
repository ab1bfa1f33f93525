"""A Julia module, which needs no package."""

import re
from collections.abc import Sequence
from itertools import product

from derivata.codegen.branches import branched, skippable
from derivata.codegen.description import MARKER, Described, wrapped
from derivata.codegen.graph import CONDITIONS, Loop, Node, loops_in
from derivata.codegen.names import Signature, identifiers
from derivata.codegen.printing import Code, Printer, numbered
from derivata.codegen.templates import render

# The keywords, and the names of Base on which the module's own code relies.
RESERVED = frozenset(
    re.findall(
        r"\w+",
        """baremodule begin break catch const continue do else elseif end export false finally for
        function global if import let local macro module quote return struct true try using while
        abstract mutable primitive type where in isa outer public ccall cglobal eval include
        Base Core Main NaN Inf nothing ifelse abs min max floor ceil sqrt hypot exp expm1 log log1p
        sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh isinf isinteger isnan oftype
        reshape length map throw Val Real Float64 NamedTuple Tuple ArgumentError""",
    )
)
_USAGE = (
    "Functions take numbers; broadcast them with a dot. With check = true a point outside the "
    "domain is an ArgumentError that names the assumption. A model's functions have SciML's "
    "in-place form (out, state, parameters, t). The parameters are a vector or a tuple in the "
    "order of the arguments, or a NamedTuple."
)
# Julia's own versions of these throw outside their domains, or it has none.
_HELPERS = {"sqrt", "pow", "log", "log1p", "sin", "cos", "tan", "asin", "acos", "acosh", "atanh"}
_HELPERS |= {"gamma", "lgamma", "erf", "erfc"}


class JuliaPrinter(Printer):
    """Prints arithmetic on any kind of real number, so that dual numbers pass through."""

    nan = "NaN"
    infinity = "Inf"

    def call(self, op: str, operands: Sequence[Code]) -> Code:
        name = f"_{op}" if op in _HELPERS else {"select": "_select", "atan2": "atan"}.get(op, op)
        return Code(f"{name}({', '.join(each.text for each in operands)})")

    def call_loop(self, name: str, operands: Sequence[str]) -> str:
        return super().call_loop(f"_{name}", operands)

    def body(self, roots: Sequence[Node]) -> tuple[list[str], list[str]]:
        """Return statements, which skip a costly side that is not taken, and each root's value."""
        blocks, results = branched(self, roots)
        lines = []
        for tests, assignments in blocks:
            statements = [f"{each.name} = {each.text}" for each in assignments]
            if not tests:
                lines += statements
                continue
            kept = (x for x in assignments if x.node.op in CONDITIONS or x.node in skippable(roots))
            lines += [f"{x.name} = {'false' if x.node.op in CONDITIONS else 'NaN'}" for x in kept]
            taken = " && ".join(name if outcome else f"!{name}" for name, outcome in tests)
            lines += [f"if {taken}", *_indented(statements), "end"]
        return lines, results


def files(stem: str, about: Sequence[str], functions: Sequence[Described]) -> dict[str, str]:
    """Return the text of STEM.jl."""
    routines = [each.program.routine for each in functions]
    *names, module = identifiers([*(routine.name for routine in routines), stem], RESERVED)
    names = [
        name + "!" * bool(routine.states) for name, routine in zip(names, routines, strict=True)
    ]
    loops = loops_in(root for each in functions for root in each.program.roots)
    text = render(
        "julia/module.jl.j2",
        marker=MARKER,
        about=_docstring([*about, "", _USAGE]),
        module=module,
        exports=wrapped([", ".join(names)]) if names else [],
        functions=[*map(_function, names, functions), *map(_loop, loops)],
    )
    return {f"{stem}.jl": text}


def _function(name: str, function: Described) -> str:
    program, routine = function.program, function.program.routine
    signature = Signature.of(routine, RESERVED)
    arguments, body = list(signature.arguments), []
    if routine.states:
        arguments = [signature.out, signature.state, signature.fresh("parameters"), signature.time]
        body.append(_unpacked(signature.states, signature.state))
        body += [_unpacked(signature.parameters, arguments[2])] * bool(signature.parameters)
    if numbers := [signature.time] if routine.states else signature.parameters:
        body.append(f"{_tuple(numbers)} = map(_real, {_tuple(numbers)})")
    printer = JuliaPrinter(signature.inputs)
    if program.tests:
        lines, tests = printer.body(list(program.tests.values()))
        lines += [f"_require({x}, {_string(s)})" for s, x in zip(program.tests, tests, strict=True)]
        body += [f"if {signature.check}", *_indented(lines), "end"]
    lines, results = printer.body(program.outputs)
    places = list(product(*(range(1, size + 1) for size in routine.shape)))
    entries = dict(zip(places, results, strict=True))
    if routine.states:
        lines += [f"{signature.out}{list(place)} = {text}" for place, text in entries.items()]
        lines.append("return nothing")
    elif routine.shape:
        by_column = [f"{entries[place]}," for place in sorted(places, key=lambda at: at[::-1])]
        lines += ["return reshape([", *_indented(by_column), f"], {routine.shape})"]
    else:
        lines.append(f"return {results[0]}")
    head = f"function {name}({', '.join(arguments)}; {signature.check} = false)"
    return "\n".join([_docstring(function.description), head, *_indented(body + lines), "end"])


def _loop(loop: Loop) -> str:
    names = numbered(loop.inputs)
    lines, results = JuliaPrinter(names).body(loop.updates)
    lines.append(f"{_tuple(names[: len(results)])} = {_tuple(results)}")
    body = [f"for _ in 1:{loop.turns}", *_indented(lines), "end", "return a0"]
    return "\n".join([f"function _{loop.name}({', '.join(names)})", *_indented(body), "end"])


def _unpacked(names: Sequence[str], whole: str) -> str:
    return f"{_tuple(names)} = _entries({whole}, Val({_tuple([f':{name}' for name in names])}))"


def _tuple(items: Sequence[str]) -> str:
    return f"({', '.join(items)}{',' * (len(items) == 1)})"


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"    {line}" for line in lines]


def _escaped(text: str) -> str:
    return re.sub(r'[\\"$]', r"\\\g<0>", text)


def _string(text: str) -> str:
    return f'"{_escaped(text)}"'


def _docstring(description: Sequence[str]) -> str:
    return "\n".join(['"""', *map(_escaped, wrapped(description)), '"""'])
