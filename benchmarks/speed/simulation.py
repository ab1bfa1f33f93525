"""Time NAME_solve beside diffrax and Numba at equal achieved error, for docs/benchmarks/code.md.

python benchmarks/speed/simulation.py [--write] [--processor-time] textbook|papers
"""

import argparse
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import solvers
from models import MODELS, Model
from scipy.integrate import solve_ivp
from timing import PAGE, best_times, machine, publish, table

ERROR = 1e-6
CONTENDERS = {"diffrax": solvers.diffrax, "Numba": solvers.numba, "ours": solvers.ours}
_CHECKED = [0, 40, 80, 120, 160, 199]  # Of 200 trajectories.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group", choices=("textbook", "papers"), help="the models to time")
    parser.add_argument("--write", action="store_true", help=f"put the table into {PAGE.name}")
    parser.add_argument("--processor-time", action="store_true", help="for a busy machine")
    options = parser.parse_args()
    chosen = [x for x in MODELS if isinstance(x.source, str) == (options.group == "papers")]
    header = ["model", "trajectories", "diffrax, ms", "Numba, ms", "**ours**, ms"]
    header += ["diffrax / ours", "Numba / ours"]
    clock = time.process_time if options.processor_time else time.perf_counter
    rows, settings = zip(*(compared(model, clock) for model in chosen), strict=True)
    tables = [
        machine(["scipy", "jax", "diffrax", "numba", "numbalsoda"]),
        "Processor time, summed over the cores:" if options.processor_time else "Wall time:",
        table(header, [row for each in rows for row in each]),
        "The method, the relative tolerance, and the error that they achieve:",
        table(["model", *CONTENDERS], settings),
    ]
    print(text := "\n\n".join(tables))
    if options.write:
        publish(options.group, text)


def compared(model: Model, clock: Callable[[], float]) -> tuple[list[list[str]], list[str]]:
    """Return a row of times for each size, and a row of the contenders' settings."""
    print(model.name, file=sys.stderr)
    sweep = model.parameters(200)
    true = np.array([reference(model, row) for row in sweep[_CHECKED]])
    best, settings = {}, [f"`{model.name}`"]
    for contender, methods in CONTENDERS.items():
        tuned = {name: (f, *tolerance_for(f, sweep, true)) for name, f in methods(model).items()}
        times = best_times(
            {name: partial(f, sweep, x) for name, (f, x, _) in tuned.items()}, 1, 2, clock
        )
        name = min(times, key=times.__getitem__)
        best[contender] = tuned[name][:2]
        settings.append("{} {:.0e}, {:.0e}".format(name, *tuned[name][1:]).strip())
    rows = []
    for count, rounds, repeats in ((1, 5, 20), (200, 3, 2), (10_000, 2, 1)):
        calls = {name: partial(f, model.parameters(count), x) for name, (f, x) in best.items()}
        if model.is_stiff and count > 200:
            del calls["diffrax"]  # It would take longer than all the rest together.
        t = best_times(
            calls, rounds, repeats, clock
        )  # The first call compiles, and is never the best.
        shown = [_figure(1e3 * t[name]) if name in t else "not run" for name in CONTENDERS]
        shown += [
            f"{t[name] / t['ours']:.1f}" if name in t else "" for name in ("diffrax", "Numba")
        ]
        rows.append([f"`{model.name}`" * (count == 1), f"{count:,}", *shown])
    return rows, settings


def reference(model: Model, row: Any) -> Any:
    """Return a trajectory by SciPy's solvers in Python, which is none of the contenders."""
    rates = model.rates("math")
    method, rtol = ("Radau", 1e-9) if model.is_stiff else ("DOP853", 1e-12)
    options = {"rtol": rtol, "atol": rtol * model.atol}
    span = model.times[[0, -1]]
    return solve_ivp(
        lambda t, y: rates(t, *y, *row), span, model.start, method, model.times, **options
    ).y


def tolerance_for(solve: solvers.Solver, sweep: Any, true: Any) -> tuple[float, float]:
    """Return the loosest tolerance that keeps the error within ERROR, and that error."""
    for rtol in 10 ** -np.arange(5.5, 13, 0.5):
        gaps = abs(solve(sweep, float(rtol))[_CHECKED] - true)
        if (error := (gaps / abs(true).max(axis=2, keepdims=True)).max()) <= ERROR:
            break
    return float(rtol), error


def _figure(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


if __name__ == "__main__":
    main()
