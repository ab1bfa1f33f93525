"""The lexemes of named operators: moments, probabilities, orders, optima and matrix functions.

A declared name beats each of them. With no declarations, the way it is written decides.
"""

import re
from contextlib import suppress
from typing import TYPE_CHECKING

from derivata.errors import InputError
from derivata.model.scope import Quantity, Variable
from derivata.notation import events, operators
from derivata.notation.events import Application
from derivata.notation.indices import stem
from derivata.notation.vocabulary import Word

if TYPE_CHECKING:
    from derivata.notation.lexer import Frame, Lexer

_ORDERS = {"O": "O", r"\mathcal{O}": "O", "o": "o"}
_OPTIMUM = re.compile(r"\\?(arg)?\\?(max|min)")
_MATRICES = re.compile(r"-?(?:[A-Z{}]|\\math(?:bf|cal)|\\Sigma)+\^\{-1\}|\\mathbf\{[A-Z]\}")
_GLUED = re.compile(r"([A-Za-z]+?)(E|Var|var|Cov|cov)")


def lex(lexer: "Lexer", at: int, frame: "Frame") -> int:
    """Emit the operator that stands here and return the index after it, or return 0."""
    word, end = events.leading_word(lexer.pieces, at, frame.stop)
    is_applied = (
        lexer.pieces[end].text in ("(", "[", r"\{", "_") or word[0] == "\\" or word == "arg"
    )
    for construct in (_moment, _order, _optimum, _named, _glued) if is_applied else ():
        if after := construct(lexer, word, at, end, frame):
            return after
    return _constant(lexer, word, at, end)


def _is_declared(lexer: "Lexer", word: str, at: int) -> bool:
    names = lexer.vocabulary.names
    return word in names or (not lexer.pieces[at].upright and set(word) <= names)


def _stands_bare(lexer: "Lexer", at: int) -> bool:
    """Whether this letter is a name: it ends a word in capitals, or is one elsewhere."""
    pieces = lexer.pieces
    before = pieces[at - 1]
    return (before.is_letter and before.text.isupper() and not pieces[at].gap) or any(
        piece.text == pieces[at].text
        and not piece.upright
        and pieces[other + 1].text not in ("(", "[", r"\{", "_")
        and pieces.run_end(other, len(pieces)) == other + 1
        and pieces[other - 1].text not in ("_", "{")
        for other, piece in enumerate(pieces.items)
    )


def _moment(lexer: "Lexer", word: str, at: int, end: int, frame: "Frame") -> int:
    pieces, vocabulary = lexer.pieces, lexer.vocabulary
    found = events.application_at(pieces, at, frame.stop)
    if found is None:
        is_operator = word in (r"\mathbb{E}", r"\mathbb{P}", r"\Pr")
        if is_operator and word not in map(stem, vocabulary.names):
            raise pieces.error(f"{pieces.source(at, end)} needs its argument in brackets", at)
        return 0
    name = events.name_of(pieces, found)
    if vocabulary.lenient and name not in vocabulary.names:
        if _is_declared(lexer, word, at) or not _looks_like_an_operator(lexer, found):
            return 0
        vocabulary.seen.append(Word(name, at, found.stop, "unknown"))
        whole = vocabulary.seen[-1]
        if found.kind != "P":
            with suppress(InputError):  # For the names in it, as far as it can be read.
                _operands(lexer, found)
        return lexer.emit("NAME", whole, at, found.stop)
    if name in vocabulary.names:
        vocabulary.seen.append(Word(name, at, found.stop))
        return lexer.emit("NAME", vocabulary.seen[-1], at, found.stop)
    is_random = _has_random_names(lexer, found)
    is_readable = any(each.stop >= found.bracket for each in vocabulary.candidates(at, frame.stop))
    is_declared = is_readable or _is_declared(lexer, word, at)
    is_plainly_meant = is_random and (len(word) > 1 or pieces[found.bracket].text == "[")
    if is_declared and not (is_plainly_meant and not vocabulary.is_function(word)):
        return 0
    if found.has_script or (found.kind == "P" and not is_random):
        if word in ("P", "E") and not events.is_event(pieces, found):
            return 0
        shown = events.plain_text(name)
        raise pieces.error(f"{shown} is not declared, and has no formula", at)
    lexer.emit("FUNCTION", found.kind, at, end)
    _operands(lexer, found)
    return found.stop


def _looks_like_an_operator(lexer: "Lexer", found: Application) -> bool:
    """An italic E or P can also be a number or a function, as in E(t) and P(1 - P/K)."""
    pieces = lexer.pieces
    if found.word not in ("E", "P", r"\mathbf{E}", r"\mathbf{P}") or pieces[found.start].upright:
        return True
    if events.is_event(pieces, found) or found.kind == "P":
        return events.is_event(pieces, found)
    inside = pieces.joined(found.bracket + 1, found.stop - 1)
    if _stands_bare(lexer, found.start) or re.fullmatch(
        r"(t|\\tau|[\d.]+|\\infty)([-+].*)?", inside
    ):
        return False
    is_round = pieces[found.bracket].text == "("
    return not is_round or (found.word == "E" and not found.has_script and "," not in inside)


def _has_random_names(lexer: "Lexer", found: Application) -> bool:
    vocabulary = lexer.vocabulary
    meanings = vocabulary.scope.names
    random = {m.symbol for m in vocabulary.scope.variables.values() if m.random}
    for at in range(found.bracket + 1, found.stop - 1) if random else ():
        with suppress(InputError):
            for word in vocabulary.candidates(at, found.stop - 1):
                meaning = meanings.get(word.name)
                if isinstance(meaning, Quantity) and meaning.value.free_symbols & random:
                    return True
                if any(stem(word.name) == stem(symbol.name) for symbol in random):
                    return True
    return False


def _operands(lexer: "Lexer", found: Application) -> None:
    """The bracket as one group, in which a constant marks the bar."""
    pieces, start, stop = lexer.pieces, found.bracket + 1, found.stop - 1
    bar = events.bar_in(pieces, start, stop)
    lexer.emit("OPEN", pieces[found.bracket].text, found.bracket, start)
    lexer.stretch(start, bar or stop, "bracket")
    if bar:
        lexer.emit("COMMA", ",", bar, bar)
        lexer.emit("CONSTANT", operators.GIVEN, bar, bar + 1)
        lexer.emit("COMMA", ",", bar + 1, bar + 1)
        lexer.stretch(bar + 1, stop, "bracket")
    lexer.emit("CLOSE", pieces[stop].text, stop, stop + 1)


def _glued(lexer: "Lexer", word: str, at: int, end: int, frame: "Frame") -> int:
    """Factors and an operator with no space between them, as in pE[X]."""
    found = _GLUED.fullmatch(word)
    vocabulary = lexer.vocabulary
    if not found or vocabulary.lenient or _is_declared(lexer, word, at) or lexer.pieces[at].upright:
        return 0
    operator = at + len(found[1])
    if word in vocabulary.bases or not events.application_at(lexer.pieces, operator, frame.stop):
        return 0
    if found[2] in vocabulary.names:
        return 0
    lexer.stretch(at, operator)
    return operator


def _applied(lexer: "Lexer", name: str, at: int, end: int) -> int:
    lexer.emit("FUNCTION", name, at, end)
    lexer.group(end + 1, lexer.pieces[end].partner, "list")
    return lexer.pieces.after(end)


def _order(lexer: "Lexer", word: str, at: int, end: int, frame: "Frame") -> int:
    pieces = lexer.pieces
    if word not in _ORDERS or lexer.bracket_at(end, frame.stop) != end:
        return 0
    if word in lexer.vocabulary.names:
        return 0
    if lexer.vocabulary.lenient and len(word) == 1:
        inside = pieces.joined(end + 1, pieces[end].partner)
        is_added = pieces[at - 1].text == "+" and pieces[pieces.after(end)].text in (
            "",
            ".",
            ",",
            "}",
            ")",
        )
        if _stands_bare(lexer, at) or not (
            is_added or (word == "O" and re.search(r"[/^]|frac", inside))
        ):
            return 0
    return _applied(lexer, _ORDERS[word], at, end)


def _optimum(lexer: "Lexer", word: str, at: int, end: int, frame: "Frame") -> int:
    """\\max_u, \\arg\\max_{0 < u < 1} and the like. They act on what follows them."""
    pieces = lexer.pieces
    if word in ("arg", r"\arg"):
        following, end = events.leading_word(pieces, end, frame.stop)
        word += following
    found = _OPTIMUM.fullmatch(word.replace(" ", ""))
    if not found or pieces[end].text != "_" or word in lexer.vocabulary.bases:
        return 0
    first, last, after = pieces.argument(end + 1)
    lexer.emit("OPTIMUM", (found[1] or "") + found[2], at, end)
    lexer.group(first, last)
    return after


def _named(lexer: "Lexer", word: str, at: int, end: int, frame: "Frame") -> int:
    """A word of the table in operators.py, which may have underscores in it."""
    pieces, vocabulary = lexer.pieces, lexer.vocabulary
    while pieces[at].is_letter and pieces[end].text == "_" and pieces[end + 1].is_letter:
        end = pieces.run_end(end + 1, frame.stop)
        word = pieces.joined(at, end)
    if end >= frame.stop or pieces[end].text != "(":
        return 0
    if word == r"\rho" and word not in vocabulary.names:
        is_matrix = _MATRICES.fullmatch(pieces.joined(end + 1, pieces[end].partner))
        is_meant = is_matrix or (not vocabulary.lenient and _has_matrices(lexer))
        word = "spectral_radius" if is_meant else word
    if word not in operators.WORDS or _is_declared(lexer, word, at):
        return 0
    if any(known.stop >= end for known in vocabulary.candidates(at, frame.stop)):
        return 0
    return _applied(lexer, word, at, end)


def _has_matrices(lexer: "Lexer") -> bool:
    quantities = (m for m in lexer.vocabulary.scope.names.values() if isinstance(m, Quantity))
    is_written = re.search(r"\[\s*\[|matrix\}|\{array\}", lexer.pieces.text)
    return bool(is_written) or any(quantity.value.is_Matrix for quantity in quantities)


def _constant(lexer: "Lexer", word: str, at: int, end: int) -> int:
    """Dots, the identity beside a matrix, and the imaginary unit beside eigenvalues."""
    pieces, vocabulary = lexer.pieces, lexer.vocabulary
    if word == r"\dots":
        return lexer.emit("CONSTANT", word, at, end)
    if vocabulary.lenient or pieces[end].text in ("_", "'") or word in vocabulary.bound:
        return 0
    if word in ("I", r"\mathbf{I}", r"\mathbb{I}") and "I" not in vocabulary.bases:
        return lexer.emit("CONSTANT", "I", at, end) if _has_matrices(lexer) else 0
    is_index = isinstance(vocabulary.scope.names.get("i"), Variable | Quantity)
    if word == "i" and "eigenv" in pieces.text and (pieces[at].upright or not is_index):
        return lexer.emit("CONSTANT", "i", at, end)
    return 0


def transposition(lexer: "Lexer", at: int) -> int:
    """Emit the ^T or ^\\top that stands here and return the index after it, or return 0."""
    pieces, vocabulary = lexer.pieces, lexer.vocabulary
    first, after = at + 1 + (pieces[at + 1].text == "{"), pieces.after(at + 1)
    if pieces[at + 1].text == "{" and after != at + 4:
        return 0
    is_free = not vocabulary.lenient and not any(base[0] == "T" for base in vocabulary.bases)
    is_letter = pieces[first].text == "T" and (pieces[first].upright or is_free)
    if not (is_letter or pieces[first].text in (r"\top", r"\intercal")):
        return 0
    lexer.emit("CARET", "^", at, at + 1)
    return lexer.emit("CONSTANT", r"\top", at + 1, after)
