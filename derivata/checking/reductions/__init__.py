"""Claims about families, moments, orders of size, optima and the like, reduced to plain ones.

settling: the order of the steps, and the verdict. rounding, antiderivatives, orders, optima,
radius, moments, laws, outcomes: one kind each. families, small_cases: a claim about any number of
terms, written out to refute it. totals, any_size, sum_bounds: the same made general, to prove it.
"""

from derivata.checking.reductions.settling import Settled, settle
from derivata.checking.reductions.values import without_operators_in

__all__ = ["Settled", "settle", "without_operators_in"]
