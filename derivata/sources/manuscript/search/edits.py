"""The small edits of a printed side, all evaluated at once."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy import Basic

from derivata.errors import InputError
from derivata.notation.meaning import Evaluator as Meaning
from derivata.notation.reader import syntax_tree
from derivata.notation.tree import Node
from derivata.sources.manuscript.search.slips import KINDS, Edit, Operand, Spot, written
from derivata.sources.manuscript.search.values import Evaluator, Points, compiled, operation_of
from derivata.sources.manuscript.symbols.sides import Side

_FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh")
_SMALL = (Decimal(2), Decimal(3), Decimal(4))


class _Group(NamedTuple):
    """The edits of one kind at one spot. Each has a row, and perhaps an operand."""

    first: int
    kind: str
    spot: Spot
    operands: Sequence[Operand | None]


@dataclass
class Edits:
    """Row k of `value(points)` is the side's value after edit k."""

    side: Side
    groups: list[_Group]
    value: Evaluator
    count: int

    def __getitem__(self, row: int) -> Edit:
        group = self.groups[bisect_right(self.groups, row, key=lambda each: each.first) - 1]
        return written(self.side.text, group.kind, group.spot, group.operands[row - group.first])


def edits_of(side: Side, names: Sequence[Basic], entry: int = 0) -> Edits | None:
    """Return its edits, which may bring in these names. For a matrix, those of one entry."""
    with suppress(InputError):
        builder = _Builder(side, names, entry)
        part = builder.part(Spot(syntax_tree(side.text, side.scope), None, "whole"))
        return Edits(side, builder.groups, builder.evaluator(part), builder.count)
    return None


Part = Callable[[Points, Any], Any]  # Of the points, and the operand of each row.


class _Builder:
    def __init__(self, side: Side, names: Sequence[Basic], entry: int) -> None:
        self._side = side
        self._names = list(names)
        self._entry = entry
        self._meaning = Meaning(side.text, side.scope)
        self.groups: list[_Group] = []
        self.count = 0

    def evaluator(self, part: Part) -> Evaluator:
        operands = [each for group in self.groups for each in group.operands]
        numbers = np.array([[float(n) if isinstance(n, Decimal) else 0.0] for n in operands])
        rows: dict[Basic, list[int]] = {}
        for row, operand in enumerate(operands):
            if isinstance(operand, Basic):
                rows.setdefault(operand, []).append(row)
        chosen = [(compiled(name), np.array(at)) for name, at in rows.items()]

        def evaluate(points: Points) -> Any:
            others = np.repeat(numbers, points.lanes, axis=1)
            for name, at in chosen:
                value = name(points)
                others[at] = value[at] if np.ndim(value) == 2 else value
            return part(points, others)

        return evaluate

    def part(self, spot: Spot) -> Part:
        node = spot.node
        if node.is_plain_group and len(node.children) == 1 and not node.is_table:
            return self.part(Spot(node.children[0], node, spot.role, spot.outer or node))
        if node.kind == "matrix":
            cell = [each for row in node.children for each in row.children][self._entry]
            return self.part(Spot(cell, node, "whole"))
        inner = self._inner(node)
        changes = []
        for kind, operands in self._kinds(spot):
            if operands:
                self.groups.append(_Group(self.count, kind, spot, operands))
                changes.append((slice(self.count, self.count + len(operands)), KINDS[kind].change))
                self.count += len(operands)

        def evaluate(points: Points, others: Any) -> Any:
            value = np.array(np.broadcast_to(inner(points, others), others.shape))
            for rows, change in changes:
                value[rows] = change(value[rows], others[rows])
            return value

        return evaluate if changes else inner

    def _inner(self, node: Node) -> Part:
        def parts(*roles: str) -> list[Part]:
            pairs = zip(node.children, roles, strict=True)
            return [self.part(Spot(child, node, role)) for child, role in pairs]

        def applied(operation: Callable[..., Any], children: list[Part]) -> Part:
            return lambda points, others: operation(*(each(points, others) for each in children))

        count = len(node.children)
        if node.kind == "add":
            return applied(operation_of("Add"), parts(*["term"] * count))
        if node.kind == "negate":
            return applied(np.negative, parts("negated"))
        if node.kind == "multiply":
            steps = [np.divide if joint == "/" else np.multiply for joint in node.value]

            def product(*factors: Any) -> Any:
                pairs = zip(steps, factors, strict=True)
                return reduce(lambda whole, each: each[0](whole, each[1]), pairs, 1.0)

            return applied(product, parts(*["factor"] * count))
        if node.kind == "fraction":
            return applied(np.divide, parts("numerator", "denominator"))
        if node.kind == "power" and node.children[0].bare.kind != "matrix":
            return applied(np.power, parts("base", "exponent"))
        name = "sqrt" if node.kind == "root" else node.value
        if node.kind in ("root", "function") and count == 1 and name in _FUNCTIONS:
            return applied(operation_of(name), parts("whole"))
        value = self._leaf(node)
        leaf = compiled(value[self._entry % len(value)] if value.is_Matrix else value)
        return lambda points, _: leaf(points)

    def _leaf(self, node: Node) -> Basic:
        return self._side.plain(self._meaning.extended(node))

    def _kinds(self, spot: Spot) -> Iterator[tuple[str, Sequence[Operand | None]]]:
        node, role, names = spot.node, spot.role, self._names
        if node.kind == "constant":
            return
        is_term = role not in ("factor", "base") and node.kind != "negate"
        is_bracket = node.kind == "add" and not is_term
        if role not in ("factor", "base", "negated") or is_bracket:
            yield "sign", [None]
        if role == "term":
            yield "extra term", [None]
        if node.kind == "add" or (is_term and role not in ("term", "negated")):
            lost: list[Operand] = [Decimal(1), *(names if node.kind == "add" else ())]
            yield from (("lost term", lost), ("lost negative term", lost))
        if is_term and node.kind != "fraction":
            yield "lost factor", [*_SMALL, *names]
            if role not in ("numerator", "denominator"):
                yield "lost divisor", [*_SMALL, *names]
        if node.kind == "fraction" or (node.kind == "multiply" and list(node.value[1:]) == ["/"]):
            yield "upside down", [None]
        elif role == "factor" and node.kind != "number":
            yield "factor inverted", [None]
        is_one = node.kind == "number" and node.value[0] == "1"
        if role in ("factor", "numerator", "denominator", "exponent") and not is_one:
            yield "extra factor", [None]
        if node.kind in ("name", "call") or (node.kind == "add" and role != "whole"):
            yield "lost square", [None] * (role != "base")
        if node.kind == "number":
            yield "number", _numbers_near(Decimal(node.value[0]).scaleb(node.value[1]))
        if node.kind in ("name", "call"):
            own = self._leaf(node)
            yield "name", [name for name in names if name != own]
            yield "complement", [None]
        elif node.kind == "add" and len(node.children) == 2 and node.children[0].kind == "number":
            inside = self._leaf(node.children[1]) if node.children[1].kind == "negate" else sp.S.One
            yield "name", [name for name in names if name == -inside]


def _numbers_near(value: Decimal) -> list[Decimal]:
    near = {value + 1, value - 1, value * 2, value / 2, value * 10, value / 10}
    if value == int(value):
        near = {each for each in near if each == int(each)}
        near |= set(map(Decimal, range(1, 5))) if value < 10 else set()
    return sorted(each for each in near if each > 0 and each != value)
