"""Sheet statements in a manuscript's comments or in a side file, and the equations they name."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from derivata.errors import Place
from derivata.sources.manuscript.equations.equation import Equation
from derivata.sources.sheet.lines import KEYWORDS, Span, Statement, statements_of

_REFERENCE = re.compile(r"\\(?:eq|c|auto)?ref\{([^{}]+)\}|@?([^\s,]+)")
_LOOKS_LIKE_LABEL = re.compile(r"\\(eq|c|auto)?ref\{.*|@?[A-Za-z]+[:-][\w:.-]+|\([\w.]+\)")
_SOLVES = re.compile(
    r"(?:(?P<id>\S+?):\s+)?(?P<solution>\S.*?)\s+solves\s+(?P<equation>\S.*)", re.S
)
_BARE_SOLVES = re.compile(r"^(?=[ \t]*(?!check\b)\S[^#\n]*\ssolves\s)", re.M | re.I)

Part = tuple[Equation, int]  # An equation, and the index of one of its links.


@dataclass(frozen=True)
class Solves:
    """`solution` is equations that give values, or the text of defined names."""

    id: str
    solution: list[Part] | Span
    equation: list[Part]
    statement: Statement


def statements_in(text: str, place: Place) -> list[Statement]:
    text = _BARE_SOLVES.sub("check ", text.strip(" "))
    return statements_of(text, place.file, place.line or 1, (*KEYWORDS, "skip"))


@dataclass
class Labels:
    """The links that each label, and each number in brackets, stands for."""

    parts: dict[str, list[Part]] = field(default_factory=dict)

    @classmethod
    def of(cls, equations: Sequence[Equation]) -> "Labels":
        labels = cls()
        for equation in equations:
            links = [sign.labels for sign in equation.signs] or [equation.labels]
            for index, names in enumerate(links):
                for label in names:
                    labels.parts.setdefault(label, []).append((equation, index))
        return labels

    def named(self, body: Span) -> list[Part]:
        found = []
        for match in _REFERENCE.finditer(body.text):
            label = match[1] or match[2]
            if label == "and":
                continue
            if label not in self.parts:
                near = difflib.get_close_matches(label, self.parts, n=1)
                advice = f"did you mean {near[0]}?" if near else "give a label, or a number as (3)"
                raise body.error(f"no equation has the label {label}; {advice}", match.start())
            found += self.parts[label]
        return found

    def are_named_in(self, body: Span) -> bool:
        """Whether the text is a list of labels, as against a formula."""
        first = _REFERENCE.match(body.text)
        if first is None or re.search(r"[=<>≤≥≠]|\\(le|ge|ne|in)", body.text):
            return False
        return (first[1] or first[2]) in self.parts or bool(_LOOKS_LIKE_LABEL.fullmatch(first[0]))

    def solves(self, statement: Statement) -> Solves | None:
        body = statement.body
        match = _SOLVES.fullmatch(body.text) if statement.keyword == "check" else None
        if match is None:
            return None
        solution = body.part(*match.span("solution"))
        equation = body.part(*match.span("equation"))
        return Solves(
            match["id"] or "solves-" + re.sub(r"\\\w+|[^\w:.-]", "", equation.text),
            self.named(solution) if self.are_named_in(solution) else solution,
            self.named(equation),
            statement,
        )
