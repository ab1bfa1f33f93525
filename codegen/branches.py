"""The parts of a graph that only one side of a choice needs, and that can be skipped with it."""

from collections import Counter
from collections.abc import Container, Sequence
from itertools import groupby
from typing import NamedTuple

from derivata.codegen.graph import ARITHMETIC, Node, in_order
from derivata.codegen.printing import Assignment, Printer

Side = tuple[Node, bool]  # A condition, and the outcome on which the side is taken.
Region = tuple[Side, ...]  # The sides within which a node lies, the outermost first.

_WORTH_SKIPPING = 4  # Operations. Any function counts as that many.
_DEEPEST = 3


class Block(NamedTuple):
    """Assignments that are needed only if each of the `tests` has its outcome at some point."""

    tests: list[tuple[str, bool]]
    assignments: list[Assignment]


def branched(
    printer: Printer, roots: Sequence[Node], named: Sequence[Node] = ()
) -> tuple[list[Block], list[str]]:
    """Return the assignments in blocks, and then an expression for each root."""
    regions = regions_of(roots)
    conditions = [condition for region in regions.values() for condition, _ in region]
    assignments, results = printer.statements(roots, [*named, *skippable(roots), *conditions])
    names = {each.node: each.name for each in assignments}
    names |= {node: printer.inputs[int(node.value)] for node in conditions if node.op == "input"}
    return [
        Block([(names[condition], outcome) for condition, outcome in region], list(group))
        for region, group in groupby(assignments, lambda each: regions[each.node])
    ], results


def skippable(roots: Sequence[Node]) -> list[Node]:
    """Return the values that a choice takes from a side that may be skipped."""
    regions = regions_of(roots)
    sides = (
        side
        for node in in_order(roots)
        for side in node.operands
        if side.operands and len(regions[side]) > len(regions[node])
    )
    return list(dict.fromkeys(sides))


def regions_of(roots: Sequence[Node]) -> dict[Node, Region]:
    """Return the innermost region that holds all the uses of each node."""
    nodes = in_order(roots)
    sides = {(node.operands[0], x) for node in nodes if node.op == "select" for x in (True, False)}
    work: Counter[Side] = Counter()
    for node, region in _regions(roots, nodes, sides).items():
        for side in region if node.operands else ():
            work[side] += 1 if node.op in ARITHMETIC else _WORTH_SKIPPING
    return _regions(roots, nodes, {side for side in sides if work[side] >= _WORTH_SKIPPING})


def _regions(
    roots: Sequence[Node], nodes: Sequence[Node], sides: Container[Side]
) -> dict[Node, Region]:
    regions: dict[Node, Region] = dict.fromkeys(roots, ())
    for node in reversed(nodes):
        for place, operand in enumerate(node.operands):
            region, side = regions[node], (node.operands[0], place == 1)
            if node.op == "select" and place and side in sides and len(region) < _DEEPEST:
                region += (side,) * (side not in region)
            regions[operand] = _shared(region, regions.get(operand, region))
    return regions


def _shared(first: Region, second: Region) -> Region:
    """The innermost region that holds both."""
    pairs = enumerate(zip(first, second, strict=False))
    return first[: next((at for at, (a, b) in pairs if a != b), min(len(first), len(second)))]
