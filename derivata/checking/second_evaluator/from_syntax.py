"""A formula's syntax tree -> terms, with its definitions written out from their own trees.

A kind of node with no method here, and a reading that takes more than the tree, raise Unknown.
The caller then falls back on the SymPy tree.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, reduce
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from derivata.checking.second_evaluator.from_sympy import (
    SIDES,
    FromSympy,
    differentiated,
    equivalence,
    implication,
)
from derivata.checking.second_evaluator.functions import FUNCTIONS
from derivata.checking.second_evaluator.terms import (
    Bound,
    Term,
    Unknown,
    determinant,
    negated,
    number,
    reciprocal,
    variable,
)
from derivata.errors import InputError
from derivata.model.scope import Function, Quantity, Scope, Variable
from derivata.notation.names import parts_of, rate_parts
from derivata.notation.reader import syntax_tree
from derivata.notation.tree import Node
from derivata.notation.vocabulary import subscript_indices

Matrix = list[list[Term]]
Value = Term | Matrix
_FENCES = {"|": "Abs", r"\lvert": "Abs", r"\lfloor": "floor", r"\lceil": "ceiling"}
_CONSTANTS = {
    "e": Term("Exp1"),
    r"\pi": Term("Pi"),
    r"\infty": Term("infinity", data=1),
    "true": Term("and"),
    "false": Term("or"),
}


@dataclass(frozen=True)
class FromSyntax:
    """`bound` has the names that binders have taken, and `values` the symbols now replaced."""

    scope: Scope
    formulas: Mapping[str, Expr]
    bound: Mapping[str, Term] = field(default_factory=dict)
    values: Mapping[Symbol, Term] = field(default_factory=dict)
    # Each definition that was read from its tree, by its name and by what its symbols stood for.
    applied: dict[Any, tuple[Quantity, Value]] = field(default_factory=dict)

    def value(self, node: Node) -> Value:
        """Return a number, a matrix or a statement."""
        rule: Callable[[Node], Value] | None = getattr(self, f"_{node.kind}", None)
        if rule is None:
            raise Unknown
        return rule(node)

    def term(self, node: Node) -> Term:
        """Return a number or a statement."""
        return _scalar(self.value(node))

    def side(self, node: Node) -> Value:
        """Return a side of a relation, where a list in round brackets is a column."""
        bare = node.bare
        if bare.is_plain_group and bare.value == ("(", ")"):
            return [[self.term(entry)] for entry in bare.children]
        return self.value(node)

    def statement(self, node: Node) -> Term:
        """Return a statement, where a list means all of its members."""
        bare = node.bare
        if bare.is_plain_group:
            return Term("and", *map(self.statement, bare.children))
        return self.term(bare)

    def _binding(self, terms: Mapping[str, Term]) -> "FromSyntax":
        meanings = ((self.scope.names.get(name), term) for name, term in terms.items())
        symbols = {m.symbol: term for m, term in meanings if isinstance(m, Variable)}
        return replace(self, bound={**self.bound, **terms}, values={**self.values, **symbols})

    # Names

    def _meaning(self, name: str) -> Any:
        parts = parts_of(name) if self.bound else None
        if parts and subscript_indices(replace(parts, sup="")) & self.bound.keys():
            raise Unknown
        return self.scope.names.get(name)

    def _symbol(self, name: str) -> Term:
        if name in self.bound:
            return self.bound[name]
        meaning = self._meaning(name)
        if not isinstance(meaning, Variable):
            raise Unknown
        return self.values.get(meaning.symbol) or variable(meaning.symbol)

    def _name(self, node: Node) -> Value:
        word = node.value
        meaning = None if word.name in self.bound else self._meaning(word.name)
        if not isinstance(meaning, Quantity):
            return self._symbol(word.name)
        arguments = [
            self.bound.get(p.name) or self.values.get(p) or variable(p) for p in meaning.parameters
        ]
        return self._quantity(meaning, word.orders, arguments)

    def _call(self, node: Node) -> Value:
        (word, slots), arguments = node.value, [self.term(child) for child in node.children]
        meaning = self._meaning(word.name)
        orders = list(word.orders if any(word.orders) else [0] * len(arguments))
        if isinstance(meaning, Quantity):
            for name, order in slots:
                orders[[p.name for p in meaning.parameters].index(name)] += order
            return self._quantity(meaning, orders, arguments)
        if not isinstance(meaning, Function) or slots:
            raise Unknown
        return FromSympy(self.formulas).unspecified(meaning.name, orders, arguments)

    def _quantity(
        self, quantity: Quantity, orders: Sequence[int], arguments: Sequence[Term]
    ) -> Value:
        if not any(orders):
            return self._applied(quantity, arguments)
        return differentiated(lambda at: _scalar(self._applied(quantity, at)), orders, arguments)

    def _applied(self, quantity: Quantity, arguments: Sequence[Term]) -> Value:
        values = {**self.values, **dict(zip(quantity.parameters, arguments, strict=True))}
        key = (id(quantity), frozenset(values.items()))
        if key in self.applied:
            return self.applied[key][1]
        try:
            if not quantity.written:
                raise Unknown
            tree, scope = _parsed(quantity, quantity.written[0])
            value = replace(self, scope=scope, bound={}, values=values).side(tree)
        except (Unknown, InputError):
            return from_value(FromSympy(self.formulas, values), quantity.value, quantity.conditions)
        self.applied[key] = quantity, value
        return value

    # Arithmetic

    def _number(self, node: Node) -> Term:
        digits, scale = node.value
        whole, _, decimals = digits.partition(".")
        scale -= len(decimals)
        return number(int(whole + decimals) * 10 ** max(scale, 0), 10 ** max(-scale, 0))

    def _constant(self, node: Node) -> Term:
        if node.value not in _CONSTANTS:
            raise Unknown
        return _CONSTANTS[node.value]

    def _group(self, node: Node) -> Value:
        if node.is_table:
            return self._matrix(node)
        if len(node.children) != 1 or not (node.is_plain_group or node.value[0] in _FENCES):
            raise Unknown
        value = self.value(node.children[0])
        if node.is_plain_group:
            return value
        return (
            Term(_FENCES[node.value[0]], value) if isinstance(value, Term) else determinant(value)
        )

    def _matrix(self, node: Node) -> Matrix:
        return [[self.term(entry) for entry in row.children] for row in node.children]

    def _add(self, node: Node) -> Value:
        return _entrywise(lambda *terms: Term("add", *terms), *map(self.value, node.children))

    def _negate(self, node: Node) -> Value:
        return _entrywise(negated, self.value(node.children[0]))

    def _multiply(self, node: Node) -> Value:
        factors = [
            reciprocal(self.term(child)) if joint == "/" else self.value(child)
            for joint, child in zip(node.value, node.children, strict=True)
        ]
        return _multiplied(factors)

    def _fraction(self, node: Node) -> Value:
        return _multiplied([self.value(node.children[0]), reciprocal(self.term(node.children[1]))])

    def _power(self, node: Node) -> Term:
        base, exponent = map(self.term, node.children)
        return Term("exp", exponent) if base.kind == "Exp1" else Term("power", base, exponent)

    def _root(self, node: Node) -> Term:
        radicand, index = [*map(self.term, node.children), number(2)][:2]
        return Term("root", radicand, index)

    def _binomial(self, node: Node) -> Term:
        return Term("binomial", *map(self.term, node.children))

    def _function(self, node: Node) -> Term:
        name = "factorial" if node.value == "!" else node.value
        if name in ("det", "trace") and isinstance(rows := self.value(node.children[0]), list):
            diagonal = (row[place] for place, row in enumerate(rows))
            return determinant(rows) if name == "det" else Term("add", *diagonal)
        if name == "spectral_radius" and isinstance(rows := self.value(node.children[0]), list):
            return Term("spectral radius", *(entry for row in rows for entry in row))
        if name not in (*FUNCTIONS, "sqrt", "cbrt", "log2", "log10"):
            raise Unknown
        arguments = [self.term(child) for child in node.children]
        if name in ("sqrt", "cbrt"):
            return Term("root", *arguments, number(2 if name == "sqrt" else 3))
        if name in ("log2", "log10"):
            name, arguments = "log", [*arguments, number(int(name[3:]))]
        if name == "log" and len(arguments) == 2:
            above, below = (Term("log", argument) for argument in arguments)
            return Term("multiply", above, reciprocal(below))
        return Term(name, *arguments)

    def _cases(self, node: Node) -> Term:
        rows = (row.children for row in node.children)
        return Term(
            "cases", *(t for v, guard in rows for t in (self.term(v), self.statement(guard)))
        )

    # Calculus

    def _binder(self, node: Node) -> Term:
        body, *ends = node.children
        limits, declared = [self.term(end) for end in ends], self.scope.names.get(node.bound_name)
        if len(limits) != (1 if node.kind == "limit" else 2):
            raise Unknown
        is_sequence = node.kind == "limit" and limits[0].kind == "infinity"
        is_whole = isinstance(declared, Variable) and bool(declared.symbol.is_integer)
        bound = Bound(node.kind in ("sum", "product") or (is_sequence and is_whole))
        inside = self._binding({node.bound_name: variable(bound)}).term(body)
        sides = SIDES[node.value[1]] if node.kind == "limit" else None
        # A positive symbol tends to 0 from above.
        if sides == (1, -1) and isinstance(declared, Variable) and declared.symbol.is_nonnegative:
            sides = (1,) if limits[0].data == 0 else sides
        return Term(node.kind, inside, *limits, data=sides, variable=bound)

    _sum = _product = _integral = _limit = _binder

    def _derivative(self, node: Node) -> Term:
        (sign, variables), body = node.value, node.children[0]
        names = list(dict.fromkeys(name for name, _ in variables))
        if sign != "diff":
            has_rates = any(rate_parts(name) or r"\dot" in name for name in self.scope.names)
            if has_rates or (body.bare.kind == "call" and not all(map(body.mentions, names))):
                raise Unknown
        return differentiated(
            lambda places: self._binding(dict(zip(names, places, strict=True))).term(body),
            [sum(order for each, order in variables if each == name) for name in names],
            [self._symbol(name) for name in names],
        )

    def _at(self, node: Node) -> Value:
        points = dict(zip(node.value, map(self.term, node.children[1:]), strict=True))
        return self._binding(points).value(node.children[0])

    # Statements

    def _chain(self, node: Node) -> Term:
        sides = pairwise(map(self.side, node.children))
        return Term("and", *(compared(s, *pair) for s, pair in zip(node.value, sides, strict=True)))

    def _member(self, node: Node) -> Term:
        value, interval = self.term(node.children[0]), node.children[1]
        ends, (opening, closing) = [self.term(end) for end in interval.children], interval.value
        if opening == r"\{":
            return Term("or", *(compared("=", value, end) for end in ends))
        above = compared("<" if opening == "(" else "<=", ends[0], value)
        return Term("and", above, compared("<" if closing == ")" else "<=", value, ends[1]))

    def _joined(self, node: Node) -> Term:
        return Term(node.kind, *map(self.statement, node.children))

    _and = _or = _not = _joined

    def _implies(self, node: Node) -> Term:
        statements = pairwise(map(self.statement, node.children))
        return Term("and", *(implication(*pair) for pair in statements))

    def _iff(self, node: Node) -> Term:
        return equivalence([self.statement(child) for child in node.children])


@lru_cache(maxsize=512)
def _parsed(quantity: Quantity, text: str) -> tuple[Node, Scope]:
    assert quantity.written
    return syntax_tree(text, quantity.written[1]), quantity.written[1]


def from_value(translate: FromSympy, value: sp.Basic, conditions: Sequence[sp.Basic]) -> Value:
    """Return a SymPy number, matrix or statement, which has a value under these conditions."""
    if isinstance(value, sp.MatrixBase):
        return [[translate.provided(translate(e), conditions) for e in r] for r in value.tolist()]
    return translate.provided(translate(value), conditions)


def compared(sign: str, left: Value, right: Value) -> Term:
    """Return a relation between two numbers, or between two matrices entry by entry."""
    sign = "==" if sign == "=" else sign
    if sign not in ("==", "!=", "<", "<=", ">", ">="):
        raise Unknown
    links = _entrywise(lambda *sides: Term("relation", *sides, data=sign), left, right)
    if isinstance(links, Term):
        return links
    return Term("or" if sign == "!=" else "and", *(link for row in links for link in row))


def _scalar(value: Value) -> Term:
    if not isinstance(value, Term):
        raise Unknown
    return value


def _entrywise(operation: Callable[..., Term], *values: Any) -> Value:
    if all(isinstance(value, Term) for value in values):
        return operation(*values)
    if any(isinstance(value, Term) for value in values):
        raise Unknown
    rows = zip(*values, strict=True)
    return [[operation(*entries) for entries in zip(*row, strict=True)] for row in rows]


def _multiplied(factors: Sequence[Value]) -> Value:
    def times(left: Matrix, right: Matrix) -> Matrix:
        return [
            [
                Term("add", *(Term("multiply", *pair) for pair in zip(row, column, strict=True)))
                for column in zip(*right, strict=True)
            ]
            for row in left
        ]

    scale = [factor for factor in factors if isinstance(factor, Term)]
    matrices = [factor for factor in factors if not isinstance(factor, Term)]
    if not matrices:
        return Term("multiply", *scale)
    return _entrywise(lambda entry: Term("multiply", entry, *scale), reduce(times, matrices))
