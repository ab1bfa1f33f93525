"""Sums of squares, for homogeneous inequalities.

The form is written as a sum of terms m v'Qv, where m is a product of facts that are not negative, v
is a column of polynomials and Q is positive definite. A semidefinite program only proposes each Q.
It is rounded to fractions, and the identity and the definiteness are then checked exactly.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement, islice, product
from math import comb, prod
from operator import mul
from typing import Any

from flint import fmpq, fmpq_mat

from derivata.checking.algebra.ring import Polynomial, indices
from derivata.checking.evaluation import signs_of
from derivata.checking.logic import NONNEGATIVE, NONPOSITIVE, POSITIVE
from derivata.checking.positivity.inequality import Inequality, is_variable

MOST_VARIABLES = 12
MOST_MONOMIALS = 6000  # Of the form's degree.
MOST_POINTS = 800
LARGEST = 80  # Rows of a matrix.
REDUCTIONS = 4


@dataclass(frozen=True)
class Block:
    """The squares of all combinations of `basis`, each times `weight`, which is not negative."""

    weight: Polynomial
    basis: list[Polynomial]
    is_positive: bool  # The weight is not zero either.

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """The places in the upper triangle of its matrix, column by column."""
        return [(row, column) for column in range(len(self.basis)) for row in range(column + 1)]

    def products(self) -> Iterator[Polynomial]:
        """Yield the polynomial that each of those entries multiplies."""
        for row, column in self.pairs:
            yield self.weight * self.basis[row] * self.basis[column] * (1 if row == column else 2)

    def without(self, directions: Sequence[Sequence[fmpq]]) -> "Block":
        """Return the block of the combinations whose coefficients are orthogonal to these."""
        if not directions:
            return self
        kernel, size = fmpq_mat(directions).numer_denom()[0].nullspace()
        columns = kernel.transpose().tolist()[:size]
        basis: list[Polynomial] = [sum(map(mul, self.basis, each)) for each in columns]
        scaled = [each / max(map(abs, each.coeffs())) for each in basis]
        return Block(self.weight, scaled, self.is_positive)


def holds_by_squares(claim: Inequality, most_entries: int) -> bool:
    """Return whether a certificate was found, in matrices with this many entries in all."""
    variables = claim.variables
    if not 0 < len(variables) <= MOST_VARIABLES or claim.form.is_constant():
        return False
    zeros = _zeros(claim)
    for form in _lifted(claim) if zeros is not None else ():
        if comb(len(variables) + int(form.total_degree()) - 1, len(variables) - 1) > MOST_MONOMIALS:
            break
        blocks, room = [], most_entries
        for block in _blocks(claim, form):
            blocks.append(_vanishing(block, zeros or []) if len(block.basis) <= LARGEST else block)
            room -= len(blocks[-1].pairs)
            if room < 0:
                return False
        with suppress(ArithmeticError, ValueError):  # Coefficients that doubles cannot hold.
            if _is_certified(claim, form, blocks):
                return True
    return False


def is_certificate(
    claim: Inequality, form: Polynomial, blocks: Sequence[Block], entries: Sequence[fmpq]
) -> bool:
    """Return whether these entries, block after block, show exactly that the form has its sign."""
    products = (each for block in blocks for each in block.products())
    total = sum(each * entry for each, entry in zip(products, entries, strict=True))
    rest = iter(entries)
    return (
        _reduced(form - total, claim).is_zero()
        and all(_is_definite(dict(zip(b.pairs, rest, strict=False)), len(b.basis)) for b in blocks)
        and (
            not claim.strict
            or any(b.is_positive and 0 not in claim.evident(v) for b in blocks for v in b.basis)
        )
    )


def _is_certified(claim: Inequality, form: Polynomial, blocks: list[Block]) -> bool:
    from derivata.checking.positivity import semidefinite  # SciPy is slow to import.

    for _ in range(REDUCTIONS):
        blocks = [block for block in blocks if block.basis]
        columns = [_reduced(each, claim) for block in blocks for each in block.products()]
        sizes = [len(block.basis) for block in blocks]
        proposal = semidefinite.solve(columns, _reduced(form, claim), sizes) if blocks else None
        if proposal is None:
            return False
        singular = proposal.null_directions()
        if not any(singular):
            entries = proposal.rounded()
            return entries is not None and is_certificate(claim, form, blocks, entries)
        blocks = list(map(Block.without, blocks, singular))
    return False


def _reduced(polynomial: Polynomial, claim: Inequality) -> Polynomial:
    for equation in claim.equations:
        polynomial = polynomial % equation
    return polynomial


def _is_definite(upper: dict[tuple[int, int], fmpq], size: int) -> bool:
    """By Gaussian elimination, in which every pivot must be positive."""
    for pivot in range(size):
        if upper[pivot, pivot] <= 0:
            return False
        for row in range(pivot + 1, size):
            share = upper[pivot, row] / upper[pivot, pivot]
            for column in range(row, size) if share else ():
                upper[row, column] -= share * upper[pivot, column]
    return True


def _lifted(claim: Inequality) -> Iterator[Polynomial]:
    """The form, then its products with a polynomial that is zero only where all variables are.

    The form is zero there too, so a weak inequality loses nothing by it.
    """
    generators = [claim.form.context().gen(index) for index in claim.variables]
    is_signed = all(claim.evident(each) <= NONNEGATIVE for each in generators)
    lift = sum(each if is_signed else each**2 for each in generators)
    for power in range(3 if is_signed else 2):
        yield claim.form * lift**power


def _blocks(claim: Inequality, form: Polynomial) -> Iterator[Block]:
    context, degree = form.context(), int(form.total_degree())
    generators = [context.gen(index) for index in claim.variables]
    signed = [g for g in generators if claim.evident(g) <= NONNEGATIVE]
    signed += [-g for g in generators if claim.evident(g) <= NONPOSITIVE]
    others = [(p, s) for p, s in claim.facts if s in (POSITIVE, NONNEGATIVE) and not is_variable(p)]
    linear = [p for p, _ in others if p.total_degree() == 1]
    one = context.constant(1)
    facts = [one, *(p for p, _ in others), *map(prod, combinations(linear, 2))]
    subsets = (
        s for size in range(min(degree, len(signed)) + 1) for s in combinations(signed, size)
    )
    is_free = not (others or claim.equations)
    fits = _NewtonTest(form)
    for subset, fact in product(subsets, facts):
        weight = prod(subset, start=fact)
        half, is_odd = divmod(degree - int(weight.total_degree()), 2)
        if half < 0 or is_odd:
            continue
        monomials = (prod(c, start=one) for c in combinations_with_replacement(generators, half))
        basis = [
            m for m in monomials if (fits(weight * m**2) if is_free else _reduced(m, claim) == m)
        ]
        if basis:
            yield Block(weight, basis, claim.evident(weight) == POSITIVE)


class _NewtonTest:
    """A square can only have terms within the form's Newton polytope. This tries some faces."""

    def __init__(self, form: Polynomial) -> None:
        used = indices(form)
        self._groups = [group for size in (1, 2, 3) for group in combinations(used, size)]
        self._groups += [(index,) for index in range(form.context().nvars()) if index not in used]
        monomials = form.monoms()
        sums = ([sum(m[index] for index in group) for m in monomials] for group in self._groups)
        self._ranges = [(min(each), max(each)) for each in sums]

    def __call__(self, term: Polynomial) -> bool:
        powers = term.monomial(0)
        return all(
            low <= sum(powers[index] for index in group) <= high
            for group, (low, high) in zip(self._groups, self._ranges, strict=True)
        )


def _zeros(claim: Inequality) -> list[list[int]] | None:
    """Small whole points of the closed domain where the form is zero. None if it is below."""
    variables, count = claim.variables, claim.form.context().nvars()
    levels = (
        [value for value in (1, 0, 2, -1) if value == 0 or signs_of(value) <= claim.signs[index]]
        for index in variables
    )
    found = []
    for values in islice(product(*levels), MOST_POINTS):
        point = [dict(zip(variables, values, strict=True)).get(n, 1) for n in range(count)]
        value = claim.form(*point)
        if value <= 0 and all(p(*point) == 0 or signs_of(p(*point)) <= s for p, s in claim.facts):
            if value < 0:
                return None
            found.append(point)
    return found


def _vanishing(block: Block, zeros: Sequence[Sequence[Any]]) -> Block:
    """Where the form is zero, so is each square whose weight is not."""
    return block.without([[v(*z) for v in block.basis] for z in zeros if block.weight(*z) != 0])
