"""A homogeneous inequality, put to Z3 with a variable fewer, and by symmetry in a lower degree."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations, permutations
from math import prod
from operator import methodcaller

import sympy as sp

from derivata.checking.algebra import smt
from derivata.checking.algebra.ring import Polynomial, Ratio, Ring, indices
from derivata.checking.algebra.slack import Fact
from derivata.checking.logic import ANY_SIGN, NONNEGATIVE, NONZERO, POSITIVE, ZERO, Atom
from derivata.checking.positivity.inequality import Inequality

MOST_VARIABLES = 4


def failure_on_a_slice(claim: Inequality, effort: int) -> smt.Answer:
    """Return Z3's search for a failure, where scaling has brought one variable to 1, 0 or -1.

    Each polynomial must keep its sign when the variables are scaled, each by a power of one factor.
    """
    variables = claim.variables
    if not 0 < len(variables) <= MOST_VARIABLES:
        return smt.Answer()
    degrees = claim.form.degrees()
    index = min(variables, key=lambda n: (len(claim.signs[n]), -degrees[n]))
    for value in sorted(claim.signs[index], reverse=True):
        answer = _failure(claim.mapped(methodcaller("subs", {index: value})), effort)
        if not answer.impossible:
            break
    return answer


def in_symmetric_terms(claim: Inequality) -> Inequality | None:
    """Return it in x + y + z, xy + yz + zx and xyz, if the form is symmetric in three variables."""
    for trio in combinations(claim.variables, 3):
        if len(_orbit(claim.form, trio)) == 1:
            generators = x, y, z = [claim.form.context().gen(index) for index in trio]
            real = (prod(a - b for a, b in combinations(generators, 2)) ** 2, NONNEGATIVE)
            facts = (real, *_symmetric_facts(claim, trio))
            basis = x + y + z, x * y + y * z + z * x, x * y * z
            symmetric = Inequality(claim.form, claim.strict, facts)
            return symmetric.mapped(partial(_rewritten, trio, basis)).tidied()
    return None


def _orbit(polynomial: Polynomial, trio: Sequence[int]) -> list[Polynomial]:
    generators, found = polynomial.context().gens(), []
    for order in permutations(trio):
        moved = dict(zip(trio, order, strict=True))
        image = polynomial.compose(*(generators[moved.get(n, n)] for n in range(len(generators))))
        if image not in found:
            found.append(image)
    return found


def _symmetric_facts(claim: Inequality, trio: Sequence[int]) -> Iterator[Fact]:
    """If no member of an orbit is negative, nor is any sum of their products."""
    for polynomial, signs in claim.facts:
        orbit = _orbit(polynomial, trio)
        if len(orbit) == 1:
            yield polynomial, signs
        elif len(orbit) <= 3 and signs not in (ZERO, NONZERO):
            known = frozenset().union(*map(claim.evident, orbit))
            for size in range(1, len(orbit) + 1) if known <= NONNEGATIVE else ():
                total = sum(map(prod, combinations(orbit, size)))
                yield total, POSITIVE if known == POSITIVE else NONNEGATIVE


def _rewritten(
    trio: Sequence[int], basis: Sequence[Polynomial], polynomial: Polynomial
) -> Polynomial:
    """Gauss's algorithm. The three variables then stand for the three polynomials of `basis`."""
    context = polynomial.context()
    images = list(context.gens())
    for index, image in zip(trio, basis, strict=True):
        images[index] = image
    total = context.constant(0)
    while not polynomial.is_zero():
        powers = list(polynomial.monomial(0))
        first, second, third = trio
        powers[first] -= powers[second]
        powers[second] -= powers[third]
        term = context.term(polynomial.leading_coefficient(), tuple(powers))
        total, polynomial = total + term, polynomial - term.compose(*images)
    return total


def _failure(claim: Inequality, effort: int) -> smt.Answer:
    if claim.is_evident:
        return smt.Answer(impossible=True)
    count = claim.form.context().nvars()
    ring = Ring(count)
    for number in range(count):
        ring.adjoin(sp.Symbol(f"x{number}"))
    facts = [Atom(Ratio.of(p), signs) for p, signs in claim.facts if indices(p)]
    fails = Atom(Ratio.of(claim.form), ANY_SIGN - claim.wanted)
    return smt.satisfy(ring, defaultdict(list), facts, [fails], effort)
