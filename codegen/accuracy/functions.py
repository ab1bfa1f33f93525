"""The well-behaved functions that rewrites are made of. The checker sees their definitions."""

from functools import cache, reduce

import sympy as sp
from sympy import Expr

from derivata.codegen.graph import Node, apply, constant, select
from derivata.codegen.lowering import Lower
from derivata.codegen.special import Special

SERIES_RADIUS = sp.Rational(1, 8)
OMEGA_FROM = 500
_STIRLING_FROM = 16
_STIRLING = (1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)
_U = sp.Symbol("u")


class Expm1(Special):
    def definition(self) -> Expr:
        return sp.exp(self.args[0]) - 1

    def lower(self, lower: Lower) -> Node:
        return apply("expm1", lower(self.args[0]))


class Log1p(Special):
    def definition(self) -> Expr:
        return sp.log(1 + self.args[0])

    def lower(self, lower: Lower) -> Node:
        return apply("log1p", lower(self.args[0]))


class Hypot(Special):
    def definition(self) -> Expr:
        return sp.sqrt(self.args[0] ** 2 + self.args[1] ** 2)

    def lower(self, lower: Lower) -> Node:
        return apply("hypot", *map(lower, self.args))


class LogGamma(Special):
    """SymPy would turn its own, of an integer, into the logarithm of a value that overflows."""

    def definition(self) -> Expr:
        return sp.log(sp.gamma(self.args[0]))

    def lower(self, lower: Lower) -> Node:
        return apply("lgamma", lower(self.args[0]))


class AtanDifference(Special):
    """atan(a) - atan(b), of the arguments a, b and a - b."""

    def definition(self) -> Expr:
        a, b, gap = self.args
        return sp.atan((a + b + gap) / 2) - sp.atan(
            b
        )  # The gap appears, so that a proof covers it.

    def lower(self, lower: Lower) -> Node:
        a, b, gap = map(lower, self.args)
        return apply("atan2", gap, a * b + 1)


class AcosBelowOne(Special):
    """acos(1 - u), by the half angle."""

    def definition(self) -> Expr:
        return sp.acos(1 - self.args[0])

    def lower(self, lower: Lower) -> Node:
        return apply("asin", apply("sqrt", lower(self.args[0]) * 0.5)) * 2


class WrightOmega(Special):
    """LambertW(e^u) for u above OMEGA_FROM, by Newton's method on w + log(w) = u."""

    def definition(self) -> Expr:
        return sp.LambertW(sp.exp(self.args[0]))

    def lower(self, lower: Lower) -> Node:
        u = lower(self.args[0])
        w = u - apply("log", u)
        for _ in range(2):
            w = w / (w + 1) * (u + 1 - apply("log", w))
        return w


class Grouped(Special):
    """a + b, each computed by itself."""

    def definition(self) -> Expr:
        return self.args[0] + self.args[1]

    def lower(self, lower: Lower) -> Node:
        return lower(self.args[0]) + lower(self.args[1])


class InTurn(Special):
    """A quotient of products, by turns multiplied and divided, so that nothing grows far."""

    def definition(self) -> Expr:
        return sp.Mul(*self.args[::2]) / sp.Mul(*self.args[1::2])

    def lower(self, lower: Lower) -> Node:
        value = lower(self.args[0])
        for place, factor in enumerate(self.args[1:]):
            if factor != 1:
                value = value * lower(factor) if place % 2 else value / lower(factor)
        return value


class Weighted(Special):
    """w * x, which is 0 at w = 0 even if x is infinite, as in 0 log 0."""

    def definition(self) -> Expr:
        return self.args[0] * self.args[1]

    def lower(self, lower: Lower) -> Node:
        weight, value = map(lower, self.args)
        return select(apply("eq", weight, 0), 0, weight * value)


# Each is 0 at 0, and has slope 1 there.
LIKE_IDENTITY = (Expm1, Log1p, sp.sin, sp.tan, sp.sinh, sp.tanh, sp.asin, sp.atan, sp.asinh)
WITH_SERIES = (*LIKE_IDENTITY, sp.exp, sp.cos, sp.cosh, sp.atanh)


class OverArgument(Special):
    """f(u) / u, and 1 at 0. The arguments are f's place in LIKE_IDENTITY, and u."""

    def definition(self) -> Expr:
        return LIKE_IDENTITY[self.args[0]](self.args[1]) / self.args[1]

    def lower(self, lower: Lower) -> Node:
        u = lower(self.args[1])
        return select(apply("eq", u, 0), 1, lower(LIKE_IDENTITY[self.args[0]](self.args[1])) / u)


class Tail(Special):
    """What follows the first n terms of f's Taylor series, over u^n, for |u| < SERIES_RADIUS.

    The arguments are f's place in WITH_SERIES, n and u.
    """

    def definition(self) -> Expr:
        place, order, u = self.args
        return (WITH_SERIES[place](u) - taylor_head(place, order, u)) / u**order

    def lower(self, lower: Lower) -> Node:
        place, order, argument = self.args
        terms = [taylor_coefficient(place, power) for power in range(order, order + 22)]
        sizes = [abs(term) * SERIES_RADIUS**power for power, term in enumerate(terms)]
        last = max(power for power, size in enumerate(sizes) if size * 2**54 > max(sizes))
        u = lower(argument)
        total = constant(float(terms[last]))
        for term in reversed(terms[:last]):
            total = total * u + float(term) if term else total * u
        return total


def taylor_head(place: int, order: int, u: Expr) -> Expr:
    return sp.Add(*(taylor_coefficient(place, power) * u**power for power in range(order)))


@cache
def taylor_coefficient(place: int, power: int) -> Expr:
    """Return the coefficient of u^power in the series of the function at that place."""
    function = WITH_SERIES[place]
    if function is Log1p:
        return sp.Rational((-1) ** (power + 1), power) if power else sp.S.Zero
    if function in (Expm1, sp.exp):
        return 1 / sp.factorial(power) if power or function is sp.exp else sp.S.Zero
    return function.taylor_term(power, _U).subs(_U, 1)


class LogGammaRatio(Special):
    """log(Gamma(a) / (Gamma(b) Gamma(c))), of the arguments a, b, a - b, c and a - c.

    Gamma(a) is set against the larger of the others by Stirling's series, so nothing large cancels.
    """

    def definition(self) -> Expr:
        _, b, from_b, c, from_c = self.args
        # Both differences appear, so that a proof covers them.
        a = (self.args[0] + (b + from_b) + (c + from_c)) / 3
        return LogGamma(a) - LogGamma(b) - LogGamma(c)

    def lower(self, lower: Lower) -> Node:
        a, b, gap, c, other_gap = map(lower, self.args)
        if self.args[3] == 1:
            return _log_gamma_ratio(a, b, gap)
        ratio = _log_gamma_ratio(a, apply("max", b, c), select(b < c, other_gap, gap))
        return ratio - apply("lgamma", apply("min", b, c))


def _log_gamma_ratio(a: Node, b: Node, gap: Node) -> Node:
    series = (a - 0.5) * apply("log1p", gap / b) + gap * (apply("log", b) - 1)
    series = series + (_stirling_rest(a) - _stirling_rest(b))
    plain = apply("lgamma", a) - apply("lgamma", b)
    return select(apply("min", a, b) < _STIRLING_FROM, plain, series)


def _stirling_rest(z: Node) -> Node:
    inverse = constant(1) / z
    square = inverse * inverse
    first, *others = _STIRLING
    return reduce(lambda total, term: total * square + term, others, constant(first)) * inverse
