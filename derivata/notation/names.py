"""Names: their parts, and their canonical, typeset and plain spellings."""

import keyword
import re
from dataclasses import dataclass, replace
from functools import lru_cache

from derivata.errors import InputError
from derivata.notation import events, limits
from derivata.notation.scanner import Pieces
from derivata.notation.spelling import (
    ACCENTS,
    FONTS,
    GREEK,
    IN_SCRIPTS,
    LABELS,
    LATEX_FUNCTIONS,
    MARKS,
)

_SIGN_WORDS = {"*": "star", "+": "plus", "-": "minus", "'": "prime"}
_RATE = re.compile(r"\\frac\{(d|\\partial) ?(.+)\}\{\1 ?(.+)\}")


@dataclass(frozen=True, slots=True)
class Name:
    base: str
    font: str = ""
    accents: tuple[str, ...] = ()  # The innermost first.
    sub: str = ""
    sup: str = ""
    primes: int = 0

    def __str__(self) -> str:
        text = f"{self.font}{{{self.base}}}" if self.font else self.base
        for accent in self.accents:
            text = f"{accent}{{{text}}}"
        if self.sub:
            text += f"_{{{self.sub}}}"
        if self.sup:
            return text + "^{" + self.sup + r"\prime" * self.primes + "}"
        return text + "'" * self.primes

    def with_suffix(self, word: str) -> "Name":
        """The name that plain text writes as this one, an underscore and the word."""
        if word == "star":
            return replace(self, sup=self.sup + "*")
        if word == "prime":
            return replace(self, primes=self.primes + 1)
        if "\\" + word in ACCENTS:
            return replace(self, accents=(*self.accents, "\\" + word))
        return replace(self, sub=",".join(filter(None, [self.sub, greek(word)])))


def greek(word: str) -> str:
    return "\\" + word if "\\" + word in GREEK else word


def script_text(pieces: Pieces, start: int, stop: int) -> str | None:
    """The canonical text of a script, or None if no name can have it."""
    text, index = "", start
    while index < stop:
        piece = pieces[index]
        part, after = piece.text, index + 1
        if piece.is_letter:
            while after < stop and pieces[after].is_letter and not pieces[after].gap:
                after += 1
            part = greek(pieces.joined(index, after))
        elif piece.upright or part in LATEX_FUNCTIONS or part in (r"\inf", r"\sup"):
            part = greek(part.lstrip("\\"))
        elif part in ("{", "}"):
            part = ""
        elif part in LABELS:
            part = LABELS[part]
        elif part == r"\frac":
            *top, after = pieces.argument(index + 1)
            *bottom, after = pieces.argument(after)
            if top[1] - top[0] != 1 or bottom[1] - bottom[0] != 1 or after > stop:
                return None
            above, below = script_text(pieces, *top), script_text(pieces, *bottom)
            if not (above and below) or pieces[after].text not in ("}", "+", "-", ",", ""):
                return None
            part = f"{above}/{below}"
        elif part in ("_", "^") or part in ACCENTS or part in FONTS:
            first, last, after = pieces.argument(index + 1)
            inner = script_text(pieces, first, last)
            repeated = part in ("_", "^") and (index == start or pieces[after].text == part)
            if not inner or after > stop or repeated:
                return None
            part += f"{{{inner}}}"
        elif not (piece.is_digit or part in IN_SCRIPTS):
            return None
        text += " " * bool(part[:1].isalpha() and re.search(r"\\[A-Za-z]+$", text)) + part
        index = after
    return text or None


def with_superscript(name: Name, text: str) -> Name:
    """Primes are counted, wherever they stand."""
    return replace(name, sup=name.sup + text.replace("'", ""), primes=name.primes + text.count("'"))


def name_between(pieces: Pieces, start: int, stop: int) -> Name | None:
    """The one name that these pieces spell, as in a declaration."""
    name, index = leading_name(pieces, start, stop)
    return name if index == stop else None


def leading_name(pieces: Pieces, start: int, stop: int) -> tuple[Name | None, int]:
    """The longest name that starts here, whatever is declared, and the index after it."""
    if stop - start > limits.NAME_LENGTH:
        stop = start + limits.NAME_LENGTH
    name, index = name_core(pieces, start, stop)
    while name and index < stop and pieces[index].text in ("_", "^", "'"):
        sign = pieces[index].text
        if sign == "'":
            name, index = replace(name, primes=name.primes + 1), index + 1
            continue
        word_end = pieces.run_end(index + 1, stop)
        if sign == "_" and word_end > index + 1:
            name, index = name.with_suffix(pieces.joined(index + 1, word_end)), word_end
            continue
        if sign == "_" and index + 1 == stop and keyword.iskeyword(name.base.lstrip("\\")):
            return name, stop
        if index + 1 == stop or 0 <= pieces[index + 1].partner != script_bounds(pieces, index)[1]:
            break
        first, last, after = script_bounds(pieces, index)
        if word_end > index + 1:
            last = after = word_end
        text = script_text(pieces, first, last)
        if not text or after > stop or (sign == "_" and name.sub):
            break
        name = replace(name, sub=text) if sign == "_" else with_superscript(name, text)
        index = after
    return name, index


def script_bounds(pieces: Pieces, sign: int) -> tuple[int, int, int]:
    """Start and stop of the script after a _ or ^, and the index after it."""
    first = pieces[sign + 1]
    if first.text == "{":
        return sign + 2, first.partner, first.partner + 1
    stop = pieces.after(sign + 2) if first.text in ACCENTS | FONTS else sign + 2
    return sign + 1, stop, stop


def name_core(pieces: Pieces, start: int, stop: int) -> tuple[Name | None, int]:
    """What bears the scripts: a word, a letter, or a name in an accent, a font or braces."""
    piece = pieces[start]
    if start >= stop:
        return None, start
    if piece.text in ACCENTS or piece.text in FONTS:
        if pieces[start + 1].text in ACCENTS | FONTS:
            inner, after = name_core(pieces, start + 1, min(stop, start + limits.NESTING))
        else:
            first, last, after = pieces.argument(start + 1)
            inner = name_between(pieces, first, last)
        if not inner or after > stop:
            return None, start
        if piece.text in (r"\bar", r"\dot", r"\ddot") and re.fullmatch(r"-?[\d./]+", inner.sup):
            # The mean or the rate of a square is not the square of that of the name.
            return None, start
        if piece.text in FONTS:
            return replace(inner, font=piece.text), after
        return replace(inner, accents=(*inner.accents, piece.text)), after
    if piece.text == "{":
        return name_between(pieces, start + 1, piece.partner), piece.partner + 1
    if piece.text in (r"\Delta", r"\delta") and pieces[start + 1].text != piece.text:
        changed, after = name_core(pieces, start + 1, stop)
        if changed and str(changed) == changed.base:
            return Name(f"{piece.text} {changed.base}"), after
    if piece.upright or piece.text in GREEK:
        return Name(greek(piece.text)), start + 1
    if piece.is_letter:
        after = pieces.run_end(start, stop)
        return Name(greek(pieces.joined(start, after))), after
    return None, start


def rate_name(of: str, by: str, sign: str = "d") -> str:
    """The canonical name of a derivative that is declared or defined as a whole."""
    sign += " " * (sign != "d")
    return rf"\frac{{{sign}{of}}}{{{sign}{by}}}"


def _rate_between(pieces: Pieces, start: int, stop: int) -> str | None:
    if pieces[start].text == r"\frac" and pieces[start + 1].text == "{":
        *top, after = pieces.argument(start + 1)
        *bottom, after = pieces.argument(after)
        if after != stop:
            return None
    elif slashes := pieces.find(("/",), start, stop):
        top, bottom = [start, slashes[0]], [slashes[0] + 1, stop]
    else:
        return None
    sign = pieces[top[0]].text
    is_second = False
    for square in ("^2", "^{2}"):
        if pieces.joined(top[0] + 1, top[0] + 1 + len(square)) == square:
            ending = 4 if pieces.joined(bottom[1] - 4, bottom[1]) == "^{2}" else 2
            if pieces.joined(bottom[1] - ending, bottom[1]) not in ("^2", "^{2}"):
                return None
            top[0], bottom[1], is_second = top[0] + len(square), bottom[1] - ending, True
    of, by = (name_between(pieces, first + 1, last) for first, last in (top, bottom))
    if not (of and by and sign == pieces[bottom[0]].text and sign in ("d", r"\partial")):
        return None
    first = rate_name(str(of), str(by), sign)
    return rate_name(first, str(by), sign) if is_second else first


def canonical_between(pieces: Pieces, start: int, stop: int) -> str:
    if rate := _rate_between(pieces, start, stop):
        return rate
    if quantity := events.name_between(pieces, start, stop):
        return quantity
    name, index = leading_name(pieces, start, stop)
    if start >= stop:
        raise pieces.error("a name is missing here", start)
    if not name or index != stop:
        shown = pieces.source(start, min(stop, start + 40))
        raise pieces.error(f"{shown} is not one name", index if name else start)
    return str(name)


@lru_cache(maxsize=4096)
def canonical_name(text: str) -> str:
    """The one spelling of a name, in LaTeX: `x^*_1` and `x_1_star` are `x_{1}^{*}`."""
    pieces = Pieces(text)
    return canonical_between(pieces, 0, len(pieces))


def read_head(text: str) -> tuple[str, tuple[str, ...]]:
    """The name and the parameters in the left side of a definition, such as `H(u_2)`."""
    pieces = Pieces(text)
    last = len(pieces) - 1
    opening = pieces[last].partner
    found = events.application_at(pieces, 0, len(pieces))
    is_event = found and (
        found.word == r"\Pr" or pieces.find(tuple(events.RELATIONS), opening + 1, last)
    )
    if pieces[last].text != ")" or opening == 0 or is_event:
        return canonical_between(pieces, 0, len(pieces)), ()
    name = canonical_between(pieces, 0, opening)
    parameters: list[str] = []
    edges = [opening, *pieces.find((",", ";", "|", r"\mid"), opening + 1, last), last]
    for before, after in zip(edges, edges[1:], strict=False):  # noqa: RUF007
        parameter = canonical_between(pieces, before + 1, after)
        if parameter in (name, *parameters):
            raise pieces.error(f"{plain_spelling(parameter)} stands twice in this head", before + 1)
        parameters.append(parameter)
    return name, tuple(parameters)


@lru_cache(maxsize=4096)
def parts_of(canonical: str) -> Name | None:
    """None for a rate such as dN/dt, and for a symbol that SymPy or a user's code has named."""
    try:
        pieces = Pieces(canonical)
        return name_between(pieces, 0, len(pieces))
    except InputError:
        return None


def rate_parts(canonical: str) -> tuple[str, str, str] | None:
    """The arguments that `rate_name` makes this name of."""
    match = _RATE.fullmatch(canonical)
    return (match[2], match[3], match[1]) if match else None


def _second_rate_of(rate: tuple[str, str, str]) -> str | None:
    """The x of a second derivative, which is named as the rate of dx/dt."""
    inner = rate_parts(rate[0])
    return inner[0] if inner and inner[1:] == rate[1:] else None


def _words(script: str) -> list[str]:
    found = re.findall(r"\\[A-Za-z]+|[A-Za-z0-9]+|[*+'-]", script)
    return [_SIGN_WORDS.get(word, word.lstrip("\\")) for word in found if word not in FONTS]


@lru_cache(maxsize=4096)
def plain_name(canonical: str) -> str:
    """An identifier for generated code: `lambda_1`, `lambda_`, `x_1_star`, `u_2_tilde`."""
    if rate := rate_parts(canonical):
        if of := _second_rate_of(rate):
            return f"d2{plain_name(of).rstrip('_')}_d{plain_name(rate[1]).rstrip('_')}2"
        return "_".join("d" + plain_name(part).rstrip("_") for part in rate[:2])
    name = parts_of(canonical) or Name(canonical)
    if events.kind_of(canonical):
        name = Name(events.identifier_words(canonical))
    words = _words(" ".join([name.base, name.sub, *name.accents, name.sup, "'" * name.primes]))
    identifier = "_".join(words)
    identifier = identifier if identifier[:1].isalpha() else "x" + identifier
    return identifier + "_" * keyword.iskeyword(identifier)


@lru_cache(maxsize=4096)
def plain_spelling(canonical: str) -> str:
    """The simplest text that is read as this name."""
    if rate := rate_parts(canonical):
        sign = "d" if rate[2] == "d" else "∂"
        if of := _second_rate_of(rate):
            return f"{sign}^2 {plain_spelling(of)}/{sign}{plain_spelling(rate[1])}^2"
        return f"{sign}{plain_spelling(rate[0])}/{sign}{plain_spelling(rate[1])}"
    name = parts_of(canonical)
    if name is None:
        return events.plain_text(canonical) if events.kind_of(canonical) else plain_name(canonical)
    bare = re.sub(r"([_^])\{(\w+)\}", r"\1\2", str(name))
    unslashed = re.sub(r"\\[A-Za-z]+", lambda word: word[0][word[0] in GREEK :], bare)
    simple = [plain_name(canonical).rstrip("_"), unslashed, bare]
    if name.primes and not name.sup:
        simple.insert(0, plain_spelling(str(replace(name, primes=0))) + "'" * name.primes)
    return next((text for text in simple if parts_of(text) == name), str(name))


@lru_cache(maxsize=4096)
def typeset_name(canonical: str) -> str:
    """LaTeX in which words are upright, so that they do not look like products."""
    if rate := rate_parts(canonical):
        if of := _second_rate_of(rate):
            sign, by = rate[2], typeset_name(rate[1])
            return rf"\frac{{{sign}^{{2}} {typeset_name(of)}}}{{{sign} {{{by}}}^{{2}}}}"
        return rate_name(typeset_name(rate[0]), typeset_name(rate[1]), rate[2])
    if events.kind_of(canonical) and (safe := events.checked(canonical)):
        return safe
    name = parts_of(canonical) or parts_of(plain_name(canonical)) or Name("x")
    base, font = name.base, name.font
    if font == r"\mathbf" and base.startswith("\\"):
        font = r"\boldsymbol"
    if not font:
        base = re.sub(r"(?<![\\\w])\w{2,}", r"\\mathrm{\g<0>}", base)
    sub, sup = (
        re.sub(r"(?<![\\A-Za-z])[A-Za-z]{3,}", r"\\mathrm{\g<0>}", script)
        for script in (name.sub, name.sup)
    )
    return str(replace(name, base=base, font=font, sub=sub, sup=sup))


def is_label(pieces: Pieces, start: int, stop: int) -> bool:
    """Whether a superscript can only be a part of a name: a star, a word, a list or a sign."""
    texts = [pieces[index].text for index in range(start, stop)]
    is_word = len(texts) == 1 and (
        texts[0] in LATEX_FUNCTIONS
        or texts[0] in LABELS
        or (pieces[start].upright and texts[0] != "e")
    )
    if not texts or is_word:
        return is_word
    in_braces = pieces[start - 1].text == "{"
    return (
        texts[0] in MARKS | {"'"}
        or texts[-1] in MARKS - {"*"}
        or (in_braces and texts[-1] in ("+", "-", r"\pm"))
        or (in_braces and texts[-1] == "*" and "^" not in texts)
        or (len(texts) == 3 and texts[0] == "(" and texts[2] == ")")
        or bool(pieces.find((",",), start, stop))
        or (pieces[start].partner == stop - 1 and bool(pieces.find((",",), start + 1, stop - 1)))
    )
