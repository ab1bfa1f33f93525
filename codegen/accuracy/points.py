"""Seeded points of a routine's domain, where formulas tend to lose their digits."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle, islice

import numpy as np
import sympy as sp

from derivata.codegen.accuracy.evaluation import Doubles, Indices, Mask, Rounded
from derivata.codegen.graph import Node, rebuilt
from derivata.codegen.routines import Routine

_ORDINARY = 7  # Magnitudes are given as powers of two: this is about 100,
_LARGE = 14  # this about 16000,
_SCATTERED = 27  # this about 1e8,
_EXTREME = 53  # this is about 1e16,
_WIDEST = {1: 996, 2: 830}  # and these 1e300 and 1e250, for one of so few arguments.
_LARGEST_WHOLE = 2.0**50  # Sums of integers are still exact.
_EDGE_SHARE = 6


def points_of(routine: Routine, tests: Sequence[Node], count: int) -> tuple[Doubles, Mask]:
    """A row for each input, and which points are inside the domain. The others are on its edge."""
    walk = _Walk(routine, tests, count)
    walk.spread()
    if not (walk.broken(walk.points) == 0).any():
        if not walk.start_from_checker():
            return walk.points[:, :0], np.zeros(0, bool)
        walk.spread()
    walk.points = walk.points[:, np.resize(np.flatnonzero(walk.broken(walk.points) == 0), count)]
    place = np.arange(count)
    on_edge, rescaled = place % _EDGE_SHARE == 1, place % (2 * _EDGE_SHARE) == 3
    for share in (1, 2, 4):  # Each point gets one extreme coordinate, and some get two or three.
        wanted = (place % share == 0) & ~on_edge & ~rescaled
        walk.move(partial(walk.extreme, first=share == 1), wanted)
    walk.rescale(rescaled)
    inside_tests, walk.tests = walk.tests, rebuilt(tests, _closed)
    walk.move(walk.special, on_edge)
    walk.tests = inside_tests
    return walk.points, walk.broken(walk.points) == 0


def far_points_of(routine: Routine, tests: Sequence[Node], points: Doubles) -> Doubles:
    """Return these points of the domain, with a coordinate at the far extremes."""
    walk = _Walk(routine, tests, points.shape[1])
    walk.points = points
    walk.move(walk.far, np.ones(walk.count, bool))
    return walk.points


def scattered_points_of(routine: Routine, tests: Sequence[Node], count: int) -> Doubles:
    """Return points whose coordinates all differ by orders of magnitude."""
    walk = _Walk(routine, tests, count)
    walk.spread(_SCATTERED)
    return walk.points[:, walk.broken(walk.points) == 0]


def brink_points_of(
    routine: Routine, tests: Sequence[Node], exponents: Sequence[Node], count: int
) -> Doubles:
    """Return ordinary points, scaled so that an exponential just overflows or underflows."""
    walk = _Walk(routine, tests, count)
    walk.spread()
    walk.approach(exponents)
    return walk.points[:, walk.broken(walk.points) == 0]


def _closed(node: Node, operands: list[Node]) -> Node:
    return Node("le" if node.op == "lt" else node.op, *operands)


class _Walk:
    def __init__(self, routine: Routine, tests: Sequence[Node], count: int) -> None:
        self.routine, self.tests, self.count = routine, tests, count
        self.points: Doubles = np.ones((len(routine.inputs), count))
        self._random = np.random.RandomState(0)  # Its stream is frozen across NumPy's versions.
        self.rows = [row for row, symbol in enumerate(routine.inputs) if symbol is not None]
        self._whole = np.array([bool(s is not None and s.is_integer) for s in routine.inputs])

    def broken(self, points: Doubles) -> Doubles:
        values = Rounded(points)
        return sum((~values(test) for test in self.tests), np.zeros(points.shape[1]))

    def spread(self, reach: int = _ORDINARY) -> None:
        """Give each coordinate ordinary values in turn, unless that breaks more assumptions."""
        for sweep in range(4):
            for row in self.rows:
                nearby = self.points[row] * (0.75 + self._random.random_sample(self.count) / 2)
                values = nearby if sweep == 3 else self._magnitudes(-reach, reach)
                self._offer(np.full(self.count, row), values, np.ones(self.count, bool))

    def start_from_checker(self) -> bool:
        """A domain too thin to be hit by chance is solved for."""
        from derivata.checking.inline import domain_points
        from derivata.checking.logic import Unsupported

        symbols = [self.routine.inputs[row] for row in self.rows]
        try:
            found = domain_points(sp.Tuple(*symbols), self.routine.source.scope, 24)
        except Unsupported:
            return False
        for column, point in enumerate(islice(cycle(found), self.count)):
            self.points[self.rows, column] = [float(point[symbol]) for symbol in symbols]
        return bool((self.broken(self.points) == 0).any())

    def move(self, propose: Callable[[], Doubles], wanted: Mask) -> None:
        for _ in range(4):
            rows = self._any_rows()
            wanted = wanted & ~self._offer(rows, propose(), wanted)

    def extreme(self, *, first: bool) -> Doubles:
        """Tiny, huge, just beyond the range of exp, or very near to 1 or to another coordinate."""
        widest = _WIDEST.get(len(self.rows), _EXTREME) if first else _EXTREME
        near = 1 + self._magnitudes(-48, -8)
        return self._one_of(
            self._magnitudes(-_EXTREME, -_ORDINARY),
            self._magnitudes(_ORDINARY, _EXTREME),
            self._magnitudes(-widest, -_ORDINARY),
            self._magnitudes(_ORDINARY, widest),
            self._magnitudes(_ORDINARY, _LARGE),
            self._magnitudes(8, 10),  # Where exp overflows, and where its square does.
            self._one_of(near, near * self._others()),
        )

    def approach(self, exponents: Sequence[Node]) -> None:
        """Scale a coordinate of each point as if one of the exponents were proportional to it."""
        columns, wanted = np.arange(self.count), 710 + 40 * self._random.random_sample(self.count)
        for _ in range(3):
            values, rows = Rounded(self.points), self._any_rows()
            sizes = abs(np.array([values(each) for each in exponents]))[
                columns % len(exponents), columns
            ]
            with np.errstate(all="ignore"):
                scaled = self.points[rows, columns] * wanted / sizes
            self._offer(rows, scaled, (sizes > 1e-4) & (sizes < 1e8))

    def far(self) -> Doubles:
        return self._magnitudes(-_WIDEST[2], _WIDEST[2])

    def rescale(self, wanted: Mask) -> None:
        """Make all coordinates tiny or huge together, as a change of units does."""
        widest = _WIDEST.get(len(self.rows), _EXTREME) - _ORDINARY
        factors = np.where(wanted, abs(self._magnitudes(-widest, widest)), 1)
        for row in self.rows:
            self._offer(np.full(self.count, row), self.points[row] * factors, wanted)

    def special(self) -> Doubles:
        return self._one_of(*[np.zeros(self.count)] * 2, np.ones(self.count), self._others())

    def _offer(self, rows: Indices, values: Doubles, wanted: Mask) -> Mask:
        offered = self.points.copy()
        whole = np.clip(np.rint(values), -_LARGEST_WHOLE, _LARGEST_WHOLE) + 0.0
        offered[rows, np.arange(self.count)] = np.where(self._whole[rows], whole, values)
        taken: Mask = wanted & (self.broken(offered) <= self.broken(self.points))
        self.points = np.where(taken, offered, self.points)
        return taken

    def _magnitudes(self, low: int, high: int) -> Doubles:
        signs = np.where(self._random.random_sample(self.count) < 0.35, -1, 1)
        digits = signs * (1 + self._random.random_sample(self.count))
        return np.ldexp(digits, self._integers(low, high))

    def _others(self) -> Doubles:
        return self.points[self._any_rows(), np.arange(self.count)]

    def _any_rows(self) -> Indices:
        return np.array(self.rows)[self._integers(0, len(self.rows))]

    def _one_of(self, *options: Doubles) -> Doubles:
        return np.array(options)[self._integers(0, len(options)), np.arange(self.count)]

    def _integers(self, low: int, high: int) -> Indices:
        return self._random.randint(low, high, self.count, dtype=np.int32)
