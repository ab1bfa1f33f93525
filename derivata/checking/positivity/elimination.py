"""Trading equations for fewer variables, and making an inequality homogeneous.

Each function returns inequalities that together imply the one that it is given.
"""

from collections.abc import Sequence
from dataclasses import replace

from derivata.checking.algebra.ring import Polynomial, coefficients, indices, substitute
from derivata.checking.logic import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE
from derivata.checking.positivity.inequality import Inequality, is_homogeneous, is_variable

MOST_TERMS = 4000
MOST_PARTS = 12


def without_roots(claim: Inequality, roots: Sequence[int]) -> list[Inequality] | None:
    """Return inequalities that are free of these variables, each a root of the ones after it."""
    claims = [claim]
    for root in roots:
        found = [_without_root(each, root) for each in claims]
        if None in found:
            return None
        claims = [part.tidied() for parts in found for part in parts or ()]
        claims = [each for each in claims if not each.is_evident]
        if len(claims) > MOST_PARTS or any(len(each.form) > MOST_TERMS for each in claims):
            return None
    return claims


def homogeneous(claim: Inequality, unit: int) -> Inequality:
    """Return it in forms of one degree each, with the unused variable `unit` > 0 in place of 1."""
    context = claim.form.context()

    def filled(polynomial: Polynomial) -> Polynomial:
        degree = polynomial.total_degree()
        return context.from_dict(
            {
                (*powers[:unit], degree - sum(powers), *powers[unit + 1 :]): coefficient
                for powers, coefficient in polynomial.terms()
            }
        )

    if all(map(is_homogeneous, (claim.form, *(polynomial for polynomial, _ in claim.facts)))):
        return claim
    return claim.mapped(filled).assuming((context.gen(unit), POSITIVE))


def without_equations(claim: Inequality, unit: int) -> list[Inequality]:
    """Return inequalities with a variable gone for each equation that allows it.

    Solving for `unit` comes first, since that keeps whatever symmetry the others have.
    """
    for equation in claim.equations:
        used = sorted(indices(equation), key=lambda index: index != unit)
        solved = (_solved(claim, equation, index) for index in used)
        # Where the sign of a variable would become a curved boundary, a root is the better trade.
        plain = (each for each in solved if each and _curves(each) <= _curves(claim))
        found = next(plain, None)
        parts = [found] if found else without_roots(claim, [unit]) if unit in used else None
        if parts is not None and all(len(part.form) <= MOST_TERMS for part in parts):
            return [last for part in parts for last in without_equations(part, unit)]
    return [claim]


def _curves(claim: Inequality) -> int:
    return sum(
        p.total_degree() > 1 and signs in (POSITIVE, NONNEGATIVE) for p, signs in claim.facts
    )


def _solved(claim: Inequality, equation: Polynomial, index: int) -> Inequality | None:
    parts = coefficients(equation, index)
    slope = claim.evident(parts[1]) if len(parts) == 2 else None
    if slope not in (POSITIVE, NEGATIVE):
        return None
    side = 1 if slope == POSITIVE else -1
    changed = claim.mapped(lambda p: substitute(p, index, -parts[0] * side, parts[1] * side))
    return changed.assuming((parts[1] * side, POSITIVE)).tidied()


def _without_root(claim: Inequality, index: int) -> list[Inequality] | None:
    """For a variable that is not negative, and of which an equation gives one power."""
    powers = ((equation, coefficients(equation, index)) for equation in claim.equations)
    pure = (
        (equation, parts)
        for equation, parts in powers
        if len(parts) > 1 and parts[-1].is_constant() and not any(parts[1:-1])
    )
    equation, parts = next(pure, (None, []))
    if equation is None or not claim.signs[index] <= NONNEGATIVE:
        return None if index in indices(claim.form) else [_forgetting(claim, index)]
    degree, radicand = len(parts) - 1, -parts[0] / parts[-1]
    if is_variable(radicand) and (solved := _solved(claim, equation, indices(radicand)[0])):
        return [solved]
    claim = claim.assuming((radicand, claim.signs[index]))
    return _raised(claim, index, degree, radicand)


def _raised(
    claim: Inequality, index: int, degree: int, radicand: Polynomial
) -> list[Inequality] | None:
    """Move the root to one side and take powers, given that its `degree`-th power is `radicand`."""
    root = claim.form.context().gen(index)

    def reduced(polynomial: Polynomial) -> Polynomial:
        terms = enumerate(coefficients(polynomial, index))
        return sum(
            (c * radicand ** (n // degree) * root ** (n % degree) for n, c in terms), 0 * root
        )

    claim = claim.mapped(reduced)
    terms = [c * root**n for n, c in enumerate(coefficients(claim.form, index)) if c != 0]
    if index not in indices(claim.form):
        return [_forgetting(claim, index)]
    if len(claim.form) ** 2 > 100 * MOST_TERMS or len(terms) > 2 or degree > 4:
        return None
    if degree % 2:  # A + B has the sign of A^3 + B^3.
        form = reduced(sum(term**degree for term in terms))
        return [_forgetting(replace(claim, form=form), index)]
    first, second = terms if len(terms) == 2 else (0 * root, terms[0])
    power = int(second.degrees()[index])
    if index in indices(first):
        return None
    weight, gap = second / root**power, reduced(second**degree) - first**degree
    failing = NONPOSITIVE if claim.strict else NEGATIVE
    parts = [
        replace(claim, form=gap).assuming((weight, NONNEGATIVE), (first, failing)),
        replace(claim, form=first).assuming((weight, NEGATIVE)),
        replace(claim, form=-gap).assuming((weight, NEGATIVE)),
    ]
    return [_forgetting(part, index) for part in parts]


def _forgetting(claim: Inequality, index: int) -> Inequality:
    return replace(claim, facts=tuple(f for f in claim.facts if index not in indices(f[0])))
