"""The tree of a formula -> its SymPy value, and what that needs to be defined."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from derivata.errors import InputError
from derivata.model.operators import BigO, Rounded
from derivata.model.scope import Scope
from derivata.notation import calculus, dots, matrices, operators, spectra
from derivata.notation.arithmetic import Arithmetic, relation
from derivata.notation.derived_functions import DERIVED, derived_value
from derivata.notation.environment import Environment
from derivata.notation.limits import Unreadable
from derivata.notation.matrices import is_matrix
from derivata.notation.names import plain_spelling
from derivata.notation.tree import BINDING, STATEMENTS, Node

_CONSTANTS = {"e": sp.E, r"\pi": sp.pi, "I": matrices.IDENTITY, "i": spectra.IMAGINARY}
_FENCES = {"|": "Abs", r"\lvert": "Abs", r"\lfloor": "floor", r"\lceil": "ceiling"}
_ARITIES = {"log": (1, 2), "binomial": (2,), "polygamma": (2,), "atan2": (2,), "round": (1, 2)}


class Evaluator:
    def __init__(self, text: str, scope: Scope) -> None:
        self.text = text
        self.arithmetic = Arithmetic()
        self.remarks: list[str] = []
        self.names = Environment(scope, self.arithmetic, self.remarks)

    def error(self, cause: str, node: Node) -> InputError:
        return InputError(cause, text=self.text, offset=node.start)

    def source(self, first: Node, last: Node | None = None) -> str:
        return " ".join(self.text[first.start : (last or first).end].split())

    # Values

    def value(self, node: Node) -> Basic:
        """A number or a matrix."""
        if node.kind in STATEMENTS:
            raise self.error("a value is needed here, and this is a statement or a list", node)
        try:
            if node.kind in (*BINDING, "derivative", "at"):
                return calculus.value(self, node)
            if node.kind in ("add", "multiply") and any(map(dots.is_dots, node.children)):
                return dots.value(self, node)
            rule: Callable[[Node], Basic] = getattr(self, f"_{node.kind}")
            result = rule(node)
        except Unreadable as refusal:
            raise self.error(str(refusal), node) from None
        if not isinstance(result, Expr):
            raise self.error(f"{self.source(node)} is a condition, and a value is needed", node)
        return result

    def number(self, node: Node) -> Expr:
        value = self.value(node)
        if is_matrix(value) and len(value) == 1:
            return value[0]
        if is_matrix(value):
            raise self.error(f"a number is needed here, and this is {matrices.shape(value)}", node)
        return value

    def extended(self, node: Node) -> Basic:
        """A value, or an infinity, which can be an end or a side but takes no arithmetic."""
        bare = node.bare
        inner = bare.children[0].bare if bare.kind == "negate" else bare
        if (inner.kind, inner.value) == ("constant", r"\infty"):
            return sp.oo if inner is bare else -sp.oo
        if bare.is_plain_group and bare.value == ("(", ")"):
            return sp.ImmutableMatrix([self.number(entry) for entry in bare.children])
        return self.value(node)

    def end(self, node: Node) -> Expr:
        value = self.extended(node)
        return self.number(node) if is_matrix(value) else value

    def _number(self, node: Node) -> Expr:
        digits, scale = node.value
        whole, _, decimals = digits.partition(".")
        return sp.Integer(int(whole + decimals)) * sp.Integer(10) ** (scale - len(decimals))

    def _constant(self, node: Node) -> Expr:
        if node.value == r"\infty":
            raise self.error("infinity can only be a limit, or one side of a relation", node)
        if node.value == r"\dots":
            raise self.error("these dots leave terms unsaid: write a sum or a product", node)
        if node.value not in _CONSTANTS:
            raise self.error("a value is needed here", node)
        return _CONSTANTS[node.value]

    def _name(self, node: Node) -> Basic:
        return self.names.value(node.value)

    def _call(self, node: Node) -> Basic:
        word, slots = node.value
        return self.names.call(word, [self.number(child) for child in node.children], slots)

    def _group(self, node: Node) -> Basic:
        opening = node.value[0]
        if node.is_table:
            return self._matrix(node)
        if len(node.children) > 1:
            raise self.error("a list stands here; only a function takes several arguments", node)
        value = self.value(node.children[0])
        if opening not in _FENCES:
            return value
        if is_matrix(value) and _FENCES[opening] == "Abs":
            return matrices.determinant(value)
        return self._built_in(_FENCES[opening], [value])

    def _add(self, node: Node) -> Basic:
        return matrices.add(self.arithmetic, [self.value(term) for term in node.children])

    def _negate(self, node: Node) -> Basic:
        return -self.value(node.children[0])

    def _multiply(self, node: Node) -> Basic:
        for joint, (before, after) in zip(node.value[1:], pairwise(node.children), strict=True):
            if not joint and before.kind == "name":
                self._check_looks_applied(before, after)
        factors = [
            self._reciprocal(child) if joint == "/" else self.value(child)
            for joint, child in zip(node.value, node.children, strict=True)
        ]
        return matrices.multiply(self.arithmetic, factors)

    def _check_looks_applied(self, name: Node, after: Node) -> None:
        """N(t) is a product, since N is no function, but few would write a product so."""
        bracket = after.children[0] if after.kind == "power" else after
        if bracket.kind != "group" or bracket.value[0] != "(":
            return
        text, shown = self.source(name, bracket), plain_spelling(name.value.name)
        inside = bracket.children[0]
        varies = inside.kind == "name" and inside.value.name in self.names.varying
        if len(bracket.children) > 1 or varies:
            raise self.error(
                f"{text} looks like a function's value, but {shown} is no function", name
            )
        is_next_step = "".join(self.source(inside).split()) in ("t+1", "t-1")
        if is_next_step or inside.kind == "number" or (inside.kind == "name" and bracket is after):
            self.remarks.append(f"{text} is read as a product, since {shown} is no function")

    def _reciprocal(self, node: Node) -> Expr:
        return self.arithmetic.power(self.number(node), sp.S.NegativeOne)

    def _fraction(self, node: Node) -> Basic:
        above, below = node.children
        return matrices.multiply(self.arithmetic, [self.value(above), self._reciprocal(below)])

    def _power(self, node: Node) -> Basic:
        if self._is_transposition(node):
            return matrices.transposed(self.extended(node.children[0]))
        base, exponent = self.value(node.children[0]), self.number(node.children[1])
        if is_matrix(base) and getattr(exponent, "name", "") == "T":
            return matrices.transposed(base)
        if is_matrix(base):
            return matrices.power(self.arithmetic, base, exponent)
        if base.is_Symbol and base.name == "e" and not exponent.is_number:
            self.remarks.append(f"in {self.source(node)}, e is the declared e, not Euler's number")
        return self.arithmetic.power(base, exponent)

    def _is_transposition(self, node: Node) -> bool:
        base, exponent = (child.bare for child in node.children)
        is_bold = base.kind == "name" and base.value.name.startswith(r"\mathbf")
        is_letter = exponent.kind == "name" and exponent.value.name == "T"
        return exponent.value == r"\top" or (is_bold and is_letter)

    def _root(self, node: Node) -> Expr:
        radicand, *index = (self.number(child) for child in node.children)
        return self.arithmetic.root(radicand, index[0] if index else sp.Integer(2))

    def _binomial(self, node: Node) -> Expr:
        return self._built_in("binomial", [self.number(child) for child in node.children])

    def _function(self, node: Node) -> Basic:
        if node.value in operators.RULES:
            return operators.value(self, node)
        name = "factorial" if node.value == "!" else node.value
        count = len(node.children)
        if count < 2 if name in ("Min", "Max") else count not in _ARITIES.get(name, (1,)):
            given = "one argument" if count == 1 else f"{count} arguments"
            raise self.error(f"{name.lower()} does not take {given}", node)
        if name in ("det", "trace"):
            matrix = self.value(node.children[0])
            return matrices.determinant(matrix) if name == "det" else matrices.trace(matrix)
        return self._built_in(name, [self.number(child) for child in node.children])

    def _built_in(self, name: str, arguments: list[Expr]) -> Expr:
        arithmetic = self.arithmetic
        if any(map(is_matrix, arguments)):
            raise Unreadable("a number is needed here, and this is a matrix")
        if name in ("sqrt", "cbrt"):
            return arithmetic.root(arguments[0], sp.Integer(2 if name == "sqrt" else 3))
        if name in ("log2", "log10"):
            name, arguments = "log", [arguments[0], sp.Integer(name[3:])]
        if name == "log" and len(arguments) == 2:
            above, below = (arithmetic.call(sp.log, [argument]) for argument in arguments)
            return above * arithmetic.power(below, sp.S.NegativeOne)
        if name in DERIVED:
            return derived_value(name, arguments, arithmetic, self.remarks)
        if name not in vars(sp.functions):
            raise Unreadable(f"{name} needs its arguments in brackets")
        return arithmetic.call(getattr(sp.functions, name), arguments)

    def _matrix(self, node: Node) -> Basic:
        for row in node.children:
            if len(row.children) != len(node.children[0].children):
                raise self.error("this row is not as long as the first", row)
        return sp.ImmutableMatrix([list(map(self.number, row.children)) for row in node.children])

    def _cases(self, node: Node) -> Expr:
        branches: list[Any] = []
        for row in node.children:
            if row.kind != "group" or len(row.children) != 2:
                raise self.error("each case must have the form (value, condition)", row)
            value, guard = row.children
            branches.append((partial(self.number, value), partial(self.statement, guard)))
        return self.arithmetic.cases(branches)

    # Statements

    def statement(self, node: Node) -> Boolean:
        node = node.bare
        if node.kind == "chain":
            return self._chain(node)
        if node.kind == "member":
            return self._member(node)
        if node.kind not in STATEMENTS:
            return self._named_condition(node)
        parts = [self.statement(child) for child in node.children]
        if node.kind in ("implies", "iff"):
            join = sp.Implies if node.kind == "implies" else sp.Equivalent
            return _all([join(*pair, evaluate=False) for pair in pairwise(parts)])
        return {"and": sp.And, "or": sp.Or, "not": sp.Not}[node.kind](*parts, evaluate=False)

    def _named_condition(self, node: Node) -> Boolean:
        if node.kind == "constant" and node.value in ("true", "false"):
            return sp.true if node.value == "true" else sp.false
        if node.is_plain_group:
            return _all([self.statement(child) for child in node.children])
        if node.kind in ("name", "call", "function"):
            try:
                value = getattr(self, f"_{node.kind}")(node)
            except Unreadable as refusal:
                raise self.error(str(refusal), node) from None
            if not isinstance(value, Expr):
                return value
        raise self.error("a relation is needed here, with one of = != < <= > >=", node)

    def _chain(self, node: Node) -> Boolean:
        is_spectral = "eigenv" in self.text or self._names_a_spectrum(node)
        sides = [self._listed(n) if is_spectral else self.extended(n) for n in node.children]
        links = []
        for sign, pair, written in zip(
            node.value, pairwise(sides), pairwise(node.children), strict=True
        ):
            (left, right), at = matrices.fitted(pair), written[1]
            sign = "==" if sign == "=" else sign
            if sign == r"\approx":
                sign, (left, right) = "==", self._approximate(left, right, written)
            if spectra.is_spectral(left) or spectra.is_spectral(right):
                links.append(self._spectral(sign, left, right, at))
                continue
            if matrices.shape(left) != matrices.shape(right):
                raise self.error(
                    f"{matrices.shape(left)} is compared with {matrices.shape(right)}", at
                )
            if not is_matrix(left):
                links.append(relation(sign, left, right))
            elif sign in ("==", "!="):
                entries = [relation(sign, *pair) for pair in zip(left, right, strict=True)]
                links += entries if sign == "==" else [sp.Or(*entries, evaluate=False)]
            else:
                raise self.error("matrices can only be equal or unequal", at)
        return _all(links)

    def _names_a_spectrum(self, node: Node) -> bool:
        meanings = (
            self.names.scope.names.get(n.value.name) for n in node.children if n.kind == "name"
        )
        return any(spectra.is_spectral(getattr(meaning, "value", None)) for meaning in meanings)

    def _listed(self, node: Node) -> Basic:
        """Eigenvalues are listed in brackets of any shape."""
        bare = node.bare
        is_set = bare.kind == "and" and node.is_braced  # In braces, a comma is lexed as "and".
        if is_set or (bare.is_plain_group and not bare.is_table):
            return sp.ImmutableMatrix([self.number(entry) for entry in bare.children])
        return self.extended(node)

    def _spectral(self, sign: str, left: Basic, right: Basic, at: Node) -> Boolean:
        if sign != "==":
            raise self.error("eigenvalues and eigenvectors can only be equal to a list", at)
        try:
            return spectra.equality(left, right)
        except Unreadable as refusal:
            raise self.error(str(refusal), at) from None

    def _approximate(
        self, left: Basic, right: Basic, nodes: tuple[Node, Node]
    ) -> tuple[Basic, Basic]:
        """The sides of the equation that says how near the two are."""
        if left.has(BigO) or right.has(BigO):
            return left, right
        for exact, printed, node in ((left, right, nodes[1]), (right, left, nodes[0])):
            if (unit := _last_digit(node)) is not None:
                return exact, Rounded(printed, unit)
        raise self.error(
            "only exact relations can be checked, and this is an approximate one: "
            "compare with a decimal, or write = and add the order of the error, as in + O(s^2)",
            nodes[1],
        )

    def _member(self, node: Node) -> Boolean:
        value, interval = self.number(node.children[0]), node.children[1]
        if interval.kind != "group":
            return spectra.membership(value, self.value(interval))
        ends = [self.end(child) for child in interval.children]
        opening, closing = interval.value
        if opening == r"\{":
            return sp.Or(*(relation("==", value, end) for end in ends), evaluate=False)
        if opening not in "([":
            raise self.error("an interval stands in round or square brackets", interval)
        bounds = [
            relation("<" if opening == "(" else "<=", ends[0], value),
            relation("<" if closing == ")" else "<=", value, ends[1]),
        ]
        trivial = (ends[0] == -sp.oo, ends[1] == sp.oo)
        return _all([bound for bound, drop in zip(bounds, trivial, strict=True) if not drop])


def _last_digit(node: Node) -> Expr | None:
    """The unit of the last digit of a decimal such as -1.67 or 2.5 x 10^{-3}."""
    node = node.bare.children[0].bare if node.bare.kind == "negate" else node.bare
    if node.kind == "number":
        digits, scale = node.value
        return sp.Integer(10) ** (scale - len(digits.partition(".")[2]))
    mantissa, power = node.children if node.value == ("", "*") else (None, node)
    if power.kind != "power" or power.children[0].value != ("10", 0):
        return None
    exponent = power.children[1].bare
    size = exponent.children[0].bare if exponent.kind == "negate" else exponent
    unit = _last_digit(mantissa) if mantissa else sp.S.One
    if unit is None or size.kind != "number" or not size.value[0].isdigit():
        return None
    return unit * sp.Integer(10) ** (int(size.value[0]) * (1 if size is exponent else -1))


def _all(parts: list[Boolean]) -> Boolean:
    return parts[0] if len(parts) == 1 else sp.And(*parts, evaluate=False)
