"""The C source of a loop, made for the layout of its operands."""

from collections.abc import Sequence

from derivata.codegen.c.lanes import LanePrinter, hoisted
from derivata.codegen.graph import Node
from derivata.codegen.printing import numbered


def loop_source(outputs: Sequence[Node], inputs: int, layouts: Sequence[str] | None) -> str:
    """Return the loop for operands of these layouts, or with None the general one."""
    from derivata.codegen.templates import render

    general = layouts is None
    layouts = layouts or ["strided"] * (inputs + len(outputs))
    varying = [index for index in range(inputs) if layouts[index] != "shared"]
    shared, outputs = hoisted(outputs, varying, inputs)
    printer = LanePrinter(numbered(inputs + len(shared)))
    before, values = printer.body(shared)
    for index, (node, text) in enumerate(zip(shared, values, strict=True), inputs):
        before.append(f"const {printer.type_of(node)} a{index} = {text};")
    inside, results = printer.body(outputs)
    return render(
        "c/loop.c.j2",
        layouts=layouts,
        inputs=inputs,
        general=general,
        helpers=printer.helpers([*shared, *outputs]),
        before=before,
        inside=inside,
        results=results,
    )
