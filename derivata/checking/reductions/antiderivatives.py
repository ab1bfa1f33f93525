"""An equation with indefinite integrals holds up to a constant, so it is one of derivatives."""

from dataclasses import replace
from functools import partial

import sympy as sp
from sympy import Dummy, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.checking.logic import Unsupported
from derivata.checking.reductions.claim import Claim, map_relations, related
from derivata.model.definedness import conditions_of
from derivata.notation.arithmetic import Arithmetic
from derivata.notation.differentiation import derivative
from derivata.notation.limits import Unreadable


def reduced(claim: Claim) -> Claim:
    """Return the claim with each equation of indefinite integrals differentiated."""
    if not _indefinite(claim.statement):
        return claim
    arithmetic, slopes = Arithmetic(), list[Boolean]()
    statement = map_relations(claim.statement, partial(_differentiated, arithmetic, slopes))
    claim = claim.resting_on(*(Claim(s, tuple(arithmetic.needs), claim.scope) for s in slopes))
    needs = [need for need in claim.needs if not _indefinite(need)]
    claim = replace(claim, statement=statement, needs=tuple(needs)).needing(*arithmetic.needs)
    remark = "an indefinite integral is fixed up to a constant, so derivatives are compared"
    return claim.by("differentiation").remarking(remark)


def _indefinite(value: Expr) -> list[sp.Integral]:
    found = (each for each in value.atoms(sp.Integral) if any(len(n) == 1 for n in each.limits))
    return sorted(found, key=sp.default_sort_key)


def _differentiated(arithmetic: Arithmetic, steps: list[Boolean], relation: Boolean) -> Boolean:
    integrals = _indefinite(relation)
    if not integrals:
        return relation
    if not isinstance(relation, sp.Eq):
        raise Unsupported("an indefinite integral has no single value; give it limits")
    variable = integrals[0].variables[-1]
    if any(each.variables != [variable] or _indefinite(each.function) for each in integrals):
        raise Unsupported("its indefinite integrals are nested, or by different variables")
    marks = {each: Dummy(real=True) for each in integrals}
    left, right = (side.xreplace(marks) for side in relation.args)
    if not all(side.has(variable, *marks.values()) for side in (left, right)):
        raise Unsupported(
            "one side does not have the variable of integration, so the integral may have limits "
            "that are not shown, or that side may depend on the variable"
        )
    jumps = (left - right).atoms(sp.floor, sp.ceiling, sp.sign, sp.Piecewise)
    if any(each.has(variable) for each in jumps):
        raise Unsupported("its antiderivative may jump, which its derivative would not show")
    factors = [(left - right).diff(mark) for mark in marks.values()]
    if any(factor.has(*marks.values()) for factor in factors):
        raise Unsupported("it is not linear in its indefinite integrals")
    arithmetic.need(*conditions_of(related(left, "==", right)))
    if any(factor.has(variable) for factor in factors):
        if len(marks) > 1:
            raise Unsupported("several indefinite integrals have factors that vary")
        mark = marks[integrals[0]]
        left, right = mark, (right - left).xreplace({mark: sp.S.Zero}) / factors[0]
        arithmetic.need(related(factors[0], "!=", 0))
    slopes = [_slope(side, variable, marks, arithmetic) for side in (left, right)]
    for side, slope in zip((left, right), slopes, strict=True):
        if not side.has(*marks.values()):
            steps.append(related(sp.Derivative(side, variable), "==", slope))
    return related(slopes[0], "==", slopes[1])


def _slope(
    side: Expr, variable: Symbol, marks: dict[sp.Integral, Dummy], arithmetic: Arithmetic
) -> Expr:
    try:
        outside = derivative(side, [variable], arithmetic)
    except Unreadable as refusal:
        raise Unsupported(str(refusal)) from None
    return outside + sp.Add(*(side.diff(mark) * each.function for each, mark in marks.items()))
