"""The costate equations and the switching function of a printed Hamiltonian."""

from collections.abc import Iterator

import numpy as np
from sympy import Basic, Expr

from derivata.model.operators import Optimum
from derivata.notation.names import plain_spelling
from derivata.sources.manuscript.rules.setting import Setting, derived
from derivata.sources.manuscript.search.facts import Offer
from derivata.sources.manuscript.search.values import agree, in_order, value_at
from derivata.sources.manuscript.symbols.names import base_of, rate_of

_REVERSE = "reversed? time|backward|time.reversed|time to go"
_HAMILTONIAN = r"hamilton|hjb|pontryagin|bellman|maximum principle"


def offers(setting: Setting) -> Iterator[Offer]:
    """Yield the Hamiltonian's slopes that the result's name may stand for."""
    head = setting.head
    if head is None or not head.is_Symbol:
        return
    for offer in [each for each in setting.printed if _is_hamiltonian(each)][:1]:
        fact, source = offer.fact, offer.fact.sources[0]
        value = fact.right.replace(
            lambda node: isinstance(node, Optimum), lambda node: node.args[0]
        )
        symbols = in_order(each for each in value.free_symbols if not rate_of(each.name))
        slopes = {symbol: value.diff(symbol) for symbol in symbols}
        pairs = _costates(slopes, setting)
        changing = _changing(head, setting)
        # In reverse time the signs are turned.
        sign = -1 if any(w.mention(_REVERSE) for w in (source.words, setting.words)) else 1
        if changing in pairs.values():
            rule, found = "state equation", [(p, sign) for p, x in pairs.items() if x == changing]
        elif changing in pairs:
            rule, found = "costate equation", [(pairs[changing], -sign)]
        elif changing is None and _may_switch(head, setting):
            others = (s for s in symbols if s not in (*pairs, *pairs.values()))
            rule, found = "switching function", [(s, 1) for s in others if not slopes[s].has(s)]
        else:
            continue
        for symbol, factor in found:
            use = f"the slope by {plain_spelling(symbol.name)}"
            made = derived([(head, factor * slopes[symbol])], rule, use, fact)
            yield Offer(made, 0.3 + offer.cost / 4, cited=offer.cited, vouched=True)


def _is_hamiltonian(offer: Offer) -> bool:
    fact = offer.fact
    is_formula = offer.affirmed and fact.heads and fact.left.is_Symbol and fact.size > 5
    is_named = is_formula and base_of(fact.left.name) == "H"
    return bool(is_named and fact.sources[0].words.mention(_HAMILTONIAN))


def _changing(head: Basic, setting: Setting) -> Basic | None:
    """Return the x of dx/dt or x'."""
    rate = rate_of(head.name)
    name = rate[0] if rate else head.name.removesuffix("'")
    return setting.table.signless(name) if name != head.name else None


def _costates(slopes: dict[Basic, Expr], setting: Setting) -> dict[Basic, Basic]:
    """Return the state of each costate: the one whose printed rate that costate multiplies."""
    points = setting.domain.points()
    pairs: dict[Basic, Basic] = {}
    for rate in (each for each in setting.rates if each.state in slopes and not each.discrete):
        change = np.abs(value_at(setting.expanded(rate.change, slopes).value, points))
        for symbol, slope in slopes.items():
            if np.mean(agree(np.abs(value_at(slope, points)), change, 1e-9)) > 0.9:
                pairs.setdefault(symbol, rate.state)
    return pairs


def _may_switch(head: Basic, setting: Setting) -> bool:
    is_named = base_of(head.name) in ("S", r"\sigma", r"\phi", r"\varphi", r"\Phi", r"\psi")
    return is_named or setting.words.mention("switching")
