"""Models in the forms that deSolve and SciML call."""

import os
import subprocess

import numpy as np
import pytest

import derivata
from derivata.codegen import generate
from derivata.errors import InputError


@pytest.fixture(scope="module")
def paper():
    paper = derivata.Paper("lake")
    x, y, t = paper.real("x y t")
    neq, time = paper.positive("neq time")
    paper.ode("cycle", {x: x * (neq - y), y: time * y * (x - 1)})
    paper.ode("stiff", {x: 10**6 * (y - x), y: -y + t}, time=t)
    paper.ode("kinked", {x: "max(sqrt(x), y) + log(neq)", y: "sign(x - time)"})
    paper.map("halving", {x: x / neq})
    paper.export("lake", "sqrt(neq - 2)")
    paper.export("sum", x + y)
    return paper


def test_desolve_runs_the_compiled_models(paper, written, require, run_r):
    if run_r(paper, 'cat(requireNamespace("deSolve", quietly = TRUE))') != ["TRUE"]:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("deSolve is not installed")
    source = written(paper, "desolve")
    assert source.name == "lake_desolve.c"
    strict = os.environ | {"PKG_CFLAGS": "-Wall -Wextra -Werror"}
    command = [require("R"), "CMD", "SHLIB", source.name]
    subprocess.run(command, cwd=source.parent, env=strict, check=True, capture_output=True)
    script = f"""
    dyn.load("{source.with_suffix(".so")}")
    last <- function(name, start, parms, method, ...) cat(sprintf("%.17g", deSolve::ode(
      start, 0:3, paste0(name, "_derivs"), parms, method, ...,
      initfunc = paste0(name, "_init"), dllname = "lake_desolve")[4, -1]), "\\n")
    last("cycle", c(2, 1), c(1.5, 2), "lsoda", rtol = 1e-11, atol = 1e-12)
    for (method in c("lsode", "radau", "vode")) last("stiff", c(0, 1), NULL, method,
      jacfunc = "stiff_jac", jactype = "fullusr", rtol = 1e-10, atol = 1e-12)
    last("halving", 16, 2, "iteration")
    """
    cycle, *stiff, halved = (np.loadtxt([line]) for line in run_r(paper, script))
    ours = derivata.numeric(paper, "numpy").cycle_solve([0, 3], [2, 1], 1.5, 2, rtol=1e-11)
    np.testing.assert_allclose(cycle, ours[:, 1], 1e-8)
    np.testing.assert_allclose(stiff, np.full((3, 2), 2 + 2 * np.exp(-3)), 1e-6)
    assert halved == 2


def test_desolve_needs_a_model(sheet, tmp_path):
    with pytest.raises(InputError, match="needs a model"):
        generate(sheet("define f(x) = x"), None, tmp_path, ["desolve"])


def test_rs_short_way_for_one_point_gives_what_the_long_way_does(paper, run_r):
    script = """
    for (x in c(4, 0.25, -1, NaN)) for (parms in list(c(1, 3), list(time = 3L, z = 0, neq = 1))) {
      many <- kinked_rhs(0, list(c(x, x), 1), parms)[[1]][, 1]
      cat(kinked_rhs(0, c(x = x, y = 1), parms)[[1]], many, "\\n")
    }
    failure <- function(call) cat(tryCatch(call, error = conditionMessage), "\\n")
    failure(cycle_rhs(0, c(y = 1, x = 2), c(1, 1)))
    failure(cycle_rhs(0, c(1, 2), c(neq = 1, other = 1)))
    failure(cycle_rhs(0, c(1, 2), c(-1, 1), check = TRUE))
    """
    lines = run_r(paper, script)
    expected = np.repeat([[2, 1], [1, -1], [np.nan, -1], [np.nan, np.nan]], 2, axis=0)
    np.testing.assert_array_equal(np.loadtxt(lines[:8]), np.hstack([expected, expected]))
    assert [line.strip() for line in lines[8:]] == [
        "the state must be in the order x, y",
        "parms lacks time",
        "the assumption neq > 0 is broken at index 1",
    ]


def test_julia_has_the_in_place_forms_of_sciml(paper, run_julia):
    script = """
    du, J = zeros(2), zeros(2, 2)
    println(cycle_rhs!(du, [2, 3], (time = 2, other = 0, neq = 5), 0), du)
    println(cycle_jacobian!(J, [2.0, 3.0], [5, 2], 0.0), J)
    println(lake.([6, 1]), " ", sum(1, 2), " ", typeof(lake(big(6))))
    for call in (() -> lake(-1; check = true), () -> cycle_rhs!(du, [1, 1], [1], 0))
        try call() catch error; println(error.msg) end
    end
    """
    assert run_julia(paper, script) == [
        "nothing[4.0, 6.0]",
        "nothing[2.0 -2.0; 6.0 2.0]",
        "[2.0, NaN] 3.0 BigFloat",
        "the assumption neq > 0 is broken",
        "expected the entries (:neq, :time)",
    ]
