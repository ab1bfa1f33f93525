"""Earlier results, definitions and special values, which may be put into one another."""

import re
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp
from sympy import Basic

from derivata.model.functions import Unspecified
from derivata.notation.names import parts_of
from derivata.sources.manuscript.knowledge import UNNAMED, is_total
from derivata.sources.manuscript.rules.setting import Setting, derived
from derivata.sources.manuscript.search.facts import Fact, Kind, Offer
from derivata.sources.manuscript.search.values import in_order
from derivata.sources.manuscript.symbols.names import at_time, base_of, shifted, stem, step_of


def offers(setting: Setting) -> Iterator[Offer]:
    """Yield the printed facts, what the annotations assume, and a name for an unnamed result."""
    yield from setting.printed
    # To name a quantity in the sentence is to cite its formula.
    names = setting.table.usage.names_in(*(each.sides[0] for each in setting.mentions))
    for name in sorted(names)[:12]:
        if offer := setting.definition(setting.table.signless(name)):
            yield replace(offer, cost=min(offer.cost, 0.35))
    for part in (part for each in setting.given for part in sp.And.make_args(each)):
        if isinstance(part, sp.Eq):
            fact = setting.remembered(part, lambda: Fact((part.args,), Kind.RELATION))  # noqa: B023
            yield Offer(fact, 0.1)
    if setting.head is not None and not setting.definitions(setting.head):
        for offer in setting.quantities[:2]:
            if offer.fact.left.name.startswith(UNNAMED):
                fact = derived([(setting.head, offer.fact.right)], "", "", offer.fact)
                yield Offer(fact, offer.cost + 0.4)


def marked_values(setting: Setting, unknown: Basic) -> Iterator[Offer]:
    """Yield the formulas of names such as x^* and x_e, which may be put in for this x."""
    if unknown.is_Symbol and stem(unknown.name) == unknown.name:
        for offer in setting.giving(f"value of {base_of(unknown.name)}")[:6]:
            left = offer.fact.left
            if offer.affirmed and left.is_Symbol and _cost(unknown.name, left.name, True):
                yield from setting.definitions(left)[:1]


def special_values(setting: Setting, present: set[Basic], heads: set[Basic]) -> Iterator[Offer]:
    """Yield x = x^* and its like, for each name that may be a special value of another."""
    symbols = in_order(each for each in present if each.is_Symbol)
    by_base: dict[str, list[Basic]] = {}
    for symbol in symbols:
        by_base.setdefault(base_of(symbol.name), []).append(symbol)
    for value in symbols:
        for general in by_base[base_of(value.name)]:
            is_result = value in heads or value == setting.head
            cost = _cost(general.name, value.name, is_result) if general != value else None
            if cost is not None:
                pairs = ((general, value),)
                yield Offer(setting.remembered(pairs, lambda: Fact(pairs, Kind.ALIAS)), cost)  # noqa: B023


def _cost(general: str, value: str, is_result: bool) -> float | None:
    one, other = parts_of(general), parts_of(value)
    step = step_of(general)
    if not (one and other) or one.primes or other.primes or (step and step[1]):
        return None
    timeless = at_time(general, "") if step else general
    if stem(value) != value and stem(value) in (general, timeless):
        # A bar is more often a mean than an equilibrium.
        return 1.2 if r"\bar" in other.accents else 0.2
    if timeless == value:
        return 0.5
    one = parts_of(timeless) or one
    is_result = is_result or other.sub in ("f", "final", "end")
    if not is_result or stem(general) != general or step_of(value) or one.sup or one.accents:
        return None
    rest = other.sub.removeprefix(one.sub)
    if re.fullmatch(r"[+-]\d+", rest):
        return None  # Another time, and no label.
    is_marked = stem(value) != value
    is_label = other.sub.startswith(one.sub) and bool(re.search(r"[^\d,]", rest) or other.sup)
    return 0.7 if is_label and (is_marked or not rest.isdigit() or not one.sub) else None


def conventions(setting: Setting, unknown: Basic) -> Iterator[Offer]:
    """Yield what the field's notation says of a name: Δp = p' - p, q = 1 - p and p(0) = p_0."""
    signless = setting.table.signless

    def fact(value: Basic) -> Fact:
        pairs = ((unknown, value),)
        return setting.remembered(pairs, lambda: Fact(pairs, Kind.RELATION))

    if isinstance(unknown, Unspecified) and unknown.args == (0,) and not any(unknown.orders):
        start = signless(at_time(unknown.base, "0")) if parts_of(unknown.base) else None
        if start is not None and start.name in setting.table.usage.names:
            yield Offer(fact(start), 0.2 if start in setting.relation.unknowns else 0.6)
    if not unknown.is_Symbol:
        return
    name = unknown.name
    if name.startswith(r"\Delta ") and (parts := parts_of(old := name.removeprefix(r"\Delta "))):
        timed = old if step_of(old) else at_time(old, "t")
        for new, start in [(str(replace(parts, primes=1)), old), (shifted(timed, 1), timed)]:
            is_stated = setting.relation.right.value == signless(new) - signless(start)
            if setting.definitions(signless(new)) and not is_stated:
                yield Offer(fact(signless(new) - signless(start)), 0.4)
    elif (parts := parts_of(name)) and parts.base == "q":
        other = signless(str(replace(parts, base="p")))
        totals = (o.fact for o in setting.printed if o.affirmed and is_total(o.fact))
        if other.name in setting.table.usage.names and not any(
            unknown in t.unknowns for t in totals
        ):
            are_shares = setting.words.speaks_of_shares
            yield Offer(fact(1 - other), 0.4 if are_shares else 1.5, are_shares)
