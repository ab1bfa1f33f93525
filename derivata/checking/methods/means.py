"""Sums of roots, each bounded by the inequality of the arithmetic and geometric means.

For any g > 0, the k-th root of f is at most B = (f/g^(k - 1) + (k - 1) g)/k, and so at least
f/B^(k - 1). With a g that touches the root where the claim is tight, little is lost.
"""

from collections.abc import Iterator
from math import lcm

import sympy as sp
from sympy import Expr

from derivata.checking.evaluation import seems_to_hold
from derivata.checking.logic import (
    NONNEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    ZERO,
    Atom,
    definedness,
    signed,
)
from derivata.checking.methods.tangents import Centre, all_hold, plane, tight_sum
from derivata.checking.segments import NOT_NUMBERS
from derivata.checking.task import Proof, Task

HIGHEST_ROOT = 4
_MEANS = Proof(("bounds on roots",), ("the inequality of arithmetic and geometric means",))


def prove(task: Task) -> Proof | None:
    """Return a proof of an inequality with roots in several terms."""
    found = tight_sum(task.conclusion) if task.is_hard else None
    if found is None:
        return None
    terms, signs, centre, task = found
    if sum(bool(_roots_in(term)) for term in terms) < 2:
        return None
    bounds = [_below(term, centre, task) for term in terms]
    proof = None if None in bounds else all_hold([signed(sp.Add(*bounds), signs)], task)
    return proof and _MEANS + proof


def _roots_in(term: Expr) -> list[Expr]:
    powers = (factor for factor in sp.Mul.make_args(term) if factor.is_Pow and factor.free_symbols)
    return [power for power in powers if power.exp.is_Rational and power.exp.q > 1]


def _below(term: Expr, centre: Centre, task: Task) -> Expr | None:
    """A lower bound of the term that has no root of a variable in it."""
    factors, roots = sp.Mul.make_args(term), _roots_in(term)
    degree = lcm(*(root.exp.q for root in roots))
    if not roots or degree > HIGHEST_ROOT:
        return term
    # Each base is at least zero, since the term is defined.
    radicand = sp.Mul(*(root.base ** (root.exp * degree) for root in roots))
    weight = sp.Mul(*(factor for factor in factors if factor not in roots))
    guess = next((g for g in _guesses(radicand, degree, centre) if _is_positive(g, task)), None)
    if guess is None:
        return None
    above = (radicand / guess ** (degree - 1) + (degree - 1) * guess) / degree
    side = task.facts.signs_of(weight)
    if side <= NONPOSITIVE:
        return weight * above
    return weight * radicand / above ** (degree - 1) if side <= NONNEGATIVE else None


def _guesses(radicand: Expr, degree: int, centre: Centre) -> Iterator[Expr]:
    """Rational functions that touch the root at the centre, and scale as it does if they can."""
    height = radicand.xreplace(centre)
    if not height.is_positive:
        return
    mean = sp.Add(*centre) / sp.Add(*centre.values())
    rate = sp.Add(*(at * radicand.diff(s).xreplace(centre) for s, at in centre.items())) / height
    doubled = radicand.xreplace({symbol: 2 * symbol for symbol in centre})
    uneven = {symbol: sp.Integer(n + 2) for n, symbol in enumerate(centre)}
    scales = (rate / degree).is_Integer and seems_to_hold(
        Atom(doubled - 2**rate * radicand, ZERO), uneven
    )
    scale = height ** sp.Rational(1, degree) * (mean ** (rate / degree) if scales else 1)
    line = (plane(radicand, centre) / height + degree - 1) / degree
    if scales:
        line = sp.factor(line.xreplace({symbol: symbol / mean for symbol in centre}))
    yield from (scale * line, scale)


def _is_positive(value: Expr, task: Task) -> bool:
    needs = (*definedness(value), signed(value, POSITIVE))
    return not value.has(*NOT_NUMBERS) and all(map(task.facts.entails, needs))
