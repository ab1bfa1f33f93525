"""Values that are no function of numbers: moments, orders of size, optima and spectra.

None of them evaluates itself. `checking/reductions/` turns a claim about them into plain ones.
"""

from collections.abc import Iterator
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from derivata.errors import InputError
from derivata.model.families import FIRST, LAST, Member

_UNSAID = frozenset({FIRST, LAST})


class NoClosedForm(InputError):
    """A value that cannot be worked out. The message says why, and is meant for users."""


class Operator(Expr):  # type: ignore[misc]
    """A real value that the checker's methods never see."""

    is_commutative = True
    is_real = True
    is_number = False

    def __new__(cls, *arguments: Any) -> Any:
        return Expr.__new__(cls, *(sp.sympify(each, strict=True) for each in arguments))

    def _eval_evalf(self, prec: int) -> None:
        return None


class Moment(Operator):
    """Its first `arity` arguments are its operands, and it is conditional on the others."""

    arity = 1

    @property
    def operands(self) -> tuple[Basic, ...]:
        """Return what the moment is taken of."""
        return tuple(self.args[: self.arity])

    @property
    def given(self) -> tuple[Basic, ...]:
        """Return the random variables and events on which it is conditional."""
        return tuple(self.args[self.arity :])


class Expectation(Moment):
    """`Expectation(X, *given)`."""


class Variance(Moment):
    """`Variance(X, *given)`."""


class Covariance(Moment):
    """`Covariance(X, Y, *given)`."""

    arity = 2


class Probability(Moment):
    """`Probability(event, *given)`, where the event is a relation between random variables."""


class BigO(Operator):
    """`BigO(bound, tag)` is at most a constant times the bound. Tags keep two from cancelling."""


class LittleO(BigO):
    """`LittleO(bound, tag)` vanishes beside the bound."""


class Rounded(Operator):
    """`Rounded(value, unit)` is a number within half a unit of the value."""


class Optimum(Operator):
    """`(objective, variable, domain)`, which binds the variable. The domain is a statement."""

    sign = 1  # Of the objective that is made greatest.
    is_place = False

    @property
    def free_symbols(self) -> set[Symbol]:
        """Return the parameters."""
        objective, variable, domain = self.args
        return set(objective.free_symbols | domain.free_symbols) - {variable}

    def _eval_subs(self, old: Basic, new: Basic) -> Expr | None:
        return self if old == self.args[1] else None


class Maximum(Optimum):
    """The greatest value."""


class Minimum(Optimum):
    """The least value."""

    sign = -1


class ArgMax(Maximum):
    """The one place of the greatest value."""

    is_place = True


class ArgMin(Minimum):
    """The one place of the least value."""

    is_place = True


class Eigenvalues(Operator):
    """`Eigenvalues(A)`: all of them, as often as they are repeated and in no order."""


class Eigenvector(Operator):
    """`Eigenvector(A, eigenvalue)`: any multiple of it but zero."""


class PolynomialRoots(Operator):
    """`PolynomialRoots(p, z)`: all of them, complex ones too. It is only ever shown."""

    @property
    def free_symbols(self) -> set[Symbol]:
        """Return the parameters."""
        return set(self.args[0].free_symbols) - {self.args[1]}


class SpectralRadius(Operator):
    """`SpectralRadius(A)`, where it has no closed form."""

    is_nonnegative = True


def has_operators(value: Basic) -> bool:
    """Return whether it holds an operator, a family, unsaid limits or an indefinite integral."""
    return any(
        isinstance(node, Operator | Member | sp.Order)
        or node in _UNSAID
        or (isinstance(node, sp.Integral) and min(map(len, node.limits)) == 1)
        for node in _distinct_nodes(value)
    )


def _distinct_nodes(value: Basic) -> Iterator[Basic]:
    """Each once, since a formula with its definitions written out repeats most of its parts."""
    seen: set[Basic] = set()
    pending = [value]
    while pending:
        if (node := pending.pop()) not in seen:
            seen.add(node)
            pending += node.args
            yield node
