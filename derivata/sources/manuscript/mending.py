"""The search for one small edit after which a result would follow."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from sympy import Basic, Expr

from derivata.notation.events import kind_of
from derivata.sources.manuscript.knowledge import UNNAMED, as_typed
from derivata.sources.manuscript.limits import FAILURES
from derivata.sources.manuscript.rules.candidate import Candidate, Comparison, Posed
from derivata.sources.manuscript.rules.inequality import REVERSED
from derivata.sources.manuscript.rules.instances import renaming
from derivata.sources.manuscript.rules.setting import Setting
from derivata.sources.manuscript.search.domain import PLUS_MINUS
from derivata.sources.manuscript.search.edits import edits_of
from derivata.sources.manuscript.search.facts import Fact, Kind, Pairs, replaced
from derivata.sources.manuscript.search.plans import Plan
from derivata.sources.manuscript.search.slips import Edit
from derivata.sources.manuscript.search.trials import lanes_of
from derivata.sources.manuscript.search.values import (
    Evaluator,
    Points,
    compiled,
    in_order,
)
from derivata.sources.manuscript.steps import Attempt, Search
from derivata.sources.manuscript.symbols.names import rate_of
from derivata.sources.manuscript.symbols.sides import Relation
from derivata.sources.manuscript.symbols.statement import Statement

_MOST_EDITS_READ = 14
_MOST_NAMES = 22


@dataclass(frozen=True)
class Slip:
    """`candidate` holds once `statement` is `corrected`. `posed` is the same step as printed."""

    statement: Statement
    printed: Relation
    corrected: Relation
    edit: Edit
    candidate: Candidate
    posed: Posed
    comparison: Comparison
    plan: Plan

    @property
    def cost(self) -> float:
        return self.candidate.cost + self.edit.rarity


class Mending:
    """Tries edits against the sets of premises with which a search has failed."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self.setting = search.setting

    def slips(self) -> list[Slip]:
        """Return the small edits after which the result follows, the likeliest first."""
        if self._search.in_part:
            return list(filter(None, [self._reversal()]))
        attempts, counts = [], Counter[int]()
        for each in sorted(self._search.failed, key=lambda each: each.priority):
            counts[id(each.comparison)] += 1
            if counts[id(each.comparison)] <= each.comparison.edited_plans:
                attempts.append(each)
        found = list(self._in_the_result(attempts))
        for attempt in attempts[:5] if not found else ():
            found += self._in_its_explanation(attempt)
        return sorted(found, key=lambda slip: slip.cost)

    def _reversal(self) -> Slip | None:
        """Return the slip of an inequality that only points the wrong way."""
        relation = self.setting.relation
        if relation.sign not in REVERSED:
            return None
        turned = replace(relation, sign=REVERSED[relation.sign])
        edit = Edit("sign", f"{relation.sign} should be {turned.sign}", "", None, 0.3)
        return next(
            filter(None, (self._confirmed(a, turned, edit) for a in self._search.in_part)), None
        )

    @cached_property
    def _names(self) -> list[Basic]:
        """The names that an edit may bring in."""
        attempts = sorted(self._search.failed, key=lambda each: each.priority)[:12]
        counts = Counter(u for a in attempts for f in a.plan.ordered for u in in_order(f.unknowns))
        names = [*in_order(self.setting.relation.unknowns), *(u for u, _ in counts.most_common())]
        names = [n for n in dict.fromkeys(names) if not n.name.startswith((UNNAMED, PLUS_MINUS))]
        own = self.setting.relation.unknowns
        names = [name for name in names if name in own or not _is_compound(name.name)]
        first = [side.value for side in self.setting.statement.sides[0][:1]]
        return [
            name
            for name in names
            if name not in first or name in self.setting.relation.right.unknowns
        ][:_MOST_NAMES]

    def _in_the_result(self, attempts: Sequence[Attempt]) -> Iterator[Slip]:
        setting, relation = self.setting, self.setting.relation
        is_first = setting.head is None and not setting.left_is_confirmed
        sides = ("right", "left") if is_first else ("right",)
        tables = {}
        hits: list[tuple[float, int, Attempt, str, Edit]] = []
        for attempt in attempts:
            if (proposed := attempt.comparison.proposed(relation, attempt.plan)) is not None:
                hits += [
                    (attempt.priority, len(hits) + n, attempt, "right", e)
                    for n, e in enumerate(proposed)
                ]
                continue
            entry = _failing_entry(relation.pairs, attempt.plan, setting)
            for side in sides if entry is not None else ():
                assert entry is not None
                if (side, entry) not in tables:
                    tables[side, entry] = edits_of(getattr(relation, side), self._names, entry)
                if (edits := tables[side, entry]) and edits.count:
                    left, right = map(compiled, relation.pairs[entry])
                    values = (edits.value, right) if side == "left" else (left, edits.value)
                    with np.errstate(all="ignore"):
                        rows = np.flatnonzero(
                            attempt.comparison.mended(*values, attempt.plan.points)
                        )
                    for edit in (edits[int(row)] for row in rows[:40]):
                        rank = edit.rarity + attempt.priority + 0.2 * (side == "left")
                        hits.append((rank, len(hits), attempt, side, edit))
        tried: set[tuple[str, str]] = set()
        for _, _, attempt, side, edit in sorted(hits):
            if (side, edit.text) not in tried and len(tried) < _MOST_EDITS_READ:
                tried.add((side, edit.text))
                with suppress(*FAILURES):
                    edited = getattr(relation, side).reading(edit.text, edit.operand)
                    corrected = replace(relation, **{side: edited})
                    if slip := self._confirmed(attempt, corrected, edit):
                        yield slip

    def _confirmed(self, attempt: Attempt, corrected: Relation, edit: Edit) -> Slip | None:
        says_nothing = as_typed(corrected.left.text) == as_typed(corrected.right.text)
        says_nothing |= edit.kind == "name" and corrected.left.value == corrected.right.value
        if says_nothing or not (
            corrected.pairs and attempt.comparison.seems(corrected, attempt.plan)
        ):
            return None
        if not (
            found := self._search.settled_by(self._search.fewest(attempt, corrected), corrected)
        ):
            return None
        candidate, form, plan = found
        statement, posed = self.setting.statement, form.pose(self.setting.relation, plan)
        return Slip(
            statement,
            self.setting.relation,
            corrected,
            edit,
            candidate,
            posed,
            attempt.comparison,
            plan,
        )

    def _in_its_explanation(self, attempt: Attempt) -> Iterator[Slip]:
        """Try the edits of the "where" clause, in each instance that the step has of it."""
        setting, relation = self.setting, self.setting.relation
        by_formula: dict[Fact, list[Fact]] = {}
        for fact in attempt.plan.ordered:
            general = fact.template or fact
            is_formula = general.kind is Kind.DEFINITION and len(general.pairs) == 1
            if is_formula and len(general.sources) == 1 and setting.is_explained_by(general):
                by_formula.setdefault(general, []).append(fact)
        left, right = map(compiled, relation.pairs[0])
        for general, instances in by_formula.items() if len(relation.pairs) == 1 else ():
            source = general.sources[0]
            printed = source.relations_from(0)[0]
            near = {
                u for o in setting.printed if setting.is_explained_by(o.fact) for u in o.fact.inputs
            }
            names = in_order(general.inputs | near)[:_MOST_NAMES]
            edits = edits_of(printed.right, names)
            if not (edits and edits.count) or printed.left.value != general.left:
                continue
            edited = {
                fact: _renamed(edits.value, self._renaming(fact, names)) for fact in instances
            }
            with np.errstate(all="ignore"):
                mended = attempt.comparison.mended(
                    left, right, partial(attempt.plan.points, edited=edited)
                )
            for edit in sorted(
                (edits[int(row)] for row in np.flatnonzero(mended)), key=lambda e: e.rarity
            )[:3]:
                with suppress(*FAILURES):
                    corrected = replace(
                        printed, right=printed.right.reading(edit.text, edit.operand)
                    )
                    if slip := self._confirmed_there(attempt, instances, source, corrected, edit):
                        yield slip
                        break

    def _renaming(self, instance: Fact, names: Iterable[Basic]) -> dict[Basic, Expr]:
        """Return what turns the general formula into this instance, also for new names in it."""
        if instance.template is None or not instance.left.is_Symbol:
            return instance.renamed
        symbols = [instance.template.left, *names]
        return renaming(symbols, instance.left, self.setting.table) | instance.renamed

    def _confirmed_there(
        self,
        attempt: Attempt,
        instances: list[Fact],
        source: Statement,
        corrected: Relation,
        edit: Edit,
    ) -> Slip | None:
        relation, comparison = self.setting.relation, attempt.comparison
        value, needs = corrected.right.value, corrected.conditions
        renamed = {fact: self._renaming(fact, value.free_symbols) for fact in instances}
        mended = {
            fact: replace(
                fact,
                pairs=((fact.left, value.xreplace(renamed[fact])),),
                conditions=tuple(replaced(need, renamed[fact]) for need in needs),
            )
            for fact in instances
        }
        offers = tuple(replace(o, fact=mended.get(o.fact, o.fact)) for o in attempt.offers)
        plan = comparison.plan([offer.fact for offer in offers], relation)
        if plan is None or not comparison.seems(relation, plan):
            return None
        fewest = self._search.fewest(replace(attempt, offers=offers, plan=plan), relation)
        if not (found := self._search.settled_by(fewest, relation)):
            return None
        candidate, form, plan = found
        as_printed = {new: old for old, new in mended.items()}
        printed = comparison.plan([as_printed.get(fact, fact) for fact in plan.ordered], relation)
        if printed is None or not as_printed.keys() & plan.facts:
            return None
        return Slip(
            source,
            source.relations_from(0)[0],
            corrected,
            edit,
            candidate,
            form.pose(relation, printed),
            comparison,
            printed,
        )


def _renamed(value: Evaluator, renamed: dict[Basic, Basic]) -> Evaluator:
    def evaluate(points: Points) -> object:
        return value(points.having({old: compiled(new)(points) for old, new in renamed.items()}))

    return evaluate if renamed else value


def _is_compound(name: str) -> bool:
    """Whether it is a rate or a moment, which no slip of the pen loses."""
    return bool(rate_of(name) or kind_of(name))


def _failing_entry(pairs: Pairs, plan: Plan, setting: Setting) -> int | None:
    """Return the place of the one entry of a matrix that fails."""
    if len(pairs) == 1:
        return 0
    points = plan.points(setting.domain.points())
    failing = [
        at for at, pair in enumerate(pairs) if np.mean(lanes_of((pair,), "=", points)[0]) < 0.3
    ]
    return failing[0] if len(failing) == 1 else None
