"""First-order conditions: a slope that is zero, also a selection gradient at the resident."""

from collections.abc import Iterator

import sympy as sp
from sympy import Basic

from derivata.notation.names import plain_spelling
from derivata.sources.manuscript.knowledge import UNNAMED
from derivata.sources.manuscript.rules.equilibrium import only_stipulates
from derivata.sources.manuscript.rules.setting import Setting, derived
from derivata.sources.manuscript.search.facts import Fact, Offer
from derivata.sources.manuscript.search.plans import numerator_factors
from derivata.sources.manuscript.search.values import in_order, unknowns
from derivata.sources.manuscript.symbols.names import base_of, is_equilibrium_name
from derivata.theory.evolution import selection_gradient

_MOST_VARIABLES = 4


def offers(setting: Setting) -> Iterator[Offer]:
    """Yield each factor of a slope, set to zero."""
    head, words = setting.head, setting.words
    name = head.name if head is not None and head.is_Symbol else ""
    vouched = words.optimises or words.mention("derivative|slope")
    if only_stipulates(setting) or not (vouched or is_equilibrium_name(name)):
        return
    for offer in setting.quantities[:4]:
        fact, cost = offer.fact, offer.cost / 2 + (0.5 if vouched else 0.9)
        cost += 0.4 * (words.at_equilibrium and not words.announce("maxim|minim|optim|singular"))
        if fact.left in setting.relation.unknowns:
            continue
        symbols = in_order(each for each in fact.inputs if each.is_Symbol)
        own = [each for each in symbols if base_of(each.name) == base_of(name)]
        # At a threshold of a linear payoff, the strategy drops out of the result.
        lost = [each for each in symbols if each not in setting.relation.unknowns]
        variables = list(dict.fromkeys([*fact.parameters, *own, *(lost if len(lost) < 8 else ())]))
        for variable in variables[: 2 * _MOST_VARIABLES]:
            extra = 0.0 if variable in own or variable in fact.parameters else 0.6
            for condition in stationary(fact, variable, None, setting):
                yield Offer(condition, cost + extra, cited=offer.cited, vouched=vouched)
        for mutant, resident in traits(fact):
            for condition in stationary(fact, mutant, resident, setting):
                yield Offer(condition, cost - 0.1, cited=offer.cited, vouched=vouched)


def traits(fitness: Fact) -> list[tuple[Basic, Basic]]:
    """Return the mutant's and the resident's trait, in each order that a fitness may have them."""
    if len(fitness.parameters) != 2:
        return []
    return [fitness.parameters, fitness.parameters[::-1]]


def stationary(
    quantity: Fact, variable: Basic, resident: Basic | None, setting: Setting
) -> list[Fact]:
    """Return the factors of the slope by a variable, which is then set to the resident's value."""
    value, used = setting.expanded(quantity.right, [variable])

    def factors() -> list[Fact]:
        if not value.has(variable):
            return []
        is_game = resident is not None
        slope = selection_gradient(value, variable, resident) if is_game else value.diff(variable)
        name = str(quantity.left.name)
        of = "the slope" if name.startswith(UNNAMED) else f"the slope of {plain_spelling(name)}"
        use = f"{of} by {plain_spelling(variable.name)} set to zero"
        rule = "singular strategy" if is_game else "first-order condition"
        found = [factor for factor in numerator_factors(slope) if len(unknowns(factor)) > 1]
        found = [each for each in found if each.is_Add]
        return [derived([(each, sp.S.Zero)], rule, use, quantity, *used) for each in found]

    return setting.remembered(("slope", quantity, variable, resident, used), factors)
