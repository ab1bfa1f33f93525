"""The next-generation matrix (van den Driessche and Watmough, Math. Biosci. 180, 2002)."""

from collections.abc import Sequence

import sympy as sp
from sympy import Expr, ImmutableMatrix, Symbol

from derivata.errors import InputError
from derivata.intake import caller
from derivata.model.patches import patched
from derivata.theory.algebraic import vanishes
from derivata.theory.arguments import by_symbol, expression, listed, symbols
from derivata.theory.dynamics import Point, Rates, determinant, jacobian
from derivata.theory.elimination import solutions
from derivata.theory.factoring import factored

__all__ = ["next_generation"]


@patched
def next_generation(
    rates: Rates, infected: Sequence[Symbol], infections: Sequence[Expr], at: Point | None = None
) -> ImmutableMatrix:
    """Return F V^-1, whose spectral radius is R_0, at the infection-free rest or at `at`.

    `infections` holds, for each infected state, the part of its rate that is new infection.
    """
    rates, infected = by_symbol(rates, "the model"), symbols(infected, "the infected states")
    infections = [expression(each, "an infection") for each in listed(infections, "infections")]
    given = {} if at is None else by_symbol(at, "`at`") | dict.fromkeys(infected, sp.S.Zero)
    rest = given or infection_free_rest(rates, infected, infections)
    new, moves = transmission_and_transition(rates, infected, infections, rest)
    return factored(new * moves.adjugate(method="laplace") / determinant(moves))


def infection_free_rest(
    rates: Rates, infected: Sequence[Symbol], infections: Sequence[Expr]
) -> dict[Symbol, Expr]:
    """Return the one rest point without infection at which there are hosts to infect.

    A state that can rest anywhere, as in an epidemic without births, maps to itself.
    """
    _check_lists(rates, infected, infections)
    none = dict.fromkeys(infected, sp.S.Zero)
    others = [state for state in rates if state not in infected]
    residuals = [rates[state].xreplace(none) for state in others]
    slopes = ImmutableMatrix(infections).jacobian(infected)
    found = []
    if not sp.Tuple(*residuals).has(sp.nan, sp.zoo):
        found = [none | point for point in solutions(residuals, others)]
    defined = [point for point in found if not slopes.xreplace(point).has(sp.nan, sp.zoo)]
    # A vector or a host that is absent leaves a gap in the chain of infection.
    counts = [sum(not vanishes(slope) for slope in slopes.xreplace(point)) for point in defined]
    fullest = [point for point, count in zip(defined, counts, strict=True) if count == max(counts)]
    if len(fullest) != 1:
        shown = "; ".join(str({x: point[x] for x in others}) for point in fullest)
        cause = f"several: {shown}" if fullest else "none"
        raise InputError(f"one infection-free rest is needed, and the model has {cause}", caller())
    return fullest[0]


def transmission_and_transition(
    rates: Rates, infected: Sequence[Symbol], infections: Sequence[Expr], rest: Point
) -> tuple[ImmutableMatrix, ImmutableMatrix]:
    """Return F and V at a rest point. The infected states' Jacobian there is F - V."""
    _check_lists(rates, infected, infections)
    for state, infection in zip(infected, infections, strict=True):
        if not all(vanishes(each.xreplace(rest)) for each in (rates[state], infection)):
            raise InputError(f"{state} is fed even when no one is infected", caller())
    new = jacobian(dict(zip(infected, infections, strict=True)), rest)
    moves = factored(new - jacobian({state: rates[state] for state in infected}, rest))
    if vanishes(determinant(moves)):
        raise InputError("the infected never leave: V has no inverse", caller())
    return factored(new), moves


def _check_lists(rates: Rates, infected: Sequence[Symbol], infections: Sequence[Expr]) -> None:
    if not infected or not set(symbols(infected, "the infected states")) <= rates.keys():
        raise InputError("the infected states must be states of the model", caller())
    if len(infected) != len(infections):
        raise InputError(
            f"{len(infected)} infected states have {len(infections)} rates of new infection: "
            "give one for each, which may be 0",
            caller(),
        )
