"""The verdict on one formula: try the methods in order, and replay whatever they find."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from types import ModuleType

from derivata.checking.algebra import smt
from derivata.checking.clock import abandoned_after
from derivata.checking.closed_forms.replacing import may_diverge
from derivata.checking.logic import FALSE, TRUE, ZERO, Logic, atoms, conjuncts, negation
from derivata.checking.methods.ladder import ALGEBRA, ANALYSIS, ARITHMETIC, GLANCE, HARD
from derivata.checking.problem import Problem
from derivata.checking.search.explorer import Example, Explorer, Variant
from derivata.checking.search.laws import laws
from derivata.checking.search.replay import replay
from derivata.checking.search.special_cases import counterexample_among_special_cases
from derivata.checking.task import OutOfTime, Proof, Task, split_by_relevance, unknowns_in
from derivata.model.patches import patched
from derivata.model.scope import Function

PROBES = 32
EXAMPLES = 400
FEWEST_EXAMPLES = 20
SECONDS_FOR_A_PREMISE = 1
SHARE_FOR_PROOFS = 0.6  # Of the time limit. The rest is kept for the search and the corrections.


@dataclass(frozen=True)
class Proved:
    proof: Proof
    example: Example | None = None  # A point of the domain.
    elsewhere: tuple[Example, ...] = ()


@dataclass(frozen=True)
class Refuted:
    example: Example
    elsewhere: tuple[Example, ...]  # Values for the symbols that have no bearing on the claim.
    found_by: str


@dataclass(frozen=True)
class Tested:
    examples: int


@dataclass(frozen=True)
class Undecided:
    reason: str
    out_of_time: bool = False


Decision = Proved | Refuted | Tested | Undecided


@patched
def decide(problem: Problem, seconds: float = float("inf"), *, brief: bool = False) -> Decision:
    """With `brief`, it gives up before the long search."""
    deadline = time.monotonic() + seconds * SHARE_FOR_PROOFS
    explorer = Explorer(problem)
    elsewhere = []
    for group in _independent_groups(problem.unrelated):
        example = _witness_of(group, tuple(problem.functions.values()))
        if example is None:
            return _empty_domain(Problem(TRUE, group, functions=problem.functions))
        elsewhere.append(example)
    witness = None if FALSE in problem.hypotheses else explorer.witness()
    if witness is None:
        return _empty_domain(problem)

    trial = _Trial(problem, explorer, witness, tuple(elsewhere), deadline)
    trial.task.session.runs_as_written = 0 if brief else 1
    try:
        decision = trial.short()
    except OutOfTime:
        decision, trial.out_of_time = None, True
    if decision or brief:
        return decision or Undecided("no short proof was found", trial.out_of_time)
    return trial.long()


class _Trial:
    """Proofs and searches in turn, the cheapest first."""

    def __init__(
        self,
        problem: Problem,
        explorer: Explorer,
        witness: Example,
        elsewhere: tuple[Example, ...],
        deadline: float,
    ) -> None:
        self.problem, self.explorer, self.witness = problem, explorer, witness
        self.elsewhere = elsewhere
        self.task = problem.task(ALGEBRA, deadline)
        self.out_of_time = False

    def short(self) -> Decision | None:
        # Standing in for an unspecified function costs more than a short run of Z3.
        abstract = bool(self.witness.variant.instance.formulas)
        return (
            self._proof(ALGEBRA, smt.QUICK)
            or (None if abstract else self._proof(GLANCE, smt.GLANCE, follow=False))
            or (None if abstract else self._probe())
            or (self._proof(HARD, smt.QUICK) if self.task.session.gave_up else None)
            or self._proof(ARITHMETIC, smt.QUICK, follow=not abstract)
            or (self._probe() if abstract else None)
            or self._proof(ANALYSIS, smt.QUICK)
        )

    def long(self) -> Decision:
        from derivata.checking.search.property_test import property_test  # Slow to import.

        special = counterexample_among_special_cases(self.explorer)
        decision = self._refuted(special, "special cases") or self._with_more_effort(
            (ARITHMETIC, smt.NORMAL)
        )
        if decision:
            return decision
        # Under a law each counterexample costs a proof, and `tested` is not given anyway.
        is_costly = laws(self.problem.assumed, self.problem.goal)
        search = property_test(self.explorer, EXAMPLES // 8 if is_costly else EXAMPLES)
        return (
            self._refuted(search.counterexample, "Hypothesis")
            or self._with_more_effort((ANALYSIS, smt.NORMAL), (ARITHMETIC, smt.LONG))
            or _without_proof(self.problem, search.examples, self.out_of_time)
        )

    def _with_more_effort(self, *rungs: tuple[tuple[ModuleType, ...], int]) -> Decision | None:
        try:
            for methods, effort in rungs if self.task.session.gave_up else ():
                if decision := self._proof(methods, effort):
                    return decision
        except OutOfTime:
            self.out_of_time = True
        return None

    def _probe(self) -> Refuted | None:
        return self._refuted(self.explorer.probe(PROBES), "search of the domain")

    def _refuted(self, example: Example | None, found_by: str) -> Refuted | None:
        return Refuted(example, self.elsewhere, found_by) if example else None

    def _proof(
        self, methods: tuple[ModuleType, ...], effort: int, *, follow: bool = True
    ) -> Decision | None:
        suspects = self.task.session.suspects
        proof = _with_methods(self.task, methods, effort).prove()
        if proof is None:
            example = self.explorer.follow(suspects[:12]) if follow else None
            suspects.clear()
            return self._refuted(example, "the point where a proof fails")
        at_witness = replay(self.witness.variant.goal, self.witness.point)
        if at_witness is False:
            return Undecided("a proof and an evaluation disagree; please report this claim")
        if self._is_vacuous():
            return Undecided(
                "its premise holds at no point of the domain, so the implication says nothing"
            )
        # A sum without a closed form may diverge, so it must at least have a value somewhere.
        unsettled = any(map(may_diverge, (atom.value for atom in atoms(self.problem.goal))))
        return (
            None
            if unsettled and not at_witness
            else Proved(self.problem.closed_forms.proof + proof, self.witness, self.elsewhere)
        )

    def _is_vacuous(self) -> bool:
        problem, premise = self.problem, self.problem.premise
        if premise == TRUE:
            return False
        premised = replace(problem, needed=conjuncts(*problem.needed, premise))
        variant = Variant(premised, self.witness.variant.instance)
        if FALSE not in variant.hypotheses and any(True for _ in variant.sampler.points(PROBES)):
            return False
        with abandoned_after(SECONDS_FOR_A_PREMISE):
            return quick_proof(replace(problem, goal=negation(premise)), float("inf"))
        return False


def quick_proof(
    problem: Problem, deadline: float, methods: tuple[ModuleType, ...] = ANALYSIS
) -> bool:
    """A proof and no search, for statements of the checker's own making."""
    with suppress(OutOfTime):
        task = problem.task(ALGEBRA, deadline)
        return any(_with_methods(task, rung).prove() for rung in (ALGEBRA, methods))
    return False


def _with_methods(task: Task, methods: tuple[ModuleType, ...], effort: int = smt.NORMAL) -> Task:
    _ = task.facts  # Built once, and shared by every rung.
    return task.with_goal(task.goal, methods, effort)


def _without_proof(problem: Problem, examples: int, out_of_time: bool) -> Decision:
    if out_of_time:
        return Undecided("the proofs ran out of time; try a longer --timeout", out_of_time=True)
    general = laws(problem.assumed, problem.goal)
    if any(law.atom.signs == ZERO for law in general):
        return Undecided(
            "an assumption such as f(-x) = f(x) speaks of the point x alone, and that does not "
            "prove the claim. If it is meant for every x, assume also what follows from it, such "
            "as its derivative, or its form at the arguments that the claim uses"
        )
    if general:
        return Undecided(
            "an assumption such as f'(x) > 0 speaks of the point x alone, and that does not prove "
            "the claim. If it is meant for every x, declare it as a property of the function: "
            "let f function increasing on (0, oo)"
        )
    if examples >= FEWEST_EXAMPLES:
        return Tested(examples)
    obstacles = problem.closed_forms.obstacles
    return Undecided(
        obstacles[0]
        if obstacles
        else "no method applies, and too few points of the domain could be evaluated to test it; "
        "try splitting the claim into smaller steps"
    )


def _independent_groups(hypotheses: tuple[Logic, ...]) -> list[tuple[Logic, ...]]:
    groups = []
    while hypotheses:
        group, hypotheses = split_by_relevance(hypotheses, unknowns_in(hypotheses[0]))
        groups.append(group)
    return groups


@lru_cache(maxsize=512)
def _witness_of(group: tuple[Logic, ...], functions: tuple[Function, ...]) -> Example | None:
    named = {function.name: function for function in functions}
    return Explorer(Problem(TRUE, group, functions=named)).witness()


def _empty_domain(problem: Problem) -> Undecided:
    def is_impossible(hypotheses: tuple[Logic, ...]) -> bool:
        facts = replace(problem, assumed=hypotheses, needed=()).task(ALGEBRA).facts
        return FALSE in hypotheses or facts.satisfy([], smt.NORMAL).impossible

    if is_impossible(problem.assumed):
        return Undecided("the assumptions contradict each other, so there is nothing to judge")
    if is_impossible(problem.hypotheses):
        return Undecided("its sides are not both defined at any point that the assumptions allow")
    return Undecided(
        "no point was found that meets the assumptions and at which both sides are defined; "
        "check that the assumptions agree, or solve an assumed equation and define the result"
    )
