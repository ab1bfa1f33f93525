"""Short forms of large fractions. FLINT factors in milliseconds what takes SymPy minutes."""

from collections import defaultdict
from functools import cache
from typing import Any

import sympy as sp
from flint import fmpz_mpoly_ctx
from sympy import Expr, Symbol

from derivata.intake import exact
from derivata.model.patches import patched

__all__ = ["factored"]

Polynomial = Any  # FLINT's fmpz_mpoly.
_MOST_TERMS_TO_GROUP = 60


@patched
def factored(expression: Expr) -> Expr:
    """The expression as one fraction in lowest terms, with its long factors grouped.

    Radicals and calls of functions count as symbols. A matrix is factored entry by entry.
    """
    expression = exact(expression)
    if expression.is_Matrix:
        return expression.applyfunc(factored)
    (constant, _), *factors = factors_of(expression)
    differences = [(base, power) for base, power in factors if power % 2 and _is_difference(base)]
    if constant < 0 and differences:
        base, power = max(differences, key=lambda factor: sp.count_ops(factor[0]))
        factors[factors.index((base, power))] = (-base, power)
        constant = -constant
    return sp.Mul(constant, *(base**power for base, power in factors))


def factors_of(expression: Expr) -> list[tuple[Expr, int]]:
    """A constant, then each irreducible factor. Those of the denominator have negative powers."""
    expression = sp.sympify(expression, strict=True)
    atoms = sorted(kernels_of(expression), key=sp.default_sort_key)
    ring = fmpz_mpoly_ctx.get(("x", len(atoms)), "lex")
    top, bottom = _fraction(expression, ring, dict(zip(atoms, ring.gens(), strict=True)))
    if bottom == 0:
        raise ZeroDivisionError(f"{expression} divides by zero")
    (above, top_factors), (below, bottom_factors) = top.factor(), bottom.factor()
    return [
        (sp.Rational(int(above), int(below)), 1),
        *((_written(factor, atoms), int(power)) for factor, power in top_factors),
        *((_written(factor, atoms), -int(power)) for factor, power in bottom_factors),
    ]


def coefficients(polynomial: Expr, unknown: Symbol) -> list[Expr]:
    """Highest power first. There are none if this is no polynomial in the unknown."""
    if not polynomial.is_polynomial(unknown):
        return []
    found: list[Expr] = []
    while polynomial != 0:
        found.insert(0, factored(polynomial.subs(unknown, 0)))
        polynomial = polynomial.diff(unknown) / len(found)
    while found and found[0] == 0:
        del found[0]
    return found


def pseudo_remainder(dividend: Expr, divisor: Expr, unknown: Symbol) -> Expr:
    """Return the numerators' remainder in the unknown, times a power of the divisor's lead."""
    atoms = [unknown, *sp.ordered((kernels_of(dividend) | kernels_of(divisor)) - {unknown})]
    ring = fmpz_mpoly_ctx.get(("x", len(atoms)), "lex")
    generators = dict(zip(atoms, ring.gens(), strict=True))
    rest, modulus = (_fraction(each, ring, generators)[0] for each in (dividend, divisor))
    x, degree = ring.gen(0), modulus.degrees()[0]
    while (highest := rest.degrees()[0]) >= degree and rest != 0:
        multiple = rest // x**highest * x ** (highest - degree)
        rest = rest * (modulus // x**degree) - multiple * modulus
    return _expanded(rest, atoms)


def kernels_of(expression: Expr) -> set[Expr]:
    """Return the symbols, radicals and calls of which the expression is a rational function."""
    seen, waiting = set(), [expression]
    while waiting:
        node = waiting.pop()
        if node not in seen:
            seen.add(node)
            waiting += _parts(node)
    return {_as_power(node)[0] for node in seen if not _parts(node) and not node.is_Rational}


def _is_difference(factor: Expr) -> bool:
    return bool(factor.is_Add) and any(term.could_extract_minus_sign() for term in factor.args)


def _parts(node: Expr) -> tuple[Expr, ...]:
    """What a sum, product or whole power is made of. Anything else has no parts."""
    if node.is_Add or node.is_Mul:
        return tuple(node.args)
    return (node.base,) if node.is_Pow and node.exp.is_Integer else ()


def _as_power(node: Expr) -> tuple[Expr, int]:
    """x**(-3/2) is a whole power of the atom sqrt(x)."""
    if node.is_Pow and node.exp.is_Rational:
        return node.base ** sp.Rational(1, node.exp.q), int(node.exp.p)
    return node, 1


def _fraction(
    expression: Expr, ring: Any, generators: dict[Expr, Polynomial]
) -> tuple[Polynomial, Polynomial]:
    one = ring.constant(1)

    @cache
    def convert(node: Expr) -> tuple[Polynomial, Polynomial]:
        if node.is_Rational:
            return one * node.p, one * node.q
        if node.is_Add or node.is_Mul:
            top, bottom = convert(node.args[0])
            for above, below in map(convert, node.args[1:]):
                top = top * below + above * bottom if node.is_Add else top * above
                bottom = bottom * below
                common = top.gcd(bottom) or one
                top, bottom = top / common, bottom / common
            return top, bottom
        base, power = _as_power(node)
        top, bottom = convert(base) if _parts(node) else (generators[base], one)
        return (top**power, bottom**power) if power > 0 else (bottom**-power, top**-power)

    return convert(expression)


def _written(polynomial: Polynomial, atoms: list[Expr]) -> Expr:
    """An irreducible polynomial, grouped by the powers of whichever atom makes it shortest."""
    if not 2 < len(polynomial) <= _MOST_TERMS_TO_GROUP:
        return _expanded(polynomial, atoms)
    present = [index for index, degree in enumerate(polynomial.degrees()) if degree > 0]
    groups = min(
        (_grouped(polynomial, index) for index in present),
        key=lambda groups: sum(_length(f) for group in groups for f, _ in group.factor()[1]),
    )
    terms = []
    for group in groups:
        constant, factors = group.factor()
        written = (_written(factor, atoms) ** int(power) for factor, power in factors)
        terms.append(sp.Mul(int(constant), *written))
    return sp.Add(*terms)


def _grouped(polynomial: Polynomial, index: int) -> list[Polynomial]:
    groups: dict[int, dict[tuple[int, ...], int]] = defaultdict(dict)
    for powers, coefficient in polynomial.terms():
        groups[int(powers[index])][powers] = coefficient
    return [polynomial.context().from_dict(terms) for terms in groups.values()]


def _length(polynomial: Polynomial) -> int:
    return sum(max(1, sum(map(bool, powers))) for powers in polynomial.monoms())


def _expanded(polynomial: Polynomial, atoms: list[Expr]) -> Expr:
    return sp.Add(
        *(
            sp.Mul(
                int(coefficient), *(a ** int(n) for a, n in zip(atoms, powers, strict=True) if n)
            )
            for powers, coefficient in polynomial.terms()
        )
    )
