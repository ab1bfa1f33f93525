"""A Python module for JAX, whose functions work under jit, vmap and grad."""

from collections.abc import Sequence

from derivata.codegen.description import MARKER, Described
from derivata.codegen.graph import Loop, loops_in
from derivata.codegen.jax.differentiable import differentiable
from derivata.codegen.names import Signature, identifiers
from derivata.codegen.printing import Code, Printer, numbered
from derivata.codegen.python import printer as python
from derivata.codegen.templates import render

RESERVED = python.RESERVED
_USAGE = (
    "Functions broadcast, compute in float64, and work under jit, vmap and grad. Importing this "
    "module turns on JAX's 64-bit mode."
)
_OWN = {
    "select": "_np.where",
    "not": "_np.logical_not",
    "pow": "_np.power",
    "gate": "_gate",
    "abs": "_abs",
    "min": "_np.minimum",
    "max": "_np.maximum",
    "lgamma": "_special.gammaln",
    **{name: f"_special.{name}" for name in ("gamma", "erf", "erfc")},
}


class JaxPrinter(Printer):
    """Prints every side of every choice, since a traced function cannot branch."""

    nan = "_np.nan"
    infinity = "_np.inf"

    def number(self, value: float) -> str:
        """XLA would join the constants of a product, and the huge ones would overflow."""
        text = super().number(value)
        return f"_jax.lax.optimization_barrier({text})" if value >= 1e200 else text

    def call(self, op: str, operands: Sequence[Code]) -> Code:
        return Code(f"{_OWN.get(op, f'_np.{op}')}({', '.join(each.text for each in operands)})")

    def call_loop(self, name: str, operands: Sequence[str]) -> str:
        return super().call_loop("_loop", [f"*_{name}", *operands])


def files(stem: str, about: Sequence[str], functions: Sequence[Described]) -> dict[str, str]:
    """Return the text of STEM_jax.py."""
    names = identifiers([each.program.routine.name for each in functions], RESERVED)
    loops = loops_in(root for each in functions for root in each.program.outputs)
    text = render(
        "jax/module.py.j2",
        marker=MARKER,
        docstring="\n".join(python.docstring([*about, "", _USAGE])),
        functions=[*map(_function, names, functions), *map(_loop, loops)],
    )
    return {f"{stem}_jax.py": text}


def _function(name: str, function: Described) -> str:
    routine = function.program.routine
    signature = Signature.of(routine, RESERVED)
    given = list(signature.parameters)
    if routine.states:
        given = [signature.time, f"*_states({signature.state}, {len(routine.states)})", *given]
    lines = [
        *python.listed(f"def {name}(", signature.arguments, "):"),
        *python.docstring(function.description, "    "),
        *python.listed("    _inputs = _doubles(", given, ")"),
    ]
    if signature.inputs:
        lines += python.listed("    [", signature.inputs, "] = _inputs")
    assignments, results = JaxPrinter(signature.inputs).statements(
        differentiable(function.program.outputs)
    )
    lines += [f"    {each.name} = {each.text}" for each in assignments]
    lines += python.listed("    return _result(", [str(routine.shape), "_inputs", *results], ")")
    return "\n".join(lines)


def _loop(loop: Loop) -> str:
    names = numbered(loop.inputs)
    assignments, results = JaxPrinter(names).statements(loop.updates)
    lines = [
        *python.listed(f"def _{loop.name}_turn(", names, "):"),
        *(f"    {each.name} = {each.text}" for each in assignments),
        *python.listed("    return [", results, "]"),
        *("", "", f"_{loop.name} = _{loop.name}_turn, {loop.turns}, {len(results)}"),
    ]
    return "\n".join(lines)
