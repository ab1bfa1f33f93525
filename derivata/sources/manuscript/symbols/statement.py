"""One link of an equation, with what its names mean at its place."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Literal

from sympy.logic.boolalg import Boolean

from derivata.errors import Place
from derivata.model.results import Premise
from derivata.sources.manuscript.equations.cues import Words
from derivata.sources.manuscript.equations.equation import Equation
from derivata.sources.manuscript.symbols.expanded import Link
from derivata.sources.manuscript.symbols.mentions import Head
from derivata.sources.manuscript.symbols.roles import Role
from derivata.sources.manuscript.symbols.sides import Relation, Side

Directive = Literal["", "skip", "assume", "solves"]


@dataclass(frozen=True, eq=False)
class Statement:
    """The link from side `index` to the next. A bare expression is a statement with no sign."""

    equation: Equation
    index: int
    order: int  # Among all statements.
    sides: tuple[tuple[Side, ...], ...]  # The readings of each side of the whole equation.
    role: Role = Role.LINK
    head: Head | None = None  # The name that the equation begins with.
    link: Link | None = None  # With the definitions put in.
    bounds: tuple[Boolean, ...] = ()  # Of a statement such as p \in (0, 1).
    unread: str = ""  # Why it cannot be read.
    directive: Directive = ""
    is_listed: bool = False  # It gives a value in a list of definitions.
    assumptions: tuple[Boolean, ...] = ()  # Those of the annotations so far.

    @property
    def sign(self) -> str:
        sign = self.equation.signs[self.index].text if self.equation.signs else ""
        return "=" if sign == ":=" else sign

    @property
    def place(self) -> Place:
        return self.equation.signs[self.index].place if self.sign else self.equation.place

    @property
    def number(self) -> str | None:
        return self.equation.signs[self.index].number if self.sign else self.equation.number

    @property
    def name(self) -> str:
        """Its number, or else its place."""
        return str(Premise(self.place, self.number))

    @property
    def calculates(self) -> bool:
        """Whether its chain has an equals sign."""
        return any(sign.text in ("=", ":=", r"\approx") for sign in self.equation.signs)

    @property
    def words(self) -> Words:
        return self.equation.words

    @property
    def displayed(self) -> bool:
        return self.equation.displayed

    @property
    def text(self) -> str:
        return f" {self.sign} ".join(self.equation.sides[self.index : self.index + 2])

    @cached_property
    def relations(self) -> tuple[Relation, ...]:
        """Its readings with no definition put in, the likeliest first."""
        return self.relations_from(self.index)

    def relations_from(self, first: int) -> tuple[Relation, ...]:
        """Return the readings of the link from an earlier side of the chain to its right side."""
        if not self.sign:
            return ()
        both = product(self.sides[first], self.sides[self.index + 1])
        found = (Relation(left, self.sign, right) for left, right in both)
        return tuple(each for each in found if each.pairs)[:4]
