"""Every generated function of the bundled papers, against mpmath."""

import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import derivata
from derivata.codegen.accuracy import measured_accuracy
from derivata.codegen.accuracy.evaluation import Rounded
from derivata.codegen.accuracy.points import points_of
from derivata.codegen.compilation import compiled
from derivata.codegen.routines import routines_of
from derivata.sources import BUNDLED

load = cache(derivata.load)


@pytest.fixture(scope="module")
def cases(reference):
    """For each routine of a paper, its reference and some ordinary points of its domain."""

    def case(routine):
        points, inside = points_of(routine, list(compiled(routine).tests.values()), 240)
        ordinary = inside & ((abs(points) > 1e-3) & (abs(points) < 60)).all(axis=0)
        at = reference(routine)
        usable = (p for p in points.T[ordinary] if len(set(p)) > len(p) / 2 and defined(at, p))
        return routine, at, [point for point, _ in zip(usable, range(4), strict=False)]

    return cache(lambda name: [case(routine) for routine in routines_of(load(name))])


def defined(at, point):
    try:
        return np.isfinite(at(point)).all()
    except (ZeroDivisionError, TypeError):  # mpmath cannot order complex numbers.
        return False


def assert_close(value, routine, at, point):
    """To 1e-10, and to what a change in the last digits of the arguments would cause."""
    true = at(point)
    allowed = 1e-10 * abs(true) + 1e-290
    for index, symbol in enumerate(routine.inputs):
        if symbol is not None and not symbol.is_integer and (abs(value - true) > allowed).any():
            nudged = np.array(point)
            nudged[index] *= 1 + 1e-14
            allowed += abs(at(nudged) - true)
    assert (abs(value - true) <= allowed).all(), (routine.name, list(point), value, true)


@pytest.mark.parametrize("name", BUNDLED)
def test_each_function_anywhere_in_its_domain(name, cases):
    code = derivata.numeric(load(name), backend="numpy")
    for case in cases(name):
        property_test(getattr(code, case[0].name), *case)


def property_test(function, routine, at, starts):
    tests = compiled(routine).tests.values()
    size, end = len(routine.inputs), 1 + len(routine.states)

    @settings(max_examples=15)
    @given(st.sampled_from(starts), st.lists(st.floats(-2, 2), min_size=size, max_size=size))
    def agrees(start, decades):
        point = start
        for index, symbol in enumerate(routine.inputs):  # Each step stays inside the domain.
            moved = point.copy()
            moved[index] *= 10 ** decades[index]
            moved[index] = round(moved[index]) if symbol and symbol.is_integer else moved[index]
            holds = Rounded(moved[:, None])
            point = moved if all(map(holds, tests)) else point
        point = point if defined(at, point) else start
        arguments = [point[0], point[1:end], *point[end:]] if routine.states else point
        assert_close(np.ravel(function(*arguments, check=True)), routine, at, point)

    agrees()


@pytest.mark.parametrize("name", BUNDLED)
def test_each_function_in_each_target(name, cases, evaluate, request):
    # These two compile each function by itself, so a third of them stand for all.
    chosen = cases(name)[
        :: 3 if request.node.callspec.params["evaluate"] in ("native", "jax") else 1
    ]
    values = evaluate(load(name), {routine.name: points for routine, _, points in chosen})
    for routine, at, points in chosen:
        for value, point in zip(values[routine.name], points, strict=True):
            assert_close(value, routine, at, point)


@pytest.mark.parametrize("name", BUNDLED)
def test_measured_errors_are_near_the_aim(name):
    for record in measured_accuracy(load(name)):
        assert record.error <= (1e-12 if name == "garay2015" else 1e-11), record


def test_the_modules_are_lint_clean_and_typed(written, assert_lint_clean, tmp_path):
    paths = [written(load(name), "numpy") for name in BUNDLED]
    assert_lint_clean(paths)
    pytest.importorskip("mypy")
    command = [sys.executable, "-m", "mypy", "--strict", *paths]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
