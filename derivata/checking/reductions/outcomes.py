"""Expectations as sums over outcomes, so that a random variable is a family.

By Richter's theorem any finitely many expectations are also those of a distribution with finitely
many outcomes. So what holds for any number of outcomes holds for every distribution.
"""

from dataclasses import replace
from itertools import combinations

import sympy as sp
from sympy import Basic, Dummy, Expr, Symbol

from derivata.checking.logic import Unsupported, in_order
from derivata.checking.reductions.claim import Claim, Universal, related
from derivata.checking.reductions.families import rebuilt
from derivata.checking.reductions.moments import Randomness
from derivata.model.families import SLOT, Member, facts_of, family
from derivata.model.operators import Expectation
from derivata.notation.names import parts_of

# With a condition, the outcomes fall into groups, in each of which the given variables are fixed.
OUTCOMES, GROUPS = Symbol("m_{outcomes}", integer=True), Symbol("m_{groups}", integer=True)
_OUTCOME, _GROUP = Symbol(r"\omega_{one}", integer=True), Symbol(r"\omega_{group}", integer=True)
LEGENDS = (
    "a number on a random variable counts its outcomes, whose probabilities are listed too",
    "outcomes fall into groups G by what is given, and a variable is numbered by both",
)
_ONE = sp.S.One
_MOST_VARIANCES = 3


def reduced(claim: Claim) -> Claim:
    """Return the claim with a sum for each expectation, and a member for each random value."""
    expectations = claim.atoms(Expectation)
    if not expectations:
        return claim
    conditions = {frozenset(each.given) for each in expectations} - {frozenset()}
    if len(conditions) > 1 or any(
        isinstance(each, Member) for given in conditions for each in given
    ):
        raise Unsupported("its moments are conditional on different things, or on a family")
    space = _Space(Randomness(claim.scope), next(iter(conditions), frozenset()))
    scope, random = claim.scope, space.random
    variables = {
        symbol: replace(each, bounds=tuple(b for b in each.bounds if not random.within(b)))
        for symbol, each in scope.variables.items()
    }
    stated = [*(b for each in scope.variables.values() for b in each.bounds), *scope.assumptions]
    sure = [Universal(each, ()) for each in stated if random.within(each)]
    assumptions = tuple(each for each in scope.assumptions if not random.within(each))
    scope = replace(scope, variables=variables, assumptions=assumptions)
    claim = replace(claim, scope=scope, universals=(*claim.universals, *sure))
    claim = claim.with_values(lambda side: space.value(side, _GROUP, _OUTCOME))
    ranges = {_GROUP: (_ONE, GROUPS), _OUTCOME: (_ONE, OUTCOMES)}
    universals = [
        replace(
            each,
            indices=(*each.indices, *((i, r) for i, r in ranges.items() if each.relation.has(i))),
        )
        for each in (*claim.universals, *space.universals())
    ]
    free = [index for index in ranges if claim.statement.has(index)]
    inside = [related(a, ">=", b) for i in free for a, b in ((i, _ONE), (ranges[i][1], i))]
    sizes = [related(size, ">=", 1) for size in (OUTCOMES, GROUPS)[: 1 + bool(space.given)]]
    claim = replace(claim, universals=tuple(each for each in universals if each.indices))
    return claim.assuming(
        *(each.relation for each in universals if not each.indices), *inside, *sizes
    )


class _Space:
    def __init__(self, random: Randomness, given: frozenset[Expr]) -> None:
        self.random, self.given = random, given
        positive, outcome = ("nonnegative", "positive"), rf"\omega_{{{SLOT}}}"
        self.chance = family(rf"\Pr(G_{{{SLOT}}})" if given else rf"\Pr({outcome})", positive)
        self.within = family(rf"\Pr({outcome}\mid G_{{{SLOT}}})", positive)

    def universals(self) -> list[Universal]:
        """That the probabilities add up to 1."""
        k = Dummy("k", integer=True)
        whole = sp.Sum(self.chance(k), (k, _ONE, GROUPS if self.given else OUTCOMES))
        sums = [
            whole,
            *([sp.Sum(self.within(k, _GROUP), (k, _ONE, OUTCOMES))] if self.given else []),
        ]
        return [Universal(related(each, "==", 1), ()) for each in sums]

    def value(self, node: Basic, group: Symbol, outcome: Symbol) -> Basic:
        """The value at one outcome of one group."""
        if isinstance(node, Expectation):
            return self._sum(node, group)
        if (node.is_Symbol or isinstance(node, Member)) and self.random.variable_of(node):
            places = (
                [group] if node in self.given else [group, outcome] if self.given else [outcome]
            )
            return _at(node, places)
        if not node.has(Expectation) and not self.random.within(node):
            return node
        return rebuilt(node, [self.value(part, group, outcome) for part in node.args])

    def _sum(self, expectation: Expectation, group: Symbol) -> Expr:
        outcome = Dummy(r"\omega", integer=True)
        own = group if expectation.given else Dummy(r"\omega", integer=True)
        body = self.value(expectation.args[0], own, outcome)
        if not self.given:
            return sp.Sum(self.chance(outcome) * body, (outcome, _ONE, OUTCOMES))
        inner = sp.Sum(self.within(outcome, own) * body, (outcome, _ONE, OUTCOMES))
        return inner if expectation.given else sp.Sum(self.chance(own) * inner, (own, _ONE, GROUPS))


def with_conditional_variances(claim: Claim) -> Claim:
    """Return the claim with the fact that no conditional variance has a negative mean."""
    means = [
        each
        for each in claim.atoms(Expectation)
        if each.given and not each.args[0].has(Expectation)
    ]
    spreads = (Expectation((mean.args[0] - mean) ** 2) for mean in means[:_MOST_VARIANCES])
    return claim.assuming(*(related(spread, ">=", 0) for spread in spreads))


def distinct_groups(claim: Claim, case: Claim) -> Claim:
    """Return a written-out case in which no two groups have the same value of what is given."""
    given = {each for expectation in claim.atoms(Expectation) for each in expectation.given}
    symbols = {symbol.name: symbol for symbol in case.atoms(Symbol)}
    for atom in in_order(given)[:1]:
        values = [symbols.get(_at(atom, [sp.Integer(n)]).spelled) for n in range(1, 8)]
        present = [value for value in values if value is not None]
        case = case.assuming(*(related(a, "!=", b) for a, b in combinations(present, 2)))
    return case


def _at(atom: Expr, places: list[Expr]) -> Expr:
    """X at outcome 1 is X^{(1)}."""
    name, indices = (atom.template, atom.args) if isinstance(atom, Member) else (atom.name, ())
    label = "(" + ",".join(SLOT for _ in places) + ")"
    parts = parts_of(name.replace(SLOT, "0"))
    if parts and not parts.sup and not parts.primes:
        template = f"{name}^{{{label}}}"
    else:
        template = f"{{{name}}}^{{{label}}}"
    return family(template, facts_of(atom))(*indices, *places)
