"""A link whose sides agree once the definitions in force are put in."""

from collections.abc import Iterable, Iterator

from sympy.logic.boolalg import Boolean

from derivata.model.definedness import BINDERS
from derivata.model.functions import Unspecified
from derivata.sources.manuscript.rules.candidate import Candidate, Posed, with_plain_roots
from derivata.sources.manuscript.rules.setting import Setting
from derivata.sources.manuscript.search.facts import Fact, replaced
from derivata.sources.manuscript.search.trials import trial_of
from derivata.sources.manuscript.symbols.expanded import Link
from derivata.sources.manuscript.symbols.roles import Role

_MOST_BOUNDS = 5


def holding(setting: Setting) -> Candidate | None:
    """Return the statement's link as a claim, if it seems to hold and is no mere condition."""
    statement = setting.statement
    link, is_condition = statement.link, setting.words.states_condition
    if link is None or statement.role is Role.CONDITION or not link.trial.held:
        return None
    if link.sign != "=":
        is_described = any(function.properties for function in link.scope.functions.values())
        is_bound = link.left.is_Symbol or link.right.is_Symbol or not link.trial.always
        is_lone = len(statement.equation.signs) == 1 or not statement.calculates
        if link.relation.has(Unspecified) and not is_described:
            return None
        if (is_lone and (is_bound or is_condition)) or (is_condition and not link.trial.always):
            return None
    return candidate(link, setting)


def candidate(link: Link, setting: Setting, *, holding: bool = True) -> Candidate | None:
    """Return the link as a claim, under the stated bounds that it needs.

    Without `holding` it is returned even where it fails, for the checker to refute.
    """
    bounds = list(_bounds(link, setting))[:_MOST_BOUNDS]
    choices = [[], *([each] for each in bounds), *([bounds] * (len(bounds) > 1))]
    if link.relation.has(*BINDERS):  # A series or an integral may rely on them to converge.
        choices.insert(0, bounds)
    for chosen in choices:
        given = [*link.scope.assumptions, *(relation for _, relation in chosen)]
        trial = (
            trial_of(link.pairs, link.sign, setting.domain, given=given) if chosen else link.trial
        )
        if trial.always or (not holding and not (trial.failed and link.trial.failed)):
            return _candidate(link, chosen, setting)
    return None if holding else _candidate(link, [], setting)


def _bounds(link: Link, setting: Setting) -> Iterator[tuple[Fact, Boolean]]:
    for fact in (offer.fact for offer in setting.bounds):
        source = fact.sources[0]
        variables = {s: setting.table.variable(s.name).symbol for s in fact.relation.free_symbols}
        relation = source.link.relation if source.link else replaced(fact.relation, variables)
        symbols = relation.free_symbols
        is_own = (source.link and source.link.trial.always) or source.text == setting.statement.text
        if (
            symbols
            and symbols <= link.relation.free_symbols
            and not (is_own or relation.has(Unspecified))
        ):
            yield fact, relation


def _candidate(link: Link, bounds: Iterable[tuple[Fact, Boolean]], setting: Setting) -> Candidate:
    facts, relations = [fact for fact, _ in bounds], [relation for _, relation in bounds]
    scope = setting.table.scope_of(link.scope.names, *relations, assumptions=link.scope.assumptions)
    scope = (scope if relations else link.scope).assuming(*relations)
    posed = Posed(
        with_plain_roots(link.relation), scope, link.reading.conditions, printed=link.text
    )
    rule = (
        "derivative" if link.differentiates else "substitution" if link.definitions else "algebra"
    )
    return Candidate(rule, None, tuple(facts), posed, link.reading.remarks)
