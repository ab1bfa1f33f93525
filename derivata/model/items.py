"""What a paper holds besides names and claims."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from sympy import And, Basic, Eq, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.errors import Place
from derivata.model.claims import Claim
from derivata.model.results import Shown
from derivata.model.scope import Function, Quantity, Scope, Variable


@dataclass(frozen=True)
class Heading:
    title: str
    depth: int


@dataclass(frozen=True)
class Prose:
    """Plain text, in which $...$ is mathematics."""

    text: str


@dataclass(frozen=True)
class Assumption:
    relation: Boolean
    because: str = ""
    written: tuple[str, Scope] | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, eq=False)
class Export:
    """A generated function `name(*arguments)`. `value` is an expression or a matrix."""

    name: str
    value: Basic
    arguments: tuple[Symbol, ...]
    scope: Scope
    about: str = ""
    equation: str | None = None
    quantity: Quantity | None = None
    place: Place = field(default_factory=Place)


@dataclass(frozen=True, eq=False)
class System:
    """Differential equations, generated as `name_rhs` and `name_jacobian` of (t, state, ...).

    If it is `discrete` it is a map: `rates` are the next values, and `name_step` gives them.
    """

    name: str
    states: tuple[Symbol, ...]
    rates: tuple[Expr, ...]
    parameters: tuple[Symbol, ...]
    scope: Scope
    time: Symbol | None = None
    about: str = ""
    equation: str | None = None
    place: Place = field(default_factory=Place)
    discrete: bool = False
    # Each right side as it was given, and the scope that they were read in.
    written: tuple[tuple[str, ...], Scope] | None = field(default=None, repr=False)

    @property
    def changes(self) -> dict[Symbol, Expr]:
        """Return what is zero at rest: each state's rate, or its change in one step."""
        pairs = zip(self.states, self.rates, strict=True)
        return {state: rate - state if self.discrete else rate for state, rate in pairs}


@dataclass(frozen=True, kw_only=True)
class Model(Quantity):
    """The name of a system, which stands for its equations of rest."""

    system: System

    @classmethod
    def of(cls, name: str, system: System, conditions: tuple[Boolean, ...] = ()) -> "Model":
        """Return the meaning of this canonical name for the system."""
        rest = [Eq(change, 0, evaluate=False) for change in system.changes.values()]
        value = And(*rest, evaluate=False) if len(rest) > 1 else rest[0]
        return cls(name, value, conditions=conditions, place=system.place, system=system)


@dataclass(frozen=True, kw_only=True)
class Solved(Quantity):
    """A name that `solve` has given. It is `feasible` where it meets what was asked of it."""

    feasible: tuple[Boolean, ...] = ()
    always_exists: bool = False  # Proved of an implicit root, on the domain of that statement.


@dataclass(frozen=True, eq=False)
class Figure:
    """`draw` fills an empty Matplotlib figure of `size` inches."""

    name: str
    draw: Callable[[Any], None]
    caption: str
    size: tuple[float, float]


Cell = str | Claim


@dataclass(frozen=True, eq=False)
class Table:
    """A cell is prose, or a claim, which shows its printed value beside the computed one."""

    caption: str
    header: tuple[str, ...]
    rows: Callable[[], Sequence[Sequence[Cell]]]


Item = (
    Heading
    | Prose
    | Variable
    | Function
    | Assumption
    | Quantity
    | Claim
    | System
    | Figure
    | Table
    | Shown
)
