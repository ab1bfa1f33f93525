"""Rational functions over FLINT whose generators are symbols and kernels such as sqrt(1 - x)."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress, count
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx
from sympy import Expr

from derivata.checking.evaluation import rational
from derivata.checking.logic import ANY_SIGN, Signs, Unsupported

Polynomial = Any  # fmpq_mpoly
MOST_TERMS = 2_000_000
HIGHEST_POWER = 5000


@dataclass(frozen=True, eq=False)
class Ratio:
    """A fraction in lowest terms. Its denominator is not zero anywhere on the domain."""

    top: Polynomial
    bottom: Polynomial

    @staticmethod
    def of(top: Polynomial, bottom: Polynomial | None = None) -> "Ratio":
        if bottom is None:
            return Ratio(top, top.context().constant(1))
        if bottom.is_one():
            return Ratio(top, bottom)
        if bottom.is_zero():
            raise Unsupported("it divides by an expression that is always zero")
        if not bottom.is_constant():
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        scale = bottom.leading_coefficient()
        return Ratio(top / scale, bottom / scale)

    def _lifted(self, other: "Ratio | int | fmpq") -> "Ratio":
        return other if isinstance(other, Ratio) else Ratio.of(self.top.context().constant(other))

    def __add__(self, other: "Ratio | int | fmpq") -> "Ratio":
        other = self._lifted(other)
        if self.bottom == other.bottom:
            return Ratio.of(self.top + other.top, self.bottom)
        common = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        return Ratio.of(_times(self.top, theirs) + _times(other.top, mine), self.bottom * theirs)

    def __mul__(self, other: "Ratio | int | fmpq") -> "Ratio":
        other = self._lifted(other)
        return Ratio.of(_times(self.top, other.top), _times(self.bottom, other.bottom))

    def __neg__(self) -> "Ratio":
        return Ratio(-self.top, self.bottom)

    def __sub__(self, other: "Ratio | int | fmpq") -> "Ratio":
        return self + -other

    def __rsub__(self, other: int) -> "Ratio":
        return -self + other

    def __truediv__(self, other: "Ratio | int | fmpq") -> "Ratio":
        return self * self._lifted(other) ** -1

    def __pow__(self, exponent: int) -> "Ratio":
        terms, power = max(len(self.top), len(self.bottom)), abs(exponent)
        if power > HIGHEST_POWER or (
            terms > 1 and power > 8 and sp.binomial(terms + power - 1, power) > MOST_TERMS
        ):
            raise Unsupported("a power is too large to expand")
        top, bottom = self.top**power, self.bottom**power
        return Ratio(top, bottom) if exponent >= 0 else Ratio.of(bottom, top)

    __radd__ = __add__
    __rmul__ = __mul__

    def constant(self) -> fmpq | None:
        if not (self.top.is_constant() and self.bottom.is_constant()):
            return None
        return fmpq(0) if self.top.is_zero() else self.top.leading_coefficient()


def _times(first: Polynomial, second: Polynomial) -> Polynomial:
    if len(first) * len(second) > 100 * MOST_TERMS:
        raise Unsupported("a product is too large to expand")
    return first * second


@dataclass(eq=False)
class Generator:
    """A symbol, or the kernel `head(*arguments)`."""

    index: int
    polynomial: Polynomial
    expression: Expr
    head: Any = None
    arguments: tuple[Ratio, ...] = ()
    signs: Signs = ANY_SIGN
    integer: bool = False

    @property
    def ratio(self) -> Ratio:
        return Ratio.of(self.polynomial)


class Ring:
    """Generators, and the polynomial relations between them that keep forms reduced."""

    def __init__(self, capacity: int) -> None:
        self.context = fmpq_mpoly_ctx.get(("g", capacity), "lex")
        self.generators: dict[int, Generator] = {}
        self._capacity = capacity
        self._relations: list[tuple[int, int, Polynomial]] = []
        self._aliases: list[tuple[int, Polynomial]] = []

    def constant(self, number: int | fmpq) -> Ratio:
        return Ratio.of(self.context.constant(number))

    def adjoin(self, expression: Expr, head: Any = None, *arguments: Ratio) -> Generator:
        # Later generators rank higher, so a relation's leading term is a power of its own kernel.
        index = self._capacity - 1 - len(self.generators)
        if index < 0:
            raise Unsupported("it has too many distinct symbols and functions")
        generator = Generator(index, self.context.gen(index), expression, head, arguments)
        self.generators[index] = generator
        return generator

    def find(self, head: Any, *arguments: Ratio) -> Generator | None:
        for generator in self.generators.values():
            if (
                generator.head == head
                and len(generator.arguments) == len(arguments)
                and all(map(self.equal, generator.arguments, arguments))
            ):
                return generator
        return None

    def relate(self, generator: Generator, degree: int, value: Polynomial) -> None:
        """Record that generator**degree is `value`, a polynomial in earlier generators."""
        self._relations.append((generator.index, degree, generator.polynomial**degree - value))

    def alias(self, generator: Generator, value: Polynomial) -> None:
        """Write a generator in terms of later ones from now on."""
        self._aliases.append((generator.index, value))

    def reduced_polynomial(self, polynomial: Polynomial) -> Polynomial:
        for index, value in self._aliases:
            polynomial = substitute(polynomial, index, value, self.context.constant(1))
        degrees = polynomial.degrees() if self._relations else ()
        for index, degree, relation in reversed(self._relations):
            if degrees[index] >= degree:
                polynomial = polynomial % relation
                degrees = polynomial.degrees()
        return polynomial

    def reduced(self, ratio: Ratio) -> Ratio:
        top, bottom = self.reduced_polynomial(ratio.top), self.reduced_polynomial(ratio.bottom)
        return ratio if top is ratio.top and bottom is ratio.bottom else Ratio.of(top, bottom)

    def equal(self, first: Ratio, second: Ratio) -> bool:
        difference = first.top * second.bottom - second.top * first.bottom
        return bool(self.reduced_polynomial(difference).is_zero())

    def generator_of(self, polynomial: Polynomial) -> Generator | None:
        """The generator that this polynomial is, if it is one."""
        if len(polynomial) != 1 or polynomial.total_degree() != 1:
            return None
        generator = self.generators[indices(polynomial)[0]]
        return generator if generator.polynomial == polynomial else None

    def closure(self, used: Iterable[int]) -> set[int]:
        """These generators, and all that their arguments contain."""
        found, waiting = set(), list(used)
        while waiting:
            index = waiting.pop()
            if index not in found:
                found.add(index)
                for argument in self.generators[index].arguments:
                    waiting += indices(argument.top, argument.bottom)
        return found

    def factored(self, value: Ratio) -> Expr:
        content, powers = factors(value)
        return sp.Mul(*(self.expression(f) ** power for f, power in powers), rational(content))

    def expression(self, value: Ratio | Polynomial) -> Expr:
        if isinstance(value, Ratio):
            return self.expression(value.top) / self.expression(value.bottom)
        used = [self.generators[index] for index in indices(value)]
        return sp.Add(
            *(
                sp.Mul(rational(coefficient), *(g.expression ** int(powers[g.index]) for g in used))
                for powers, coefficient in value.terms()
            )
        )


def indices(*polynomials: Polynomial) -> list[int]:
    """The generators that occur."""
    found: set[int] = set()
    for each in polynomials:
        if not each.is_zero():  # Its degrees are -1.
            found.update(compress(count(), each.degrees()))
    return sorted(found)


def coefficients(polynomial: Polynomial, index: int) -> list[Polynomial]:
    """By rising powers of one generator."""
    generator, found = polynomial.context().gen(index), []
    while not polynomial.is_zero():
        polynomial, remainder = divmod(polynomial, generator)
        found.append(remainder)
    return found


def substitute(
    polynomial: Polynomial, index: int, top: Polynomial, bottom: Polynomial
) -> Polynomial:
    """Put top/bottom for a generator, and multiply by the power of `bottom` that clears it."""
    total, scale = polynomial * 0, 1
    for coefficient in reversed(coefficients(polynomial, index)):
        total = _times(total, top) + coefficient * scale
        scale = scale * bottom
    return total


def factors(ratio: Ratio) -> tuple[fmpq, list[tuple[Polynomial, int]]]:
    """The content and the irreducible factors. Those of the denominator have negative powers."""
    top_content, top = _factored(ratio.top)
    bottom_content, bottom = _factored(ratio.bottom)
    return top_content / bottom_content, top + [(factor, -power) for factor, power in bottom]


_FACTORED: dict[tuple[int, str], tuple[fmpq, list[tuple[Polynomial, int]]]] = {}


def _factored(polynomial: Polynomial) -> tuple[fmpq, list[tuple[Polynomial, int]]]:
    """Each case of a proof meets the same hypotheses again, so small results are kept."""
    if polynomial.is_one():
        return fmpq(1), []
    key = (polynomial.context().nvars(), str(polynomial)) if len(polynomial) < 50 else None
    if key and key in _FACTORED:
        return _FACTORED[key]
    content, powers = polynomial.factor()
    found = content, [(factor, int(power)) for factor, power in powers]
    if key and len(_FACTORED) < 50_000:
        _FACTORED[key] = found
    return found
