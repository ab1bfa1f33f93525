"""A claim on its way to a plain one, and the tools that every reduction uses on it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.checking.clock import abandoned_after
from derivata.checking.decide import Proved, decide
from derivata.checking.logic import Unsupported
from derivata.checking.problem import pose
from derivata.checking.task import Proof
from derivata.model.families import Member
from derivata.model.operators import has_operators
from derivata.model.scope import Scope

Range = tuple[Expr, Expr]
SECONDS_FOR_A_LEMMA = 2


@dataclass(frozen=True)
class Universal:
    """A relation that holds for every value of its indices. A range is None if it is not known."""

    relation: Boolean
    indices: tuple[tuple[Symbol, Range | None], ...]

    @property
    def is_shifted(self) -> bool:
        """Return whether it has a member such as x_{i+1}, and so holds for fewer than all."""
        letters = [index for index, _ in self.indices]
        places = (place for member in self.relation.atoms(Member) for place in member.args)
        return any(place.has(*letters) and not place.is_Symbol for place in places)


@dataclass(frozen=True)
class Claim:
    """`statement` holds wherever the scope's assumptions, the universals and `needs` do."""

    statement: Boolean
    needs: tuple[Boolean, ...]
    scope: Scope
    universals: tuple[Universal, ...] = ()
    proof: Proof = field(default_factory=Proof)  # What the reductions so far add to a proof.
    remarks: tuple[str, ...] = ()
    doubt: str = ""  # Why a counterexample to this would be none to the claim that it came from.
    proviso: str = ""  # Why a proof of this would not cover all of that claim.
    has_sides: bool = True  # Whether the sides of its relations are those that were printed.
    # How a reader knows what stands in `needs` for something else.
    originals: Mapping[Basic, Basic] = field(default_factory=dict)
    steps: tuple["Claim", ...] = ()  # What the reductions took to be true, for a second look.
    # The proved place of each optimum under some assumptions, shared by the claim's variants.
    places: dict[tuple[Basic, tuple[Boolean, ...]], tuple[Expr, tuple[Boolean, ...]]] = field(
        default_factory=dict
    )

    @property
    def relations(self) -> Iterator[Boolean]:
        """Yield all that it states, needs and assumes."""
        yield from (self.statement, *self.needs, *self.scope.assumptions)
        yield from (bound for each in self.scope.variables.values() for bound in each.bounds)
        yield from (each.relation for each in self.universals)

    def atoms(self, *kinds: type) -> list[Basic]:
        """Return the parts of these kinds in any of its relations, in a fixed order."""
        found = {atom for relation in self.relations for atom in relation.atoms(*kinds)}
        return sorted(found, key=sp.default_sort_key)

    def with_relations(self, change: Callable[[Boolean], Boolean]) -> "Claim":
        """Return the claim with every single relation in it changed."""

        def changed(statements: Iterable[Boolean]) -> tuple[Boolean, ...]:
            return tuple(map_relations(each, change) for each in statements)

        scope = self.scope
        variables = {s: replace(v, bounds=changed(v.bounds)) for s, v in scope.variables.items()}
        return replace(
            self,
            statement=map_relations(self.statement, change),
            needs=changed(self.needs),
            scope=replace(scope, variables=variables, assumptions=changed(scope.assumptions)),
            universals=tuple(
                replace(each, relation=map_relations(each.relation, change))
                for each in self.universals
            ),
        )

    def with_values(self, change: Callable[[Expr], Expr]) -> "Claim":
        """Return the claim with both sides of every relation changed."""
        return self.with_relations(lambda relation: map_sides(relation, change))

    def needing(self, *needs: Boolean) -> "Claim":
        """Return the claim with these conditions added."""
        return replace(self, needs=tuple(dict.fromkeys((*self.needs, *needs))))

    def assuming(self, *assumptions: Boolean) -> "Claim":
        """Return the claim with these assumed."""
        return replace(self, scope=self.scope.assuming(*assumptions))

    def by(self, method: str, *theorems: str) -> "Claim":
        """Return the claim with a method, and the theorems that it uses, noted."""
        return replace(self, proof=self.proof + Proof((method,), theorems))

    def resting_on(self, *steps: "Claim") -> "Claim":
        """Return the claim with these steps of its reduction noted."""
        return replace(self, steps=(*self.steps, *steps))

    def remarking(self, *remarks: str) -> "Claim":
        """Return the claim with these remarks added."""
        return replace(self, remarks=tuple(dict.fromkeys((*self.remarks, *filter(None, remarks)))))

    def doubting(self, doubt: str) -> "Claim":
        """Return the claim, marked as one that a counterexample does not refute."""
        return replace(self, doubt=self.doubt or doubt)

    @property
    def premised(self) -> Scope:
        """Return the scope with the premise of an implication assumed, if it is a plain one."""
        scope, statement = self.scope, self.statement
        while isinstance(statement, sp.Implies):
            premise, statement = statement.args
            scope = scope.assuming(premise)
        return scope


def related(left: Expr, sign: str, right: Expr | int) -> Boolean:
    """Return a relation that SymPy does not settle."""
    return sp.Rel(left, right, sign, evaluate=False)


def all_hold(statements: Iterable[Boolean]) -> Boolean:
    """Return their conjunction."""
    parts = [each for each in statements if each is not sp.true]
    return sp.And(*parts, evaluate=False) if len(parts) > 1 else next(iter(parts), sp.true)


def map_relations(statement: Boolean, change: Callable[[Boolean], Boolean]) -> Boolean:
    """Return the statement with each relation changed, and nothing settled."""
    if statement.is_Relational:
        return change(statement)
    parts = [map_relations(part, change) for part in statement.args]
    is_same = all(new is old for new, old in zip(parts, statement.args, strict=True))
    return statement if is_same else statement.func(*parts, evaluate=False)


def map_sides(statement: Boolean, change: Callable[[Expr], Expr]) -> Boolean:
    """Return the statement with both sides of each relation changed."""

    def changed(relation: Boolean) -> Boolean:
        left, right = change(relation.lhs), change(relation.rhs)
        return relation if (left, right) == relation.args else related(left, relation.rel_op, right)

    return map_relations(statement, changed)


def put(statement: Boolean, values: Mapping[Basic, Basic]) -> Boolean:
    """Return the statement with these values put in."""
    return map_sides(statement, lambda side: side.xreplace(values))


def without_operators(scope: Scope) -> Scope:
    """Return the scope less the relations that the plain methods cannot take."""
    from_plain = {
        symbol: replace(each, bounds=tuple(b for b in each.bounds if not has_operators(b)))
        for symbol, each in scope.variables.items()
    }
    assumptions = tuple(each for each in scope.assumptions if not has_operators(each))
    return replace(scope, variables=from_plain, assumptions=assumptions)


def holds(statement: Boolean, scope: Scope, seconds: float = SECONDS_FOR_A_LEMMA) -> bool:
    """Return whether a short proof shows it, wherever it is defined. Members count as symbols."""
    members = {member: symbol_for(member) for member in statement.atoms(Member)}
    with suppress(Unsupported), abandoned_after(seconds):
        problem = pose(put(statement, members), (), without_operators(scope))
        return isinstance(decide(problem, brief=True), Proved)
    return False


def symbol_for(member: Member) -> Symbol:
    """Return the plain symbol that has a member's name and sign."""
    return Symbol(member.spelled, real=True, **dict.fromkeys(member.facts, True))


def unused_name(stem: str, claim: Claim) -> str:
    """Return the stem, with as many primes as make it new to the claim."""
    taken = {symbol.name for symbol in [*claim.atoms(Symbol), *claim.scope.variables]}
    while stem in taken:
        stem += "'"
    return stem
