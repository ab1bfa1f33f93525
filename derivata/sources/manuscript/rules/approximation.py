"""A right side that is the expansion of the left, as some symbols become small or large."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy import Basic

from derivata.model.operators import BigO
from derivata.notation import plain
from derivata.sources.manuscript.rules.candidate import Form, Posed, pose
from derivata.sources.manuscript.rules.setting import Setting
from derivata.sources.manuscript.rules.solving import EDIT_LANES, Equality
from derivata.sources.manuscript.search.facts import Fact, without_order
from derivata.sources.manuscript.search.plans import Plan
from derivata.sources.manuscript.search.values import Evaluator, Points, in_order, value_at
from derivata.sources.manuscript.symbols.sides import Relation

_SCALES = np.array([[2.0**-9], [2.0**-12]])
_MOST_SYMBOLS = 9
_SMALL = r"small|weak|rare|low|tiny|slow|negligible|order in"
_IS = r"(?:\s*(?:,|and|all|of|the|⋄))*\s*(?:is|are|be|becomes?|gets?)"
_LARGE = r"large|big|high|great|long|strong|fast"


class Regime(NamedTuple):
    """Each symbol is of the order of a small number to a power: 1, or -1 if it is large.

    With the power -2 it grows first, before the others move.
    """

    powers: tuple[tuple[Basic, int], ...]
    is_named: bool = False

    def __str__(self) -> str:
        sizes = (f"{'small' if power > 0 else 'large'} {plain(s)}" for s, power in self.powers)
        return (", then " if self.is_in_turn else " and ").join(sizes)

    @property
    def is_in_turn(self) -> bool:
        return any(power == -2 for _, power in self.powers)

    def at(self, points: Points, scale: Any) -> Points:
        values = {symbol: value_at(symbol, points) * scale**power for symbol, power in self.powers}
        return points.having({s: np.round(v) if s.is_integer else v for s, v in values.items()})


@dataclass
class Expansion(Equality):
    """The error must be of a higher order than the last term that the right side keeps."""

    visits: int = 40
    edited_plans: int = 5

    def seems(self, relation: Relation, plan: Plan) -> bool:
        return self.best(relation, plan) is not None

    def best(self, relation: Relation, plan: Plan) -> tuple[Regime, sp.Rational] | None:
        """Return the likeliest regime in which it is an expansion, and the order of its error."""
        for regime in self.regimes(plan.free(relation.unknowns) - plan.bound):
            if (order := self._order_of_error(relation, plan, regime)) is not None:
                return regime, order
        return None

    def regimes(self, symbols: set[Basic]) -> Iterator[Regime]:
        """Yield those that the text names. Without any, yield each symbol and each pair."""
        free = [each for each in in_order(symbols) if each.is_Symbol]
        arguments = {s for each in symbols if not each.is_Symbol for s in each.free_symbols}
        named = [(s, power) for s, power in named_sizes(self.setting).items() if s in free]
        if named:
            yield Regime(tuple(named), True)
            yield from (Regime((each,), True) for each in named if len(named) > 1)
            large = [(s, -2) for s, power in named if power < 0]
            if small := [each for each in named if each[1] > 0 and large]:
                yield Regime((*large, *small), True)
            return
        free = [each for each in free if each not in arguments][:_MOST_SYMBOLS]
        yield from (Regime(((s, 1),)) for s in free if not s.is_integer)
        yield from (Regime(((s, -1),)) for s in free)
        for one, other in (
            permutations(free, 2) if len(free) < 5 and self.setting.relation.sign != "=" else ()
        ):
            if not other.is_integer:
                yield Regime(((one, -2), (other, 1)))
            if one.name < other.name:
                yield from (
                    Regime(((one, k), (other, k)))
                    for k in (1, -1)[bool(one.is_integer or other.is_integer) :]
                )

    def _order_of_error(self, relation: Relation, plan: Plan, regime: Regime) -> sp.Rational | None:
        points = plan.points(regime.at(self.setting.domain.points(EDIT_LANES), _SCALES))
        left, right = (
            np.broadcast_to(value_at(v, points), (2, EDIT_LANES)) for v in relation.pairs[0]
        )
        with np.errstate(all="ignore"):
            error = np.abs(left - right)
            is_lost = error[1] < 1e-14 * np.maximum(1, np.abs(left[1]))
            orders = np.where(is_lost, 9.0, np.log2(error[0] / error[1]) / 3)
            leading = np.log2(np.abs(right[0] / right[1])) / 3
            lanes = np.isfinite(orders) & (np.isfinite(leading) | (right[0] == 0))
            if lanes.sum() < 3:
                return None
            order, first = np.median(orders[lanes]), np.median(np.nan_to_num(leading[lanes]))
            change = np.abs(right[0] - right[1])
            # Near a constant, the right side's own change must be right too.
            follows = (change == 0) | (error[0] < 0.1 * change) | (abs(first) > 0.4)
        needed = max(round(2 * first) / 2 + 0.5, _stated_order(relation, regime))
        if order < needed - 0.2 or np.mean(follows[lanes]) < 0.7 or np.all(error[:, lanes] == 0):
            return None
        if relation.right.value == 0 and not regime.is_named:
            return None
        return sp.Rational(round(2 * min(order, np.ceil(needed) + 1)), 2)

    def form(self, relation: Relation, plan: Plan) -> Form | None:
        if not (found := self.best(relation, plan)):
            return None
        regime, order = found

        def posed(relation: Relation, plan: Plan) -> Posed:
            left, right = relation.pairs[0]
            if regime.is_in_turn:
                ratio = plan.solution(left / without_order(right))
                for symbol, power in regime.powers:
                    ratio = sp.Limit(ratio, symbol, *((0, "+") if power > 0 else (sp.oo, "-")))
                return pose(sp.Eq(ratio, 1, evaluate=False), plan, self.setting)
            sizes = enumerate(regime.powers)
            if not right.has(BigO):
                right += sp.Add(*(BigO(s ** (power * order), tag) for tag, (s, power) in sizes))
            return pose(sp.Eq(left, right, evaluate=False), plan, self.setting, relation.conditions)

        how = "to leading order" if regime.is_in_turn else f"with an error of order {order}"
        remark = f"It is an expansion for {regime}, {how}."
        return Form(posed, rule="approximation", remarks=(remark,), is_guess=not regime.is_named)

    def mended(self, left: Evaluator, right: Evaluator, points: Callable[[Points], Points]) -> Any:
        relation, rows = self.setting.relation, np.False_
        others = {u for o in self.setting.quantities[:2] for u in o.fact.inputs}
        symbols = set(relation.right.unknowns) | (set(relation.left.unknowns) - {self.setting.head})
        for regime in self.regimes(symbols | (others & named_sizes(self.setting).keys())):
            at = points(regime.at(self.setting.domain.points(EDIT_LANES), 1e-4))
            printed = np.subtract(*(value_at(side, at) for side in relation.pairs[0]))
            better = np.abs(left(at) - right(at)) < 5e-3 * np.abs(printed)
            rows = rows | (np.sum(better, axis=-1) > 0.6 * max(4, np.sum(np.isfinite(printed))))
        return rows


def is_approximate(relation: Relation) -> bool:
    """Whether it says so: by its sign, by a term O(x), or by dots at its end."""
    is_cut = relation.right.is_cut or relation.right.value.has(BigO)
    return len(relation.pairs) == 1 and (relation.sign in (r"\approx", r"\sim") or is_cut)


def named_sizes(setting: Setting) -> dict[Basic, int]:
    """Return 1 for each symbol that the text calls small, and -1 for each that it calls large."""
    found: dict[Basic, int] = {}
    for term in in_order(setting.relation.right.value.atoms(BigO)):
        found |= {
            s: 1 if term.args[0].is_polynomial(s) else -1 for s in in_order(term.free_symbols)
        }
    if found:
        return found
    found = {s: 1 if to == 0 else -1 for s, to in setting.tendencies if to in (0, sp.oo)}
    for equation in setting.mentions:
        names = sorted(setting.table.usage.names_in(equation.sides[0]))
        words = equation.words
        for pattern, power in ((_SMALL, 1), (_LARGE, -1)):
            after = rf"{_IS} (?:\w+ ){{0,2}}(?:{pattern})"
            before = rf"\b(?:{pattern})\w*(?: (?:enough|values of|and|⋄))*$"
            if re.match(after, words.after) or re.search(before, words.before):
                found |= {setting.table.signless(name): power for name in names}
    return found


def _stated_order(relation: Relation, regime: Regime) -> float:
    """Return the order that the error must have by what is printed: O(x^3), or a sum of powers."""
    right, small = relation.right.value, sp.Dummy(positive=True)
    scaled = {symbol: symbol * small**power for symbol, power in regime.powers}
    if orders := [term.args[0].xreplace(scaled) for term in right.atoms(BigO)]:
        return float(min(sp.expand_power_base(each).as_coeff_exponent(small)[1] for each in orders))
    sums = [each for each in sp.Mul.make_args(right) if each.is_Add and each.has(*scaled)]
    if len(sums) != 1 or regime.is_in_turn:
        return -np.inf
    factor = (right / sums[0]).xreplace(scaled)
    terms = [(factor * term.xreplace(scaled)).as_coeff_exponent(small) for term in sums[0].args]
    if any(rest.has(small) or not power.is_number for rest, power in terms):
        return -np.inf
    return float(max(power for _, power in terms)) + 0.5


@dataclass
class Proportion(Equality):
    """The ratio of the sides does not depend on the symbols of the right side."""

    edited_plans: int = 0

    def seems(self, relation: Relation, plan: Plan) -> bool:
        base, (left, right) = self.setting.domain.points(), relation.pairs[0]
        moved = base.having(
            {s: 0.7 * value_at(s, base) for s in self._variables(relation, plan)[::2]}
        )
        again = base.having({s: 0.6 * value_at(s, base) for s in self._variables(relation, plan)})
        ratios = [value_at(left / right, plan.points(at)) for at in (base, moved, again)]
        same = np.isclose(ratios[0], ratios[1], atol=0) & np.isclose(ratios[0], ratios[2], atol=0)
        return bool(self._variables(relation, plan) and np.mean(same & (ratios[0] != 0)) > 0.4)

    def form(self, relation: Relation, plan: Plan) -> Form | None:
        variables = self._variables(relation, plan)

        def posed(relation: Relation, plan: Plan) -> Posed:
            ratio = plan.solution(relation.left.value / relation.right.value)
            parts = (sp.Eq(ratio.diff(each), 0, evaluate=False) for each in variables)
            return pose(sp.And(*parts, evaluate=False), plan, self.setting, relation.conditions)

        remark = f"The ratio of its sides does not depend on {', '.join(map(plain, variables))}."
        return Form(posed, rule="proportion", remarks=(remark,))

    @staticmethod
    def _variables(relation: Relation, plan: Plan) -> Sequence[Basic]:
        free = plan.free(relation.right.unknowns) - plan.bound
        return in_order(each for each in free if each.is_Symbol and not each.is_integer)

    def plan(self, facts: Sequence[Fact], relation: Relation) -> Plan | None:
        plan = super().plan(facts, relation)
        return plan if plan and not plan.constraints else None
