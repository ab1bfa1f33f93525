"""The methods of a Paper that declare symbols."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sympy import Expr

from derivata import notation
from derivata.errors import InputError
from derivata.intake import (
    caller,
    exact,
    located,
)
from derivata.model.functions import PROPERTIES, unspecified
from derivata.model.patches import patched_methods
from derivata.model.scope import Function, Variable
from derivata.notation import declaring
from derivata.notation.indices import prototype_of
from derivata.paper.contents import Contents

Meanings = str | Sequence[str]


@patched_methods
class Symbols(Contents):
    """Each method takes names apart by spaces, and returns one symbol or a tuple."""

    def real(self, names: str, *, meaning: Meanings = ()) -> Any:
        return self._declare(names, meaning)

    def positive(self, names: str, *, meaning: Meanings = ()) -> Any:
        return self._declare(names, meaning, low=0, strict=True)

    def nonnegative(self, names: str, *, meaning: Meanings = ()) -> Any:
        return self._declare(names, meaning, low=0)

    def integer(self, names: str, *, minimum: int | None = None, meaning: Meanings = ()) -> Any:
        return self._declare(names, meaning, low=minimum, integer=True)

    def between(
        self, names: str, low: Expr, high: Expr, *, strict: bool = False, meaning: Meanings = ()
    ) -> Any:
        """Symbols in the closed interval, or with `strict` in the open one."""
        return self._declare(names, meaning, low=low, high=high, strict=strict)

    def function(
        self, name: str, *properties: str, on: tuple[Expr, Expr] | None = None, meaning: str = ""
    ) -> Any:
        """An unspecified smooth function, with strict properties inside the interval `on`."""
        for unknown in set(properties) - set(PROPERTIES):
            raise InputError(f"{unknown!r} is none of {', '.join(PROPERTIES)}", caller())
        with located():
            canonical = notation.canonical_name(name)
        self.add(Function(canonical, properties, on and (exact(on[0]), exact(on[1])), meaning))
        return unspecified(canonical)

    def family(self, names: str, over: str, *, sign: str = "real", meaning: Meanings = ()) -> Any:
        """Declare families, as in `family("q_i w_i", "i in 1..n")`, and return them as functions.

        `sign` is real, nonnegative or positive. Assume any further bound of the members.
        """
        with located():
            ranges = declaring.read_ranges(over, self.scope)
            variables = [declaring.as_family(v, ranges) for v in _signed(names, sign, meaning)]
        indices = [Variable(i) for i, _, _ in ranges.values() if i.name not in self.scope.names]
        for variable in (*indices, *variables):
            self.add(variable)
        return _one_or_all([prototype_of(variable).func for variable in variables])

    def random(
        self,
        names: str,
        law: str = "",
        *,
        sign: str = "real",
        independent: bool = False,
        meaning: Meanings = (),
    ) -> Any:
        """Declare random variables with finite moments, or with a law such as `Poisson(m)`."""
        variables = _signed(names, sign, meaning)
        with located():
            known = law and declaring.read_law(law, self.scope)
        for place, plain in enumerate(variables):
            variable = declaring.with_law(plain.symbol.name, known) if known else plain
            variables[place] = replace(
                variable, random=True, independent=independent, meaning=plain.meaning
            )
            self.add(variables[place])
        return _one_or_all([variable.symbol for variable in variables])

    def _declare(
        self,
        names: str,
        meaning: Meanings,
        *,
        low: Expr | None = None,
        high: Expr | None = None,
        strict: bool = False,
        integer: bool = False,
    ) -> Any:
        variables = _variables(names, meaning, low, high, strict=strict, integer=integer)
        for variable in variables:
            self.add(variable)
        return _one_or_all([variable.symbol for variable in variables])


def _variables(
    names: str,
    meaning: Meanings,
    low: Expr | None,
    high: Expr | None = None,
    *,
    strict: bool = False,
    integer: bool = False,
) -> list[Variable]:
    with located():
        canonical = [notation.canonical_name(name) for name in names.split()]
    meanings = [meaning] * len(canonical) if isinstance(meaning, str) else list(meaning)
    if meanings and len(meanings) != len(canonical):
        raise InputError(f"{len(canonical)} names have {len(meanings)} meanings", caller())
    lower, upper = (None if end is None else (exact(end), strict) for end in (low, high))
    return [
        Variable.within(name, lower, upper, integer=integer, meaning=said)
        for name, said in zip(canonical, meanings or [""] * len(canonical), strict=True)
    ]


def _signed(names: str, sign: str, meaning: Meanings) -> list[Variable]:
    if sign not in ("real", "nonnegative", "positive"):
        raise InputError(f"the sign is real, nonnegative or positive, not {sign!r}", caller())
    return _variables(names, meaning, None if sign == "real" else 0, strict=sign == "positive")


def _one_or_all(values: Sequence[Any]) -> Any:
    return values[0] if len(values) == 1 else tuple(values)
