"""A graph with the same values, whose derivatives JAX gets right."""

import math
import operator
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce

from derivata.codegen.accuracy.functions import LIKE_IDENTITY, taylor_coefficient
from derivata.codegen.graph import CONDITIONS, Node, apply, constant, in_order, rebuilt, select

Need = Node | None  # The condition under which a value reaches the result. None is "always".

_FLAT = CONDITIONS | {"floor", "ceil", "loop"}  # No derivative passes through these.
_SERIES = {function.__name__.lower(): place for place, function in enumerate(LIKE_IDENTITY)}
_SERIES_RADIUS, _SERIES_TERMS = 2.0**-8, 8


def differentiable(roots: Sequence[Node]) -> tuple[Node, ...]:
    """Return the graph with a "gate" wherever a value enters a branch that may not be taken.

    Reverse differentiation visits such a branch too, and 0 times its infinite or NaN slope would
    reach the gradient. A gate passes derivatives only where its condition holds.
    """
    roots = rebuilt(roots, _smooth)
    nodes = in_order(roots)
    wanted: defaultdict[Node, dict[Need, None]] = defaultdict(
        dict, {x: {None: None} for x in roots}
    )
    needs: dict[Node, Need] = {}
    for node in reversed(nodes):
        if node in wanted:
            ways = list(filter(None, wanted[node]))
            is_always = None in wanted[node] or node.op == "input"  # The caller sees its slope.
            needs[node] = None if is_always else reduce(operator.or_, ways)
            for _, operand, need in _uses(node, needs[node]):
                wanted[operand][need] = None
    gated: dict[Node, Node] = {}
    for node in filter(needs.__contains__, nodes):
        operands = list(node.operands)
        for place, operand, need in _uses(node, needs[node]):
            # A choice that is itself always needed is its own gate.
            is_open = need is needs[operand] or needs[node] is None or operand.op == "constant"
            operands[place] = (
                gated[operand] if is_open or not need else Node("gate", need, gated[operand])
            )
        gated[node] = Node(node.op, *operands) if operands else node
    return tuple(gated[root] for root in roots)


def _uses(node: Node, need: Need) -> Iterator[tuple[int, Node, Need]]:
    """Yield the place of each operand that a derivative reaches, the operand, and when it does."""
    if node.op == "select":
        for place, side in ((1, node.operands[0]), (2, Node("not", node.operands[0]))):
            yield place, node.operands[place], side if need is None else need & side
    elif node.op not in _FLAT:
        yield from ((place, operand, need) for place, operand in enumerate(node.operands))


def _smooth(node: Node, operands: list[Node]) -> Node:
    """Return the operation in a form that has the right slope at its special points too."""
    first, *others = operands
    if node.op in ("min", "max"):
        low, high = operands[:: 1 if node.op == "min" else -1]
        return select(
            low < high, first, select(high < low, others[0], first * 0.5 + others[0] * 0.5)
        )
    if node.op in ("sqrt", "pow") and first.op == "select" and _has_constant_side(first):
        # The root of max(x, 0) is flat for x < 0, though the root's own slope is infinite there.
        test, *sides = first.operands
        return select(test, *(_smooth(node, [side, *others]) for side in sides))
    if node.op == "div" and any(x.op in ("exp", "expm1", "pow", "cosh") for x in in_order(others)):
        # A denominator that has overflowed leaves 0, and would leave NaN as the slope.
        is_flat = apply("eq", apply("abs", others[0]), math.inf) & (apply("abs", first) < math.inf)
        return select(is_flat, 0, first / others[0])
    if node.op == "select" and first.op == "eq" and _is_number(first.operands[1], 0):
        u, at_zero, elsewhere = first.operands[0], *others
        if _is_number(at_zero, 0) and elsewhere.op == "mul" and elsewhere.operands[0] is u:
            is_finite = apply("abs", elsewhere.operands[1]) < math.inf
            return select(first & Node("not", is_finite), 0, elsewhere)
        quotient = node.operands[2]  # As it was before this function saw it.
        if _is_number(at_zero, 1) and quotient.op == "div":
            call, below = quotient.operands
            if call.op in _SERIES and call.operands[0] is below is node.operands[0].operands[0]:
                return select(
                    apply("abs", u) < _SERIES_RADIUS, _over_argument(call.op, u), elsewhere
                )
    return Node(node.op, *operands)


def _over_argument(op: str, u: Node) -> Node:
    """Return the series of f(u) / u, whose quotient's slope cancels near 0 and has none at 0."""
    terms = (float(taylor_coefficient(_SERIES[op], n)) for n in range(_SERIES_TERMS, 0, -1))
    return reduce(lambda total, term: total * u + term, map(constant, terms))


def _has_constant_side(choice: Node) -> bool:
    sides = choice.operands[1:]
    return any(_is_number(x, 0) or (x.op == "select" and _has_constant_side(x)) for x in sides)


def _is_number(node: Node, value: float) -> bool:
    return node.op == "constant" and node.value == value
