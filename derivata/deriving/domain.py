"""Questions about a paper's domain. Sample points guess an answer, and the checker proves it."""

from collections.abc import Iterable
from contextlib import suppress

import sympy as sp
from flint import ctx
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.checking.clock import abandoned_after
from derivata.checking.evaluation import Evaluator, Point, signs_of, truth_at
from derivata.checking.inline import domain_points
from derivata.checking.logic import Unsupported, from_sympy
from derivata.checking.reductions.claim import without_operators
from derivata.model.definedness import BINDERS
from derivata.model.enclosures import NoValue
from derivata.model.scope import Scope
from derivata.theory.setting import is_proved

POINTS = 16
SECONDS_FOR_POINTS = 1


class Domain:
    """The points at which a scope's assumptions hold."""

    def __init__(self, scope: Scope, symbols: Iterable[Symbol]) -> None:
        self.scope = without_operators(scope)
        self.symbols = frozenset(symbols)
        self._points: list[Point] | None = None
        self._signs: dict[Expr, int] = {}

    def assuming(self, *relations: Boolean) -> "Domain":
        """Return the part in which these hold too."""
        symbols = self.symbols.union(*(relation.free_symbols for relation in relations))
        return Domain(self.scope.assuming(*relations), symbols) if relations else self

    @property
    def points(self) -> list[Point]:
        """Return a few seeded points. There may be none, even if the domain has some."""
        if self._points is None:
            self._points = []
            with suppress(Unsupported), abandoned_after(SECONDS_FOR_POINTS):
                self._points += domain_points(sp.Tuple(*self.symbols), self.scope, POINTS)
        return self._points

    def truths(self, statement: Boolean) -> set[bool]:
        """Return the truth values that the statement is seen to take."""
        try:
            logic = from_sympy(statement)
        except Unsupported:
            return set()
        seen = {truth_at(logic, point, (128,)) for point in self._points_for(statement)}
        return {truth for truth in seen if truth is not None}

    def proves(self, statement: Boolean) -> bool:
        """Return whether the statement provably holds wherever it is defined."""
        return False not in self.truths(statement) and is_proved(
            statement, self.scope, is_sampled=True
        )

    def seen_signs(self, value: Expr) -> set[int]:
        """Return the signs that the value is seen to take."""
        seen: set[int] = set()
        for point in self._points_for(value):
            with suppress(NoValue), ctx.workprec(128):
                signs = signs_of(Evaluator(point)(value))
                seen |= signs if len(signs) == 1 else set()
        return seen

    def sign(self, value: Expr) -> int:
        """Return 1 or -1 if the value provably has that sign, and else 0."""
        if value.is_positive or value.is_negative:
            return 1 if value.is_positive else -1
        if value not in self._signs:
            proved = (s for s in (1, -1) if self.proves(sp.Gt(s * value, 0, evaluate=False)))
            self._signs[value] = next(proved, 0)
        return self._signs[value]

    def likely_sign(self, value: Expr) -> int:
        """Return the one sign that the value is seen to have, or 0. This proves nothing."""
        seen = self.seen_signs(value) - {0}
        return self.sign(value) if not seen else seen.pop() if len(seen) == 1 else 0

    def without_kinks(self, value: Expr) -> Expr:
        """Return the value with each abs, min and max that provably keeps to one branch put in."""

        def branch(kink: Expr) -> Expr:
            options = (kink.args[0], -kink.args[0]) if kink.func is sp.Abs else kink.args
            sign = sp.Le if kink.func is sp.Min else sp.Ge
            for option in options if kink.free_symbols <= value.free_symbols else ():
                others = (other for other in options if other != option)
                if all(self.proves(sign(option, other, evaluate=False)) for other in others):
                    return option
            return kink

        if value.has(*BINDERS):
            return value
        return value.replace(lambda node: isinstance(node, sp.Abs | sp.Min | sp.Max), branch)

    def _points_for(self, value: Basic) -> list[Point]:
        return [point for point in self.points if value.free_symbols <= point.keys()]
