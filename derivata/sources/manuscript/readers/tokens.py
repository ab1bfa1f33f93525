"""LaTeX as a list of tokens, each of which knows the file and line that it came from."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

from derivata.errors import Place

PARAGRAPH = r"\par"
_VERBATIM = "[vV]erbatim|lstlisting|minted|comment|alltt|filecontents|Sinput|Soutput|Scode"
_TOKEN = re.compile(
    rf"""
      (?P<space> \s+ )
    # A comment takes its line's end with it, but for one that ends the paragraph.
    | (?P<comment> %(?P<remark>[^\n]*) (?:\n[ \t]*+(?!\n))? )
    | (?P<verbatim>
          \\begin\s*\{{(?P<name>(?:{_VERBATIM})\*?)\}} .*? (?:\\end\{{(?P=name)\}}|\Z)
        | \\(?:verb\*?|lstinline)(?P<mark>[^\w\s{{[])[^\n]*?(?P=mark)
        | \\(?:url|href|path)\{{[^\n]*?\}}
      )
    | (?P<environment> \\(?:begin|end)\s*\{{[\w* ._-]+\}} )
    | (?P<blank> \\\s )
    | \\[A-Za-z]+ | \\. | \$\$ | .
    """,
    re.VERBOSE | re.DOTALL,
)
_ANNOTATION = re.compile(
    r"[-%\s]*derivata(?:\s*:|(?= +(?:let|assume|define|skip) ))(.*)", re.IGNORECASE | re.DOTALL
)


class Token(NamedTuple):
    """A character, a command, or a whole `\\begin{name}`. All white space is one " "."""

    text: str
    place: Place
    # "primitive" is a command that no macro may replace.
    # "unread" stands for a part that could not be read, and its text says why.
    kind: Literal["tex", "primitive", "annotation", "unread"] = "tex"
    depth: int = 0  # How many macro expansions it has been through.
    row: int = 0  # Its row in a displayed formula.
    noted: bool = False  # A sign with a note above it, or a part of a term that is struck out.


Tokens = Sequence[Token]


def tokenise(source: str, file: str, first_line: int = 1) -> list[Token]:
    """Return the tokens of LaTeX text, without its comments and its verbatim parts."""
    lines = range(first_line, first_line + source.count("\n") + 1)
    return tokenise_at(source, [Place(file, line) for line in lines])


def tokenise_at(source: str, places: Sequence[Place]) -> list[Token]:
    """Return the tokens of LaTeX text whose lines stand at these places."""
    tokens: list[Token] = []
    line = 0
    for found in _TOKEN.finditer(source):
        text, kind, place = found[0], found.lastgroup, places[line]
        if kind is None:
            tokens.append(Token(text, place))
            continue
        line += text.count("\n")
        if kind == "space":
            tokens.append(Token(PARAGRAPH if text.count("\n") > 1 else " ", places[line]))
        elif kind == "comment":
            tokens += annotation(re.sub(r"(?<=[^%\s\\])\s*%.*", "", found["remark"]), place)
        elif kind == "environment":
            tokens.append(Token(re.sub(r"\s", "", text), place))
        elif kind == "blank":
            tokens.append(Token("\\ ", place))
    return tokens


def annotation(comment: str, place: Place) -> list[Token]:
    match = _ANNOTATION.match(comment)
    return [Token(match[1], place, "annotation")] if match else []


def text_of(tokens: Tokens) -> str:
    """Return the LaTeX that these tokens spell."""
    parts: list[str] = []
    for token in tokens:
        if parts and parts[-1][:1] == "\\" and parts[-1][1:].isalpha() and token.text[:1].isalpha():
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
