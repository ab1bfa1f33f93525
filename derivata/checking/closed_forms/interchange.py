"""Justifying a derivative that was taken under an integral or an infinite sum."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr, Symbol

from derivata.checking.algebra import smt
from derivata.checking.closed_forms.limits import limit_of
from derivata.checking.logic import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    POSITIVE,
    ZERO,
    Atom,
    Logic,
    Signs,
    Unsupported,
    atoms,
    definedness,
    signed,
    substituted,
    symbols_in,
)
from derivata.checking.methods.ladder import ARITHMETIC
from derivata.checking.segments import (
    NOT_NUMBERS,
    SYMPY_FAILURES,
    between,
    established,
    fresh_symbol,
    smoothness,
)
from derivata.checking.task import Proof, Task
from derivata.model.definedness import BINDERS
from derivata.model.functions import Unspecified
from derivata.model.interchange import Interchange, outermost_binders

if TYPE_CHECKING:
    from derivata.checking.closed_forms.replacing import ClosedForms

_JUMPING = (sp.Piecewise, sp.sign, sp.Heaviside, sp.floor, sp.ceiling)


def justify(node: Interchange, forms: "ClosedForms", task: Task) -> None:
    """Show that the derivative is the one stated, or raise Unsupported."""
    carrier, slope = node.args
    binder, old, point = carrier.args[:3]
    is_positive = established(task, (*definedness(point), signed(point, POSITIVE))) is not None
    near = fresh_symbol("u", task, node, **{"positive" if is_positive else "real": True})
    binder = binder.xreplace({old: near})
    if _is_regular(binder, near, point, task, forms):
        return
    around = task.assuming(*_neighbourhood(near, point, binder, task))
    for argument in (
        partial(_only_an_end_moves, binder, near, point, forms, task),
        partial(_is_dominated, binder, near, around),
        partial(_closed_form_agrees, binder, near, point, slope, forms, task, around),
    ):
        with suppress(Unsupported, *SYMPY_FAILURES):
            if argument():
                return
    kind = "an integral" if binder.has(sp.Integral) else "a limit or an infinite sum or product"
    raise Unsupported(
        f"it differentiates {kind}, and that could not be justified: it must converge near each "
        "point of the domain, and have a derivative there"
    )


def _is_regular(value: Expr, near: Symbol, point: Expr, task: Task, forms: "ClosedForms") -> bool:
    """Return whether Leibniz's rule applies: each range is finite, and each integrand smooth."""
    for binder in outermost_binders(value):
        if isinstance(binder, sp.Limit) or len(binder.limits[-1]) != 3:
            return False
        *inner, (old, *ends) = binder.limits
        if any(end.is_infinite or end.has(*BINDERS) for end in ends):
            return False
        is_integral = isinstance(binder, sp.Integral)
        symbol = fresh_symbol(old.name, task, value, **{"real" if is_integral else "integer": True})
        body = binder.func(binder.function, *inner) if inner else binder.function
        body = body.xreplace({old: symbol})
        low, high = (end.xreplace({near: point}) for end in ends)
        ranges = (task.assuming(*each) for each in _ranges(symbol, low, high, NONNEGATIVE, task))
        if body.has(*BINDERS) and not all(_is_regular(body, near, point, r, forms) for r in ranges):
            return False
        plain = body.xreplace({each: sp.Dummy(real=True) for each in outermost_binders(body)})
        needs = [substituted(need, {near: point}) for need in smoothness(plain, near)]
        if is_integral and body.has(Unspecified) and not body.has(near):
            moving = [end.xreplace({near: point}) for end in ends if end.has(near)]
            if not _may_converge(symbol, (low, high), moving, needs, task, forms):
                return False
        elif is_integral and not all(_holds_throughout(symbol, low, high, task, n) for n in needs):
            return False
        # A jump may hide a pole, and has no derivative where a moving end meets it.
        jumps = is_integral and any(part.has(symbol) for part in plain.atoms(*_JUMPING))
        if jumps and (sp.Tuple(*ends).has(near) or any(symbol in symbols_in(n) for n in needs)):
            return False
    return True


def _may_converge(
    symbol: Symbol,
    ends: tuple[Expr, Expr],
    moving: list[Expr],
    needs: list[Logic],
    task: Task,
    forms: "ClosedForms",
) -> bool:
    """Return whether an integral of an unspecified function is proper, or may be taken to converge.

    That is left to the function's author, as a condition, unless there is plainly a pole.
    """
    quick = replace(task, methods=ARITHMETIC, effort=smt.GLANCE)
    if not established(quick, [substituted(n, {symbol: end}) for end in moving for n in needs]):
        return False
    for need in needs:
        if not any(atom.value.has(Unspecified) for atom in atoms(need)):
            inside = (quick.assuming(*each) for each in _ranges(symbol, *ends, POSITIVE, quick))
            is_pole = any(substituted(need, {symbol: end}) == FALSE for end in ends)
            if is_pole or not all(established(each, [need]) for each in inside):
                return False
    if not (
        forms.takes_convergence or all(_holds_throughout(symbol, *ends, quick, n) for n in needs)
    ):
        forms.takes_convergence = True
    return True


def _ranges(symbol: Symbol, low: Expr, high: Expr, margin: Signs, task: Task) -> list[list[Logic]]:
    """Return the range, for each order that its ends may have."""
    is_ordered = task.facts.entails(signed(high - low, NONNEGATIVE))
    return [
        [signed(symbol - first, margin), signed(last - symbol, margin)]
        for first, last in ((low, high), (high, low))[: 1 if is_ordered else 2]
    ]


def _holds_throughout(symbol: Symbol, low: Expr, high: Expr, task: Task, need: Logic) -> bool:
    at_ends = [substituted(need, {symbol: end}) for end in (low, high)]
    if any(atom.value.has(*NOT_NUMBERS) for atom in atoms(*at_ends)):
        return False
    ranges = (task.assuming(*each) for each in _ranges(symbol, low, high, POSITIVE, task))
    return bool(established(task, at_ends)) and all(established(each, [need]) for each in ranges)


def _only_an_end_moves(
    binder: Expr, near: Symbol, point: Expr, forms: "ClosedForms", task: Task
) -> bool:
    """Return whether the fundamental theorem applies: the integral converges at its fixed end."""
    if not isinstance(binder, sp.Integral) or len(binder.limits) > 1 or len(binder.limits[0]) != 3:
        return False
    old, *ends = binder.limits[0]
    fixed, moving = sorted(ends, key=lambda end: end.has(near))
    symbol, moving = fresh_symbol(old.name, task, binder), moving.xreplace({near: point})
    body = binder.function.xreplace({old: symbol})
    if fixed.has(near) or body.has(near, *BINDERS):
        return False
    side = -1 if fixed is sp.oo or (fixed is not -sp.oo and fixed is ends[1]) else 1
    if not (fixed.is_infinite or task.holds(signed(side * (moving - fixed), POSITIVE))):
        return False
    beyond = between(symbol, [fixed], []) if side > 0 else between(symbol, [], [fixed])
    inside = task.assuming(*beyond, signed(side * (moving - symbol), NONNEGATIVE))
    if not established(inside, smoothness(body, symbol)):
        return False
    if body.has(Unspecified) and fixed.is_infinite:  # Only the function's author can know.
        stated = (task.session.functions.get(call.base) for call in body.atoms(Unspecified))
        may_vanish = all({*f.properties} <= {"positive", "decreasing"} for f in stated if f)
        forms.takes_convergence |= may_vanish
        return may_vanish
    return _is_small_towards(fixed, side, body, symbol, task)


def _is_small_towards(end: Expr, side: int, term: Expr, symbol: Symbol, task: Task) -> bool:
    """Return whether a term is at most a multiple of a power that converges at this end."""
    if end.is_infinite:
        scales = [(-side * symbol) ** power for power in (2, sp.Rational(11, 10))]
    else:
        gap = side * (symbol - end)
        own = sum(e for b, e in (f.as_base_exp() for f in sp.Mul.make_args(term)) if b == gap)
        is_mild = own != 0 and established(task, [*definedness(own), signed(own + 1, POSITIVE)])
        scales = [gap ** ((1 - own) / 2 if is_mild else sp.Rational(9, 10))]
    for scale in scales:
        with suppress(Unsupported):
            value = limit_of(sp.powsimp(term * scale, combine="exp"), symbol, end, (side,), task)
            if not value.has(*NOT_NUMBERS, *BINDERS):
                return True
    return False


def _is_dominated(binder: Expr, near: Symbol, around: Task) -> bool:
    """Return whether each term, and each of its derivative, converges absolutely around the point.

    A term that is monotone in one function of the variable is bounded by two of its own values,
    so that the convergence is dominated.
    """
    if not isinstance(binder, sp.Sum | sp.Integral) or [len(each) for each in binder.limits] != [3]:
        return False
    (old, low, high), is_sum = binder.limits[0], isinstance(binder, sp.Sum)
    symbol = fresh_symbol(old.name, around, binder, **{"integer" if is_sum else "real": True})
    body = binder.function.xreplace({old: symbol})
    if (
        body.has(*BINDERS, Unspecified)
        or sp.Tuple(low, high).has(near)
        or (is_sum and high != sp.oo)
    ):
        return False
    if low is sp.oo or high is -sp.oo or (is_sum and low.is_infinite):
        return False
    if not (low.is_infinite or high.is_infinite or around.holds(signed(high - low, POSITIVE))):
        return False
    span = [signed(symbol - low, NONNEGATIVE)] if is_sum else between(symbol, [low], [high])
    terms = [*sp.Add.make_args(body), *sp.Add.make_args(body.diff(near))]
    ends = [(high, -1)] if is_sum else [(high, -1), (low, 1)]
    needs = [*smoothness(body, near), *(() if is_sum else smoothness(body, symbol))]
    return (
        all(_is_monotone(term, near, symbol) for term in terms)
        and established(around.assuming(*span), [*needs, *definedness(*terms)]) is not None
        and all(_is_small_towards(*end, term, symbol, around) for term in terms for end in ends)
    )


def _is_monotone(term: Expr, near: Symbol, symbol: Symbol) -> bool:
    """Return whether both symbols meet in one factor only, as a(u)^b(t) or (a(u) + b(t))^p."""

    def is_separable(value: Expr, as_sum: bool) -> bool:
        return not value.as_independent(near, as_Add=as_sum)[1].has(symbol)

    mixed = [factor for factor in sp.Mul.make_args(term) if factor.has(near) and factor.has(symbol)]
    if len(mixed) != 1:
        return not mixed
    base, exponent = mixed[0].as_base_exp()
    if base.has(near):
        is_shifted = not exponent.has(symbol) and is_separable(base, True)
        return not exponent.has(near) and (is_shifted or not base.has(symbol))
    moving = sp.expand_mul(exponent).as_independent(near, as_Add=True)[1]
    return is_separable(sp.factor_terms(moving), False)


def _closed_form_agrees(
    binder: Expr,
    near: Symbol,
    point: Expr,
    slope: Expr,
    forms: "ClosedForms",
    task: Task,
    around: Task,
) -> bool:
    """Return whether a closed form holds all around the point, and has this derivative there."""
    apart = replace(forms, borrowed={}, obstacles=[], proof=Proof())
    form = apart.replace(binder, around)
    if form.has(*BINDERS):
        return False
    slope = forms.replace(slope, task)
    if sp.Tuple(form, slope).has(*BINDERS, *NOT_NUMBERS):
        return False
    gap = form.diff(near).xreplace({near: point}) - slope
    needs = [substituted(need, {near: point}) for need in smoothness(form, near)]
    there = not gap.has(*NOT_NUMBERS) and established(task, [*needs, *definedness(gap)])
    forms.proof += Proof(theorems=apart.proof.theorems)
    return bool(there and there.holds(signed(gap, ZERO)))


def _neighbourhood(near: Symbol, point: Expr, binder: Expr, task: Task) -> list[Logic]:
    """Return that `near` is closer to the point than a few quantities known to be positive."""
    symbols = binder.free_symbols | point.free_symbols
    margins = [
        each.value if each.signs == POSITIVE else -each.value
        for each in task.hypotheses
        if isinstance(each, Atom) and each.signs in (POSITIVE, NEGATIVE)
        if symbols_in(each) <= symbols
    ]
    margins += [1 / margin for margin in margins if margin.is_Symbol]
    margins += [point] if near.is_positive else []
    return [
        signed(margin + side * 4 * (near - point), POSITIVE)
        for margin in dict.fromkeys([sp.S.One, *margins])
        for side in (1, -1)
    ] + ([signed(near, POSITIVE)] if near.is_positive else [])
