"""An expression in terms of defined names, by eliminating one of the symbols in each of them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr, Symbol

from derivata.model.implicit import Implicit
from derivata.model.items import Solved
from derivata.model.scope import Meaning, Quantity, Variable
from derivata.theory.factoring import coefficients, factored, factors_of, kernels_of

BEAM = 3
MOST_NAMES = 10
LARGEST = 400  # Leaves of an expression that is still worth rewriting.
_WEIGHT_OF_A_SOLUTION = 3  # A reader prefers R_0 > 1 to I* > 0.
_WEIGHT_OF_A_ROOT = 100
_SAVING = 0.9  # A name that shortens a formula by less than this only obscures it.


@dataclass(frozen=True)
class _Attempt:
    value: Expr
    equations: Mapping[Symbol, Expr]  # What is zero by each definition, in the remaining symbols.


class Names:
    """The names that a result may use, and what it is asked to be in terms of."""

    def __init__(self, quantities: Sequence[Quantity], asked: Sequence[Meaning] = ()) -> None:
        wanted = [each for each in asked if isinstance(each, Quantity)]
        others = [each for each in quantities if each not in wanted and is_number(each)]
        others = [each for each in others if not wanted or isinstance(each.value, Implicit)]
        self.subjects = [each.symbol for each in asked if isinstance(each, Variable)]
        self.values: dict[Symbol, Expr] = {}
        self._weights: dict[Symbol, int] = {}
        for quantity in [*wanted, *others[-MOST_NAMES:]]:
            facts = {"nonnegative": True} if quantity.value.is_nonnegative else {"real": True}
            symbol = Symbol(quantity.name, **facts)
            self.values[symbol] = quantity.value
            is_solved = isinstance(quantity, Solved) and quantity not in wanted
            self._weights[symbol] = _WEIGHT_OF_A_SOLUTION if is_solved else 1
        self.wanted = list(self.values)[: len(wanted)]

    def expanded(self, value: Basic) -> Basic:
        """Return the expression with each name's formula put in."""
        return value.xreplace(self.values)

    def size(self, value: Basic) -> float:
        """Return how long the expression looks: about the number of its letters and numbers."""
        if value.is_Atom:
            return 0.5 if value == -1 else self._weights.get(value, 1)
        if isinstance(value, Implicit):
            return _WEIGHT_OF_A_ROOT
        if value.is_Pow and value.exp.is_Rational:
            return self.size(value.base) + int(abs(value.exp) != 1) / 2
        return sum(self.size(part) for part in value.args) + int(not (value.is_Add or value.is_Mul))

    def rewritings(self, value: Expr, shape: Callable[[Expr], Expr]) -> list[Expr]:
        """Return forms of the value, the best first. `shape` gives each its final form."""
        equations = {name: _equation(name, formula) for name, formula in self.values.items()}
        plain = _Attempt(shape(value), equations)
        attempts = [plain]

        def cost(attempt: _Attempt) -> tuple[int, float]:
            missing = sum(not attempt.value.has(name) for name in (*self.wanted, *self.subjects))
            return missing, self.size(attempt.value)

        # A name for a root comes first, since other names may hold that root.
        order = sorted(self.values, key=lambda name: not isinstance(self.values[name], Implicit))
        for name in order:
            # A name must not bring in a symbol that the value does not depend on.
            if name not in self.wanted and not self.values[name].free_symbols <= value.free_symbols:
                continue
            more = [
                new
                for old in attempts
                for new in self._using(name, old, shape)
                if name in self.wanted or self.size(new.value) <= _SAVING * self.size(old.value)
            ]
            distinct: dict[Expr, _Attempt] = {}
            for attempt in attempts + more:
                distinct.setdefault(attempt.value, attempt)
            attempts = sorted(distinct.values(), key=cost)[:BEAM]
        better = [attempt.value for attempt in attempts if cost(attempt) < cost(plain)]
        return [*better, plain.value]

    def _using(
        self, name: Symbol, attempt: _Attempt, shape: Callable[[Expr], Expr]
    ) -> Iterator[_Attempt]:
        equation, hidden = attempt.equations[name], sp.Dummy()
        if sp.count_ops(attempt.value) + sp.count_ops(equation) > LARGEST:
            return
        for part in sp.ordered(kernels_of(equation) - {*self.values, *self.subjects}):
            terms = coefficients(_put(equation, part, hidden), hidden)
            if len(terms) != 2 or _put(attempt.value, part, hidden) == attempt.value:
                continue
            formula = factored(-terms[1] / terms[0])
            try:
                others = {n: _put(each, part, formula) for n, each in attempt.equations.items()}
                rest = {n: _numerator(each) for n, each in others.items()}
                yield _Attempt(shape(_put(attempt.value, part, formula)), rest)
            except ZeroDivisionError:
                continue


def is_number(quantity: Quantity) -> bool:
    """Return whether this names one number that depends on the parameters."""
    value = quantity.value
    is_scalar = isinstance(value, Expr) and not value.is_Matrix and not quantity.parameters
    return is_scalar and not value.is_Atom


def _equation(name: Symbol, value: Expr) -> Expr:
    """A square root is squared, so that a symbol under it can be eliminated."""
    is_root = any(f.is_Pow and (f.exp - sp.S.Half).is_Integer for f in sp.Mul.make_args(value))
    return _numerator(name**2 - value**2 if is_root and name.is_nonnegative else name - value)


def _numerator(value: Expr) -> Expr:
    return sp.Mul(*(base for base, power in factors_of(value) if power > 0))


def _put(value: Expr, part: Expr, formula: Expr) -> Expr:
    """Replace a kernel and its whole powers. An implicit root is left as it is written."""
    kept = {root: root for root in value.atoms(Implicit)}
    powers = {
        power: formula ** (power.exp / part.exp)
        for power in (value.atoms(sp.Pow) if part.is_Pow else ())
        if power.base == part.base and (power.exp / part.exp).is_Integer
    }
    return value.xreplace({**kept, **powers, part: formula})
