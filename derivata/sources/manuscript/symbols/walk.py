"""The formulas of a manuscript, in their order -> definitions and statements."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import count

from sympy.logic.boolalg import Boolean

from derivata.errors import InputError
from derivata.model.functions import Unspecified
from derivata.notation.names import plain_spelling
from derivata.sources.manuscript.equations import Equations
from derivata.sources.manuscript.equations.chains import COMPARISONS, EQUALITIES
from derivata.sources.manuscript.equations.equation import Equation
from derivata.sources.manuscript.limits import FAILURES, Limits, OverLimit
from derivata.sources.manuscript.readers.document import Formula
from derivata.sources.manuscript.search.domain import Domain
from derivata.sources.manuscript.search.trials import trial_of
from derivata.sources.manuscript.symbols.definitions import Definitions
from derivata.sources.manuscript.symbols.expanded import Link, read_link
from derivata.sources.manuscript.symbols.labels import Part
from derivata.sources.manuscript.symbols.mentions import Head, head_of
from derivata.sources.manuscript.symbols.names import rate_of
from derivata.sources.manuscript.symbols.roles import Role, function_named, role_of
from derivata.sources.manuscript.symbols.sides import Side, read_bounds, read_side
from derivata.sources.manuscript.symbols.statement import Directive, Statement
from derivata.sources.manuscript.symbols.table import SymbolTable

_READ = (*COMPARISONS, r"\approx", r"\propto", r"\sim", r"\to", r"\ll", r"\gg")
_LIST = re.compile(r"(\\left)?\([^()]*,[^()]*\)")
_WORTH_READING = re.compile(r"(?=.*[-+]).*(/|\\frac)")  # Of an expression in the prose.


@dataclass
class _Draft:
    """What is known of one link, before its statement is made."""

    role: Role = Role.LINK
    link: Link | None = None
    unread: str = ""
    assumptions: tuple[Boolean, ...] = ()


class Walk:
    """Reads each formula in the light of those before it, and of its own "where" clause."""

    def __init__(
        self,
        equations: Equations,
        table: SymbolTable,
        domain: Domain,
        directives: dict[Part, Directive],
        limits: Limits,
    ) -> None:
        self._equations = equations
        self._table = table
        self._usage = table.usage
        self._domain = domain
        self._directives = directives
        self._limits = limits
        self.definitions = Definitions(table)
        self._count = count()
        self._used: set[str] = set()
        self._drafts: dict[Part, _Draft] = {}
        self._parameters: dict[str, tuple[str, ...]] = {}
        self._conditions: list[tuple[Equation, Link]] = []

    def statements(self, formula: Formula) -> list[Statement]:
        """Return the statements of the next formula."""
        if formula.flaw:
            return []
        own = self._equations[formula]
        later = [e for first in own[:1] for f in first.explanations for e in self._equations[f]]
        heads = {head.name for equation in own if (head := self._usage.head(equation))}
        for equation in [*(each for each in own[1:] if each.explains), *later]:
            head = self._usage.head(equation)
            others = heads - {head.name} if head and equation in own else heads
            if not equation.formula.flaw and not self._usage.names_in(*equation.sides) & others:
                self._take(equation, first_only=head is not None)
        # The order in which symbols are met is that of the generated functions' arguments.
        for equation in (e for first in own[:1] for f in first.run_on for e in self._equations[f]):
            names = self._usage.names_in(*equation.sides)
            if equation not in later and self._usage.head(equation) and not names & heads:
                with suppress(*FAILURES):
                    self._table.context(*equation.sides[1:], equation.sides[0])
        found: list[Statement] = []
        for equation in own:
            self._take(equation)
            found += self._statements_of(equation)
        return found

    def _take(self, equation: Equation, *, first_only: bool = False) -> None:
        head = self._usage.head(equation)
        if (
            head
            and head.parameters
            and not self._is_particular(head, self._usage.names_in(equation.sides[1]))
        ):
            self._parameters[head.name] = head.parameters
        if (equation, 0) not in self._drafts:
            self._name_in_passing(equation)
        for index in range(1 if first_only else len(equation.signs)):
            if (equation, index) not in self._drafts:
                draft = self._drafts[equation, index] = _Draft()
                with self._guarded(draft):
                    self._limits.within(lambda: self._link(equation, index, draft))  # noqa: B023
                with suppress(*FAILURES):
                    self._limits.within(lambda: self._take_plainer_form(equation, index))  # noqa: B023
                draft.assumptions = self._table.assumptions
        if equation.displayed and not first_only:
            self._used |= self._usage.names_in(*equation.sides) - self._table.definitions.keys()

    def _is_particular(self, head: Head, inside: set[str]) -> bool:
        """Whether it is one value of a function, as f(K) is, or an entry of a table of payoffs."""
        definition = self._table.definitions.get(head.name)
        own = definition.head.parameters if definition else ()
        is_other = len(own) == len(head.parameters) and own != head.parameters
        is_tabled = len(self._usage.applied[head.name]) > 2 and not set(head.parameters) & inside
        return is_tabled or (is_other and not set(head.parameters) <= inside)

    @contextmanager
    def _guarded(self, draft: _Draft) -> Iterator[None]:
        try:
            yield
        except FAILURES as failure:
            draft.unread = _cause(failure)

    def _statements_of(self, equation: Equation) -> Iterator[Statement]:
        signs, head = [sign.text for sign in equation.signs], self._usage.head(equation)
        if not (signs or equation.displayed or _WORTH_READING.match(equation.sides[0])):
            return
        sides, errors = [], []
        for at, text in enumerate(equation.sides):
            readings: tuple[Side, ...] = ()
            error = ""
            if not signs or any(sign in _READ for sign in signs[max(0, at - 1) : at + 1]):
                try:
                    readings = self._read_side(text, equation, is_head=bool(head and not at))
                except FAILURES as failure:
                    error = _cause(failure)
            sides.append(readings)
            errors.append(error)
        for index in range(max(1, len(signs))):
            draft = self._drafts.get((equation, index), _Draft())
            unread = next(filter(None, errors[index : index + 2]), "")
            is_list = equation.begins_with_list and not equation.displayed and len(signs) == 1
            bounds: tuple[Boolean, ...] = ()
            if signs and (is_list or signs[index] == r"\in"):
                text = f" {signs[index]} ".join(equation.sides[index : index + 2])
                bounds, unread = read_bounds(text, self._table), ""
            is_defined = draft.role is not Role.LINK and not draft.unread
            yield Statement(
                equation,
                index,
                next(self._count),
                tuple(sides),
                draft.role,
                head,
                draft.link,
                bounds,
                "" if draft.link or is_defined else (unread and (draft.unread or unread)),
                self._directives.get((equation, index), ""),
                bool(head and draft.role is Role.CONDITION and self._is_listed(head, equation)),
                draft.assumptions,
            )

    def _read_side(self, text: str, equation: Equation, *, is_head: bool) -> tuple[Side, ...]:
        names = self._usage.names_in(*equation.sides)
        # A name that has a formula and no parameters is the same with its usual arguments.
        usual = {
            n: next(iter(a))
            for n in names & self._usage.defined_bare
            if (a := self._usage.applied[n])
        }
        parameters = usual | {
            name: self._parameters[name] for name in names & self._parameters.keys()
        }
        return self._limits.within(
            lambda: read_side(text, equation.sides, self._table, parameters, is_head=is_head)
        )

    def _link(self, equation: Equation, index: int, draft: _Draft) -> None:
        sign, (left, right) = equation.signs[index].text, equation.sides[index : index + 2]
        self.definitions.instantiate(right)
        draft.role = self._role(equation, index)
        head = self._usage.head(equation)
        if draft.role is Role.DEFINITION:
            if head and not index and not _LIST.fullmatch(right):
                self._define(head, right, equation)
        elif draft.role is Role.AGAIN:
            assert head
            self._define_again(head, equation, draft)
        elif draft.role is Role.CONDITION:
            assert head
            self._condition(head, equation, draft)
        elif sign in COMPARISONS and not (equation.begins_with_list and not equation.displayed):
            self.definitions.instantiate(left)
            self._end_solution(equation, index)
            draft.link = self._read(equation, index)
            if draft.link.trial.failed and len(equation.signs) == 1 and sign == "=":
                self._conditions.append((equation, draft.link))

    def _read(self, equation: Equation, index: int) -> Link:
        left, right = equation.sides[index : index + 2]
        return read_link(left, equation.signs[index].text, right, self._table, self._domain)

    def _role(self, equation: Equation, index: int) -> Role:
        """Return what the link does. One that names its left side is defined at once."""
        usage, table = self._usage, self._table
        sign, (left, right) = equation.signs[index].text, equation.sides[index : index + 2]
        head = None if index else head_of(left, usage.mentions(left))
        if sign == ":=" and not head:
            named = head_of(right, usage.mentions(right))
            if named and named.name not in {*table.definitions, *usage.names_in(left)}:
                self._define(named, left, equation)
                return Role.DEFINITION
        is_rough = sign in (r"\approx", r"\sim", r"\propto") and usage.names_in(right)
        if head and is_rough and head.name not in table.definitions:
            table.unread.setdefault(head.name, equation.place)
        if not head or sign not in EQUALITIES:
            return Role.LINK
        if _LIST.fullmatch(right):
            return Role.DEFINITION
        self._end_solution(equation, index)
        return role_of(head, equation, self._used, table)

    def _end_solution(self, equation: Equation, index: int) -> None:
        """A rate that depends on the state is a new model, which an old solution does not bind."""
        left, right = equation.sides[index : index + 2]
        match = re.fullmatch(r"\\frac\{.*?d.*\}\{.*?d.*(t|\\tau) ?\}|\\dot.*", left)
        if index or not match or equation.words.derives:
            return
        for name in self._usage.names_in(left) & self._usage.names_in(right):
            definition = self._table.definitions.get(name)
            if definition and definition.head.parameters in (("t",), (r"\tau",)):
                with suppress(InputError):
                    if self._read(equation, index).trial.failed:
                        self._table.end(name)

    def _define(self, head: Head, text: str, equation: Equation) -> None:
        try:
            definition = self.definitions.read(head, text, equation.place, equation.number)
        except (InputError, OverLimit):
            self.definitions.forget(head.name, equation.place)
            raise
        self.definitions.define(definition)
        self._used |= definition.uses - self._table.definitions.keys()
        if head.parameters and set(head.parameters) <= definition.uses:
            self._parameters[head.name] = head.parameters

    def _define_again(self, head: Head, equation: Equation, draft: _Draft) -> None:
        """A formula that agrees with the one in force, if only in a stated case, is no version."""
        if self._directives.get((equation, 0), "solves") == "solves":
            with suppress(InputError):
                link = draft.link = self._read(equation, 0)
                if link.trial.always or self._is_special_case(link, equation):
                    return
        self._define(head, equation.sides[1], equation)

    def _is_special_case(self, link: Link, equation: Equation) -> bool:
        here = equation.position
        stated = [
            each.relation
            for source, each in self._conditions[-12:]
            if source.position.paragraph == here.paragraph
            or (source.words.is_standing and source.position.section == here.section)
            if each.relation.free_symbols & link.relation.free_symbols
        ]
        choices = [[each] for each in stated] + [stated] * (len(stated) > 1)
        trials = (trial_of(link.pairs, "=", self._domain, given=each) for each in choices)
        return any(trial.always and not trial.vanishes for trial in trials)

    def _condition(self, head: Head, equation: Equation, draft: _Draft) -> None:
        definition = self._table.definitions.get(head.name)
        try:
            link = draft.link = self._read(equation, 0)
        except InputError:
            if not definition:
                self._table.unread[head.name] = equation.place
            raise
        if definition and not definition.quantity.value.free_symbols and link.left != link.right:
            caveat = f"{plain_spelling(head.name)} is given another value at {equation.place}"
            self._table.add(replace(definition, caveat=caveat, renews=definition))
        if definition and link.trial.always:
            draft.role = Role.LINK
        else:
            self._conditions.append((equation, link))

    def _name_in_passing(self, equation: Equation) -> None:
        """The f(N) of dN/dt = f(N) = rN is defined by the formula next to it."""
        for side in range(1, 0 if equation.words.states_condition else len(equation.sides)):
            index = min(side, len(equation.signs) - 1)
            if not index or equation.signs[index].text != "=":
                continue
            text = equation.sides[side + 1 if index == side else index]
            head = function_named(equation, side, text, self._table)
            if not head or (equation, index) in self._directives:
                continue
            with suppress(*FAILURES):
                is_known = head.name in self._table.definitions
                if not (is_known and self._read(equation, index).trial.always):
                    self._define(head, text, equation)
                    self._drafts[equation, index] = _Draft(Role.DEFINITION)

    def _take_plainer_form(self, equation: Equation, index: int) -> None:
        """Of R = rho(K) = b/d, later formulas use the b/d, since the first form tells nothing."""
        table, head, words = self._table, self._usage.head(equation), equation.words
        if not (head and index) or any(s.text != "=" for s in equation.signs[1 : index + 1]):
            return
        if definition := table.definitions.get(head.name):
            quantity = definition.quantity
            is_opaque = quantity.place == equation.place and quantity.value.has(Unspecified)
        else:
            is_opaque = table.unread.get(head.name) == equation.place
        if not is_opaque or rate_of(head.name) or words.states_condition or words.approximates:
            return
        plainer = self.definitions.read(head, equation.sides[index + 1], equation.place)
        value = plainer.quantity.value
        is_formula = value.free_symbols and not value.is_Symbol and not value.has(Unspecified)
        if is_formula and head.name not in plainer.uses and not table.varies(head.name):
            self._define(head, equation.sides[index + 1], equation)

    def _is_listed(self, head: Head, equation: Equation) -> bool:
        """As w_1 = 1 is in "the fitnesses are w_1 = 1 and w_2 = 1 - s"."""
        usage = self._usage
        if equation.formula.aside or len(usage.heads.get(head.name, ())) > 1:
            return False
        for each in (e for other in equation.listed_with for e in self._equations[other]):
            if usage.head(each) and len(each.signs) == 1:
                mentions = usage.mentions(each.sides[1])
                if mentions and not head_of(each.sides[1], mentions):
                    return True
        return False


def _cause(failure: Exception) -> str:
    if isinstance(failure, InputError):
        return failure.cause
    return str(failure) if isinstance(failure, OverLimit) else "SymPy cannot handle it"
