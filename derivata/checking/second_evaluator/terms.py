"""The evaluator's own form of a formula. Nothing in it is ever simplified."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq


class NoValue(Exception):
    """The formula clearly has no value at this point."""


class Unknown(Exception):
    """The evaluator cannot tell. That is never a disagreement."""


@dataclass(frozen=True, eq=False)
class Bound:
    """The variable of one sum, integral, limit or derivative. It equals no other."""

    is_integer: bool = False


class Term:
    """An operation, named by a key of `evaluation.RULES` or `functions.FUNCTIONS`, on its parts.

    With a `variable`, it binds that in its first part.
    """

    def __init__(
        self, kind: str, *parts: "Term", data: Any = None, variable: Bound | None = None
    ) -> None:
        self.kind, self.parts, self.data, self.variable = kind, parts, data, variable
        self.free: frozenset[Hashable] = frozenset().union(*(part.free for part in parts))
        self.free -= {variable}
        self.is_known: bool = kind != "unknown" and all(part.is_known for part in parts)
        # Whether a numerical method limits its accuracy.
        self.is_estimate: bool = kind in _ESTIMATES or any(part.is_estimate for part in parts)
        # Whether it moves with a real symbol. As an exponent, it then needs a positive base.
        self.is_real_valued: bool = kind not in _STEPS and any(p.is_real_valued for p in parts)
        if kind == "variable":
            self.free, self.is_real_valued = frozenset({data}), not data.is_integer


_ESTIMATES = ("derivative", "integral", "limit", "infinity")
_STEPS = ("floor", "ceiling", "sign")
UNKNOWN = Term("unknown")


def number(numerator: int, denominator: int = 1) -> Term:
    """Return the term of a fraction."""
    return Term("number", data=fmpq(numerator, denominator))


def variable(key: Hashable) -> Term:
    """Return the term of a symbol or a bound variable."""
    return Term("variable", data=key)


def negated(term: Term) -> Term:
    """Return minus the term."""
    if term.kind == "infinity":
        return Term("infinity", data=-term.data)
    return Term("multiply", number(-1), term)


def reciprocal(term: Term) -> Term:
    """Return one over the term."""
    return Term("power", term, number(-1))


def determinant(rows: Sequence[Sequence[Term]]) -> Term:
    """Return the determinant of a square matrix."""
    return Term("determinant", *(entry for row in rows for entry in row))
