"""SymPy expressions -> graphs. What an operation means is settled here, once for all languages."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from derivata.codegen.graph import Node, apply, constant, select
from derivata.codegen.implicit import root_of
from derivata.codegen.special import Special, digamma, elementary, lambert_w
from derivata.model.implicit import Root

Lower = Callable[[Basic], Node]

_CALLS = {
    getattr(sp, name): name
    for name in (
        *("exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh"),
        *("tanh", "asinh", "acosh", "atanh", "floor", "gamma", "erf", "erfc"),
    )
} | {sp.Abs: "abs", sp.ceiling: "ceil", sp.loggamma: "lgamma"}
_LONGEST_PRODUCT = 32  # Beyond this power, pow() is as quick and rounds less.
_ZERO, _ONE, _NAN = constant(0, sp.S.Zero), constant(1, sp.S.One), constant(math.nan)


class Inexpressible(Exception):
    """No target can compute this. The message gives the cause."""


class Lowering:
    """Lowers expressions in `inputs`. With `ideal`, special functions become their definitions."""

    def __init__(self, inputs: Sequence[Symbol | None], *, ideal: bool = False) -> None:
        self._ideal = ideal
        self._nodes: dict[Basic, Node] = {
            symbol: Node("input", value=index)
            for index, symbol in enumerate(inputs)
            if symbol is not None
        }
        self._ranks: dict[Basic, float] = {key: node.value for key, node in self._nodes.items()}

    def __call__(self, expression: Basic) -> Node:
        if expression not in self._nodes:
            self._nodes[expression] = self.step(expression, self)
        return self._nodes[expression]

    def step(self, expression: Basic, lower: Lower) -> Node:
        """Lower the outermost operation, and leave its operands to `lower`."""
        if expression.is_Symbol:
            if expression not in self._nodes:
                raise Inexpressible(f"it depends on {expression}, which is not an argument")
            return self._nodes[expression]
        if isinstance(expression, Boolean):
            return _condition(expression, lower)
        if isinstance(expression, Special):
            return lower(expression.definition()) if self._ideal else expression.lower(lower)
        if _is_constant(expression):
            return _constant(expression)
        if expression.is_Add:
            return _sum(sorted(expression.args, key=self._rank, reverse=True), lower)
        if expression.is_Pow and not (expression.exp.is_Rational and expression.exp < 0):
            return _power(expression.base, expression.exp, lower)
        if expression.is_Mul or expression.is_Pow:
            factors = sorted(sp.Mul.make_args(expression), key=self._rank, reverse=True)
            return _switched(factors, _product(factors, lower), lower)
        if isinstance(expression, sp.Piecewise):
            return _cases(expression, lower)
        if isinstance(expression, sp.Min | sp.Max):
            op = "min" if isinstance(expression, sp.Min) else "max"
            return reduce(lambda a, b: Node(op, a, b), map(lower, sp.ordered(expression.args)))
        if expression.func in _CALLS:
            return Node(_CALLS[expression.func], *map(lower, expression.args))
        if isinstance(expression, sp.LambertW) and len(expression.args) == 1:
            x = lower(expression.args[0])
            return Node("lambertw", x) if self._ideal else lambert_w(x)
        if isinstance(expression, sp.polygamma) and expression.args[0] == 0:
            x = lower(expression.args[1])
            return Node("digamma", x) if self._ideal else digamma(x)
        if isinstance(expression, Root):
            return root_of(expression, lower, Lowering)
        if (simpler := elementary(expression)) is not None:
            return lower(simpler)
        if isinstance(expression, AppliedUndef):
            name = getattr(expression, "base", expression.name)
            raise Inexpressible(f"the function {name} is unspecified, so it has no values")
        raise Inexpressible(f"no target can compute {type(expression).__name__}")

    def _rank(self, expression: Basic) -> float:
        """The place of its first input. Those that come first are most often arrays, so their terms
        and factors go last, and the work on the others is done once and not at every point.
        """
        if expression not in self._ranks:
            self._ranks[expression] = min(map(self._rank, expression.args), default=math.inf)
        return self._ranks[expression]


def _is_constant(expression: Basic) -> bool:
    return bool(expression.is_number) and not expression.has(Special, AppliedUndef)


def _constant(number: Expr) -> Node:
    if number is sp.nan or number in (sp.oo, -sp.oo):
        return constant(float(number))
    value = number if number.is_Rational else number.evalf(30, maxn=1000)
    if not (value.is_Rational or value.is_Float):
        raise Inexpressible(f"{number} is not a real number")
    double = float(value)
    if math.isinf(double):
        raise Inexpressible(f"the constant {value.evalf(3)} is too large for a double")
    return constant(double, number)


def _sum(parts: Sequence[Expr], lower: Lower) -> Node:
    terms = [term for term in parts if not _is_constant(term)]
    numbers = [term for term in parts if _is_constant(term)]
    terms = [sp.Add(*numbers), *terms] if numbers else terms
    negative = [term.as_coeff_Mul()[0].is_negative for term in terms]
    if all(negative):
        return -reduce(operator.add, (lower(-term) for term in terms))
    total = lower(terms.pop(first := negative.index(False)))
    del negative[first]
    for term, subtracted in zip(terms, negative, strict=True):
        total = total - lower(-term) if subtracted else total + lower(term)
    return total


def _product(factors: Sequence[Expr], lower: Lower) -> Node:
    """One numerator over one denominator, so that there is one division."""
    scale = sp.Mul(*filter(_is_constant, factors))
    above, below = [], []
    for factor in factors:
        if _is_constant(factor):
            continue
        if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
            below.append(lower(sp.Pow(factor.base, -factor.exp)))
        else:
            above.append(lower(factor))
    if scale == -1:
        above = [-above[0], *above[1:]] if above else [-_ONE]
    elif _needs_division(scale):
        below.insert(0, _constant(sp.Integer(scale.q) * sp.sign(scale)))
        above = above if abs(scale.p) == 1 else [_constant(sp.Integer(abs(scale.p))), *above]
    elif scale != 1:
        above.insert(0, _constant(scale))
    top = reduce(operator.mul, above) if above else _ONE
    return top / reduce(operator.mul, below) if below else top


def _switched(factors: Sequence[Expr], product: Node, lower: Lower) -> Node:
    """A step that is off is a branch that is not taken, so the other factors need no value."""
    for switch in filter(_is_switch, factors):
        if any(_may_be_void(other) for other in factors if other is not switch):
            product = select(apply("eq", lower(switch), 0), _ZERO, product)
    return product


def _is_switch(factor: Expr) -> bool:
    if isinstance(factor, sp.Piecewise):
        return any(value == 0 or _is_switch(value) for value, _ in factor.args)
    if factor.is_Add:  # The slope of max(x, 0) may be written (1 + sign(x)) / 2.
        return bool(factor.has(sp.sign, sp.Heaviside)) or all(map(_is_switch, factor.args))
    if factor.is_Mul:
        return any(map(_is_switch, factor.args))
    return isinstance(factor, sp.Heaviside)


def _may_be_void(part: Basic) -> bool:
    if part.is_Pow and not (part.exp.is_Integer and part.exp > 0):
        return not part.base.is_positive or _may_be_void(part.base) or not part.exp.is_number
    is_plain = part.is_Add or part.is_Mul or part.is_Pow or isinstance(part, sp.Heaviside)
    return any(map(_may_be_void, part.args)) if is_plain else bool(part.free_symbols and part.args)


def _needs_division(scale: Expr) -> bool:
    """3 * x / 10 is exact at x = 10, which 0.3 * x need not be; floor() would show it."""
    return bool(scale.is_Rational and scale.q.bit_count() > 1 and max(scale.q, abs(scale.p)) < 1e4)


def _power(base: Expr, exponent: Expr, lower: Lower) -> Node:
    if not (exponent.is_Rational and exponent.q <= 2 and exponent <= _LONGEST_PRODUCT):
        return Node("pow", lower(base), lower(exponent))
    node = lower(base)
    whole, half = divmod(exponent.p, exponent.q)
    factors = [Node("sqrt", node)] if half else []
    while whole:
        whole, odd = divmod(whole, 2)
        factors += [node] * odd
        node = node * node
    return reduce(operator.mul, factors)


def _cases(cases: sp.Piecewise, lower: Lower) -> Node:
    """A case is passed over only when its condition is false, so NaN in a condition gives NaN."""
    result = _NAN
    for value, condition in reversed(cases.args):
        if condition is sp.true:
            result = lower(value)
            continue
        if result is not _NAN:
            result = select(_condition(condition, lower, negated=True), result, _NAN)
        result = select(_condition(condition, lower), lower(value), result)
    return result


def _condition(condition: Boolean, lower: Lower, *, negated: bool = False) -> Node:
    if condition in (sp.true, sp.false):
        return _ZERO < _ONE if bool(condition) != negated else _ONE < _ZERO
    if isinstance(condition, sp.Not):
        return _condition(condition.args[0], lower, negated=not negated)
    if isinstance(condition, sp.And | sp.Or):
        join = operator.and_ if isinstance(condition, sp.And) != negated else operator.or_
        parts = (_condition(part, lower, negated=negated) for part in sp.ordered(condition.args))
        joined: Node = reduce(join, parts)
        return joined
    if isinstance(condition, sp.Implies | sp.Equivalent | sp.Xor | sp.ITE):
        return _condition(condition.to_nnf(simplify=False), lower, negated=negated)
    if not condition.is_Relational:
        raise Inexpressible(f"no target can test {type(condition).__name__}")
    left, right = lower(condition.lhs), lower(condition.rhs)
    opposite = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
    return {
        "<": left < right,
        "<=": left <= right,
        ">": left > right,
        ">=": left >= right,
        "==": apply("eq", left, right),
        "!=": (left < right) | (left > right),
    }[opposite[condition.rel_op] if negated else condition.rel_op]
