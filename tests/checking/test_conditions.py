"""Derivatives under a sign, kinks, whole numbers and laws: each verdict, and its conditions."""

import pytest
import sympy as sp

from derivata import Paper, Verdict
from derivata.checking import verdicts
from derivata.sources.sheet import read_sheet

SHEET = """
let x, a real
let n integer
let m integer >= 0
let r, h, y, w > 0
let u >= 0
let 0 < p < 1
let f, g function
define G(u) = integrate((1 - t/(t + u))^2, t, 0, 1)
define M(s) = integrate(exp(s t) r exp(-r t), t, 0, oo)
define P(s) = sum(p (1 - p)^k s^k, k, 0, oo)
"""
# A claim, and after the bar all the conditions of its proof.
PROVED = """
diff(abs(x), x) = sign(x) | x != 0
diff(x abs(x), x) = 2 abs(x) |
diff(x abs(x), x, 2) = 2 sign(x) | x != 0
diff(abs(x^2 - 1), x) = 2 x sign(x^2 - 1) | x^2 != 1
diff(abs(a x), x) = abs(a) sign(x) | a = 0 or a*x != 0
diff(abs(x)^(3/2), x) = 3 sign(x) sqrt(abs(x))/2 |
diff(max(x, 0)^2, x) = 2 max(x, 0) |
diff(max(r x - h, 0), x) <= r | r*x != h
diff(max(x, 0, 2 x - 1), x) <= 2 | x != 0; x != 1
diff(sqrt(max(x, 0)), x) >= 0 | x != 0
diff(min(max(x, 0), 1), x) >= 0 | x != 0; x != 1
abs(diff(piecewise((x^2/2, abs(x) <= 1), (abs(x) - 1/2, otherwise)), x)) <= 1 |
diff(piecewise((x, x != 0), (0, otherwise)), x) = 1 |
diff(piecewise((x, x > 0 and a > 0), (0, otherwise)), x) >= 0 | a <= 0 or x != 0
diff(x - floor(x), x) = 1 | floor(x) != x
diff((x/r)^(m + 1), x) = (m + 1) (x/r)^m/r |
sqrt(1 + sin(x))^2 = 1 + sin(x) |
(2^m - m)/(2^m - m) = 1 |
diff(abs(exp(x) - x), x) = exp(x) - 1 |
log(y)/log(y) = 1 | log(y) != 0
sum(1, k, 1, floor(y)) <= y |
sum(1, k, 1, floor(1/x^2)) <= 1/x^2 | x != 0
sum(k, k, 1, y - 1) = y (y - 1)/2 | y integer
sum(k, k, 1, 2 y) = y (2 y + 1) | 2*y integer
sum(1, k, 1, m (m + 1)/2) = m (m + 1)/2 |
((-1)^(m (m + 1)/2))^2 = 1 |
(1 - p)^(m/2) <= 1 |
product(y^k, k, 1, m) = y^(m (m + 1)/2) |
M''(0) = 2/r^2 |
P'(1) = (1 - p)/p |
diff(integrate(t exp(-(t - x)^2), t, -oo, oo), x) = sqrt(pi) |
diff(integrate(1/(t + y), t, 0, 1), y) = 1/(1 + y) - 1/y |
diff(integrate(exp(-r t) (1 - exp(-t))/t, t, 0, oo), r) = 1/(r + 1) - 1/r |
diff(sum(p^k/k^2, k, 1, oo), p) = -log(1 - p)/p |
diff(integrate(t^(r - 1) exp(-t), t, 0, y), y) = y^(r - 1) exp(-y) |
diff(integrate(exp(-t)/t, t, y, oo), y) = -exp(-y)/y |
diff(integrate(1/f(t), t, 1, y), y) f(y) = 1 | its integrals converge; f(y) != 0
diff(integrate((t - w)/(t (1 + f(t)^2)), t, w, y), y) (y - w) >= 0 |
diff(integrate(f(t), t, y, oo), y) = -f(y) | its integrals converge
"""
REFUTED = """
diff(sqrt(max(x, 0)), x) > 0
diff(piecewise((x, floor(x) = 0), (0, otherwise)), x) = 0
diff(abs(x - abs(x)), x) = -2
diff(x abs(x), x) > 0
diff(abs(binomial(x, 2)), x) != 0
diff(abs(a x), x) != 0
diff((x/r)^(m + 1), x) != 0
sum(1, k, 1, floor(y)) = y
sum(1, k, 1, floor(y/w)) <= y
sum(1, k, 1, 2 y) = 2 floor(y)
x^(n (n + 1)/2) >= 0
x^(n/2) >= 0
x^(n/m) >= 0
x^(2^m/2) >= 0
x^floor(1/a) >= 0
M''(0) = 1/r^2
sum(binomial(m - 100, k) (-1)^k, k, 0, 3) = 1 - binomial(m - 101, 3)
assume f(-x) = f(x) | f(0) = 0
assume f(x) = x | f'(x) < 1
assume f(x) = 0 | f'(x) = 0
assume f(x + y) = 2 f(x) | f(x + y) = 3 f(x)
"""
UNJUSTIFIED = """
G'(0) = 0
G'(0) = 1
let F function positive increasing | diff(integrate(F(t), t, y, oo), y) = -F(y)
diff(integrate(f(t)/t, t, 0, y), y) = f(y)/y
diff(integrate(1/(t + y), t, 0, oo), y) = -1/y
diff(sum(log(k + y), k, 1, oo), y, 2) < 0
diff(integrate(1/t, t, 0, y), y) = 1/y
diff(integrate(1/t, t, y, oo), y) = -1/y
diff(sum(diff(integrate(k/(t + y), t, 0, oo), y), k, 1, 2), y) = 3/y^2
"""
# True, if the assumption is meant for every x.
LAWS = """
assume f(-x) = f(x) | f'(0) = 0
assume f(-x) = -f(x) | f(0) = 0
assume f(-x) = -f(x) | integrate(f(t), t, -1, 1) = 0
assume f(x + 1) = f(x) | f(x + 2) = f(x)
assume f(x + a) = f(x) + f(a) | f(2 x) = 2 f(x)
assume f(x) = x^2 | f(2) = 4
assume f(x) = x^2 | f'(x) = 2 x
assume f(x) + g(x) = 1 | f'(x) = -g'(x)
assume f'(x) = a | f''(x) = 0
assume f(x) >= f(0) | f'(0) = 0
"""


@pytest.fixture(autouse=True)
def _first_verdict_alone(monkeypatch):
    monkeypatch.setattr(verdicts, "objection", lambda *_: None)
    monkeypatch.setattr(verdicts, "corrections", lambda *_: ())


def result(text):
    *lines, claim = text.split(" | ")
    return verdicts.judge(
        read_sheet("\n".join([SHEET, *lines, f"check it: {claim}"])).claims[0], 600
    )


@pytest.mark.parametrize("row", PROVED.strip().splitlines())
def test_a_proof_leaves_out_only_points_without_a_value(row):
    text, conditions = (part.strip() for part in row.split("|"))
    found = result(text)
    assert found.verdict is Verdict.PROVED
    assert "; ".join(map(str, found.conditions)) == conditions


@pytest.mark.parametrize("text", REFUTED.strip().splitlines())
def test_a_claim_that_fails_where_it_has_a_value_is_refuted(text):
    assert result(text).verdict is Verdict.REFUTED


@pytest.mark.parametrize("text", UNJUSTIFIED.strip().splitlines())
def test_a_derivative_under_a_sign_must_be_justified(text):
    assert result(text).verdict is Verdict.UNDECIDED


@pytest.mark.parametrize("text", LAWS.strip().splitlines())
def test_a_consequence_of_a_law_is_not_refuted(text):
    found = result(text)
    assert found.verdict is Verdict.UNDECIDED
    assert "assumption" in found.reason


@pytest.mark.parametrize("kind", ["sum", "product"])
def test_a_term_that_is_zero_over_zero_refutes_nothing(kind):
    assert result(f"{kind}(u/(u + k), k, 0, m) > 0").verdict is Verdict.TESTED


def test_sympy_objects_are_held_to_the_same_rules():
    paper = Paper("objects")
    y, x, n, t = paper.positive("y"), paper.real("x"), paper.integer("n"), sp.Symbol("t")
    for body, slope in ((1 / (t + y), -1 / y), (sp.exp(-t * y), -1 / y**2)):
        paper.claim(
            sp.Eq(sp.Derivative(sp.Integral(body, (t, 0, sp.oo)), y), slope, evaluate=False)
        )
    paper.claim(sp.Ge(x ** (n * (n + 1) / 2), 0, evaluate=False))
    found = [verdicts.judge(claim, 600).verdict for claim in paper.claims]
    assert found == [Verdict.UNDECIDED, Verdict.PROVED, Verdict.REFUTED]


def test_a_failure_inside_sympy_costs_only_a_closed_form():
    claim = "sum(binomial(n - 100, k) (-1)^k, k, 0, m) = (-1)^m binomial(n - 101, m) + 1"
    assert result(f"assume n >= 0 | {claim}").verdict is Verdict.REFUTED
