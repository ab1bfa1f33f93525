"""Eigenvalues and the spectral radius, through the characteristic polynomial."""

from collections.abc import Sequence
from itertools import combinations

import sympy as sp
from sympy import Dummy, Expr, ImmutableMatrix
from sympy.logic.boolalg import Boolean

from derivata.errors import InputError
from derivata.intake import caller, exact
from derivata.model.implicit import Root, sign_changes
from derivata.model.operators import NoClosedForm, PolynomialRoots, SpectralRadius
from derivata.model.patches import patched
from derivata.theory.dynamics import characteristic_coefficients
from derivata.theory.factoring import coefficients, factored, factors_of

__all__ = ["eigenvalues", "spectral_radius"]

Z = Dummy("z", dummy_index=6005, real=True)
Polynomial = list[Expr]  # Monic, with the highest power first.


@patched
def eigenvalues(matrix: ImmutableMatrix) -> ImmutableMatrix:
    """Return them as a column. A factor with no closed form gives one entry, for all its roots."""
    found: list[Expr] = []
    for block in _blocks(_square(matrix)):
        for factor, times in _factors(block):
            found += _roots(factor) * times
    return ImmutableMatrix(found)


@patched
def spectral_radius(matrix: ImmutableMatrix) -> Expr:
    """Return the greatest modulus of the eigenvalues, in closed form where there is one."""
    radii = dict.fromkeys(map(_radius, _blocks(_square(matrix))))
    return _greatest([radius for radius in radii if radius != 0] or [sp.S.Zero])


@patched
def has_eigenvalues(matrix: ImmutableMatrix, values: Sequence[Expr]) -> Boolean:
    """Return the condition that these are all the eigenvalues, in any order. They may hold `I`."""
    stated = [
        sp.Add(*(sp.Mul(*chosen) for chosen in combinations(map(exact, values), size)))
        for size in range(1, len(values) + 1)
    ]
    return _equations(_invariants(exact(matrix)), stated)


def same_eigenvalues(one: ImmutableMatrix, other: ImmutableMatrix) -> Boolean:
    """Return the condition that two matrices of one size have the same eigenvalues."""
    return _equations(_invariants(one), _invariants(other))


@patched
def is_eigenvalue(matrix: ImmutableMatrix, value: Expr) -> Boolean:
    """Return the condition that a value, which may hold `I`, is an eigenvalue."""
    return _equations([at(characteristic(exact(matrix)), exact(value))], [sp.S.Zero])


@patched
def is_eigenvector(matrix: ImmutableMatrix, value: Expr, vector: Sequence[Expr]) -> Boolean:
    """Return the condition that a vector is not zero, and is multiplied by the value."""
    column = exact(list(vector))
    parts = (part for entry in column for part in _real_and_imaginary(entry))
    nonzero = sp.Or(*(sp.Ne(part, 0, evaluate=False) for part in parts), evaluate=False)
    return sp.And(_equations(exact(matrix) * column, value * column), nonzero, evaluate=False)


def characteristic(matrix: ImmutableMatrix) -> Polynomial:
    """Return the coefficients of det(z I - matrix)."""
    return [sp.S.One, *characteristic_coefficients(matrix)]


def at(polynomial: Polynomial, value: Expr) -> Expr:
    """Return a polynomial's value."""
    return sp.Add(*(each * value**power for power, each in enumerate(reversed(polynomial))))


def of_products(polynomial: Polynomial) -> Polynomial:
    """Return the polynomial whose roots are the squares and the products in pairs of these.

    Its greatest real root is the square of their greatest modulus, and no root exceeds that.
    """
    degree = len(polynomial) - 1
    size = degree * (degree + 1) // 2
    padded, sums = [*polynomial, *[sp.S.Zero] * 2 * size], [sp.S(degree)]
    for k in range(1, 2 * size + 1):  # Newton's identities, there and back.
        sums.append(factored(-k * padded[k] - sum(padded[j] * sums[k - j] for j in range(1, k))))
    paired = [(sums[k] ** 2 + sums[2 * k]) / 2 for k in range(size + 1)]
    found = [sp.S.One]
    for k in range(1, size + 1):
        found.append(factored(-sum(found[j] * paired[k - j] for j in range(k)) / k))
    return found


def implicit_radius(matrix: ImmutableMatrix, *, is_nonnegative: bool) -> Expr:
    """Return the spectral radius through a polynomial's greatest real root."""
    own = characteristic(matrix)
    root = Root(at(own if is_nonnegative else of_products(own), Z), Z, -sp.oo, sp.oo, -1)
    return root if is_nonnegative else sp.sqrt(root)


def eigenvector(matrix: ImmutableMatrix, value: Expr) -> ImmutableMatrix:
    """Return a column of the adjugate, which is an eigenvector wherever it is not zero."""
    shifted = value * sp.eye(matrix.rows) - matrix
    adjugate = factored(ImmutableMatrix(shifted.adjugate(method="laplace")))
    if sp.simplify(shifted.det(method="laplace")) != 0:
        raise NoClosedForm("this value was not shown to be an eigenvalue")
    for column in map(adjugate.col, range(matrix.cols)):
        for entry in column:
            if entry.is_nonzero:
                return factored(column / entry)
    for column in map(adjugate.col, range(matrix.cols)):
        if any(sp.simplify(entry) != 0 for entry in column):
            return column
    raise NoClosedForm("this eigenvalue has eigenvectors in several directions")


def _invariants(matrix: ImmutableMatrix) -> list[Expr]:
    """The symmetric functions of its eigenvalues, from the trace to the determinant."""
    return [(-1) ** k * each for k, each in enumerate(characteristic_coefficients(matrix), 1)]


def _equations(lefts: Sequence[Expr], rights: Sequence[Expr]) -> Boolean:
    pairs = (
        pair
        for left, right in zip(lefts, rights, strict=True)
        for pair in zip(_real_and_imaginary(left), _real_and_imaginary(right), strict=True)
    )
    links = [sp.Eq(*pair, evaluate=False) for pair in pairs if pair != (0, 0)]
    return sp.And(*links, evaluate=False) if links else sp.Eq(0, 0, evaluate=False)


def _real_and_imaginary(value: Expr) -> tuple[Expr, Expr]:
    """Everything but `I` is real, also where SymPy cannot tell, as of a square root."""
    if not value.has(sp.I):
        return value, sp.S.Zero
    if value == sp.I:
        return sp.S.Zero, sp.S.One
    is_power = value.is_Pow and value.exp.is_Integer and abs(value.exp) < 50
    if not (value.is_Add or value.is_Mul or is_power):
        raise NotImplementedError("the imaginary unit can stand only in sums and products")
    (a, b), *others = map(
        _real_and_imaginary, [value.base] * abs(value.exp) if is_power else value.args
    )
    for c, d in others:
        a, b = (a + c, b + d) if value.is_Add else (a * c - b * d, a * d + b * c)
    return (a / (a**2 + b**2), -b / (a**2 + b**2)) if is_power and value.exp < 0 else (a, b)


def _square(matrix: ImmutableMatrix) -> ImmutableMatrix:
    if not (isinstance(matrix, sp.MatrixBase) and matrix.is_square and matrix.rows):
        raise InputError("a square SymPy matrix is needed", caller())
    return exact(matrix)


def _blocks(matrix: ImmutableMatrix) -> list[ImmutableMatrix]:
    """The diagonal blocks of its triangular form, which have its eigenvalues between them."""
    parts = sorted(map(sorted, matrix.strongly_connected_components()))
    return [matrix.extract(part, part) for part in parts]


def _factors(block: ImmutableMatrix) -> list[tuple[Polynomial, int]]:
    if block.rows == 1:
        return [([sp.S.One, -block[0]], 1)]
    whole = factors_of(at(characteristic(block), Z))
    found = [(coefficients(factor, Z), times) for factor, times in whole if factor.has(Z)]
    return [([factored(each / terms[0]) for each in terms], times) for terms, times in found]


def _roots(factor: Polynomial) -> list[Expr]:
    if len(factor) == 2:
        return [-factor[1]]
    if len(factor) > 3:
        return [PolynomialRoots(at(factor, Z), Z)]
    square = factored(factor[1] ** 2 - 4 * factor[2])
    spread = sp.I * sp.sqrt(-square) if square.is_negative else sp.sqrt(square)
    return [-factor[1] / 2 + side * spread / 2 for side in (1, -1)]


def _radius(block: ImmutableMatrix) -> Expr:
    is_nonnegative = all(entry.is_nonnegative for entry in block)
    factors = [factor for factor, _ in _factors(block) if factor[1:] != [0]]
    if len(factors) == 1 and is_nonnegative and len(factors[0]) <= 3:
        if block.rows == 2 and len(factors[0]) == 3:  # This form is plainly real.
            a, b, c, d = block
            return (a + d) / 2 + sp.sqrt((a - d) ** 2 + 4 * b * c) / 2
        return _roots(factors[0])[0]  # Perron's root is real.
    moduli = [_modulus(factor) for factor in factors]
    if None not in moduli:
        return _greatest(moduli or [sp.S.Zero])
    own = factors[0] if is_nonnegative and len(factors) == 1 else []
    if own and own[-1].is_negative and sign_changes(own) == 1:
        return Root(at(own, Z), Z, 0, sp.oo, 1)  # The one positive root, as of a Leslie matrix.
    if all(entry.is_Rational for entry in block):
        return implicit_radius(block, is_nonnegative=is_nonnegative)
    return SpectralRadius(block)


def _modulus(factor: Polynomial) -> Expr | None:
    """The greatest modulus of its roots, if it has two terms or is a quadratic."""
    if all(each == 0 for each in factor[1:-1]):
        return _size(factor[-1]) ** sp.Rational(1, len(factor) - 1)
    if len(factor) > 3:
        return None
    square = factored(factor[1] ** 2 - 4 * factor[2])
    if square.is_nonpositive:
        return sp.sqrt(factor[2])
    real = (_size(factor[1]) + sp.sqrt(square)) / 2
    if square.is_nonnegative or factor[2].is_nonpositive:
        return real
    if real.has(sp.I):  # SymPy has taken a square out of the root, and with it a minus sign.
        real = (_size(factor[1]) + sp.sqrt(_size(square))) / 2
    return sp.Piecewise((real, sp.Ge(square, 0, evaluate=False)), (sp.sqrt(factor[2]), True))


def _size(value: Expr) -> Expr:
    value = -value if value.could_extract_minus_sign() else value
    return sp.Abs(value, evaluate=bool(value.is_extended_real))


def _greatest(values: Sequence[Expr]) -> Expr:
    return values[0] if len(values) == 1 else sp.Max(*values)
