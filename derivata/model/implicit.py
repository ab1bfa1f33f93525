"""Values that an equation defines, where they have no closed form."""

from itertools import pairwise
from typing import Any

import sympy as sp
from sympy import Basic, Dummy, Expr, Symbol

HIGHEST_DEGREE = 100  # Of a polynomial whose roots are ranked.
_FIRST_INDEX = 7000  # Fixed indices make equal roots compare equal, in every process.
_UNBOUNDED = sp.Tuple()  # Stored for an infinite end: a value that holds oo is taken for no number.


class Implicit(Expr):  # type: ignore[misc]
    """An expression about the real zeros of `residual` in the open interval (`low`, `high`)."""

    is_commutative = True
    is_real = True

    def __new__(cls, residual: Expr, variable: Symbol, low: Expr, high: Expr, *rest: int) -> Any:
        """Bind the variable, under a name that nothing within the residual uses."""
        marker = Dummy(real=True)
        residual = _put(sp.sympify(residual, strict=True), variable, marker)
        taken = [
            each.dummy_index
            for each in residual.atoms(Dummy)
            if 0 < each.dummy_index - _FIRST_INDEX < 999
        ]
        own = Dummy("z", dummy_index=max(taken, default=_FIRST_INDEX) + 1, real=True)
        others = (sp.sympify(each, strict=True) for each in (low, high, *rest))
        stored = (_UNBOUNDED if each in (sp.oo, -sp.oo) else each for each in others)
        made = Expr.__new__(cls, residual.xreplace({marker: own}), own, *stored)
        known = made._exactly() if not made.free_symbols and made.coefficients else None
        return made if known is None else known

    def _exactly(self) -> Expr | None:
        raise NotImplementedError

    @property
    def residual(self) -> Expr:
        """Return the expression that is zero."""
        return self.args[0]

    @property
    def variable(self) -> Symbol:
        """Return the bound unknown."""
        return self.args[1]

    @property
    def low(self) -> Expr:
        """Return the lower end of the interval."""
        return -sp.oo if self.args[2] == _UNBOUNDED else self.args[2]

    @property
    def high(self) -> Expr:
        """Return the upper end of the interval."""
        return sp.oo if self.args[3] == _UNBOUNDED else self.args[3]

    @property
    def free_symbols(self) -> set[Symbol]:
        """Return the parameters."""
        inside: set[Symbol] = self.residual.free_symbols - {self.variable}
        return inside.union(self.low.free_symbols, self.high.free_symbols)

    @property
    def coefficients(self) -> tuple[Expr, ...]:
        """Return the residual's coefficients, highest power first, or none for no polynomial."""
        by_power = _by_power(self.residual, self.variable)
        degree = -1 if by_power is None else max(by_power, default=0)
        return tuple((by_power or {}).get(n, sp.S.Zero) for n in range(degree, -1, -1))

    def at(self, point: Expr) -> Expr:
        """Return the residual at a value of the unknown."""
        return _put(self.residual, self.variable, point)

    def _sympystr(self, printer: Any) -> str:
        parts = (self.residual, self.variable, self.low, self.high, *self.args[4:])
        return f"{type(self).__name__}({', '.join(map(printer.doprint, parts))})"

    def _latex(self, printer: Any) -> str:
        from derivata.notation import latex

        return latex(self)

    def _eval_subs(self, old: Basic, new: Basic) -> Expr | None:
        return self if old == self.variable else None

    def _eval_evalf(self, prec: int) -> Expr | None:
        from derivata.model.enclosures import evaluated

        return None if self.free_symbols else evaluated(self, prec)

    def _rational_roots(self) -> list[Expr] | None:
        ends = (end for end in (self.low, self.high) if not end.is_infinite)
        if not all(part.is_Rational for part in (*self.coefficients, *ends)) or not self.residual:
            return None
        found = dict.fromkeys(sp.Poly(self.coefficients, Symbol("x")).real_roots())
        return [root for root in found if self.low < root < self.high]


class Root(Implicit):
    """`Root(residual, variable, low, high, rank)` is a real zero between `low` and `high`.

    The distinct zeros of a polynomial are ranked 1, 2, ... from the least, and -1, -2, ... from
    the greatest. Rank 0 is a zero of any residual: what is proved of it holds for each zero, and
    its value is the least that is found. Where there is no such zero, it has no value.
    """

    @property
    def rank(self) -> int:
        """Return which zero this is."""
        return int(self.args[4])

    def among(self, zeros: list[Any]) -> Any:
        """Return this one of the ordered zeros, or None if they are too few."""
        enough = len(zeros) >= max(1, abs(self.rank))
        return zeros[self.rank - (self.rank > 0)] if enough else None

    def existence(self) -> tuple[Basic, ...]:
        """Return the condition that this zero exists, unless the signs at the ends show it."""
        if abs(self.rank) <= 1 and self._changes_sign():
            return ()
        count = RootCount(*self.args[:4])
        return (sp.Ge(count, max(1, abs(self.rank)), evaluate=False),)

    def _changes_sign(self) -> bool:
        terms = self.coefficients
        if len(terms) < 2 or not (self.high - self.low).is_extended_positive:
            return False
        left = terms[0] * (-1) ** (len(terms) - 1) if self.low.is_infinite else self.at(self.low)
        right = terms[0] if self.high.is_infinite else self.at(self.high)
        return bool((left * right).is_negative)

    def _exactly(self) -> Expr | None:
        return self.among(self._rational_roots() or [])

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        slope = -self.residual.diff(symbol) / self.residual.diff(self.variable)
        return _put(slope, self.variable, self)

    def _eval_is_extended_positive(self) -> bool | None:
        return True if self.low.is_nonnegative else None

    def _eval_is_extended_negative(self) -> bool | None:
        return True if self.high.is_nonpositive else None


class RootCount(Implicit):
    """`RootCount(residual, variable, low, high)` is the number of distinct zeros there.

    For a residual that is no polynomial, it is only ever compared with 1.
    """

    def _exactly(self) -> Expr | None:
        roots = self._rational_roots()
        return None if roots is None else sp.Integer(len(roots))


def sign_changes(coefficients: list[Expr]) -> int:
    """Return the most changes of sign that they can have, which is Descartes' bound."""
    options = [
        (1,) if each.is_nonnegative else (-1,) if each.is_nonpositive else (-1, 1)
        for each in coefficients
        if each != 0
    ]
    most = dict.fromkeys(options[0], 0) if options else {1: 0}
    for _, signs in pairwise(options):
        most = {sign: max(n + (sign != last) for last, n in most.items()) for sign in signs}
    return max(most.values())


def _put(expression: Expr, variable: Symbol, value: Expr) -> Expr:
    """Replace the variable where it is free."""
    inner = {each: each for each in expression.atoms(Implicit) if variable not in each.free_symbols}
    return expression.xreplace({**inner, variable: value})


def _by_power(node: Expr, variable: Symbol) -> dict[int, Expr] | None:
    """A polynomial's coefficients. Unlike `sympy.Poly`, this leaves them unexpanded."""
    if variable not in node.free_symbols:
        return {0: node}
    if node == variable:
        return {1: sp.S.One}
    is_power = node.is_Pow and node.exp.is_Integer and 0 < node.exp <= HIGHEST_DEGREE
    if not (node.is_Add or node.is_Mul or is_power):
        return None
    total: dict[int, Expr] = {} if node.is_Add else {0: sp.S.One}
    for argument in [node.base] * int(node.exp) if is_power else node.args:
        part = _by_power(argument, variable)
        if part is None:
            return None
        terms = (
            [*total.items(), *part.items()]
            if node.is_Add
            else [(m + n, a * b) for m, a in total.items() for n, b in part.items()]
        )
        total = {}
        for power, coefficient in terms:
            total[power] = total.get(power, 0) + coefficient
    return {power: coefficient for power, coefficient in total.items() if coefficient != 0}
