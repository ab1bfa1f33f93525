"""Logarithms that lose digits or overflow, and products that are safer as sums of logarithms."""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from derivata.codegen.accuracy.functions import (
    OMEGA_FROM,
    AcosBelowOne,
    Log1p,
    LogGamma,
    LogGammaRatio,
    WrightOmega,
)
from derivata.codegen.accuracy.rules.fractions import factored
from derivata.codegen.accuracy.rules.powers import is_exponential, logarithm, merged, split
from derivata.codegen.accuracy.rules.rewrite import Rewrite, positive, small

_GAMMAS = (sp.gamma, sp.factorial, sp.binomial, sp.beta, sp.RisingFactorial)


def near_one(expression: Expr) -> Iterator[Rewrite]:
    if isinstance(expression, sp.log):
        inner = expression.args[0]
        if inner.is_Add and inner.as_coeff_Add()[0] == 1:
            excess = inner - 1
            yield Rewrite("log1p", Log1p(excess))
            # Where a computed excess nears -1, the sum may have a better form of its own.
            if not excess.is_nonnegative and (excess.has(sp.Add) or split(excess)[1] != 1):
                yield Rewrite("log1p", Log1p(excess), small(excess, sp.S.Half))
        elif not inner.is_Symbol:
            excess = factored(inner - 1)
            where = sp.true if excess.is_nonnegative else small(excess, sp.S.Half)
            yield Rewrite("log1p", Log1p(excess), where)


def inverse_functions(expression: Expr) -> Iterator[Rewrite]:
    """Like the logarithm, acos loses digits near 1, and LambertW undoes an exponential."""
    if isinstance(expression, sp.acos) and not expression.args[0].is_Symbol:
        below = factored(1 - expression.args[0])
        yield Rewrite("half angle", AcosBelowOne(below), sp.Lt(below, 1, evaluate=False))
    if isinstance(expression, sp.LambertW) and len(expression.args) == 1:
        ordinary, exponential = split(expression.args[0])
        if exponential != 1 and not ordinary.is_nonpositive:
            size = sp.log(ordinary) + logarithm(exponential)
            where = positive(ordinary, size - OMEGA_FROM)
            yield Rewrite("Wright's omega", WrightOmega(size), where)


def sum_of_exponentials(expression: Expr) -> Iterator[Rewrite]:
    """Take the largest term out of the logarithm."""
    if not isinstance(expression, sp.log | Log1p):
        return
    inner = expression.args[0] + (1 if isinstance(expression, Log1p) else 0)
    if isinstance(inner, sp.cosh | sp.sinh):
        inner = inner.rewrite(sp.exp)
    terms = sp.Add.make_args(sp.expand_mul(inner))
    if len(terms) < 2 or all(split(term)[1] == 1 for term in terms):
        return
    sizes = [logarithm(split(term)[1]) for term in terms]
    scale = split(terms[0])[0]
    if len(terms) == 2 and scale.is_positive and split(terms[1])[0] == scale:
        rest = Log1p(sp.exp(-sp.Abs(sizes[0] - sizes[1])))
        yield Rewrite("log-sum-exp", sp.log(scale) + sp.Max(*sizes) + rest)
    for term, size in zip(terms, sizes, strict=True):
        scale = split(term)[0]
        rest = sp.Add(*(merged(other / term) for other in terms if other is not term))
        largest = (sp.Ge(size, other, evaluate=False) for other in sizes if other != size)
        if not scale.is_nonpositive:
            form = sp.log(scale) + size + Log1p(rest)
            yield Rewrite("log-sum-exp", form, sp.And(positive(scale), *largest))


def of_product(expression: Expr) -> Iterator[Rewrite]:
    if isinstance(expression, sp.log) and not expression.args[0].is_Add:
        gammas, others = _gammas_apart(expression.args[0])
        form = logarithm(others) + _log_of_gammas(gammas)
        yield Rewrite("logarithm of each factor", form, positive(*gammas))


def product_by_logarithms(expression: Expr) -> Iterator[Rewrite]:
    if expression.is_Add:
        return
    gammas, others = _gammas_apart(expression)
    ordinary, exponential = split(others)
    if gammas:
        form = ordinary * sp.exp(logarithm(exponential) + _log_of_gammas(gammas), evaluate=False)
        yield Rewrite("ratio of gamma functions", form, positive(*gammas), last_resort=True)
    elif exponential != 1:
        yield Rewrite("joined exponents", merged(expression))
        yield Rewrite(
            "power by logarithms", ordinary * sp.exp(logarithm(exponential), evaluate=False)
        )
    # An ordinary factor may be all that keeps the others from overflowing.
    bases = ((factor, factor.as_base_exp()[0]) for factor in sp.Mul.make_args(ordinary))
    scales = sp.Mul(*(factor for factor, base in bases if base.is_Symbol and base.is_positive))
    if scales != 1 and any(map(is_exponential, sp.Mul.make_args(others))):
        total = logarithm(scales * exponential) + _log_of_gammas(gammas)
        form = ordinary / scales * sp.exp(total, evaluate=False)
        yield Rewrite("product by logarithms", form, positive(*gammas), last_resort=True)


def _gammas_apart(product: Expr) -> tuple[dict[Expr, int], Expr]:
    """The argument and the power of each gamma function in a product, and its other factors."""
    gammas: dict[Expr, int] = {}
    others = []
    for factor in sp.Mul.make_args(product):
        base, power = factor.as_base_exp()
        if not (isinstance(base, _GAMMAS) and base.free_symbols and power.is_Integer):
            others.append(factor)
            continue
        x, y = base.args[0], base.args[-1]
        above, below = {
            sp.gamma: ([x], []),
            sp.factorial: ([x + 1], []),
            sp.binomial: ([x + 1], [y + 1, x - y + 1]),
            sp.beta: ([x, y], [x + y]),
            sp.RisingFactorial: ([x + y], [x]),
        }[base.func]
        for arguments, sign in ((above, 1), (below, -1)):
            for argument in arguments:
                gammas[argument] = gammas.get(argument, 0) + sign * int(power)
    return {argument: power for argument, power in gammas.items() if power}, sp.Mul(*others)


def _log_of_gammas(gammas: dict[Expr, int]) -> Expr:
    """Each gamma function is set against those on the other side that share its symbols."""
    left = dict(gammas)
    terms = []
    company = {a: sum(gammas[a] * power > 0 for power in gammas.values()) for a in gammas}
    for a in sorted(gammas, key=lambda a: (company[a], -len(a.free_symbols))):
        while left[a]:
            sign = 1 if left[a] > 0 else -1
            left[a] -= sign
            partners: list[Expr] = []
            for b in gammas:
                if len(partners) < 2 and left[b] * sign < 0 and b.free_symbols & a.free_symbols:
                    left[b] += sign
                    partners.append(b)
            b, c = (*partners, sp.S.One, sp.S.One)[:2]
            ratio = LogGammaRatio(a, b, a - b, c, a - c) if partners else LogGamma(a)
            terms.append(sign * ratio)
    return sp.Add(*terms)
