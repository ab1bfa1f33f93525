"""Expansions of an expression in small or large quantities."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Dummy, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.intake import exact
from derivata.model.operators import NoClosedForm
from derivata.model.patches import patched
from derivata.theory.arguments import symbol
from derivata.theory.factoring import factored
from derivata.theory.power_series import LOG, NotReal, expanded

__all__ = ["expansion", "series"]

_SMALL = Dummy("t", dummy_index=6004, positive=True)


@dataclass(frozen=True)
class Expansion:
    """The terms by their order, and what the expansion needs of the other symbols."""

    terms: dict[Expr, Expr]
    conditions: tuple[Boolean, ...]

    @property
    def value(self) -> Expr:
        """Return the sum of the terms."""
        return sp.Add(*self.terms.values())


@patched
def expansion(
    expression: Expr, *, small: Sequence[Symbol] = (), large: Sequence[Symbol] = (), order: int
) -> Expansion:
    """Return the terms below an order, as the small symbols and 1/large tend to 0 in proportion.

    A term such as s m or s/N has order 2. Raises `NoClosedForm` where no series is found.
    """
    small, large = (
        [symbol(s, "a small or large quantity") for s in each] for each in (small, large)
    )
    scaled = {**{s: s * _SMALL for s in small}, **{n: n / _SMALL for n in large}}
    found, conditions = expanded(exact(expression).xreplace(scaled), _SMALL, sp.S(order))
    terms = {p: each.xreplace({LOG: sp.S.Zero}) for p, each in found.terms.items() if p < order}
    return Expansion(terms, conditions)


@patched
def series(expression: Expr, variable: Symbol, point: Expr, order: int) -> Expr:
    """Return the terms below an order in `variable - point`, or at infinity in 1/variable.

    Raises `NoClosedForm` where no series is found, or it differs between the two sides.
    """
    expression, point = exact(expression), exact(point)
    variable = symbol(variable, "the variable")
    if point.has(variable):
        raise NoClosedForm("the point of a series cannot depend on its variable")
    if point.is_infinite:
        return _one_sided(
            expression, variable, sp.sign(point) / _SMALL, sp.sign(point) / variable, order
        )
    found = []
    for side in (1,) if (variable - point).is_nonnegative else (1, -1):
        try:
            gap = side * (variable - point)
            found.append(_one_sided(expression, variable, point + side * _SMALL, gap, order))
        except NotReal:
            continue
    if not found:
        raise NotReal("it has no real value near the point of the series")
    if factored(found[0] - found[-1]) != 0:
        raise NoClosedForm("the series differs between the two sides of its point")
    return found[0]


def _one_sided(expression: Expr, variable: Symbol, path: Expr, gap: Expr, order: int) -> Expr:
    found, _ = expanded(expression.xreplace({variable: path}), _SMALL, sp.S(order))
    terms = (each * gap**power for power, each in found.terms.items() if power < order)
    return sp.Add(*terms).xreplace({LOG: sp.log(gap)})
