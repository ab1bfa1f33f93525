"""The verdict on a statement, by way of plain ones.

A more general plain claim can prove it, and a special case can refute it. For most kinds the two
are one claim.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import sympy as sp
from sympy import Basic
from sympy.logic.boolalg import Boolean

from derivata.checking import evidence
from derivata.checking.clock import abandoned_after
from derivata.checking.decide import Decision, Proved, Refuted, Tested, Undecided, decide
from derivata.checking.logic import TRUE, Unsupported, conjuncts
from derivata.checking.problem import Problem, pose
from derivata.checking.reductions import (
    antiderivatives,
    families,
    moments,
    optima,
    orders,
    outcomes,
    radius,
    relevance,
    rounding,
    small_cases,
)
from derivata.checking.reductions.any_size import UNSAID_ENDS, Totals, plain
from derivata.checking.reductions.claim import Claim, holds, map_sides, without_operators
from derivata.checking.reductions.sum_bounds import general_claims
from derivata.checking.reductions.totals import as_sums
from derivata.checking.search.explorer import Explorer
from derivata.model.definedness import conditions_of
from derivata.model.families import FIRST, LAST
from derivata.model.operators import BigO, Expectation, Moment, has_operators
from derivata.model.patches import patched
from derivata.model.results import Formula
from derivata.model.scope import Scope
from derivata.notation.arithmetic import simplest

_PROBED_BEFORE_A_PROOF = 3  # Cases.
_PROBES = 12
_SECONDS_FOR_PROBES = 0.25  # Later cases wait until a proof has failed.
_SECONDS_FOR_A_CASE = 1.5
_TESTED_CASES = 2
_MOST_OBSTACLES = 2
_EXAMPLES = 100
_COUNTS = frozenset("nNkKLmM")  # What authors call a number of terms.


def _unchanged(statement: Boolean) -> Boolean:
    return statement


@dataclass(frozen=True)
class Settled:
    """A decision, and the plain claim and the problem on which it was reached."""

    decision: Decision
    problem: Problem
    plain: Claim
    lowered: Callable[[Boolean], Boolean] = _unchanged  # Makes another statement plain likewise.
    conditions: Callable[[], tuple[Formula, ...]] | None = None  # If not those of the problem.


@patched
def settle(
    statement: Boolean,
    needs: Sequence[Boolean],
    scope: Scope,
    seconds: float = float("inf"),
    *,
    brief: bool = False,
) -> Settled:
    """Return the decision on a statement of any kind. With `brief`, it gives up early."""
    claim, trial = Claim(statement, tuple(needs), scope), _Trial(seconds, brief)
    is_family = any(each.indices for each in scope.variables.values())
    if not (is_family or any(map(has_operators, claim.relations))):
        return trial.decided(claim, brief)
    claim, rest = relevance.split(_exactly(claim))
    if rest is not None:
        _Cases(rest).first()  # It too must be able to hold.
    if not any(map(_has_any_size, claim.relations)):
        return trial.of_one_size(claim)
    if not any(map(_has_any_size, (claim.statement, *claim.needs))):
        # Only its assumptions speak of families, and a proof may do without them.
        _Cases(claim).first()
        with suppress(Unsupported):
            fewer = replace(claim, scope=without_operators(claim.scope), universals=())
            if isinstance((settled := trial.of_one_size(fewer)).decision, Proved):
                return settled
    return trial.of_any_size(claim)


def _has_any_size(relation: Boolean) -> bool:
    return bool(relation.has(Expectation, *families.MARKS))


def _exactly(claim: Claim) -> Claim:
    """After the steps that neither widen nor narrow a claim, and need no proof."""
    claim = claim.with_values(_with_own_orders)
    for step in (rounding.reduced, antiderivatives.reduced, families.explicit, moments.reduced):
        claim = step(claim)
    return claim


def _with_own_orders(side: Basic) -> Basic:
    """SymPy's O(x^2), as a Python source may write it."""
    found = side.atoms(sp.Order)
    if any(point != 0 and not point.is_infinite for each in found for point in each.point):
        raise Unsupported("give an order of size about a point as text: O((x - a)^2)")
    return side.xreplace({each: BigO(each.expr, 0) for each in found}) if found else side


def _finished(claim: Claim) -> Claim:
    return radius.reduced(optima.reduced(claim))


def _special(claim: Claim, sizes: small_cases.Sizes | None) -> Claim:
    """A plain claim that follows from this one."""
    if sizes is not None:
        claim = outcomes.distinct_groups(
            claim, small_cases.written_out(outcomes.reduced(claim), sizes)
        )
    return _finished(orders.reduced(claim, to_prove=False))


class _Trial:
    def __init__(self, seconds: float, brief: bool) -> None:
        self.deadline, self.brief = time.monotonic() + seconds, brief

    def decided(self, claim: Claim, brief: bool, share: float = 1) -> Settled:
        problem = pose(claim.statement, claim.needs, claim.scope)
        problem = problem if claim.has_sides else replace(problem, links=())
        decision = decide(problem, (self.deadline - time.monotonic()) * share, brief=brief)
        if isinstance(decision, Proved) and claim.proviso:
            decision = Undecided(claim.proviso)
        elif isinstance(decision, Proved):
            decision = replace(decision, proof=claim.proof + decision.proof)
        return Settled(decision, problem, claim)

    def of_one_size(self, claim: Claim) -> Settled:
        claim = optima.reduced(claim)
        general = radius.reduced(orders.reduced(claim, to_prove=True))
        settled = self.decided(general, self.brief)
        if not isinstance(settled.decision, Refuted):
            return settled
        if (special := _special(claim, None)).statement != general.statement:
            settled = self.decided(special, self.brief)
            if not isinstance(settled.decision, Refuted):
                reason = "it holds only if some of the symbols in its order of size are not small"
                return replace(settled, decision=Undecided(reason))
        return _refutation(settled, claim, None)

    def of_any_size(self, claim: Claim) -> Settled:
        claim = claim.doubting(families.UNSAID if _counts_its_terms(claim) else "")
        cases = _Cases(claim)
        first = cases.first()
        failure = None if claim.doubt else cases.probed()
        if failure is None and (proved := self._proof(claim, cases, brief=True)):
            return proved
        for sizes, case in [failure] if failure else cases:
            with abandoned_after(_SECONDS_FOR_A_CASE + 10 * bool(failure)):
                settled = self.decided(case, True, 0.2)
                if isinstance(settled.decision, Refuted):
                    return _refutation(settled, claim, sizes)
        if self.brief:
            problem = pose(first.statement, first.needs, first.scope)
            return Settled(Undecided("no short proof was found"), problem, first)
        return self._proof(claim, cases, brief=False) or self._tested(claim, cases)

    def _proof(self, claim: Claim, cases: "_Cases", *, brief: bool) -> Settled | None:
        try:
            expanded = orders.reduced(claim, to_prove=True)
            totals = Totals(outcomes.reduced(outcomes.with_conditional_variances(expanded)))
            for general in general_claims(totals):
                with suppress(Unsupported):  # An optimum may need what the next one knows.
                    settled = self.decided(_finished(general), brief, 0.3)
                    if isinstance(settled.decision, Proved):
                        noted = settled.plain.resting_on(*(case for _, case in cases.found[:2]))
                        conditions = partial(_conditions, expanded, totals, general, noted)
                        return replace(settled, plain=noted, conditions=conditions)
        except Unsupported as obstacle:
            cases.obstacle = str(obstacle)
        return None

    def _tested(self, claim: Claim, cases: "_Cases") -> Settled:
        from derivata.checking.search.property_test import property_test  # Slow to import.

        examples = 0
        for sizes, case in islice(cases, _TESTED_CASES):
            settled = self.decided(case, False, 0.5)
            if isinstance(settled.decision, Refuted):
                return _refutation(settled, claim, sizes)
            if isinstance(settled.decision, Undecided):
                return settled
            if isinstance(settled.decision, Tested):
                examples += settled.decision.examples
            else:
                examples += property_test(Explorer(settled.problem), _EXAMPLES).examples
        noted = settled.plain.remarking("it was tried for small numbers of terms or outcomes only")
        decision = Undecided(claim.doubt) if claim.doubt else Tested(examples)
        return replace(settled, decision=decision, plain=noted, conditions=tuple)


class _Cases:
    """The small cases of a claim that have a point, each made when it is first needed."""

    def __init__(self, claim: Claim) -> None:
        self.claim = claim
        self.obstacle = "no small number of terms was found at which its assumptions can be met"
        self._enough = time.process_time() + _SECONDS_FOR_PROBES
        self.found: list[tuple[small_cases.Sizes, Claim]] = []
        self._pending = self._possible()

    def __iter__(self) -> Iterator[tuple[small_cases.Sizes, Claim]]:
        yield from list(self.found)
        for case in self._pending:
            self.found.append(case)
            yield case

    def first(self) -> Claim:
        """A case that has a point, without which a proof would say nothing."""
        for _, case in self:
            return case
        raise Unsupported(self.obstacle)

    def _possible(self) -> Iterator[tuple[small_cases.Sizes, Claim]]:
        patience = _MOST_OBSTACLES
        for sizes in small_cases.sizes_for(outcomes.reduced(self.claim)):
            if not patience:
                return
            try:
                case = _special(self.claim, sizes)
                problem = pose(case.statement, case.needs, case.scope)
            except Unsupported as obstacle:
                self.obstacle, patience = str(obstacle), patience - 1
                continue
            premised = replace(
                problem,
                goal=TRUE,
                premise=TRUE,
                needed=(*problem.needed, *conjuncts(problem.premise)),
            )
            if isinstance(decide(premised, brief=True), Proved):
                yield sizes, case

    def probed(self) -> tuple[small_cases.Sizes, Claim] | None:
        """A case that fails at a glance. This also guards the proof against an error of its own."""
        for sizes, case in islice(self, _PROBED_BEFORE_A_PROOF):
            if Explorer(pose(case.statement, case.needs, case.scope)).probe(_PROBES):
                return sizes, case
            if time.process_time() > self._enough:
                break
        return None


def _counts_its_terms(claim: Claim) -> bool:
    """Whether a sum with an unsaid limit has a length that the claim may name by another letter."""
    if not claim.statement.has(FIRST, LAST):
        return False
    with suppress(Unsupported):
        statement = plain(Totals(outcomes.reduced(claim)).claim).statement
        is_exact = all(isinstance(each, sp.Eq) for each in sp.And.make_args(statement))
        names = {symbol.name for symbol in statement.free_symbols}
        return bool(statement.has(*UNSAID_ENDS) or (names & _COUNTS and not is_exact))
    return True


def _refutation(settled: Settled, claim: Claim, sizes: small_cases.Sizes | None) -> Settled:
    if doubt := settled.plain.doubt:
        return replace(settled, decision=Undecided(doubt))

    def lowered(statement: Boolean) -> Boolean:
        random = moments.Randomness(claim.scope)
        if not all(random.within(part) for each in statement.atoms(Moment) for part in each.given):
            raise Unsupported("a condition on a constant says nothing")
        other = _exactly(replace(claim, statement=statement, needs=(), universals=()))
        return _special(other, sizes).statement

    counts = {sizes[each] for each in (LAST,) if sizes and each in sizes}
    noted = settled.plain.remarking(*(f"the counterexample's sums end at {n}" for n in counts))
    if sizes and outcomes.OUTCOMES in sizes:
        noted = noted.remarking(outcomes.LEGENDS[outcomes.GROUPS in sizes])
    return replace(settled, lowered=lowered, plain=noted)


def _conditions(claim: Claim, totals: Totals, general: Claim, proved: Claim) -> tuple[Formula, ...]:
    """What the claim needs beyond its assumptions, in the terms in which it was stated."""
    shown = []
    stated = [*claim.needs, *conditions_of(claim.statement), *totals.normal.needs, *totals.needs]
    needs = dict.fromkeys(part for need in stated for part in simplest(need))
    for need in needs:
        if not _is_ensured(replace(claim, statement=need, needs=())):
            worded = map_sides(need, lambda side: as_sums(side.xreplace(claim.originals)))
            shown.append(evidence.formula(worded))
    for need in (
        part for each in proved.needs if each not in general.needs for part in simplest(each)
    ):
        if not holds(need, general.scope):  # An optimum needs it.
            worded = map_sides(need, lambda side: as_sums(side.xreplace(general.originals)))
            shown.append(evidence.formula(worded))
    return tuple(dict.fromkeys(shown))


def _is_ensured(need: Claim) -> bool:
    with suppress(Unsupported):
        totals = Totals(outcomes.reduced(need))
        return any(holds(each.statement, each.scope) for each in general_claims(totals))
    return False
