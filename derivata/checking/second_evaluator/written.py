"""A claim as it was written, ready to be evaluated at points."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto

import sympy as sp
from sympy import Symbol

from derivata import notation
from derivata.checking import evidence
from derivata.checking.evaluation import Point
from derivata.checking.search.explorer import Example
from derivata.checking.second_evaluator.evaluation import Place, Work
from derivata.checking.second_evaluator.from_sympy import FromSympy, equivalence
from derivata.checking.second_evaluator.from_syntax import FromSyntax, compared, from_value
from derivata.checking.second_evaluator.functions import Number
from derivata.checking.second_evaluator.terms import NoValue, Term, Unknown
from derivata.errors import InputError
from derivata.intake import equality, is_condition
from derivata.model import enclosures
from derivata.model.claims import FormulaClaim
from derivata.notation.environment import Definition
from derivata.notation.reader import syntax_tree

_ANY_VALUE = sp.Integer(7)


class Outcome(Enum):
    """What the evaluator finds at one point."""

    HOLDS = auto()
    FAILS = auto()
    NO_VALUE = auto()
    UNKNOWN = auto()


class Written:
    """A claim and its domain as terms, with the example's formulas for its functions."""

    def __init__(
        self,
        claim: FormulaClaim,
        example: Example,
        elsewhere: Sequence[Example] = (),
        *,
        from_text: bool = True,
    ) -> None:
        self.claim, self.example = claim, example
        formulas = {
            name: formula
            for each in (*elsewhere, example)
            for name, formula in each.variant.instance.formulas.items()
        }
        self.translate = FromSympy(formulas)
        self._syntax = FromSyntax(claim.scope, formulas) if from_text else None
        self.statement = self._statement()
        self.declared = {symbol.name: symbol for symbol in claim.statement.free_symbols}
        # A symbol that cancels from the claim has no value in the example.
        cancelled = self.statement.free - claim.statement.free_symbols
        others = {s: value for each in elsewhere for s, value in each.point.items()}
        self._background = {s: others.get(s, _ANY_VALUE) for s in cancelled}
        used = self._exact(example.point).keys()
        bounds = [b for s, v in claim.scope.variables.items() if s in used for b in v.bounds]
        relations = [r for r in (*bounds, *claim.scope.assumptions) if r.free_symbols <= used]
        self.domain = {relation: self.translate(relation) for relation in relations}

    def _statement(self) -> Term:
        claim = self.claim
        if self._syntax is None:
            return self.translate.provided(self.translate(claim.statement), claim.conditions)
        if claim.printed is None:
            raise Unknown
        try:
            tree = syntax_tree(claim.printed, claim.scope)
            if claim.derived is None:
                return self._syntax.statement(tree)
            needs = claim.subject.conditions if claim.subject else ()
            derived = from_value(self.translate, claim.derived, needs)
            if isinstance(derived, Term) and is_condition(claim.derived):
                return equivalence([derived, self._syntax.statement(tree)])
            return compared("=", derived, self._syntax.side(tree))
        except (InputError, ValueError, LookupError):  # Its text is not the whole of it.
            raise Unknown from None

    def is_faithful(self) -> bool:
        """Return whether the texts that were used still spell the claim and its definitions."""
        claim = self.claim
        if self._syntax is None or claim.printed is None:
            return True
        with suppress(InputError):
            if claim.derived is None:
                reading = notation.read_statement(claim.printed, claim.scope)
            else:
                reading = equality(claim.derived, claim.printed, claim.scope)
            return reading.value == claim.statement and all(
                isinstance(each, Definition) and each.reread and each.reread({}).value == each.value
                for each, _ in self._syntax.applied.values()
            )
        return False

    def _original(self, symbol: Symbol) -> Symbol:
        is_renamed = symbol in self.example.variant.problem.whole_numbers
        return self.declared.get(symbol.name, symbol) if is_renamed else symbol

    def _exact(self, point: Point) -> dict[Symbol, sp.Expr]:
        return self._background | {self._original(symbol): value for symbol, value in point.items()}

    def place(self, point: Point, work: Work, resolution: Number = 0) -> Place:
        """Return the point in the evaluator's numbers."""
        values: dict[Hashable, Number] = {}
        for symbol, value in self._exact(point).items():
            with suppress(enclosures.NoValue):
                values[symbol] = enclosures.Enclosures({})(value)
        return Place(values, work, resolution)

    def allows(self, place: Place, moved: set[Symbol] | None = None) -> bool | None:
        """Return whether the place meets the declarations and the assumptions, if that is clear.

        With `moved`, only those are tried that bear on these symbols.
        """
        clear = True
        symbols = moved and {self._original(symbol) for symbol in moved}
        for term in self.domain.values():
            if symbols and not symbols & term.free:
                continue
            found = outcome(term, place)
            if found in (Outcome.FAILS, Outcome.NO_VALUE):
                return False
            clear = clear and found is Outcome.HOLDS
        return clear or None

    def where(self, point: Point) -> str:
        """Return the point in words."""
        values = [
            f"{n} = {value}" for n, value in evidence.bindings(replace(self.example, point=point))
        ]
        return f" at {', '.join(values)}" if values else ""


def outcome(statement: Term, place: Place) -> Outcome:
    """Return what a statement comes to at a place."""
    try:
        truth = place(statement)
    except NoValue:
        return Outcome.NO_VALUE
    except (Unknown, ArithmeticError):
        return Outcome.UNKNOWN
    return Outcome.UNKNOWN if truth is None else Outcome.HOLDS if truth else Outcome.FAILS
