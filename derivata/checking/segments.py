"""Moving along one variable: its bounds, and where an expression is smooth."""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp
from sympy import Expr, Symbol

from derivata.checking.logic import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    Atom,
    Logic,
    Unsupported,
    conjuncts,
    definedness,
    product_signs,
    signed,
    substituted,
    symbols_in,
)
from derivata.checking.task import Task, linear_root
from derivata.model.definedness import BINDERS
from derivata.model.implicit import Implicit

_STEPS = (sp.Piecewise, sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.binomial)
_JUMPING = (*_STEPS, *BINDERS, Implicit)  # The least root jumps where a lower one appears.
_KINKED = (sp.Abs, sp.Min, sp.Max)
NOT_NUMBERS = (sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I, sp.AccumBounds)
SYMPY_FAILURES = (
    NotImplementedError,
    ValueError,
    TypeError,
    AttributeError,
    RecursionError,
    ArithmeticError,
)


@dataclass(frozen=True)
class Bounds:
    """The hypotheses that leave a symbol out, and the bounds that the others put on it."""

    others: tuple[Logic, ...]
    lower: tuple[Expr, ...]
    upper: tuple[Expr, ...]


def bounds_on(symbol: Symbol, task: Task) -> Bounds:
    others, lower, upper = [], [], []
    for hypothesis in task.hypotheses:
        if symbol not in symbols_in(hypothesis):
            others.append(hypothesis)
        elif isinstance(hypothesis, Atom) and (solved := linear_root(hypothesis.value, symbol)):
            slope = task.facts.signs_of(solved[0])
            side = product_signs(slope, hypothesis.signs) if len(slope) == 1 else NONZERO
            if 0 not in slope and side <= NONNEGATIVE:
                lower.append(solved[1])
            elif 0 not in slope and side <= NONPOSITIVE:
                upper.append(solved[1])
    return Bounds(tuple(others), tuple(dict.fromkeys(lower)), tuple(dict.fromkeys(upper)))


def fresh_symbol(stem: str, task: Task, *besides: Expr, **facts: bool) -> Symbol:
    """A symbol new to the task. Unlike a Dummy, it sorts the same way in every run."""
    statements = (*task.hypotheses, task.goal)
    taken = {symbol.name for logic in statements for symbol in symbols_in(logic)}
    taken |= {symbol.name for expression in besides for symbol in expression.atoms(Symbol)}
    name = f"{stem}'"
    while name in taken:
        name += "'"
    return Symbol(name, **(facts or {"real": True}))


def between(symbol: Symbol, lower: Iterable[Expr], upper: Iterable[Expr]) -> list[Logic]:
    """That the symbol lies strictly inside these ends. Infinite ends say nothing."""
    return [
        signed(symbol - end, side)
        for ends, side in ((lower, POSITIVE), (upper, NEGATIVE))
        for end in ends
        if not end.is_infinite
    ]


def smoothness(value: Expr, symbol: Symbol) -> tuple[Logic, ...]:
    """Conditions, inner ones first, under which the value is defined and smooth in the symbol."""
    if any(part.has(symbol) for part in value.atoms(*_JUMPING, *_KINKED)):
        return (FALSE,)
    needs: list[Logic] = []
    for need in definedness(value):
        if symbol not in symbols_in(need):
            needs.append(need)
        elif isinstance(need, Atom):
            needs.append(Atom(need.value, need.signs - {0}))
        else:  # A power with a symbolic exponent, or gamma: keep to the positive branch.
            strict = [p for p in need.parts if isinstance(p, Atom) and symbol in symbols_in(p)]
            strict = [p for p in strict if not p.value.has(sp.floor)]
            needs += [Atom(p.value, p.signs - {0}) for p in strict] or [FALSE]
    varying = [power for power in value.atoms(sp.Pow) if power.exp.has(symbol)]
    return conjuncts(*needs, *(signed(power.base, POSITIVE) for power in varying))


def established(task: Task, needs: Iterable[Logic]) -> Task | None:
    """The task with these added to its hypotheses, once each is proved from those before it."""
    proved = []
    for need in needs:
        if need not in task.hypotheses:
            if not task.holds(need):
                return None
            proved.append(need)
    return task.assuming(*proved) if proved else task


def value_at(value: Expr, symbol: Symbol, point: Expr, task: Task) -> Expr | None:
    """The value at a point, where it is provably defined there and continuous on its domain."""
    if any(part.has(symbol) for part in value.atoms(*_JUMPING)):
        return None
    at = {symbol: point}
    # 0**0 is defined, but a power whose exponent moves is not continuous there.
    bases = [signed(p.base, POSITIVE) for p in value.atoms(sp.Pow) if p.exp.has(symbol)]
    try:
        for need in conjuncts(*definedness(value), *bases):
            there = substituted(need, at)
            if there == FALSE or not task.facts.entails(there):
                return None
    except (Unsupported, TypeError, ValueError):
        return None
    result = value.xreplace(at)
    return None if result.has(*NOT_NUMBERS) else result
