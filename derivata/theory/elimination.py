"""Systems of equations, solved one unknown at a time as one would by hand.

Where no equation is linear, pseudo-division makes the system triangular, as a resultant would.
Each step that divides by something also follows the case in which that is zero, so none is lost.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy as sp
from sympy import Expr, Symbol

from derivata.errors import InputError
from derivata.intake import caller
from derivata.theory.algebraic import vanishes
from derivata.theory.factoring import coefficients, factored, factors_of, pseudo_remainder
from derivata.theory.roots import may_solve, roots_of_factor, smooth_branches, without_a_root
from derivata.theory.setting import Setting, in_time

Solution = dict[Symbol, Expr]


def solutions(
    residuals: Sequence[Expr], unknowns: Sequence[Symbol], setting: Setting | None = None
) -> list[Solution]:
    """Return the common zeros, for parameters in general position. A free unknown stays itself."""
    return in_time(lambda: _Elimination(unknowns, setting or Setting()).solutions(residuals))


class _Elimination:
    def __init__(self, unknowns: Sequence[Symbol], setting: Setting) -> None:
        self.unknowns, self.setting = list(unknowns), setting

    def solutions(self, residuals: Sequence[Expr]) -> list[Solution]:
        poles = [
            base for residual in residuals for base, power in factors_of(residual) if power < 0
        ]
        found: list[Solution] = []
        for partial in self.solved(residuals):
            solution = {unknown: partial.get(unknown, unknown) for unknown in self.unknowns}
            if (
                solution not in found
                and all(may_solve(residual, solution) for residual in residuals)
                and all(_is_nonzero(pole, solution) for pole in poles)
            ):
                found.append(solution)

        def lies_on(point: Solution, curve: Solution) -> bool:
            return point != curve and all(curve[x].xreplace(point) == point[x] for x in point)

        return [point for point in found if not any(lies_on(point, other) for other in found)]

    def solved(self, residuals: Sequence[Expr]) -> Iterator[Solution]:
        equations = [factors for factors in map(factors_of, residuals) if factors[0][0] != 0]
        # Each equation becomes the list of its factors that can vanish.
        choices = []
        for factors in equations:
            bases = [base for base, power in factors if power > 0]
            constants = [base for base in bases if not base.has(*self.unknowns)]
            if not any(map(vanishes, constants)):
                self.setting.nonzero.update(dict.fromkeys(constants))
                choices.append([base for base in bases if self.can_vanish(base)])
        if not choices:
            yield {}
        elif all(choices):
            products = list(dict.fromkeys(sp.Mul(*factors) for factors in choices))
            split = next((factors for factors in choices if len(factors) > 1), None)
            if split is None:
                yield from self.irreducible(products)
            else:
                row = products.index(sp.Mul(*split))
                for factor in split:
                    yield from self.solved([*products[:row], factor, *products[row + 1 :]])

    def can_vanish(self, factor: Expr) -> bool:
        return bool(factor.has(*self.unknowns)) and not factor.is_nonzero

    def irreducible(self, equations: list[Expr]) -> Iterator[Solution]:
        linear = [
            (equation, unknown, terms)
            for equation in equations
            for unknown in self.unknowns
            if len(terms := coefficients(equation, unknown)) == 2
        ]
        if not linear:
            yield from self.nonlinear(equations)
            return
        equation, unknown, (slope, rest) = min(
            linear, key=lambda step: (self.can_vanish(step[2][0]), sp.count_ops(step[0]))
        )
        others = [other for other in equations if other != equation]
        value = -rest / slope
        for solution in self.solved([other.xreplace({unknown: value}) for other in others]):
            with suppress(ZeroDivisionError):  # The slope vanishes there, which is the case below.
                if _is_nonzero(slope, solution):
                    yield solution | {unknown: factored(value.xreplace(solution))}
        if self.can_vanish(slope) or vanishes(slope):
            yield from self.solved([slope, rest, *others])
        elif not slope.has(*self.unknowns):
            self.setting.nonzero[slope] = None

    def nonlinear(self, equations: list[Expr]) -> Iterator[Solution]:
        holding = {x: [each for each in equations if each.has(x)] for x in self.unknowns}
        holding = {x: held for x, held in holding.items() if held}
        if len(equations) == len(holding) == 1:
            return self.roots(equations[0], next(iter(holding)))
        for equation in equations:
            others = [other for other in equations if other != equation]
            if branches := smooth_branches(equation, self.unknowns):
                return (each for branch in branches for each in self.solved([branch, *others]))
            if (cases := self.inverted(equation)) is not None:
                return (each for case in cases for each in self.solved([*case, *others]))
        if len(equations) == 1:
            return self.curve(equations[0], list(holding))
        for held in holding.values():
            if len(held) == 1:
                return self.in_turn([each for each in equations if each != held[0]], held)
        for unknown, held in holding.items():
            if all(each.is_polynomial(unknown) for each in held):
                return self.divided(equations, held, unknown)
        for equation in equations:
            others = [other for other in equations if other != equation]
            if sum(equation in held for held in holding.values()) == 1:
                return self.in_turn([equation], others)
            if (squared := without_a_root(equation, self.unknowns)) is not None:
                return self.solved([squared, *others])
        raise InputError("the equations could not be reduced to one unknown at a time", caller())

    def roots(self, equation: Expr, unknown: Symbol) -> Iterator[Solution]:
        values = roots_of_factor(equation, unknown, self.setting)
        points = ({unknown: value} for value in values)
        return (point for point in points if may_solve(equation, point))

    def curve(self, equation: Expr, present: list[Symbol]) -> Iterator[Solution]:
        """One equation in several unknowns. Its real part may be isolated points, as x^2 + y^2."""
        unknown = next((x for x in present if equation.is_polynomial(x)), present[0])
        yield from self.roots(equation, unknown)
        if equation.is_polynomial(unknown):
            yield from self.solved([equation, equation.diff(unknown)])

    def in_turn(self, first: list[Expr], then: list[Expr]) -> Iterator[Solution]:
        for start in self.solved(first):
            if all(may_solve(each, start) for each in first):
                rest = [each.xreplace(start) for each in then]
                for end in () if sp.Tuple(*rest).has(sp.nan, sp.zoo) else self.solved(rest):
                    yield {x: value.xreplace(end) for x, value in start.items()} | end

    def divided(self, equations: list[Expr], held: list[Expr], x: Symbol) -> Iterator[Solution]:
        """Lower the degree in x of one equation, by another."""
        divisor, dividend, *_ = sorted(held, key=lambda each: len(coefficients(each, x)))
        lead, *lower = coefficients(divisor, x)
        others = [each for each in equations if each not in (divisor, dividend)]
        spurious = {base for base, _ in factors_of(lead)[1:]}
        factors = factors_of(pseudo_remainder(dividend, divisor, x))
        remainder = sp.Mul(*(base for base, _ in factors if base not in spurious))
        for solution in self.solved([divisor, remainder, *others]):
            if _is_nonzero(lead, solution):
                yield solution
        if self.can_vanish(lead) or vanishes(lead):
            yield from self.solved([lead, divisor - lead * x ** len(lower), dividend, *others])
        elif not lead.has(*self.unknowns):
            self.setting.nonzero[lead] = None

    def inverted(self, equation: Expr) -> list[list[Expr]] | None:
        """Cases that replace exp(u) = c by u = log(c), and so on, where that is a step forward."""
        name = sp.Dummy()
        for kernel in sp.ordered(equation.atoms(sp.exp, sp.log, sp.Pow)):
            is_root = kernel.is_Pow and not (kernel.exp.is_number or kernel.exp.has(*self.unknowns))
            if not kernel.has(*self.unknowns) or (kernel.is_Pow and not is_root):
                continue
            terms = coefficients(equation.xreplace({kernel: name}), name)
            if len(terms) != 2:
                continue
            value = factored(-terms[1] / terms[0])
            degenerate = [terms] if self.can_vanish(terms[0]) else []
            if value.is_negative and not isinstance(kernel, sp.log):
                return degenerate
            undo = {sp.exp: sp.log, sp.log: sp.exp}.get(kernel.func)
            simpler = kernel.args[0] - (undo(value) if undo else value ** (1 / kernel.exp))
            is_linear = any(len(coefficients(simpler, x)) == 2 for x in self.unknowns)
            if is_linear or not value.has(*self.unknowns):
                return [[simpler], *degenerate]
        return None


def _is_nonzero(value: Expr, solution: Solution) -> bool:
    there = value.xreplace(solution)
    try:
        return not (there.has(sp.nan, sp.zoo) or vanishes(there))
    except ZeroDivisionError:
        return False
