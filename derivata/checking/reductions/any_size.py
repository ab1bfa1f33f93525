"""A claim about any number of terms, as one about its totals and what is known of them.

The result is more general than the claim, so only its proof counts.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.checking.logic import Unsupported, in_order
from derivata.checking.reductions.claim import (
    Claim,
    Universal,
    holds,
    map_sides,
    put,
    related,
    without_operators,
)
from derivata.checking.reductions.families import SERIES
from derivata.checking.reductions.totals import Normaliser, Precedes, Ranges, Total
from derivata.model.definedness import BINDERS
from derivata.model.families import FIRST, LAST, Member
from derivata.model.operators import Optimum

UNSAID_ENDS = Symbol("T_{first}", integer=True), Symbol("T_{last}", integer=True)
_SECONDS_FOR_A_SIGN = 0.5


class Totals:
    """A claim with its sums in normal form, and the means to reason about their terms."""

    def __init__(self, claim: Claim) -> None:
        claim = _finite(claim)
        self.claim = replace(claim, scope=without_operators(claim.scope))  # Until it is normal.
        self._signs: dict[tuple[Boolean, tuple[object, ...]], bool] = {}
        self.needs: list[Boolean] = []  # Of what is said of its totals.
        self.laws = list(claim.universals)
        self.normal = Normaliser(self.laws, lambda term, ranges: self.termwise(term, ">", ranges))
        self.laws = [
            replace(each, relation=map_sides(each.relation, self.normal)) for each in self.laws
        ]
        claim = replace(claim, universals=()).with_values(self.normal)
        self.claim = claim.needing(*self.normal.needs).assuming(related(LAST, ">=", FIRST))

    @property
    def totals(self) -> list[Total]:
        """Return the totals that stand in the claim, and not only within others."""
        return [each for each in outermost(*self.claim.relations) if isinstance(each, Total)]

    def termwise(self, term: Expr, sign: str, ranges: Ranges) -> bool:
        """Return whether a term stands in this relation to zero, at every value of the indices."""
        if {">": term.is_positive, ">=": term.is_nonnegative, "==": term.is_zero}[sign]:
            return True
        key = related(term, sign, 0), tuple(ranges.items())
        if key not in self._signs:
            known = [*self.instances(term, ranges), *self._signs_within(term, ranges)]
            known += [
                related(a, ">=", b)
                for i, (low, high) in ranges.items()
                for a, b in ((i, low), (high, i))
            ]
            inner = plain(
                replace(self.claim, statement=key[0], needs=(), universals=()).assuming(*known)
            )
            self._signs[key] = holds(inner.statement, inner.scope, _SECONDS_FOR_A_SIGN)
        return self._signs[key]

    def sign_of(self, term: Expr, ranges: Ranges, total: Expr) -> Iterator[Boolean]:
        """Yield what the sign of a term shows of its sum."""
        for side in (1, -1):
            if self.termwise(side * term, ">=", ranges):
                yield related(side * total, ">=", 0)
                if self.termwise(side * term, ">", ranges):
                    empty = [related(high, "<", low) for low, high in ranges.values()]
                    yield sp.Or(*empty, related(side * total, ">", 0), evaluate=False)
                return

    def instances(self, value: Basic, ranges: Ranges) -> Iterator[Boolean]:
        """Yield the universals at the indices of a value's members."""
        members = [each for each in outermost(value) if isinstance(each, Member)]
        for law in self.laws:
            options = [self._places(law, index, members, ranges) for index, _ in law.indices]
            for places in product(*options):
                yield put(law.relation, dict(zip((i for i, _ in law.indices), places, strict=True)))

    def _places(
        self, law: Universal, index: Symbol, members: list[Member], ranges: Ranges
    ) -> list[Expr]:
        slots = {
            (m.template, n)
            for m in law.relation.atoms(Member)
            for n, a in enumerate(m.args)
            if a == index
        }
        return in_order(
            {m.args[n] for m in members for template, n in slots if m.template == template}
        )

    def _signs_within(self, term: Expr, ranges: Ranges) -> Iterator[Boolean]:
        for total in outermost(term):
            if type(total) is Total:
                kernel, own = total.opened()
                yield from self.sign_of(kernel, own, total)


def outermost(*values: Basic) -> list[Expr]:
    """Return the totals and members that stand within no total."""
    found: set[Expr] = set()
    pending = list(values)
    while pending:
        node = pending.pop()
        if isinstance(node, Total | Member | Precedes):
            found.add(node)
        else:
            pending += node.args
    return in_order(found)


def plain(claim: Claim) -> Claim:
    """Return the claim with a symbol for each total and each member."""
    atoms = [*outermost(*claim.relations), *claim.atoms(sp.KroneckerDelta)]
    binders = claim.atoms(*BINDERS, Optimum)
    for binder, atom in product(binders, atoms):
        if binder.has(atom) and atom.free_symbols - binder.free_symbols:
            raise Unsupported(
                "a sum over a family depends on the variable of a limit, an integral or an optimum"
            )
    symbols: dict[Basic, Basic] = dict(zip((FIRST, LAST), UNSAID_ENDS, strict=True))
    for number, atom in enumerate(atoms):
        facts = dict.fromkeys(getattr(atom, "facts", ()), True)
        symbols[atom] = Symbol(f"T_{{{number}}}^{{sum}}", real=True, **facts)
    deltas = (
        related(s * s, "==", s) for a, s in symbols.items() if isinstance(a, sp.KroneckerDelta)
    )
    return claim.with_values(lambda side: side.xreplace(symbols)).assuming(*deltas)


def _finite(claim: Claim) -> Claim:
    """An identity between series that converge follows from linearity, as one between sums does."""
    endless = [each for each in claim.atoms(*SERIES) if each.has(Member) and each.has(sp.oo)]
    if not endless:
        return claim
    if not all(isinstance(each, sp.Eq) for each in sp.And.make_args(claim.statement)):
        raise Unsupported("of an infinite series over a family, only an equation is checked")
    ends = {sp.oo: LAST}
    claim = claim.with_values(lambda side: side.xreplace({s: s.xreplace(ends) for s in endless}))
    return claim
