import numpy as np
import pytest
import sympy as sp

from derivata import InputError
from derivata.theory import dynamics
from derivata.theory.epidemics import next_generation

x, y, z = sp.symbols("x y z", nonnegative=True)
a, b = sp.symbols("a b", positive=True)
BRUSSELATOR = {x: a - (b + 1) * x + x**2 * y, y: b * x - x**2 * y}


def test_the_brusselator_has_its_hopf_point_at_one_plus_a_squared():
    (rest,) = dynamics.equilibria(BRUSSELATOR)
    assert rest == {x: a, y: b / a}
    matrix = dynamics.jacobian(BRUSSELATOR, rest)
    assert matrix == sp.Matrix([[b - 1, a**2], [-b, -(a**2)]])
    stable, hopf = dynamics.routh_hurwitz(matrix), dynamics.hopf_condition(matrix)
    assert [bool(stable.subs({a: 2, b: value})) for value in (4, 5, 6)] == [True, False, False]
    assert [bool(hopf.subs({a: 2, b: value})) for value in (4, 5, 6)] == [False, True, False]


def test_boundary_equilibria_and_curves_of_them_are_listed():
    assert dynamics.equilibria({x: x * (a - y), y: y * (x - b)}) == [{x: 0, y: 0}, {x: b, y: a}]
    assert dynamics.equilibria({x: -a * x * y, y: a * x * y - b * y}) == [{x: x, y: 0}]


@pytest.mark.parametrize("size", range(1, 6))
def test_routh_hurwitz_agrees_with_the_eigenvalues(size):
    random = np.random.default_rng(size)
    verdicts = set()
    for shift in range(12):
        matrix = random.integers(-5, 6, (size, size)) - shift * np.eye(size, dtype=int)
        stable = bool(np.linalg.eigvals(matrix).real.max() < -1e-9)
        assert bool(dynamics.routh_hurwitz(sp.Matrix(matrix))) == stable
        coefficients = dynamics.characteristic_coefficients(sp.Matrix(matrix))
        assert list(map(float, coefficients)) == pytest.approx(np.poly(matrix)[1:], abs=1e-6)
        verdicts.add(stable)
    assert verdicts == {True, False}


def test_a_neutral_saddle_is_no_hopf_point():
    rotation = sp.Matrix([[0, -2], [2, 0]])
    assert dynamics.hopf_condition(sp.diag(rotation, -1, -3)) is sp.true
    assert dynamics.hopf_condition(sp.diag(2, -2)) is sp.false
    assert dynamics.hopf_condition(sp.diag(2, -2, 1)) is sp.false


def test_dulac_divergence_of_competition():
    rates = {x: x * (1 - x - a * y), y: y * (1 - y - b * x)}
    assert sp.simplify(dynamics.dulac_divergence(rates, 1 / (x * y)) + 1 / x + 1 / y) == 0


def test_replicator_dynamics_with_and_without_the_last_share():
    hawk_dove = dynamics.replicator_dynamics([x], [x * (a - b) / 2 + (1 - x) * a, (1 - x) * a / 2])
    assert {rest[x] for rest in dynamics.equilibria(hawk_dove)} == {0, 1, a / b}
    payoffs = [y - z, z - x + a, x - y]
    full = dynamics.replicator_dynamics([x, y, z], payoffs)
    last = {z: 1 - x - y}
    reduced = dynamics.replicator_dynamics([x, y], [payoff.subs(last) for payoff in payoffs])
    assert sp.expand(sum(full.values()).subs(last)) == 0
    assert all(sp.expand(full[share].subs(last) - reduced[share]) == 0 for share in (x, y))


def test_gradient_dynamics_climb_at_the_given_speeds():
    rates = dynamics.gradient_dynamics(x * y - y**2, {x: x * (1 - x), y: 0.5})
    assert rates == {x: x * (1 - x) * y, y: x / 2 - y}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: dynamics.jacobian([x, y]), "mapping"),
        (lambda: dynamics.jacobian({x: "x + 1"}), "not a SymPy object"),
        (lambda: dynamics.routh_hurwitz(sp.ones(2, 3)), "square"),
        (lambda: dynamics.hopf_condition(sp.Matrix([a])), "two states"),
        (lambda: dynamics.dulac_divergence({x: y, y: z, z: x}), "two states"),
        (lambda: dynamics.replicator_dynamics([x], [1, 2, 3]), "payoffs"),
        (lambda: dynamics.equilibria({x: sp.cos(x) - a * x}), "closed form"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_equilibria_of_a_food_chain_and_of_a_type_iii_response():
    x, y, z, a, b, e, m = sp.symbols("x y z a b e m", positive=True)
    eaten, hunted = 5 * x * y / (1 + b * x), y * z / (10 + 20 * y)
    chain = {x: x * (1 - x) - eaten, y: eaten - hunted - 2 * y / 5, z: hunted - z / 100}
    feasible = [[float(point[s].subs(b, 3)) for s in chain] for point in dynamics.equilibria(chain)]
    # By hand: the top predator rests at y = 1/8, and then (1 - x)(1 + 3x) = 5/8.
    assert max(feasible) == pytest.approx([0.819, 0.125, 9.808], abs=1e-3)

    eaten = a * x**2 * y / (1 + x**2)
    (rest,) = dynamics.equilibria({x: x * (1 - x / b) - eaten, y: e * eaten - m * y})
    assert sp.cancel(rest[x] ** 2 - m / (a * e - m)) == 0


def test_equilibria_at_which_a_coefficient_vanishes_are_kept():
    x, y = sp.symbols("x y", real=True)
    found = dynamics.equilibria({x: x * y - x**2 - y + 1, y: x * y + y - 4 * x})
    assert {(point[x], point[y]) for point in found} == set(
        sp.solve([x * y - x**2 - y + 1, x * y + y - 4 * x], [x, y])
    )
    assert dynamics.equilibria({x: (x - 1) * y + x**2 - 1, y: x * y - 3}) == [{x: 1, y: 3}]
    assert dynamics.equilibria({x: (x - y) / (x + y), y: x + 2 * y}) == []


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda x: dynamics.equilibria({x: x > 0}), "must be an expression"),
        (lambda x: dynamics.jacobian({x: -x}, at=[1]), "`at` must be a mapping"),
        (lambda x: dynamics.jacobian({x: -x}, at={"x": 1}), "`at` must be a mapping"),
        (lambda x: dynamics.replicator_dynamics(x, [1, 2]), "as a list"),
        (lambda x: dynamics.replicator_dynamics([x, x], [1, 2]), "different symbols"),
        (lambda x: dynamics.replicator_dynamics([x, 1 - x], [1, 2]), "must be a SymPy symbol"),
        (lambda x: dynamics.routh_hurwitz([[1, 2], [3]]), "square matrix"),
    ],
)
def test_arguments_of_the_wrong_kind_are_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call(sp.Symbol("x", real=True))


def test_a_matrix_may_be_nested_lists():
    assert dynamics.routh_hurwitz([[-1, 2.5], [0, -3]]) is sp.true
    assert dynamics.routh_hurwitz([[1, 2], [0, -3]]) is sp.false


def test_next_generation_of_a_host_and_a_vector():
    rates = {x: a * z * y - x, y: 2 * x - 3 * y, z: 5 - z - a * z * y}
    matrix = next_generation(rates, [x, y], [a * z * y, 2 * x])
    assert matrix == sp.Matrix([[0, 5 * a / 3], [2, 0]])
    assert next_generation(rates, [x, y], [a * z * y, 0], at={z: 3})[0, 0] == 2 * a


def test_a_change_of_variables():
    p, n = sp.symbols("p n", positive=True)
    changed = dynamics.change_variables({x: a * x, y: y}, {p: x / (x + y), n: x + y}, time_scale=2)
    assert sp.expand(changed[p] - (a - 1) * p * (1 - p) / 2) == 0
    assert dynamics.change_variables({x: a * x}, {p: 1 / x}, discrete=True) == {p: p / a}
    assert dynamics.change_variables({n: a * n}, {x: n**2}) == {x: 2 * a * x}
    with pytest.raises(InputError, match="do not determine"):
        dynamics.change_variables({x: y, y: x}, {p: x + y, n: 2 * x + 2 * y})
