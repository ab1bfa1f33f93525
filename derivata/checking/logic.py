"""Statements in negation normal form.

SymPy's own relations evaluate themselves whenever they are rebuilt, which would lose a bound such
as x > 0 on a positive symbol. These never do.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import sympy as sp
from sympy import Expr, Symbol
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from derivata.model.definedness import conditions_of

Signs = frozenset[int]
POSITIVE, NEGATIVE, ZERO = frozenset({1}), frozenset({-1}), frozenset({0})
NONNEGATIVE, NONPOSITIVE, NONZERO = POSITIVE | ZERO, NEGATIVE | ZERO, POSITIVE | NEGATIVE
ANY_SIGN = NONZERO | ZERO
SIGNS_OF_RELATION = {
    "==": ZERO,
    "!=": NONZERO,
    ">": POSITIVE,
    ">=": NONNEGATIVE,
    "<": NEGATIVE,
    "<=": NONPOSITIVE,
}
RELATION_OF_SIGNS = {signs: relation for relation, signs in SIGNS_OF_RELATION.items()}
_INFINITIES = {sp.oo, -sp.oo}


class Unsupported(Exception):
    """Something that the checker cannot reason about. The message is meant for users."""


@dataclass(frozen=True)
class Atom:
    """The sign of `value`, a SymPy expression or a Ratio, is one of `signs`."""

    value: Any
    signs: Signs


@dataclass(frozen=True)
class All:
    parts: tuple["Logic", ...]


@dataclass(frozen=True)
class Some:
    parts: tuple["Logic", ...]


Logic = Atom | All | Some
TRUE, FALSE = All(()), Some(())


@cache
def product_signs(first: Signs, second: Signs) -> Signs:
    return frozenset(a * b for a in first for b in second)


def upward(value: Any, signs: Signs) -> tuple[Any, Signs]:
    """An inequality as F > 0 or F >= 0."""
    return (-value, product_signs(signs, NEGATIVE)) if -1 in signs else (value, signs)


def all_of(*parts: Logic) -> Logic:
    return _joined(All, FALSE, parts)


def some_of(*parts: Logic) -> Logic:
    return _joined(Some, TRUE, parts)


def implies(premise: Logic, conclusion: Logic) -> Logic:
    return some_of(negation(premise), conclusion)


def _joined(kind: type[All] | type[Some], absorbing: Logic, parts: Iterable[Logic]) -> Logic:
    flat = [inner for part in parts for inner in (part.parts if isinstance(part, kind) else [part])]
    if any(not isinstance(part, Atom) and part == absorbing for part in flat):
        return absorbing
    return flat[0] if len(flat) == 1 else kind(tuple(flat))


def negation(logic: Logic) -> Logic:
    if isinstance(logic, Atom):
        return Atom(logic.value, ANY_SIGN - logic.signs)
    return (some_of if isinstance(logic, All) else all_of)(*map(negation, logic.parts))


def conjuncts(*statements: Logic) -> tuple[Logic, ...]:
    joined = all_of(*statements)
    return tuple(dict.fromkeys(joined.parts)) if isinstance(joined, All) else (joined,)


def atoms(*statements: Logic) -> Iterator[Atom]:
    for logic in statements:
        if isinstance(logic, Atom):
            yield logic
        else:
            yield from atoms(*logic.parts)


def map_atoms(logic: Logic, change: Callable[[Atom], Logic]) -> Logic:
    if isinstance(logic, Atom):
        return change(logic)
    return (all_of if isinstance(logic, All) else some_of)(
        *(map_atoms(part, change) for part in logic.parts)
    )


def map_values(logic: Logic, change: Callable[[Any], Any]) -> Logic:
    return map_atoms(logic, lambda atom: signed(change(atom.value), atom.signs))


def substituted(logic: Logic, replacements: dict[Any, Any]) -> Logic:
    return map_values(logic, lambda value: value.xreplace(replacements))


def signed(value: Any, signs: Signs) -> Logic:
    """An atom, or its truth where the value is a plain fraction."""
    if isinstance(value, sp.Rational):
        return TRUE if (value.p > 0) - (value.p < 0) in signs else FALSE
    return Atom(value, signs)


@lru_cache(maxsize=20_000)
def symbols_in(logic: Logic) -> frozenset[Symbol]:
    return frozenset().union(*(atom.value.free_symbols for atom in atoms(logic)))


def in_order(expressions: Iterable[Any]) -> list[Any]:
    """A set's members in an order that does not depend on hashing."""
    return sorted(expressions, key=sp.default_sort_key)


def from_sympy(statement: Boolean, side: Callable[[Expr], Expr] = lambda value: value) -> Logic:
    """`side` rewrites each side of each relation first."""
    if isinstance(statement, Relational):
        left, right = side(statement.lhs), side(statement.rhs)
        if {left, right} <= _INFINITIES and not set(statement.args) & _INFINITIES:
            raise Unsupported("both of its sides diverge")
        return _comparison(left, right, statement.rel_op)
    if statement in (sp.true, sp.false):
        return TRUE if statement else FALSE
    if not isinstance(statement, sp.And | sp.Or | sp.Not | sp.Implies | sp.Equivalent | sp.ITE):
        raise Unsupported(f"{type(statement).__name__} is not a relation between real numbers")
    parts = [from_sympy(part, side) for part in statement.args]
    match statement:
        case sp.And():
            return all_of(*parts)
        case sp.Or():
            return some_of(*parts)
        case sp.Not():
            return negation(parts[0])
        case sp.Implies():
            return implies(*parts)
        case sp.ITE():
            return all_of(implies(parts[0], parts[1]), some_of(parts[0], parts[2]))
    return all_of(*map(implies, parts, [*parts[1:], parts[0]]))


def _comparison(left: Expr, right: Expr, relation: str) -> Logic:
    if not (isinstance(left, Expr) and isinstance(right, Expr)) or left.is_Matrix:
        raise Unsupported("its sides are not numbers")
    infinite = [{sp.oo: 1, -sp.oo: -1}.get(value, 0) for value in (left, right)]
    if not any(infinite):
        return signed(left - right, SIGNS_OF_RELATION[relation])
    if left.has(sp.Limit, sp.Sum, sp.Integral) or right.has(sp.Limit, sp.Sum, sp.Integral):
        raise Unsupported("it compares an unevaluated sum, integral or limit with infinity")
    return signed(sp.Integer(infinite[0] - infinite[1]), SIGNS_OF_RELATION[relation])


def to_sympy(logic: Logic) -> Boolean:
    if isinstance(logic, Atom):
        return sp.Rel(logic.value, 0, RELATION_OF_SIGNS[logic.signs], evaluate=False)
    return (sp.And if isinstance(logic, All) else sp.Or)(*map(to_sympy, logic.parts))


@lru_cache(maxsize=4096)
def definedness(*values: Expr) -> tuple[Logic, ...]:
    """What these expressions need in order to be real numbers, inner parts first."""
    needs = (need for value in values for need in conditions_of(value, by_form=True))
    return conjuncts(*map(from_sympy, needs))


@lru_cache(maxsize=4096)
def sign_of_symbol(symbol: Symbol) -> Signs:
    """What SymPy has been told of a symbol, and may have used to simplify."""
    excluded = {1: symbol.is_positive, 0: symbol.is_zero, -1: symbol.is_negative}
    return frozenset(sign for sign, possible in excluded.items() if possible is not False)
