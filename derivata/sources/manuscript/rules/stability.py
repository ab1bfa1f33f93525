"""Conditions for stability, and for a rare type to invade."""

from collections.abc import Iterator

import sympy as sp

from derivata.sources.manuscript.rules.equilibrium import rests
from derivata.sources.manuscript.rules.jacobian import Linearisation, matrices
from derivata.sources.manuscript.rules.setting import Setting, derived
from derivata.sources.manuscript.search.facts import Fact, Offer
from derivata.sources.manuscript.search.plans import numerator_factors
from derivata.theory.dynamics import characteristic_coefficients, hurwitz_minors
from derivata.theory.maps import jury_margins

_INVADES = "inva[ds]|spread|increase|grow|persist|establish|when rare|outbreak|epidemic"


def offers(setting: Setting) -> Iterator[Offer]:
    """Yield each condition by itself. A printed inequality is compared with one at a time."""
    words = setting.words
    if setting.relation.sign == "=" and not words.speaks_of_thresholds:
        return
    sign = "=" if setting.relation.sign == "=" else ">"
    if words.mention("stab|unstab|hopf|routh|jury|oscillat|cycle"):
        unstable = words.mention("unstab|instab|destab|cycle|oscillat|los[et]")
        for found in (each for each in matrices(setting) if each.matrix.rows < 5):
            key = ("stability", found.matrix, found.discrete, found.facts, sign)
            for fact in setting.remembered(key, lambda: _margins(found, sign)):  # noqa: B023
                if fact.sign != "<" or unstable:
                    yield Offer(fact, found.cost + 0.3, cited=found.cited, vouched=True)
    for rate in setting.rates[:4] if words.mention(_INVADES) and sign != "=" else ():
        growth = rate.change / rate.state
        others = (rate.offer.fact, *(f for rest in rests(rate, setting)[:1] for f in rest.parents))
        for way in (">", "<") if words.mention("not|cannot|declin|decreas|extinct|die") else (">",):
            use = rate.at_rest.replace("=", way)
            fact = derived(
                [(sp.cancel(growth) if _is_short(growth) else growth, sp.S.Zero)],
                "invasion",
                use,
                *others,
                sign=way,
            )
            yield Offer(fact, rate.offer.cost / 2 + 0.4, cited=rate.offer.cited, vouched=True)


def _is_short(value: sp.Expr) -> bool:
    return len(numerator_factors(value)) < 4 and sp.count_ops(value) < 40


def _margins(found: Linearisation, sign: str) -> list[Fact]:
    if found.discrete:
        margins, use = jury_margins(found.matrix), "a Jury condition"
    else:
        terms = characteristic_coefficients(found.matrix)
        margins, use = (*hurwitz_minors(terms), terms[-1]), "a Routh-Hurwitz condition"
    return [
        derived([(margin, sp.S.Zero)], "stability", use, *found.facts, sign=way)
        for margin in dict.fromkeys(margins)
        for way in ((">", "<") if sign == ">" else ("=",))
    ]
