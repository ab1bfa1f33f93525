"""The value of a symbol at which a quantity is 0 or 1, or at which an inequality turns."""

from collections.abc import Iterator

import sympy as sp

from derivata.notation.names import plain_spelling
from derivata.sources.manuscript.knowledge import UNNAMED
from derivata.sources.manuscript.rules.equilibrium import only_stipulates
from derivata.sources.manuscript.rules.setting import Setting, derived
from derivata.sources.manuscript.search.facts import Fact, Offer
from derivata.sources.manuscript.symbols.names import is_equilibrium_name

_BOUNDS = ("<", ">", r"\le", r"\ge")
_ABOVE, _BELOW = "(?:greater than|larger than|exceeds?|above)", "(?:less than|smaller than|below)"
# The direction must come from the words, or either one could be "proved".
_LEVELS = {
    (">", 0): f"positive|{_ABOVE} (?:zero|0)",
    ("<", 0): f"negative|{_BELOW} (?:zero|0)",
    (">", 1): f"{_ABOVE} (?:one|unity|1)",
    ("<", 1): f"{_BELOW} (?:one|unity|1)",
}


def offers(setting: Setting) -> Iterator[Offer]:
    """Yield the latest quantities set to 0 and to 1, and the boundaries of inequalities."""
    head, words = setting.head, setting.words
    if only_stipulates(setting) or setting.statement.index:
        return
    if setting.relation.sign in _BOUNDS:
        levels = [level for level, pattern in _LEVELS.items() if words.mention(pattern)]
        vouched = True
    else:
        is_marked = head is not None and head.is_Symbol and is_equilibrium_name(head.name)
        vouched = words.speaks_of_thresholds
        levels = [("=", 0), ("=", 1)] * (vouched or is_marked)
        bounds = [o for o in setting.printed if o.affirmed and o.fact.sign != "=" and levels]
        for offer in bounds[:3]:
            fact = derived(offer.fact.pairs, "threshold", "the boundary", offer.fact)
            yield Offer(fact, offer.cost + 0.6, cited=offer.cited, vouched=vouched)
    for offer in setting.quantities[:4]:
        for sign, level in levels if offer.fact.left not in setting.relation.unknowns else ():
            cost = offer.cost / 2 + (0.7 if vouched else 1.1) + 0.4 * words.at_equilibrium
            is_named = sign != "=" or words.announce("threshold|critical|break-even")
            yield Offer(_level(offer.fact, sign, level), cost, cited=offer.cited, vouched=is_named)


def _level(quantity: Fact, sign: str, level: int) -> Fact:
    name = str(quantity.left.name)
    use = f"{'the expression' if name.startswith(UNNAMED) else plain_spelling(name)} {sign} {level}"
    return derived([(quantity.right, sp.Integer(level))], "threshold", use, quantity, sign=sign)
