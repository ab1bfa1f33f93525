"""Real functions of exact fractions and of Arb's balls. Each says where it has no value."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

from flint import acb_mat, arb, arb_mat, fmpq, fmpq_mat

from derivata.checking.second_evaluator.terms import NoValue, Unknown

Number = Any  # fmpq or arb
LONGEST_FRACTION = 4000  # Bits. A longer one becomes a ball.
LONGEST_PRODUCT = 300  # Factors of a binomial or a factorial that is kept exact.


def sign(value: Number) -> int:
    """Return -1, 0 or 1, or raise Unknown for a ball that holds several signs."""
    if value > 0 or value < 0 or value == 0:
        return int(value > 0) - int(value < 0)
    raise Unknown


def whole(value: Number) -> int | None:
    """Return the integer that this is, or None if it is clearly none."""
    if isinstance(value, fmpq):
        return int(value.p) if value.q == 1 else None
    if not value.contains_integer():
        return None
    if value.is_exact() and abs(value) < 2**LONGEST_FRACTION:
        return int(value.unique_fmpz())
    raise Unknown


def power(base: Number, exponent: Number, is_real: bool = False) -> Number:
    """Return the real power. An exponent that `is_real` counts as whole at no value."""
    if not base > 0:
        count = None if is_real else whole(exponent)
        if count is None:
            if sign(base) < 0 or sign(exponent) <= 0:
                raise NoValue
            return fmpq(0)
        if count < 0 and sign(base) == 0:
            raise NoValue
    if isinstance(base, fmpq) and isinstance(exponent, fmpq):
        if abs(base) == 1 or base == 0:
            return base ** int(min(exponent.p, 1) if base == 0 else exponent.p % 2)
        if base.height_bits() * abs(exponent.p) < LONGEST_FRACTION and exponent.q < 16:
            if exponent.q == 1:
                return base ** int(exponent.p)
            degree = int(exponent.q)
            root = fmpq(base.p.root(degree), base.q.root(degree))
            if root**degree == base:
                return root ** int(exponent.p)
    return arb(base) ** arb(exponent)


def _root(radicand: Number, index: Number) -> Number:
    exponent = power(index, fmpq(-1))
    if radicand < 0 and (whole(index) or 0) % 2:
        return -power(-radicand, exponent)
    return power(radicand, exponent)


def _ball(
    name: str, domain: Callable[[Number], bool] = lambda _: True, **exact: int
) -> Callable[[Number], Number]:
    """Return Arb's function. `zero` and `one` are its exact values at those arguments."""
    known = {fmpq(("zero", "one").index(at)): fmpq(value) for at, value in exact.items()}

    def function(value: Number) -> Number:
        if not domain(value):
            raise NoValue
        if isinstance(value, fmpq) and value in known:
            return known[value]
        return getattr(arb(value), name)()

    return function


def _of_reciprocal(name: str) -> Callable[[Number], Number]:
    return lambda value: FUNCTIONS[name](power(value, fmpq(-1)))


def _floor(value: Number) -> Number:
    if isinstance(value, fmpq):
        return fmpq(value.floor())
    below = value.floor().unique_fmpz() if abs(value) < 2**LONGEST_FRACTION else None
    if below is None:
        raise Unknown
    return fmpq(below)


def _round(value: Number, places: Number = fmpq(0)) -> Number:  # noqa: B008
    unit = power(fmpq(10), places)
    return _floor(value * unit + fmpq(1, 2)) / unit


def _greatest(first: Number, *others: Number) -> Number:
    for other in others:
        first = first if first >= other else other if other >= first else arb(first).max(arb(other))
    return first


def _gamma(value: Number) -> Number:
    count = whole(value) if isinstance(value, fmpq) else None
    if count is not None and count <= 0:
        raise NoValue
    if count is not None and count < LONGEST_PRODUCT:
        return fmpq(math.factorial(count - 1))
    return arb(value).gamma()


def _binomial(top: Number, bottom: Number) -> Number:
    count = whole(bottom) if isinstance(bottom, fmpq) else None
    if count is not None and count < 0:
        return fmpq(0)
    if count is not None and count < LONGEST_PRODUCT:
        return math.prod((top - k for k in range(count)), start=fmpq(1, math.factorial(count)))
    return arb(top + 1).gamma() * arb(bottom + 1).rgamma() * arb(top - bottom + 1).rgamma()


def _polygamma(order: Number, value: Number) -> Number:
    count = whole(order)
    if count is None or not 0 <= count < 50 or not value > 0:
        raise Unknown
    if count == 0:
        return arb(value).digamma()
    return (-1) ** (count + 1) * math.factorial(count) * arb(count + 1).zeta(arb(value))


def _angle(y: Number, x: Number) -> Number:
    if y == 0 and x == 0:
        raise NoValue
    return arb.atan2(arb(y), arb(x))


def _determinant(*entries: Number) -> Number:
    size = math.isqrt(len(entries))
    is_exact = all(isinstance(entry, fmpq) for entry in entries)
    return (fmpq_mat if is_exact else arb_mat)(size, size, list(entries)).det()


def _spectral_radius(*entries: Number) -> Number:
    size = math.isqrt(len(entries))
    try:
        values = acb_mat(size, size, list(entries)).eig(multiple=True)
    except ValueError:  # They could not be told apart.
        raise Unknown from None
    return reduce(arb.max, map(abs, values))


def _is_positive(value: Number) -> bool:
    return sign(value) > 0


def _is_nonzero(value: Number) -> bool:
    return sign(value) != 0


def _is_within_one(value: Number) -> bool:
    return sign(1 - abs(value)) >= 0


# By SymPy's name for each, where it has one. A function that is missing here is passed over.
FUNCTIONS: dict[str, Callable[..., Number]] = {
    "add": lambda *terms: sum(terms[1:], terms[0]),
    "multiply": lambda *factors: math.prod(factors[1:], start=factors[0]),
    "root": _root,
    "determinant": _determinant,
    "spectral radius": _spectral_radius,
    "Pi": arb.pi,
    "Exp1": arb.const_e,
    "EulerGamma": arb.const_euler,
    "Abs": abs,
    "sign": lambda value: fmpq(sign(value)),
    "Heaviside": lambda value, middle: (fmpq(0), middle, fmpq(1))[sign(value) + 1],
    "floor": _floor,
    "ceiling": lambda value: -_floor(-value),
    "round": _round,
    "Max": _greatest,
    "Min": lambda *values: -_greatest(*(-value for value in values)),
    "gamma": _gamma,
    "factorial": lambda value: _gamma(value + 1),
    "binomial": _binomial,
    "polygamma": _polygamma,
    "atan2": _angle,
    "log": _ball("log", _is_positive, one=0),
    "loggamma": _ball("lgamma", _is_positive, one=0),
    "LambertW": _ball("lambertw", lambda x: sign(x + arb(-1).exp()) >= 0, zero=0),
    "asin": _ball("asin", _is_within_one, zero=0),
    "acos": _ball("acos", _is_within_one, one=0),
    "atanh": _ball("atanh", lambda x: _is_positive(1 - abs(x)), zero=0),
    "acosh": _ball("acosh", lambda x: sign(x - 1) >= 0, one=0),
    "acot": lambda x: arb.pi() / 2 if x == 0 else _of_reciprocal("atan")(x),
    **{
        name: _ball(name, zero=0) for name in ("sin", "tan", "sinh", "tanh", "atan", "asinh", "erf")
    },
    **{name: _ball(name, zero=1) for name in ("exp", "cos", "sec", "cosh", "sech", "erfc")},
    **{name: _ball(name, _is_nonzero) for name in ("cot", "csc", "coth", "csch")},
    "asec": _of_reciprocal("acos"),
    "acsc": _of_reciprocal("asin"),
    "acoth": _of_reciprocal("atanh"),
    "asech": _of_reciprocal("acosh"),
    "acsch": _of_reciprocal("asinh"),
}
