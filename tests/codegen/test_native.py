"""The backend that compiles and loads loops."""

import os
import platform
import re
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import derivata
from derivata.codegen.c import building
from derivata.codegen.c.loops import loop_source
from derivata.codegen.compilation import compiled
from derivata.codegen.routines import routines_of
from derivata.errors import InputError

TEXT = "let x, K, a real\ndefine f = (1 - x/K)/(a + x)\n"
USE = "import derivata, sys; print(derivata.numeric(sys.argv[1], sys.argv[2]).f(1, 2, 1))"


@pytest.fixture(scope="module")
def both(sheet, require):
    require("cc")
    paper = sheet(TEXT)
    return derivata.numeric(paper, backend="c").f, derivata.numeric(paper, backend="numpy").f


@pytest.mark.parametrize("shared", [3.0, 0.1, 49.0, -7e-200, 0.0, np.inf])
def test_arithmetic_rounds_as_numpy_does(both, shared):
    x = np.random.default_rng(0).normal(size=400_003)
    x[:5] = shared, 0, np.inf, np.nan, -2
    np.testing.assert_array_equal(*(f(x, shared, 2) for f in both))


@pytest.mark.parametrize("compiler", ["cc", "clang"])
def test_a_value_does_not_depend_on_the_length_of_its_array(sheet, require, monkeypatch, compiler):
    monkeypatch.setenv("CC", require(compiler))
    text = "let a, b, c > 0\ndefine f = sqrt(b) + a/c\ndefine g = max(a^b, 2)*sin(c) + exp(b)"
    code = derivata.numeric(sheet(text), backend="c")
    assert set(code.f(np.full(1000, 2e-310), np.ones(1000), 1e-310)) == {code.f(2e-310, 1, 1e-310)}
    assert code.f(2e-310, 1, 1e-310) == pytest.approx(3)
    a = np.random.default_rng(2).uniform(0, 9, 1003)
    whole = code.g(a, 1.7, a[::-1]).tolist()
    assert whole == [code.g(x, 1.7, y) for x, y in zip(a, a[::-1], strict=True)]
    assert whole[:11] == code.g(a[:11], 1.7, a[:-12:-1]).tolist()


def test_any_layout_gives_the_same_values(both):
    grid = np.random.default_rng(1).normal(size=(700, 300))
    for x, k in [(grid.T, grid.T[0]), (grid[::2, ::-3], 2), (grid[:, :3], grid[:, :1])]:
        np.testing.assert_array_equal(*(f(x, k, 2) for f in both))


def test_a_guard_that_is_needed_late_in_an_array_written_in_place(sheet, require):
    require("cc")
    paper = sheet("let z real\ndefine f = exp(z)/(1 + exp(z))^2")
    z = np.linspace(-5, 5, 20_000)
    z[[700, 19_999]] = 400, 650
    expected = 0.25 / np.cosh(z / 2) ** 2
    np.testing.assert_allclose(derivata.numeric(paper, backend="c").f(z, out=z), expected, 1e-13)


def test_loops_with_choices_call_vector_functions(sheet, require):
    require("cc")
    compiler = building._compiler()
    wide = "__AVX2__" in compiler.macros
    library, version = platform.libc_ver()
    if not (wide and library == "glibc" and tuple(map(int, version.split("."))) >= (2, 35)):
        pytest.skip("this system has no vector versions of these functions")
    paper = sheet("let x, p, a > 0\ndefine f = (1 + p*x)^a - 2*(1 + x)^a + 1")
    source = loop_source(
        compiled(routines_of(paper)[0]).outputs, 3, ["adjacent", "shared", "shared", "adjacent"]
    )
    command = [*compiler.command, "-S", "-o", "-", "-x", "c", "-"]
    assembly = subprocess.run(command, input=source, capture_output=True, text=True).stdout
    assert re.search(r"_ZGV\w+_expm1", assembly)


def test_callers_on_several_threads(both):
    x = np.linspace(0, 1, 300_000)
    with ThreadPoolExecutor(4) as pool:
        for k, values in enumerate(pool.map(lambda k: both[0](x, k + 1, 2), range(12))):
            np.testing.assert_array_equal(values, both[1](x, k + 1, 2))


def test_no_memory_is_taken_beyond_the_result(both):
    x = np.linspace(0, 1, 300_000)
    out = both[0](x, 2, 3)
    tracemalloc.start()
    both[0](x, 2, 3, out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000


def test_builds_at_once_and_a_damaged_cache(tmp_path, require):
    require("cc")
    (tmp_path / "model.txt").write_text(TEXT)
    command = [sys.executable, "-c", USE, tmp_path / "model.txt", "c"]
    options = {"env": os.environ | {"DERIVATA_CACHE": str(tmp_path)}, "stdout": subprocess.PIPE}
    runs = [subprocess.Popen(command, **options) for _ in range(2)]
    assert [float(run.communicate()[0]) for run in runs] == [0.25, 0.25]
    kept = [*tmp_path.glob("native/*"), *tmp_path.glob("graphs/*")]
    assert len(kept) == 3
    for path in kept:
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert float(subprocess.run(command, **options).stdout) == 0.25


def test_without_a_compiler_auto_falls_back_with_one_notice(sheet, tmp_path, monkeypatch):
    monkeypatch.setenv("CC", str(tmp_path / "absent"))
    with pytest.warns(RuntimeWarning, match="using NumPy") as notices:
        assert [derivata.numeric(sheet(TEXT)).f(1, 2, 1) for _ in range(2)] == [0.25, 0.25]
    assert len(notices) == 1
    with pytest.raises(InputError, match="no working C compiler"):
        derivata.numeric(sheet(TEXT), backend="c")
