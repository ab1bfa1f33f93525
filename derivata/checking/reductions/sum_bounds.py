"""What is known of totals: how their ranges join, their signs, and the classical inequalities."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import combinations, combinations_with_replacement, permutations, product

import sympy as sp
from sympy import Dummy, Expr
from sympy.logic.boolalg import Boolean

from derivata.checking.logic import in_order
from derivata.checking.reductions.any_size import Totals, outermost, plain
from derivata.checking.reductions.claim import Claim, Range, related
from derivata.checking.reductions.families import USUAL_INDICES
from derivata.checking.reductions.totals import Total
from derivata.model.definedness import conditions_of
from derivata.model.families import FIRST, LAST, Member

_K = Dummy("k", dummy_index=7999, integer=True)
_MOST_KERNELS = 14
_MOST_PAIRS = 10
_MOST_STEPS = 6
_PLAIN_TERM = Dummy("u", real=True)


def general_claims(totals: Totals) -> Iterator[Claim]:
    """Yield plain claims that imply the claim, each knowing more of its totals than the last."""
    claim = totals.claim
    claim = claim.assuming(*totals.instances(sp.Tuple(*claim.relations)))
    joints = list(_joints(totals))
    totals.needs += [need for joint in joints for need in conditions_of(joint)]
    claim = claim.assuming(*joints).by("linearity of sums")
    signs = [
        fact
        for each in totals.totals
        if type(each) is Total
        for fact in totals.sign_of(*each.opened(), each)
    ]
    claim = claim.assuming(*signs)
    yield plain(claim)
    known = _Known(totals)
    if facts := [*known.from_terms(), *known.from_the_goal()]:
        claim = claim.assuming(*facts).by("the signs of the terms")
        yield plain(claim)
    for theorem, lemmas in (
        ("the Cauchy-Schwarz inequality", known.cauchy_schwarz),
        ("Jensen's inequality", known.jensen),
    ):
        if facts := list(lemmas()):
            yield plain(claim.assuming(*facts).by("linearity of sums", theorem))


def _joints(totals: Totals) -> Iterator[Boolean]:
    """Sums of one term over different ranges are differences of its partial sums."""
    by_kernel: dict[Expr, list[Total]] = defaultdict(list)
    for total in totals.totals:
        if type(total) is Total and len(total.ranges) == 1:
            by_kernel[total.kernel.xreplace(dict.fromkeys(total.ranges, _K))].append(total)
    for kernel, kin in by_kernel.items():
        ranges = [next(iter(total.ranges.values())) for total in kin]
        stops = [stop for low, high in ranges for stop in (low - 1, high)]
        for total, (low, high) in zip(kin, ranges, strict=True):
            value = _partial_sum(kernel, high, stops) - _partial_sum(kernel, low - 1, stops)
            if len(kin) > 1 and not value.has(sp.nan, sp.zoo):
                yield related(total, "==", value)


def _partial_sum(kernel: Expr, stop: Expr, stops: list[Expr]) -> Expr:
    gaps = [stop - other for other in stops]
    steps = max(gap for gap in gaps if gap.is_Integer and gap <= _MOST_STEPS)
    start = Total(kernel, sp.Tuple(_K, FIRST, stop - steps))  # From any fixed place.
    return start + sp.Add(*(kernel.xreplace({_K: stop - n}) for n in range(steps)))


class _Known:
    """Lemmas about the totals that a claim has. None brings in a total of its own."""

    def __init__(self, totals: Totals) -> None:
        self.totals, self.present = totals, set(totals.totals)
        self.written = [
            (term.xreplace(dict.fromkeys(ranges, _K)), next(iter(ranges.values())))
            for term, ranges in totals.normal.written
        ]
        self.kernels: dict[Range, list[Expr]] = defaultdict(lambda: [sp.S.One])
        for total in totals.totals:
            if type(total) is Total and len(total.ranges) == 1:
                ((index, ends),) = total.ranges.items()
                self.kernels[ends].append(total.kernel.xreplace({index: _K}))

    def sum(self, term: Expr, ends: Range) -> Expr:
        index = Dummy("k", integer=True)
        return self.totals.normal.summed(term.xreplace({_K: index}), {index: ends})

    def is_known(self, *sums: Expr) -> bool:
        """Whether the claim has all the totals in these."""
        return {each for each in outermost(*sums) if isinstance(each, Total)} <= self.present

    def is_signed(self, term: Expr, sign: str, ends: Range) -> bool:
        return self.totals.termwise(term, sign, {_K: ends})

    def weights(self, ends: Range) -> list[Expr]:
        return [k for k in self.kernels[ends][:_MOST_KERNELS] if self.is_signed(k, ">=", ends)]

    def _sign(self, term: Expr, ends: Range) -> Iterator[Boolean]:
        if self.is_known(total := self.sum(term, ends)) and total.has(Total):
            yield from self.totals.sign_of(term, {_K: ends}, total)

    def from_terms(self) -> Iterator[Boolean]:
        """A sum has the sign of its term, and a sum of weights is at least each of them."""
        for term, ends in self.written:
            yield from self._sign(term, ends)
        for ends in list(self.kernels):
            weights = self.weights(ends)[1:]
            for weight in weights:
                yield from self._above_each_term(weight, ends)
            for one, other in combinations_with_replacement(weights, 2):
                yield from self._above_the_diagonal(one, other, ends)
            for one, other in permutations(weights, 2):  # They vanish at the same places.
                if (other / one).is_positive:
                    sums = self.sum(one, ends), self.sum(other, ends)
                    yield sp.Or(related(sums[0], "<=", 0), related(sums[1], ">", 0), evaluate=False)
            bounds = self.totals.instances(sp.Tuple(*self.kernels[ends]))
            for bound, weight in product(bounds, [sp.S.One, *weights]):
                if isinstance(bound, sp.Lt | sp.Le | sp.Gt | sp.Ge):
                    yield from self._sign(weight * (bound.gts - bound.lts), ends)

    def _above_each_term(self, weight: Expr, ends: Range) -> Iterator[Boolean]:
        members = {
            each for each in outermost(*self.totals.claim.relations) if isinstance(each, Member)
        }
        for place in in_order({place for member in members for place in member.args}):
            part, bounds = weight.xreplace({_K: place}), ((place, ends[0]), (ends[1], place))
            # Under unsaid limits w_i is one of the terms, and w_0 may be none.
            is_index = getattr(place, "name", "") in USUAL_INDICES
            outside = [
                related(a, "<", b) for a, b in bounds if not (is_index and {a, b} & {FIRST, LAST})
            ]
            if set(outermost(part)) <= members:
                yield sp.Or(*outside, related(part, "<=", self.sum(weight, ends)), evaluate=False)

    def _above_the_diagonal(self, one: Expr, other: Expr, ends: Range) -> Iterator[Boolean]:
        if self.is_known(both := self.sum(one * other, ends)):
            whole = self.sum(one, ends) * self.sum(other, ends)
            yield related(both, "<=", whole)
            if self.is_signed(one * other, ">", ends):
                yield sp.Or(
                    related(ends[1], "<=", ends[0]), related(both, "<", whole), evaluate=False
                )

    def from_the_goal(self) -> Iterator[Boolean]:
        """A relation that is linear in totals of one range may hold term by term."""
        for relation in in_order(self.totals.claim.statement.atoms(sp.Rel)):
            gap = sp.together(relation.lhs - relation.rhs).as_numer_denom()[0]
            for ends, kernels in list(self.kernels.items()):
                marks = {self.sum(kernel, ends): Dummy(real=True) for kernel in kernels[1:]}
                marked = gap.xreplace(marks)
                slopes = [marked.diff(mark) for mark in marks.values()]
                if len(marks) != len(kernels) - 1 or any(s.has(*marks.values()) for s in slopes):
                    continue
                term = sp.Add(*(s * kernel for s, kernel in zip(slopes, kernels[1:], strict=True)))
                rest = marked.xreplace(dict.fromkeys(marks.values(), sp.S.Zero))
                for unit in dict.fromkeys(self._units(ends)) if term != 0 else ():
                    whole = term + rest * unit
                    if isinstance(relation, sp.Eq) and self.is_signed(whole, "==", ends):
                        yield related(self.sum(whole, ends), "==", 0)
                    elif not isinstance(relation, sp.Eq):
                        yield from self._sign(whole, ends)

    def _units(self, ends: Range) -> Iterator[Expr]:
        """Terms whose sum is 1."""
        for equation in self.totals.claim.scope.assumptions:
            for kernel in self.kernels[ends][1:] if isinstance(equation, sp.Eq) else ():
                if equation.lhs == self.sum(kernel, ends) and equation.rhs.is_nonzero:
                    yield kernel / equation.rhs
        if self.totals.termwise(ends[1] - ends[0], ">=", {}):
            yield 1 / (ends[1] - ends[0] + 1)

    def cauchy_schwarz(self) -> Iterator[Boolean]:
        """(sum c)^2 <= (sum a)(sum b), where a and b are not negative and c^2 = a b."""
        for ends, kernels in list(self.kernels.items()):
            written = [
                term
                for term, own in self.written
                if own == ends and self.is_known(self.sum(term, ends))
            ]
            terms = list(dict.fromkeys([*kernels[:_MOST_KERNELS], *written[:_MOST_KERNELS]]))
            squares = {sp.factor_terms(term**2): term for term in terms}
            weights = [term for term in terms if self.is_signed(term, ">=", ends)]
            middles = {
                pair: squares[square]
                for pair in combinations(weights, 2)
                if (square := sp.factor_terms(pair[0] * pair[1])) in squares
            }
            total = partial(self.sum, ends=ends)
            for (a, b), middle in middles.items():
                yield related(total(middle) ** 2, "<=", total(a) * total(b))
            # The same about the means: a Gram determinant of three is not negative either.
            for a, b, c in combinations(weights, 3) if len(middles) <= _MOST_PAIRS else ():
                ab, ac, bc = (middles.get(pair, sp.nan) for pair in ((a, b), (a, c), (b, c)))
                if sp.nan not in (ab, ac, bc) and ab * ac == a * bc:
                    gram = sp.Matrix([[a, ab, ac], [ab, b, bc], [ac, bc, c]]).applyfunc(total)
                    yield related(gram.det(method="laplace"), ">=", 0)

    def _is_weight(self, term: Expr, ends: Range) -> bool:
        """Whether it is nowhere negative, and has a positive sum."""
        if self.is_signed(term, ">", ends) and self.totals.termwise(ends[1] - ends[0], ">=", {}):
            return True
        return self.is_signed(term, ">=", ends) and self.totals.termwise(
            self.sum(term, ends), ">", {}
        )

    def jensen(self) -> Iterator[Boolean]:
        """The weighted mean of a convex function is at least the function of the weighted mean."""
        kernels = [(kernel, ends) for ends, each in self.kernels.items() for kernel in each]
        for term, ends in dict.fromkeys([*self.written, *kernels]):
            for weight, function, argument in _convex_factors(term):
                sums = [self.sum(weight * each, ends) for each in (1, argument)]
                value = self.sum(weight * function.xreplace({_PLAIN_TERM: argument}), ends)
                # The others are convex only for a positive argument.
                is_entire = function.has(sp.exp, sp.Abs) or (
                    function.is_Pow and (function.exp / 2).is_integer and function.exp > 0
                )
                is_inside = is_entire or self.is_signed(argument, ">", ends)
                mass, first = sums
                if not (
                    self.is_known(*sums, value) and is_inside and self._is_weight(weight, ends)
                ):
                    continue
                yield related(mass, ">", 0)
                yield from [] if is_entire else [related(first, ">", 0)]
                yield related(value, ">=", mass * function.xreplace({_PLAIN_TERM: first / mass}))


def _convex_factors(term: Expr) -> Iterator[tuple[Expr, Expr, Expr]]:
    """Each way to see a multiple of a term as a weight times a convex function of an argument."""
    u = _PLAIN_TERM
    factors = [factor for factor in sp.Mul.make_args(term) if factor.has(_K)]
    for factor in factors:
        weight = sp.Mul(*(other for other in factors if other is not factor))
        if isinstance(factor, sp.log):
            yield weight, -sp.log(u), factor.args[0]
            yield weight, -sp.log(u), 1 / factor.args[0]
        elif isinstance(factor, sp.exp | sp.Abs):
            yield weight, factor.func(u), factor.args[0]
        elif factor.is_Pow and factor.exp.is_Rational:
            power = u**factor.exp
            yield weight, -power if 0 < factor.exp < 1 else power, factor.base
