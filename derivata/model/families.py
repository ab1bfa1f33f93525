"""Families such as w_i and a_{ij}, whose members are functions of their indices."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from sympy import Basic, Expr, Symbol
from sympy.core.function import AppliedUndef, UndefinedFunction

SLOT = "#"  # The place of an index in a family's template, as in w_{#}.
# The limits of a sum that does not say them.
FIRST, LAST = Symbol("i_{first}", integer=True), Symbol("i_{last}", integer=True)
_FACTS = ("integer", "nonnegative", "positive")


class Member(AppliedUndef):  # type: ignore[misc]
    """The member of the family `template` whose indices are the arguments."""

    template: str
    facts: tuple[str, ...]

    @property
    def spelled(self) -> str:
        """Return its canonical name, such as w_{i+1}."""
        return filled(self.template, [_index_text(index) for index in self.args])

    def _eval_evalf(self, prec: int) -> None:
        return None  # SymPy would look the name up in mpmath.

    def __reduce_ex__(self, protocol: object) -> Any:
        return _member, (self.template, self.facts, self.args)


@cache
def family(template: str, facts: tuple[str, ...] = ()) -> Any:
    """Return the family with this template. Call it with indices to get a member."""
    known = dict.fromkeys(("real", *facts), True)
    return UndefinedFunction(template, (Member,), {"template": template, "facts": facts}, **known)


def facts_of(value: Expr) -> tuple[str, ...]:
    """Return what SymPy has been told of a symbol or a member, in the form that `family` takes."""
    return tuple(fact for fact in _FACTS if getattr(value, f"is_{fact}"))


def filled(template: str, indices: Sequence[str]) -> str:
    """Return the template with these texts in its slots."""
    first, *rest = template.split(SLOT)
    return first + "".join(index + part for index, part in zip(indices, rest, strict=True))


def _index_text(index: Expr) -> str:
    number, terms = index.as_coeff_add()
    text = ""
    for term in sorted(terms, key=lambda term: (term.could_extract_minus_sign(), str(term))):
        text += "+" + (term.name if term.is_Symbol else str(term).replace("*", "").replace(" ", ""))
    return (text + (f"+{number}" if number or not text else "")).replace("+-", "-").lstrip("+")


def _member(template: str, facts: tuple[str, ...], indices: tuple[Basic, ...]) -> Expr:
    return family(template, facts)(*indices)
