"""Expressions evaluated at many seeded points at once, in floating point."""

import math
import zlib
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache, reduce
from operator import itemgetter
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy import Basic, Expr, Symbol
from sympy.core.function import AppliedUndef

from derivata.model.definedness import BINDERS

Array = NDArray[np.float64]
Evaluator = Callable[["Points"], Any]

_LONGEST_SUM = 300
_STEPS = np.linspace(-3.2, 3.2, 129)  # Of double exponential quadrature.


class Points(dict[Basic, Any]):
    """A value of each symbol in each lane. One that was not set is drawn when first needed."""

    def __init__(
        self, draw: Callable[[Symbol], Array], lanes: int, values: Mapping[Basic, Any] = {}
    ) -> None:
        super().__init__(values)
        self.lanes = lanes
        self.is_plain = not values  # Nothing is set in it but what was drawn.
        self.draw = draw
        self.axes = 2  # Edits and lanes. Each open sum or integral adds one in front.
        self.calls: list[Expr] = []  # The values of unspecified functions that were set.

    def __missing__(self, symbol: Basic) -> Array:
        value = self[symbol] = self.draw(symbol)
        return value

    @property
    def is_flat(self) -> bool:
        """Whether each value has one row, so that the axis of the edits is free."""
        return all(value.ndim < 2 for value in self.values())

    def having(self, values: Mapping[Basic, Any], *, axes: int = 0) -> "Points":
        """Return a copy with these values as well."""
        other = Points(self.draw, self.lanes, self)
        other.update(values)
        other.is_plain = self.is_plain and not values
        other.axes = self.axes + axes
        other.calls = self.calls + [each for each in values if not each.is_Symbol]
        return other

    def set(self, unknown: Basic, value: Any) -> None:
        """Give a symbol, or one value of an unspecified function, its values."""
        self.is_plain = False
        if not unknown.is_Symbol and unknown not in self:
            self.calls.append(unknown)
        self[unknown] = value


def value_at(node: Basic, points: Points) -> Any:
    """Return the value in each lane, which is NaN where there is none or it cannot be computed."""
    with np.errstate(all="ignore"):
        return compiled(node)(points)


def agree(left: Any, right: Any, tolerance: float) -> Any:
    """Return the lanes in which two finite values are the same, but for rounding."""
    with np.errstate(all="ignore"):
        allowed = tolerance * (np.maximum(np.abs(left), np.abs(right)) + 0.01)
        return (np.abs(left - right) <= allowed) & np.isfinite(allowed)


@lru_cache(maxsize=4096)
def tolerance_of(node: Basic) -> float:
    """Return the relative error that its value may have."""
    return 1e-4 if node.has(sp.Limit) else 1e-7 if node.has(sp.Integral, sp.oo) else 1e-9


@lru_cache(maxsize=16384)
def unknowns(node: Basic) -> frozenset[Basic]:
    """Return its free symbols, and the values of unspecified functions that it takes at them."""
    if node.is_Symbol:
        return frozenset([node])
    inner = frozenset().union(*map(unknowns, node.args))
    if isinstance(node, BINDERS) or getattr(node, "bound_symbols", None):
        free = node.free_symbols
        return frozenset(each for each in inner if each.free_symbols <= free)
    return inner | {node} if is_call(node) else inner


def is_call(node: Basic) -> bool:
    """Whether this is the value of a function that has no formula."""
    return isinstance(node, AppliedUndef)


@lru_cache(maxsize=16384)
def size(node: Basic) -> int:
    """Return the number of its names and numbers."""
    return sum(map(size, node.args)) or 1


def in_order(nodes: Iterable[Basic]) -> list[Basic]:
    """Return them in an order that is the same in each run."""
    return sorted(nodes, key=_key)


@lru_cache(maxsize=16384)
def _key(node: Basic) -> str:
    return str(node.name) if node.is_Symbol else f"~{node}"


@lru_cache(maxsize=16384)
def compiled(node: Basic) -> Evaluator:
    """Return a function from points to the values of an expression or a condition."""
    if node.is_Symbol:
        return itemgetter(node)
    if node.is_Atom:
        number = _number(node)
        return lambda _: number
    if isinstance(node, sp.Limit):
        return _limit(node)
    if isinstance(node, BINDERS):
        return _over_range(node)
    if isinstance(node, sp.Piecewise):
        branches = [(compiled(guard), compiled(value)) for value, guard in node.args]
        return lambda p: reduce(
            lambda rest, each: np.where(each[0](p) == 1, each[1](p), rest), branches[::-1], _NAN
        )
    parts = [compiled(part) for part in node.args]
    if is_call(node):
        return lambda points: _call(node, [part(points) for part in parts], points)
    if node.is_Add or node.is_Mul:
        return _fold(np.add if node.is_Add else np.multiply, parts[0], parts[1:])
    operation = operation_of(node.func.__name__)
    if len(parts) == 1:
        return lambda points: operation(parts[0](points))
    if len(parts) == 2:
        first, second = parts
        return lambda points: operation(first(points), second(points))
    return lambda points: operation(*(part(points) for part in parts))


def _fold(operation: Callable[..., Any], first: Evaluator, rest: list[Evaluator]) -> Evaluator:
    def evaluate(points: Points) -> Any:
        value = first(points)
        for part in rest:
            value = operation(value, part(points))
        return value

    return evaluate


_NAN: Any = np.float64("nan")


def _number(node: Basic) -> Any:
    try:
        return np.float64(bool(node) if node in (sp.true, sp.false) else float(node))
    except (TypeError, OverflowError):
        return _NAN


def _folded(operation: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: reduce(operation, values)


def _one_by_one(function: Callable[[float], float]) -> Callable[..., Any]:
    def guarded(value: float) -> float:
        try:
            return function(value)
        except (ValueError, OverflowError):
            return math.nan

    return np.vectorize(guarded, otypes=[float])


def _binomial(n: Any, k: Any) -> Any:
    is_zero = (n == np.round(n)) & (k == np.round(k)) & ((k < 0) | ((k > n) & (n >= 0)))
    return np.where(is_zero, 0.0, _gamma(n + 1) / _gamma(k + 1) / _gamma(n - k + 1))


_gamma = _one_by_one(math.gamma)
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "Add": _folded(np.add),
    "Mul": _folded(np.multiply),
    "Pow": np.power,
    "Max": _folded(np.maximum),
    "Min": _folded(np.minimum),
    "And": _folded(np.logical_and),
    "Or": _folded(np.logical_or),
    "Not": np.logical_not,
    "Abs": np.abs,
    "ceiling": np.ceil,
    "BigO": lambda *_: np.float64(0),
    "Heaviside": np.heaviside,
    "gamma": _gamma,
    "factorial": lambda n: _gamma(n + 1),
    "binomial": _binomial,
    "beta": lambda a, b: _gamma(a) * _gamma(b) / _gamma(a + b),
    "loggamma": _one_by_one(math.lgamma),
    "erf": _one_by_one(math.erf),
    "erfc": _one_by_one(math.erfc),
    "Equality": np.equal,
    "Unequality": np.not_equal,
    "StrictLessThan": np.less,
    "LessThan": np.less_equal,
    "StrictGreaterThan": np.greater,
    "GreaterThan": np.greater_equal,
    **{name: getattr(np, name) for name in ("exp", "log", "sqrt", "sign", "floor")},
    **{
        arc + name + kind: getattr(np, "arc" * bool(arc) + name + kind)
        for name in ("sin", "cos", "tan")
        for arc in ("", "a")
        for kind in ("", "h")
    },
}


def operation_of(name: str) -> Callable[..., Any]:
    """Return the operation on arrays for SymPy's class of this name. An unknown one gives NaN."""
    return _OPERATIONS.get(name, lambda *_: _NAN)


def _call(node: Expr, arguments: list[Any], points: Points) -> Any:
    if node in points:
        return points[node]
    for other in points.calls:
        is_nested = any(each.has(node.func) for each in other.args)  # It would ask for itself.
        if other.func == node.func and len(other.args) == len(arguments) and not is_nested:
            pairs = zip(other.args, arguments, strict=True)
            if all(np.mean(agree(compiled(a)(points), b, 1e-9)) > 0.5 for a, b in pairs):
                return points[other]
    return _generic(getattr(node, "base", node.name), getattr(node, "orders", ()), arguments)


def _generic(name: str, orders: tuple[int, ...], arguments: list[Any]) -> Any:
    """A smooth function between 0 and 1 with no special property, the same at each use."""
    seed = zlib.crc32(name.encode())
    total = 0.0 if any(orders) else 0.45 + seed % 97 / 970
    for wave in (1, 2):
        rates = [(20 + (seed >> i + wave) % 61) / 53 for i in range(len(arguments))]
        phase = sum(map(np.multiply, rates, arguments)) + wave + sum(orders) * math.pi / 2
        total = total + 0.2 * np.sin(phase) * math.prod(map(pow, rates, orders))
    return total


def _over_range(node: Expr) -> Evaluator:
    *inner, (index, *ends) = node.limits
    if len(ends) != 2:
        return lambda _: _NAN
    term = compiled(node.func(node.function, *inner) if inner else node.function)
    low, high = map(compiled, ends)
    method = {sp.Sum: _sum, sp.Product: _product, sp.Integral: _integral}[node.func]

    def evaluate(points: Points) -> Any:
        if points.axes > 3:
            return _NAN
        column = (-1,) + (1,) * points.axes
        whole = method(
            lambda at: term(points.having({index: at}, axes=1)), low(points), high(points), column
        )
        return whole.reshape(whole.shape[-1:]) if whole.size == whole.shape[-1] else whole

    return evaluate


Term = Callable[[Any], Any]


def _terms(term: Term, low: Any, high: Any, column: tuple[int, ...], empty: float) -> Any:
    """Return the terms along the first axis, with NaN in lanes whose range is not whole."""
    counts = np.atleast_1d(np.where(np.isnan(high - low), 0, high - low))
    indices = low + np.arange(int(np.clip(counts.max() + 1, 1, _LONGEST_SUM))).reshape(column)
    is_whole = (low == np.round(low)) & (high == np.round(high)) & np.isfinite(low)
    terms = np.where(indices <= high, term(indices), empty)
    if counts.max() >= _LONGEST_SUM:
        # Far out, a quotient of two overflowing factors is lost, though it has long been tiny.
        tiny = np.abs(terms - empty) <= 1e-13 * np.abs(np.nancumsum(terms, axis=0))
        ended = np.logical_or.accumulate(tiny & np.roll(tiny, 1, 0) & (indices > low + 5), 0)
        terms = np.where(ended, empty, terms)
        is_whole = is_whole & (ended[-1] | (counts < _LONGEST_SUM))
    return np.where(is_whole, terms, _NAN)


def _sum(term: Term, low: Any, high: Any, column: tuple[int, ...]) -> Any:
    return _terms(term, low, high, column, 0.0).sum(axis=0)


def _product(term: Term, low: Any, high: Any, column: tuple[int, ...]) -> Any:
    return _terms(term, low, high, column, 1.0).prod(axis=0)


def _integral(integrand: Term, low: Any, high: Any, column: tuple[int, ...]) -> Any:
    steps = _STEPS.reshape(column)
    inner, slope = np.pi / 2 * np.sinh(steps), np.pi / 2 * np.cosh(steps) * (steps[1] - steps[0])
    if np.all(np.isinf(low)) and np.all(np.isinf(high)):
        at, weight = np.sinh(inner), np.cosh(inner) * np.sign(high)
    elif np.all(np.isinf(high)):
        at, weight = low + np.exp(inner), np.exp(inner)
    elif np.all(np.isinf(low)):
        at, weight = high - np.exp(inner), np.exp(inner)
    else:
        at = low + (high - low) / (1 + np.exp(-2 * inner))
        weight = (high - low) / 2 / np.cosh(inner) ** 2
    terms = integrand(at) * weight * slope
    terms = np.where(np.isfinite(terms) | (np.abs(steps) < 2), terms, 0.0)
    fine, coarse = terms.sum(axis=0), 2 * terms[::2].sum(axis=0)
    settled = agree(fine, coarse, 1e-5) & (np.abs(terms[[0, -1]]).max(axis=0) < 1e-7)
    return np.where(settled, fine, _NAN)


def _limit(node: sp.Limit) -> Evaluator:
    body, variable, target, direction = node.args
    term, end, side = compiled(body), compiled(target), -1 if str(direction) == "-" else 1

    def evaluate(points: Points) -> Any:
        at, found = end(points), _NAN
        # Further out an exponential overflows, and closer in a difference loses its digits.
        for step in (1e-2, 1e-4, 1e-6):
            near = (
                np.where(np.isinf(at), np.sign(at) / h, at + side * h) for h in (step, step / 2)
            )
            first, second = (term(points.having({variable: each})) for each in near)
            found = np.where(agree(first, second, 1e-3), 2 * second - first, found)
        return found

    return evaluate
