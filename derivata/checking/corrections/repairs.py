"""The search for repairs. A guess is screened at a few points, and offered only once proved."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain, islice

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata import notation
from derivata.checking.clock import abandoned_after
from derivata.checking.corrections import edits
from derivata.checking.corrections.conditions import missing_conditions
from derivata.checking.corrections.edits import Edit
from derivata.checking.corrections.fitting import Fitter
from derivata.checking.corrections.layout import Layout
from derivata.checking.corrections.sieve import Sieve
from derivata.checking.corrections.substance import is_annihilated, is_emptied
from derivata.checking.decide import Proved, Refuted
from derivata.checking.evaluation import Point, seems_to_hold
from derivata.checking.logic import Logic, Unsupported, atoms, from_sympy
from derivata.checking.problem import Problem
from derivata.checking.reductions import settle
from derivata.checking.search.explorer import Example, Variant
from derivata.errors import InputError
from derivata.intake import equality
from derivata.model.claims import FormulaClaim
from derivata.model.definedness import BINDERS
from derivata.model.operators import has_operators
from derivata.model.results import Correction, Formula
from derivata.model.scope import Reading, Scope
from derivata.notation.tree import BINDING

SECONDS = 3  # Of processor time. Most searches end long before, by these counts:
MOST_OFFERED = 2
MOST_CONDITIONS = 6
MOST_EDITS_OF_A_KIND = 160
MOST_ATTEMPTS = 20
MOST_CLOSED_FORMS = 6
SCREENING_POINTS = 8
_LIKELIEST = (edits.relations, edits.indices, edits.signs, edits.numbers, edits.flips)
_LESS_LIKELY = (edits.exponents, edits.extras, edits.brackets, edits.names)
_NO_READING = (InputError, Unsupported, TypeError, ValueError, ZeroDivisionError, KeyError)


def corrections(
    claim: FormulaClaim,
    problem: Problem,
    found: Refuted,
    deadline: float,
    lowered: Callable[[Boolean], Boolean] = lambda statement: statement,
) -> tuple[Correction, ...]:
    """The repairs of the likeliest kind that has any.

    `lowered` turns a statement into a plain one, as the claim was turned into the problem.
    """
    found_so_far: list[Correction] = []
    with abandoned_after(SECONDS):
        for stage in _Search(claim, problem, found, deadline, lowered).stages():
            with suppress(*_NO_READING):
                for correction in stage:
                    found_so_far.append(correction)
            if found_so_far:
                break
    return tuple(found_so_far)


def _has_no_slack(statement: Boolean) -> bool:
    """An edit that proves an equation or an equivalence is no accident."""
    conclusion = statement.args[1] if isinstance(statement, sp.Implies) else statement
    return bool(conclusion.has(sp.Eq, sp.Equivalent))


def _with_plain_variables(binder: Expr) -> Expr:
    """Each reading makes bound variables of its own, and they do not make it another sum."""
    return binder.xreplace({dummy: Symbol(dummy.name) for dummy in binder.atoms(sp.Dummy)})


class _Search:
    def __init__(
        self,
        claim: FormulaClaim,
        problem: Problem,
        found: Refuted,
        deadline: float,
        lowered: Callable[[Boolean], Boolean],
    ) -> None:
        self.lowered = lowered
        self.claim, self.problem, self.example = claim, problem, found.example
        self.deadline = deadline
        self.attempts, self.closed_forms = MOST_ATTEMPTS, MOST_CLOSED_FORMS
        self.elsewhere = {s: v for example in found.elsewhere for s, v in example.point.items()}
        self.variant = variant = found.example.variant
        if variant.problem.goal != problem.goal:  # Its goal holds the values of one special case.
            self.variant = Variant(problem, variant.instance)
        samples = list(variant.sampler.points(SCREENING_POINTS, seed=1, mild=True))
        self.points: list[Point] = [*samples[1:3], found.example.point, *samples[3:]]
        self.seen: set[Basic] = {claim.statement}
        self.question = ""  # The text before the result.
        self.first_side: Basic | None = None
        self.binders = set(map(_with_plain_variables, claim.statement.atoms(*BINDERS)))
        self.parts: dict[str, Expr] = {}

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.claim.printed or notation.plain(self.claim.statement), self.claim.scope)

    @cached_property
    def sieve(self) -> Sieve:
        derived = self.claim.derived
        with suppress(*_NO_READING):
            derived = None if derived is None else self._concrete(derived)
        sieve = Sieve(self.layout.text, self.claim.scope, self._part, derived)
        for point in self.points:
            sieve.add_point(self._completed(point), self.variant.goal)
        return sieve

    def stages(self) -> Iterator[Iterable[Correction]]:
        claim = self.claim
        try:
            layout = self.layout
        except InputError:
            yield self._conditions()
            return
        if claim.printed is None and claim.derived is not None:
            yield self._conditions()
        elif _has_no_slack(claim.statement):
            yield from self._stages_without_slack(layout)
        else:
            # Many edits make an inequality true by accident, so few are tried.
            edited = self._proved(chain(edits.relations(layout), edits.indices(layout)), 1)
            yield chain(edited, self._conditions())
            others = chain((e for e in edits.signs(layout) if not e.inserts), edits.numbers(layout))
            passing = (edit for edit in others if self.sieve.passes(edit.text))
            ranked = sorted(passing, key=lambda edit: self.sieve.distance(edit.text))
            # The least change says most, and the greatest is the easiest to prove.
            yield self._proved([*ranked[:2], *ranked[:1:-1]], 1)

    def _stages_without_slack(self, layout: Layout) -> Iterator[Iterable[Correction]]:
        claim, statement, joint = self.claim, self.claim.statement, layout.last_joint
        left = None
        if joint and claim.derived is None:
            self.question = layout.text[: joint.end]
            if isinstance(statement, sp.Eq) and joint.kind == "relation":
                self.first_side = statement.lhs
                left = layout.text[: joint.start], statement.lhs
            elif isinstance(statement, sp.Equivalent):
                with suppress(InputError):
                    self.first_side = notation.read_statement(
                        layout.text[: joint.start], layout.scope
                    ).value
        question, is_equivalence = self.question, statement.has(sp.Equivalent)
        failures = [self.variant.seems_false(point) for point in self.points]
        # An equation that fails only here and there has no slip in it.
        lacks_a_condition = isinstance(statement, sp.Eq) and 2 * sum(failures) <= len(failures)
        if lacks_a_condition:
            yield self._conditions()

        def of(kind: Callable[[Layout], Iterable[Edit]], in_result: bool) -> Iterator[Correction]:
            chosen = (e for e in kind(layout) if e.text.startswith(question) == in_result)
            return self._proved(sorted(chosen, key=lambda edit: edit.inserts))

        # Each edit of a sum or an integral costs a new closed form, so the result's go first.
        if any(node.kind in BINDING for node in layout.tree.walk()):
            yield from (of(kind, True) for kind in (*_LIKELIEST, *_LESS_LIKELY))
        for kind in _LIKELIEST:
            ranked = sorted(
                kind(layout), key=lambda e: (not e.text.startswith(question), e.inserts)
            )
            yield self._proved(ranked)
        if not (is_equivalence or lacks_a_condition or all(failures)):
            yield self._conditions()
        fitter = Fitter(layout, self.problem, self.sieve, self._goal_of, left)
        yield self._proved(fitter.numbers(), 1)
        # An edit of the result keeps the question that the claim answers, so it comes first.
        for in_result in (True, False):
            yield from (of(kind, in_result) for kind in _LESS_LIKELY)
            # What is solved for mends nearly anything: no evidence that a doubtful line has a slip.
            if (is_equivalence or claim.doubt) and in_result:
                yield self._proved(
                    (e for e in edits.lost_factors(layout) if e.text.startswith(question)), 1
                )
            elif not (is_equivalence or claim.doubt):
                yield self._proved(fitter.lost_parts(len(question), in_result), 1)
            if in_result and not claim.doubt:
                yield self._proved(edits.in_definitions(layout), 1)
        if is_equivalence or all(failures):
            yield self._conditions()
        if not (is_equivalence or claim.doubt):
            yield self._proved(fitter.last_side(), 1)

    def _proved(self, candidates: Iterable[Edit], most: int = MOST_OFFERED) -> Iterator[Correction]:
        scope = self.claim.scope
        sifted = (e for e in candidates if self._spent() or self.sieve.passes(e.text))
        for description, text, _ in islice(sifted, MOST_EDITS_OF_A_KIND):
            if self._spent():
                return
            with suppress(*_NO_READING):
                statement = self._glance_at(text, scope)
                if statement in self.seen or not self._is_worth_proving(statement, text):
                    continue
                self.seen.add(statement)
                reading = self._read(text, scope)
                subject = self.claim.subject
                needs = (subject.conditions if subject else ()) + reading.conditions
                if self._proves(reading.value, needs, scope):
                    shown = Formula(" ".join(text.split()), notation.as_written(text, scope))
                    yield Correction(description, shown)
                    most -= 1
                    if not most:
                        return

    def _conditions(self) -> Iterator[Correction]:
        """They may take only half of the time, or the edits that follow would get none."""
        found: list[Correction] = []
        with abandoned_after(SECONDS / 2):
            found += self._proved_conditions()
        yield from found

    def _proved_conditions(self) -> Iterator[Correction]:
        claim = self.claim
        example = Example(self.variant, self.example.point)
        guesses = missing_conditions(self.problem, example, claim.scope)
        for condition, shown in islice(guesses, MOST_CONDITIONS):
            if self._spent():
                return
            if self._proves(claim.statement, claim.conditions, claim.scope.assuming(condition)):
                yield Correction("a missing condition", needs=(shown,))
                return

    def _part(self, text: str) -> Expr:
        """The value of a part of the formula, ready to be evaluated."""
        if text not in self.parts:
            try:
                value = notation.read_expression(text, self.claim.scope).value
                self.parts[text] = self._concrete(value)
            except _NO_READING:
                raise Unsupported from None
        return self.parts[text]

    def _concrete(self, value: Basic) -> Expr:
        if not isinstance(value, Expr) or value.is_Matrix:
            raise Unsupported
        if has_operators(value):
            lowered = self.lowered(sp.Lt(value, sp.Dummy(real=True), evaluate=False))
            if not isinstance(lowered, sp.Lt):
                raise Unsupported
            value = lowered.lhs
        self._charge_for_closed_forms(value)
        return self.variant.instance.value(self.problem.finished(value))

    def _spent(self) -> bool:
        return self.attempts <= 0 or time.monotonic() > self.deadline

    def _proves(self, statement: Boolean, needs: Sequence[Boolean], scope: Scope) -> bool:
        settled = settle(statement, needs, scope, self.deadline - time.monotonic(), brief=True)
        decision = settled.decision
        self.attempts -= 1 if isinstance(decision, Proved | Refuted) else MOST_ATTEMPTS // 4
        is_plain = settled.plain.statement is statement
        if (
            is_plain
            and isinstance(decision, Refuted)
            and not decision.example.variant.instance.formulas
        ):
            self.points.insert(0, decision.example.point)
            with suppress(InputError):  # A formula that cannot be laid out has no sieve.
                self.sieve.add_point(self._completed(decision.example.point), self.variant.goal)
        return isinstance(decision, Proved)

    def _read(self, text: str, scope: Scope) -> Reading:
        if self.claim.derived is None:
            return notation.read_statement(text, scope)
        return equality(self.claim.derived, text, scope)

    def _glance_at(self, text: str, scope: Scope) -> Boolean:
        """The statement. An unchanged first side, often the costly one, is not read again."""
        if self.first_side is None or not text.startswith(self.question):
            return self._read(text, scope).value
        result = text[len(self.question) :]
        if isinstance(self.claim.statement, sp.Eq):
            return sp.Eq(
                self.first_side, notation.read_expression(result, scope).value, evaluate=False
            )
        return sp.Equivalent(
            self.first_side, notation.read_statement(result, scope).value, evaluate=False
        )

    def _goal_of(self, text: str, scope: Scope) -> Logic | None:
        with suppress(*_NO_READING):
            return None if self._spent() else self._goal(self._glance_at(text, scope))
        return None

    def _goal(self, statement: Boolean) -> Logic:
        statement = self.lowered(statement)
        self._charge_for_closed_forms(statement)
        return from_sympy(statement, self.problem.finished)

    def _charge_for_closed_forms(self, formula: Basic) -> None:
        binders = {_with_plain_variables(binder) for binder in formula.atoms(*BINDERS)}
        if not binders <= self.binders:
            if self.closed_forms <= 0:
                raise Unsupported
            self.closed_forms -= 1
            self.binders |= binders

    def _is_worth_proving(self, statement: Boolean, text: str) -> bool:
        """It must hold where the claim failed, and not by giving up what the claim is about."""
        original = self.claim.statement
        if isinstance(original, sp.Implies) and statement.args[:1] != original.args[:1]:
            return False
        if is_annihilated(original, statement):
            return False
        goal = self._goal(statement)
        if not _has_no_slack(original) and not any(atoms(goal)) and self.problem.symbols:
            return False
        goal = self.variant.instance.statement(goal)
        return (
            all(seems_to_hold(goal, self._completed(point)) is not False for point in self.points)
            and seems_to_hold(goal, self._completed(self.example.point)) is True
            and not is_emptied(self.layout, Layout(text, self.claim.scope))
        )

    def _completed(self, point: Point) -> dict[Symbol, Expr]:
        """An edit can bring in a symbol that the claim did not have."""
        spare = {
            symbol: sp.Integer(3) if symbol.is_integer else sp.Rational(5 + 2 * position, 17)
            for position, symbol in enumerate(self.claim.scope.variables)
        }
        return {**spare, **self.elsewhere, **point}
