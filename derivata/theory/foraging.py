"""Optimal foraging: diets of any number of prey, and distributions over any number of patches."""

from collections.abc import Sequence
from itertools import pairwise

import sympy as sp
from sympy import Expr, Symbol

from derivata.errors import InputError
from derivata.intake import caller
from derivata.model.patches import patched
from derivata.theory.arguments import expression, listed
from derivata.theory.solving import factored, unique_root, unique_solution

__all__ = [
    "diet_rule",
    "equal_payoff_shares",
    "ideal_free_distribution",
    "intake_rate",
    "occupation_thresholds",
]


@patched
def intake_rate(
    energies: Sequence[Expr],
    handling_times: Sequence[Expr],
    encounter_rates: Sequence[Expr],
    preferences: Sequence[Expr],
) -> Expr:
    """Energy per unit time, if each prey that is met is attacked with its preference."""
    prey = _rows("prey", energies, handling_times, encounter_rates, preferences)
    gain = sum(energy * met * attacked for energy, _, met, attacked in prey)
    return gain / (1 + sum(handling * met * attacked for _, handling, met, attacked in prey))


@patched
def diet_rule(
    energies: Sequence[Expr], handling_times: Sequence[Expr], encounter_rates: Sequence[Expr]
) -> tuple[Expr, ...]:
    """The preferences, each 0 or 1, that maximise `intake_rate`. The prey may be in any order.

    A prey is taken if its energy per handling time exceeds the intake from all better prey.
    """
    prey = _rows("prey", energies, handling_times, encounter_rates)
    if any(handling.is_negative or met.is_negative for _, handling, met in prey):
        raise InputError("handling times and encounter rates cannot be negative", caller())
    preferences = []
    for energy, handling, _ in prey:
        forgone = sum(met * sp.Max(0, e * handling - energy * h) for e, h, met in prey)
        preferences.append(sp.Piecewise((1, forgone < energy), (0, True)))
    return tuple(preferences)


@patched
def equal_payoff_shares(payoffs: Sequence[Expr], shares: Sequence[Symbol]) -> tuple[Expr, ...]:
    """The shares of the population, summing to 1, at which all patches pay the same."""
    values = [payoff for payoff, _ in _rows("patch", payoffs, shares)]
    equations = [sum(shares) - 1, *(first - second for first, second in pairwise(values))]
    return tuple(unique_solution(equations, shares).values())


@patched
def occupation_thresholds(
    payoffs: Sequence[Expr], shares: Sequence[Symbol], total: Symbol
) -> tuple[Expr, ...]:
    """The population sizes above which the second, third, ... patch is used.

    Each payoff falls with the number in its own patch, `share * total`. The patches are listed by
    their payoff when empty, best first.
    """
    patches = _rows("patch", payoffs, shares)
    for payoff, share in patches:
        if payoff.free_symbols & set(shares) != {share} or not payoff.has(total):
            raise InputError(
                f"{payoff} must depend on {total} and on no share but {share}", caller()
            )
    when_empty = [payoff.subs(share, 0) for payoff, share in patches]
    if any(payoff.has(sp.zoo, sp.nan) for payoff in when_empty):
        raise InputError("a patch has no payoff when empty: use equal_payoff_shares", caller())
    if any((first - second).is_negative for first, second in pairwise(when_empty)):
        raise InputError("list the patches by their payoff when empty, best first", caller())
    number = sp.Dummy("number", nonnegative=True)
    crowded = [payoff.subs(share, number / total) for payoff, share in patches]
    for (payoff, _), by_number in zip(patches, crowded, strict=True):
        if factored(by_number).has(total) or factored(by_number.diff(number)).is_nonnegative:
            raise InputError(f"{payoff} must fall with the number in its patch alone", caller())
    return tuple(
        sum(unique_root(better - when_empty[rank], number) for better in crowded[:rank])
        for rank in range(1, len(patches))
    )


@patched
def ideal_free_distribution(
    payoffs: Sequence[Expr], shares: Sequence[Symbol], total: Symbol
) -> tuple[Expr, ...]:
    """Each patch's share at every population size, for patches as in `occupation_thresholds`."""
    limits = [total <= threshold for threshold in occupation_thresholds(payoffs, shares, total)]
    count = len(shares)
    stages = [
        (*equal_payoff_shares(payoffs[:used], shares[:used]), *[0] * (count - used))
        for used in range(1, count + 1)
    ]
    return tuple(
        sp.Piecewise(*zip(by_stage, [*limits, True], strict=True))
        for by_stage in zip(*stages, strict=True)
    )


def _rows(kind: str, *columns: Sequence[Expr]) -> list[tuple[Expr, ...]]:
    lists = [listed(column, f"the values for each {kind}") for column in columns]
    lengths = [len(column) for column in lists]
    if len(set(lengths)) != 1 or not lengths[0]:
        raise InputError(
            f"each list needs one entry a {kind}, but their lengths are {lengths}", caller()
        )
    return [tuple(expression(x, "an entry") for x in row) for row in zip(*lists, strict=True)]
