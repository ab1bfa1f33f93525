"""Pieces -> the lexemes that the grammar takes."""

from dataclasses import dataclass, field
from typing import Any

from derivata.model.scope import Scope
from derivata.notation import calculus_lexemes as calculus
from derivata.notation import command_lexemes as commands
from derivata.notation import number_lexemes as numbers
from derivata.notation import operator_lexemes as operators
from derivata.notation.names import is_label, leading_name, name_between, script_bounds
from derivata.notation.scanner import CLOSERS, Pieces
from derivata.notation.spelling import (
    ACCENTS,
    FONTS,
    FUNCTION_COMMANDS,
    FUNCTIONS,
    GREEK,
    LATEX_FUNCTIONS,
)
from derivata.notation.vocabulary import Vocabulary, Word

_SIGNS = {
    **dict.fromkeys(("=", "!=", "<", "<=", ">", ">=", r"\approx"), "RELATION"),
    **dict.fromkeys(("+", "-"), "SIGN"),
    **dict.fromkeys(("*", r"\cdot"), "TIMES"),
    **dict.fromkeys((r"\implies", r"\impliedby"), "IMPLIES"),
    "/": "DIVIDE",
    "^": "CARET",
    "!": "BANG",
    r"\land": "AND",
    r"\lor": "OR",
    r"\neg": "NOT",
    r"\iff": "IFF",
    r"\in": "IN",
    r"\infty": "CONSTANT",
}
_KEYWORDS = {word: word.upper() for word in ("and", "or", "not", "implies", "iff", "in")}
_CONSTANTS = {
    **dict.fromkeys(("oo", "inf", "infinity"), r"\infty"),
    **dict.fromkeys(("true", "True", "otherwise", "else"), "true"),
    **dict.fromkeys(("false", "False"), "false"),
}
_ENDS_OPERAND = ("NUMBER", "NAME", "CONSTANT", "CLOSE", "BANG", "END", "DIFFERENTIAL")
_UNSUPPORTED = {
    r"\pm": "± stands for two formulas: write each",
    r"\mp": "∓ stands for two formulas: write each",
    "_": "this subscript stands on no name",
    "'": "a prime can stand only on a name",
    r"\Sexpr": "this value is computed by code in the manuscript, which is never run",
    **dict.fromkeys((r"\vdots", r"\ddots"), "a matrix of unsaid size cannot be checked"),
    "%": "% is not understood: write a fraction or a decimal",
    "&": "& can stand only in a matrix, in cases, or beside a relation",
    **dict.fromkeys(
        (r"\sim", r"\simeq", r"\cong", r"\propto", r"\ll", r"\gg"),
        "only exact relations can be checked, and this is an approximate one",
    ),
}


@dataclass(slots=True)
class Lexeme:
    """`start` and `end` are offsets in the text. They are equal for one that the text implies."""

    type: str
    value: Any
    start: int
    end: int
    gap: int


@dataclass(slots=True)
class Frame:
    """The inside of one bracket. `context` is "list" where a comma parts values."""

    stop: int
    context: str
    opened: list[str] = field(default_factory=list)  # Bars and integrals that are not yet closed.


class Lexer:
    def __init__(self, pieces: Pieces, scope: Scope, *, lenient: bool = False) -> None:
        self.pieces = pieces
        self.vocabulary = Vocabulary(pieces, scope, calculus.bound_names(pieces), lenient)
        self.lexemes: list[Lexeme] = []

    def run(self) -> list[Lexeme]:
        pieces = self.pieces
        start, stop = 0, len(pieces)
        if (pieces[0].text, pieces[stop - 1].text) in ((r"\[", r"\]"), (r"\(", r"\)")):
            start, stop = 1, stop - 1
        self.stretch(start, self.before_punctuation(start, stop))
        return self.lexemes

    def before_punctuation(self, start: int, stop: int) -> int:
        return stop - (stop > start and self.pieces[stop - 1].text in (".", ",", ";"))

    def emit(self, type: str, value: Any, start: int, stop: int) -> int:
        first = self.pieces[start]
        end = self.pieces[stop - 1].end if stop > start else first.start
        self.lexemes.append(Lexeme(type, value, first.start, end, first.gap))
        return stop

    def group(self, start: int, stop: int, context: str = "", brackets: str = "{") -> None:
        """These pieces as one group, in the brackets around them if they have any."""
        pieces = self.pieces
        written = pieces[start - 1].partner == stop and pieces[start - 1].text != r"\begin"
        if start >= stop:
            raise pieces.error("something is missing here", start)
        self.emit("OPEN", pieces[start - 1].text if written else brackets, start - written, start)
        self.stretch(start, stop, context)
        self.emit("CLOSE", pieces[stop].text if written else "}", stop, stop + written)
        if not written:
            self.lexemes[-1].start = self.lexemes[-1].end = pieces[stop - 1].end

    def stretch(self, start: int, stop: int, context: str = "") -> None:
        if commands.infix_fraction(self, start, stop):
            return
        frame = Frame(stop, context)
        while start < stop:
            start = self._next(start, frame)
        if frame.opened:
            lack = (
                "a bar | is never closed"
                if frame.opened[-1] == "|"
                else "dx or the like is missing"
            )
            raise self.pieces.error(lack, stop)

    def follows_operand(self) -> bool:
        return bool(self.lexemes) and self.lexemes[-1].type in _ENDS_OPERAND

    def bracket_at(self, index: int, stop: int) -> int | None:
        """Where the bracket opens that holds the arguments of a function, if one stands here."""
        pieces = self.pieces
        if pieces[index].text == "{" and pieces[index + 1].partner == pieces[index].partner - 1:
            index += 1
        return index if index < stop and pieces[index].text in ("(", "[", r"\{") else None

    def _next(self, at: int, frame: Frame) -> int:
        pieces = self.pieces
        piece = pieces[at]
        text = piece.text
        if text == "*" and pieces[at + 1].text == "*" and not pieces[at + 1].gap:
            return self.emit("CARET", "**", at, at + 2)
        if text == "^" and (after := operators.transposition(self, at)):
            return after
        if text in _SIGNS:
            if (
                text == "!="
                and not piece.gap
                and pieces[at + 1].text != "0"
                and "!" in pieces.source(at, at + 1)
            ):
                pieces.remarks.append("!= is read as 'is not equal to', not as a factorial and =")
            return self.emit(_SIGNS[text], text, at, at + 1)
        if piece.is_digit or (text == "." and pieces[at + 1].is_digit):
            return numbers.number(self, at, frame)
        if text in (",", ";", r"\mid"):
            return self._comma(at, frame)
        if text == "|":
            return self._bar(at, frame)
        if text in ("&", "\\\\"):
            return self._layout(at, frame)
        for construct in (operators.lex, calculus.lex, commands.lex):
            if after := construct(self, at, frame):
                return after
        if text in CLOSERS and not self._is_braced_name(at, frame.stop):
            return self._bracket(at)
        if piece.is_letter or piece.upright or text in FUNCTION_COMMANDS:
            if after := self._built_in(at, frame):
                return after
        elif text not in GREEK | ACCENTS | FONTS | {"{"}:
            shown = pieces.source(at, at + 1)
            raise pieces.error(_UNSUPPORTED.get(text, f"{shown} is not understood"), at)
        return self._names(at, frame)

    def _is_braced_name(self, at: int, stop: int) -> bool:
        pieces = self.pieces
        after = pieces.after(at)
        if pieces[at].text != "{" or pieces[at - 1].text == "^":
            return False
        if not name_between(pieces, at + 1, after - 1):
            return False
        labelled = pieces[after].text == "^" and is_label(pieces, *script_bounds(pieces, after)[:2])
        return (
            labelled
            or pieces[after].text in ("_", "'")
            or any(
                word.stop > after or self.vocabulary.is_function(word.name)
                for word in self.vocabulary.candidates(at, stop)
            )
        )

    def _bracket(self, at: int) -> int:
        pieces = self.pieces
        is_row = pieces[at].text == "[" and pieces[at - 1].text in ("[", ",")
        listed = is_row or (bool(self.lexemes) and self.lexemes[-1].type == "IN")
        context = "list" if listed else "" if pieces[at].text == "{" else "bracket"
        self.group(at + 1, pieces[at].partner, context)
        return pieces.after(at)

    def _built_in(self, at: int, frame: Frame) -> int:
        """A keyword, a constant or a function, unless the word is declared."""
        pieces = self.pieces
        end = max(at + 1, pieces.run_end(at, frame.stop))
        word = pieces.joined(at, end)
        if word in FUNCTION_COMMANDS:
            return commands.function(self, FUNCTIONS[word[1:]], at, end, frame)
        if word.lower() in _KEYWORDS and word not in self.vocabulary.names:
            is_set = pieces[end].partner > 0 or pieces.joined(end, end + 11) == "eigenvalues"
            is_membership = pieces[at].gap and self.follows_operand() and is_set
            if word.lower() != "in" or is_membership:
                return self.emit(_KEYWORDS[word.lower()], word, at, end)
        if word not in FUNCTIONS and word not in _CONSTANTS:
            return 0
        if any(known.stop >= end for known in self.vocabulary.candidates(at, frame.stop)):
            return 0
        if word in _CONSTANTS:
            return self.emit("CONSTANT", _CONSTANTS[word], at, end)
        # As in sech^2(u). Two letters may be a product: tr^2 (a + b).
        is_raised = pieces[end].text == "^" and len(word) > 2
        after = pieces.after(end + 1) if is_raised else end
        is_applied = self.bracket_at(after, frame.stop) is not None
        is_product = not is_applied and len(word) == 2 and set(word) <= self.vocabulary.names
        if pieces[at].upright or is_applied or ("\\" + word in LATEX_FUNCTIONS and not is_product):
            return commands.function(self, FUNCTIONS[word], at, end, frame)
        return 0

    def _names(self, at: int, frame: Frame) -> int:
        pieces, vocabulary = self.pieces, self.vocabulary
        is_gamma = pieces[at].text == r"\Gamma" and r"\Gamma" not in vocabulary.names
        if is_gamma and self.bracket_at(at + 1, frame.stop):
            return commands.function(self, "gamma", at, at + 1, frame)
        for word in vocabulary.words(at, frame.stop):
            at = self._name(word, frame)
        return at

    def _name(self, word: Word, frame: Frame) -> int:
        pieces = self.pieces
        if word.kind == "constant":
            self.emit("CONSTANT", word.name, word.start, word.stop)
        elif not self.vocabulary.is_function(word.name):
            self.emit("NAME", word, word.start, word.stop)
        else:
            if after := self._power_of_function(word, frame):
                return after
            if (bracket := self.bracket_at(word.stop, frame.stop)) is not None:
                if pieces[bracket].text != "(":
                    called = pieces.source(word.start, pieces.after(word.stop))
                    pieces.remarks.append(f"{called} is read as a function's value, not a product")
                self.emit("CALLEE", (word, ()), word.start, word.stop)
                self.group(bracket + 1, pieces[bracket].partner, "list")
                return pieces.after(word.stop)
            self.emit("NAME", word, word.start, word.stop)
        if word.exponent:
            self.emit("CARET", "^", word.stop, word.stop)
            self.group(*word.exponent)
        return word.stop

    def _power_of_function(self, word: Word, frame: Frame) -> int:
        """H^2(u) is the square of the value. Under any other exponent it is left in doubt."""
        pieces, after, exponent = self.pieces, word.stop, word.exponent
        if pieces[after].text == "^":
            exponent = script_bounds(pieces, after)[:2]
            after = pieces.after(after + 1 + (pieces[after + 1].text == "-"))
        if not exponent or after >= frame.stop or pieces[after].text != "(":
            return 0
        text, end = pieces.source(word.start, after), pieces.after(after)
        if pieces.joined(*exponent) not in ("2", "3", "4") or pieces[end].text == "^":
            other = "the inverse function" if "-" in text else "the function applied repeatedly"
            cause = f"{text}(...) can mean a power of the value or {other}: write f(x)^n or f(f(x))"
            raise pieces.error(cause, word.start)
        pieces.remarks.append(
            f"{pieces.source(word.start, end)} is read as a power of the function's value, "
            "not as the function applied repeatedly"
        )
        self.emit("CALLEE", (word, ()), word.start, word.stop)
        self.group(after + 1, end - 1, "list")
        self.emit("CARET", "^", end, end)
        self.group(*exponent)
        return end

    def _comma(self, at: int, frame: Frame) -> int:
        pieces = self.pieces
        if numbers.is_between_digits(pieces, at) and frame.context != "list":
            raise pieces.error(numbers.decimal_comma(pieces, at), at)
        if frame.context:
            return self.emit("COMMA", pieces[at].text, at, at + 1)
        if pieces[at].text == r"\mid":
            raise pieces.error(r"\mid can only part the arguments of a function", at)
        following = leading_name(pieces, at + 1, frame.stop)[0]
        return at + 1 if str(following) in ("and", "or") else self.emit("AND", ",", at, at + 1)

    def _bar(self, at: int, frame: Frame) -> int:
        """A bar closes an absolute value if it can, and else opens one."""
        pieces = self.pieces
        if self.follows_operand() and frame.opened[-1:] == ["|"]:
            frame.opened.pop()
            return self.emit("CLOSE", "|", at, at + 1)
        if self.follows_operand() and pieces[at + 1].text == "_":
            self.emit("AT", None, at, at + 2)
            first, last, after = pieces.argument(at + 2)
            self.group(first, last, "bracket")
            return after
        is_last = not pieces.find(("|",), at + 1, frame.stop)
        if frame.context and is_last and (self.follows_operand() or pieces[at - 1].text == ","):
            return self.emit("COMMA", "|", at, at + 1) if self.follows_operand() else at + 1
        frame.opened.append("|")
        return self.emit("OPEN", "|", at, at + 1)

    def _layout(self, at: int, frame: Frame) -> int:
        """Alignment marks and line breaks mean nothing, so long as a sign joins the two parts."""
        pieces, after = self.pieces, at
        while after < frame.stop and pieces[after].text in ("&", "\\\\"):
            after += 1
        following = pieces[after].text
        if following == pieces[at - 1].text == "-":
            raise pieces.error(
                "a minus on both sides of a line break can be one sign or two", after
            )
        if self.follows_operand() and after < frame.stop and following not in _SIGNS:
            raise pieces.error("no sign joins these two parts: give one formula at a time", at)
        return after
