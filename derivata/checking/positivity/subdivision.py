"""Successive difference substitution, for homogeneous inequalities.

The orthant is cut by the order of the variables: where x >= y >= z, put x = u + v + w, y = v + w
and z = w. A cone on which no coefficient is negative is done, and the others are cut again. Cones
that a symmetry maps to each other give the same polynomials, and are treated once.
"""

from collections import deque
from collections.abc import Iterator
from itertools import combinations, permutations, product

from derivata.checking.algebra.ring import Polynomial, indices
from derivata.checking.algebra.slack import Fact
from derivata.checking.logic import NONNEGATIVE, NONZERO, ZERO
from derivata.checking.positivity.inequality import Inequality, is_variable

MOST_VARIABLES = 6
DEEPEST = 12


def holds_by_subdivision(claim: Inequality, work: int) -> bool:
    """Return whether it was proved before polynomials of `work` terms in all had been made."""
    variables = claim.variables
    if len(variables) > MOST_VARIABLES:
        return False
    waiting = deque((cone, 0, 0) for cone in _orthants(claim, variables))
    seen: set[tuple[int, str]] = set()  # By step, or a cone could pass as its own part.
    while waiting:
        cone, step, depth = waiting.popleft()
        if _is_settled(cone):
            continue
        if depth > DEEPEST or _fails_on_an_edge(cone):
            return False
        parts = _faces(cone) or (depth and _cut_by_a_plane(cone))
        for part in parts or _cut_by_order(cone):
            work -= 20 + len(part.form) + sum(len(p) for p, _ in part.facts)
            if work < 0:
                return False
            if not _is_settled(part) and (key := (step, part.key)) not in seen:
                seen.add(key)
                waiting.append((part, step + 1, depth + (not parts)))
    return True


def _orthants(claim: Inequality, variables: list[int]) -> Iterator[Inequality]:
    """From here on each variable runs over x >= 0, and a fact need not say so."""
    facts = tuple(fact for fact in claim.facts if set(indices(fact[0])) <= set(variables))
    claim = Inequality(claim.form, claim.strict, facts)
    sides = ([s for s in (1, -1) if s in claim.signs[index]] or [1] for index in variables)
    generators = claim.form.context().gens()
    for chosen in product(*sides):
        pairs = zip(variables, chosen, strict=True)
        yield _changed(claim, {index: generators[index] * side for index, side in pairs})


def _changed(cone: Inequality, values: dict[int, Polynomial]) -> Inequality:
    images = [values.get(n, each) for n, each in enumerate(cone.form.context().gens())]
    new = cone.mapped(lambda polynomial: polynomial.compose(*images))
    # For a weak inequality, a fact that holds throughout the cone has nothing more to give.
    facts = (fact for fact in new.facts if not _is_idle(fact, cone.strict))
    return Inequality(new.form, cone.strict, tuple(facts))


def _is_idle(fact: Fact, strict: bool) -> bool:
    polynomial, signs = fact
    if polynomial.is_zero():
        return 0 in signs
    return (signs == NONNEGATIVE or not strict) and (
        signs == NONZERO or (signs != ZERO and _has_no_minus(polynomial))
    )


def _has_no_minus(polynomial: Polynomial) -> bool:
    return bool(min(polynomial.coeffs(), default=0) >= 0)


def _is_settled(cone: Inequality) -> bool:
    nonzero = [(polynomial, signs) for polynomial, signs in cone.facts if 0 not in signs]
    if any(p.is_zero() or (-1 not in signs and _has_no_minus(-p)) for p, signs in nonzero):
        return True
    if not _has_no_minus(cone.form):
        return False
    if not cone.strict:
        return True
    # Inside a face the form is positive if one term survives there, and a fact can rule it out.
    variables = indices(cone.form, *(polynomial for polynomial, _ in nonzero))
    faces = (set(f) for size in range(len(variables) + 1) for f in combinations(variables, size))
    form, *others = map(_supports, (cone.form, *(polynomial for polynomial, _ in nonzero)))
    return all(
        any(term <= face for term in form)
        or not all(any(term <= face for term in other) for other in others)
        for face in faces
    )


def _supports(polynomial: Polynomial) -> set[frozenset[int]]:
    return {frozenset(n for n, power in enumerate(m) if power) for m in polynomial.monoms()}


def _fails_on_an_edge(cone: Inequality) -> bool:
    count = cone.form.context().nvars()
    edges = ([int(n == index) for n in range(count)] for index in indices(cone.form))
    return (cone.form.is_constant() and not cone.facts) or any(
        cone.form(*edge) < 0 and all(signs != ZERO and p(*edge) > 0 for p, signs in cone.facts)
        for edge in edges
    )


def _faces(cone: Inequality) -> list[Inequality]:
    """Where terms of one sign must add up to zero, the first has a variable that is zero."""
    for polynomial, signs in cone.facts:
        if 0 in signs and (
            _has_no_minus(-polynomial) or (signs == ZERO and _has_no_minus(polynomial))
        ):
            term = min(_supports(polynomial), key=lambda support: (len(support), sorted(support)))
            return [_changed(cone, {index: 0 * polynomial}) for index in sorted(term)]
    return []


def _cut_by_a_plane(cone: Inequality) -> list[Inequality]:
    """Two cones that meet where a linear fact is zero on the edge from x to y."""
    for polynomial, signs in cone.facts:
        if polynomial.total_degree() != 1 or signs == NONZERO:
            continue
        slopes = {n: polynomial.derivative(n).leading_coefficient() for n in indices(polynomial)}
        up, down = max(slopes, key=slopes.__getitem__), min(slopes, key=slopes.__getitem__)
        if slopes[up] > 0 > slopes[down]:
            ratio = -slopes[down] / slopes[up]
            x, y = map(polynomial.context().gen, (up, down))
            return [
                _changed(cone, {up: x + ratio.p * y, down: ratio.q * y}),
                _changed(cone, {up: ratio.p * x, down: y + ratio.q * x}),
            ]
    return []


def _cut_by_order(cone: Inequality) -> Iterator[Inequality]:
    variables = indices(cone.form, *(p for p, _ in cone.facts if not is_variable(p)))
    generators = [cone.form.context().gen(index) for index in variables]
    sums = [sum(generators[start:]) for start in range(len(variables))]
    for order in permutations(variables):
        yield _changed(cone, dict(zip(order, sums, strict=True)))
