"""Quotients that come to 0/0 or to infinity over infinity, though their value is ordinary."""

from collections.abc import Iterator
from itertools import chain, zip_longest

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from derivata.codegen.accuracy.functions import (
    LIKE_IDENTITY,
    Expm1,
    InTurn,
    Log1p,
    OverArgument,
    Weighted,
)
from derivata.codegen.accuracy.rules import logarithms, sums
from derivata.codegen.accuracy.rules.fractions import factored, is_plain_difference
from derivata.codegen.accuracy.rules.powers import is_exponential, merged, split
from derivata.codegen.accuracy.rules.rewrite import Rewrite, positive, small

_LONGEST_RUN = 8


def zero_times_infinity(expression: Expr) -> Iterator[Rewrite]:
    for factor in expression.args if expression.is_Mul else ():
        if isinstance(factor, sp.binomial):
            yield Rewrite("zero coefficient", Weighted(factor, expression / factor))
        if isinstance(factor, sp.log) and (expression / factor).has(factor.args[0]):
            yield Rewrite("0 log 0", Weighted(expression / factor, factor))
    # A share such as 1 - s is 0 on the domain's edge, however large a power beside it grows.
    plain = (x for x in sp.Mul.make_args(expression) if x.is_Symbol or is_plain_difference(x))
    weight = sp.Mul(*(factor for factor in plain if not factor.is_nonzero))
    if weight != 1 and any(map(is_exponential, expression.atoms(sp.Pow, sp.exp))):
        yield Rewrite("zero coefficient", Weighted(weight, expression / weight))


def removable(expression: Expr) -> Iterator[Rewrite]:
    """Write f(u) as u times f(u)/u, and let the u cancel against the other side of the fraction."""
    if not expression.is_Mul:
        return
    product, quotients, where = expression, sp.S.One, sp.true
    for _ in range(2):  # The u can hold another such function, as in expm1(n log x).
        plain = []
        for factor in sp.Mul.make_args(product):
            base, power = factor.as_base_exp()
            form, holds = _as_product(base) if power.is_Integer else (base, sp.true)
            where &= holds
            for part in sp.Mul.make_args(form**power):
                call, times = part.as_base_exp()
                if call.func in LIKE_IDENTITY and times.is_Integer:
                    u = call.args[0]
                    quotients *= OverArgument(LIKE_IDENTITY.index(call.func), u) ** times
                    part = u.replace(Weighted, sp.Mul) ** times
                plain += sp.Mul.make_args(factored(part))
        product = factored(sp.Mul(*plain))
        if _degree(sp.Mul.make_args(product)) < _degree(tuple(plain)):
            rewrite = Rewrite("removable singularity", product * quotients, where)
            yield rewrite
            near_zero = (small(call.args[1], sp.S.One) for call in quotients.atoms(OverArgument))
            yield rewrite._replace(where=sp.And(where, *near_zero))
            return


def _as_product(base: Expr) -> tuple[Expr, Boolean]:
    """A form that shows where the factor is zero."""
    if isinstance(base, sp.log) and base.args[0].is_Symbol:
        return Log1p(base.args[0] - 1), small(base.args[0] - 1, sp.S.Half)
    for rewrite in chain(logarithms.near_one(base), sums.pair(base), sums.conjugate(base)):
        return rewrite.form, rewrite.where
    return base, sp.true


def _degree(factors: tuple[Expr, ...]) -> Expr:
    powers = (factor.as_base_exp()[1] for factor in factors if factor.free_symbols)
    return sum(abs(power) if power.is_Rational else 1 for power in powers)


def in_turn(expression: Expr) -> Iterator[Rewrite]:
    above: list[Expr] = []
    below: list[Expr] = []
    for factor in expression.args if expression.is_Mul else ():
        base, power = factor.as_base_exp()
        if factor.free_symbols and power.is_Integer and abs(power) <= _LONGEST_RUN:
            (above if power > 0 else below).extend([base] * abs(power))
        else:
            above.append(factor)
    above.sort(key=lambda factor: not factor.free_symbols)
    if below and len(above) + len(below) > 2:
        turns = zip_longest(above, below, fillvalue=sp.S.One)
        yield Rewrite("division in turn", InTurn(*chain(*turns)))


def scaled(expression: Expr) -> Iterator[Rewrite]:
    """Divide above and below by a term of the denominator that can overflow."""
    factors = sp.Mul.make_args(expression)
    for factor in factors:
        base, power = factor.as_base_exp()
        if not (base.is_Add and power.is_Integer and power < 0):
            continue
        terms = sp.Add.make_args(sp.expand_mul(base))
        others = sp.Mul(*(each for each in factors if each is not factor))
        exponentials = [split(term)[1] for term in terms]
        powers = [each for term in terms for each in sp.Mul.make_args(term) if each.is_Pow]
        for large in dict.fromkeys(exponentials if set(exponentials) != {1} else powers):
            if large != 1 and len(terms) <= 6:
                below = sp.Add(*(merged(term / large) for term in terms))
                above = _multiplied(others, large**power)
                yield Rewrite("scaled quotient", above * below**power)


def hyperbolic(expression: Expr) -> Iterator[Rewrite]:
    """Take the growing exponential out of each sinh and cosh, so that those of a product cancel."""
    powers = [factor.as_base_exp() for factor in expression.args] if expression.is_Mul else []
    calls = {base: n for base, n in powers if isinstance(base, sp.sinh | sp.cosh) and n.is_Integer}
    for sign in (1, -1) if calls else ():
        form, arguments = expression, [sign * call.args[0] for call in calls]
        for (call, power), u in zip(calls.items(), arguments, strict=True):
            rest = 1 + sp.exp(-2 * u) if isinstance(call, sp.cosh) else -sign * Expm1(-2 * u)
            form *= (sp.exp(u) * rest / (2 * call)) ** power
        if not any(u.is_nonpositive for u in arguments):
            yield Rewrite("joined exponents", merged(form), positive(*arguments))


def growing(expression: Expr) -> Iterator[Rewrite]:
    """Take each exponential out of its sum with a number, so that those of a product cancel."""
    form, arguments = sp.S.One, []
    for factor in expression.args if expression.is_Mul else ():
        base, power = factor.as_base_exp()
        number, term = base.as_coeff_Add()
        scale, call = term.as_coeff_Mul()
        if number and isinstance(call, sp.exp) and power.is_Integer:
            arguments.append(u := call.args[0])
            rest = number * Expm1(-u) if scale == -number else scale + number * sp.exp(-u)
            factor = rest**power * sp.exp(sp.expand_mul(power * u))
        form *= factor
    if len(arguments) > 1 and not any(u.is_nonpositive for u in arguments):
        yield Rewrite("joined exponents", merged(form), positive(*arguments))


def _multiplied(product: Expr, scale: Expr) -> Expr:
    """The scale goes into a sum among the factors, if one grows as it shrinks."""
    for factor in sp.Mul.make_args(product):
        if factor.is_Add and factor.free_symbols & scale.free_symbols:
            terms = sp.Add.make_args(sp.expand_mul(factor))
            return merged(product / factor) * sp.Add(*(merged(term * scale) for term in terms))
    return merged(product * scale)
