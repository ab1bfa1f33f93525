"""Whether the text offers a formula as a result."""

import re

import numpy as np

from derivata.sources.manuscript.rules.approximation import is_approximate
from derivata.sources.manuscript.rules.jacobian import WORDS as JACOBIAN
from derivata.sources.manuscript.rules.numbers import numeral
from derivata.sources.manuscript.rules.setting import Setting
from derivata.sources.manuscript.search.trials import trial_of
from derivata.sources.manuscript.search.values import unknowns, value_at
from derivata.sources.manuscript.symbols.names import TIMES, is_equilibrium_name, rate_of
from derivata.sources.manuscript.symbols.roles import Role
from derivata.sources.manuscript.symbols.statement import Statement

_SET = re.compile(r"\b(?:set|setting|require|impose|demand)(?: that)?\W*$", re.IGNORECASE)


def only_stipulates(statement: Statement) -> bool:
    """Whether it is a link of 0 < p < 1, f(x) > 0, a = b = 2 or "we set G = 0": no calculation."""
    equation, values = statement.equation, [s[0].value for s in statement.sides if s]
    if (
        statement.sign == "="
        and values[-1:] == [0]
        and len(values) == 2
        and _SET.search(statement.words.before)
    ):
        return True
    if statement.sign == "=":
        names = [each for each in values if each.is_Symbol]
        return 1 < len(names) == sum(bool(unknowns(each)) for each in values) < len(values)
    is_rough = statement.sign in (r"\approx", r"\sim", r"\propto")
    return not (statement.calculates or is_rough or equation.displayed or statement.words.derives)


def is_calculation(setting: Setting) -> bool:
    """Whether its form alone shows it to be a step: a link of a chain, or a value worked out."""
    statement, relation, words = setting.statement, setting.relation, setting.words
    link, is_equation = statement.link, relation.sign not in ("<", ">", r"\le", r"\ge", r"\ne")
    left, right = relation.left.value, relation.right.value
    is_level = (right in (0, 1) and bool(unknowns(left)) and words.states_condition) or right == 0
    if not is_equation or (
        is_level and not (link and link.evaluates and not words.states_condition)
    ):
        return False
    if left.is_Symbol and right.is_number and statement.index:
        return False
    rate = rate_of(left.name) if is_rate(statement) and not statement.index else None
    if rate and rate[0] in {each.name for each in unknowns(right)}:
        return False  # A model.
    if statement.index or (len(statement.equation.signs) > 1 and _looks_rearranged(setting)):
        return True
    if not unknowns(left) and not unknowns(right):
        return True
    if len(relation.pairs) > 1 and not (link and link.evaluates):
        held = sum(trial_of((pair,), "=", setting.domain).always for pair in relation.pairs)
        is_worked = relation.left.expands or held == len(relation.pairs) - 1 > 1
        return bool(is_worked) and statement.displayed and not words.states_condition
    if not statement.displayed or words.equates or (words.optimises and link and link.recurs):
        return False
    is_rearranged = _looks_rearranged(setting) and not words.states_condition
    evaluates = link and link.evaluates and statement.role is not Role.AGAIN
    return is_rearranged or bool(evaluates and (not words.states_condition or never_equal(setting)))


def _looks_rearranged(setting: Setting) -> bool:
    left, right = setting.relation.left, setting.relation.right
    if len(setting.relation.pairs) > 1 or left.unknowns != right.unknowns or not left.unknowns:
        return False
    counts = [len(setting.table.usage.mentions(side.text)) for side in (left, right)]
    is_long = len(left.unknowns) > 1 and min(counts) > 1 and sum(counts) > 4
    return is_long or never_equal(setting)


def never_equal(setting: Setting) -> bool:
    """Whether it has no solution in sight, so that it can be no condition."""
    link, points = setting.statement.link, setting.domain.points(640)
    left, right = (link.pairs if link else setting.relation.pairs)[0]
    signs = np.atleast_1d(np.sign(value_at(left, points) - value_at(right, points)))
    signs = signs[np.isfinite(signs) & (signs != 0)]
    return len(signs) > 30 and len(set(signs)) == 1


def is_offered(setting: Setting) -> bool:
    """Whether its form, a cue, a citation or a name such as x^* presents it as a result."""
    statement, words, head = setting.statement, setting.words, setting.head
    equation = statement.equation
    if is_calculation(setting):
        return True
    if statement.index or equation.signs[0].text == ":=" or equation.formula.aside or words.denies:
        return False
    name = head.name if head is not None and head.is_Symbol else ""
    if is_approximate(setting.relation) and statement.sign != r"\sim" and statement.displayed:
        is_known = head is None or setting.definition(head) is not None
        if is_known or words.approximates:
            return is_known or not words.posits
    is_marked = is_equilibrium_name(name) and r"\bar" not in name and not words.posits
    if equation.is_explanation:
        return is_marked and len(setting.relation.right.unknowns) > 1
    if not equation.displayed:
        is_number = numeral(setting.relation) and head is not None and setting.definition(head)
        is_formula = len(setting.relation.right.unknowns) > 1 or bool(
            is_number and words.derives_here
        )
        is_cued = words.derives_here or (words.announces_equilibrium and not words.defines)
        return is_formula and (is_marked or (is_cued and not words.is_hypothesis))
    if re.search(r"\b(where|with|if|for|when)\b", equation.lead):
        return False
    is_cited = (
        any(offer.cited for offer in setting.printed) and not words.posits and not words.defines
    )
    is_named = words.announce(f"{JACOBIAN}|eigenvalue") or (
        words.announces_equilibrium and not rate_of(name)
    )
    is_named = is_named and not words.posits and not words.defines
    return words.derives or is_marked or is_cited or is_named or goes_on(setting)


def goes_on(setting: Setting) -> bool:
    """Whether it follows another relation with no words between, and names nothing new."""
    statement, equation = setting.statement, setting.statement.equation
    earlier = [
        s for s in setting.nearby if s.equation is not equation and s.order < statement.order
    ]
    is_next_row = any(s.equation.formula is equation.formula for s in earlier)
    is_next = is_next_row or (equation.words.continues and any(s.displayed for s in earlier))
    is_new = statement.role is Role.DEFINITION or is_rate(statement)
    is_listed = statement.sign != "=" and setting.relation.left.value.is_Symbol and not is_next_row
    return is_next and not is_new and not is_listed and not statement.equation.explains_only


def is_rate(statement: Statement) -> bool:
    """Whether its equation begins with a first derivative by time."""
    left = statement.sides[0][0].value if statement.sides[0] else None
    rate = rate_of(left.name) if left is not None and left.is_Symbol else None
    return bool(rate and rate[1] in TIMES and not rate_of(rate[0]))


def is_worth_trying(setting: Setting) -> bool:
    """Whether a formula that is not offered as a result may be one all the same."""
    statement, relation, words = setting.statement, setting.relation, setting.words
    link = statement.link
    if statement.equation.formula.aside or words.denies:
        return False
    if statement.displayed:
        return statement.equation.signs[statement.index].text != ":="
    is_known = statement.role in (Role.AGAIN, Role.LINK) or bool(link and link.definitions)
    is_value = (
        len(relation.right.unknowns) > 1 or relation.sign != "=" or "." in relation.right.text
    )
    return bool(link and link.evaluates) or (is_known and is_value and not words.is_hypothesis)
