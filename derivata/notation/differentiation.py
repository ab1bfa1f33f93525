"""Derivatives of real expressions, with the conditions that keep them off kinks and jumps."""

from collections.abc import Sequence
from functools import partial, reduce
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from derivata.model.definedness import BINDERS, conditions_of
from derivata.model.families import Member
from derivata.model.operators import Operator
from derivata.notation.arithmetic import Arithmetic, relation, simplest
from derivata.notation.indices import lifted
from derivata.notation.limits import Unreadable, check_size, measure
from derivata.notation.substitution import Substitution

# SymPy's own abs, max and floor have complex derivatives, or ones with delta functions.


class _Sign(sp.Function):  # type: ignore[misc]
    def fdiff(self, argindex: int = 1) -> Expr:
        return sp.S.Zero


class _Floor(_Sign):
    pass


class _Ceiling(_Sign):
    pass


class _Abs(sp.Function):  # type: ignore[misc]
    def fdiff(self, argindex: int = 1) -> Expr:
        return _Sign(self.args[0])


class _Max(sp.Function):  # type: ignore[misc]
    def fdiff(self, argindex: int = 1) -> Expr:
        return (1 + (-1) ** (argindex - 1) * _Sign(self.args[0] - self.args[1])) / 2


class _Min(sp.Function):  # type: ignore[misc]
    def fdiff(self, argindex: int = 1) -> Expr:
        return (1 + (-1) ** argindex * _Sign(self.args[0] - self.args[1])) / 2


_SMOOTH = {
    sp.sign: _Sign,
    sp.floor: _Floor,
    sp.ceiling: _Ceiling,
    sp.Abs: _Abs,
    sp.Max: _Max,
    sp.Min: _Min,
}
_USUAL = {smooth: usual for usual, smooth in _SMOOTH.items()}


def derivative(value: Basic, variables: Sequence[Symbol], arithmetic: Arithmetic) -> Basic:
    """The derivative by each of the variables in turn."""
    if isinstance(value, sp.MatrixBase):
        return value.applyfunc(lambda entry: derivative(entry, variables, arithmetic))
    if value.has(Member) or any(isinstance(variable, Member) for variable in variables):
        for place, variable in enumerate(variables):
            if (member := _as_member(variable, value)) is not None:
                slope = _by_member(value, member, arithmetic)
                return derivative(slope, [*variables[:place], *variables[place + 1 :]], arithmetic)
    if any(part.has(*variables) for part in value.atoms(Operator)):
        raise Unreadable("a moment, an optimum or an order of size is not differentiated")

    def is_kinked(part: Basic) -> bool:
        return type(part) in (*_SMOOTH, sp.Piecewise) and bool(part.has(*variables))

    def restored(part: Basic) -> Basic:
        return part.replace(
            lambda call: type(call) in _USUAL,
            lambda call: Arithmetic().call(_USUAL[type(call)], call.args),
        )

    def smoothed(part: Any) -> Expr:
        if isinstance(part, sp.Piecewise):
            borders = (r for _, guard in part.args for r in guard.atoms(Relational))
            kinks.extend(r.lhs - r.rhs for r in sorted(borders, key=str) if r.has(*variables))
            return part
        if isinstance(part, sp.Min | sp.Max):
            return reduce(partial(paired, _SMOOTH[type(part)]), part.args)
        inside = part.args[0]
        kinks.append(inside - _Floor(inside) if isinstance(part, sp.floor | sp.ceiling) else inside)
        return _SMOOTH[type(part)](inside)

    def paired(function: Any, left: Expr, right: Expr) -> Expr:
        kinks.append(left - right)
        return function(left, right)

    kinks: list[Expr] = []
    if value.has(*_SMOOTH, sp.Piecewise):
        if any(binder.find(is_kinked) for binder in value.atoms(*BINDERS)):
            raise Unreadable("a sum or an integral of abs, min, max or cases is not differentiated")
        value = value.replace(is_kinked, smoothed)
    allowance = 20 * measure(value, {})[0]
    for variable in variables:
        before, value = value, _with_powers_joined(value.diff(variable), variable)
        check_size(value, allowance)
        for binder in sp.Tuple(before, value).atoms(sp.Integral, sp.Sum):
            arithmetic.need(*_convergence(binder, variable))
    if value.has(sp.Derivative, sp.Subs, sp.zoo, sp.nan, sp.I):
        raise Unreadable("this derivative cannot be carried out")
    if kinks:
        value = restored(value)
        arithmetic.need(*(relation("!=", restored(kink), sp.S.Zero) for kink in kinks))
    arithmetic.need(*conditions_of(value))
    return value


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


def _with_powers_joined(value: Expr, variable: Symbol) -> Expr:
    """SymPy gives n x^n / x for the derivative of x^n, which has no value at 0."""
    if all(power.exp.is_number or power.base != variable for power in value.atoms(sp.Pow)):
        return value

    def joined(product: Expr) -> Expr:
        powers = [f for f in product.args if f.as_base_exp()[0] == variable]
        others = (factor for factor in product.args if factor not in powers)
        return sp.Mul(*others, variable ** sp.Add(*(power.as_base_exp()[1] for power in powers)))

    return value.replace(lambda node: node.is_Mul and 1 / variable in node.args, joined)


def _convergence(binder: Expr, variable: Symbol) -> list[Boolean]:
    """What differentiating an improper integral or a series needs, and would leave no trace of.

    Where a factor of the integrand vanishes, it hides that the rest diverges: the integral of
    a^3 exp(-a^2 x) up to infinity is a, and that of its derivative is 0 at a = 0.
    """
    bound = binder.variables
    is_infinite = any(end.is_infinite for limit in binder.limits for end in limit[1:])
    rough = (part for need in conditions_of(binder.function) for part in simplest(need))
    if not (is_infinite or (binder.has(variable) and any(need.has(*bound) for need in rough))):
        return []
    terms = (t.as_independent(*bound, as_Add=False) for t in sp.Add.make_args(binder.function))
    hidden = [
        binder.func(rest, *binder.limits)
        for factor, rest in terms
        if factor.has(variable) and rest.has(variable) and not factor.is_nonzero
    ]
    return [
        relation("<", sp.Abs(each, evaluate=False), sp.oo)
        for each in (hidden if binder.has(variable) else [binder])
    ]
