"""The value of a term, and the truth of a statement, at one point."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq, fmpq_poly

from derivata.checking.second_evaluator import calculus
from derivata.checking.second_evaluator.calculus import Curve, Diverges, Effort
from derivata.checking.second_evaluator.functions import (
    FUNCTIONS,
    LONGEST_FRACTION,
    Number,
    power,
    sign,
    whole,
)
from derivata.checking.second_evaluator.terms import NoValue, Term, Unknown

SIGNS = {"==": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}
# A numerical method could miss a feature on a scale beyond this, or below its reciprocal.
LARGEST_SCALE = 10**4


class OutOfSteps(Exception):
    """The allowance of operations for one claim is spent."""


@dataclass
class Work:
    """What all the points of one claim share."""

    effort: Effort
    steps: int = 0


class Place:
    """Values of variables. The place of a bound variable lies inside the place of its binder."""

    def __init__(
        self, values: Mapping[Hashable, Number], work: Work, resolution: Number = 0
    ) -> None:
        self.values, self.work = values, work
        self.resolution = resolution  # Sides that agree as closely as this count as equal.
        self._outer: Place | None = None
        self._variable: Hashable = None
        self._is_sampled = False  # By a numerical method.
        self._known: dict[Term, Any] = {}

    def __call__(self, term: Term) -> Any:
        """Return a number, or a statement's truth, which a near tie can leave None."""
        if term in self._known:
            return self._known[term]
        if self._outer and self._variable not in term.free:
            value = self._outer(term)
            if self._is_sampled and not self._outer._outer and not _is_moderate(value):
                raise Unknown
            return value
        self.work.steps += 1
        if self.work.steps > self.work.effort.steps:
            raise OutOfSteps
        if rule := RULES.get(term.kind):
            value = rule(self, term)
        elif term.kind in FUNCTIONS:
            value = FUNCTIONS[term.kind](*map(self.finite, term.parts))
        else:
            raise Unknown
        if isinstance(value, fmpq) and value.height_bits() > LONGEST_FRACTION:
            value = arb(value)
        elif isinstance(value, arb) and not value.is_finite():
            raise Unknown
        self._known[term] = value
        return value

    def finite(self, term: Term) -> Number:
        """Return the value of a part of some arithmetic, which takes no infinity."""
        try:
            return self(term)
        except Diverges:
            raise Unknown from None

    def extended(self, term: Term) -> Number:
        """Return the value of an end or a side, which may be Python's infinity."""
        return term.data * math.inf if term.kind == "infinity" else self.finite(term)

    def curve(self, binder: Term, *, is_sampled: bool = True) -> Curve:
        """Return the first part of a binder as a function of its variable."""

        def value_at(value: Number) -> Number:
            inner = Place({binder.variable: value}, self.work)
            inner._outer, inner._variable = self, binder.variable
            inner._is_sampled = is_sampled
            self.work.steps += 2
            return inner(binder.parts[0])

        return value_at


def _is_moderate(value: Any) -> bool:
    if not isinstance(value, fmpq | arb):
        return True
    return bool(value == 0 or fmpq(1, LARGEST_SCALE) <= abs(value) <= LARGEST_SCALE)


def _variable(place: Place, term: Term) -> Number:
    if term.data not in place.values:
        raise Unknown
    return place.values[term.data]


def _power(place: Place, term: Term) -> Number:
    base, exponent = term.parts
    return power(place.finite(base), place.finite(exponent), exponent.is_real_valued)


def _cases(place: Place, term: Term) -> Number:
    for value, guard in zip(term.parts[::2], term.parts[1::2], strict=True):
        taken = place(guard)
        if taken is None:
            raise Unknown
        if taken:
            return place(value)
    raise NoValue


def _stand_in(place: Place, term: Term) -> Number:
    """An unspecified function has a value even where the formula that stands for it has none."""
    for argument in term.parts[1:]:
        place.finite(argument)
    try:
        return place(term.parts[0])
    except NoValue:
        raise Unknown from None


def _repeated(place: Place, term: Term) -> Number:
    low, high = map(place.extended, term.parts[1:])
    is_sum = term.kind == "sum"
    if low == -math.inf or low == math.inf or high == -math.inf:
        raise Unknown
    first = whole(low)
    if first is not None and high == math.inf:
        return calculus.series(place.curve(term), first, is_sum, place.work.effort)
    last = None if first is None else whole(high)
    if first is None or last is None:
        raise NoValue
    if not -1 <= last - first <= place.work.effort.steps // 10:
        raise Unknown  # Readers differ on a range that runs backwards.
    curve, total = place.curve(term, is_sampled=False), fmpq(0 if is_sum else 1)
    try:
        for index in range(first, last + 1):
            total = total + curve(fmpq(index)) if is_sum else total * curve(fmpq(index))
            if isinstance(total, fmpq) and total.height_bits() > LONGEST_FRACTION:
                total = arb(total)
    except Diverges:
        raise Unknown from None
    return total


def _sampled_ends(place: Place, term: Term) -> list[Number]:
    ends = [place.extended(end) for end in term.parts[1:]]
    if not place._outer and not all(map(_is_moderate, ends)):
        raise Unknown
    return ends


def _integral(place: Place, term: Term) -> Number:
    low, high = _sampled_ends(place, term)
    return calculus.integral(place.curve(term), low, high, place.work.effort)


def _derivative(place: Place, term: Term) -> Number:
    (at,), is_rough = _sampled_ends(place, term), term.parts[0].is_estimate
    return calculus.derivative(place.curve(term), at, term.data, is_rough, place.work.effort)


def _limit(place: Place, term: Term) -> Number:
    (target,) = _sampled_ends(place, term)
    try:
        return calculus.limit(place.curve(term), target, term.data, place.work.effort)
    except Diverges:
        raise Unknown from None


def _zero(place: Place, term: Term) -> Number:
    """A polynomial's real root in an open interval, by its rank from the least or the greatest."""
    low, high, *coefficients = map(place.extended, term.parts)
    if not all(isinstance(each, fmpq) for each in coefficients) or not any(coefficients):
        raise Unknown
    roots = [z.real for z, _ in fmpq_poly(coefficients[::-1]).complex_roots() if z.imag == 0]
    above = (z for z in roots if low == -math.inf or sign(z - low) > 0)
    inside = sorted((z for z in above if high == math.inf or sign(high - z) > 0), key=arb.mid)
    if abs(term.data) > len(inside):
        raise NoValue
    return inside[term.data - (term.data > 0)]


def _relation(place: Place, term: Term) -> bool | None:
    sides = []
    for part in term.parts:
        try:
            sides.append(place.extended(part) if part.kind == "infinity" else place(part))
        except Diverges as growth:
            sides.append(growth.side * math.inf)
    left, right = sides
    is_infinite = isinstance(left, float) or isinstance(right, float)
    gap = calculus.order_of(left, right) if is_infinite else left - right
    signs = {s for s, out in ((1, gap <= 0), (-1, gap >= 0), (0, gap > 0 or gap < 0)) if not out}
    if len(signs) > 1 and abs(gap) < place.resolution:
        signs = {0}
    return True if signs <= SIGNS[term.data] else None if signs & SIGNS[term.data] else False


def _joined(place: Place, term: Term) -> bool | None:
    truths = [place(part) for part in term.parts]  # Each must have a value.
    decisive = term.kind == "or"
    return decisive if decisive in truths else None if None in truths else not decisive


def _not(place: Place, term: Term) -> bool | None:
    truth = place(term.parts[0])
    return None if truth is None else not truth


# Operations that choose for themselves which of their parts to evaluate, and where.
RULES: dict[str, Callable[[Place, Term], Any]] = {
    "number": lambda _, term: term.data,
    "variable": _variable,
    "power": _power,
    "cases": _cases,
    "stand-in": _stand_in,
    "sum": _repeated,
    "product": _repeated,
    "integral": _integral,
    "derivative": _derivative,
    "limit": _limit,
    "zero": _zero,
    "relation": _relation,
    "and": _joined,
    "or": _joined,
    "not": _not,
}
