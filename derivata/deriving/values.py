"""A value as an ecologist would write it: factored, its factors positive, in the known names."""

from collections.abc import Callable
from itertools import combinations

import sympy as sp
from sympy import Basic, Expr

from derivata.deriving.domain import Domain
from derivata.deriving.naming import LARGEST, Names
from derivata.model.definedness import BINDERS, conditions_of
from derivata.model.implicit import Implicit
from derivata.theory.factoring import factored, factors_of

_SLACK = 1.25  # How much longer than a sum of terms one factored fraction may be.


def worded_value(
    value: Expr, domain: Domain, names: Names, usual: Domain, *, termwise: bool = False
) -> Expr:
    """Return a provably equal form, or the value itself. Factors are positive on `usual`.

    With `termwise`, a sum stays a sum, as a series should.
    """
    if termwise and value.is_Add:
        terms = (worded_value(term, domain, names, usual) for term in value.as_ordered_terms())
        return sp.Add(*terms, evaluate=False)
    domain = domain.assuming(*conditions_of(value))
    for form in names.rewritings(value, lambda each: short_form(each, names)):
        form = turned(form, lambda factor: usual.likely_sign(names.expanded(factor)))
        meant = names.expanded(form)
        if all(map(domain.proves, set(conditions_of(meant)) - set(conditions_of(value)))) and (
            meant == value or domain.proves(sp.Eq(meant, value, evaluate=False))
        ):
            return form
    return value


def short_form(value: Expr, names: Names) -> Expr:
    """Return one factored fraction, unless a sum of factored terms is clearly shorter."""
    if sp.count_ops(value) > 10 * LARGEST:
        return value
    value = _with_short_arguments(value, names)
    whole = factored(value)
    sums = [sp.Add(*map(factored, value.args))] if value.is_Add else [value]
    best = min([whole, *sums], key=lambda form: names.size(form) * (_SLACK if form != whole else 1))
    if any(not power.exp.is_number for power in best.atoms(sp.Pow)):
        joined = _with_short_arguments(sp.powsimp(best, combine="exp"), names)  # r r^(b - 1)
        return min(best, joined, key=names.size)
    return best


def _with_short_arguments(value: Basic, names: Names) -> Basic:
    if value.is_Atom or isinstance(value, (Implicit, sp.CRootOf, sp.Piecewise, *BINDERS)):
        return value
    if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer):
        return value.func(*(_with_short_arguments(part, names) for part in value.args))
    if not all(isinstance(part, Expr) and not part.is_Matrix for part in value.args):
        return value
    return value.func(*(short_form(part, names) for part in value.args))


def turned(value: Expr, sign: Callable[[Expr], int]) -> Expr:
    """Return the value with each bracket turned so that it is positive, where it has one sign."""
    if value.is_Add:
        (constant, _), *factors = factors_of(value)
        if abs(constant) != 1 and len(factors) == 1 and factors[0][1] == 1:
            return _product(constant, factors, sign)  # SymPy has multiplied 2 (x - y) out.
        return _sum(value, sign)
    constant, rest = value.as_coeff_Mul()
    factors = []
    for factor in sp.Mul.make_args(rest) if rest != 1 else ():
        base, power = factor.args if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
        content, base = base.as_content_primitive() if base.is_Add else (sp.S.One, base)
        constant *= content**power
        factors.append((base, int(power)))
    return _product(constant, factors, sign)


def _sum(value: Expr, sign: Callable[[Expr], int]) -> Expr:
    return sp.Add(*(turned(term, sign) for term in value.args), evaluate=False)


def _product(constant: Expr, factors: list[tuple[Expr, int]], sign: Callable[[Expr], int]) -> Expr:
    factors = _with_squares(factors)
    signs = [sign(base) if base.is_Add else 1 for base, _ in factors]
    flips = [
        each < 0 if each else power % 2 == 1 and _starts_with_the_longer_term(base)
        for each, (base, power) in zip(signs, factors, strict=True)
    ]
    constant *= (-1) ** sum(abs(power) for (_, power), f in zip(factors, flips, strict=True) if f)
    free = [n for n, (_, power) in enumerate(factors) if power % 2 and not signs[n]]
    if constant < 0 and free:
        last = max(free, key=lambda n: factors[n][1])
        flips[last], constant = not flips[last], -constant
    parts: list[Expr] = []
    radicands: list[Expr] = []
    for (base, power), flip in zip(factors, flips, strict=True):
        if (
            base.is_Pow
            and (base.exp - sp.S.Half).is_Integer
            and (base.base.is_positive or all(each.is_positive for each in radicands))
        ):
            whole = int(base.exp - sp.sign(base.exp) / 2)
            radicands.append(base.base ** sp.sign(base.exp))
            base, power = base.base, whole
        base = _sum(-base if flip else base, sign) if base.is_Add else _inside(base, sign)
        parts += [base if power == 1 else sp.Pow(base, power, evaluate=False)] if power else []
    if radicands:
        parts.append(sp.Pow(turned(sp.Mul(*radicands), sign), sp.S.Half, evaluate=False))
    return sp.Mul(*([constant] if constant != 1 else []), *parts, evaluate=False)


def _starts_with_the_longer_term(difference: Expr) -> bool:
    """1 - a b reads better than a b - 1, where nothing says which is positive."""
    negative = [term for term in difference.args if term.could_extract_minus_sign()]
    positive = [term for term in difference.args if term not in negative]
    lengths = [len(sp.Tuple(*terms).free_symbols) for terms in (positive, negative)]
    return bool(negative) and lengths[0] > lengths[1] + (lengths[1] == 0)


def _with_squares(factors: list[tuple[Expr, int]]) -> list[tuple[Expr, int]]:
    """(a - b)(a + b) reads better as a^2 - b^2."""
    for first, second in combinations(factors, 2):
        if first[1] == second[1] and all(b.is_Add and len(b.args) == 2 for b, _ in (first, second)):
            product = sp.expand_mul(first[0] * second[0])
            if len(product.args) == 2 and product.is_Add:
                others = [factor for factor in factors if factor not in (first, second)]
                return _with_squares([*others, (product, first[1])])
    return factors


def _inside(kernel: Expr, sign: Callable[[Expr], int]) -> Expr:
    if not isinstance(kernel, sp.Pow | sp.exp | sp.log | sp.Abs | sp.Max | sp.Min):
        return kernel
    return kernel.func(*(turned(part, sign) for part in kernel.args), evaluate=False)
