"""Give Z3 the classical inequalities of exp, log, powers and angles, at the claim's own points.

Where those are too coarse, Taylor bounds are added around the point at which Z3 thinks that the
claim fails, until it has no such point left.
"""

from collections.abc import Iterator, Mapping
from itertools import combinations

import sympy as sp
from flint import arb, ctx, fmpq
from sympy import Expr

from derivata.checking.algebra.axioms import enclosure, same_sign
from derivata.checking.algebra.facts import Facts
from derivata.checking.algebra.ring import Ratio, indices
from derivata.checking.evaluation import Evaluator, fraction, signs_of
from derivata.checking.logic import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Atom,
    Logic,
    all_of,
    implies,
    some_of,
)
from derivata.checking.methods.function_properties import property_lemmas
from derivata.checking.methods.real_arithmetic import REAL_ARITHMETIC, failure
from derivata.checking.task import Proof, Task
from derivata.model.enclosures import NoValue

MOST_POINTS = 8
REFINEMENTS = 8
_BOUNDS = Proof(("known bounds",))


def prove(task: Task) -> Proof | None:
    _ = task.open_goal  # Converting the goal is what finds the points.
    facts = task.facts
    points = facts.kernels.exponentials[-MOST_POINTS:]
    stages = [
        (
            "the tangent bounds of exp and log",
            [lemma for point in points for lemma in _tangents(*point)],
        ),
        ("the bounds of trigonometric functions", [*_angles(facts), *_odd_functions(facts)]),
        ("Bernoulli's inequality", [_bernoulli(*power) for power in facts.kernels.powers]),
        (
            "the convexity of exp",
            [
                lemma
                for (u, first), (v, second) in combinations(points, 2)
                for lemma in _tangents(u - v, first / second)
            ],
        ),
        (
            "the Taylor and Padé bounds of exp",
            [lemma for point in points for lemma in _finer_bounds(*point)],
        ),
    ]
    lemmas, proof, answer = list(property_lemmas(task)), _BOUNDS + REAL_ARITHMETIC, None
    for theorem, added in stages:
        if not added:
            continue
        task.session.check_clock()
        lemmas += added
        proof += Proof(theorems=(theorem,))
        answer = failure(task, lemmas)
        if answer.impossible:
            return proof
        if answer.values is None:
            return None
    angles = list(facts.kernels.angles.met)
    for _ in range(REFINEMENTS if task.depth == 0 and len(points) <= 3 else 0):
        if answer is None or answer.values is None:
            break
        added = [lemma for point in points for lemma in _bounds_near(*point, answer.values)]
        added += (lemma for turn in angles for lemma in _signs_near(*turn, facts, answer.values))
        if not added:
            break
        lemmas += added
        answer = failure(task, lemmas)
        if answer.impossible:
            return proof
    return None


def _tangents(u: Ratio, value: Ratio) -> Iterator[Logic]:
    """For value = exp(u): it lies above 1 + u, and its reciprocal above 1 - u."""
    yield some_of(
        all_of(Atom(u, ZERO), Atom(value - 1, ZERO)),
        all_of(
            Atom(u, NONZERO), Atom(value - 1 - u, POSITIVE), Atom(value * (1 - u) - 1, NEGATIVE)
        ),
    )


def _cubic(u: Ratio) -> Ratio:
    """The Taylor polynomial of degree three, which lies below exp(u) for every u."""
    return 1 + u + u**2 / 2 + u**3 / 6


def _finer_bounds(u: Ratio, value: Ratio) -> Iterator[Logic]:
    yield same_sign(u, 2 + u - value * (2 - u))
    yield same_sign(u, value - 1 - u - u**2 / 2)
    yield same_sign(u, value * (1 - u + u**2 / 2) - 1)
    yield implies(
        Atom(u, NONZERO),
        all_of(
            Atom(value - _cubic(u), POSITIVE),
            Atom(value * _cubic(-u) - 1, NEGATIVE),
            Atom((value - 1) ** 2 - u**2 * value, POSITIVE),
        ),
    )


def _bernoulli(base: Ratio, exponent: Ratio, value: Ratio) -> Logic:
    gap = value - 1 - exponent * (base - 1)
    return all_of(
        implies(Atom(base - 1, NONZERO), same_sign(gap, exponent * (exponent - 1))),
        implies(Atom(base - 1, ZERO), Atom(value - 1, ZERO)),
    )


def _angles(facts: Facts) -> Iterator[Logic]:
    for angle, sine, cosine in list(facts.kernels.angles.met):
        pi = facts.kernels(sp.pi)
        yield same_sign(angle, angle - sine)
        yield same_sign(angle, sine - angle + angle**3 / 6)
        yield same_sign(angle**2, cosine - 1 + angle**2 / 2)
        yield implies(Atom(angle**2 - pi**2, NEGATIVE), same_sign(angle, sine))
        yield implies(Atom(angle**2 - pi**2, ZERO), Atom(sine, ZERO))
        yield implies(Atom(angle**2 - pi**2, NONPOSITIVE), same_sign(pi**2 - 4 * angle**2, cosine))


def _odd_functions(facts: Facts) -> Iterator[Logic]:
    for head in (sp.atan, sp.erf, sp.asin):
        calls = [
            (g.arguments[0], g.ratio) for g in facts.ring.generators.values() if g.head is head
        ]
        for argument, value in calls if head is sp.atan else []:
            yield same_sign(argument, argument - value)
        for (first, at_first), (second, at_second) in combinations(calls, 2):
            yield same_sign(first - second, at_first - at_second)


def _bounds_near(u: Ratio, value: Ratio, model: Mapping[int, Expr]) -> Iterator[Logic]:
    """Bounds that exclude Z3's point, if its value of exp(u) is wrong."""
    try:
        with ctx.workprec(128):
            at, claimed = arb(_value_in(u, model)), arb(_value_in(value, model))
            if not claimed > 0:
                return
            centres = [enclosure(guess, 12)[0] for guess in (at, claimed.log())]
            bounds = [(c, *enclosure(arb(c).exp(), 24)) for c in centres if abs(c) < 2000]
    except (NoValue, KeyError, ZeroDivisionError):
        return
    for centre, low, high in bounds:
        yield Atom(value - _cubic(u - centre) * low, NONNEGATIVE)
        yield Atom(value * _cubic(-(u - centre)) - high, NONPOSITIVE)


def _signs_near(
    angle: Ratio, sine: Ratio, cosine: Ratio, facts: Facts, model: Mapping[int, Expr]
) -> Iterator[Logic]:
    """The sign of the sine or cosine on the half turn of Z3's angle, if Z3 has that sign wrong."""
    pi = facts.kernels(sp.pi)
    for value, turns in ((sine, angle / pi), (cosine, angle / pi + fmpq(1, 2))):
        try:
            with ctx.workprec(128):
                at, claimed = _value_in(turns, model), _value_in(value, model)
        except (NoValue, KeyError, ZeroDivisionError):
            continue
        whole = int(at.floor())
        side = -1 if whole % 2 else 1
        if signs_of(claimed * side) != signs_of(at - whole):
            inside = (turns - whole) * (whole + 1 - turns) * pi**2
            yield implies(Atom(inside, NONNEGATIVE), same_sign(inside, value * side))


def _value_in(ratio: Ratio, model: Mapping[int, Expr]) -> fmpq:
    values = [fmpq(0)] * ratio.top.context().nvars()
    for index in indices(ratio.top, ratio.bottom):
        values[index] = fraction(Evaluator({})(model[index]))
    return ratio.top(*values) / ratio.bottom(*values)
