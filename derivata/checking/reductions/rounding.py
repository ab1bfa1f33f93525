"""A printed decimal stands for every number that rounds to it."""

from dataclasses import replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from derivata.checking.logic import Unsupported
from derivata.checking.reductions.claim import Claim, all_hold, related
from derivata.model.operators import Rounded


def reduced(claim: Claim) -> Claim:
    """Return the claim with bounds for each rounded number."""
    return (
        replace(claim.with_relations(_bounded), has_sides=False) if claim.atoms(Rounded) else claim
    )


def _bounded(relation: Boolean) -> Boolean:
    if not relation.has(Rounded):
        return relation
    if not (isinstance(relation, sp.Eq) and isinstance(relation.rhs, Rounded)):
        raise Unsupported("a rounded number must be one side of an equation")
    value, unit = relation.rhs.args
    ends = ((">=", value - unit / 2), ("<=", value + unit / 2))
    return all_hold(related(relation.lhs, sign, end) for sign, end in ends)
