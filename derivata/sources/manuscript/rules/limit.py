"""The limit of an earlier quantity, where the text lets a symbol tend somewhere."""

import re
from collections.abc import Iterator

import sympy as sp
from sympy import Basic, Expr

from derivata.notation import plain
from derivata.sources.manuscript.rules.setting import Setting, derived
from derivata.sources.manuscript.search.facts import Offer
from derivata.sources.manuscript.search.values import in_order
from derivata.sources.manuscript.symbols.names import TIMES, base_of

_LONG_RUN = r"long[- ](?:run|term)|eventual|ultimate|asymptot|converge|approach|settle|final"


def offers(setting: Setting) -> Iterator[Offer]:
    """Yield each limit as the value of the result's name."""
    head = setting.head
    if head is None or not head.is_Symbol:
        return
    for offer in setting.quantities[:3]:
        fact = offer.fact
        is_alike = base_of(str(fact.left.name)) == base_of(head.name)
        for variable, target, vouched in _approaches(setting, fact.inputs):
            value, used = setting.expanded(fact.right, [variable])
            if value.has(variable) and variable not in setting.relation.right.unknowns:
                limit = sp.Limit(value, variable, target, "-" if target == sp.oo else "+")
                use = f"the limit as {plain(variable)} tends to {plain(target)}"
                made = derived([(head, limit)], "limit", use, fact, *used)
                cost = offer.cost + (0.3 if is_alike else 0.7) + 0.5 * (not vouched)
                yield Offer(made, cost, cited=offer.cited, vouched=vouched and is_alike)


def _approaches(setting: Setting, symbols: frozenset[Basic]) -> Iterator[tuple[Basic, Expr, bool]]:
    named = set()
    for variable, target in setting.tendencies:
        named.add(variable)
        yield variable, target, True
    is_large = setting.words.mention("limit|large|infinit|saturat|abundant|high")
    for symbol in in_order(each for each in symbols - named if each.is_Symbol):
        is_time = symbol.name in (*TIMES, "n") and re.search(_LONG_RUN, setting.words.passage)
        if is_time or is_large:
            yield symbol, sp.oo, bool(is_time)
