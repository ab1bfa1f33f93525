"""An equation that follows from others: by putting them in, by rearranging, or as a root."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from derivata.sources.manuscript.rules.candidate import Form, Posed, pose
from derivata.sources.manuscript.rules.setting import Setting
from derivata.sources.manuscript.search.domain import PLUS_MINUS
from derivata.sources.manuscript.search.facts import Fact, Kind, Offer, Pairs, relation_of
from derivata.sources.manuscript.search.plans import Plan, plan_for
from derivata.sources.manuscript.search.slips import Edit
from derivata.sources.manuscript.search.trials import is_kinked, lanes_of, trial_of
from derivata.sources.manuscript.search.values import Evaluator, Points, agree, unknowns
from derivata.sources.manuscript.symbols.sides import Relation

EDIT_LANES = 12
_MOST_BOUNDS = 5


@dataclass
class Equality:
    """The two sides are equal wherever the facts hold, or the equation picks one of their roots."""

    setting: Setting
    offers: tuple[Offer, ...] = ()
    visits: int = 260
    edited_plans: int = 40

    def goal(self, relation: Relation) -> Pairs:
        return relation.pairs

    def plan(self, facts: Sequence[Fact], relation: Relation) -> Plan | None:
        if any(fact.sign != "=" for fact in facts):
            return None
        return self._plan(facts, relation)

    def _plan(self, facts: Sequence[Fact], relation: Relation) -> Plan | None:
        left, right = relation.left.unknowns, relation.right.unknowns
        wanted = left - right if len(left) < 3 else frozenset()
        return plan_for(facts, self.setting.domain.points(), wanted, kept=right)

    def seems(self, relation: Relation, plan: Plan) -> bool:
        pairs = self.goal(relation)
        held, failed, zero = lanes_of(pairs, "=", plan.points(self.setting.domain.points()))
        if not any(side == 0 for pair in pairs for side in pair) and plan.facts:
            held = held & ~zero  # Where both sides vanish, a wrong factor would go unseen.
        held, failed = np.sum(held * np.ones(32)), np.sum(failed * np.ones(32))
        return bool(held > 1 and (failed <= 0.1 * held or _has_branches(pairs, plan)))

    def form(self, relation: Relation, plan: Plan) -> Form | None:
        pairs, setting = self.goal(relation), self.setting
        trial = trial_of(pairs, "=", setting.domain, plan, setting.given)
        is_solved = all(each.is_linear for each in plan.constraints)
        if trial.always and is_solved:
            return self._forwards()
        if root := self._as_a_root(relation, plan):
            return root
        if trial.always:
            return self._forwards()
        symbols = relation.unknowns.union(*(fact.unknowns for fact in plan.ordered))
        bounds = [offer.fact for offer in setting.bounds if offer.fact.unknowns <= symbols]
        bounds = bounds[:_MOST_BOUNDS]
        for chosen in [*([each] for each in bounds), *([bounds] * (len(bounds) > 1))]:
            given = (*setting.given, *(each.relation for each in chosen))
            if trial_of(pairs, "=", setting.domain, plan, given).always:
                return self._forwards(*chosen)
        return None

    def _forwards(self, *bounds: Fact) -> Form:
        def posed(relation: Relation, plan: Plan) -> Posed:
            statement, given = relation_of(self.goal(relation), "="), [b.relation for b in bounds]
            return pose(statement, plan, self.setting, relation.conditions, given)

        return Form(posed, bounds)

    def _as_a_root(self, relation: Relation, plan: Plan) -> Form | None:
        """Of several roots the text may give one. It is then put into the equation."""
        setting = self.setting

        def reversed_plan(relation: Relation, plan: Plan, equation: Fact) -> Plan | None:
            own = Fact(relation.pairs, Kind.DEFINITION, conditions=relation.conditions)
            others = [fact for fact in plan.ordered if fact is not equation]
            return (
                self._plan([own, *others], relation) if len(own.pairs) == 1 or own.heads else None
            )

        for equation in (each for each in plan.ordered if each.kind is not Kind.ALIAS):
            other = reversed_plan(relation, plan, equation)
            if other is None or equation.kind is Kind.VALUE:
                continue
            trial = trial_of(equation.pairs, "=", setting.domain, other, setting.given)
            if trial.always:

                def posed(relation: Relation, plan: Plan, equation: Fact = equation) -> Posed:
                    solved = reversed_plan(relation, plan, equation)
                    if solved is None:
                        raise NotImplementedError
                    return pose(equation.relation, solved, setting, equation.conditions)

                return Form(posed, remarks=("It is one root. Others are not looked for.",))
        return None

    def proposed(self, relation: Relation, plan: Plan) -> Iterable[Edit] | None:
        return None

    def mended(self, left: Evaluator, right: Evaluator, points: Callable[[Points], Points]) -> Any:
        at = points(self.setting.domain.points(EDIT_LANES))
        return agreeing(left(at), right(at), 1e-8)


def agreeing(left: Any, right: Any, tolerance: float) -> Any:
    """Return the rows in which two values agree in several lanes, and not just by vanishing."""
    same = agree(left, right, tolerance)
    if np.ndim(left) and np.ndim(right):
        same = same & (np.abs(left) > 1e-9)
    return np.sum(np.atleast_2d(same), axis=-1) > 2


def _has_branches(pairs: Pairs, plan: Plan) -> bool:
    values = [side for pair in pairs for side in pair] + [a.value for a in plan.assignments]
    has_signs = any(each.name == PLUS_MINUS for value in values for each in unknowns(value))
    return has_signs or any(map(is_kinked, values + [each.left for each in plan.constraints]))
