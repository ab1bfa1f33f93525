"""Built-in functions that are read as formulas in the others, so that no later stage knows them.

The inverse functions take the values that SymPy gives them.
"""

from collections.abc import Callable

import sympy as sp
from sympy import Expr

from derivata.notation.arithmetic import Arithmetic, relation, settled
from derivata.notation.limits import Unreadable

_OF_THE_RECIPROCAL = {
    "acot": sp.atan,
    "asec": sp.acos,
    "acsc": sp.asin,
    "acoth": sp.atanh,
    "asech": sp.acosh,
    "acsch": sp.asinh,
}
_Row = tuple[Callable[[], Expr], str, Expr]
DERIVED = frozenset({*_OF_THE_RECIPROCAL, "atan2", "round"})


def derived_value(
    name: str, arguments: list[Expr], arithmetic: Arithmetic, remarks: list[str]
) -> Expr:
    """Return the value of a call, and remark on the convention where another would differ."""
    first = arguments[0]
    if name == "atan2":
        return _angle(first, arguments[1], arithmetic)
    if name == "round":
        remarks.append("round takes a half upwards: 2.5 to 3, and -2.5 to -2")
        return _rounded(arithmetic, *arguments)
    inverse = _OF_THE_RECIPROCAL[name]
    if not name.endswith("h") and not first.is_nonnegative:
        remarks.append(f"{name}(x) is read as {inverse.__name__}(1/x), for negative x too")
    if name == "acot":
        return _cases([(lambda: inverse(1 / first), "!=", first)], sp.pi / 2)
    return arithmetic.call(inverse, [arithmetic.power(first, sp.S.NegativeOne)])


def _angle(y: Expr, x: Expr, arithmetic: Arithmetic) -> Expr:
    """The angle of the point (x, y), in (-pi, pi]. The origin has none."""
    off_axes = (settled(relation("!=", coordinate, sp.S.Zero)) for coordinate in (x, y))
    arithmetic.need(sp.Or(*off_axes))
    rows: list[_Row] = [
        (lambda: sp.atan(y / x), ">", x),
        (lambda: sp.pi / 2 - sp.atan(x / y), ">", y),
        (lambda: -sp.pi / 2 - sp.atan(x / y), "<", y),
    ]
    return _cases(rows, sp.pi)


def _rounded(arithmetic: Arithmetic, value: Expr, places: Expr = sp.S.Zero) -> Expr:
    if not places.is_integer:
        raise Unreadable("round takes a whole number of decimal places")
    scale = arithmetic.power(sp.Integer(10), places)
    return arithmetic.call(sp.floor, [value * scale + sp.S.Half]) / scale


def _cases(rows: list[_Row], otherwise: Expr) -> Expr:
    """The first value whose expression stands in the given relation to zero."""
    guards = [settled(relation(sign, expression, sp.S.Zero)) for _, sign, expression in rows]
    kept = [(row[0](), g) for row, g in zip(rows, guards, strict=True) if g is not sp.false]
    return sp.Piecewise(*kept, (otherwise, True))
