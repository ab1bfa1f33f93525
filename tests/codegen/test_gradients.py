"""NAME_gradient in every target, and JAX's own derivatives of the JAX target."""

import math

import mpmath
import numpy as np
import pytest
import sympy as sp

import derivata
from derivata.cli import main

SHEET = """
let x real
let a, b > 0
let k integer >= 0
define hill(x, a, b) = x^b/(a^b + x^b)
define poisson(k, a) = a^k*exp(-a)/factorial(k)
define rising(a, b) = gamma(a + b)/gamma(a)
define signed(x) = gamma(x)
define ramp(x) = sqrt(max(x, 0))
define kink(x) = diff(sqrt(max(x, 0)), x)
define saturation(x, a) = (1 - exp(-a*x))/x
define softplus(x) = log(1 + exp(x))
define logistic(x) = exp(x)/(1 + exp(x))
define discounted(x, a) = integrate(exp(-x*t), t, 0, a)
define small_root(x, a, b) = (-b + sqrt(b^2 - 4*a*x))/(2*a)
"""


def slopes(function, *point):
    with mpmath.workdps(40):
        orders = np.eye(len(point), dtype=int).tolist()
        return [float(mpmath.diff(function, point, order)) for order in orders]


@pytest.fixture(scope="module")
def paper(sheet):
    paper = sheet(SHEET)
    u, v = paper.real("u v")
    paper.export("matrix", sp.ImmutableMatrix([[u * v, u, 1], [v**2, 0, u - v]]))
    paper.ode("decay", {u: -(v**2) * u})
    # Both of the first two branches need the root, which has no value in the third.
    cases = (sp.sqrt(u) * sp.log(u) * v, u > 1), (sp.sqrt(u) / v, u > 0), (u * v, True)
    paper.export("cases", sp.Piecewise(*cases))
    return paper


def test_gradients_agree_with_mpmath(paper, evaluate):
    cases = {
        "hill": ([2, 3, 1.5], slopes(lambda x, a, b: x**b / (a**b + x**b), 2, 3, 1.5)),
        "poisson": ([3, 2], slopes(lambda a: a**3 * mpmath.exp(-a) / 6, 2)),
        "rising": ([0.2, 7], slopes(mpmath.rf, 0.2, 7)),
        "signed": ([-2.3], slopes(mpmath.gamma, -2.3)),
        "ramp": ([-1], [0]),
        "saturation": ([1e-12, 2], [-2, 1]),
        "discounted": ([0, 3], [-4.5, 1]),
        "matrix": ([2, 3], [3, 2, 1, 0, 0, 0, 0, 6, 0, 0, 1, -1]),
        "decay_rhs": ([0, 5, 3], [-30]),
    }
    wanted = {f"{name}_gradient": [point] * 2 for name, (point, _) in cases.items()}
    values = evaluate(paper, wanted | {"kink": [[-1], [4]]})
    for name, (_, expected) in cases.items():
        np.testing.assert_allclose(values[f"{name}_gradient"][1], expected, 1e-11, err_msg=name)
    assert values["kink"].ravel().tolist() == [0, 0.25]


@pytest.mark.parametrize("mode", ["jacrev", "jacfwd"])
def test_jax_finds_no_nan_in_a_branch_that_is_not_taken(paper, run_jax, mode):
    cases = [
        ("cases", [-2, 3], [3, -2]),
        ("cases", [0.25, 2], [0.5, -0.125]),
        ("ramp", [-1], [0]),
        ("kink", [-1], [0]),
        ("saturation", [0, 2], [-2, 1]),
        ("saturation", [1e-13, 2], [-2, 1]),
        ("softplus", [0], [0.5]),
        ("softplus", [900], [1]),
        ("softplus", [-50], [math.exp(-50)]),
        ("logistic", [800], [0]),
        ("logistic", [-800], [0]),
        ("poisson", [0, 2], [-np.exp(-2) * (np.log(0.5) - np.euler_gamma), -np.exp(-2)]),
        ("small_root", [0, 1, 2], [-0.5, 0, 0]),
        ("small_root", [2, 1, 3], [-1, -1, 1]),
    ]
    script = "\n".join(
        f"print(*jax.jit(jax.{mode}(lambda p: code.{name}(*p)))(np.array({point}, float)))"
        for name, point, _ in cases
    )
    for line, (name, _, expected) in zip(run_jax(paper, script), cases, strict=True):
        np.testing.assert_allclose(np.loadtxt([line]), expected, 1e-11, 1e-300, err_msg=name)


def test_gradients_are_written_only_on_request(tmp_path):
    (tmp_path / "m.txt").write_text("let x > 0\ndefine f = x^2")
    command = ["generate", str(tmp_path / "m.txt"), "--out", str(tmp_path), "--target", "julia"]
    for extra in ([], ["--gradients"]):
        assert main(command + extra) == 0
        assert ("function f_gradient(" in (tmp_path / "m.jl").read_text()) == bool(extra)
    code = derivata.numeric(tmp_path / "m.txt", "numpy")
    assert (dir(code), code.f_gradient([1, 3]).tolist()) == (["f"], [[2, 6]])
