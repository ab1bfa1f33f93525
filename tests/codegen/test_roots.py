"""Implicit values, and Cardano's forms, in every target."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq
from scipy.special import lambertw

import derivata
from derivata.model.implicit import Root

CARDANO = "{0}(-q/2 + sqrt(q^2/4 + p^3/27)){1} + {0}(-q/2 - sqrt(q^2/4 + p^3/27)){1}"


@pytest.fixture(scope="module")
def paper():
    paper = derivata.Paper("roots")
    p, q, z = paper.real("p q z")
    cubic = z**3 + p * z + q
    paper.export("middle", Root(cubic, z, -sp.oo, sp.oo, 2))
    paper.export("greatest", Root(cubic, z, -sp.oo, sp.oo, -1))
    paper.export("positive", Root(p * z**5 + z**2 - q * z, z, 0, sp.oo, 1))
    paper.export("final_size", Root(z - 1 + sp.exp(-p * z), z, 0, 1, 0))
    paper.export("past_pole", Root(1 / (z - 1) - sp.log(z) / p, z, 0, sp.oo, 0))
    paper.export("anywhere", Root(z + sp.exp(z) - p, z, -sp.oo, sp.oo, 0))
    paper.export("beyond", Root(sp.tan(z) - z * p, z, 1, 5, 0))
    paper.export("powers", CARDANO.format("", "^(1/3)"))
    paper.export("cube_roots", CARDANO.format("cbrt", ""))
    paper.export("solved", sp.ImmutableMatrix(sp.solve(z**3 - 3 * z + q, z)))
    return paper


def real_roots(*coefficients):
    return sorted(root.real for root in np.roots(coefficients) if abs(root.imag) < 1e-12)


def test_each_root_is_found_and_a_missing_one_is_nan(paper, evaluate):
    cubics = [[-7, 6], [2, 5], [-3e10, -1e3], [1, -1e-9]]
    greatest = [real_roots(1, 0, *each)[-1] for each in cubics]
    cases = {
        "middle": (cubics[:3], [1, math.nan, -1e3 / 3e10]),
        "greatest": (cubics, greatest),
        "positive": ([[1, 2], [0, 3], [1, -1]], [1, 3, math.nan]),
        "final_size": (
            [[2], [1.01], [900], [0.9]],
            [1 + lambertw(-r * np.exp(-r)).real / r for r in (2, 1.01)] + [1, math.nan],
        ),
        "past_pole": ([[2]], [brentq(lambda z: (z - 1) * np.log(z) - 2, 0.01, 0.9, xtol=1e-16)]),
        "anywhere": ([[1 + math.e], [-1e30], [1e300]], [1, -1e30, math.log(1e300)]),
        "beyond": ([[0.5]], [brentq(lambda z: np.tan(z) - z / 2, 3, 4.6, xtol=1e-16)]),
        "powers": (cubics, greatest),
        "cube_roots": (cubics, greatest),
    }
    values = evaluate(
        paper, {name: points for name, (points, _) in cases.items()} | {"solved": [[1], [3]]}
    )
    for name, (_, expected) in cases.items():
        np.testing.assert_allclose(values[name].ravel(), expected, 1e-10, err_msg=name)
    np.testing.assert_allclose(np.sort(values["solved"][0]), real_roots(1, 0, -3, 1), 1e-13)
    assert np.isnan(values["solved"][1]).sum() == 2
    assert np.nanmax(values["solved"][1]) == pytest.approx(real_roots(1, 0, -3, 3)[0], rel=1e-13)


def test_a_root_has_the_slopes_of_its_equation(paper, run_jax):
    script = """
print(*jax.grad(code.middle, (0, 1))(-7.0, 6.0), jax.grad(jax.grad(code.anywhere))(1.0 + np.e))
"""
    expected = [0.25, 0.25, -math.e / (1 + math.e) ** 3]
    np.testing.assert_allclose(np.loadtxt(run_jax(paper, script)), expected, 1e-12)
    np.testing.assert_allclose(
        derivata.numeric(paper, "numpy").middle_gradient(-7, 6), expected[:2]
    )
