"""The tree of a formula as it was written, before any of it is evaluated."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from derivata.notation.indices import pattern_of

BINDING = ("sum", "product", "integral", "limit", "optimum")
STATEMENTS = ("chain", "member", "and", "or", "not", "implies", "iff")


@dataclass(frozen=True, slots=True, eq=False)
class Node:
    """`start` and `end` are offsets in the text, and `gap` is the space before it.

    kind        value                          children
    number      digits, power of ten
    name        Word
    constant    e, \\pi, \\infty, true, false
    group       the two brackets               what the commas part
    add                                        terms
    negate                                     the term
    multiply    "", "*" or "/" for each child  factors
    fraction, power, binomial                  the two parts
    root                                       radicand, and perhaps the index
    function    SymPy's name                   arguments
    call        Word, variables of its slots   arguments
    derivative  d, \\partial or diff; variables the function
    at          names                          expression, then the value of each name
    sum, product, integral  the bound name     body, lower limit, upper limit, perhaps a condition
    optimum     the bound name, max or its kin body, the name or its range
    limit       the bound name, the side       body, target
    matrix, cases                              rows, each a group
    chain       relations                      sides
    member                                     value, interval
    and, or, not, implies, iff                 statements
    """

    kind: str
    value: Any
    children: tuple["Node", ...]
    start: int
    end: int
    gap: int = 0

    @property
    def bare(self) -> "Node":
        """Without the brackets and braces that merely enclose it."""
        node = self
        while node.is_plain_group and len(node.children) == 1:
            node = node.children[0]
        return node

    @property
    def is_plain_group(self) -> bool:
        return self.kind == "group" and self.value[0] in ("(", "[", "{", r"\{")

    @property
    def is_braced(self) -> bool:
        return self.kind == "group" and self.value[0] == "{"

    @property
    def is_table(self) -> bool:
        """A matrix in plain text, such as [[a, b], [c, d]]."""
        rows = self.children
        if not all(each.kind == "group" and each.value == ("[", "]") for each in (self, *rows)):
            return False
        return len(rows) > 1 or len(rows[0].children) > 1

    @property
    def bound_name(self) -> str:
        return str(self.value[0] if self.kind in ("limit", "optimum") else self.value)

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def mentions(self, name: str, *, as_index: bool = False) -> bool:
        """Whether the name stands here outside all that binds it, perhaps in a subscript."""
        if self.kind == "name":
            pattern = as_index and pattern_of(self.value.name, frozenset({name}))
            return bool(self.value.name == name or (pattern and name in pattern.letters))
        shadowed = self.kind in BINDING and self.bound_name == name
        free = self.children[1 : 1 if self.kind == "optimum" else 3] if shadowed else self.children
        return any(child.mentions(name, as_index=as_index) for child in free)


def spanning(kind: str, value: Any, children: list[Node], *ends: Any) -> Node:
    """A node that reaches over its children, and over the lexemes or nodes in `ends`."""
    first = min([*ends, *children], key=lambda part: part.start)
    end = max(part.end for part in [*ends, *children])
    return Node(kind, value, tuple(children), first.start, end, first.gap)
