"""How long to stay in a patch (Charnov, Theor. Popul. Biol. 9, 1976).

Patch types are given as {residence time: the gain in that time}.
"""

from collections.abc import Mapping, Sequence

import sympy as sp
from sympy import Expr, Symbol

from derivata.errors import InputError
from derivata.intake import exact
from derivata.model.patches import patched
from derivata.theory.arguments import listed
from derivata.theory.dynamics import states_and_field

__all__ = ["marginal_value_conditions", "patch_intake_rate"]


@patched
def patch_intake_rate(
    gains: Mapping[Symbol, Expr],
    travel_time: Expr,
    *,
    visits: Sequence[Expr] | None = None,
    travel_cost: Expr = sp.S.Zero,
) -> Expr:
    """The long-term rate: the mean net gain of one journey over its mean duration.

    `visits` holds the chance that a journey ends in a visit to each type. By default the types
    are equally common, and every patch is entered.
    """
    times, amounts = states_and_field(gains)
    equal = [sp.Rational(1, len(times))] * len(times)
    chances = exact(equal if visits is None else listed(visits, "visits"))
    if len(chances) != len(times):
        raise InputError(f"{len(times)} patch types have {len(chances)} chances of a visit")
    return (chances.dot(amounts) - exact(travel_cost)) / (exact(travel_time) + chances.dot(times))


@patched
def marginal_value_conditions(gains: Mapping[Symbol, Expr], rate: Expr) -> dict[Symbol, sp.Eq]:
    """For each residence time, the equation: marginal gain = long-term `rate`.

    Every positive optimal time satisfies its equation. For concave gains, a solution of all of
    them is optimal.
    """
    times, amounts = states_and_field(gains)
    for time, amount in zip(times, amounts, strict=True):
        if amount.free_symbols & set(times) != {time}:
            raise InputError(f"the gain {amount} must depend on {time}, and on no other patch time")
    return {
        time: sp.Eq(amount.diff(time), exact(rate), evaluate=False)
        for time, amount in zip(times, amounts, strict=True)
    }
