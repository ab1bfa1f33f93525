"""What the rules propose for a result, and the statement that the checker is to decide."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import sympy as sp
from sympy import Basic
from sympy.logic.boolalg import Boolean

from derivata.model.definedness import conditions_of
from derivata.model.families import FIRST, LAST
from derivata.model.scope import Scope
from derivata.sources.manuscript.rules.setting import Setting
from derivata.sources.manuscript.search.domain import MANY, PLUS_MINUS
from derivata.sources.manuscript.search.facts import Fact, Kind, Offer, Pairs, replaced
from derivata.sources.manuscript.search.plans import Plan
from derivata.sources.manuscript.search.slips import Edit
from derivata.sources.manuscript.search.trials import is_kinked, solved_positive
from derivata.sources.manuscript.search.values import Evaluator, Points, in_order, size, value_at
from derivata.sources.manuscript.symbols.sides import Relation
from derivata.sources.manuscript.symbols.statement import Statement
from derivata.theory.factoring import factors_of


@dataclass(frozen=True)
class Posed:
    """A statement with its premises put in. `needs` are its conditions in the paper's names."""

    statement: Boolean
    scope: Scope
    conditions: tuple[Boolean, ...] = ()
    needs: tuple[Boolean, ...] | None = None
    printed: str | None = None  # A text that reads as the statement in the scope.
    solved: tuple[
        tuple[Basic, Basic], ...
    ] = ()  # The symbols that were solved for, and their values.
    positive: tuple[Boolean, ...] = ()  # That those stay positive, as a counterexample should.


@dataclass(frozen=True)
class Form:
    """How a printed relation is to be checked, once numbers have shown what it follows from."""

    pose: Callable[[Relation, Plan], Posed]
    facts: tuple[Fact, ...] = ()  # Those that it uses besides the plan's.
    rule: str = ""
    remarks: tuple[str, ...] = ()
    is_guess: bool = False  # It holds in a regime that the text does not name.


@dataclass(frozen=True)
class Candidate:
    """A result, and what it seems to follow from."""

    rule: str
    relation: Relation | None
    facts: tuple[Fact, ...]
    posed: Posed
    remarks: tuple[str, ...] = ()
    offers: tuple[Offer, ...] = ()
    form: Form | None = None

    @property
    def is_affirmed(self) -> bool:
        return all(offer.affirmed for offer in self.offers)

    @property
    def cost(self) -> float:
        return sum(offer.cost for offer in self.offers)

    @property
    def sources(self) -> tuple[Statement, ...]:
        return tuple(dict.fromkeys(source for fact in self.facts for source in fact.sources))


class Comparison(Protocol):
    """A sense in which a printed relation can follow from the facts of a plan."""

    offers: tuple[Offer, ...]  # What it uses itself.
    visits: int  # How many sets of premises are looked at.
    edited_plans: int  # Against how many of them edits are tried.

    def goal(self, relation: Relation) -> Pairs:
        """Return the values that must agree."""

    def plan(self, facts: Sequence[Fact], relation: Relation) -> Plan | None:
        """Return the way to solve these facts, or None if they cannot serve."""

    def seems(self, relation: Relation, plan: Plan) -> bool:
        """Whether it follows, at a glance."""

    def form(self, relation: Relation, plan: Plan) -> Form | None:
        """Return how it is to be checked, or None if it does not follow after all."""

    def proposed(self, relation: Relation, plan: Plan) -> Iterable[Edit] | None:
        """Return the edits of the right side to try, or None for all that `mended` lets through."""

    def mended(self, left: Evaluator, right: Evaluator, points: Callable[[Points], Points]) -> Any:
        """Return the rows of edited sides in which it seems to follow.

        `points` turns free values into ones at which the facts hold.
        """


def pose(
    statement: Boolean,
    plan: Plan,
    setting: Setting,
    conditions: Iterable[Boolean] = (),
    given: Sequence[Boolean] = (),
) -> Posed:
    """Return the statement with the plan's solution put in, in symbols that have their domains."""
    table, solution = setting.table, plan.solution
    facts = plan.ordered
    needs = [*conditions, *(need for fact in facts for need in fact.conditions)]
    needs += [need for f in facts if f.kind is Kind.DERIVED for need in conditions_of(f.relation)]
    needs += [sp.Ne(pivot, 0, evaluate=False) for pivot in solution.pivots]
    assumed = [*setting.given, *given]
    for unknown in sorted(plan.bound, key=str):
        if unknown.is_Symbol and unknown.name in table.declared:
            bounds = table.variable(unknown.name).bounds
            assumed += [
                replaced(b, {s: table.signless(s.name) for s in b.free_symbols}) for b in bounds
            ]
    statement = solution(statement)
    positive = _positive(plan, setting)
    if is_kinked(statement) or not statement.has(sp.Eq) or statement.has(sp.log):
        assumed += positive
    assumed = [*map(solution, assumed), *solution.unsolved]
    assumed = [a for a in assumed if not (isinstance(a, sp.Eq) and a.lhs == a.rhs)]

    def finished(node: Basic) -> Basic:
        symbols = node.free_symbols - {FIRST, LAST}
        return replaced(node, {s: table.variable(s.name).symbol for s in symbols if not s.is_Dummy})

    statement = with_plain_roots(finished(_on_both_branches(statement)))
    put_in = tuple(finished(_on_both_branches(solution(need))) for need in needs)
    assumptions = tuple(dict.fromkeys(finished(_on_both_branches(each)) for each in assumed))
    names = {
        symbol.name: table.variable(symbol.name)
        for symbol in sorted(statement.free_symbols - {FIRST, LAST}, key=str)
    }
    positive = [finished(_on_both_branches(solution(each))) for each in positive]
    scope = table.scope_of(names, statement, *put_in, *positive, assumptions=assumptions)
    symbols = [each for each in in_order(solution.solved) if each.is_Symbol]
    symbols += [
        a.unknown
        for a in plan.assignments
        if a.unknown in setting.relation.unknowns
        and a.unknown.is_Symbol
        and a.fact.kind is not Kind.DEFINITION
        and a.fact.kind is not Kind.DERIVED
    ]
    solved = tuple((symbol, finished(solution(symbol))) for symbol in symbols)
    defined = {each.unknown for each in plan.assignments if each.fact.kind is not Kind.ALIAS}
    shown = (need for need in needs if not _goes_without_saying(need, defined, setting))
    return Posed(
        statement, scope, put_in, tuple(dict.fromkeys(shown)), None, solved, tuple(positive)
    )


def with_plain_roots(statement: Basic) -> Basic:
    """Return it with each square root of a large perfect square written as an absolute value."""
    values = {}
    for power in statement.atoms(sp.Pow):
        if power.exp.is_Rational and power.exp.q == 2 and 20 < size(power.base) < 400:
            (constant, _), *factors = factors_of(power.base)
            if all(times % 2 == 0 for _, times in factors) and constant > 0:
                root = sp.Mul(*(factor ** (times // 2) for factor, times in factors))
                values[power] = (sp.sqrt(constant) * sp.Abs(root, evaluate=False)) ** power.exp.p
    return replaced(statement, values) if values else statement


def _on_both_branches(node: Basic) -> Basic:
    for sign in (each for each in node.free_symbols if each.name == PLUS_MINUS):
        return sp.And(*(replaced(node, {sign: sp.Integer(n)}) for n in (1, -1)), evaluate=False)
    return node


def _positive(plan: Plan, setting: Setting) -> list[Boolean]:
    """Return that the solved symbols stay positive, unless they cannot."""
    symbols = solved_positive(plan, setting.domain)
    conditions = [sp.Gt(symbol, 0, evaluate=False) for symbol in symbols]
    points = plan.points(setting.domain.points(MANY)) if symbols else None
    is_possible = points is not None and (value_at(sp.And(*conditions), points) == 1).any()
    return conditions if is_possible else []


def _goes_without_saying(need: Boolean, defined: set[Basic], setting: Setting) -> bool:
    signed = {s: setting.table.variable(s.name).symbol for s in need.free_symbols - defined}
    need = replaced(need, signed)
    if isinstance(need, sp.Ne):
        return bool((need.lhs - need.rhs).is_zero is False)
    return bool(need.doit() is sp.true)
