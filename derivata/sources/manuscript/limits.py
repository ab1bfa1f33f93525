"""The limits of time and memory on reading one formula, and on searching for one step."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from derivata.checking.clock import abandoned_after

T = TypeVar("T")
SHARE = 1 / 15  # Of a claim's limit. An ordinary formula needs a hundredth of a second.


class OverLimit(ArithmeticError):
    """The work was cut short."""


# What SymPy raises for an expression that it cannot handle.
FAILURES = (ArithmeticError, NotImplementedError, RecursionError, TypeError, ValueError)


@dataclass(frozen=True)
class Limits:
    """`seconds` is the limit for one claim."""

    seconds: float = 60.0

    def within(self, work: Callable[[], T]) -> T:
        """Return the result of the work, or raise OverLimit."""
        try:
            with abandoned_after(max(self.seconds * SHARE, min(self.seconds, 2.0))):
                return work()
        except MemoryError:
            raise OverLimit("it reached the memory limit") from None
        raise OverLimit("it reached the time limit; try a longer --timeout")
