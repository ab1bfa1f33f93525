"""Other ways to write an expression. A rule only proposes: the search proves and measures."""

from collections.abc import Iterator

from sympy import Expr

from derivata.codegen.accuracy.rules import fractions, logarithms, quotients, series, sums
from derivata.codegen.accuracy.rules.rewrite import Rewrite

# Each rule, and the most operations that it takes on: in the formula, and within another rewrite.
# Those with the cheapest results come first, since the search stops once the digits are safe.
_RULES = (
    (logarithms.near_one, 60, 60),
    (logarithms.sum_of_exponentials, 60, 60),
    (logarithms.of_product, 60, 60),
    (logarithms.inverse_functions, 120, 120),
    (sums.hypotenuse, 60, 60),
    (sums.pair, 60, 60),
    (sums.grouped, 60, 30),
    (sums.less_one, 60, 30),
    (sums.conjugate, 100, 30),
    (sums.cubes, 100, 0),
    (quotients.zero_times_infinity, 60, 30),
    (quotients.growing, 30, 0),
    (quotients.removable, 30, 0),
    (quotients.scaled, 30, 0),
    (quotients.hyperbolic, 30, 12),
    (quotients.in_turn, 12, 12),
    (logarithms.product_by_logarithms, 60, 20),
    (fractions.common_denominator, 120, 8),
    (fractions.by_denominator, 400, 0),
    (series.cancelled_terms, 20, 0),
)


def rewrites(expression: Expr, operations: int, *, nested: bool) -> Iterator[Rewrite]:
    for rule, outer, inner in _RULES:
        if operations <= (inner if nested else outer):
            yield from (each for each in rule(expression) if each.form != expression)
