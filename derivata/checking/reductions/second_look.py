"""Each reduction restates its own step so that the second evaluator can try it at points."""

from contextlib import suppress

import sympy as sp

from derivata.checking.decide import Proved, decide
from derivata.checking.logic import Unsupported
from derivata.checking.problem import pose
from derivata.checking.reductions.claim import Claim, related, without_operators
from derivata.checking.second_evaluator.objections import objection
from derivata.model.claims import FormulaClaim
from derivata.model.operators import has_operators

_MOST_STEPS = 6


def objection_to_steps(claim: Claim) -> str | None:
    """Return why no verdict may be given, if a step of its reduction clearly fails at a point."""
    steps = [step for step in claim.steps if not has_operators(step.statement)]
    for step in steps[:_MOST_STEPS]:
        scope = without_operators(step.scope)
        # These tie each symbol to the domain. The step's own sums and integrals stay unsolved.
        symbols = [related(symbol, "==", symbol) for symbol in step.statement.free_symbols]
        with suppress(Unsupported):
            domain = pose(sp.true, [*step.needs, *symbols], scope)
            if isinstance(found := decide(domain, brief=True), Proved):
                stated = FormulaClaim(
                    id="", statement=step.statement, conditions=step.needs, scope=scope
                )
                if reason := objection(stated, found):
                    return reason
    return None
