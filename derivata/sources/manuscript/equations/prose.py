"""The prose of a manuscript, cut into sentences and paragraphs around its formulas."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from derivata.sources.manuscript.equations.cues import CITATION, MATH, SHARES, Words
from derivata.sources.manuscript.readers.document import Document, Formula, Paragraph, Reference
from derivata.sources.manuscript.readers.tokens import text_of

_SENTENCE_END = re.compile(
    r"(?<!\b[Ee]q)(?<!\b[Ee]q[ns])(?<!\b[Ee]qns)(?<!\bFig)(?<!i\.e)(?<!e\.g)(?<!\bal)(?<!\bcf)"
    rf"[.?!](?=\s+[^a-z(\d{CITATION}\s]|\s*$)|§"
)
_NEW_SENTENCE = re.compile(r"[\s¶]*[A-Z][a-z]*\b(?<!Here)(?<!Where)")
_TURN = re.compile(
    r"[\s¶]*(Now|Next|In general|More generally|Otherwise|Conversely|On the other|In contrast|"
    r"Finally|Alternatively|Returning|Case|CASE)\b"
)
_NUMBER = r"(?:[A-Z][ .]?)?\d{1,3}(?:\.\d+)?[a-z]?"
_TYPED_REFERENCE = re.compile(
    rf"(?<![\w)])\(({_NUMBER})\)(?:\s*(?:-+|–|to)\s*\(({_NUMBER})\))?"
    rf"|\b[Ee]q(?:uation|n)?s?\.?\s+({_NUMBER})\b"
)
_EXPLANATION = re.compile(
    rf"[\s,(¶]*(where|with|here|in which|writing|since|because|provided|for|if|when|at|using|given"
    rf"|as long|whenever|assuming|and {MATH})\b",
    re.IGNORECASE,
)
_DEFINES = re.compile(r"[\s,.(]*(where|with|here|in which|writing)\b", re.IGNORECASE)
_MOVES_ON = re.compile(r"\b(so|thus|hence|then|gives?|yields?|we|which)\b")
_EXTREMES = re.compile(r"\\(ll|gg|to|rightarrow)(?![a-z])|[≪≫→]|<<|>>")
_REACH = 12  # How many formulas a sentence is followed through.
_LONGEST = 600  # Characters of prose that are looked at on either side.


@dataclass(frozen=True)
class Position:
    """How many of each begin before a formula. A turn is a word such as "Now"."""

    section: int
    turn: int
    paragraph: int
    sentence: int
    display: int


class Prose:
    """The whole text as one string, in which one character stands for each formula."""

    def __init__(self, document: Document) -> None:
        self._formulas: list[Formula] = []
        self._gaps = [""]  # The prose before each formula, and after the last.
        labels = []
        for block in document.blocks:
            for part in block.parts if isinstance(block, Paragraph) else [" § "]:
                if isinstance(part, Formula):
                    self._formulas.append(part)
                    self._gaps.append("")
                elif isinstance(part, Reference):
                    labels.append(part.label)
                    self._gaps[-1] += f" {CITATION} "
                elif isinstance(part, str):
                    self._gaps[-1] += re.sub(f"[{MATH}{CITATION}]", " ", part)
            self._gaps[-1] += " ¶ " * isinstance(block, Paragraph)
        self._gaps = [self._punctuated(at, gap) for at, gap in enumerate(self._gaps)]
        self._text = text = f" {MATH} ".join(self._gaps)
        self._index = {formula: index for index, formula in enumerate(self._formulas)}
        self._offsets = _offsets(MATH, text)
        self._labels = dict(zip(_offsets(CITATION, text), labels, strict=True))
        self._sentences = [0, *(match.end() for match in _SENTENCE_END.finditer(text)), len(text)]
        self._paragraphs, self._sections = _offsets("[¶§]", text), _offsets("§", text)
        self._turns = [start for start in self._sentences if _TURN.match(text, start)]
        self._displays = [self._offsets[self._index[f]] for f in self._formulas if f.displayed]
        shares = SHARES.search(text)
        self._first_share = shares.start() if shares else len(text)

    def _punctuated(self, at: int, gap: str) -> str:
        """Return a gap with the full stop of the formula before it, and no break that is layout."""
        gap = " ".join(gap.split())
        if at < len(self._formulas) and self._formulas[at].displayed:
            gap = gap.rstrip(" ¶")
        if at and (previous := self._formulas[at - 1]):
            if _ends_in_a_stop(previous) or (previous.displayed and _NEW_SENTENCE.match(gap)):
                return f". {gap}"
            if previous.displayed:
                return gap.lstrip(" ¶")
        return gap

    def position(self, formula: Formula) -> Position:
        """Return where the formula stands."""
        marks = (self._sections, self._turns, self._paragraphs, self._sentences, self._displays)
        return Position(*(bisect_right(each, self._offset(formula)) for each in marks))

    def words(self, formula: Formula, lead: str, trail: str) -> Words:
        """Return the words around it. `lead` and `trail` are those inside the display."""
        offset, index = self._offset(formula), self._index[formula]
        earlier, start, end = self._bounds(formula)
        last = bisect_right(self._displays, offset - 1)
        since = max(self._displays[last - 1] + 1 if last else 0, offset - _LONGEST)
        near = self._formulas[max(0, index - _REACH) : index + _REACH]
        near = [each for each in near if earlier <= self._offset(each) < end]
        sources = (" ".join(text_of(row.tokens) for row in each.rows) for each in near)
        return Words(
            self._plain(earlier, start),
            f"{self._plain(start, offset)} {lead}".strip(),
            f"{trail} {self._plain(offset + 1, end)}".strip(),
            self._plain(since, offset).rpartition("§")[2],
            self._gaps[index + 1][:_LONGEST],
            is_tiny=any(_EXTREMES.search(each) and r"\lim" not in each for each in sources),
            speaks_of_shares=end > self._first_share,
        )

    def citations(self, formula: Formula, inside: str) -> frozenset[str]:
        """Return the labels and bracketed numbers cited in its sentence, or the one before."""
        earlier, start, end = self._bounds(formula)
        offset = self._offset(formula)
        at = bisect_right(self._displays, offset)
        end = min([end, *self._displays[at : at + 1]])
        for first in (start, earlier):
            text = self._text[first:end]
            found = {self._labels[first + each] for each in _offsets(CITATION, text)}
            if found := found | set(_typed_references(f"{text} {inside}")):
                return frozenset(found)
        return frozenset()

    def listed_with(self, formula: Formula) -> list[Formula]:
        """Return the others of a list in the text, with only a comma or "and" between them."""
        found, index = [], self._index[formula]
        for step in (-1, 1):
            at = index
            while 0 <= at + step < len(self._formulas) and abs(at - index) < _REACH:
                is_inline = not (
                    self._formulas[at].displayed or self._formulas[at + step].displayed
                )
                if not is_inline or self._gaps[max(at, at + step)].strip(", ") not in ("", "and"):
                    break
                at += step
                found.append(self._formulas[at])
        return found

    def explanations(self, formula: Formula, *, run_on: bool = False) -> list[Formula]:
        """Return the formulas of a clause such as "where ... and ...", which follows this one.

        With `run_on`, a capital letter after a display that has no full stop begins no sentence.
        """
        index = self._index[formula]
        goes_on = "" if run_on and not _ends_in_a_stop(formula) else "(?=[Hh]ere|[Ww]here)"
        opening = re.sub(rf"^\. {goes_on}", "", self._gaps[index + 1])
        if not _EXPLANATION.match(f"{opening} {MATH}") or opening.startswith("and"):
            return []
        found = []
        for at in range(index + 1, min(index + _REACH, len(self._formulas))):
            gap = opening if at == index + 1 else self._gaps[at]
            if _MOVES_ON.search(gap) or _SENTENCE_END.search(f"{gap} {MATH}"):
                break
            if self._formulas[at].displayed and len(gap.split()) > 3:
                break
            found.append(self._formulas[at])
        return found

    def is_explanation(self, formula: Formula) -> bool:
        """Whether it stands in a clause that says what the names of an earlier formula are."""
        return formula in self._explained

    @cached_property
    def _explained(self) -> set[Formula]:
        defining = (
            f for f, gap in zip(self._formulas, self._gaps[1:], strict=True) if _DEFINES.match(gap)
        )
        return {each for formula in defining for each in self.explanations(formula)}

    def _offset(self, formula: Formula) -> int:
        return self._offsets[self._index[formula]]

    def _bounds(self, formula: Formula) -> tuple[int, int, int]:
        """Return the start of the sentence before, if in this paragraph, and its own two ends."""
        offset = self._offset(formula)
        at = bisect_right(self._sentences, offset)
        start = max(self._sentences[at - 1], offset - _LONGEST)
        is_first = at < 2 or re.match(r"§|.\s*¶", self._text[max(0, start - 1) : start + 4])
        earlier = start if is_first else max(self._sentences[at - 2], start - _LONGEST)
        return earlier, start, min(self._sentences[at], offset + _LONGEST)

    def _plain(self, start: int, end: int) -> str:
        return " ".join(self._text[start:end].replace("¶", " ").split())


def _offsets(pattern: str, text: str) -> list[int]:
    return [match.start() for match in re.finditer(pattern, text)]


def _typed_references(text: str) -> Iterator[str]:
    """Yield each number that is cited, in brackets, with those inside a range such as (2)-(5)."""
    for match in _TYPED_REFERENCE.finditer(text):
        numbers = [each.replace(" ", "") for each in match.groups() if each]
        yield from (f"({number})" for number in numbers)
        ends = [re.fullmatch(r"(.*?)(\d+)", number) for number in numbers]
        if len(ends) == 2 and ends[0] and ends[1]:
            yield from (f"({ends[0][1]}{n})" for n in range(int(ends[0][2]), int(ends[1][2]))[:20])


def _ends_in_a_stop(formula: Formula) -> bool:
    texts = [token.text for row in formula.rows[-1:] for token in row.tokens[-12:]]
    ending = "".join(text for text in texts if not text.startswith((r"\end", " ", r"\quad")))
    return ending.endswith(".") and not ending.endswith((r"\right.", ".."))
