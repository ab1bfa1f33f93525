"""What the manuscript has stated so far, and how far each statement holds at a later place."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import sympy as sp
from sympy import Basic

from derivata.model.definedness import conditions_of
from derivata.notation.names import parts_of
from derivata.sources.manuscript.search.facts import Fact, Kind, Offer, without_order
from derivata.sources.manuscript.search.values import is_call, unknowns
from derivata.sources.manuscript.symbols.expanded import is_sum_of_symbols
from derivata.sources.manuscript.symbols.names import is_equilibrium_name, rate_of
from derivata.sources.manuscript.symbols.roles import Role
from derivata.sources.manuscript.symbols.sides import Relation
from derivata.sources.manuscript.symbols.statement import Statement

UNNAMED = "unnamed"  # The base of the symbol that stands for an expression with no name.
_RECENT = 30  # Facts.
_VERSIONS = 3
_SIGNS = {"=", "<", ">", r"\le", r"\ge", r"\approx", r"\to"}
_SPELLINGS = {"<=": r"\le", ">=": r"\ge"}


@dataclass(frozen=True, eq=False)
class Entry:
    """`ancestors` are the statement itself and all that it was proved from."""

    fact: Fact
    statement: Statement
    ancestors: frozenset[Statement]
    is_faulty: bool = False  # The printed form of a slip, or what was carried on from one.


class Knowledge:
    def __init__(self) -> None:
        self._entries: dict[Statement, list[Entry]] = {}
        self._order: list[Statement] = []
        self._by_head: dict[Basic | str, list[Statement]] = defaultdict(list)
        self._by_label: dict[str, list[Statement]] = defaultdict(list)
        self._by_text: dict[str, list[Statement]] = defaultdict(list)
        self._standing: list[Statement] = []

    def record(self, statement: Statement, entries: Iterable[Entry]) -> None:
        """Keep what a statement gives to later ones, in place of what it gave before."""
        is_new = statement not in self._entries
        self._entries[statement] = kept = list(entries)
        if not (is_new and kept):
            return
        self._order.append(statement)
        for key in {key for entry in kept for head in entry.fact.heads for key in keys_of(head)}:
            self._by_head[key].append(statement)
        for label in statement.equation.labels:
            self._by_label[label].append(statement)
            if whole := re.fullmatch(r"(\(.*\d)[a-z]\)", label):
                self._by_label[f"{whole[1]})"].append(statement)
        self._by_text[as_typed(statement.text)].append(statement)
        if any(_outlasts_its_paragraph(entry) for entry in kept):
            self._standing.append(statement)

    def entries_of(self, statement: Statement) -> list[Entry]:
        """Return what the statement gives to later ones."""
        return self._entries.get(statement, [])

    def ancestors(self, statements: Iterable[Statement]) -> frozenset[Statement]:
        """Return these statements, and all that they were proved from."""
        statements = frozenset(statements)
        return statements.union(*(e.ancestors for s in statements for e in self.entries_of(s)))

    def twins(self, statement: Statement) -> list[Statement]:
        """Return the other statements that are typed the same."""
        return [s for s in self._by_text.get(as_typed(statement.text), ()) if s is not statement]

    def around(self, statement: Statement) -> Iterator[Entry]:
        """Yield the cited entries, the latest ones, and the assumptions that may still stand."""
        cited = [s for label in sorted(statement.equation.cites) for s in self._by_label[label]]
        for each in dict.fromkeys(
            [*cited, *self._order[: -_RECENT - 1 : -1], *self._standing[-40:]]
        ):
            yield from self._entries[each]

    def giving(self, key: Basic | str) -> Iterator[Entry]:
        """Yield the latest entries that give a value to this unknown, or to one with this key."""
        found = (entry for s in reversed(self._by_head.get(key, ())) for entry in self._entries[s])
        formulas = 0
        for entry in found:
            if any(key in keys_of(head) for head in entry.fact.heads):
                yield entry
                formulas += entry.fact.kind is Kind.DEFINITION
                if formulas > (3 * _VERSIONS if isinstance(key, str) else _VERSIONS):
                    return


def keys_of(head: Basic) -> set[Basic | str]:
    """Return what an entry is found by: its head, that head's letter, or its being a rate."""
    name = head.name if head.is_Symbol else getattr(head, "base", "")
    letter = re.sub(r"_\{.*?\}+", "", name)
    is_rate = rate_of(name) or name.endswith(("'", "+1}", r"\prime}")) or name.startswith(r"\Delta")
    keys = {f"letter {letter}"}
    if (parts := parts_of(name)) and (is_equilibrium_name(name) or re.search(r"[^\d,]", parts.sub)):
        keys.add(f"value of {parts.base}")
    return {head, *keys, *(["rate"] if is_rate else [])}


def as_typed(text: str) -> str:
    """Return the text without what merely sets it: spaces, braces and the sizes of brackets."""
    return re.sub(r"\\(left|right|[bB]igg?[lr]?|cdot|times)\b|[\s{}]", "", text)


def facts_of(
    statement: Statement, relation: Relation | None = None, *, own: bool = True
) -> list[Fact]:
    """Return what a statement says, as it is printed or as `relation` corrects it.

    A later link of a chain also equates the first side with its right side. Without `own`, that is
    all that it says.
    """
    if statement.bounds:
        signs = (_SPELLINGS.get(each.rel_op, each.rel_op) for each in statement.bounds)
        pairs = zip(statement.bounds, signs, strict=True)
        return [Fact((b.args,), Kind.RELATION, (statement,), s) for b, s in pairs if s in _SIGNS]
    if not statement.sign:
        return list(_unnamed(statement))
    if statement.sign not in _SIGNS:
        return []
    relations = (
        [relation]
        if relation
        else [r for at, r in enumerate(statement.relations[:2]) if not at or r.right.remarks]
    )
    first, relations = relations[:1], relations * own
    if statement.index and statement.sign in ("=", r"\approx"):
        signs = (each.text for each in statement.equation.signs[: statement.index])
        if all(sign in ("=", ":=", r"\approx") for sign in signs):
            firsts = statement.sides[0][:1]
            relations += [Relation(f, r.sign, r.right) for f in firsts for r in first]
    return [_fact(statement, each) for each in relations if each.pairs and _says_something(each)]


def _says_something(relation: Relation) -> bool:
    is_finite = not any(side.is_infinite for pair in relation.pairs for side in pair)
    return bool(relation.unknowns) and is_finite and relation.left.value != relation.right.value


def _fact(statement: Statement, relation: Relation) -> Fact:
    sign = "=" if relation.sign in (r"\approx", r"\to") else relation.sign
    pairs = tuple((left, without_order(right)) for left, right in relation.pairs)
    left, right = pairs[0]
    if len(pairs) == 1 and sign == "=" and not _is_name(left) and _is_name(right):
        pairs, (left, right) = ((right, left),), (right, left)
    kind = Kind.RELATION
    if Fact(pairs, kind, sign=sign).heads:
        is_value = len(pairs) == 1 and (right.is_number or right.is_Symbol)
        kind = Kind.VALUE if is_value else Kind.DEFINITION
    name = left.name if left.is_Symbol else ""
    signless = relation.left.table.signless
    is_applied = statement.head and statement.head.name == name
    own = statement.head.parameters if is_applied and statement.head else ()
    parameters = tuple(map(signless, own or relation.left.parameters.get(name, ())))
    if is_call(left) and all(each.is_Symbol for each in left.args):
        parameters = left.args
    return Fact(pairs, kind, (statement,), sign, relation.conditions, parameters=parameters)


def _unnamed(statement: Statement) -> Iterator[Fact]:
    for side in statement.sides[0][:1]:
        if not side.value.is_Matrix and len(unknowns(side.value)) > 1:
            name = sp.Symbol(f"{UNNAMED}_{{{statement.equation.position.sentence}}}", real=True)
            pairs = ((name, side.value),)
            yield Fact(pairs, Kind.DEFINITION, (statement,), "=", conditions_of(side.value))


def _is_name(value: Basic) -> bool:
    return bool(value.is_Symbol or is_call(value))


def is_total(fact: Fact) -> bool:
    """Whether it says that some symbols sum to one, as p + q = 1 does."""
    difference = fact.left - fact.right
    return fact.sign == "=" and any(is_sum_of_symbols(1 + s * difference) for s in (1, -1))


def is_firm(entry: Entry) -> bool:
    """Whether it gives a name its formula, rather than stating a case or solving for a symbol."""
    fact, statement = entry.fact, entry.statement
    if fact.kind is not Kind.DEFINITION or statement.equation.formula.aside:
        return False
    if not statement.sign or statement.displayed:
        return statement.index > 0 or statement.role is not Role.CONDITION
    names = [head.name for head in fact.heads if head.is_Symbol]
    is_marked = any(map(is_equilibrium_name, names))
    is_defining = statement.role in (Role.DEFINITION, Role.AGAIN) or is_marked or is_total(fact)
    return (is_defining or statement.index > 0) and not statement.words.is_hypothesis


def _outlasts_its_paragraph(entry: Entry) -> bool:
    statement, fact, words = entry.statement, entry.fact, entry.statement.words
    if is_firm(entry) or words.is_hypothesis or statement.equation.formula.aside:
        return False
    is_entry = is_call(fact.left) and fact.sign == "="
    is_marked = fact.left.is_Symbol and is_equilibrium_name(fact.left.name)
    is_plain = statement.displayed or statement.is_listed or is_total(fact) or is_entry or is_marked
    return is_plain or words.is_standing or (fact.sign != "=" and not words.states_condition)


def offer_of(entry: Entry, to: Statement) -> Offer | None:
    """Return the entry as a premise of a later statement, or None if it can be none."""
    source = entry.statement
    there, here = source.equation.position, to.equation.position
    if source.words.denies:
        return None
    cited = bool(source.equation.labels & to.equation.cites) or any(
        re.sub(r"[a-z]\)$", ")", label) in to.equation.cites for label in source.equation.labels
    )
    is_beside = there.sentence == here.sentence or source.order > to.order
    displays = max(0, here.display - there.display - (to.displayed and not source.displayed))
    sections = here.section - there.section
    if source.equation.formula.aside and there.paragraph != here.paragraph:
        return None
    cost = 0.45 + 0.4 * math.log2(max(displays, 1)) + 0.3 * min(sections, 2)
    if is_firm(entry):
        affirmed = True
    elif source.words.illustrates and entry.fact.right.is_number and not source.displayed:
        affirmed = is_beside or (to.words.illustrates and there.paragraph == here.paragraph)
    elif _outlasts_its_paragraph(entry):
        ends = entry.fact.kind is Kind.VALUE and not (source.is_listed or source.displayed)
        is_general = source.words.is_standing and entry.fact.kind is not Kind.VALUE
        affirmed = not sections and not (ends and here.turn > there.turn)
        affirmed = affirmed or is_general or source.words.is_lasting
    else:
        affirmed = there.paragraph == here.paragraph and there.turn == here.turn
        affirmed = affirmed and (displays < 2 or not source.words.is_hypothesis)
    if cited or is_beside:
        return Offer(entry.fact, 0.3 + (not cited) * 0.1 * min(displays, 3), cited=cited)
    return Offer(entry.fact, cost if affirmed else cost + 1.5, affirmed)
