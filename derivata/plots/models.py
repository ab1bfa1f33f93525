"""Figures of models: trajectories, phase planes, phase lines and bifurcation diagrams."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.lines import Line2D
from sympy import Symbol

from derivata.checking.evidence import formula
from derivata.notation.systems import equations_of
from derivata.plots.formulas import POINTS_ON_A_CURVE, limit_height
from derivata.plots.labels import add_legend, label, symbol_label
from derivata.plots.sampling import Dynamics, without_jumps
from derivata.plots.searching import Array

if TYPE_CHECKING:
    from derivata.plots.plot import Plot

MOST_STEPS = 100_000
_NOTES = {True: None, False: "Equilibria found\nby a search"}
_TRANSIENT, _KEPT = 1000, 100  # Steps of a map, before and in its orbit diagram.


def trajectories(plot: "Plot", figure: Any) -> None:
    """Draw each state against time."""
    dynamics, axes = _dynamics(plot), figure.subplots()
    times = _times(plot, dynamics)
    style = {"marker": "o", "markersize": 2.5, "linewidth": 0.6} if len(times) <= 100 else {}
    states = dynamics.system.states
    short = [label(formula(state)) for state in states]
    full = [symbol_label(state, plot.scope) for state in states]
    names, height = (full, ", ".join(short)) if len(states) > 1 else (short, full[0])
    for start in plot.starts:
        for number, values in enumerate(dynamics.solution(times, start)):
            axes.plot(times, values, color=f"C{number}", label=names[number], **style)
    axes.set(xlabel=symbol_label(plot.axes[0].symbol, plot.scope, "time"), ylabel=height)
    axes.set_xlim(times[0], times[-1])
    add_legend(figure)


def phase_plane(plot: "Plot", figure: Any) -> None:
    """Draw the flow, the isoclines, the equilibria, and the orbit from each start."""
    dynamics, axes = _dynamics(plot), figure.subplots()
    system, (across, up) = dynamics.system, plot.axes[:2]
    order = [system.states.index(axis.symbol) for axis in (across, up)]
    x, y = np.meshgrid(across.grid(240), up.grid(240))
    changes = dynamics.right_sides([(x, y)[n] for n in order])[order]
    changes = np.ma.masked_invalid(changes - np.array([x, y]) * system.discrete)
    if not system.discrete:
        axes.streamplot(x, y, *changes, color="0.75", linewidth=0.5, density=0.8, arrowsize=0.7)
    isoclines = []
    for number, (axis, change) in enumerate(zip((across, up), changes, strict=True)):
        if change.min() < 0 < change.max():
            axes.contour(x, y, change, [0], colors=f"C{number}")
            name = f"{label(formula(axis.symbol))} isocline"
            isoclines.append(Line2D([], [], color=f"C{number}", label=name))
    for start in plot.starts:
        times = _times(plot, dynamics) if len(plot.axes) > 2 else _long_run(plot, changes)
        orbit = dynamics.solution(times, start)[order]
        style = "." if system.discrete else "-"
        axes.plot(*orbit, style, color="C2", linewidth=0.9, markersize=2.5, label="orbit")
    equilibria, is_solved = dynamics.equilibria()
    for state, margin in equilibria:
        _mark(axes, plot, state[order[0]], state[order[1]], margin)
    axes.set(xlabel=symbol_label(across.symbol, plot.scope), xlim=(across.low, across.high))
    axes.set(ylabel=symbol_label(up.symbol, plot.scope), ylim=(up.low, up.high))
    add_legend(figure, isoclines, _NOTES[is_solved])


def phase_line(plot: "Plot", figure: Any) -> None:
    """Draw the right side of one equation and its equilibria. A map's orbit is a cobweb."""
    dynamics, axes = _dynamics(plot), figure.subplots()
    system, axis = dynamics.system, plot.axes[0]
    x, name = axis.grid(POINTS_ON_A_CURVE), label(formula(Symbol(equations_of(system)[0][0])))
    y = without_jumps(dynamics.right_sides([x])[0])
    axes.plot(x, y, label=name)
    axes.plot(x, x * system.discrete, color="0.5", linewidth=0.6)
    for start in plot.starts if system.discrete else ():
        steps = np.repeat(dynamics.solution(np.arange(60.0), start)[0], 2)
        axes.plot(steps[:-1], steps[1:], color="C1", linewidth=0.6, label="orbit")
    equilibria, is_solved = dynamics.equilibria()
    for (state,), margin in equilibria:
        _mark(axes, plot, state, state * system.discrete, margin)
    axes.set(xlabel=symbol_label(axis.symbol, plot.scope), xlim=(axis.low, axis.high), ylabel=name)
    limit_height(axes, [y])
    add_legend(figure, [], _NOTES[is_solved])


def bifurcations(plot: "Plot", figure: Any) -> None:
    """Draw every feasible equilibrium against a parameter. A map's orbit is drawn as dots."""
    dynamics, (parameter, *chosen) = _dynamics(plot), plot.axes
    states, x = dynamics.system.states, parameter.grid(POINTS_ON_A_CURVE)
    branches, is_solved = dynamics.equilibria(x)
    times = np.array([0.0, *range(_TRANSIENT, _TRANSIENT + _KEPT)])
    orbits = [dynamics.solution(times, start, x)[:, 1:] for start in plot.starts]
    shown = [axis.symbol for axis in chosen] or states
    columns = min(len(shown), 2)
    for place, symbol in enumerate(shown, 1):
        axes, row = (
            figure.add_subplot(-(-len(shown) // columns), columns, place),
            states.index(symbol),
        )
        for orbit in orbits:
            dots = {"color": "0.3", "markersize": 1.2, "markeredgewidth": 0, "rasterized": True}
            axes.plot(np.tile(x, _KEPT), orbit[row].ravel(), ".", **dots)
        heights = [without_jumps(state[row]) for state, _ in branches]
        for y, (_, margin) in zip(heights, branches, strict=True):
            axes.plot(x, np.where(margin > 0, y, np.nan), "-", color="C0")
            axes.plot(x, np.where(margin <= 0, y, np.nan), "--", color="C1")
        axes.set(
            xlabel=symbol_label(parameter.symbol, plot.scope),
            ylabel=symbol_label(symbol, plot.scope),
        )
        axes.set_xlim(parameter.low, parameter.high)
        limit_height(axes, [*heights, *(orbit[row].ravel() for orbit in orbits)])
        if chosen:
            axes.set_ylim(chosen[place - 1].low, chosen[place - 1].high)
    key = [Line2D([], [], color="C0", label="stable")]
    key += [Line2D([], [], color="C1", linestyle="--", label="not stable")]
    key += [Line2D([], [], color="0.45", linestyle="", marker=".", label="orbit")] * bool(orbits)
    add_legend(figure, key, _NOTES[is_solved])


def _dynamics(plot: "Plot") -> Dynamics:
    assert plot.system is not None
    return Dynamics(plot.system, plot.domain)


def _times(plot: "Plot", dynamics: Dynamics) -> Array:
    axis = plot.axes[-1]
    if not dynamics.system.discrete:
        return np.linspace(axis.low, axis.high, 2000)
    if axis.high - axis.low > MOST_STEPS:
        raise ValueError(f"a map is drawn for {MOST_STEPS:,} steps at most")
    return np.arange(np.ceil(axis.low), np.floor(axis.high) + 1)


def _long_run(plot: "Plot", changes: Array) -> Array:
    """Time enough to cross the figure many times, at the flow's typical speed."""
    if plot.system and plot.system.discrete:
        return np.arange(float(_TRANSIENT))
    sizes = np.array([axis.high - axis.low for axis in plot.axes])[:, None, None]
    speed = float(np.nanmedian(np.hypot(*(np.ma.filled(changes, np.nan) / sizes)))) or 1.0
    return np.linspace(0, 60 / speed, 6000)


def _mark(axes: Any, plot: "Plot", x: Any, y: Any, margin: Any) -> None:
    inside = all(a.low <= at <= a.high for a, at in zip(plot.axes[:2], (x, y), strict=False))
    if inside and not np.isnan(margin):
        name, fill = ("stable", "black") if margin > 0 else ("not stable", "white")
        axes.plot(x, y, "o", color="black", mfc=fill, label=name, clip_on=False, zorder=5)
