"""What a method is given, and what it hands back."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from types import ModuleType

import sympy as sp
from sympy import Expr, Symbol

from derivata.checking.algebra import smt
from derivata.checking.algebra.facts import Facts
from derivata.checking.logic import (
    FALSE,
    TRUE,
    All,
    Logic,
    Some,
    Unsupported,
    atoms,
    conjuncts,
    negation,
    substituted,
    symbols_in,
)
from derivata.model.functions import Unspecified
from derivata.model.scope import Function


class OutOfTime(Exception):
    pass


@dataclass(frozen=True)
class Proof:
    methods: tuple[str, ...] = ()
    theorems: tuple[str, ...] = ()

    def __add__(self, other: "Proof") -> "Proof":
        return Proof(
            tuple(dict.fromkeys(self.methods + other.methods)),
            tuple(dict.fromkeys(self.theorems + other.theorems)),
        )


@dataclass
class Session:
    """What all the tasks of one claim share."""

    functions: Mapping[str, Function] = field(default_factory=dict)
    deadline: float = float("inf")
    # Values of symbols at which a failed proof suspects that the claim is false.
    suspects: list[dict[Symbol, Expr]] = field(default_factory=list)
    lemmas_left: int = 60  # Auxiliary statements that calculus may still try to prove.
    runs_as_written: int = 0  # Long runs of Z3 that are left for statements as they stand.
    gave_up: bool = False  # Z3 left a question open, so more effort may help.
    # The outcome for each polynomial inequality and effort, which several splits can lead to.
    inequalities: dict[tuple[str, int], Proof | None] = field(default_factory=dict)

    def check_clock(self) -> None:
        if time.monotonic() > self.deadline:
            raise OutOfTime


@dataclass(frozen=True)
class Task:
    """Show `goal` wherever the hypotheses hold. They ensure that all expressions are defined."""

    hypotheses: tuple[Logic, ...]
    goal: Logic
    session: Session
    methods: Sequence[ModuleType]
    depth: int = 0
    effort: int = smt.NORMAL

    @cached_property
    def facts(self) -> Facts:
        return Facts(self.hypotheses)

    @cached_property
    def open_goal(self) -> Logic:
        """The goal in polynomial form, less what plain signs already settle."""
        return self.facts.simplified(self.facts.convert(self.goal))

    @cached_property
    def glance(self) -> smt.Answer:
        """Z3's shortest search for a point where the goal fails."""
        return self.facts.satisfy([negation(self.open_goal)], smt.GLANCE)

    @property
    def is_hard(self) -> bool:
        """Whether a glance does not settle it, and more effort than that is allowed."""
        return self.effort > smt.GLANCE and self.glance.gave_up

    @cached_property
    def conclusion(self) -> "Task":
        """For an implication, its conclusion with the premises assumed. Else the task itself."""
        if not (isinstance(self.goal, Some) and self.goal.parts):
            return self
        *premises, last = self.goal.parts
        return replace(self, goal=last).assuming(*map(negation, premises))

    def with_goal(self, goal: Logic, methods: Sequence[ModuleType] = (), effort: int = 0) -> "Task":
        task = replace(
            self, goal=goal, methods=methods or self.methods, effort=effort or self.effort
        )
        if "facts" in self.__dict__:
            task.__dict__["facts"] = self.facts
        return task

    def assuming(self, *hypotheses: Logic) -> "Task":
        return replace(self, hypotheses=conjuncts(*self.hypotheses, *hypotheses))

    def substituting(self, replacements: dict[Expr, Expr]) -> "Task":
        hypotheses = conjuncts(*(substituted(each, replacements) for each in self.hypotheses))
        return replace(self, hypotheses=hypotheses, goal=substituted(self.goal, replacements))

    def holds(self, goal: Logic) -> bool:
        return self.with_goal(goal).prove() is not None

    def prove(self) -> Proof | None:
        self.session.check_clock()
        if self.goal == TRUE or FALSE in self.hypotheses:
            return Proof()
        if isinstance(self.goal, All):
            _ = self.facts  # Built once here, and shared by the parts.
            return prove_all(*(self.with_goal(part).prove for part in self.goal.parts))
        for method in self.methods:
            self.session.check_clock()
            try:
                proof: Proof | None = method.prove(self)
            except Unsupported:
                continue
            if proof is not None:
                return proof
        return None


def prove_all(*attempts: Callable[[], Proof | None]) -> Proof | None:
    total = Proof()
    for attempt in attempts:
        proof = attempt()
        if proof is None:
            return None
        total += proof
    return total


@lru_cache(maxsize=20_000)
def unknowns_in(logic: Logic) -> frozenset[Symbol | str]:
    """Its symbols, and the names of its unspecified functions."""
    calls = (call for atom in atoms(logic) for call in atom.value.atoms(Unspecified))
    return symbols_in(logic) | {call.base for call in calls}


def split_by_relevance(
    hypotheses: Sequence[Logic], seeds: frozenset[Symbol | str]
) -> tuple[tuple[Logic, ...], tuple[Logic, ...]]:
    """The hypotheses that are linked to the seeds through shared unknowns, and the others."""
    reach = set(seeds)
    used = [unknowns_in(hypothesis) for hypothesis in hypotheses]
    while any(each & reach and not each <= reach for each in used):
        reach.update(*(each for each in used if each & reach))
    linked = [bool(each & reach) or not each for each in used]
    pairs = list(zip(hypotheses, linked, strict=True))
    return tuple(h for h, link in pairs if link), tuple(h for h, link in pairs if not link)


@lru_cache(maxsize=4096)
def linear_root(value: Expr, symbol: Symbol) -> tuple[Expr, Expr] | None:
    """The slope and the root of an expression that is linear in the symbol."""
    slope = value.diff(symbol)
    if slope == 0 or slope.has(symbol, sp.Derivative) or not value.is_polynomial(symbol):
        return None
    return slope, -value.xreplace({symbol: sp.S.Zero}) / slope
