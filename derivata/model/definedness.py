"""Where an expression has a real value."""

from itertools import product
from math import prod

import sympy as sp
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from derivata.model.implicit import Implicit, Root
from derivata.model.operators import BigO, Optimum

BINDERS = (sp.Sum, sp.Product, sp.Integral, sp.Limit)


def power_conditions(base: Expr, exponent: Expr, by_form: bool = False) -> tuple[Boolean, ...]:
    """Return what base**exponent needs. As usual in sums, 0**0 is 1 for a whole exponent.

    An exponent such as n/2 counts as whole where it is, or with `by_form` nowhere.
    """
    if base.is_positive or (exponent.is_integer and exponent.is_nonnegative):
        return ()
    is_fraction = not by_form and is_fraction_of_integers(exponent)
    if exponent.is_integer or is_fraction:
        nonzero = sp.Ne(base, 0, evaluate=False)
        need = nonzero if exponent.is_negative else _either(nonzero, exponent >= 0)
        if is_fraction and (whole := where_whole(exponent)) is not sp.true:
            return (_either(*power_conditions(base, exponent, True), sp.And(whole, need)),)
        return (need,)
    if exponent.is_positive:
        return (sp.Ge(base, 0, evaluate=False),)
    positive = sp.Gt(base, 0, evaluate=False)
    if exponent.is_nonpositive:
        return (positive,)
    return (_either(positive, sp.And(sp.Eq(base, 0), exponent > 0)),)


def is_fraction_of_integers(exponent: Expr) -> bool:
    """Return whether it varies with integers alone, as n/2 does, and may or may not be whole."""
    if exponent.is_number or exponent.is_integer is not None or exponent.has(*BINDERS):
        return False
    steps = {step: sp.Dummy(integer=True) for step in exponent.atoms(sp.floor, sp.ceiling)}
    symbols = exponent.xreplace(steps).free_symbols
    is_plain = not exponent.has(AppliedUndef)
    return bool(symbols and is_plain and all(symbol.is_integer for symbol in symbols))


def where_whole(value: Expr) -> Boolean:
    """Return the condition that a value is whole. For n(n + 1)/2 that is simply true."""
    symbols = list(value.free_symbols)
    if symbols and all(each.is_integer for each in symbols) and value.is_polynomial(*symbols):
        # A polynomial that is whole on a grid as wide as its degrees is whole at all integers.
        grid = [range(degree + 1) for degree in sp.degree_list(value, *symbols)]
        points = (dict(zip(symbols, map(sp.Integer, at), strict=True)) for at in product(*grid))
        if prod(map(len, grid)) < 1000 and all(value.xreplace(at).is_Integer for at in points):
            return sp.true
    return sp.Eq(value, sp.floor(value), evaluate=False)


def call_conditions(function: object, *arguments: Expr) -> tuple[Boolean, ...]:
    """What a built-in function needs of its arguments."""
    first = arguments[0]
    if function in (sp.log, sp.loggamma):
        return (sp.Gt(first, 0, evaluate=False),)
    if function in (sp.tan, sp.sec):
        return (sp.Ne(sp.cos(first), 0, evaluate=False),)
    if function in (sp.cot, sp.csc):
        return (sp.Ne(sp.sin(first), 0, evaluate=False),)
    if function in (sp.coth, sp.csch):
        return (sp.Ne(first, 0, evaluate=False),)
    if function in (sp.asin, sp.acos):
        return (sp.Ge(first, -1, evaluate=False), sp.Le(first, 1, evaluate=False))
    if function is sp.atanh:
        return (sp.Gt(first, -1, evaluate=False), sp.Lt(first, 1, evaluate=False))
    if function is sp.acosh:
        return (sp.Ge(first, 1, evaluate=False),)
    if function in (sp.gamma, sp.factorial):
        lowest = 0 if function is sp.gamma else -1
        above = sp.Gt(first, lowest, evaluate=False)
        if first.is_integer or (first - lowest).is_positive:
            return (above,)
        return (sp.Or(above, sp.Ne(first, sp.floor(first), evaluate=False)),)
    if function is sp.polygamma:
        return (sp.Gt(arguments[1], 0, evaluate=False),)
    if function is sp.LambertW:
        return (sp.Ge(first, -sp.exp(-1), evaluate=False),)
    return ()


def conditions_of(expression: Basic, by_form: bool = False) -> tuple[Boolean, ...]:
    """All that an expression or statement needs, inner parts first.

    What concerns the variable of a sum, integral or limit is left to the method that evaluates it.
    `by_form` is as for `power_conditions`, and is what the provers rely on.
    """
    found: dict[Boolean, None] = {}
    _collect(expression, found, set(), by_form)
    return tuple(found)


def _collect(node: Basic, found: dict[Boolean, None], seen: set[Basic], by_form: bool) -> None:
    if node.is_Atom or node in seen or isinstance(node, Optimum | BigO):
        return
    seen.add(node)
    if isinstance(node, BINDERS):
        bound = {node.args[1]} if isinstance(node, sp.Limit) else set(node.variables)
        inner = (need for part in node.args for need in conditions_of(part, by_form))
        found.update(dict.fromkeys(need for need in inner if not need.free_symbols & bound))
        return
    if isinstance(node, Implicit):
        inner = (need for part in node.args for need in conditions_of(part, by_form))
        found.update(dict.fromkeys(n for n in inner if node.variable not in n.free_symbols))
        found.update(dict.fromkeys(node.existence() if isinstance(node, Root) else ()))
        return
    if isinstance(node, sp.Piecewise):
        found.update(dict.fromkeys(_piecewise_conditions(node, by_form)))
        return
    for argument in node.args:
        _collect(argument, found, seen, by_form)
    if node.is_Pow:
        found.update(dict.fromkeys(power_conditions(node.base, node.exp, by_form)))
    elif isinstance(node, sp.Function) and isinstance(node, Expr) and node.args:
        found.update(dict.fromkeys(call_conditions(node.func, *node.args)))


def _piecewise_conditions(cases: sp.Piecewise, by_form: bool) -> list[Boolean]:
    """A branch needs its conditions only where it is taken, and one branch must be."""
    conditions = []
    earlier: list[Boolean] = []
    for value, guard in cases.args:
        conditions += [_either(*earlier, need) for need in conditions_of(guard, by_form)]
        conditions += [
            _either(*earlier, sp.Not(guard), need) for need in conditions_of(value, by_form)
        ]
        earlier.append(guard)
    return [need for need in [*conditions, _either(*earlier)] if need is not sp.true]


def _either(*options: Boolean) -> Boolean:
    return sp.Or(*options)
