"""Greatest and least values, and their places. A place is guessed, and used only once proved."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import sympy as sp
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.checking.clock import abandoned_after
from derivata.checking.logic import Unsupported, in_order
from derivata.checking.reductions.claim import Claim, all_hold, holds, put, related, unused_name
from derivata.errors import InputError
from derivata.model.definedness import BINDERS, conditions_of
from derivata.model.implicit import Root
from derivata.model.operators import Optimum
from derivata.model.scope import Scope, Variable
from derivata.notation.arithmetic import simplest
from derivata.theory.factoring import factored
from derivata.theory.roots import candidates
from derivata.theory.setting import Setting

_ROUGH = (sp.Piecewise, sp.Abs, sp.Min, sp.Max, sp.sign, sp.floor, sp.ceiling, *BINDERS)
_SECONDS_FOR_ROOTS = 3


def reduced(claim: Claim) -> Claim:
    """Return the claim with each optimum replaced by its proved value."""
    while optima := [o for o in claim.atoms(Optimum) if not any(a.has(Optimum) for a in o.args)]:
        optimum = optima[0]
        if any(
            optimum.free_symbols - each.free_symbols
            for each in claim.relations
            if each.has(optimum)
        ):
            raise Unsupported("an optimum depends on the variable of a sum or another optimum")
        equations = (each.args for each in claim.statement.atoms(sp.Eq) if optimum in each.args)
        stated = [side for sides in equations for side in sides if not side.has(Optimum)]
        scope = claim.scope
        if claim.statement.has(optimum):  # The claim is judged only where it is defined.
            scope = claim.premised.assuming(*claim.needs, *conditions_of(claim.statement))
        if (key := (optimum, scope.assumptions)) not in claim.places:
            search = _Search(optimum, scope, unused_name(optimum.args[1].name, claim))
            claim.places[key] = search.best(stated if optimum.is_place else [])
            claim = claim.resting_on(search.comparison(*claim.places[key]))
        place, needs = claim.places[key]
        height = optimum.args[0].xreplace({optimum.args[1]: place})
        value = place if optimum.is_place else height
        claim = claim.with_relations(partial(put, values={optimum: value}))
        claim = claim.needing(*needs).by("a proved optimum")
    return claim


class _Search:
    """The place at which `objective` is greatest."""

    def __init__(self, optimum: Optimum, scope: Scope, name: str) -> None:
        objective, old, domain = optimum.args
        # With no sign, so that SymPy settles no bound. The old one's is in the domain.
        self.x = x = Symbol(name, **{"integer" if old.is_integer else "real": True})
        self.objective = optimum.sign * objective.xreplace({old: x})
        self.is_strict = optimum.is_place
        signs = [related(x, ">" if old.is_positive else ">=", 0)] if old.is_nonnegative else []
        needs = (part for need in conditions_of(self.objective) for part in simplest(need))
        stated = [put(each, {old: x}) for each in sp.And.make_args(domain) if each is not sp.true]
        self.domain = list(dict.fromkeys([*stated, *signs, *(n for n in needs if n.has(x))]))
        self.outer, self.scope = scope, scope.declaring(Variable(x))
        self.ends = [end for each in self.domain if (end := _end(each, x))]

    def best(self, stated: Sequence[Expr]) -> tuple[Expr, tuple[Boolean, ...]]:
        """The place, and the conditions without which there is none."""
        is_smooth = not self.x.is_integer and not any(
            part.has(self.x) for part in self.objective.atoms(*_ROUGH)
        )
        slope = factored(self.objective.diff(self.x)) if is_smooth and self._is_interval() else None
        guesses = list(dict.fromkeys([*self._guesses(is_smooth), *stated]))
        for place in guesses:
            if self._is_inside(place) and self._is_best(place, slope):
                return place, ()
        if slope is not None and (peak := self._only_peak(slope, guesses)):
            return peak
        raise Unsupported(
            "no one place was shown to be the optimum on the whole domain: it may not be attained, "
            "be tied, or depend on a condition that is not assumed"
        )

    def comparison(self, place: Expr, needs: tuple[Boolean, ...]) -> Claim:
        """That no value in the domain exceeds the one at this place."""
        statement = related(self.objective.xreplace({self.x: place}), ">=", self.objective)
        return Claim(statement, needs, self.scope.assuming(*self.domain))

    def _guesses(self, is_smooth: bool) -> Iterator[Expr]:
        """Stationary points, closed ends, and a stationary point that stops at those ends."""
        stationary: list[Expr] = []
        kinks = [part.args[0] for part in in_order(self.objective.atoms(sp.Abs))]
        kinks += [m.args[0] - m.args[1] for m in in_order(self.objective.atoms(sp.Min, sp.Max))]
        for zero in [self.objective.diff(self.x)] if is_smooth else kinks:
            with suppress(InputError, NotImplementedError), abandoned_after(_SECONDS_FOR_ROOTS):
                stationary += [
                    root for root in candidates(zero, self.x, Setting()) if not root.has(sp.I)
                ]
        closed = [(value, is_lower) for value, is_lower, is_closed in self.ends if is_closed]
        yield from stationary
        yield from (value for value, _ in closed)
        for place in stationary if closed else ():
            for value, is_lower in closed:
                place = (sp.Max if is_lower else sp.Min)(place, value)
            yield place

    def _is_interval(self) -> bool:
        linear = [each for each in self.domain if _end(each, self.x)]
        others = [each for each in self.domain if each not in linear]
        return all(holds(each, self.scope.assuming(*linear)) for each in others)

    def _is_inside(self, place: Expr) -> bool:
        """Whether it has a value in the domain, for all values of the parameters."""
        there = [put(each, {self.x: place}) for each in self.domain]
        if any(each.has(sp.nan, sp.zoo) for each in there) or (
            self.x.is_integer and not place.is_integer
        ):
            return False
        needs = (part for need in conditions_of(place) for part in simplest(need))
        return all(holds(each, self.outer) for each in (*needs, all_hold(there)))

    def _is_best(self, place: Expr, slope: Expr | None) -> bool:
        """By the sign of the slope on each side, or else by comparing values."""
        x, scope, sign = self.x, self.scope.assuming(*self.domain), ">" if self.is_strict else ">="
        if slope is not None and holds(
            sp.Or(related(x, "==", place), related(slope * (place - x), sign, 0), evaluate=False),
            scope,
        ):
            return True
        height = self.objective.xreplace({x: place})
        better = related(height, sign, self.objective)
        return holds(sp.Or(related(x, "==", place), better, evaluate=False), scope)

    def _only_peak(
        self, slope: Expr, guesses: Sequence[Expr]
    ) -> tuple[Expr, tuple[Boolean, ...]] | None:
        """If every stationary point is a peak, there is one at most, and it is the greatest.

        Without one there is no optimum, provided that the objective rises from each closed end.
        """
        x = self.x
        inside = [related(x, ">" if is_lower else "<", end) for end, is_lower, _ in self.ends]
        scope, bends = self.scope.assuming(*inside), related(slope.diff(x), "<", 0)
        moves = related(slope, "!=", 0)
        rising = [
            related(slope.xreplace({x: end}), ">" if is_lower else "<", 0)
            for end, is_lower, is_closed in self.ends
            if is_closed
        ]
        if any(each.has(sp.nan, sp.zoo) or not holds(each, self.outer) for each in rising):
            return None
        if not (holds(bends, scope) or holds(sp.Or(moves, bends, evaluate=False), scope)):
            return None
        for place in (
            guess for guess in guesses if not guess.has(Root, sp.LambertW, sp.Max, sp.Min)
        ):
            needs = (*conditions_of(place), *(put(each, {x: place}) for each in inside))
            is_there = all_hold([*needs, related(x, "==", place)])
            if all(
                holds(sp.Or(moves, each, evaluate=False), scope) for each in conditions_of(place)
            ) and holds(sp.Equivalent(related(slope, "==", 0), is_there, evaluate=False), scope):
                return place, needs
        if holds(moves, scope):
            return None
        low = sp.Max(-sp.oo, *(end for end, is_lower, _ in self.ends if is_lower))
        high = sp.Min(sp.oo, *(end for end, is_lower, _ in self.ends if not is_lower))
        root = Root(slope.as_numer_denom()[0], x, low, high, 0)
        return root, conditions_of(root)


def _end(relation: Boolean, x: Symbol) -> tuple[Expr, bool, bool] | None:
    """The bound that a linear inequality puts on x, whether it is a lower one, and if closed."""
    if not isinstance(relation, sp.Lt | sp.Le | sp.Gt | sp.Ge):
        return None
    gap = relation.gts - relation.lts
    slope = gap.diff(x)
    if slope.has(x) or not gap.is_polynomial(x) or not (slope.is_positive or slope.is_negative):
        return None
    value = -gap.xreplace({x: sp.S.Zero}) / slope
    return value, bool(slope.is_positive), isinstance(relation, sp.Le | sp.Ge)
