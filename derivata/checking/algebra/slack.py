"""Signs of polynomials, read from their coefficients after a change of variables.

A known inequality that is linear in one variable lets that variable be traded for the slack of
the inequality. Given e > h, putting e = h + s turns e^2 - h^2 into 2hs + s^2, which is plainly
positive. This settles in milliseconds many signs that take Z3 minutes.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from derivata.checking.algebra.ring import Polynomial, indices, substitute
from derivata.checking.logic import (
    ANY_SIGN,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Signs,
    product_signs,
)

Fact = tuple[Polynomial, Signs]
MOST_TERMS = 6000
MOST_STEPS = 40
DETOUR = 3  # The rank of a change that trades one fact for another, and so could go on for ever.
MOST_ANSWERS = 20_000
_ANSWERS: dict[object, Signs] = {}


class Stated(NamedTuple):
    """A fact, with its polynomial's text and generators, which are costly to work out."""

    polynomial: Polynomial
    signs: Signs
    text: str
    used: frozenset[int]


class _Change(NamedTuple):
    """The generator becomes top/bottom, with bottom > 0, and then has the sign `signs`."""

    generator: int
    top: Polynomial
    bottom: Polynomial
    signs: Signs


def evident_signs(polynomial: Polynomial, known: Mapping[int, Signs]) -> Signs:
    """The signs that are possible, judged term by term from the generators' signs."""
    if polynomial.is_zero():
        return ZERO
    doubtful = [index for index in indices(polynomial) if known[index] != POSITIVE]
    if not doubtful:
        numbers = polynomial.coeffs()
        return POSITIVE if min(numbers) > 0 else NEGATIVE if max(numbers) < 0 else ANY_SIGN
    seen: set[Signs] = set()
    for powers, coefficient in polynomial.terms():
        signs = POSITIVE if coefficient > 0 else NEGATIVE
        for index in doubtful:
            if powers[index]:
                signs = product_signs(signs, power_signs(known[index], powers[index]))
        seen.add(signs)
        if len(seen) > 1 and _sum_signs(seen) == ANY_SIGN:
            break
    return NONZERO if seen == {NONZERO} and len(polynomial) == 1 else _sum_signs(seen)


def power_signs(signs: Signs, power: int) -> Signs:
    return signs if power % 2 else frozenset(map(abs, signs))


def _sum_signs(terms: set[Signs]) -> Signs:
    for strict, weak in ((POSITIVE, NONNEGATIVE), (NEGATIVE, NONPOSITIVE)):
        if all(term <= weak for term in terms):
            return strict if strict in terms else weak
    return ANY_SIGN


def signs_given(target: Polynomial, facts: Sequence[Stated], known: Mapping[int, Signs]) -> Signs:
    """The signs that `target` can take where the facts hold."""
    reach = set(indices(target))
    while any(fact.used & reach and not fact.used <= reach for fact in facts):
        reach.update(*(fact.used for fact in facts if fact.used & reach))
    connected = [fact for fact in facts if fact.used & reach]
    # The claims of a paper share their hypotheses, and so ask the same questions again.
    question = (
        str(target),
        tuple((fact.text, fact.signs) for fact in connected),
        tuple(known[index] for index in sorted(reach)),
    )
    if question not in _ANSWERS:
        if len(_ANSWERS) >= MOST_ANSWERS:
            _ANSWERS.clear()
        pairs = [(fact.polynomial, fact.signs) for fact in connected]
        _ANSWERS[question] = _search(target, pairs, dict(known), iter(range(MOST_STEPS)), detours=2)
    return _ANSWERS[question]


def _search(
    target: Polynomial,
    facts: list[Fact],
    known: dict[int, Signs],
    steps: Iterator[int],
    detours: int,
) -> Signs:
    signs = evident_signs(target, known)
    if len(signs) == 1 or len(target) > MOST_TERMS or next(steps, None) is None:
        return signs
    facts = [fact for fact in facts if not evident_signs(fact[0], known) <= fact[1]]
    wanted = set(indices(target))
    options = [
        (rank, not wanted & set(indices(fact[0])), len(fact[0]), position, changes)
        for position, fact in enumerate(facts)
        if len(fact[0]) <= 200
        for rank, changes in _changes(fact, known)
        if rank != DETOUR or detours
    ]
    if all(unrelated for _, unrelated, *_ in options):
        return signs
    rank, *_, position, changes = min(options, key=lambda option: option[:4])
    rest = facts[:position] + facts[position + 1 :]
    detours -= rank == DETOUR
    found: Signs = frozenset()
    for change in changes:
        index = change.generator
        carried = [*rest, (target.context().gen(index), known[index])]
        changed = [(substitute(p, index, change.top, change.bottom), s) for p, s in carried]
        new_target = substitute(target, index, change.top, change.bottom)
        found |= _search(new_target, changed, known | {index: change.signs}, steps, detours)
        if found >= signs:
            break
    return signs & found


def _changes(fact: Fact, known: Mapping[int, Signs]) -> Iterator[tuple[int, list[_Change]]]:
    """Ways to use up a fact, each with a rank. The changes of one way cover the domain."""
    polynomial, signs = fact
    if -1 in signs:
        polynomial, signs = -polynomial, product_signs(signs, NEGATIVE)
    degrees = polynomial.degrees()
    for index in indices(polynomial):
        if degrees[index] != 1:
            continue
        slack, slope = polynomial.context().gen(index), polynomial.derivative(index)
        rest = polynomial - slope * slack
        slope_signs, rest_signs = evident_signs(slope, known), evident_signs(rest, known)
        if slope_signs not in (POSITIVE, NEGATIVE):
            continue
        direction = 1 if slope_signs == POSITIVE else -1
        gap = 0 if signs == ZERO else slack
        solved = _Change(index, (gap - rest) * direction, slope * direction, signs)
        if not known[index] <= NONNEGATIVE:
            yield 0, [solved]
        elif evident_signs(solved.top, {**known, index: NONNEGATIVE}) <= NONNEGATIVE:
            yield 1, [solved]
        elif direction < 0 and rest_signs <= NONNEGATIVE and signs != ZERO:
            # Between 0 and a bound U lies U/(1 + s). Zero itself is a case of its own.
            below = [_Change(index, rest, -slope * (1 + slack), signs)]
            at_zero = [_Change(index, slack * 0, slack**0, POSITIVE)] if 0 in known[index] else []
            yield 2, below + at_zero
        else:
            yield DETOUR, [solved]
