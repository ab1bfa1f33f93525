"""Solutions of differential equations and of recursions, with their initial values."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy as sp
from sympy import Basic, Expr

from derivata.model.functions import Unspecified
from derivata.sources.manuscript.rules.candidate import Form
from derivata.sources.manuscript.rules.setting import Rate, Setting, derived
from derivata.sources.manuscript.rules.solving import EDIT_LANES, Equality, agreeing
from derivata.sources.manuscript.search.facts import Fact, Offer, Pairs
from derivata.sources.manuscript.search.plans import Plan
from derivata.sources.manuscript.search.values import Evaluator, Points, compiled, in_order
from derivata.sources.manuscript.symbols.names import TIMES, at_time, step_of, time_of
from derivata.sources.manuscript.symbols.sides import Relation

_STEP = 1e-5


@dataclass
class Solution(Equality):
    """The right side, as a function of `time`, obeys a rate and starts where it should."""

    state: Basic = sp.S.Zero
    change: Expr = sp.S.Zero
    time: Basic = sp.S.Zero
    discrete: bool = False
    start: Expr | None = None
    first: int = 0  # The time at which the formula must give the start.

    def goal(self, relation: Relation) -> Pairs:
        value, time = relation.right.value, self.time
        moved = value.xreplace({time: time + 1}) - value if self.discrete else value.diff(time)
        pairs = [(moved, self.change.xreplace({self.state: value}))]
        if self.start is not None:
            pairs.append((value.xreplace({time: sp.Integer(self.first)}), self.start))
        return tuple(pairs)

    def form(self, relation: Relation, plan: Plan) -> Form | None:
        form = super().form(relation, plan)
        remarks = ("No initial value was found, so only its rate is checked.",)
        return form and replace(form, rule="solution", remarks=remarks * (self.start is None))

    def _as_a_root(self, relation: Relation, plan: Plan) -> None:
        return None

    def mended(self, left: Evaluator, right: Evaluator, points: Callable[[Points], Points]) -> Any:
        at = points(self.setting.domain.points(EDIT_LANES))

        def after(step: float) -> Any:
            return right(at.having({self.time: at[self.time] + step}))

        value = after(0)
        moved = after(1) - value if self.discrete else (after(_STEP) - after(-_STEP)) / (2 * _STEP)
        rows = agreeing(moved, compiled(self.change)(at.having({self.state: value})), 1e-6)
        if self.start is not None:
            begun = right(at.having({self.time: np.float64(self.first)}))
            rows = rows & agreeing(begun + 1, compiled(self.start)(at) + 1, 1e-8)
        return rows


def comparisons(setting: Setting) -> Iterator[Solution]:
    """Yield one for each recent rate of the state that the result gives as a function of time."""
    head, relation = setting.head, setting.relation
    if head is None or not head.is_Symbol or len(relation.pairs) > 1:
        return
    step = step_of(head.name)
    bare = at_time(head.name, "") if step else head.name
    times = [s for s in in_order(relation.right.unknowns) if s.name in (*TIMES, time_of(head.name))]
    rates = [rate for rate in setting.rates if _timeless(rate.state.name) == bare]
    for rate in rates[:3] if times and not (step and step[1] > 1) else ():
        value, used = setting.expanded(rate.change, [rate.state])
        if rate.state in relation.right.unknowns:
            continue
        start, stated = _start(rate, bare, setting)
        fact = derived(
            [(head, relation.right.value)], "solution", "", rate.offer.fact, *used, *stated
        )
        offer = Offer(fact, rate.offer.cost / 2, cited=rate.offer.cited, vouched=_solves(setting))
        change = value.xreplace({setting.table.signless(rate.time): times[0]})
        first = -step[1] if step else 0
        yield Solution(
            setting, (offer,), 60, 10, rate.state, change, times[0], rate.discrete, start, first
        )


def _solves(setting: Setting) -> bool:
    return setting.words.mention("solution|solv|integra|iterat|in general|explicit|closed")


def _timeless(name: str) -> str:
    return at_time(name, "") if step_of(name) else name


def _start(rate: Rate, name: str, setting: Setting) -> tuple[Expr | None, tuple[Fact, ...]]:
    """Return N_0 or N(0) if the result has it, or else the value that the text gives one."""

    def is_initial(each: Basic) -> bool:
        if isinstance(each, Unspecified):
            return bool(each.base == name and each.args == (0,) and not each.orders)
        return bool(each.is_Symbol and each.name in (at_time(name, "0"), f"{name[:-1]}0}}"))

    for each in in_order(setting.relation.right.unknowns):
        if is_initial(each):
            return each, ()
    for offer in setting.printed:
        if offer.affirmed and offer.fact.heads and is_initial(offer.fact.left) and offer.cost < 1:
            return offer.fact.right, (offer.fact,)
    return None, ()
