"""Programs -> Python functions, laid out as the common formatters would leave them."""

import keyword
import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from derivata.codegen.branches import branched, skippable
from derivata.codegen.compilation import Program
from derivata.codegen.description import wrapped
from derivata.codegen.graph import Node, loops_in
from derivata.codegen.names import Signature
from derivata.codegen.printing import Code, Printer, numbered
from derivata.codegen.python import runtime

RESERVED = frozenset(keyword.kwlist)
LINE = 100


class PythonPrinter(Printer):
    nan = "_NAN"
    infinity = "_INFINITY"

    def __init__(self, library: str, inputs: Sequence[str]) -> None:
        self.library = library
        super().__init__(inputs)

    def call(self, op: str, operands: Sequence[Code]) -> Code:
        name = "where" if op == "select" else op
        return Code(f"{self.library}.{name}({', '.join(each.text for each in operands)})")

    def call_loop(self, name: str, operands: Sequence[str]) -> str:
        return f"_{name}({', '.join([self.library, *operands])})"


def loop_sources(roots: Iterable[Node]) -> list[str]:
    """Return the definitions of the functions that run the graph's loops."""
    sources = []
    for loop in loops_in(roots):
        names = numbered(loop.inputs)
        turn = _kernel(f"_{loop.name}_turn", "xp", names, loop.updates, several=True)
        lines = [
            f"def _{loop.name}(xp: Any, *values: Any) -> Any:",
            f"    for _ in range({loop.turns}):",
            f"        values = (*_{loop.name}_turn(xp, *values), *values[{len(loop.updates)}:])",
            "    return values[0]",
        ]
        sources.append("\n".join(lines + turn))
    return sources


def function_source(program: Program, name: str, description: Sequence[str]) -> str:
    """The public function, then the kernel that holds its arithmetic and its domain's tests."""
    routine = program.routine
    signature = Signature.of(routine, RESERVED)
    declared = [f"{argument}: _Input" for argument in signature.arguments]
    options = [f"{signature.out}: _Array | None = None", f"{signature.check}: bool = False"]
    inputs = list(signature.parameters)
    if routine.states:
        inputs = [signature.time, f"*_states({signature.state}, {len(routine.states)})", *inputs]
    lines = [
        *listed(f"def {name}(", [*declared, "*", *options], ") -> Any:"),
        *docstring(description, "    "),
        *_tuple("    _inputs = ", inputs),
    ]
    if program.tests:
        lines += [f"    if {signature.check}:"]
        lines += _tuple("        _assumptions = ", [_literal(text) for text in program.tests])
        lines += listed("        _check(", [f"_{name}_domain", "_inputs", "_assumptions"], ")")
    call = [f"_{name}_kernel", str(routine.shape), "_inputs", signature.out]
    lines += listed("    return _evaluate(", call, ")")
    names = signature.fresh("xp"), signature.inputs
    lines += _kernel(f"_{name}_kernel", *names, program.outputs, several=bool(routine.shape))
    if program.tests:
        lines += _kernel(f"_{name}_domain", *names, list(program.tests.values()), several=True)
    return "\n".join(lines)


def docstring(description: Sequence[str], indent: str = "") -> list[str]:
    """Lines of plain text, which nothing in them can close."""
    lines = [line.replace('"', "'") for line in wrapped(description)]
    opening = 'r"""' if any("\\" in line for line in lines) else '"""'
    return [(indent + line).rstrip() for line in [opening + lines[0], *lines[1:], '"""']]


def listed(opening: str, items: Sequence[str], closing: str) -> list[str]:
    line = f"{opening}{', '.join(items)}{closing}"
    return [line] if len(line) <= LINE and "\n" not in line else _column(opening, items, closing)


def _column(opening: str, items: Sequence[str], closing: str) -> list[str]:
    indent = " " * (len(opening) - len(opening.lstrip()))
    return [opening, *(textwrap.indent(f"{i},", f"{indent}    ") for i in items), indent + closing]


def _tuple(opening: str, items: Sequence[str]) -> list[str]:
    line = f"{opening}({', '.join(items)}{',' * (len(items) == 1)})"
    return [line] if len(line) <= LINE and "\n" not in line else _column(f"{opening}(", items, ")")


def _literal(text: str) -> str:
    text = text.replace('"', "'")
    pieces = [text] if len(repr(text)) < 86 else textwrap.wrap(text, 60, drop_whitespace=False)
    escaped = (piece.encode("unicode_escape").decode() for piece in pieces)
    return "\n".join(f'"{piece}"' for piece in escaped)


def kernel_of(roots: Sequence[Node], inputs: int) -> Callable[..., Any]:
    """Return a function of a library and the inputs, which gives the roots' values in a tuple."""
    source = _kernel("kernel", "xp", numbered(inputs), roots, several=True)
    namespace = dict(vars(runtime))
    exec(
        "\n".join([*loop_sources(roots), *source]), namespace
    )  # The printer writes only identifiers and numbers.
    kernel: Callable[..., Any] = namespace["kernel"]
    return kernel


def _kernel(
    name: str, library: str, inputs: Sequence[str], roots: Sequence[Node], *, several: bool
) -> list[str]:
    blocks, results = branched(PythonPrinter(library, inputs), roots)
    names = {each.node: each.name for block in blocks for each in block.assignments}
    declared = [f"{each}: Any" for each in (library, *inputs)]
    lines = ["", "", *listed(f"def {name}(", declared, ") -> Any:")]
    lines += [f"    {names[node]}: Any = _NAN" for node in skippable(roots)]
    for tests, assignments in blocks:
        if tests:
            needed = (f"{library}.any({x})" if y else f"not {library}.all({x})" for x, y in tests)
            lines.append(f"    if {' and '.join(needed)}:")
        lines += [f"{'        ' if tests else '    '}{x.name} = {x.text}" for x in assignments]
    lines += _tuple("    return ", results) if several else [f"    return {results[0]}"]
    return lines
