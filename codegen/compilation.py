"""Routine -> the graph that every language prints, by way of the cache."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from derivata import notation, storage
from derivata.codegen.accuracy import Measured
from derivata.codegen.graph import Node, apply, from_text, to_text
from derivata.codegen.lowering import Inexpressible, Lowering
from derivata.codegen.routines import Routine
from derivata.model.patches import patched

_EQUAL_WITHIN = sp.Rational(1, 10**12)


@dataclass(frozen=True, eq=False)
class Program:
    """A routine, a graph for each entry of its result, and what the accuracy stage found.

    `tests` are the assumptions that can be tested on the arguments, by their text.
    """

    routine: Routine
    outputs: tuple[Node, ...]
    tests: dict[str, Node]
    measured: Measured

    @property
    def roots(self) -> tuple[Node, ...]:
        """Return the graphs of the outputs and of the tests."""
        return (*self.outputs, *self.tests.values())


@patched
def compiled(routine: Routine) -> Program:
    """Return the routine's graphs. Raises InputError if no target can compute it."""
    if routine.refuted_by:
        raise routine.error(f"it is the printed form that {routine.refuted_by} finds at fault")
    key = routine_key(routine)
    tests = dict(_tests(routine))
    stored = storage.recall("graphs", key)
    if stored is not None:
        try:
            return _read(routine, tests, stored)
        except (ValueError, TypeError, IndexError):
            pass  # A damaged entry is made again.
    from derivata.codegen.accuracy.stage import accurate

    try:
        outputs, measured = accurate(routine, list(tests.values()))
    except Inexpressible as cause:
        raise routine.error(str(cause)) from None
    stored = json.dumps([to_text(outputs), *measured]).encode()
    storage.remember("graphs", key, stored)
    # Read back, so that the graph is the same whether or not it came from the cache.
    return _read(routine, tests, stored)


def _read(routine: Routine, tests: dict[str, Node], stored: bytes) -> Program:
    graph, error, rewrites, *places = json.loads(stored)
    return Program(routine, from_text(graph), tests, Measured(error, tuple(rewrites), *places))


def routine_key(routine: Routine) -> str:
    """A key of all that a routine's graph depends on."""
    scope = routine.source.scope
    bounds = [variable.bounds for variable in scope.variables.values()]
    parts = (routine.inputs, routine.states, routine.formulas, bounds, scope.assumptions)
    return storage.cache_key(routine.kind, _fingerprint(parts, {}))


def _fingerprint(value: object, known: dict[object, str]) -> str:
    """Like srepr, in a time that grows with the number of distinct parts only."""
    if isinstance(value, tuple | list):
        return storage.cache_key(*(_fingerprint(each, known) for each in value))
    if not isinstance(value, sp.Basic):
        return repr(value)
    if value not in known:
        spelled = type(value).__name__ + _fingerprint(value.args, known)
        known[value] = spelled if value.args else sp.srepr(value)
    return known[value]


def _tests(routine: Routine) -> Iterator[tuple[str, Node]]:
    lower = Lowering(routine.inputs)
    for symbol in routine.inputs:
        if symbol is not None and symbol.is_integer:
            node = lower(symbol)
            yield f"{notation.plain(symbol)} is an integer", apply("eq", apply("floor", node), node)
    for assumption in routine.domain:
        tested = assumption
        if isinstance(assumption, sp.Eq):  # Doubles can meet an equation only up to rounding.
            terms = sp.Add.make_args(gap := assumption.lhs - assumption.rhs)
            tested = sp.Le(abs(gap), _EQUAL_WITHIN * sum(map(abs, terms)), evaluate=False)
        try:
            yield notation.plain(assumption), lower(tested)
        except Inexpressible:
            continue  # It speaks of an unspecified function, say.
