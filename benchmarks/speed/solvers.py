"""The contenders at solving a model. Each takes rows of parameters and a relative tolerance.

All return the axes point, state, time. The peers get all the cores, and compile only once a size.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np
from models import Model

import derivata

Solver = Callable[[Any, float], Any]
CORES = os.cpu_count() or 1
_POOL = ThreadPoolExecutor(CORES)


def ours(model: Model) -> dict[str, Solver]:
    """Return `NAME_solve`."""
    function = getattr(derivata.numeric(model.paper, "c"), f"{model.name}_solve")

    def solve(rows: Any, rtol: float) -> Any:
        if len(rows) == 1:
            return function(model.times, model.start, *rows[0], rtol, rtol * model.atol)[None]
        paths = function(model.times, model.start, *rows.T, rtol, rtol * model.atol)
        return paths.transpose(2, 0, 1)

    return {"": solve}


def diffrax(model: Model) -> dict[str, Solver]:
    """Return diffrax's methods under jit and vmap, with a share of the points on each core."""
    os.environ["XLA_FLAGS"] = f"--xla_force_host_platform_device_count={CORES}"
    import diffrax
    import jax

    jax.config.update("jax_enable_x64", True)
    rates = model.rates("jax")
    term = diffrax.ODETerm(lambda t, y, row: jax.numpy.stack(rates(t, *y, *row)))

    def by(method: str) -> Solver:
        def one(row: Any, rtol: float) -> Any:
            return diffrax.diffeqsolve(
                *(term, getattr(diffrax, method)(), model.times[0], model.times[-1], None),
                *(np.array(model.start, float), row),
                saveat=diffrax.SaveAt(ts=model.times),
                stepsize_controller=diffrax.PIDController(rtol, rtol * model.atol),
                max_steps=100_000,
                throw=False,
            ).ys.T

        single, many = jax.jit(one), jax.jit(jax.vmap(one, (0, None)))

        def share(rows: Any, device: Any, rtol: float) -> Any:
            return np.asarray(many(jax.device_put(rows, device), rtol))

        def solve(rows: Any, rtol: float) -> Any:
            if len(rows) == 1:
                return np.asarray(single(rows[0], rtol))[None]
            shares = np.array_split(rows, CORES)
            return np.concatenate(list(_POOL.map(share, shares, jax.devices(), [rtol] * CORES)))

        return solve

    return {name: by(name) for name in (["Kvaerno5"] if model.is_stiff else ["Tsit5", "Dopri8"])}


def numba(model: Model) -> dict[str, Solver]:
    """Return numbalsoda's compiled solvers, in a prange loop."""
    import numba
    import numbalsoda

    size, count = len(model.start), len(model.routine.parameters)
    passed = [*(f"y[{at}]" for at in range(size)), *(f"p[{at}]" for at in range(count))]
    stores = "".join(f"out[{at}], " for at in range(size))
    scope = {"rates": numba.njit(model.rates("math"), error_model="numpy")}
    exec(f"def rhs(t, y, out, p):\n    {stores}= rates(t, {', '.join(passed)})", scope)
    rhs = numba.cfunc(numbalsoda.lsoda_sig, error_model="numpy")(scope["rhs"])
    start = np.array(model.start, float)

    def by(method: str) -> Solver:
        def solve(rows: Any, rtol: float) -> Any:
            given = start, model.times, rows, rtol, rtol * model.atol
            return _sweep(method, len(rows) > 1)(rhs.address, *given).transpose(0, 2, 1)

        return solve

    return {name: by(name) for name in (["lsoda"] if model.is_stiff else ["dop853", "lsoda"])}


@cache
def _sweep(method: str, parallel: bool) -> Any:
    import numba
    import numbalsoda

    solver = getattr(numbalsoda, method)

    def sweep(rhs: int, start: Any, times: Any, rows: Any, rtol: float, atol: float) -> Any:
        paths = np.empty((len(rows), len(times), len(start)))
        for at in numba.prange(len(rows)):
            paths[at] = solver(rhs, start.copy(), times, rows[at], rtol, atol, 100_000)[0]
        return paths

    return numba.njit(sweep, parallel=parallel)
