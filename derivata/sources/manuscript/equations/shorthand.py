"""The shorthand of the field, written out in the notation that the reader takes."""

import re

_LETTER = r"(?:[A-Za-z]|\\[A-Za-z]+)"
_SUBSCRIPT = r"(?:_(?:\w|\{\w+\}))?"
_STAR = r"\^(?:\*|\\ast|\\star|\{(?:\*|\\ast|\\star)\})"
_SPECIES = re.compile(r"\[([A-Z]{1,4})\]")
_TAKES_BRACKET = re.compile(
    r"(?:\\(?:sqrt|left|[bB]igg?l?|exp|ln|log|Pr)|(?<![_^])\b[EPVfg]|[Vv]ar\}?|\{[EPV]\}) ?$"
)
_MOMENT = re.compile(
    rf"(?:\\left)?\\langle ?({_LETTER}{_SUBSCRIPT}(?:\^(?:\d|\{{\d\}}))?) ?(?:\\right)?\\rangle"
)
_STARRED = re.compile(rf"({_LETTER}{_SUBSCRIPT}){_STAR}")
_AT_POINT = re.compile(
    rf"(?P<bar>(?:\||vert) ?_)\{{ ?\(?(?P<point>(?:{_STARRED.pattern}[, ]*)+)\)? ?\}}"
)


def written_out(text: str) -> str:
    text = _SPECIES.sub(_species, text)
    text = _MOMENT.sub(lambda moment: rf" \mathrm{{mean}}_{{{moment[1]}}}", text).strip()
    return _AT_POINT.sub(_point, text)


def _species(match: re.Match[str]) -> str:
    """[ES] is a concentration or a number of pairs, and not the product of [E] and [S]."""
    before = match.string[max(0, match.start() - 20) : match.start()]
    return match[0] if _TAKES_BRACKET.search(before) else rf"\mathrm{{{match[1]}}}"


def _point(match: re.Match[str]) -> str:
    """A bar with (x^*, y^*) sets x = x^* and y = y^*."""
    values = ", ".join(f"{each[1]}={each[0]}" for each in _STARRED.finditer(match["point"]))
    return f"{match['bar']}{{{values}}}"
