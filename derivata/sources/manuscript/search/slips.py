"""The kinds of slip: what each edit does to a value, and how it is written into the text."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from sympy import Basic

from derivata import notation
from derivata.notation.names import parts_of
from derivata.notation.tree import Node

Operand: TypeAlias = Basic | Decimal


class Kind(NamedTuple):
    """`rarity` is higher for an edit that more easily mends a formula by accident."""

    rarity: float
    change: Callable[[Any, Any], Any]
    description: str


KINDS = {
    "sign": Kind(0.0, lambda value, _: -value, "the sign of {old} is wrong"),
    "number": Kind(0.1, lambda _, other: other, "{old} should be {other}"),
    "name": Kind(0.5, lambda _, other: other, "{old} should be {other}"),
    "upside down": Kind(0.3, lambda value, _: 1 / value, "{old} is upside down"),
    "lost square": Kind(0.4, lambda value, _: value**2, "{old} should be squared"),
    "extra factor": Kind(0.5, lambda value, _: np.ones_like(value), "the {role} {old} is extra"),
    "lost factor": Kind(0.6, np.multiply, "{old} lacks the factor {other}"),
    "lost divisor": Kind(0.7, np.divide, "{old} lacks the divisor {other}"),
    "complement": Kind(0.7, lambda value, _: 1 - value, "{old} should be 1 - {old}"),
    "factor inverted": Kind(
        0.8, lambda value, _: 1 / value, "{old} is on the wrong side of the bar"
    ),
    "extra term": Kind(0.9, lambda value, _: np.zeros_like(value), "the term {old} is extra"),
    "lost term": Kind(1.2, np.add, "{old} lacks the term {other}"),
    "lost negative term": Kind(1.2, np.subtract, "{old} lacks the term -{other}"),
}


@dataclass(frozen=True)
class Spot:
    """A node of the syntax tree, and the part that it plays in its parent."""

    node: Node
    parent: Node | None
    role: str
    outer: Node | None = None  # The outermost of the brackets that merely enclose it.


@dataclass(frozen=True)
class Edit:
    kind: str
    description: str
    text: str  # The whole side, after the edit.
    operand: Operand | None
    rarity: float


def written(text: str, kind: str, spot: Spot, operand: Operand | None) -> Edit:
    """Return the edit, as it changes the text."""
    node = spot.node
    old, other = _source(text, node), _spelled(operand)
    start, end, new = _change(text, kind, spot, old, other)
    is_argument = spot.role in ("numerator", "denominator", "exponent") and spot.outer is None
    if is_argument and new and len(new) > 1 and (start, end) == (node.start, node.end):
        new = f"{{{new}}}"
    before, after = text[:start], text[end:]
    # Letters that come to touch would be read as one command, and digits as one number.
    left = " " * (before[-1:].isalpha() and (new or after)[:1].isalpha())
    right = " " * (new[-1:].isalpha() and after[:1].isalnum())
    rarity = KINDS[kind].rarity
    if kind == "name" and isinstance(operand, Basic) and _base(other) == _base(old):
        rarity = 0.2
    elif kind.startswith("lost") and isinstance(operand, Decimal):
        rarity -= 0.6 if kind.endswith("term") else 0.25
    role = "exponent" if spot.role == "exponent" else "factor"
    description = KINDS[kind].description.format(old=old.lstrip("- "), other=other, role=role)
    return Edit(kind, description, before + left + new + right + after, operand, rarity)


def _change(text: str, kind: str, spot: Spot, old: str, other: str) -> tuple[int, int, str]:
    node, whole = spot.node, spot.outer or spot.node
    factor = f"({old})" if node.kind in ("add", "negate") else old
    if kind == "sign":
        return _negated(text, spot, old)
    if kind == "extra term":
        start = re.search(r"\s*\+?\s*$", text[: whole.start])
        assert start
        return start.start(), whole.end, ""
    if kind == "extra factor":
        if spot.role not in ("factor", "exponent"):
            return node.start, node.end, "1"
        before = re.search(r"\s*(\^|/|\*|\\cdot|\\times)\s*$", text[: whole.start])
        is_needed = not before and re.match(r"\s*(/|\*|\\cdot|\\times)", text[whole.end :])
        return before.start() if before else whole.start, whole.end, "1" * bool(is_needed)
    if kind == "upside down":
        above, below = (_source(text, child.bare) for child in node.children)
        return node.start, node.end, rf"\frac{{{below}}}{{{above}}}"
    if kind == "lost square":
        return node.start, node.end, f"{factor}^2" if "^" not in factor else f"({old})^2"
    if kind == "lost factor":
        joint = (
            r" \cdot " if factor[0].isdigit() or (factor[0] == "(" and not other.isdigit()) else " "
        )
        return node.start, node.end, other if old == "1" else other + joint + factor
    loose = spot.outer is None and spot.role in ("factor", "base", "negated")
    new = {
        "lost divisor": rf"\frac{{{old}}}{{{other}}}",
        "factor inverted": rf"\frac{{1}}{{{old}}}",
        "complement": f"(1 - {old})",
        "lost term": f"({old} + {other})" if loose else f"{old} + {other}",
        "lost negative term": f"({old} - {other})" if loose else f"{old} - {other}",
    }.get(kind, other)
    return node.start, node.end, new


def _negated(text: str, spot: Spot, old: str) -> tuple[int, int, str]:
    node = spot.node
    if node.kind == "add":
        first, *rest = node.children
        if len(rest) == 1 and rest[0].kind == "negate" and first.kind != "negate":
            swapped = f"{_source(text, rest[0].children[0])} - {_source(text, first)}"
            return node.start, node.end, swapped
        return node.start, node.end, f"-({old})"
    is_later = spot.parent and spot.parent.kind == "add" and spot.parent.children[0] is not node
    if node.kind == "negate":
        return node.start, node.end, "+ " * bool(is_later) + _source(text, node.children[0])
    plus = re.search(r"\+\s*$", text[: node.start])
    return (plus.start(), plus.start() + 1, "-") if plus else (node.start, node.end, f"-{old}")


def _source(text: str, node: Node) -> str:
    return " ".join(text[node.start : node.end].split())


def _spelled(operand: Operand | None) -> str:
    if operand is None:
        return ""
    if isinstance(operand, Decimal):
        return f"{operand.normalize():f}"
    name = operand.name if operand.is_Symbol else notation.latex(operand)
    return re.sub(r"([_^])\{([\w*])\}(?!\w)", r"\1\2", name)


def _base(text: str) -> str:
    parts = parts_of(text)
    return parts.base if parts else text
