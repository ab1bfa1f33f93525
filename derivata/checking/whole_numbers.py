"""Ends of sums, and exponents, that are whole numbers though their form does not show it."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata import notation
from derivata.checking.logic import Unsupported, in_order
from derivata.model.definedness import is_fraction_of_integers, where_whole


@dataclass(frozen=True)
class Ends:
    """Integer symbols for the ends of a statement's sums and products, which must be whole."""

    renamed: dict[Symbol, Symbol]  # A real symbol that is an end, but for an integer.
    named: dict[Expr, Symbol]  # Any other end, such as 2x or n/2.

    def put_in(self, value: Expr) -> Expr:
        """Return the value with these symbols in it."""

        def with_named_ends(series: Expr) -> Expr:
            limits = [[self.named.get(part, part) for part in limit] for limit in series.limits]
            return series.func(series.function, *limits)

        value = value.xreplace(self.renamed)
        if not self.named:
            return value
        return value.replace(lambda node: isinstance(node, sp.Sum | sp.Product), with_named_ends)

    @property
    def conditions(self) -> tuple[Expr, ...]:
        """Return what is taken to be whole, and need not be."""
        named = (end for end in self.named if where_whole(end) is not sp.true)
        return (*in_order(self.renamed.values()), *named)


def ends_of_sums(statement: Boolean) -> Ends:
    """Return integer symbols for the ends, which exclude no point at which the ends are whole."""
    series = statement.atoms(sp.Sum, sp.Product)
    ends = in_order({end for each in series for limit in each.limits for end in limit[1:]})
    renamed: dict[Symbol, Symbol] = {}
    while True:
        loose = [e for e in (end.xreplace(renamed) for end in ends) if not e.is_infinite]
        loose = [end for end in loose if not end.is_integer]
        found = {
            symbol: Symbol(symbol.name, integer=True, **_sign_facts(symbol))
            for end in loose
            for symbol in end.free_symbols & statement.free_symbols
            if (end - symbol).is_integer or (end + symbol).is_integer
        }
        if not found:
            break
        renamed |= found
    free = {renamed.get(symbol, symbol) for symbol in statement.free_symbols}
    if not all(end.free_symbols and end.free_symbols <= free for end in loose):
        raise Unsupported("the ends of a sum may not be whole numbers")
    named = {e: Symbol(f"({notation.latex(e)})", integer=True, **_sign_facts(e)) for e in loose}
    return Ends(renamed, named)


def _sign_facts(value: Expr) -> dict[str, bool]:
    return {fact: True for fact in ("positive", "nonnegative") if getattr(value, f"is_{fact}")}


def with_whole_exponents(value: Basic, is_plain: Callable[[sp.Pow], bool]) -> Basic:
    """Return the value with each x^(n/2) split by whether its exponent is whole.

    The provers take such a power to have a positive base. Those that `is_plain` have one anyway.
    """

    def is_doubtful(node: Basic) -> bool:
        return bool(node.is_Pow and is_fraction_of_integers(node.exp) and not is_plain(node))

    def split(power: sp.Pow) -> Expr:
        # With its whole part outside the floor, n(n + 1)/2 and n(n - 1)/2 share the rest.
        terms = [term.as_coeff_Mul() for term in sp.Add.make_args(sp.expand(power.exp))]
        outside = sp.Add(*(sp.floor(c) * rest for c, rest in terms if rest.is_integer))
        count = outside + sp.floor(sp.expand(power.exp - outside))
        return sp.Piecewise((power.base**count, where_whole(power.exp)), (power, True))

    if not any(map(is_doubtful, value.atoms(sp.Pow))):
        return value
    if not isinstance(value, Expr):
        return value.func(*(with_whole_exponents(p, is_plain) for p in value.args), evaluate=False)
    return value.replace(is_doubtful, split)
