"""What is known while equations are solved, and the time that solving may take."""

import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import sympy as sp
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.checking.clock import abandoned_after
from derivata.errors import InputError
from derivata.intake import caller
from derivata.model.functions import Unspecified
from derivata.model.implicit import Implicit
from derivata.model.scope import Scope

SECONDS = 20  # Of processor time, for one equation or system.
SECONDS_FOR_A_PROOF = 2
Value = TypeVar("Value")


@dataclass(frozen=True)
class Setting:
    """A domain for the symbols, and open intervals in which to look for implicit roots.

    With `checkable`, a root is given in a form that claims and generated code can take, and may
    be one of several: the caller must then claim that there is no other.
    """

    scope: Scope = field(default_factory=Scope)
    intervals: Mapping[Symbol, tuple[Expr, Expr]] = field(default_factory=dict)
    checkable: bool = False
    # Filled while solving: what general position takes to be nonzero.
    nonzero: dict[Expr, None] = field(default_factory=dict)

    def interval(self, unknown: Symbol) -> tuple[Expr, Expr]:
        """Return the ends between which the unknown lies."""
        low = sp.S.Zero if unknown.is_nonnegative else -sp.oo
        return self.intervals.get(unknown, (low, sp.S.Zero if unknown.is_nonpositive else sp.oo))

    def inside(self, unknown: Symbol) -> Scope:
        """Return the domain, with the unknown strictly inside its interval."""
        ends = zip((sp.Gt, sp.Lt), self.interval(unknown), strict=True)
        bounds = (sign(unknown, end, evaluate=False) for sign, end in ends if not end.is_infinite)
        return self.scope.assuming(*bounds)


def is_proved(statement: Boolean, scope: Scope, *, is_sampled: bool = False) -> bool:
    """Return whether a short proof shows the statement, wherever it is defined.

    It is first tried at a few points, unless the caller has done so.
    """
    from derivata.checking.decide import quick_proof  # The checker is slow to import.
    from derivata.checking.logic import Unsupported
    from derivata.checking.problem import pose
    from derivata.checking.reductions.claim import without_operators
    from derivata.checking.search.sampling import looks_true

    if statement in (sp.true, sp.false):
        return bool(statement)
    try:
        with abandoned_after(SECONDS_FOR_A_PROOF):
            problem = pose(statement, (), without_operators(scope))
            # Sampling a function's formula or an implicit root costs more than a failed proof.
            is_plain = not sp.Tuple(statement, *scope.assumptions).has(Unspecified, Implicit)
            if is_plain and not is_sampled and not looks_true(problem.hypotheses, problem.goal):
                return False
            return quick_proof(problem, float("inf"))
    except Unsupported:
        pass
    return False


def in_time(solve: Callable[[], Value]) -> Value:
    """Return what `solve` does, or raise an error once it has had its time."""
    with abandoned_after(SECONDS):
        return solve()
    raise InputError(
        f"solving was stopped after {SECONDS} s. Give some parameters values, or solve one "
        "equation at a time",
        caller(),
    )


def sample_points(symbols: Iterable[Symbol], count: int) -> Iterator[dict[Symbol, Expr]]:
    """Yield seeded points of moderate size, which have the symbols' own signs."""
    source, ordered = random.Random(0), list(sp.ordered(symbols))

    def value(symbol: Symbol) -> Expr:
        size = sp.Rational(round(97 * 8 ** source.uniform(-1, 1)), 97)
        sign = 1 if symbol.is_nonnegative else -1 if symbol.is_nonpositive else 0
        return (sp.ceiling(size) if symbol.is_integer else size) * (sign or source.choice((1, -1)))

    for _ in range(count if ordered else 1):
        yield {symbol: value(symbol) for symbol in ordered}
