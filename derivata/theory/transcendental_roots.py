"""The roots of an equation that is not algebraic. A list that is seen to lack one is refused."""

import sympy as sp
from flint import arb, ctx
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.checking.clock import abandoned_after
from derivata.errors import InputError
from derivata.intake import caller
from derivata.model.definedness import conditions_of
from derivata.model.enclosures import Enclosures, NoValue, Number
from derivata.model.functions import Unspecified
from derivata.model.implicit import Implicit, Root
from derivata.model.implicit_values import zeros_seen
from derivata.model.scope import Scope
from derivata.theory.algebraic import enclosed
from derivata.theory.factoring import factored
from derivata.theory.setting import Setting, is_proved, sample_points

SECONDS_FOR_A_FORMULA = 5
SCANS = 6
_ROUGH = (sp.Piecewise, sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.Abs, sp.Min, sp.Max)


def transcendental_roots(residual: Expr, unknown: Symbol, setting: Setting) -> list[Expr]:
    """Return closed forms if a scan finds no other root, or else one implicit root."""
    is_periodic = any(call.has(unknown) for call in residual.atoms(sp.sin, sp.cos, sp.tan))
    found = None if is_periodic else _closed_forms(residual, unknown)
    lower = {w for root in found or () for w in root.atoms(sp.LambertW) if len(w.args) == 2}
    if not found and is_proved(sp.Ne(residual, 0, evaluate=False), setting.scope):
        return []
    if not found or _scan_finds_more(residual, unknown, found, setting):
        found = None  # SymPy also gives an empty list where it merely finds nothing.
    if found is not None and not (lower and setting.checkable):
        return found
    low, high = setting.interval(unknown)
    at_ends = [end for end in (low, high) if _at(residual, unknown, end) == 0]
    implicit = [*at_ends, Root(residual, unknown, low, high, 0)]
    if unknown.is_real and at_most_one_root(residual, unknown, setting) is not None:
        return implicit
    if found is not None:
        w = sp.Dummy(real=True)
        branches = {c: Root(w * sp.exp(w) - c.args[0], w, -sp.oo, -1, 0) for c in lower}
        return [root.xreplace(branches) for root in found]
    if setting.checkable and residual.has(Unspecified):
        return implicit
    if is_periodic:
        cause = f"the equation is periodic in {unknown}, so its roots may be many"
    else:
        cause = (
            f"no closed form was found for all the roots in {unknown}, and there may be several. "
            "Confine it to an interval that holds only one"
        )
    raise InputError(cause, caller())


def at_most_one_root(residual: Expr, unknown: Symbol, setting: Setting) -> Boolean | None:
    """Return a proved statement that leaves room for one root at most inside the interval.

    By Rolle's theorem, that is a slope of one sign, or a curvature of one sign together with a
    value at an end that is zero or of the other sign.
    """
    scope = setting.inside(unknown)
    needs = [need for need in conditions_of(residual) if unknown in need.free_symbols]
    if any(unknown in part.free_symbols for part in residual.atoms(*_ROUGH, Implicit)):
        return None
    if not all(is_proved(need, scope) for need in needs):
        return None
    slope, curvature = (factored(residual.diff(unknown, order)) for order in (1, 2))
    options = [sign(slope, 0, evaluate=False) for sign in (sp.Lt, sp.Gt)]
    for end in setting.interval(unknown):
        if (value := _at(residual, unknown, end)) is not None and not conditions_of(value):
            options += [
                sp.And(bend(curvature, 0, evaluate=False), side(value, 0), evaluate=False)
                for bend, side in ((sp.Lt, sp.Ge), (sp.Gt, sp.Le))
                if side(value, 0) is not sp.false
            ]
    return next((option for option in options if is_proved(option, scope)), None)


def existence_of_only_root(residual: Expr, unknown: Symbol, setting: Setting) -> Boolean | None:
    """Return when the root exists, if it has no rival: the sign must differ near the two ends."""
    from derivata.checking.inline import closed_form

    if residual.has(Unspecified) or at_most_one_root(residual, unknown, setting) is None:
        return None
    near = []
    for end, inwards in zip(setting.interval(unknown), (1, -1), strict=True):
        value = _at(residual, unknown, end)
        if value is None:
            x = sp.Dummy(real=True)
            limit = sp.Limit(residual.xreplace({unknown: x}), x, end, "+" if inwards > 0 else "-")
            with abandoned_after(SECONDS_FOR_A_FORMULA):
                value = closed_form(limit, setting.scope)
        elif value == 0:
            value = _at(inwards * residual.diff(unknown), unknown, end)
        if value is None or value == 0 or conditions_of(value):
            return None
        near.append(sp.sign(value) if value.is_infinite else value)
    return sp.Lt(sp.Mul(*near), 0, evaluate=False)


def _at(residual: Expr, unknown: Symbol, end: Expr) -> Expr | None:
    value = sp.nan if end.is_infinite else residual.xreplace({unknown: end})
    return None if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I) else factored(value)


def _closed_forms(residual: Expr, unknown: Symbol) -> list[Expr] | None:
    found: list[Expr] | None = None
    with abandoned_after(SECONDS_FOR_A_FORMULA):
        try:
            found = list(sp.solve(residual, unknown))
        except (NotImplementedError, TypeError):
            return None
    calls = residual.atoms(sp.core.function.AppliedUndef)
    if found is None or any(unknown in call.free_symbols for call in calls):
        return None
    # SymPy may give only the principal branch of Lambert's W, which has two below zero.
    found += [
        root.xreplace({call: sp.LambertW(call.args[0], -1)})
        for root in found
        for call in root.atoms(sp.LambertW)
        if not call.args[0].is_nonnegative
    ]
    return [root for root in found if not (unknown.is_real and _is_complex(root))]


def _is_complex(root: Expr) -> bool:
    if not root.has(sp.I):
        never = (sp.Not(need) for need in conditions_of(root) if not need.has(sp.LambertW))
        return any(
            is_proved(each, Scope()) for each in never if all(s.is_real for s in each.free_symbols)
        )
    values = (root.xreplace(point).evalf(30) for point in sample_points(root.free_symbols, 12))
    return all(value.is_number and abs(sp.im(value)) > 1e-20 for value in values)


def _scan_finds_more(residual: Expr, unknown: Symbol, found: list[Expr], setting: Setting) -> bool:
    """Whether the sign changes where no listed root lies, for some of a few parameter values."""
    ends = setting.interval(unknown)
    for point in sample_points(sp.Tuple(residual, *ends).free_symbols - {unknown}, SCANS):

        def value(x: Number, point: dict[Symbol, Expr] = point) -> Number | None:
            try:
                return Enclosures({**point, unknown: x})(residual)
            except NoValue:
                return None

        low, high = (None if end.is_infinite else enclosed(end.xreplace(point)) for end in ends)
        with ctx.workprec(128):
            zeros = [float(arb(zero).mid()) for zero in zeros_seen(value, low, high)]
        values = (root.xreplace(point).evalf(30) for root in (found if zeros else ()))
        listed = [complex(each) for each in values if each.is_number and each.is_finite]
        if any(all(abs(zero - r) > 1e-9 * (1 + abs(zero)) for r in listed) for zero in zeros):
            return True
    return False
