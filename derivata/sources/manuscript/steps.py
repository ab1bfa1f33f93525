"""The search for what one result follows from, as it is printed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from sympy import Basic

from derivata.sources.manuscript import rules
from derivata.sources.manuscript.rules.candidate import Candidate, Comparison, Form
from derivata.sources.manuscript.rules.setting import Setting
from derivata.sources.manuscript.rules.solving import EDIT_LANES, Equality, agreeing
from derivata.sources.manuscript.search.edits import edits_of
from derivata.sources.manuscript.search.facts import Fact, Kind, Offer, Pairs
from derivata.sources.manuscript.search.plans import Plan
from derivata.sources.manuscript.search.premises import choices
from derivata.sources.manuscript.search.trials import lanes_of
from derivata.sources.manuscript.search.values import (
    agree,
    compiled,
    unknowns,
    value_at,
)
from derivata.sources.manuscript.symbols.names import is_equilibrium_name
from derivata.sources.manuscript.symbols.sides import Relation

_MOST_LONE = 4


@dataclass(frozen=True)
class Attempt:
    comparison: Comparison
    offers: tuple[Offer, ...]
    plan: Plan
    priority: float

    @property
    def cost(self) -> float:
        return sum(offer.cost * (0.3 if offer.is_default else 1) for offer in self.offers)


@dataclass
class Search:
    """Tries sets of premises by numbers. Those that fail are kept, to try edits against."""

    setting: Setting
    effort: float = 1.0
    failed: list[Attempt] = field(default_factory=list)
    # Those under which it holds on a part of the domain, or has the right boundary.
    in_part: list[Attempt] = field(default_factory=list)

    def candidate(self, comparisons: Iterable[Comparison] = ()) -> Candidate | None:
        """Return the likeliest explanation of the result as it is printed."""
        relation, best = self.setting.relation, None
        for comparison in comparisons or rules.comparisons(self.setting):
            if best and best.is_affirmed and best.cost < 2:
                break
            goal = comparison.goal(relation)
            offers = rules.offers(self.setting, comparison)
            settled: list[frozenset[Fact]] = []
            visits = round(comparison.visits * self.effort)
            for choice in choices(goal, offers, _essential(goal, self.setting), visits):
                if best and best.is_affirmed and choice.priority > best.cost + 0.6:
                    break
                facts = {offer.fact for offer in choice.completed}
                if any(known <= facts for known in settled):
                    continue
                for chosen in dict.fromkeys([choice.completed, choice.chosen]):
                    plan = comparison.plan([offer.fact for offer in chosen], relation)
                    if plan is None or not _has_values(goal, plan, self.setting):
                        continue
                    attempt = Attempt(comparison, chosen, plan, choice.priority)
                    if not comparison.seems(relation, plan):
                        is_likely = choice.lone <= _MOST_LONE or len(choice.chosen) < 2
                        if is_likely and all(offer.affirmed for offer in chosen):
                            self.failed.append(attempt)
                        if choice.is_closed and plan.constraints:
                            continue  # A definition in force may be at odds with an equation.
                        break
                    attempt = self.fewest(attempt, relation)
                    settled.append(attempt.plan.facts)
                    if self._narrows(attempt.plan, relation):
                        break
                    if found := self.settled_by(attempt, relation):
                        best = min(best or found[0], found[0], key=_rank)
                    elif all(offer.affirmed for offer in attempt.offers) and attempt.cost < 3:
                        self.in_part.append(attempt)
                    break
        return best

    def fewest(self, attempt: Attempt, relation: Relation) -> Attempt:
        """Return the attempt with no more premises than it needs."""
        comparison, offers, plan = attempt.comparison, list(attempt.offers), attempt.plan
        for offer in sorted(offers, key=lambda offer: (offer.cited, -offer.cost)):
            fewer = [each for each in offers if each is not offer]
            other = comparison.plan([each.fact for each in fewer], relation)
            if other and comparison.seems(relation, other):
                offers, plan = fewer, other
        return replace(attempt, offers=tuple(offers), plan=plan)

    def settled_by(
        self, attempt: Attempt, relation: Relation
    ) -> tuple[Candidate, Form, Plan] | None:
        """Return the claim that the attempt makes, if closer trials bear it out."""
        comparison, offers, plan = attempt.comparison, attempt.offers, attempt.plan
        form = comparison.form(relation, plan)
        if form is None or self._is_slack(attempt, relation):
            return None
        used = (*comparison.offers, *offers)
        facts = (*(offer.fact for offer in used), *form.facts)
        remarks = relation.left.remarks + relation.right.remarks + form.remarks
        rule = _rule_of(facts, form, plan, self.setting)
        return (
            Candidate(rule, relation, facts, form.pose(relation, plan), remarks, used, form),
            form,
            plan,
        )

    def _narrows(self, plan: Plan, relation: Relation) -> bool:
        """Whether a guess fixes a symbol of the result, which then holds in that one case only."""
        defined = (each for each in relation.left.unknowns if self._has_a_formula(each))
        kept = relation.right.unknowns.union(defined) - {self.setting.head}
        return any(
            each.unknown in kept and plan.fixes(each.unknown) and self._is_guess(each.fact)
            for each in plan.assignments
        )

    def _has_a_formula(self, unknown: Basic) -> bool:
        """Whether it is a name such as x^* that the text has given a formula for."""
        offers = self.setting.definitions(unknown) if is_equilibrium_name(unknown.name) else ()
        return any(offer.is_default and offer.fact.inputs for offer in offers)

    def _is_guess(self, fact: Fact) -> bool:
        """Whether it is a special value, or belongs to an example elsewhere."""
        here = self.setting.statement.equation
        return fact.kind in (Kind.ALIAS, Kind.DERIVED) or any(
            source.equation.position.paragraph != here.position.paragraph
            and not (
                source.words.is_standing
                or source.directive
                or here.cites & {*source.equation.labels}
            )
            for source in fact.sources[:1]
        )

    def _is_slack(self, attempt: Attempt, relation: Relation) -> bool:
        """Whether a rule's fact makes a part of the result vanish, so that any sign would do."""
        setting, plan = self.setting, attempt.plan
        kept = relation.right.unknowns
        fixes = any(
            f.kind is Kind.VALUE and f.right.is_number and f.left in kept for f in plan.ordered
        )
        if fixes and any(each.fact.kind is Kind.DERIVED for each in plan.constraints):
            return True
        is_free = type(attempt.comparison) is not Equality or len(relation.pairs) > 1
        if is_free or not (plan.constraints and plan.ordered[1:]) or 0 in relation.pairs[0]:
            return False
        edits, points = edits_of(relation.right, ()), setting.domain.points(EDIT_LANES)
        if not (edits and edits.count):
            return False
        with np.errstate(all="ignore"):
            holds = attempt.comparison.mended(
                compiled(relation.left.value), edits.value, plan.points
            )
            is_same = agreeing(edits.value(points), value_at(relation.right.value, points), 1e-8)
        return any(edits[int(row)].kind == "sign" for row in np.flatnonzero(holds & ~is_same))


def _rank(candidate: Candidate) -> tuple[bool, float]:
    rules = {fact.rule for fact in candidate.facts if fact.kind is Kind.DERIVED}
    return not candidate.is_affirmed, candidate.cost + 0.5 * len(rules)


def _essential(goal: Pairs, setting: Setting) -> frozenset[Basic]:
    """Return the unknowns that do not cancel."""
    points = setting.domain.points()
    found = set()
    for left, right in goal:
        before = value_at(left, points) - value_at(right, points)
        for unknown in unknowns(left) | unknowns(right):
            moved = points.having(
                {unknown: value_at(unknown, points) * 0.5 ** (1 - 2 * bool(unknown.is_integer))}
            )
            if np.mean(agree(before, value_at(left, moved) - value_at(right, moved), 1e-9)) < 0.4:
                found.add(unknown)
    return frozenset(found)


def _has_values(goal: Pairs, plan: Plan, setting: Setting) -> bool:
    held, failed, _ = lanes_of(goal, "=", plan.points(setting.domain.points()))
    return bool(np.sum((held | failed) * np.ones(32)) > 2) and plan.is_regular(
        setting.domain.points()
    )


def _rule_of(facts: Sequence[Fact], form: Form, plan: Plan, setting: Setting) -> str:
    made = [fact.rule for fact in facts if fact.rule]
    made.sort(key=lambda rule: rule == "equilibrium")  # A Jacobian at an equilibrium is a Jacobian.
    if made or form.rule:
        return form.rule if form.rule and (not made or form.rule != "inequality") else made[0]
    is_solved = plan.constraints or any(a.unknown != a.fact.left for a in plan.assignments)
    is_given = setting.head in plan.bound or setting.statement.index > 0
    return "algebra" if not facts else "substitution" if is_given and not is_solved else "solving"
