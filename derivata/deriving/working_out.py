"""Closed forms for the sums, integrals, limits, moments and optima in what is to be derived."""

from contextlib import suppress

import sympy as sp
from sympy import Basic

from derivata.checking.clock import abandoned_after
from derivata.checking.inline import closed_form
from derivata.checking.logic import Unsupported
from derivata.intake import is_condition
from derivata.model.definedness import BINDERS
from derivata.model.operators import has_operators
from derivata.model.scope import Scope

SECONDS = 10


def worked_out(value: Basic, scope: Scope) -> Basic:
    """Return a value, a matrix or a condition with each side in closed form, where one is found."""
    if not (value.has(*BINDERS) or has_operators(value)):
        return value
    if isinstance(value, sp.MatrixBase):
        return value.applyfunc(lambda entry: worked_out(entry, scope))
    if is_condition(value):
        parts = [worked_out(part, scope) for part in value.args]
        return value if any(p.is_Matrix for p in parts) else value.func(*parts, evaluate=False)
    closed = None
    with suppress(Unsupported), abandoned_after(SECONDS):
        closed = closed_form(value, scope)
    return value if closed is None else closed
