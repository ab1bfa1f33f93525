"""`show`: a value, a condition or a model, in the shortest form that can be proved equal."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata import notation
from derivata.checking.clock import abandoned_after
from derivata.checking.evidence import formula
from derivata.checking.existence import with_names
from derivata.checking.logic import Unsupported, conjuncts, to_sympy
from derivata.deriving.conditions import simplest
from derivata.deriving.domain import Domain
from derivata.deriving.layout import chained, in_rising_powers
from derivata.deriving.naming import Names, is_number
from derivata.deriving.relations import worded_condition
from derivata.deriving.values import worded_value
from derivata.deriving.working_out import worked_out
from derivata.errors import InputError, Place
from derivata.intake import is_condition
from derivata.model.definedness import conditions_of
from derivata.model.implicit import Root
from derivata.model.items import Model, Solved
from derivata.model.operators import PolynomialRoots, has_operators
from derivata.model.results import Formula, Shown
from derivata.model.scope import Meaning, Quantity, Reading, Scope, Variable
from derivata.notation.names import plain_spelling
from derivata.notation.reader import syntax_tree
from derivata.notation.systems import equations_of
from derivata.paper import Paper
from derivata.theory.factoring import coefficients

SECONDS = 20  # For one result. After that it is shown as it was derived.


@dataclass(frozen=True)
class Wording:
    """How results are written in one scope: the names that they may use, and those they must."""

    scope: Scope
    quantities: tuple[Quantity, ...]
    wanted: tuple[Meaning, ...] = ()
    usual: tuple[Boolean, ...] = ()  # Where the solutions found so far are feasible.

    @classmethod
    def of(cls, paper: Paper, wanted: Sequence[Meaning] = ()) -> "Wording":
        """Return the wording that uses all of the paper's current definitions."""
        scope = paper.scope
        stated = (each for each in paper.items if isinstance(each, Quantity))
        quantities = tuple(each for each in stated if scope.names.get(each.name) is each)
        solved = [each for each in quantities if isinstance(each, Solved)]
        return cls(scope, quantities, tuple(wanted), solved[-1].feasible if solved else ())

    def without(self, names: Collection[str]) -> "Wording":
        """Return the wording that avoids these names, unless one stands for an implicit root."""
        kept = (q for q in self.quantities if q.name not in names or isinstance(q.value, Root))
        return replace(self, quantities=tuple(kept))

    def before(self, quantity: Quantity) -> "Wording":
        """Return the wording of a name's own formula, which uses only the names before it."""
        later = self.quantities[self.quantities.index(quantity) :]
        siblings = [
            q.name for q in self.quantities if isinstance(q, Solved) and q.place == quantity.place
        ]
        wording = self.without([*siblings, *(each.name for each in later)])
        usual = quantity.feasible if isinstance(quantity, Solved) else self.usual
        kept = tuple(each for each in wording.quantities if each.value != quantity.value)
        return replace(wording, quantities=kept, usual=usual)

    def result(self, reading: Reading, *, termwise: bool = False) -> tuple[Basic, list[Boolean]]:
        """Return the value or condition in its short form, and what it needs to be defined."""
        value = reading.value
        if isinstance(value, Root) and set(reading.conditions) <= set(conditions_of(value)):
            return value, []  # Its words say that it is a root, where there is one.
        needs = list(dict.fromkeys([*reading.conditions, *conditions_of(value)]))
        value = worked_out(value, self.scope.assuming(*needs))
        needs = [
            worked_out(need, self.scope) for need in dict.fromkeys([*needs, *conditions_of(value)])
        ]
        if has_operators(sp.Tuple(value, *needs)):
            shorter = min(reading.value, value, key=sp.count_ops)
            return value if value.has(PolynomialRoots) else shorter, needs
        domain = Domain(self.scope, sp.Tuple(value, *needs).free_symbols | self._symbols())
        with abandoned_after(SECONDS):
            try:
                needs = [need for need in needs if not domain.proves(need)]
                worded = self._worded(value, domain.assuming(*needs), termwise)
                return worded, self.conditions(needs, domain)
            except (Unsupported, ZeroDivisionError):
                pass
        return value, needs

    def conditions(self, needs: Sequence[Boolean], domain: Domain) -> list[Boolean]:
        """Return conditions in their short forms. Each is defined where those before it hold."""
        worded: list[Boolean] = []
        whole = domain
        for position, need in enumerate(needs):
            logic = simplest(need, domain)
            if worded and not conditions_of(to_sympy(logic)):  # It may imply those before it.
                enough = whole.assuming(to_sympy(logic))
                if all(map(enough.proves, needs[:position])):
                    worded, domain = [], whole
            worded += (worded_condition(part, domain, self._names) for part in conjuncts(logic))
            domain = whole.assuming(*needs[: position + 1])
        return worded

    def condition(self, needs: Sequence[Boolean], statement: Boolean) -> Boolean:
        """Return when the needs and the statement all hold, in short."""
        domain = Domain(self.scope, sp.Tuple(statement, *needs).free_symbols | self._symbols())
        with abandoned_after(SECONDS):
            try:
                parts = self.conditions([*needs, statement], domain)
                return sp.And(*parts, evaluate=False)
            except (Unsupported, ZeroDivisionError):
                pass
        return sp.And(*needs, statement, evaluate=False)

    def _worded(self, value: Basic, domain: Domain, termwise: bool = False) -> Basic:
        if isinstance(value, sp.MatrixBase):
            entries = [self._worded(entry, domain) for entry in value]
            return sp.ImmutableMatrix(*value.shape, entries)
        if is_condition(value):
            logic = simplest(value, domain)
            return worded_condition(logic, domain, self._names)
        if isinstance(value, sp.Piecewise):
            return self._cases(value, domain)
        if not isinstance(value, Expr):
            return value
        value = domain.without_kinks(value)
        usual = domain.assuming(*self.usual)
        usual = usual if usual.points else domain
        return worded_value(value, domain, self._names, usual, termwise=termwise)

    def _cases(self, cases: sp.Piecewise, domain: Domain) -> Expr:
        rows = []
        for value, guard in cases.args:
            worded = self._worded(guard, domain)
            if worded is not sp.false:
                rows.append((self._worded(value, domain.assuming(guard)), worded))
                domain = domain.assuming(sp.Not(guard))
            if worded is sp.true:
                break
        if rows and rows[0][1] is sp.true:
            return rows[0][0]
        return sp.Piecewise(*rows, evaluate=False) if rows else cases

    @cached_property
    def _names(self) -> Names:
        names = Names(self.quantities, self.wanted)
        domain = Domain(self.scope, sp.Tuple(*names.values.values()).free_symbols)
        for name, value in list(names.values.items()):
            closed = worked_out(value, self.scope) if name in names.wanted else value
            if has_operators(closed):
                del names.values[name]
            else:
                names.values[name] = domain.without_kinks(closed)
        return names

    def _symbols(self) -> set[Symbol]:
        return set().union(*(value.free_symbols for value in self._names.values.values()))


def meaning_to_use(name: str, scope: Scope) -> Meaning:
    """Return the meaning of a name that a result is to be written in."""
    meaning = scope.names.get(name)
    if isinstance(meaning, Variable) or (isinstance(meaning, Quantity) and is_number(meaning)):
        return meaning
    cause = "is not defined" if meaning is None else "does not name one number"
    raise InputError(f"{plain_spelling(name)} {cause}, so nothing can be written in terms of it")


def show(
    paper: Paper,
    reading: Reading,
    text: str | None,
    wanted: Sequence[Meaning],
    where: Reading | None,
    about: str,
    place: Place,
) -> list[Shown]:
    """Add a result to the paper, and return its lines. `text` is how it was asked for."""
    scope, wording = paper.scope, Wording.of(paper, wanted)
    tokens = notation.tokens(text, scope) if text else []
    mentioned = [token.name for token in tokens if token.kind == "name"]
    meaning = scope.names.get(mentioned[0]) if len(tokens) == len(mentioned) == 1 else None
    subject = Formula(" ".join(text.split()), notation.as_written(text, scope)) if text else None
    if subject and isinstance(reading.value, sp.Implies | sp.Equivalent):
        subject = Formula(f"({subject.text})", rf"\left({subject.latex}\right)")
    asked = [(subject, reading)]
    if isinstance(meaning, Model):
        sides = equations_of(meaning.system)
        asked = [(formula(Symbol(head)), Reading(right)) for head, right in sides]
    elif isinstance(meaning, Quantity) and meaning in wording.quantities:
        wording = wording.before(meaning)
    elif all(token.kind != "other" for token in tokens):
        wording = wording.without(mentioned)  # Or it might be shown to equal itself.
    lines: list[Shown] = []
    is_its_formula = meaning in paper.items and not where
    termwise = isinstance(meaning, Model) or (text or "").startswith("series")
    given = (*where.conditions, *conditions_of(where.value), where.value) if where else ()
    for label, each in asked:
        each = each._replace(conditions=(*each.conditions, *given))
        value, needs = wording.result(each, termwise=termwise)
        if sp.false in needs:
            within = "that meets `where`" if where else "of the domain"
            raise InputError(f"this has a real value at no point {within}")
        lines.append(
            Shown(
                subject=label,
                result=_as_series(text, each.value, wording) or chained(value),
                is_condition=is_condition(value),
                conditions=with_names(list(map(formula, needs)), scope),
                name=notation.plain_name(mentioned[0]) if is_its_formula else "",
                about="" if lines else about,
                place=place,
            )
        )
        paper.add(lines[-1])
    return lines


def _as_series(text: str | None, value: Basic, wording: Wording) -> Formula | None:
    """A call of `series` that gives a polynomial is shown in powers of the distance."""
    call = syntax_tree(text, wording.scope).bare if text else None
    if not text or call is None or (call.kind, call.value) != ("function", "series"):
        return None
    x, centre = (
        notation.read_expression(text[part.start : part.end], wording.scope).value
        for part in call.children[1:3]
    )
    step = sp.Dummy(real=True)
    terms = [] if centre.is_infinite else coefficients(value.xreplace({x: centre + step}), step)
    worded = [wording.result(Reading(term))[0] for term in reversed(terms)]
    small = x - wording.result(Reading(centre))[0]
    return in_rising_powers(worded, small) if terms and not centre.has(x) else None
