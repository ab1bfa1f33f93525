"""Solving with SciPy's LSODA: the stiff points, and all points where there is no compiler."""

import ctypes
import math
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from derivata.codegen.c.building import library
from derivata.codegen.c.printer import CPrinter
from derivata.codegen.graph import to_text
from derivata.codegen.python import runtime
from derivata.codegen.python.printer import kernel_of
from derivata.codegen.simulation.dynamics import Dynamics
from derivata.codegen.simulation.jobs import MOST_STEPS, Array, Job, Outcome

_WATCH = 2**16  # Evaluations between looks at a point's pace, and for Ctrl-C.
# LSODA would accept a step to NaN. A huge rate that keeps changing, in its place, turns it back.
_WALL = 1e100
_MOST_VOID = 50  # Evaluations in a row that are not finite.
_RECOIL = 5  # Evaluations after such a rate, whose states it may have thrown far off.
_MARGIN = 10  # Its error at a given tolerance is about this much larger than Dormand-Prince's.
# The entries of a run's log: evaluations so far, the last sound one's time and largest state,
# and the numbers of the last one that was finite and the last that was not.
_CALLS, _TIME, _LARGEST, _LAST_FINITE, _LAST_VOID = range(5)

_Callback = Callable[..., Array]


class _GivenUp(Exception):
    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


class Lsoda:
    """Solves chosen points of a job, with the model's Jacobian."""

    def __init__(self, dynamics: Dynamics, *, native: bool) -> None:
        self._states = dynamics.states
        self._callbacks = (_in_c if native else _in_python)(dynamics)

    def __call__(self, job: Job, points: Iterable[int]) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            for point in points:
                self._solve(job, point)

    def _solve(self, job: Job, point: int) -> None:
        times = job.times
        job.endings[point, 0] = Outcome.SOLVED.value
        job.paths[point] = job.inputs[point, : self._states, None]
        while len(times) and times[0] != times[-1]:
            log = np.array([0, times[0], 0, 0, -math.inf])
            try:
                job.paths[point, :, : len(times)] = self._run(job, point, times, log).T
                return
            except ODEintWarning:
                outcome = Outcome.STALLED
            except _GivenUp as stop:
                outcome = stop.outcome
            if log[_CALLS] - log[_LAST_VOID] < 100:
                outcome = Outcome.NOT_FINITE
            # A run that fails returns nothing, so the times that it passed are solved again.
            reached = times[0] if math.isnan(log[_TIME]) else log[_TIME]
            job.endings[point] = outcome.value, reached, log[_LARGEST]
            passed = np.count_nonzero(abs(times - times[0]) < abs(reached - times[0]))
            if passed == len(times):
                passed -= 1
                job.endings[point, 1] = times[passed - 1]
            times = times[:passed]

    def _run(self, job: Job, point: int, times: Array, log: Array) -> Array:
        states, looked_at = self._states, [times[0]]

        def watch() -> None:
            if log[_CALLS] - log[_LAST_FINITE] > _MOST_VOID:
                raise _GivenUp(Outcome.NOT_FINITE)
            gained, left = abs(log[_TIME] - looked_at[-1]), abs(times[-1] - log[_TIME])
            looked_at.append(log[_TIME])
            if not gained * (MOST_STEPS - log[_CALLS]) > left * _WATCH:
                raise _GivenUp(Outcome.TOO_SLOW if gained else Outcome.STALLED)

        rates, jacobian = self._callbacks
        row = job.inputs[point]
        path: Array = odeint(
            rates,
            row[:states],
            times,
            args=(row[states:], np.zeros(states), np.zeros((states, states)), log, watch),
            Dfun=jacobian,
            tfirst=True,
            rtol=max(job.rtol / _MARGIN, 3e-14),
            atol=job.atol / _MARGIN,
            tcrit=times[-1:] if times[-1] > times[0] else None,
            hmax=job.longest if job.longest < math.inf else 0,
            mxstep=MOST_STEPS,
        )
        if not np.isfinite(path).all():
            raise _GivenUp(Outcome.NOT_FINITE)
        return path


def _in_python(dynamics: Dynamics) -> tuple[_Callback, _Callback]:
    kernels = [kernel_of(each, dynamics.inputs) for each in (dynamics.rates, dynamics.jacobian())]
    size = dynamics.states

    def rates(t: float, y: Array, a: Array, _: Array, __: Array, log: Array, watch: Any) -> Array:
        state = y.tolist()
        values: Array = runtime._evaluate(kernels[0], (size,), [t, *state, *a.tolist()], None)
        log[_CALLS] = calls = log[_CALLS] + 1
        finite = all(map(math.isfinite, values.tolist()))
        if not finite:
            values[~np.isfinite(values)] = _WALL * (calls % 3 - 1.5)
        log[_LAST_FINITE if finite else _LAST_VOID] = calls
        if calls - log[_LAST_VOID] > _RECOIL:
            log[_TIME], log[_LARGEST] = t, max(map(abs, state))
        if calls % _WATCH == 0 or calls - log[_LAST_FINITE] > _MOST_VOID:
            watch()
        return values

    def jacobian(t: float, y: Array, a: Array, *_: object) -> Array:
        values = runtime._evaluate(kernels[1], (size, size), [t, *y.tolist(), *a.tolist()], None)
        return np.where(np.isfinite(values), values, 0.0)

    return rates, jacobian


def _in_c(dynamics: Dynamics) -> tuple[_Callback, _Callback]:
    def source() -> str:
        from derivata.codegen.templates import render

        states = (f"y[{index}]" for index in range(dynamics.states))
        printer = CPrinter(["t", *states, *(f"a[{i}]" for i in range(dynamics.parameters))])
        return render(
            "simulation/callbacks.c.j2",
            states=dynamics.states,
            rates=printer.body(dynamics.rates),
            jacobian=printer.body(dynamics.jacobian()),
            helpers=printer.helpers([*dynamics.rates, *dynamics.jacobian()]),
            wall=_WALL,
            watch=_WATCH,
            most_void=_MOST_VOID,
            recoil=_RECOIL,
        )

    graphs = to_text([*dynamics.rates, *dynamics.jacobian()])
    built, api = library(f"callbacks {graphs}", source), ctypes.pythonapi
    needed = api.PyFloat_AsDouble, api.PyObject_CallFunctionObjArgs, api.Py_IncRef, api.Py_DecRef
    built.connect_to_python(*needed, ctypes.c_ssize_t(object.__basicsize__))
    new = ctypes.PYFUNCTYPE(ctypes.py_object, *[ctypes.c_void_p] * 3)(("PyCFunction_NewEx", api))
    rates, jacobian = (
        new(ctypes.addressof(ctypes.c_char.in_dll(built, name)), None, None)
        for name in ("rates_method", "jacobian_method")
    )
    return rates, jacobian
