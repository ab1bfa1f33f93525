"""Stage 4: the rules that propose what a result may follow from.

A rule offers facts: earlier formulas, or what it makes of them, such as a rate set to zero. A
comparison says in which sense the result must follow from some of those facts.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from sympy import Basic

from derivata.model.operators import BigO, NoClosedForm
from derivata.sources.manuscript.limits import FAILURES
from derivata.sources.manuscript.rules import (
    costates,
    derivative,
    equating,
    equilibrium,
    jacobian,
    limit,
    optimum,
    rescaling,
    solution,
    spectrum,
    stability,
    substitution,
    threshold,
)
from derivata.sources.manuscript.rules.approximation import Expansion, Proportion, is_approximate
from derivata.sources.manuscript.rules.candidate import Comparison
from derivata.sources.manuscript.rules.inequality import Inequality
from derivata.sources.manuscript.rules.numbers import Rounding, numeral
from derivata.sources.manuscript.rules.setting import Setting
from derivata.sources.manuscript.rules.solving import Equality
from derivata.sources.manuscript.search.facts import Kind, Offer
from derivata.sources.manuscript.search.values import in_order, unknowns

RULES: tuple[Callable[[Setting], Iterable[Offer]], ...] = (
    substitution.offers,
    equilibrium.offers,
    threshold.offers,
    equating.offers,
    optimum.offers,
    derivative.offers,
    rescaling.offers,
    limit.offers,
    jacobian.offers,
    spectrum.offers,
    stability.offers,
    costates.offers,
)
# What gives a value to one unknown. These are asked of each unknown that another fact brings in.
VALUES: tuple[Callable[[Setting, Basic], Iterable[Offer]], ...] = (
    Setting.definitions,
    substitution.marked_values,
    substitution.conventions,
    derivative.values_of,
)
_MOST_OFFERS = 130


def comparisons(setting: Setting) -> Iterator[Comparison]:
    """Yield the senses in which the result may follow."""
    relation = setting.relation
    if relation.sign in ("<", ">", r"\le", r"\ge"):
        yield Inequality(setting)
    elif relation.sign == r"\propto":
        yield from [Proportion(setting)] * (len(relation.pairs) == 1)
    elif relation.sign != r"\ne":
        is_rough, is_number = is_approximate(relation), numeral(relation)
        if not relation.right.value.has(BigO):
            yield from solution.comparisons(setting)
            yield Equality(setting, edited_plans=0 if is_number else 40)
        if is_number:
            yield Rounding(setting)
        elif is_rough:
            yield Expansion(setting)


def offers(setting: Setting, comparison: Comparison) -> list[Offer]:
    """Return all that the rules offer for the result, the likeliest first."""
    found: dict[object, Offer] = {}

    def take(made: Iterable[Offer]) -> None:
        # A rule that SymPy fails in offers no more, and the others go on.
        with suppress(*FAILURES, NoClosedForm):
            for offer in made:
                is_usable = offer.fact.sign == "=" or isinstance(comparison, Inequality)
                is_usable &= (
                    setting.is_offered or offer.vouched or offer.fact.kind is not Kind.DERIVED
                )
                key = (
                    (offer.fact.pairs, offer.fact.sign)
                    if offer.fact.kind is Kind.DERIVED
                    else offer.fact
                )
                other = found.get(key)
                if is_usable and not other:
                    found[key] = offer
                elif is_usable and other:
                    cost, default = (
                        min(offer.cost, other.cost),
                        offer.is_default or other.is_default,
                    )
                    found[key] = replace(
                        offer if offer.cost < other.cost else other, cost=cost, is_default=default
                    )

    for rule in RULES if not comparison.offers else RULES[:1]:
        take(_lazily(rule, setting))
    goal = {u for pair in comparison.goal(setting.relation) for s in pair for u in unknowns(s)}
    asked: set[Basic] = set()
    waiting = set(goal)
    for _ in range(6):
        for unknown in in_order(waiting):
            for values in VALUES:
                take(_lazily(values, setting, unknown))
        asked |= waiting
        likely = sorted(found.values(), key=lambda offer: offer.cost)[:_MOST_OFFERS]
        waiting = {u for o in likely if o.fact.unknowns & asked for u in o.fact.unknowns} - asked
    facts = [offer.fact for offer in found.values()]
    present = goal.union(*(fact.unknowns for fact in facts))
    take(substitution.special_values(setting, present, {h for fact in facts for h in fact.heads}))
    return sorted(found.values(), key=lambda offer: offer.cost)[:_MOST_OFFERS]


def _lazily(rule: Callable[..., Iterable[Offer]], *arguments: object) -> Iterator[Offer]:
    yield from rule(*arguments)
