"""Graphs -> C statements on the vectors of lanes.h, for the code that is compiled in memory."""

from collections.abc import Collection, Sequence

from derivata.codegen.c.printer import CPrinter
from derivata.codegen.graph import Node, depending_on, rebuilt
from derivata.codegen.printing import Code


class LanePrinter(CPrinter):
    """Prints every value as a Vector, and every condition as a Mask."""

    nan = "splat(NAN)"
    infinity = "splat(HUGE_VAL)"
    real, truth, zero = "Vector", "Mask", "{0}"
    takes = ("!all({})", "any({})")

    def number(self, value: float) -> str:
        return f"splat({super().number(value)})"

    def call(self, op: str, operands: Sequence[Code]) -> Code:
        name = {"select": "choose", "gamma": "v_tgamma"}.get(op, f"v_{op}")
        return Code(f"{name}({', '.join(each.text for each in operands)})")


def hoisted(
    roots: Sequence[Node], varying: Collection[int], first: int
) -> tuple[list[Node], tuple[Node, ...]]:
    """Return the work that needs none of the `varying` inputs, and the graph without that work.

    The new graph takes its results as further inputs, from the position `first` on.
    """
    moving = depending_on(varying, roots)
    needed = dict.fromkeys([*(each for node in moving for each in node.operands), *roots])
    fixed = [node for node in needed if node.operands and node not in moving]
    inputs = {node: Node("input", value=index) for index, node in enumerate(fixed, first)}
    return fixed, rebuilt(roots, lambda node, new: inputs.get(node) or Node(node.op, *new))
