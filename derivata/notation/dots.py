"""Dots in a sum or a product, as in 1 + k + ... + k^n. The terms shown must fit one rule."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from string import ascii_uppercase
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Dummy, Expr
from sympy.logic.boolalg import Boolean

from derivata.errors import InputError
from derivata.model.families import LAST, Member, facts_of, family
from derivata.notation import indices, members
from derivata.notation.arithmetic import Arithmetic
from derivata.notation.limits import Unreadable
from derivata.notation.substitution import Substitution, close
from derivata.notation.tree import Node

if TYPE_CHECKING:
    from derivata.notation.meaning import Evaluator

_STARTS = range(-1, 4)
_MOST_TERMS = 12  # Before the dots, that are compared with a rule.


@dataclass(frozen=True)
class _Rule:
    """The general term, and the index at which the terms end."""

    term: Expr
    index: Dummy
    last: Expr
    needs: tuple[Boolean, ...] = ()

    def at(self, place: Expr | int) -> Expr:
        return Substitution({self.index: sp.S(place)}, Arithmetic())(self.term)


def is_dots(node: Node) -> bool:
    """Return whether a term or a factor is dots, whatever sign stands before them."""
    node = node.children[0] if node.kind == "negate" else node
    return (node.kind, node.value) == ("constant", r"\dots")


def value(evaluator: "Evaluator", node: Node) -> Expr:
    """Return the value of a sum or a product that has dots among its parts."""
    places = [place for place, child in enumerate(node.children) if is_dots(child)]
    before, after = node.children[: places[0]], node.children[places[0] + 1 :]
    is_sum, arithmetic = node.kind == "add", evaluator.arithmetic
    is_endless = bool(after) and is_dots(after[-1]) and len(places) == 2
    joints = ("",) * len(node.children) if is_sum else node.value
    if not before or len(places) > 1 + is_endless or "/" in joints[: places[0] + 2]:
        raise evaluator.error("these dots do not show their terms: write a sum or a product", node)
    after = after[:-1] if is_endless else after
    shown = [evaluator.number(child) for child in before]
    rules = list(_from_last(evaluator, after[0])) if after else []
    if not rules:
        last = evaluator.number(after[0]) if after else None
        rules = list(_from_first(evaluator, shown, last, is_sum))
    try:
        rule, start, count = _best(evaluator, rules, shown)
    except Unreadable as refusal:
        raise evaluator.error(str(refusal), node.children[places[0]]) from None
    end = sp.oo if is_endless else rule.last
    binder = sp.Sum if is_sum else sp.Product
    whole = close(arithmetic, binder, rule.term, rule.index, [sp.S(start), end], rule.needs)
    rest = [
        arithmetic.power(evaluator.number(child), sp.S(-1 if joint == "/" else 1))
        for joint, child in zip(joints[places[0] + 2 :], after[1:], strict=False)
    ]
    if end is sp.oo:
        evaluator.remarks.append("the dots at the end are read as an infinite series")
    parts = [*shown[: len(shown) - count], whole, *([] if is_endless else rest)]
    return arithmetic.add(parts) if is_sum else arithmetic.multiply(parts)


def _from_last(evaluator: "Evaluator", last: Node) -> Iterator[_Rule]:
    """The last term, with an index for one of its letters: everywhere, or in scripts alone."""
    names = evaluator.names
    words = [node.value.name for node in last.walk() if node.kind == "name"]
    patterns = filter(
        None, (indices.pattern_of(word, frozenset(ascii_uppercase)) for word in words)
    )
    letters = {word for word in words if len(word) == 1 or (word[0] == "\\" and word[1:].isalpha())}
    letters = letters.union(*(pattern.letters for pattern in patterns))
    index = Dummy(next((each for each in "kjim" if each not in letters), "l"), integer=True)
    for letter in sorted(letters):
        with suppress(InputError, Unreadable):
            end = members.letter_value(names, letter)
            with names.binding({letter: index}, binder=True), evaluator.arithmetic.apart() as needs:
                term = evaluator.number(last)
            if not term.has(index):
                continue
            yield _Rule(term, index, end, tuple(needs))
            scripted = [*term.atoms(Member), *(p for p in term.atoms(sp.Pow) if p.exp.has(index))]
            kept = {
                part: part if isinstance(part, Member) else part.base.subs(index, end) ** part.exp
                for part in scripted
            }
            if (partly := term.xreplace({**kept, index: end})) != term and partly.has(index):
                yield _Rule(partly, index, end)


def _from_first(
    evaluator: "Evaluator", shown: Sequence[Expr], last: Expr | None, is_sum: bool
) -> Iterator[_Rule]:
    """Members with rising indices, or an arithmetic or geometric progression."""
    index = Dummy("k", integer=True)
    numbered = {}
    for part in [*shown[-1].free_symbols, *shown[-1].atoms(Member)]:
        pattern = indices.pattern_of(part.spelled if isinstance(part, Member) else part.name)
        if pattern and pattern.indices[-1].isdigit() and len(pattern.indices) == 1:
            numbered[part] = family(pattern.template, facts_of(part))(index)
    terms = [shown[-1].xreplace(numbered)] if numbered else []
    if len(shown) >= 3 - (last is not None) and not numbered:
        first = len(shown) - 3 if len(shown) > 2 else 0
        head, following = shown[first], shown[first + 1]
        terms += [head * sp.factor(following / head) ** index] if is_sum and head != 0 else []
        terms += [head + (following - head) * index] if last is not None else []
    for term in terms:
        rule = _Rule(term, index, LAST if numbered else sp.oo)
        ends = [n for n in range(1001) if _is_same(evaluator, rule.at(n), last)] if last else []
        if last is None or len(ends) == 1:
            yield _Rule(term, index, sp.S(ends[0]) if ends else rule.last)


def _best(evaluator: "Evaluator", rules: list[_Rule], shown: list[Expr]) -> tuple[_Rule, int, int]:
    """The one rule that gives most of the terms before the dots, its first index, and how many."""
    fits = []
    for rule in rules:
        for count in reversed(range(1, min(len(shown), _MOST_TERMS) + 1)):
            if count < min(2, len(shown)) and not rule.term.has(Member):
                continue
            for start in _STARTS:
                pairs = enumerate(shown[-count:], start)
                if all(_is_same(evaluator, rule.at(place), term) for place, term in pairs):
                    fits.append((rule, start, count))
    if not fits:
        raise Unreadable("the terms around the dots fit no one rule: write a sum or a product")
    longest = [fit for fit in fits if fit[2] == max(count for _, _, count in fits)]
    if any(one[0] != other[0] or one[1] != other[1] for one, other in pairwise(longest)):
        raise Unreadable("the terms around the dots fit several rules: show one more of them")
    return longest[0]


def _is_same(evaluator: "Evaluator", general: Expr, shown: Expr) -> bool:
    def named(term: Expr) -> Expr:
        """The symbol w_1 is the first member of w, whatever either is known to be."""
        templates = {member.template for member in general.atoms(Member)}
        letter = partial(members.letter_value, evaluator.names)
        term = term.xreplace(indices.lifted(term, templates, letter))
        return term.xreplace({m: sp.Symbol(m.spelled, real=True) for m in term.atoms(Member)})

    one, other = named(general), named(shown)
    if one == other or (one - other).is_number:
        return bool(one == other)
    return bool(one.free_symbols == other.free_symbols and sp.expand(one - other) == 0)
