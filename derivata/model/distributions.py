"""The usual distributions: their parameters, supports, densities and generating functions."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean


@dataclass(frozen=True)
class Distribution:
    """Each function takes the parameters last.

    `transform` is E[z^X] for a discrete one, and E[exp(t X)] for another. It is finite where
    `converges` holds. `moment` is E[X^k], where that does not follow from the transform.
    `fractional` is E[X^s] for any s, and what must be positive for that to be finite.
    """

    usage: str
    is_discrete: bool
    support: Callable[..., tuple[Expr, Expr]]
    valid: Callable[..., tuple[Boolean, ...]]
    density: Callable[..., Expr]
    transform: Callable[..., Expr] | None = None
    converges: Callable[..., Boolean] | None = None
    moment: Callable[..., Expr] | None = None
    fractional: Callable[..., tuple[Expr, Expr]] | None = None
    convention: str = ""  # Where books differ.

    @property
    def arity(self) -> int:
        """Return the number of its parameters."""
        return self.usage.count(",") + 1


def _positive(*values: Expr) -> tuple[Boolean, ...]:
    return tuple(sp.Gt(value, 0, evaluate=False) for value in values)


def _at_most_one(value: Expr) -> Boolean:
    return sp.Le(value, 1, evaluate=False)


def _nonnegative(*values: Expr) -> tuple[Boolean, ...]:
    return tuple(sp.Ge(value, 0, evaluate=False) for value in values)


def _tail_shrinks(z: Expr, p: Expr) -> Boolean:
    return sp.Lt(abs(z) * (1 - p), 1, evaluate=False)


_ZERO, _ONE = sp.S.Zero, sp.S.One
DISTRIBUTIONS = {
    "Bernoulli": Distribution(
        "Bernoulli(p)",
        True,
        lambda p: (_ZERO, _ONE),
        lambda p: (*_nonnegative(p), _at_most_one(p)),
        lambda k, p: k * p + (1 - k) * (1 - p),
        lambda z, p: 1 - p + p * z,
    ),
    "Binomial": Distribution(
        "Binomial(n, p)",
        True,
        lambda n, p: (_ZERO, n),
        lambda n, p: (*_nonnegative(n, p), _at_most_one(p)),
        lambda k, n, p: sp.binomial(n, k) * p**k * (1 - p) ** (n - k),
        lambda z, n, p: (1 - p + p * z) ** n,
    ),
    "Poisson": Distribution(
        "Poisson(mean)",
        True,
        lambda mean: (_ZERO, sp.oo),
        _nonnegative,
        lambda k, mean: sp.exp(-mean) * mean**k / sp.factorial(k),
        lambda z, mean: sp.exp(mean * (z - 1)),
    ),
    "Geometric": Distribution(
        "Geometric(p)",
        True,
        lambda p: (_ONE, sp.oo),
        lambda p: (*_positive(p), _at_most_one(p)),
        lambda k, p: p * (1 - p) ** (k - 1),
        lambda z, p: p * z / (1 - (1 - p) * z),
        _tail_shrinks,
        convention="Geometric(p) counts the trials up to the first success: 1, 2, ...",
    ),
    "NegativeBinomial": Distribution(
        "NegativeBinomial(r, p)",
        True,
        lambda r, p: (_ZERO, sp.oo),
        lambda r, p: (*_positive(r, p), _at_most_one(p)),
        lambda k, r, p: sp.binomial(k + r - 1, k) * p**r * (1 - p) ** k,
        lambda z, r, p: (p / (1 - (1 - p) * z)) ** r,
        lambda z, r, p: _tail_shrinks(z, p),
        convention="NegativeBinomial(r, p) counts the failures before success r, of chance p",
    ),
    "Normal": Distribution(
        "Normal(mean, variance)",
        False,
        lambda mean, v: (-sp.oo, sp.oo),
        lambda mean, v: _positive(v),
        lambda x, mean, v: sp.exp(-((x - mean) ** 2) / (2 * v)) / sp.sqrt(2 * sp.pi * v),
        lambda t, mean, v: sp.exp(mean * t + v * t**2 / 2),
        convention="the second parameter of Normal is the variance",
    ),
    "Exponential": Distribution(
        "Exponential(rate)",
        False,
        lambda rate: (_ZERO, sp.oo),
        _positive,
        lambda x, rate: rate * sp.exp(-rate * x),
        lambda t, rate: rate / (rate - t),
        lambda t, rate: sp.Lt(t, rate, evaluate=False),
        fractional=lambda s, rate: (sp.gamma(1 + s) / rate**s, 1 + s),
        convention="the parameter of Exponential is the rate",
    ),
    "Gamma": Distribution(
        "Gamma(shape, rate)",
        False,
        lambda k, rate: (_ZERO, sp.oo),
        _positive,
        lambda x, k, rate: rate**k * x ** (k - 1) * sp.exp(-rate * x) / sp.gamma(k),
        lambda t, k, rate: (rate / (rate - t)) ** k,
        lambda t, k, rate: sp.Lt(t, rate, evaluate=False),
        fractional=lambda s, k, rate: (sp.gamma(k + s) / (sp.gamma(k) * rate**s), k + s),
        convention="the parameters of Gamma are the shape and the rate",
    ),
    "Uniform": Distribution(
        "Uniform(a, b)",
        False,
        lambda a, b: (a, b),
        lambda a, b: _positive(b - a),
        lambda x, a, b: 1 / (b - a),
        moment=lambda k, a, b: sp.Add(*(a**j * b ** (k - j) for j in range(k + 1))) / (k + 1),
    ),
    "Beta": Distribution(
        "Beta(a, b)",
        False,
        lambda a, b: (_ZERO, _ONE),
        _positive,
        lambda x, a, b: (
            x ** (a - 1) * (1 - x) ** (b - 1) * sp.gamma(a + b) / (sp.gamma(a) * sp.gamma(b))
        ),
        moment=lambda k, a, b: sp.Mul(*((a + j) / (a + b + j) for j in range(k))),
        fractional=lambda s, a, b: (
            sp.gamma(a + s) * sp.gamma(a + b) / (sp.gamma(a) * sp.gamma(a + b + s)),
            a + s,
        ),
    ),
}
