"""SymPy expressions as rational functions of kernels.

Roots, exponentials, logarithms, sines and gamma functions are split into as few independent
kernels as possible. A rewriting that depends on a sign asks for a proof of that sign first.
Every expression that is given here must be defined on the whole domain.
"""

from collections.abc import Iterator
from math import factorial, lcm
from typing import Any, Protocol

import sympy as sp
from flint import fmpq, fmpz
from sympy import Expr

from derivata.checking.algebra.angles import LARGEST_MULTIPLE, Angles, is_small
from derivata.checking.algebra.ring import Generator, Polynomial, Ratio, Ring, factors
from derivata.checking.evaluation import rational
from derivata.checking.logic import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    Signs,
    Unsupported,
    in_order,
    sign_of_symbol,
)
from derivata.model.definedness import BINDERS
from derivata.model.implicit import Implicit

_REWRITES = {
    sp.tan: lambda x: sp.sin(x) / sp.cos(x),
    sp.cot: lambda x: sp.cos(x) / sp.sin(x),
    sp.sec: lambda x: 1 / sp.cos(x),
    sp.csc: lambda x: 1 / sp.sin(x),
    sp.sinh: lambda x: (sp.exp(x) - sp.exp(-x)) / 2,
    sp.cosh: lambda x: (sp.exp(x) + sp.exp(-x)) / 2,
    sp.tanh: lambda x: (sp.exp(2 * x) - 1) / (sp.exp(2 * x) + 1),
    sp.coth: lambda x: (sp.exp(2 * x) + 1) / (sp.exp(2 * x) - 1),
    sp.sech: lambda x: 2 / (sp.exp(x) + sp.exp(-x)),
    sp.csch: lambda x: 2 / (sp.exp(x) - sp.exp(-x)),
    sp.asinh: lambda x: sp.log(x + sp.sqrt(x**2 + 1)),
    sp.acosh: lambda x: sp.log(x + sp.sqrt(x**2 - 1)),
    sp.atanh: lambda x: sp.log((1 + x) / (1 - x)) / 2,
    sp.acos: lambda x: sp.pi / 2 - sp.asin(x),
    sp.erfc: lambda x: 1 - sp.erf(x),
    sp.factorial: lambda x: sp.gamma(x + 1),
    sp.loggamma: lambda x: sp.log(sp.gamma(x)),
    sp.ceiling: lambda x: -sp.floor(-x, evaluate=False),
}


class Oracle(Protocol):
    def signs(self, value: Ratio, *, thorough: bool = False) -> Signs: ...
    def may_vanish(self, value: Ratio) -> bool: ...
    def introduce(self, generator: Generator) -> None: ...


class Kernels:
    """Converts expressions, and keeps the points at which lemmas can be applied."""

    def __init__(self, ring: Ring, oracle: Oracle) -> None:
        self.ring = ring
        self.exponentials: list[tuple[Ratio, Ratio]] = []  # u and exp(u); logarithms too.
        self.powers: list[tuple[Ratio, Ratio, Ratio]] = []  # Base, exponent and value.
        self.angles = Angles(self)
        self._oracle = oracle
        self._known: dict[Expr, Ratio] = {}
        self._roots: dict[str, tuple[int, Generator]] = {}  # The finest root of each radicand.
        self._radicands: dict[int, tuple[Polynomial, int]] = {}

    def __call__(self, node: Expr) -> Ratio:
        if node not in self._known:
            self._known[node] = self.ring.reduced(self._convert(node))
        return self._known[node]

    def _convert(self, node: Expr) -> Ratio:
        if node.is_Rational:
            return self.ring.constant(fmpq(node.p, node.q))
        if node.is_Add:
            return sum(map(self, node.args[1:]), self(node.args[0]))
        if node.is_Mul:
            product = self(node.args[0])
            for factor in node.args[1:]:
                product = product * self(factor)
            return product
        if node.is_Pow:
            return self._power(node)
        if node is sp.E:
            return self.exponential(self.ring.constant(1))
        if node.is_Symbol or node.is_NumberSymbol or isinstance(node, (sp.CRootOf, *BINDERS)):
            return self._leaf(node)
        if node.func in _REWRITES:
            return self(_REWRITES[node.func](node.args[0]))
        if isinstance(node, sp.Piecewise | Implicit):
            return self._leaf(node)
        if not isinstance(node, sp.Function | sp.Min | sp.Max):
            raise Unsupported(f"{node} is not a real number that the checker knows")
        return self._function(node, *map(self, node.args))

    def _function(self, node: Expr, first: Ratio, *others: Ratio) -> Ratio:
        match node:
            case sp.exp():
                return self.exponential(first)
            case sp.log():
                return self.logarithm(first)
            case sp.Abs():
                return self.root(first, 1)
            case sp.Max() | sp.Min():
                side = 1 if isinstance(node, sp.Max) else -1
                for other in others:
                    first = (first + other + self.root(first - other, 1) * side) / 2
                return first
            case sp.sin() | sp.cos():
                pair = self.angles.sine_and_cosine(first, self._terms(first))
                return pair[isinstance(node, sp.cos)]
            case sp.gamma():
                return self._gamma(first)
            case sp.polygamma() if node.args[0] in range(9) and self._signs(others[0]) == POSITIVE:
                return self._polygamma(int(node.args[0]), others[0])
            case sp.binomial() if node.args[1].is_Integer and node.args[1] < LARGEST_MULTIPLE:
                return self(sp.expand_func(node))
            case sp.binomial():
                parts = first + 1, others[0] + 1, first - others[0] + 1
                if all(self._signs(part) == POSITIVE for part in parts):
                    return self._gamma(parts[0]) / self._gamma(parts[1]) / self._gamma(parts[2])
        return self.kernel(node.func, first, *others).ratio

    def _signs(self, value: Ratio) -> Signs:
        return self._oracle.signs(value, thorough=True)

    def _leaf(self, node: Expr) -> Ratio:
        symbols = in_order(node.free_symbols) if isinstance(node, Implicit) else ()
        generator = self.ring.adjoin(node, None, *map(self, symbols))
        self._known[node] = generator.ratio  # The axioms of a root speak of the root itself.
        if node.is_Symbol:
            generator.signs, generator.integer = sign_of_symbol(node), bool(node.is_integer)
        self._oracle.introduce(generator)
        return generator.ratio

    def kernel(
        self, head: Any, *arguments: Ratio, signs: Signs | None = None, degree: int = 0
    ) -> Generator:
        """The generator head(*arguments). With `degree`, a root of that degree."""
        key = (head, degree) if degree else head
        generator = self.ring.find(key, *arguments)
        if generator is None:
            inner = [self.ring.expression(argument) for argument in arguments]
            expression = inner[0] ** sp.Rational(1, degree) if degree else head(*inner)
            generator = self.ring.adjoin(expression, key, *arguments)
            generator.signs = signs or generator.signs
            self._oracle.introduce(generator)
        return generator

    def _power(self, node: sp.Pow) -> Ratio:
        base, exponent = self(node.base), self(node.exp)
        fixed = exponent.constant()
        if fixed is not None and (fixed.q == 1 or is_small(fixed)):
            return (base if fixed.q == 1 else self.root(base, int(fixed.q))) ** int(fixed.p)
        if base.top.is_zero() and 0 not in self._signs(exponent):
            return base
        signs = self._signs(base)
        if signs == POSITIVE:
            value = self.exponential(exponent * self.logarithm(base))
            self.powers.append((base, exponent, value))
            return value
        if signs == NEGATIVE and node.exp.is_integer:
            shift, rest = node.exp.as_coeff_Add()
            shift, rest = (shift, rest) if shift.is_Integer else (0, node.exp)
            parity = self.kernel(sp.Pow, self.ring.constant(-1), self(rest), signs=NONZERO)
            self.ring.relate(parity, 2, self.ring.constant(1).top)
            return (
                parity.ratio
                * int((-1) ** shift)
                * self.exponential(exponent * self.logarithm(-base))
            )
        return self.kernel(sp.Pow, base, exponent).ratio

    def _magnitudes(self, value: Ratio) -> Iterator[tuple[Polynomial, int]]:
        """Bases that are never negative, and powers of them whose product is |value|."""
        content, powers = factors(self.ring.reduced(value))
        for part, direction in ((abs(content.p), 1), (content.q, -1)):
            for prime, power in fmpz(part).factor() if 0 < part < 10**24 else [(part, 1)]:
                yield self.ring.context.constant(prime), int(power) * direction
        unsigned = []
        for factor, power in powers:
            signs = self._signs(Ratio.of(factor))
            if signs <= NONNEGATIVE or signs <= NONPOSITIVE:
                yield (factor if signs <= NONNEGATIVE else -factor), power
            else:
                unsigned.append((factor, power))
        # Factors of no fixed sign can have a product that has one.
        odd = [(factor, power) for factor, power in unsigned if power % 2]
        product = self.ring.context.constant(1)
        for factor, _ in odd:
            product = product * factor
        signs = self._signs(Ratio.of(product)) if len(odd) > 1 else NONZERO
        grouped = signs <= NONNEGATIVE or signs <= NONPOSITIVE
        if grouped:
            yield (product if signs <= NONNEGATIVE else -product), 1
        for factor, power in unsigned:
            left = power - (power % 2 if grouped else 0)
            if left:
                yield self._absolute(factor), left

    def _absolute(self, factor: Polynomial) -> Polynomial:
        known = self.ring.find(sp.Abs, Ratio.of(factor))
        generator = known or self.kernel(sp.Abs, Ratio.of(factor), signs=NONNEGATIVE)
        if not known:
            self.ring.relate(generator, 2, factor**2)
        return generator.polynomial

    def root(self, value: Ratio, degree: int) -> Ratio:
        """Return |value| to the power 1/degree."""
        product = self.ring.constant(1)
        for base, power in self._magnitudes(value):
            product = product * self._fractional_power(base, fmpq(power, degree))
        return product

    def _fractional_power(self, base: Polynomial, exponent: fmpq) -> Ratio:
        if exponent.q == 1 or base.is_zero():
            return Ratio.of(base) ** int(exponent.p)
        inner = self.ring.generator_of(base)
        if inner and inner.index in self._radicands:
            base, degree = self._radicands[inner.index]
            return self._fractional_power(base, exponent / degree)
        degree, root = self._roots.get(str(base), (1, None))
        finer = lcm(degree, int(exponent.q))
        if root is None or finer != degree:
            radicand = root.ratio if root else Ratio.of(base)
            signs = POSITIVE if self._oracle.signs(radicand) == POSITIVE else NONNEGATIVE
            root = self.kernel("root", radicand, signs=signs, degree=finer // degree)
            self.ring.relate(root, finer // degree, radicand.top)
            self._roots[str(base)], self._radicands[root.index] = (finer, root), (base, finer)
        whole, rest = divmod(int((exponent * finer).p), finer)
        return Ratio.of(base) ** whole * root.ratio**rest

    def _terms(self, value: Ratio) -> Iterator[tuple[fmpq, Ratio]]:
        """Small fractions and monomials (over the denominator) whose products sum to `value`."""
        quotient, remainder = divmod(value.top, value.bottom)
        for polynomial, bottom in ((quotient, None), (remainder, value.bottom)):
            for powers, coefficient in polynomial.terms():
                monomial = Ratio.of(self.ring.context.term(1, powers), bottom)
                if is_small(coefficient):
                    yield coefficient, monomial
                else:
                    yield fmpq(1 if coefficient > 0 else -1), monomial * abs(coefficient)

    def exponential(self, argument: Ratio) -> Ratio:
        product = self.ring.constant(1)
        for multiple, monomial in self._terms(self.ring.reduced(argument)):
            inner = self.ring.generator_of(monomial.top) if monomial.bottom.is_one() else None
            if inner and inner.head is sp.log:
                base = inner.arguments[0]
            else:
                base = self.kernel(sp.exp, monomial, signs=POSITIVE).ratio
                self._note_exponential(monomial, base)
            product = product * self._fractional_power(base.top, multiple)
        self._note_exponential(argument, product)
        return product

    def logarithm(self, argument: Ratio) -> Ratio:
        total = self.ring.constant(0)
        for base, power in self._magnitudes(argument):
            total = total + self._log_of_factor(base) * power
        self._note_exponential(total, argument)
        return total

    def _log_of_factor(self, base: Polynomial) -> Ratio:
        inner = self.ring.generator_of(base)
        if inner and inner.head is sp.exp:
            return inner.arguments[0]
        if inner and inner.index in self._radicands:
            radicand, degree = self._radicands[inner.index]
            return self._log_of_factor(radicand) / degree
        value = self.kernel(sp.log, Ratio.of(base)).ratio
        self._note_exponential(value, Ratio.of(base))
        return value

    def _note_exponential(self, argument: Ratio, value: Ratio) -> None:
        for known, _ in self.exponentials:
            if self.ring.equal(known, argument) or self.ring.equal(known, -argument):
                return
        self.exponentials.append((argument, value))

    def _gamma(self, argument: Ratio) -> Ratio:
        """Shift the argument until its constant term lies in (0, 1], but never onto a pole."""
        scale = self.ring.constant(1)
        shift = self._whole_part(argument)
        for _ in range(-shift):
            scale, argument = scale / argument, argument + 1
        for _ in range(shift):
            if self._oracle.may_vanish(argument - 1):  # The only pole just below a regular point.
                break
            argument = argument - 1
            scale = scale * argument
        if argument.constant() in (fmpq(1), fmpq(1, 2)):
            return scale * self(sp.gamma(rational(argument.constant())))
        signs = POSITIVE if self._signs(argument) == POSITIVE else NONZERO
        return scale * self.kernel(sp.gamma, argument, signs=signs).ratio

    def _polygamma(self, order: int, argument: Ratio) -> Ratio:
        """Of a positive argument, which is shifted as that of gamma is."""
        step = (-1) ** order * factorial(order)
        total, shift = self.ring.constant(0), self._whole_part(argument)
        for _ in range(-shift):
            total, argument = total - argument ** (-order - 1) * step, argument + 1
        for _ in range(shift):
            if self._signs(argument - 1) != POSITIVE:
                break
            argument = argument - 1
            total = total + argument ** (-order - 1) * step
        signs = (POSITIVE if order % 2 else NEGATIVE) if order else None
        call = self.kernel(sp.polygamma, self.ring.constant(order), argument, signs=signs)
        return total + call.ratio

    def _whole_part(self, argument: Ratio) -> int:
        """What must be taken off for the constant term to lie in (0, 1]."""
        quotient = argument.top // argument.bottom
        constant = dict(quotient.terms()).get((0,) * self.ring.context.nvars(), fmpq(0))
        return int(constant.ceil()) - 1 if abs(constant) < LARGEST_MULTIPLE else 0
