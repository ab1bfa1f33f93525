"""Derivatives of defined quantities: partial ones, along the flow, and under a new name."""

from collections.abc import Iterator

from sympy import Basic, Expr

from derivata.notation.names import plain_spelling, rate_name, rate_parts
from derivata.sources.manuscript.knowledge import is_total
from derivata.sources.manuscript.rules.optimum import traits
from derivata.sources.manuscript.rules.setting import Setting, derived
from derivata.sources.manuscript.rules.substitution import conventions
from derivata.sources.manuscript.search.facts import Fact, Kind, Offer
from derivata.sources.manuscript.search.values import in_order, unknowns
from derivata.sources.manuscript.symbols.names import TIMES, stem
from derivata.theory.evolution import selection_gradient

_MOST_VERSIONS = 2


def values_of(setting: Setting, unknown: Basic, depth: int = 0) -> Iterator[Offer]:
    """Yield the value of a name such as dG/dN, from each of the latest formulas for G."""
    if not (unknown.is_Symbol and (rate := rate_parts(unknown.name))) or depth > 3:
        return
    of, by = setting.table.signless(rate[0]), setting.table.signless(rate[1])
    is_model = (
        by.name in TIMES and of in setting.relation.right.unknowns and not rate_parts(of.name)
    )
    if is_model and not setting.words.derives:
        return  # A new model, which the solution of an old one does not bind.
    formulas = [o for o in setting.definitions(of) if o.affirmed and o.fact.kind is not Kind.VALUE]
    formulas = formulas[:_MOST_VERSIONS] or list(values_of(setting, of, depth + 1))
    for offer in (each for each in formulas if len(each.fact.pairs) == 1):
        is_flow = by.name in TIMES and rate[2] == "d"
        rule = "derivative along the flow" if is_flow else "derivative"
        for value, used, affirmed in slopes(offer.fact.right, by, rate[2], setting):
            sources = (offer.fact, *used)
            key = (unknown, value, sources)
            fact = setting.remembered(key, lambda: derived([(unknown, value)], rule, "", *sources))  # noqa: B023
            yield Offer(
                fact, offer.cost + (not affirmed), affirmed, cited=offer.cited, vouched=True
            )


def slopes(
    value: Expr, by: Basic, sign: str, setting: Setting
) -> Iterator[tuple[Expr, tuple[Fact, ...], bool]]:
    """Yield the derivative, the facts that it uses, and whether the text affirms them.

    A frequency such as q = 1 - p moves with p.
    """
    moving = rates_by(by, sign, setting)
    expanded, used = setting.expanded(value, [by, *moving])
    ties = [o for o in setting.printed if o.affirmed and is_total(o.fact)]
    ties += [o for u in in_order(unknowns(expanded)) for o in conventions(setting, u)]
    variants = [(expanded, used, True)]
    for tie in [o for o in ties if by in o.fact.unknowns and len(o.fact.unknowns) == 2][:1]:
        [other] = tie.fact.unknowns - {by}
        expanded, used = setting.expanded(value, [by, other, *moving])
        if expanded.has(other):
            variants *= sign != "d" or not tie.affirmed
            variants.append((expanded.xreplace({other: 1 - by}), (*used, tie.fact), tie.affirmed))
    for expanded, used, affirmed in variants:
        terms = (expanded.diff(s) * rate for s, rate in moving.items() if expanded.has(s))
        slope = sum(terms, expanded.diff(by))
        if slope != 0 or setting.relation.right.value.is_Matrix:
            yield slope, used, affirmed


def rates_by(by: Basic, sign: str, setting: Setting) -> dict[Basic, Basic]:
    """Return the symbols that change with this one, and the name of each one's derivative."""
    found = {}
    if sign == "d" and by.name in TIMES:
        for rate in setting.rates:
            if not rate.discrete and rate.time == by.name:
                found[rate.state] = setting.table.signless(rate_name(rate.state.name, by.name))
    for each in in_order(setting.relation.right.unknowns):
        if each.is_Symbol and (parts := rate_parts(each.name)) and parts[1] == by.name:
            found[setting.table.signless(parts[0])] = each
    return found


def offers(setting: Setting) -> Iterator[Offer]:
    """Yield the slopes of the latest quantities, for a new name that the words call one."""
    head = setting.head
    is_slope = setting.words.mention("slope|derivative|gradient|differentiat|marginal|sensitivit")
    is_rate = head is not None and head.is_Symbol and rate_parts(head.name)
    if head is None or is_rate or not (is_slope or setting.words.mention("eigenvalue")):
        return
    for offer in setting.quantities[:3]:
        if offer.fact.left != head:
            for fact in _named(head, offer.fact, setting):
                yield Offer(fact, offer.cost + 0.8, cited=offer.cited)


def _named(head: Basic, quantity: Fact, setting: Setting) -> Iterator[Fact]:
    named = {stem(each.name) for each in setting.relation.unknowns if each.is_Symbol}
    symbols = in_order(each for each in quantity.inputs if each.is_Symbol)
    states = [rate.state for rate in setting.rates if rate.state in symbols]
    likely = [*quantity.parameters, *states, *(s for s in symbols if s.name in named), *symbols]
    for variable in list(dict.fromkeys(likely))[:6]:
        value, used = setting.expanded(quantity.right, [variable])
        use = f"the slope by {plain_spelling(variable.name)}"
        yield derived([(head, value.diff(variable))], "derivative", use, quantity, *used)
        for resident in (r for m, r in traits(quantity) if m == variable and value.has(m)):
            gradient = selection_gradient(value, variable, resident)
            yield derived([(head, gradient)], "selection gradient", use, quantity, *used)
