"""What a paper holds, and how a record is added to it."""

from collections.abc import Sequence
from itertools import chain, count
from typing import TypeAlias

from sympy import Basic
from sympy.logic.boolalg import Boolean

from derivata.errors import InputError
from derivata.intake import (
    statement_of,
)
from derivata.model.claims import (
    Claim,
)
from derivata.model.items import (
    Assumption,
    Export,
    Item,
    System,
)
from derivata.model.patches import patched_methods
from derivata.model.results import Shown
from derivata.model.scope import Meaning, Quantity, Scope
from derivata.model.steps import DisplayedFormula

Statement: TypeAlias = str | Boolean


@patched_methods
class Contents:
    """The records of a paper in their order, and the scope that they have led to."""

    def __init__(self, name: str, *, title: str = "", citation: str = "", doi: str = "") -> None:
        self.name = name
        self.title = title
        self.citation = citation
        self.doi = doi
        self.items: list[Item] = []
        self.exports: list[Export | System] = []
        self.notes: list[str] = []  # What a reader of the verdicts must know about the source.
        self.displayed: list[DisplayedFormula] = []
        self.inline: list[DisplayedFormula] = []  # The results that a manuscript gives in prose.
        # Whether results of its Python callables may be cached. Only Derivata's own code is
        # watched for changes, and a user's callable can depend on anything.
        self.cacheable = False
        self.arguments: tuple[str, ...] = ()  # What names a manuscript on the command line.
        self.scope = Scope()
        self._depth = 0
        self._ids: set[str] = set()

    @property
    def claims(self) -> list[Claim]:
        return [item for item in self.items if isinstance(item, Claim)]

    @property
    def shown(self) -> list[Shown]:
        """Return the results of `show` and `solve`, in their order."""
        return [item for item in self.items if isinstance(item, Shown)]

    def unused_id(self, stem: str) -> str:
        """Return the stem as a claim's id, with a number after it if it is taken."""
        numbered = (f"{stem}-{repeats}" for repeats in count(2))
        return next(id for id in chain([stem], numbered) if id not in self._ids)

    def add(self, item: Item) -> None:
        """Append a finished record. Readers of other formats build papers with this."""
        if isinstance(item, Claim):
            if item.id in self._ids:
                raise InputError(f"the id {item.id!r} is used twice", item.place)
            self._ids.add(item.id)
        elif isinstance(item, Meaning):
            self.scope = self.scope.declaring(item)
        elif isinstance(item, Assumption):
            self.scope = self.scope.assuming(item.relation)
        self.items.append(item)

    def _quantity_with(self, value: Basic | None) -> Quantity | None:
        quantities = (item for item in reversed(self.items) if isinstance(item, Quantity))
        return next((quantity for quantity in quantities if quantity.value == value), None)

    def _relations(self, statements: Sequence[Statement]) -> tuple[Boolean, ...]:
        """An assumption also assumes that its own sides are defined."""
        readings = [statement_of(statement, self.scope) for statement in listed(statements)]
        return tuple(part for reading in readings for part in reading.as_assumptions())


def listed(statements: Sequence[Statement]) -> Sequence[Statement]:
    """Return one statement, or several, as a list."""
    return [statements] if isinstance(statements, str | Basic) else statements
