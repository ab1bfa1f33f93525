"""`NAME_solve` and `NAME_sensitivities`, as Python functions with the model's own arguments."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from derivata.codegen.description import wrapped
from derivata.codegen.names import Signature, identifiers
from derivata.codegen.python import runtime
from derivata.codegen.python.printer import RESERVED
from derivata.codegen.routines import Routine
from derivata.codegen.simulation.dynamics import dynamics_of, with_sensitivities
from derivata.codegen.simulation.jobs import Array
from derivata.codegen.simulation.solving import Solver, tolerances

_USAGE = (
    "`times[0]` is the initial time, and `start` has an entry for each state. Those entries and "
    "the parameters broadcast. A point that fails is NaN from there on, with one warning."
)


class Sensitivities(NamedTuple):
    """The solution and its derivatives. The last axes of each are the time and the points'.

    `parameters[i, j]` is the derivative of state i by parameter j, and `start[i, j]` is its
    derivative by the initial value of state j.
    """

    states: Array
    parameters: Array
    start: Array


def solve_function(routine: Routine, name: str, *, native: bool) -> Callable[..., Any]:
    """Return `NAME_solve` for a model's right-hand side."""
    solver = Solver(name, dynamics_of(routine), native=native)
    about = "Return the states ({states}), with the axes state, time, and those of the points."
    return _with_signature(routine, name, about, solver.solve)


def sensitivities_function(routine: Routine, name: str, *, native: bool) -> Callable[..., Any]:
    """Return `NAME_sensitivities` for a model's right-hand side."""
    solver = Solver(name, with_sensitivities(routine), native=native)
    size, count = len(routine.states), len(routine.variables)
    slopes_at_start = [0.0] * (size * count) + np.eye(size).ravel().tolist()
    if switch := _switch(routine):
        message = f"{name} is right only if the rates do not jump at {switch}"
        warnings.warn(message, RuntimeWarning, stacklevel=4)

    def solve(times: Any, start: Any, parameters: Sequence[Any], rtol: Any, atol: Any) -> Any:
        floors = np.tile(tolerances(rtol, atol, size)[1], 1 + count + size)
        whole = [*runtime._states(start, size), *slopes_at_start]
        paths = solver.solve(times, whole, parameters, rtol, floors)
        slopes = paths[size:].reshape(count + size, size, *paths.shape[1:]).swapaxes(0, 1)
        return Sensitivities(paths[:size], slopes[:, :count], slopes[:, count:])

    about = "Return the states ({states}), and their derivatives by the parameters and the start."
    return _with_signature(routine, name, about, solve)


def _switch(routine: Routine) -> str:
    """Return a switch in the rates whose time can move with the parameters, or else nothing."""
    from derivata import notation

    time = {routine.inputs[0]}
    kinds = (sp.Rel, sp.Heaviside, sp.sign, sp.floor, sp.ceiling, sp.Mod, sp.frac)
    for part in () if routine.is_map else sp.ordered(sp.Tuple(*routine.formulas).atoms(*kinds)):
        symbols = part.free_symbols
        if symbols & set(routine.states) or symbols > time:
            return notation.plain(part)
    return ""


def _with_signature(
    routine: Routine, name: str, about: str, solve: Callable[..., Any]
) -> Callable[..., Any]:
    signature = Signature.of(routine, RESERVED)
    parameters = "".join(f"{each}, " for each in signature.parameters)
    own = identifiers(["times", "start", "rtol", "atol"], signature.parameters)
    source = (
        "def {name}({0}, {1}, {parameters}{2}=1e-8, {3}=1e-10):\n"
        "    return _solve({0}, {1}, ({parameters}), {2}, {3})"
    ).format(*own, name=name, parameters=parameters)
    namespace = {"_solve": solve}
    exec(compile(source, f"<derivata {name}>", "exec"), namespace)  # It holds only identifiers.
    summary = about.format(states=", ".join(signature.states))
    namespace[name].__doc__ = "\n".join(wrapped([summary, "", _USAGE]))
    return namespace[name]
