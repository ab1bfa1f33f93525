"""The functions that a paper exports, in terms that no language has shaped yet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.codegen.cardano import in_real_numbers, with_plain_cube_roots
from derivata.codegen.special import elementary
from derivata.errors import InputError
from derivata.model.claims import FormulaClaim
from derivata.model.items import Export, System
from derivata.model.operators import has_operators
from derivata.model.results import Results, Verdict
from derivata.model.scope import Scope
from derivata.paper import Paper


@dataclass(frozen=True, eq=False)
class Routine:
    """One generated function. `shape` is () for a number, (n,) for a column, or (rows, columns).

    A map's step is of the kind "rhs". A gradient has one axis more than its function.
    """

    name: str
    source: Export | System
    kind: Literal["value", "rhs", "jacobian", "gradient"] = "value"
    refuted_by: str = ""  # The claim that refutes its formula.

    @property
    def states(self) -> tuple[Symbol, ...]:
        return self.source.states if isinstance(self.source, System) else ()

    @property
    def parameters(self) -> tuple[Symbol, ...]:
        """The arguments that are passed under their own names."""
        source = self.source
        return source.parameters if isinstance(source, System) else source.arguments

    @property
    def inputs(self) -> tuple[Symbol | None, ...]:
        """Every number that goes in. None is the time of a system that does not depend on it."""
        time = (self.source.time,) if isinstance(self.source, System) else ()
        return (*time, *self.states, *self.parameters)

    @property
    def is_map(self) -> bool:
        """Return whether it belongs to a model in discrete time."""
        return isinstance(self.source, System) and self.source.discrete

    @property
    def variables(self) -> tuple[Symbol, ...]:
        """Return the arguments by which a gradient differentiates: all but the whole numbers."""
        return tuple(symbol for symbol in self.parameters if not symbol.is_integer)

    @property
    def formula_shape(self) -> tuple[int, ...]:
        """Return the shape of the formulas, before any differentiation."""
        if isinstance(self.source, System):
            return (len(self.states),)
        value = self.source.value
        if not isinstance(value, sp.MatrixBase):
            return ()
        return (value.rows,) if value.cols == 1 else (value.rows, value.cols)

    @property
    def shape(self) -> tuple[int, ...]:
        by = {"jacobian": self.states, "gradient": self.variables}.get(self.kind)
        return self.formula_shape if by is None else (*self.formula_shape, len(by))

    @property
    def formulas(self) -> tuple[Basic, ...]:
        """The entries row by row; for a Jacobian or a gradient, those that it differentiates."""
        if isinstance(self.source, System):
            return self.source.rates
        return tuple(self.source.value) if self.formula_shape else (self.source.value,)

    @property
    def domain(self) -> tuple[Boolean, ...]:
        """The bounds and assumptions that speak of the inputs alone."""
        scope = self.source.scope
        declared = [scope.variables[each] for each in self.inputs if each in scope.variables]
        stated = [*(bound for each in declared for bound in each.bounds), *scope.assumptions]
        parts = (
            part
            for whole in stated
            for part in (sp.ordered(whole.args) if isinstance(whole, sp.And) else [whole])
        )
        inputs = set(self.inputs)
        return tuple(dict.fromkeys(p for p in parts if p.free_symbols and p.free_symbols <= inputs))

    def entries(self) -> tuple[Expr, ...]:
        """What is computed, row by row, with sums, integrals and limits in closed form."""
        formulas = tuple(with_plain_cube_roots(self._closed(each)) for each in self.formulas)
        if self.kind == "gradient":
            by = self.variables
            formulas = tuple(_slope(_in_general(each, x), x) for each in formulas for x in by)
        elif self.kind == "jacobian":
            formulas = tuple(_slope(rate, state) for rate in formulas for state in self.states)
        return tuple(map(in_real_numbers, formulas))

    def jacobian(self) -> "Routine":
        """Return the derivative of a model's right-hand side by its state."""
        return replace(self, name=f"{self.source.name}_jacobian", kind="jacobian")

    def gradient(self) -> "Routine":
        """Return the derivative by the arguments, which for a model are its parameters."""
        return replace(self, name=f"{self.name}_gradient", kind="gradient")

    def error(self, cause: str) -> InputError:
        return InputError(f"cannot generate {self.name}: {cause}", self.source.place)

    def _closed(self, formula: Basic) -> Expr:
        if isinstance(formula, Boolean) and not formula.is_Symbol:
            return sp.Piecewise((1, formula), (0, True))
        if not isinstance(formula, Expr):
            raise self.error("it is neither a number, a condition nor a matrix")
        if formula.has(sp.Derivative, sp.Subs):
            formula = formula.replace(
                lambda part: isinstance(part, sp.Derivative | sp.Subs), lambda part: part.doit()
            )
        if has_operators(formula):
            closed = _closed_form(formula, self.source.scope)
            if closed is None or closed.is_Matrix or has_operators(closed):
                raise self.error("no formula for one number was found for it")
            return closed
        for kind in (sp.Sum, sp.Product, sp.Integral, sp.Limit):
            if formula.has(kind):
                closed = _closed_form(formula, self.source.scope)
                if closed is None:
                    raise self.error(f"no closed form of its {kind.__name__.lower()} was found")
                return closed
        return formula


def routines_of(paper: Paper, results: Results | None = None) -> list[Routine]:
    """Return a routine for each export, and two for each model."""
    refuted = {result.id for result in results or () if result.verdict is Verdict.REFUTED}
    faults = [
        claim
        for claim in paper.claims
        if isinstance(claim, FormulaClaim) and (claim.fault or claim.id in refuted)
    ]
    routines = []
    for export in paper.exports:
        fault = next((claim.id for claim in faults if _exports_print(export, claim)), "")
        if isinstance(export, System):
            ending = "step" if export.discrete else "rhs"
            rates = Routine(f"{export.name}_{ending}", export, "rhs", fault)
            routines += [rates, rates.jacobian()]
        else:
            routines.append(Routine(export.name, export, "value", fault))
    return routines


def gradients_of(routines: Sequence[Routine]) -> list[Routine]:
    """Return the gradient of each function and right-hand side, unless its name is taken."""
    taken = {routine.name for routine in routines}
    wanted = (each.gradient() for each in routines if each.kind != "jacobian" and each.variables)
    return [gradient for gradient in wanted if gradient.name not in taken]


def _exports_print(export: Export | System, claim: FormulaClaim) -> bool:
    """Whether it holds the printed side of a comparison, on no narrower a domain."""
    if claim.derived is None or not isinstance(claim.statement, sp.Eq):
        return False
    printed = set(claim.statement.args) - {claim.derived}
    formulas = export.rates if isinstance(export, System) else (export.value,)
    as_wide = set(export.scope.assumptions) <= set(claim.scope.assumptions)
    # Print can be wrong for one quantity and right for another that the paper derives.
    derived = isinstance(export, Export) and export.quantity and export.quantity.derived
    return as_wide and not derived and not printed.isdisjoint(formulas)


def _closed_form(formula: Expr, scope: Scope) -> Expr | None:
    """One that holds on the whole domain, or else one for a parameter's zero and one elsewhere."""
    from derivata.checking.inline import closed_form

    closed = closed_form(formula, scope)
    for symbol in sp.ordered(formula.free_symbols):
        if closed is None and symbol.is_zero is None:
            elsewhere = closed_form(formula, scope.assuming(sp.Ne(symbol, 0)))
            at_zero = None if elsewhere is None else closed_form(formula.subs(symbol, 0), scope)
            if at_zero is not None:
                return sp.Piecewise((at_zero, sp.Eq(symbol, 0)), (elsewhere, True))
    return closed


def _in_general(formula: Expr, symbol: Symbol) -> Expr:
    """Return it without its cases for single values of the symbol, which say nothing of a slope."""

    def general(*cases: tuple[Expr, Boolean]) -> Expr:
        *special, last = cases
        kept = (
            case for case in special if not (isinstance(case[1], sp.Eq) and case[1].has(symbol))
        )
        return sp.Piecewise(*kept, last)

    return formula.replace(sp.Piecewise, general)


def _slope(rate: Expr, state: Symbol) -> Expr:
    """The derivative, in which a jump has no slope."""
    rate = rate.replace(lambda part: isinstance(part, sp.Mod | sp.frac), elementary)
    steps = (sp.floor, sp.ceiling, sp.sign, sp.Heaviside)
    held = {step: sp.Dummy(real=True) for step in sp.ordered(rate.atoms(*steps))}
    slope = rate.xreplace(held).diff(state)
    return slope.xreplace({dummy: step for step, dummy in held.items()})
