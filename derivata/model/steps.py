"""What a manuscript's results follow from, and what became of each of its formulas."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from sympy import Basic
from sympy.logic.boolalg import Boolean

from derivata.errors import Place
from derivata.model.results import Correction, Formula, Premise, Verdict
from derivata.model.scope import Scope


@dataclass(frozen=True)
class Repair:
    """A small edit after which a step seems to hold. It is offered only once it is proved."""

    correction: Correction
    statement: Boolean
    conditions: tuple[Boolean, ...]
    scope: Scope


@dataclass(frozen=True)
class Step:
    """How a printed formula is said to follow from earlier ones."""

    rule: str
    premises: tuple[Premise, ...] = ()
    formula: Formula | None = None  # As printed, where the claim's own text is not.
    repair: Repair | None = None
    # What it needs in order to be defined, in the paper's names. None leaves that to the checker.
    conditions: tuple[Formula, ...] | None = None
    # Symbols that its premises were solved for, with their values. A counterexample shows them too.
    solved: tuple[tuple[Basic, Basic], ...] = ()
    annotated: bool = False  # An annotation asks for it, so it fails the run unless it is proved.


class Outcome(StrEnum):
    GIVEN = "given"
    PROVED = "proved"
    REFUTED = "refuted"
    NOT_CONFIRMED = "not confirmed"
    UNREAD = "unread"


@dataclass(frozen=True)
class DisplayedFormula:
    """What became of one formula of a manuscript."""

    place: Place
    status: Literal["checked", "definition", "not checked"]
    reason: str = ""
    equation: str | None = None
    code: str = ""  # The reason, for programs.
    unclaimed: Outcome = Outcome.GIVEN  # Of the parts that no claim covers.
    claims: tuple[str, ...] = ()  # The ids of its claims.
    headings: int = 0  # How many headings stand before it.
    position: int = 0  # Among all formulas, displayed or not, in reading order.
    lines: tuple[tuple[str, str | None], ...] = ()  # As printed: LaTeX, and the number beside it.

    def outcome(self, verdicts: Mapping[str, Verdict]) -> Outcome:
        """Return the worst outcome of any part, given the verdict of each claim by its id."""
        own = {verdicts[id] for id in self.claims}
        if Verdict.REFUTED in own:
            return Outcome.REFUTED
        if self.unclaimed is not Outcome.GIVEN:
            return self.unclaimed
        if own - {Verdict.PROVED, Verdict.REPRODUCED}:
            return Outcome.NOT_CONFIRMED
        return Outcome.PROVED if own else Outcome.GIVEN
