"""The search for forms that keep their digits.

It starts from the points at which an entry is well conditioned and yet inaccurate, and works from
the inside out on the parts that are inaccurate there. A rewrite is kept only if it does better at
those points, spoils no other, and is proved equal by the checker. Effort is counted in steps.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.codegen.accuracy import proofs
from derivata.codegen.accuracy.evaluation import Doubles, Mask
from derivata.codegen.accuracy.rules import rewrites
from derivata.codegen.accuracy.rules.rewrite import Rewrite
from derivata.codegen.accuracy.sample import Sample
from derivata.codegen.accuracy.widening import in_range
from derivata.codegen.graph import Node, apply, operation_count, select
from derivata.codegen.lowering import Inexpressible, Lowering
from derivata.model.scope import Scope

AIM = 1e-12
_TROUBLE = 2.0**-42  # A quarter of the aim, since the sample does not hold the worst point.
_DEPTH = 3  # Of rewrites within rewrites.
_TRIALS = 40  # For one entry,
_TRIALS_IN_ALL = 200  # and for one routine.
_TRIALS_AT_TOP = 8  # Kept for the whole entry, however many its parts have used.
_LEAST_GAIN = 4  # Bits, summed over the points.
_WEIGHT_OF_HARM = 8
_WORST_HARM = 1e-10  # The old form is sometimes exact by luck, so a little harm is borne.


class Form(NamedTuple):
    node: Node
    rewrites: tuple[str, ...] = ()


class Search:
    def __init__(self, inputs: Sequence[Symbol | None], scope: Scope, sample: Sample) -> None:
        self._scope, self._sample = scope, sample
        self._plain, self._ideal = Lowering(inputs), Lowering(inputs, ideal=True)
        self._trials = self._last_trial = 0
        self._forms: dict[Basic, Form] = {}
        self._outermost: list[Expr] = []
        self._open: set[Basic] = set()
        self._calm = self._judged = self._trouble = sample.inside

    def improved(self, entry: Expr) -> Form:
        sample, plain, ideal = self._sample, self._plain(entry), self._ideal(entry)
        before = sample.errors(plain, ideal)
        # On the domain's edge, only the value of f(z)/z and its like is worth a longer formula.
        trouble = (before > _TROUBLE) & (sample.inside | _is_transcendental(entry))
        trouble &= sample.in_range(ideal)
        if not trouble.any():
            return Form(plain)
        self._calm = sample.well_conditioned(ideal)
        is_void = sample.inside & ~np.isfinite(sample.rounded(plain))
        self._trouble = trouble & (self._calm | is_void)
        self._judged = self._trouble | (self._calm & sample.inside & sample.in_range(ideal))
        # What was hopeless or needless for one entry need not be so for the next.
        self._forms = {part: form for part, form in self._forms.items() if form.rewrites}
        self._last_trial = min(self._trials + _TRIALS, _TRIALS_IN_ALL)
        is_cases = isinstance(entry, sp.Piecewise)
        self._outermost = [value for value, _ in entry.args] if is_cases else [entry]
        form = self._best(entry, _DEPTH)
        after = sample.errors(form.node, ideal)
        gained = self._trouble & (after < before / 2)
        if self._is_better(after, before) and sample.confirms(form.node, plain, ideal, gained):
            return form
        return Form(plain)

    def _best(self, expression: Basic, depth: int) -> Form:
        if expression not in self._forms:
            if not self._is_troubled(self._plain(expression), expression):
                return Form(self._plain(expression))
            form = self._with_best_parts(expression, depth)
            if not depth or expression in self._open or not isinstance(expression, Expr):
                return form
            if expression in self._outermost:
                self._last_trial = max(self._last_trial, self._trials + _TRIALS_AT_TOP)
            self._open.add(expression)
            self._forms[expression] = self._rewritten(expression, form, depth)
            self._open.remove(expression)
        return self._forms[expression]

    def _with_best_parts(self, expression: Basic, depth: int) -> Form:
        used: list[str] = []
        node = self._plain.step(expression, partial(self._noting, used, depth))
        return Form(node, tuple(dict.fromkeys(used)))

    def _noting(self, used: list[str], depth: int, part: Basic) -> Node:
        form = self._best(part, depth)
        used += form.rewrites
        return form.node

    def _rewritten(self, expression: Expr, form: Form, depth: int) -> Form:
        size = operation_count([self._plain(expression)])
        proposals = rewrites(expression, size, nested=depth < _DEPTH)
        while self._trials < self._last_trial and self._is_troubled(form.node, expression):
            rewrite = next(proposals, None)
            if rewrite is None:
                break
            self._trials += 1
            try:
                form = self._tried(expression, rewrite, form, depth)
            except Inexpressible:
                continue  # It has a constant too large for a double, say.
        return form

    def _tried(self, expression: Expr, rewrite: Rewrite, old: Form, depth: int) -> Form:
        trouble = self._trouble
        test = self._plain(rewrite.where)
        self._trouble = trouble & self._sample.rounded(test)
        try:
            if not self._is_troubled(old.node, expression):
                return old
            # The new form may have weak spots of its own, where the old one has none.
            self._trouble = self._judged & self._sample.rounded(test)
            new = self._best(rewrite.form, depth - 1)
        finally:
            self._trouble = trouble
        errors = partial(self._sample.errors, ideal=self._ideal(expression))
        best = old.node
        for node, needs_value in _placements(rewrite, test, new.node, old.node):
            if self._is_better(errors(node), errors(best)) and (
                not needs_value or proofs.is_defined(rewrite, expression, self._scope)
            ):
                best = node
        if best is old.node or not proofs.is_equal(rewrite, expression, self._scope):
            return old
        kept = () if best is new.node else old.rewrites
        return Form(best, tuple(dict.fromkeys((*kept, rewrite.name, *new.rewrites))))

    def _is_troubled(self, node: Node, expression: Basic) -> bool:
        if not node.operands or not self._trouble.any():
            return False
        if isinstance(expression, Boolean):
            return False
        errors = self._sample.errors(node, self._ideal(expression))
        return bool((errors[self._trouble] > _TROUBLE / 4).any())

    def _is_better(self, after: Doubles, before: Doubles) -> bool:
        harmed: Mask = self._calm & (after > AIM) & (np.minimum(after, 1) / 16 > before)
        saved = _bits_lost(before) - _bits_lost(after)
        gain = saved[self._trouble].sum() + _WEIGHT_OF_HARM * saved[harmed].sum()
        spoiled = harmed & (before <= _WORST_HARM) & (after > _WORST_HARM)
        return bool(gain >= _LEAST_GAIN and not spoiled.any())


def _placements(rewrite: Rewrite, test: Node, new: Node, old: Node) -> Iterator[tuple[Node, bool]]:
    """Ways to use the new form, best liked first, and whether each relies on its having a value."""
    has_value = apply("eq", new, new)
    always = rewrite.where is sp.true
    usable = has_value if always else test & has_value
    unless_void = select(usable, new, old)
    rescue = select(in_range(old), old, unless_void)
    if rewrite.last_resort:
        yield rescue, False
    yield (new if always else select(test, new, old)), True
    yield unless_void, False
    for sound in (_is_finite(new), in_range(new)):
        yield select(sound if always else test & sound, new, old), False
    yield rescue, False
    yield select(_is_finite(old), old, unless_void), False
    yield select(apply("eq", old, old), old, unless_void), False


def _is_finite(value: Node) -> Node:
    return apply("abs", value) < np.inf


def _bits_lost(errors: Doubles) -> Doubles:
    """Beyond those that a long formula loses anyway."""
    bits: Doubles = np.frexp(np.clip(errors, _TROUBLE / 8, 1))[1].astype(float)
    return bits


def _is_transcendental(entry: Expr) -> bool:
    calls = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh, sp.atan, sp.asin)
    return entry.has(*calls) or any(power.exp.free_symbols for power in entry.atoms(sp.Pow))
