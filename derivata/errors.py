"""The errors that users are meant to see."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    """Where something stands in a source. Lines and columns count from 1."""

    file: str = ""
    line: int | None = None
    column: int | None = None
    cell: int | None = None  # In a notebook, where `line` still counts the lines of the file.
    after: str = ""  # The words before a formula, in a format that has no lines.

    def __str__(self) -> str:
        where = ":".join(str(part) for part in (self.file, self.line, self.column) if part)
        if self.after:
            return f'{self.file}, after "{self.after}"'
        return f"{where} (cell {self.cell})" if self.cell else where

    def as_json(self) -> dict[str, str | int | None]:
        """Return the file and the line, and the cell or the words before where there are any."""
        others = {"cell": self.cell, "after": self.after}
        return {"file": self.file, "line": self.line, **{k: v for k, v in others.items() if v}}


class InputError(ValueError):
    """Input that cannot be used. With `text` and `offset`, the message points at the spot."""

    def __init__(
        self, cause: str, place: Place | None = None, text: str = "", offset: int | None = None
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.place = place
        self.text = text
        self.offset = offset

    def __str__(self) -> str:
        where = str(self.place or "")
        message = f"{where}: {self.cause}" if where else self.cause
        if not self.text or self.offset is None:
            return message
        line_start = self.text.rfind("\n", 0, self.offset) + 1
        start = max(line_start, self.offset - 60)
        shown = self.text[start : self.offset + 30].split("\n")[0]
        shown = "".join(letter if letter.isprintable() else " " for letter in shown)
        lead = "..." if start > line_start else ""
        return f"{message}\n    {lead}{shown}\n    {' ' * (len(lead) + self.offset - start)}^"


class NotConverged(ArithmeticError):
    """A numerical method did not reach its tolerance, so it has no number to give."""
