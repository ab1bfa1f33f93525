"""Whether a link is a claim, and how far a counterexample to it can be trusted.

A link that fails as an identity may be a slip. It may as well be a condition, an approximation or
a step that uses something said elsewhere. Only where none of these is in sight may it be refuted.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

from derivata import notation
from derivata.errors import Place
from derivata.model.definedness import BINDERS
from derivata.model.functions import Unspecified
from derivata.notation.names import plain_spelling
from derivata.sources.manuscript.links import Link
from derivata.sources.manuscript.misgivings import (
    ROUNDED,
    agrees_in_a_limit,
    arrays_in,
    hinted,
    is_rounded,
    misgiving,
    substitutions,
    symbols_of,
)
from derivata.sources.manuscript.probe import Probe, Trial, in_order, unknowns
from derivata.sources.manuscript.prose import Surroundings
from derivata.sources.manuscript.readers.document import Formula
from derivata.sources.manuscript.stated import (
    Stated,
    Statements,
    holds_given,
    is_entry,
    is_equilibrium_name,
    is_total,
    sufficient,
)
from derivata.sources.manuscript.traits import Traits

CONDITION = "a condition, not an identity"
IN_PROSE = "it is not true for all values, and may rest on an assumption made in prose"
_AT_REST = "it is no identity, and may hold only at the equilibrium"
_NOTED = "it is no identity, and may rest on what is noted at its sign or at a term"
_ADVICE = "; state that with a `derivata: assume` annotation, or `skip` the equation"


@dataclass(frozen=True)
class Check:
    """The link is a claim. `doubt` and `unless_slip` are as in FormulaClaim."""

    uses: tuple[Stated, ...] = ()
    doubt: str = ""
    unless_slip: bool = False
    optional: bool = False  # If it stays undecided, it was a condition, and is no fault.
    seems_true: bool = False


@dataclass(frozen=True)
class Leave:
    """The link is not checked."""

    reason: str


@dataclass(frozen=True)
class Setting:
    words: Surroundings
    near: Collection[Formula]
    displayed: bool
    steps: int  # The number of links in its chain.
    opens: bool  # The first of them.
    assigns: bool  # Its chain gives one value to several names.
    noted: bool  # A mark on its sign, or on a term, gives a reason for it.
    calculates: bool  # Its chain has an equals sign.
    declared: bool  # Annotations give the domain of each of its symbols.
    states: Collection[str]  # The names that differential equations govern.
    arguments: Collection[str]  # The names that derivatives are taken by.
    unread: Mapping[str, Place]  # The names that are given by formulas that could not be used.


class Judge:
    def __init__(self, link: Link, setting: Setting, statements: Statements) -> None:
        self._link = link
        self._setting = setting
        self._words = setting.words
        self._statements = statements
        self._probe = Probe(link.scope)
        self._traits = Traits(link, self._probe)

    @cached_property
    def trial(self) -> Trial:
        return self._probe.trial(self._link.plain)

    def decide(self) -> Check | Leave:
        link = self._link
        if link.rival and link.rival.derived:
            name, place = plain_spelling(link.rival.name), link.rival.place
            return Leave(f"it goes on from the last form of {name} at {place}, not the first")
        if arrays := arrays_in(link, self._words):
            return Leave(arrays)
        if self._only_stipulates():
            return Leave(CONDITION)
        if self.trial.always:
            return self._seemingly_true()
        decision = self._lone() if self._setting.steps == 1 else self._in_chain()
        if self._setting.noted and isinstance(decision, Check) and not decision.seems_true:
            decision = replace(decision, doubt=_NOTED + _ADVICE, unless_slip=False)
        if self.trial.failed:
            return decision
        # The probe could tell nothing, so the checker may still prove it.
        if isinstance(decision, Check):
            return Check(decision.uses or self._ranges(), decision.doubt or IN_PROSE, True)
        concrete = link.plain.has(*BINDERS) and not link.plain.has(Unspecified)
        if concrete and link.is_equality and not self._words.states_condition:
            return Check(self._ranges(), decision.reason, optional=True)
        return decision

    def agreement(self, doubt: str) -> Check | None:
        """For a name that is defined again: the claim that nothing has changed, if it may hold."""
        if not self.trial.failed:
            return Check(doubt=doubt, seems_true=self.trial.always)
        uses = sufficient(self._link, self._candidates[0])
        return Check(uses, doubt, seems_true=True) if uses else None

    def _only_stipulates(self) -> bool:
        """Such as each link of 0 < p < 1, of f(x) > 0 or of a = b = 2."""
        link, setting = self._link, self._setting
        if link.is_equality:
            return setting.assigns
        described = any(function.properties for function in link.scope.functions.values())
        if link.plain.has(Unspecified) and not described:
            return True
        bounded = unknowns(link.left) ^ unknowns(link.right)
        return not setting.calculates and (
            not setting.displayed or link.left in bounded or link.right in bounded
        )

    def _seemingly_true(self) -> Check | Leave:
        setting = self._setting
        if setting.steps == 1 and not self._link.is_equality:
            if self._words.states_condition:
                return Leave(CONDITION)
            return Check(doubt=CONDITION, optional=True, seems_true=True)
        trusted = setting.declared and not self._words.gives_reason
        return Check(self._ranges(), "" if trusted else IN_PROSE + _ADVICE, seems_true=True)

    def _lone(self) -> Check | Leave:
        """A lone relation is a condition, unless it has every look of a calculation."""
        link, words = self._link, self._words
        if not link.is_equality:
            return Leave(CONDITION)
        if not self._setting.displayed or self._entries():
            return self._worked_out_in_context()
        if words.optimises and link.recurs and not self._traits.has_no_solution:
            return Leave(CONDITION)
        if words.equates or self._traits.has_constant_side or link.plain.has(Unspecified):
            return Leave(CONDITION)
        if words.states_condition and (self._traits.one_sided or not self._traits.has_no_solution):
            return Leave(CONDITION)
        if not (link.evaluates or self._traits.looks_rearranged()):
            return Leave(CONDITION)
        if found := self._under_other_relations():
            return found if found.seems_true else Leave(CONDITION)
        if (
            self._misgiving()
            or self._hint()
            or (self._traits.one_sided and (words.specialises or self._rests()))
        ):
            return Leave(CONDITION)
        if self.trial.held and link.evaluates and not self._setting.declared:
            return Check(doubt=IN_PROSE + _ADVICE)  # It is true on a part of a guessed domain.
        if link.evaluates and not (self._traits.one_sided or link.recurs or self._is_unsure()):
            return Check()
        return Check(doubt=CONDITION, unless_slip=True, optional=True)

    def _worked_out_in_context(self) -> Check | Leave:
        """Such as f(x^*) = 1 after x^* = a. If it does not follow, it is a condition."""
        given = list(self._entries())
        if self._link.evaluates:
            near = self._setting.near
            given += [s for s in self._candidates[0] if s.formula in near and s.kind != "rest"]
        uses = sufficient(self._link, given) if self._link.right != 0 else ()
        return Check(uses, IN_PROSE + _ADVICE, seems_true=True) if uses else Leave(CONDITION)

    def _entries(self) -> tuple[Stated, ...]:
        """The tabled values of its unspecified functions, if each of them has one."""
        calls = self._link.plain.atoms(Unspecified)
        if not calls or is_entry(self._link.plain):
            return ()
        stated = [
            each for each in self._candidates[0][::-1] if each.local and is_entry(each.relation)
        ]
        table = {each.relation.lhs: each for each in stated}
        return tuple(table[call] for call in in_order(calls)) if calls <= set(table) else ()

    def _in_chain(self) -> Check | Leave:
        link, constant = self._link, self._traits.has_constant_side
        if self._words.states_condition and (constant or not link.is_equality):
            found = self._under_other_relations(at_rest=False) if link.is_equality else None
            return found if found and found.seems_true else Leave(CONDITION)
        found = self._under_other_relations(at_rest=not (constant and link.is_equality))
        if found and (found.seems_true or not constant):
            return found
        if hint := self._hint():
            return Leave(f"{IN_PROSE}: it appears to hold if {hint}")
        if reason := self._misgiving():
            return Leave(reason)
        if not link.is_equality:
            return Leave(IN_PROSE) if found else self._inequality()
        return self._example() if constant else self._equality()

    def _example(self) -> Check | Leave:
        """A number that is worked out from stated values. Its units are not known."""
        link = self._link
        values = tuple(stated for stated in self._candidates[0] if stated.kind == "value")
        probe = Probe(link.scope, [stated.relation for stated in values])
        if link.right == 0 or unknowns(probe.solved(link.plain)) or not probe.consistent:
            return Leave("a condition, or the value for particular parameters")
        if is_rounded(link, probe):
            return Leave(ROUNDED)
        return Check(values, "it does not follow from the values in the text, or has other units")

    def _inequality(self) -> Check | Leave:
        setting, words = self._setting, self._words
        if not unknowns(self._link.plain):
            return Check()
        if words.specialises or self._rests():
            return Leave(IN_PROSE)
        if setting.declared and setting.displayed and not words.gives_reason:
            return Check()
        if not self.trial.held and self.trial.failed >= 30 and not words.allows_negatives:
            return Check(doubt=IN_PROSE + _ADVICE, unless_slip=True)
        return Leave(IN_PROSE)

    def _equality(self) -> Check | Leave:
        link, words, doubt = self._link, self._words, IN_PROSE + _ADVICE
        if self.trial.held and not self._setting.declared:
            return Check(doubt=doubt)  # It is true on a part of the domain that was guessed.
        one_sided = self._traits.one_sided
        if entries := self._entries():
            return Check(entries, doubt, unless_slip=True)
        if self._setting.opens and self._traits.gives_left_side():
            return Leave(CONDITION)
        if calls := [each for each in in_order(one_sided) if isinstance(each, Unspecified)]:
            name = plain_spelling(calls[0].base)
            return Leave(f"it is no identity, and may rest on what the function {name} is")
        left, right = unknowns(link.left), unknowns(link.right)
        if left and right and not left & right:
            return Leave(CONDITION)
        if words.equates and self._setting.steps == 2 and not self._traits.has_no_solution:
            return Check(doubt=f"it is no identity, and may be a condition{_ADVICE}", optional=True)
        sure, possible = self._candidates
        equations = [stated for stated in sure if stated.kind != "inequality"]
        if link.differentiates and (tie := next(filter(self._ties_the_variable, equations), None)):
            return Leave(f"it is no identity, and its symbols may vary together, as at {tie.place}")
        if odd := next(filter(self._is_out_of_reach, equations), None):
            return Check(doubt=f"{IN_PROSE}, such as the relation at {odd.place}{_ADVICE}")
        if self._rests() and not equations:
            return (
                Leave(_AT_REST) if one_sided else Check(doubt=_AT_REST + _ADVICE, unless_slip=True)
            )
        rests = tuple(stated for stated in equations if stated.kind == "rest")
        if self._rests() and rests and self._are_possible(rests):
            return Check(rests, doubt, unless_slip=True)
        if not one_sided:
            totals = self._totals(equations)
            return Check(totals, doubt, unless_slip=True) if self._is_unsure() else Check(totals)
        points = tuple(each for each in equations if _defines_a_value(each))
        if points and one_sided <= unknowns(*(each.relation for each in points)):
            return Check(points, doubt, unless_slip=True)
        if words.specialises:
            return Leave(IN_PROSE)
        if words.gives_reason or words.approximates:
            return Check(doubt=doubt) if self._setting.displayed else Leave(IN_PROSE)
        for count in (1, 2):
            for uses in combinations(equations[:6], count):
                covered = unknowns(*(stated.relation for stated in uses))
                if one_sided <= covered and all(stated.kind != "value" for stated in uses):
                    return Check(uses, doubt, unless_slip=True)
        related = unknowns(*(s.relation for s in (*sure, *possible) if s.kind == "value"))
        return Check(doubt=doubt, unless_slip=not one_sided & related)

    def _totals(self, equations: list[Stated]) -> tuple[Stated, ...]:
        """A counterexample must keep to p + q = 1, or its reader takes it for a false alarm."""
        symbols = unknowns(self._link.plain)
        totals = tuple(
            stated
            for stated in equations
            if stated.kind == "equation" and is_total(stated.relation)
            if unknowns(stated.relation) <= symbols
        )
        probe = Probe(self._link.scope, [stated.relation for stated in totals])
        return totals if totals and probe.trial(self._link.plain).failed else ()

    def _is_unsure(self) -> bool:
        """Nothing explains the failure, but something might. A proved correction settles it."""
        link, words = self._link, self._words
        if link.guessed or words.relates_symbols or self._rests():
            return True
        if words.states_condition and not self._traits.has_no_solution:
            return True
        return words.compares_sizes and agrees_in_a_limit(link, self._probe, strictly=False)

    def _is_out_of_reach(self, stated: Stated) -> bool:
        """It stands nearby and could not be tried, as ax + b = 0 cannot in positive numbers."""
        applies = stated.kind != "rest" and stated.formula in self._setting.near
        return (
            applies
            and unknowns(stated.relation) <= unknowns(self._link.plain)
            and not self._are_possible((stated,))
        )

    def _ties_the_variable(self, stated: Stated) -> bool:
        """Such as x + y = 1, under which y is no constant in a derivative by x."""
        names = {symbol.name for symbol in stated.relation.free_symbols} & symbols_of(self._link)
        solves_for_it = getattr(stated.relation.lhs, "name", "") in self._setting.arguments
        varies = any(name in self._setting.arguments for name in names)
        is_given = stated.kind == "equation" and (stated.standing or not stated.formula.displayed)
        return is_given and len(names) > 1 and varies and not solves_for_it

    def _under_other_relations(self, *, at_rest: bool = True) -> Check | None:
        link = self._link
        sure, possible = self._candidates
        sure = [stated for stated in sure if at_rest or stated.kind != "rest"]
        if uses := sufficient(link, sure):
            return Check(uses, IN_PROSE + _ADVICE, seems_true=True)
        needs = " and ".join(map(str, possible and sufficient(link, [*possible[:5], *sure])))
        return Check(doubt=f"{IN_PROSE}. It appears to hold if {needs}{_ADVICE}") if needs else None

    def _hint(self) -> str:
        link = self._link
        guesses = list(hinted(link, self._words)) if link.is_equality else []
        if link.is_equality and link.is_scalar and self._traits.one_sided <= link.left.free_symbols:
            variables = {*self._setting.states, *self._setting.arguments}
            for lost in in_order(self._traits.one_sided)[:3]:
                guesses += substitutions(link, lost, is_variable=lost.name in variables)
        return next((notation.plain(each) for each in guesses if holds_given(link, [each])), "")

    @cached_property
    def _candidates(self) -> tuple[list[Stated], list[Stated]]:
        return self._statements.bearing_on(
            self._link, self._setting.near, at_rest=self._words.at_equilibrium
        )

    def _ranges(self) -> tuple[Stated, ...]:
        """The stated bounds, on which a series or an integral may rely to converge."""
        if not self._link.plain.has(*BINDERS):
            return ()
        bounds = tuple(
            stated
            for stated in self._candidates[0]
            if stated.kind == "inequality" and not stated.relation.has(Unspecified)
        )
        return bounds if self._are_possible(bounds) else ()

    def _are_possible(self, relations: tuple[Stated, ...]) -> bool:
        probe = Probe(self._link.scope, [stated.relation for stated in relations])
        return next(probe.points(probe.solved(self._link.plain)), None) is not None

    def _misgiving(self) -> str:
        for symbol in in_order(self._traits.one_sided):
            name = getattr(symbol, "base", None) or symbol.name
            shown = plain_spelling(name)
            if name in self._setting.unread:
                return f"it needs the formula for {shown} at {self._setting.unread[name]}"
            if re.search(r"_\{.*[a-z][+-]\d", name):
                return f"it relates {shown} to other members of a sequence"
        has_i = any(symbol.name == "i" for symbol in self._link.plain.free_symbols)
        if has_i and "i" not in {*self._setting.states, *self._setting.arguments}:
            return "it is no identity in real numbers, and i may be the imaginary unit"
        return misgiving(self._link, self._words, self._probe)

    def _rests(self) -> bool:
        """Whether the link speaks of an equilibrium whose value is not known."""
        names = [symbol.name for symbol in self._link.plain.free_symbols]
        if any("*" in name for name in names):
            return True
        return self._words.at_equilibrium and any(
            is_equilibrium_name(name) or name in self._setting.states for name in names
        )


def _defines_a_value(stated: Stated) -> bool:
    """Such as x^* = 0, or the P = 0 in a list of payoffs."""
    name = getattr(stated.relation.lhs, "name", "")
    return stated.kind == "value" and bool(name) and (stated.listed or is_equilibrium_name(name))
