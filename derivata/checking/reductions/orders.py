"""A = B + O(s^k) says that the series of A and B agree below order k."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations

import sympy as sp
from sympy import Dummy, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata import notation
from derivata.checking.logic import Unsupported, in_order
from derivata.checking.problem import pose
from derivata.checking.reductions.claim import (
    Claim,
    all_hold,
    holds,
    map_relations,
    related,
    without_operators,
)
from derivata.model.definedness import BINDERS, conditions_of
from derivata.model.operators import BigO, LittleO, NoClosedForm, has_operators
from derivata.notation.arithmetic import settled, simplest
from derivata.notation.indices import stem
from derivata.theory.factoring import factored
from derivata.theory.power_series import LOG, Series, expanded, leading_term

_T = Dummy("t", dummy_index=6006, positive=True)
_MOST_SYMBOLS = 4
_BITS = 40, 56  # Nearer the limit than any parameter that the second evaluator tries.


@dataclass(frozen=True)
class _Approach:
    """A symbol on its way to a point. `power` is that of its distance in a bound of its own."""

    symbol: Symbol
    point: Expr
    power: Expr | None

    def path(self, pace: Expr) -> Expr:
        if self.point is sp.oo:
            return self.symbol / _T**pace
        return self.point + (self.symbol - self.point) * _T**pace

    def __str__(self) -> str:
        where = "grows" if self.point is sp.oo else f"tends to {notation.plain(self.point)}"
        return f"{notation.plain(self.symbol)} {where}"


def reduced(claim: Claim, *, to_prove: bool) -> Claim:
    """Return a claim about series, which implies this one, or with `to_prove` off follows from it.

    The two differ where a bound such as O(a s^2) does not say which of its symbols are small.
    """
    if any(each.has(BigO) for each in claim.scope.assumptions):
        raise Unsupported("an order of size cannot be assumed")
    if not claim.statement.has(BigO):
        return claim
    reducer = _Reducer(claim, to_prove)
    try:
        statement = reducer.statement(claim.statement)
    except NoClosedForm as obstacle:
        raise Unsupported(str(obstacle)) from None
    moving = set().union(*(bound.args[0].free_symbols for bound in claim.statement.atoms(BigO)))
    fixed = [need for need in claim.needs if not need.free_symbols & moving]
    claim = replace(
        claim, statement=statement, needs=tuple(fixed), proof=claim.proof + reducer.proof
    )
    if to_prove and (generic := reducer.unensured(fixed, moving)):
        where = " and ".join(map(notation.plain, generic))
        claim = replace(
            claim,
            proviso=f"it holds where {where}; elsewhere its series has another form",
        )
    claim = claim.needing(*reducer.needs).assuming(*reducer.assumed)
    steps = (step.assuming(*reducer.assumed) for step in reducer.steps)
    return claim.resting_on(*steps).by("series").remarking(*reducer.remarks)


class _Reducer:
    def __init__(self, claim: Claim, to_prove: bool) -> None:
        self.claim, self.to_prove, self.scope = claim, to_prove, without_operators(claim.premised)
        self.proof = claim.proof
        self.needs: list[Boolean] = []
        self.assumed: list[Boolean] = []
        self.under_way: list[Boolean] = []  # That no symbol has reached its point.
        self.movers: set[Symbol] = set()
        self.steps: list[Claim] = []
        self.remarks: list[str] = []

    def statement(self, statement: Boolean) -> Boolean:
        if not statement.has(BigO):
            return statement
        if isinstance(statement, sp.And):
            return all_hold(self._link(each) for each in statement.args)
        if isinstance(statement, sp.Implies) and not statement.args[0].has(BigO):
            self.assumed.append(statement.args[0])
            return self.statement(statement.args[1])
        return self._link(statement)

    def unensured(self, fixed: Sequence[Boolean], moving: set[Symbol]) -> list[Boolean]:
        """What the series need of the parameters, though the claim has a meaning without it."""
        own = (
            need for need in conditions_of(self.claim.statement) if not need.free_symbols & moving
        )
        scope = self.scope.assuming(*fixed, *own, *self.assumed, *self.under_way)
        needs = dict.fromkeys(part for need in self.needs for part in simplest(need))
        parametric = [n for n in needs if n.free_symbols - self.movers and not has_operators(n)]
        return [need for need in parametric if not holds(need, scope)]

    def _link(self, statement: Boolean) -> Boolean:
        if not statement.has(BigO):
            return statement
        if not isinstance(statement, sp.Eq):
            raise Unsupported("an order of size can stand only in an equation that is claimed")
        return self._equation(statement)

    def _equation(self, equation: sp.Eq) -> Boolean:
        marks = {order: Dummy(real=True) for order in in_order(equation.atoms(BigO))}
        marked = [side.xreplace(marks) for side in equation.args]
        factors = {order: (marked[0] - marked[1]).diff(mark) for order, mark in marks.items()}
        if any(factor.has(*marks.values()) for factor in factors.values()):
            raise Unsupported("an order of size must be added to the rest, perhaps with a factor")
        sides = [self._closed(s.xreplace(dict.fromkeys(marks.values(), sp.S.Zero))) for s in marked]
        bounds = [(factor * order.args[0], type(order)) for order, factor in factors.items()]
        approaches = self._approaches([order.args[0] for order in marks])
        self.movers |= {each.symbol for each in approaches}
        self.under_way += [
            related(a.symbol, "!=", a.point) for a in approaches if a.point is not sp.oo
        ]
        joined = " and ".join(map(str, approaches))
        self.remarks.append(f"the sides are compared by their series as {joined}")
        every = [
            chosen
            for size in range(len(approaches), 0, -1)
            for chosen in combinations(approaches, size)
        ]
        whole = self._agreement(sides, bounds, every[0], is_main=True)
        if self.to_prove:
            others = [self._agreement(sides, bounds, c) for c in every[1:] if len(c) == 1]
            return all_hold([whole, *others])
        sure = {approach for approach in approaches if approach.power is not None}
        readings = [self._agreement(sides, bounds, c) for c in every[1:] if sure <= set(c)]
        return sp.Or(whole, *readings, evaluate=False) if readings else whole

    def _closed(self, side: Expr) -> Expr:
        """With closed forms for its sums and integrals, where they have no families in them."""
        if not side.has(*BINDERS) or has_operators(side):
            return side
        problem = pose(related(side, "==", Dummy(real=True)), (), self.scope)
        closed = problem.finished(side)
        if closed.has(sp.oo, -sp.oo):
            raise Unsupported(next(iter(problem.closed_forms.obstacles), "one side diverges"))
        self.proof += problem.closed_forms.proof
        return closed

    def _approaches(self, bounds: Sequence[Expr]) -> list[_Approach]:
        found: dict[Symbol, _Approach] = {}
        for bound in bounds:
            moving = list(self._moving(bound))
            for symbol, point in moving:
                power = None
                if len(moving) == 1:
                    alone = _Approach(symbol, point, None).path(sp.S.One)
                    power = leading_term(bound.xreplace({symbol: alone}), _T)[0]
                earlier = found.get(symbol, _Approach(symbol, point, None))
                if earlier.point != point:
                    raise Unsupported("its orders of size have a symbol both small and large")
                powers = [each for each in (power, earlier.power) if each is not None]
                found[symbol] = _Approach(symbol, point, min(powers, default=None))
        if not 0 < len(found) <= _MOST_SYMBOLS:
            raise Unsupported("its order of size must name from one to four small or large symbols")
        return [found[symbol] for symbol in in_order(found)]

    def _moving(self, bound: Expr) -> Iterator[tuple[Symbol, Expr]]:
        """The symbols that make a bound small, and where they go."""
        left = set(bound.free_symbols)
        for factor in sp.Mul.make_args(bound):
            base, exponent = factor.as_base_exp()
            base = base.args[0] if isinstance(base, sp.Abs) else base
            signs = {term.could_extract_minus_sign() for term in sp.Add.make_args(base)}
            if len(signs) == 2 and exponent.is_positive and (root := self._root(base)):
                left -= base.free_symbols
                yield root
        shrinking = []
        for symbol in in_order(left):
            with suppress(NoClosedForm):
                if leading_term(bound.xreplace({symbol: symbol * _T}), _T)[0] > 0:
                    shrinking.append(symbol)
        counts = [s for s in shrinking if s.is_integer or stem(s.name) in ("N", "n")]
        small = [s for s in shrinking if s not in counts and self._can_vanish(s)]
        yield from ((symbol, sp.S.Zero) for symbol in small)
        # Beside a small symbol, as in O(N s^2), one that cannot be small is a constant.
        constants = shrinking if small or left != bound.free_symbols else []
        yield from ((symbol, sp.oo) for symbol in in_order(left) if symbol not in constants)

    def _root(self, difference: Expr) -> tuple[Symbol, Expr] | None:
        """x - a vanishes as x tends to a."""
        slopes = {symbol: difference.diff(symbol) for symbol in in_order(difference.free_symbols)}
        linear = [s for s, slope in slopes.items() if slope.is_nonzero and not slope.has(s)]
        for symbol in sorted(linear, key=lambda s: not slopes[s].is_positive):
            return symbol, -difference.xreplace({symbol: sp.S.Zero}) / slopes[symbol]
        return None

    def _can_vanish(self, symbol: Symbol) -> bool:
        path = {symbol: symbol * _T}
        return all(self._eventually(each, path) is not sp.false for each in self._domain(path))

    def _domain(self, path: dict[Symbol, Expr]) -> list[Boolean]:
        scope = self.scope
        stated = [
            *(b for each in scope.variables.values() for b in each.bounds),
            *scope.assumptions,
        ]
        return [relation for relation in stated if relation.free_symbols & path.keys()]

    def _eventually(self, statement: Boolean, path: dict[Symbol, Expr]) -> Boolean:
        """What makes the statement hold near the limit."""

        def near(relation: Boolean) -> Boolean:
            gap = (relation.lhs - relation.rhs).xreplace(path)
            if not gap.has(_T):
                return relation
            _, lead, needs = leading_term(gap, _T)
            lead = sp.LC(lead, LOG) * (-1) ** sp.degree(lead, LOG) if lead.has(LOG) else lead
            self.needs += needs
            if lead.is_nonzero or not lead.free_symbols - path.keys():
                return settled(related(lead, relation.rel_op, 0))
            # Where the first term vanishes the next decides, so it is taken not to vanish.
            self.needs.append(related(lead, "!=", 0))
            return related(lead, relation.rel_op, 0)

        return settled(map_relations(statement, near))

    def _agreement(
        self,
        sides: Sequence[Expr],
        bounds: Sequence[tuple[Expr, type]],
        approaches: Sequence[_Approach],
        *,
        is_main: bool = False,
    ) -> Boolean:
        """That the series agree, as these symbols move so that their own bounds are of one size."""
        powers = [abs(each.power) for each in approaches if each.power]
        paces = {each: max(powers) / abs(each.power) if each.power else 1 for each in approaches}
        path = {each.symbol: each.path(sp.S(pace)) for each, pace in paces.items()}
        domain = [self._eventually(each, path) for each in self._domain(path)]
        if is_main:
            self.assumed += domain
            moved = (need for need in self.claim.needs if need.free_symbols & path.keys())
            self.needs += [
                self._eventually(need, path) for need in moved if not has_operators(need)
            ]
        sizes = []
        for bound, kind in bounds:
            power, lead, _ = leading_term(bound.xreplace(path), _T)
            sizes.append((power, int(kind is LittleO) - sp.degree(lead, LOG)))
        left, right = (self._terms(side.xreplace(path), *min(sizes)) for side in sides)
        links = [
            related(left.get(logs, sp.S.Zero), "==", right.get(logs, sp.S.Zero))
            for logs in sorted({0, *left, *right})
        ]
        agreement = all_hold(links)
        if is_main and factored(links[0].lhs - links[0].rhs) != 0 and not has_operators(agreement):
            shown = (notation.plain(side).replace("*", " ") for side in links[0].args)
            self.remarks.append("without the error, they are {} and {}".format(*shown))
        if is_main or not self.to_prove:
            self.assumed += [] if is_main else domain
            return agreement
        return sp.Or(sp.Not(all_hold(domain)), agreement, evaluate=False)

    def _terms(self, value: Expr, order: Expr, rank: int) -> dict[int, Expr]:
        """The terms that outweigh a bound, by their power of the logarithm.

        Those of the bound's own order count if that power is above `-rank`.
        """
        found, needs = expanded(value, _T, order)
        self.needs += needs
        self.steps.append(Claim(_remainder_shrinks(value, found, order), needs, self.scope))
        terms: dict[int, Expr] = {}
        for power, coefficient in found.terms.items():
            for logs in range(sp.degree(coefficient, LOG) + 1 if coefficient.has(LOG) else 1):
                if (power, -logs) < (order, rank):
                    part = coefficient.diff(LOG, logs).xreplace({LOG: sp.S.Zero})
                    terms[logs] = terms.get(logs, 0) + part / sp.factorial(logs)
        return terms


def _remainder_shrinks(value: Expr, series: Series, order: Expr) -> Boolean:
    """That what the series leaves out does not outgrow its last order, judged at two places."""
    terms = (each.xreplace({LOG: sp.log(_T)}) * _T**power for power, each in series.terms.items())
    ratio = sp.Abs(
        sp.Add(value, *(-term for term in terms), evaluate=False) / _T**order, evaluate=False
    )
    far, near = (sp.Subs(ratio, _T, sp.Rational(1, 2**bits)) for bits in _BITS)
    return related(near, "<=", 2 * far + sp.Rational(1, 2**20))
