"""Turning what a Python source passes to a Paper into exact, located SymPy objects."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import sympy as sp
from sympy import Basic, Symbol
from sympy.logic.boolalg import Boolean

from derivata import notation
from derivata.errors import InputError, Place
from derivata.model.operators import Moment
from derivata.model.scope import Reading, Scope, Variable
from derivata.notation.reader import syntax_tree
from derivata.notation.tree import STATEMENTS

FLOAT_DIGITS = 14
_OWN_MODULES = (
    __name__,
    "derivata.paper",
    "derivata.theory",
    "derivata.deriving",
    "derivata.model.patches",
    "contextlib",
)


def caller() -> Place:
    """The line of the user's code that is calling the Paper."""
    frame = sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_OWN_MODULES):
        frame = frame.f_back
    return Place(Path(frame.f_code.co_filename).name, frame.f_lineno)


@contextmanager
def located() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.place = error.place or caller()
        raise


def exact(value: Any) -> Basic:
    """A SymPy object in which each decimal is the fraction that it spells."""
    if isinstance(value, sp.MatrixBase | list | tuple):
        value = sp.ImmutableMatrix(
            sp.Matrix(value).applyfunc(exact)
            if hasattr(value, "rows")
            else [exact(entry) for entry in value]
        )
    try:
        converted = sp.sympify(value, strict=True)
    except sp.SympifyError:
        raise InputError(f"{value!r} is not a SymPy object or a number", caller()) from None
    decimals = {number: sp.Rational(str(number)) for number in converted.atoms(sp.Float)}
    for number in decimals:
        if len(str(number).split("e")[0].replace(".", "").strip("-0")) >= FLOAT_DIGITS:
            raise InputError(
                f"{number} looks rounded, as Python's 1/3 is, and here decimals are exact. "
                "Use sympy.Rational, or give the formula as text",
                caller(),
            )
    return converted.xreplace(decimals) if decimals else converted


def check_symbols(value: Basic, scope: Scope) -> None:
    """A symbol made with SymPy directly must not be mistaken, or carry facts that go unseen."""
    for symbol in sorted(value.free_symbols - scope.variables.keys(), key=str):
        if not isinstance(symbol, sp.Dummy) and isinstance(scope.names.get(symbol.name), Variable):
            raise InputError(
                f"{symbol} is not the {symbol} that this paper declares; use that one",
                caller(),
            )
        kinds = ("real", "integer", "positive", "negative", "nonnegative", "nonpositive", "nonzero")
        known = {fact: True for fact in kinds if symbol.assumptions0.get(fact)}
        if (
            not symbol.assumptions0.items()
            <= Symbol("s", **{"real": True} | known).assumptions0.items()
        ):
            raise InputError(
                f"{symbol} can be real or an integer, with a sign, and no more", caller()
            )


def value_of(formula: str | Basic, scope: Scope) -> Reading:
    if not isinstance(formula, str):
        value = exact(formula)
        check_symbols(value, scope)
        return Reading(value)
    with located():
        return notation.read_expression(formula, scope)


def statement_of(statement: str | Boolean, scope: Scope) -> Reading:
    if isinstance(statement, str):
        with located():
            return notation.read_statement(statement, scope)
    if isinstance(statement, bool):
        raise InputError(
            f"Python has already made this {statement}: == and != compare how two expressions "
            "are written. Use sympy.Eq or sympy.Ne, or give the relation as text",
            caller(),
        )
    if not is_condition(statement):
        raise InputError(f"{statement} is not a relation", caller())
    check_symbols(statement, scope)
    return Reading(exact(statement))


def reading_of(formula: str | Basic, scope: Scope) -> Reading:
    """Return the reading of a value or of a statement, whichever the formula is."""
    if not isinstance(formula, str):
        return (statement_of if isinstance(formula, bool) else value_of)(formula, scope)
    if syntax_tree(formula, scope).bare.kind in STATEMENTS:
        return notation.read_statement(formula, scope)
    try:
        return notation.read_expression(formula, scope)
    except InputError:
        with suppress(InputError):  # A name or a call may stand for a condition.
            return notation.read_statement(formula, scope)
        raise


def is_condition(value: Basic) -> bool:
    return isinstance(value, Boolean) and not isinstance(value, Symbol)


def equality(derived: Basic, printed: str | Basic, scope: Scope) -> Reading:
    """The statement that print agrees with a derived value, condition or matrix."""
    check_symbols(derived, scope)
    if is_condition(derived):
        reading = statement_of(printed, scope)
        return reading._replace(value=sp.Equivalent(derived, reading.value, evaluate=False))
    reading = value_of(printed, scope)
    shapes = [getattr(side, "shape", None) for side in (derived, reading.value)]
    if shapes[0] != shapes[1]:
        sizes = ["a number" if shape is None else "{} by {}".format(*shape) for shape in shapes]
        raise InputError(f"the derived value is {sizes[0]}, and print is {sizes[1]}", caller())
    pairs = zip(derived, reading.value, strict=True) if shapes[0] else [(derived, reading.value)]
    links = [sp.Eq(left, right, evaluate=False) for left, right in pairs]
    return reading._replace(value=sp.And(*links, evaluate=False) if shapes[0] else links[0])


def equation_number(equation: str | None) -> str | None:
    return None if equation is None else "".join(str(equation).split()).strip("()[]")


def ordered_arguments(value: Basic, first: Sequence[Symbol], scope: Scope) -> tuple[Symbol, ...]:
    """`first`, then the value's other symbols in the order of their declaration."""
    position = {symbol: index for index, symbol in enumerate(scope.variables)}
    symbols = set(value.free_symbols)
    # A moment depends on the parameters of a distribution, and on no value of its variable.
    for symbol, variable in reversed(list(scope.variables.items())) if value.has(Moment) else ():
        if variable.law and symbol in symbols:
            symbols = symbols - {symbol} | sp.Tuple(*variable.law.parameters).free_symbols
    others = symbols - set(first)
    return (*first, *sorted(others, key=lambda s: (position.get(s, len(position)), s.name)))
