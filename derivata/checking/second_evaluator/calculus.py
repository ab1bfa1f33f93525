"""Derivatives by differences, integrals by quadrature, series term by term, limits by approach.

Each gives a ball whose radius estimates its error, and raises Unknown if it does not settle.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from flint import arb, ctx, fmpq

from derivata.checking.second_evaluator.functions import Number, sign
from derivata.checking.second_evaluator.terms import NoValue, Unknown

Curve = Callable[[Number], Number]
REACH = 4.2  # Of the quadrature's own variable. The last nodes lie near 1e22, or 1e-45 from an end.


@dataclass(frozen=True)
class Effort:
    """How hard the evaluator tries."""

    steps: int  # Operations for one claim.
    bits: int
    levels: range  # The quadrature may stop at a spacing of 2^-level.
    terms: int  # Of a series.
    safety: int  # Multiplies each estimate of an error.


QUICK = Effort(steps=40_000, bits=192, levels=range(2, 7), terms=128, safety=1)
THOROUGH = Effort(steps=600_000, bits=384, levels=range(8, 10), terms=2048, safety=4)


class Diverges(Unknown):
    """A sum or an integral clearly grows without bound, to the side 1 or -1."""

    def __init__(self, side: int) -> None:
        self.side = side


def derivative(curve: Curve, at: Number, order: int, is_rough: bool, effort: Effort) -> Number:
    """Return the derivative, from each side on which the curve has values.

    A curve that `is_rough` has errors of its own, which a short step would magnify.
    """
    step = fmpq(1, 2 ** (8 if is_rough else max(effort.bits // (order + 2), 12)))
    if 0 < abs(at) < 1:
        step /= 2 ** math.ceil(-float(arb(abs(at)).log()) / math.log(2))
    try:
        middle = curve(at)
    except Diverges:
        raise NoValue from None
    slopes = []
    for side in (step, -step):
        try:
            slopes.append(_one_sided(curve, at, middle, side, order, effort))
        except NoValue:
            continue
        except Unknown:
            if not is_rough:  # Quadrature cannot tell where an integral has ceased to exist.
                raise
    if not slopes:
        raise Unknown
    if slopes[0] == slopes[-1]:
        return slopes[0]
    if not arb(slopes[0]).overlaps(arb(slopes[-1])):
        raise NoValue if order == 1 else Unknown
    return arb(slopes[0]).union(arb(slopes[-1]))


def _one_sided(
    curve: Curve, at: Number, middle: Number, step: fmpq, order: int, effort: Effort
) -> Number:
    @cache
    def value(offset: fmpq) -> Number:
        return curve(at + offset) if offset else middle

    def difference(h: fmpq) -> Number:
        terms = ((-1) ** (order - k) * math.comb(order, k) * value(k * h) for k in range(order + 1))
        return sum(terms) / h**order

    try:
        wide, half, quarter = (difference(step / share) for share in (1, 2, 4))
    except Diverges:
        raise NoValue from None
    if isinstance(quarter, fmpq) and 2 * quarter - half == 2 * half - wide:
        return 2 * quarter - half  # The curve is a polynomial of low degree here.
    first, second = arb(abs(wide - half)), arb(abs(half - quarter))
    if first.contains(0) and second.contains(0):  # The curve's own errors hide those of the step.
        return _widened(arb(quarter), 2 * second.abs_upper(), QUICK)
    if second > first * 0.8:  # At a jump or an upright tangent, the differences do not settle.
        raise Unknown
    # For a smooth curve the error halves with the step. Otherwise it may fall far more slowly.
    error = abs(2 * second - first) * 8 + second / 64
    return _widened(2 * quarter - half, error, effort)


def order_of(left: Number, right: Number) -> int:
    """Return the sign of left - right, where either may be Python's infinity."""
    first, second = (side if isinstance(side, float) else 0.0 for side in (left, right))
    if first == second != 0:
        raise Unknown
    return sign(first - second if first or second else left - right)


def integral(curve: Curve, low: Number, high: Number, effort: Effort) -> Number:
    """Return the integral by Takahasi and Mori's double exponential rule. An end may be ±inf."""
    direction = order_of(high, low)
    if direction <= 0:
        return -integral(curve, high, low, effort) if direction else fmpq(0)
    if low == -math.inf and high == math.inf:
        try:
            return integral(curve, low, fmpq(0), effort) + integral(curve, fmpq(0), high, effort)
        except Diverges:
            raise Unknown from None
    if low == -math.inf:
        return integral(lambda t: curve(-t), -high, math.inf, effort)

    def term(index: int, level: int) -> arb:
        growth, weight = _node(index, level, ctx.prec)
        if high == math.inf:
            return arb(curve(low + growth) * growth * weight)
        share = 1 / (1 + growth**2)
        rest = share * growth**2
        place = high - (high - low) * share if index > 0 else low + (high - low) * rest
        return arb(curve(place) * (high - low) * 2 * share * rest * weight)

    terms, ends = _coarse_terms(term, effort)
    total, size = arb(sum(terms)), arb(sum(map(abs, terms)))
    tails = abs(terms[0]) + abs(terms[-1])
    if tails > size * 1e-4:
        _check_divergence(curve, low, high)
        raise Unknown
    if size.contains(0):  # Nothing but rounding, which a finer rule would not change.
        size = arb(2) ** (-effort.bits // 4)
    estimates = [total / 2]
    for level in range(2, effort.levels.stop):
        scale = 2 ** (level - 1)
        terms = [term(index, level) for index in range(ends[0] * scale + 1, ends[1] * scale, 2)]
        total, size = total + sum(terms), size + sum(map(abs, terms))
        estimates.append(total / 2**level)
        error = abs(estimates[-1] - estimates[-2])
        if level in effort.levels and level > 2 and error.mid() <= size.mid() / 2**level * 1e-9:
            return _widened(estimates[-1], error + tails, effort)
    # A kink or a wave slows the rule, and two estimates may then agree by chance.
    error += abs(estimates[-2] - estimates[-3])
    if not error < size / 2**level * 0.2:
        raise Unknown
    return _widened(estimates[-1], error + tails, effort)


@cache
def _node(index: int, level: int, _bits: int) -> tuple[arb, arb]:
    place = arb(fmpq(index, 2**level) + fmpq(1, 3001))  # Off the middle, where 0/0 is common.
    return (arb.pi() / 2 * place.sinh()).exp(), arb.pi() / 2 * place.cosh()


def _coarse_terms(
    term: Callable[[int, int], arb], effort: Effort
) -> tuple[list[arb], tuple[int, int]]:
    """Return the terms at a spacing of 1/2, as far out as they matter, and their end indices."""
    terms = {0: term(0, 1)}
    for direction in (1, -1):
        for index in range(direction, direction * int(2 * REACH + 1), direction):
            try:
                terms[index] = term(index, 1)
            except Diverges:
                raise Unknown from None
            except Unknown:
                break
            if effort is QUICK and abs(terms[index]) < sum(map(abs, terms.values())) * 1e-20:
                break
    return [terms[index] for index in sorted(terms)], (min(terms), max(terms))


def _check_divergence(curve: Curve, low: Number, high: Number) -> None:
    """Raise Diverges if the curve keeps one sign and is as large as 1/t towards an end."""
    gaps = [fmpq(1, 3**power) for power in (40, 55, 70)]
    lower = _growth([gap * curve(low + gap) for gap in gaps])
    if high == math.inf:
        upper = _growth([curve(low + 1 / gap) / gap for gap in gaps])
    else:
        upper = _growth([gap * curve(high - gap) for gap in gaps])
    if lower + upper:
        raise Diverges(1 if lower + upper > 0 else -1)


def _growth(values: Sequence[Number]) -> int:
    """Return the sign of values that do not shrink, or else 0."""
    for side in (1, -1):
        if all(0 < side * arb(a) * (1 - 1e-9) < side * arb(b) for a, b in pairwise(values)):
            return side
    return 0


def series(term: Curve, first: int, is_sum: bool, effort: Effort) -> Number:
    """Return an infinite sum or product, from its partial results."""
    neutral = arb(0 if is_sum else 1)
    far = [first + effort.terms * 3**power + power % 2 for power in (1, 2, 3, 20, 25, 30)]
    partials, total = [], neutral
    for count, value in enumerate(_terms(term, first, effort.terms), 1):
        total = total + value if is_sum else total * value
        partials.append(total)
        if count >= effort.terms // 4 and count % 16 == 0:
            moves = [abs(b - a).mid() for a, b in pairwise(partials[-9:])]
            if sum(moves) < abs(total).mid() * 1e-20 and moves[-2:] <= moves[:2]:
                _check_tail(term, far[:3], neutral, abs(total) * 1e-20 if is_sum else arb(1e-20))
                return _widened(total, sum(moves) * count, effort)
    if is_sum and (side := _growth([(k - first) * term(fmpq(k)) for k in far[3:]])):
        raise Diverges(side)
    _check_tail(term, far[:3], neutral, abs(value - neutral) * 0.9)
    # Richardson's extrapolation in 1/n. With even n alone, it also suits alternating terms.
    counts = [effort.terms * share // 16 for share in (16, 14, 12, 10, 8, 6, 4)]
    fine, coarse = (_extrapolated(partials, used) for used in (counts, counts[:-1]))
    if not abs(fine - coarse) < max(abs(each).mid() for each in partials) * 1e-8:
        raise Unknown
    return _widened(fine, abs(fine - coarse) * 100, effort)


def _terms(term: Curve, first: int, count: int) -> Iterator[Number]:
    return (term(fmpq(index)) for index in range(first, first + count))


def _check_tail(term: Curve, indices: Sequence[int], neutral: arb, bound: arb) -> None:
    if any(abs(term(fmpq(index)) - neutral).mid() > bound.mid() for index in indices):
        raise Unknown


def _extrapolated(partials: Sequence[arb], counts: Sequence[int]) -> arb:
    return sum(
        partials[n - 1] * math.prod((fmpq(n, n - m) for m in counts if m != n), start=fmpq(1))
        for n in counts
    )


def limit(curve: Curve, target: Number, sides: Sequence[int], effort: Effort) -> Number:
    """Return a finite limit, from each of the sides on which the curve has values."""
    sizes = [fmpq(3**12), fmpq(2 * 3**24), fmpq(3**36)]  # Odd and even, for a sequence.
    found = []
    for side in (1,) if target in (math.inf, -math.inf) else sides:
        if target in (math.inf, -math.inf):
            places = [size if target > 0 else -size for size in sizes]
        else:
            places = [target + side / size for size in sizes]
        try:
            far, near, nearest = (arb(curve(place)) for place in places)
        except NoValue:
            continue
        if abs(near - nearest) > abs(far - near) / 100:
            raise Unknown
        found.append(_widened(nearest, abs(near - nearest), effort))
    if not found or not found[0].overlaps(found[-1]):
        raise Unknown
    return found[0].union(found[-1])


def _widened(value: arb, error: Number, effort: Effort) -> arb:
    # Never exact, since a sample cannot show that a value is exactly 0.
    return value + arb(0, (arb(error) * effort.safety + arb(2) ** -effort.bits).abs_upper())
