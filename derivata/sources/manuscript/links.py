"""A link of a chain that no premises explain, and how far a counterexample to it can be trusted."""

from dataclasses import dataclass

from derivata.model.definedness import BINDERS
from derivata.model.families import Member
from derivata.model.functions import Unspecified
from derivata.model.operators import has_operators
from derivata.sources.manuscript import reasons
from derivata.sources.manuscript.doubts import Failure, arrays, doubt_of, misread
from derivata.sources.manuscript.offering import never_equal
from derivata.sources.manuscript.reasons import ADVICE, IN_PROSE, Reason, unconfirmed
from derivata.sources.manuscript.rules import algebra
from derivata.sources.manuscript.rules.candidate import Candidate
from derivata.sources.manuscript.rules.setting import Setting
from derivata.sources.manuscript.search.plans import Plan
from derivata.sources.manuscript.search.values import unknowns
from derivata.sources.manuscript.symbols.expanded import Link
from derivata.sources.manuscript.symbols.names import is_equilibrium_name
from derivata.sources.manuscript.symbols.table import symbol_names

_UNEXPLAINED = unconfirmed("unexplained", IN_PROSE)


@dataclass(frozen=True)
class Open:
    """A link for the checker to decide. With a `doubt`, only a proved edit lets it be refuted."""

    candidate: Candidate
    doubt: str = ""
    edit_refutes: bool = True
    fails: bool = True  # Numbers say that it does.


def open_link(link: Link, setting: Setting) -> Open | Reason:
    """Return the link as a claim, unless something that bears on it may account for its failure."""
    candidate = algebra.candidate(link, setting, holding=False)
    assert candidate
    doubt = IN_PROSE + ADVICE
    is_declared = symbol_names(link.relation) <= set(setting.table.declared)
    if link.sign != "=":
        return _inequality(link, candidate, setting, is_declared)
    failure = Failure(setting, link.pairs, Plan((), ()))
    families = [{each.func for each in side.atoms(Member)} for side in (link.left, link.right)]
    is_foreign = families[0] != families[1]
    if not link.trial.failed:  # Numbers could tell nothing.
        is_concrete = link.relation.has(*BINDERS) or has_operators(link.relation)
        is_clear = not (is_foreign or arrays(failure) or misread(failure))
        return Open(candidate, doubt, is_clear, fails=False) if is_concrete else _UNEXPLAINED
    if is_foreign:
        return _UNEXPLAINED
    if reason := doubt_of(failure):
        return Open(candidate, reason.message, False, False) if reason.code == "noted" else reason
    if link.trial.held and not is_declared:  # It is true on a part of the domain that was guessed.
        return Open(candidate, doubt, edit_refutes=False, fails=False)
    left, right = unknowns(link.left), unknowns(link.right)
    one_sided = left ^ right
    if (left and right and not left & right) or len(one_sided) > 1 + link.relation.has(*BINDERS):
        return _UNEXPLAINED if left & right or not right else reasons.NO_PREMISES
    is_sure = not one_sided and _nothing_accounts_for(link, setting)
    return Open(candidate, "" if is_sure else doubt, fails=is_sure)


def _nothing_accounts_for(link: Link, setting: Setting) -> bool:
    """Whether it stands by itself: no definition, guess, word or stated relation bears on it."""
    words, relation, statement = setting.words, setting.relation, setting.statement
    is_lone = len(statement.equation.signs) == 1 and not (link.evaluates or never_equal(setting))
    if link.guessed or is_lone or words.relates_symbols or words.states_condition:
        return False
    if relation.left.unknowns != relation.right.unknowns and not link.evaluates:
        return False
    if any(is_equilibrium_name(name) for name in link.names) or words.at_equilibrium:
        return False
    if (
        words.approximates
        or words.equates
        or (link.evaluates and (link.recurs or words.gives_reason))
    ):
        return False
    tied = (
        o.fact
        for o in setting.printed
        if o.fact.sign == "=" and o.fact.sources[0].equation is not statement.equation
    )
    return not any(
        fact.unknowns <= relation.unknowns
        for fact in tied
        if fact.sources[0].displayed or fact.size > 2
    )


def _inequality(
    link: Link, candidate: Candidate, setting: Setting, is_declared: bool
) -> Open | Reason:
    words, displayed = setting.words, setting.statement.displayed
    if words.states_condition or link.relation.has(Unspecified):
        return reasons.CONDITION
    if not unknowns(link.relation):
        return Open(candidate)
    if words.specialises or any(map(is_equilibrium_name, symbol_names(link.relation))):
        return _UNEXPLAINED
    if is_declared and displayed and not words.gives_reason:
        return Open(candidate)
    is_never = not link.trial.held and link.trial.failed > 8 and not words.allows_negatives
    return Open(candidate, IN_PROSE + ADVICE) if is_never and not link.definitions else _UNEXPLAINED
