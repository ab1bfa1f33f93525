"""The values of sums, products, integrals, limits and evaluation bars."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Basic, Dummy, Expr

from derivata.model.families import FIRST, LAST, Member
from derivata.model.scope import Variable
from derivata.notation import derivatives, indices, limits, matrices, members, operators
from derivata.notation.limits import Unreadable
from derivata.notation.names import parts_of, plain_spelling
from derivata.notation.substitution import close, stand_in
from derivata.notation.tree import Node
from derivata.notation.vocabulary import subscript_indices

if TYPE_CHECKING:
    from derivata.notation.meaning import Evaluator

_BINDERS = {"sum": sp.Sum, "product": sp.Product, "integral": sp.Integral, "limit": sp.Limit}


def value(evaluator: "Evaluator", node: Node) -> Basic:
    if node.kind == "derivative":
        return derivatives.value(evaluator, node)
    if node.kind == "optimum":
        return operators.optimum(evaluator, node)
    if node.kind == "integral" and node.children[1].bare.value == "first":
        return _indefinite(evaluator, node)
    return _at(evaluator, node) if node.kind == "at" else _binder(evaluator, node)


def _binder(evaluator: "Evaluator", node: Node) -> Basic:
    name, body = node.bound_name, node.children[0]
    ends = _ends(evaluator, node)
    is_discrete = node.kind in ("sum", "product")
    if is_discrete and all(end.is_Integer for end in ends) and _runs_over_names(body, name):
        return _written_out(evaluator, node, range(ends[0], ends[1] + 1))
    declared = evaluator.names.scope.names.get(name)
    is_sequence = (
        node.kind == "limit"
        and ends[0].is_infinite
        and isinstance(declared, Variable)
        and declared.symbol.is_integer
    )
    variable = Dummy(name, integer=True) if is_discrete or is_sequence else Dummy(name, real=True)
    arithmetic = evaluator.arithmetic
    if node.kind == "limit":
        evaluator.names.tending.add(variable)
    with evaluator.names.binding({name: variable}, binder=True), arithmetic.apart() as needs:
        inside = _term(evaluator, node) if node.children[3:] else evaluator.number(body)
    side = node.value[1] if node.kind == "limit" else ""
    return close(arithmetic, _BINDERS[node.kind], inside, variable, ends, needs, side)


def _ends(evaluator: "Evaluator", node: Node) -> list[Expr]:
    """Where a sum leaves a limit unsaid, it is that of the family that it runs over."""
    unsaid = {"first": FIRST, "last": LAST}
    written = [end.bare.value if end.bare.kind == "constant" else "" for end in node.children[1:3]]
    if unsaid.keys() & set(written):
        ranges = _declared_ranges(evaluator, node)
        if len(ranges) > 1:
            raise Unreadable("its families have different ranges, so the sum needs its limits")
        unsaid.update(zip(unsaid.copy(), ranges.pop() if ranges else (), strict=False))
    pairs = zip(written, node.children[1:3], strict=True)
    return [unsaid[word] if word in unsaid else evaluator.end(end) for word, end in pairs]


def _declared_ranges(evaluator: "Evaluator", node: Node) -> set[tuple[Expr, Expr]]:
    names, index = evaluator.names, Dummy(node.bound_name, integer=True)
    if not any(variable.indices for variable in names.scope.variables.values()):
        return set()
    with names.binding({node.bound_name: index}, binder=True), evaluator.arithmetic.apart():
        term = evaluator.number(node.children[0])
    return {
        (names.substituted(low, (), names.replaced), names.substituted(high, (), names.replaced))
        for member in term.atoms(Member)
        for argument, low, high in indices.ranges_of(member, names.scope)
        if argument == index
    }


def _term(evaluator: "Evaluator", node: Node) -> Expr:
    """The term where the condition under the sign holds, and elsewhere one that changes nothing."""
    names, (body, _, _, condition) = evaluator.names, node.children
    letters = {part.value.name for part in condition.walk() if part.kind == "name"}
    free = {n: members.letter_value(names, n) for n in letters - names.scope.names.keys()}
    with names.binding(free):
        guard = evaluator.statement(condition)
    neutral = sp.S.Zero if node.kind == "sum" else sp.S.One
    term = partial(evaluator.number, body)
    return evaluator.arithmetic.cases([(term, lambda: guard), (lambda: neutral, lambda: sp.true)])


def _indefinite(evaluator: "Evaluator", node: Node) -> Expr:
    variable = evaluator.names.symbol(node.bound_name)
    if not variable.is_Symbol or variable.is_integer:
        raise Unreadable("an indefinite integral needs a real variable")
    evaluator.names.used.append(variable)
    return sp.Integral(evaluator.number(node.children[0]), variable)


def _runs_over_names(body: Node, index: str) -> bool:
    words = (
        n.value if n.kind == "name" else n.value[0]
        for n in body.walk()
        if n.kind in ("name", "call")
    )
    names = filter(None, (parts_of(word.name) for word in words))
    return any(index in subscript_indices(replace(name, sup="")) for name in names)


def _written_out(evaluator: "Evaluator", node: Node, steps: range) -> Basic:
    if not steps or steps.stop - steps.start > limits.TERMS:
        raise Unreadable(f"a sum over subscripts must have from 1 to {limits.TERMS:,} terms")
    parts = []
    for index in steps:
        with evaluator.names.binding({node.bound_name: sp.Integer(index)}):
            body, *others = node.children
            parts.append(_term(evaluator, node) if others[2:] else evaluator.value(body))
    combine = matrices.add if node.kind == "sum" else matrices.multiply
    return combine(evaluator.arithmetic, parts)


def _at(evaluator: "Evaluator", node: Node) -> Basic:
    names = evaluator.names
    points = dict(zip(node.value, map(evaluator.number, node.children[1:]), strict=True))
    places = {name: stand_in(name, point, integer=False) for name, point in points.items()}
    before = len(names.used)
    with names.binding(places), evaluator.arithmetic.apart() as needs:
        inside = evaluator.value(node.children[0])
    for name, place in places.items():
        if name in names.scope.names:
            names.symbol(name)  # A definition cannot be given another value.
        if place not in names.used[before:]:
            text = evaluator.source(node.children[0])
            raise Unreadable(
                f"{text} does not contain {plain_spelling(name)}, so the bar sets nothing"
            )
    return names.substituted(inside, needs, {places[name]: points[name] for name in points})
