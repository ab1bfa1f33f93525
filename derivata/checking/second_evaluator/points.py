"""Where to try a proof. The evaluator itself decides which of these lie in the domain."""

import random
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain, pairwise, zip_longest

import sympy as sp
from flint import ctx, fmpq
from sympy import Expr, Symbol

from derivata.checking.evaluation import Evaluator, Point, rational
from derivata.checking.logic import Logic, atoms, in_order, sign_of_symbol, symbols_in
from derivata.checking.search.explorer import Example
from derivata.checking.search.roots import edges_along
from derivata.checking.search.sampling import Sampler

_ORDINARY = [fmpq(*pair) for pair in ((0, 1), (3, 2), (-1, 1), (2, 1), (-3, 7), (1, 3), (5, 1))]


def sampled(witness: Example) -> list[Point]:
    """Return a point of the domain with no special values, if one is found, and the witness's."""
    found = _ordinary_point(witness.variant.hypotheses, tuple(witness.point.items()))
    return [witness.point] if found == witness.point else [found, witness.point]


@lru_cache(maxsize=256)
def _ordinary_point(hypotheses: tuple[Logic, ...], known: tuple[tuple[Symbol, Expr], ...]) -> Point:
    sampler, source = Sampler(hypotheses, symbols=frozenset(dict(known))), random.Random(1)
    # For each symbol: a plain fraction, which is tried before any edge is sought.
    choices = [(0, source.randrange(2), source.randrange(1, 14), 0) for _ in sampler.symbols]
    return sampler.near(dict(known), bytes([0, *chain.from_iterable(choices)]))


def moved(witness: Example, start: Point, declared: Mapping[str, Symbol]) -> Iterator[Point]:
    """Yield the point with one symbol moved: to an edge of the domain or a condition, or past one.

    `declared` gives each symbol as the claim has it, which the checker may have made an integer.
    """
    problem = witness.variant.problem
    symbols = in_order(start.keys() - witness.variant.instance.coefficients - problem.auxiliary)
    # What the conditions bear on comes first, as faults are likeliest there.
    urgent = sp.Tuple(*problem.whole_numbers).free_symbols.union(*map(symbols_in, problem.needed))
    symbols.sort(key=lambda symbol: symbol not in urgent)

    def along(symbol: Symbol) -> Iterator[Point]:
        with ctx.workprec(128):
            others = Evaluator({s: value for s, value in start.items() if s != symbol})
            borders = (h for h in witness.variant.hypotheses if symbol in symbols_in(h))
            edges = edges_along([atom.value for atom in atoms(*borders)], symbol, others)
        is_integer = declared.get(symbol.name, symbol).is_integer
        for value in _values(edges, symbol in urgent):
            if (
                (value.is_Integer or not is_integer)
                and value != start[symbol]
                and _suits(value, symbol)
            ):
                yield {**start, symbol: value}
                if value < 0 and symbol in urgent:  # The sign of a power turns on a remainder.
                    for count in (s for s in symbols if s.is_integer and s != symbol):
                        yield from (
                            {**start, symbol: value, count: start[count] + n} for n in (1, 2)
                        )

    yield from filter(None, chain.from_iterable(zip_longest(*map(along, symbols))))


def _suits(value: Expr, symbol: Symbol) -> bool:
    return sign_of_symbol(value) <= sign_of_symbol(symbol)


def _values(edges: Sequence[fmpq], in_full: bool) -> Iterator[Expr]:
    exact = [edge for edge in edges if edge.height_bits() < 64]
    cells = [(low + high) / 2 for low, high in pairwise(edges)]
    cells += [edges[0] - 1, edges[-1] + fmpq(1, 2), edges[-1] + 1] if edges else []
    values = [*exact, *cells, *_ORDINARY] if in_full else [*exact, *_ORDINARY[:3]]
    return map(rational, dict.fromkeys(values))
