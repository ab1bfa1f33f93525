"""The roots of one equation in one unknown, factor by factor."""

import sympy as sp
from sympy import Expr, Symbol

from derivata.errors import InputError
from derivata.intake import caller
from derivata.model.implicit import Implicit, Root
from derivata.theory.algebraic import enclosed, vanishes
from derivata.theory.factoring import coefficients, factored, factors_of
from derivata.theory.polynomial_roots import polynomial_roots
from derivata.theory.setting import Setting
from derivata.theory.transcendental_roots import transcendental_roots


def candidates(expression: Expr, unknown: Symbol, setting: Setting) -> list[Expr]:
    """Return every value at which the expression can be zero."""
    factors = factors_of(expression)
    if factors[0][0] == 0:
        raise InputError(f"the equation holds for every {unknown}", caller())
    setting.nonzero.update(dict.fromkeys(base for base, _ in factors if not base.has(unknown)))
    found = [
        root
        for factor, power in factors
        if power > 0 and factor.has(unknown) and not factor.is_nonzero
        for root in roots_of_factor(factor, unknown, setting)
    ]
    return [root for root in dict.fromkeys(found) if may_solve(expression, {unknown: root})]


def roots_of_factor(factor: Expr, unknown: Symbol, setting: Setting) -> list[Expr]:
    """Return the roots of an expression that does not split into factors."""
    if terms := coefficients(factor, unknown):
        terms = [sp.S.Zero if vanishes(term) else term for term in terms]
        if not any(terms):
            return [unknown]
        return polynomial_roots(terms[terms.index(next(filter(None, terms))) :], unknown, setting)
    if branches := smooth_branches(factor, [unknown]):
        if any(factors_of(branch)[0][0] == 0 for branch in branches):
            raise InputError(f"the equation may hold on a whole range of {unknown}", caller())
        return [root for branch in branches for root in candidates(branch, unknown, setting)]
    squared = without_a_root(factor, [unknown])
    if squared is not None:
        return candidates(squared, unknown, setting)
    return transcendental_roots(factor, unknown, setting)


def smooth_branches(value: Expr, unknowns: list[Symbol]) -> list[Expr]:
    """Return the value with each branch of one abs, min, max, sign or list of cases put in."""
    for kink in sp.ordered(value.atoms(sp.Abs, sp.Min, sp.Max, sp.sign, sp.Piecewise)):
        if kink.has(*unknowns):
            if isinstance(kink, sp.Piecewise):
                options = [branch for branch, _ in kink.args]
            else:
                inside = kink.args[0]
                options = {sp.Abs: [inside, -inside], sp.sign: [1, -1]}.get(kink.func, kink.args)
            at_zero = [kink.args[0]] if kink.func is sp.sign else []
            return [value.xreplace({kink: sp.S(option)}) for option in options] + at_zero
    return []


def without_a_root(factor: Expr, unknowns: list[Symbol]) -> Expr | None:
    """Return a^2 - b^2 c for a + b sqrt(c). Nested roots are removed from the outside in.

    Likewise, a + b r = 0 for an implicit root r implies r's own equation at -a/b.
    """
    name = sp.Dummy()
    for implicit in sp.ordered(each for each in factor.atoms(Root) if each.has(*unknowns)):
        terms = coefficients(factor.xreplace({implicit: name}), name)
        if len(terms) == 2:
            return factored(implicit.at(-terms[1] / terms[0]))
    radicals = [
        p for p in factor.atoms(sp.Pow) if p.base.has(*unknowns) and (p.exp - sp.S.Half).is_Integer
    ]
    if not radicals:
        return None
    base = max(sp.ordered(radical.base for radical in radicals), key=sp.count_ops)
    named = {p: name * base ** (p.exp - sp.S.Half) for p in radicals if p.base == base}
    linear = coefficients(factor.xreplace(named), name)
    return factored(linear[0] ** 2 * base - linear[1] ** 2) if len(linear) == 2 else None


def may_solve(expression: Expr, values: dict[Symbol, Expr]) -> bool:
    """Return False only if the values surely break a declared sign, or surely leave a residue."""
    for unknown, value in values.items():
        if value.has(sp.LambertW):
            if not value.is_number:
                continue  # SymPy calls its lower branch complex where it may be real.
            value = value.evalf(30, chop=True)
        elif value.has(Implicit) and _is_clearly_nonzero(value):
            value = value.evalf(30)
        for fact in ("real", "positive", "negative", "nonnegative", "nonpositive", "integer"):
            if getattr(unknown, f"is_{fact}") and getattr(value, f"is_{fact}") is False:
                return False
    residue = expression.xreplace(values)
    return not (residue.has(sp.nan, sp.zoo) or _is_clearly_nonzero(residue))


def _is_clearly_nonzero(value: Expr) -> bool:
    if value.free_symbols:
        return False
    if value.has(sp.CRootOf, Implicit):
        ball = enclosed(value)
        return ball is not None and bool(ball > 0 or ball < 0)
    try:
        return bool(value.is_number and value.evalf(15, strict=True) != 0)
    except sp.PrecisionExhausted:
        return False
