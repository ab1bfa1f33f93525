"""The error that is left in a routine's graphs, and where it happens."""

from collections.abc import Sequence

import numpy as np

from derivata import notation
from derivata.codegen.accuracy import FINEST, Measured
from derivata.codegen.accuracy.evaluation import Doubles, Mask
from derivata.codegen.accuracy.sample import Sample
from derivata.codegen.accuracy.search import AIM
from derivata.codegen.graph import Node
from derivata.codegen.routines import Routine


def faults(node: Node, ideal: Node, sample: Sample) -> Doubles:
    """Return the errors that are the code's fault, and -1 at the points that cannot show one.

    A well-conditioned point shows any error. One with an ordinary value shows a NaN or an overflow.
    """
    errors = sample.errors(node, ideal)
    counted = sample.inside & sample.in_range(ideal)
    if (errors[counted] > FINEST).any():
        counted &= sample.well_conditioned(ideal) | ~np.isfinite(sample.rounded(node))
    return np.where(counted, errors, -1)


def measured(
    routine: Routine, outputs: Sequence[Node], ideals: Sequence[Node], samples: Sequence[Sample]
) -> Measured:
    """Return the worst error over all entries, with a point of loss and a point of no value."""
    pairs = list(zip(outputs, ideals, strict=True))
    points = np.hstack([sample.points for sample in samples])
    errors = np.hstack([np.max([faults(*pair, each) for pair in pairs], 0) for each in samples])
    void = np.hstack([np.any([_void(*pair, each) for pair in pairs], 0) for each in samples])
    worst = float(errors.max())
    lost = errors > max(AIM, min(worst, 1) / 10)
    return Measured(
        max(worst, FINEST) if worst >= 0 else None,
        lost_at=_plainest(routine, points[:, lost]),
        void_at=_plainest(routine, points[:, void]),
    )


def _void(node: Node, ideal: Node, sample: Sample) -> Mask:
    """Return where neither formula nor code has a value, but for poles at 0 and the like."""
    void: Mask = np.isnan(sample.true(ideal)) & np.isnan(sample.rounded(node))
    return void & sample.inside & ~sample.special


def _plainest(routine: Routine, points: Doubles) -> str:
    """Return the shortest of the least extreme points as text, or nothing if there are none."""
    sizes = abs(np.frexp(points)[1]).max(axis=0, initial=0)
    moderate = points.T[sizes <= sizes.min(initial=2000) + 8]
    return min((_text(routine, point) for point in moderate.tolist()), key=len, default="")


def _text(routine: Routine, point: Sequence[float]) -> str:
    """Three digits do, unless it matters how near a coordinate is to 1 or to another."""
    shown = []
    for symbol, value in zip(routine.inputs, point, strict=True):
        if symbol is not None:
            gaps = [abs(abs(value / other) - 1) for other in (1, *point) if other]
            digits = 2 + sum(min(filter(None, gaps), default=1) < 10.0**-k for k in range(1, 16))
            digits = 17 if symbol.is_integer else max(digits, 3)
            shown.append(f"{notation.plain(symbol)} = {value:.{digits}g}".replace("e+", "e"))
    return ", ".join(shown)
