"""Random claims of each new kind, against values that share no code with the checker."""

import random
from fractions import Fraction
from math import prod

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import stats

from derivata.checking.decide import Proved, Refuted
from derivata.checking.reductions import settle
from derivata.sources.sheet import read_sheet
from derivata.theory.series import series
from derivata.theory.spectrum import spectral_radius


def decision_on(*lines):
    claim = read_sheet("\n".join(lines)).claims[0]
    return settle(claim.statement, claim.conditions, claim.scope, brief=True).decision


def agrees(decision, truths):
    """A proved claim holds at every sample, and a refuted one is not an identity."""
    if isinstance(decision, Proved):
        assert all(truths)
    return isinstance(decision, Proved) or (isinstance(decision, Refuted) and not all(truths))


# Laws of a weighted mean M, true and false. Each is both a text and a Python expression.
TERMS = ["x", "y", "x*y", "x**2", "(x + a)", "(x - M(x))", "a*y", "1/w", "w", "(x - y)"]
LAWS = [
    "M(A + B) == M(A) + M(B)",
    "M(A*B) == M(A)*M(B)",
    "M((A - M(A))*B) == M(A*B) - M(A)*M(B)",
    "M((A - M(B))**2) == M((A)**2) - M(B)**2",
    "M((A)**2) >= M(A)**2",
    "M((A)**2) > M(A)**2",
    "M(A*B)**2 <= M((A)**2)*M((B)**2)",
    "M(w*A) <= M(w)*M(A)",
    "M(M(A)*B) == M(M(B)*A)",
]


def random_law(source):
    first, second = source.choice(TERMS), source.choice(TERMS)
    return source.choice(LAWS).replace("A", f"({first})").replace("B", f"({second})")


def truths_of(law, source):
    for size in (1, 2, 3, 4, 7) * 6:
        q, w, x, y = (
            np.array([Fraction(source.randint(low, 9), source.randint(1, 4)) for _ in range(size)])
            for low in (1, 1, -9, -9)
        )
        names = {"w": w, "x": x, "y": y, "a": Fraction(source.randint(-9, 9), 2)}
        yield eval(law, {**names, "M": lambda term, q=q: sum(q * term) / sum(q)})


def as_sums(law):
    while (at := law.rfind("M(")) >= 0:
        depths = np.cumsum([{"(": 1, ")": -1}.get(letter, 0) for letter in law[at + 1 :]])
        end = at + 1 + list(depths).index(0)
        law = f"{law[:at]}(∑_i q_i*{law[at + 1 : end + 1]}){law[end + 1 :]}"
    return law.replace("x", "x_i").replace("y", "y_i").replace("w", "w_i")


FAMILIES = (
    "let n integer >= 1\nlet q_i, w_i > 0 for i in 1..n\nlet x_i, y_i real for i in 1..n\n"
    "assume sum(q_i, i, 1, n) = 1"
)


@pytest.mark.parametrize(
    ("declarations", "spelled"),
    [(FAMILIES, as_sums), ("let x, y random\nlet w > 0 random", lambda law: law.replace("M", "E"))],
    ids=["families", "moments"],
)
def test_laws_of_means_agree_with_fractions(declarations, spelled):
    source, decided = random.Random(len(declarations)), 0
    for _ in range(25):
        law = random_law(source)
        decision = decision_on("let a real", declarations, f"check it: {spelled(law)}")
        decided += agrees(decision, list(truths_of(law, source)))
    assert decided >= 22


SHAPES = "A+B A*B A/(2+B) exp(A) log(3+A) sqrt(4+A) sin(A) cos(A) (2+A)**(B) atan(A) A**3".split()


def random_curve(source, depth):
    if not depth:
        return source.choice(["s", "s", "-s", "s/2", "s**2", "1/3"])
    shape = source.choice(SHAPES)
    return "".join(f"({random_curve(source, depth - 1)})" if c in "AB" else c for c in shape)


@pytest.mark.parametrize("seed", range(20))
def test_series_agree_with_mpmath(seed):
    s, text = sp.Symbol("s", positive=True), random_curve(random.Random(seed), 2)
    curve = sp.sympify(text, {"s": s})
    found = series(curve, s, 0, 4)
    with mpmath.workdps(40):
        expected = mpmath.taylor(sp.lambdify(s, curve, "mpmath"), 0, 3)
    computed = [float(found.diff(s, k).subs(s, 0)) / prod(range(1, k + 1)) for k in range(4)]
    assert computed == pytest.approx([float(each) for each in expected], abs=1e-12)
    wrong = decision_on("let s > 0", f"check it: {text} = {text} + s^3/7 + O(s^4)")
    assert isinstance(wrong, Refuted)


@pytest.mark.parametrize("seed", range(24))
def test_spectral_radii_agree_with_numpy(seed):
    source = random.Random(seed)
    size, low = 2 + seed % 3, -3 * (seed % 2)
    rows = [[source.choice([0, source.randint(low, 3)]) for _ in range(size)] for _ in range(size)]
    expected = max(abs(np.linalg.eigvals(np.array(rows, dtype=float))))
    assert float(spectral_radius(sp.Matrix(rows))) == pytest.approx(expected, abs=1e-3)
    # With a symbol in it, a comparison goes through the polynomial.
    scaled = str(rows).replace("[", "[ ").replace("]", " ]")
    for level, sign in ((int(expected + 1.01), "<"), (int(expected - 0.01) - 0.5, ">")):
        claim = f"check it: spectral_radius(a {scaled}) {sign} {level} a"
        assert isinstance(decision_on("let a > 0", claim), Proved)


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        ("Bernoulli(0.3)", stats.bernoulli(0.3)),
        ("Binomial(5, 0.3)", stats.binom(5, 0.3)),
        ("Poisson(1.5)", stats.poisson(1.5)),
        ("Geometric(0.3)", stats.geom(0.3)),
        ("NegativeBinomial(2.5, 0.3)", stats.nbinom(2.5, 0.3)),
        ("Normal(1, 4)", stats.norm(1, 2)),
        ("Exponential(2)", stats.expon(scale=0.5)),
        ("Gamma(3, 2)", stats.gamma(3, scale=0.5)),
        ("Uniform(0.5, 3)", stats.uniform(0.5, 2.5)),
        ("Beta(2, 3)", stats.beta(2, 3)),
    ],
)
def test_distributions_agree_with_scipy(law, peer):
    values = {"E[X^3]": peer.moment(3), "Var(X)": peer.var(), "P(X <= 1)": peer.cdf(1)}
    values["E[exp(-X/4)]"] = peer.expect(
        lambda x: np.exp(-x.clip(-99) / 4 if np.ndim(x) else -max(x, -99) / 4)
    )
    for moment, value in values.items():
        claim = f"check it: abs({moment} - {value:.9f}) < 1e-6"
        assert isinstance(decision_on(f"let X ~ {law}", claim), Proved), claim


@pytest.mark.parametrize("seed", range(12))
def test_optima_agree_with_a_grid(seed):
    source = random.Random(seed)
    a, b, c = (source.randint(-6, 6) for _ in range(3))
    grid = np.linspace(-1, 2, 30001)
    best = max(a * grid**3 + b * grid**2 + c * grid)
    claim = f"check it: abs(maximum({a} x^3 + {b} x^2 + {c} x, x) - {best:.7f}) < 1e-5"
    assert isinstance(decision_on("let -1 <= x <= 2", claim), Proved)
