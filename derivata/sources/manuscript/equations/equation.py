"""One chain of a formula as it is printed, with all that the text says around it."""

from dataclasses import dataclass

from derivata.errors import Place
from derivata.sources.manuscript.equations.cues import Words
from derivata.sources.manuscript.equations.prose import Position
from derivata.sources.manuscript.readers.document import Formula


@dataclass(frozen=True)
class Sign:
    """A relation sign. With the sides next to it, it makes one link of a chain."""

    text: str
    place: Place
    number: str | None
    label: str | None  # That of its own row.
    labels: frozenset[str]  # All labels and bracketed numbers by which the link can be cited.
    noted: bool  # A mark on the sign, or on a term before it, says why the link holds.


@dataclass(frozen=True, eq=False)
class Equation:
    """`signs[i]` stands between `sides[i]` and `sides[i + 1]`. A bare expression has no sign."""

    formula: Formula
    sides: tuple[str, ...]
    signs: tuple[Sign, ...]
    number: str | None
    labels: frozenset[str]
    position: Position
    words: Words
    cites: frozenset[str] = frozenset()
    lead: str = ""  # The words just before it, inside the display.
    explains: bool = False  # It stands in a display after "where", or only sets a bound or a value.
    is_beside: bool = False  # It begins on the line on which the one before it ends.
    begins_with_list: bool = False  # As a, b > 0 does.
    explanations: tuple[Formula, ...] = ()  # Those of the "where" clause that follows it.
    is_explanation: bool = False  # It stands in the "where" clause of another.
    listed_with: tuple[Formula, ...] = ()
    run_on: tuple[Formula, ...] = ()  # Its explanations, if only a full stop ends a sentence.

    @property
    def place(self) -> Place:
        return self.signs[0].place if self.signs else self.formula.place

    @property
    def displayed(self) -> bool:
        return self.formula.displayed

    @property
    def explains_only(self) -> bool:
        """Whether it stands beside another equation to explain it, and not as the next step."""
        return self.explains and (bool(self.lead) or self.sides[-1].isdigit() or self.is_beside)

    @property
    def text(self) -> str:
        signs = ["", *(f" {sign.text} " for sign in self.signs)]
        return "".join(sign + side for sign, side in zip(signs, self.sides, strict=True))
