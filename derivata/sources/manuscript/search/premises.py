"""Sets of premises for one result, the likeliest first.

In a step that holds, a symbol seldom stands in one relation alone, since nothing would remove it.
So the search prefers the facts that leave few such symbols.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from heapq import heappop, heappush
from operator import or_
from typing import NamedTuple

from sympy import Basic

from derivata.sources.manuscript.search.facts import Fact, Kind, Offer, Pairs
from derivata.sources.manuscript.search.values import in_order, unknowns

MOST_PREMISES = 14
HIGHEST_COST = 7.5
_LONE = 0.3  # The cost of a symbol that stands in one relation alone.
_DEFAULT = 0.12  # Of a definition in force.
_ASIDE = 0.35  # Of a fact that removes no such symbol.


class Choice(NamedTuple):
    """`completed` has the definitions in force as well, which may or may not be needed."""

    priority: float
    chosen: tuple[Offer, ...]
    completed: tuple[Offer, ...]
    lone: int
    is_closed: bool  # The chosen ones leave no symbol alone.


class _Entry(NamedTuple):
    offer: Offer
    mask: int
    heads: int
    slot: int  # Two facts of one slot exclude each other: two formulas for a name, or two bounds.


def choices(
    goal: Pairs, offers: Sequence[Offer], essential: frozenset[Basic], visits: int
) -> Iterator[Choice]:
    """Yield sets of offers. `essential` are the unknowns that do not cancel from the goal."""
    bits: dict[object, int] = {}

    def mask(nodes: Iterable[object]) -> int:
        return sum(bits.setdefault(node, 1 << len(bits)) for node in nodes)

    left, right = (mask({u for pair in goal for u in unknowns(pair[at])}) for at in (0, 1))
    needed = mask(essential) & (left ^ right)
    head = left if all(pair[0] in unknowns(pair[0]) for pair in goal) else 0
    entries = [
        _Entry(o, mask(o.fact.unknowns), mask(o.fact.heads), mask(_slots(o.fact))) for o in offers
    ]
    defaults = [e for e in entries if e.offer.is_default and not e.heads & head]
    # No alias x = x^* goes with a formula that tells the two apart.
    aliases = [(at, e.mask) for at, e in enumerate(entries) if e.offer.fact.kind is Kind.ALIAS]
    conflicts = [0] * len(entries)
    for alias, both in aliases:
        for at in (n for n, e in enumerate(entries) if n != alias and e.mask & both == both):
            conflict = mask([(alias, at)])
            conflicts[alias] |= conflict
            conflicts[at] |= conflict
    barred = {alias for alias, both in aliases if (left | right) & both == both}
    moves = [
        (1 << at, at, e.mask, e.slot | conflicts[at], e.offer.cost)
        for at, e in enumerate(entries)
        if at not in barred
    ]

    places = {entry.offer.fact: at for at, entry in enumerate(entries)}
    heap: list[tuple[float, int, float, tuple[int, ...], int, int, int]]
    heap = [(0.0, 0, 0.0, (), needed, (left | right) & ~needed, 0)]
    seen: set[int] = set()
    tried: set[frozenset[Fact]] = set()
    for _ in range(visits):
        if not heap:
            return
        priority, key, cost, chosen, lone, shared, slots = heappop(heap)
        own = [entries[at] for at in chosen]
        completed = _completed(own, defaults, lone | shared)
        alone, again = lone, shared
        for entry in completed[len(own) :]:
            again |= alone & entry.mask
            alone = (alone | entry.mask) & ~again
        covered = reduce(or_, (entry.mask for entry in completed), 0)
        if len(completed) > len(own) and alone.bit_count() <= lone.bit_count() + 4:
            # With the definitions put in, other symbols are left to account for.
            more = [places[each.offer.fact] for each in completed[len(own) :]]
            whole = key | sum(1 << at for at in more)
            total = cost + _DEFAULT * len(more)
            if whole not in seen:
                seen.add(whole)
                taken = reduce(or_, (each.slot for each in completed), slots)
                estimate = total + _LONE * alone.bit_count()
                heappush(heap, (estimate, whole, total, (*chosen, *more), alone, again, taken))
        missing, facts = needed & ~covered, frozenset(e.offer.fact for e in completed)
        is_open = missing.bit_count() > 1 or (missing & head and head.bit_count() == 1)
        if not chosen or not (is_open or (lone and facts in tried)):
            tried.add(facts)
            first, all_of = (tuple(each.offer for each in some) for some in (own, completed))
            fewest = min(lone.bit_count(), alone.bit_count())
            yield Choice(
                priority - _LONE * (lone.bit_count() - fewest), first, all_of, fewest, not lone
            )
        present = lone | shared
        for bit, at, symbols, slot, price in moves if len(chosen) < MOST_PREMISES else ():
            if not symbols & present or slot & slots or key | bit in seen or key & bit:
                continue
            seen.add(key | bit)
            total = cost + price + (0 if symbols & lone else _ASIDE)
            again = shared | (lone & symbols)
            alone = (lone | symbols) & ~again
            estimate = total + _LONE * (alone.bit_count() + (2 if alone & head else 0))
            if total <= HIGHEST_COST:
                heappush(
                    heap, (estimate, key | bit, total, (*chosen, at), alone, again, slots | slot)
                )


def _slots(fact: Fact) -> list[object]:
    if fact.sign != "=":
        return ["inequality"]
    if fact.rule == "threshold":
        return [fact.rule]
    if fact.kind is Kind.ALIAS:
        return [(Kind.ALIAS, fact.left)]
    return [(fact.kind is Kind.VALUE, head) for head in in_order(fact.heads)]


def _completed(own: list[_Entry], defaults: list[_Entry], present: int) -> list[_Entry]:
    found, given = list(own), 0
    for entry in own:
        # Two names that are set equal may each have a formula.
        is_between = entry.offer.fact.kind is Kind.ALIAS or (
            entry.offer.fact.right.is_Symbol
            and any(e.heads & entry.mask & ~entry.heads for e in defaults)
        )
        given |= 0 if is_between else entry.heads
    while more := next((e for e in defaults if e.heads & present and not e.heads & given), None):
        found.append(more)
        present, given = present | more.mask, given | more.heads
    return found
