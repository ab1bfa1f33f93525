"""Indices in names: the family that w_{j+1} belongs to, and the indices that pick it."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from sympy import Basic, Expr, Symbol

from derivata.model.families import SLOT, Member, facts_of, family
from derivata.model.scope import Quantity, Scope, Variable
from derivata.notation import events
from derivata.notation.names import parts_of

_LETTER = r"(?:[A-Za-z]|\\[a-z]+)'?"
_TERM = rf"(?:\d*{_LETTER}|\d+)"
_INDEX = rf"-?{_TERM}(?:[+-]{_TERM})*"
_SINGLE = r"[A-Za-z0-9]|\\[a-z]+"
_JUXTAPOSED = re.compile(rf"(?!\d+$)(?:(?:{_SINGLE}) ?){{2}}|[ijkl]{{3,4}}")
_WORDS = re.compile(r"\\(?:text|operatorname|mathbb)\{[^{}]*\}|\\[A-Za-z]+|.")


class Pattern(NamedTuple):
    """A family's template, such as a_{#,#}, and the text of each index."""

    template: str
    indices: tuple[str, ...]

    @property
    def letters(self) -> set[str]:
        """Return the names that its indices are made of."""
        return {letter for index in self.indices for letter in re.findall(_LETTER, index)}


@lru_cache(maxsize=4096)
def pattern_of(name: str, whole: frozenset[str] = frozenset()) -> Pattern | None:
    """Return a name's indices. A capital, or a letter outside a subscript, is one if in `whole`."""
    if events.kind_of(name):
        words = _WORDS.findall(name)
        indices = [word for word in words if word in whole]
        template = "".join(SLOT if word in whole else word for word in words)
        return Pattern(template, tuple(indices)) if indices else None
    parts = parts_of(name)
    if parts is None:
        return None
    slots, indices = [], []
    for part in parts.sub.split(",") if parts.sub else ():
        for slot in re.findall(_SINGLE, part) if _JUXTAPOSED.fullmatch(part) else [part]:
            is_index = re.fullmatch(_INDEX, slot) and set(re.findall("[A-Z]", slot)) <= whole
            slots.append(SLOT if is_index else slot)
            indices += [slot] if is_index else []
    raised = re.fullmatch(rf"\(({_INDEX})\)", parts.sup)
    if raised and whole.intersection(re.findall(_LETTER, raised[1])):
        parts = replace(parts, sup=f"({SLOT})")
        indices.append(raised[1])
    return Pattern(str(replace(parts, sub=",".join(slots))), tuple(indices)) if indices else None


@lru_cache(maxsize=4096)
def indices_in(name: str, template: str) -> tuple[str, ...] | None:
    """Return the indices that make this name of the template: a_{12} and a_{1,2} have the same."""
    for text, index in ((template, _INDEX), (template.replace(",", ""), _SINGLE)):
        if found := re.fullmatch(f"({index}) ?".join(map(re.escape, text.split(SLOT))), name):
            return found.groups()
    return None


def stem(name: str) -> str:
    """Return the name without subscript and transposition, as its family or matrix has it."""
    parts = parts_of(name)
    return str(replace(parts, sub="", sup=parts.sup * (parts.sup != "T"))) if parts else name


def index_value(index: str, letter_value: Callable[[str], Expr]) -> Expr:
    """Return the value of an index such as t+2j-1."""
    terms = re.findall(rf"([+-]?)(?=[\w\\])(\d*)({_LETTER})?", index)
    return sp.Add(
        *(
            int(sign + (count or "1")) * (letter_value(letter) if letter else 1)
            for sign, count, letter in terms
        )
    )


def lifted(
    value: Basic, templates: Iterable[str], letter_value: Callable[[str], Expr]
) -> dict[Symbol, Member]:
    """Return the members that the value's symbols stand for, such as w(i) for the symbol w_i."""
    return {
        symbol: family(template, facts_of(symbol))(*(index_value(i, letter_value) for i in indices))
        for template in sorted(templates)
        for symbol in value.free_symbols
        if (indices := indices_in(symbol.name, template))
    }


def whole_names(scope: Scope) -> frozenset[str]:
    """Return the names of the scope's whole numbers."""
    variables = (each for each in scope.names.values() if isinstance(each, Variable))
    return frozenset(each.symbol.name for each in variables if each.symbol.is_integer)


def prototype_of(variable: Variable) -> Member:
    """Return the general member of a declared family: w(i) for w_i."""
    letters = {index.name: index for index, _, _ in variable.indices}
    pattern = pattern_of(variable.symbol.name, frozenset(letters))
    assert pattern is not None
    return lifted(variable.symbol, [pattern.template], letters.__getitem__)[variable.symbol]


def ranges_of(member: Member, scope: Scope) -> list[tuple[Expr, Expr, Expr]]:
    """Return each index of a member of a declared family, with its first and last value."""
    for variable in scope.variables.values():
        general = prototype_of(variable) if variable.indices else None
        if general is not None and general.template == member.template:
            pairs = dict(zip(general.args, member.args, strict=True))
            if all(mine.is_Symbol or mine == theirs for mine, theirs in pairs.items()):
                return [(pairs[index], low, high) for index, low, high in variable.indices]
    return []


def prototypes(
    name: str, scope: Scope, whole: frozenset[str]
) -> Iterator[tuple[Variable | Quantity, Pattern, tuple[str, ...]]]:
    """Yield what the name may be a case of, as w_{j+1} is of w_i, its pattern and the indices."""
    for other, meaning in scope.names.items():
        pattern = pattern_of(other, whole) if other[:2] == name[:2] else None
        indices = pattern and indices_in(name, pattern.template)
        if pattern and indices and isinstance(meaning, Variable | Quantity):
            pairs = zip(pattern.indices, indices, strict=True)
            if all(mine == theirs or re.fullmatch(_LETTER, mine) for mine, theirs in pairs):
                yield meaning, pattern, indices


def varies_with(quantity: Quantity, letters: set[str]) -> bool:
    """Return whether a definition's value has one of these letters, itself or as an index."""
    symbols = quantity.value.free_symbols
    patterns = filter(None, (pattern_of(each.name, frozenset(letters)) for each in symbols))
    return bool(letters & {each.name for each in symbols}.union(*(p.letters for p in patterns)))


def matrix_of(name: str, scope: Scope) -> Quantity | None:
    """Return the matrix of which this name is an entry or the transpose."""
    meaning = scope.names.get(stem(name)) if stem(name) != name else None
    is_matrix = isinstance(meaning, Quantity) and isinstance(meaning.value, sp.MatrixBase)
    return meaning if isinstance(meaning, Quantity) and is_matrix else None


def is_derived(name: str, scope: Scope, bound: set[str]) -> bool:
    """Return whether an undeclared name is a member of a family, or comes from a matrix."""
    if "_" not in name and "^" not in name:
        return False
    if matrix_of(name, scope):
        return bool(re.search(r"_\{\d+(,\d+)?\}|\^\{T\}", name))
    whole = whole_names(scope) | bound
    for meaning, pattern, indices in prototypes(name, scope, whole):
        letters = Pattern("", indices).letters
        is_open = meaning.indices if isinstance(meaning, Variable) else pattern.letters & whole
        unknown = letters - whole
        if (is_open or letters & bound) and unknown <= set("ijklmn") - scope.names.keys():
            return True
    return False
