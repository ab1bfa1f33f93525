"""Solving a few facts together: first in numbers, and in symbols once they prove useful."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from derivata.sources.manuscript.search.domain import FEW
from derivata.sources.manuscript.search.facts import Fact, Kind, replaced
from derivata.sources.manuscript.search.values import (
    Array,
    Evaluator,
    Points,
    agree,
    compiled,
    in_order,
    is_call,
    size,
    unknowns,
    value_at,
)
from derivata.theory.factoring import factors_of

_MOST_UNKNOWNS_TRIED = 8
_LARGEST_FACTORED = 400  # Names and numbers. FLINT cannot be interrupted.
_ITERATIONS = 12
_HUGE = 1e8  # A quotient by what is zero but for rounding.


class Assignment(NamedTuple):
    unknown: Basic
    value: Expr
    fact: Fact


@dataclass(frozen=True)
class Constraint:
    """An equation that is solved for `unknown`, once the assignments are put into it."""

    unknown: Basic
    left: Expr
    right: Expr
    fact: Fact
    assignments: tuple[Assignment, ...]  # Those that it needs.
    is_linear: bool = True

    def sides(
        self, value: Any, points: Points, edited: Mapping[Fact, Evaluator]
    ) -> tuple[Any, Any]:
        """Return both sides, with this value for the unknown."""
        at = points.having({self.unknown: value})
        _assign(self.assignments, at, edited)
        return compiled(self.left)(at), compiled(self.right)(at)

    def root(self, points: Points, edited: Mapping[Fact, Evaluator]) -> Any:
        """Return the unknown's value."""

        def residual(value: Any) -> Any:
            return np.subtract(*self.sides(value, points, edited))

        start = compiled(self.unknown)(points)
        starts = [start, 0.83 * start, 0.61 * start]
        if edited or not points.is_flat or np.ndim(start) != 1:
            tried = [(each, residual(each)) for each in starts]
        else:
            tried = list(
                zip(
                    starts,
                    np.broadcast_to(residual(np.array(starts)), (3, points.lanes)),
                    strict=True,
                )
            )
        root = _interpolated(tried)
        if self.is_linear:
            return root
        for _ in range(_ITERATIONS):
            tried = [*tried[1:], (root, residual(root))]
            root = np.where(np.isfinite(better := _interpolated(tried)), better, root)
        return np.where(agree(*self.sides(root, points, edited), 1e-10), root, np.nan)


def _assign(
    assignments: Iterable[Assignment], points: Points, edited: Mapping[Fact, Evaluator]
) -> None:
    for each in assignments:
        points.set(each.unknown, (edited.get(each.fact) or compiled(each.value))(points))


@dataclass(frozen=True)
class Solution:
    """Values to put in, in this order, with what that needs and what could not be solved."""

    steps: tuple[dict[Basic, Expr], ...]
    solved: dict[Basic, Expr]  # The unknowns that no definition gives.
    pivots: tuple[Expr, ...]  # What was divided by.
    unsolved: tuple[Boolean, ...]

    def __call__(self, node: Basic) -> Basic:
        for values in self.steps:
            node = replaced(node, values)
        return node


@dataclass(frozen=True, eq=False)
class Plan:
    """An order in which some facts give values to some unknowns. The others stay free."""

    ordered: tuple[Fact, ...]
    assignments: tuple[Assignment, ...]
    constraints: tuple[Constraint, ...] = ()
    _points: dict[int, Points] = field(default_factory=dict, repr=False)

    @cached_property
    def facts(self) -> frozenset[Fact]:
        return frozenset(self.ordered)

    @cached_property
    def bound(self) -> frozenset[Basic]:
        return frozenset(
            [each.unknown for each in self.assignments]
            + [each.unknown for each in self.constraints]
        )

    def fixes(self, unknown: Basic) -> bool:
        """Whether the assignments make a number of it."""
        return not self.free([unknown])

    def free(self, nodes: Iterable[Basic]) -> set[Basic]:
        """Return the unknowns that these depend on, once the assignments are put in."""
        found = set(nodes)
        for each in reversed(self.assignments):
            if each.unknown in found:
                found = found - {each.unknown} | unknowns(each.value)
        return found

    def points(self, base: Points, edited: Mapping[Fact, Evaluator] = {}) -> Points:
        """Return points at which all the facts hold. `edited` has other right sides for some."""
        is_plain = base.is_plain and not edited
        if is_plain and base.lanes in self._points:
            return self._points[base.lanes]
        points = base.having({})
        with np.errstate(all="ignore"):
            for constraint in self.constraints:
                points.set(constraint.unknown, constraint.root(points, edited))
            _assign(self.assignments, points, edited)
        if is_plain:
            self._points[base.lanes] = points
        return points

    def is_regular(self, base: Points) -> bool:
        """Whether its facts can hold with no division by zero."""
        points = self.points(base)
        values = [points[each] for each in self.bound] if self.constraints else []
        with np.errstate(all="ignore"):
            return not any(np.mean(np.abs(value) > _HUGE) > 0.4 for value in values)

    @cached_property
    def solution(self) -> Solution:
        """The same in symbols."""
        values: dict[Basic, Expr] = {}
        for each in self.assignments:
            values[each.unknown] = each.value.xreplace(values)
        # A function's value may be met only once its arguments are put in.
        calls = {k.func(*replaced(sp.Tuple(*k.args), values)): values[k] for k in values if k.args}
        steps, solved, pivots, unsolved = [values, calls], {}, [], []
        for constraint in self.constraints:
            so_far = Solution(tuple(steps), {}, (), ())
            left, right, unknown = map(
                so_far, (constraint.left, constraint.right, constraint.unknown)
            )
            found = linear_root(left - right, unknown) if constraint.is_linear else None
            if found:
                steps.append({unknown: found[0]})
                solved[unknown] = found[0]
                pivots.append(found[1])
            else:
                unsolved.append(sp.Eq(left, right, evaluate=False))
        return Solution(tuple(steps), solved, tuple(pivots), tuple(unsolved))


def _interpolated(tried: Sequence[tuple[Any, Any]]) -> Any:
    """Return the zero of the linear fraction through three points."""
    (a, f), (b, g), (c, h) = tried
    first, second = (f - h) / (a - c) * g, (g - h) / (b - c) * f
    return c - h * (g - f) / (first - second)


def plan_for(
    facts: Sequence[Fact],
    base: Points,
    wanted: Set[Basic] = frozenset(),
    kept: Set[Basic] = frozenset(),
) -> Plan | None:
    """Return a plan, or None if the facts cannot be solved one after another.

    Of two facts that give one name a value, the first assigns it. An equation is solved for one of
    the `wanted` unknowns where it can be, and for a `kept` one last.
    """
    assignments: dict[Basic, Assignment] = {}
    equations = []
    for fact in sorted(facts, key=lambda fact: (fact.kind is Kind.ALIAS, fact.kind is Kind.VALUE)):
        for left, right in fact.pairs:
            ways = [(left, right)] * bool(fact.heads)
            ways += [(right, left)] * bool(right.is_Symbol and not left.has(right))
            for unknown, value in ways:
                if unknown not in assignments and not _reaches(value, unknown, assignments):
                    assignments[unknown] = Assignment(unknown, value, fact)
                    break
            else:
                equations.append((left, right, fact))
    plan = Plan(tuple(facts), _sorted(assignments))
    if not equations:
        return plan
    wanted, kept = plan.free(wanted), plan.free(kept)
    waiting = [(each, plan.free(unknowns(each[0]) | unknowns(each[1]))) for each in equations]
    constraints: list[Constraint] = []
    while waiting:
        for position, (equation, own) in enumerate(waiting):
            others = [symbols for at, (_, symbols) in enumerate(waiting) if at != position]
            options = in_order(own.difference(*others))
            options.sort(
                key=lambda unknown: (unknown not in wanted, unknown in kept, not is_call(unknown))
            )
            if constraint := _solvable(plan, equation, options, base, len(own) == 1):
                constraints.insert(0, constraint)
                del waiting[position]
                break
        else:
            # One that the assignments imply, as K = 1/a does after a = 1/K, can be left out.
            points = plan.points(base)
            open = [
                w
                for w in waiting
                if np.mean(agree(value_at(w[0][0], points), value_at(w[0][1], points), 1e-9)) < 0.4
            ]
            if len(open) == len(waiting):
                return None
            waiting = open
    return Plan(plan.ordered, plan.assignments, tuple(constraints))


def _reaches(value: Expr, unknown: Basic, assignments: Mapping[Basic, Assignment]) -> bool:
    seen, waiting = set(), list(unknowns(value))
    while waiting:
        if (each := waiting.pop()) not in seen:
            seen.add(each)
            waiting += unknowns(assignments[each].value) if each in assignments else ()
    return unknown in seen


def _sorted(assignments: dict[Basic, Assignment]) -> tuple[Assignment, ...]:
    """Return them so that each comes after those that it uses."""
    ordered: dict[Basic, Assignment] = {}
    waiting = dict(assignments)

    def take(unknown: Basic) -> None:
        each = waiting.pop(unknown)
        for other in in_order((unknowns(each.value) | unknowns(unknown)) & waiting.keys()):
            if other in waiting:
                take(other)
        ordered[unknown] = each

    while waiting:
        take(next(iter(waiting)))
    return tuple(ordered.values())


def _solvable(
    plan: Plan, equation: tuple[Expr, Expr, Fact], options: list[Basic], base: Points, alone: bool
) -> Constraint | None:
    needed = set(unknowns(equation[0]) | unknowns(equation[1]))
    used = []
    for each in reversed(plan.assignments):
        if each.unknown in needed:
            used.append(each)
            needed |= unknowns(each.value)
    options = [each for each in options if not each.is_integer] or options
    needs = tuple(reversed(used))
    inside = {each for assignment in used for each in unknowns(assignment.value)}

    def attempts() -> Iterator[Constraint]:
        yield from (Constraint(each, *equation, needs) for each in options[:_MOST_UNKNOWNS_TRIED])
        for unknown in (each for each in options if each not in inside):
            if (value := _isolated(equation[0] - equation[1], unknown)) is not None:
                yield Constraint(unknown, unknown, value, equation[2], needs)
        yield from (Constraint(each, *equation, needs, False) for each in options[:1])

    for constraint in attempts():
        if _is_solved(constraint, base.draw, alone):
            return constraint
    return None


@lru_cache(maxsize=1024)
def _isolated(residual: Expr, unknown: Basic) -> Expr | None:
    """Return the root, if the unknown stands once, in an exponent or a logarithm."""
    node, value = residual, sp.S.Zero
    while node != unknown:
        inner = [each for each in node.args if each.has(unknown)]
        if len(inner) != 1:
            return None
        if node.is_Add or node.is_Mul:
            rest = node.func(*(each for each in node.args if each is not inner[0]))
            value = value - rest if node.is_Add else value / rest
        elif isinstance(node, sp.exp | sp.log):
            value = sp.log(value) if isinstance(node, sp.exp) else sp.exp(value)
        elif node.is_Pow and inner[0] is node.exp:
            value = sp.log(value) / sp.log(node.base)
        elif node.is_Pow and not (node.exp.is_Integer and abs(node.exp) > 1):
            value = value ** (1 / node.exp)
        else:
            return None
        node = inner[0]
    return None if value.has(sp.zoo, sp.nan, sp.I) else value


@lru_cache(maxsize=8192)
def _is_solved(constraint: Constraint, draw: Callable[[sp.Symbol], Array], alone: bool) -> bool:
    base = Points(draw, FEW)
    with np.errstate(all="ignore"):
        root = constraint.root(base, {}) * np.ones(FEW)
        solves = agree(*constraint.sides(np.array([root, root * 1.37 + 0.21]), base, {}), 1e-10)
        lanes, anywhere = np.broadcast_to(solves, (2, FEW))
        lanes = lanes & (np.abs(root) < _HUGE)
        if lanes.sum() < 6 or anywhere.mean() > 0.5:
            return False
        if constraint.is_linear and lanes.sum() < 0.8 * np.isfinite(root).sum():
            return False
    # A constant root comes from a factor such as 1 - r, which is not what the equation is about.
    return alone or bool(np.ptp(root[lanes]) > 1e-4)


@lru_cache(maxsize=1024)
def linear_root(residual: Expr, unknown: Basic) -> tuple[Expr, Expr] | None:
    """Return the root of a factor that is linear in the unknown, and that factor's slope."""
    x = sp.Dummy(real=True)
    residual = residual.xreplace({unknown: x})
    factors = [residual.as_numer_denom()[0]]
    if _degree(factors[0], x) != 1 or size(residual) < _LARGEST_FACTORED / 8:
        factors = [f for f in numerator_factors(residual) if len(unknowns(f)) > 1] or factors
    for factor in factors:
        if _degree(factor, x) == 1:
            start, slope = factor.xreplace({x: sp.S.Zero}), factor.diff(x)
            return -start / slope, slope
    return None


@lru_cache(maxsize=1024)
def numerator_factors(value: Expr) -> tuple[Expr, ...]:
    """Return the factors through which it can vanish, or itself if it is too large to factor."""
    if size(value) > _LARGEST_FACTORED or value.has(sp.Piecewise) or _has_high_power(value):
        return (value,)
    try:
        return tuple(factor for factor, power in factors_of(value)[1:] if power > 0)
    except ZeroDivisionError:
        return ()


def _has_high_power(value: Expr) -> bool:
    return any(p.base.is_Add and p.exp.is_Rational and abs(p.exp) > 6 for p in value.atoms(sp.Pow))


def _degree(node: Expr, unknown: Basic) -> int:
    """As written, and 2 for all that is not linear."""
    if not node.args:
        return int(node == unknown)
    degrees = [_degree(part, unknown) for part in node.args]
    return max(degrees) if node.is_Add else sum(degrees) if node.is_Mul else 2 * any(degrees)
