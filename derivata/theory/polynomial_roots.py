"""Every real root of a polynomial: by a formula where there is a real one, and else implicit."""

from math import gcd

import sympy as sp
from sympy import Expr, Symbol

from derivata.errors import InputError
from derivata.intake import caller
from derivata.model.implicit import HIGHEST_DEGREE, Root, RootCount, sign_changes
from derivata.theory.algebraic import enclosed
from derivata.theory.factoring import coefficients, factored
from derivata.theory.setting import Setting, is_proved, sample_points


def quadratic_root(a: Expr, b: Expr, c: Expr, slope: int) -> Expr:
    """Return the root of a x^2 + b x + c at which it rises (slope 1) or falls (slope -1)."""
    if a.could_extract_minus_sign():
        return quadratic_root(-a, -b, -c, -slope)
    return (factored(-b) + slope * sp.sqrt(factored(b**2 - 4 * a * c))) / (2 * a)


def polynomial_roots(terms: list[Expr], unknown: Symbol, setting: Setting) -> list[Expr]:
    """Return the roots, given the coefficients from the highest, which must not be zero.

    Each has a value only for the parameters at which that root is real.
    """
    if len(terms) < 2:
        return []
    setting.nonzero[terms[0]] = None
    if len(terms) == 2:
        return [factored(-terms[1] / terms[0])]
    if terms[-1] == 0:
        return [sp.S.Zero, *polynomial_roots(terms[:-1], unknown, setting)]
    if len(terms) == 3:
        return _quadratic(terms, unknown, setting)
    if not unknown.is_real:
        return _complex_roots(terms, unknown)
    step = gcd(*(power for power, term in enumerate(reversed(terms)) if term != 0))
    if len(terms[::step]) <= 3:
        is_signed = step % 2 == 0 or unknown.is_nonnegative
        power = sp.Dummy(positive=True) if is_signed else sp.Dummy(real=True)
        values = polynomial_roots(terms[::step], power, setting)
        return [root for value in values for root in _real_roots(value, step, unknown)]
    return _implicit_roots(terms, unknown, setting)


def _quadratic(terms: list[Expr], unknown: Symbol, setting: Setting) -> list[Expr]:
    a, b, c = terms
    discriminant = factored(b**2 - 4 * a * c)
    if unknown.is_real and discriminant != 0 and _is_never_positive(discriminant, setting):
        setting.nonzero[discriminant] = None
        return []
    if b == 0 and unknown.is_nonnegative and not a.is_nonzero:
        return [sp.sqrt(factored(-c / a))]  # The formula below would hide its sign.
    if b == 0 and a.is_number:
        return [side * sp.sqrt(factored(-c / a)) for side in (-1, 1)]
    return [quadratic_root(a, b, c, slope) for slope in (-1, 1)]


def _is_never_positive(value: Expr, setting: Setting) -> bool:
    if value.is_nonpositive or value.is_positive:
        return bool(value.is_nonpositive)
    if not all(symbol.is_real for symbol in value.free_symbols):
        return False
    samples = (enclosed(value.xreplace(point)) for point in sample_points(value.free_symbols, 12))
    if any(sample is None or sample > 0 for sample in samples):
        return False
    return is_proved(sp.Le(value, 0, evaluate=False), setting.scope)


def _real_roots(value: Expr, degree: int, unknown: Symbol) -> list[Expr]:
    exponent = sp.Rational(1, degree)
    if degree % 2 == 0:
        return [] if value.is_negative else [-(value**exponent), value**exponent]
    if unknown.is_nonnegative and not value.is_negative:
        return [value**exponent]
    return [sp.sign(value) * abs(value) ** exponent]


def _complex_roots(terms: list[Expr], unknown: Symbol) -> list[Expr]:
    polynomial = sp.Poly(terms, unknown)
    found = sp.roots(polynomial)
    if sum(found.values()) == polynomial.degree():
        return list(sp.ordered(found))
    if all(term.is_Rational for term in terms):
        return list(polynomial.all_roots())
    raise InputError(
        f"no closed form was found for {unknown}: declare it real, to get implicit roots", caller()
    )


def _implicit_roots(terms: list[Expr], unknown: Symbol, setting: Setting) -> list[Expr]:
    if len(terms) - 1 > HIGHEST_DEGREE:
        raise InputError(f"a polynomial may have the degree {HIGHEST_DEGREE} at most", caller())
    polynomial = sp.Add(*(term * unknown**power for power, term in enumerate(reversed(terms))))
    low, high = setting.interval(unknown)
    ends = [end for end in (low, high) if not end.is_infinite]
    at_ends = {end: factored(polynomial.xreplace({unknown: end})) for end in ends}
    setting.nonzero.update(dict.fromkeys(at_ends.values()))
    count = RootCount(polynomial, unknown, low, high)
    if count.free_symbols or count.atoms(sp.core.function.AppliedUndef):
        most = most_roots(terms, low, high)
    elif (exact := enclosed(count, 1024)) is not None:
        most = int(exact.p)
    else:
        raise InputError(f"the real roots in {unknown} could not be told apart", caller())
    inside = [Root(polynomial, unknown, low, high, rank) for rank in range(1, most + 1)]
    return [end for end in ends if at_ends[end] == 0] + inside


def most_roots(terms: list[Expr], low: Expr, high: Expr) -> int:
    """Return a bound on the distinct roots in an open interval, by Descartes and by Rolle."""
    degree = len(terms) - 1
    if degree < 1:
        return 0
    y = sp.Dummy(positive=True)

    def changes(top: Expr, bottom: Expr = sp.S.One) -> int:
        moved = (term * top ** (degree - n) * bottom**n for n, term in enumerate(terms))
        return sign_changes(coefficients(sp.Add(*moved), y))

    bounds = [degree, changes(y) + changes(-y) + (terms[-1] == 0)]
    bounds += [changes(y)] if low.is_nonnegative else []
    bounds += [] if low.is_infinite else [changes(low + y)]
    bounds += [] if high.is_infinite else [changes(high - y)]
    bounds += [] if low.is_infinite or high.is_infinite else [changes(low + high * y, 1 + y)]
    if min(bounds) > 1:
        slopes = [term * (degree - n) for n, term in enumerate(terms[:-1])]
        bounds.append(1 + most_roots(slopes, low, high))
    return min(bounds)
