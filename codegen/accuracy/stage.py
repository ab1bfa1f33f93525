"""A routine -> the graph that keeps most digits, and its measured error."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from derivata.codegen.accuracy.points import points_of
from derivata.codegen.accuracy.sample import Sample
from derivata.codegen.accuracy.search import AIM, Search
from derivata.codegen.graph import Node, constant, deciding, in_order, operation_count, rebuilt
from derivata.codegen.lowering import Lowering
from derivata.codegen.routines import Routine

_FEWEST_POINTS, _MOST_POINTS = 96, 768
_EFFORT = 24_000  # Operations times points.
_FINEST = 1e-14


class Accurate(NamedTuple):
    """`error` is None if no point of the domain was found at which to measure it."""

    outputs: tuple[Node, ...]
    error: float | None
    rewrites: tuple[str, ...]


def accurate(routine: Routine, tests: Sequence[Node]) -> Accurate:
    entries = routine.entries()
    plain = tuple(map(Lowering(routine.inputs), entries))
    ideals = tuple(map(Lowering(routine.inputs, ideal=True), entries))
    if not routine.inputs:
        return Accurate(plain, _FINEST, ())  # Constants are rounded once, from many digits.
    size = operation_count(ideals) + 4 * len(routine.inputs)
    count = min(max(_EFFORT // size, _FEWEST_POINTS), _MOST_POINTS)
    whole = [bool(symbol is not None and symbol.is_integer) for symbol in routine.inputs]
    sample = Sample(*points_of(routine, tests, count), whole)
    if not sample.inside.any():
        return Accurate(plain, None, ())
    search = Search(routine.inputs, routine.source.scope, sample)
    forms = [search.improved(entry) for entry in entries]
    outputs = tuple(form.node for form in forms)
    error = _worst_error(outputs, ideals, sample)
    quicker = _with_shared_reciprocals(_with_shared_logarithms(outputs))
    if quicker != outputs and error is not None:
        quicker_error = _worst_error(quicker, ideals, sample)
        if quicker_error is not None and quicker_error <= max(error, AIM / 10):
            outputs, error = quicker, quicker_error
    names = dict.fromkeys(name for form in forms for name in form.rewrites)
    return Accurate(outputs, error, tuple(names))


def _worst_error(outputs: Sequence[Node], ideals: Sequence[Node], sample: Sample) -> float | None:
    worst = None
    for node, ideal in zip(outputs, ideals, strict=True):
        errors = sample.errors(node, ideal)
        counted = sample.inside & sample.in_range(ideal)
        if (errors[counted] > (worst or _FINEST)).any():
            counted &= sample.well_conditioned(ideal)
        if counted.any():
            worst = max(worst or _FINEST, float(errors[counted].max()))
    return worst


def _with_shared_logarithms(outputs: Sequence[Node]) -> tuple[Node, ...]:
    """Where a rewrite computes log1p(u), another part need not compute log(1 + u)."""
    arguments = {node.operands[0] for node in in_order(outputs) if node.op == "log1p"}

    def build(node: Node, operands: list[Node]) -> Node:
        if node.op == "log" and operands[0].op == "add":
            first, second = operands[0].operands
            if first.op == "constant" and first.value == 1 and second in arguments:
                return Node("log1p", second)
        return Node(node.op, *operands)

    return rebuilt(outputs, build)


def _with_shared_reciprocals(outputs: Sequence[Node]) -> tuple[Node, ...]:
    """One division for a computed denominator that is used three times or more.

    A quotient that decides a comparison or a rounding stays, since its last bit can matter.
    """
    nodes, exact = in_order(outputs), deciding(outputs)
    quotients = [n for n in nodes if n.op == "div" and n not in exact and n.operands[1].operands]
    uses = Counter(node.operands[1] for node in quotients)
    shared = {node for node in quotients if uses[node.operands[1]] >= 3}

    def build(node: Node, operands: list[Node]) -> Node:
        if node not in shared:
            return Node(node.op, *operands)
        above, inverse = operands[0], constant(1) / operands[1]
        return inverse if above.op == "constant" and above.value == 1 else above * inverse

    return rebuilt(outputs, build)
