import math

import numpy as np
import pytest
import sympy as sp

import derivata
from derivata.codegen.accuracy import measured_accuracy, rules, sample
from derivata.codegen.accuracy.rules.rewrite import Rewrite
from derivata.codegen.routines import routines_of

DECLARED = """
let x, y, a > 0
let z, w real
let 0 <= p <= 1
let m, j integer
let m >= 0
let j >= 0
"""
# Each formula, and well-conditioned points at which it fails if it is computed as written.
HARD = {
    "roots": ("sqrt(x + 1) - sqrt(x)", [[1e15], [3e290]]),
    "hyperbola": ("sqrt(z^2 + 1) - z", [[1e9], [1e200], [-1e200]]),
    "quadratic": ("(-z + sqrt(z^2 + 4*a*x))/(2*a)", [[2, 1e-12, 5], [2, 1e-12, -5]]),
    "cubes": ("(x + 1)^(1/3) - x^(1/3)", [[1e14]]),
    "fractions": ("1/x - 1/(x + 1)", [[1e12]]),
    "saturation": ("(1 - exp(-a*x))/x", [[1e-13, 2], [1e-200, 2], [1e5, 2]]),
    "remainder": ("(exp(z) - 1 - z)/z^2", [[1e-9], [-0.1], [0.13], [1e-200]]),
    "logarithm": ("log(1 + x)/x", [[1e-17], [1e200]]),
    "escape": ("1 - (1 + x/y)^(-y)", [[1e-14, 2], [0.5, 1e15]]),
    "logistic": ("exp(z)/(1 + exp(z))", [[800], [-600], [1e300]]),
    "hill": ("x^a/(y^a + x^a)", [[1e10, 2e10, 40]]),
    "sigmoid": ("x^2/(y^2 + x^2)", [[1e200, 3], [1e200, 2e200], [1e-200, 2e-200]]),
    "softplus": ("log(1 + exp(z))", [[-50], [900]]),
    "logsumexp": ("log(exp(z) + exp(w))", [[1000, 999], [-1000, -1002]]),
    "fixation": ("(1 - exp(-2*z))/(1 - exp(-4*x*z))", [[1e3, 1e-15], [0.75, -400]]),
    "versine": ("(1 - cos(z))/z^2", [[1e-8], [1e-170]]),
    "rising": ("gamma(x + a)/gamma(x)", [[200, 0.5], [1e13, 2.5], [3, 4]]),
    "poisson": ("x^m*exp(-x)/factorial(m)", [[180, 200], [2, 3]]),
    "choose": ("binomial(m, j)*p^j*(1 - p)^(m - j)", [[1e-9, 1e9, 2], [0.3, 400, 110]]),
    "entropy": ("-p*log(p) - (1 - p)*log(1 - p)", [[1e-20]]),
    "logsurvival": ("log(1 - exp(-x))", [[1e-12], [33]]),
    "logcosh": ("log(cosh(z))", [[1e-9], [1e6], [-1e6]]),
    "logsigmoid": ("z - log(1 + exp(z))", [[14], [40], [-900]]),
    "harmonic": ("1/(1/x + 1/y) - x", [[1e-19, 0.5], [1e200, 2e202]]),
    "cumulative": ("x - y*log(1 + x/y)", [[3e-9, 1e14], [5, 1]]),
    "diffusion": ("sinh(x)/sinh(x + y)", [[2000, 1], [1e-9, 1e-8]]),
    "lambert": ("LambertW(z)", [[-0.36], [-1e-9], [1], [1e300]]),
    "omega": ("LambertW(exp(z))", [[800], [1e200], [3]]),
    "depletion": ("LambertW(x*exp(x - a))", [[2000, 3]]),
    "fractional": ("binomial(a, m)", [[0.5, 171], [2.5, 1000], [1e-9, 1e6 + 1]]),
    "growths": (
        "y*(exp((x + a)*y) - 1)/((exp(x*y) - 1)*(exp(a*y) - 1))",
        [[1, 800, 2], [1, 1e-9, 2]],
    ),
    "small_root": (
        "(-y + sqrt(y^2 - 4*x*a))/(2*x)",
        [[1, 1e160, 1], [1e-200, 1e-170, 1e-190], [1e250, 1e240, 1e200]],
    ),
    "signed": ("binomial(z, m)", [[-6.3, 166], [-394.5, 1]]),
    "kimura": ("(1 - exp(-4*x*z*a))/(1 - exp(-4*x*z))", [[388.3, 0.86, -0.4744]]),
    "angle": ("atan(z + 1) - atan(z)", [[-3.6e7], [1e100], [-0.5]]),
    "opening": ("acos(1 - p)", [[1e-20], [0.9]]),
    "halved": ("sqrt((exp(2*z) - 1)/(exp(z) - 1))", [[930], [1e-291]]),
}
LIMITS = {
    "saturation": ([[0, 2]], 2),
    "remainder": ([[0]], 0.5),
    "logarithm": ([[0]], 1),
    "fixation": ([[50, 0]], 0.01),
    "versine": ([[0]], 0.5),
    "entropy": ([[0], [1]], 0),
}


@pytest.fixture(scope="module")
def hard(sheet):
    return sheet(DECLARED + "".join(f"define {n} = {text}\n" for n, (text, _) in HARD.items()))


def test_hard_points_keep_their_digits_and_singularities_their_limits(hard, evaluate, reference):
    extra = {name: LIMITS.get(name, ([], 0)) for name in HARD}
    values = evaluate(hard, {name: HARD[name][1] + extra[name][0] for name in HARD})
    for routine in routines_of(hard):
        at, (singular, limit) = reference(routine, 700), extra[routine.name]
        if routine.name in ("rising", "poisson", "choose", "fractional", "signed"):
            at = reference(routine)
        expected = [at(point) for point in HARD[routine.name][1]] + [[limit]] * len(singular)
        np.testing.assert_allclose(values[routine.name], expected, 1e-12, err_msg=routine.name)


def test_the_measured_errors_meet_the_aim(hard):
    assert {each.name: each.error for each in measured_accuracy(hard) if each.error > 1e-11} == {}


def test_a_formula_that_is_accurate_is_left_alone(sheet):
    [record] = measured_accuracy(sheet("let a, h, x > 0\ndefine f = a*x/(1 + a*h*x)"))
    assert (record.signature, record.error, record.rewrites) == ("f(a, h, x)", 1e-14, ())


def test_a_rewrite_that_is_nearer_but_not_equal_is_not_used(sheet, monkeypatch):
    def truncated(expression):
        if expression.is_Add:
            [u] = expression.free_symbols
            yield Rewrite("truncated series", u + u**2 / 2, sp.Abs(u) < sp.Rational(1, 10**9))

    monkeypatch.setattr(rules, "_RULES", [(truncated, 9, 9)])
    [record] = measured_accuracy(sheet("let u_1 real\ndefine f = exp(u_1) - 1"))
    assert record.rewrites == ()
    assert record.error >= 0.5  # And the loss is reported.


def test_a_rewrite_that_mpmath_does_not_confirm_is_not_used(sheet, monkeypatch):
    monkeypatch.setattr(sample, "by_mpmath", lambda *_: math.nan)
    assert measured_accuracy(sheet("let u_2 real\ndefine f = exp(u_2) - 1"))[0].rewrites == ()


@pytest.mark.parametrize(
    ("domain", "measured"),
    [
        ("let 1000 < x < 1001\nlet y > 0", True),
        ("let x, y > 0\nassume x + y = 1", True),
        ("let x, y > 0\nassume x + y < 0", False),
    ],
)
def test_thin_domains_are_measured_and_empty_ones_are_not(sheet, domain, measured):
    [record] = measured_accuracy(sheet(f"{domain}\ndefine f = x*y"))
    assert record.error == (1e-14 if measured else None)


def test_small_binomial_coefficients_stay_exact(sheet):
    code = derivata.numeric(sheet(DECLARED + "define f = binomial(m, j)"), backend="numpy")
    assert code.f([5, 10, 3], [2, 5, 7]).tolist() == [10, 252, 0]
    assert code.f(1000, 3) == pytest.approx(math.comb(1000, 3), rel=1e-13)


def test_a_loss_and_a_lack_of_value_are_stated_with_a_point(sheet, written):
    paper = sheet(
        "let x > 0\ndefine f = log(gamma(x)) - x*log(x) + x + log(x)/2\ndefine g = sqrt(x - 1)"
    )
    f, g = measured_accuracy(paper)
    lost, void = (float(text.removeprefix("x = ")) for text in (f.lost_at, g.void_at))
    limit = math.log(2 * math.pi) / 2 + 1 / (12 * lost)
    assert abs(derivata.numeric(paper, "numpy").f(lost) / limit - 1) > 1e-3
    assert 0 < void < 1 and not (f.void_at or g.lost_at)
    text = " ".join(written(paper, "numpy").read_text().split())
    assert f"all digits are lost at some points, such as {f.lost_at}" in text
    assert f"no finite value in a part of its domain, as at {g.void_at}" in text
