"""The values of indexed names: members of families, indexed definitions and matrix entries."""

import re
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Basic, Expr, Symbol

from derivata.model.families import facts_of, family
from derivata.model.scope import Quantity, Variable
from derivata.notation import indices, matrices
from derivata.notation.indices import Pattern, pattern_of
from derivata.notation.limits import Unreadable
from derivata.notation.names import parts_of, plain_spelling
from derivata.notation.vocabulary import Word

if TYPE_CHECKING:
    from derivata.notation.environment import Environment


def value(names: "Environment", name: str, filled: str) -> Basic | None:
    """Return what an indexed name stands for, or None for a name that stands for itself.

    `filled` is the name with the numbers in it that a written-out sum gives its indices.
    """
    scope, running = names.scope, _running(names, name)
    meaning = scope.names.get(filled)
    is_family = isinstance(meaning, Variable) and meaning.indices
    if name in names.bound or (meaning and not (running or is_family)):
        return None
    if not running and (matrix := indices.matrix_of(filled, scope)):
        return _from_matrix(names.value(Word(matrix.name, 0, 0)), filled)
    cases = list(indices.prototypes(name, scope, _whole(names)))
    for other, pattern, texts in cases:
        if isinstance(other, Quantity) and (
            pattern.letters & _whole(names) or indices.varies_with(other, pattern.letters)
        ):
            return _defined(names, other, pattern, texts)
    variables = [case for case in cases if isinstance(case[0], Variable)]
    variables.sort(key=lambda case: (not getattr(case[0], "indices", ()), case[0] is not meaning))
    for other, pattern, texts in variables:
        assert isinstance(other, Variable)
        _refuse_special_members(names, name, pattern, other, running)
        names.used.append(other.symbol)
        return _member(names, other.symbol, Pattern(pattern.template, texts))
    if running:
        raise _unsaid(name, running[0])
    return None


def refuse_running(names: "Environment", name: str) -> None:
    """Refuse a function whose name has an index that is being run over, as f_i has in a sum."""
    for letter in _running(names, name):
        raise _unsaid(name, letter)


def letter_value(names: "Environment", letter: str) -> Expr:
    """Return what a letter in an index stands for. One that nothing declares is a whole number."""
    meaning = names.scope.names.get(letter)
    if letter in names.bound or isinstance(meaning, Variable):
        return names.symbol(letter)
    return names.value(Word(letter, 0, 0)) if meaning else Symbol(letter, integer=True)


def _whole(names: "Environment") -> frozenset[str]:
    return indices.whole_names(names.scope).union(names.bound)


def _running(names: "Environment", name: str) -> list[str]:
    """The letters of a name's indices that an open sum, integral or limit runs over."""
    bound = frozenset(
        letter
        for letter, variable in names.bound.items()
        if variable.has(*names.binders) and (variable.is_integer or letter.islower())
    )
    pattern = pattern_of(name, bound) if bound else None
    return sorted(pattern.letters & bound) if pattern else []


def _member(names: "Environment", prototype: Symbol, pattern: Pattern) -> Expr:
    for letter in sorted(pattern.letters & names.bound.keys()):
        if names.bound[letter] in names.binders and not names.bound[letter].is_integer:
            raise _unsaid(prototype.name, letter)
    found = [_index(names, text) for text in pattern.indices]
    return family(pattern.template, facts_of(prototype))(*found)


def _index(names: "Environment", text: str) -> Expr:
    index = indices.index_value(text, lambda letter: letter_value(names, letter))
    names.used += index.free_symbols
    return index


def _defined(
    names: "Environment", quantity: Quantity, pattern: Pattern, texts: tuple[str, ...]
) -> Basic:
    """A definition such as f_i = w_i/W, at other indices."""
    if quantity.parameters:
        raise Unreadable(f"{plain_spelling(quantity.name)} is a function: give its arguments")
    pairs = zip(pattern.indices, texts, strict=True)
    moved = {letter: _index(names, text) for letter, text in pairs if letter in pattern.letters}
    values = {}
    for symbol in sp.Tuple(quantity.value, *quantity.conditions).free_symbols:
        own = pattern_of(symbol.name, frozenset(moved))
        if symbol.name in moved:
            values[symbol] = moved[symbol.name]
        elif own and own.letters & moved.keys():
            with names.binding(moved):
                values[symbol] = _member(names, symbol, own)
    unused = (s for s in getattr(quantity, "symbols", ()) if s.name in moved)
    return names.applied(quantity, (), moved={s: moved[s.name] for s in unused} | values)


def _refuse_special_members(
    names: "Environment", name: str, pattern: Pattern, general: Variable, running: list[str]
) -> None:
    """A sum over w_i would miss that w_1 has a formula."""
    for other, meaning in names.scope.names.items() if running else ():
        found = indices.indices_in(other, pattern.template)
        if found and isinstance(meaning, Quantity) and all(map(str.isdigit, found)):
            starts = zip(found, (low for _, low, _ in general.indices), strict=False)
            if any((low - int(index)).is_positive for index, low in starts):
                continue
            raise Unreadable(
                f"{plain_spelling(other)} has a formula, and {plain_spelling(name)} has none: "
                "give the sum numbers as its limits"
            )


def _unsaid(name: str, letter: str) -> Unreadable:
    return Unreadable(
        f"{plain_spelling(name)} varies with {plain_spelling(letter)}, and nothing says how: "
        "make it a function or a family"
    )


def _from_matrix(matrix: sp.ImmutableMatrix, name: str) -> Basic:
    parts = parts_of(name)
    assert parts is not None
    matrix = matrix.T if parts.sup == "T" else matrix
    if not parts.sub:
        return matrix
    if not re.fullmatch(r"\d+(,\d+)?", parts.sub):
        raise Unreadable(f"{plain_spelling(name)} is no entry: give its row and column as numbers")
    is_pair = len(parts.sub) == 2 and 1 not in matrix.shape
    return matrices.entry(
        matrix, [int(n) for n in (parts.sub if is_pair else parts.sub.split(","))]
    )
