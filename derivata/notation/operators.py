"""The values of named operators: moments, orders of size, series, optima and matrix functions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.model import operators as kinds
from derivata.model.scope import Variable
from derivata.notation import limits, matrices, model_functions, spectra
from derivata.notation.arithmetic import Arithmetic
from derivata.notation.limits import Unreadable
from derivata.notation.substitution import Substitution, bound_symbol, stand_in
from derivata.notation.tree import STATEMENTS, Node

if TYPE_CHECKING:
    from derivata.notation.meaning import Evaluator

GIVEN = "given"  # The constant that stands for the bar in E[X | Y].
MOMENTS = {
    "E": kinds.Expectation,
    "Var": kinds.Variance,
    "Cov": kinds.Covariance,
    "P": kinds.Probability,
}
OPTIMA = {
    "max": kinds.Maximum,
    "min": kinds.Minimum,
    "argmax": kinds.ArgMax,
    "argmin": kinds.ArgMin,
}
OPTIMUM_WORDS = {"maximum": "max", "minimum": "min", "argmax": "argmax", "argmin": "argmin"}


@dataclass(frozen=True)
class Rule:
    """How a call is read. `value` gives a number, a matrix or a condition."""

    usage: str
    counts: tuple[int, ...]  # The numbers of arguments that it takes, or none for any number.
    value: Callable[["Evaluator", Node], Basic]


def value(evaluator: "Evaluator", node: Node) -> Basic:
    """Return the value of a call of one of `RULES`."""
    rule = RULES[node.value]
    if rule.counts and len(node.children) not in rule.counts:
        raise evaluator.error(f"this must have the form {rule.usage}", node)
    return rule.value(evaluator, node)


def _moment(evaluator: "Evaluator", node: Node) -> Basic:
    kind, parts = MOMENTS[node.value], list(node.children)
    bar = next((n for n, part in enumerate(parts) if part.value == GIVEN), len(parts))
    given = [
        evaluator.statement(part) if part.bare.kind in STATEMENTS else evaluator.number(part)
        for part in parts[bar + 1 :]
    ]
    if kind is kinds.Probability:
        return kind(sp.And(*map(evaluator.statement, parts[:bar]), evaluate=False), *given)
    if bar != kind.arity:
        raise evaluator.error(f"this must have the form {RULES[node.value].usage}", node)
    return kind(*map(evaluator.number, parts[:bar]), *given)


def _order(evaluator: "Evaluator", node: Node) -> Basic:
    kind = kinds.BigO if node.value == "O" else kinds.LittleO
    with evaluator.arithmetic.apart():  # Its bound is only ever taken near the limit.
        return sp.Add(*(kind(evaluator.number(part), part.start) for part in node.children))


def _series(evaluator: "Evaluator", node: Node) -> Basic:
    from derivata.theory.series import series

    body, variable, point, order = node.children
    count, target = evaluator.number(order), evaluator.end(point)
    if variable.kind != "name" or not count.is_Integer or abs(count) > limits.DERIVATIVE_ORDER:
        cause = (
            f"this must have the form series(e, x, a, n), with n up to {limits.DERIVATIVE_ORDER}"
        )
        raise evaluator.error(cause, node)
    names = evaluator.names
    symbol = names.symbol(variable.value.name)
    place = symbol if symbol.is_Symbol else stand_in(variable.value.name, symbol)
    with names.binding({variable.value.name: place}), evaluator.arithmetic.apart() as needs:
        inside = evaluator.number(body)
    try:
        found = series(inside, place, target, int(count))
    except kinds.NoClosedForm as obstacle:
        raise Unreadable(str(obstacle)) from None
    names.used += symbol.free_symbols
    kept = [need for need in needs if not need.has(place)]
    return names.substituted(found, kept, {place: symbol})


def optimum(evaluator: "Evaluator", node: Node) -> Expr:
    """Return a greatest or least value, or its place, over the domain of a variable."""
    names, (name, which), (body, under) = evaluator.names, node.value, node.children
    declared = names.scope.names.get(name)
    if not isinstance(declared, Variable):
        names.symbol(name)
        raise Unreadable("an optimum is taken over a declared variable")
    symbol = declared.symbol
    is_stated = under.bare.kind != "name"
    # A stated range can lie outside the declared one, so SymPy is told no sign.
    signs = {"integer" if symbol.is_integer else "real": True} if is_stated else symbol.assumptions0
    variable = sp.Dummy(name, **signs)
    with names.binding({name: variable}, binder=True), evaluator.arithmetic.apart() as needs:
        inside = evaluator.number(body)
        stated = [evaluator.statement(under)] if is_stated else []
    values = {**names.replaced, symbol: variable}
    bounds = [Substitution(values, Arithmetic())(each) for each in _domain(evaluator, symbol)]
    sides = {side for each in stated for side in _sides(each, variable)}
    kept = [each for each in bounds if len(sides) < 2 and not sides & _sides(each, variable)]
    evaluator.arithmetic.need(*(need for need in needs if not need.has(variable)))
    domain = sp.And(*stated, *kept, *(n for n in needs if n.has(variable)), evaluate=False)
    named = bound_symbol(variable, inside, domain)
    renaming = Substitution({variable: named}, Arithmetic())
    return OPTIMA[which](renaming(inside), named, renaming(domain))


def _domain(evaluator: "Evaluator", symbol: Symbol) -> list[Boolean]:
    scope = evaluator.names.scope
    stated = [*(b for each in scope.variables.values() for b in each.bounds), *scope.assumptions]
    return [relation for relation in stated if symbol in relation.free_symbols]


def _sides(statement: Boolean, variable: Symbol) -> set[bool]:
    """Whether it bounds the variable from below (True), from above (False), or both."""
    inequalities = statement.atoms(sp.Lt, sp.Le, sp.Gt, sp.Ge)
    return {each.gts == variable for each in inequalities if variable in each.args}


def _entry(evaluator: "Evaluator", node: Node) -> Basic:
    place = [evaluator.number(child) for child in node.children[1:]]
    if not all(number.is_Integer for number in place):
        raise Unreadable("an entry's row and column must be given as numbers")
    return matrices.entry(evaluator.value(node.children[0]), [int(number) for number in place])


def _identity(evaluator: "Evaluator", node: Node) -> Basic:
    size = evaluator.number(node.children[0])
    if not (size.is_Integer and 1 <= size <= limits.MATRIX_POWER):
        raise Unreadable(f"the identity has from 1 to {limits.MATRIX_POWER} rows")
    return sp.ImmutableMatrix(sp.eye(int(size)))


def _transpose(evaluator: "Evaluator", node: Node) -> Basic:
    return matrices.transposed(evaluator.extended(node.children[0]))


RULES: dict[str, Rule] = {
    "E": Rule("E[X] or E[X | Y]", (), _moment),
    "Var": Rule("Var(X) or Var(X | Y)", (), _moment),
    "Cov": Rule("Cov(X, Y) or Cov(X, Y | Z)", (), _moment),
    "P": Rule("P(X > a)", (), _moment),
    "O": Rule("O(s^2)", (), _order),
    "o": Rule("o(s)", (1,), _order),
    "series": Rule("series(e, x, a, n)", (4,), _series),
    "transpose": Rule("transpose(A)", (1,), _transpose),
    "entry": Rule("entry(A, i, j)", (2, 3), _entry),
    "identity": Rule("identity(n)", (1,), _identity),
    "eigenvalues": Rule("eigenvalues(A)", (1,), spectra.eigenvalues),
    "eigenvector": Rule("eigenvector(A, eigenvalue)", (2,), spectra.eigenvector),
    "spectral_radius": Rule("spectral_radius(A)", (1,), spectra.spectral_radius),
    **{name: Rule(*rule) for name, rule in model_functions.FUNCTIONS.items()},
}
# Those that are spelled as a word and a round bracket.
WORDS = {*RULES, *OPTIMUM_WORDS} - {*MOMENTS, "O", "o"}
