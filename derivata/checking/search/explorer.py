"""Looking for points of a problem's domain: any at all, and ones at which the claim fails."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice

import sympy as sp
from sympy import Expr, Symbol

from derivata.checking.algebra import smt
from derivata.checking.algebra.facts import Facts
from derivata.checking.closed_forms.replacing import is_finite_sum
from derivata.checking.evaluation import Point, seems_to_hold, truth_at
from derivata.checking.logic import (
    ANY_SIGN,
    FALSE,
    ZERO,
    All,
    Atom,
    Some,
    all_of,
    conjuncts,
    in_order,
    map_atoms,
    negation,
)
from derivata.checking.problem import Problem, symbols_of_interval
from derivata.checking.search.instances import (
    Instance,
    has_properties,
    instances,
)
from derivata.checking.search.laws import laws
from derivata.checking.search.replay import replay
from derivata.checking.search.sampling import QUICK_PRECISIONS, Sampler
from derivata.model.definedness import BINDERS
from derivata.model.enclosures import approximate

MOST_INSTANCES = 24
MOST_FOCUSED = 4
_SIMPLE = [sp.Rational(text) for text in ("1", "0", "2", "-1", "1/2", "3", "-2", "1/4", "4", "10")]


class Variant:
    """A problem with concrete functions in it, so that it can be evaluated."""

    def __init__(
        self, problem: Problem, instance: Instance, whole: "Variant | None" = None
    ) -> None:
        self.problem, self.instance = problem, instance
        self.whole = whole or self  # The claim of which this is one part.
        self.goal = instance.statement(problem.goal)
        needs = instance.needs([*problem.hypotheses, problem.goal]) if instance.formulas else ()
        concrete = map(instance.statement, problem.hypotheses)
        self.hypotheses = conjuncts(*needs, *concrete, *instance.guides)
        symbols = problem.symbols.union(
            *(
                symbols_of_interval(problem.functions[f])
                for f in instance.formulas
                if f in problem.functions
            ),
            instance.coefficients,
        )
        self.sampler = Sampler(self.hypotheses, [self.goal], symbols)

    def points(self, attempts: int, seed: int = 0) -> Iterator[dict[Symbol, Expr]]:
        if FALSE in self.hypotheses:
            return
        found = False
        for point in self.sampler.points(attempts, seed=seed):
            found = True
            yield point
        if not found and self.seed is not None:
            yield self.seed
            yield from self.sampler.walk(self.seed, attempts, seed)

    @cached_property
    def seed(self) -> dict[Symbol, Expr] | None:
        """A point from Z3, for a domain too thin to be met by chance."""
        facts = Facts(self.hypotheses)
        answer = facts.satisfy([], smt.GLANCE if self.instance.formulas else smt.NORMAL)
        values = (
            (facts.ring.generators[i].expression, v) for i, v in (answer.values or {}).items()
        )
        fixed = {name: value for name, value in values if name.is_Symbol}
        return next(self.sampler.points(4, fixed=fixed), None) if fixed else None

    def seems_false(self, point: Point) -> bool:
        return self.seeming(point) is False

    def seeming(self, point: Point) -> bool | None:
        truth = truth_at(self.goal, point, QUICK_PRECISIONS[:1])
        return seems_to_hold(self.goal, point) if truth is None else truth

    def contains(self, point: Point) -> bool:
        """Whether the point, with these functions, provably meets every hypothesis."""
        whole = all(value.is_Integer for symbol, value in point.items() if symbol.is_integer)
        functions = self.problem.functions
        return (
            whole
            and replay(all_of(*self.hypotheses), point) is True
            and all(
                has_properties(functions[name], formula, point)
                for name, formula in self.instance.formulas.items()
                if name in functions
            )
        )

    def _sums_have_values(self, point: Point) -> bool:
        """The goal can fail without evaluating a sum, which may have a term such as 0/0."""
        sides = (self.instance.value(side) for link in self.problem.links for side in link[:2])
        finite = (
            s for s in sides if s.has(*BINDERS) and all(map(is_finite_sum, s.atoms(*BINDERS)))
        )
        return all(truth_at(Atom(side, ANY_SIGN), point) for side in finite)

    def refutes(self, point: Point) -> bool:
        assumed = self.problem.assumed
        return (
            replay(self.goal, point) is False
            and self.contains(point)
            and self._sums_have_values(point)
            and all(
                law.holds(assumed, self.instance, point) for law in laws(assumed, self.problem.goal)
            )
            and self.problem.closed_forms.agree_at(point)
        )


@dataclass(frozen=True)
class Example:
    variant: Variant
    point: Point


class Explorer:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        statements = [*problem.hypotheses, problem.goal]
        self._pending = islice(instances(statements, problem.functions), MOST_INSTANCES)
        self._variants: list[Variant] = []

    def focused(self) -> Iterator[Variant]:
        """The variants with an implication's premises assumed, which few points meet by chance."""
        goal = self.problem.goal
        parts = goal.parts if isinstance(goal, All) else (goal,)
        for variant in islice(self.variants(), MOST_FOCUSED):
            for part in [part for part in parts if isinstance(part, Some) and part.parts][
                :MOST_FOCUSED
            ]:
                premises = conjuncts(*map(negation, part.parts[:-1]))
                needed = conjuncts(*self.problem.needed, *premises)
                yield Variant(
                    replace(self.problem, goal=part, needed=needed), variant.instance, variant
                )

    def variants(self) -> Iterator[Variant]:
        yield from list(self._variants)
        for instance in self._pending:
            self._variants.append(Variant(self.problem, instance))
            yield self._variants[-1]

    def witness(self) -> Example | None:
        """A point of the domain, without which a proof would say nothing."""
        for attempts in (6, 60):
            for variant in self.variants():
                for point in islice(variant.points(attempts), attempts // 2):
                    if variant.contains(point):
                        return Example(variant, point)
        return None

    def probe(self, attempts: int) -> Example | None:
        """A quick look for a counterexample, before any costly proof is tried."""
        for variant in islice(self.variants(), 8):
            share = attempts // 4 if variant.instance.formulas else attempts
            failing = filter(variant.seems_false, variant.points(share))
            if example := first_counterexample(variant, islice(failing, 6)):
                return example
        return None

    def follow(self, suspects: Iterable[dict[Symbol, Expr]]) -> Example | None:
        """Try the values that a failed proof suggests. One may depend on the other symbols."""
        for suspect in suspects:
            for variant in self.variants():
                known = {s: v for s, v in suspect.items() if s in variant.sampler.symbols}
                points = variant.sampler.points_where(known, 4)
                if example := first_counterexample(variant, points):
                    return example
        return None


def first_counterexample(variant: Variant, points: Iterable[Point]) -> Example | None:
    variant = variant.whole
    point = next(filter(variant.refutes, points), None)
    return None if point is None else Example(variant, _simplified(variant, point))


def _simplified(variant: Variant, point: Point) -> Point:
    """Move one coordinate at a time to a simpler value at which the claim still fails.

    A tie reads as a quibble about < and <=, so a point that fails with a margin is preferred.
    """
    domain = all_of(*variant.hypotheses)
    lenient = map_atoms(variant.goal, lambda atom: Atom(atom.value, atom.signs | ZERO))
    clear = all_of(negation(lenient), domain)
    nearby = (trial for s in in_order(point) for trial in _moves(point, s, _SIMPLE))
    start = next((p for p in chain([point], nearby) if truth_at(clear, p, (256,))), None)
    failure = clear if start else all_of(negation(variant.goal), domain)
    best = start or point
    for symbol in in_order(best) * 2:
        trials = _moves(best, symbol, _simpler_than(best[symbol]))
        best = next((trial for trial in trials if truth_at(failure, trial, (256,))), best)
    return best if best == point or variant.refutes(best) else point


def _moves(point: Point, symbol: Symbol, values: Iterable[Expr]) -> Iterator[Point]:
    return ({**point, symbol: v} for v in values if v.is_Integer or not symbol.is_integer)


def _simpler_than(value: Expr) -> list[Expr]:
    if value in _SIMPLE:
        return _SIMPLE[: _SIMPLE.index(value)]
    rounded = (sp.Rational(str(approximate(value, digits))) for digits in (1, 2, 3, 6, 12))
    shorter = (
        r for r in rounded if not value.is_Rational or abs(r.p * r.q) < abs(value.p * value.q)
    )
    return [*_SIMPLE, *shorter]
