"""From a caller's arguments to a job, and from its endings to NaN and a warning."""

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from derivata.codegen.python import runtime
from derivata.codegen.python.printer import kernel_of
from derivata.codegen.simulation.compiled import CompiledSolver
from derivata.codegen.simulation.dynamics import Dynamics
from derivata.codegen.simulation.iteration import iterate
from derivata.codegen.simulation.jobs import MOST_STEPS, Array, Job, Outcome

_FINEST = 1e-14
_BLOWN_UP = 1e6  # Times the initial state.
_MOST_LISTED = 5
_CAUSES = {
    Outcome.NOT_FINITE: "the equations have no finite value",
    Outcome.STALLED: "the steps shrink to nothing, as at a singularity or a blow-up",
    Outcome.TOO_SLOW: f"it would take over {MOST_STEPS:.0e} steps, as along a discontinuity",
}


class Solver:
    """Solves one model. `name` is that of the function through which it is called."""

    def __init__(self, name: str, dynamics: Dynamics, *, native: bool) -> None:
        self._name, self._dynamics, self._native = name, dynamics, native
        self._is_forced = dynamics.is_forced

    def solve(
        self, times: Any, start: Any, parameters: Sequence[Any], rtol: Any, atol: Any
    ) -> Array:
        """Return the states, with the axes state, time, and then those of the points."""
        size = self._dynamics.states
        times = _times(times, self._dynamics.discrete)
        inputs, points = _inputs([*runtime._states(start, size), *parameters])
        # A pulse of forcing could lie within one step, so no step is longer than the times' gaps.
        longest = abs(times[1:] - times[:-1]).max(initial=0) if self._is_forced else math.inf
        paths, endings = np.empty((len(inputs), size, len(times))), np.zeros((len(inputs), 3))
        job = Job(times, inputs, *tolerances(rtol, atol, size), longest, paths, endings)
        if times[0] == times[-1]:
            paths[...] = inputs[:, :size, None]
        elif len(inputs):
            self._run(job)
        if np.count_nonzero(endings[:, 0]):
            self._report(job, points)
        if not points:
            return np.asarray(paths[0])
        shaped = paths.reshape(*points, size, len(times))
        return shaped.transpose(-2, -1, *range(len(points)))

    def _run(self, job: Job) -> None:
        if self._native or self._dynamics.discrete:
            self._explicit(job)
        else:
            usable = np.isfinite(job.inputs[:, : self._dynamics.states]).all(axis=1)
            job.endings[:, 0] = np.where(usable, Outcome.STIFF.value, Outcome.NOT_FINITE.value)
            job.endings[:, 1] = job.times[0]
        if stiff := (job.endings[:, 0] == Outcome.STIFF.value).nonzero()[0].tolist():
            self._implicit(job, stiff)

    @cached_property
    def _explicit(self) -> Callable[[Job], None]:
        if self._native:
            return CompiledSolver(self._dynamics)
        return partial(iterate, kernel_of(self._dynamics.rates, self._dynamics.inputs))

    @cached_property
    def _implicit(self) -> Callable[[Job, Iterable[int]], None]:
        from derivata.codegen.simulation.lsoda import Lsoda

        return Lsoda(self._dynamics, native=self._native)

    def _report(self, job: Job, points: tuple[int, ...]) -> None:
        """Put NaN in the failed points from where they failed, and warn once."""
        failed = np.flatnonzero(job.endings[:, 0])
        elapsed, size = abs(job.times - job.times[0]), self._dynamics.states
        causes: dict[str, list[str]] = {}
        for point in failed:
            outcome, reached, largest = job.endings[point]
            # The time of a blow-up is only as exact as the solution, so its brink is not trusted.
            trusted = 1 if self._dynamics.discrete else 1 - min(100 * job.rtol, 0.01)
            job.paths[point, :, elapsed > abs(reached - job.times[0]) * trusted] = math.nan
            cause = _CAUSES[Outcome(int(outcome))]
            if np.isnan(job.inputs[point]).any() or np.isinf(job.inputs[point, :size]).any():
                cause, reached = "an argument is not finite", job.times[0]
                job.paths[point] = math.nan
            elif self._dynamics.discrete:
                cause = "the next state is not finite"
            elif largest > _BLOWN_UP * max(abs(job.inputs[point, :size]).max(), 1):
                cause = "the solution blows up"
            index = [int(each) for each in np.unravel_index(point, points)]
            causes.setdefault(cause, []).append(
                f"{index} " * bool(points) + f"at t = {reached:.6g}"
            )
        listed = "; ".join(
            f"{cause}: {', '.join(places[:_MOST_LISTED])}"
            + f" and {len(places) - _MOST_LISTED} more" * (len(places) > _MOST_LISTED)
            for cause, places in causes.items()
        )
        count = f" at {len(failed)} of {len(job.inputs)} points" if points else ""
        message = f"{self._name} failed{count}, and gives NaN from there on; {listed}"
        warnings.warn(message, RuntimeWarning, stacklevel=4)


def _times(given: Any, discrete: bool) -> Array:
    times = runtime._doubles(given)
    if times.ndim != 1 or not times.size:
        raise ValueError("times must be a flat list that begins with the initial time")
    before, after = (times[:-1], times[1:])[:: 1 if times[0] <= times[-1] else -1]
    if not math.isfinite(float(times[0]) - float(times[-1])) or np.count_nonzero(
        before <= after
    ) < len(after):
        raise ValueError("times must be finite, and must only rise or only fall")
    if discrete and (times[0] > times[-1] or (times % 1).any() or abs(times).max() > 2**52):
        raise ValueError("the times of a map must be whole numbers that rise")
    return times


def _inputs(values: Sequence[Any]) -> tuple[Array, tuple[int, ...]]:
    """Return a row of the values for each point, and the shape to which they broadcast."""
    if runtime._NUMBERS.issuperset(map(type, values)):
        return np.array([values], float), ()
    arrays = [runtime._doubles(each) for each in values]
    points = np.broadcast_shapes(*{array.shape for array in arrays})
    rows = np.empty((*points, len(arrays)))
    for column, array in enumerate(arrays):
        rows[..., column] = array
    return rows.reshape(-1, len(arrays)), points


def tolerances(rtol: Any, atol: Any, states: int) -> tuple[float, Array]:
    """Return the relative tolerance, and an absolute one for each state."""
    if not (isinstance(rtol, float | np.floating) and _FINEST <= rtol < 1):
        raise ValueError(f"rtol must be at least {_FINEST} and less than 1, not {rtol!r}")
    floors = atol if isinstance(atol, float) else runtime._doubles(atol).tolist()
    listed = floors if isinstance(floors, list) else [floors] * states
    if len(listed) != states or not all(isinstance(x, float) and 0 <= x < math.inf for x in listed):
        raise ValueError(f"atol must be one number or {states}, none negative, not {atol!r}")
    return float(rtol), np.array([max(each, 1e-290) for each in listed])
