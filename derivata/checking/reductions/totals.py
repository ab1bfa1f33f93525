"""The normal form of sums over families: what is left when linearity has done all that it can."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import permutations, product
from typing import Any

import sympy as sp
from sympy import Basic, Dummy, Expr, Symbol

from derivata.checking.logic import Unsupported, in_order
from derivata.checking.reductions.claim import Range, Universal, related
from derivata.checking.reductions.families import MARKS, SERIES, rebuilt
from derivata.checking.reductions.terms import multiplied_out
from derivata.model.definedness import conditions_of
from derivata.model.families import FIRST, LAST, Member
from derivata.theory.factoring import factored

Ranges = dict[Symbol, Range]
_MOST_INDICES = 5


class Total(Expr):  # type: ignore[misc]
    """`Total(kernel, *limits)`: a sum in which nothing can be taken out or apart."""

    is_commutative = True
    is_real = True
    is_number = False

    @property
    def kernel(self) -> Expr:
        """Return the term."""
        return self.args[0]

    @property
    def ranges(self) -> Ranges:
        """Return the range of each index."""
        return {index: (low, high) for index, low, high in self.args[1:]}

    @property
    def free_symbols(self) -> set[Symbol]:
        """Return the symbols that it does not bind."""
        return set(sp.Tuple(*self.args).free_symbols) - self.ranges.keys()

    def opened(self) -> tuple[Expr, Ranges]:
        """Return the term and the ranges, with indices that nothing else has."""
        new = {index: Dummy(index.name, integer=True) for index in self.ranges}
        return self.kernel.xreplace(new), {new[index]: ends for index, ends in self.ranges.items()}


class Multiple(Total):
    """The same for a product."""


class Precedes(sp.Function):  # type: ignore[misc]
    """The sign of the second index less the first."""

    is_real = True

    @classmethod
    def eval(cls, first: Expr, second: Expr) -> Any:
        """Return the value if it is plain, or the same with the indices in order."""
        if (second - first).is_number:
            return sp.sign(second - first)
        return None if in_order([first, second])[0] == first else -cls(second, first)


class Normaliser:
    """`rules` are equations for every value of some indices. `needs` collects what is assumed."""

    def __init__(
        self, rules: Sequence[Universal], is_positive: Callable[[Expr, Ranges], bool]
    ) -> None:
        self.is_positive = is_positive
        self.needs: list[Basic] = []
        self.written: list[tuple[Expr, Ranges]] = []  # Each sum's term before it was expanded.
        self._members: list[tuple[Member, Expr]] = []
        self._symmetric: set[str] = set()
        self._sums: list[tuple[Total, list[Symbol], Expr]] = []
        for rule in rules:
            self._learn(rule)

    def __call__(self, node: Basic, around: Mapping[Symbol, Range] | None = None) -> Basic:
        """Return the value with each sum over a family in terms of totals."""
        around = around or {}
        if isinstance(node, Member):
            return self._by_rule(node)
        if not node.has(*MARKS, *around):
            return node
        if not isinstance(node, SERIES):
            whole = rebuilt(node, [self(part, around) for part in node.args]) if node.args else node
            return _as_weights(whole) if isinstance(whole, sp.Piecewise) and around else whole
        *inner, (index, low, high) = node.limits
        body = node.func(node.function, *inner) if inner else node.function
        if isinstance(body, sp.Piecewise) and len(body.args) == 1:
            body = body.args[0][0]  # Its condition only says where the term is defined.
        if isinstance(node, sp.Sum) and not conditions_of(body):
            body, (low, high) = _squared_off(body, index, (low, high), around)
        ranges = {**around, index: (low, high)}
        term = self(body, ranges)
        if isinstance(node, sp.Product):
            return self._product(term, index, ranges)
        if not (around.keys() & term.free_symbols):
            self.written.append((term, {index: (low, high)}))
        return self.summed(term, {index: (low, high)}, around)

    def summed(
        self, term: Expr, ranges: Ranges, around: Mapping[Symbol, Range] | None = None
    ) -> Expr:
        """Return the sum of a term that is in normal form."""
        parts = []
        for each in multiplied_out(term, lambda part: bool(part.free_symbols & ranges.keys())):
            factor, kernel = each.as_independent(*ranges, as_Add=False)
            kernel, own = _flattened(kernel, ranges)
            parts.append(factor * self._total(kernel, own, around or {}))
        return sp.Add(*parts)

    def _learn(self, rule: Universal) -> None:
        """An equation that gives a member or a sum from the others."""
        if not isinstance(rule.relation, sp.Eq) or rule.is_shifted:
            return
        letters = [index for index, _ in rule.indices]
        left, right = rule.relation.args
        if (
            isinstance(left, Member)
            and set(left.args) == set(letters)
            and right == left.func(*left.args[::-1])
        ):
            self._symmetric.add(left.template)
            return
        gap = self(rule.relation.lhs) - self(rule.relation.rhs)
        inside = sp.Tuple(*gap.atoms(Total)).atoms(Member)
        members = [
            m
            for m in in_order(gap.atoms(Member))
            if m not in inside and sorted(m.args, key=str) == sorted(letters, key=str)
        ]
        totals = [t for t in in_order(gap.atoms(Total)) if len(t.ranges) == 1 and type(t) is Total]
        for unknown in [*totals, *sorted(members, key=lambda m: m != rule.relation.lhs)]:
            mark = Dummy(real=True)
            marked = gap.xreplace({unknown: mark})
            slope, rest = marked.diff(mark), marked.xreplace({mark: sp.S.Zero})
            if slope.has(mark) or not slope.is_nonzero or not set(letters) <= unknown.free_symbols:
                continue
            if isinstance(unknown, Total) and not rest.has(Total):
                self._sums.append((unknown, letters, -rest / slope))
                return
            if isinstance(unknown, Member) and unknown.template not in {
                m.template for m in marked.atoms(Member)
            }:
                self._members.append((unknown, -rest / slope))
                return

    def _by_rule(self, member: Member) -> Expr:
        for general, value in self._members:
            if general.template == member.template:
                value = value.xreplace(dict(zip(general.args, member.args, strict=True)))
                return value.replace(lambda part: isinstance(part, Member), self._by_rule)
        return self._ordered(member)

    def _ordered(self, value: Expr) -> Expr:
        """With the indices of each symmetric member in order."""
        members = (
            m for m in value.atoms(Member) if m.template in self._symmetric and len(m.args) == 2
        )
        return value.xreplace({member: member.func(*in_order(member.args)) for member in members})

    def _total(self, kernel: Expr, ranges: Ranges, around: Mapping[Symbol, Range]) -> Expr:
        """The sum of one product of factors."""
        if kernel.has(sp.nan, sp.zoo):
            raise Unsupported("a term that a sum leaves out has no value")
        factors = sp.Mul.make_args(kernel)
        for index, ends in ranges.items():
            others = {other: each for other, each in ranges.items() if other != index}
            for factor in factors:
                if (place := self._pinned(factor, index, ends, {**around, **others})) is not None:
                    rest = kernel.xreplace({index: place})
                    return self.summed(rest, others, around) if others else self._ordered(rest)
            own = sp.Mul(*(factor for factor in factors if factor.has(index)))
            if (value := self._known(own, index, ends)) is not None:
                rest = sp.Mul(*(factor for factor in factors if not factor.has(index))) * value
                return self.summed(rest, others, around) if others else rest
        return sp.Mul(
            *(_canonical(*part, Total, self._ordered) for part in _components(kernel, ranges))
        )

    def _pinned(
        self, factor: Expr, index: Symbol, ends: Range, others: Mapping[Symbol, Range]
    ) -> Expr | None:
        """The one value of the index at which a Kronecker delta is not zero."""
        if not (isinstance(factor, sp.KroneckerDelta) and index in factor.args):
            return None
        place = sum(factor.args) - index
        if place.has(index) or (place.has(*others) and others.get(place) != ends):
            return None
        if place not in others:
            bounds = ((place, ends[0]), (ends[1], place))
            self.needs += [related(a, ">=", b) for a, b in bounds if not {a, b} & {FIRST, LAST}]
        return place

    def _known(self, part: Expr, index: Symbol, ends: Range) -> Expr | None:
        """The sum of the factors that have an index, if there are none or a rule has it."""
        if part == 1:
            return ends[1] - ends[0] + 1
        places = in_order({each for member in part.atoms(Member) for each in member.args} - {index})
        for total, letters, value in self._sums:
            ((own, own_ends),) = total.ranges.items()
            for chosen in product(places, repeat=len(letters)) if own_ends == ends else ():
                at = dict(zip(letters, chosen, strict=True))
                if self._ordered(total.kernel.xreplace({**at, own: index})) == self._ordered(part):
                    return value.xreplace(at)
        return None

    def _product(self, term: Expr, index: Symbol, ranges: Ranges) -> Expr:
        own = {index: ranges[index]}
        around = {other: ends for other, ends in ranges.items() if other != index}
        parts = []
        for factor in sp.Mul.make_args(factored(term)):
            base, exponent = factor.as_base_exp()
            if not base.has(index) and (base.is_positive or not exponent.has(index)):
                parts.append(base ** self.summed(exponent, own, around))
            elif self.is_positive(base, ranges):
                parts.append(sp.exp(self.summed(exponent * sp.log(base), own, around)))
            elif exponent.is_Integer and self.is_positive(-base, ranges):
                size = sp.exp(self.summed(exponent * sp.log(-base), own, around))
                parts.append((-1) ** self.summed(exponent, own, around) * size)
            else:
                base, exponent = (base, exponent) if exponent.is_Integer else (factor, 1)
                parts.append(_canonical(base, own, Multiple, self._ordered) ** exponent)
        return sp.Mul(*parts)


def _as_weights(cases: sp.Piecewise) -> Expr:
    """Two cases that compare indices, as a sum."""
    (taken, guard), (other, rest) = cases.args[0], cases.args[-1]
    weight = _indicator(guard) if len(cases.args) == 2 and rest is sp.true else None
    return cases if weight is None else weight * taken + (1 - weight) * other


def _squared_off(
    body: Expr, index: Symbol, ends: Range, around: Mapping[Symbol, Range]
) -> tuple[Expr, Range]:
    """A sum that starts or stops at an outer index, over that index's range and with a weight."""
    low, high = ends
    for outer, (first, last) in around.items():
        if low - outer in (0, 1) and high == last:
            return body * _indicator(related(index, ">=" if low == outer else ">", outer)), (
                first,
                last,
            )
        if outer - high in (0, 1) and low == first:
            return body * _indicator(related(index, "<=" if high == outer else "<", outer)), (
                first,
                last,
            )
    return body, ends


def _indicator(guard: Basic) -> Expr | None:
    """A comparison of two indices as a number, in terms that respect their symmetry."""
    if not (guard.is_Relational and all(side.is_Symbol and side.is_integer for side in guard.args)):
        return None
    same = sp.KroneckerDelta(*guard.args)
    if isinstance(guard, sp.Eq | sp.Ne):
        return same if isinstance(guard, sp.Eq) else 1 - same
    tie = same if isinstance(guard, sp.Le | sp.Ge) else -same
    return (1 + tie + Precedes(guard.lts, guard.gts)) / 2


def _flattened(kernel: Expr, ranges: Ranges) -> tuple[Expr, Ranges]:
    """A sum of totals as one sum over more indices, so that their order does not matter."""
    factors, own = [], dict(ranges)
    for factor in sp.Mul.make_args(kernel):
        base, exponent = factor.as_base_exp()
        is_total = type(base) is Total and exponent.is_Integer and exponent > 0
        if is_total and not sp.Tuple(*base.ranges.values()).has(*ranges):
            for _ in range(exponent):
                inner, more = base.opened()
                factors.append(inner)
                own |= more
        else:
            factors.append(factor)
    return sp.Mul(*factors), own


def _components(kernel: Expr, ranges: Ranges) -> Iterator[tuple[Expr, Ranges]]:
    """The parts of a product that share no index."""
    factors = list(sp.Mul.make_args(kernel))
    while factors:
        part = [factors.pop(0)]
        linked = part[0].free_symbols & ranges.keys()
        while joined := [factor for factor in factors if factor.free_symbols & linked]:
            part += joined
            factors = [factor for factor in factors if factor not in joined]
            linked = sp.Mul(*part).free_symbols & ranges.keys()
        yield sp.Mul(*part), {index: ends for index, ends in ranges.items() if index in linked}


def _canonical(kernel: Expr, ranges: Ranges, kind: type, ordered: Callable[[Expr], Expr]) -> Expr:
    """The one spelling of a sum, whatever its indices are called and wherever they start."""
    if not ranges:
        return kernel
    if len(ranges) > _MOST_INDICES:
        raise Unsupported("multiplied out, a sum has too many indices")
    if len(ranges) == 1:
        kernel, ranges = _unshifted(kernel, ranges)
    limits = [(index, *ends) for index, ends in ranges.items()]
    if not kernel.has(Member, Total, Precedes, sp.KroneckerDelta) and not sp.Tuple(*limits).has(
        FIRST, LAST
    ):
        return (sp.Sum if kind is Total else sp.Product)(kernel, *limits)
    inner = (index.dummy_index for each in kernel.atoms(Total) for index in each.ranges)
    start = max(inner, default=8000) + 1
    names = [Dummy("k", dummy_index=start + n, integer=True) for n in range(len(ranges))]
    spellings: dict[Expr, Expr] = {}
    for order in permutations(ranges):
        sign, term = ordered(kernel.xreplace(dict(zip(order, names, strict=True)))).as_coeff_Mul()
        if kind is not Total:
            sign, term = sp.S.One, sign * term
        spelled = kind(
            term, *(sp.Tuple(name, *ranges[i]) for name, i in zip(names, order, strict=True))
        )
        if spellings.setdefault(spelled, sign) != sign:
            return sp.S.Zero  # Swapping two indices changes its sign.
    first = in_order(spellings)[0]
    return spellings[first] * first


def _unshifted(kernel: Expr, ranges: Ranges) -> tuple[Expr, Ranges]:
    """With the index moved, so that the earliest member has the index itself."""
    ((index, (low, high)),) = ranges.items()
    places = {each for member in kernel.atoms(Member) for each in member.args if each.has(index)}
    for sign in (1, -1):
        offsets = [place - sign * index for place in places]
        if offsets and all(
            (each - offsets[0]).is_Integer and not each.has(index) for each in offsets
        ):
            offset = offsets[0] + min(each - offsets[0] for each in offsets)
            ends = (sign * low + offset, sign * high + offset)[::sign]
            return kernel.xreplace({index: sign * (index - offset)}), {index: (ends[0], ends[1])}
    return kernel, ranges


def as_sums(value: Expr) -> Expr:
    """Return the value with its totals as sums and products that a reader can be shown."""
    if isinstance(value, Total):
        taken = {symbol.name for symbol in value.free_symbols}
        letters = [letter for letter in "ijklmuvw" if letter not in taken]
        names = {
            i: Symbol(name, integer=True) for i, name in zip(value.ranges, letters, strict=False)
        }
        limits = [(names[index], *ends) for index, ends in value.ranges.items()]
        binder = sp.Product if isinstance(value, Multiple) else sp.Sum
        return binder(as_sums(value.kernel.xreplace(names)), *limits)
    if isinstance(value, Precedes):
        return sp.sign(value.args[1] - value.args[0])
    return (
        rebuilt(value, [as_sums(part) for part in value.args])
        if value.has(Total, Precedes)
        else value
    )
