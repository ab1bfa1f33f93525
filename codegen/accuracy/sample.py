"""Errors at a set of points: how far the doubles lie from the true values."""

import math
from functools import cached_property

import numpy as np
from flint import arb, ctx

from derivata.codegen.accuracy.evaluation import (
    Doubles,
    Enclosed,
    Indices,
    Mask,
    Rounded,
    by_mpmath,
)
from derivata.codegen.graph import Node, loops_in

WELL_CONDITIONED = 1000  # The largest condition number at which an error is the code's fault.
_PRECISIONS = (192, 1280, 5120)
_SMALLEST = 2.0**-960  # Near underflow, errors count against this size and not the value's.
_NOTHING = arb(2) ** -1080
_NUDGE = 2.0**-30

# Moves input i by weight(turn, i) * size, as a share of its value or, if it is zero, outright.
Shift = tuple[int, float, bool]  # The turn, the size, and whether zero moves.


class Sample:
    """An `ideal` graph is one that is evaluated without rounding, to give the true values."""

    def __init__(self, points: Doubles, inside: Mask, whole: list[bool]) -> None:
        self.points, self.inside, self.whole = points, inside, whole
        self.rounded = Rounded(points)
        self._everywhere = np.arange(len(inside))
        self._true: dict[Node, Doubles] = {}
        self._enclosed: dict[tuple[Shift | None, int, bytes], Enclosed] = {}

    def errors(self, node: Node, ideal: Node) -> Doubles:
        """Relative errors: infinite for a wrong NaN, and zero where there is no true value."""
        true = self.true(ideal)
        return np.where(np.isnan(true), 0, _relative(self.rounded(node), true))

    def true(self, ideal: Node) -> Doubles:
        """The nearest doubles. At a removable singularity that is the limit."""
        if ideal not in self._true:
            values = self._resolved(ideal, self._everywhere, None)
            gaps = np.flatnonzero(np.isnan(values) & self.special)
            if not loops_in([ideal]):
                values[gaps] = self._limits(ideal, gaps)
            self._true[ideal] = values
        return self._true[ideal]

    def in_range(self, ideal: Node) -> Mask:
        """Where there is a true value, and it is not on the verge of overflow."""
        return abs(self.true(ideal)) < 1 / _SMALLEST

    def well_conditioned(self, ideal: Node) -> Mask:
        """Where nudging all the inputs, in two ways, changes the value by little more than that."""
        true = self.true(ideal)
        calm = ~np.isnan(true)
        for turn in (0, 1):
            nudged = self._resolved(ideal, self._everywhere, (turn, _NUDGE, False))
            # A nudge does not leave a removable singularity at zero, and then has no value.
            calm &= (_relative(nudged, true) <= WELL_CONDITIONED * _NUDGE / 2) | (
                np.isnan(nudged) & self.special
            )
        return calm

    def confirms(self, new: Node, old: Node, ideal: Node, among: Mask) -> bool:
        """Whether mpmath, too, finds `new` nearer than `old` at the least extreme points."""
        sizes = abs(np.frexp(self.points)[1]).max(axis=0)
        verdicts = []
        for index in sorted(np.flatnonzero(among), key=lambda index: sizes[index])[:4]:
            at = np.array([index])
            precision = next((p for p in _PRECISIONS if self._within(ideal, at, p)), None)
            point = [each[0] for each in self._inputs(at, None)]
            if precision is None:  # A limit, which is approached from a side that has values.
                point = [each[0] for each in self._inputs(at, (0, 2.0**-200, True))]
                if math.isnan(self._resolved(ideal, at, (0, 2.0**-200, True))[0]):
                    point = [each[0] for each in self._inputs(at, (0, -(2.0**-200), True))]
            exactly = [tuple(map(int, each.man_exp())) for each in point]
            true = by_mpmath(ideal, exactly, precision or _PRECISIONS[1])
            after, before = (_relative(self.rounded(x)[at], np.array(true)) for x in (new, old))
            verdicts.append(bool(after < before))
        return 2 * sum(verdicts) > len(verdicts)

    @cached_property
    def special(self) -> Mask:
        """The points with a coordinate that is 0, 1, or equal to another."""
        count = self.points.shape[1]
        ordered = np.sort(np.vstack([self.points, np.zeros(count), np.ones(count)]), axis=0)
        special: Mask = (ordered[1:] == ordered[:-1]).any(axis=0)
        return special

    def _limits(self, ideal: Node, at: Indices) -> Doubles:
        """The value that is approached along two lines, from each side that has values."""
        sides = []
        for sign in (1, -1):
            near = self._resolved(ideal, at, (1, sign * 2.0**-100, True))
            nearer = self._resolved(ideal, at, (0, sign * 2.0**-200, True))
            steady = np.isfinite(near) & (_relative(near, nearer) < 1e-15)
            limit = np.where(steady, nearer, np.where(abs(nearer) < abs(near) * 1e-9, 0, math.inf))
            sides.append(np.where(np.isnan(nearer), math.nan, limit))
        limits = np.fmax(*sides)
        agreed = np.isfinite(limits) & (_relative(np.fmin(*sides), limits) < 1e-15)
        return np.where(agreed, limits, math.nan)

    def _resolved(self, ideal: Node, at: Indices, shift: Shift | None) -> Doubles:
        """True values, each in the first precision that settles it, or else NaN."""
        values = np.full(len(at), math.nan)
        # An implicit value is slow to find, and is mostly NaN because there is none.
        for precision in _PRECISIONS[:1] if loops_in([ideal]) else _PRECISIONS:
            pending = np.flatnonzero(np.isnan(values))
            if len(pending):
                balls = self._balls(at[pending], shift, precision)(ideal)
                values[pending] = list(map(_nearest, balls))
        return values

    def _within(self, ideal: Node, at: Indices, precision: int) -> bool:
        return not math.isnan(_nearest(self._balls(at, None, precision)(ideal)[0]))

    def _balls(self, at: Indices, shift: Shift | None, precision: int) -> Enclosed:
        key = (shift, precision, at.tobytes())
        if key not in self._enclosed:
            self._enclosed[key] = Enclosed(self._inputs(at, shift), len(at), precision)
        return self._enclosed[key]

    def _inputs(self, at: Indices, shift: Shift | None) -> list[list[arb]]:
        rows = [list(map(arb, row)) for row in self.points[:, at].tolist()]
        if shift is None:
            return rows
        turn, size, from_zero = shift
        with ctx.workprec(320):  # Enough for the sums to be exact.
            for index, row in enumerate(rows):
                step = arb(0 if self.whole[index] else size * _weight(turn, index))
                row[:] = [step if from_zero and x.is_zero() else x + x * step for x in row]
        return rows


def _weight(turn: int, index: int) -> float:
    """Sizes between 1/2 and 1, all different. In the second turn their signs alternate."""
    size = 0.5 + (index * 37 + turn * 11) % 64 / 128
    return -size if turn == 1 and index % 2 else size


def _nearest(ball: arb) -> float:
    if ball.is_finite() and ball.rel_accuracy_bits() > 56:
        return float(ball)
    return 0.0 if abs(ball) < _NOTHING else math.nan


def _relative(computed: Doubles, true: Doubles) -> Doubles:
    with np.errstate(all="ignore"):
        error = abs(computed - true) / np.maximum(abs(true), _SMALLEST)
    return np.where(computed == true, 0, np.where(np.isnan(error), math.inf, error))
