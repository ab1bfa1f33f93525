"""Sums in which two terms nearly cancel."""

from collections.abc import Callable, Iterator
from itertools import combinations, permutations

import sympy as sp
from sympy import Expr

from derivata.codegen.accuracy.functions import AtanDifference, Expm1, Grouped, Hypot, LogGammaRatio
from derivata.codegen.accuracy.rules.fractions import factored
from derivata.codegen.accuracy.rules.powers import logarithm, merged, split
from derivata.codegen.accuracy.rules.rewrite import Rewrite, positive, small

_MOST_TERMS = 5
# 1 - f(u) and 1 + f(u).
_BESIDE_ONE: dict[tuple[object, int], Callable[[Expr], Expr]] = {
    (sp.cos, -1): lambda u: 2 * sp.sin(u / 2) ** 2,
    (sp.cos, 1): lambda u: 2 * sp.cos(u / 2) ** 2,
    (sp.cosh, -1): lambda u: -2 * sp.sinh(u / 2) ** 2,
    (sp.tanh, -1): lambda u: 2 / (1 + sp.exp(2 * u)),
    (sp.tanh, 1): lambda u: 2 / (1 + sp.exp(-2 * u)),
    (sp.coth, -1): lambda u: -2 / Expm1(2 * u),
    (sp.coth, 1): lambda u: -2 / Expm1(-2 * u),
    (sp.erf, -1): lambda u: sp.erfc(u, evaluate=False),
    (sp.erf, 1): lambda u: sp.erfc(-u, evaluate=False),
}
_ONE_LESS_SQUARE: dict[object, Callable[[Expr], Expr]] = {
    sp.cos: lambda u: sp.sin(u) ** 2,
    sp.sin: lambda u: sp.cos(u) ** 2,
    sp.cosh: lambda u: -(sp.sinh(u) ** 2),
    sp.tanh: lambda u: sp.cosh(u) ** -2,
}
# f(a) - f(b), given also d = a - b.
_DIFFERENCES: dict[object, Callable[[Expr, Expr, Expr], Expr]] = {
    sp.log: lambda a, b, d: sp.log(a / b),
    sp.sin: lambda a, b, d: 2 * sp.cos((a + b) / 2) * sp.sin(d / 2),
    sp.cos: lambda a, b, d: -2 * sp.sin((a + b) / 2) * sp.sin(d / 2),
    sp.tan: lambda a, b, d: sp.sin(d) / (sp.cos(a) * sp.cos(b)),
    sp.tanh: lambda a, b, d: sp.sinh(d) / (sp.cosh(a) * sp.cosh(b)),
    sp.atan: AtanDifference,
    sp.loggamma: lambda a, b, d: LogGammaRatio(a, b, d, 1, a - 1),
}


def pair(expression: Expr) -> Iterator[Rewrite]:
    if expression.is_Add and len(expression.args) == 2:
        for p, q in permutations(expression.args):
            yield from _pair(p, q)


def grouped(expression: Expr) -> Iterator[Rewrite]:
    """In a longer sum, two terms that have a better form are added first."""
    if expression.is_Add and 2 < len(expression.args) <= _MOST_TERMS:
        for p, q in combinations(expression.args, 2):
            if any(pair(p + q)):
                yield Rewrite("grouping", Grouped(p + q, expression - p - q))


def _pair(p: Expr, q: Expr) -> Iterator[Rewrite]:
    """Forms of p + q."""
    ratio = q / p
    scale, exponential = split(-ratio)
    if scale == 1 and split(q)[1] != 1:
        exponent = logarithm(exponential)
        # A factor e^a before expm1(b - a) could underflow while the other overflows.
        where = sp.true if split(p)[1] == 1 else small(exponent, sp.S.One)
        yield Rewrite("expm1", -p * Expm1(exponent), where)
    sign, call = ratio.as_coeff_Mul()
    if (call.func, sign) in _BESIDE_ONE:
        yield Rewrite(f"1 - {call.func}", p * _BESIDE_ONE[call.func, sign](*call.args))
    if sign == -1 and call.is_Pow and call.exp == 2 and call.base.func in _ONE_LESS_SQUARE:
        yield Rewrite("sum of squares", p * _ONE_LESS_SQUARE[call.base.func](*call.base.args))
    for first in sp.Mul.make_args(p):
        weight = p / first
        second = -q / weight
        if first.func in _DIFFERENCES and second.func == first.func:
            a, b = first.args[0], second.args[0]
            form = weight * _DIFFERENCES[first.func](a, b, factored(a - b))
            yield Rewrite(f"difference of {first.func}", form)
        elif isinstance(first, sp.log) and first.has(sp.exp) and first.args[0].is_Add:
            inner = sp.Add.make_args(sp.expand_mul(first.args[0]))
            terms = [merged(term * sp.exp(-second)) for term in inner]
            if any(split(term)[1] == 1 for term in terms):
                yield Rewrite("log-sum-exp", weight * sp.log(sp.Add(*terms)))


def less_one(expression: Expr) -> Iterator[Rewrite]:
    """Several exponentials, each near 1, whose ones cancel: e^a - 2 e^b + 1."""
    if not expression.is_Add:
        return
    parts = [split(term) for term in expression.args]
    exponents = [logarithm(exponential) for _, exponential in parts if exponential != 1]
    ones = sp.Add(*(scale for scale, _ in parts))
    if len(exponents) > 1 and len(sp.Add.make_args(ones)) <= len(parts) - len(exponents):
        form = ones + sp.Add(*(scale * Expm1(logarithm(e)) for scale, e in parts if e != 1))
        yield Rewrite("expm1", form, positive(*(exponent + 1 for exponent in exponents)))


def conjugate(expression: Expr) -> Iterator[Rewrite]:
    """a + b = (a^2 - b^2) / (a - b), where a holds a square root and b has the other sign."""
    for root in expression.args if expression.is_Add else ():
        if any(_is_square_root(factor) for factor in sp.Mul.make_args(root)):
            rest = expression - root
            above = factored(root**2 - rest**2)
            opposed = (root.is_nonnegative and rest.is_nonpositive) or (
                root.is_nonpositive and rest.is_nonnegative
            )
            # Without the factors whose sign is known, the test often needs only scalar arguments.
            beside = [each for each in sp.Mul.make_args(root) if not _is_square_root(each)]
            signed = [each for each in (*beside, *sp.Mul.make_args(rest)) if not each.is_positive]
            where = sp.true if opposed else positive(-sp.Mul(*signed))
            yield Rewrite("difference of roots", above / (root - rest), where)


def cubes(expression: Expr) -> Iterator[Rewrite]:
    """a + b = (a^3 + b^3) / (a^2 - a b + b^2), where both hold a cube root, as Cardano's do."""
    terms = sp.Add.make_args(expression)
    if len(terms) == 2 and all(any(map(_is_cube_root, sp.Mul.make_args(x))) for x in terms):
        a, b = terms
        above = a**3 + b**3
        for sign in above.atoms(sp.sign):
            [radicand] = sign.args
            above = above.xreplace({sign**3: radicand / sp.Abs(radicand, evaluate=False)})
        yield Rewrite("sum of cubes", factored(factored(above)) / (a**2 - a * b + b**2))


def _is_cube_root(factor: Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Rational and factor.exp.q == 3)


def hypotenuse(expression: Expr) -> Iterator[Rewrite]:
    """A square under a root overflows long before the root does."""
    if _is_square_root(expression) and expression.base.is_Add:
        for square in expression.base.args:
            side, rest = _root_of_square(square), expression.base - square
            if side is not None and side.free_symbols:
                other = _root_of_square(rest)
                length = Hypot(side, sp.sqrt(rest) if other is None else other)
                yield Rewrite("hypot", length**expression.exp.p)
                if not rest.is_nonnegative:
                    length = sp.Abs(side) * sp.sqrt(1 + rest / square)
                    yield Rewrite("scaled root", length**expression.exp.p)


def _is_square_root(factor: Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Rational and factor.exp.q == 2)


def _root_of_square(term: Expr) -> Expr | None:
    scale, product = term.as_coeff_Mul()
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(product) if factor != 1]
    if scale < 0 or not all(power.is_Integer and power.is_even for _, power in powers):
        return None
    return sp.sqrt(scale) * sp.Mul(*(base ** (power / 2) for base, power in powers))
