"""Concrete functions that stand in for unspecified ones, so that a point can be evaluated."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from sympy import Expr, Symbol

from derivata.checking.evaluation import Point, truth_at
from derivata.checking.logic import (
    NEGATIVE,
    POSITIVE,
    ZERO,
    Atom,
    Logic,
    atoms,
    conjuncts,
    definedness,
    in_order,
    map_values,
    signed,
    substituted,
)
from derivata.checking.methods.ladder import ANALYSIS
from derivata.checking.segments import between, established, smoothness
from derivata.checking.task import Session, Task
from derivata.model.functions import PROPERTIES, Unspecified
from derivata.model.implicit import Implicit, Root
from derivata.model.scope import Function

# Dummies, since a paper may have a z of its own. Fixed indices keep their order from run to run.
ARGUMENTS = tuple(
    sp.Dummy(f"z_{{{n}}}" if n > 1 else "z", dummy_index=n, real=True) for n in range(1, 9)
)
Z = ARGUMENTS[0]
# Each is 0 at 0. Rational ones come first, since equations in them can be solved exactly.
_SHAPES = (
    Z,
    Z + Z**2,
    Z / (1 + Z),
    Z**2,
    sp.exp(Z) - 1,
    1 - sp.exp(-Z),
    Z + Z**3,
    Z**2 / (1 + Z**2),
    Z**2 / (1 + Z),
    Z + Z / (1 + Z),
    Z - Z**2,
    Z + sp.sqrt(1 + Z**2) - 1,
    1 + Z - sp.sqrt(1 + Z**2),
    Z / sp.sqrt(1 + Z**2),
    sp.log(1 + Z),
    Z**3 - Z,
    sp.sin(Z),
)


@dataclass(frozen=True)
class Instance:
    """A formula for each function. Their coefficients are symbols, sampled like any other."""

    formulas: Mapping[str, Expr]
    guides: tuple[Logic, ...] = ()  # Steer the coefficients towards the stated signs.

    @property
    def coefficients(self) -> frozenset[Symbol]:
        used = (formula.free_symbols for formula in self.formulas.values())
        return frozenset().union(*used) - set(ARGUMENTS)

    def value(self, expression: Expr) -> Expr:
        if not self.formulas:
            return expression
        return expression.replace(lambda node: isinstance(node, Unspecified), self._applied)

    def statement(self, logic: Logic) -> Logic:
        return map_values(logic, self.value)

    def needs(self, statements: Sequence[Logic]) -> tuple[Logic, ...]:
        """The calls must lie on the branch of each formula that contains its stated interval."""
        whole = sp.Tuple(*(atom.value for atom in atoms(*statements)))
        # Within the equation of a root, a function is needed at that root.
        calls = sp.Tuple(whole, *(root.at(root) for root in whole.atoms(Root))).atoms(Unspecified)
        bound = {each.variable for each in whole.atoms(Implicit)}
        calls = {call for call in calls if not call.free_symbols & bound}
        return conjuncts(
            *(
                substituted(need, dict(zip(ARGUMENTS, map(self.value, call.args), strict=False)))
                for call in in_order(calls)
                for need in definedness(self.formulas[call.base])
            )
        )

    def _applied(self, call: Unspecified) -> Expr:
        formula = self.formulas[call.base]
        for argument, order in zip(ARGUMENTS, call.orders, strict=False):
            formula = _derivative(formula, argument, order)
        return formula.xreplace(dict(zip(ARGUMENTS, call.args, strict=False)))


def instances(statements: Sequence[Logic], functions: Mapping[str, Function]) -> Iterator[Instance]:
    calls = [call for atom in atoms(*statements) for call in atom.value.atoms(Unspecified)]
    arities = {call.base: len(call.args) for call in in_order(calls)}
    if not arities:
        yield Instance({})
        return
    declared = [functions.get(name, Function(name)) for name in arities]
    options = [_shapes(function) for function in declared]
    if not all(options) or max(arities.values()) > len(ARGUMENTS):
        return
    source = random.Random(0)
    picks = [tuple(s[n % len(s)] for s in options) for n in range(max(map(len, options)))]
    mixed = [tuple(source.choice(shapes) for shapes in options) for _ in picks]
    for shapes in dict.fromkeys(each for pair in zip(picks, mixed, strict=True) for each in pair):
        formulas = {
            function.name: _formula(function.name, shape, arities[function.name])
            for function, shape in zip(declared, shapes, strict=True)
        }
        guides = (
            g for function in declared for g in _sampled_signs(function, formulas[function.name])
        )
        signs = (
            Atom(s, POSITIVE)
            for f in formulas.values()
            for s in in_order(f.free_symbols)
            if s.is_positive
        )
        yield Instance(formulas, conjuncts(*signs, *guides))


def _formula(name: str, shape: Expr, arity: int) -> Expr:
    level = Symbol(f"{name}.level", real=True)
    height, pace = (Symbol(f"{name}.{part}", positive=True) for part in ("height", "pace"))
    formula = level + height * shape.xreplace({Z: pace * Z})
    for argument in ARGUMENTS[1:arity]:
        slope, twist, bend = (Symbol(f"{name}.{argument}.{n}", real=True) for n in range(3))
        formula += argument * (slope + twist * Z + bend * argument)
    return formula


@lru_cache(maxsize=4096)
def _derivative(formula: Expr, argument: Symbol, order: int) -> Expr:
    # Asked for a higher order at once, SymPy would simplify the result, and that is slow.
    return _derivative(formula, argument, order - 1).diff(argument) if order else formula


@lru_cache(maxsize=64)
def _shapes(function: Function) -> list[Expr]:
    """Those that have the function's slope and curvature at a few points."""
    wanted = [
        (order, sign) for order, sign in map(PROPERTIES.__getitem__, function.properties) if order
    ]
    points = [point for point in _sample_points(function) if point.is_number]
    whole_line = function.properties and not function.interval
    return [
        shape * side
        for shape in _SHAPES
        if not (whole_line and shape.has(1 + Z))
        for side in (1, -1)
        if all(
            truth_at(
                signed(_derivative(shape, Z, order), frozenset({sign * side})), {Z: point}, (128,)
            )
            for order, sign in wanted
            for point in points
        )
    ]


def _sample_points(function: Function) -> list[Expr]:
    low, high = function.interval or (-sp.oo, sp.oo)
    steps = [sp.Rational(1, 50), sp.Rational(9, 10), sp.Integer(30)]
    if low.is_infinite and high.is_infinite:
        return [*steps, *(-step for step in steps)]
    if low.is_infinite or high.is_infinite:
        return [high - step if low.is_infinite else low + step for step in steps]
    return [low + (high - low) * step / (1 + step) for step in steps]


def _sampled_signs(function: Function, formula: Expr) -> Iterator[Logic]:
    """That the formula has the function's sign at a few points of its interval."""
    for order, sign in map(PROPERTIES.__getitem__, function.properties):
        for point in () if order else _sample_points(function):
            yield signed(formula.xreplace({Z: point}) * sign, POSITIVE)


def has_properties(function: Function, formula: Expr, point: Point) -> bool:
    low, high = (end.xreplace(point) for end in function.interval or (-sp.oo, sp.oo))
    concrete = formula.xreplace(point)
    if all(PROPERTIES[name][0] for name in function.properties):
        # Slope and curvature depend on neither level nor height, so many points share a proof.
        concrete = concrete.as_independent(Z, as_Add=True)[1].as_content_primitive()[1]
    return _proves_properties(function.properties, concrete, low, high)


@lru_cache(maxsize=256)
def _proves_properties(properties: tuple[str, ...], formula: Expr, low: Expr, high: Expr) -> bool:
    if not properties:
        return True
    start = Task(tuple(between(Z, [low], [high])), Atom(Z, ZERO), Session(), ANALYSIS, depth=1)
    task = established(start, smoothness(formula, Z))
    return task is not None and all(
        task.holds(signed(_derivative(formula, Z, order), POSITIVE if sign > 0 else NEGATIVE))
        for order, sign in map(PROPERTIES.__getitem__, properties)
    )
