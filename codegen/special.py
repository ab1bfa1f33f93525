"""Functions that no target has, written once in terms of those that all have."""

import math
import operator
from collections.abc import Callable
from functools import reduce

import sympy as sp
from sympy import Basic, Expr

from derivata.codegen.graph import Node, apply, constant, select

_DIGAMMA_SHIFT = 10
_DIGAMMA_SERIES = (1 / 12, -691 / 32760, 1 / 132, -1 / 240, 1 / 252, -1 / 120, 1 / 12)


class Special(sp.Function):  # type: ignore[misc]
    """A function with an exact definition, and a better way to compute it than that."""

    is_extended_real = is_real = True

    def definition(self) -> Expr:
        raise NotImplementedError

    def lower(self, lower: Callable[[Basic], Node]) -> Node:
        raise NotImplementedError

    def _eval_evalf(self, prec: int) -> Expr | None:
        return self.definition()._eval_evalf(prec)


def spelled_out(expression: Expr) -> Expr:
    """The expression with each special function replaced by its definition."""
    return expression.replace(
        lambda part: isinstance(part, Special), lambda call: spelled_out(call.definition())
    )


def elementary(call: Basic) -> Expr | None:
    """A SymPy function in terms of simpler ones, or None if it is not one of these."""
    rule = _ELEMENTARY.get(call.func)
    return None if rule is None else rule(*call.args)


def lambert_w(x: Node) -> Node:
    """The principal branch, by the iteration of Iacono and Boyd (2017)."""
    size, root = apply("log1p", x), apply("sqrt", apply("max", x * math.e + 1, 0))
    above = size - size * apply("log1p", size) / (size + 2)
    w = select(x < 0, x * math.e * apply("log1p", root) / (root * (root + 1)), above)
    for _ in range(4):
        w = w / (w + 1) * (apply("log", x / w) + 1)
    p = root * math.sqrt(2)  # The iteration stalls at the branch point, where this series holds.
    series = select(x < -1 / math.e, math.nan, p * (p * (p * (11 / 72) - 1 / 3) + 1) - 1)
    return select(apply("abs", x) < 1e-17, x, select(root < 1e-4, series, w))


def digamma(x: Node) -> Node:
    """Return the derivative of log(gamma(x)), by reflection, recurrence and Stirling's series."""
    y = select(x < 0, -x + 1, x)
    z, one = y + _DIGAMMA_SHIFT, constant(1)
    square = one / (z * z)
    series = reduce(lambda total, term: (total + term) * square, _DIGAMMA_SERIES, constant(0))
    steps = reduce(operator.add, (one / (y + k) for k in reversed(range(_DIGAMMA_SHIFT))))
    value = apply("log", z) - constant(0.5) / z - series - steps
    turn = apply("tan", (x - apply("floor", x + 0.5)) * math.pi)
    return select(x < 0, value - constant(math.pi) / turn, value)


class SinPi(Special):
    """sin(pi (a - b)). Whole turns are taken from each argument first, which is exact."""

    def definition(self) -> Expr:
        return sp.sin(sp.pi * (self.args[0] - self.args[1]), evaluate=False)

    def lower(self, lower: Callable[[Basic], Node]) -> Node:
        a, b = map(lower, self.args)
        whole_a, whole_b = (apply("floor", each + 0.5) for each in (a, b))
        odd_a, odd_b = (x - apply("floor", x * 0.5) * 2 for x in (whole_a, whole_b))
        sine = apply("sin", ((a - whole_a) - (b - whole_b)) * math.pi)
        return select(apply("eq", odd_a, odd_b), sine, -sine)


def _binomial(n: Expr, k: Expr) -> Expr:
    if k.is_Integer and 0 <= k <= 20:
        return sp.Mul(*(n - index for index in range(k))) / sp.factorial(k)

    def ratio(top: Expr) -> Expr:
        return sp.gamma(top + 1) / (sp.gamma(k + 1) * sp.gamma(top - k + 1))

    reflected = SinPi(k, n) * sp.gamma(n + 1) * sp.gamma(k - n) / (sp.pi * sp.gamma(k + 1))
    # The cases are those in which the ratio meets a pole, or gamma of a negative number.
    # The sign (-1)^k is written as a sine, since a rewrite would take the logarithm of a power.
    return sp.Piecewise(
        (0, _is_whole(k) & (k < 0)),
        (SinPi(k, -sp.S.Half) * ratio(k - n - 1), _is_whole(k) & (n < 0)),
        (0, sp.Eq(n - sp.floor(n), k - sp.floor(k)) & (n < k)),
        (reflected, sp.false if (n - k).is_integer else n + 1 < k),
        (ratio(n), True),
    )


def _is_whole(value: Expr) -> Basic:
    return sp.Eq(sp.floor(value), value)


def _step(x: Expr, at_zero: Expr = sp.S.Half, below: Expr = sp.S.Zero) -> Expr:
    # Left unevaluated, since a caller may pass zero for a symbol that was declared positive.
    signs = [relation(x, 0, evaluate=False) for relation in (sp.Gt, sp.Lt, sp.Eq)]
    return sp.Piecewise(*zip((sp.S.One, below, at_zero), signs, strict=True), evaluate=False)


_ELEMENTARY: dict[object, Callable[..., Expr]] = {
    sp.sec: lambda x: 1 / sp.cos(x),
    sp.csc: lambda x: 1 / sp.sin(x),
    sp.cot: lambda x: 1 / sp.tan(x),
    sp.sech: lambda x: 1 / sp.cosh(x),
    sp.csch: lambda x: 1 / sp.sinh(x),
    sp.coth: lambda x: 1 / sp.tanh(x),
    sp.acot: lambda x: sp.atan(1 / x),
    sp.factorial: lambda n: sp.gamma(n + 1),
    sp.binomial: _binomial,
    sp.beta: lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b),
    sp.RisingFactorial: lambda x, n: sp.gamma(x + n) / sp.gamma(x),
    sp.FallingFactorial: lambda x, n: sp.binomial(x, n) * sp.gamma(n + 1),
    sp.Mod: lambda x, m: x - m * sp.floor(x / m),
    sp.frac: lambda x: x - sp.floor(x),
    sp.KroneckerDelta: lambda i, j: sp.Piecewise((1, sp.Eq(i, j)), (0, True)),
    sp.Heaviside: _step,
    sp.sign: lambda x: _step(x, sp.S.Zero, sp.S.NegativeOne),
    # Every value is real wherever it is defined.
    sp.re: lambda x: x,
    sp.im: lambda x: sp.S.Zero,
    sp.conjugate: lambda x: x,
    sp.UnevaluatedExpr: lambda x: x,
}
