"""What all targets must agree on, and the traps that other generators fall into."""

import ctypes
import math
import os
import subprocess

import numpy as np
import pytest
import sympy as sp

import derivata
from derivata.codegen.routines import routines_of

TITLE = 'Ends """ \'\'\' */ /* ??/ \\N \\\nstop("no") #include <no> \\'
TRAPS = r"\lambda x0 w0 e I \gamma np xp c T t if exp out check state int NULL n i l"


@pytest.fixture(scope="module")
def paper():
    paper = derivata.Paper("traps", title=TITLE)
    x, y = paper.real("x y")
    k = paper.positive("k")
    named = paper.positive(TRAPS)
    twins = sp.Symbol(r"\alpha", real=True), sp.Symbol("alpha", real=True)
    shared = sum(index * symbol for index, symbol in enumerate(named, 1))
    paper.export("names", sp.exp(-shared / 100) * shared + sp.E, about=TITLE)
    paper.export("twins", twins[0] - 2 * twins[1], twins)
    paper.export("thirds", x / 3 + sp.Rational(1, 2) + y ** sp.Rational(3, 2))
    paper.export("steps", sp.Heaviside(x) + 10 * sp.sign(x) + 100 * sp.Mod(x, 3) + sp.floor(x))
    paper.export("cases", sp.Piecewise((sp.log(x), x > 0), (sp.sqrt(-x) * sp.Max(x, y), True)))
    paper.export("special", sp.erf(x) + sp.erfc(y) + sp.gamma(k) + sp.loggamma(k) + sp.atan2(x, y))
    paper.export("constant", sp.pi, [x])
    paper.export("matrix", sp.ImmutableMatrix([[x, y, 1], [x * y, 0, -x]]))
    paper.export("sum", x + y)
    paper.ode("cycle", {x: x * (k - y), y: y * (x - 1)})
    return paper


POINTS = {
    "names": [np.linspace(0.5, 3, len(TRAPS.split()))] * 2,
    "twins": [[1, 5], [2, 3]],
    "thirds": [[1, 4], [-2, 0]],
    "steps": [[0], [-1.5], [4]],
    "cases": [[2, 1], [-4, 3], [0, 1]],
    "special": [[0.3, 1.5, 4.5], [-2, -0.2, 0.1]],
    "constant": [[1], [2]],
    "matrix": [[2, 3], [5, 7]],
    "sum": [[2, 3], [5, 7]],
    "cycle_rhs": [[0, 2, 3, 5], [1, 0, 7, 2]],
    "cycle_jacobian": [[0, 2, 3, 5], [1, 0, 7, 2]],
}


@pytest.mark.filterwarnings("error")
def test_each_target_agrees_with_mpmath(paper, evaluate, reference):
    values = evaluate(paper, POINTS)
    for routine in routines_of(paper):
        expected = list(map(reference(routine), POINTS[routine.name]))
        np.testing.assert_allclose(values[routine.name], expected, 1e-13, err_msg=routine.name)
    assert values["steps"][0] == 0.5


@pytest.mark.filterwarnings("error")
def test_outside_the_domain_there_is_no_error_and_no_warning(paper, evaluate):
    assert np.isnan(evaluate(paper, {"thirds": [[1, -4], [1, -1]]})["thirds"]).all()


@pytest.fixture(scope="module", params=["module", "numpy", "c"])
def code(request, paper, module_of, require):
    if request.param == "c":
        require("cc")
    return module_of(paper) if request.param == "module" else derivata.numeric(paper, request.param)


def test_broadcasting_is_that_of_a_ufunc(code):
    column, row = np.arange(300)[:, None], np.arange(140)[::-2]
    np.testing.assert_array_equal(code.sum(column, row), column + row)
    assert code.sum([1, 2], y=True).tolist() == [2, 3]
    assert code.sum(np.int8(100), np.array([100], np.int8)) == 200
    assert code.sum([], 1).shape == (0,)
    assert code.constant(np.zeros((2, 3))).shape == (2, 3)
    assert code.matrix([1, 2, 3, 4], 1).shape == (2, 3, 4)
    assert isinstance(code.sum(1, 2), float)
    with pytest.raises(ValueError, match="broadcast"):
        code.sum([1, 2], [1, 2, 3])
    with pytest.raises(TypeError, match="real numbers"):
        code.sum([1j], 1)


def test_mixed_branches_over_many_blocks(code):
    x = np.random.default_rng(0).normal(size=40_000)
    expected = np.where(x > 0, np.log(abs(x)), 2 * np.sqrt(abs(x)))
    np.testing.assert_allclose(code.cases(x, 2), expected, 1e-14)
    np.testing.assert_allclose(code.cases(np.sort(x), 2), expected[np.argsort(x)], 1e-14)
    assert math.isnan(code.cases(math.nan, 2))


def test_out_may_overlap_an_argument(code):
    x = np.arange(50_000.0)
    assert code.sum(x, 1, out=x) is x
    code.sum(x[:-1], 0, out=x[1:])
    np.testing.assert_array_equal(x[1:], np.arange(1, 50_000))
    with pytest.raises(ValueError, match="shape"):
        code.sum(x, 1, out=np.empty(3))
    with pytest.raises(TypeError, match="float64"):
        code.sum(x, 1, out=x.astype(np.float32))


def test_the_check_names_the_broken_assumption(code):
    assert code.special(1, 1, 2, check=True) == code.special(1, 1, 2)
    with pytest.raises(ValueError, match=r"k > 0 is broken at index \[1\]"):
        code.special(1, 1, [2, -1], check=True)


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_system_fits_solve_ivp(code, vectorized):
    from scipy.integrate import solve_ivp

    options = {"jac": code.cycle_jacobian, "rtol": 1e-8, "atol": 1e-10, "vectorized": vectorized}
    x, y = solve_ivp(code.cycle_rhs, (0, 2), [2, 1], "Radau", args=(1.5,), **options).y
    assert np.ptp(x - np.log(x) + y - 1.5 * np.log(y)) < 1e-6 < np.ptp(x)


def test_c_has_functions_of_one_point_and_checks(paper, library_of):
    library = library_of(paper)
    library.traps_thirds.restype = ctypes.c_double
    library.traps_special_check.restype = ctypes.c_char_p
    assert library.traps_thirds(*map(ctypes.c_double, (1.5, 4))) == 9
    assert library.traps_special_check(*map(ctypes.c_double, (1, 1, -1))) == b"k > 0"
    assert library.traps_special_check(*map(ctypes.c_double, (1, 1, 1))) is None


def test_the_c_is_clean_under_clang_and_after_complex_h(paper, library_of, written, require):
    assert library_of(paper, compiler="clang").traps_cases
    header = written(paper, "c").with_suffix(".h")
    command = [require("cc"), "-fsyntax-only", "-include", "complex.h", "-x", "c", header]
    assert subprocess.run(command, capture_output=True, text=True).stderr == ""


def test_r_takes_the_forms_of_desolve_and_its_own_integers(paper, run_r):
    script = """
    cat(cycle_rhs(0, c(x = 2, y = 3), c(other = 1, k = 5))[[1]], "\\n")
    cat(cycle_jacobian(0, c(2, 3), list(k = 5))[1, ], "\\n")
    cat(sum(2000000000L, 2000000000L), length(cases(double(0), 1)), length(constant(1:3)), "\\n")
    cat(tryCatch(special(1, 1, c(1, -1), check = TRUE), error = conditionMessage), "\\n")
    """
    assert [line.strip() for line in run_r(paper, script)] == [
        "4 3",
        "2 -2",
        "4e+09 0 3",
        "the assumption k > 0 is broken at index 2",
    ]


@pytest.mark.parametrize("method", ["lsode", "radau"])
def test_a_system_fits_desolve(paper, run_r, method):
    if run_r(paper, 'cat(requireNamespace("deSolve", quietly = TRUE))') != ["TRUE"]:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("deSolve is not installed")
    script = f"""
    path <- deSolve::ode(
      c(x = 2, y = 1), 0:20 / 10, cycle_rhs, c(k = 1.5), method = "{method}",
      jacfunc = cycle_jacobian, jactype = "fullusr", rtol = 1e-10, atol = 1e-12
    )
    write.table(path[, c("x", "y")], row.names = FALSE, col.names = FALSE)
    """
    x, y = np.loadtxt(run_r(paper, script), unpack=True)
    assert np.ptp(x - np.log(x) + y - 1.5 * np.log(y)) < 1e-6 < np.ptp(x)


def test_the_module_with_all_traps_is_lint_clean(paper, written, assert_lint_clean):
    assert_lint_clean([written(paper, "numpy")])
