"""Zero tests and remainders for expressions that hold square roots and implicit roots."""

import sympy as sp
from flint import ctx
from sympy import Expr, Symbol

from derivata.model.enclosures import Enclosures, NoValue, Number
from derivata.model.implicit import Root
from derivata.theory.factoring import factored, factors_of, pseudo_remainder

_MOST_ROOTS = 12


def vanishes(expression: Expr) -> bool:
    """Return whether it is zero for all parameters, given the equations that its roots solve."""
    value = factored(expression)
    for _ in range(_MOST_ROOTS):
        kernels = [each for each in value.atoms(sp.Pow, sp.CRootOf, Root) if _is_algebraic(each)]
        if value == 0 or not kernels:
            return bool(value == 0)
        if not value.free_symbols and (number := enclosed(value, 2048)) is not None:
            return bool(abs(number) * 10**200 < 1 and not (number > 0 or number < 0))
        # No other holds the outermost, so it can be reduced by its own equation and then named.
        outermost = max(
            sp.ordered(kernels), key=lambda each: len(list(sp.preorder_traversal(each)))
        )
        name = sp.Dummy()
        named, equation = _named(value, outermost, name)
        numerator = sp.Mul(*(base for base, power in factors_of(named) if power > 0))
        value = factored(pseudo_remainder(numerator, equation, name))
    return False


def enclosed(constant: Expr, bits: int = 256) -> Number | None:
    """Return a rigorous enclosure of a constant, or None if it has none."""
    try:
        with ctx.workprec(bits):
            return Enclosures({})(constant)
    except NoValue:
        return None


def _is_algebraic(node: Expr) -> bool:
    if isinstance(node, Root):
        return bool(node.coefficients)
    return not node.is_Pow or bool(node.exp.is_Rational and not node.exp.is_Integer)


def _named(value: Expr, kernel: Expr, name: Symbol) -> tuple[Expr, Expr]:
    """The value with a name for the kernel, and the polynomial that this name is a root of."""
    if isinstance(kernel, Root):
        return value.xreplace({kernel: name}), kernel.at(name)
    if isinstance(kernel, sp.CRootOf):
        return value.xreplace({kernel: name}), kernel.poly.as_expr(name)
    powers = [p for p in value.atoms(sp.Pow) if p.base == kernel.base and _is_algebraic(p)]
    degree = sp.ilcm(1, *(power.exp.q for power in powers))
    named = value.xreplace({power: name ** (power.exp * degree) for power in powers})
    return named, name**degree - kernel.base
