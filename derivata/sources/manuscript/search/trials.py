"""Trying a relation at the points of a plan, to tell what holds from what does not."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from sympy import Basic
from sympy.logic.boolalg import Boolean

from derivata.model.definedness import BINDERS
from derivata.sources.manuscript.search.domain import FEW, MANY, Domain, meeting
from derivata.sources.manuscript.search.facts import Fact, Kind, Pairs
from derivata.sources.manuscript.search.plans import Plan, plan_for
from derivata.sources.manuscript.search.values import (
    Points,
    agree,
    tolerance_of,
    unknowns,
    value_at,
)

_ORDERS = {"<": (-1,), r"\le": (-1, 0), ">": (1,), r"\ge": (0, 1), r"\ne": (-1, 1), "=": (0,)}


@dataclass(frozen=True)
class Trial:
    """At how many points a relation held and failed. Both are 0 if it could not be evaluated."""

    held: int = 0
    failed: int = 0
    vanishes: bool = False  # Both sides are zero, so a wrong factor would go unseen.

    @property
    def always(self) -> bool:
        return self.held > 0 and not self.failed

    @property
    def partly(self) -> bool:
        return self.held > 1 and self.failed > 0


def lanes_of(pairs: Pairs, sign: str, points: Points) -> tuple[Any, Any, Any]:
    """Return the lanes in which it holds, in which it clearly fails, and in which all is zero."""
    held: Any = np.True_
    failed, zero, valid = ~held, held, held
    with np.errstate(all="ignore"):
        for left, right in pairs:
            a, b = value_at(left, points), value_at(right, points)
            tolerance = max(tolerance_of(left), tolerance_of(right))
            same = agree(a, b, tolerance) | (a == b)
            right_way = np.isin(np.where(same, 0, np.sign(a - b)), _ORDERS[sign])
            held, zero = held & right_way, zero & agree(a, 0.0, tolerance)
            failed = failed | (~right_way & ~agree(a, b, min(1e-2, 1e4 * tolerance)))
            valid = valid & (np.isfinite(a) | left.is_number) & (np.isfinite(b) | right.is_number)
            valid = valid & ~np.isnan(a) & ~np.isnan(b)
    return held & valid, failed & valid, zero & valid


def trial_of(
    pairs: Pairs, sign: str, domain: Domain, plan: Plan | None = None, given: Sequence[Boolean] = ()
) -> Trial:
    """Try the relation where the plan's facts and the given conditions hold."""
    plan = plan or Plan((), ())
    parts = [part for each in given for part in sp.And.make_args(each)]
    if equations := [Fact((p.args,), Kind.RELATION) for p in parts if isinstance(p, sp.Eq)]:
        plan = plan_for([*plan.ordered, *equations], domain.points(), frozenset()) or plan
    limits = [part for part in parts if not isinstance(part, sp.Eq)]
    limits += domain.ties(frozenset().union(*(unknowns(side) for pair in pairs for side in pair)))
    values = [side for pair in pairs for side in pair]
    values += [each.value for each in plan.assignments] + [c.left for c in plan.constraints]
    # A relation that breaks only where a radicand changes sign needs more points to show it.
    is_smooth = sign == "=" and not any(map(is_kinked, values))
    is_costly = any(value.has(*BINDERS) for value in values)
    trial = Trial()
    for count in (FEW,) if is_costly else (FEW, MANY):
        points = plan.points(domain.points(count))
        held, failed, zero = np.broadcast_arrays(*lanes_of(pairs, sign, points), np.empty(count))[
            :3
        ]
        if not is_smooth:
            allowed = np.broadcast_to(meeting(limits, points), count) & positive_lanes(
                plan, points, domain
            )
            if np.any(allowed & (held | failed)) or (count == MANY and limits):
                held, failed = held & allowed, failed & allowed
        trial = Trial(int(held.sum()), int(failed.sum()), bool(held.any() and zero[held].all()))
        if (
            sign == "="
            and trial.failed <= 0.06 * trial.held
            and (is_smooth or trial.failed < 2 + 0.01 * trial.held)
        ):
            trial = Trial(trial.held, 0, trial.vanishes)  # Rounding spoils a point now and then.
        if is_smooth and trial.failed and not plan.constraints:
            return Trial(0, trial.failed)
        if (is_smooth and trial.held + trial.failed > 3) or (trial.failed > 8 and not trial.held):
            break
    return trial


def positive_lanes(plan: Plan, points: Points, domain: Domain) -> Any:
    """Return the lanes in which the solved symbols are positive, as they are taken to be."""
    lanes: Any = np.True_
    for unknown in solved_positive(plan, domain):
        lanes = lanes & (points[unknown] > 0)
    return lanes


def solved_positive(plan: Plan, domain: Domain) -> list[Basic]:
    """Return the symbols that are taken as positive, though the plan solves for them."""
    solved = [each.unknown for each in plan.constraints]
    solved += [each.unknown for each in plan.assignments if each.fact.kind is Kind.ALIAS]
    return [each for each in solved if domain.is_positive(each)]


@lru_cache(maxsize=4096)
def is_kinked(value: Basic) -> bool:
    """Whether a relation with it in can hold on one part of the domain and fail on another."""
    if value.has(sp.Abs, sp.Max, sp.Min, sp.Piecewise, sp.sign, sp.floor, sp.ceiling, sp.Limit):
        return True
    return any(p.exp.is_Rational and not p.exp.is_Integer for p in value.atoms(sp.Pow))
