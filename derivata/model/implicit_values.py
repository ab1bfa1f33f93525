"""Rigorous enclosures of the zeros that define implicit values, at Arb's current precision."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from flint import acb_poly, arb, ctx, fmpq, fmpq_poly

Number = Any  # fmpq or arb
Residual = Callable[[Number], Number | None]  # None where it has no value.
_STEPS = [fmpq(2) ** (n // 4) * fmpq(4 + n % 4, 4) for n in range(-40, 40)]
_STEPS = sorted([*_STEPS, *(fmpq(2) ** (side * n) for side in (-1, 1) for n in range(11, 60, 4))])
_MOST_STEPS = 300


def polynomial_zeros(coefficients: Sequence[Number]) -> list[Number] | None:
    """Return the distinct real zeros in order, or None if this precision cannot part them."""
    rising = list(coefficients)[::-1]
    while rising and rising[-1] == 0:
        rising.pop()
    if not rising:
        return None
    if all(isinstance(each, fmpq) for each in rising):
        exact = fmpq_poly(rising)
        zeros: list[Number] = []
        for factor, _ in exact.factor()[1]:
            if factor.degree() == 1:
                zeros.append(-factor[0] / factor[1])
            else:
                zeros += [z.real for z, _ in factor.numer().complex_roots() if z.imag.is_zero()]
    else:
        zeros = []
        polynomial = acb_poly(rising)
        try:
            balls = polynomial.roots(tol=2.0 ** -min(ctx.prec // 2, 1000), maxprec=2 * ctx.prec)
        except ValueError:
            return None
        # A ball whose mirror image meets no other holds a zero that is its own conjugate.
        for ball in (ball for ball in balls if ball.imag.contains(0)):
            if sum(other.overlaps(ball.conjugate()) for other in balls) != 1:
                return None
            zeros.append(ball.real)
        if len(balls) != len(rising) - 1 or arb(rising[-1]).contains(0):
            return None
    zeros.sort(key=lambda zero: arb(zero).mid())
    return zeros if all(first < second for first, second in pairwise(zeros)) else None


def scan(low: Number | None, high: Number | None) -> list[Number]:
    """Return rising points of an open interval, at all scales. None is an infinite end."""
    if low is None and high is None:
        return [*(-step for step in reversed(_STEPS)), fmpq(0), *_STEPS]
    if low is None or high is None:
        return [low + s for s in _STEPS] if high is None else [high - s for s in reversed(_STEPS)]
    return [low + (high - low) * step / (1 + step) for step in _STEPS]


def zeros_seen(residual: Residual, low: Number | None, high: Number | None) -> Iterator[Number]:
    """Yield the zeros that changes of sign show, from the least. The residual must not jump."""
    last: tuple[Number, Number] | None = None
    for point in scan(low, high):
        value = residual(point)
        if value is not None and value == 0:
            yield point
        if value is None or value == 0:
            last = None
        elif value > 0 or value < 0:
            if last and (value > 0) != (last[1] > 0):
                zero = _narrowed(residual, *last, point, value)
                if zero is not None:
                    yield zero
            last = point, value


def _narrowed(residual: Residual, a: Number, at_a: Number, b: Number, at_b: Number) -> arb | None:
    """The Illinois method finds the place, and a change of sign around it is the proof."""
    left, right = a, b
    a, at_a, b, at_b = (arb(each).mid() for each in (a, at_a, b, at_b))
    width = (abs(a) + abs(b)) * arb(2) ** (-ctx.prec * 7 // 8)
    for _ in range(_MOST_STEPS):
        point = ((a * at_b - b * at_a) / (at_b - at_a)).mid()
        value = residual(point)
        if value is None:
            return None
        if not (value > 0 or value < 0) or abs(point - b) < width:
            break
        a, at_a = (a, at_a / 2) if (value > 0) == (at_b > 0) else (b, at_b)
        b, at_b = point, arb(value).mid()
    for reach in (width * 256, width.sqrt()):
        ends = (point - reach).mid(), (point + reach).mid()
        first, second = map(residual, ends)
        if first is not None and second is not None and first * second < 0:
            ball = ends[0].union(ends[1])
            # A value on the whole ball rules out a pole.
            return ball if left < ball < right and residual(ball) is not None else None
    return None
