"""Running a program as compiled loops, behind the same front as the NumPy target.

A large call gets a loop made for its layout: which arguments are shared by all points, which lie
side by side, and which are strided. Small calls all use one general loop.
"""

import ctypes
import math
import os
import struct
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from derivata.codegen.c.building import driver, library
from derivata.codegen.c.loops import loop_source
from derivata.codegen.compilation import Program
from derivata.codegen.graph import cost, to_text
from derivata.codegen.python.runtime import _NUMBERS, _prepare

_SMALL = 512  # Points, below which a loop of its own is not worth compiling.
_SHORT_ROW = 32
_WORK_PER_THREAD = 1_000_000  # In additions: about what it takes to wake a thread.

Axis = tuple[int, list[int]]  # Its size, and each operand's step along it, in doubles.


class NativeFunction:
    def __init__(self, program: Program) -> None:
        self._outputs = program.outputs
        self._inputs = len(program.routine.inputs)
        self._operands = self._inputs + len(self._outputs)
        self._run = driver()
        self._loops: dict[tuple[str, ...] | None, ctypes.CDLL] = {}
        self._pack = struct.Struct(f"{self._inputs}d{8 * len(self._outputs)}x").pack
        self._work = 8 + cost(self._outputs)

    def evaluate(
        self, _: object, shape: tuple[int, ...], inputs: Sequence[Any], out: Any = None
    ) -> Any:
        """Stands in for the NumPy target's `_evaluate`, and has no use for its kernel."""
        if out is None and _NUMBERS.issuperset(map(type, inputs)):
            values = self._pack(*inputs)  # New on each call, so that C may write to it.
            first = self._point(values)
            if not shape:
                return np.float64(first)
            return np.ndarray(shape, np.float64, values, 8 * self._inputs).copy()
        numbers = [each for each in inputs if type(each) in _NUMBERS]
        others = [each for each in inputs if type(each) not in _NUMBERS]
        arrays, points, result = _prepare(shape, others, out)
        if result.size:
            rest = iter(arrays)
            operands = [None if type(each) in _NUMBERS else next(rest) for each in inputs]
            operands += [result[(*at, ...)] for at in np.ndindex(shape)] if shape else [result]
            self._fill(operands, numbers, points)
        return result if result.ndim or out is not None else result[()]

    def _fill(
        self,
        operands: Sequence[NDArray[np.float64] | None],
        numbers: Sequence[float],
        points: tuple[int, ...],
    ) -> None:
        axes = _axes(operands, points)
        count = math.prod(points)
        kinds = {0: "shared", 1: "adjacent"}
        layouts = [kinds.get(step, "strided") for step in axes[-1][1]]
        general = count < _SMALL or "shared" in layouts[self._inputs :]
        loop = self._library(None if general else tuple(layouts)).loop
        wanted = count * self._work // _WORK_PER_THREAD
        layout = [
            min(wanted, cores()) if wanted > 1 else 1,
            len(operands),
            len(axes),
            *(size for size, _ in axes),
            *(step for _, steps in axes for step in steps),
            *(0 if each is None else each.ctypes.data for each in operands),
        ]
        packed = struct.pack(f"{len(layout)}n", *layout)
        self._run(loop, packed, struct.pack(f"{len(numbers)}d", *numbers))

    @cached_property
    def _point(self) -> Any:
        # The call is too short for it to be worth releasing the interpreter's lock.
        return ctypes.PYFUNCTYPE(ctypes.c_double, ctypes.c_char_p)(("point", self._library(None)))

    def _library(self, layouts: tuple[str, ...] | None) -> ctypes.CDLL:
        if layouts not in self._loops:
            identity = f"{self._inputs} {layouts} {to_text(self._outputs)}"
            self._loops[layouts] = library(
                identity, lambda: loop_source(self._outputs, self._inputs, layouts)
            )
        return self._loops[layouts]


def _axes(operands: Sequence[NDArray[np.float64] | None], points: tuple[int, ...]) -> list[Axis]:
    """The fewest axes that reach all points, with the best one for the inner loop last."""
    axes: list[Axis] = []
    for axis, size in enumerate(points):
        if size == 1:
            continue
        steps = [
            each.strides[axis] // 8
            if each is not None and each.ndim and each.shape[axis] > 1
            else 0
            for each in operands
        ]
        if axes and axes[-1][1] == [step * size for step in steps]:
            size *= axes.pop()[0]
        axes.append((size, steps))
    if len(axes) > 1 and axes[-1][0] < _SHORT_ROW:
        axes.sort(key=lambda axis: axis[0])
    return axes or [(1, [0] * len(operands))]


def cores() -> int:
    """Return the number of threads to use."""
    chosen = os.environ.get("DERIVATA_THREADS", "")
    if chosen.isdecimal() and int(chosen):
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
