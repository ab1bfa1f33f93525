"""Jacobians of the printed models, whole or entry by entry."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp
from sympy import ImmutableMatrix

from derivata.notation.names import parts_of
from derivata.sources.manuscript.rules.setting import Rate, Setting, derived
from derivata.sources.manuscript.search.facts import Fact, Offer
from derivata.sources.manuscript.search.values import unknowns
from derivata.sources.manuscript.symbols.names import base_of
from derivata.theory.dynamics import jacobian

WORDS = "jacobi|community matri|stability matri|lineari[sz]|variational matri"


class Linearisation(NamedTuple):
    """A matrix that decides stability, and the facts that it comes from."""

    matrix: ImmutableMatrix
    facts: tuple[Fact, ...]
    cost: float
    discrete: bool
    cited: bool


def offers(setting: Setting) -> Iterator[Offer]:
    """Yield the entries of each model's Jacobian, as the values of the printed names."""
    head, pairs = setting.head, setting.relation.pairs
    if head is None or not head.is_Symbol:
        return
    vouched = setting.words.mention(WORDS)
    if not (vouched or base_of(head.name) == "J"):
        return
    parts = parts_of(head.name)
    entry = re.fullmatch(r"([1-9]),?([1-9])", parts.sub) if parts else None
    for found in jacobians(setting):
        matrix = found.matrix
        if len(matrix) == len(pairs):
            values = list(matrix)
        elif entry and len(pairs) == 1 and max(map(int, entry.groups())) <= matrix.rows:
            values = [matrix[int(entry[1]) - 1, int(entry[2]) - 1]]
        else:
            continue
        named = zip((left for left, _ in pairs), values, strict=True)
        fact = derived(named, "Jacobian", "the derivatives", *found.facts)
        yield Offer(fact, found.cost + 0.5 * (not vouched), cited=found.cited, vouched=vouched)


def jacobians(setting: Setting) -> list[Linearisation]:
    """Return the Jacobian of each model on offer."""
    return [_linearised(model, setting) for model in setting.models if len(model) < 7]


def _linearised(model: list[Rate], setting: Setting) -> Linearisation:
    states, discrete = [rate.state for rate in model], model[0].discrete
    expansions = [
        setting.expanded(rate.change + rate.state * int(discrete), states) for rate in model
    ]
    facts = (*(rate.offer.fact for rate in model), *(f for e in expansions for f in e.facts))
    field = {state: each.value for state, each in zip(states, expansions, strict=True)}
    matrix = setting.remembered(("jacobian", facts, discrete), lambda: jacobian(field))
    cost = 0.3 + min(rate.offer.cost for rate in model) / 3
    return Linearisation(matrix, facts, cost, discrete, any(rate.offer.cited for rate in model))


def matrices(setting: Setting) -> list[Linearisation]:
    """Return the latest printed square matrices, and then the Jacobians."""
    found = []
    discrete = bool(setting.models) and setting.models[0][0].discrete
    for offer in setting.printed:
        values = [right for _, right in offer.fact.pairs]
        rows = round(len(values) ** 0.5)
        is_symbolic = any(map(unknowns, values)) or offer.cost < 1
        if (
            offer.affirmed
            and offer.fact.heads
            and 1 < rows < 6
            and rows**2 == len(values)
            and is_symbolic
        ):
            matrix = sp.ImmutableMatrix(rows, rows, values)
            found.append(Linearisation(matrix, (offer.fact,), offer.cost, discrete, offer.cited))
    return found[:3] + [each._replace(cost=each.cost + 0.5) for each in jacobians(setting)[:2]]
