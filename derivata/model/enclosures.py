"""Rigorous values: exact fractions while they last, and Arb balls after that."""

from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq, fmpz_poly
from sympy import Expr, Symbol

from derivata.model.implicit import Implicit, Root
from derivata.model.implicit_values import polynomial_zeros, zeros_seen

Number = Any  # fmpq or arb
LARGEST_EXACT_BITS = 200_000
LONGEST_SUM = 2000

_BALL_METHODS = {
    **{getattr(sp, name): name for name in ("exp", "log", "erf", "erfc", "gamma")},
    **{getattr(sp, name): name for name in ("sin", "cos", "tan", "cot", "sec", "csc")},
    **{getattr(sp, name): name for name in ("sinh", "cosh", "tanh", "coth", "sech", "csch")},
    **{getattr(sp, name): name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")},
    sp.loggamma: "lgamma",
    sp.LambertW: "lambertw",
}


class NoValue(ArithmeticError):
    """The expression is undefined here, or this precision cannot tell that it is defined."""


def real_roots(polynomial: Any) -> list[arb]:
    if polynomial.degree() == 2:  # FLINT takes seconds to part two roots that nearly coincide.
        c, b, a = map(fmpq, polynomial.coeffs())
        middle, square = -b / (2 * a), (b * b - 4 * a * c) / (4 * a * a)
        with ctx.workprec(ctx.prec + middle.height_bits() + square.height_bits()):
            sides = (-1, 1) if square > 0 else (0,) if square == 0 else ()
            return [middle + side * arb(square).sqrt() for side in sides]
    roots = (root.real for root, _ in polynomial.complex_roots() if root.imag.is_zero())
    return sorted(roots, key=lambda root: root.mid())


def approximate(constant: Expr, digits: int) -> Expr:
    """As `evalf`, which can take minutes over a polynomial's root that lies near a fraction."""
    with ctx.workprec(256):
        roots = {
            root: sp.Float(Enclosures({})(root).str(60, radius=False), 60)
            for root in constant.atoms(sp.CRootOf)
            if root.is_real
        }
    return constant.xreplace(roots).evalf(digits)


def evaluated(constant: Implicit, bits: int) -> Expr | None:
    """Return an implicit constant as a float of this precision, or NaN if it has no value."""
    if constant.atoms(sp.core.function.AppliedUndef):
        return None
    exact = constant.xreplace({each: sp.Rational(each) for each in constant.atoms(sp.Float)})
    try:
        with ctx.workprec(2 * bits + 64):
            return sp.Float(arb(Enclosures({})(exact)).str(bits, radius=False), precision=bits)
    except NoValue:
        return sp.nan


class Enclosures:
    """Values at one point or over one box, at Arb's current precision.

    A root is taken of the part of its ball that is not negative, so the result speaks only for
    points at which the expression is defined.
    """

    def __init__(self, values: Mapping[Symbol, Any]) -> None:
        self._values = values
        self._known: dict[Expr, Number] = {}

    def __call__(self, node: Expr) -> Number:
        value = self._known.get(node)
        if value is None:
            value = self._known[node] = self._compute(node)
            if isinstance(value, arb) and not value.is_finite():
                del self._known[node]
                raise NoValue
        return value

    def _compute(self, node: Expr) -> Number:
        if node.is_Symbol:
            value = self._values[node]
            return self(value) if isinstance(value, Expr) else value
        if node.is_Rational:
            return fmpq(node.p, node.q)
        if node.is_Add:
            return sum(map(self, node.args[1:]), self(node.args[0]))
        if node.is_Mul:
            product = self(node.args[0])
            for factor in node.args[1:]:
                product = product * self(factor)
            return product
        if node.is_Pow:
            return _power(self(node.base), self(node.exp))
        if isinstance(node, sp.Piecewise):
            return self._branch(node)
        if isinstance(node, sp.Sum | sp.Product):
            return self._finite_series(node)
        if isinstance(node, sp.CRootOf):
            coefficients = [int(c) for c in reversed(node.poly.all_coeffs())]
            roots = real_roots(fmpz_poly(coefficients))
            if node.index < len(roots):
                return roots[node.index]
        if isinstance(node, Implicit):
            return self._implicit(node)
        if node in _CONSTANTS:
            return _CONSTANTS[node]()
        if node.func in _BALL_METHODS and len(node.args) == 1:
            return _function(node.func, self(node.args[0]))
        if node.func in _OTHER_FUNCTIONS:
            return _OTHER_FUNCTIONS[node.func](*map(self, node.args))
        raise NoValue

    def _branch(self, cases: sp.Piecewise) -> Number:
        raise NoValue  # It takes a judge of statements to choose one.

    def _implicit(self, node: Implicit) -> Number:
        low, high = (None if end.is_infinite else self(end) for end in (node.low, node.high))

        def residual(point: Number) -> Number | None:
            try:
                return type(self)({**self._values, node.variable: point})(node.residual)
            except NoValue:
                return None

        if node.coefficients:
            zeros = polynomial_zeros([self(each) for each in node.coefficients])
            if zeros is None:
                raise NoValue
            zeros = [zero for zero in zeros if low is None or _sign(zero - low) > 0]
            zeros = [zero for zero in zeros if high is None or _sign(high - zero) > 0]
        else:
            steps = node.atoms(sp.Piecewise, sp.sign, sp.Heaviside, sp.floor, sp.ceiling)
            if any(step.has(node.variable) for step in steps):
                raise NoValue
            zeros = [next(zeros_seen(residual, low, high), None)]
            if zeros[0] is None:
                raise NoValue  # A scan that finds no zero does not show that there is none.
        value = node.among(zeros) if isinstance(node, Root) else fmpq(len(zeros))
        if value is None:
            raise NoValue
        return value

    def _finite_series(self, series: sp.Sum | sp.Product) -> Number:
        *inner, (index, first, last) = series.limits
        term = series.func(series.function, *inner) if inner else series.function
        low, high = _whole(self(first)), _whole(self(last))
        if low is None or high is None or not -1 <= high - low <= LONGEST_SUM:
            raise NoValue
        adding = isinstance(series, sp.Sum)
        total = fmpq(0 if adding else 1)
        for step in range(low, high + 1):
            value = type(self)({**self._values, index: fmpq(step)})(term)
            total = total + value if adding else total * value
        return total


def can_enclose(constant: Expr) -> bool:
    """Whether it is made of fractions, and of operations and real functions that Arb has."""
    return all(
        node.is_Rational
        or node in _CONSTANTS
        or isinstance(node, sp.Add | sp.Mul | sp.Pow)
        or node.func in _BALL_METHODS
        or node.func in _OTHER_FUNCTIONS
        for node in sp.preorder_traversal(constant)
    )


def _whole(number: Number) -> int | None:
    return int(number.p) if isinstance(number, fmpq) and number.q == 1 else None


def _power(base: Number, exponent: Number) -> Number:
    whole = _whole(exponent)
    if base == 0 and (exponent > 0 or whole == 0):
        return fmpq(1 if whole == 0 else 0)
    if base == 0:
        raise NoValue
    if base == 1:
        return fmpq(1)
    exact = isinstance(base, fmpq) and isinstance(exponent, fmpq)
    if exact and base.height_bits() * abs(exponent.p) < LARGEST_EXACT_BITS:
        if whole is not None:
            return base**whole
        if base > 0 and exponent.q < 64:
            root = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
            if root ** int(exponent.q) == base:
                return root ** int(exponent.p)
    ball = arb(base)
    if whole is not None and not (whole > 0 and whole % 2 == 0 and ball.contains(0)):
        return ball**whole
    if ball > 0:
        return ball ** arb(exponent)
    if ball < 0 or not exponent > 0:
        raise NoValue
    reach = ball.abs_upper() ** arb(exponent)
    if whole is None and not ball >= 0 and arb(exponent).contains_integer():
        return reach.union(-reach)  # An odd power of a negative number is defined too.
    return reach.union(arb(0)).nonnegative_part()


def _function(function: Any, argument: Number) -> Number:
    whole = _whole(argument)
    if whole is not None and (whole in (0, 1) or (function is sp.gamma and 0 < whole < 1000)):
        exact = function(whole)
        if exact.is_Rational:
            return fmpq(exact.p, exact.q)
    return getattr(arb(argument), _BALL_METHODS[function])()


def _sign(number: Number) -> Number:
    if not (number > 0 or number < 0 or number == 0):
        raise NoValue
    return fmpq(int(number > 0) - int(number < 0))


def _floor(number: Number) -> Number:
    whole = number.floor() if isinstance(number, fmpq) else number.floor().unique_fmpz()
    if whole is None:
        raise NoValue
    return fmpq(whole)


def _largest(first: Number, *others: Number) -> Number:
    for other in others:
        first = first if first >= other else other if other >= first else arb(first).max(arb(other))
    return first


def _binomial(top: Number, bottom: Number) -> Number:
    count = _whole(bottom)
    if count is not None and count <= LONGEST_SUM:
        product = fmpq(int(count >= 0))
        for step in range(count):
            product = product * (top - step) / (step + 1)
        return product
    return arb(top + 1).gamma() * arb(bottom + 1).rgamma() * arb(top - bottom + 1).rgamma()


def _polygamma(order: Number, argument: Number) -> Number:
    whole = _whole(order)
    if whole is None or not 0 <= whole < 50 or not argument > 0:
        raise NoValue
    if whole == 0:
        return arb(argument).digamma()
    return (-1) ** (whole + 1) * arb(whole + 1).gamma() * arb(whole + 1).zeta(arb(argument))


_CONSTANTS: dict[Expr, Callable[[], arb]] = {
    sp.pi: arb.pi,
    sp.E: arb.const_e,
    sp.EulerGamma: arb.const_euler,
}
_OTHER_FUNCTIONS: dict[Any, Callable[..., Number]] = {
    sp.Abs: abs,
    sp.sign: _sign,
    sp.Heaviside: lambda number, middle: middle if number == 0 else (_sign(number) + 1) / 2,
    sp.floor: _floor,
    sp.ceiling: lambda number: -_floor(-number),
    sp.Max: _largest,
    sp.Min: lambda *numbers: -_largest(*(-number for number in numbers)),
    sp.factorial: lambda number: _function(sp.gamma, number + 1),
    sp.binomial: _binomial,
    sp.polygamma: _polygamma,
}
