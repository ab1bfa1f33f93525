"""What defines each kind of kernel, as polynomial constraints."""

from collections.abc import Iterator

import sympy as sp
from flint import arb, ctx, fmpq

from derivata.checking.algebra.kernels import Kernels
from derivata.checking.algebra.ring import Generator, Ratio
from derivata.checking.evaluation import Evaluator, fraction
from derivata.checking.logic import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    ZERO,
    Atom,
    Logic,
    all_of,
    some_of,
)
from derivata.model.enclosures import NoValue
from derivata.model.implicit import Root

ODD_AND_RISING = (sp.atan, sp.erf, sp.asin, sp.sign)


def same_sign(first: Ratio, second: Ratio) -> Logic:
    return some_of(*(all_of(Atom(first, s), Atom(second, s)) for s in (POSITIVE, ZERO, NEGATIVE)))


def enclosure(number: arb, bits: int) -> tuple[fmpq, fmpq]:
    """Short fractions on either side of a ball."""
    with ctx.workprec(bits):
        return fraction(arb(number).lower()), fraction(arb(number).upper())


def axioms_of(generator: Generator, kernels: Kernels) -> Iterator[Logic]:
    value, head = generator.ratio, generator.head
    argument = generator.arguments[0] if generator.arguments else value
    algebraic = isinstance(head, tuple)
    if algebraic:
        yield Atom(value ** head[1] - argument, ZERO)
    elif head is sp.Abs:
        yield some_of(Atom(value - argument, ZERO), Atom(value + argument, ZERO))
    elif head is sp.cos and (sine := kernels.ring.find(sp.sin, argument)):
        yield Atom(value**2 + sine.ratio**2 - 1, ZERO)
    elif head is sp.floor:
        generator.integer = True
        yield all_of(Atom(argument - value, NONNEGATIVE), Atom(argument - value - 1, NEGATIVE))
    elif head is sp.sign:
        yield Atom(value**3 - value, ZERO)
    elif head is sp.Pow and argument.constant() == -1:
        yield Atom(value**2 - 1, ZERO)
    elif head is sp.LambertW and len(generator.arguments) == 1:
        yield Atom(value + 1, NONNEGATIVE)
        yield Atom(value * kernels.exponential(value) - argument, ZERO)
    elif head is sp.erf:
        yield Atom(value**2 - 1, NEGATIVE)
    elif head in (sp.atan, sp.asin):
        yield Atom(4 * value**2 - kernels(sp.pi) ** 2, NEGATIVE if head is sp.atan else NONPOSITIVE)
    elif isinstance(generator.expression, sp.CRootOf):
        coefficients = reversed(generator.expression.poly.all_coeffs())
        terms = (value**power * int(c) for power, c in enumerate(coefficients))
        yield Atom(sum(terms, kernels.ring.constant(0)), ZERO)
    elif isinstance(generator.expression, Root):
        yield from _axioms_of_root(generator.expression, kernels)
    if head in ODD_AND_RISING:
        yield same_sign(value, argument)
    if not algebraic and not generator.expression.free_symbols:
        yield from _bounds_of_constant(generator)


def _axioms_of_root(root: Root, kernels: Kernels) -> Iterator[Logic]:
    for end, side in ((root.low, POSITIVE), (root.high, NEGATIVE)):
        if not end.is_infinite:
            yield Atom(kernels(root - end), side)
    yield Atom(kernels(root.at(root)), ZERO)
    terms = root.coefficients
    if terms and abs(root.rank) == 1:
        # From the outermost zero to the end of the interval, a polynomial keeps one sign.
        end = root.low if root.rank > 0 else root.high
        outside = terms[0] * sp.sign(end) ** (len(terms) - 1) if end.is_infinite else root.at(end)
        slope = sum(n * term * root ** (n - 1) for n, term in enumerate(reversed(terms)) if n)
        yield Atom(kernels(root.rank * outside * slope), NONPOSITIVE)


def _bounds_of_constant(generator: Generator) -> Iterator[Logic]:
    bits = 200 if isinstance(generator.expression, sp.CRootOf) else 40
    try:
        with ctx.workprec(256):
            low, high = enclosure(Evaluator({})(generator.expression), bits)
    except NoValue:
        return
    yield Atom(generator.ratio - low, NONNEGATIVE)
    yield Atom(generator.ratio - high, NONPOSITIVE)
