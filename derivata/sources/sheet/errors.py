"""All the errors of a sheet, less those that only follow from an earlier one."""

import re
from collections.abc import Sequence

from derivata.errors import InputError
from derivata.model.scope import Scope
from derivata.notation.names import plain_spelling
from derivata.sources.sheet.lines import QUOTED, Span, Statement

MOST_LISTED = 20
MOST_FAILURES = 200  # Then the rest is not read: the file is more likely no sheet at all.
_WORD = re.compile(r"[^\W_]+(?:_\{?[^\W_]+)?")
# The part of a statement that holds the names which it would have given a meaning.
_HEADS = {
    "let": r"(.*)",
    "define": r"([^=(]*)",
    "model": r"([^:]*)",
    "solve": r".*\sfor\s(.*?)(?:\swhere\s.*)?$",
}


class SeveralErrors(InputError):
    """Reads as the first of `errors`, and prints them all."""

    def __init__(self, errors: Sequence[InputError]) -> None:
        super().__init__(errors[0].cause, errors[0].place, errors[0].text, errors[0].offset)
        self.errors = tuple(errors)

    def __str__(self) -> str:
        listed = "\nerror: ".join(map(str, self.errors[:MOST_LISTED]))
        more = len(self.errors) - MOST_LISTED
        return listed + (f"\nand {more} more" if more > 0 else "")


class Errors:
    """Collects errors. A name whose own statement failed is not reported again where it is used."""

    def __init__(self) -> None:
        self._errors: list[InputError] = []
        self._failures = 0
        self._lost: dict[str, int] = {}  # Each such name, and the line of its statement.

    def add_unknown(self, error: InputError, block: Span) -> None:
        """Note the error of a line with no keyword, which may have been meant to give names."""
        self._errors.append(error)
        self._lose(re.split("[=:]", block.text)[0], block, set())

    def add(self, error: InputError, statement: Statement, scope: Scope) -> None:
        """Note the error of a statement, and the names that are left without a meaning."""
        line = statement.place.line or 0
        word = _WORD.search(error.text[error.offset or 0 :])
        there = _spelled(word[0]) if word else ""
        # The reader points at the start of a product such as abc, whichever letter it lacks.
        lost = [name for name, since in self._lost.items() if since < line]
        if not any(name == there or (len(name) == 1 and name in there[:3]) for name in lost):
            self._errors.append(error)
        head = re.match(_HEADS.get(statement.keyword, "()"), statement.body.text, re.S)
        known = set() if statement.keyword == "solve" else set(map(plain_spelling, scope.names))
        self._lose(head[1] if head else "", statement.body, known)
        self._failures += 1
        if self._failures >= MOST_FAILURES:
            self.raise_all()

    def raise_all(self) -> None:
        """Raise the errors in the order of their lines, if there are any."""
        errors = sorted(self._errors, key=lambda error: (error.place and error.place.line) or 0)
        if errors:
            raise errors[0] if len(errors) == 1 else SeveralErrors(errors)

    def _lose(self, text: str, span: Span, known: set[str]) -> None:
        for word in map(_spelled, _WORD.findall(re.sub(QUOTED, "", text))):
            if word not in known and not word.isdigit():
                self._lost.setdefault(word, span.origin.line or 0)


def _spelled(word: str) -> str:
    return word.replace("{", "")
