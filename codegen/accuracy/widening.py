"""A formula computed with the exponents kept apart, so that no step overflows or underflows.

It costs several times as much, and is used only at points where a step has left the range.
"""

import math
from functools import cache
from typing import NamedTuple

from derivata.codegen.graph import CONDITIONS, Node, apply, constant, rebuilt, select

_UNIT = 16  # Exponents are multiples of this, so that they stay whole under square roots.
_OF_ZERO = -(2.0**16)
_LARGEST_ARGUMENT = 4000  # Of exp, beyond which the argument's own rounding costs too much.
_LIKE_IDENTITY = {"expm1", "log1p", "sin", "tan", "sinh", "tanh", "asin", "atan", "asinh", "atanh"}
_LOG_2 = math.log(2)


class _Wide(NamedTuple):
    """The number digits * 2^exponent."""

    digits: Node
    exponent: Node


_ZERO = constant(0)


def in_range(value: Node) -> Node:
    """Return the test that the value has neither overflowed nor underflowed."""
    return (apply("abs", value) > 1e-290) & (apply("abs", value) < math.inf)


def with_fallback(usual: Node) -> Node:
    """Return `usual` where all its roots and quotients are in range, and elsewhere widened."""

    def watched(node: Node, operands: list[Node]) -> Node:
        if node.op in ("sqrt", "div"):
            operands = [select(in_range(x), x, math.nan) if x.operands else x for x in operands]
        return Node(node.op, *operands)

    [checked] = rebuilt([usual], watched)
    wide = _widened(usual)
    # A plain zero stays with the usual form, in which JAX finds its slope.
    return select(in_range(checked), checked, select(apply("eq", wide, usual), usual, wide))


def _widened(root: Node) -> Node:
    """Return a graph for the same value, in which only the result can leave the range."""

    @cache
    def narrow(node: Node) -> Node:
        if node.op in ("lt", "le", "eq") and not any(x.op == "constant" for x in node.operands):
            a, b, _ = _aligned(*map(wide, node.operands))
            return Node(node.op, a, b)
        if node.op in ("lt", "le", "eq") and any(_is_zero(x) for x in node.operands):
            return Node(node.op, *(x if _is_zero(x) else wide(x).digits for x in node.operands))
        if node.op in CONDITIONS:
            return Node(node.op, *map(narrow, node.operands))
        if not node.operands:
            return node
        own = carried(node)
        return called(node) if own is None else _joined(own)

    @cache
    def wide(node: Node) -> _Wide:
        own = carried(node) if node.operands else None
        return _split(narrow(node)) if own is None else own

    def called(node: Node) -> Node:
        if node.op == "atan2":
            return Node("atan2", *_aligned(*map(wide, node.operands))[:2])
        plain = Node(node.op, *map(narrow, node.operands))
        if node.op not in ("log", "log1p") or not node.operands[0].operands:
            return plain
        x, argument = wide(node.operands[0]), plain.operands[0]
        usable = in_range(argument) if node.op == "log" else argument < math.inf
        return select(usable, plain, apply("log", x.digits) + x.exponent * _LOG_2)

    @cache
    def carried(node: Node) -> _Wide | None:
        """Return the operation on wide numbers, or None if it has no such form."""
        op, operands = node.op, node.operands
        if op == "select":
            return _chosen(narrow(operands[0]), wide(operands[1]), wide(operands[2]))
        if op == "exp":
            return _exp(narrow(operands[0]))
        if op in _LIKE_IDENTITY:
            x = narrow(operands[0])
            value = _chosen(apply("abs", x) < 1e-20, wide(operands[0]), _split(called(node)))
            return _chosen(x > 700, _exp(x), value) if op == "expm1" else value
        if op == "pow" and operands[1].op == "constant" and abs(operands[1].value) <= 8:
            base = wide(operands[0])
            return _Wide(Node("pow", base.digits, operands[1]), base.exponent * operands[1])
        if op in ("add", "sub", "hypot", "min", "max"):
            first, second, exponent = _aligned(*map(wide, operands))
            if op in ("min", "max"):
                pair = list(map(wide, operands))
                return _chosen(first < second, *pair[:: 1 if op == "min" else -1])
            return _Wide(Node(op, first, second), exponent)
        if op in ("mul", "div"):
            a, b = map(wide, operands)
            return _Wide(Node(op, a.digits, b.digits), _sum(a.exponent, b.exponent, op == "div"))
        if op in ("neg", "abs", "sqrt"):
            a = wide(operands[0])
            return _Wide(Node(op, a.digits), a.exponent * 0.5 if op == "sqrt" else a.exponent)
        return None

    return narrow(root)


def _is_zero(node: Node) -> bool:
    return node.op == "constant" and node.value == 0


def _sum(a: Node, b: Node, subtract: bool) -> Node:
    if b is _ZERO:
        return a
    return (-b if subtract else b) if a is _ZERO else a - b if subtract else a + b


def _split(x: Node) -> _Wide:
    if x.op == "constant":
        return _Wide(x, constant(_OF_ZERO) if x.value == 0 else _ZERO)
    exponent = apply("max", apply("min", _whole(apply("log", apply("abs", x))), 1008), -1008)
    return _Wide(x * apply("pow", 2, -exponent), select(apply("eq", x, 0), _OF_ZERO, exponent))


def _whole(logarithm: Node) -> Node:
    return apply("floor", logarithm * (1 / (_UNIT * _LOG_2)) + 0.5) * _UNIT


def _joined(x: _Wide) -> Node:
    half = apply("pow", 2, apply("max", apply("min", x.exponent * 0.5, 1008), -1008))
    return x.digits * half * half


def _exp(x: Node) -> _Wide:
    exponent = select(apply("abs", x) < _LARGEST_ARGUMENT, _whole(x), 0)
    return _Wide(
        apply("exp", x - exponent * _LOG_2), select(x < -_LARGEST_ARGUMENT, _OF_ZERO, exponent)
    )


def _aligned(a: _Wide, b: _Wide) -> tuple[Node, Node, Node]:
    """Return the digits of both for their larger exponent, and that exponent."""
    if a.exponent is b.exponent:
        return a.digits, b.digits, a.exponent
    exponent = apply("max", a.exponent, b.exponent)
    first, second = (x.digits * apply("pow", 2, x.exponent - exponent) for x in (a, b))
    return first, second, exponent


def _chosen(test: Node, a: _Wide, b: _Wide) -> _Wide:
    return _Wide(select(test, a.digits, b.digits), select(test, a.exponent, b.exponent))
