"""Numbers sort the edits of a formula, before SymPy or a prover sees any.

To read a long formula takes tens of milliseconds, and it has a thousand edits. Here only the term
that an edit touches is parsed again, nothing is simplified, and the values of all the other parts
are remembered. The sieve only discards: what passes is still read in full, and proved.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq
from sympy import Expr, Symbol

from derivata.checking.evaluation import Evaluator, Point, fraction
from derivata.checking.logic import (
    SIGNS_OF_RELATION,
    TRUE,
    Atom,
    Logic,
    Unsupported,
    all_of,
    atoms,
    implies,
    negation,
    some_of,
)
from derivata.errors import InputError
from derivata.model.enclosures import NoValue, Number
from derivata.model.scope import Scope, Variable
from derivata.notation.reader import syntax_tree
from derivata.notation.tree import STATEMENTS, Node

UNKNOWN = Symbol(r"\Xi_{97}", real=True)
BITS = 512
STEP = fmpq(1, 2**100)  # Of a difference quotient.
SECANT_STEPS = 14
_FUNCTIONS = {
    name: getattr(sp, name)
    for name in (
        *("exp", "log", "sqrt", "Abs", "sign", "floor", "ceiling", "gamma", "factorial", "erf"),
        *("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech", "csch"),
        *("asin", "acos", "atan", "asinh", "acosh", "atanh"),
    )
}
_UNREADABLE = (InputError, Unsupported)
Change = tuple[Node, Any]  # A part of the printed formula, and what stands in its place.


class _Slope(Expr):  # type: ignore[misc]
    """The derivative of an expression by a symbol, left to be taken by differences."""


class _Values(Evaluator):
    """Values at a point. Those that `base` has are not worked out again."""

    def __init__(self, point: Point, base: "_Values | None" = None) -> None:
        super().__init__(point)
        self._base = base
        self._moved: dict[tuple[Symbol, int], _Values] = {}

    def _compute(self, node: Expr) -> Number:
        if self._base and node in self._base._known:
            return self._base._known[node]
        if node.is_Symbol and node not in self._values:
            raise NoValue
        if not isinstance(node, _Slope):
            return super()._compute(node)
        above, below = (self._beside(node.args[1], side)(node.args[0]) for side in (1, -1))
        slope = arb((above - below) / (2 * STEP))
        return slope + arb(0, ((1 + abs(slope)) * STEP**2 * 2**40).upper())

    def _beside(self, symbol: Symbol, side: int) -> "_Values":
        if (symbol, side) not in self._moved:
            point = {**self._values, symbol: arb(self(symbol) + side * STEP)}
            base = self._base and self._base._beside(symbol, side)
            self._moved[symbol, side] = _Values(point, base)
        return self._moved[symbol, side]

    def given(self, unknown: Number) -> "_Values":
        return _Values({**self._values, UNKNOWN: unknown}, self)

    def parts(self) -> list[Number]:
        return list(self._known.values())


class Sieve:
    """Tries edits of `text` at points. `read` gives the value of a part that is not arithmetic.

    With `derived`, the text is no statement but an expression, which is claimed to equal that.
    """

    def __init__(
        self, text: str, scope: Scope, read: Callable[[str], Expr], derived: Expr | None = None
    ) -> None:
        self.text, self.read, self.derived = text, read, derived
        self.scope = scope.declaring(Variable(UNKNOWN))
        self.tree = syntax_tree(text, scope)
        self._points: list[_Values] = []
        self._built: dict[tuple[str, str], Any] = {}
        self._parsed: dict[str, Node | None] = {}
        self._parts: list[list[Number]] = []

    def add_point(self, point: Point, goal: Logic) -> None:
        """Use this point too, if the printed formula has the values there that `goal` has.

        That guards against whatever the full reading knows and this one does not.
        """
        with suppress(NoValue, *_UNREADABLE), ctx.workprec(BITS):
            values, exact = _Values(point), _Values(point)
            printed = self._statement(self._build(self.tree, self.text))
            mine = [abs(arb(values(atom.value))) for atom in atoms(printed)]
            theirs = (abs(arb(exact(atom.value))) for atom in atoms(goal))
            truths = {values.truth(printed), exact.truth(goal)} - {None}
            if len(truths) < 2 and all(any(map(value.overlaps, mine)) for value in theirs):
                self._points.append(values)
                self._parts.append(values.parts())

    @property
    def works(self) -> bool:
        """Whether it has a point, without which it lets everything pass."""
        return bool(self._points)

    def passes(self, text: str) -> bool:
        """Return False if the edited text surely fails at a point, or has no value at any."""
        if not self._points:
            return True
        with ctx.workprec(BITS):
            statement = self._edited(text)
            if statement is None:
                return False
            if any(values.truth(statement) is False for values in self._points):
                return False
            return any(_has_values(statement, values) for values in self._points)

    def distance(self, text: str) -> float:
        """Return how far an edit moves the formula's values, relative to their size."""
        total = 0.0
        with ctx.workprec(BITS):
            both = [atoms(self._edited(each) or TRUE) for each in (self.text, text) if self.works]
            for pair, values in product(zip(*both, strict=False), self._points):
                with suppress(NoValue):
                    old, new = (arb(values(atom.value)) for atom in pair)
                    share = abs(new / old - 1).log1p()
                    total += float(share) if share.is_finite() else 0
        return total

    def solutions(self, text: str, start: Number) -> list[arb] | None:
        """Return the value of `UNKNOWN` that makes the text's equation hold, at two points."""
        with suppress(NoValue), ctx.workprec(BITS):
            statement = self._edited(text) if self._points else None
            found = atoms(statement) if statement else ()
            gap = next((a.value for a in found if a.signs == {0} and a.value.has(UNKNOWN)), None)
            if gap is not None:
                return [_root(gap, values, arb(start)) for values in self._points[:2]]
        return None

    def is_simple(self, solutions: Sequence[arb]) -> bool:
        """Return whether these are short fractions, or the values of a part of the formula."""
        with ctx.workprec(BITS):
            return all(
                is_fraction(value, 10**6) or any(_is_like(value, part) for part in parts)
                for value, parts in zip(solutions, self._parts, strict=False)
            )

    def _edited(self, text: str) -> Logic | None:
        start = _shared(self.text, text)
        kept = _shared(self.text[start:][::-1], text[start:][::-1])
        growth = len(text) - len(self.text)
        places = list(self._places(self.tree, start, len(self.text) - kept))
        for node, first, last, is_signed in reversed([(self.tree, 0, None, False), *places]):
            piece = text[first : None if last is None else last + growth].strip()
            if is_signed and not piece.startswith(("+", "-")) and piece:
                continue
            tree = self._parse(piece or "0" * is_signed)
            if tree is None or (tree.bare.kind in STATEMENTS) != (node.bare.kind in STATEMENTS):
                continue
            with suppress(*_UNREADABLE):
                change = node, self._build(tree, piece or "0")
                return self._statement(self._build(self.tree, self.text, change))
            break
        return None

    def _places(self, node: Node, start: int, end: int) -> Iterator[tuple[Node, int, int, bool]]:
        """The parts around a span that can be read alone, outermost first, with their extent.

        The extent of a later term takes in its sign.
        """
        for position, child in enumerate(node.children if _is_arithmetic(node) else ()):
            is_signed = node.kind == "add" and position > 0
            first = node.children[position - 1].end if is_signed else child.start
            if first <= start and end <= child.end:
                before, after = self.text[:first].rstrip()[-1:], self.text[child.end :].lstrip()[:1]
                is_enclosed = before in ("(", "[", "{") and after in (")", "]", "}", ",")
                if is_enclosed or node.kind in ("add", "chain") or child.kind == "chain":
                    yield child, first, child.end, is_signed
                yield from self._places(child, start, end)
                return

    def _parse(self, piece: str) -> Node | None:
        if piece not in self._parsed:
            self._parsed[piece] = None
            with suppress(InputError):
                self._parsed[piece] = syntax_tree(piece, self.scope)
        return self._parsed[piece]

    def _statement(self, built: Any) -> Logic:
        if isinstance(built, Expr) != (self.derived is not None):
            raise Unsupported
        return _compared("=", self.derived, built) if isinstance(built, Expr) else built

    def _build(self, node: Node, text: str, change: Change | None = None) -> Any:
        """An expression that nothing has simplified, or a statement about such."""
        if change and node is change[0]:
            return change[1]
        if change and node.start <= change[0].start and change[0].end <= node.end:
            return self._made(node, text, change)
        key = node.kind, text[node.start : node.end]
        if key not in self._built:
            self._built[key] = self._made(node, text, None)
        return self._built[key]

    def _made(self, node: Node, text: str, change: Change | None) -> Any:
        if node.kind == "name" and not any(node.value.orders):
            return UNKNOWN if node.value.name == UNKNOWN.name else self.read(node.value.name)
        if not _is_arithmetic(node):
            return self.read(text[node.start : node.end])
        parts = [self._build(child, text, change) for child in node.children]
        if node.kind == "group":
            return parts[0]
        if any(isinstance(part, Expr) == (node.kind in _CONNECTIVES) for part in parts):
            raise Unsupported
        if node.kind in _CONNECTIVES:
            return _CONNECTIVES[node.kind](parts)
        if node.kind != "derivative":
            return _RULES[node.kind](node.value, parts)
        slope = parts[0]
        for name, order in node.value[1]:
            for _ in range(order):
                slope = _Slope(slope, self.read(name))
        return slope


def _shared(one: str, other: str) -> int:
    """The number of characters with which both begin."""
    pairs = enumerate(zip(one, other, strict=False))
    return next((n for n, (a, b) in pairs if a != b), min(len(one), len(other)))


def _is_arithmetic(node: Node) -> bool:
    if node.kind == "group":
        return node.is_plain_group and len(node.children) == 1 and not node.is_table
    if node.kind in ("function", "root"):
        return len(node.children) == 1 and (node.kind == "root" or node.value in _FUNCTIONS)
    if node.kind == "derivative":
        return bool(sum(order for _, order in node.value[1]) <= 2)
    if node.kind == "chain":
        return all(sign == "=" or sign in SIGNS_OF_RELATION for sign in node.value)
    return node.kind in _RULES or node.kind in _CONNECTIVES


def _negative(value: Expr) -> Expr:
    return sp.Mul(sp.S.NegativeOne, value, evaluate=False)


def _product(joints: Sequence[str], factors: Sequence[Expr]) -> Expr:
    pairs = zip(joints, factors, strict=True)
    return sp.Mul(
        *(sp.Pow(f, sp.S.NegativeOne, evaluate=False) if j == "/" else f for j, f in pairs),
        evaluate=False,
    )


def _compared(sign: str, left: Expr, right: Expr) -> Logic:
    gap = sp.Add(left, _negative(right), evaluate=False)
    return Atom(gap, SIGNS_OF_RELATION["==" if sign == "=" else sign])


_CONNECTIVES: dict[str, Callable[[list[Logic]], Logic]] = {
    "and": lambda parts: all_of(*parts),
    "or": lambda parts: some_of(*parts),
    "not": lambda parts: negation(*parts),
    "implies": lambda parts: all_of(*(implies(*pair) for pair in pairwise(parts))),
    "iff": lambda parts: all_of(*map(implies, parts, [*parts[1:], parts[0]])),
}
# Each takes a node's value and what its children have become.
_RULES: dict[str, Callable[[Any, list[Expr]], Any]] = {
    "add": lambda _, terms: sp.Add(*terms, evaluate=False),
    "negate": lambda _, terms: _negative(*terms),
    "multiply": _product,
    "fraction": lambda _, parts: _product(("", "/"), parts),
    "power": lambda _, parts: sp.Pow(*parts, evaluate=False),
    "root": lambda _, parts: sp.sqrt(*parts, evaluate=False),
    "function": lambda name, arguments: _FUNCTIONS[name](*arguments, evaluate=False),
    "chain": lambda signs, sides: all_of(*map(_compared, signs, sides, sides[1:])),
}


def _has_values(statement: Logic, values: _Values) -> bool:
    with suppress(NoValue):
        for atom in atoms(statement):
            values(atom.value)
        return True
    return False


def _root(gap: Expr, values: _Values, start: arb) -> arb:
    """By Jarratt's method, which is exact where the gap is a quotient of linear functions."""

    def tried(guess: arb) -> tuple[arb, arb]:
        return guess, arb(values.given(guess)(gap)).mid()

    trials = [tried(start + fmpq(step, 17)) for step in (2, 1, 0)]
    for _ in range(SECANT_STEPS):
        (x, f), (y, g), (z, h) = trials[-3:]
        step = (z - x) * (z - y) * h * (f - g) / ((z - y) * (f - h) * g - (z - x) * (g - h) * f)
        if not step.is_finite():
            break
        guess = (z - step).mid()
        if abs(step) < (1 + abs(z)) * 1e-35:
            return guess
        trials.append(tried(guess))
    raise NoValue


def is_fraction(value: arb, largest_denominator: int) -> bool:
    """Return whether a number is, to 25 digits, a fraction with no larger a denominator."""
    exact = Fraction(str(fraction(value)))
    return abs(exact - exact.limit_denominator(largest_denominator)) * 10**25 < abs(exact) < 10**9


def _is_like(value: arb, part: Number) -> bool:
    return any(abs(abs(ratio) - 1) < 1e-25 for ratio in (value * part, part / value))
