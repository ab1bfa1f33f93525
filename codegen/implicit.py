"""Finding an implicit value numerically: a bracket around it, bisection, and Newton's polish."""

import math
import sys
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import pairwise

import sympy as sp
from sympy import Basic, Expr, Symbol

from derivata.codegen.graph import Node, apply, constant, loop, select, substituted
from derivata.model.implicit import Root

Function = Callable[[Node], Node]
Lower = Callable[[Basic], Node]

_HALVINGS = 66  # One for the sign, 12 for the exponent, and 53 for the digits.
_FINE, _COARSE = 40, 22  # Points of a scan on each side of 1: four to a doubling, and then sparse.
_REACH = _FINE + _COARSE
_NOISE = 1e-14  # As a share of the residual's terms, below which its sign means nothing.
_MOST_POLES = 2
_NAN = constant(math.nan)


def root_of(root: Root, lower: Lower, lowering: Callable[[Sequence[Symbol]], Lower]) -> Node:
    """Return the root's value, or NaN where there is none. `lowering` is for other inputs."""
    low, high = lower(root.low), lower(root.high)
    if root.coefficients:
        zeros = _zeros(list(map(lower, root.coefficients)), _finite(low), _finite(high))
        return _ranked(zeros[:: -1 if root.rank < 0 else 1], max(abs(root.rank), 1))
    symbols = list(sp.ordered(root.residual.free_symbols - {root.variable}))
    inner, parameters = lowering([root.variable, *symbols]), list(map(lower, symbols))
    residual = inner(root.residual)

    def at(graph: Node, given: Sequence[Node]) -> Function:
        return lambda x: substituted([graph], [x, *given])[0]

    steps = (sp.floor, sp.ceiling, sp.sign, sp.Heaviside)
    slope = inner(root.residual.diff(root.variable)) if not root.residual.has(*steps) else _NAN
    may_jump = root.residual.has(sp.tan, sp.cot, sp.Piecewise, *steps) or any(
        each.base.has(root.variable) and not each.exp.is_nonnegative
        for each in root.residual.atoms(sp.Pow)
    )
    f, size = at(residual, parameters), at(_magnitude(residual), parameters)
    signs = [_sign_at(root, end, lower) for end in (root.low, root.high)]
    attempts, index = [], constant(0)
    for _ in range(1 + _MOST_POLES * may_jump):
        index = _first_change(residual, index, (low, high), signs, parameters)
        a, b = _scanned(index - 1, low, high), _scanned(index, low, high)
        x = _bisected(lambda x, *given: at(residual, given)(x), a, b, -_sign(f(b)), parameters)
        # A pole or a jump changes the sign too, but the residual is not small there.
        scale = size(x) + apply("abs", f(a)) + apply("abs", f(b))
        attempts.append((apply("abs", f(x)) <= scale * 1e-7, x))
    found = _NAN
    for is_zero, x in reversed(attempts):
        found = select(is_zero, x, found)
    return _polished(found, f, at(slope, parameters))


def _zeros(coefficients: Sequence[Node], low: Node, high: Node) -> list[Node]:
    """Return a zero or NaN for each stretch between the polynomial's turning points, in order."""
    degree = len(coefficients) - 1
    if degree < 1:
        return []
    slopes = [each * (degree - index) for index, each in enumerate(coefficients[:-1])]
    edges = [low]
    for turn in _zeros(slopes, low, high):
        edges.append(select(apply("eq", turn, turn), turn, edges[-1]))
    zeros = []
    for a, b in pairwise([*edges, high]):
        sign = _sign(_horner(a, *coefficients))
        x = _bisected(_horner, a, b, sign, coefficients)
        at_end = sign * _horner(b, *coefficients)
        crosses = (at_end < 0) | ((at_end <= 0) & (apply("abs", sign) > 0) & (b < high))
        x = _polished(x, lambda x: _horner(x, *coefficients), lambda x: _horner(x, *slopes))
        zeros.append(select(crosses & (a < b), x, _NAN))
    return zeros


def _ranked(zeros: Sequence[Node], rank: int) -> Node:
    """Return the value that is so many places into those that are not NaN."""
    result, count = _NAN, constant(0)
    for zero in zeros:
        result = select(count < rank, zero, result)
        count = count + select(apply("eq", zero, zero), 1, 0)
    return select(count < rank, _NAN, result)


def _horner(x: Node, *coefficients: Node) -> Node:
    return reduce(lambda total, each: total * x + each, coefficients)


def _bisected(f: Callable[..., Node], a: Node, b: Node, sign: Node, given: Sequence[Node]) -> Node:
    """Return where f(x, *given) ceases to have the `sign` that it has at a."""

    def halved(b: Node, a: Node, sign: Node, *given: Node) -> list[Node]:
        near, far = (apply(op, apply("abs", a), apply("abs", b)) for op in ("min", "max"))
        geometric = apply("sqrt", apply("max", near, sys.float_info.min)) * apply("sqrt", far)
        middle = select(near * 2 < far, select(a < 0, -geometric, geometric), a * 0.5 + b * 0.5)
        middle = select((a < 0) & (b > 0), 0, middle)
        before = sign * f(middle, *given) > 0
        return [select(before, b, middle), select(before, middle, a)]

    return loop(_HALVINGS, halved, b, a, sign, *given)


def _polished(x: Node, f: Function, slope: Function) -> Node:
    """Newton's steps move it by rounding at most, but they give JAX the root's derivatives."""
    for _ in range(2):
        step = f(x) / slope(x)
        x = x - select(apply("abs", step) <= apply("abs", x) * 1e-9, step, 0)
    return x


def _first_change(
    residual: Node, after: Node, ends: Sequence[Node], signs: Sequence[Node], given: Sequence[Node]
) -> Node:
    """Return the first index beyond `after` at which the scan sees a new sign, or else NaN."""
    finite = [end for end in ends if not _is_infinite(end)]
    count = (2 * _REACH + 1) * (1 if finite else 2)

    def scan(
        found: Node, index: Node, last: Node, final: Node, after: Node, *rest: Node
    ) -> list[Node]:
        others = iter(rest)
        point = _scanned(index, *[end if _is_infinite(end) else next(others) for end in ends])
        [value] = substituted([residual], inputs := [point, *others])
        sign = _clear_sign(value, substituted([_magnitude(residual)], inputs)[0])
        # A point with no value parts those on its two sides.
        unclear = select(apply("eq", value, value), select(index < count - 1, last, final), 0)
        sign = select(apply("eq", sign, 0), unclear, sign)
        changed = select((sign * last < 0) & (after < index), index, _NAN)
        return [select(apply("eq", found, found), found, changed), index + 1, sign]

    return loop(count, scan, _NAN, 0, *signs, after, *finite, *given)


def _sign_at(root: Root, end: Expr, lower: Lower) -> Node:
    """Return the residual's sign at an end, or 0. It shows a zero too near the end to be seen."""
    value = sp.nan if end.is_infinite else root.at(end)
    if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I):
        return constant(0)
    if value.is_positive or value.is_negative:
        return constant(1 if value.is_positive else -1)
    return _clear_sign(lower(value), _magnitude(lower(value)))


def _clear_sign(value: Node, size: Node) -> Node:
    """Return the sign, or 0 if rounding may have made it. An overflow has a sign."""
    is_clear = (apply("abs", value) > size * _NOISE) | apply("eq", apply("abs", value), math.inf)
    return select(is_clear, _sign(value), 0)


def _scanned(index: Node, low: Node, high: Node) -> Node:
    """Return a point of the interval. They rise with the index, and reach all scales."""
    if _is_infinite(low) and _is_infinite(high):
        beyond = index - (2 * _REACH + 1)
        return select(beyond < 0, -_step(-beyond - 1), _step(beyond))
    if _is_infinite(low):
        return high - _step(-index + 2 * _REACH)
    step = _step(index)
    return low + (step if _is_infinite(high) else (high - low) * (step / (step + 1)))


def _step(index: Node) -> Node:
    place = index - _REACH
    excess = place - apply("max", apply("min", place, _FINE), -_FINE)
    return apply("pow", 2, place * 0.25 + excess * apply("abs", excess) * 2)


def _magnitude(node: Node) -> Node:
    """Return the size that the value would have if none of its terms cancelled."""
    if node.op in ("add", "sub", "mul"):
        return apply("mul" if node.op == "mul" else "add", *map(_magnitude, node.operands))
    if node.op == "div":
        return _magnitude(node.operands[0]) / apply("abs", node.operands[1])
    if node.op == "log":  # Its argument's rounding counts, also where the logarithm is 0.
        return apply("abs", node) + 1
    return _magnitude(node.operands[0]) if node.op == "neg" else apply("abs", node)


def _sign(value: Node) -> Node:
    return select(value > 0, 1, select(value < 0, -1, 0))


def _is_infinite(end: Node) -> bool:
    return end.op == "constant" and math.isinf(end.value)


def _finite(end: Node) -> Node:
    return constant(math.copysign(1e300, end.value)) if _is_infinite(end) else end
