"""What the command shows of a manuscript: its faults, what is left open, and one summary line."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from derivata.model.claims import Claim
from derivata.model.results import Result, Results, Verdict
from derivata.model.steps import DisplayedFormula, Outcome
from derivata.paper import Paper


def outcomes(paper: Paper, results: Results) -> dict[DisplayedFormula, Outcome]:
    """Return the outcome of each display, and of each result in the prose, in reading order."""
    verdicts = {result.id: result.verdict for result in results}
    formulas = sorted([*paper.displayed, *paper.inline], key=lambda formula: formula.position)
    return {formula: formula.outcome(verdicts) for formula in formulas}


def summary(paper: Paper, results: Results) -> str:
    """Return how many formulas have each outcome, and the verdicts on annotated claims."""
    found = outcomes(paper, results)
    counts = Counter(found.values())
    listed = ", ".join(f"{counts[outcome]} {outcome}" for outcome in Outcome)
    own = {id for formula in found for id in formula.claims}
    others = Counter(result.verdict for result in results if result.id not in own)
    annotated = ", ".join(f"{count} {verdict}" for verdict, count in others.items())
    line = f"{paper.name}: {len(found)} formula{'s' * (len(found) != 1)}: {listed}"
    return f"{line}; annotated claims: {annotated}" if annotated else line


def left_open(paper: Paper, results: Results) -> Iterator[str]:
    """Yield a line for each formula that is not confirmed or unread. A reason is given once."""
    by_id = {result.id: result for result in results}
    places: dict[tuple[Outcome, str], list[str]] = {}
    for formula, outcome in outcomes(paper, results).items():
        own = (by_id[id] for id in formula.claims)
        reasons = [_why(result) for result in own if result.accepted and _why(result)]
        if formula.unclaimed is not Outcome.GIVEN:
            reasons.insert(0, formula.reason)
        if reasons:
            outcome = (
                Outcome.NOT_CONFIRMED if formula.unclaimed is Outcome.GIVEN else formula.unclaimed
            )
            number = f" ({formula.equation})" if formula.equation else ""
            reason = "; ".join(dict.fromkeys(reasons))
            places.setdefault((outcome, reason), []).append(f"{formula.place}{number}")
    for (outcome, reason), where in places.items():
        if len(where) == 1:
            yield f"{where[0]}: {outcome}: {reason}"
        else:
            yield f"{len(where)} formulas are {outcome}: {reason}"
            yield from (f"  {each}" for each in dict.fromkeys(where))


def _why(result: Result) -> str:
    if result.verdict is Verdict.TESTED:
        return f"it holds at {result.examples} points, but no proof was found"
    return result.reason if result.verdict is Verdict.UNDECIDED else ""


def derivation(result: Result) -> str:
    """Return what a step follows from, and by which rule."""
    premises = ", ".join(map(str, result.premises))
    return f"{premises}, by {result.rule}" if premises else result.rule or ""


def printed(claim: Claim) -> str:
    """Return the claim as the manuscript has it."""
    if claim.step and claim.step.formula:
        return claim.step.formula.text
    return getattr(claim, "printed", None) or ""


def formula_record(formula: DisplayedFormula, outcome: Outcome) -> dict[str, Any]:
    """Return a formula's entry in the JSON."""
    return {
        **formula.place.as_json(),
        "equation": formula.equation,
        "status": formula.status,
        "reason": formula.reason or None,
        "code": formula.code,
        "outcome": outcome.value,
        "claims": list(formula.claims),
    }
