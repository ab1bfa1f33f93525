"""A graph's values at many points: in doubles, in Arb's balls, and in mpmath's numbers.

Nothing here calls the machine's mathematical library, so every machine gets the same bits.
"""

import math
import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import mpmath
import numpy as np
from flint import arb, ctx
from numpy.typing import NDArray

from derivata.codegen.graph import CONDITIONS, Loop, Node, in_order

Doubles = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.integer[Any]]

_OPERATORS: dict[str, Callable[..., Any]] = {
    **{op: getattr(operator, op) for op in ("add", "sub", "mul", "neg", "abs", "lt", "le", "eq")},
    **{"div": operator.truediv, "and": operator.and_, "or": operator.or_},
}
# IEEE 754 fixes the results of these to the last bit.
_EXACTLY_ROUNDED = _OPERATORS | {"sqrt": np.sqrt, "floor": np.floor, "ceil": np.ceil}
_EXACTLY_ROUNDED |= {"min": np.minimum, "max": np.maximum, "select": np.where}
_NO_VALUE = arb("nan")
_GAMMA_BITS = 1280


class Rounded:
    """Arithmetic in doubles, with correctly rounded functions. `inputs` has a row for each."""

    def __init__(self, inputs: Doubles) -> None:
        self._inputs = inputs
        self._values: dict[Node, Any] = {}

    def __call__(self, root: Node) -> Any:
        with np.errstate(all="ignore"), ctx.workprec(96):
            for node in in_order([root], self._values):
                self._values[node] = self._value(node)
        return self._values[root]

    def _value(self, node: Node) -> Any:
        if node.op == "input":
            return self._inputs[int(node.value)]
        if node.op == "constant":
            return np.full(self._inputs.shape[1], node.value)
        if node.op == "body":
            return node.exact
        operands = [self._values[each] for each in node.operands]
        if node.op == "loop":
            return _looped(lambda values: Rounded(np.array(values)), *operands)
        if node.op in _EXACTLY_ROUNDED:
            return _EXACTLY_ROUNDED[node.op](*operands)
        points = zip(*(each.tolist() for each in operands), strict=True)
        return np.array([_rounded_call(node.op, point) for point in points])


def _looped(
    evaluator: Callable[[list[Any]], Callable[[Node], Any]], loop: Loop, *given: Any
) -> Any:
    values = list(given)
    for _ in range(loop.turns):
        values[: len(loop.updates)] = map(evaluator(list(values)), loop.updates)
    return values[0]


def _rounded_call(op: str, operands: tuple[float, ...]) -> float:
    if all(map(math.isfinite, operands)):
        ball = _on_balls(op)(*map(arb, operands))
        if not ball.is_finite() or ball.rel_accuracy_bits() < 60:
            with ctx.workprec(1280):  # Near a zero, or for a huge angle's place in its period.
                ball = _on_balls(op)(*map(arb, operands))
        if ball.is_finite() and ball.rel_accuracy_bits() >= 60:
            return float(ball)
    # What is left is zero, infinite, NaN or a function's limit, on which all libraries agree.
    if op in ("gamma", "lgamma"):
        return abs(operands[0]) + math.inf if operands[0] >= 0 or op == "lgamma" else math.nan
    if op in ("erf", "erfc"):
        return float(getattr(math, op)(operands[0]))
    return float(getattr(np, op)(*operands))


class Enclosed:
    """Balls that hold the true values. A condition is True, False, or None if it is unsettled."""

    def __init__(self, inputs: Sequence[Sequence[arb]], count: int, precision: int) -> None:
        self._inputs, self._count, self._precision = inputs, count, precision
        self._values: dict[Node, Sequence[Any]] = {}

    def __call__(self, root: Node) -> Sequence[Any]:
        with ctx.workprec(self._precision):
            for node in in_order([root], self._values):
                self._values[node] = self._value(node)
        return self._values[root]

    def _value(self, node: Node) -> Sequence[Any]:
        if node.op == "input":
            return self._inputs[int(node.value)]
        if node.op == "constant":
            return [_constant_ball(node, self._precision)] * self._count
        if node.op == "body":
            return ()
        operands = [self._values[each] for each in node.operands]
        if node.op == "loop":
            inner = partial(Enclosed, count=self._count, precision=self._precision)
            last: Sequence[Any] = _looped(inner, node.operands[0].exact, *operands[1:])
            return last
        return list(map(_on_balls(node.op), *operands))


def _constant_ball(node: Node, precision: int) -> arb:
    if node.exact is None:
        return arb(node.value)
    if node.exact.is_Rational:
        return arb(node.exact.p) / arb(node.exact.q)
    digits = precision // 3
    return arb(str(node.exact.evalf(digits))) * arb(1, arb(10) ** (2 - digits))


def _on_balls(op: str) -> Callable[..., Any]:
    return _FOR_BALLS.get(op) or _OPERATORS.get(op) or getattr(arb, op)


def _settled(true: bool, false: bool) -> bool | None:
    return True if true else False if false else None


def _power(base: arb, exponent: arb) -> arb:
    if base.is_zero() and exponent >= 0:
        return arb(1 if exponent.is_zero() else 0)
    return base**exponent


def _in_fewer_bits(function: Callable[[arb], arb], x: arb) -> arb:
    """The gamma function is very slow in thousands of bits. A wider ball is still a true one."""
    with ctx.workprec(min(ctx.prec, _GAMMA_BITS)):
        return function(x)


_FOR_BALLS: dict[str, Callable[..., Any]] = {
    "gamma": partial(_in_fewer_bits, arb.gamma),
    "lgamma": partial(_in_fewer_bits, arb.lgamma),
    "digamma": partial(_in_fewer_bits, arb.digamma),
    "lt": lambda a, b: _settled(a < b, a >= b),
    "le": lambda a, b: _settled(a <= b, a > b),
    "eq": lambda a, b: not a.is_nan() if a is b else _settled(a == b, a != b),
    "and": lambda a, b: _settled(a and b, a is False or b is False),
    "or": lambda a, b: _settled(a or b, a is False and b is False),
    "select": lambda test, a, b: _NO_VALUE if test is None else a if test else b,
    "min": arb.min,
    "max": arb.max,
    "pow": _power,
    "atan2": lambda y, x: arb.pi() if y.is_zero() and x < 0 else arb.atan2(y, x),
    "hypot": lambda a, b: (a * a + b * b).sqrt(),
}
_FOR_MPMATH: dict[str, Callable[..., Any]] = {
    "min": min,
    "max": max,
    "pow": mpmath.power,
    "lgamma": mpmath.loggamma,
}


def by_mpmath(root: Node, point: Sequence[Any], precision: int) -> float:
    """The value at one point, or NaN where it has no real value."""
    values: dict[Node, Any] = {}
    with mpmath.workprec(precision):
        for node in in_order([root]):
            operands = [values[each] for each in node.operands]
            if node.op == "input":
                value = mpmath.mpf(point[int(node.value)])
            elif node.op == "constant":
                exact = node.exact
                value = mpmath.mpf(node.value if exact is None else exact.evalf(precision // 3))
            elif node.op in ("body", "loop"):
                return math.nan  # So no rewrite around an implicit value is confirmed, or used.
            elif node.op == "select":
                value = operands[1 if operands[0] else 2]
            else:
                call = _FOR_MPMATH.get(node.op) or _OPERATORS.get(node.op)
                try:
                    value = (call or getattr(mpmath, node.op))(*operands)
                except (ArithmeticError, ValueError):
                    value = mpmath.nan
            real = node.op in CONDITIONS or isinstance(value, mpmath.mpf)
            values[node] = value if real else mpmath.nan
    return float(values[root])
