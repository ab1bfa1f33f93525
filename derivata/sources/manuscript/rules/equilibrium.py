"""Equilibria of differential equations, and fixed points of recursions."""

from collections.abc import Iterator

import sympy as sp

from derivata.sources.manuscript.rules.setting import Rate, Setting, derived
from derivata.sources.manuscript.search.facts import Fact, Offer
from derivata.sources.manuscript.search.plans import numerator_factors
from derivata.sources.manuscript.search.values import unknowns
from derivata.sources.manuscript.symbols.names import base_of, is_equilibrium_name, rate_of

_MOST_RATES = 7


def offers(setting: Setting) -> Iterator[Offer]:
    """Yield each way in which a rate can vanish. Rates rest one by one, as a fast one does."""
    words, relation = setting.words, setting.relation
    names = [each.name for each in relation.unknowns if each.is_Symbol]
    is_marked = any(map(is_equilibrium_name, names))
    says_zero = relation.left.value == 0 or relation.right.value == 0
    set_to_zero = {
        offer.fact.left
        for offer in setting.printed
        if offer.affirmed and offer.cost < 1 and offer.fact.right == 0
    }
    vouched = words.at_equilibrium or words.mention("jacobian|community matrix|invade|invasion")
    if words.off_equilibrium or only_stipulates(setting):
        return
    states = {rate.state for rate in setting.rates}
    for rate in setting.rates[:_MOST_RATES]:
        is_named = rate.offer.fact.left in set_to_zero
        is_value = setting.head is not None and _is_value_of(setting.head, rate)
        if not (vouched or is_named or is_marked or says_zero or is_value):
            continue
        cost = rate.offer.cost / 2 + (0.3 if vouched or is_named else 0.7 if is_marked else 1.0)
        for fact in rests(rate, setting):
            # The state may vanish, or the rate for all states, but neither is usually meant.
            is_boundary = fact.left.is_Symbol or not states & unknowns(
                setting.expanded(fact.left).value
            )
            yield Offer(
                fact, cost + 0.5 * is_boundary, cited=rate.offer.cited, vouched=vouched or is_named
            )


def only_stipulates(setting: Setting) -> bool:
    """Whether the result is itself the setting of a quantity to a number, as dN/dt = 0 is."""
    left, right = setting.relation.left.value, setting.relation.right.value
    name, number = (left, right) if right.is_number else (right, left)
    if not number.is_number or setting.relation.sign != "=":
        return False
    is_rate = any(each.is_Symbol and rate_of(each.name) for each in unknowns(name))
    is_last = setting.statement.index > 0 and number in (0, 1)
    return is_rate or is_last or (name.is_Symbol and not is_equilibrium_name(name.name))


def rests(rate: Rate, setting: Setting) -> list[Fact]:
    """Return one fact for each factor of the rate."""
    value, used = setting.expanded(rate.change, [rate.state])

    def factors() -> list[Fact]:
        sources = (rate.offer.fact, *used)
        found = [f for f in numerator_factors(value) if not f.is_Symbol or f == rate.state]
        return [derived([(f, sp.S.Zero)], "equilibrium", rate.at_rest, *sources) for f in found]

    return setting.remembered(("rest", rate.offer.fact, rate.discrete, used), factors)


def _is_value_of(head: sp.Basic, rate: Rate) -> bool:
    return bool(head.is_Symbol and base_of(head.name) == base_of(rate.state.name))
