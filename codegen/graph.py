"""The language-neutral form of a computation: a graph of operations on doubles.

Equal nodes are one object, so common subexpressions are shared as they are built. There is no
`not` and no `!=`: every comparison with NaN is false, in every language.
"""

import hashlib
import json
from collections.abc import Callable, Container, Iterable, Sequence
from typing import Any, ClassVar, NamedTuple
from weakref import WeakValueDictionary

CONDITIONS = frozenset({"lt", "le", "eq", "and", "or"})
ARITHMETIC = CONDITIONS | {"add", "sub", "mul", "neg", "abs", "select"}  # The quick operations.


class Node:
    """`value` is the position of an "input", or the double nearest to a "constant".

    `exact` is a constant's SymPy value, for evaluation in more digits. The first operand of a
    "loop" is a "body", whose `exact` is the Loop.
    """

    __slots__ = ("__weakref__", "exact", "op", "operands", "value")
    _built: ClassVar[WeakValueDictionary[object, "Node"]] = WeakValueDictionary()

    op: str
    operands: tuple["Node", ...]
    value: float
    exact: Any

    def __new__(cls, op: str, *operands: "Node", value: float = 0, exact: Any = None) -> "Node":
        key = (op, operands, repr(value), exact)
        node = cls._built.get(key)
        if node is None:
            node = cls._built[key] = super().__new__(cls)
            node.op, node.operands, node.value, node.exact = op, operands, value, exact
        return node

    def __add__(self, other: "Operand") -> "Node":
        return apply("add", self, other)

    def __sub__(self, other: "Operand") -> "Node":
        return apply("sub", self, other)

    def __mul__(self, other: "Operand") -> "Node":
        return apply("mul", self, other)

    def __truediv__(self, other: "Operand") -> "Node":
        return apply("div", self, other)

    def __neg__(self) -> "Node":
        if self.op == "constant":
            return constant(-self.value, None if self.exact is None else -self.exact)
        return self.operands[0] if self.op == "neg" else Node("neg", self)

    def __lt__(self, other: "Operand") -> "Node":
        return apply("lt", self, other)

    def __le__(self, other: "Operand") -> "Node":
        return apply("le", self, other)

    def __gt__(self, other: "Operand") -> "Node":
        return apply("lt", other, self)

    def __ge__(self, other: "Operand") -> "Node":
        return apply("le", other, self)

    def __and__(self, other: "Node") -> "Node":
        return Node("and", self, other)

    def __or__(self, other: "Node") -> "Node":
        return Node("or", self, other)


Operand = Node | float


def constant(value: float, exact: Any = None) -> Node:
    return Node("constant", value=float(value), exact=exact)


def apply(op: str, *operands: Operand) -> Node:
    return Node(op, *(each if isinstance(each, Node) else constant(each) for each in operands))


def select(condition: Node, chosen: Operand, otherwise: Operand) -> Node:
    return apply("select", condition, chosen, otherwise)


class Loop(NamedTuple):
    """Replaces its first inputs by the `updates`, so many `turns`, and then gives the first."""

    turns: int
    inputs: int
    updates: tuple[Node, ...]

    @property
    def name(self) -> str:
        """Return an identifier that only an equal loop has."""
        text = f"{self.turns} {self.inputs} {to_text(self.updates)}"
        return f"loop_{hashlib.sha256(text.encode()).hexdigest()[:8]}"


def loop(turns: int, update: Callable[..., Sequence[Node]], *operands: Operand) -> Node:
    """Return the first operand after `update` has replaced the first few, so many times."""
    updates = update(*(Node("input", value=index) for index in range(len(operands))))
    return apply("loop", Node("body", exact=Loop(turns, len(operands), tuple(updates))), *operands)


def loops_in(roots: Iterable[Node]) -> list[Loop]:
    """Return each loop once, after the loops that it holds."""
    outer = [node.exact for node in in_order(roots) if node.op == "body"]
    found = (each for whole in outer for each in (*loops_in(whole.updates), whole))
    return list({each.name: each for each in found}.values())


def in_order(roots: Iterable[Node], known: Container[Node] = ()) -> list[Node]:
    """Each node that the roots need, after its operands. `known` nodes are not entered."""
    ordered: dict[Node, None] = {}
    pending = [(root, False) for root in reversed(list(roots))]
    while pending:
        node, entered = pending.pop()
        if entered:
            ordered[node] = None
        elif node not in ordered and node not in known:
            pending.append((node, True))
            pending += [(operand, False) for operand in reversed(node.operands)]
    return list(ordered)


def operation_count(roots: Iterable[Node]) -> int:
    return sum(bool(node.operands) for node in in_order(roots))


def cost(roots: Iterable[Node]) -> int:
    """Return roughly the time that a point takes, in additions."""
    nodes = in_order(roots)
    bodies = (node.operands[0].exact for node in nodes if node.op == "loop")
    repeated = sum(body.turns * cost(body.updates) for body in bodies)
    return repeated + sum(1 if node.op in ARITHMETIC else 8 for node in nodes if node.operands)


def depending_on(inputs: Container[float], roots: Iterable[Node]) -> dict[Node, None]:
    """Return, in order, the nodes whose values depend on the inputs at these positions."""
    found: dict[Node, None] = {}
    for node in in_order(roots):
        if (node.op == "input" and node.value in inputs) or found.keys() & node.operands:
            found[node] = None
    return found


def deciding(roots: Iterable[Node]) -> set[Node]:
    """Return the nodes whose last bit can matter, as they decide a comparison or a rounding."""
    return set(in_order(n for n in in_order(roots) if n.op in CONDITIONS | {"floor", "ceil"}))


def substituted(roots: Sequence[Node], inputs: Sequence[Node]) -> tuple[Node, ...]:
    """Return the graph with these nodes in place of its inputs."""
    new: dict[Node, Node] = {}
    for node in in_order(roots):
        operands = (new[each] for each in node.operands)
        same = Node(node.op, *operands, value=node.value, exact=node.exact)
        new[node] = inputs[int(node.value)] if node.op == "input" else same
    return tuple(new[root] for root in roots)


def rebuilt(roots: Sequence[Node], build: Callable[[Node, list[Node]], Node]) -> tuple[Node, ...]:
    """The graph with each operation replaced by `build(node, its new operands)`."""
    new: dict[Node, Node] = {}
    for node in in_order(roots):
        new[node] = build(node, [new[each] for each in node.operands]) if node.operands else node
    return tuple(new[root] for root in roots)


def to_text(roots: Sequence[Node]) -> str:
    position = {node: index for index, node in enumerate(in_order(roots))}
    steps = [
        (node.op, _stored(node), [position[each] for each in node.operands]) for node in position
    ]
    return json.dumps([steps, [position[root] for root in roots]])


def _stored(node: Node) -> object:
    return [*node.exact[:2], to_text(node.exact.updates)] if node.op == "body" else node.value


def from_text(text: str) -> tuple[Node, ...]:
    steps, roots = json.loads(text)
    nodes: list[Node] = []
    for op, value, operands in steps:
        if op == "body":
            nodes.append(Node(op, exact=Loop(value[0], value[1], from_text(value[2]))))
        else:
            nodes.append(Node(op, *(nodes[index] for index in operands), value=value))
    return tuple(nodes[index] for index in roots)
