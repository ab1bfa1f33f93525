"""Why a step that fails as it was read may yet be right as its author meant it.

A doubt must bear on the step itself: most of these put in what the text may mean, and try again.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import sympy as sp
from sympy import Basic, Symbol

from derivata import notation
from derivata.model.functions import Unspecified
from derivata.notation.names import plain_spelling
from derivata.sources.manuscript.limits import FAILURES
from derivata.sources.manuscript.mending import Slip
from derivata.sources.manuscript.offering import never_equal
from derivata.sources.manuscript.reasons import ADVICE, Reason, holds_if, unconfirmed
from derivata.sources.manuscript.rules.approximation import Expansion, named_sizes
from derivata.sources.manuscript.rules.numbers import numeral
from derivata.sources.manuscript.rules.setting import Setting
from derivata.sources.manuscript.search.facts import Fact, Kind, Pairs
from derivata.sources.manuscript.search.plans import Plan, plan_for
from derivata.sources.manuscript.search.trials import trial_of
from derivata.sources.manuscript.search.values import agree, in_order, unknowns, value_at
from derivata.sources.manuscript.symbols.names import base_of

_DIFFERENTIAL = re.compile(
    r"(\\Delta|\\delta|(?<![A-Za-z\\_])d)\}?\s*(\\left)?\([^()+-]*\)|\\Delta\s*\(|\\nabla"
)
_ARRAY = re.compile(r"\\mathbf|\\vec|\\boldsymbol")
_TRANSPOSE = re.compile(r"\^\s*\{?\s*(\\(math\w+|text\w*|rm)\s*\{?)?T\b")
_TRANSPOSED_NAME = re.compile(r"(?<![A-Za-z\\])[A-Za-df-z]\}?" + _TRANSPOSE.pattern)
_BY_MEMBER = re.compile(r"\{(?:\\partial|d)\s*\\?[A-Za-z]+_\{?[ijkl]\b")
_MEAN = re.compile(r"\\bar\{[A-Za-z]{2,}\}|mean_")
_LOG = re.compile(r"\\log(?![_A-Za-z])")
_MOST_GUESSED = 10  # Symbols of one step.


@dataclass
class Failure:
    """A step that fails where the facts of the plan hold, and the edit that mends it, if any."""

    setting: Setting
    pairs: Pairs
    plan: Plan
    slip: Slip | None = None

    @property
    def text(self) -> str:
        return self.setting.statement.text

    @cached_property
    def symbols(self) -> list[Symbol]:
        """Its own symbols, and those that its premises bring in."""
        own = {u for pair in self.pairs for side in pair for u in unknowns(side)}
        others = {u for fact in self.plan.ordered for u in fact.unknowns}
        return [s for s in [*in_order(own), *in_order(others - own)] if s.is_Symbol]

    @cached_property
    def lost(self) -> list[Symbol]:
        """The symbols that it starts from, and that its result lacks."""
        relation = self.setting.relation
        kept = {u.name for u in self.plan.free(relation.right.unknowns) | relation.right.unknowns}
        if self.setting.head is None and not self.setting.statement.index and self.plan.ordered:
            kept |= {u.name for u in relation.left.unknowns}
        heads = {each.name for each in self.plan.bound}
        return [each for each in self.symbols if each.name not in kept | heads]

    def holds_if(self, *pairs: tuple[Basic, Basic]) -> bool:
        """Whether it holds once these equations do, and not just because both sides vanish."""
        guess = [Fact((pair,), Kind.VALUE) for pair in pairs]
        plan = plan_for([*self.plan.ordered, *guess], self.setting.domain.points(), frozenset())
        if plan is None:
            return False
        trial = trial_of(self.pairs, "=", self.setting.domain, plan)
        is_zero = any(side == 0 for pair in self.pairs for side in pair)
        return trial.held > 1 and trial.held >= trial.failed and (is_zero or not trial.vanishes)


def noted(failure: Failure) -> Reason | None:
    statement = failure.setting.statement
    if statement.equation.signs[statement.index].noted:
        message = "it is no identity, and may rest on what is noted at its sign or at a term"
        return unconfirmed("noted", message + ADVICE)
    return None


def disowned(failure: Failure) -> Reason | None:
    if failure.setting.words.disowns:
        return unconfirmed("disowned", "it is no identity, and the text seems to say so")
    return None


def equated(failure: Failure) -> Reason | None:
    """In W = A = B, after words such as "the same", the second link may be a condition."""
    setting, statement = failure.setting, failure.setting.statement
    is_last_of_two = statement.index == 1 and len(statement.equation.signs) == 2
    if is_last_of_two and setting.words.equates and not never_equal(setting):
        return unconfirmed("equated", "it is no identity, and may be a condition")
    return None


def misread(failure: Failure) -> Reason | None:
    """It has notation that is read as plain algebra, and may not be."""
    link, text = failure.setting.statement.link, failure.text
    if link and link.caveat and (link.differentiates or not failure.slip):
        return unconfirmed("misread", link.caveat)
    if _BY_MEMBER.search(text) and r"\sum" in text:
        return unconfirmed("misread", "its derivative may also act on a term of the sum")
    if _DIFFERENTIAL.search(text):
        return unconfirmed("differentials", "it is no identity, and may hold differentials")
    for each in _one_sided(failure.pairs):
        if each.is_Symbol and re.search(rf"\{{[ ~\\]+{re.escape(each.name)}\}}\s*$", text):
            return unconfirmed("units", f"it is no identity, and {each.name} may be a unit")
    if any(_MEAN.search(each.name) for each in _one_sided(failure.pairs)) and not failure.slip:
        return unconfirmed("means", "it is no identity, and may rest on the properties of a mean")
    return None


def arrays(failure: Failure) -> Reason | None:
    if _TRANSPOSED_NAME.search(failure.text):
        return unconfirmed("arrays", "it is no identity in numbers, and T may mark a transpose")
    return arrays_in(failure.setting)


def arrays_in(setting: Setting) -> Reason | None:
    """Vectors and matrices do not commute, so they cannot pass for numbers."""
    values = sp.Tuple(*(side for pair in setting.relation.pairs for side in pair))
    outside = values.xreplace(dict.fromkeys(values.atoms(Unspecified), sp.Dummy()))
    symbols = [each for each in in_order(outside.free_symbols) if not each.is_Dummy]
    for symbol in symbols:
        if _ARRAY.search(symbol.name) and "_" not in symbol.name:
            shown = plain_spelling(symbol.name)
            return unconfirmed(
                "arrays", f"{shown} is a vector or a matrix whose entries are not given"
            )
    names = {symbol.name for symbol in symbols}
    if any(term.is_number for each in values.atoms(sp.Add) for term in each.args):
        return None  # No number is added to a matrix.
    capitals = len(names - {"T"}) > 1 and all(name[0].isupper() for name in names)
    transposes = "T" in names and _TRANSPOSE.search(setting.statement.text)
    is_suggested = (capitals and transposes) or (
        setting.words.speaks_of_matrices and (capitals or transposes)
    )
    if is_suggested and len(setting.relation.pairs) == 1:
        return unconfirmed("arrays", "its letters may be matrices, whose entries are not given")
    return None


def rounding(failure: Failure) -> Reason | None:
    relation, points = (
        failure.setting.relation,
        failure.plan.points(failure.setting.domain.points()),
    )
    texts = [failure.text, *(s.text for fact in failure.plan.ordered for s in fact.sources)]
    has_decimals = sum(len(re.findall(r"\d*\.\d", text)) for text in texts)
    printed = numeral(relation)
    is_rough = relation.sign != "=" or has_decimals > bool(printed)
    for left, right in failure.pairs if has_decimals or printed else ():
        a, b = value_at(left, points), value_at(right, points)
        unit = float(printed[1]) if printed else 0.0
        share = (0.02 if printed else 0.05) * is_rough + sum(map(_roughness, failure.plan.ordered))
        if np.mean(
            np.abs(a - b) <= np.maximum(1.01 * unit, share * np.abs(a))
        ) > 0.5 and not np.all(a == b):
            return unconfirmed("rounding", "its sides agree only to rounding")
        ratio = np.abs(a / b)
        is_percent = np.mean(agree(ratio, 100, 0.02) | agree(1 / ratio, 100, 0.02)) > 0.5
        if is_percent and failure.setting.words.mention(r"per ?cent|\W*%"):
            return unconfirmed("units", "one side seems to be in per cent")
    return None


def _roughness(fact: Fact) -> float:
    """Return the relative error of a premise such as N ≈ 4 × 10^6."""
    source = fact.sources[0] if fact.sources else None
    if not (source and source.sign != "=" and fact.sign == "=" and fact.right.is_number):
        return 0.0
    digits = re.search(r"[1-9][\d.]*", source.relations[0].right.text)
    return 1 / int(digits[0].replace(".", "").rstrip("0")) if digits else 0.0


def approximation(failure: Failure) -> Reason | None:
    """An "=" may hold as an expansion. Many a slip does too, so that needs words."""
    setting, relation = failure.setting, failure.setting.relation
    link = setting.statement.link
    if relation.sign != "=" or len(relation.pairs) > 1 or (link and link.trial.held):
        return None
    is_said = setting.words.approximates or named_sizes(setting)
    if not is_said and (failure.slip and not setting.words.compares_sizes):
        return None
    plan = failure.plan if failure.slip else _defined(setting)
    if found := Expansion(setting).best(relation, plan):
        symbols = [symbol for symbol, _ in found[0].powers]
        whole, cut = map(plan.solution, relation.pairs[0])
        is_cut = cut.is_polynomial(*symbols) and not whole.is_polynomial(*symbols)
        if is_said or is_cut:
            return as_expansion(f"It is an expansion for {found[0]}.")
    return None


def as_expansion(remark: str) -> Reason:
    """Return the reason for an equation that holds only as this remark says."""
    return unconfirmed("expansion", "it is not exact: " + remark[0].lower() + remark[1:-1])


def _defined(setting: Setting) -> Plan:
    used = setting.expanded(sp.Tuple(*setting.relation.pairs[0])).facts
    return plan_for(used, setting.domain.points(), frozenset()) or Plan((), ())


def unstated_relation(failure: Failure) -> Reason | None:
    for guess in _guesses(failure):
        if failure.holds_if(*guess):
            shown = " and ".join(notation.plain(sp.Eq(*pair, evaluate=False)) for pair in guess)
            return holds_if(shown)
    return None


def _guesses(failure: Failure) -> Iterator[Sequence[tuple[Basic, Basic]]]:
    """Yield equations that the prose may state in words."""
    setting, words = failure.setting, failure.setting.words
    symbols = failure.symbols[:_MOST_GUESSED]
    for group in [*combinations(symbols, 2), *combinations(symbols[:8], 3)]:
        if _are_shares(group, setting):
            yield [(group[-1], 1 - sp.Add(*group[:-1]))]
    if words.equates or words.relates_symbols:
        yield from ([pair] for pair in combinations(symbols, 2))
    if words.speaks_of_indicators:
        yield from ([(symbol, sp.S.One)] for symbol in symbols)
    usage, is_bare = setting.table.usage, failure.slip is None
    for lost in failure.lost[:4]:
        # Putting in 1, or a name that differs in its index, needs words: slips do just that.
        values = [sp.Rational(each) for each in words.special_values]
        values += map(sp.Rational, usage.cases(lost.name))
        is_at_rest = lost.name in usage.states | usage.arguments and (
            is_bare or words.at_equilibrium
        )
        values += [sp.S.Zero] * is_at_rest
        if words.sets_a_case or words.relates_symbols or is_at_rest or is_bare:
            others = (each for each in symbols if each not in failure.plan.bound)
            values += [each for each in others if base_of(each.name) != base_of(lost.name)]
        yield from ([(lost, value)] for value in values)


def _are_shares(group: tuple[Symbol, ...], setting: Setting) -> bool:
    bases, words = {base_of(symbol.name) for symbol in group}, setting.words
    if bases in ({"p", "q"}, {"p"}) or words.sums_to_one:
        return True
    alike = len(bases) == 1 or any(bases <= set(row) for row in ("pqr", "xyz", "uvw", "SIR", "sir"))
    return alike and words.speaks_of_shares


def imaginary(failure: Failure) -> Reason | None:
    for i in (each for each in failure.symbols if each.name == "i"):
        values = {s: sp.Rational(3 + at, 7) for at, s in enumerate(failure.symbols)} | {i: sp.I}
        differences = (
            failure.plan.solution(a - b).xreplace(values).evalf() for a, b in failure.pairs
        )
        if not all(each.is_number and abs(each) > 1e-9 for each in differences):
            return unconfirmed("imaginary", "it is no identity in real numbers: i may be imaginary")
    return None


def other_base(failure: Failure) -> Reason | None:
    for base in (2, 10) if _LOG.search(failure.text) else ():
        pairs = tuple(
            tuple(side.replace(sp.log, lambda x: sp.log(x) / sp.log(base)) for side in pair)  # noqa: B023
            for pair in failure.pairs
        )
        trial = trial_of(pairs, "=", failure.setting.domain, failure.plan)
        if trial.always or not failure.symbols or re.search(r"10|\b2\^", failure.text):
            return unconfirmed(
                "logarithm",
                "it is no identity in natural logarithms, and log may have another base",
            )
    return None


def other_signs(failure: Failure) -> Reason | None:
    if failure.setting.words.allows_negatives and re.search(
        r"\\sqrt|\||vert|sgn|sign", failure.text
    ):
        message = "it is no identity in positive numbers, and the text speaks of negative ones"
        return unconfirmed("negative", message)
    return None


def other_derivative(failure: Failure) -> Reason | None:
    """What varies in a derivative, and what is held fixed, is often said in words alone."""
    link, words = failure.setting.statement.link, failure.setting.words
    rules = {fact.rule for fact in failure.plan.ordered}
    if not ((link and link.differentiates) or "derivative" in rules):
        return None
    is_total = not re.search(r"\\partial|∂|'", failure.text)
    edit = failure.slip.edit.kind if failure.slip else "extra term"
    if words.holds_fixed and edit not in ("sign", "name", "number"):
        return unconfirmed("held-fixed", "it is no identity, and the text holds something fixed")
    if words.speaks_of_dependence and is_total and edit.endswith("term"):
        return unconfirmed("dependence", "it is no identity, and the text lets other symbols vary")
    for symbol in failure.symbols:
        if symbol.name.endswith("'") and any(s.name == symbol.name[:-1] for s in failure.symbols):
            message = f"it is no identity unless {plain_spelling(symbol.name)} is a derivative"
            return unconfirmed("dependence", message)
    return None


def unknown_function(failure: Failure) -> Reason | None:
    if failure.slip and failure.slip.edit.kind in ("sign", "number"):
        return None
    pairs = tuple((failure.plan.solution(a), failure.plan.solution(b)) for a, b in failure.pairs)
    for call in (each for each in _one_sided(pairs) if isinstance(each, Unspecified)):
        if not failure.slip or failure.slip.edit.operand != call:
            name = plain_spelling(call.base)
            return unconfirmed("function", f"it is no identity, and may rest on what {name} is")
    return None


def _one_sided(pairs: Pairs) -> list[Basic]:
    return in_order({u for left, right in pairs for u in unknowns(left) ^ unknowns(right)})


DOUBTS: tuple[Callable[[Failure], Reason | None], ...] = (
    noted,
    disowned,
    equated,
    arrays,
    misread,
    rounding,
    other_base,
    other_signs,
    imaginary,
    other_derivative,
    approximation,
    unstated_relation,
    unknown_function,
)


def doubt_of(failure: Failure) -> Reason | None:
    """Return the first reason why this failure may be no fault."""
    for doubt in DOUBTS:
        with suppress(*FAILURES), np.errstate(all="ignore"):
            if reason := doubt(failure):
                return reason
    return None
