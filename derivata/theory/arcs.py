"""What can be integrated in closed form on an arc, along which the controls are fixed."""

from collections.abc import Mapping

import sympy as sp
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from derivata.errors import InputError
from derivata.intake import exact
from derivata.model.patches import patched
from derivata.theory.dynamics import states_and_field

__all__ = ["first_integral", "linear_arc"]


@patched
def linear_arc(
    rates: Mapping[Symbol, Expr],
    start: Mapping[Symbol, Expr],
    time: Symbol,
    *,
    since: Expr = sp.S.Zero,
) -> dict[Symbol, Expr]:
    """Each state as a function of `time`, given its value `start` at the time `since`.

    There must be an order in which each rate is affine in its own state and holds no later one,
    as is usual on a bang arc. An integral of an unspecified function is left standing.
    """
    for state in set(rates) - set(start):
        raise InputError(f"{state} has no starting value")
    solved: dict[Symbol, Expr] = {}
    while waiting := [state for state in rates if state not in solved]:
        for state in waiting:
            rate = sp.expand(exact(rates[state]).subs(solved))
            slope, source = rate.diff(state), rate.subs(state, 0)
            if not sp.Tuple(slope, source).has(*waiting):
                growth = sp.exp(_integral(slope, time, since))
                gained = _integral(source / growth, time, since)
                solved[state] = (exact(start[state]) + gained) * growth
                break
        else:
            names = ", ".join(map(str, waiting))
            raise InputError(f"the equations for {names} are coupled, or not linear")
    return {state: solved[state] for state in rates}


@patched
def first_integral(rates: Mapping[Symbol, Expr]) -> Expr:
    """A function that is constant along the solutions of a planar system.

    Each rate must be a function of one state times a function of the other, as in the model of
    Lotka and Volterra.
    """
    states, field = states_and_field(rates)
    if len(states) != 2:
        raise InputError(f"separating the variables needs two states, and there are {len(states)}")
    for state, rate in zip(states, field, strict=True):
        if sp.expand(rate) == 0:
            return state
    x, y = states
    of_x, of_y = (sp.separatevars(sp.factor(rate), symbols=states, dict=True) for rate in field)
    if not of_x or not of_y:
        raise InputError(f"the rates are not products of a function of {x} and one of {y}")
    along_x = of_y["coeff"] * of_y[x] / of_x[x]
    along_y = of_x["coeff"] * of_x[y] / of_y[y]
    return sp.integrate(sp.expand(along_x), x) - sp.integrate(sp.expand(along_y), y)


def _integral(rate: Expr, time: Symbol, since: Expr) -> Expr:
    constant, varying = sp.factor_terms(rate).as_independent(time, as_Add=False)
    if not rate.has(time):
        return rate * (time - exact(since))
    taken = {symbol.name for symbol in sp.Tuple(rate, exact(since)).atoms(Symbol)}
    names = (f"s_{{{index}}}" if index else "s" for index in range(len(taken) + 1))
    earlier = Symbol(next(name for name in names if name not in taken), real=True)
    integral = sp.Integral(varying.subs(time, earlier), (earlier, exact(since), time))
    return constant * (integral if varying.atoms(AppliedUndef) else integral.doit())
