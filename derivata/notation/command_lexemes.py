"""The lexemes of commands with arguments: fractions, roots, functions, matrices and cases."""

from itertools import pairwise
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from derivata.notation.lexer import Frame, Lexer

_STACKED = {r"\frac": "FRACTION", r"\binom": "BINOMIAL"}
_INFIX = {r"\over": "FRACTION", r"\choose": "BINOMIAL"}
_TABLES = ("matrix", "pmatrix", "bmatrix", "Bmatrix", "vmatrix", "smallmatrix", "array")
_CASES = ("cases", "dcases")
_SEVERAL_ARGUMENTS = (
    *("Min", "Max", "binomial", "polygamma", "atan2", "round", "piecewise"),
    *("diff", "sum", "product", "integrate", "limit"),
)


def lex(lexer: "Lexer", at: int, frame: "Frame") -> int:
    """The index after the command that stands here, or 0 if none does."""
    pieces = lexer.pieces
    text = pieces[at].text
    if text in _STACKED:
        lexer.emit(_STACKED[text], None, at, at + 1)
        return argument(lexer, argument(lexer, at + 1, last=False))
    if text in (r"\sqrt", "√"):
        return _root(lexer, at, frame)
    if text in (r"\underbrace", r"\overbrace"):
        first, last, after = pieces.argument(at + 1)
        lexer.group(first, last)
        is_labelled = pieces[after].text == ("_" if text == r"\underbrace" else "^")
        return pieces.argument(after + 1)[2] if is_labelled else after
    if text == r"\begin":
        return _table(lexer, at)
    return 0


def argument(lexer: "Lexer", at: int, *, last: bool = True) -> int:
    """What TeX takes as an argument: a group, or else a single letter, digit or command."""
    pieces = lexer.pieces
    first, stop, after = pieces.argument(at)
    if first == at and last:
        end = pieces.run_end(at, len(pieces))
        if pieces.joined(at, end) in ("oo", "pi"):
            stop = after = end
        elif pieces[at].is_digit and pieces[after].text in "0123456789." and not pieces[after].gap:
            text = pieces.source(at, after + 1)
            if pieces[after].is_digit or pieces[after + 1].is_digit:
                cause = f"TeX takes only the first digit of {text}: write {{{text}}} or add a space"
                raise pieces.error(cause, at)
    lexer.group(first, stop)
    return after


def infix_fraction(lexer: "Lexer", start: int, stop: int) -> bool:
    pieces = lexer.pieces
    bars = pieces.find(tuple(_INFIX), start, stop)
    if len(bars) > 1:
        raise pieces.error("two of these in one group can be read in two ways", bars[1])
    for bar in bars:
        lexer.emit(_INFIX[pieces[bar].text], None, start, start)
        lexer.group(start, bar)
        lexer.group(bar + 1, stop)
    return bool(bars)


def _root(lexer: "Lexer", at: int, frame: "Frame") -> int:
    pieces, after = lexer.pieces, at + 1
    is_tex = pieces[at].text != "√"
    has_index = is_tex and pieces[after].text == "["
    is_one_digit = pieces[after].is_digit and pieces[after + 1].text not in "0123456789."
    if not (has_index or pieces[after].text == "{" or (is_tex and is_one_digit)):
        return function(lexer, "sqrt", at, after, frame)
    lexer.emit("ROOT", None, at, after)
    if has_index:
        lexer.group(after + 1, pieces[after].partner)
        after = pieces.after(after)
    after = argument(lexer, after)
    return lexer.emit("END", None, after, after)


def function(lexer: "Lexer", name: str, start: int, at: int, frame: "Frame") -> int:
    """A built-in function with its scripts, and its arguments if they are in brackets."""
    pieces = lexer.pieces
    head = len(lexer.lexemes)
    lexer.emit("FUNCTION", name, start, at)
    scripts: dict[str, int] = {}
    while at < frame.stop and pieces[at].text in {"_", "^"} - set(scripts):
        scripts[pieces[at].text] = at
        at = _script(lexer, at)[2]
        while pieces[at - 1].is_digit and pieces[at].is_digit and not pieces[at].gap:
            if pieces[pieces.run_end(at, frame.stop)].text != "(":
                raise pieces.error("it is not clear where this script ends: add braces", at)
            at += 1
    if "_" in scripts and name != "log":
        cause = f"{pieces.source(start, scripts['_'])} over a set cannot be checked"
        raise pieces.error(cause if name in ("Min", "Max") else "only log takes a base", start)
    for sign, type in (("_", "BASE"), ("^", "RAISED")):
        if sign in scripts:
            first, last, _ = _script(lexer, scripts[sign])
            while pieces[last - 1].is_digit and pieces[last].is_digit and last < at:
                last += 1
            lexer.emit(type, None, scripts[sign], scripts[sign] + 1)
            lexer.group(first, last)
    bracket = lexer.bracket_at(at, frame.stop)
    if (
        bracket is None
        and pieces[at].text == "{"
        and pieces[pieces.after(at)].text not in ("_", "'")
    ):
        bracket = at
    if bracket is None:
        return lexer.emit("LOOSE", None, at, at)
    stop = pieces[bracket].partner
    context = "list" if name in _SEVERAL_ARGUMENTS else "bracket"
    spaced = [pieces[comma + 1].gap for comma in pieces.find((",",), bracket + 1, stop)]
    if name in ("Min", "Max") and any(spaced):
        context = "bracket"  # In max(0,5, x) the first comma is not like the second.
    if name == "limit":
        stop, side = approach(lexer, stop)
        lexer.lexemes[head].value += side
    lexer.group(bracket + 1, stop, context)
    return pieces.after(at)


def _script(lexer: "Lexer", sign: int) -> tuple[int, int, int]:
    """Start and stop of a function's script, and the index after it. sin^(2)(u) is plain text's."""
    pieces = lexer.pieces
    closing = pieces[sign + 1].partner
    if pieces[sign + 1].text == "(" and pieces[closing + 1].text == "(":
        return sign + 2, closing, closing + 1
    return pieces.argument(sign + 1)


def approach(lexer: "Lexer", stop: int) -> tuple[int, str]:
    """Where the target of a limit ends, and the side from which it is approached, as in 0^+."""
    for side in "+-":
        for length, ending in ((2, f"^{side}"), (4, f"^{{{side}}}"), (1, side)):
            if lexer.pieces.joined(stop - length, stop) == ending:
                return stop - length, side
    return stop, ""


def _table(lexer: "Lexer", at: int) -> int:
    """Each row is a group, and its cells are groups in that."""
    pieces = lexer.pieces
    environment, stop = pieces[at].environment, pieces[at].partner
    if environment not in _TABLES + _CASES:
        raise pieces.error(f"the environment {environment} is not understood", at)
    lexer.emit("TABLE", "cases" if environment in _CASES else environment, at, at + 1)
    for before, after in pairwise([at, *pieces.find(("\\\\",), at + 1, stop), stop]):
        if before + 1 == after == stop:
            continue
        edges = [before, *pieces.find(("&",), before + 1, after), after]
        cells = [(left + 1, right) for left, right in pairwise(edges)]
        if environment in _CASES:
            cells = _case(lexer, before + 1, cells)
        lexer.emit("OPEN", "{", before + 1, before + 1)
        for number, (first, last) in enumerate(cells):
            if number:
                lexer.emit("COMMA", "&", first, first)
            lexer.group(first, last)
        lexer.emit("CLOSE", "}", after, after)
    return lexer.emit("END", None, stop, stop + 1)


def _case(lexer: "Lexer", start: int, cells: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The value and the condition of one case, without the words and stops around them."""
    pieces = lexer.pieces
    stop = cells[-1][1]
    words = [
        index
        for index in pieces.find(("if", "for", "when", "otherwise", "else"), start, stop)
        if pieces[index].upright
    ]
    if len(cells) == 1 and words:
        cells = [(start, words[0]), (words[0], stop)]
    trimmed: list[tuple[int, int]] = []
    for first, last in cells:
        end = max(first + 1, pieces.run_end(first, last))
        if trimmed and pieces.joined(first, end) in ("if", "for", "when"):
            first = end
        if first < (last := lexer.before_punctuation(first, last)):
            trimmed.append((first, last))
    if len(trimmed) != 2:
        raise pieces.error("each case needs a value, then & and a condition", start)
    return trimmed
