"""Text -> statements, which remember where each of their characters stands."""

import difflib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from derivata.errors import InputError, Place

_PROSE = ("title", "section", "text")
_RESERVED = ("let", "assume", "define", "check", "skip")  # The other keywords can also be names.
KEYWORDS = ("let", "assume", "define", "check", "model", "solve", "show", "plot", *_PROSE)
QUOTED = r'(?:"[^"]*"|“[^”]*”)'
MOST_STATEMENTS = 20_000
_COMMENT = re.compile(rf"({QUOTED})|(?<!\\)#.*")
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\u00ad]")
_FIRST_WORD = re.compile(r"\s*([^\W\d_]+|\S)")


@dataclass(frozen=True)
class Span:
    """A stretch of the lines of one statement, the first of which stands at `origin`."""

    lines: str
    origin: Place
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.lines[self.start : self.end]

    def part(self, start: int, end: int | None = None) -> "Span":
        """The text between these offsets, without the space around it."""
        text = self.text[start:end]
        first = self.start + start + len(text) - len(text.lstrip())
        return replace(self, start=first, end=first + len(text.strip()))

    def error(self, cause: str, offset: int = 0) -> InputError:
        at = self.start + offset
        line = (self.origin.line or 1) + self.lines.count("\n", 0, at)
        place = Place(self.origin.file, line, at - self.lines.rfind("\n", 0, at))
        return InputError(cause, place, self.lines, at)

    @contextmanager
    def located(self) -> Iterator[str]:
        """Gives the text, and turns an error that points into it into one with a place."""
        try:
            yield self.text
        except InputError as error:
            if error.place is not None:
                raise
            offset = error.offset if error.text == self.text else None
            raise self.error(error.cause, offset or 0) from None

    @contextmanager
    def relocated(self) -> Iterator[None]:
        """Move to this text an error of the theory functions, which name a line of Python."""
        try:
            yield
        except InputError as error:
            if error.text == self.lines:
                raise
            raise self.error(error.cause) from None


@dataclass(frozen=True)
class Statement:
    keyword: str
    body: Span

    @property
    def place(self) -> Place:
        return self.body.origin


def statements_of(
    text: str, file: str, first_line: int = 1, keywords: Sequence[str] = KEYWORDS
) -> list[Statement]:
    """Return the statements of a text, or raise the error of the first that has no keyword."""
    return [statement_in(block, keywords) for block in blocks_of(text, file, first_line, keywords)]


def blocks_of(
    text: str, file: str, first_line: int = 1, keywords: Sequence[str] = KEYWORDS
) -> list[Span]:
    """Return the lines of each statement, without their comments."""
    blocks: list[tuple[int, list[str]]] = []
    names: set[str] = set()  # The words of the declarations so far.
    for number, whole in enumerate(text.split("\n"), first_line):
        line = _COMMENT.sub(r"\1", _INVISIBLE.sub("", whole)).rstrip()
        if blocks and _continues(line, blocks[-1][1][0], keywords, names):
            blocks[-1][1].append(line)
        elif line:
            blocks.append((number, [line]))
        if blocks and blocks[-1][1][0].split()[0].lower() in ("let", "define"):
            names.update(re.findall(r"\w+", re.sub(QUOTED, "", line)))
    if len(blocks) > MOST_STATEMENTS:
        place = Place(file, blocks[MOST_STATEMENTS][0])
        raise InputError(f"a sheet may have {MOST_STATEMENTS:,} statements at most", place)
    texts = ((first, "\n".join(lines)) for first, lines in blocks)
    return [Span(lines, Place(file, first), 0, len(lines)) for first, lines in texts]


def _continues(line: str, above: str, keywords: Sequence[str], names: set[str]) -> bool:
    """A sheet that was pasted with a margin has indented lines that begin statements."""
    if not line or not line[0].isspace():
        return not line
    word = line.split()[0]
    is_deeper = len(line) - len(line.lstrip()) > len(above) - len(above.lstrip())
    if word.lower() not in keywords or (is_deeper and above.split()[0].lower() in _PROSE):
        return True
    return word.lower() not in _RESERVED and word in names


def statement_in(whole: Span, keywords: Sequence[str] = KEYWORDS) -> Statement:
    """Return the keyword and the body of one statement's lines."""
    word = _FIRST_WORD.match(whole.lines)
    assert word is not None
    keyword = word[1].lower()
    if keyword not in keywords:
        near = difflib.get_close_matches(keyword, keywords, n=1)
        advice = f"did you mean {near[0]}?" if near else "indent a line to continue the one above"
        listed = f"{', '.join(keywords[:-1])} or {keywords[-1]}"
        raise whole.error(f"a statement begins with {listed}; {advice}", word.start(1))
    body = whole.part(word.end())
    if not body.text:
        raise whole.error(f"nothing follows {keyword}", word.end())
    return Statement(keyword, body)
