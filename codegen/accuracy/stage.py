"""A routine -> the graph that keeps most digits, and its measured error."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from derivata.codegen.accuracy import Measured
from derivata.codegen.accuracy.evaluation import Mask
from derivata.codegen.accuracy.measuring import faults, measured
from derivata.codegen.accuracy.points import (
    brink_points_of,
    far_points_of,
    points_of,
    scattered_points_of,
)
from derivata.codegen.accuracy.sample import Sample
from derivata.codegen.accuracy.search import AIM, Form, Search
from derivata.codegen.accuracy.widening import with_fallback
from derivata.codegen.graph import (
    Node,
    constant,
    deciding,
    in_order,
    loops_in,
    operation_count,
    rebuilt,
)
from derivata.codegen.lowering import Lowering
from derivata.codegen.routines import Routine

_FEWEST_POINTS, _MOST_POINTS = 96, 768
_POINTS_FOR_LOOPS = 36
_SCATTERED_POINTS = 384
_EFFORT = 24_000  # Operations times points.
_MOST_WIDENED = 80  # Operations.


def accurate(routine: Routine, tests: Sequence[Node]) -> tuple[tuple[Node, ...], Measured]:
    """Return a graph for each entry of the routine, and what was found of their errors."""
    entries = routine.entries()
    plain = tuple(map(Lowering(routine.inputs), entries))
    ideals = tuple(map(Lowering(routine.inputs, ideal=True), entries))
    if not routine.inputs:
        return plain, Measured()  # Constants are rounded once, from many digits.
    samples = [sample := _sample(routine, tests, ideals)]
    if not sample.inside.any():
        return plain, Measured(None)
    if loops_in(plain):  # Each trial would have to find all the implicit values again.
        return plain, measured(routine, plain, ideals, samples)
    search = Search(routine.inputs, routine.source.scope, sample)
    forms = [search.improved(entry) for entry in entries]
    if not routine.states:
        # With three arguments, only a formula that has proved delicate pays for the far extremes.
        if len(routine.inputs) == 3 and any(form.rewrites for form in forms):
            far = far_points_of(routine, tests, sample.points[:, sample.inside][:, ::2])
            samples.append(Sample(far, np.ones(far.shape[1], bool), sample.whole))
        forms = [_with_wide_range(*each, samples) for each in zip(forms, ideals, strict=True)]
    outputs = tuple(form.node for form in forms)
    found = measured(routine, outputs, ideals, samples)
    quicker = _with_shared_reciprocals(_with_shared_logarithms(outputs))
    if quicker != outputs and found.error is not None:
        other = measured(routine, quicker, ideals, samples)
        if other.error is not None and other.error <= max(found.error, AIM / 10):
            outputs, found = quicker, other
    names = dict.fromkeys(name for form in forms for name in form.rewrites)
    return outputs, found._replace(rewrites=tuple(names))


def _sample(routine: Routine, tests: Sequence[Node], ideals: Sequence[Node]) -> Sample:
    size = operation_count(ideals) + 4 * len(routine.inputs)
    count = min(max(_EFFORT // size, _FEWEST_POINTS), _MOST_POINTS)
    whole = [bool(symbol is not None and symbol.is_integer) for symbol in routine.inputs]
    if loops_in(ideals):
        return Sample(*points_of(routine, tests, _POINTS_FOR_LOOPS), whole)
    points, inside = points_of(routine, tests, count)
    more = [points[:, :0]]
    if exponents := [x.operands[0] for x in in_order(ideals) if x.op in ("exp", "sinh", "cosh")]:
        more.append(brink_points_of(routine, tests, exponents, count // 4))
    if routine.kind in ("jacobian", "gradient"):  # The quotient rule cancels where a term leads.
        more.append(scattered_points_of(routine, tests, _SCATTERED_POINTS))
    points = np.hstack([points, *more])
    return Sample(
        points, np.pad(inside, (0, points.shape[1] - len(inside)), constant_values=True), whole
    )


def _with_wide_range(form: Form, ideal: Node, samples: Sequence[Sample]) -> Form:
    """Return the form with a fallback for overflow and underflow, if that mends any point."""

    def faulty(node: Node) -> Mask:
        return np.concatenate([faults(node, ideal, sample) > AIM for sample in samples])

    before = faulty(form.node)
    if before.any() and operation_count([form.node]) <= _MOST_WIDENED:
        after = faulty(node := with_fallback(form.node))
        if after.sum() < before.sum() and not (after & ~before).any():
            return Form(node, (*form.rewrites, "separate exponents"))
    return form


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
