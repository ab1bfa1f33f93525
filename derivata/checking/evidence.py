"""Wording a decision: its method, its conditions, its counterexample."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

import sympy as sp
from flint import arb, ctx, fmpq
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata import notation
from derivata.checking.algebra import smt
from derivata.checking.algebra.facts import Facts
from derivata.checking.algebra.ring import factors
from derivata.checking.evaluation import PRECISIONS, Evaluator, Point, rational
from derivata.checking.logic import (
    NEGATIVE,
    NONZERO,
    RELATION_OF_SIGNS,
    All,
    Atom,
    Logic,
    Some,
    Unsupported,
    atoms,
    definedness,
    implies,
    in_order,
    negation,
    product_signs,
    some_of,
)
from derivata.checking.methods.ladder import ARITHMETIC
from derivata.checking.problem import Problem
from derivata.checking.redundancy import always_holds
from derivata.checking.search.explorer import Example
from derivata.checking.search.instances import ARGUMENTS
from derivata.checking.search.replay import is_exactly_zero, replay
from derivata.model.enclosures import NoValue
from derivata.model.functions import unspecified
from derivata.model.results import Formula

LONGEST_EXACT_VALUE = 40
LONGEST_RESTATED_CONDITION = 40  # Terms.


def formula(value: Basic) -> Formula:
    return Formula(notation.plain(value), notation.latex(value))


def relation(logic: Logic) -> Boolean:
    """A statement with its positive terms on the left and the others on the right."""
    if not isinstance(logic, Atom):
        return (sp.And if isinstance(logic, All) else sp.Or)(*map(relation, logic.parts))
    terms = sp.Add.make_args(logic.value)
    right = -sp.Add(*(term for term in terms if term.could_extract_minus_sign() or term.is_number))
    left, signs = logic.value + right, logic.signs
    if left == 0 or (not left.is_Symbol and len(right.free_symbols) == 1 and left.is_number):
        flipped = Atom(-logic.value, product_signs(signs, NEGATIVE))
        if any(
            not t.could_extract_minus_sign() and not t.is_number
            for t in sp.Add.make_args(flipped.value)
        ):
            return relation(flipped)
    return sp.Rel(left, right, RELATION_OF_SIGNS[signs], evaluate=False)


def conditions(problem: Problem) -> tuple[Formula, ...]:
    """What the claim needs in order to be defined, where the assumptions do not ensure it."""
    shown = [
        Formula(f"{notation.plain(symbol)} integer", notation.latex(symbol) + r" \in \mathbb{Z}")
        for symbol in problem.whole_numbers
    ]
    if problem.closed_forms.takes_convergence:
        shown.append(Formula("its integrals converge", r"\text{its integrals converge}"))
    shown += conditions(problem.assumed_premise) if problem.assumed_premise else ()
    task = replace(problem, needed=()).task(ARITHMETIC)
    task = replace(task, effort=smt.GLANCE, depth=1)
    for need in problem.needed:
        _ = task.facts
        if not always_holds(need, task):
            shown += (formula(relation(part)) for part in _restated(need, task.facts))
            task = task.assuming(need)
    return tuple(dict.fromkeys(shown))


def _restated(need: Logic, facts: Facts) -> list[Logic]:
    """Without the factors whose signs are known, unless expanding makes it longer."""
    if isinstance(need, Some) and not definedness(*(atom.value for atom in atoms(need))):
        possible = [part for part in need.parts if not facts.entails(negation(part))]
        for part in possible[::-1] if len(possible) < 5 else ():
            others = [other for other in possible if other != part]
            possible = others if facts.entails(implies(part, some_of(*others))) else possible
        return [some_of(*possible) if possible else need]
    try:
        rest = facts.simplified(facts.convert(need)) if isinstance(need, Atom) else need
    except Unsupported:
        return [need]
    if not isinstance(rest, Atom) or not isinstance(need, Atom):
        return [need]
    if len(rest.value.top) + len(rest.value.bottom) > LONGEST_RESTATED_CONDITION:
        return [need]
    if rest.signs == NONZERO:
        parts = [Atom(facts.ring.expression(f), NONZERO) for f, _ in factors(rest.value)[1]]
    else:
        parts = [Atom(facts.ring.expression(rest.value), rest.signs)]
    shorter = sum(sp.count_ops(part.value) for part in parts) <= sp.count_ops(need.value) + 1
    return list(parts) if shorter else [need]


def following(
    solved: Iterable[tuple[Symbol, Expr]], example: Example
) -> Iterator[tuple[Formula, Formula]]:
    """Yield each solved symbol with its value at the counterexample, where that is a number."""
    for symbol, value in solved:
        number = value.xreplace(dict(example.point))
        if (
            number.is_number
            and number.is_real
            and symbol.name not in {s.name for s in example.point}
        ):
            yield Formula(notation.plain_name(symbol.name), notation.latex(symbol)), _exact(number)


def bindings(example: Example) -> Iterator[tuple[Formula, Formula]]:
    """The counterexample's symbols under their plain names, then its functions."""
    point, coefficients = example.point, example.variant.instance.coefficients
    hidden = coefficients | example.variant.problem.auxiliary
    symbols = [symbol for symbol in in_order(point) if symbol not in hidden]
    names = [notation.plain_name(symbol.name) for symbol in symbols]
    for symbol, name in zip(symbols, names, strict=True):
        text = name if names.count(name) == 1 else notation.plain(symbol)
        yield Formula(text, notation.latex(symbol)), _exact(point[symbol])
    values = {symbol: point[symbol] for symbol in coefficients}
    for name, body in example.variant.instance.formulas.items():
        used = ARGUMENTS[: max((n + 1 for n, z in enumerate(ARGUMENTS) if body.has(z)), default=1)]
        shown = {argument: sp.Symbol(argument.name) for argument in used}
        yield formula(unspecified(name)(*shown.values())), formula(body.xreplace(values | shown))


def _exact(value: Expr) -> Formula:
    """Exactly the value, with a long run of zeros written as a power of ten."""
    if value.is_Rational and value != 0 and abs(value.p * value.q) >= 10**12:
        for sign in (1, -1):
            digits, exponent = value, 0
            while (digits.p if sign > 0 else digits.q) % (10 if sign > 0 else 2) == 0 or (
                sign < 0 and digits.q % 5 == 0
            ):
                digits, exponent = digits / sp.Integer(10) ** sign, exponent + sign
            if digits.is_Integer and abs(exponent) > 8 and abs(digits) < 10**6:
                return _scientific(f"{digits}e{exponent}")
    return formula(value)


def _scientific(text: str) -> Formula:
    digits, _, exponent = text.partition("e")
    return Formula(text, rf"{digits} \cdot 10^{{{int(exponent)}}}" if exponent else digits)


def sides(example: Example) -> tuple[Formula, ...]:
    """Both sides of a relation that fails at the counterexample."""
    instance, point = example.variant.instance, example.point
    for left, right, link in reversed(example.variant.problem.links):
        if replay(instance.statement(link), point) is False:
            values = [instance.value(left), instance.value(right)]
            try:
                return _distinguished(values, point)
            except NoValue:
                return ()
    return ()


def _distinguished(values: list[Expr], point: Point) -> tuple[Formula, ...]:
    """Exact where that is short, and otherwise to as many digits as tell the two apart."""
    finite = not any(value.is_infinite for value in values)
    equal = finite and is_exactly_zero(values[0] - values[1], point)
    for digits in (8, 20, 70, 300):
        shown = tuple(_value(value, point, digits) for value in values)
        if equal or shown[0] != shown[1]:
            break
    return shown


def _value(value: Expr, point: Point, digits: int) -> Formula:
    if value.is_infinite:
        return formula(value)
    with ctx.workprec(PRECISIONS[-1]):
        number = Evaluator(point)(value)
        if isinstance(number, fmpq) and number.height_bits() < LONGEST_EXACT_VALUE:
            return formula(rational(number))
        if arb(number).contains(0) and is_exactly_zero(value, point):
            return formula(sp.S.Zero)
        written = arb(number).str(digits, radius=False)
        return _scientific(re.sub(r"(\.\d*?[1-9]|(?=\.))\.?0*(?=e|$)", r"\1", written))
