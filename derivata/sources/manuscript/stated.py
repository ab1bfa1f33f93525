"""Relations that a manuscript states without proof, and the search for those that a link uses."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

import sympy as sp
from sympy import Basic, Expr, Symbol

from derivata import notation
from derivata.errors import Place
from derivata.model.functions import Unspecified
from derivata.notation.names import parts_of, plain_spelling
from derivata.sources.manuscript.equations.chains import Chain
from derivata.sources.manuscript.links import Link
from derivata.sources.manuscript.probe import (
    Probe,
    in_order,
    is_sum_of_symbols,
    replaced,
    size,
    unknowns,
)
from derivata.sources.manuscript.prose import Surroundings
from derivata.sources.manuscript.readers.document import Formula

# How many of the nearest relations are tried alone, in twos and in threes.
_CANDIDATES = (9, 6, 4)
_EFFORT = 6000  # Nodes, of all that is tried for one link.


@dataclass(frozen=True)
class Stated:
    relation: Basic
    place: Place
    formula: Formula
    # A "value" fixes a symbol at a number or at another symbol. "rest" is a rate set to zero.
    kind: Literal["equation", "value", "inequality", "rest"]
    standing: bool  # It holds from here on, and is no mere case or example.
    section: int = 0
    state: str = ""  # What rests.
    supposed: bool = False  # It is one case among others, as after "if".
    listed: bool = False  # It stands in a list of definitions.
    local: bool = False  # No word says that it stands, so it ends with its section.

    def __str__(self) -> str:
        if self.kind == "rest":
            return f"{plain_spelling(self.state)} is at rest in the model at {self.place}"
        text = notation.plain(self.relation)
        return f"{text} ({self.place})" if len(text) < 60 else f"the relation at {self.place} does"


def is_equilibrium_name(name: str) -> bool:
    parts = parts_of(name)
    if parts is None:
        return False
    marked = "*" in parts.sup or {parts.sub, parts.sup} & {"eq", "ss", r"\infty"}
    return bool(marked or {r"\hat", r"\bar"} & set(parts.accents))


def stem(name: str) -> str:
    """The name of which this one is an equilibrium value."""
    parts = parts_of(name)
    if parts is None or not is_equilibrium_name(name):
        return name
    sub, sup = (
        "" if script in ("eq", "ss", r"\infty") else script.replace("*", "").strip(",")
        for script in (parts.sub, parts.sup)
    )
    accents = tuple(accent for accent in parts.accents if accent not in (r"\hat", r"\bar"))
    return str(replace(parts, sub=sub, sup=sup, accents=accents))


def is_entry(relation: Basic) -> bool:
    """It gives one value of a function, as E(H, D) = V does in a table of payoffs."""
    if not (isinstance(relation, sp.Eq) and isinstance(relation.lhs, Unspecified)):
        return False
    return not (any(relation.lhs.orders) or relation.rhs.has(Unspecified))


def is_total(equation: Basic) -> bool:
    """Such as p + q = 1."""
    parts, whole = sorted(equation.args, key=lambda side: not side.is_Add)
    return whole == 1 and is_sum_of_symbols(parts)


class Statements:
    def __init__(self) -> None:
        self.section = 0
        self._all: list[Stated] = []

    def add(
        self,
        relation: Basic,
        chain: Chain,
        words: Surroundings,
        *,
        standing: bool,
        listed: bool = False,
    ) -> None:
        """Totals and table entries stand even with no word such as "assume" before them."""
        supposed = words.is_hypothesis or chain.formula.aside
        for part in sp.And.make_args(relation):
            if not part.is_Relational or part.rel_op == "!=" or not unknowns(part):
                continue
            kind: Literal["equation", "value", "inequality"] = "inequality"
            if part.rel_op == "==":
                simple = all(side.is_Symbol or side.is_number for side in part.args)
                kind = "value" if simple else "equation"
            is_given = kind == "equation" and not words.states_condition
            local = not standing and (listed or (is_given and (is_total(part) or is_entry(part))))
            stands = (standing or local) and not words.is_hypothesis
            stated = Stated(part, chain.place, chain.formula, kind, stands, self.section)
            self._all.append(replace(stated, supposed=supposed, listed=listed, local=local))

    def add_rest(self, state: str, rate: Expr, place: Place, formula: Formula) -> None:
        """An equilibrium of the latest model, away from the boundary where a symbol is zero."""
        self._all = [stated for stated in self._all if stated.state != state]
        if rate.has(sp.Piecewise):
            return
        factors = sp.Mul.make_args(sp.factor_terms(rate))
        for factor in [factor for factor in factors if factor.is_Add] or [rate]:
            relation = sp.Eq(factor, 0, evaluate=False)
            self._all.append(Stated(relation, place, formula, "rest", True, self.section, state))

    def _stands(self, stated: Stated) -> bool:
        """A value holds until the symbol gets another, or the section ends."""
        if stated.kind != "value" or not stated.standing:
            return stated.standing and (stated.section == self.section or not stated.local)
        latest = next(
            other
            for other in reversed(self._all)
            if other.kind == "value" and other.relation.lhs == stated.relation.lhs
        )
        return stated.section == self.section and latest.relation == stated.relation

    def bearing_on(
        self, link: Link, near: Collection[Formula], *, at_rest: bool
    ) -> tuple[list[Stated], list[Stated]]:
        """What surely applies to a link, and what may. The nearest comes first in each."""
        symbols = unknowns(link.plain)
        renamed = {
            stem(symbol.name): symbol
            for symbol in in_order(link.plain.free_symbols)
            if is_equilibrium_name(symbol.name)
        }
        sure: dict[Basic, Stated] = {}
        possible: dict[Basic, Stated] = {}
        latest_first = self._all[::-1]
        for original in sorted(latest_first, key=lambda stated: stated.formula not in near):
            is_near = original.formula in near
            if original.formula.aside and not is_near:
                continue
            if original.kind == "rest" and not (at_rest or renamed):
                continue
            for stated in _variants(original, renamed, symbols):
                is_sure = is_near or self._stands(stated)
                if _touches(stated, link, symbols, is_sure) and stated.relation != link.plain:
                    if is_sure:
                        sure.setdefault(stated.relation, stated)
                    elif stated.section == self.section or stated.kind == "equation":
                        possible.setdefault(stated.relation, stated)
        return list(sure.values()), [s for s in possible.values() if s.relation not in sure]


def _variants(stated: Stated, renamed: dict[str, Symbol], symbols: set[Basic]) -> Iterator[Stated]:
    """What is stated of N is tried of N^* too, where the link speaks of that."""
    moves = {s: renamed[s.name] for s in stated.relation.free_symbols if s.name in renamed}
    if moves and stated.kind != "value":
        yield replace(stated, relation=replaced(stated.relation, moves))
    if not moves or set(moves) & symbols:
        yield stated


def _touches(stated: Stated, link: Link, symbols: set[Basic], is_sure: bool) -> bool:
    shared = unknowns(stated.relation) & symbols
    if stated.kind == "value" and link.is_equality and stated.supposed and not is_sure:
        # A value that was substituted is gone from one of the sides.
        return bool(shared - (unknowns(link.left) & unknowns(link.right)))
    if stated.kind == "inequality":
        return bool(shared) and stated.relation.free_symbols <= symbols
    return bool(shared)


def sufficient(link: Link, candidates: Sequence[Stated]) -> tuple[Stated, ...]:
    """The fewest of these relations under which the link appears to hold, or none."""
    if link.is_equality and not link.plain.has(sp.Abs, sp.Max, sp.Min, sp.Piecewise):
        kinked = any(not power.exp.is_integer for power in link.plain.atoms(sp.Pow))
        candidates = [stated for stated in candidates if kinked or stated.kind != "inequality"]
    values = tuple(stated for stated in candidates if stated.kind == "value")
    choices = [
        chosen
        for count, nearest in enumerate(_CANDIDATES, 1)
        for chosen in combinations(candidates[:nearest], count)
    ]
    entries = tuple(stated for stated in candidates if is_entry(stated.relation))
    choices[_CANDIDATES[0] : _CANDIDATES[0]] = [values, entries]
    effort = 0
    for chosen in filter(None, choices):
        effort += size(link.plain) + 3 * sum(size(stated.relation) for stated in chosen)
        if effort > _EFFORT and len(chosen) > 1:
            break
        if holds_given(link, [stated.relation for stated in chosen]):
            return chosen
    return ()


def holds_given(link: Link, relations: Sequence[Basic]) -> bool:
    with suppress(NotImplementedError):  # SymPy cannot put cases into a condition.
        probe = Probe(link.scope, relations)
        return probe.trial(link.plain, until_failure=True).always and not _is_vacuous(link, probe)
    return False


def _is_vacuous(link: Link, probe: Probe) -> bool:
    """Where both sides vanish, a wrong factor would go unseen."""
    if not link.is_scalar or link.left == 0 or link.right == 0 or not link.is_equality:
        return False
    return probe.trial(sp.Eq(link.left, 0, evaluate=False), until_failure=True).always
