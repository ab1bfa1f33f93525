"""All that a rule may know at one result: the facts on offer, the models and the words."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.notation.names import plain_spelling
from derivata.sources.manuscript.equations.equation import Equation
from derivata.sources.manuscript.knowledge import Entry, Knowledge, is_firm, keys_of, offer_of
from derivata.sources.manuscript.rules.instances import instances_of
from derivata.sources.manuscript.search.domain import Domain
from derivata.sources.manuscript.search.facts import Fact, Kind, Offer, replaced
from derivata.sources.manuscript.search.values import in_order, size, unknowns
from derivata.sources.manuscript.symbols.names import TIMES, at_time, rate_of, step_of
from derivata.sources.manuscript.symbols.sides import Relation
from derivata.sources.manuscript.symbols.statement import Statement
from derivata.sources.manuscript.symbols.table import SymbolTable

T = TypeVar("T")
_LARGEST_EXPANSION = 600


class Expansion(NamedTuple):
    """A value with definitions put in, and the facts that gave them."""

    value: Expr
    facts: tuple[Fact, ...]


@dataclass(frozen=True)
class Rate:
    """How one state changes: by a differential equation, or by its value one step on."""

    state: Symbol
    offer: Offer
    discrete: bool
    time: str = "t"

    @property
    def change(self) -> Expr:
        """What is zero at rest."""
        fact = self.offer.fact
        is_next = self.discrete and not fact.left.name.startswith(r"\Delta")
        return fact.right - self.state if is_next else fact.right

    @property
    def at_rest(self) -> str:
        name = plain_spelling(self.offer.fact.left.name)
        is_next = self.discrete and not name.startswith("Delta")
        return f"{name} = {plain_spelling(self.state.name) if is_next else 0}"


@dataclass
class Setting:
    """`barred` statements are no premises here, nor is what was proved from them."""

    statement: Statement
    relation: Relation
    knowledge: Knowledge
    table: SymbolTable
    domain: Domain
    memory: dict[Hashable, Any]  # What rules have worked out, for the whole manuscript.
    barred: frozenset[Statement]
    nearby: Sequence[Statement] = ()  # Those of its own sentence, and of the one before.
    mentions: Sequence[Equation] = ()  # The formulas there that state nothing, such as a lone x.
    left_is_confirmed: bool = False  # The link before it in its chain holds.
    is_offered: bool = True  # If not, only what its words vouch for is tried.
    with_faults: bool = False  # Slips are taken as they are printed, and not as corrected.

    def __post_init__(self) -> None:
        self.words = self.statement.words
        self._by_key: dict[str, list[Offer]] = {}
        self._definitions: dict[Basic, list[Offer]] = {}

    def remembered(self, key: Hashable, work: Callable[[], T]) -> T:
        """Return the result of the work, which is done once for each key."""
        if key not in self.memory:
            self.memory[key] = work()
        result: T = self.memory[key]
        return result

    @cached_property
    def head(self) -> Basic | None:
        """The name to which the result gives a value."""
        left = self.relation.left.value
        return left if left in unknowns(left) and left not in self.relation.right.unknowns else None

    @cached_property
    def printed(self) -> list[Offer]:
        """The printed facts that are cited, near or standing, the likeliest first."""
        found = self._offers(self.knowledge.around(self.statement))
        return sorted((offer for offer, _ in found), key=lambda offer: offer.cost)

    @cached_property
    def given(self) -> tuple[Boolean, ...]:
        """What the annotations assume."""
        signless = self.table.signless
        return tuple(
            replaced(each, {symbol: signless(symbol.name) for symbol in each.free_symbols})
            for each in self.statement.assumptions
        )

    @cached_property
    def bounds(self) -> list[Offer]:
        """The inequalities that the text affirms here."""
        return [o for o in self.printed if o.affirmed and o.fact.sign != "=" and self._bounds(o)]

    def _bounds(self, offer: Offer) -> bool:
        source, here = offer.fact.sources[0], self.statement
        is_beside = source.equation.position.sentence == here.equation.position.sentence
        is_case = source.displayed and not source.words.is_standing
        return source.equation is not here.equation and (offer.cited or is_beside or not is_case)

    @cached_property
    def tendencies(self) -> list[tuple[Basic, Expr]]:
        """The symbols that are said to tend somewhere, or to be very small or large."""
        found = []
        for each in (s for s in self.nearby if s.sign in (r"\to", r"\ll", r"\gg")):
            for left, right in (relation.pairs[0] for relation in each.relations[:1]):
                if each.sign == r"\to":
                    found += [(left, right)] * left.is_Symbol
                    continue
                small, large = (left, right) if each.sign == r"\ll" else (right, left)
                found += [
                    (s, sp.S.Zero)
                    for s in in_order(small.free_symbols)
                    if not (1 / small).is_polynomial(s)
                ]
                found += [
                    (s, sp.oo) for s in in_order(small.free_symbols) if (1 / small).is_polynomial(s)
                ]
                found += [(s, sp.oo) for s in in_order(large.free_symbols) if small.is_number]
        return found

    def is_explained_by(self, fact: Fact) -> bool:
        """Whether the fact stands in the result's own "where" clause."""
        equation = self.statement.equation
        return any(
            source.order > self.statement.order and source.equation is not equation
            for source in fact.sources[:1]
        )

    def definitions(self, unknown: Basic) -> list[Offer]:
        """Return the latest facts that give this unknown a value, with the one in force marked."""
        if unknown not in self._definitions:
            self._definitions[unknown] = []
            found = list(self._offers(self.knowledge.giving(unknown)))
            letter = next(key for key in keys_of(unknown) if str(key).startswith("letter"))
            for offer, firm in self._offers(self.knowledge.giving(letter)):
                for fact in instances_of(offer.fact, unknown, self):
                    found.append((replace(offer, fact=fact), firm))
            found.sort(key=lambda each: each[0].cost)
            default = next((offer for offer, firm in found if firm and offer.affirmed), None)
            if any(rate.state == unknown for rate in self.rates):
                default = None  # A state stays a symbol, even once a solution is known.
            self._definitions[unknown] = [
                replace(offer, is_default=True, cost=min(offer.cost, 0.4 + offer.cost / 4))
                if offer is default
                else offer
                for offer, _ in found[:5]
            ]
        return self._definitions[unknown]

    def giving(self, key: str) -> list[Offer]:
        """Return the latest facts whose heads have this key."""
        if key not in self._by_key:
            self._by_key[key] = [offer for offer, _ in self._offers(self.knowledge.giving(key))]
        return self._by_key[key]

    def definition(self, unknown: Basic) -> Offer | None:
        """Return the definition in force."""
        return next((offer for offer in self.definitions(unknown) if offer.is_default), None)

    def expanded(self, value: Expr, moving: Iterable[Basic] | None = None) -> Expansion:
        """Return the value with the definitions put in, or those that depend on moving symbols."""
        is_all, moving = moving is None, frozenset(moving or ())
        used: dict[Fact, None] = {}

        def expand(node: Expr, open: frozenset[Basic]) -> Expr:
            values = {}
            for unknown in in_order(unknowns(node) - moving - open):
                offer = self.definition(unknown)
                if (
                    offer
                    and len(offer.fact.pairs) == 1
                    and len(open) < 8
                    and (is_all or self._is_current(offer))
                ):
                    inner = expand(offer.fact.right, open | {unknown})
                    if (is_all or unknowns(inner) & moving) and size(inner) < _LARGEST_EXPANSION:
                        values[unknown], used[offer.fact] = inner, None
            return node.xreplace(values)

        return Expansion(expand(value, frozenset()), tuple(used))

    def _is_current(self, offer: Offer) -> bool:
        """Whether a definition says how a name varies. A distant one may be a namesake's."""
        source, here = offer.fact.sources[0].equation.position, self.statement.equation.position
        is_near = source.section == here.section or here.display - source.display < 5
        return is_near or offer.cited or bool(offer.fact.parameters or offer.fact.left.args)

    @cached_property
    def quantities(self) -> list[Offer]:
        """The formulas of the latest few scalar quantities, named or not."""
        found: dict[Basic, Offer] = {}
        for offer in self.printed:
            fact = offer.fact
            is_inline = not fact.sources[0].displayed
            is_formula = fact.kind is Kind.DEFINITION and not fact.right.has(sp.Piecewise)
            if offer.affirmed and is_formula and len(fact.pairs) == 1:
                found.setdefault(fact.left, replace(offer, cost=offer.cost + 0.3 * is_inline))
        return sorted(found.values(), key=lambda offer: offer.cost)[:6]

    @cached_property
    def rates(self) -> list[Rate]:
        """The differential equations and recursions on offer, the likeliest first."""
        offers = {o.fact: o for o in self.printed}
        offers |= {o.fact: o for o in self.giving("rate")}
        found = [rate for offer in offers.values() for rate in self._rates_in(offer)]
        return sorted(found, key=lambda rate: rate.offer.cost)

    def _rates_in(self, offer: Offer) -> Iterator[Rate]:
        fact = offer.fact
        if not (offer.affirmed and fact.heads and fact.left.is_Symbol and len(fact.pairs) == 1):
            return
        name, signless = fact.left.name, self.table.signless
        if fact.kind is not Kind.DEFINITION:
            return
        if (rate := rate_of(name)) and rate[1] in (*TIMES, "T") and not rate_of(rate[0]):
            yield Rate(signless(rate[0]), offer, False, rate[1])
        elif (step := step_of(name)) and step[1] == 1:
            states = [s for s in (step[0], at_time(step[0], "")) if signless(s) in fact.inputs]
            yield Rate(signless((states or step)[0]), offer, True)
        elif name.startswith(r"\Delta "):
            yield Rate(signless(name.removeprefix(r"\Delta ")), offer, True)
        elif (bare := re.sub(r"'$|\\prime(?=\}$)", "", name, count=1)) != name:
            state = signless(bare.removesuffix("^{}"))
            words = fact.sources[0].words
            generations = self.table.usage.counts_generations or words.mention("next|recursion|map")
            generations = generations and not words.mention(
                "differential|derivative|characteristic"
            )
            for discrete in (True,) if generations else (False, True):
                yield Rate(state, offer, discrete)

    @cached_property
    def models(self) -> list[list[Rate]]:
        """The rates that are printed together, each set in its printed order."""
        groups: list[list[Rate]] = []
        for rate in sorted(self.rates, key=_printed_order):
            last = groups[-1] if groups else []
            is_new = (
                not last
                or last[-1].discrete != rate.discrete
                or _printed_order(rate)[0] - _printed_order(last[-1])[0] > 1
            )
            if not is_new and rate.state == last[-1].state:
                continue  # A further form of the same rate.
            if is_new or any(rate.state == other.state for other in last):
                groups.append([])
            groups[-1].append(rate)
        return sorted(groups, key=lambda group: min(rate.offer.cost for rate in group))[:4]

    def _offers(self, entries: Iterable[Entry]) -> Iterator[tuple[Offer, bool]]:
        here = self.statement
        for entry in entries:
            is_later = (
                entry.statement.equation is here.equation and entry.statement.index > here.index
            )
            if (
                is_later
                or entry.ancestors & self.barred
                or (entry.is_faulty and not self.with_faults)
            ):
                continue
            if offer := offer_of(entry, here):
                if self._was_not_put_in(entry):
                    offer = replace(offer, affirmed=False, cost=offer.cost + 1.5)
                is_explanation = (
                    entry.statement.order > here.order and offer.fact.kind is Kind.DEFINITION
                )
                # What the running text of another chapter defined is mostly an example.
                is_remote = entry.statement.place.file != here.place.file
                is_passing = is_remote and not entry.statement.displayed
                yield offer, (is_firm(entry) and not is_passing) or is_explanation

    def _was_not_put_in(self, entry: Entry) -> bool:
        """Whether it gives a passing value to a symbol that the result still has."""
        source, here = entry.statement, self.statement
        is_kept = entry.fact.kind is Kind.VALUE and entry.fact.left in self.relation.right.unknowns
        is_beside = source.equation.position.sentence == here.equation.position.sentence
        is_passing = not (source.displayed or source.is_listed or source.words.is_standing)
        return is_kept and entry.fact.right.is_number and is_passing and not is_beside


def _printed_order(rate: Rate) -> tuple[int, bool, int, int]:
    source = rate.offer.fact.sources[0]
    return source.equation.position.display, rate.discrete, source.order, source.index


def derived(
    pairs: Iterable[tuple[Expr, Expr]], rule: str, use: str, *facts: Fact, sign: str = "="
) -> Fact:
    """Return a fact that a rule has made from others. The first is the one that `use` speaks of."""
    sources = tuple(dict.fromkeys(source for fact in facts for source in fact.sources))
    conditions = tuple(dict.fromkeys(need for fact in facts for need in fact.conditions))
    return Fact(tuple(pairs), Kind.DERIVED, sources, sign, conditions, rule, use, parents=facts)
