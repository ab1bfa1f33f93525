"""LaTeX as a list of tokens, each of which knows the file and line that it came from."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

from pylatexenc.latexwalker import LatexWalker, LatexWalkerEndOfStream
from pylatexenc.macrospec import LatexContextDb

from derivata.errors import Place

PARAGRAPH = r"\par"
_VERBATIM = {"verbatim", "Verbatim", "lstlisting", "minted", "comment", "alltt", "filecontents"}
_LITERAL_ARGUMENT = re.compile(r"\\(verb\*?|lstinline)([^\w\s{[]).*?\2|\\(url|href|path)\{.*?\}")
_ANNOTATION = re.compile(
    r"[-%\s]*derivata(?:\s*:|(?= +(?:let|assume|define|skip) ))(.*)", re.IGNORECASE | re.DOTALL
)


class Token(NamedTuple):
    """A character, a command, or a whole `\\begin{name}`. All white space is one " "."""

    text: str
    place: Place
    # "prose" is a run of Markdown text, and "primitive" a command that no macro may replace.
    # "unread" stands for a part that could not be read, and its text says why.
    kind: Literal["tex", "primitive", "prose", "annotation", "unread"] = "tex"
    depth: int = 0  # How many macro expansions it has been through.
    row: int = 0  # Its row in a displayed formula.
    noted: bool = False  # A sign with a note above it, or a part of a term that is struck out.


Tokens = Sequence[Token]


def tokenise(source: str, file: str, first_line: int = 1) -> list[Token]:
    """Comments and verbatim text are left out, and annotations are kept."""
    walker = LatexWalker(source, latex_context=LatexContextDb(), tolerant_parsing=True)
    state = walker.make_parsing_state()
    line_ends = [match.end() for match in re.finditer("\n", source)]
    places = [Place(file, first_line + index) for index in range(len(line_ends) + 1)]
    tokens: list[Token] = []
    position = 0
    while True:
        try:
            found = walker.get_token(position, parsing_state=state)
        except LatexWalkerEndOfStream:
            return tokens
        place = places[bisect_right(line_ends, found.pos)]
        position = found.pos + found.len
        if found.pre_space:
            tokens.append(Token(" ", place))
        if found.tok == "comment":
            tokens += annotation(re.sub(r"(?<=[^%\s\\])\s*%.*", "", found.arg), place)
        elif found.tok == "begin_environment" and found.arg.rstrip("*") in _VERBATIM:
            end = source.find(rf"\end{{{found.arg}}}", position)
            position = len(source) if end < 0 else end
        elif found.tok.endswith("_environment"):
            tokens.append(Token(rf"\{found.tok.split('_')[0]}{{{found.arg}}}", place))
        elif found.tok != "macro":
            tokens.append(Token(PARAGRAPH if found.arg == "\n\n" else found.arg, place))
        elif literal := _LITERAL_ARGUMENT.match(source, found.pos):
            position = literal.end()
        else:
            # Only ASCII letters make up a command, so the β of \alphaβ is read again.
            name = re.match(r"[A-Za-z]+|.", found.arg, re.DOTALL)
            assert name
            tokens.append(Token("\\" + (name[0].strip() or " "), place))
            position = found.pos + 1 + name.end()


def annotation(comment: str, place: Place) -> list[Token]:
    match = _ANNOTATION.match(comment)
    return [Token(match[1], place, "annotation")] if match else []


def text_of(tokens: Tokens) -> str:
    parts: list[str] = []
    for token in tokens:
        if parts and token.text[:1].isalpha() and re.fullmatch(r"\\[A-Za-z]+", parts[-1]):
            parts.append(" ")
        parts.append(token.text)
    return re.sub(" +", " ", "".join(parts)).strip()


def environment(token: Token, end: str = "begin") -> str | None:
    """The name of the environment that this token begins, or ends."""
    prefix = f"\\{end}{{"
    return token.text[len(prefix) : -1] if token.text.startswith(prefix) else None


class Stream:
    """Tokens that are taken from the front, where others can be put back."""

    def __init__(self, tokens: Tokens) -> None:
        self._stack = list(reversed(tokens))

    def __iter__(self) -> Iterator[Token]:
        while self._stack:
            yield self._stack.pop()

    def push(self, tokens: Tokens) -> None:
        self._stack.extend(reversed(tokens))

    def drop(self, test: Callable[[Token], bool]) -> None:
        """Discard the tokens at the front for as long as they pass the test."""
        while self._stack and test(self._stack[-1]):
            self._stack.pop()

    def peek(self) -> str:
        """The text of the next token that is no space."""
        return next((token.text for token in reversed(self._stack) if token.text != " "), "")

    def touches(self, test: Callable[[str], bool]) -> bool:
        """Whether the very next token, which may be a space, passes the test."""
        return bool(self._stack) and test(self._stack[-1].text)

    def take(self, text: str) -> bool:
        if self.peek() != text:
            return False
        self.single()
        return True

    def single(self) -> list[Token]:
        return next(([token] for token in self if token.text != " "), [])

    def argument(self) -> list[Token]:
        """The content of a group in braces, or else one token."""
        return self.until("}") if self.take("{") else self.single()

    def optional(self) -> list[Token] | None:
        return self.until("]") if self.take("[") else None

    def until(self, closing: str) -> list[Token]:
        """All that stands before `closing`, which is looked for outside braces, and dropped."""
        taken: list[Token] = []
        depth = 0
        for token in self:
            if token.text == closing and depth <= 0:
                break
            depth += (token.text == "{") - (token.text == "}")
            taken.append(token)
        return taken
