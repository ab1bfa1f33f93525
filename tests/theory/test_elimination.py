import math
import random

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import root

from derivata.theory.dynamics import equilibria
from derivata.theory.maps import fixed_points

u, v, a, b = sp.symbols("u v a b", positive=True)
x, y = sp.symbols("x y", real=True)


def numbers(points, values=()):
    rows = ([complex(value.subs(values).evalf(20)) for value in p.values()] for p in points)
    real = (row for row in rows if all(abs(c.imag) < 1e-15 and not math.isnan(c.real) for c in row))
    return np.array(sorted([c.real for c in row] for row in real))


def test_a_toggle_switch_has_one_equilibrium_or_three():
    points = equilibria({u: a / (1 + v**2) - u, v: b / (1 + u**2) - v})
    assert numbers(points, {a: 1, b: 1}) == pytest.approx(np.array([[0.6823278] * 2]))
    low, middle, high = (3 - 5**0.5) / 2, 1.21341166, (3 + 5**0.5) / 2
    expected = np.array([[low, high], [middle, middle], [high, low]])
    assert numbers(points, {a: 3, b: 3}) == pytest.approx(expected)


def test_an_isolated_real_point_of_a_complex_curve():
    assert equilibria({x: x**2 + y**2, y: 2 * x**2 + 2 * y**2}) == [{x: 0, y: 0}]


def test_competing_ricker_maps():
    step = {u: u * sp.exp(1 - u - a * v), v: v * sp.exp(1 - v - b * u)}
    (point,) = fixed_points(step)
    assert sp.simplify(point[u] - (1 - a) / (1 - a * b)) == 0


@pytest.mark.parametrize("seed", range(8))
def test_two_random_curves_meet_where_newton_finds_them(seed):
    source = random.Random(seed)
    monomials = [x**i * y**j for i in range(4) for j in range(3) if i + j <= 2 + seed % 2]
    rates = [x**2 + k * y**2 + sum(source.randint(-3, 3) * m for m in monomials) for k in (5, -5)]
    found = numbers(equilibria(dict(zip((x, y), rates, strict=True))))
    field = sp.lambdify([(x, y)], rates)
    assert all(np.allclose(field(point), 0, atol=1e-7) for point in found)
    for start in np.random.default_rng(seed).normal(0, 3, (60, 2)):
        end = root(field, start, tol=1e-13).x
        if np.allclose(field(end), 0, atol=1e-11):
            assert np.abs(found - end).max(axis=1).min() < 1e-4
