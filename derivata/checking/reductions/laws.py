"""The expectation of a function of one variable whose distribution is known."""

from collections.abc import Sequence

import sympy as sp
from sympy import Dummy, Expr
from sympy.logic.boolalg import Boolean

from derivata.checking.logic import Unsupported
from derivata.checking.reductions.claim import holds, related
from derivata.model.distributions import Distribution
from derivata.model.scope import Scope
from derivata.theory.factoring import factored

_HIGHEST_MOMENT = 12


def expectation_under(
    distribution: Distribution, parameters: Sequence[Expr], atom: Expr, value: Expr, scope: Scope
) -> tuple[Expr, list[Boolean]]:
    """Return the expectation of a product of factors that have the variable, and what it needs."""
    law = _Law(distribution, parameters, scope)
    x = law.x
    factors = sp.Mul.make_args(value.xreplace({atom: x}))
    events = [factor for factor in factors if _event_of(factor) is not None]
    rest = sp.Mul(*(factor for factor in factors if factor not in events))
    return law.on(sp.And(*map(_event_of, events)), rest), law.needs


def by_definition(
    distribution: Distribution, parameters: Sequence[Expr], atom: Expr, value: Expr
) -> Expr:
    """Return the same expectation as a sum or an integral over the support."""
    law = _Law(distribution, parameters, Scope())
    term = value.xreplace({atom: law.x}) * distribution.density(law.x, *parameters)
    return (sp.Sum if distribution.is_discrete else sp.Integral)(term, (law.x, law.low, law.high))


def _event_of(factor: Expr) -> Boolean | None:
    base = factor.base if factor.is_Pow and factor.exp.is_positive else factor
    if not isinstance(base, sp.Piecewise) or len(base.args) != 2 or base.args[1][1] is not sp.true:
        return None
    (taken, guard), (other, _) = base.args
    return {(1, 0): guard, (0, 1): sp.Not(guard)}.get((taken, other))


class _Depends(Exception):
    """Which values an event has depends on whether this relation of the parameters holds."""

    def __init__(self, relation: Boolean) -> None:
        self.relation = relation


class _Law:
    def __init__(
        self, distribution: Distribution, parameters: Sequence[Expr], scope: Scope
    ) -> None:
        self.distribution, self.parameters = distribution, parameters
        self.needs = list(distribution.valid(*parameters))
        self.scope = scope.assuming(*self.needs)
        self._deepest = len(self.scope.assumptions) + 2
        self.x = Dummy("x", **{"integer" if distribution.is_discrete else "real": True})
        self.low, self.high = distribution.support(*parameters)

    def on(self, event: Boolean, value: Expr) -> Expr:
        """The expectation of the value times the event's indicator."""
        event = event.to_nnf() if isinstance(event, sp.Not) else event
        parts = sp.And.make_args(event)
        if event is sp.false:
            return sp.S.Zero
        if event is sp.true:
            return self._whole(value)
        for part in parts:
            others = sp.And(*(other for other in parts if other is not part))
            if isinstance(part, sp.Ne):
                return self.on(others, value) - self.on(sp.And(others, sp.Eq(*part.args)), value)
            if isinstance(part, sp.Or):
                first, second = part.args[0], sp.Or(*part.args[1:])
                both = self.on(sp.And(others, first, second), value)
                return (
                    self.on(sp.And(others, first), value)
                    + self.on(sp.And(others, second), value)
                    - both
                )
        try:
            low, high = self.low, self.high
            for lower, upper in map(self._bounds, parts):
                low, high = self._greater(low, lower), -self._greater(-high, -upper)
            return self._between(value, low, high)
        except _Depends as choice:
            return self._in_each_case(choice.relation, event, value)

    def _in_each_case(self, relation: Boolean, event: Boolean, value: Expr) -> Expr:
        scope, found = self.scope, []
        if len(scope.assumptions) > self._deepest:
            raise Unsupported("the probability of an event has too many cases; assume more")
        for case in (relation, related(relation.lhs, "<", relation.rhs)):
            self.scope = scope.assuming(case)
            found.append(self.on(event, value))
        self.scope = scope
        return sp.Piecewise((found[0], relation), (found[1], True))

    def _bounds(self, relation: Boolean) -> tuple[Expr, Expr]:
        """The least and the greatest value at which a linear relation holds."""
        gap = relation.lhs - relation.rhs if relation.is_Relational else sp.nan
        slope = gap.diff(self.x)
        if slope.has(self.x) or not (slope.is_positive or slope.is_negative):
            raise Unsupported(
                "the probability of an event is found only where it is a range of values"
            )
        point = -gap.xreplace({self.x: sp.S.Zero}) / slope
        if self.distribution.is_discrete and not point.is_integer:
            raise Unsupported("an event compares a whole number with what may not be one")
        if isinstance(relation, sp.Eq):
            return point, point
        step = int(self.distribution.is_discrete and isinstance(relation, sp.Lt | sp.Gt))
        is_lower = isinstance(relation, sp.Gt | sp.Ge) == slope.is_positive
        return (point + step, sp.oo) if is_lower else (-sp.oo, point - step)

    def _is_at_least(self, one: Expr, other: Expr) -> bool:
        if one is sp.oo or other is -sp.oo or one == other:
            return True
        if one is -sp.oo or other is sp.oo:
            return False
        return bool((one - other).is_nonnegative) or holds(related(one, ">=", other), self.scope)

    def _greater(self, one: Expr, other: Expr) -> Expr:
        if self._is_at_least(one, other):
            return one
        if not self._is_at_least(other, one):
            raise _Depends(related(other, ">=", one))
        return other

    def _between(self, value: Expr, low: Expr, high: Expr) -> Expr:
        is_discrete = self.distribution.is_discrete
        if (low, high) == (self.low, self.high):
            return self._whole(value)
        if self._is_at_least(low, high + int(is_discrete)):
            return sp.S.Zero
        if not self._is_at_least(high + int(is_discrete), low):
            raise _Depends(related(high + int(is_discrete), ">=", low))
        term = value * self.distribution.density(self.x, *self.parameters)
        if not is_discrete:
            return sp.Integral(term, (self.x, low, high))
        if high == self.high and (high is sp.oo or not (high - low).is_Integer):
            return self._whole(value) - self._sum(term, self.low, low - 1)
        return self._sum(term, low, high)

    def _sum(self, term: Expr, low: Expr, high: Expr) -> Expr:
        if (high - low).is_Integer and high - low < 20:
            return sp.Add(*(term.xreplace({self.x: low + n}) for n in range(high - low + 1)))
        return sp.Sum(term, (self.x, low, high))

    def _whole(self, value: Expr) -> Expr:
        """By the moments or the generating function, and else by its sum or integral."""
        distribution, x, parameters = self.distribution, self.x, self.parameters
        fixed, power, base = _shape(value, x) or (sp.nan, sp.nan, sp.nan)
        is_whole = power.is_Integer and 0 <= power <= _HIGHEST_MOMENT
        if is_whole and base == 1 and distribution.moment:
            return fixed * distribution.moment(int(power), *parameters)
        if is_whole and distribution.transform:
            t = Dummy("t", positive=True)
            found = distribution.transform(t, *parameters)
            for _ in range(power):
                found = found.diff(t) * (t if distribution.is_discrete else 1)
            point = base if distribution.is_discrete else sp.expand_log(sp.log(base))
            if distribution.converges and base != 1:
                self.needs.append(distribution.converges(point, *parameters))
            found = found.xreplace({t: point})
            return fixed * (factored(found) if base == 1 else found)
        if base == 1 and distribution.fractional:
            found, positive = distribution.fractional(power, *parameters)
            self.needs.append(related(positive, ">", 0))
            return fixed * found
        term = value * distribution.density(x, *parameters)
        if distribution.is_discrete:
            return self._sum(term, self.low, self.high)
        return sp.Integral(term, (x, self.low, self.high))


def _shape(value: Expr, x: Expr) -> tuple[Expr, Expr, Expr] | None:
    """The c, k and z of a product c x^k z^x."""
    fixed, power, base = sp.S.One, sp.S.Zero, sp.S.One
    for factor in sp.Mul.make_args(value):
        bottom, top = factor.as_base_exp()
        slope = top.diff(x)
        if bottom == x and not top.has(x):
            power += top
        elif not (bottom.has(x) or slope.has(x) or top.has(sp.Piecewise)) and (
            bottom.is_positive or x.is_integer
        ):
            fixed, base = fixed * bottom ** top.xreplace({x: sp.S.Zero}), base * bottom**slope
        else:
            return None
    return fixed, power, base
