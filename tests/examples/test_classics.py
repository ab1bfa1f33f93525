"""Each classic derives its textbook results, proves its claims, and draws its figures."""

import math
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure as Canvas

import derivata
from derivata.model.items import Figure

EXAMPLES = Path(__file__).parents[2] / "examples"
RESULTS = {
    "seir": [
        "R_0 = beta*sigma/((gamma + mu)*(mu + sigma))",
        "S_star = 1/R_0",
        "I^* = mu*(R_0 - 1)/beta",
        "feasible iff R_0 > 1",
    ],
    "ross_macdonald": [
        "R_0 = a*sqrt(b*c*m/(mu*r))",
        "stable(malaria, 0, 0) iff R_0 < 1",
        "m/R_0 diff(R_0, m) = 1/2",
        "feasible iff R_0 > 1",
    ],
    "predator_prey": [
        "N_star = m/(a*(c - h*m))",
        "stable(predation, N^*, P^*) iff N_star < K < K_H",
        "dx/dtau = x*(1 - x) - x*y/(1 + k*x)",
    ],
    "ricker": ["N_star = K", "stable(ricker, N^*) iff r < 2"],
    "leslie": ["lambda > 1 iff R_0 > 1", "f_2 = F_2*s_1/(3*lambda^2 - F_2*s_1)"],
    "virulence": [
        "alpha_star = (the root z in (0, oo) of (gamma + mu + z)*beta'(z) - beta(z) = 0)"
    ],
    "branching": ["x_star = 0", "series(s(y, x^*), y, x^*, 3) = y^2*(a^2 - b^2)/(2*a^2*b^2)"],
    "mutation_selection": ["q_star = u/s", "q_r = sqrt(u/s)", "stable(recessive, q_r) iff s > u"],
    "charnov_diet": [
        "lambda_1_star = E_2/(E_1*h_2 - E_2*h_1)",
        "R'(p) > 0 iff lambda_1 < lambda_1_star",
    ],
    "charnov_patch": ["diff(t^*, T) = 1/(k*(T + t_star))", "t_c = sqrt(T/k)"],
}


@cache
def classic(name):
    return derivata.load(EXAMPLES / f"{name}.txt")


@pytest.mark.parametrize("name", RESULTS)
def test_a_classic(name):
    paper = classic(name)
    shown = list(map(str, paper.shown))
    assert [line for line in RESULTS[name] if line not in shown] == [], shown
    results = derivata.check(paper)
    assert {result.verdict for result in results} == {"proved"}, results
    figures = [item for item in paper.items if isinstance(item, Figure)]
    assert figures
    for figure in figures:
        figure.draw(canvas := Canvas(layout="constrained"))
        assert canvas.legends and all(
            axes.get_xlabel() and axes.get_ylabel() for axes in canvas.axes
        )


def test_generated_code_finds_implicit_values():
    matrix = np.array([[0, 1, 5], [0.3, 0, 0], [0, 0.5, 0]])
    growth = derivata.numeric(classic("leslie"), "numpy").lambda_(F_2=1, F_3=5, s_1=0.3, s_2=0.5)
    assert growth == pytest.approx(max(abs(np.linalg.eigvals(matrix))))
    stay = derivata.numeric(classic("charnov_patch"), "numpy").t_star(T=1, k=1)
    assert math.exp(stay) == pytest.approx(2 + stay) and stay > 0


def test_a_model_gives_the_functions_of_an_ode():
    code = derivata.numeric(classic("seir"), "numpy")
    values = {"beta": 2, "sigma": 1, "gamma": 0.5, "mu": 0.02}
    rest = [code.S_star(**values), code.E_star(**values), code.I_star(**values)]
    assert code.seir_rhs(0, rest, **values) == pytest.approx([0, 0, 0], abs=1e-15)
    assert np.linalg.eigvals(code.seir_jacobian(0, rest, **values)).real.max() < 0
    step = derivata.numeric(classic("ricker"), "numpy").ricker_step(0, [0.5], r=2, K=1)
    assert step == pytest.approx([0.5 * math.e])
