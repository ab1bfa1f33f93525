"""What a plot is asked to show: its values are checked, and its kind follows from its axes."""

import io
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, NamedTuple

import sympy as sp
from sympy import Basic, Expr, Symbol

from derivata import notation
from derivata.deriving.working_out import worked_out
from derivata.errors import InputError, Place
from derivata.intake import exact, is_condition, reading_of
from derivata.model.functions import Unspecified, unspecified
from derivata.model.items import Figure, Model, System
from derivata.model.operators import has_operators
from derivata.model.patches import patched
from derivata.model.results import Formula
from derivata.model.scope import Quantity, Scope
from derivata.notation.arithmetic import Arithmetic, settled
from derivata.notation.limits import Unreadable
from derivata.notation.substitution import Substitution
from derivata.paper import Paper
from derivata.plots.sampling import Axis
from derivata.theory.arguments import by_symbol, listed

Values = Mapping[Symbol, Expr]
# The module that draws each kind, the start of its caption, and its height in inches.
_KINDS = {
    "curves": ("formulas", "", 2.8),
    "regions": ("formulas", "", 3.4),
    "trajectories": ("models", "The states over time", 2.8),
    "phase_plane": ("models", "The phase plane", 3.6),
    "phase_line": ("models", "The right side and its equilibria", 2.8),
    "bifurcations": ("models", "The equilibria and their stability", 2.8),
}


class Subject(NamedTuple):
    """A number, a condition or a model, under the name by which it was asked for."""

    name: Formula
    value: Basic
    meaning: str = ""
    system: System | None = None


@dataclass(frozen=True)
class Plot:
    """A figure's contents, with the parameters put in. Call it to fill a Matplotlib figure."""

    kind: str
    subjects: tuple[Subject, ...]
    system: System | None
    axes: tuple[Axis, ...]
    starts: tuple[Mapping[Symbol, float], ...]
    domain: Basic  # The declared bounds and the assumptions on what is left to vary.
    scope: Scope
    place: Place

    @patched
    def __call__(self, figure: Any) -> None:
        module = import_module(f"derivata.plots.{_KINDS[self.kind][0]}")  # Matplotlib loads slowly.
        try:
            getattr(module, self.kind)(self, figure)
        except ValueError as error:
            cause = error.cause if isinstance(error, InputError) else str(error)
            raise InputError(f"this cannot be drawn: {cause}", self.place) from error

    def _repr_svg_(self) -> str:
        from matplotlib.figure import Figure as Canvas

        canvas, picture = Canvas((6.2, _KINDS[self.kind][2]), layout="constrained"), io.StringIO()
        self(canvas)
        canvas.savefig(picture, format="svg")
        return picture.getvalue()


def subject_of(value: Basic, text: str | None, scope: Scope) -> Subject:
    """Return a value with its name, which is `text` if it was asked for in words."""
    if value.is_Matrix:
        raise InputError("a matrix cannot be drawn: plot its entries")
    if text is None:
        return Subject(Formula(notation.plain(value), notation.latex(value)), value)
    tokens = notation.tokens(text, scope)
    named = scope.names.get(tokens[0].name) if len(tokens) == 1 else None
    name = Formula(" ".join(text.split()), notation.as_written(text, scope))
    meaning = named.because if isinstance(named, Quantity) and len(named.because) < 40 else ""
    return Subject(name, value, meaning, named.system if isinstance(named, Model) else None)


def add_plot(
    paper: Paper,
    subjects: Sequence[Subject],
    ranges: Mapping[Symbol, tuple[Expr, Expr]],
    starts: Sequence[Values],
    values: Values,
    functions: Sequence[Quantity],
    caption: str,
    place: Place,
) -> Plot:
    """Add a figure to the paper. `functions` give formulas to unspecified functions."""
    system, scope = subjects[0].system, paper.scope
    if len(subjects) > 1 and any(subject.system for subject in subjects):
        raise InputError("a model is drawn by itself")
    for symbol in ranges.keys() & values.keys():
        raise InputError(f"{notation.plain(symbol)} has both a range and a value")
    put = _putting(values, functions)
    axes = tuple(_axis(symbol, *map(put, ends)) for symbol, ends in ranges.items())
    firsts = [{state: put(value) for state, value in start.items()} for start in starts]
    if system:
        system = replace(system, name="model", rates=tuple(map(put, system.rates)))
        kind = _kind_for_model(system, list(ranges), firsts)
        varying = [symbol for symbol in ranges if symbol in system.parameters]
        system = replace(system, parameters=tuple(varying))
        free = {*system.states, *varying, *([system.time] * (kind == "trajectories"))}
        _check_complete(sp.Tuple(*system.rates), free)
        # Time, which an orbit in a phase plane may be given, comes last.
        axes = tuple(sorted(axes, key=lambda a: (a.symbol not in varying, a.symbol not in free)))
    else:
        subjects = [s._replace(value=put(worked_out(s.value, scope))) for s in subjects]
        free = set(ranges)
        kind = _kind_for_formulas(subjects, list(ranges), firsts)
    domain = _domain(scope, put, free, firsts)
    numbers = tuple({state: _number(value) for state, value in start.items()} for start in firsts)
    plot = Plot(kind, tuple(subjects), system, axes, numbers, domain, scope, place)
    rows = (len(system.states) + 1) // 2 if system and kind == "bifurcations" else 1
    size = (6.2, min(_KINDS[kind][2] * (rows if len(axes) == 1 else 1), 8))
    name = f"plot-{1 + sum(isinstance(item, Figure) for item in paper.items)}"
    paper.add(Figure(name, plot, _caption(plot, caption, starts, values, functions), size))
    return plot


def plot_from_python(
    paper: Paper,
    what: Sequence[str | Basic],
    ranges: Mapping[Symbol | str, tuple[Expr, Expr]],
    start: Values | None,
    values: Values | None,
    caption: str,
    place: Place,
) -> Plot:
    """Add a figure from the arguments of `Paper.plot`. A range may be under a symbol's name."""
    scope = paper.scope
    subjects = [
        subject_of(reading_of(each, scope).value, each if isinstance(each, str) else None, scope)
        for each in what
    ]
    if not subjects or not all(len(listed(ends, "a range")) == 2 for ends in ranges.values()):
        raise InputError("a plot needs something to draw, and ranges such as {x: (0, 5)}")
    known = {symbol.name: symbol for symbol in scope.variables}
    names = (notation.canonical_name(x) if isinstance(x, str) else x for x in ranges)
    symbols = (known.get(x, Symbol(x, real=True)) if isinstance(x, str) else x for x in names)
    ends = {x: (exact(a), exact(b)) for x, (a, b) in zip(symbols, ranges.values(), strict=True)}
    starts = [by_symbol(start, "`start`")] if start else []
    fixed = by_symbol(values or {}, "`values`")
    return add_plot(paper, subjects, ends, starts, fixed, (), caption, place)


def _putting(values: Values, functions: Sequence[Quantity]) -> Callable[[Basic], Basic]:
    formulas = {function.name: function for function in functions}

    def applied(call: Unspecified) -> Expr:
        function = formulas[call.base]
        if len(call.args) != len(function.parameters):
            raise InputError(f"{notation.plain(call)} does not have the arguments of its formula")
        orders = zip(function.parameters, call.orders, strict=False)
        value = function.value.diff(*orders) if call.orders else function.value
        return value.xreplace(dict(zip(function.parameters, call.args, strict=True)))

    def put(value: Basic) -> Basic:
        arithmetic = Arithmetic()
        calls = (call for call in value.atoms(Unspecified) if call.base in formulas)
        given = {call: applied(call) for call in calls}
        try:
            result = Substitution(values, arithmetic)(_with_calls(value, given))
        except Unreadable as refusal:
            raise InputError(str(refusal)) from None
        if arithmetic.stand_ins:
            raise InputError(f"{notation.plain(value)} has no value at these parameters")
        return put(result) if given and result != value else result

    return put


def _with_calls(value: Basic, given: Mapping[Basic, Expr]) -> Basic:
    if given and value.is_Relational:
        return value.func(*(side.xreplace(given) for side in value.args), evaluate=False)
    return value.xreplace(given) if given else value


def _number(value: Expr) -> float:
    if not (value.is_number and value.is_real and math.isfinite(float(value))):
        raise InputError(f"{notation.plain(value)[:40]} must be a finite number")
    return float(value)


def _axis(symbol: Symbol, low: Expr, high: Expr) -> Axis:
    axis = Axis(symbol, _number(low), _number(high))
    if not axis.low < axis.high:
        raise InputError(f"the range of {notation.plain(symbol)} must run from low to high")
    return axis


def _kind_for_formulas(
    subjects: Sequence[Subject], symbols: Sequence[Symbol], starts: Sequence[Values]
) -> str:
    if starts:
        raise InputError("only a model has a starting point")
    if len(symbols) not in (1, 2):
        raise InputError("a formula is drawn over one range or two")
    _check_complete(sp.Tuple(*(subject.value for subject in subjects)), set(symbols))
    if len(symbols) == 2 and sum(not is_condition(subject.value) for subject in subjects) > 1:
        raise InputError("only one value can be drawn over a plane")
    return "curves" if len(symbols) == 1 else "regions"


def _kind_for_model(system: System, symbols: Sequence[Symbol], starts: Sequence[Values]) -> str:
    states, time = set(system.states), system.time.name if system.time else "t"
    listed = ", ".join(map(notation.plain, system.states))
    over = {symbol for symbol in symbols if symbol.name != time or symbol in system.parameters}
    is_timed = len(over) < len(symbols)
    if any(set(start) != states for start in starts) or (is_timed and not starts):
        raise InputError(f"a start is needed for each of {listed}, and for no other symbol")
    if is_timed and not over:
        return "trajectories"
    if over == states and len(states) == 2:
        return "phase_plane"
    if over == states and len(states) == 1 and not is_timed:
        return "phase_line"
    if len(over - states) == 1 and over - states <= set(system.parameters) and not is_timed:
        if starts and not system.discrete:
            raise InputError("only a map's bifurcation diagram has a starting point")
        return "bifurcations"
    raise InputError(
        f"a model is drawn over its time {time}, over all of its states if they are one or two, "
        "or over one of its parameters"
    )


def _check_complete(formulas: Basic, free: set[Any]) -> None:
    missing = [notation.plain(symbol) for symbol in sp.ordered(formulas.free_symbols - free)]
    bases = sorted({call.base for call in formulas.atoms(Unspecified)})
    missing += [f"{notation.plain(Symbol(base))}(...)" for base in bases]
    if missing:
        raise InputError(f"the plot needs a value for {', '.join(missing)}")


def _domain(
    scope: Scope, put: Callable[[Basic], Basic], free: set[Any], starts: Sequence[Values]
) -> Basic:
    """What is stated of the symbols that vary. The fixed values must meet the rest."""
    stated = [*(b for each in scope.variables.values() for b in each.bounds), *scope.assumptions]
    kept = []
    for relation in (each for each in stated if not has_operators(each)):
        rest = put(relation)
        cases = [rest, *(Substitution(start, Arithmetic())(rest) for start in starts)]
        if any(not case.free_symbols and settled(case) is sp.false for case in cases):
            raise InputError(f"the values for the plot do not meet {notation.plain(relation)}")
        if rest.free_symbols and rest.free_symbols <= free and not rest.has(Unspecified):
            kept.append(rest)
    return sp.And(*kept, evaluate=False) if kept else sp.true


def _caption(
    plot: Plot, own: str, starts: Sequence[Values], values: Values, functions: Sequence[Quantity]
) -> str:
    def listed(given: Mapping[Basic, Basic]) -> str:
        return ", ".join(f"${notation.latex(a)} = {_decimal(b)}$" for a, b in given.items())

    *others, last = (f"${subject.name.latex}$" for subject in plot.subjects)
    names = f"{', '.join(others)} and {last}" if others else last
    over = " and ".join(f"${notation.latex(axis.symbol)}$" for axis in plot.axes)
    is_region = all(is_condition(subject.value) for subject in plot.subjects)
    default = f"Where {names}" if is_region else f"{names} against {over}"
    text = own.rstrip(".") or _KINDS[plot.kind][1] or default
    text += ", from " + " and from ".join(map(listed, starts)) if starts else ""
    calls = {unspecified(f.name)(*f.parameters): f.value for f in functions}
    return text + (f", with {listed({**values, **calls})}" if values or calls else "")


def _decimal(value: Basic) -> str:
    is_short = value.is_Rational and (value * 10**6).is_Integer and abs(value) < 10**6
    return f"{float(value):f}".rstrip("0").rstrip(".") if is_short else notation.latex(value)
