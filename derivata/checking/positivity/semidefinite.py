"""Matrices for a sum of squares, in floating point. Whatever comes from here is only a proposal."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import clarabel
import numpy as np
from flint import fmpq, fmpq_mat
from numpy.typing import NDArray
from scipy import linalg, sparse

from derivata.checking import clock
from derivata.checking.algebra.ring import Polynomial

Array = NDArray[np.float64]
NEGLIGIBLE = 1e-6  # An eigenvalue, beside the form's largest coefficient.
SECONDS = 10
GRID = 2**34


@dataclass(frozen=True)
class Proposal:
    """Entries such that the sum of `columns` times them is nearly `target`."""

    columns: Sequence[Polynomial]
    target: Polynomial
    sizes: Sequence[int]
    equations: Array
    entries: Array  # For a target whose largest coefficient is 1.

    def null_directions(self) -> list[list[list[fmpq]]]:
        """Return, for each matrix, short fractions that span what it seems to map to zero.

        An interior-point method ends at the highest rank, so every solution is singular there.
        """
        found, start = [], 0
        for size in self.sizes:
            matrix, places = np.zeros((size, size)), np.tril_indices(size)
            matrix[places] = self.entries[start : start + len(places[0])]
            start += len(places[0])
            values, vectors = np.linalg.eigh(matrix)
            found.append(_fractions(vectors[:, values < NEGLIGIBLE].T))
        return found

    def rounded(self) -> list[fmpq] | None:
        """Return nearby fractions for which the sum is exactly the target, if there are any."""
        scale = _largest(self.target)
        entries = [fmpq(round(entry * GRID), GRID) * scale for entry in self.entries.tolist()]
        rest = self.target - sum(c * e for c, e in zip(self.columns, entries, strict=True))
        chosen = _independent(self.equations)
        parts = [*(self.columns[index].to_dict() for index in chosen), rest.to_dict()]
        monomials = sorted({monomial for part in parts for monomial in part})
        solved, rank = fmpq_mat([[part.get(m, 0) for part in parts] for m in monomials]).rref()
        if rank != len(chosen):
            return None
        for row, index in enumerate(chosen):
            entries[index] += solved[row, len(chosen)]
        return entries


def solve(
    columns: Sequence[Polynomial], target: Polynomial, sizes: Sequence[int]
) -> Proposal | None:
    """Return semidefinite matrices of these sizes whose entries combine `columns` into `target`."""
    if target.is_zero():
        return None
    parts = [*(column.to_dict() for column in columns), (target / _largest(target)).to_dict()]
    rows = {m: n for n, m in enumerate(sorted({m for part in parts for m in part}))}
    table = np.zeros((len(rows), len(parts)))
    for position, part in enumerate(parts):
        table[[rows[m] for m in part], position] = [float(c) for c in part.values()]
    equations = table[:, :-1]
    kept = table[_independent(table.T)]
    # The solver holds the entries off the diagonal times the root of 2.
    is_diagonal = np.concatenate([np.equal(*np.tril_indices(size)) for size in sizes])
    constraints = sparse.vstack([kept[:, :-1], -sparse.diags(np.where(is_diagonal, 1, 2**0.5))])
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_iter, settings.max_threads = False, 60, 1
    settings.tol_feas = settings.tol_gap_abs = 1e-10
    settings.time_limit = max(clock.left_of(SECONDS), 0.01)  # No signal reaches the solver.
    solver = clarabel.DefaultSolver(
        sparse.csc_matrix((len(columns), len(columns))),
        np.zeros(len(columns)),
        sparse.csc_matrix(constraints),
        np.concatenate([kept[:, -1], np.zeros(len(columns))]),
        [clarabel.ZeroConeT(len(kept)), *map(clarabel.PSDTriangleConeT, sizes)],
        settings,
    )
    try:
        entries = np.array(solver.solve().x)
    except BaseException as failure:
        if type(failure).__name__ != "PanicException":  # Rust's, whose class cannot be imported.
            raise
        return None
    is_close = np.all(np.abs(equations @ entries - table[:, -1]) < 1e-5)
    return Proposal(columns, target, sizes, equations, entries) if is_close else None


def _largest(polynomial: Polynomial) -> fmpq:
    return max(map(abs, polynomial.coeffs()))


def _independent(matrix: Array) -> list[int]:
    """Columns that span the others, and are far from dependent."""
    triangle, order = linalg.qr(matrix, mode="r", pivoting=True)
    pivots = np.abs(np.diag(triangle))
    return sorted(order[: int(np.sum(pivots > 1e-10 * pivots[0]))].tolist())


def _fractions(rows: Array) -> list[list[fmpq]]:
    """The same span in echelon form, where its entries are likely to be short fractions."""
    if not len(rows):
        return []
    echelon = np.linalg.solve(rows[:, _independent(rows)], rows)
    return [[_nearest(entry) for entry in row] for row in echelon.tolist()]


def _nearest(value: float) -> fmpq:
    guesses = (Fraction(value).limit_denominator(most) for most in (1, 4, 12, 50, 1000))
    close = next(guess for guess in guesses if abs(guess - value) < 2e-3)
    return fmpq(close.numerator, close.denominator)
