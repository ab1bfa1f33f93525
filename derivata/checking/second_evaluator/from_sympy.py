"""A SymPy tree -> terms, node for node. What has no translation becomes UNKNOWN."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from derivata.checking.search.instances import ARGUMENTS
from derivata.checking.second_evaluator.functions import FUNCTIONS
from derivata.checking.second_evaluator.terms import UNKNOWN, Bound, Term, number, variable
from derivata.model.functions import Unspecified
from derivata.model.implicit import Root

SIDES = {"+": (1,), "-": (-1,), "+-": (1, -1), "": (1, -1)}
_KINDS = {sp.Add: "add", sp.Mul: "multiply", sp.Pow: "power", sp.And: "and", sp.Or: "or"}


class FromSympy:
    """`formulas` stand for the unspecified functions, and `values` for some of the symbols."""

    def __init__(
        self, formulas: Mapping[str, Expr], values: Mapping[Symbol, Term] | None = None
    ) -> None:
        self.formulas, self.values = formulas, values or {}
        self._done: dict[Basic, Term] = {}

    def __call__(self, node: Basic) -> Term:
        if node not in self._done:
            self._done[node] = self._translated(node)
        return self._done[node]

    def given(self, values: Mapping[Symbol, Term]) -> "FromSympy":
        """Return a translator in which these symbols stand for these terms as well."""
        return FromSympy(self.formulas, {**self.values, **values})

    def provided(self, value: Term, conditions: Sequence[Basic]) -> Term:
        """Return the value where the conditions hold, and no value elsewhere."""
        for condition in reversed(conditions):
            value = Term("cases", value, self(condition))
        return value

    def unspecified(self, name: str, orders: Sequence[int], arguments: Sequence[Term]) -> Term:
        """Return the value of an unspecified function, or of one of its derivatives."""
        if name not in self.formulas:
            return UNKNOWN

        def applied(places: Sequence[Term]) -> Term:
            values = dict(zip(ARGUMENTS, places, strict=False))
            return FromSympy({}, values)(self.formulas[name])

        return Term("stand-in", differentiated(applied, orders, arguments), *arguments)

    def _translated(self, node: Basic) -> Term:
        if node.is_Symbol:
            return self.values.get(node) or variable(node)
        if node.is_Rational:
            return number(node.p, node.q)
        for kind in type(node).__mro__:
            if kind in TRANSLATIONS:
                return TRANSLATIONS[kind](self, node)
        name = _KINDS.get(node.func, type(node).__name__)
        is_known = node.func in _KINDS or (
            name in FUNCTIONS and type(node).__module__[:6] == "sympy."
        )
        return Term(name, *map(self, node.args)) if is_known else UNKNOWN


def differentiated(
    applied: Callable[[Sequence[Term]], Term], orders: Sequence[int], arguments: Sequence[Term]
) -> Term:
    """Return the derivative of a function, of these orders in its arguments, at the arguments."""
    moving = {slot: Bound() for slot, order in enumerate(orders) if order}
    term = applied([variable(moving[n]) if n in moving else a for n, a in enumerate(arguments)])
    for slot, bound in moving.items():
        term = Term("derivative", term, arguments[slot], data=orders[slot], variable=bound)
    return term


def implication(premise: Term, conclusion: Term) -> Term:
    """Return the statement that one statement implies another."""
    return Term("or", Term("not", premise), conclusion)


def equivalence(statements: Sequence[Term]) -> Term:
    """Return the statement that all of these are true, or none."""
    return Term("and", *(implication(*pair) for pair in pairwise([*statements, statements[0]])))


def _over_a_range(translate: FromSympy, node: Any) -> Term:
    def within(translate: FromSympy, limits: Sequence[Any]) -> Term:
        if not limits:
            return translate(node.function)
        symbol, *ends = limits[-1]
        bound = Bound(is_integer=not isinstance(node, sp.Integral))
        body = within(translate.given({symbol: variable(bound)}), limits[:-1])
        kind = node.func.__name__.lower()
        return (
            Term(kind, body, *map(translate, ends), variable=bound) if len(ends) == 2 else UNKNOWN
        )

    return within(translate, node.limits)


def _limit(translate: FromSympy, node: sp.Limit) -> Term:
    body, symbol, target, side = node.args
    bound = Bound(is_integer=bool(symbol.is_integer))
    inside = translate.given({symbol: variable(bound)})(body)
    return Term("limit", inside, translate(target), data=SIDES[str(side)], variable=bound)


def _derivative(translate: FromSympy, node: sp.Derivative) -> Term:
    if not all(symbol.is_Symbol and order.is_Integer for symbol, order in node.variable_count):
        return UNKNOWN
    symbols = list(dict.fromkeys(node.variables))
    return differentiated(
        lambda places: translate.given(dict(zip(symbols, places, strict=True)))(node.expr),
        [node.variables.count(symbol) for symbol in symbols],
        [translate(symbol) for symbol in symbols],
    )


def _substitution(translate: FromSympy, node: sp.Subs) -> Term:
    values = dict(zip(node.variables, map(translate, node.point), strict=True))
    return translate.given(values)(node.expr)


def _polynomial_root(translate: FromSympy, node: Root) -> Term:
    if not (node.rank and node.coefficients):
        return UNKNOWN
    return Term("zero", *map(translate, (node.low, node.high, *node.coefficients)), data=node.rank)


# Kinds of node that are more than a function of their arguments. Those are in FUNCTIONS.
TRANSLATIONS: dict[type, Callable[[FromSympy, Any], Term]] = {
    type(sp.oo): lambda *_: Term("infinity", data=1),
    type(-sp.oo): lambda *_: Term("infinity", data=-1),
    type(sp.true): lambda *_: Term("and"),
    type(sp.false): lambda *_: Term("or"),
    sp.Rel: lambda t, node: Term("relation", *map(t, node.args), data=node.rel_op),
    sp.Not: lambda t, node: Term("not", t(node.args[0])),
    sp.Implies: lambda t, node: implication(*map(t, node.args)),
    sp.Equivalent: lambda t, node: equivalence([t(part) for part in node.args]),
    sp.ITE: lambda t, node: Term(
        "cases", t(node.args[1]), t(node.args[0]), t(node.args[2]), t(sp.true)
    ),
    sp.Piecewise: lambda t, node: Term("cases", *(t(part) for row in node.args for part in row)),
    sp.Sum: _over_a_range,
    sp.Product: _over_a_range,
    sp.Integral: _over_a_range,
    sp.Limit: _limit,
    sp.Derivative: _derivative,
    sp.Subs: _substitution,
    Root: _polynomial_root,
    Unspecified: lambda t, node: t.unspecified(node.base, node.orders, [t(a) for a in node.args]),
}
