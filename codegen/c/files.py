"""A .c file and its header, for use in other programs."""

import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from derivata.codegen.c.printer import RESERVED, CPrinter, comment, string
from derivata.codegen.description import MARKER, Described
from derivata.codegen.graph import Node, in_order
from derivata.codegen.names import Signature, identifiers
from derivata.codegen.templates import render

_USAGE = (
    "NAME computes one point. A vector or matrix is written to `out` row by row.",
    "",
    "NAME_array computes n points. Each argument is followed by the distance between its values: "
    "1 for an array, 0 for one value that all points share. Entry k of a state or a result, at "
    "point i, is at [k * n + i].",
    "",
    "NAME_check returns the first assumption that a point breaks, or NULL.",
)


@dataclass(frozen=True)
class _Function:
    comment: str
    point: "_Definition"
    array: "_Definition"
    check: "_Definition"


@dataclass(frozen=True)
class _Definition:
    head: str
    body: list[str]


def files(stem: str, about: Sequence[str], functions: Sequence[Described]) -> dict[str, str]:
    [prefix] = identifiers([stem], ())
    wanted = [f"{prefix}_{each.program.routine.name}" for each in functions]
    points = identifiers(wanted, RESERVED)
    arrays = identifiers([f"{name}_array" for name in points], points)
    checks = identifiers([f"{name}_check" for name in points], [*points, *arrays])
    printed = [
        _function(each, *names)
        for each, *names in zip(functions, points, arrays, checks, strict=True)
    ]
    values = {"marker": MARKER, "functions": printed, "guard": f"DERIVATA_{prefix.upper()}_H"}
    helpers = CPrinter.helpers(root for each in functions for root in each.program.roots)
    # A name with a quote in it cannot stand in an #include line.
    header = re.sub(r"[\"'?]", "_", f"{stem}.h")
    return {
        f"{stem}.c": render("c/source.c.j2", header=header, helpers=helpers, **values),
        header: render("c/header.h.j2", about=comment([*about, "", *_USAGE]), **values),
    }


def _function(function: Described, point: str, array: str, check: str) -> _Function:
    program = function.program
    signature = Signature.of(program.routine, {*RESERVED, point})
    entries = math.prod(program.routine.shape) if program.routine.shape else None
    declared = [f"double {name}" for name in signature.arguments]
    if signature.states:
        declared[1] = f"const double {signature.state}[{len(signature.states)}]"

    body, results = _body(signature, program.outputs)
    if entries is None:
        computing = _Definition(
            _head(f"double {point}", declared), [*body, f"return {results[0]};"]
        )
    else:
        body += [f"{signature.out}[{index}] = {text};" for index, text in enumerate(results)]
        head = _head(f"void {point}", [*declared, f"double {signature.out}[{entries}]"])
        computing = _Definition(head, body)

    body, results = _body(signature, list(program.tests.values()))
    for text, test in zip(program.tests, results, strict=True):
        body.append(f"if (!({test})) return {string(text)};")
    checking = _Definition(_head(f"const char *{check}", declared), [*body, "return NULL;"])
    looping = _loop(signature, point, array, entries)
    return _Function(comment(function.description), computing, looping, checking)


def _body(signature: Signature, roots: Sequence[Node]) -> tuple[list[str], list[str]]:
    used = {signature.inputs[int(node.value)] for node in in_order(roots) if node.op == "input"}
    lines = [
        f"const double {name} = {signature.state}[{index}];"
        for index, name in enumerate(signature.states)
        if name in used
    ]
    used |= {signature.state} if lines else set()
    unused = " ".join(f"(void){name};" for name in signature.arguments if name not in used)
    declarations, results = CPrinter(signature.inputs).body(roots)
    return [*textwrap.wrap(unused, 92), *lines, *declarations], results


def _loop(signature: Signature, point: str, array: str, entries: int | None) -> _Definition:
    taken = [*signature.arguments, signature.out, point]
    steps = [f"{name}_step" for name in signature.arguments]
    n, i, k, here, values, *steps = identifiers(["n", "i", "k", "here", "values", *steps], taken)
    pairs = list(zip(signature.arguments, steps, strict=True))
    declared = [f"const double *{name}, size_t {step}" for name, step in pairs]
    passed = [f"{name}[{i} * {step}]" for name, step in pairs]
    inner = []
    if count := len(signature.states):
        declared[1], passed[1] = f"const double *{signature.state}", here
        inner += [
            f"double {here}[{count}];",
            f"for (size_t {k} = 0; {k} < {count}; {k}++) "
            f"{here}[{k}] = {signature.state}[{k} * {n} + {i}];",
        ]
    if entries is None:
        inner += f"{_head(f'{signature.out}[{i}] = {point}', passed, '')};".splitlines()
    else:
        inner += [
            f"double {values}[{entries}];",
            *f"{_head(point, [*passed, values])};".splitlines(),
            f"for (size_t {k} = 0; {k} < {entries}; {k}++) "
            f"{signature.out}[{k} * {n} + {i}] = {values}[{k}];",
        ]
    head = _head(f"void {array}", [f"size_t {n}", *declared, f"double *{signature.out}"])
    loop = f"for (size_t {i} = 0; {i} < {n}; {i}++) {{"
    return _Definition(head, [loop, *(f"    {line}" for line in inner), "}"])


def _head(opening: str, items: Sequence[str], empty: str = "void") -> str:
    """A call or a prototype, which breaks between items when it is long."""
    line = f"{opening}({', '.join(items) or empty})"
    if len(line) <= 88:
        return line
    rows = [""]
    for item in items:
        if rows[-1] and len(rows[-1]) + len(item) > 84:
            rows.append("")
        rows[-1] += f" {item},"
    return f"{opening}(\n" + "\n".join(f"   {row}" for row in rows).removesuffix(",") + ")"
