"""Iterating a map with NumPy, where there is no compiler."""

from collections.abc import Callable
from typing import Any

import numpy as np

from derivata.codegen.python import runtime
from derivata.codegen.simulation.jobs import Job, Outcome


def iterate(kernel: Callable[..., Any], job: Job) -> None:
    """Fill the job's paths, with all its points in one array."""
    size = job.paths.shape[1]
    state, parameters = np.split(job.inputs.T.copy(), [size])
    time, finite = job.times[0], np.ones(len(job.inputs), bool)
    job.endings[:, 1] = time
    for index, due in enumerate(job.times):
        while time < due and finite.any():
            state = runtime._evaluate(kernel, (size,), [time, *state, *parameters], None)
            time += 1
            finite &= np.isfinite(state).all(axis=0)
            job.endings[finite, 1] = time
        job.paths[:, :, index] = state.T
    job.endings[:, 0] = np.where(finite, Outcome.SOLVED.value, Outcome.NOT_FINITE.value)
