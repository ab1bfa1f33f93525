import pytest

import derivata
from derivata.sources.sheet import read_sheet

SHEET = """let beta, gamma, mu, r, K, N > 0
let S, I, x >= 0
let y, z real
let 0 <= u <= 1
let 0 <= v <= 1
model sis: dS/dt = r S (1 - S/K) - beta S I, dI/dt = beta S I - gamma I
model steps: x_{t+1} = r x_t/(1 + x_t)
model seasons: S_{t+1} = mu + S_t/2 - beta S_t I_t, I_{t+1} = beta S_t I_t + I_t/4
model kinked: dy/dt = abs(y) - 1
model shares: sis with u = I/(S + I), N = S + I
define w(z, y) = (z - y) (mu - y) - gamma (z - y)^2 + r (z - y)^2
"""
CLAIMS = {
    "jacobian(sis, K, 0) = [[-r, -beta K], [0, beta K - gamma]]": "proved",
    "jacobian(sis, K, 0) = [[-r, 0], [-beta K, beta K - gamma]]": "refuted",
    "jacobian(kinked, -1) = [[-1]]": "proved",
    "stable(sis, K, 0) iff beta K < gamma": "proved",
    "stable(sis, K, 0) iff beta K <= gamma": "refuted",
    "not stable(sis, 2 K, 0)": "proved",  # Its Jacobian may decay, but it is not at rest.
    "stable(steps, 0) iff r < 1": "proved",
    "stable(kinked, 0)": "undecided",
    "next_generation(sis, [I], [beta S I]) = [[beta K/gamma]]": "proved",
    "next_generation(seasons, [I], [beta S I]) = [[8 beta mu/3]]": "proved",
    "dN/dt = N (r (1 - u) (1 - N (1 - u)/K) - gamma u)": "proved",
    "selection_gradient(w, y) = mu - y": "proved",
    "evolutionarily_stable(w, mu) iff r < gamma": "proved",
    "evolutionarily_stable(w, 0) iff r < gamma": "refuted",
    "convergence_stable(w, mu)": "proved",
    "intake_rate([r, K], [mu, mu], [beta, beta]) = beta (r + K)/(1 + 2 beta mu)": "proved",
    "diet_rule([4, 1], [1, 1], [1, beta]) = (1, 0)": "proved",
    "marginal_value(sqrt(N), N, r) iff N = r": "proved",
    "N < 1 implies ideal_free_distribution([2 - u N, 1 - v N], [u, v], N) = (1, 0)": "proved",
    "ideal_free_distribution([2 - u N, 1 - v N], [u, v], N) = (1, 0)": "refuted",
}


def test_claims_and_their_false_twins():
    checks = "".join(f"check c{n}: {claim}\n" for n, claim in enumerate(CLAIMS))
    results = derivata.check(read_sheet(SHEET + checks))
    assert dict(zip(CLAIMS, (result.verdict for result in results), strict=True)) == CLAIMS


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("jacobian(r)", "the name of a model"),
        ("stable(sis, 0)", "has 2 states, and 1 values"),
        ("next_generation(sis, I, [beta S I])", "a list in square brackets"),
        ("next_generation(sis, [I], [beta S I, 0])", "give one for each"),
        ("next_generation(sis, [x], [0])", "must be states of the model"),
        ("next_generation(sis, [I], [beta S (I + 1)])", "even when no one is infected"),
        ("selection_gradient(r, y)", "the name of a fitness"),
    ],
)
def test_a_bad_call_names_its_place_and_cause(formula, cause):
    with pytest.raises(derivata.InputError, match=cause) as raised:
        read_sheet(f"{SHEET}show {formula}")
    assert raised.value.place.line == SHEET.count("\n") + 1


def test_a_declared_name_beats_a_built_in_one():
    paper = read_sheet("let x > 0\ndefine stable(x) = 2 x\ncheck own: stable(1) = 2")
    assert derivata.check(paper).ok
