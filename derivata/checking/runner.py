"""Checking a whole paper, and setting the verdicts beside what its source records."""

import pickle
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace

import sympy as sp

from derivata import notation, storage
from derivata.checking import evidence
from derivata.checking.existence import with_names
from derivata.checking.pool import judge_all
from derivata.errors import InputError
from derivata.model.claims import Claim, FormulaClaim
from derivata.model.patches import patched
from derivata.model.results import Correction, Formula, Result, Results, Verdict
from derivata.paper import Paper

DEFAULT_TIMEOUT = 60.0
_PASSING = (Verdict.PROVED, Verdict.TESTED, Verdict.REPRODUCED)


@patched
def check_paper(
    paper: Paper,
    *,
    timeout: float | None = None,
    reuse: bool = False,
    on_result: Callable[[], None] = lambda: None,
    unfinished: dict[str, Result] | None = None,
) -> Results:
    """With `reuse`, results stored for the very same claims and code are not computed again.

    One that reached a limit is never stored. `unfinished` keeps those, from one call to the next.
    """
    seconds = DEFAULT_TIMEOUT if timeout is None else timeout
    if not seconds > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds}")
    claims = paper.claims
    keys = [_cache_key(paper, claim, seconds) if reuse else None for claim in claims]
    found = {position: stored for position, key in enumerate(keys) if (stored := _recall(key))}
    unfinished = {} if unfinished is None else unfinished
    found |= {position: unfinished[key] for position, key in enumerate(keys) if key in unfinished}
    for _ in found:
        on_result()
    pending = [position for position in range(len(claims)) if position not in found]
    with closing(judge_all([claims[position] for position in pending], seconds)) as finishing:
        for index, result in finishing:
            found[pending[index]] = result
            if (key := keys[pending[index]]) and not result.hit_limit:
                storage.remember("results", key, pickle.dumps(result))
            elif key:
                unfinished[key] = result
            on_result()
    mends = {
        claim.corrects: claim
        for position, claim in enumerate(claims)
        if isinstance(claim, FormulaClaim) and found[position].verdict is Verdict.PROVED
    }
    results = (_placed(found[n], claim, mends.get(claim.id)) for n, claim in enumerate(claims))
    return Results(paper.name, tuple(results), lambda: [_typeset(claim) for claim in claims])


def _placed(result: Result, claim: Claim, mend: FormulaClaim | None) -> Result:
    step = claim.step
    if claim.fault:
        recorded = accepted = result.verdict is Verdict.REFUTED
        if not recorded:
            remark = "The source records a fault here, but the check does not bear that out."
            result = replace(result, remarks=(*result.remarks, remark))
    else:
        recorded = bool(claim.open) and result.verdict is Verdict.UNDECIDED
        unconfirmed = bool(step and not step.annotated and result.verdict is Verdict.UNDECIDED)
        accepted = recorded or unconfirmed or result.verdict in _PASSING
    if isinstance(claim, FormulaClaim):
        result = replace(result, conditions=with_names(result.conditions, claim.scope))
    if mend and isinstance(claim, FormulaClaim) and result.verdict is Verdict.REFUTED:
        result = replace(result, corrections=(_stated_correction(claim, mend),))
    return replace(
        result,
        id=claim.id,
        equation=claim.equation,
        file=claim.place.file,
        line=claim.place.line,
        cell=claim.place.cell,
        after=claim.place.after,
        rule=step.rule if step else None,
        premises=step.premises if step else (),
        recorded=recorded,
        accepted=accepted,
    )


def _stated_correction(claim: FormulaClaim, mend: FormulaClaim) -> Correction:
    assert claim.fault is not None
    corrected, shown = claim.fault.corrected, None
    if isinstance(corrected, str):
        shown = Formula(" ".join(corrected.split()), notation.as_written(corrected, mend.scope))
    elif corrected is not None:
        shown = evidence.formula(sp.sympify(corrected, strict=True))
    needs = [
        Formula(need, notation.as_written(need, mend.scope))
        if isinstance(need, str)
        else evidence.formula(need)
        for need in claim.fault.needs
    ]
    return Correction(claim.fault.note, shown, tuple(needs))


def _typeset(claim: Claim) -> str:
    if claim.step and claim.step.formula:
        return claim.step.formula.latex
    if not isinstance(claim, FormulaClaim):
        return ""
    if claim.printed is None:
        return notation.latex(claim.statement)
    return notation.as_written(claim.printed, claim.scope)


def _cache_key(paper: Paper, claim: Claim, seconds: float) -> str | None:
    if paper.cacheable:
        return storage.cache_key("bundled", paper.name, claim.id, str(seconds))
    if not isinstance(claim, FormulaClaim):
        return None
    scope = claim.scope
    mathematics = [
        claim.statement,
        claim.conditions,
        scope.assumptions,
        claim.local_assumptions,
        [
            (v.symbol, v.bounds, v.indices, v.random, v.law, v.independent)
            for v in scope.variables.values()
        ],
        [
            (
                name,
                getattr(m, "value", None),
                getattr(m, "parameters", ()),
                getattr(m, "conditions", ()),
            )
            for name, m in scope.names.items()
        ],
    ]
    wording = (
        seconds,
        claim.printed,
        claim.theorems,
        claim.remarks,
        claim.doubt,
        claim.slip_overrides_doubt,
        claim.step and (claim.step.conditions, claim.step.repair and claim.step.repair.correction),
    )
    return storage.cache_key(sp.srepr(mathematics), repr((wording, claim.fault, scope.functions)))


def _recall(key: str | None) -> Result | None:
    stored = key and storage.recall("results", key)
    with suppress(pickle.PickleError, EOFError, AttributeError, ValueError, IndexError):
        result = pickle.loads(stored) if stored else None
        return result if isinstance(result, Result) else None
    return None
