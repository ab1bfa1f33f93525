"""Graphs -> C statements on the vectors of lanes.h, for the code that is compiled in memory."""

from collections.abc import Collection, Sequence

from derivata.codegen.branches import branched
from derivata.codegen.graph import CONDITIONS, Node, depending_on, rebuilt
from derivata.codegen.printing import Code, Printer


class LanePrinter(Printer):
    """Prints every value as a Vector, and every condition as a Mask."""

    nan = "splat(NAN)"
    infinity = "splat(HUGE_VAL)"

    def number(self, value: float) -> str:
        return f"splat({super().number(value)})"

    def call(self, op: str, operands: Sequence[Code]) -> Code:
        name = {"select": "choose", "gamma": "v_tgamma"}.get(op, f"v_{op}")
        return Code(f"{name}({', '.join(each.text for each in operands)})")

    def body(self, roots: Sequence[Node]) -> tuple[list[str], list[str]]:
        """Return statements, which skip a side that no lane takes, and each root's expression."""
        blocks, results = branched(self, roots)
        lines = []
        for tests, assignments in blocks:
            typed = [("Mask" if x.node.op in CONDITIONS else "Vector", x) for x in assignments]
            if not tests:
                lines += [f"const {kind} {each.name} = {each.text};" for kind, each in typed]
                continue
            needed = (f"any({name})" if outcome else f"!all({name})" for name, outcome in tests)
            lines += [f"{kind} {each.name} = {{0}};" for kind, each in typed]
            lines.append(f"if ({' && '.join(needed)}) {{")
            lines += [*(f"    {each.name} = {each.text};" for each in assignments), "}"]
        return lines, results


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
