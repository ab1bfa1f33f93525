import ctypes
import importlib.util
import math
import subprocess
import sys

import mpmath
import numpy as np
import pytest
import sympy as sp

import derivata
from derivata.codegen import generate
from derivata.codegen.routines import gradients_of, routines_of

STRICT_C = ["-std=c99", "-Wall", "-Wextra", "-Wshadow", "-pedantic", "-Werror", "-O1"]


@pytest.fixture(scope="session")
def sheet(tmp_path_factory):
    def load(text, name="model"):
        path = tmp_path_factory.mktemp("sheet") / f"{name}.txt"
        path.write_text(text, encoding="utf-8")
        return derivata.load(path)

    return load


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    def write(paper, target, gradients=False):
        folder = tmp_path_factory.mktemp("code")
        return generate(paper, None, folder, [target], gradients=gradients)[0]

    return write


@pytest.fixture(scope="session")
def module_of(written):
    def load(paper, gradients=False):
        spec = importlib.util.spec_from_file_location(
            paper.name, written(paper, "numpy", gradients)
        )
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module

    return load


@pytest.fixture(scope="session")
def library_of(written, require):
    def load(paper, gradients=False, compiler="cc"):
        source = written(paper, "c", gradients)
        built = source.with_suffix(".so")
        command = [require(compiler), *STRICT_C, "-shared", "-fPIC", source, "-o", built, "-lm"]
        done = subprocess.run(command, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")
        return ctypes.CDLL(str(built))

    return load


def printed_by(command, code, script):
    """The lines that a script prints, when it is run beside the code. Warnings fail."""
    path = code.with_name(f"run{code.suffix}")
    path.write_text(script, encoding="utf-8")
    done = subprocess.run([*command, path.name], cwd=code.parent, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


@pytest.fixture(scope="session")
def run_r(written, require):
    def run(paper, script, gradients=False):
        code = written(paper, "r", gradients)
        whole = f'options(warn = 2)\nsource("{code.name}")\n{script}\n'
        return printed_by([require("Rscript")], code, whole)

    return run


@pytest.fixture(scope="session")
def run_julia(written, require):
    def run(paper, script, gradients=False):
        code = written(paper, "julia", gradients)
        command = [require("julia"), "--startup-file=no", "--compile=min"]
        return printed_by(command, code, f'include("{code.name}")\n{script}\n')

    return run


@pytest.fixture(scope="session")
def run_jax(written):
    """JAX gets a process of its own, since its threads would not survive the checker's forks."""

    def run(paper, script, gradients=False):
        code = written(paper, "jax", gradients)
        whole = f"import jax, numpy as np, {code.stem} as code\nfrom math import inf, nan\n{script}"
        return printed_by([sys.executable], code, whole)

    return run


@pytest.fixture(scope="session", params=["module", "scalar", "native", "c", "r", "julia", "jax"])
def evaluate(request, module_of, library_of, run_r, run_julia, run_jax, require):
    """In each target: {name: points} -> {name: an array with a row of entries for each point}."""

    def in_python(code, routine, points, one_by_one=False):
        def call(inputs):
            end = 1 + len(routine.states)
            arguments = [inputs[0], inputs[1:end], *inputs[end:]] if routine.states else inputs
            return getattr(code, routine.name)(*arguments)

        if one_by_one:
            return [np.ravel(call(point)) for point in points.tolist()]
        many = np.tile(points, (600, 1))  # Enough for the loops that large calls get.
        return call(list(many.T.copy())).reshape(-1, len(many)).T[: len(points)]

    def in_c(library, paper, routine, points):
        columns, end = points.T.copy(), 1 + len(routine.states)
        passed = []
        for index, column in enumerate(columns):
            if not routine.states or not 1 <= index < end:
                passed += [column.ctypes, ctypes.c_size_t(1)]
            elif index == 1:
                passed.append(column.ctypes)
        out = np.empty((math.prod(routine.shape), len(points)))
        loop = getattr(library, f"{paper.name}_{routine.name}_array")
        loop(ctypes.c_size_t(len(points)), *passed, out.ctypes)
        return out.T

    def r_call(routine, points):
        columns = [f"c({', '.join(map(float.hex, column))})" for column in points.T.tolist()]
        if routine.states:
            end = 1 + len(routine.states)
            state, parameters = ", ".join(columns[1:end]), ", ".join(columns[end:])
            columns = [columns[0], f"list({state})", f"list({parameters})"]
        value = f"unlist({routine.name}({', '.join(columns)}))"
        if (axes := len(routine.shape)) > 1:
            order = (*range(axes, 0, -1), axes + 1)
            value = f"aperm(array({value}, c{(*routine.shape, len(points))}), c{order})"
        return f'cat(sprintf("%.17g", {value}), "\\n")'

    def julia_call(routine, points):
        name, end = routine.name, 1 + len(routine.states)
        value = f"{name}(p...)"
        if routine.states:
            call = f"{name}!(out, p[2:{end}], p[{end + 1}:end], p[1])"
            value = f"(out = fill(NaN, {routine.shape}); {call}; out)"
        if (axes := len(routine.shape)) > 1:
            value = f"permutedims({value}, {axes}:-1:1)"
        return f'for p in {points.tolist()}; print(join({value}, " "), " "); end; println()'

    def jax_call(routine, points):
        end = 1 + len(routine.states)
        passed = f"p[0], p[1:{end}], *p[{end}:]" if routine.states else "*p"
        function = f"jax.jit(jax.vmap(lambda p: code.{routine.name}({passed})))"
        return f"print(*np.ravel({function}(np.array({points.tolist()}))))"

    def run(paper, wanted):
        routines = routines_of(paper)
        gradients = any(name.endswith("_gradient") for name in wanted)
        pairs = [
            (routine, np.array(wanted[routine.name], float))
            for routine in routines + gradients_of(routines)
            if routine.name in wanted
        ]
        scripted = {
            "r": (run_r, r_call),
            "julia": (run_julia, julia_call),
            "jax": (run_jax, jax_call),
        }
        if request.param in scripted:
            runner, call = scripted[request.param]
            lines = runner(paper, "\n".join(call(*pair) for pair in pairs), gradients)
            values = [np.array(line.split(), float) for line in lines]
        elif request.param == "c":
            library = library_of(paper, gradients)
            values = [in_c(library, paper, *pair) for pair in pairs]
        elif request.param == "native":
            require("cc")
            values = [in_python(derivata.numeric(paper, backend="c"), *pair) for pair in pairs]
        else:
            module = module_of(paper, gradients)
            values = [in_python(module, *pair, request.param == "scalar") for pair in pairs]
        return {
            routine.name: np.reshape(value, (len(points), -1))
            for (routine, points), value in zip(pairs, values, strict=True)
        }

    return run


@pytest.fixture(scope="session")
def reference():
    """The formulas in mpmath, by way of SymPy and none of the generator's own code."""

    def of(routine, digits=60):
        symbols = sp.symbols(f"a:{len(routine.inputs)}", real=True)
        renamed = dict(zip(routine.inputs, symbols, strict=True))
        entries = [entry.xreplace(renamed) for entry in routine.entries()]
        function = sp.lambdify(symbols, entries, "mpmath", docstring_limit=0)

        def at(point):
            with mpmath.workdps(digits):
                values = map(mpmath.mpmathify, function(*map(mpmath.mpf, point)))
                return np.array([math.nan if value.imag else float(value.real) for value in values])

        return at

    return of


@pytest.fixture(scope="session")
def assert_lint_clean(pytestconfig):
    pytest.importorskip("ruff")

    def check(paths):
        config = ["--config", pytestconfig.rootpath / "pyproject.toml", "--no-cache"]
        for verb in (["check"], ["format", "--diff"]):
            command = [sys.executable, "-m", "ruff", *verb, *config, *paths]
            done = subprocess.run(command, capture_output=True, text=True)
            assert done.returncode == 0, done.stdout

    return check
