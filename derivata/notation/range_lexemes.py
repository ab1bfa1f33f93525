"""The lexemes of sums, products and integrals, with the limits that they say or leave unsaid."""

import re
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from derivata.notation.command_lexemes import argument
from derivata.notation.indices import pattern_of, stem
from derivata.notation.names import leading_name, name_between, script_text
from derivata.notation.scanner import Pieces

if TYPE_CHECKING:
    from derivata.notation.lexer import Frame, Lexer

BIG = {r"\sum": "sum", r"\prod": "product"}
_COMPARISONS = ("!=", "<", "<=", ">", ">=")
_ENDS_TERM = ("+", "-", "=", *_COMPARISONS, ",", r"\approx")
_Span = tuple[int, int]


class _Range(NamedTuple):
    """What stands under a sum: its indices, limits, and a condition such as j != i."""

    letters: list[str]
    lower: _Span | None = None
    upper: _Span | None = None
    condition: _Span | None = None


def ranged(lexer: "Lexer", at: int, frame: "Frame") -> int:
    """Emit a sum, product or integral with its limits, and return the index after them."""
    pieces = lexer.pieces
    scripts, after = _scripts(pieces, at, frame.stop)
    if pieces[at].text == r"\int":
        if len(scripts) == 1:
            raise pieces.error(f"{pieces.source(at, at + 1)} needs both of its limits, or none", at)
        lexer.emit("INTEGRAL", None, at, at + 1)
        for sign, end in (("_", "first"), ("^", "last")):
            _limit(lexer, scripts.get(sign), end, after)
        frame.opened.append(r"\int")
        return after
    letters, lower, upper, condition = _subscript(pieces, at, frame.stop)
    if not letters:
        cause = "it is not clear what this runs over: write its index under it, as in k=1"
        raise pieces.error(cause, at)
    is_unclear = condition and len(letters) == 2 and not lower
    if is_unclear and _is_free(lexer, letters, at, after, frame.stop):
        letters = letters[:1]
    elif is_unclear:
        pieces.remarks.append(f"{pieces.source(at, after)} is read as running over both indices")
    for letter in letters:
        lexer.emit("BIG", (BIG[pieces[at].text], letter), at, at + 1)
        _limit(lexer, lower, "first", after)
        _limit(lexer, upper or scripts.get("^"), "last", after)
    if condition:
        lexer.emit("SUCH", None, condition[0], condition[0])
        lexer.group(*condition)
    return after


def indices_of(pieces: Pieces, at: int) -> list[str]:
    """Return the names that the sum or product here may run over."""
    opening = max((i for i in range(at) if pieces[i].partner > at), default=-1)
    return _subscript(pieces, at, pieces[opening].partner if opening >= 0 else len(pieces))[0]


def _scripts(pieces: Pieces, at: int, stop: int) -> tuple[dict[str, int], int]:
    scripts: dict[str, int] = {}
    after = at + 1
    while pieces[after].text in {"_", "^"} - set(scripts):
        scripts[pieces[after].text] = after + 1
        end = pieces.run_end(after + 1, stop)
        is_word = pieces.joined(after + 1, end) in ("oo", "pi")
        after = end if is_word else pieces.argument(after + 1)[2]
    return scripts, after


def _subscript(pieces: Pieces, at: int, stop: int) -> _Range:
    scripts, after = _scripts(pieces, at, stop)
    if "_" not in scripts:
        return _Range(_guessed(pieces, after, stop))
    first, last, _ = pieces.argument(scripts["_"])
    if pieces.joined(first, last).isdigit():
        return _Range(_guessed(pieces, after, stop), (first, last))
    equals, signs = (pieces.find(wanted, first, last) for wanted in (("=",), _COMPARISONS))
    if equals:
        commas = pieces.find((",", ";", "\\\\"), equals[0], last)
        condition = (commas[0] + 1, last) if commas and signs else None
        lower = equals[0] + 1, commas[0] if condition else last
        return _Range(_letters(pieces, first, equals[0]), lower, None, condition)
    if len(signs) == 1:
        left, right = _letters(pieces, first, signs[0]), _letters(pieces, signs[0] + 1, last)
        return _Range(left + right * (len(left) == len(right) == 1), condition=(first, last))
    if signs and pieces[signs[0]].text == pieces[signs[-1]].text == "<=":  # 1 <= i < j <= n
        letters = [each for a, b in pairwise(signs) for each in _letters(pieces, a + 1, b)]
        between = (signs[0] + 1, signs[-1]) if len(signs) > 2 else None
        return _Range(letters, (first, signs[0]), (signs[-1] + 1, last), between)
    return _Range(_letters(pieces, first, last))


def _letters(pieces: Pieces, start: int, stop: int) -> list[str]:
    """The names in `i,j` or `ij`, or none if anything else stands there."""
    if re.fullmatch(r"[ijkl]{2,4}", pieces.joined(start, stop)):
        return list(pieces.joined(start, stop))
    edges = [start - 1, *pieces.find((",",), start, stop), stop]
    names = [name_between(pieces, before + 1, after) for before, after in pairwise(edges)]
    return [str(name) for name in names] if all(names) else []


def _term_end(pieces: Pieces, start: int, stop: int) -> int:
    return next((at for at in pieces.find(_ENDS_TERM, start, stop) if at > start), stop)


def _subscripted(pieces: Pieces, start: int, stop: int) -> set[str]:
    """The letters that could be indices in the subscripts between these pieces."""
    found: set[str] = set()
    for at in range(start, stop):
        if pieces[at].text == "_" and pieces[at + 1].text and pieces[at + 1].text not in "()[]}":
            text = script_text(pieces, *pieces.argument(at + 1)[:2])
            pattern = pattern_of(f"x_{{{text}}}") if text else None
            found |= pattern.letters if pattern else set()
    return found


def _guessed(pieces: Pieces, start: int, stop: int) -> list[str]:
    """The index of a bare sum is the one letter in its term's subscripts, or the one usual one."""
    end = _term_end(pieces, start, stop)
    end = next((at for at in pieces.find(tuple(BIG), start, end) if at > start), end)
    letters = _subscripted(pieces, start, end)
    for at in range(start, end):
        if pieces[at].text in BIG and pieces[at + 1].text == "_":
            letters -= {str(leading_name(pieces, *pieces.argument(at + 2)[:2])[0])}
    usual = letters if len(letters) == 1 else letters & set("ijkl")
    return list(usual) if len(usual) == 1 else []


def _is_free(lexer: "Lexer", letters: list[str], at: int, after: int, stop: int) -> bool:
    """Whether the second letter of j != i is fixed, and not summed over as it is in i != j."""
    pieces, (own, letter) = lexer.pieces, letters
    end = _term_end(pieces, after, stop)
    sums = [i for i in range(len(pieces)) if pieces[i].text in BIG]
    around = any(
        i < at < _term_end(pieces, i, len(pieces)) and letter in indices_of(pieces, i) for i in sums
    )
    outside = _subscripted(pieces, 0, min(sums)) if len(sums) > 1 else _subscripted(pieces, 0, at)
    outside |= _subscripted(pieces, end, len(pieces)) if len(sums) == 1 else set()
    unwritten = (
        pattern_of(name)
        for name, meaning in lexer.vocabulary.scope.names.items()
        if stem(name) not in pieces.text and not getattr(meaning, "indices", ())
    )
    is_named = any(pattern and letter in pattern.letters for pattern in unwritten)
    return around or is_named or letter in outside or letter < own or letter not in "ijkl"


def _limit(lexer: "Lexer", written: _Span | int | None, end: str, at: int) -> None:
    """A limit between two pieces or as an argument, or a constant for one that is unsaid."""
    if isinstance(written, int):
        argument(lexer, written)
    elif written:
        lexer.group(*written)
    for type, value in () if written else (("OPEN", "{"), ("CONSTANT", end), ("CLOSE", "}")):
        lexer.emit(type, value, at, at)
        lexer.lexemes[-1].start = lexer.lexemes[-1].end = lexer.pieces[at - 1].end
