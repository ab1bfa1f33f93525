"""Sines and cosines, as polynomials in those of as few independent angles as possible.

An angle such as r + s u stays whole, so a claim about it is no harder than the same claim about u.
It is taken apart only as far as the other angles of the claim require.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from math import lcm
from typing import TYPE_CHECKING

import sympy as sp
from flint import fmpq

from derivata.checking.algebra.ring import Generator, Ratio
from derivata.checking.evaluation import rational

if TYPE_CHECKING:
    from derivata.checking.algebra.kernels import Kernels

Pair = tuple[Ratio, Ratio]  # A sine and a cosine.
Terms = dict[str, tuple[fmpq, Ratio]]  # Monomials and their multiples.
LARGEST_MULTIPLE = 48


@dataclass(frozen=True)
class _Compound:
    """An angle of several terms, which stands in the place of the one that is its `pivot`."""

    angle: Ratio
    terms: Terms
    pivot: str


class Angles:
    """Converts sines and cosines. `met` has each angle so far, with its sine and cosine."""

    def __init__(self, kernels: "Kernels") -> None:
        self._kernels, self._ring = kernels, kernels.ring
        self.met: list[tuple[Ratio, Ratio, Ratio]] = []
        self._turns: list[tuple[Ratio, int, Generator, Generator]] = []
        self._compounds: list[_Compound] = []
        self._monomials: set[str] = set()

    def sine_and_cosine(self, angle: Ratio, parts: Iterable[tuple[fmpq, Ratio]]) -> Pair:
        """Return the sine and cosine of an angle, which is the sum of these multiples."""
        pair = self._ring.constant(0), self._ring.constant(1)
        terms: Terms = {}
        for multiple, monomial in parts:
            if known := self._known_turn(multiple, monomial):
                pair = _turned(pair, *known)
            else:
                key = f"{monomial.top}/{monomial.bottom}"
                terms[key] = terms.get(key, (0,))[0] + multiple, monomial
        for multiple, unit in self._in_the_basis(terms):
            divisor, turn = self._unit_turn(unit, int(multiple.q))
            pair = _turned(pair, turn, int((multiple * divisor).p))
        if not any(self._ring.equal(known, angle) for known, _, _ in self.met):
            self.met.append((angle, *pair))
        return pair

    def _known_turn(self, multiple: fmpq, monomial: Ratio) -> tuple[Pair, int] | None:
        """For a part of pi, or a multiple of an inverse function: a step, and how many of it."""
        kernels = self._kernels
        inner = self._ring.generator_of(monomial.top) if monomial.bottom.is_one() else None
        if inner and inner.expression is sp.pi and 12 % multiple.q == 0:
            turn = rational(multiple) * sp.pi
            return (kernels(sp.sin(turn)), kernels(sp.cos(turn))), 1
        if not inner or inner.head not in (sp.atan, sp.asin) or multiple.q != 1:
            return None
        argument = inner.arguments[0]
        if inner.head is sp.asin:
            return (argument, kernels.root(1 - argument**2, 2)), int(multiple.p)
        cosine = kernels.root(1 + argument**2, 2) ** -1
        return (argument * cosine, cosine), int(multiple.p)

    def _in_the_basis(self, terms: Terms) -> list[tuple[fmpq, Ratio]]:
        """Multiples of compound angles and of monomials, which have the same sum as these terms."""
        if len(terms) > 1 and self._monomials.isdisjoint(terms):
            self._compounds.append(_compound(terms))
        self._monomials.update(terms)
        found, rest = [], dict(terms)
        for compound in self._compounds:
            if compound.pivot in rest:
                share = rest[compound.pivot][0] / compound.terms[compound.pivot][0]
                found.append((share, compound.angle))
                for key, (multiple, monomial) in compound.terms.items():
                    rest[key] = rest.get(key, (0,))[0] - share * multiple, monomial
        found += [(multiple, monomial) for multiple, monomial in rest.values() if multiple != 0]
        # The plain terms are always right. They only lose the relation to a compound angle.
        return found if all(is_small(multiple) for multiple, _ in found) else list(terms.values())

    def _unit_turn(self, angle: Ratio, parts: int) -> tuple[int, Pair]:
        """A multiple of `parts`, and the sine and cosine of the angle divided by it."""
        ring = self._ring
        coarser = next((t for t in reversed(self._turns) if ring.equal(t[0], angle)), None)
        if coarser and coarser[1] % parts == 0:
            return coarser[1], (coarser[2].ratio, coarser[3].ratio)
        parts = lcm(parts, coarser[1] if coarser else 1)
        sine, cosine = (self._kernels.kernel(head, angle / parts) for head in (sp.sin, sp.cos))
        ring.relate(cosine, 2, 1 - sine.polynomial**2)
        self._turns.append((angle, parts, sine, cosine))
        unit = sine.ratio, cosine.ratio
        if coarser:
            whole = _turned(unit, unit, parts // coarser[1] - 1)
            for old, new in zip(coarser[2:], whole, strict=True):
                ring.alias(old, new.top)
        return parts, unit


def is_small(number: fmpq) -> bool:
    """Return whether a multiple or a power is small enough to be written out."""
    return bool(abs(number.p) <= LARGEST_MULTIPLE and number.q <= 12)


def _compound(terms: Terms) -> _Compound:
    content = reduce(fmpq.gcd, (multiple for multiple, _ in terms.values()))
    scaled = {key: (multiple / content, monomial) for key, (multiple, monomial) in terms.items()}
    first, *others = (monomial * multiple for multiple, monomial in scaled.values())
    return _Compound(sum(others, first), scaled, min(scaled, key=lambda key: abs(scaled[key][0])))


def _turned(start: Pair, step: Pair, times: int) -> Pair:
    """The sine and cosine of start + times * step."""
    (sine, cosine), rise = start, step[0] if times > 0 else -step[0]
    for _ in range(abs(times)):
        sine, cosine = sine * step[1] + cosine * rise, cosine * step[1] - sine * rise
    return sine, cosine
