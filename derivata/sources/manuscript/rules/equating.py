"""Two quantities set equal: two payoffs, two formulas for one name, or two marginal gains."""

from collections.abc import Iterator
from itertools import combinations

from derivata.notation.names import parts_of, plain_spelling
from derivata.sources.manuscript.knowledge import UNNAMED
from derivata.sources.manuscript.rules.setting import Setting, derived
from derivata.sources.manuscript.search.facts import Fact, Kind, Offer
from derivata.sources.manuscript.search.values import in_order
from derivata.sources.manuscript.symbols.names import base_of


def offers(setting: Setting) -> Iterator[Offer]:
    """Yield the equations, where the words speak of equal things or two formulas are cited."""
    vouched = setting.words.equates or setting.words.mention("equat(?:e|ing)|compar|combin")
    formulas = [o for o in setting.printed if o.affirmed and o.fact.kind is Kind.DEFINITION]
    formulas = [o for o in formulas if len(o.fact.pairs) == 1][:8]
    for one, other in combinations(formulas, 2):
        names = [str(each.fact.left.name) for each in (one, other)]
        cited = one.cited and other.cited
        is_apart = one.fact.sources[0].equation is not other.fact.sources[0].equation
        is_alike = base_of(names[0]) == base_of(names[1]) or one.fact.left.name.startswith(UNNAMED)
        is_own = {one.fact.left, other.fact.left} <= setting.relation.unknowns
        if is_apart and not is_own and (cited or (vouched and is_alike)):
            is_named = cited or UNNAMED not in "".join(names)
            is_meant = vouched and (is_named or setting.words.mention("equat(?:e|ing)"))
            use = " = ".join(map(plain_spelling, names)) if len(set(names)) > 1 else ""
            pairs = [(one.fact.right, other.fact.right)]
            fact = derived(pairs, "equating", use * (UNNAMED not in use), one.fact, other.fact)
            yield Offer(fact, (one.cost + other.cost) / 2 + 0.6, cited=cited, vouched=is_meant)
    for offer in setting.quantities[:5] if vouched or setting.words.optimises else ():
        for fact in setting.remembered(("marginal", offer.fact), lambda: _marginal(offer.fact)):  # noqa: B023
            yield Offer(fact, offer.cost / 2 + 0.7, cited=offer.cited, vouched=vouched)


def _marginal(quantity: Fact) -> list[Fact]:
    """Where a payoff is linear in two shares, its slopes by them are the payoffs of the options."""
    symbols = in_order(each for each in quantity.inputs if each.is_Symbol)
    found = []
    for one, other in combinations(symbols, 2):
        first, second = parts_of(one.name), parts_of(other.name)
        if first and second and (first.base, first.accents) == (second.base, second.accents):
            slopes = quantity.right.diff(one), quantity.right.diff(other)
            is_whole = quantity.right.xreplace({one: 0, other: 0}) == 0
            if is_whole and not any(slope.has(one, other) for slope in slopes):
                use = (
                    f"equal payoffs to {plain_spelling(one.name)} and {plain_spelling(other.name)}"
                )
                found.append(derived([slopes], "equating", use, quantity))
    return found
