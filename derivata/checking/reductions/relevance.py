"""Setting aside the families and moments of a scope that have no bearing on a claim."""

from dataclasses import replace

import sympy as sp
from sympy import Basic

from derivata.checking.reductions.claim import Claim
from derivata.model.families import Member
from derivata.model.functions import Unspecified
from derivata.model.operators import has_operators


def split(claim: Claim) -> tuple[Claim, Claim | None]:
    """Return the claim without what is said of other families and moments, and a claim of that."""
    scope = claim.scope
    bounds = [bound for each in scope.variables.values() for bound in each.bounds]
    links = [_unknowns(each) for each in (*bounds, *scope.assumptions)]
    laws = {
        each: (_unknowns(each.relation) - {index for index, _ in each.indices})
        | sp.Tuple(*(end for _, ends in each.indices for end in ends or ())).free_symbols
        for each in claim.universals
    }
    reach, links = _unknowns(sp.Tuple(claim.statement, *claim.needs)), [*links, *laws.values()]
    while wider := [each for each in links if each & reach and not each <= reach]:
        reach = reach.union(*wider)
    idle = [a for a in scope.assumptions if has_operators(a) and not _unknowns(a) & reach]
    universals = tuple(each for each in claim.universals if laws[each] & reach)
    if not idle and universals == claim.universals:
        return claim, None
    kept = replace(scope, assumptions=tuple(a for a in scope.assumptions if a not in idle))
    others = tuple(each for each in claim.universals if each not in universals)
    plain = [each for each in kept.assumptions if not has_operators(each)]
    rest = Claim(sp.true, (), replace(scope, assumptions=(*plain, *idle)), others)
    return replace(claim, scope=kept, universals=universals), rest


def _unknowns(value: Basic) -> set[object]:
    names = {each.template for each in value.atoms(Member)}
    return names | {each.base for each in value.atoms(Unspecified)} | set(value.free_symbols)
