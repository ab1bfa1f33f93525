"""Where an expression changes sign along one symbol, with the other symbols fixed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

import sympy as sp
from flint import fmpq, fmpq_poly
from sympy import Expr, Symbol

from derivata.checking.evaluation import (
    HIGHEST_ALGEBRAIC_DEGREE,
    Evaluator,
    Point,
    algebraic,
    fraction,
    rational,
)
from derivata.checking.logic import in_order
from derivata.checking.task import linear_root
from derivata.model.definedness import BINDERS
from derivata.model.enclosures import NoValue, real_roots
from derivata.model.functions import Unspecified
from derivata.model.implicit import Implicit

HIGHEST_DEGREE = 40
LONGEST_CONSTANT = 8  # Operations.


def edges_along(expressions: Sequence[Expr], symbol: Symbol, values: Evaluator) -> list[fmpq]:
    found: set[fmpq] = set()
    for expression in expressions:
        for part in _rational_parts(expression, symbol):
            for polynomial in _fraction_in(part, symbol, values, {}) or ():
                found.update(root for root, _, _ in _roots(polynomial))
    return sorted(found)


@lru_cache(maxsize=4096)
def _rational_parts(expression: Expr, symbol: Symbol) -> list[Expr]:
    """The expression, or else its largest parts, that are rational functions of the symbol."""
    if (
        not expression.has(symbol)
        or not isinstance(expression, Expr)
        or isinstance(expression, (*BINDERS, Implicit))
    ):
        return []
    if not expression.has(*BINDERS) and expression.is_rational_function(symbol):
        return [expression]
    return [part for argument in expression.args for part in _rational_parts(argument, symbol)]


def _roots(polynomial: fmpq_poly) -> Iterator[tuple[fmpq, fmpq_poly, int]]:
    """Each real root, exact if it is a fraction, with its factor and its rank in that."""
    if polynomial.degree() < 1:
        return
    for factor, _ in [(polynomial, 1)] if polynomial.degree() == 1 else polynomial.factor()[1]:
        if factor.degree() == 1:
            yield -factor[0] / factor[1], factor, 0
        elif factor.numer().height_bits() * factor.degree() < (
            6000 if factor.degree() == 2 else 1200
        ):
            with suppress(NoValue):
                yield from ((fraction(r), factor, n) for n, r in enumerate(real_roots(factor)))


def solutions(value: Expr, symbol: Symbol, point: Point, values: Evaluator) -> list[Expr] | None:
    """Exact roots of an equation in one remaining symbol. None if every value is a root."""
    exact = _is_rational(value) and all(point[s].is_Rational for s in value.free_symbols - {symbol})
    pair = _fraction_in(value, symbol, values, {}) if exact else None
    if pair is None:
        # Roots made of roots would grow without end, and SymPy's time on them faster still.
        if any(point[s].count_ops() > LONGEST_CONSTANT for s in value.free_symbols - {symbol}):
            return []
        return [root.xreplace(point) for root in closed_roots(value, symbol)]
    if pair[0].is_zero():
        return None
    return [
        rational(root)
        if factor.degree() == 1
        else algebraic(map(int, factor.numer().coeffs()), rank)
        for root, factor, rank in _roots(pair[0])
        if factor.degree() <= HIGHEST_ALGEBRAIC_DEGREE
    ]


@lru_cache(maxsize=1024)
def _is_rational(value: Expr) -> bool:
    roots = (power for power in value.atoms(sp.Pow) if not power.exp.is_Integer)
    others = value.atoms(sp.Function, sp.NumberSymbol, sp.Min, sp.Max, Implicit, *BINDERS)
    return not (others or any(roots))


@lru_cache(maxsize=1024)
def closed_roots(value: Expr, symbol: Symbol) -> list[Expr]:
    solved = linear_root(value, symbol) or linear_root(value.as_numer_denom()[0], symbol)
    if solved:
        return [solved[1]]
    quadratic = value.is_polynomial(symbol) and sp.degree(value, symbol) == 2
    if (
        value.has(Unspecified, Implicit)
        or sp.count_ops(value) > 60
        or not (quadratic or value.count(symbol) == 1)
    ):
        return []
    try:
        return in_order(sp.solve(value, symbol, check=False, simplify=False, rational=False))[:4]
    except (NotImplementedError, ValueError, TypeError):
        return []


Fraction = tuple[fmpq_poly, fmpq_poly]


def _fraction_in(
    node: Expr, symbol: Symbol, values: Evaluator, known: dict[Expr, Fraction | None]
) -> Fraction | None:
    """A rational function of one symbol, with the other symbols' values put in."""
    if node not in known:
        known[node] = _combined(node, symbol, values, known)
    return known[node]


def _combined(
    node: Expr, symbol: Symbol, values: Evaluator, known: dict[Expr, Fraction | None]
) -> Fraction | None:
    one = fmpq_poly(1)
    if node == symbol:
        return fmpq_poly([0, 1]), one
    if symbol not in _free_symbols(node):
        try:
            return fmpq_poly(fraction(values(node))), one
        except NoValue:
            return None
    operands = node.args[:1] if node.is_Pow else node.args
    parts = [_fraction_in(operand, symbol, values, known) for operand in operands]
    pairs = [part for part in parts if part is not None]
    if len(pairs) < len(parts):
        return None
    top, bottom = pairs[0]
    if node.is_Pow:
        power = int(node.exp)
        if abs(power) > HIGHEST_DEGREE or top.is_zero():
            return None
        top, bottom = (top**power, bottom**power) if power > 0 else (bottom**-power, top**-power)
    for other_top, other_bottom in pairs[1:]:
        top = top * other_bottom + other_top * bottom if node.is_Add else top * other_top
        bottom = bottom * other_bottom
    common = top.gcd(bottom)
    top, bottom = top // common, bottom // common
    return (top, bottom) if max(top.degree(), bottom.degree()) <= HIGHEST_DEGREE else None


@lru_cache(maxsize=100_000)
def _free_symbols(node: Expr) -> frozenset[Symbol]:
    return frozenset(node.free_symbols)
