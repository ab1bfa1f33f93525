"""Setting a proof or a refutation beside the values of the claim as it was written."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice

import sympy as sp
from flint import arb, ctx, fmpq

from derivata import notation
from derivata.checking.clock import abandoned_after
from derivata.checking.decide import Proved, Refuted
from derivata.checking.evaluation import PRECISIONS, Evaluator, Point
from derivata.checking.search.explorer import Example
from derivata.checking.search.instances import has_properties
from derivata.checking.search.laws import is_marked
from derivata.checking.second_evaluator import points
from derivata.checking.second_evaluator.calculus import QUICK, THOROUGH, Effort
from derivata.checking.second_evaluator.evaluation import OutOfSteps, Work
from derivata.checking.second_evaluator.functions import Number
from derivata.checking.second_evaluator.terms import Term, Unknown
from derivata.checking.second_evaluator.written import Outcome, Written, outcome
from derivata.model import enclosures
from derivata.model.claims import FormulaClaim
from derivata.model.functions import Unspecified

MOST_POINTS = 12  # Of the domain, for one proof.
MOST_PROPOSALS = 24
STEPS_FOR_POINTS = 3000  # Once these are spent, no further point is begun.
MOST_SECONDS = 10
_ADVICE = "so no verdict is given; please report this claim"


def objection(claim: FormulaClaim, decision: Proved | Refuted) -> str | None:
    """Return why the verdict must not be given, if the claim's values clearly disagree with it."""
    # Whatever stops the evaluator, it has then found nothing.
    with suppress(Exception), abandoned_after(MOST_SECONDS):
        if found := disagreement(claim, decision):
            return f"a second, numerical evaluation finds that {found}, {_ADVICE}"
    return None


def disagreement(claim: FormulaClaim, decision: Proved | Refuted) -> str | None:
    """Return what the evaluator finds against the verdict, from the text or else from SymPy."""
    check = _against_proof if isinstance(decision, Proved) else _against_refutation
    for from_text in (True, False) if decision.example else ():
        assert decision.example
        with suppress(Unknown):
            written = Written(claim, decision.example, decision.elsewhere, from_text=from_text)
            found = check(written) if written.statement.is_known else None
            if not found or written.is_faithful():
                return found
    return None


def _with_effort(effort: Effort, find: Callable[[Work], Outcome]) -> Outcome:
    with suppress(OutOfSteps), ctx.workprec(effort.bits):
        return find(Work(effort))
    return Outcome.UNKNOWN


def _against_proof(written: Written) -> str | None:
    def looked_at_closely(point: Point) -> Outcome:
        return _with_effort(THOROUGH, lambda w: outcome(written.statement, written.place(point, w)))

    witness, seen = written.example, set()
    for point, found in _trials(written):
        seen.add(found)
        if found is Outcome.FAILS and looked_at_closely(point) is found and _suits(witness, point):
            return f"it fails{written.where(point)}, though a proof was found"
    if witness.variant.problem.closed_forms.takes_convergence:
        return None  # These formulas for its functions need not meet that condition.
    if seen == {Outcome.NO_VALUE} and looked_at_closely(witness.point) is Outcome.NO_VALUE:
        return f"a side has no value{written.where(witness.point)}, though a proof was found"
    return None


def _trials(written: Written) -> Iterator[tuple[Point, Outcome]]:
    """Yield points of the domain, with what the claim comes to, until the allowance is spent."""
    witness, work = written.example, Work(QUICK)
    samples = points.sampled(witness)
    moved = islice(points.moved(witness, samples[0], written.declared), MOST_PROPOSALS)
    relevant = [
        s for s in witness.point if written.declared.get(s.name, s) in written.statement.free
    ]
    tried: set[tuple[sp.Expr, ...]] = set()
    for point in chain(samples, moved):
        key = tuple(point[symbol] for symbol in relevant)
        if key in tried:
            continue
        try:
            with ctx.workprec(QUICK.bits):
                place = written.place(point, work)
                changed = {s for s in point if point[s] != samples[0][s]}
                allowed = written.allows(place, None if point in samples else changed)
                # No ball shows that an irrational point meets an equation, but the checker can.
                if allowed is False or (allowed is None and point not in samples):
                    continue
                found = outcome(written.statement, place)
        except OutOfSteps:
            yield point, Outcome.UNKNOWN
            return
        origin = point if point in samples else samples[0]
        if found is not Outcome.FAILS or witness.variant.contains(origin):
            yield point, found
        tried.add(key)
        if len(tried) == MOST_POINTS or work.steps > STEPS_FOR_POINTS:
            return


def _suits(witness: Example, point: Point) -> bool:
    """Return whether the formulas have the properties of the functions that they stand for."""
    functions = witness.variant.problem.functions
    formulas = witness.variant.instance.formulas.items()
    return all(has_properties(functions[n], f, point) for n, f in formulas if n in functions)


def _against_refutation(written: Written) -> str | None:
    point, resolution = written.example.point, _resolution(written.example)

    def at_the_point(work: Work) -> Outcome:
        return outcome(written.statement, written.place(point, work, resolution))

    found = _with_effort(QUICK, at_the_point)
    if found in (Outcome.HOLDS, Outcome.NO_VALUE) and _with_effort(THOROUGH, at_the_point) is found:
        finding = "it holds" if found is Outcome.HOLDS else "a side has no value"
        return f"{finding}{written.where(point)}, though it seemed to fail there"
    for relation, term in written.domain.items():
        for trial in (point, *_other_arguments(written, relation)):

            def there(work: Work, term: Term = term, trial: Point = trial) -> Outcome:
                return outcome(term, written.place(trial, work))

            if all(_with_effort(effort, there) is Outcome.FAILS for effort in (QUICK, THOROUGH)):
                assumed = notation.plain(relation)
                return f"the counterexample breaks the assumption {assumed}{written.where(trial)}"
    return None


def _resolution(example: Example) -> Number:
    """Return a gap far below any by which the checker found two sides to differ."""
    instance, least = example.variant.instance, arb(1)
    with ctx.workprec(PRECISIONS[1]):
        values = Evaluator(example.point)
        for left, right, _ in example.variant.problem.links:
            try:
                gap = abs(values(instance.value(left)) - values(instance.value(right)))
            except (enclosures.NoValue, KeyError):
                return fmpq(0)
            if gap > 0 or (isinstance(gap, arb) and not gap.is_zero()):
                least = least.min(arb(gap).abs_upper())  # A near tie counts by its radius.
    return least / 100 if example.variant.problem.links else fmpq(0)


def _other_arguments(written: Written, relation: sp.Basic) -> Iterator[Point]:
    """Yield other values of a symbol that serves only to state a law of the claim's functions."""
    claim, point = written.claim, written.example.point
    unstated = claim.statement.atoms(Unspecified) - relation.atoms(Unspecified)
    functions = {call.base for call in unstated}
    calls = [call for call in relation.atoms(Unspecified) if call.base in functions]
    if not calls or not relation.is_Relational:
        return
    others = [each for each in written.domain if each != relation]
    for symbol in sorted(relation.free_symbols & point.keys(), key=str):
        bounds = [each for each in others if each.has(symbol)]
        is_alone = all(
            each.free_symbols == {symbol} and not each.has(Unspecified) for each in bounds
        )
        is_argument = any(call.has(symbol) for call in calls) and relation.count(symbol) > 1
        if is_alone and is_argument and not (claim.statement.has(symbol) or is_marked(symbol)):
            trials = ({**point, symbol: point[symbol] + step} for step in (1, -1))
            yield from (t for t in trials if all(b.xreplace(t) is sp.true for b in bounds))
