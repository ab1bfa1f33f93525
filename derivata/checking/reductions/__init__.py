"""Claims about families, moments, orders of size, optima and the like, reduced to plain ones.

settling: the order of the steps, and the verdict. rounding, antiderivatives, orders, optima,
radius, moments, laws, outcomes: one kind each. families, small_cases: a claim about any number of
terms, written out to refute it. totals, any_size, sum_bounds: the same made general, to prove it.
relevance: what has no bearing on a claim.
second_look: the steps at points. values: the same steps, for a value that is to be shown.
"""

from derivata.checking.reductions.second_look import objection_to_steps
from derivata.checking.reductions.settling import Settled, settle
from derivata.checking.reductions.values import without_operators_in

__all__ = ["Settled", "objection_to_steps", "settle", "without_operators_in"]
