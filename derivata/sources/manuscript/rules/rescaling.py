"""A change of variables, or of the unit of time, in a differential equation."""

from collections.abc import Iterator

from sympy import Basic

from derivata.notation.names import rate_name, rate_parts
from derivata.sources.manuscript.rules.setting import Setting, derived
from derivata.sources.manuscript.search.facts import Fact, Kind, Offer
from derivata.theory.solving import implicit_derivative

RULE = "change of variables"


def offers(setting: Setting) -> Iterator[Offer]:
    """Yield the new variable's rate, from each relation that ties it to an old state."""
    head = setting.head
    if head is None or not (head.is_Symbol and (rate := rate_parts(head.name))):
        return
    signless = setting.table.signless
    new, time = signless(rate[0]), signless(rate[1])
    ties = [
        o for o in setting.printed if o.affirmed and o.fact.sign == "=" and len(o.fact.pairs) == 1
    ]
    ties = [o for o in ties if o.fact.kind is not Kind.VALUE and not _has_rates(o.fact)][:10]
    for old in dict.fromkeys(signless(r.time) for r in setting.rates if not r.discrete):
        states = {r.state for r in setting.rates if not r.discrete and r.time == old.name} - {new}
        own = signless(rate_name(new.name, old.name))
        for tie in (o for o in ties if new in o.fact.unknowns and o.fact.unknowns & states):
            residual = tie.fact.left - tie.fact.right
            terms = (
                implicit_derivative(residual, new, state)
                * signless(rate_name(state.name, old.name))
                for state in sorted(states & tie.fact.unknowns, key=str)
            )
            value = sum(terms, implicit_derivative(residual, new, old))
            yield Offer(derived([(own, value)], RULE, "", tie.fact), tie.cost, vouched=True)
        for tie in (o for o in ties if {time, old} <= o.fact.unknowns and time != old):
            value = own * implicit_derivative(tie.fact.left - tie.fact.right, old, time)
            yield Offer(derived([(head, value)], RULE, "", tie.fact), tie.cost, vouched=True)


def _has_rates(fact: Fact) -> bool:
    return any(map(_is_rate, fact.unknowns))


def _is_rate(unknown: Basic) -> bool:
    return bool(unknown.is_Symbol and rate_parts(unknown.name))
