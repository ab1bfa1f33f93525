"""Difference equations, given as {state: its value one step later}."""

from collections.abc import Mapping

import sympy as sp
from sympy import Expr, ImmutableMatrix, Symbol
from sympy.logic.boolalg import Boolean

from derivata.intake import exact
from derivata.model.patches import patched
from derivata.theory.dynamics import (
    characteristic_coefficients,
    determinant,
    equilibria,
    states_and_field,
)

__all__ = ["fixed_points", "jury_conditions", "jury_margins"]


@patched
def fixed_points(step: Mapping[Symbol, Expr]) -> list[dict[Symbol, Expr]]:
    """The points that the map leaves in place, as far as `equilibria` finds them."""
    states, images = states_and_field(step)
    return equilibria({state: image - state for state, image in zip(states, images, strict=True)})


@patched
def jury_conditions(matrix: ImmutableMatrix) -> Boolean:
    """The condition that every eigenvalue of a real matrix lies inside the unit circle."""
    return sp.And(*(margin > 0 for margin in jury_margins(matrix)))


@patched
def jury_margins(matrix: ImmutableMatrix) -> tuple[Expr, ...]:
    """Quantities that are all positive exactly when every eigenvalue is inside the unit circle.

    With p the characteristic polynomial, they are p(1), (-1)^n p(-1), and Jury's inner
    determinants by rising size. As stability is lost, the first vanishes if an eigenvalue reaches
    1, the second if one reaches -1, and the last if a complex pair reaches the circle.
    """
    coefficients = (sp.S.One, *characteristic_coefficients(exact(matrix)))
    order = len(coefficients) - 1
    margins = [
        sp.Add(*coefficients),
        sp.Add(*((-1) ** index * value for index, value in enumerate(coefficients))),
    ]
    for size in range(1 + order % 2, order, 2):
        # The sum's inner of size 1 is 1 + a_n, which the other margins keep positive if n = 2.
        signs = (-1,) if order == 2 else (1, -1)
        margins += [determinant(_inner(coefficients, size, sign)) for sign in signs]
    return tuple(margins)


def _inner(coefficients: tuple[Expr, ...], size: int, sign: int) -> ImmutableMatrix:
    """A triangular Toeplitz matrix of the first coefficients, ± a Hankel matrix of the last."""
    known = dict(enumerate(coefficients))
    corner = len(coefficients) - 1 + size - 1
    return ImmutableMatrix(
        size, size, lambda i, j: known.get(j - i, 0) + sign * known.get(corner - i - j, 0)
    )
