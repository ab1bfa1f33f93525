"""What names mean, and what is assumed, at one point of a paper."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from sympy import Basic, Expr, Ge, Gt, Le, Lt, Symbol
from sympy.logic.boolalg import Boolean

from derivata.errors import Place
from derivata.model.definedness import conditions_of


class Law(NamedTuple):
    """A distribution of model/distributions.py, with its parameters."""

    name: str
    parameters: tuple[Expr, ...]


@dataclass(frozen=True)
class Variable:
    """A real or integer symbol. Its name is canonical LaTeX; `bounds` are left unevaluated.

    With `indices` it stands for a family, and its bounds hold for every member.
    """

    symbol: Symbol
    bounds: tuple[Boolean, ...] = ()
    meaning: str = ""
    indices: tuple[tuple[Symbol, Expr, Expr], ...] = ()  # Each with its first and last value.
    random: bool = False
    law: Law | None = None
    independent: bool = False  # Of every random variable but those in its law's parameters.

    @classmethod
    def within(
        cls,
        name: str,
        lower: tuple[Expr, bool] | None = None,
        upper: tuple[Expr, bool] | None = None,
        *,
        integer: bool = False,
        meaning: str = "",
    ) -> "Variable":
        """Each end is a value, and whether it is excluded. SymPy is told the sign that follows."""
        facts = {"integer": True} if integer else {"real": True}
        if lower and lower[0].is_nonnegative:
            facts["positive" if lower[1] or lower[0].is_positive else "nonnegative"] = True
        symbol = Symbol(name, **facts)
        bounds = [
            (strict if end[1] else weak)(symbol, end[0], evaluate=False)
            for end, strict, weak in ((lower, Gt, Ge), (upper, Lt, Le))
            if end and not end[0].is_infinite
        ]
        return cls(symbol, tuple(bounds), meaning)


@dataclass(frozen=True)
class Function:
    """An unspecified smooth function. Its properties hold inside `interval`, or everywhere."""

    name: str
    properties: tuple[str, ...] = ()
    interval: tuple[Expr, Expr] | None = None
    meaning: str = ""


@dataclass(frozen=True)
class Quantity:
    """A named expression, with all earlier names in it expanded.

    `conditions` say where it is defined as written, which SymPy forgets when it cancels x/x.
    """

    name: str
    value: Basic
    parameters: tuple[Symbol, ...] = ()
    conditions: tuple[Boolean, ...] = ()
    derived: bool = False
    because: str = ""
    equation: str | None = None
    place: Place = field(default_factory=Place)
    # The formula as it was given and the scope it was read in, for showing it unexpanded.
    written: "tuple[str, Scope] | None" = field(default=None, compare=False, repr=False)


Meaning = Variable | Function | Quantity


@dataclass(frozen=True)
class Scope:
    """Names in order of declaration, and the assumptions in force.

    A name given a new meaning leaves `names`, but expressions made earlier may still hold its
    symbol, so `variables` keeps every symbol's domain.
    """

    names: Mapping[str, Meaning] = field(default_factory=dict)
    variables: Mapping[Symbol, Variable] = field(default_factory=dict)
    functions: Mapping[str, Function] = field(default_factory=dict)
    assumptions: tuple[Boolean, ...] = ()

    def declaring(self, meaning: Meaning) -> "Scope":
        if isinstance(meaning, Variable):
            return replace(
                self,
                names={**self.names, meaning.symbol.name: meaning},
                variables={**self.variables, meaning.symbol: meaning},
            )
        scope = replace(self, names={**self.names, meaning.name: meaning})
        if isinstance(meaning, Function):
            return replace(scope, functions={**self.functions, meaning.name: meaning})
        return scope

    def assuming(self, *assumptions: Boolean) -> "Scope":
        return replace(self, assumptions=self.assumptions + assumptions)


class Reading(NamedTuple):
    """What a text means in a scope, what it needs to be defined, and any choice made in reading."""

    value: Basic
    conditions: tuple[Boolean, ...] = ()
    remarks: tuple[str, ...] = ()

    def as_assumptions(self) -> tuple[Boolean, ...]:
        """The statement, with those of its conditions that it no longer shows itself."""
        shown = conditions_of(self.value)
        lost = [need for need in self.conditions if need not in shown and need.doit() != True]  # noqa: E712
        return (self.value, *lost)
