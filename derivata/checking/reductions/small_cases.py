"""A claim about any number of terms, written out for a few small numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice, product

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.checking.logic import Unsupported, in_order
from derivata.checking.reductions.claim import Claim, Universal, map_sides, put, related
from derivata.checking.reductions.families import MARKS, SERIES, free_indices, rebuilt
from derivata.model.families import FIRST, Member

Sizes = Mapping[Symbol, sp.Integer]
_COUNTS = (2, 3, 1, 4, 5, 0, 8)
_PLACES = (1, 2, 3, 0)
_MOST_CASES = 10
_MOST_TRIED = 4000
_MOST_TERMS = 60


def sizes_for(claim: Claim) -> Iterator[Sizes]:
    """Yield small values for the limits of its sums and its free indices, the likeliest first."""
    limits = [limit for each in claim.atoms(*SERIES) if each.has(*MARKS) for limit in each.limits]
    ranges = [ends for each in claim.universals for _, ends in each.indices if ends]
    ends = sp.Tuple(
        *(end for limit in limits for end in limit[1:]), *(e for r in ranges for e in r)
    )
    particular = sp.Tuple(claim.statement, *claim.needs, *claim.scope.assumptions)
    indices = sp.Tuple(*particular.atoms(Member, sp.KroneckerDelta)).free_symbols
    for law in claim.universals:
        indices |= set(free_indices(law.relation)) - {index for index, _ in law.indices}
    bound = {index for each in claim.atoms(*SERIES) for index in each.variables}
    counts = ends.free_symbols - bound
    symbols = in_order(counts) + in_order(indices - counts - bound)
    plain = [
        r
        for r in (*claim.needs, *_stated(claim))
        if r.free_symbols <= set(symbols) and not r.has(Member)
    ]
    floors = {
        int(n) + step for r in plain for n in r.atoms(sp.Integer) for step in (0, 1) if 3 < n < 20
    }
    options = [
        (1,) if s == FIRST else (*_COUNTS, *sorted(floors)) if s in counts else _PLACES
        for s in symbols
    ]
    ranks = sorted(islice(product(*(range(len(each)) for each in options)), _MOST_TRIED), key=sum)
    cases = (
        {s: sp.Integer(each[rank]) for s, each, rank in zip(symbols, options, chosen, strict=True)}
        for chosen in ranks
    )
    possible = (c for c in cases if all(relation.xreplace(c) is not sp.false for relation in plain))
    yield from islice(possible, _MOST_CASES)


def written_out(claim: Claim, sizes: Sizes) -> Claim:
    """Return the claim at these sizes, with a plain symbol for each member."""
    writer = _Writer(sizes)
    particular = replace(claim, universals=()).with_values(writer.value)
    used = particular.atoms(Member)
    instances = [each for law in claim.universals for each in writer.instances(law, used)]
    particular = particular.assuming(*instances)
    symbols = _symbols(particular.atoms(Member))
    particular = particular.with_values(lambda side: side.xreplace(symbols))
    # The sizes that a reader chose stay in the claim, so that a counterexample shows them.
    shown = [related(s, "==", n) for s, n in sizes.items() if s in claim.scope.variables]
    return particular.needing(*shown)


def _stated(claim: Claim) -> list[Boolean]:
    bounds = (bound for each in claim.scope.variables.values() for bound in each.bounds)
    return [*bounds, *claim.scope.assumptions]


def _symbols(members: list[Member]) -> dict[Member, Symbol]:
    """One symbol for each name, which has every sign that any of its spellings was given."""
    facts: dict[str, dict[str, bool]] = {}
    for member in members:
        facts.setdefault(member.spelled, {}).update(dict.fromkeys(member.facts, True))
    return {m: Symbol(m.spelled, real=True, **facts[m.spelled]) for m in members}


class _Writer:
    def __init__(self, sizes: Sizes) -> None:
        self.sizes = sizes

    def value(self, value: Expr) -> Expr:
        written = self._written(value.xreplace(self.sizes))
        if written.has(sp.nan, sp.zoo):
            raise Unsupported("it has no value for so few terms")
        return written

    def _written(self, node: Basic) -> Basic:
        if not node.has(*SERIES):
            return node
        if not isinstance(node, SERIES):
            return rebuilt(node, [self._written(part) for part in node.args])
        *inner, (index, low, high) = node.limits
        if not node.has(*MARKS) and not (high - low).is_Integer:
            return node
        if not (low.is_Integer and high.is_Integer and -1 <= high - low < _MOST_TERMS):
            raise Unsupported("a sum over a family has too many terms to be written out")
        body = node.func(node.function, *inner) if inner else node.function
        terms = [self._written(body.xreplace({index: sp.Integer(n)})) for n in range(low, high + 1)]
        return sp.Add(*terms) if isinstance(node, sp.Sum) else sp.Mul(*terms)

    def instances(self, law: Universal, used: list[Member]) -> Iterator[Boolean]:
        """The relation at each value of its indices. With no known range, those that are used."""
        templates = {member.template for member in law.relation.atoms(Member)}
        places = {int(n) for m in used if m.template in templates for n in m.args if n.is_Integer}
        ranges = [
            range(self.value(ends[0]), self.value(ends[1]) + 1) if ends else sorted(places)
            for _, ends in law.indices
        ]
        if sp.prod(map(len, ranges)) > _MOST_TERMS:
            raise Unsupported("a family has too many members to be written out")
        for values in product(*ranges):
            at = {index: sp.Integer(n) for (index, _), n in zip(law.indices, values, strict=True)}
            yield map_sides(put(law.relation, at), self.value)
