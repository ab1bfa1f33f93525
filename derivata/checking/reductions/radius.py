"""A spectral radius with no closed form, through a polynomial of which it is the dominant root.

No root of that polynomial has a greater real part. So the radius is at most c exactly if the
polynomial and all its derivatives are nonnegative at c.
"""

from dataclasses import replace
from functools import partial

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from derivata.checking.reductions.claim import Claim, all_hold, holds, map_sides, related
from derivata.model.operators import SpectralRadius
from derivata.model.scope import Scope
from derivata.theory import spectrum


def reduced(claim: Claim) -> Claim:
    """Return the claim with each spectral radius replaced by conditions on its polynomial."""
    radii = claim.atoms(SpectralRadius)
    if not radii:
        return claim
    signs = {radius: _is_nonnegative(radius.args[0], claim.scope) for radius in radii}
    theorems = ["the Perron-Frobenius theorem"] if any(signs.values()) else []
    claim = replace(claim.with_relations(partial(_restated, signs)), has_sides=False)
    return claim.by("the characteristic polynomial", *theorems)


def as_root(radius: SpectralRadius, scope: Scope) -> Expr:
    """Return the radius as a value that can be shown and computed."""
    matrix = radius.args[0]
    return spectrum.implicit_radius(matrix, is_nonnegative=_is_nonnegative(matrix, scope))


def _is_nonnegative(matrix: sp.ImmutableMatrix, scope: Scope) -> bool:
    return all(entry.is_nonnegative or holds(related(entry, ">=", 0), scope) for entry in matrix)


def _restated(signs: dict[SpectralRadius, bool], relation: Boolean) -> Boolean:
    if relation.rhs in signs:
        relation = related(relation.rhs, relation.reversed.rel_op, relation.lhs)
    radius, level = relation.args
    if radius not in signs or level.has(SpectralRadius):
        roots = {
            each: spectrum.implicit_radius(each.args[0], is_nonnegative=signs[each])
            for each in relation.atoms(SpectralRadius)
        }
        return map_sides(relation, lambda side: side.xreplace(roots))
    own = spectrum.characteristic(radius.args[0])
    polynomial = spectrum.at(own if signs[radius] else spectrum.of_products(own), spectrum.Z)
    values = [level]
    while polynomial.has(spectrum.Z):
        values.append(polynomial.xreplace({spectrum.Z: level if signs[radius] else level**2}))
        polynomial = polynomial.diff(spectrum.Z)
    below, at_most = (all_hold(related(v, sign, 0) for v in values) for sign in (">", ">="))
    equal = all_hold([related(values[1], "==", 0), at_most])
    direct = {"<": below, "<=": at_most, "==": equal}
    if relation.rel_op in direct:
        return direct[relation.rel_op]
    return sp.Not(direct[{">=": "<", ">": "<=", "!=": "=="}[relation.rel_op]], evaluate=False)
