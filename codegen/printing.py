"""Graphs -> assignments, for any language with infix arithmetic."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from typing import ClassVar, NamedTuple

from derivata.codegen.graph import Node, in_order

SELECTION, JOIN, COMPARISON, SUM, PRODUCT, SIGN, ATOM = range(7)
_INFIX = {
    "add": ("+", SUM),
    "sub": ("-", SUM),
    "mul": ("*", PRODUCT),
    "div": ("/", PRODUCT),
    "lt": ("<", COMPARISON),
    "le": ("<=", COMPARISON),
    "eq": ("==", COMPARISON),
    "and": ("&", JOIN),
    "or": ("|", JOIN),
}
_WIDTH = 76  # Of an expression, so that its statement fits a line of 100.


class Code(NamedTuple):
    text: str
    binding: int = ATOM

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


class Assignment(NamedTuple):
    name: str
    text: str
    node: Node


class Printer:
    """A language says how it spells calls and numbers that are not finite."""

    nan: ClassVar[str]
    infinity: ClassVar[str]

    def __init__(self, inputs: Sequence[str], taken: Sequence[str] = ()) -> None:
        self.inputs = inputs
        self._names: Iterator[str] = (
            name for index in count() if (name := f"w{index}") not in (*inputs, *taken)
        )

    def call(self, op: str, operands: Sequence[Code]) -> Code:
        raise NotImplementedError

    def call_loop(self, name: str, operands: Sequence[str]) -> str:
        """Return a call of the helper function that runs a loop."""
        return f"{name}({', '.join(operands)})"

    def number(self, value: float) -> str:
        """The spelling of a finite number that is not negative."""
        return repr(value).replace("e+", "e")

    def statements(
        self, roots: Sequence[Node], named: Sequence[Node] = ()
    ) -> tuple[list[Assignment], list[str]]:
        """The assignments, and then an expression for each root.

        A value gets a name if it is used twice, if its line would grow long, or if it is `named`.
        """
        nodes = in_order(roots)
        uses = Counter([*roots, *named, *(each for node in nodes for each in node.operands)])
        codes: dict[Node, Code] = {}
        assignments: list[Assignment] = []

        def assign(node: Node) -> None:
            assignments.append(Assignment(next(self._names), codes[node].text, node))
            codes[node] = Code(assignments[-1].name)

        for node in nodes:
            for longest in sorted(node.operands, key=lambda each: -len(codes[each].text)):
                if len(self._code(node, codes).text) > _WIDTH and _may_name(longest, codes):
                    assign(longest)
            codes[node] = self._code(node, codes)
            if node.operands and uses[node] > 1:
                assign(node)
        return assignments, [codes[root].text for root in roots]

    def _code(self, node: Node, codes: dict[Node, Code]) -> Code:
        operands = [codes[each] for each in node.operands]
        if node.op == "input":
            return Code(self.inputs[int(node.value)])
        if node.op == "body":
            return Code(node.exact.name)
        if node.op == "loop":
            return Code(self.call_loop(operands[0].text, [each.text for each in operands[1:]]))
        if node.op == "constant":
            size = abs(node.value)
            if math.isnan(size):
                return Code(self.nan)
            text = self.infinity if math.isinf(size) else self.number(size)
            return Code(f"-{text}", SIGN) if node.value < 0 else Code(text)
        if node.op == "neg":
            return Code(f"-{operands[0].within(ATOM)}", SIGN)
        if node.op not in _INFIX:
            return self.call(node.op, operands)
        symbol, binding = _INFIX[node.op]
        # Doubles do not associate, so the grouping is kept. Languages rank & differently.
        left, right = (ATOM, ATOM) if binding == JOIN else (binding, binding + 1)
        if binding == COMPARISON and node.operands[0].op == "constant":
            symbol, operands = symbol.replace("<", ">"), operands[::-1]
        return Code(f"{operands[0].within(left)} {symbol} {operands[1].within(right)}", binding)


def numbered(count: int) -> list[str]:
    """Return names for the inputs of a graph that has no names of its own."""
    return [f"a{index}" for index in range(count)]


def _may_name(node: Node, codes: dict[Node, Code]) -> bool:
    return node.op != "body" and len(codes[node].text) > 4
