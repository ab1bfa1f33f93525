"""An inequality that is another one rearranged: the same boundary, and the same side of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from derivata.sources.manuscript.rules.candidate import Form, Posed, pose
from derivata.sources.manuscript.rules.solving import Equality
from derivata.sources.manuscript.search.domain import MANY, meeting
from derivata.sources.manuscript.search.facts import Fact, relation_of
from derivata.sources.manuscript.search.plans import Plan
from derivata.sources.manuscript.search.trials import lanes_of, positive_lanes
from derivata.sources.manuscript.symbols.sides import Relation

REVERSED = {"<": ">", ">": "<", r"\le": r"\ge", r"\ge": r"\le"}
_STRICT = {"<": "<", ">": ">", r"\le": "<", r"\ge": ">"}
_MOST_BOUNDS = 5


class Inequality(Equality):
    """A plan takes the premise as an equation, so its points lie on the boundary."""

    def plan(self, facts: Sequence[Fact], relation: Relation) -> Plan | None:
        return self._plan(facts, relation) if any(fact.sign != "=" for fact in facts) else None

    def form(self, relation: Relation, plan: Plan) -> Form | None:
        setting = self.setting
        premise = next(fact for fact in plan.facts if fact.sign != "=")
        inside = self._plan([fact for fact in plan.ordered if fact is not premise], relation)
        if inside is None:
            return None
        points = inside.points(setting.domain.points(MANY))
        holds, fails, _ = lanes_of(premise.pairs, premise.sign, points)
        held, failed, _ = lanes_of(relation.pairs, relation.sign, points)
        domain = meeting(setting.given, points) & positive_lanes(inside, points, setting.domain)
        symbols = inside.free(relation.unknowns | premise.unknowns) | relation.unknowns
        bounds = [
            offer.fact
            for offer in setting.bounds
            if offer.fact.unknowns <= symbols | premise.unknowns and offer.fact is not premise
        ][:_MOST_BOUNDS]
        for chosen in [[], *([each] for each in bounds), *([bounds] * (len(bounds) > 1))]:
            lanes = domain & meeting([each.relation for each in chosen], points)
            tells_apart = np.any(lanes & holds & held) and np.any(lanes & fails & failed)
            if tells_apart and not np.any(lanes & (holds & failed | fails & held)):
                return self._equivalence(premise, chosen)
        return None

    def _equivalence(self, premise: Fact, bounds: list[Fact]) -> Form:
        def posed(relation: Relation, boundary: Plan) -> Posed:
            plan = self._plan([fact for fact in boundary.ordered if fact is not premise], relation)
            if plan is None:
                raise NotImplementedError
            # What holds on the boundary itself is seldom meant, so both are taken as strict.
            first = replace(premise, sign=_STRICT[premise.sign]).relation
            second = relation_of(relation.pairs, _STRICT[relation.sign])
            conditions = premise.conditions + relation.conditions
            given = [each.relation for each in bounds]
            return pose(
                sp.Equivalent(first, second, evaluate=False), plan, self.setting, conditions, given
            )

        return Form(posed, tuple(bounds), "inequality")
