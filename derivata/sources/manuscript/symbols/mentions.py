"""The names in a stretch of mathematics, and what the bracket after each one looks like."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from derivata import notation
from derivata.errors import InputError
from derivata.model.scope import Scope
from derivata.notation.names import name_between, parts_of, rate_parts
from derivata.notation.scanner import Pieces

# f(x), f(0) and f(x, y) are calls. A "sum" as in r(1 - N) and a "term" as in f(ax) may be either.
Bracket = Literal["", "call", "sum", "term"]
_OPERATOR = re.compile(r"\\mathbb\{[EPV]\}|[A-Za-z]{2,}")

# As in the spectral radius of F V^{-1}.
_MATRICES = re.compile(r"-?(?:[A-Z{}]|\\math(?:bf|cal)|\\Sigma)+\^\{-1\}")


@dataclass(frozen=True)
class Mention:
    name: str
    start: int
    end: int
    bracket: Bracket = ""
    arguments: tuple[str | None, ...] = ()  # The canonical name of each argument that is a name.
    primed: bool = False
    is_step: bool = False  # The bracket holds a time one step on, as in N(t + 1).


@dataclass(frozen=True)
class Head:
    """A side that could be defined: a name, perhaps with parameters."""

    name: str
    parameters: tuple[str, ...] = ()


def mentions_in(text: str, spellings: Scope) -> list[Mention]:
    """Return each use of a name in the text. `spellings` declares those of several letters."""
    found = notation.occurrences(text, spellings)
    if not found:
        return []
    pieces = Pieces(text)
    following = {piece.end: index + 1 for index, piece in enumerate(pieces.items)}
    return [_mention(each, pieces, following[each.end]) for each in found]


def _mention(occurrence: notation.Occurrence, pieces: Pieces, at: int) -> Mention:
    bare = Mention(occurrence.name, occurrence.start, occurrence.end)
    parts, opening = parts_of(bare.name), pieces[at]
    if (
        parts
        and pieces.joined(at, at + 3) == "^2("
        and (pieces[at + 4].text == ")" or name_between(pieces, at + 3, pieces[at + 2].partner))
    ):
        return replace(bare, bracket="term", arguments=(None,))
    if parts is None or opening.text not in ("(", "[") or opening.gap == 2:
        return bare
    close = opening.partner
    edges = [at, *pieces.find((",", ";", r"\mid"), at + 1, close), close]
    if len(bars := pieces.find(("|",), at + 1, close)) == 1:
        edges = sorted(edges + bars)
    names = [name_between(pieces, first + 1, last) for first, last in pairwise(edges)]
    arguments = tuple(str(n) if n and _is_single(n.base, n.sup) else None for n in names)
    is_number = re.fullmatch(r"[\d.]+|\\infty", pieces.joined(at + 1, close))
    is_value = re.fullmatch(
        r"\\?[A-Za-z]+(_\w|_\{\w+\})?\((t|\\tau)\)", pieces.joined(at + 1, close)
    )
    is_simple = (arguments[0] or is_number or is_value) and pieces[close + 1].text != "^"
    is_operator = _OPERATOR.fullmatch(bare.name) or (bare.name == "E" and opening.text == "[")
    has_signs = pieces.find(("+", "-"), at + 1, close)
    bracket: Bracket = "sum" if has_signs else "term"
    is_expectation = _OPERATOR.fullmatch(bare.name) and opening.text == "["
    is_radius = bare.name == r"\rho" and _MATRICES.fullmatch(pieces.joined(at + 1, close))
    applies = is_expectation or is_radius or (is_operator and not has_signs)
    if len(arguments) > 1 or is_simple or applies:
        bracket = "call"
    elif opening.text == "[" and has_signs and not is_operator:
        return bare
    if parts.primes and (bracket != "sum" or parts.base in "fgFG"):
        return Mention(str(replace(parts, primes=0)), bare.start, bare.end, "call", arguments, True)
    is_step = bool(re.fullmatch(r"([tn]|\\tau)[+-]\d", pieces.joined(at + 1, close)))
    return replace(bare, bracket=bracket, arguments=arguments, is_step=is_step)


def _is_single(base: str, superscript: str) -> bool:
    """In LaTeX, ax is two names and x^2 is a power."""
    return (len(base) == 1 or base[0] == "\\") and not re.fullmatch(r"[\w /-]+", superscript)


def head_of(text: str, mentions: list[Mention]) -> Head | None:
    """Return the name and parameters, if the text is no more than those."""
    try:
        name, parameters = notation.read_head(text)
    except InputError:
        return None
    if rate_parts(name):
        return None if parameters else Head(name)
    if not mentions:
        return None
    first = mentions[0]
    is_whole = first.name == name and not first.primed
    return Head(name, parameters) if is_whole and first.arguments == parameters else None
