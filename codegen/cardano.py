"""Cardano's formula, whose real roots pass through negative and complex numbers on their way."""

from functools import reduce
from typing import NamedTuple

import sympy as sp
from sympy import Basic, Expr

_NEGLIGIBLE = sp.Rational(1, 10**9)


class _Complex(NamedTuple):
    """`size` is what the modulus would be if no terms cancelled."""

    real: Expr
    imaginary: Expr
    size: Expr


def with_plain_cube_roots(formula: Expr) -> Expr:
    """Return the formula with Cardano's cube roots as powers, however they were written."""

    def plain(product: Expr) -> Expr:
        factors = []
        for factor in product.args:
            inner = factor.base if factor.is_Pow and factor.exp * 3 == 1 else None
            if isinstance(inner, sp.Abs) and _has_square_root(radicand := inner.args[0]):
                factors += [
                    (factor * each, sp.cbrt(radicand))
                    for each in product.args
                    if each == _sign(radicand)
                ]
        for real_root, power in factors:
            product = product / real_root * power
        return product

    return formula.replace(lambda part: part.is_Mul, plain) if formula.has(sp.sign) else formula


def in_real_numbers(formula: Basic) -> Basic:
    """Return the formula with each of Cardano's forms in real arithmetic, where its value is real.

    Where its square roots are real, a cube root is the real one, unless the form is written with
    the imaginary unit. Elsewhere each root is the principal one.
    """
    cube_roots = list(sp.ordered(filter(_is_cube_root, formula.atoms(sp.Pow))))
    if not cube_roots:
        return formula
    if not _is_arithmetic(formula):
        return formula.func(*map(in_real_numbers, formula.args))
    value = _complex(formula)
    is_real = sp.Le(_abs(value.imaginary), _NEGLIGIBLE * value.size, evaluate=False)
    if formula.has(sp.I):
        return sp.Piecewise((value.real, is_real), evaluate=False)
    signed = {x: _sign(x.base) ** (x.exp.p % 2) * _abs(x.base) ** x.exp for x in cube_roots}
    roots = (x for each in cube_roots for x in each.base.atoms(sp.Pow) if _is_square_root(x))
    all_real = sp.And(*(x.base >= 0 for x in roots))
    if all_real is sp.true:
        return formula.xreplace(signed)
    return sp.Piecewise((formula.xreplace(signed), all_real), (value.real, is_real), evaluate=False)


def _complex(node: Expr) -> _Complex:
    if node is sp.I:
        return _Complex(sp.S.Zero, sp.S.One, sp.S.One)
    if not _is_arithmetic(node) or not (node.has(sp.I) or _has_square_root(node)):
        real = in_real_numbers(node)
        return _Complex(real, sp.S.Zero, _abs(real))
    if node.is_Add:
        return _Complex(*(sp.Add(*each) for each in zip(*map(_complex, node.args), strict=True)))
    if node.is_Mul:
        return reduce(_times, map(_complex, node.args))
    x, y, _ = _complex(node.base)
    if y == 0 and (node.exp.is_Integer or x.is_nonnegative):
        return _Complex(x**node.exp, sp.S.Zero, _abs(x) ** node.exp)
    if y == 0 and node.exp == sp.S.Half:
        return _Complex(sp.sqrt(sp.Max(x, 0)), sp.sqrt(sp.Max(-x, 0)), sp.sqrt(_abs(x)))
    modulus = sp.Pow(x**2 + y**2, node.exp / 2, evaluate=False)
    # -0 would put a negative number below the cut, and adding 0 makes it +0.
    angle = node.exp * sp.atan2(sp.Add(y, 0, evaluate=False), x, evaluate=False)
    return _Complex(modulus * sp.cos(angle), modulus * sp.sin(angle), modulus)


def _times(a: _Complex, b: _Complex) -> _Complex:
    real = a.real * b.real - a.imaginary * b.imaginary
    return _Complex(real, a.real * b.imaginary + a.imaginary * b.real, a.size * b.size)


def _abs(value: Expr) -> Expr:
    """SymPy's own evaluation would bring in re and im."""
    return value if value.is_nonnegative else sp.Abs(value, evaluate=False)


def _sign(value: Expr) -> Expr:
    return sp.S.One if value.is_nonnegative else sp.sign(value, evaluate=False)


def _is_arithmetic(node: Basic) -> bool:
    return bool(node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Rational))


def _is_square_root(power: Expr) -> bool:
    return bool(power.exp.is_Rational and power.exp.q == 2)


def _has_square_root(node: Expr) -> bool:
    return any(_is_square_root(each) and each.free_symbols for each in node.atoms(sp.Pow))


def _is_cube_root(power: Expr) -> bool:
    is_third = power.exp.is_Rational and power.exp.q == 3
    return bool(is_third and power.base.is_Add and _has_square_root(power.base))
