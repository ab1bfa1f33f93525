"""Adaptive dynamics of one trait. `fitness` is that of a rare `mutant` among `resident`s."""

from collections.abc import Mapping

import sympy as sp
from sympy import Expr, Symbol

from derivata.errors import InputError
from derivata.intake import caller, exact
from derivata.model.patches import patched
from derivata.theory.arguments import by_symbol, expression, symbol
from derivata.theory.factoring import coefficients, factored, factors_of
from derivata.theory.polynomial_roots import quadratic_root
from derivata.theory.solving import only, roots, unique_root, unique_solution

__all__ = [
    "convergence_test",
    "eliminate_fast",
    "ess_test",
    "fast_equilibrium",
    "invasion_advantage",
    "selection_gradient",
    "singular_strategy",
]


@patched
def fast_equilibrium(rate: Expr, variable: Symbol) -> Expr:
    """Where a fast variable settles: the one root of its rate that is not known to repel.

    Declare a density positive, to leave out extinction. Whether the root exists and attracts can
    depend on the parameters, and is for a claim to say.
    """
    rate = exact(rate)
    candidates = roots(rate, variable)
    repelling = _repelling_roots(rate, variable)
    slope = rate.diff(variable)
    attracting = [
        root
        for root in candidates
        if root not in repelling and not slope.xreplace({variable: root}).is_positive
    ]
    return only(attracting, f"equilibrium of {variable} that may attract")


@patched
def eliminate_fast(value: Expr, rates: Mapping[Symbol, Expr]) -> Expr:
    """The value with each fast variable at its equilibrium."""
    rates = by_symbol(rates, "the fast rates")
    if any(rate.free_symbols & (set(rates) - {variable}) for variable, rate in rates.items()):
        settled = unique_solution(list(rates.values()), list(rates))
    else:
        settled = {variable: fast_equilibrium(rate, variable) for variable, rate in rates.items()}
    return exact(value).subs(settled)


@patched
def selection_gradient(fitness: Expr, mutant: Symbol, resident: Symbol) -> Expr:
    """The slope of fitness in the mutant's trait, at the resident's. The trait moves up it."""
    return _checked(fitness, mutant, resident).diff(mutant).subs(mutant, resident)


@patched
def singular_strategy(fitness: Expr, mutant: Symbol, resident: Symbol) -> Expr:
    """The one trait at which the selection gradient can vanish."""
    return unique_root(selection_gradient(fitness, mutant, resident), resident)


@patched
def ess_test(fitness: Expr, mutant: Symbol, resident: Symbol, singular: Expr) -> Expr:
    """Negative if no nearby mutant invades the singular strategy, positive if all do.

    Where it is zero, as when fitness is linear in the mutant's trait, `invasion_advantage` decides.
    """
    curvature = _checked(fitness, mutant, resident).diff(mutant).diff(mutant)
    return curvature.subs(mutant, resident).subs(
        resident, expression(singular, "the singular strategy")
    )


@patched
def convergence_test(fitness: Expr, mutant: Symbol, resident: Symbol, singular: Expr) -> Expr:
    """Negative if nearby residents evolve towards the singular strategy, positive if away."""
    return (
        selection_gradient(fitness, mutant, resident)
        .diff(resident)
        .subs(resident, expression(singular, "the singular strategy"))
    )


@patched
def invasion_advantage(fitness: Expr, mutant: Symbol, resident: Symbol, strategy: Expr) -> Expr:
    """How much better `strategy` does among the residents than they do themselves.

    An ESS against which all mutants do equally well needs this positive for other residents.
    """
    fitness = _checked(fitness, mutant, resident)
    return fitness.subs(mutant, expression(strategy, "the strategy")) - fitness.subs(
        mutant, resident
    )


def _checked(fitness: Expr, mutant: Symbol, resident: Symbol) -> Expr:
    fitness = expression(fitness, "the fitness")
    if symbol(mutant, "the mutant's trait") == symbol(resident, "the resident's trait"):
        raise InputError("the mutant's trait and the resident's need different symbols", caller())
    if not fitness.has(mutant):
        raise InputError(f"the fitness does not depend on the mutant's trait {mutant}", caller())
    return fitness


def _repelling_roots(rate: Expr, variable: Symbol) -> list[Expr]:
    """A quadratic factor rises at one root and falls at the other; the rest may fix the sign."""
    found = []
    for factor, power in factors_of(rate):
        terms = coefficients(factor, variable) if power == 1 else []
        if len(terms) == 3:
            sign = sp.sign(factored(rate / factor))
            if sign.is_Integer:
                found.append(quadratic_root(terms[0], terms[1], terms[2], int(sign)))
    return found
