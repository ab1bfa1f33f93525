"""The parts of a statement: its clauses, its lists, and the words that it gives in quotes."""

import re
from collections.abc import Sequence
from dataclasses import replace

from derivata import notation
from derivata.sources.sheet.lines import QUOTED, Span

_BRACKETS = {**dict.fromkeys("([{", 1), **dict.fromkeys(")]}", -1)}
_RUN_OF_QUOTES = re.compile(rf"{QUOTED}(?:\s*,?\s*{QUOTED})*")


def outside_brackets(span: Span, pattern: str) -> list[re.Match[str]]:
    """Return the matches of a pattern that no bracket encloses."""
    text = span.text
    matches = re.finditer(pattern, text)
    return [m for m in matches if sum(_BRACKETS.get(c, 0) for c in text[: m.start()]) <= 0]


def clauses(span: Span, words: Sequence[str]) -> tuple[Span, dict[str, Span]]:
    """Return what stands before the first of these words, and what follows each of them."""
    pattern = "|".join(word.replace(" ", r"\s+") for word in words)
    found = outside_brackets(span, rf"(?i)(?<=[\s,)])({pattern})(?=\s|$)")
    parts: dict[str, Span] = {}
    for match, following in zip(found, [*found[1:], None], strict=False):
        word = " ".join(match[1].lower().split())
        if word in parts:
            raise span.error(f"`{word}` stands twice in this statement", match.start())
        parts[word] = _without_comma(span.part(match.end(), following and following.start()))
        if not parts[word].text:
            raise span.error(f"nothing follows `{word}`", match.end())
    return _without_comma(span.part(0, found[0].start())) if found else span, parts


def entries(span: Span) -> list[Span]:
    """Return the entries of a list that commas or semicolons part."""
    commas = outside_brackets(span, r"(?<!\\)[,;]")
    starts, ends = [0, *(m.end() for m in commas)], [*(m.start() for m in commas), None]
    parts = [span.part(start, end) for start, end in zip(starts, ends, strict=True)]
    for part in parts:
        if not part.text:
            raise part.error("a name or a value is missing here")
    return parts


def equations(span: Span, example: str) -> list[tuple[Span, Span]]:
    """Return the two sides of each equation in a list. A new line may stand for a comma."""
    signs = outside_brackets(span, r"(?<![<>!=]):?=(?!=)")
    breaks = [m.start() for m in outside_brackets(span, r"(?<!\\)[,;]|\n")]
    starts = [0]
    for before, sign in zip(signs, signs[1:], strict=False):  # noqa: RUF007
        left_end = len(span.text[: sign.start()].rstrip())
        between = [at for at in breaks if before.end() < at < left_end]
        if not between:
            raise span.error("a comma must part two equations", sign.start())
        starts.append(between[-1] + 1)
    ends = [*(start - 1 for start in starts[1:]), None]
    sides = [
        (span.part(start, sign.start()), _without_comma(span.part(sign.end(), end)))
        for start, sign, end in zip(starts, signs, ends, strict=False)
    ]
    if not sides or not all(side.text for pair in sides for side in pair):
        raise span.error(f"equations are needed here, such as {example}")
    return sides


def name_in(span: Span) -> str:
    """Return the canonical form of the one name that stands here."""
    with span.located() as text:
        return notation.canonical_name(text)


def quotations(span: Span) -> tuple[Span, list[tuple[Span, list[str]]]]:
    """Return the text with its quotations blanked out, and each run of them with its place."""
    runs, lines = [], span.lines
    for run in _RUN_OF_QUOTES.finditer(span.text):
        place = span.part(*run.span())
        runs.append((place, [" ".join(each[1:-1].split()) for each in re.findall(QUOTED, run[0])]))
        lines = lines[: place.start] + re.sub(".", " ", run[0]) + lines[place.end :]
    rest = replace(span, lines=lines).part(0)
    if stray := re.search('["“”]', rest.text):
        raise rest.error("this quotation is never closed", stray.start())
    return rest, runs


def described(span: Span, start: int = 0) -> tuple[Span, str]:
    """Return a statement without the words in quotes that may end it, and those words.

    What stands before `start` is an id, which may have quotes of its own.
    """
    rest, runs = quotations(span.part(start))
    for place, words in runs:
        if place.start < rest.end or len(words) > 1 or not rest.text:
            raise place.error("one description in quotes may stand at the end of this statement")
    if not runs:
        return span, ""
    return _without_comma(replace(rest, start=span.start)), runs[0][1][0]


def _without_comma(span: Span) -> Span:
    ends_so = span.text.endswith((",", ";")) and not span.text.endswith(("\\,", "\\;"))
    return span.part(0, len(span.text) - 1) if ends_so else span
