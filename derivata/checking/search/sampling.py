"""Points of a constrained domain, built one symbol at a time.

With the earlier symbols fixed, each constraint that is a rational function of the next one changes
sign only at its roots. Choosing among those roots and the cells between them finds thin domains,
edges, and points that satisfy equations, where rejection sampling would find nothing.
"""

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice, pairwise

import sympy as sp
from flint import arb, ctx, fmpq
from sympy import Expr, Symbol

from derivata.checking.evaluation import Evaluator, Point, rational, truth_at
from derivata.checking.logic import ZERO, Atom, Logic, atoms, in_order, symbols_in
from derivata.checking.search.roots import edges_along, solutions
from derivata.model.enclosures import NoValue

BYTES_PER_SYMBOL = 4
QUICK_PRECISIONS = (128, 1024)
# Earlier entries are simpler, so shrinking the bytes towards zero simplifies the point.
_PLAIN = [fmpq(*pair) for pair in ((1, 1), (2, 1), (1, 2), (3, 1), (1, 3), (3, 2), (4, 1), (1, 4))]
_PLAIN += [
    fmpq(*pair) for pair in ((5, 1), (2, 3), (5, 2), (1, 5), (7, 1), (3, 4), (10, 1), (1, 10))
]
_DECADES = (1, 1, 2, 2, 3, 3, 4, 6, 9, 12, 20, 40, 80, 160, 320, 700)

Choice = tuple[int, int, int, int]  # The style, the cell, the digits and the scale.


def magnitude(choice: Choice) -> fmpq:
    style, _, digits, scale = choice
    if style < 128:
        return _PLAIN[digits % len(_PLAIN)]
    if style < 176:
        return fmpq(digits + 1, scale % 97 + 1)
    decades = _DECADES[scale // 2 % (6 if style < 224 else len(_DECADES))]
    return _PLAIN[digits % len(_PLAIN)] * fmpq(10) ** (decades if scale % 2 else -decades)


class Sampler:
    """`landmarks` are statements whose sign changes are worth visiting, such as the claim."""

    def __init__(
        self,
        hypotheses: Sequence[Logic],
        landmarks: Sequence[Logic] = (),
        symbols: frozenset[Symbol] = frozenset(),
    ) -> None:
        self.hypotheses, self.landmarks = hypotheses, landmarks
        self.symbols = in_order(symbols.union(*map(symbols_in, [*hypotheses, *landmarks])))
        self.size = BYTES_PER_SYMBOL * len(self.symbols) + 1
        # Sets of symbols are held as bits, since SymPy's symbols are slow to hash and compare.
        self._bits = {symbol: 1 << position for position, symbol in enumerate(self.symbols)}
        self._hypotheses = [(each, self._mask(symbols_in(each))) for each in hypotheses]
        self._landmarks = [(each, self._mask(symbols_in(each))) for each in landmarks]

    def point(self, choices: bytes, fixed: Point | None = None) -> dict[Symbol, Expr] | None:
        """The point that `size` bytes spell, if they lead to one. It is yet to be replayed."""
        point = dict(fixed or {})
        order = [symbol for symbol in self.symbols if symbol not in point]
        if choices[0]:
            random.Random(choices[0]).shuffle(order)
        order.sort(key=lambda symbol: not symbol.is_integer)
        with ctx.workprec(192):
            if not all(self._allowed(each, point) for each in self._ready(self._hypotheses, point)):
                return None
            for symbol in order:
                start = 1 + BYTES_PER_SYMBOL * self.symbols.index(symbol)
                style, cell, digits, scale = choices[start : start + BYTES_PER_SYMBOL]
                if not self._extend(point, symbol, (style, cell, digits, scale)):
                    return None
        return point

    def points(
        self, attempts: int, *, seed: int = 0, fixed: Point | None = None, mild: bool = False
    ) -> Iterator[dict[Symbol, Expr]]:
        """Seeded points, the simplest first. With `mild`, no extreme magnitudes."""
        source = random.Random(seed)
        known: dict[Symbol, Expr] | None = None
        for attempt in range(attempts if self.symbols else 1):
            choices = bytearray(source.randbytes(self.size) if attempt else self.size)
            if mild or attempt < 12:
                choices[1::BYTES_PER_SYMBOL] = (s % 176 for s in choices[1::BYTES_PER_SYMBOL])
            point = self.point(bytes(choices), fixed)
            if point is None and known is not None:
                point = self.near(known, bytes(choices), keep=fixed or {})
            if point is not None:
                known = point
                yield point

    def points_where(self, values: Point, attempts: int) -> Iterator[dict[Symbol, Expr]]:
        """Points at which some symbols have given values, which may involve the other symbols."""
        fixed = {symbol: value for symbol, value in values.items() if not value.free_symbols}
        tied = [Atom(s - value, ZERO) for s, value in values.items() if s not in fixed]
        sampler = Sampler([*self.hypotheses, *tied], self.landmarks, frozenset(self.symbols))
        return sampler.points(1 if len(fixed) == len(self.symbols) else attempts, fixed=fixed)

    def walk(self, start: Point, steps: int, seed: int = 0) -> Iterator[dict[Symbol, Expr]]:
        source, point = random.Random(seed), dict(start)
        for _ in range(steps):
            point = self.near(point, source.randbytes(self.size))
            yield point

    def near(self, known: Point, choices: bytes, keep: Point | None = None) -> dict[Symbol, Expr]:
        """Choose each coordinate of a known point afresh, with the others held. It cannot fail."""
        point = dict(known)
        with ctx.workprec(192):
            for position, symbol in enumerate(self.symbols):
                start = 1 + BYTES_PER_SYMBOL * position
                style, cell, digits, scale = choices[start : start + BYTES_PER_SYMBOL]
                others = {name: value for name, value in point.items() if name != symbol}
                if symbol not in (keep or {}) and self._extend(
                    others, symbol, (style, cell, digits, scale)
                ):
                    point = others
        return point

    def _extend(self, point: dict[Symbol, Expr], symbol: Symbol, choice: Choice) -> bool:
        ready = self._ready(self._hypotheses, point, symbol)
        for value in islice(self._candidates(point, symbol, ready, choice), 24):
            if symbol.is_integer and not value.is_Integer:
                continue
            point[symbol] = value
            if all(self._allowed(hypothesis, point) for hypothesis in ready):
                return True
        point.pop(symbol, None)
        return False

    def _ready(
        self, statements: Sequence[tuple[Logic, int]], point: Point, new: Symbol | None = None
    ) -> list[Logic]:
        """The statements that the point settles once it has the new symbol, and not before."""
        needed = 0 if new is None else self._mask([new])
        unknown = ~(self._mask(point) | needed)
        return [each for each, mask in statements if not mask & unknown and mask & needed == needed]

    def _mask(self, symbols: Iterable[Symbol]) -> int:
        return sum(self._bits.get(symbol, 0) for symbol in symbols)

    @staticmethod
    def _allowed(hypothesis: Logic, point: Point) -> bool:
        truth = Evaluator(point).truth(hypothesis)
        if truth is None and isinstance(hypothesis, Atom) and 0 in hypothesis.signs:
            # A ball around zero cannot show that an irrational point lies on an edge.
            try:
                return bool(abs(Evaluator(point)(hypothesis.value)) < arb(10) ** -40)
            except NoValue:
                return False
        return bool(truth)

    def _candidates(
        self, point: Point, symbol: Symbol, ready: Sequence[Logic], choice: Choice
    ) -> Iterator[Expr]:
        values = Evaluator(point)
        for equation in ready:
            if isinstance(equation, Atom) and equation.signs == ZERO:
                roots = solutions(equation.value, symbol, point, values)
                if roots is not None:
                    yield from _rotated(roots, choice[1])
                    return
        style, cell, digits, scale = choice
        size = magnitude(choice)
        if symbol.is_integer:
            size = fmpq(min(size.ceil(), 10**6 if style >= 224 else 500 if style >= 176 else 40))
        if cell % 16 == 15:
            yield from _rotated(self._special_values(point), digits + scale)[:2]
        if cell % 4 < 2:
            sign = -1 if cell % 8 == 1 else 1
            yield rational(size * sign)
        watched = [*ready, *(self._ready(self._landmarks, point, symbol) if cell % 4 > 1 else ())]
        edges = edges_along([atom.value for atom in atoms(*watched)], symbol, values)
        places = _places(edges or [fmpq(0)], size, bool(symbol.is_integer), cell % 8 == 7)
        yield from map(rational, _rotated(places, cell // 8 + scale))
        yield from (rational(size * sign / step) for step in (1, 10, 1000) for sign in (1, -1))

    def _special_values(self, point: Point) -> list[Expr]:
        constants = _constants(tuple(atom.value for atom in atoms(*self.landmarks)))
        return [sp.S.Zero, sp.S.One, *point.values(), *constants]


def _rotated(options: list[Expr], start: int) -> list[Expr]:
    start %= max(len(options), 1)
    return options[start:] + options[:start]


@lru_cache(maxsize=256)
def _constants(values: tuple[Expr, ...]) -> list[Expr]:
    found = {
        node for value in values for node in sp.preorder_traversal(value) if _is_constant(node)
    }
    found |= {sp.E for value in values if value.has(sp.log, sp.exp)}
    found |= {sp.pi / n for value in values if value.has(sp.sin, sp.cos, sp.tan) for n in (1, 2, 4)}
    return in_order(found | {-constant for constant in found})


def _is_constant(node: sp.Basic) -> bool:
    return isinstance(node, Expr) and node.is_number and bool(node.is_real) and not node.has(sp.Sum)


def _places(edges: list[fmpq], size: fmpq, integer: bool, edges_first: bool) -> list[fmpq]:
    """A point in each cell between the edges, and the edges themselves."""
    share = size / (1 + size)
    cells = [edges[-1] + size, edges[0] - size]
    cells[1:1] = [low + (high - low) * share for low, high in pairwise(edges)]
    if integer:
        edges = [fmpq(whole) for edge in edges for whole in (edge.floor(), edge.ceil())]
        cells = [fmpq(cell.ceil()) for cell in cells]
    else:
        cells = [_shortened(cell, edges) for cell in cells]
    return edges * 3 + cells if edges_first else cells * 3 + edges


def _shortened(value: fmpq, edges: Sequence[fmpq]) -> fmpq:
    """A nearby decimal in the same cell. Without this, digits double with every symbol."""
    if value.height_bits() <= 12:
        return value
    room = min(abs(value - edge) for edge in edges)
    if room == 0:
        return value
    unit = fmpq(10) ** ((int(room.p.bit_length()) - int(room.q.bit_length()) - 2) * 3 // 10 - 1)
    return fmpq((value / unit).floor()) * unit


@lru_cache(maxsize=256)
def _few_points(
    hypotheses: tuple[Logic, ...], symbols: frozenset[Symbol]
) -> list[Mapping[Symbol, Expr]]:
    return list(Sampler(hypotheses, symbols=symbols).points(24))


def looks_true(hypotheses: tuple[Logic, ...], goal: Logic) -> bool:
    """False if a few samples show that a proof is not worth attempting."""
    points = _few_points(hypotheses, symbols_in(goal))
    return all(truth_at(goal, point, QUICK_PRECISIONS[:1]) is not False for point in points)
