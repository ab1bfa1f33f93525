"""Solving a model's equations in closed form, without ever choosing between roots in silence.

An equation is a `sympy.Eq`, or an expression that is to be zero.
"""

from collections.abc import Sequence

import sympy as sp
from sympy import Basic, Expr, Symbol

from derivata.errors import InputError
from derivata.intake import caller, exact
from derivata.model.patches import patched
from derivata.theory.arguments import listed, symbol, symbols
from derivata.theory.elimination import solutions
from derivata.theory.factoring import factored
from derivata.theory.roots import candidates
from derivata.theory.setting import Setting, in_time

__all__ = ["factored", "implicit_derivative", "roots", "unique_root", "unique_solution"]


@patched
def roots(equation: Basic, unknown: Symbol) -> list[Expr]:
    """Return every value that the unknown can have, for parameters in general position.

    Roots that plainly break the unknown's declared sign are left out. A square root is removed by
    squaring, so a root may hold for only some parameters: state that it does as a claim.
    A real root with no closed form is implicit, and has a value where it exists.
    """
    residual, unknown = _residual(equation), symbol(unknown, "the unknown")
    return in_time(lambda: candidates(residual, unknown, Setting()))


@patched
def unique_root(equation: Basic, unknown: Symbol) -> Expr:
    """The one value that `roots` finds. None, or several, is an error that lists them."""
    return only(roots(equation, unknown), f"root in {unknown}")


@patched
def unique_solution(equations: Sequence[Basic], unknowns: Sequence[Symbol]) -> dict[Symbol, Expr]:
    """The one solution of a system that the unknowns' declared signs allow."""
    unknowns = symbols(unknowns, "the unknowns")
    found = solutions([_residual(each) for each in listed(equations, "the equations")], unknowns)
    names = ", ".join(map(str, unknowns))
    if any(value.has(*unknowns) for solution in found for value in solution.values()):
        raise InputError(f"the equations do not determine all of {names}", caller())
    values = [tuple(solution.values()) for solution in found]
    return dict(zip(unknowns, only(values, f"solution in {names}"), strict=True))


@patched
def implicit_derivative(equation: Basic, dependent: Symbol, independent: Symbol) -> Expr:
    """The derivative of `dependent` along the curve on which the equation holds."""
    residual = _residual(equation)
    symbols([dependent, independent], "the two variables")
    slope = factored(residual.diff(dependent))
    if slope == 0:
        raise InputError(f"the equation does not depend on {dependent}", caller())
    return factored(-residual.diff(independent) / slope)


def only(values: Sequence[Expr], what: str) -> Expr:
    if len(values) == 1:
        return values[0]
    if not values:
        raise InputError(f"there is no {what}", caller())
    shown = "; ".join(map(str, values))
    raise InputError(
        f"there is more than one {what}: {shown}. Declare the unknown's sign, or "
        "choose from roots()",
        caller(),
    )


def _residual(equation: Basic) -> Expr:
    value = exact(equation)
    if isinstance(value, sp.Eq):
        return value.lhs - value.rhs
    if not isinstance(value, Expr) or value.is_Matrix:
        raise InputError(f"{equation} is neither an equation nor an expression", caller())
    return value
