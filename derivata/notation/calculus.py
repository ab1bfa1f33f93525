"""The values of sums, products, integrals, limits and evaluation bars."""

from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Basic, Dummy

from derivata.model.scope import Variable
from derivata.notation import derivatives, limits, matrices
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
    return _at(evaluator, node) if node.kind == "at" else _binder(evaluator, node)


def _binder(evaluator: "Evaluator", node: Node) -> Basic:
    name, body = node.bound_name, node.children[0]
    ends = [evaluator.end(end) for end in node.children[1:]]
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
        inside = evaluator.number(body)
    side = node.value[1] if node.kind == "limit" else ""
    return close(arithmetic, _BINDERS[node.kind], inside, variable, ends, needs, side)


def _runs_over_names(body: Node, index: str) -> bool:
    words = (
        n.value if n.kind == "name" else n.value[0]
        for n in body.walk()
        if n.kind in ("name", "call")
    )
    names = filter(None, (parts_of(word.name) for word in words))
    return any(index in subscript_indices(replace(name, sup="")) for name in names)


def _written_out(evaluator: "Evaluator", node: Node, indices: range) -> Basic:
    if not indices or indices.stop - indices.start > limits.TERMS:
        raise Unreadable(f"a sum over subscripts must have from 1 to {limits.TERMS:,} terms")
    parts = []
    for index in indices:
        with evaluator.names.binding({node.bound_name: sp.Integer(index)}):
            parts.append(evaluator.value(node.children[0]))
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
