"""A relation that a step may use, and how far it is to be trusted there."""

from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from derivata.model.operators import BigO
from derivata.sources.manuscript.search.values import is_call, size, unknowns

if TYPE_CHECKING:
    from derivata.sources.manuscript.symbols.statement import Statement

Pairs = tuple[tuple[Expr, Expr], ...]
_RELATIONS = {"=": sp.Eq, "<": sp.Lt, ">": sp.Gt, r"\le": sp.Le, r"\ge": sp.Ge, r"\ne": sp.Ne}


class Kind(Enum):
    DEFINITION = auto()  # name = formula
    RELATION = auto()  # Any other equation or inequality that is printed, such as p + q = 1.
    VALUE = auto()  # name = number, or name = another name
    ALIAS = auto()  # x = x^*, which puts a special value of x in its place.
    DERIVED = auto()  # Made by a rule from printed ones, as a rate set to zero is.


@dataclass(frozen=True, eq=False)
class Fact:
    """`pairs` are its two sides, or those of each entry of a matrix."""

    pairs: Pairs
    kind: Kind
    sources: "tuple[Statement, ...]" = ()  # The printed formulas that it comes from.
    sign: str = "="
    conditions: tuple[Boolean, ...] = ()  # What it needs in order to be defined.
    rule: str = ""  # The rule that made it.
    use: str = ""  # How it uses its first source, as in "dN/dt = 0".
    parameters: tuple[Expr, ...] = ()  # Of the function that it defines.
    template: "Fact | None" = None  # The general formula of which this is one instance.
    parents: "tuple[Fact, ...]" = ()  # Those that a rule made it of.
    renamed: dict[Basic, Expr] = field(default_factory=dict)  # What turns that into this.

    @cached_property
    def unknowns(self) -> frozenset[Basic]:
        return frozenset().union(*(unknowns(side) for pair in self.pairs for side in pair))

    @cached_property
    def inputs(self) -> frozenset[Basic]:
        """The unknowns of its right sides, and the arguments of its left ones."""
        return frozenset().union(*(unknowns(r) | (unknowns(s) - {s}) for s, r in self.pairs))

    @cached_property
    def heads(self) -> frozenset[Basic]:
        """The names to which it gives values. There are none unless each left side is a name."""
        lefts = frozenset(left for left, _ in self.pairs)
        is_explicit = all(left.is_Symbol or is_call(left) for left in lefts)
        return (
            lefts if self.sign == "=" and is_explicit and not lefts & self.inputs else frozenset()
        )

    @cached_property
    def lineage(self) -> "tuple[Fact, ...]":
        """Itself, and all that it was made of."""
        others = (*self.parents, *filter(None, [self.template]))
        return (self, *(each for other in others for each in other.lineage))

    @cached_property
    def size(self) -> int:
        return sum(size(side) for pair in self.pairs for side in pair)

    @property
    def left(self) -> Expr:
        return self.pairs[0][0]

    @property
    def right(self) -> Expr:
        return self.pairs[0][1]

    @property
    def relation(self) -> Boolean:
        return relation_of(self.pairs, self.sign)


def relation_of(pairs: Pairs, sign: str) -> Boolean:
    """Return the statement that each pair stands in this relation, unevaluated."""
    parts = [_RELATIONS[sign](left, right, evaluate=False) for left, right in pairs]
    return parts[0] if len(parts) == 1 else sp.And(*parts, evaluate=False)


def without_order(value: Expr) -> Expr:
    """Return it without its terms O(x)."""
    return value.xreplace(dict.fromkeys(value.atoms(BigO), sp.S.Zero))


def replaced(node: Basic, values: dict[Basic, Expr]) -> Basic:
    """Return the node with values put in, and with its relations left unevaluated."""
    if node.is_Relational:
        return node.func(*(side.xreplace(values) for side in node.args), evaluate=False)
    if isinstance(node, sp.And | sp.Or | sp.Equivalent | sp.Implies):
        return node.func(*(replaced(part, values) for part in node.args), evaluate=False)
    return node.xreplace(values)


@dataclass(frozen=True)
class Offer:
    """A fact that one step may use. Its cost is lower the likelier the author meant it."""

    fact: Fact
    cost: float
    affirmed: bool = True  # The text holds it to be true at this place.
    is_default: bool = False  # The definition in force, which is put in unless another is chosen.
    cited: bool = False
    vouched: bool = False  # The words name the rule that made it.
