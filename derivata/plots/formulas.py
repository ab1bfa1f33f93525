"""Figures of formulas: curves, the regions in which conditions hold, and contours."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from matplotlib.patches import Patch

from derivata.intake import is_condition
from derivata.plots.labels import add_legend, label, symbol_label
from derivata.plots.sampling import function_of, without_jumps
from derivata.plots.searching import Array

if TYPE_CHECKING:
    from derivata.plots.plot import Plot, Subject

POINTS_ON_A_CURVE = 600
POINTS_ON_A_SIDE = 400
_SHADE = 0.35


def curves(plot: "Plot", figure: Any) -> None:
    """Draw each value as a curve, and shade the stretches on which each condition holds."""
    (axis,), axes = plot.axes, figure.subplots()
    x = axis.grid(POINTS_ON_A_CURVE)
    drawn = []
    for number, subject in enumerate(plot.subjects):
        y, name = _values(plot, subject, x), label(subject.name, subject.meaning)
        if is_condition(subject.value):
            where = {"where": y == 1, "transform": axes.get_xaxis_transform(), "linewidth": 0}
            axes.fill_between(x, 0, 1, color=f"C{number}", alpha=_SHADE, label=name, **where)
        elif axis.symbol.is_integer:
            axes.plot(x, y, "o", color=f"C{number}", label=name)
        else:
            drawn.append(without_jumps(y))
            axes.plot(x, drawn[-1], color=f"C{number}", label=name)
    values = [subject for subject in plot.subjects if not is_condition(subject.value)]
    axes.set(xlabel=symbol_label(axis.symbol, plot.scope), xlim=(axis.low, axis.high))
    names = [label(each.name, each.meaning * (len(values) == 1)) for each in values]
    is_short = sum(len(each.name.text) for each in values) < 30
    axes.set_ylabel(", ".join(names) if is_short or len(values) == 1 else "value")
    if not values:
        axes.set(yticks=[], ylabel="")
    limit_height(axes, drawn)
    add_legend(figure)


def limit_height(axes: Any, curves: Sequence[Array]) -> None:
    """Keep a pole from flattening the rest of the figure."""
    values = np.concatenate([*curves, []])
    values = values[np.isfinite(values)]
    if values.size:
        low, high = np.percentile(values, [3, 97])
        reach = high - low
        if reach > 0 and np.ptp(values) > 10 * reach:
            axes.set_ylim(max(values.min(), low - reach), min(values.max(), high + reach))


def regions(plot: "Plot", figure: Any) -> None:
    """Shade where each condition holds in a plane, and draw each value's contours."""
    axes = figure.subplots()
    x, y = np.meshgrid(*(axis.grid(POINTS_ON_A_SIDE + n) for n, axis in enumerate(plot.axes)))
    patches = []
    for number, subject in enumerate(plot.subjects):
        name, colour = label(subject.name, subject.meaning), f"C{number}"
        if not is_condition(subject.value):
            filled = axes.contourf(x, y, np.ma.masked_invalid(_values(plot, subject, x, y)), 12)
            figure.colorbar(filled, ax=axes, label=name)
            continue
        height = _height(plot, subject, x, y)
        if np.nanmax(height) > 0 and not isinstance(subject.value, sp.Eq):
            levels = [np.finfo(float).tiny, np.inf]
            axes.contourf(x, y, height, levels, colors=colour, alpha=_SHADE)
        if np.nanmin(height) < 0 < np.nanmax(height):
            axes.contour(x, y, height, [0], colors=colour, linewidths=0.8)
        patches.append(Patch(color=colour, alpha=_SHADE, label=name))
    across, up = plot.axes
    axes.set(xlabel=symbol_label(across.symbol, plot.scope), xlim=(across.low, across.high))
    axes.set(ylabel=symbol_label(up.symbol, plot.scope), ylim=(up.low, up.high), box_aspect=1)
    add_legend(figure, patches)


def _height(plot: "Plot", subject: "Subject", x: Array, y: Array) -> Array:
    """Positive where a condition holds. One relation's difference gives a smooth border."""
    condition = subject.value
    if not isinstance(condition, sp.Gt | sp.Lt | sp.Eq):
        return _values(plot, subject, x, y) - 0.5
    difference = condition.lhs - condition.rhs
    difference = -difference if isinstance(condition, sp.Lt) else difference
    height = _values(plot, subject._replace(value=difference), x, y)
    return np.clip(height, -1e300, 1e300)


def _values(plot: "Plot", subject: "Subject", *grids: Array) -> Array:
    """NaN outside the declared domain, where SymPy's simplifications need not hold."""
    symbols = [axis.symbol for axis in plot.axes]
    inside = function_of(plot.domain, symbols, plot.scope)(*grids) == 1
    values = np.where(inside, function_of(subject.value, symbols, plot.scope)(*grids), np.nan)
    if np.isnan(values).all():
        raise ValueError(f"{subject.name} has no value anywhere in this range")
    return values
