"""Repairs that are solved for: put an unknown where something may be lost, and find its value."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr

from derivata import notation
from derivata.checking.algebra.facts import Facts
from derivata.checking.algebra.ring import Ratio, coefficients, factors
from derivata.checking.corrections.edits import Edit
from derivata.checking.corrections.layout import Layout, Sum, Term
from derivata.checking.corrections.sieve import UNKNOWN, Sieve, is_fraction
from derivata.checking.corrections.substance import (
    is_lost_factor,
    is_lost_term,
    repeats_a_call,
    restates,
)
from derivata.checking.logic import ZERO, Logic, Unsupported, atoms
from derivata.checking.problem import Problem
from derivata.errors import InputError
from derivata.model.definedness import BINDERS
from derivata.model.scope import Scope, Variable

MOST_PLACES = 24
LONGEST_FACTOR, LONGEST_TERM = 4, 6  # Operations.
BLIND_CHARACTERS = 700  # How much text is read for the places that numbers do not speak for.


@dataclass(frozen=True)
class Fitter:
    """`goal_of` reads a changed text in a scope, and gives nothing if it cannot be read.

    `first_side` is the text and the value of an equation's left side.
    """

    layout: Layout
    problem: Problem
    sieve: Sieve
    goal_of: Callable[[str, Scope], Logic | None]
    first_side: tuple[str, Basic] | None

    def numbers(self) -> Iterator[Edit]:
        """Yield each whole number that mends the equation in the place of a printed one."""
        layout = self.layout
        for position, token in enumerate(layout.of_kind("number")):
            text = layout.replaced((token.start, token.end, f"{{{UNKNOWN}}}"))
            found = self.sieve.solutions(text, int(token.name) if token.name.isdigit() else 1)
            if found:
                value = sp.Integer(round(float(found[0]))) if is_fraction(found[0], 1) else None
            else:
                value = self._solved(text) if position < self._blind_places else None
            if value is not None and value.is_Integer and value > 0:
                yield Edit(f"{token.name} should be {value}", layout.in_place_of(token, str(value)))

    def lost_parts(self, divide: int, after: bool) -> Iterator[Edit]:
        """Yield lost factors and terms on one side of an offset in the text, the shortest first."""
        layout = self.layout
        sums = [total for total in layout.sums if (total.start >= divide) == after]
        places: list[tuple[Term | Sum, str]] = [
            (term, layout.replaced((term.start, term.start, rf"{UNKNOWN} \cdot ")))
            for total in sums
            for term in reversed(total.terms)
        ]
        places += [
            (total, layout.replaced((total.end, total.end, f" + {UNKNOWN}")))
            for total in sums
            if after and layout.source(total) != "0"
        ]
        likely = [place for place in places if self._is_likely(*place)]
        # Of the others, the widest: a lost exponential stands before a whole term.
        others = sorted((p for p in places if p not in likely), key=lambda p: p[0].start - p[0].end)
        for chosen in (likely[:MOST_PLACES], others[: 2 * self._blind_places]):
            found = [pair for place in chosen for pair in self._part_at(*place)]
            yield from (edit for _, edit in sorted(found, key=lambda pair: pair[0]))

    def last_side(self) -> Iterator[Edit]:
        """Yield the last side that would make the equation hold, unless that only restates it."""
        layout, last = self.layout, self._last
        value = self._solved(layout.replaced((last.start, last.end, f"{UNKNOWN}")))
        if value is None or len(new := self._written(value)) >= 2 * len(layout.source(last)) + 40:
            return
        if not (self.first_side and restates(self.first_side[0], new, layout.scope)):
            yield Edit(
                "no small edit was found; this holds", layout.replaced((last.start, last.end, new))
            )

    @property
    def _last(self) -> Sum:
        return max(self.layout.sums, key=lambda total: (total.end, -total.start))

    @property
    def _blind_places(self) -> int:
        # Without numbers every place is blind, and that is no reason to try fewer.
        most = BLIND_CHARACTERS // len(self.layout.text) if self.sieve.works else MOST_PLACES
        return min(max(most, 1), MOST_PLACES)

    def _is_likely(self, part: Term | Sum, text: str) -> bool:
        found = self.sieve.solutions(text, int(isinstance(part, Term)))
        return found is not None and self.sieve.is_simple(found)

    def _part_at(self, part: Term | Sum, text: str) -> Iterator[tuple[int, Edit]]:
        value = self._solved(text)
        if value is None or value == 0:
            return
        if part.end <= self._last.start and value == self._value_of(self._last):
            return  # That would copy the result into the question.
        if self.first_side and repeats_a_call(*self.first_side, value, self.layout.scope):
            return
        edit = self._factor(part, value) if isinstance(part, Term) else self._term(part, value)
        if edit:
            yield _size(value), edit

    def _factor(self, term: Term, value: Expr) -> Edit | None:
        layout, shown = self.layout, self.layout.source(term)
        if sp.count_ops(value) > LONGEST_FACTOR:
            return None
        if value.has(sp.Add) and 1 not in value.as_numer_denom():
            return None  # A quotient of sums is no factor that print could lose.
        if not is_lost_factor(value, self._value_of(term)):
            return None
        factor = self._written(value)
        if value.is_Add or value.could_extract_minus_sign() or "/" in factor:
            factor = f"({factor})"
        joint = r" \cdot " if layout.is_latex and shown[0].isdigit() else layout.times
        new = factor if shown == "1" else factor + joint + shown
        return Edit(
            f"{shown} lacks the factor {factor}", layout.replaced((term.start, term.end, new))
        )

    def _term(self, total: Sum, value: Expr) -> Edit | None:
        if value.is_Add or sp.count_ops(value) > LONGEST_TERM:
            return None
        if not is_lost_term(value, self._value_of(total)):
            return None
        sign = "-" if value.could_extract_minus_sign() else "+"
        term = f"{sign} {self._written(-value if sign == '-' else value)}"
        new = self.layout.replaced((total.end, total.end, f" {term}"))
        return Edit(f"{self.layout.source(total)} lacks the term {term}", new)

    def _value_of(self, part: Term | Sum) -> Expr:
        with suppress(InputError):
            return notation.read_expression(self.layout.source(part), self.layout.scope).value
        return UNKNOWN  # It has a bound variable in it.

    def _written(self, value: Expr) -> str:
        return notation.latex(value) if self.layout.is_latex else notation.plain(value)

    def _solved(self, text: str) -> Expr | None:
        """The value of the unknown at which an equation that is linear in it holds."""
        goal = self.goal_of(text, self.layout.scope.declaring(Variable(UNKNOWN)))
        equations = [a for a in atoms(goal) if a.signs == ZERO] if goal else []
        value = next((atom.value for atom in equations if atom.value.has(UNKNOWN)), None)
        # Under a root or in a function, the unknown would cost proofs of its sign.
        if value is None or value.has(*BINDERS) or not value.is_rational_function(UNKNOWN):
            return None
        facts = Facts(self.problem.hypotheses)
        try:
            unknown = facts.ring.generator_of(facts.kernels(UNKNOWN).top)
            assert unknown is not None
            for factor, power in factors(facts.kernels(value))[1]:
                parts = coefficients(factor, unknown.index)
                if power > 0 and len(parts) == 2:
                    root = facts.ring.factored(facts.ring.reduced(Ratio.of(-parts[0], parts[1])))
                    return root.replace(sp.exp, _as_power)
        except Unsupported:
            return None
        return None


def _as_power(argument: Expr) -> Expr:
    """The normal form writes b^n as exp(n log b)."""
    logs = [factor for factor in sp.Mul.make_args(argument) if isinstance(factor, sp.log)]
    return logs[0].args[0] ** (argument / logs[0]) if len(logs) == 1 else sp.exp(argument)


def _size(value: Expr) -> int:
    return int(sp.count_ops(abs(value) if value.is_number else value)) + len(value.free_symbols)
