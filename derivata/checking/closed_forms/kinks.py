"""Integrands with abs, min, max or cases: where to split the range, and which branch holds."""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr, Symbol

from derivata.checking.logic import (
    NONNEGATIVE,
    POSITIVE,
    Logic,
    definedness,
    from_sympy,
    in_order,
    negation,
    signed,
)
from derivata.checking.search.roots import closed_roots
from derivata.checking.search.sampling import looks_true
from derivata.checking.segments import established
from derivata.checking.task import Task, linear_root

_KINKED = (sp.Abs, sp.Min, sp.Max, sp.Piecewise)
MOST_TWELFTHS = 96  # Of pi, in an angle whose range is searched for kinks.


def on_its_branches(body: Expr, inside: Task) -> Expr:
    """The integrand, with each choice made that is the same throughout the range."""

    def is_throughout(guard: sp.Rel, claim: Logic) -> bool:
        needs = (*definedness(guard), claim)
        return looks_true(inside.hypotheses, claim) and established(inside, needs) is not None

    def branch(node: Expr) -> Expr:
        for guard, value in _branches(node):
            if is_throughout(guard, from_sympy(guard)):
                return value
            if isinstance(node, sp.Piecewise) and not is_throughout(
                guard, negation(from_sympy(guard))
            ):
                break
        return node

    return body.replace(lambda node: isinstance(node, _KINKED), branch)


def kink_between(body: Expr, symbol: Symbol, low: Expr, high: Expr, task: Task) -> Expr | None:
    guards = (guard for node in in_order(body.atoms(*_KINKED)) for guard, _ in _branches(node))
    for border in (relation for guard in guards for relation in in_order(guard.atoms(sp.Rel))):
        for kink in _zeros(border.lhs - border.rhs, symbol, low, high):
            gaps = [gap for gap in (kink - low, high - kink) if not gap.is_infinite]
            inside = (signed(gap, NONNEGATIVE) for gap in gaps)
            is_end = kink in (low, high) or any(
                task.holds(negation(signed(g, POSITIVE))) for g in gaps
            )
            if not is_end and established(task, (*definedness(kink), *inside)):
                return kink
    return None


def _zeros(border: Expr, symbol: Symbol, low: Expr, high: Expr) -> Iterator[Expr]:
    """Guesses at where a border is crossed. A range may be split anywhere, so none can harm."""
    if solved := linear_root(border, symbol):
        yield solved[1]
        return
    for factor in sp.Mul.make_args(border):
        yield from closed_roots(factor, symbol)
    for call in in_order(border.atoms(sp.sin, sp.cos, sp.tan)):
        line = linear_root(call.args[0], symbol)
        ends = [call.args[0].xreplace({symbol: end}) * 12 / sp.pi for end in (low, high)]
        if line and all(end.is_comparable and abs(end) <= MOST_TWELFTHS for end in ends):
            for twelfths in range(int(min(ends)), int(max(ends)) + 1):
                place = line[1] + twelfths * sp.pi / (12 * line[0])
                if border.xreplace({symbol: place}).expand() == 0:
                    yield place


def _branches(node: Expr) -> Iterator[tuple[sp.Rel, Expr]]:
    if isinstance(node, sp.Piecewise):
        yield from ((guard, value) for value, guard in node.args)
    elif isinstance(node, sp.Abs):
        yield from ((sp.Ge(v, 0, evaluate=False), v) for v in (node.args[0], -node.args[0]))
    elif len(node.args) == 2:
        order = sp.Ge if isinstance(node, sp.Max) else sp.Le
        yield from ((order(a, b, evaluate=False), a) for a, b in (node.args, node.args[::-1]))
