"""Verdicts and their evidence, as plain text that can be stored and sent between processes."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from html import escape
from pathlib import PurePath
from typing import Any

from derivata.errors import Place


class Verdict(StrEnum):
    PROVED = "proved"
    REFUTED = "refuted"
    TESTED = "tested"
    REPRODUCED = "reproduced"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Formula:
    """One piece of mathematics, for the terminal and for typesetting."""

    text: str
    latex: str

    def __str__(self) -> str:
        return self.text

    def _repr_latex_(self) -> str:
        return f"${self.latex}$"


@dataclass(frozen=True, kw_only=True, repr=False)
class Shown:
    """A derived result. `subject` equals it, or is equivalent to it, where `conditions` hold."""

    subject: Formula | None
    result: Formula
    is_condition: bool = False
    conditions: tuple[Formula, ...] = ()
    name: str = ""  # The plain name of the quantity, if this is its formula.
    about: str = ""
    place: Place = field(default_factory=Place)

    @property
    def equation(self) -> Formula:
        """Return the subject and the result, joined by their sign."""
        if self.subject is None:
            return self.result
        word, sign = ("iff", r"\Leftrightarrow") if self.is_condition else ("=", "=")
        text = f"{self.subject.text} {word} {self.result.text}"
        return Formula(text, f"{self.subject.latex} {sign} {self.result.latex}")

    def __repr__(self) -> str:
        provided = " and ".join(map(str, self.conditions))
        return self.equation.text + (provided and f", where {provided}")

    def _repr_latex_(self) -> str:
        provided = r" \text{ and } ".join(each.latex for each in self.conditions)
        return "$" + self.equation.latex + (provided and rf", \text{{ where }} {provided}") + "$"

    def as_json(self) -> dict[str, Any]:
        """Return the record that `check --json` prints."""
        return {
            "name": self.name or None,
            "subject": self.subject and self.subject.text,
            "text": self.result.text,
            "latex": self.result.latex,
            "conditions": [condition.text for condition in self.conditions],
            "about": self.about or None,
            "file": self.place.file,
            "line": self.place.line,
        }


@dataclass(frozen=True)
class Correction:
    """A proved repair: a replacement for the printed formula, added conditions, or both."""

    description: str
    formula: Formula | None = None
    needs: tuple[Formula, ...] = ()

    def __str__(self) -> str:
        provided = " and ".join(map(str, self.needs))
        return " ".join(filter(None, [str(self.formula or ""), provided and f"if {provided}"]))


@dataclass(frozen=True)
class Premise:
    """A formula of a manuscript that a step uses. `use` says how, as in "dN/dt = 0"."""

    place: Place
    equation: str | None = None
    use: str = ""

    def __str__(self) -> str:
        where = f"({self.equation})" if self.equation else str(self.place)
        if not self.equation and self.place.line and not (self.place.cell or self.place.after):
            where = f"{PurePath(self.place.file).name}:{self.place.line}"
        return f"{self.use} in {where}" if self.use else where

    def as_json(self) -> dict[str, Any]:
        return {**self.place.as_json(), "equation": self.equation}


@dataclass(frozen=True, kw_only=True)
class Result:
    """The verdict on one claim. `accepted` is false for a claim that fails the run."""

    verdict: Verdict
    method: str = ""
    id: str = ""
    equation: str | None = None
    file: str = ""
    line: int | None = None
    cell: int | None = None
    after: str = ""
    rule: str | None = None  # In a manuscript, the kind of step.
    premises: tuple[Premise, ...] = ()
    conditions: tuple[Formula, ...] = ()
    theorems: tuple[str, ...] = ()
    point: tuple[tuple[Formula, Formula], ...] = ()  # The counterexample, as names and values.
    elsewhere: tuple[tuple[Formula, Formula], ...] = ()  # Its symbols that do not matter.
    sides: tuple[Formula, ...] = ()  # Left and right there, of the relation that fails.
    corrections: tuple[Correction, ...] = ()
    examples: int | None = None
    computed: str | None = None
    error: float | None = None
    reason: str = ""
    remarks: tuple[str, ...] = ()
    recorded: bool = False  # The source records this as a known fault or open point.
    accepted: bool = False
    hit_limit: bool = False
    seconds: float = 0.0

    @property
    def counterexample(self) -> dict[str, str] | None:
        if self.verdict is not Verdict.REFUTED:
            return None
        return {name.text: value.text for name, value in self.elsewhere + self.point}

    @property
    def correction(self) -> str | None:
        return str(self.corrections[0]) if self.corrections else None

    def as_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "equation": self.equation,
            **Place(self.file, self.line, None, self.cell, self.after).as_json(),
            "verdict": self.verdict.value,
            "method": self.method,
            "conditions": [condition.text for condition in self.conditions],
            "theorems": list(self.theorems),
            "counterexample": self.counterexample,
            "sides": [side.text for side in self.sides] or None,
            "correction": self.correction,
            "corrections": [str(correction) for correction in self.corrections],
            "examples": self.examples,
            "computed": self.computed,
            "error": self.error,
            "reason": self.reason or None,
            "remarks": list(self.remarks),
            "recorded": self.recorded,
            "seconds": round(self.seconds, 3),
            "rule": self.rule,
            "premises": [premise.as_json() for premise in self.premises],
        }


@dataclass(frozen=True)
class Results:
    """A paper's results in the paper's order. Index them by claim id or by position."""

    name: str
    results: tuple[Result, ...]
    # Gives each claim as LaTeX, for notebooks.
    statements: Callable[[], Sequence[str]] = field(default=tuple, compare=False)
    shown: tuple[Shown, ...] = ()

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, key: str | int) -> Result:
        if isinstance(key, int):
            return self.results[key]
        return {result.id: result for result in self.results}[key]

    @property
    def ok(self) -> bool:
        return all(result.accepted for result in self.results)

    @property
    def counts(self) -> dict[Verdict, int]:
        counted = Counter(result.verdict for result in self.results)
        return {verdict: counted[verdict] for verdict in Verdict if counted[verdict]}

    def __repr__(self) -> str:
        return "\n".join(f"{result.id}: {result.verdict}" for result in self.results)

    def _repr_html_(self) -> str:
        rows = []
        statements = self.statements() or [""] * len(self)
        for result, statement in zip(self.results, statements, strict=True):
            cells = [result.id, statement and f"${statement}$", result.verdict, _evidence(result)]
            rows.append("".join(f"<td>{escape(cell)}</td>" for cell in cells))
        header = "<th>claim</th><th>statement</th><th>verdict</th><th>evidence</th>"
        table = "<table>" + "".join(f"<tr>{row}</tr>" for row in [header, *rows]) + "</table>"
        return "".join(f"<p>{escape(each._repr_latex_())}</p>" for each in self.shown) + table


def _evidence(result: Result) -> str:
    parts = [result.reason or result.method, result.computed or ""]
    parts += [f"where ${condition.latex}$" for condition in result.conditions]
    parts.append(", ".join(f"${name.latex} = {value.latex}$" for name, value in result.point))
    for correction in result.corrections[:1]:
        parts += [f"correction: ${correction.formula.latex}$"] if correction.formula else []
        parts += [f"true if ${need.latex}$" for need in correction.needs]
    return "; ".join(filter(None, parts))
