"""`NAME_solve` against closed forms, conserved quantities and SciPy, and on points that fail."""

import inspect
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import derivata

pytestmark = pytest.mark.filterwarnings("error")
TIMES = np.linspace(0, 10, 41)


@pytest.fixture(scope="module")
def paper():
    paper = derivata.Paper("models")
    x, y, z, t = paper.real("x y z t")
    r, capacity, times = paper.positive("r K times")
    paper.ode("logistic", {x: r * x * (1 - x / capacity)})
    paper.ode("cycle", {x: x * (r - y), y: y * (x - 1)})
    paper.ode("forced", {x: sp.cos(r * t) - x}, time=t)
    paper.ode("pulse", {x: sp.Piecewise((r, (t > 700) & (t < 701.5)), (0, True))}, time=t)
    paper.ode("relax", {x: r * (sp.cos(t) - x) - sp.sin(t)}, time=t)
    fast = 10**4 * y * z
    paper.ode("robertson", {x: fast - r * x, y: r * x - fast - 3e7 * y**2, z: 3e7 * y**2})
    paper.ode("burst", {x: r * x**2})
    paper.ode("slide", {x: -r * sp.sign(x)})
    paper.ode("drain", {x: -r * (sp.sqrt(x) + 1)})
    paper.ode("stiff_burst", {x: r * x**2, y: 10**7 * (x - y)})
    paper.ode("clash", {x: -times * x})
    paper.map("ricker", {x: x * sp.exp(r * (1 - x)), y: y / 2 + x + t}, time=t)
    paper.map("square", {x: r * x**2})
    return paper


@pytest.fixture(scope="module", params=["c", "numpy"])
def code(request, paper, require):
    if request.param == "c":
        require("cc")
    return derivata.numeric(paper, request.param)


@pytest.fixture(scope="module")
def native(paper, require):
    require("cc")
    return derivata.numeric(paper, "c")


def logistic(t, start, r, capacity):
    return capacity / (1 + (capacity / start - 1) * np.exp(-r * t))


def test_starts_and_parameters_broadcast(code):
    start, r = np.array([0.1, 5])[:, None], np.array([0.5, 1, 2])
    path = code.logistic_solve(TIMES, [start], K=3, r=r)
    assert path.shape == (1, 41, 2, 3)
    np.testing.assert_allclose(path[0], logistic(TIMES[:, None, None], start, r, 3), 5e-7)
    assert code.logistic_solve(TIMES, 0.1, 1, 3).shape == (1, 41)
    assert code.logistic_solve(TIMES, 0.1, [], 3).shape == (1, 41, 0)
    assert code.logistic_solve([2], 0.1, 1, 3).tolist() == [[0.1]]


def test_the_error_follows_the_tolerance(code):
    errors = [
        abs(code.logistic_solve(TIMES, 0.1, 1, 3, rtol=x, atol=0) / logistic(TIMES, 0.1, 1, 3) - 1)
        for x in (1e-4, 1e-12)
    ]
    assert errors[1].max() < 1e-10 < errors[0].max() < 1e-2


def test_times_may_fall_repeat_and_begin_anywhere(code):
    times = np.array([7, 7, 5, 5, 2.5, 0])
    path = code.logistic_solve(times, 2.9, 1, 3)
    np.testing.assert_allclose(path[0], logistic(times - 7, 2.9, 1, 3), 1e-6)
    for times in (TIMES + 3, 3 - TIMES / 5):
        steady = (np.cos(2 * times) + 2 * np.sin(2 * times)) / 5
        np.testing.assert_allclose(code.forced_solve(times, steady[0], 2)[0], steady, atol=1e-7)


def test_a_conserved_quantity_and_scipy(code):
    x, y = path = code.cycle_solve(TIMES, [2, 1], 1.5)
    assert np.ptp(x - np.log(x) + y - 1.5 * np.log(y)) < 1e-6 < np.ptp(x)
    theirs = solve_ivp(
        code.cycle_rhs, (0, 10), [2, 1], t_eval=TIMES, args=[1.5], rtol=1e-11, atol=0
    )
    np.testing.assert_allclose(path, theirs.y, 1e-6)


def test_a_pulse_as_long_as_the_gaps_between_times_is_not_missed(code):
    assert code.pulse_solve(np.arange(1000), 0, 2)[0, -1] == pytest.approx(3, rel=1e-5)


def test_stiff_and_mild_points_in_one_call(code):
    path = code.relax_solve(TIMES, 1, [1, 1e3, 1e9, 10])
    np.testing.assert_allclose(path[0].T, np.tile(np.cos(TIMES), (4, 1)), atol=1e-6)


def test_robertsons_reaction_agrees_with_radau(code):
    times = np.r_[0, np.logspace(-2, 7, 10)]
    options = {"jac": code.robertson_jacobian, "args": [0.04], "rtol": 1e-8, "atol": 1e-14}
    theirs = solve_ivp(code.robertson_rhs, (0, 1e7), [1, 0, 0], "Radau", times, **options)
    path = code.robertson_solve(times, [1, 0, 0], 0.04, atol=[1e-12, 1e-16, 1e-12])
    np.testing.assert_allclose(path, theirs.y, 1e-6)


def test_a_point_does_not_depend_on_the_others(native):
    r = np.linspace(0.1, 9, 333)
    together = native.cycle_solve(TIMES, [2, 1], r)
    for index in (0, 7, 100, 332):
        assert (native.cycle_solve(TIMES, [2, 1], r[index]) == together[..., index]).all()


@pytest.mark.parametrize(
    ("name", "start", "cause"),
    [
        ("burst", [1], "blows up: .1. at t = (1|0.9999)"),
        ("stiff_burst", [1, 1], "blows up: .1. at t = (1|0.9999)"),
        ("slide", [1], "discontinuity: .1. at t = 1"),
        ("drain", [1], "no finite value: .1. at t = 0.6137"),
    ],
)
def test_a_point_that_fails_is_nan_from_there_on(code, name, start, cause):
    solve = getattr(code, f"{name}_solve")
    with pytest.warns(RuntimeWarning, match=f"2 of 3 points.*{cause}.*not finite: .2.") as caught:
        path = solve([0, 0.5, 1.5, 2], start, [0.1, 1, np.nan])
    assert [each.filename for each in caught] == [__file__]
    assert np.isnan(path[0].T).tolist() == [[False] * 4, [False, False, True, True], [True] * 4]
    np.testing.assert_allclose(
        path[:, :2], solve([0, 0.5], start, [0.1, 1, 1]) * [1, 1, np.nan], 1e-6
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"times": []}, "begins with the initial time"),
        ({"times": [0, 2, 1]}, "only rise or only fall"),
        ({"times": [0, np.inf]}, "finite"),
        ({"start": [1, 2, 3]}, "must have 2 entries"),
        ({"rtol": 0.0}, "rtol"),
        ({"atol": -1}, "atol"),
        ({"start": [[1, 2], 1], "r": [1, 2, 3]}, "broadcast"),
    ],
)
def test_bad_arguments_are_named(code, change, message):
    with pytest.raises(ValueError, match=message):
        code.cycle_solve(**{"times": TIMES, "start": [2, 1], "r": 1} | change)


def test_the_solvers_names_give_way_to_the_models(code):
    assert (
        str(inspect.signature(code.clash_solve)) == "(times_, start, times, rtol=1e-08, atol=1e-10)"
    )
    assert code.clash_solve([0, 1], 1, times=2)[0, 1] == pytest.approx(np.exp(-2), rel=1e-7)


@pytest.mark.parametrize("stiffness", [1, 1e7])
def test_ctrl_c_stops_a_long_sweep(require, stiffness):
    require("cc")
    script = f"""
import derivata, numpy, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
paper = derivata.Paper("long")
x, y, z, r = paper.real("x y z r")
paper.ode("spring", {{x: y, y: -x, z: r * (x - z)}})
solve = derivata.numeric(paper, "c").spring_solve
solve([0, 1], [1, 0, 0], {stiffness})
print(flush=True)
solve([0, 1e5], [1, 0, 0], numpy.full(100_000, {stiffness}))
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], text=True, **pipes) as run:
        try:
            run.stdout.readline()
            time.sleep(0.5 if stiffness == 1 else 2)
            run.send_signal(signal.SIGINT)
            assert run.communicate(timeout=60)[1].splitlines()[-1] == "KeyboardInterrupt"
        finally:
            run.kill()


def test_sensitivities_are_the_derivatives_of_the_closed_form(code):
    symbols = t, start, r, capacity = sp.symbols("t x r K")
    solution = capacity / (1 + (capacity / start - 1) * sp.exp(-r * t))
    slopes = sp.lambdify(symbols, [solution, *map(solution.diff, (r, capacity, start))])
    found = code.logistic_sensitivities(TIMES, 0.1, [1, 2], 3)
    assert [each.shape for each in found] == [(1, 41, 2), (1, 2, 41, 2), (1, 1, 41, 2)]
    ours = [found.states[0], *found.parameters[0], found.start[0, 0]]
    np.testing.assert_allclose(ours, slopes(TIMES[:, None], 0.1, np.array([1, 2]), 3), 1e-6, 1e-7)


@pytest.mark.parametrize(("name", "start"), [("cycle", [2, 1]), ("robertson", [1, 1e-6, 0.1])])
def test_sensitivities_agree_with_differences(code, name, start):
    def solve(values):
        return getattr(code, f"{name}_solve")([0, 40], values[1:], values[0], 1e-12, 1e-16)[:, 1]

    values = np.array([0.5, *start])
    steps = 1e-4 * np.diag(np.maximum(values, 0.001))
    expected = [(solve(values + h) - solve(values - h)) / (2 * h.sum()) for h in steps]
    found = getattr(code, f"{name}_sensitivities")([0, 40], start, 0.5)
    ours = np.hstack([found.parameters[..., 1], found.start[..., 1]])
    np.testing.assert_allclose(ours.T, expected, 1e-3, 1e-8)


def test_sensitivities_warn_of_a_switch_that_moves(code):
    with pytest.warns(RuntimeWarning, match="do not jump at sign"):
        assert code.slide_sensitivities([0, 0.5], 1, 1).parameters[0, 0, 1] == pytest.approx(-0.5)
    assert code.pulse_sensitivities(np.arange(705), 0, 2).parameters.max() == pytest.approx(1.5)


def test_a_map_is_its_step_repeated(code):
    r, times = np.linspace(0.5, 3.5, 77), [3, 4, 4, 60]
    states = [np.array([np.full(77, 0.2), r])]
    for t in range(3, 60):
        states.append(code.ricker_step(t, states[-1], r))
    path = code.ricker_solve(times, [0.2, r], r)
    np.testing.assert_array_equal(path, np.stack([states[t - 3] for t in times], axis=1))
    np.testing.assert_allclose(code.ricker_jacobian(0, [1, 5], 3), [[-2, 0], [1, 0.5]])
    with pytest.raises(ValueError, match="whole numbers"):
        code.ricker_solve([0, 0.5], [1, 1], 1)


def test_a_map_that_overflows_and_its_sensitivities(code):
    with pytest.warns(RuntimeWarning, match=r"next state is not finite: .1. at t = 10$"):
        path = code.square_solve([0, 2, 10, 11, 500], 1, [1, 2])
    np.testing.assert_array_equal(path[0].T, [[1] * 5, [1, 8, 2.0**1023, np.nan, np.nan]])
    found = code.square_sensitivities([0, 2], 5, 2)  # r^3 x^4
    assert [each.ravel()[-1] for each in found] == [8 * 625, 12 * 625, 32 * 125]
