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
from derivata.checking.reductions.totals import Normaliser, Precedes, Ranges, Total
from derivata.model.definedness import BINDERS
from derivata.model.families import FIRST, LAST, Member
from derivata.model.operators import Optimum

UNSAID_ENDS = Symbol("T_{first}", integer=True), Symbol("T_{last}", integer=True)
_SECONDS_FOR_A_SIGN = 0.5


class Totals:
    """A claim with its sums in normal form, and the means to reason about their terms."""

    def __init__(self, claim: Claim) -> None:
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
            known = [*self.instances(term), *self._signs_within(term)]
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

    def instances(self, value: Basic) -> Iterator[Boolean]:
        """Yield the universals at the indices of a value's members."""
        members = [each for each in outermost(value) if isinstance(each, Member)]
        for law in self.laws:
            options = [self._places(law, index, members) for index, _ in law.indices]
            for places in product(*options):
                at = dict(zip((i for i, _ in law.indices), places, strict=True))
                outside = [
                    related(a, "<", b)
                    for index, ends in law.indices
                    if ends and law.is_shifted
                    for a, b in ((at[index], ends[0]), (ends[1], at[index]))
                ]
                instance = put(law.relation, at)
                yield sp.Or(*outside, instance, evaluate=False) if outside else instance

    def _places(self, law: Universal, index: Symbol, members: list[Member]) -> list[Expr]:
        slots = {
            (m.template, n)
            for m in law.relation.atoms(Member)
            for n, a in enumerate(m.args)
            if a == index
        }
        return in_order(
            {m.args[n] for m in members for template, n in slots if m.template == template}
        )

    def _signs_within(self, term: Expr) -> Iterator[Boolean]:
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
        if isinstance(node, Total | Member | Precedes | sp.KroneckerDelta):
            found.add(node)
        else:
            pending += node.args
    return in_order(found)


def plain(claim: Claim) -> Claim:
    """Return the claim with a symbol for each total and each member."""
    atoms = outermost(*claim.relations)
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
    deltas = [
        related(
            symbol, "==", sp.Piecewise((1, related(atom.args[0], "==", atom.args[1])), (0, True))
        )
        for atom, symbol in symbols.items()
        if isinstance(atom, sp.KroneckerDelta)
    ]
    originals = {**claim.originals, **{symbol: atom for atom, symbol in symbols.items()}}
    claim = replace(claim.with_values(lambda side: side.xreplace(symbols)), originals=originals)
    return claim.assuming(*deltas)
