"""Random claims, true and false: no verdict may disagree with the oracle."""

import random
from collections import Counter
from itertools import islice

import pytest
import random_claims
from random_claims import (
    LAWS,
    PITFALLS,
    SHEET,
    counterexample,
    filled,
    trial,
    with_a_slip,
)

from derivata.checking.clock import abandoned_after
from derivata.checking.decide import Proved
from derivata.checking.logic import Unsupported
from derivata.checking.methods import ladder
from derivata.checking.problem import pose
from derivata.checking.task import Proof, Task
from derivata.model.patches import patched
from derivata.sources.sheet import read_sheet

LAP = 2 * len(LAWS + PITFALLS)  # Seeds. The first lap has plain symbols, and later ones nest.
SECONDS = 1  # Of the processor.
METHODS = {each.__name__.split(".")[-1]: each for each in ladder.ANALYSIS + ladder.ARITHMETIC}
HELPERS = ("normal_form", "real_arithmetic", "logarithms", "alternatives")
# For each prover, a true claim that it proves. It is then given that claim with slips in it.
OWN_LAWS = {
    "alternatives": "t > 1 implies t^3+P > 1",
    "as_written": "x/y+y/x+A^2 >= 2",
    "binomials": "binomial(n,m)+binomial(n,m+1) = binomial(n+1,m+1)",
    "boxes": "cos(u)+u^2*exp(-u) > 1-1/5",
    "calculus": "atan(x) > x-x^3/(1+2)",
    "cases": "max(t,A)+min(t,A) = t+A",
    "denominators": "(t+1)/(z-2) > 0 iff (t+1)*(z-2) > 0",
    "function_properties": "2*g((x+y)/2) >= g(x)+g(y)",
    "gamma_functions": "gamma(x)*gamma(x+1/2) = 2^(1-2*x)*sqrt(pi)*gamma(2*x)",
    "induction": "2^(m+1) >= 2*m+2",
    "integrands": "sum(1/(1+sqrt(k))+x,k,1,m+1) > 0",
    "known_bounds": "exp(t+A) >= 1+t+A",
    "logarithms": "(1+1/x)^x < exp(1)",
    "means": "sqrt(x^2+y^2)+sqrt(2*x*y) <= sqrt(2)*(x+y)",
    "normal_form": "(t+A)^2 = t^2+2*t*A+A^2",
    "positivity": "x^4+y^4+z^4 >= x*y*z*(x+y+z)",
    "real_arithmetic": "t^2+z^2 >= t*z*(2-1)",
    "residues": "floor(n/2)+floor((n+1)/2) = n",
    "scaling": "(x-y)*log(x/y) >= 2*(x-y)^2/(x+y)",
    "substitution": "u = 1-m implies exp(u+2) = exp(2-m+1)",
    "tangents": "x^2/(x+y)+y^2/(x+y) >= (x+y)/2",
}


@pytest.mark.parametrize("seeds", [range(LAP), range(LAP, 2 * LAP, 3), range(3 * LAP, 4 * LAP, 3)])
def test_verdicts_agree_with_the_oracle(seeds):
    trials = [trial(seed, SECONDS) for seed in seeds]
    assert [each for each in trials if each.fault] == []
    counts = Counter(each.outcome for each in trials)
    assert min(counts["proved"], counts["refuted"]) > 0.25 * len(seeds)
    assert counts["proved"] + counts["refuted"] > 0.75 * len(seeds)


def test_the_oracle_exposes_a_checker_that_proves_everything(monkeypatch):
    monkeypatch.setattr(random_claims, "decide", lambda *_, **__: Proved(Proof()))
    trials = [trial(seed, SECONDS) for seed in range(1, 80, 2)]
    assert sum(bool(each.fault) for each in trials) > 25


@patched
def proves(text, methods, seconds):
    """By these methods, with no search before them. None if the time ran out."""
    with abandoned_after(seconds):
        claim = read_sheet(SHEET + text).claims[0]
        try:
            problem = pose(claim.statement, claim.conditions, claim.scope)
        except Unsupported:
            return False
        task = problem.task(methods)
        task.session.runs_as_written = 1
        return task.prove() is not None
    return None


@pytest.mark.parametrize("name", METHODS)
def test_a_prover_acts_and_proves_no_false_claim_without_the_search(monkeypatch, name):
    method, prove, proofs = METHODS[name], METHODS[name].prove, []
    monkeypatch.setattr(method, "prove", lambda task: proofs.append(prove(task)) or proofs[-1])
    monkeypatch.setattr(Task, "is_hard", True)  # Some act only where Z3 does not at a glance.
    methods = [METHODS[each] for each in (name, *HELPERS)]
    law = OWN_LAWS[name]
    assert proves(filled(law, random.Random(0), 0), methods, 30)
    assert any(proofs)
    source = random.Random(1)
    texts = (filled(slip, source, depth) for depth in (0, 1) for slip in with_a_slip(law))
    false = list(islice(filter(counterexample, dict.fromkeys(texts)), 6))
    outcomes = {text: proves(text, methods, SECONDS) for text in false}
    assert [text for text, is_proved in outcomes.items() if is_proved] == []
    assert list(outcomes.values()).count(False) >= 2  # One that ran out of time shows nothing.
