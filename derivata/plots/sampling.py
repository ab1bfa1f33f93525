"""Formulas with their parameters put in, as generated functions on a grid."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from sympy import Basic, Symbol

from derivata.codegen.loading import load_functions
from derivata.errors import InputError
from derivata.intake import is_condition
from derivata.model.items import Export, System
from derivata.model.scope import Scope
from derivata.notation.arithmetic import Arithmetic
from derivata.notation.substitution import Substitution
from derivata.paper import Paper
from derivata.plots.searching import Array, searched
from derivata.theory.elimination import solutions
from derivata.theory.setting import Setting


@dataclass(frozen=True)
class Axis:
    """A symbol, and the range over which it is drawn."""

    symbol: Symbol
    low: float
    high: float

    def grid(self, count: int) -> Array:
        """Return evenly spaced values, just inside the ends. An integer takes whole values."""
        if self.symbol.is_integer:
            first, last = np.ceil(self.low), np.floor(self.high)
            return np.unique(np.round(np.linspace(first, last, count)))
        margin = (self.high - self.low) * 1e-9
        return np.linspace(self.low + margin, self.high - margin, count)


def function_of(value: Basic, arguments: Sequence[Symbol], scope: Scope) -> Callable[..., Array]:
    """Return generated code for a number, or for a condition as 1 or 0. It broadcasts."""
    if is_condition(value):  # SymPy would take x >= 0 to be true of a nonnegative x.
        unsigned = {symbol: sp.Dummy(symbol.name, real=True) for symbol in arguments}
        value, arguments = Substitution(unsigned, Arithmetic())(value), list(unsigned.values())
    used = [symbol for symbol in arguments if symbol in value.free_symbols]
    paper = Paper("plot")
    paper.exports.append(Export("f", value, tuple(used), scope))
    generated = load_functions(paper, "numpy").f

    def function(*grids: Any) -> Array:
        given = (grid for symbol, grid in zip(arguments, grids, strict=True) if symbol in used)
        with np.errstate(all="ignore"):
            return np.asarray(generated(*given) + np.zeros(np.broadcast(*grids, 0).shape), float)

    return function


@dataclass(frozen=True)
class Dynamics:
    """A system with all parameters put in but the one that may vary, and the states' domain."""

    system: System
    domain: Basic

    @cached_property
    def _code(self) -> Any:
        paper = Paper("plot")
        paper.exports.append(self.system)
        return load_functions(paper, "numpy")

    def _generated(self, ending: str) -> Any:
        return getattr(self._code, f"{self.system.name}_{ending}")

    def right_sides(self, state: Sequence[Any], *parameters: Any) -> Array:
        """Return the rates, or a map's next values."""
        function = self._generated("step" if self.system.discrete else "rhs")
        with np.errstate(all="ignore"):
            return np.asarray(function(0.0, np.array(state), *parameters), float)

    def solution(self, times: Array, start: Mapping[Symbol, float], *parameters: Any) -> Array:
        """Return the states at these times, along the first two axes."""
        first = [start[state] for state in self.system.states]
        return np.asarray(self._generated("solve")(times, first, *parameters), float)

    def equilibria(self, *parameters: Array) -> tuple[list[tuple[Array, Array]], bool]:
        """Return the branches, and whether they were solved for and so are all that there are.

        A branch is its states, NaN where it is not feasible, and a margin that is positive where
        every eigenvalue decays. A curve of rest points is left out.
        """
        system = self.system
        try:
            states, is_solved = self._solved(parameters), True
        except InputError:
            states, is_solved = self._searched(parameters), False
        feasible = function_of(self.domain, (*system.states, *system.parameters), system.scope)
        states = [np.where(feasible(*state, *parameters) == 1, state, np.nan) for state in states]
        return [(state, self._margin(state, parameters)) for state in states], is_solved

    def _solved(self, parameters: Sequence[Array]) -> list[Array]:
        system, setting = self.system, Setting(self.system.scope, checkable=True)
        points = solutions(list(system.changes.values()), system.states, setting)
        return [
            np.array([function_of(x, system.parameters, system.scope)(*parameters) for x in point])
            for point in (sp.Tuple(*point.values()) for point in points)
            if not point.has(*system.states, sp.I)
        ]

    def _searched(self, parameters: Sequence[Array]) -> list[Array]:
        states, shift = self.system.states, float(self.system.discrete)
        identity = np.eye(len(states))[:, :, None, None]
        found = searched(
            lambda state: self.right_sides(list(state), *parameters) - shift * state,
            lambda state: self._jacobian(state, parameters) - shift * identity,
            [int(bool(state.is_nonnegative)) for state in states],
            len(parameters[0]) if parameters else 1,
        )
        return [branch if parameters else branch[:, 0] for branch in found]

    def _jacobian(self, state: Array, parameters: Sequence[Array]) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(self._generated("jacobian")(0.0, state, *parameters), float)

    def _margin(self, state: Array, parameters: Sequence[Array]) -> Array:
        matrices = self._jacobian(state, parameters)
        matrices = np.moveaxis(matrices, (0, 1), (-2, -1))
        known = np.isfinite(matrices).all(axis=(-2, -1)) & np.isfinite(state).all(axis=0)
        values = np.linalg.eigvals(np.where(np.expand_dims(known, (-2, -1)), matrices, 0))
        margins = 1 - np.abs(values) if self.system.discrete else -values.real
        # A centre's real parts are rounding errors, and it is not stable.
        margin = margins.min(axis=-1) - 1e-10 * np.abs(values).max(axis=-1)
        return np.where(known, margin, np.nan)


def without_jumps(values: Array) -> Array:
    """Return the values with a gap at each jump or pole, so that no line is drawn across it."""
    values = np.where(np.isfinite(values), values, np.nan)
    steps = np.pad(np.nan_to_num(np.diff(values)), 1)
    before, step, after = steps[:-2], steps[1:-1], steps[2:]
    around = np.maximum(np.abs(before), np.abs(after))
    is_pole = (before * step < 0) & (after * step < 0) & (np.abs(step) > around)
    is_large = np.abs(step) > 0.02 * np.ptp(np.nan_to_num(values))
    values[1:][is_large & (is_pole | (np.abs(step) > 20 * around))] = np.nan
    return values
