"""What becomes of each statement: a claim, or a reason for none."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from derivata import notation
from derivata.errors import Place
from derivata.sources.manuscript import offering, reasons
from derivata.sources.manuscript.decisions import Decision, Finding
from derivata.sources.manuscript.doubts import Failure, arrays_in, as_expansion, doubt_of
from derivata.sources.manuscript.equations import Equations
from derivata.sources.manuscript.knowledge import Knowledge
from derivata.sources.manuscript.limits import FAILURES, Limits, OverLimit
from derivata.sources.manuscript.links import Open, open_link
from derivata.sources.manuscript.mending import Mending, Slip
from derivata.sources.manuscript.neighbours import Neighbours
from derivata.sources.manuscript.objections import objection_to
from derivata.sources.manuscript.reasons import Reason, unconfirmed
from derivata.sources.manuscript.rules import algebra, indices
from derivata.sources.manuscript.rules.approximation import Expansion, is_approximate, named_sizes
from derivata.sources.manuscript.rules.candidate import Candidate
from derivata.sources.manuscript.rules.setting import Setting
from derivata.sources.manuscript.search.facts import Fact, Kind
from derivata.sources.manuscript.steps import Search
from derivata.sources.manuscript.symbols import Symbols
from derivata.sources.manuscript.symbols.names import is_equilibrium_name, rate_of
from derivata.sources.manuscript.symbols.roles import Role
from derivata.sources.manuscript.symbols.statement import Statement
from derivata.sources.manuscript.symbols.table import symbol_names

_ROUGH = (r"\approx", r"\sim", r"\propto")
_COMPARED = ("=", "<", ">", r"\le", r"\ge", r"\ne", *_ROUGH)
_DIRECTED = {"skip": reasons.SKIPPED, "assume": reasons.ASSUMED, "solves": reasons.ANNOTATED}
_LIKELY = 3.2  # The cost of an explanation that is worth telling, though the text lacks a part.
_IN_A_PREMISE = "so the fault may lie in a premise."


def decide_steps(
    symbols: Symbols, equations: Equations, limits: Limits
) -> dict[Statement, Decision]:
    """Return the decision on each statement."""
    return _Policy(symbols, equations, limits).run()


class _Policy:
    def __init__(self, symbols: Symbols, equations: Equations, limits: Limits) -> None:
        self._symbols = symbols
        self._limits = limits
        self._neighbours = Neighbours(symbols.statements, equations, symbols.table.usage)
        self._knowledge = Knowledge()
        self._memory: dict[Hashable, Any] = {}
        self._decisions: dict[Statement, Decision] = {}
        self._slips: set[Place] = set()  # Of the definitions that have one.

    def run(self) -> dict[Statement, Decision]:
        for statement in self._symbols.statements:
            for later in self._neighbours.explaining(statement):
                if not self._knowledge.entries_of(later):
                    self._record(Decision(later, reasons.DEFINITION))
            if statement not in self._decisions:
                self._settle(self._guarded(statement))
        return self._decisions

    def _settle(self, decision: Decision) -> None:
        statement, finding = decision.statement, decision.finding
        if isinstance(finding, Slip) and finding.statement is not statement:
            # The slip is in the "where" clause, and the result follows from its corrected form.
            remark = f"The slip shows in {statement.name}, whose sides are the two values given."
            self._settle(Decision(finding.statement, finding, (remark,)))
            remark = f"It follows once {finding.statement.name} is corrected."
            decision = Decision(statement, finding.candidate, (remark,))
        self._decisions[statement] = decision
        if decision.fails and not statement.index:
            self._slips.add(statement.place)
        self._record(decision)

    def _record(self, decision: Decision) -> None:
        self._knowledge.record(decision.statement, decision.entries(self._knowledge))

    def _guarded(self, statement: Statement) -> Decision:
        try:
            with np.errstate(all="ignore"):
                return self._limits.within(lambda: self._decide(statement))
        except OverLimit as failure:
            return Decision(statement, unconfirmed("limit", f"in the search, {failure}"))
        except FAILURES:
            return Decision(statement, unconfirmed("failed", "SymPy cannot handle it"))

    def _decide(self, statement: Statement) -> Decision:
        if reason := _plain_reason(statement):
            return Decision(statement, reason)
        twins = self._twins(statement)
        setting = self._setting(statement, twins)
        offered = setting.is_offered = offering.is_offered(setting)
        given = _given(statement, twins)
        if arrays := arrays_in(setting):
            return Decision(statement, arrays if offered else given)
        if not (twins or self._uses_a_slip(statement)) and (found := algebra.holding(setting)):
            return Decision(statement, found)
        if not (offered or offering.is_worth_trying(setting)):
            return Decision(statement, given)

        search, found = _searched(setting)
        if found and found.is_affirmed:
            return Decision(statement, given if _only_renames(found) else found)
        if passed_over := self._after_a_slip(setting):
            return passed_over
        if twins and not offered:
            return Decision(statement, given)
        if self._is_carried(setting):
            return Decision(statement, reasons.CARRIED)
        finding = self._failed(setting, search, found)
        is_own = not offered and not (statement.index and statement.displayed)
        is_given = isinstance(finding, Reason) and is_own and finding.code != "expansion"
        is_given = is_given or (finding is reasons.NO_PREMISES and _names_a_chain(statement))
        return Decision(
            statement, given if is_given or (twins and finding is reasons.NO_PREMISES) else finding
        )

    def _twins(self, statement: Statement) -> list[Statement]:
        """Return the earlier formulas that it merely types again. A calculation is none."""
        link = statement.link
        if statement.index or (link and link.evaluates and statement.role is Role.LINK):
            return []
        return [each for each in self._knowledge.twins(statement) if each.order < statement.order]

    def _previous(self, statement: Statement) -> Decision | None:
        link = self._neighbours.previous_link(statement)
        return self._decisions.get(link) if link else None

    def _setting(self, statement: Statement, twins: Sequence[Statement]) -> Setting:
        previous = self._previous(statement)
        return Setting(
            statement,
            statement.relations[0],
            self._knowledge,
            self._symbols.table,
            self._symbols.domain,
            self._memory,
            barred=frozenset([statement, *twins]),
            nearby=self._neighbours.nearby(statement),
            mentions=self._neighbours.mentions(statement),
            left_is_confirmed=bool(previous and isinstance(previous.finding, Candidate)),
        )

    def _uses_a_slip(self, statement: Statement) -> bool:
        used = statement.link.definitions if statement.link else ()
        return any(each.quantity.place in self._slips for each in used)

    def _after_a_slip(self, setting: Setting) -> Decision | None:
        """A slip in the middle of a chain is blamed once, so the next link passes over it."""
        statement = setting.statement
        previous = self._previous(statement)
        if not (previous and isinstance(previous.finding, Slip | Open)):
            return None
        relations = list(statement.relations_from(statement.index - 1)[:1])
        if isinstance(previous.finding, Slip):
            relations.insert(0, replace(setting.relation, left=previous.finding.corrected.right))
        for relation in relations:
            barred = setting.barred | {previous.statement}
            found = Search(replace(setting, relation=relation, barred=barred), 0.3).candidate()
            if found and found.is_affirmed:
                remark = "The link before it fails, so it is compared with the form before that."
                return Decision(statement, found, (remark,))
        return Decision(statement, reasons.CARRIED) if previous.fails else None

    def _is_carried(self, setting: Setting) -> bool:
        """Whether it follows from a slip as that is printed, which may then be no slip at all."""
        statement = setting.statement
        faulty = {
            entry.fact: entry.statement
            for entry in self._knowledge.around(statement)
            if entry.is_faulty and entry.fact.unknowns & setting.relation.unknowns
        }
        used = [twin for twin in self._knowledge.twins(statement) if twin in faulty.values()]
        if faulty and not used:
            found = Search(replace(setting, with_faults=True), 0.3).candidate()
            facts = [each for fact in (found.facts if found else ()) for each in fact.lineage]
            used = [faulty[fact] for fact in facts if fact in faulty]
        for decision in filter(None, map(self._decisions.get, used)):
            has_premises = isinstance(decision.finding, Slip) and decision.finding.candidate.sources
            if has_premises and not any(each.endswith(_IN_A_PREMISE) for each in decision.remarks):
                remark = f"As printed it agrees with {statement.name}, {_IN_A_PREMISE}"
                remarks = (*decision.remarks, remark)
                self._decisions[decision.statement] = replace(decision, remarks=remarks)
        return bool(used)

    def _failed(self, setting: Setting, search: Search, unaffirmed: Candidate | None) -> Finding:
        """Return the finding on a result that nothing explains as it is printed."""
        statement, relation = setting.statement, setting.relation
        if unaffirmed and unaffirmed.cost < _LIKELY and not _needs_a_case(unaffirmed, setting):
            missing = (_stated(offer.fact) for offer in unaffirmed.offers if not offer.affirmed)
            return reasons.holds_if(" and ".join(dict.fromkeys(missing)))
        is_exact = relation.sign == "=" and not is_approximate(relation)
        if is_exact and named_sizes(setting):
            expansion = Search(setting).candidate([Expansion(setting)])
            if expansion and expansion.is_affirmed:
                return as_expansion(expansion.remarks[-1])
        is_link = offering.is_calculation(setting) or (statement.index and relation.sign != "=")
        link = statement.link if is_link and not self._uses_a_slip(statement) else None
        reason = None
        if search.in_part:
            reason = reasons.IN_PART if relation.sign == "=" else reasons.DIRECTION
        for slip in Mending(search).slips()[:3] if relation.sign != r"\sim" else ():
            objection = objection_to(slip, search.setting)
            if objection is None:
                goal = slip.comparison.goal(search.setting.relation)
                return doubt_of(Failure(search.setting, goal, slip.plan, slip)) or slip
            reason = reason or (None if objection is reasons.NO_PREMISES else objection)
        return open_link(link, setting) if link else reason or reasons.NO_PREMISES


def _plain_reason(statement: Statement) -> Reason | None:
    """Return why it needs no search, if so."""
    if statement.directive:
        return _DIRECTED[statement.directive]
    if statement.unread:
        return reasons.unreadable(statement.unread)
    if not statement.sign:
        return reasons.EXPRESSION
    if statement.sign not in _COMPARED:
        return reasons.CONDITION if statement.sign == r"\in" else reasons.OTHER_SIGN
    if statement.role is Role.DEFINITION and (statement.index or not statement.head):
        return reasons.DEFINITION
    if not statement.relations:
        is_stated = statement.role is not Role.LINK or statement.equation.begins_with_list
        return _given(statement) if is_stated else reasons.SHAPES
    left, right = statement.relations[0].pairs[0]
    if left == right and left.is_Symbol and rate_of(left.name) and len(statement.text) < 40:
        return reasons.DEFINITION  # Two spellings of one rate.
    return reasons.CONDITION if offering.only_stipulates(statement) else None


def _only_renames(candidate: Candidate) -> bool:
    """Whether it says no more than that two names are one, as q_e = q does."""
    sides = candidate.relation.pairs[0] if candidate.relation else ()
    kinds = {fact.kind for fact in candidate.facts}
    return kinds == {Kind.ALIAS} and all(side.is_Symbol for side in sides)


def _names_a_chain(statement: Statement) -> bool:
    """Whether it gives a new name to the start of a calculation, as y does in y = a(b + c) = ..."""
    is_new = statement.role is Role.DEFINITION and len(statement.equation.signs) > 1
    return is_new and not any(
        map(is_equilibrium_name, symbol_names(statement.relations[0].pairs[0][0]))
    )


def _given(statement: Statement, twins: Sequence[Statement] = ()) -> Reason:
    if twins:
        return Reason("repeated", f"it repeats {twins[0].name}")
    if statement.role is Role.AGAIN:
        return reasons.NEW_DEFINITION
    if statement.sign in _ROUGH:
        return reasons.APPROXIMATION
    left, right = statement.relations[0].pairs[0] if statement.relations else (None, None)
    is_named = left is not None and left.is_Symbol and not (right.is_Atom or right.has(left))  # type: ignore[union-attr]
    is_model = is_named and statement.sign == "=" and statement.role is Role.LINK
    is_defined = statement.role is Role.DEFINITION or (is_model and not statement.index)
    return reasons.DEFINITION if is_defined else reasons.CONDITION


def _searched(setting: Setting) -> tuple[Search, Candidate | None]:
    """Return the search for the likeliest reading, or for another one that it explains."""
    effort = 1.0 if setting.is_offered and setting.statement.displayed else 0.25
    if effort == 1 and setting.words.at_equilibrium:
        effort = 2.0  # Several rates rest at once, which takes more premises.
    first = Search(setting, effort)
    found = first.candidate()
    if found and found.is_affirmed:
        return first, found
    for relation in setting.statement.relations[1:]:
        other = Search(replace(setting, relation=relation), effort / 2)
        if (better := other.candidate()) and better.is_affirmed:
            return other, better
    instances = [Search(each, effort) for each in indices.settings_of(setting)]
    every = [each.candidate() for each in instances]
    if every and all(each and each.is_affirmed for each in every):
        return first, indices.together([each for each in every if each], setting)
    return instances[0] if instances and not any(every) and not found else first, found


def _needs_a_case(candidate: Candidate, setting: Setting) -> bool:
    """Whether it needs a supposed value of a symbol that it still has, so that none was put in."""
    facts = (offer.fact for offer in candidate.offers if not offer.affirmed)
    kept = setting.relation.right.unknowns
    return any(fact.kind is Kind.VALUE and fact.unknowns <= kept for fact in facts)


def _stated(fact: Fact) -> str:
    fact = next((each for each in fact.lineage[::-1] if not each.sources), fact)
    text = notation.plain(fact.relation)
    if not fact.sources:
        return text
    return (
        f"{text}, as in {fact.sources[0].name}"
        if len(text) < 60
        else f"{fact.sources[0].name} does"
    )
