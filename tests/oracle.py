"""The truth of a claim's text at a point, by Python's parser and mpmath.

It shares nothing with Derivata's reader, with SymPy or with either of the checker's evaluators.
A new function goes into FUNCTIONS, and a new form that binds a variable is a method of Oracle.
"""

import ast
import math
import operator
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

import mpmath
from mpmath import mp, mpf

DIGITS = 40
MOST_STEPS = 40_000


class Undefined(Exception):
    pass


class Unclear(Exception):
    pass


def real(x):
    return mpf(x.numerator) / x.denominator if isinstance(x, Fraction) else x


def alike(*values):
    return values if all(isinstance(v, Fraction) for v in values) else map(real, values)


def clear(x):
    """A number whose sign can be trusted."""
    if not isinstance(x, Fraction) and abs(x) < 1e-12:
        raise Unclear
    return x


def floor(x):
    if isinstance(x, Fraction):
        return Fraction(math.floor(x))
    if abs(x) > 1e12 or abs(x - mpmath.nint(x)) < 1e-5:  # As rough as a derivative may be.
        raise Unclear
    return Fraction(int(mpmath.floor(x)))


def power(base, exponent, is_real=False):
    whole = isinstance(exponent, Fraction) and exponent.denominator == 1 and not is_real
    if abs(exponent) > 2000:
        raise Unclear
    if whole and (exponent >= 0 or clear(base) != 0):
        return base ** int(exponent)
    if whole or clear(base) < 0 or (base == 0 and clear(exponent) <= 0):
        raise Undefined
    return base if base in (0, 1) else real(base) ** real(exponent)


def inexact(function, domain=lambda x: True, exact=()):
    def value(x):
        if not domain(x):
            raise Undefined
        if isinstance(x, Fraction) and exact and x == exact[0]:
            return Fraction(exact[1])
        if x > 1e5 or (x < -1e5 and function is not mpmath.exp):
            raise Unclear
        return function(real(x))

    return value


def binomial(top, bottom):
    if not isinstance(bottom, Fraction) or bottom.denominator != 1 or bottom > 200:
        raise Unclear
    top, one = alike(top, Fraction(1))
    return math.prod(((top - k) / (k + 1) for k in range(int(bottom))), start=one * (bottom >= 0))


gamma = inexact(mpmath.gamma, lambda x: clear(x) > 0 or x != floor(x))
FUNCTIONS = {
    "abs": abs,
    "min": lambda *values: min(alike(*values)),
    "max": lambda *values: max(alike(*values)),
    "sign": lambda x: Fraction((clear(x) > 0) - (x < 0)),
    "floor": floor,
    "ceil": lambda x: -floor(-x),
    "sqrt": lambda x: power(x, Fraction(1, 2)),
    "log": inexact(mpmath.log, lambda x: clear(x) > 0, (1, 0)),
    "exp": inexact(mpmath.exp, exact=(0, 1)),
    "cos": inexact(mpmath.cos, exact=(0, 1)),
    **{name: inexact(getattr(mpmath, name), exact=(0, 0)) for name in ("sin", "atan", "tanh")},
    "gamma": gamma,
    "factorial": lambda x: gamma(x + 1),
    "binomial": binomial,
}
ARITHMETIC = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
SIGNS = {ast.Eq: {0}, ast.NotEq: {-1, 1}, ast.Lt: {-1}, ast.LtE: {-1, 0}, ast.Gt: {1}}
SIGNS[ast.GtE] = {0, 1}


@lru_cache(maxsize=64)
def parsed(text):
    for word, form in ((" implies ", "implies({}, {})"), (" iff ", "iff({}, {})")):
        text = form.format(*text.split(word)) if word in text else text
    return ast.parse(text.replace("^", "**").replace(" = ", " == "), mode="eval").body


def truth(text, point, functions, integers):
    """True, False, None for a tie that is too close to call, Undefined or Unclear."""
    try:
        with mp.workdps(DIGITS):
            return Oracle(functions, integers).value(parsed(text), point)
    except (Undefined, Unclear) as outcome:
        return type(outcome)
    except (ZeroDivisionError, OverflowError, ValueError):
        return Unclear


class Oracle:
    def __init__(self, functions, integers):
        self.functions, self.integers = FUNCTIONS | functions, integers
        self.steps, self.tolerance = 0, 1e-25

    def value(self, node, at):
        self.steps += 1
        if self.steps > MOST_STEPS:
            raise Unclear
        match node:
            case ast.Constant(value=number):
                return Fraction(number)
            case ast.Name(id=name):
                return at[name] if name in at else {"pi": +mp.pi, "otherwise": True}[name]
            case ast.UnaryOp(op=sign, operand=operand):
                return self.value(operand, at) * (-1 if isinstance(sign, ast.USub) else 1)
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return power(self.value(left, at), self.value(right, at), self.is_real(right))
            case ast.BinOp(left=left, op=sign, right=right):
                first, second = self.value(left, at), self.value(right, at)
                if isinstance(sign, ast.Div):
                    return operator.mul(*alike(first, power(second, Fraction(-1))))
                return ARITHMETIC[type(sign)](*alike(first, second))
            case ast.Compare(left=left, ops=[sign], comparators=[right]):
                return self.compare(SIGNS[type(sign)], self.value(left, at), self.value(right, at))
            case ast.Call(func=ast.Name(id=name), args=parts) if name in self.functions:
                return self.functions[name](*(self.value(part, at) for part in parts))
            case ast.Call(func=ast.Name(id=name), args=parts):
                return getattr(self, name)(at, *parts)
        raise NotImplementedError(ast.dump(node))

    def is_real(self, node):
        """An exponent with a real symbol in it counts as whole nowhere."""
        if isinstance(node, ast.Call):
            return node.func.id not in ("floor", "ceil") and any(map(self.is_real, node.args))
        if isinstance(node, ast.Name):
            return node.id not in (*self.integers, "otherwise")
        return any(map(self.is_real, ast.iter_child_nodes(node)))

    def compare(self, signs, left, right):
        left, right = alike(left, right)
        scale = max(abs(left), abs(right), 1)
        if not isinstance(left, Fraction) and abs(left - right) <= scale * self.tolerance:
            return None
        return (left > right) - (left < right) in signs

    def implies(self, at, premise, conclusion):
        first, second = self.value(premise, at), self.value(conclusion, at)
        return True if first is False or second else None if None in (first, second) else False

    def iff(self, at, *parts):
        first, second = (self.value(part, at) for part in parts)
        return None if None in (first, second) else first == second

    def piecewise(self, at, *rows):
        for value, guard in (row.elts for row in rows):
            if (taken := self.value(guard, at)) is None:
                raise Unclear
            if taken:
                return self.value(value, at)
        raise Undefined

    def curve(self, at, body, variable):
        return lambda x: self.value(body, at | {variable.id: x})

    def terms(self, at, body, index, low, high):
        first, term = self.value(low, at), self.curve(at, body, index)
        if is_infinity(high):
            self.tolerance = max(self.tolerance, 1e-10)
            terms = [real(term(first + k)) for k in range(120)]
            if max(map(abs, terms[-8:])) > 1e-15:
                raise Unclear
            return terms
        last = self.value(high, at)
        if first != floor(first) or last != floor(last):
            raise Undefined
        if not -1 <= last - first < 200:
            raise Unclear
        return [term(Fraction(k)) for k in range(int(first), int(last) + 1)]

    def sum(self, at, *parts):
        return sum(alike(Fraction(0), *self.terms(at, *parts)))

    def product(self, at, *parts):
        return math.prod(alike(Fraction(1), *self.terms(at, *parts)))

    def integrate(self, at, body, variable, low, high):
        self.tolerance, curve = max(self.tolerance, 1e-9), self.curve(at, body, variable)
        ends = [mpmath.inf if is_infinity(e) else real(self.value(e, at)) for e in (low, high)]
        with mp.workdps(18):
            try:
                total, error = mpmath.quad(lambda x: real(curve(x)), ends, error=True, maxdegree=5)
            except Undefined:
                raise Unclear from None  # One point does not matter to an integral.
        if error > 1e-13 * max(1, abs(total)):
            raise Unclear
        return total

    def settled(self, values):
        self.tolerance = max(self.tolerance, 1e-4)
        values = [real(value) for value in values]
        if any(abs(a - b) > 1e-5 * max(1, abs(a)) for a, b in pairwise(values)):
            raise Unclear
        return values[-1]

    def diff(self, at, body, variable):
        curve, x, h = self.curve(at, body, variable), at[variable.id], Fraction(1, 10**7)
        middle = curve(x)
        try:
            others = [curve(operator.add(*alike(x, step))) for step in (h, -h)]
        except Undefined:
            raise Unclear from None
        if isinstance(middle, Fraction) and others == [middle, middle]:
            return Fraction(0)
        rises = [operator.sub(*alike(other, middle)) for other in others]
        return self.settled([real(rises[0]) * 10**7, -real(rises[1]) * 10**7])

    def limit(self, at, body, variable, target):
        curve, sizes = self.curve(at, body, variable), [Fraction(10**8 + 1), Fraction(10**10)]
        if not is_infinity(target):
            point = self.value(target, at)
            sizes = [operator.add(*alike(point, s / size)) for size in sizes for s in (1, -1)]
        try:
            return self.settled(map(curve, sizes))
        except Undefined:
            raise Unclear from None


def is_infinity(node):
    return isinstance(node, ast.Name) and node.id == "oo"
