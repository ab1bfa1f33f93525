"""The lexemes of derivatives, integrals, sums and limits."""

from typing import TYPE_CHECKING

from derivata.notation import limits
from derivata.notation.command_lexemes import approach, argument
from derivata.notation.names import greek, leading_name, name_between, plain_spelling, rate_name
from derivata.notation.range_lexemes import BIG, indices_of, ranged
from derivata.notation.scanner import Pieces
from derivata.notation.spelling import FUNCTIONS
from derivata.notation.vocabulary import Word

if TYPE_CHECKING:
    from derivata.notation.lexer import Frame, Lexer

Variables = tuple[tuple[str, int], ...]  # Names, each with the order of the derivative by it.
_LOGARITHMS = (r"\ln", r"\log")
_ENDS_TERM = ("+", "-", "=", "!=", "<", "<=", ">", ">=", ",", ".", "")


def bound_names(pieces: Pieces) -> set[str]:
    """The names that this text may bind. Whether one is in force is settled when it is used."""
    found = set()
    binds_by_comma = any(word in pieces.text for word in ("sum", "prod", "integrate", "limit"))
    integrates = False
    for at, piece in enumerate(pieces.items):
        name = None
        # The variable of an indefinite integral is free.
        integrates |= piece.text == r"\int" and pieces[at + 1].text in ("_", "^")
        if piece.text in BIG:
            found.update(indices_of(pieces, at))
        elif piece.text in (r"\lim", "|") and pieces[at + 1].text in ("_", "^"):
            script = at + 1 if pieces[at + 1].text == "_" else pieces.after(at + 2)
            name = leading_name(pieces, script + 2, pieces[script + 1].partner)[0]
        elif piece.text == "," and binds_by_comma:
            name, after = leading_name(pieces, at + 1, len(pieces))
            is_indefinite = pieces[after].text == ")" and "integrate" in pieces.text
            is_bound = pieces[after].text in (",", ")") and not is_indefinite and _binds(pieces, at)
            name = name if is_bound else None
        elif integrates and (differential := _differential(pieces, at, len(pieces))):
            found.add(differential[0])
        if name:
            found.add(str(name))
    return found


def _binds(pieces: Pieces, comma: int) -> bool:
    """Whether this is the first comma in sum(...) or the like."""
    at = comma - 1
    while at >= 0 and pieces[at].partner < at and pieces[at].text != ",":
        at = (pieces[at].partner if pieces[at].partner >= 0 else at) - 1
    before = pieces.joined(max(0, at - 9), max(0, at))
    return pieces[at].text == "(" and before.endswith(
        ("sum", "prod", "product", "integrate", "limit")
    )


def lex(lexer: "Lexer", at: int, frame: "Frame") -> int:
    """The index after the construct that stands here, or 0 if none does."""
    pieces = lexer.pieces
    text = pieces[at].text
    if text == r"\frac" and pieces[at + 1].text == "{":
        top, bottom = pieces.argument(at + 1), pieces.argument(pieces.after(at + 1))
        return _leibniz(lexer, at, top[:2], bottom[:2], frame) or _over(lexer, at, frame)
    if text == r"\partial" and pieces[at + 1].text == "_":
        first, last, after = pieces.argument(at + 2)
        words = lexer.vocabulary.words(first, last)
        if words[-1].stop != last:
            raise pieces.error("this subscript must name the variable", first)
        after, order = _order(pieces, after, frame.stop) if len(words) == 1 else (after, 1)
        variables = tuple((word.name, order or 1) for word in words)
        return lexer.emit("DERIVATIVE", (text, variables), at, after)
    if text in ("d", r"\partial") or (text[0] == "d" and pieces[at].upright):
        return _slashed(lexer, at, frame) or _close_integral(lexer, at, frame)
    if text in BIG or text == r"\int":
        return ranged(lexer, at, frame)
    if text == r"\lim":
        return _limit(lexer, at)
    return 0


def _slashed(lexer: "Lexer", at: int, frame: "Frame") -> int:
    """dN/dt, d/dx and the like."""
    pieces = lexer.pieces
    word = pieces.joined(at, pieces.run_end(at, frame.stop))
    if len(word) > 1 and (word in FUNCTIONS or greek(word) in lexer.vocabulary.bases):
        return 0
    slash = at + 1
    while slash < frame.stop and pieces[slash].text not in (*_ENDS_TERM, "/", r"\cdot"):
        if pieces[slash].text == "*" and pieces[slash - 1].text != "^":
            return 0
        slash = pieces.after(slash)
    if (
        slash >= frame.stop
        or pieces[slash].text != "/"
        or pieces[slash + 1].text != pieces[at].text
    ):
        return 0
    is_declared = pieces[at].is_letter and "d" in lexer.vocabulary.names
    if is_declared and (pieces[at + 1].gap or pieces[slash + 2].gap):
        return 0
    return _leibniz(lexer, at, (at, slash), (slash + 1, frame.stop), frame)


def _leibniz(
    lexer: "Lexer", at: int, top: tuple[int, int], bottom: tuple[int, int], frame: "Frame"
) -> int:
    pieces, vocabulary = lexer.pieces, lexer.vocabulary
    sign, is_fraction = pieces[top[0]].text, top[0] > at
    if sign not in ("d", r"\partial") or pieces[bottom[0]].text != sign:
        return 0
    if pieces[bottom[0] + 1].text == "_" and sign != "d":
        return 0  # A quotient of two derivatives, each with its variable as a subscript.
    word = pieces.joined(bottom[0], pieces.run_end(*bottom))
    if len(word) > 1 and greek(word) in vocabulary.bases:
        return 0
    if pieces[bottom[0] + 1].text in _LOGARITHMS:
        return _by_logarithm(lexer, at, top, bottom)
    by, end = leading_name(pieces, bottom[0] + 1, bottom[1])
    rate = rate_name(str(name_between(pieces, top[0] + 1, top[1])), str(by), sign)
    if rate in vocabulary.names and (end == bottom[1] or not is_fraction):
        vocabulary.seen.append(Word(rate, at, end + is_fraction))
        return lexer.emit("NAME", vocabulary.seen[-1], at, end + is_fraction)
    start, order = _order(pieces, top[0] + 1, top[1])
    words, variables, end = _variables(lexer, sign, *bottom, order)
    if not variables or (is_fraction and end != bottom[1]):
        is_derivative = sign != "d" or "d" not in vocabulary.names or start == top[1]
        if by and (is_derivative or str(by) == "t") and not vocabulary.lenient:
            _refuse_undeclared(lexer, str(by), bottom[0] + 1, bottom[1])
        if sign != "d":
            vocabulary.words(bottom[0] + 1, bottom[1])
            raise pieces.error("this derivative is not understood", at)
        return 0
    after = end + is_fraction
    if sum(times for _, times in variables) != order:
        raise pieces.error("the orders above and below in this derivative differ", at)
    vocabulary.seen += words
    rates = _rates_named(lexer, sign, variables, (start, top[1]), after, frame)
    if vocabulary.lenient:
        vocabulary.seen += [Word(rate, at, after, "unknown") for rate in rates]
    if order == 2 and start < top[1] and rates and rates[-1] in vocabulary.names:
        return lexer.emit("NAME", Word(rates[-1], at, after), at, after)
    if pieces[top[0]].is_letter and "d" in vocabulary.names:
        text = pieces.source(at, after)
        pieces.remarks.append(f"{text} is read as a derivative, though d is declared")
    if start == top[1]:
        return lexer.emit("DERIVATIVE", (sign, variables), at, after)
    function = vocabulary.first_word(start, top[1])
    is_bare = function and function.stop == top[1] and vocabulary.is_function(function.name)
    if function and is_bare and after < frame.stop and pieces[after].text == "(":
        text = pieces.source(at, pieces.after(after))
        pieces.remarks.append(f"{text} is read as the derivative at that point, not as a product")
        vocabulary.seen.append(function)
        lexer.emit("CALLEE", (function, variables), at, after)
        lexer.group(after + 1, pieces[after].partner, "list")
        return pieces.after(after)
    lexer.emit("LEIBNIZ", (sign, variables, pieces[after - 1].end), at, start)
    lexer.group(start, top[1])
    return after


def _refuse_undeclared(lexer: "Lexer", by: str, start: int, stop: int) -> None:
    """Few think of t as a name to declare, and the nearest known name is of no help to them."""
    if not lexer.vocabulary.candidates(start, stop):
        shown = plain_spelling(by)
        cause = f"this is a derivative by {shown}, and {shown} is not declared"
        raise lexer.pieces.error(f"{cause}: in a sheet, add `let {shown} real`", start)


def _by_logarithm(lexer: "Lexer", at: int, top: tuple[int, int], bottom: tuple[int, int]) -> int:
    """The derivative by ln a, as in an elasticity, is a times the derivative by a."""
    pieces, first = lexer.pieces, bottom[0] + 2
    bracketed = pieces[first].text in ("(", "{") and pieces.after(first) == bottom[1]
    first, last = first + bracketed, bottom[1] - bracketed
    word = lexer.vocabulary.first_word(first, last) if first < last else None
    is_first_order = top[0] + 1 < top[1] and pieces[top[0] + 1].text != "^"
    if not (top[0] > at and is_first_order and word and word.stop == last and not word.exponent):
        form = r"\frac{d \ln y}{d \ln x}"
        raise pieces.error(f"a derivative by a logarithm must have the form {form}", at)
    after = bottom[1] + 1
    lexer.vocabulary.seen.append(word)
    lexer.emit("OPEN", "{", at, at)
    lexer.emit("NAME", word, at, at)
    lexer.emit("TIMES", "*", at, at)
    derivative = pieces[top[0]].text, ((word.name, 1),), pieces[after - 1].end
    lexer.emit("LEIBNIZ", derivative, at, top[0] + 1)
    lexer.group(top[0] + 1, top[1])
    lexer.emit("CLOSE", "}", after, after)
    lexer.lexemes[-1].start = lexer.lexemes[-1].end = pieces[after - 1].end
    return after


def _rates_named(
    lexer: "Lexer",
    sign: str,
    variables: Variables,
    top: tuple[int, int],
    after: int,
    frame: "Frame",
) -> list[str]:
    """The names that a first or second derivative of one name would have, in that order."""
    pieces = lexer.pieces
    of = name_between(pieces, *top)
    if top[0] == top[1]:
        of, end = leading_name(pieces, after, frame.stop)
        of = of if end == frame.stop or pieces[end].text in _ENDS_TERM else None
    (by, order), *others = variables
    if of is None or others or order > 2 or (len(of.base) > 1 and of.base[0] != "\\"):
        return []
    first = rate_name(str(of), by, sign)
    return [first, rate_name(first, by, sign)][:order]


def _order(pieces: Pieces, at: int, stop: int) -> tuple[int, int]:
    """The index after a power such as that of d^2, and its value."""
    if at >= stop or pieces[at].text != "^":
        return at, 1
    first, last, after = pieces.argument(at + 1)
    digits = pieces.joined(first, last)
    if not digits.isdigit():
        return at, 0
    if len(digits) > 3 or int(digits) > limits.DERIVATIVE_ORDER:
        raise pieces.error(f"a derivative's order may be {limits.DERIVATIVE_ORDER} at most", first)
    return after, int(digits)


def _variables(
    lexer: "Lexer", sign: str, at: int, stop: int, order: int
) -> tuple[list[Word], Variables, int]:
    pieces = lexer.pieces
    words: list[Word] = []
    variables: list[tuple[str, int]] = []
    while at < stop and pieces[at].text == sign and sum(n for _, n in variables) < order:
        first = at + 1 + (pieces[at + 1].text == "(")
        word = lexer.vocabulary.first_word(first, stop) if first < stop else None
        if word is None or word.kind == "constant":
            break
        after = word.stop + (first > at + 1)
        if first > at + 1 and pieces[at + 1].partner != word.stop:
            break
        at, times = _order(pieces, after, stop)
        if word.exponent:
            digits = pieces.joined(*word.exponent)
            times = int(digits) if digits.isdigit() and len(digits) < 3 else 0
        words.append(word)
        variables.append((word.name, times))
    return words, tuple(variables), at


def _differential(pieces: Pieces, at: int, stop: int) -> tuple[str, int] | None:
    """The variable of a dx that stands here, and the index after it."""
    piece = pieces[at]
    if piece.upright and len(piece.text) == 2 and piece.text[0] == "d":
        return piece.text[1], at + 1
    if piece.text != "d":
        return None
    end = pieces.run_end(at + 1, stop)
    is_pair = end > at + 3 and pieces[at + 2].text == "d"  # dxdy
    name, after = leading_name(pieces, at + 1, at + 2 if is_pair else stop)
    return (str(name), after) if name and (len(name.base) == 1 or "\\" in name.base) else None


def _close_integral(lexer: "Lexer", at: int, frame: "Frame") -> int:
    pieces = lexer.pieces
    found = _differential(pieces, at, frame.stop) if frame.opened[-1:] == [r"\int"] else None
    if not found or greek(pieces.joined(at, pieces.run_end(at, frame.stop)))[:1] == "\\":
        return 0
    name, after = found
    ends_term = after == frame.stop or pieces[after].text in _ENDS_TERM
    if pieces[at].is_letter and "d" in lexer.vocabulary.scope.names and not ends_term:
        later = [
            i
            for i in pieces.find(("d",), after, frame.stop)
            if _differential(pieces, i, frame.stop)
        ]
        integrals = pieces.find((r"\int",), after, frame.stop)
        if len(later) >= len(frame.opened) + len(integrals):
            return 0
    if pieces[at - 1].text == "/":
        return 0
    frame.opened.pop()
    return lexer.emit("DIFFERENTIAL", name, at, after)


def _over(lexer: "Lexer", at: int, frame: "Frame") -> int:
    """A differential at the end of a numerator, as in \\int \\frac{dx}{x}."""
    if frame.opened[-1:] != [r"\int"]:
        return 0
    pieces = lexer.pieces
    first, last, bottom = pieces.argument(at + 1)
    if pieces.find((r"\int",), first, last):
        return 0
    for mark in pieces.find(("d",), first, last):
        found = _differential(pieces, mark, last)
        is_factor = pieces[mark].is_letter and "d" in lexer.vocabulary.scope.names
        if (
            found
            and found[1] == last
            and not (is_factor and pieces.find(("d",), bottom, frame.stop))
        ):
            lexer.emit("FRACTION", None, at, at + 1)
            if mark > first:
                lexer.group(first, mark)
            else:
                for type, value in (("OPEN", "{"), ("NUMBER", ("1", 0)), ("CLOSE", "}")):
                    lexer.emit(type, value, mark, mark)
            after = argument(lexer, bottom)
            frame.opened.pop()
            return lexer.emit("DIFFERENTIAL", found[0], after, after)
    return 0


def _limit(lexer: "Lexer", at: int) -> int:
    pieces = lexer.pieces
    last = pieces[at + 2].partner
    name, arrow = leading_name(pieces, at + 3, last)
    sides = {r"\to": "", r"\downarrow": "+", r"\searrow": "+", r"\uparrow": "-", r"\nearrow": "-"}
    if pieces.joined(at + 1, at + 3) != "_{" or not name or pieces[arrow].text not in sides:
        raise pieces.error(r"a limit must have the form \lim_{x \to a}", at)
    stop, side = approach(lexer, last)
    lexer.emit("LIMIT", (str(name), side or sides[pieces[arrow].text]), at, at + 1)
    lexer.group(arrow + 1, stop)
    return last + 1
