"""Collecting headings, words and formulas, in reading order, into the blocks of a Document."""

from dataclasses import replace
from itertools import groupby

from derivata.errors import Place
from derivata.model.items import Heading
from derivata.sources.manuscript.readers.document import Annotation, Formula, Paragraph, Part, Row
from derivata.sources.manuscript.readers.tokens import Token, text_of


class Composer:
    """What every reader writes to."""

    def __init__(self) -> None:
        self.title = ""
        self._blocks: list[Heading | list[Part]] = [[]]
        self._last: Formula | None = None
        self._last_end: Place | None = None

    def add(self, part: Part) -> None:
        """Add words or a reference to the paragraph."""
        self._parts.append(part)

    def paragraph(self) -> None:
        """End the paragraph."""
        if self._parts:
            self._blocks.append([])

    def heading(self, words: str, level: int) -> None:
        """Add a heading. Levels below the third count as the third."""
        self._blocks += [Heading(" ".join(words.split()), min(level, 3)), []]

    def annotation(self, text: str, place: Place) -> None:
        """Add an annotation. One at the end of a formula's line goes before that formula."""
        is_beside = place == self._last_end and self._last in self._parts
        at = self._parts.index(self._last) if self._last and is_beside else len(self._parts)
        self._parts.insert(at, Annotation(text, place))

    def unread(self, cause: str, place: Place) -> None:
        """Count a part of the manuscript that could not be read."""
        self._parts.append(Formula(place, "unread", (Row(),), flaw=cause))

    def formula(self, formula: Formula, end: Place) -> None:
        """Add a formula that ends at this place, or join it to the display that it carries on."""
        self._last_end = end
        if not formula.flaw and self._last and self._carries_on(self._last, formula):
            self._join(self._last, formula)
        elif formula.flaw or any(text_of(row.tokens) for row in formula.rows):
            self._parts.append(formula)
            self._last = formula

    def blocks(self) -> tuple[Heading | Paragraph, ...]:
        """Return all that was added."""
        return tuple(b if isinstance(b, Heading) else _paragraph(b) for b in self._blocks if b)

    @property
    def _parts(self) -> list[Part]:
        assert isinstance(self._blocks[-1], list)
        return self._blocks[-1]

    def _carries_on(self, last: Formula, formula: Formula) -> bool:
        """Whether a bracket that the last display left open goes on in this one."""
        if not (last.displayed and formula.displayed and len(formula.rows) == 1):
            return False
        ending, beginning = text_of(last.rows[-1].tokens), text_of(formula.rows[0].tokens)
        if not (ending.endswith(r"\right.") and beginning.startswith(r"\left.")):
            return False
        parts = [p for b in self._blocks[-4:] for p in (b if isinstance(b, list) else [b])]
        return [p for p in parts if not isinstance(p, str) or p.strip()][-1:] == [last]

    def _join(self, last: Formula, formula: Formula) -> None:
        index, end, more = len(last.rows) - 1, last.rows[-1], formula.rows[0]
        moved = (token._replace(row=index) for token in more.tokens)
        row = Row(
            (*end.tokens, Token("\\\\", formula.place, row=index), *moved),
            end.labels + more.labels,
            end.number or more.number,
            end.numbered or more.numbered,
        )
        self._last = replace(last, rows=(*last.rows[:-1], row))
        for block in self._blocks[-4:]:
            if isinstance(block, list) and last in block:
                block[block.index(last)] = self._last


def _paragraph(parts: list[Part]) -> Paragraph:
    merged: list[Part] = []
    for is_text, group in groupby(parts, key=lambda part: isinstance(part, str)):
        run = list(group)
        merged += ["".join(map(str, run))] if is_text else run
    return Paragraph(tuple(merged))
