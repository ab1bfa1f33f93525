"""The result of one claim of any kind, computed in this process."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from derivata import notation
from derivata.checking import evidence
from derivata.checking.corrections.repairs import corrections
from derivata.checking.decide import Proved, Refuted, Tested, Undecided
from derivata.checking.logic import Unsupported
from derivata.checking.numbers import judge_finding, judge_number, rounded_number, with_digits
from derivata.checking.reductions import Settled, objection_to_steps, settle
from derivata.checking.search.laws import reads_as_a_law
from derivata.checking.second_evaluator.objections import objection
from derivata.errors import NotConverged
from derivata.model.claims import Claim, FindingClaim, FormulaClaim, NumberClaim, UncheckedClaim
from derivata.model.patches import patched
from derivata.model.results import Correction, Result, Verdict

SHARE_FOR_CORRECTIONS = 0.9  # Of the time limit.
_AT_ONE_POINT = (
    "an assumption about a function holds only at the arguments that it names, and there the claim "
    "can fail. If it is meant for all, assume what follows from it, such as its derivative"
)
Interim = Callable[[Result], None]


@patched
def judge(claim: Claim, seconds: float, so_far: Interim = lambda _: None) -> Result:
    """`so_far` is given each result that would stand if a limit cut the work short."""
    try:
        match claim:
            case FormulaClaim():
                for result in _judge_formula(claim, seconds):
                    result = replace(result, remarks=claim.remarks + result.remarks)
                    so_far(result)
                return result
            case NumberClaim():
                return judge_number(claim)
            case FindingClaim():
                return judge_finding(claim)
            case UncheckedClaim():
                return undecided(claim.reason)
    except Unsupported as obstacle:
        return undecided(str(obstacle))
    except NotConverged as failure:
        return undecided(f"the computation did not converge: {failure}")
    raise TypeError(f"{type(claim).__name__} is not a kind of claim")


def undecided(reason: str, *, hit_limit: bool = False) -> Result:
    return Result(verdict=Verdict.UNDECIDED, reason=reason, hit_limit=hit_limit)


def _judge_formula(claim: FormulaClaim, seconds: float) -> Iterator[Result]:
    started = time.monotonic()
    if number := rounded_number(claim):
        yield with_digits(claim, judge_number(number))
        return
    settled = settle(claim.statement, claim.conditions, claim.scope, seconds)
    for result in _worded(claim, settled, started, seconds):
        result = replace(result, remarks=settled.plain.remarks + result.remarks)
        yield with_digits(claim, result)


def _worded(
    claim: FormulaClaim, settled: Settled, started: float, seconds: float
) -> Iterator[Result]:
    problem, decision, plain = settled.problem, settled.decision, settled.plain
    if plain.statement is claim.statement and plain.scope is claim.scope:
        looked_at = claim
    else:
        looked_at = FormulaClaim(
            id=claim.id, statement=plain.statement, conditions=plain.needs, scope=plain.scope
        )
    if isinstance(decision, Proved | Refuted):
        reason = objection(looked_at, decision) or objection_to_steps(plain)
        decision = Undecided(reason) if reason else decision
    if not isinstance(decision, Refuted):
        yield _unrefuted(claim, settled, decision)
        return
    if not (claim.fault or claim.doubt) and reads_as_a_law(problem):
        claim = replace(claim, doubt=_AT_ONE_POINT)
    yield _refutation(claim, decision, ())
    if claim.step and claim.step.formula:
        # Its statement was derived, so only the manuscript's reader can edit what is printed.
        if (repair := claim.step.repair) and isinstance(
            settle(
                repair.statement,
                repair.conditions,
                repair.scope,
                seconds - (time.monotonic() - started),
                brief=True,
            ).decision,
            Proved,
        ):
            yield _refutation(claim, decision, (repair.correction,))
    # A source that records the fault states its correction as a claim of its own.
    elif not (claim.fault and (claim.fault.corrected is not None or claim.fault.needs)):
        deadline = started + seconds * SHARE_FOR_CORRECTIONS
        yield _refutation(
            claim, decision, corrections(claim, problem, decision, deadline, settled.lowered)
        )


def _unrefuted(
    claim: FormulaClaim, settled: Settled, decision: Proved | Tested | Undecided
) -> Result:
    if not isinstance(decision, Proved | Tested):
        return undecided(decision.reason, hit_limit=decision.out_of_time)
    problem = settled.problem
    conditions = settled.conditions() if settled.conditions else evidence.conditions(problem)
    if conditions and claim.step and claim.step.conditions is not None:
        conditions = claim.step.conditions
    if claim.doubt:  # Its own assumptions were not stated for it, so they must not go unseen.
        conditions = (*map(evidence.formula, claim.local_assumptions), *conditions)
    if isinstance(decision, Tested):
        return Result(
            verdict=Verdict.TESTED,
            method="Hypothesis",
            conditions=conditions,
            examples=decision.examples,
            remarks=tuple(f"No proof: {each}." for each in problem.closed_forms.obstacles[:1]),
        )
    return Result(
        verdict=Verdict.PROVED,
        method=", ".join(decision.proof.methods) or "direct simplification",
        conditions=conditions,
        theorems=decision.proof.theorems + claim.theorems,
    )


def _refutation(claim: FormulaClaim, found: Refuted, repairs: tuple[Correction, ...]) -> Result:
    point = tuple(evidence.bindings(found.example))
    point += tuple(evidence.following(claim.step.solved, found.example)) if claim.step else ()
    if claim.doubt and not (claim.slip_overrides_doubt and any(r.formula for r in repairs)):
        where = ", ".join(f"{name} = {value}" for name, value in point)
        remarks = [f"As it stands, it fails at {where}."] if point else []
        remarks += [f"It holds {repair}." for repair in repairs[:1] if not repair.formula]
        return replace(undecided(claim.doubt), remarks=tuple(remarks))
    current = {notation.plain_name(name) for name in claim.scope.names}
    wanted = current - {name.text for name, _ in point}
    others = (binding for example in found.elsewhere for binding in evidence.bindings(example))
    return Result(
        verdict=Verdict.REFUTED,
        method=f"counterexample from {found.found_by}, replayed exactly",
        point=point,
        elsewhere=tuple(binding for binding in others if binding[0].text in wanted),
        sides=evidence.sides(found.example),
        corrections=repairs,
    )
