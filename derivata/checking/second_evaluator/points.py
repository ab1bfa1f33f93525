"""Where to try a proof. The evaluator itself decides which of these lie in the domain."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, pairwise, zip_longest

from flint import ctx, fmpq
from sympy import Expr, Symbol

from derivata.checking.evaluation import Evaluator, Point, rational
from derivata.checking.logic import atoms, in_order, symbols_in
from derivata.checking.search.explorer import Example
from derivata.checking.search.roots import edges_along

SAMPLES = 3
_ORDINARY = [fmpq(*pair) for pair in ((0, 1), (3, 2), (-1, 1), (2, 1), (-3, 7), (1, 3), (5, 1))]


def sampled(witness: Example) -> Iterator[Point]:
    """Yield a few points of the domain, of which the first is the witness's own."""
    yield witness.point
    points = witness.variant.sampler.points(SAMPLES, seed=1, mild=True)
    yield from (point for point in points if point != witness.point)


def moved(witness: Example, start: Point, declared: Mapping[str, Symbol]) -> Iterator[Point]:
    """Yield the point with one symbol moved: to an edge of the domain or a condition, or past one.

    `declared` gives each symbol as the claim has it, which the checker may have made an integer.
    """
    problem = witness.variant.problem
    symbols = in_order(start.keys() - witness.variant.instance.coefficients)
    # What the conditions bear on comes first, as faults are likeliest there.
    urgent = frozenset(problem.whole_numbers).union(*map(symbols_in, problem.needed))
    symbols.sort(key=lambda symbol: symbol not in urgent)
    borders = [atom.value for atom in atoms(*witness.variant.hypotheses)]

    def along(symbol: Symbol) -> Iterator[Point]:
        with ctx.workprec(128):
            others = Evaluator({s: value for s, value in start.items() if s != symbol})
            edges = edges_along([b for b in borders if b.has(symbol)], symbol, others)
        is_integer = declared.get(symbol.name, symbol).is_integer
        for value in _values(edges, symbol in urgent):
            if (value.is_Integer or not is_integer) and value != start[symbol]:
                yield {**start, symbol: value}

    yield from filter(None, chain.from_iterable(zip_longest(*map(along, symbols))))


def _values(edges: Sequence[fmpq], in_full: bool) -> Iterator[Expr]:
    exact = [edge for edge in edges if edge.height_bits() < 64]
    cells = [(low + high) / 2 for low, high in pairwise(edges)]
    cells += [edges[0] - 1, edges[-1] + fmpq(1, 2), edges[-1] + 1] if edges else []
    values = [*exact, *cells, *_ORDINARY] if in_full else [*exact, *_ORDINARY[:3]]
    return map(rational, dict.fromkeys(values))
