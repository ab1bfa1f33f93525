"""Print that can be read in two ways, such as 1/2N, and that authors write all the time."""

import re
from collections.abc import Iterator
from contextlib import suppress

from derivata import notation
from derivata.errors import InputError
from derivata.model.scope import Quantity, Scope
from derivata.notation.terms import AmbiguousSlash

_BRACKET = r"(?:\\left)?\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
_EXPONENT = r"\^\s*(?:\{(?:[^{}]|\{[^{}]*\})*\}|\\[A-Za-z]+|\w)"
_SPACED_SLASH = re.compile(r"(/\s*\d+)\s+(?=[A-Za-z\\])")
_LOGARITHM_OF_POWER = re.compile(rf"(\\(?:ln|log))\s*({_BRACKET}\s*{_EXPONENT})")
_DOWNWARDS = re.compile(
    r"(\\(?:sum|prod)_)\{(\w)\s*=\s*([A-Za-z])\}\^(?:\{(?=.\}))?([012])(?:(?<=\{.)\})?"
)
_SQUARED_FUNCTION = re.compile(rf"(\\[A-Za-z]+|[A-Za-z])\^(?:2|\{{2\}})\s*({_BRACKET})")


def readings_of(text: str, scope: Scope) -> list[str]:
    """Return texts that each allow one reading, the likeliest first."""
    text = _DOWNWARDS.sub(r"\1{\2=\4}^{\3}", text)
    readings = [_settled(text, scope, choice) for choice in (0, 1)]
    readings += [_settled(other, scope, 0) for other in _others(text, scope) if other != text]
    return list(dict.fromkeys(readings))


def remark_on(text: str, reading: str) -> tuple[str, ...]:
    return () if text == reading else (f"{text} is read as {reading}",)


def _others(text: str, scope: Scope) -> Iterator[str]:
    """What the reader passes over: 1/2 N as 1/(2N), ln(x)^2 as ln(x^2), f^2(x) as f(f(x))."""

    def iterated(call: re.Match[str]) -> str:
        meaning = scope.names.get(call[1])
        is_map = isinstance(meaning, Quantity) and len(meaning.parameters) == 1
        return f"{call[1]}({call[1]}{call[2]})" if is_map else call[0]

    closed_up = _SPACED_SLASH.sub(r"\1", text)
    if closed_up != text and _settled(closed_up, scope, 0) != closed_up:
        yield closed_up
    yield _LOGARITHM_OF_POWER.sub(r"\1(\2)", text)
    yield _SQUARED_FUNCTION.sub(iterated, text)


def _settled(text: str, scope: Scope, choice: int) -> str:
    """With each a/bc as a/(bc), or else as a/b times c."""
    with suppress(InputError):
        for _ in range(text.count("/")):
            try:
                notation.as_written(text, scope)
                break
            except AmbiguousSlash as slash:
                text = slash.readings[choice]
    return text
