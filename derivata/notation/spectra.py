"""Reading eigenvalues and eigenvectors. A statement about them is one about their polynomial."""

from typing import TYPE_CHECKING

import sympy as sp
from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from derivata.model.operators import Eigenvalues, Eigenvector
from derivata.notation import limits, matrices
from derivata.notation.limits import Unreadable
from derivata.notation.tree import Node

if TYPE_CHECKING:
    from derivata.notation.meaning import Evaluator

# Arithmetic is real, so this stands for the imaginary unit until a statement is made.
IMAGINARY = sp.Dummy("i", dummy_index=6001, real=True)


def eigenvalues(evaluator: "Evaluator", node: Node) -> Basic:
    """Return the list of a matrix's eigenvalues."""
    return Eigenvalues(_square(evaluator, node))


def eigenvector(evaluator: "Evaluator", node: Node) -> Basic:
    """Return the direction that a matrix stretches by an eigenvalue."""
    return Eigenvector(_square(evaluator, node), evaluator.number(node.children[1]))


def spectral_radius(evaluator: "Evaluator", node: Node) -> Basic:
    """Return the greatest modulus of a matrix's eigenvalues."""
    from derivata.theory import spectrum

    return spectrum.spectral_radius(_square(evaluator, node))


def is_spectral(value: Basic) -> bool:
    """Return whether it is a list of eigenvalues or an eigenvector, which take no arithmetic."""
    return isinstance(value, Eigenvalues | Eigenvector)


def equality(left: Basic, right: Basic) -> Boolean:
    """Return the statement that a list is the eigenvalues, or that a column is an eigenvector."""
    from derivata.theory import spectrum

    known, stated = (left, right) if is_spectral(left) else (right, left)
    matrix = known.args[0]
    if isinstance(known, Eigenvalues) and isinstance(stated, Eigenvalues):
        if stated.args[0].rows != matrix.rows:
            raise Unreadable("these matrices have different numbers of eigenvalues")
        return spectrum.same_eigenvalues(matrix, stated.args[0])
    entries = [_complex(e) for e in (stated if matrices.is_matrix(stated) else [stated])]
    if is_spectral(stated) or len(entries) != matrix.rows:
        raise Unreadable(
            f"a list of {matrix.rows} values is needed here; "
            "to name one eigenvalue, write x in eigenvalues(A)"
        )
    if isinstance(known, Eigenvalues):
        return spectrum.has_eigenvalues(matrix, entries)
    return spectrum.is_eigenvector(matrix, _complex(known.args[1]), entries)


def membership(value: Expr, listed: Basic) -> Boolean:
    """Return the statement that a value is one of the eigenvalues."""
    from derivata.theory import spectrum

    if not isinstance(listed, Eigenvalues):
        raise Unreadable("an interval, a set in braces or eigenvalues(A) is needed here")
    return spectrum.is_eigenvalue(listed.args[0], _complex(value))


def _complex(value: Expr) -> Expr:
    return value.xreplace({IMAGINARY: sp.I})


def _square(evaluator: "Evaluator", node: Node) -> sp.ImmutableMatrix:
    matrix = evaluator.value(node.children[0])
    if node.children[0].value == ("[", "]") and not matrices.is_matrix(matrix):
        matrix = sp.ImmutableMatrix([matrix])
    matrices.check_square(matrix)
    if matrix.rows > limits.DETERMINANT:
        raise Unreadable(f"eigenvalues are found for {limits.DETERMINANT} rows at most")
    return matrix
