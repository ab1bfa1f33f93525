"""Derivatives of real expressions, with the conditions that keep them off kinks and jumps."""

from collections.abc import Sequence
from functools import partial

import sympy as sp
from sympy import Basic, Expr, Symbol

from derivata.model.definedness import BINDERS, conditions_of
from derivata.model.families import Member
from derivata.model.interchange import interchange, outermost_binders
from derivata.model.operators import Operator, SpectralRadius
from derivata.notation.arithmetic import Arithmetic, relation, simplest
from derivata.notation.indices import lifted
from derivata.notation.kinks import KINKS, Differentiator
from derivata.notation.limits import Unreadable, check_size, measure
from derivata.notation.substitution import Substitution

LONGEST_BINOMIAL = 30  # Factors.


def derivative(value: Basic, variables: Sequence[Symbol], arithmetic: Arithmetic) -> Basic:
    """The derivative by each of the variables in turn."""
    if isinstance(value, sp.MatrixBase):
        return value.applyfunc(lambda entry: derivative(entry, variables, arithmetic))
    if value.has(Member) or any(isinstance(variable, Member) for variable in variables):
        for place, variable in enumerate(variables):
            if (member := _as_member(variable, value)) is not None:
                slope = _by_member(value, member, arithmetic)
                return derivative(slope, [*variables[:place], *variables[place + 1 :]], arithmetic)
    if radii := value.atoms(SpectralRadius):
        from derivata.theory.spectrum import implicit_radius

        signs = {each: all(entry.is_nonnegative for entry in each.args[0]) for each in radii}
        value = value.xreplace(
            {r: implicit_radius(r.args[0], is_nonnegative=signs[r]) for r in radii}
        )
    if any(part.has(*variables) for part in value.atoms(Operator)):
        raise Unreadable("a moment, an optimum or an order of size is not differentiated")

    allowance = 20 * measure(value, {})[0]
    for variable in variables:
        differentiate = Differentiator(variable, partial(_smooth_derivative, variable))
        binders = outermost_binders(value)
        if any(differentiate.kinks(binder) for binder in binders):
            raise Unreadable("a sum or an integral of abs, min, max or cases is not differentiated")
        branch = differentiate(value)
        value = branch.slope
        check_size(value, allowance)
        if value.has(sp.Derivative, sp.Subs, sp.zoo, sp.nan, sp.I):
            raise Unreadable("this derivative cannot be carried out")
        arithmetic.need(*branch.needs)
        for binder in binders:
            terms = interchanges(binder, variable)
            arithmetic.need(*(relation("==", term, sp.S.Zero) for term in terms))
    return value


class _Power(sp.Function):  # type: ignore[misc]
    """SymPy gives n x^n / x for the derivative of x^n, which has no value at 0."""

    def fdiff(self, argindex: int = 1) -> Expr:
        base, exponent = self.args
        return exponent * _Power(base, exponent - 1)


def _falling_product(binomial: sp.binomial) -> Expr:
    top, count = binomial.args
    return sp.Mul(*(top - step for step in range(count))) / sp.factorial(count)


def _smooth_derivative(variable: Symbol, value: Expr) -> Expr:
    def loses_a_point(node: Basic) -> bool:
        if not (node.is_Pow and node.base.has(variable)) or node.exp.has(variable):
            return False
        is_joined = node.exp.is_number and not node.base.is_Mul  # By SymPy itself.
        return not is_joined and (node.base == variable or not node.base.is_nonzero)

    def is_polynomial(node: Basic) -> bool:
        is_short = isinstance(node, sp.binomial) and node.args[1] in range(LONGEST_BINOMIAL + 1)
        return is_short and node.has(variable)

    if value.has(sp.binomial):  # SymPy's derivative has digammas, and no value below k - 1.
        value = value.replace(is_polynomial, _falling_product)
    if not any(map(loses_a_point, value.atoms(sp.Pow))):
        return value.diff(variable)
    slope = value.replace(loses_a_point, lambda power: _Power(*power.args)).diff(variable)
    return slope.replace(_Power, sp.Pow)


def _as_member(variable: Expr, value: Basic) -> Member | None:
    if isinstance(variable, Member):
        return variable
    templates = {member.template for member in value.atoms(Member)}
    return lifted(variable, templates, partial(_index, value)).get(variable)


def _index(value: Basic, letter: str) -> Symbol:
    named = (symbol for symbol in value.free_symbols if symbol.name == letter)
    return next(named, Symbol(letter, integer=True))


def _by_member(value: Basic, by: Member, arithmetic: Arithmetic) -> Basic:
    """Each member of its family moves by one step, if it has the same indices."""
    value = value.xreplace(lifted(value, [by.template], partial(_index, value)))
    step = sp.Dummy("h", nonnegative=True)
    places = [sp.Dummy(integer=True) for _ in by.args]  # So that no sum captures an index.
    moved = {
        member: member + step * sp.Mul(*map(sp.KroneckerDelta, member.args, places))
        for member in value.atoms(Member)
        if member.template == by.template
    }
    with arithmetic.apart() as needs:
        slope = derivative(value.xreplace(moved), [step], arithmetic)
    back = Substitution({step: sp.S.Zero, **dict(zip(places, by.args, strict=True))}, arithmetic)
    arithmetic.need(*back.conditions(needs))
    return back(slope)


def interchanges(binder: Expr, variable: Symbol) -> list[Expr]:
    """Return what must be 0 to differentiate under an integral or a series, unless it is plain."""
    is_infinite = any(end.is_infinite for each in binder.atoms(*BINDERS) for end in _ends(each))
    is_infinite = is_infinite or binder.has(sp.Limit)
    integrals = [each for each in binder.atoms(sp.Integral) if _ends(each)]
    if not (is_infinite or integrals):
        return []
    slope = _smooth_derivative(variable, binder)
    bodies = [each.function for each in (*integrals, *slope.atoms(sp.Integral))]
    is_rough = any(body.has(*KINKS) or any(map(simplest, conditions_of(body))) for body in bodies)
    if not (is_infinite or is_rough):
        return []
    return [interchange(binder, variable, slope)]


def _ends(binder: Expr) -> list[Expr]:
    return [end for limit in getattr(binder, "limits", ()) for end in limit[1:]]
