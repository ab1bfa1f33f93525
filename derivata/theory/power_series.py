"""Truncated series in one positive quantity that tends to zero.

SymPy's `series` takes parameters to be generic and does not say so. Here each division, root and
logarithm notes what it needs of a leading coefficient.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import count
from typing import Any

import sympy as sp
from sympy import Basic, Dummy, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.model.definedness import call_conditions
from derivata.model.functions import Unspecified
from derivata.model.operators import Expectation, NoClosedForm
from derivata.theory.factoring import factored

LOG = Dummy("L", dummy_index=6003, negative=True)  # The logarithm of the small quantity.
_FLAT = sp.Integer(10**6)  # The order of exp(-1/t), which is below every power.
_DEPTHS = (1, 3, 6, 12)  # How many more orders than were asked for each attempt carries.
_QUOTIENTS: dict[Any, Callable[[Expr], tuple[Expr, Expr]]] = {
    sp.tan: lambda x: (sp.sin(x), sp.cos(x)),
    sp.cot: lambda x: (sp.cos(x), sp.sin(x)),
    sp.sec: lambda x: (sp.S.One, sp.cos(x)),
    sp.csc: lambda x: (sp.S.One, sp.sin(x)),
    sp.coth: lambda x: (1 + sp.exp(-2 * x), 1 - sp.exp(-2 * x)),
    sp.csch: lambda x: (sp.S.One, sp.sinh(x)),
    sp.sech: lambda x: (sp.S.One, sp.cosh(x)),
}
_SMOOTH = (
    *(sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh, sp.erf, sp.erfc, sp.LambertW, Unspecified),
    *(sp.asin, sp.acos, sp.atan, sp.asinh, sp.acosh, sp.atanh),
    *(sp.gamma, sp.factorial, sp.loggamma, sp.polygamma),
)


class NotReal(NoClosedForm):
    """The expression has no real value near the limit."""


class _TooShort(Exception):
    """All the terms that were carried have cancelled."""


@dataclass(frozen=True)
class Series:
    """Coefficients by exponent. What is left out is O(t^order), times some power of `LOG`."""

    terms: dict[Expr, Expr]
    order: Expr = sp.oo

    @property
    def start(self) -> Expr:
        """Return an exponent below which there is no term."""
        return min(self.terms, default=self.order)

    def __add__(self, other: "Series") -> "Series":
        order = min(self.order, other.order)
        sums = {
            power: self.terms.get(power, 0) + other.terms.get(power, 0)
            for power in {*self.terms, *other.terms}
            if power < order
        }
        return Series({power: value for power, value in sums.items() if value != 0}, order)

    def times(self, other: "Series", depth: int) -> "Series":
        """Return the product, to `depth` orders beyond its first."""
        order = min(self.order + other.start, other.order + self.start)
        limit = min(order, self.start + other.start + depth)
        parts: dict[Expr, list[Expr]] = {}
        for power, value in self.terms.items():
            for second, factor in other.terms.items():
                if power + second < limit:
                    parts.setdefault(power + second, []).append(value * factor)
                else:
                    order = limit
        return Series({power: sp.Add(*each) for power, each in parts.items()}, order)


def constant(value: Expr, power: Expr = sp.S.Zero) -> Series:
    """Return the series of one term."""
    return Series({power: value} if value != 0 else {})


def expanded(value: Expr, small: Symbol, order: Expr) -> tuple[Series, tuple[Boolean, ...]]:
    """Return the series up to and with this order, and what it needs of the other symbols."""
    value = _with_decay(value, small)
    for extra in _DEPTHS:
        expander = Expander(small, max(int(sp.ceiling(order)), 0) + extra)
        try:
            found = expander(value)
        except _TooShort:
            continue
        if found.order > order:
            terms = {p: factored(c) for p, c in sorted(found.terms.items()) if p <= order}
            rest = min([found.order, *(power for power in found.terms if power > order)])
            kept = {power: each for power, each in terms.items() if each != 0}
            return Series(kept, rest), tuple(dict.fromkeys(expander.conditions))
    raise NoClosedForm("the series could not be carried far enough, since its terms cancel")


def leading_term(value: Expr, small: Symbol) -> tuple[Expr, Expr, tuple[Boolean, ...]]:
    """Return the first exponent, its coefficient, and what that needs of the other symbols."""
    for depth in _DEPTHS:
        expander = Expander(small, depth)
        try:
            return *expander.leading(expander(value)), tuple(expander.conditions)
        except _TooShort:
            continue
    raise NoClosedForm("no leading term was found, since the terms cancel")


def _with_decay(value: Expr, small: Symbol) -> Expr:
    """A quotient of exponentials that grow, as one of exponentials that decay."""
    marks: dict[Expr, Expr] = {}
    for part in sorted(value.atoms(sp.exp, sp.Pow), key=sp.default_sort_key):
        base, exponent = part.as_base_exp()
        if exponent.has(small) and not base.has(small) and base.is_positive:
            with suppress(NoClosedForm):
                power, rate, _ = leading_term(exponent * sp.log(base), small)
                if power < 0 and rate.is_positive:
                    marks[part] = Dummy(positive=True)
    if not marks:
        return value
    quotient = factored(value.xreplace({part: 1 / mark for part, mark in marks.items()}))
    return quotient.xreplace({mark: 1 / part for part, mark in marks.items()})


class _Binet(sp.Function):  # type: ignore[misc]
    """What Stirling's formula leaves out of the logarithm of the gamma function."""


class Expander:
    """Expands expressions to `depth` orders beyond their first, and collects `conditions`."""

    def __init__(self, small: Symbol, depth: int) -> None:
        self.small, self.depth = small, depth
        self.conditions: list[Boolean] = []
        self._of = cache(self._expand)

    def __call__(self, node: Expr) -> Series:
        return self._of(node)

    def leading(self, series: Series) -> tuple[Expr, Expr]:
        """Return the first exponent whose coefficient is not plainly zero, and the coefficient."""
        for power in sorted(series.terms):
            if (value := factored(series.terms[power])) != 0:
                return power, value
        raise _TooShort

    def _expand(self, node: Expr) -> Series:
        if not node.has(self.small):
            return constant(node)
        if node == self.small:
            return constant(sp.S.One, sp.S.One)
        if node.is_Add:
            return sum(map(self, node.args), Series({}))
        if node.is_Mul or self._logarithm(node) is not None:
            # Exponentials that grow and decay may cancel, so their exponents are added first.
            logarithms = {factor: self._logarithm(factor) for factor in sp.Mul.make_args(node)}
            parts = [self(factor) for factor, each in logarithms.items() if each is None]
            exponents = [self(each) for each in logarithms.values() if each is not None]
            parts += [self._exp(sum(exponents, Series({})))] if exponents else []
            return self._product(*parts)
        if node.is_Pow:
            return self._power(self(node.base), node.exp)
        if isinstance(node, sp.log):
            known = self._logarithm(node.args[0])
            return self._log(self(node.args[0])) if known is None else self(known)
        if isinstance(node, _Binet):
            inverse = self(1 / node.args[0])
            terms = (sp.bernoulli(k + 1) / (k * (k + 1)) if k % 2 else sp.S.Zero for k in count())
            return self._composed(map(constant, terms), inverse)
        if node.func in _QUOTIENTS:
            above, below = map(self, _QUOTIENTS[node.func](node.args[0]))
            return self._product(above, self._power(below, sp.S.NegativeOne))
        if isinstance(node, sp.Abs | sp.sign | sp.Max | sp.Min | sp.Piecewise):
            return self._branch(node)
        if isinstance(node, sp.Sum) and not any(end.has(self.small, sp.oo) for end in node.limits):
            return self._termwise(node)
        if isinstance(node, Expectation):
            return self._termwise(node)
        if isinstance(node, sp.binomial) and node.args[1].is_Integer:
            return self(sp.expand_func(node))
        if isinstance(node, _SMOOTH):
            return self._function(node)
        raise NoClosedForm(f"no series is known of the {type(node).__name__.lower()} in it")

    def _logarithm(self, node: Expr) -> Expr | None:
        """The logarithm of a factor that is best expanded as an exponential."""
        base, exponent = node.as_base_exp()
        if exponent.has(self.small):
            return exponent * sp.log(base)
        if isinstance(base, sp.Product) and not any(n.has(self.small, sp.oo) for n in base.limits):
            terms = sp.Sum(sp.log(base.function), *base.limits)
            return exponent * terms if base.has(self.small) else None
        if isinstance(base, sp.gamma | sp.factorial) and base.has(self.small):
            x = base.args[0] + int(isinstance(base, sp.factorial))
            if (growth := self._split(self(x))[0]) is not None and growth.is_positive:
                stirling = (x - sp.S.Half) * sp.log(x) - x + sp.log(2 * sp.pi) / 2
                return exponent * (stirling + _Binet(x))
        return None

    def _need(self, value: Expr, relation: str) -> None:
        if value.has(LOG):
            raise NoClosedForm("its series would need powers or logarithms of a logarithm")
        if relation == ">" and value.is_nonpositive:
            raise NotReal("it has no real value near the limit")
        if not (value.is_positive or (relation == "!=" and value.is_nonzero)):
            self.conditions.append(sp.Rel(value, 0, relation, evaluate=False))

    def _product(self, first: Series, *others: Series) -> Series:
        for other in others:
            first = first.times(other, self.depth)
        return first

    def _composed(self, coefficients: Iterator[Series], rest: Series) -> Series:
        """The power series with these coefficients, of a series that tends to zero."""
        total, power = next(coefficients), constant(sp.S.One)
        if rest.start <= 0:
            raise _TooShort
        reach = rest.start + self.depth
        while (power := self._product(power, rest)).terms and power.start < reach:
            total += self._product(next(coefficients), power)
        return total + Series({}, power.start)

    def _relative(self, series: Series) -> tuple[Expr, Expr, Series]:
        """c t^k (1 + rest) as k, c and the rest."""
        power, value = self.leading(series)
        rest = {p - power: each / value for p, each in series.terms.items() if p > power}
        return power, value, Series(rest, series.order - power)

    def _power(self, base: Series, exponent: Expr) -> Series:
        if exponent.is_Integer and 0 < exponent <= 8:
            return self._product(*[base] * int(exponent))
        power, value, rest = self._relative(base)
        if power != 0 and not exponent.is_Rational:
            raise NoClosedForm("a small quantity has an exponent that is no fraction")
        self._need(value, "!=" if exponent.is_integer else ">")
        binomials = (
            constant(sp.ff(exponent, k).expand(func=True) / sp.factorial(k)) for k in count()
        )
        lead = constant(value**exponent, power * exponent)
        return self._product(lead, self._composed(binomials, rest))

    def _log(self, argument: Series) -> Series:
        power, value, rest = self._relative(argument)
        self._need(value, ">")
        first = sp.log(value) + power * LOG
        terms = (constant(sp.Rational((-1) ** (k + 1), k) if k else first) for k in count())
        return self._composed(terms, rest)

    def _split(self, argument: Series) -> tuple[Expr | None, Expr, Series]:
        """The coefficient with which it grows without bound if it does, its constant, the rest."""
        growing = (factored(argument.terms[p]) for p in sorted(argument.terms) if p < 0)
        rest = Series({p: each for p, each in argument.terms.items() if p > 0}, argument.order)
        centre = factored(argument.terms.get(sp.S.Zero, sp.S.Zero))
        return next((each for each in growing if each != 0), None), centre, rest

    def _exp(self, argument: Series) -> Series:
        growth, centre, rest = self._split(argument)
        if growth is not None and growth.is_negative:
            return Series({}, _FLAT)
        power = sp.expand(centre.diff(LOG))
        if growth is not None or not power.is_Rational:
            raise NoClosedForm("an exponential in it may grow faster than any power")
        lead = constant(sp.exp(centre.xreplace({LOG: sp.S.Zero})), power)
        terms = (constant(1 / sp.factorial(k)) for k in count())
        return self._product(lead, self._composed(terms, rest))

    def _function(self, call: Expr) -> Series:
        growth, _, _ = self._split(self(call.args[-1]))
        if growth is not None and isinstance(call, sp.atan | sp.tanh):
            side, (x,) = self._sign(call.args[0]), call.args
            tail = sp.exp(-2 * side * x)
            is_atan = isinstance(call, sp.atan)
            return self(
                side * sp.pi / 2 - sp.atan(1 / x) if is_atan else side * (1 - tail) / (1 + tail)
            )
        moving = {Dummy(real=True): each for each in call.args if each.has(self.small)}
        places = iter(moving)
        general = call.func(*(next(places) if each.has(self.small) else each for each in call.args))
        centres = {place: self._split(self(each)) for place, each in moving.items()}
        if any(grows is not None or at.has(LOG) for grows, at, _ in centres.values()):
            raise NoClosedForm(f"no series is known of {type(call).__name__} at infinity")
        at = {place: centre for place, (_, centre, _) in centres.items()}
        for need in call_conditions(call.func, *general.args):
            self._interior(need, at)
        return self._taylor(general, [(place, rest) for place, (_, _, rest) in centres.items()], at)

    def _interior(self, need: Boolean, at: dict[Symbol, Expr]) -> None:
        """A function is smooth where the first of its conditions holds strictly."""
        strict = next(each for each in sp.Or.make_args(need) if not isinstance(each, sp.Ne))
        self._need((strict.gts - strict.lts).xreplace(at), ">")

    def _taylor(
        self, general: Expr, moving: list[tuple[Symbol, Series]], at: dict[Symbol, Expr]
    ) -> Series:
        if not moving:
            value = general.xreplace(at)
            if value.has(sp.nan, sp.zoo, sp.Derivative):
                raise NoClosedForm("a function in it is not smooth at the limit")
            return constant(value)
        (place, rest), *others = moving

        def coefficients(slope: Expr) -> Iterator[Series]:
            for k in count(1):
                yield self._taylor(slope, others, at)
                slope = _slope(slope, place) / k

        return self._composed(coefficients(general), rest)

    def _sign(self, value: Expr) -> int:
        _, lead = self.leading(self(value))
        if not (lead.is_positive or lead.is_negative):
            raise NoClosedForm("which of its cases holds near the limit depends on the parameters")
        return 1 if lead.is_positive else -1

    def _branch(self, node: Expr) -> Series:
        if isinstance(node, sp.Abs | sp.sign):
            _, lead = self.leading(self(node.args[0]))
            self._need(lead, "!=")
            side = constant(sp.sign(lead, evaluate=bool(lead.is_extended_real)))
            return self._product(side, self(node.args[0])) if isinstance(node, sp.Abs) else side
        if isinstance(node, sp.Piecewise) and not any(g.has(self.small) for _, g in node.args):
            rows = [(self(value), guard) for value, guard in node.args]
            order = min(row.order for row, _ in rows)
            powers = {power for row, _ in rows for power in row.terms if power < order}
            cases = {p: sp.Piecewise(*((r.terms.get(p, 0), g) for r, g in rows)) for p in powers}
            return Series(cases, order)
        if isinstance(node, sp.Piecewise):
            for value, guard in node.args:
                if self._holds(guard):
                    return self(value)
            raise NotReal("none of its cases holds near the limit")
        best, *others = node.args
        for other in others:
            best = other if (self._sign(other - best) > 0) == isinstance(node, sp.Max) else best
        return self(best)

    def _holds(self, guard: Basic) -> bool:
        relations = guard.atoms(sp.Rel)
        signs = {each: each.func(self._sign(each.lhs - each.rhs), 0) for each in relations}
        return bool(guard.xreplace(signs))

    def _termwise(self, total: Expr) -> Series:
        """A finite sum or an expectation."""
        before, (body, *others) = len(self.conditions), total.args
        inside = self(body)
        is_sum = isinstance(total, sp.Sum)
        if any(not is_sum or need.has(*total.variables) for need in self.conditions[before:]):
            raise NoClosedForm("the series of a sum or an expectation needs the signs of its terms")
        terms = {power: total.func(each, *others) for power, each in inside.terms.items()}
        return Series(terms, inside.order)


def _slope(value: Expr, place: Symbol) -> Expr:
    """The derivative. SymPy's of Lambert's W divides by the argument, which can be zero."""
    if not value.has(sp.LambertW(place)):
        return value.diff(place)
    w = Dummy(real=True)
    inner = value.xreplace({sp.LambertW(place): w}).diff(w) * sp.exp(-w) / (1 + w)
    return inner.xreplace({w: sp.LambertW(place)})
