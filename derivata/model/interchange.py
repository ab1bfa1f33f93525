"""What a derivative under an integral or an infinite sum leaves for the checker to show."""

from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from derivata.model.definedness import BINDERS


class Interchange(sp.Function):  # type: ignore[misc]
    """`Interchange(Limit(F(u), u, a), slope)` is 0 if F has this derivative at a.

    The Limit only binds u. The checker proves that this is 0, and never assumes it.
    """

    nargs = 2

    def doit(self, **_: Any) -> "Interchange":
        """Return it as it is, since SymPy can tell nothing of it."""
        return self


def outermost_binders(value: Basic) -> list[Expr]:
    """Return the sums, products, integrals and limits that stand inside no other."""
    if isinstance(value, BINDERS):
        return [value]
    parts = value.args if value.has(*BINDERS) else ()
    return list(dict.fromkeys(binder for part in parts for binder in outermost_binders(part)))


def interchange(binder: Expr, variable: Symbol, slope: Expr) -> Interchange:
    """Return the term that is 0 if a binder has this derivative."""
    taken = {symbol.name for symbol in binder.atoms(Symbol)}
    name = next(name for count in range(1, 99) if (name := "u" + "'" * count) not in taken)
    near = Symbol(name, real=True)
    return Interchange(sp.Limit(binder.xreplace({variable: near}), near, variable, "+-"), slope)
