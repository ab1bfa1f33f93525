"""Putting values in for symbols, and closing sums, integrals and limits over their variables."""

from collections.abc import Mapping, Sequence
from functools import partial

import sympy as sp
from sympy import Basic, Dummy, Expr, Symbol
from sympy.logic.boolalg import Boolean, BooleanFunction

from derivata.model.definedness import BINDERS, conditions_of
from derivata.model.families import FIRST, LAST
from derivata.model.functions import Unspecified
from derivata.model.operators import Operator, Optimum
from derivata.notation.arithmetic import Arithmetic, relation, settled, simplest
from derivata.notation.indices import pattern_of
from derivata.notation.limits import Unreadable


def stand_in(name: str, value: Expr, *, integer: bool = True) -> Dummy:
    """A new symbol of which SymPy knows no more than it knows of the value."""
    facts = {"integer": True} if integer and value.is_integer else {"real": True}
    return Dummy(name, **facts, **({"positive": True} if value.is_positive else {}))


class Substitution:
    """All values go in at once, no variable is captured, and relations stay unevaluated."""

    def __init__(self, values: Mapping[Symbol, Expr], arithmetic: Arithmetic) -> None:
        self.values = values
        self.arithmetic = arithmetic
        self.done: dict[Basic, Basic] = {}

    def conditions(self, conditions: Sequence[Boolean]) -> list[Boolean]:
        """What the conditions themselves need is among them already."""
        inner = Substitution(self.values, Arithmetic())
        return [inner(condition) for condition in conditions]

    def __call__(self, node: Basic) -> Basic:
        if not node.args:
            return self.values.get(node, node)
        if node not in self.done:
            self.done[node] = self._rebuilt(node)
        return self.done[node]

    def _rebuilt(self, node: Basic) -> Basic:
        arithmetic = self.arithmetic
        if isinstance(node, sp.MatrixBase):
            return sp.ImmutableMatrix(*node.shape, [self(entry) for entry in node])
        if isinstance(node, (*BINDERS, sp.Piecewise)) and not node.free_symbols & set(self.values):
            return node
        if isinstance(node, BINDERS):
            return self._binder(node)
        if isinstance(node, Operator):
            return self._operator(node)
        if isinstance(node, sp.Piecewise):
            return arithmetic.cases(
                [
                    (partial(self._anew, value), partial(self._anew, guard))
                    for value, guard in node.args
                ]
            )
        if not isinstance(node, sp.Add | sp.Mul | sp.Pow | sp.core.function.Application | Boolean):
            return node.subs(self.values, simultaneous=True)
        parts = [self(part) for part in node.args]
        if all(new is old for new, old in zip(parts, node.args, strict=True)):
            return node
        if node.is_Relational:
            return relation(node.rel_op, *parts)
        if isinstance(node, BooleanFunction):
            return node.func(*parts, evaluate=False)
        if node.is_Add:
            return arithmetic.add(parts)
        if node.is_Mul:
            return arithmetic.multiply(parts)
        if node.is_Pow:
            return arithmetic.power(*parts)
        if isinstance(node, Unspecified):
            return node.func(*parts)
        return arithmetic.call(node.func, parts)

    def _anew(self, node: Basic) -> Basic:
        """With no memory, since the needs of a branch are guarded by that branch alone."""
        return Substitution(self.values, self.arithmetic)(node)

    def _operator(self, node: Operator) -> Expr:
        if not isinstance(node, Optimum):
            return node.func(*map(self, node.args))
        objective, old, domain = node.args
        variable = Dummy(old.name, **old.assumptions0)
        inner = Substitution({**self.values, old: variable}, Arithmetic())
        objective, domain = inner(objective), inner(domain)
        named = bound_symbol(variable, objective, domain)
        renaming = Substitution({variable: named}, Arithmetic())
        return node.func(renaming(objective), named, renaming(domain))

    def _binder(self, binder: Basic) -> Expr:
        side = ""
        if isinstance(binder, sp.Integral) and len(binder.limits[-1]) == 1:
            *inner, (old,) = binder.limits
            if not (new := self(old)).is_Symbol or (new != old and binder.has(new)):
                raise Unreadable("an indefinite integral has no value at a point: give it limits")
            return sp.Integral(
                self(sp.Integral(binder.function, *inner) if inner else binder.function), new
            )
        if isinstance(binder, sp.Limit):
            body, old, *ends = binder.args[:3]
            side = str(binder.args[3])
        else:
            *inner, (old, *ends) = binder.limits
            body = binder.func(binder.function, *inner) if inner else binder.function
        variable = Dummy(old.name, **old.assumptions0)
        substitution = Substitution({**self.values, old: variable}, self.arithmetic)
        with self.arithmetic.apart() as needs:
            self.arithmetic.need(*substitution.conditions(conditions_of(body)))
            body = substitution(body)
        ends = [self(end) for end in ends]
        return close(self.arithmetic, binder.func, body, variable, ends, needs, side)


def close(
    arithmetic: Arithmetic,
    binder: type,
    body: Expr,
    variable: Dummy,
    ends: Sequence[Expr],
    needs: Sequence[Boolean],
    side: str = "",
) -> Expr:
    """The sum, product, integral or limit of a body that has these needs.

    A need that mentions the variable is left to the method that evaluates the whole. If the body
    no longer shows it, as in k/k, the body is made a case that holds only where it is met.
    """
    arithmetic.need(*(need for need in needs if not need.has(variable)))
    shown = {part for need in conditions_of(body) for part in simplest(need)}
    is_discrete = binder in (sp.Sum, sp.Product)
    lost = [
        need
        for need in dict.fromkeys(needs)
        if need.has(variable)
        and need not in shown
        and (is_discrete or not _fails_at_points(need, variable))
        and not _holds_throughout(need, variable, ends, is_discrete)
    ]
    if lost:
        body = sp.Piecewise((body, sp.And(*lost)))
    if is_discrete and not any(end.is_infinite or end in (FIRST, LAST) for end in ends):
        # Further below, SymPy's sum is negative where a reader's is empty.
        arithmetic.need(relation(">=", ends[1] - ends[0] + 1, sp.S.Zero))
        if any(end.is_integer is False for end in ends):
            raise Unreadable("the limits of a sum or a product must be whole numbers")
    named = bound_symbol(variable, body, *ends)
    body = Substitution({variable: named}, Arithmetic())(body)
    if binder is sp.Limit:
        return sp.Limit(body, named, ends[0], dir=side or "+-")
    return binder(body, (named, *ends))


def bound_symbol(variable: Dummy, *parts: Basic) -> Symbol:
    """Return a symbol for a bound variable, whose name the parts use for nothing else."""
    taken = {s.name for part in parts for s in part.free_symbols if s != variable}
    patterns = filter(None, map(pattern_of, taken) if variable.is_integer else ())
    taken = taken.union(*(pattern.letters for pattern in patterns))
    name = variable.name
    while name in taken:
        name = rf"\hat{{{name}}}"
    return Symbol(name, **variable.assumptions0)


def _fails_at_points(need: Boolean, variable: Symbol) -> bool:
    """Single points matter neither to an integral nor to a limit."""
    if not isinstance(need, sp.Ne) or need.free_symbols != {variable}:
        return bool(isinstance(need, sp.Ne) and (need.lhs - need.rhs).diff(variable).is_nonzero)
    return not need.has(
        sp.Abs, sp.sign, sp.Min, sp.Max, sp.floor, sp.ceiling, sp.Piecewise
    ) and bool((need.lhs - need.rhs).subs(variable, sp.Rational(13, 17)).is_nonzero)


def _holds_throughout(
    need: Boolean, variable: Symbol, ends: Sequence[Expr], is_discrete: bool
) -> bool:
    if is_discrete and ends[0].is_finite:
        value = ends[0] + Dummy(integer=True, nonnegative=True)
    elif (
        is_discrete
        or not all(end.is_extended_nonnegative for end in ends)
        or (len(ends) == 1 and not ends[0].is_extended_positive)
    ):
        return False
    else:
        value = Dummy(positive=True)
    return settled(Substitution({variable: value}, Arithmetic())(need)) is sp.true
