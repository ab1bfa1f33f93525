"""Whether the cycles born at a Hopf point attract, as an exact expression."""

from functools import cache
from itertools import product

import sympy as sp
from sympy import Expr, ImmutableMatrix, Symbol

from derivata.errors import InputError
from derivata.model.patches import patched
from derivata.theory.arguments import by_symbol
from derivata.theory.dynamics import (
    Point,
    Rates,
    characteristic_coefficients,
    hurwitz_minors,
    jacobian,
    states_and_field,
)
from derivata.theory.factoring import factored

__all__ = ["first_lyapunov_coefficient"]


@patched
def first_lyapunov_coefficient(rates: Rates, at: Point) -> Expr:
    """l_1 at a Hopf point: negative if it is supercritical, and positive if subcritical.

    `at` gives the equilibrium and the critical value of a parameter, and its values may use one
    another. The formula is Kuznetsov's (Elements of Applied Bifurcation Theory, chapter 5), with
    an eigenvector of length one.
    """
    states, field = states_and_field(rates)
    point = _resolved(at)

    def there(matrix: ImmutableMatrix) -> ImmutableMatrix:
        return matrix.xreplace(point).applyfunc(factored)

    if any(rate != 0 and sp.simplify(rate) != 0 for rate in there(field)):
        raise InputError("`at` is not an equilibrium: the rates do not simplify to zero there")
    linear = there(jacobian(rates))
    frequency_squared = _frequency_squared(linear)
    # z stands for iω, so that conjugation is z -> -z and everything stays a rational function.
    z = sp.Dummy("z")

    def reduced(value: Expr) -> Expr:
        parts = sp.fraction(factored(value))
        top, bottom = (_linear_in(part, z, -frequency_squared) for part in parts)
        return factored(top / bottom)

    @cache
    def partials(by: tuple[int, ...]) -> ImmutableMatrix:
        return partials(by[:-1]).applyfunc(lambda rate: rate.diff(states[by[-1]])) if by else field

    @cache
    def partials_there(by: tuple[int, ...]) -> ImmutableMatrix:
        return there(partials(by))

    def derivative(*directions: ImmutableMatrix) -> ImmutableMatrix:
        total = ImmutableMatrix.zeros(len(states), 1)
        for by in product(range(len(states)), repeat=len(directions)):
            weight = sp.Mul(*(along[index] for along, index in zip(directions, by, strict=True)))
            total += weight * partials_there(tuple(sorted(by)))
        return total.applyfunc(reduced)

    def response(rate: Expr, forcing: ImmutableMatrix) -> ImmutableMatrix:
        shifted = rate * sp.eye(len(states)) - linear
        return (shifted.adjugate() * forcing / shifted.det(method="berkowitz")).applyfunc(reduced)

    # At a simple eigenvalue the adjugate is a multiple of the projection on its eigenvector.
    adjugate = (z * sp.eye(len(states)) - linear).adjugate().applyfunc(reduced)
    row = next(i for i in range(len(states)) if sp.simplify(adjugate[i, i]) != 0)
    mode = adjugate[:, row]
    conjugate = mode.xreplace({z: -z})
    resonant = (
        derivative(mode, mode, conjugate)
        + 2 * derivative(mode, response(sp.S.Zero, derivative(mode, conjugate)))
        + derivative(conjugate, response(2 * z, derivative(mode, mode)))
    )
    scale = adjugate.trace() * mode[row] * mode.dot(conjugate)
    coefficient = reduced(adjugate[row, :].dot(resonant) / scale)
    real_part = reduced((coefficient + coefficient.xreplace({z: -z})) / 2)
    return real_part / (2 * sp.sqrt(frequency_squared))


def _resolved(at: Point) -> dict[Symbol, Expr]:
    point = by_symbol(at, "`at`")
    for _ in at:
        point = {symbol: value.subs(point, simultaneous=True) for symbol, value in point.items()}
    return point


def _frequency_squared(linear: ImmutableMatrix) -> Expr:
    coefficients = characteristic_coefficients(linear)
    *_, lowest, lower, critical = map(sp.simplify, [1, 1, 1, *hurwitz_minors(coefficients)])
    if critical != 0:
        raise InputError(
            "`at` is not a Hopf point: no two eigenvalues sum to zero there. "
            "Give the critical value of a parameter as well as the equilibrium"
        )
    squared = sp.factor(coefficients[-1] * lowest / lower)
    if lower == 0 or squared.is_nonpositive:
        raise InputError("`at` is not a Hopf point: it needs one pair ±iω, and no zero eigenvalue")
    return squared


def _linear_in(polynomial: Expr, z: Symbol, square: Expr) -> Expr:
    terms = sp.Poly(polynomial, z).terms()
    return sp.Add(
        *(factor * square ** (power // 2) * z ** (power % 2) for (power,), factor in terms)
    )
