"""Solving in compiled code: on all cores, and with a point in each lane of a vector."""

import ctypes
import math
import struct
import threading
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from derivata.codegen.c.backend import cores
from derivata.codegen.c.building import library
from derivata.codegen.c.lanes import LanePrinter, hoisted
from derivata.codegen.graph import (
    CONDITIONS,
    Node,
    constant,
    cost,
    deciding,
    depending_on,
    rebuilt,
    to_text,
)
from derivata.codegen.simulation.dynamics import Dynamics
from derivata.codegen.simulation.jobs import MOST_STEPS, Job, Outcome

_JOB = struct.Struct("5P3n3d")
_JobBuffer = ctypes.c_char * _JOB.size
_NEVER = np.array([math.inf])  # The time of the output after the last.
_WORK_PER_SLICE = 2_000_000  # In additions: some tens of milliseconds, between looks for Ctrl-C.
_MOST_INLINED = 80  # Additions.
_GROUPS = 4


class CompiledSolver:
    """Solves a job's points, and marks those that are stiff for another solver."""

    def __init__(self, dynamics: Dynamics) -> None:
        identity = f"solver {dynamics.discrete} {dynamics.parameters} {to_text(dynamics.rates)}"
        built = library(identity, lambda: _source(dynamics))
        self._advance = built.advance
        self._advance.argtypes = ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int
        self._room = ctypes.c_char * (ctypes.c_ssize_t.in_dll(built, "worker_size").value + 64)
        self._share = ctypes.c_ssize_t.in_dll(built, "worker_points").value
        self._slice = 1 + _WORK_PER_SLICE // (cost(dynamics.rates) + 10 * dynamics.states)

    def __call__(self, job: Job) -> None:
        direction = math.copysign(1, job.times[-1] - job.times[0])
        times = np.concatenate((job.times if direction > 0 else -job.times, _NEVER))
        arrays = times, job.inputs, job.atol, job.paths, job.endings
        counts = len(job.times), len(job.inputs), 0
        addresses = [ctypes.addressof(ctypes.c_char.from_buffer(each.data)) for each in arrays]
        packed = _JOB.pack(*addresses, *counts, job.rtol, job.longest, direction)
        shared = _JobBuffer.from_buffer_copy(packed)
        stopped: list[bool] = []

        def work(kept_alive: object) -> None:
            room = self._room()
            worker = (ctypes.addressof(room) + 63) & -64
            while not stopped and self._advance(shared, worker, self._slice):
                pass

        wanted = -(-len(job.inputs) // self._share)
        count = min(wanted, cores()) - 1 if wanted > 1 else 0
        helpers = [threading.Thread(target=work, args=[arrays]) for _ in range(count)]
        try:
            for helper in helpers:
                helper.start()
            work(arrays)
            for helper in helpers:
                helper.join()
        finally:
            stopped.append(True)


def _source(dynamics: Dynamics) -> str:
    from derivata.codegen.templates import render

    states, parameters = dynamics.states, dynamics.parameters
    # A map keeps the bits of its own step function, since chaos would magnify any difference.
    rates = dynamics.rates if dynamics.discrete else _without_fixed_divisors(dynamics)
    fixed, rates = hoisted(rates, range(1 + states), dynamics.inputs)
    inputs = ["t", *(f"y[{i}]" for i in range(states)), *(f"a[{i}]" for i in range(parameters))]
    for index, node in enumerate(fixed, parameters):
        inputs.append(f"((Mask)a[{index}])" if node.op in CONDITIONS else f"a[{index}]")

    def printed(roots: Sequence[Node]) -> dict[str, list[str]]:
        return dict(zip(("lines", "results"), LanePrinter(inputs).body(roots), strict=True))

    values = {
        "states": states,
        "parameters": parameters,
        "outcomes": ", ".join(f"{each.name} = {each.value}" for each in Outcome),
        "groups": _GROUPS if states <= 8 else 1,
        "inline": cost(rates) <= _MOST_INLINED,
        "helpers": LanePrinter.helpers(dynamics.rates),
        "fixed": printed(fixed),
        "rates": printed(rates),
    }
    if dynamics.discrete:
        return render("simulation/iteration.c.j2", **values)
    return render("simulation/runge_kutta.c.j2", most_steps=MOST_STEPS, **_tableau(), **values)


def _without_fixed_divisors(dynamics: Dynamics) -> tuple[Node, ...]:
    """Return the rates with x / K as x * (1 / K), so that no step has to divide by K."""
    exact = deciding(dynamics.rates)
    moving = depending_on(range(1 + dynamics.states), dynamics.rates)

    def build(node: Node, operands: list[Node]) -> Node:
        if node.op == "div" and node not in exact and node.operands[1] not in moving:
            return operands[0] * (constant(1) / node.operands[1])
        return Node(node.op, *operands)

    return rebuilt(dynamics.rates, build)


def _tableau() -> dict[str, Any]:
    """Return the method's sums of stages as C, with the coefficients that SciPy publishes."""
    from scipy.integrate import DOP853 as method

    def total(weights: Iterable[float]) -> str:
        return " + ".join(f"{float(x)!r} * k[{at}][i]" for at, x in enumerate(weights) if x)

    def stage(weights: Any) -> str:
        # The newest stage comes in last and alone, since all else can be ready before it is.
        last = np.flatnonzero(weights)[-1]
        earlier = f" + h * ({total(weights[:last])})" if weights[:last].any() else ""
        return f"s->y[i]{earlier} + h * {float(weights[last])!r} * k[{last}][i]"

    return {
        "sums": ["", *map(stage, (*method.A[1:], method.B, *method.A_EXTRA))],
        "nodes": [*method.C.tolist(), 1, *method.C_EXTRA.tolist()],
        "dense": [total(row) for row in method.D],
        "fifth": total(method.E5),
        "third": total(method.E3),
    }
