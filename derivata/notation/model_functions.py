"""The functions that take a model, a fitness or a forager's options. theory/ constructs each.

theory/ is imported on first use, since it needs this package in turn.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Basic, Expr, ImmutableMatrix, Symbol
from sympy.logic.boolalg import Boolean

from derivata.errors import InputError
from derivata.model.definedness import BINDERS, conditions_of
from derivata.model.items import Model
from derivata.model.scope import Function, Quantity
from derivata.notation import matrices
from derivata.notation.arithmetic import relation
from derivata.notation.differentiation import derivative
from derivata.notation.limits import Unreadable
from derivata.notation.substitution import stand_in
from derivata.notation.tree import Node

if TYPE_CHECKING:
    from derivata.notation.meaning import Evaluator

_ZERO = sp.S.Zero
_ROUGH = (sp.Piecewise, sp.sign, sp.floor, sp.ceiling, sp.Abs, sp.Min, sp.Max, *BINDERS)


@contextmanager
def _of_theory() -> Iterator[None]:
    """Its errors name a line of Python, and are to point into the formula instead."""
    try:
        yield
    except InputError as error:
        raise Unreadable(error.cause) from None
    except ZeroDivisionError:
        raise Unreadable("this divides by zero") from None


def _model(evaluator: "Evaluator", node: Node) -> Model:
    model = evaluator.names.scope.names.get(node.value.name) if node.kind == "name" else None
    if not isinstance(model, Model):
        raise evaluator.error("the name of a model is needed here", node)
    return model


def _right_sides(evaluator: "Evaluator", model: Model, values: Sequence[Expr]) -> ImmutableMatrix:
    system = model.system
    rates = Quantity(model.name, ImmutableMatrix(system.rates), system.states, model.conditions)
    return evaluator.names.applied(rates, values)


def _point(evaluator: "Evaluator", node: Node) -> tuple[Model, list[Expr]]:
    """The model, and the values that follow it. Without any, its states stand for themselves."""
    model = _model(evaluator, node.children[0])
    states, names = model.system.states, evaluator.names
    values = [evaluator.number(child) for child in node.children[1:]]
    if len(values) not in (0, len(states)):
        raise Unreadable(f"this model has {len(states)} states, and {len(values)} values are given")
    values = values or [names.replaced.get(state, state) for state in states]
    names.used += [symbol for value in values for symbol in value.free_symbols]
    return model, values


def _linearised(evaluator: "Evaluator", model: Model, values: Sequence[Expr]) -> ImmutableMatrix:
    """By the reader's own derivative, which notes the kinks of abs, min, max and cases."""
    arithmetic = evaluator.arithmetic
    pairs = zip(model.system.states, values, strict=True)
    places = {stand_in(state.name, value, integer=False): value for state, value in pairs}
    with arithmetic.apart() as needs:
        rates = _right_sides(evaluator, model, list(places))
        columns = [derivative(rates, [place], arithmetic) for place in places]
    return evaluator.names.substituted(ImmutableMatrix.hstack(*columns), needs, places)


def _jacobian(evaluator: "Evaluator", node: Node) -> Basic:
    return _linearised(evaluator, *_point(evaluator, node))


def _stable(evaluator: "Evaluator", node: Node) -> Boolean:
    """The point is at rest, and every eigenvalue there decays."""
    from derivata.theory.dynamics import hurwitz_margins
    from derivata.theory.factoring import factored
    from derivata.theory.maps import jury_margins

    model, values = _point(evaluator, node)
    system = model.system
    if system.time is not None and any(rate.has(system.time) for rate in system.rates):
        raise Unreadable("this model depends on the time, so its Jacobian does not show stability")
    changes = _right_sides(evaluator, model, values) - ImmutableMatrix(values) * int(
        system.discrete
    )
    matrix = _linearised(evaluator, model, values)
    evaluator.arithmetic.need(*conditions_of(sp.Tuple(*values, *matrix)))
    with _of_theory():
        margins = (jury_margins if system.discrete else hurwitz_margins)(factored(matrix))
        return _at_rest_and(list(changes), [relation(">", factored(m), _ZERO) for m in margins])


def _at_rest_and(changes: Sequence[Expr], conditions: Sequence[Boolean]) -> Boolean:
    from derivata.theory.algebraic import vanishes

    parts = [*(relation("==", each, _ZERO) for each in changes if not vanishes(each)), *conditions]
    return sp.And(*parts, evaluate=False) if len(parts) > 1 else parts[0]


def _next_generation(evaluator: "Evaluator", node: Node) -> Basic:
    from derivata.theory.epidemics import infection_free_rest, transmission_and_transition

    model, names = _model(evaluator, node.children[0]), evaluator.names
    states = model.system.states
    with names.binding({state.name: state for state in states}):
        infected = _symbols(evaluator, node.children[1])
        with evaluator.arithmetic.apart() as needs:
            sides = _right_sides(evaluator, model, states)
            infections = _numbers(evaluator, node.children[2])
    _check_smooth(sp.Tuple(*sides, *infections), infected)
    rates = {
        x: side - x * int(model.system.discrete) for x, side in zip(states, sides, strict=True)
    }
    with _of_theory():
        rest = infection_free_rest(rates, infected, infections)
        new, moves = transmission_and_transition(rates, infected, infections, rest)
    if free := [state for state, value in rest.items() if state == value]:
        shown = ", ".join(symbol.name.lstrip("\\") for symbol in free)
        evaluator.remarks.append(f"without infection {shown} can rest anywhere, so it is left free")
    names.substituted(_ZERO, needs, rest)
    return new * matrices.power(evaluator.arithmetic, moves, sp.S.NegativeOne)


def _check_smooth(value: Basic, variables: Sequence[Symbol]) -> None:
    if any(part.has(*variables) for part in value.atoms(*_ROUGH)):
        raise Unreadable(
            "this needs a smooth formula, with no abs, min, max, cases, sum or integral in it; "
            "write out its derivatives instead"
        )


def _entries(evaluator: "Evaluator", node: Node) -> tuple[Node, ...]:
    if node.kind != "group" or node.value != ("[", "]"):
        raise evaluator.error("a list in square brackets is needed here", node)
    return node.children


def _numbers(evaluator: "Evaluator", node: Node) -> list[Expr]:
    return [evaluator.number(entry) for entry in _entries(evaluator, node)]


def _symbol(evaluator: "Evaluator", node: Node) -> Symbol:
    symbol = evaluator.number(node)
    if not symbol.is_Symbol:
        raise evaluator.error("a declared symbol is needed here", node)
    return symbol


def _symbols(evaluator: "Evaluator", node: Node) -> list[Symbol]:
    return [_symbol(evaluator, entry) for entry in _entries(evaluator, node)]


def _fitness_test(test: str) -> Callable[["Evaluator", Node], Basic]:
    """The gradient, or that it is zero and the named test of theory/ is negative."""

    def value(evaluator: "Evaluator", node: Node) -> Basic:
        from derivata.theory import evolution

        function, names = node.children[0], evaluator.names
        meaning = names.scope.names.get(function.value.name) if function.kind == "name" else None
        if not isinstance(meaning, Function | Quantity):
            raise evaluator.error("the name of a fitness s(mutant, resident) is needed", function)
        trait = evaluator.number(node.children[1])
        mutant, resident = (stand_in(name, trait, integer=False) for name in "yx")
        with evaluator.arithmetic.apart() as needs:
            fitness = names.call(function.value, [mutant, resident])
        _check_smooth(fitness, [mutant, resident])
        with _of_theory():
            found = [evolution.selection_gradient(fitness, mutant, resident)]
            found += [getattr(evolution, test)(fitness, mutant, resident, resident)] if test else []
        at_trait = dict.fromkeys((mutant, resident), trait)
        gradient, *others = names.substituted(ImmutableMatrix(found), needs, at_trait)
        evaluator.arithmetic.need(*conditions_of(trait))
        if not test:
            return gradient
        with _of_theory():
            return _at_rest_and([gradient], [relation("<", others[0], _ZERO)])

    return value


def _intake_rate(evaluator: "Evaluator", node: Node) -> Expr:
    from derivata.theory.foraging import intake_rate

    columns = [_numbers(evaluator, child) for child in node.children]
    columns += [[sp.S.One] * len(columns[0])] * (len(columns) == 3)
    with _of_theory():
        return intake_rate(*columns)


def _diet_rule(evaluator: "Evaluator", node: Node) -> Basic:
    from derivata.theory.foraging import diet_rule

    columns = [_numbers(evaluator, child) for child in node.children]
    with _of_theory():
        return ImmutableMatrix(diet_rule(*columns))


def _ideal_free_distribution(evaluator: "Evaluator", node: Node) -> Basic:
    from derivata.theory.foraging import ideal_free_distribution

    names, (payoffs, shares, total) = evaluator.names, node.children
    size = evaluator.number(total)
    if total.kind != "name":
        raise evaluator.error("the symbol for the population's size is needed here", total)
    place = sp.Dummy(total.value.name, positive=True)
    with names.binding({total.value.name: place}), evaluator.arithmetic.apart() as needs:
        values, symbols = _numbers(evaluator, payoffs), _symbols(evaluator, shares)
    with _of_theory():
        found = ImmutableMatrix(ideal_free_distribution(values, symbols, place))
        # A patch that is listed later must not pay more when it is empty.
        empty = [value.subs(share, 0) for value, share in zip(values, symbols, strict=True)]
    needs = [need for need in needs if not need.has(*symbols)]
    needs += [relation(">=", first, second) for first, second in pairwise(empty)]
    slopes = (value.diff(share) for value, share in zip(values, symbols, strict=True))
    needs += [relation("<", slope, _ZERO) for slope in slopes if not slope.has(*symbols)]
    evaluator.arithmetic.need(relation(">", size, _ZERO))
    return names.substituted(found, needs, {place: size})


def _marginal_value(evaluator: "Evaluator", node: Node) -> Boolean:
    from derivata.theory.marginal_value import marginal_value_conditions, patch_intake_rate

    gain, travel = (evaluator.number(child) for child in node.children[::2])
    time = _symbol(evaluator, node.children[1])
    _check_smooth(gain, [time])
    with _of_theory():
        rate = patch_intake_rate({time: gain}, travel)
        return marginal_value_conditions({time: gain}, rate)[time]


# For each: its usage, the numbers of arguments that it takes, and its value.
FUNCTIONS: dict[str, tuple[str, tuple[int, ...], Callable[["Evaluator", Node], Basic]]] = {
    "jacobian": ("jacobian(MODEL, VALUES...)", (), _jacobian),
    "stable": ("stable(MODEL, VALUES...)", (), _stable),
    "next_generation": (
        "next_generation(MODEL, [INFECTED STATES], [NEW INFECTIONS])",
        (3,),
        _next_generation,
    ),
    "selection_gradient": ("selection_gradient(s, x)", (2,), _fitness_test("")),
    "evolutionarily_stable": ("evolutionarily_stable(s, x)", (2,), _fitness_test("ess_test")),
    "convergence_stable": ("convergence_stable(s, x)", (2,), _fitness_test("convergence_test")),
    "intake_rate": (
        "intake_rate([ENERGIES], [HANDLING TIMES], [ENCOUNTER RATES], [PREFERENCES])",
        (3, 4),
        _intake_rate,
    ),
    "diet_rule": ("diet_rule([ENERGIES], [HANDLING TIMES], [ENCOUNTER RATES])", (3,), _diet_rule),
    "ideal_free_distribution": (
        "ideal_free_distribution([PAYOFFS], [SHARES], TOTAL)",
        (3,),
        _ideal_free_distribution,
    ),
    "marginal_value": ("marginal_value(GAIN, TIME, TRAVEL TIME)", (3,), _marginal_value),
}
