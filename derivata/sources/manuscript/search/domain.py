"""Seeded values for each symbol, within the bounds that the manuscript gives it."""

import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

import numpy as np
from sympy import Basic, Symbol

from derivata.model.scope import Variable
from derivata.sources.manuscript.search.values import Array, Points, value_at

FEW, MANY = 32, 640  # Lanes. Many lie far apart, to find where a sign changes.
PLUS_MINUS = r"\sigma_{\pm}"  # The factor that stands for ±, in a formula with two branches.


@dataclass
class Domain:
    """Symbols that share a name share their values, whatever SymPy assumes of them."""

    variable: Callable[[str], Variable]
    _draws: dict[int, Callable[[Symbol], Array]] = field(default_factory=dict)

    def points(self, lanes: int = FEW) -> Points:
        """Return points of the domain, the same ones at each call."""
        if lanes not in self._draws:
            self._draws[lanes] = cache(partial(self._draw, lanes=lanes))
        return Points(self._draws[lanes], lanes)

    def is_positive(self, unknown: Basic) -> bool:
        """Whether it is a symbol that is declared or taken to be positive."""
        return bool(unknown.is_Symbol and self.variable(unknown.name).symbol.is_nonnegative)

    def ties(self, symbols: Iterable[Basic]) -> list[Basic]:
        """Return the declared bounds between two symbols, such as h < r, which no draw heeds."""
        variables = (self.variable(each.name) for each in symbols if each.is_Symbol)
        return [bound for each in variables for bound in each.bounds if len(bound.free_symbols) > 1]

    def _draw(self, symbol: Symbol, lanes: int) -> Array:
        source = np.random.default_rng(zlib.crc32(symbol.name.encode()))
        lane = np.arange(lanes)
        signs = np.where(source.random(lanes) < 0.5, -1.0, 1.0)
        if symbol.name == PLUS_MINUS:
            return signs
        variable = self.variable(symbol.name)
        low, high = _ends(variable)
        if symbol.is_integer or variable.symbol.is_integer:
            whole = max(low, 0) + source.integers(2, 8, lanes)
            return np.asarray(np.minimum(np.round(whole), np.floor(high)), dtype=float)
        shares = source.uniform(0.05, 0.95, lanes)
        spread = np.where((lane >= FEW) & (lane % 4 == 1), 2.0, 0.5 if lanes <= FEW else 1.0)
        # In every second lane all symbols are below 1, as probabilities must be.
        sizes = np.where(lane % 2, 10 ** (spread * source.uniform(-1, 1, lanes)), shares)
        if np.isfinite(low):
            return low + ((high - low) * shares if np.isfinite(high) else sizes)
        return high - sizes if np.isfinite(high) else signs * sizes


def _ends(variable: Variable) -> tuple[float, float]:
    low, high = -np.inf, np.inf
    for bound in variable.bounds:
        if bound.is_Relational and bound.rel_op != "!=":
            if bound.gts == variable.symbol and bound.lts.is_number:
                low = max(low, float(bound.lts))
            elif bound.lts == variable.symbol and bound.gts.is_number:
                high = min(high, float(bound.gts))
    return low, high


def meeting(conditions: Sequence[Basic], points: Points) -> Any:
    """Return the lanes that meet all of these conditions."""
    lanes: Any = np.True_
    for condition in conditions:
        lanes = lanes & (value_at(condition, points) == 1)
    return lanes
