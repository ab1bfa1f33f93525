"""Sums, products and powers in which a part may be a matrix."""

from collections.abc import Sequence
from functools import reduce

import sympy as sp
from sympy import Basic, Expr, ImmutableMatrix

from derivata.notation import limits
from derivata.notation.arithmetic import Arithmetic
from derivata.notation.limits import Unreadable, check_size

IDENTITY = sp.Dummy("I", dummy_index=6002, real=True)  # Until a matrix beside it gives it a size.


def is_matrix(value: Basic) -> bool:
    return isinstance(value, sp.MatrixBase)


def shape(value: Basic) -> str:
    return "a {} by {} matrix".format(*value.shape) if is_matrix(value) else "a number"


def add(arithmetic: Arithmetic, terms: Sequence[Basic]) -> Basic:
    terms = fitted(terms)
    for term in terms:
        if shape(term) != shape(terms[0]):
            raise Unreadable(f"{shape(terms[0])} and {shape(term)} cannot be added")
    if not is_matrix(terms[0]):
        return arithmetic.add(terms)
    entries = [arithmetic.add(column) for column in zip(*terms, strict=True)]
    return ImmutableMatrix(*terms[0].shape, entries)


def multiply(arithmetic: Arithmetic, factors: Sequence[Basic]) -> Basic:
    scale = arithmetic.multiply([factor for factor in factors if not is_matrix(factor)])
    matrices = [factor for factor in factors if is_matrix(factor)]
    if matrices and _is_multiple_of_identity(scale):
        scale = scale.xreplace({IDENTITY: sp.S.One})
    return scale * reduce(_product, matrices) if matrices else scale


def _product(left: ImmutableMatrix, right: ImmutableMatrix) -> ImmutableMatrix:
    if left.cols != right.rows and 1 in (len(left), len(right)):
        return left[0] * right if len(left) == 1 else left * right[0]
    if left.cols != right.rows:
        raise Unreadable(f"{shape(left)} and {shape(right)} cannot be multiplied")
    product = left * right
    check_size(product)
    return product


def power(arithmetic: Arithmetic, matrix: ImmutableMatrix, exponent: Expr) -> ImmutableMatrix:
    if not exponent.is_Integer or abs(exponent) > limits.MATRIX_POWER:
        raise Unreadable(f"a matrix's power must be a whole number up to {limits.MATRIX_POWER}")
    check_square(matrix)
    if exponent < 0:
        scale = arithmetic.power(determinant(matrix), sp.S.NegativeOne)
        matrix = ImmutableMatrix(scale * matrix.adjugate(method="laplace"))
    return reduce(_product, [matrix] * abs(int(exponent)), ImmutableMatrix(sp.eye(matrix.rows)))


def determinant(matrix: Basic) -> Expr:
    """By cofactors, which divide by nothing."""
    check_square(matrix)
    if matrix.rows > limits.DETERMINANT:
        raise Unreadable(f"a determinant may have {limits.DETERMINANT} rows at most")
    result = matrix.det(method="laplace")
    check_size(result)
    return result


def trace(matrix: Basic) -> Expr:
    check_square(matrix)
    return matrix.trace()


def transposed(matrix: Basic) -> ImmutableMatrix:
    """Return the transpose."""
    if not is_matrix(matrix):
        raise Unreadable("only a matrix whose entries are given can be transposed")
    return matrix.T


def entry(matrix: Basic, place: Sequence[int]) -> Expr:
    """Return the entry in a row and a column, or at one place of a vector. They count from 1."""
    is_vector = is_matrix(matrix) and len(place) == 1 and 1 in matrix.shape
    sizes = (len(matrix),) if is_vector else getattr(matrix, "shape", ())
    if len(sizes) != len(place) or not all(1 <= n <= s for n, s in zip(place, sizes, strict=True)):
        raise Unreadable(f"{shape(matrix)} has no entry {', '.join(map(str, place))}")
    return matrix[place[0] - 1] if is_vector else matrix[place[0] - 1, place[1] - 1]


def fitted(values: Sequence[Basic]) -> list[Basic]:
    """Return values of one shape where that is plainly meant: I takes a size, and [[a]] is a."""
    square = next((v for v in values if is_matrix(v) and v.is_square), None)
    if square is None or all(map(is_matrix, values)):
        return list(values)
    unit = ImmutableMatrix(sp.eye(square.rows))
    sized = [
        value.xreplace({IDENTITY: 1}) * unit if _is_multiple_of_identity(value) else value
        for value in values
    ]
    if all(map(is_matrix, sized)):
        return sized
    return [value[0] if is_matrix(value) and len(value) == 1 else value for value in sized]


def _is_multiple_of_identity(value: Basic) -> bool:
    return not is_matrix(value) and value.has(IDENTITY) and value.xreplace({IDENTITY: 0}) == 0


def check_square(matrix: Basic) -> None:
    """Refuse all but a square matrix."""
    if not is_matrix(matrix) or not matrix.is_square:
        raise Unreadable(f"this needs a square matrix, and has {shape(matrix)}")
