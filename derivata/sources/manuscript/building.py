"""The formulas of a manuscript, in their order -> definitions, stated relations and claims."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from derivata import notation
from derivata.errors import InputError, Place
from derivata.model.functions import Unspecified
from derivata.notation.names import plain_spelling
from derivata.sources.manuscript.definitions import Definitions
from derivata.sources.manuscript.directing import Director
from derivata.sources.manuscript.equations.chains import COMPARISONS, EQUALITIES, Chain
from derivata.sources.manuscript.heads import Role, function_named, role_of
from derivata.sources.manuscript.judging import CONDITION, Check, Judge, Leave, Setting
from derivata.sources.manuscript.ledger import UNREADABLE, Ledger
from derivata.sources.manuscript.lexicon import Lexicon, symbol_names
from derivata.sources.manuscript.links import Link, read_link
from derivata.sources.manuscript.mentions import Head, head_of, rate_of
from derivata.sources.manuscript.probe import unknowns
from derivata.sources.manuscript.prose import Text
from derivata.sources.manuscript.readers.document import Formula
from derivata.sources.manuscript.stated import Statements

# What SymPy raises for an expression that it cannot handle.
_FAILURES = (ArithmeticError, NotImplementedError, RecursionError, TypeError, ValueError)
_SKIPPED = "an annotation skips it"


class Builder:
    def __init__(
        self,
        chains: Mapping[Formula, Sequence[Chain]],
        text: Text,
        lexicon: Lexicon,
        director: Director,
        ledger: Ledger,
    ) -> None:
        self._chains = chains
        self._lexicon = lexicon
        self._survey = lexicon.survey
        self._director = director
        self._ledger = ledger
        self._text = text
        self._definitions = Definitions(lexicon)
        self.statements = Statements()
        self._used: set[str] = set()
        self._done: set[tuple[Chain, int]] = set()

    def take(self, formula: Formula) -> None:
        """What explains a formula, as "where ..." does, is read before the formula itself."""
        if formula.flaw:
            return self._director.reached.update(self._chains[formula])
        own = self._chains[formula]
        later = [
            chain for other in self._text.explanations(formula) for chain in self._chains[other]
        ]
        heads = {head.name for chain in own if (head := self._survey.head(chain))}
        for chain in [*(chain for chain in own[1:] if chain.explains), *later]:
            head = self._survey.head(chain)
            others = heads - {head.name} if head and chain in own else heads
            if not chain.formula.flaw and not self._survey.names_in(*chain.texts) & others:
                self._chain(chain, first_only=head is not None)
        for chain in own:
            self._chain(chain)
            self._director.reached.add(chain)
        return None

    def _chain(self, chain: Chain, *, first_only: bool = False) -> None:
        if not chain.relations and chain.formula.displayed and (chain, 0) not in self._done:
            self._done.add((chain, 0))
            with self._guarded(chain, 0):
                text = self._lexicon.respelled(chain.texts[0])
                notation.read_expression(text, self._lexicon.context(chain.texts[0]).scope)
                self._ledger.left(chain, 0, "an expression, which states nothing")
        if (chain, 0) not in self._done:
            self._name_in_passing(chain)
        for index in range(1 if first_only else len(chain.relations)):
            if (chain, index) not in self._done:
                self._done.add((chain, index))
                with self._guarded(chain, index):
                    self._definitions.instantiate(chain.texts[index + 1])
                    if not self._names_something(chain, index):
                        self._link(chain, index)
                self._take_plainer_form(chain, index)
        if chain.formula.displayed and not first_only:
            self._used |= self._survey.names_in(*chain.texts) - set(self._lexicon.entries)

    def _name_in_passing(self, chain: Chain) -> None:
        """The f(N) of dN/dt = f(N) = rN is defined by the formula next to it."""
        if self._text.around(chain).states_condition:
            return
        for side in range(1, len(chain.sides)):
            link = min(side, len(chain.relations) - 1)
            if not link or chain.relations[link].sign != "=" or self._directed(chain, link):
                continue
            text = chain.texts[side + 1 if link == side else link]
            if head := function_named(chain, side, text, self._lexicon):
                with suppress(*_FAILURES):
                    self._define_in_passing(head, text, chain, link)

    def _define_in_passing(self, head: Head, text: str, chain: Chain, index: int) -> None:
        if earlier := self._lexicon.entries.get(head.name):
            link = read_link(chain.texts[index], "=", chain.texts[index + 1], self._lexicon)
            if self._judge(link, chain, index).trial.always and not link.rival:
                return
        self._define(head, text, chain)
        self._done.add((chain, index))
        if earlier:
            self._ledger.left(chain, index, _new_model(head.name, earlier.quantity.place))

    def _take_plainer_form(self, chain: Chain, index: int) -> None:
        """Of R = rho(K) = b/d, later formulas use the b/d, since the first form tells nothing."""
        lexicon, head = self._lexicon, self._survey.head(chain)
        if not (head and index) or any(each.sign != "=" for each in chain.relations[1 : index + 1]):
            return
        entry, text = lexicon.entries.get(head.name), chain.texts[index + 1]
        if entry:
            quantity = entry.quantity
            is_opaque = quantity.place == chain.place and quantity.value.has(Unspecified)
        else:
            is_opaque = lexicon.unread.get(head.name) == chain.place
        words = self._text.around(chain)
        if not is_opaque or rate_of(head.name) or words.states_condition or words.approximates:
            return
        with suppress(*_FAILURES):
            plainer = self._definitions.read(head, text, chain.place, chain.number(index))
            value = plainer.quantity.value
            is_formula = value.free_symbols and not value.is_Symbol and not value.has(Unspecified)
            if is_formula and head.name not in plainer.uses and not lexicon.varies(head.name):
                self._define(head, text, chain)

    @contextmanager
    def _guarded(self, chain: Chain, index: int) -> Iterator[None]:
        try:
            yield
        except _FAILURES as failure:
            cause = failure.cause if isinstance(failure, InputError) else "SymPy cannot handle it"
            skipped = (chain, index) in self._director.skipped
            self._ledger.left(chain, index, _SKIPPED if skipped else UNREADABLE + cause)

    def _names_something(self, chain: Chain, index: int) -> bool:
        """Take the link as `name = expression`, if it is that."""
        sign, (left, right) = chain.relations[index].sign, chain.texts[index : index + 2]
        head = None if index else head_of(left, self._survey.mentions(left))
        if sign == ":=" and not head:
            named = head_of(right, self._survey.mentions(right))
            taken = {*self._lexicon.entries, *self._survey.names_in(left)}
            if named and named.name not in taken:
                self._define(named, left, chain)
                return True
        approximated = sign == r"\approx" and self._survey.names_in(right)
        if head and approximated and head.name not in self._lexicon.entries:
            self._lexicon.unread.setdefault(head.name, chain.place)
        if not head or sign not in EQUALITIES:
            return False
        if re.fullmatch(r"(\\left)?\([^()]*,[^()]*\)", right):
            self._ledger.left(chain, 0, "a name for a list")
            return True
        words = self._text.around(chain)
        role = role_of(head, chain, words, self._used, self._lexicon)
        if role is Role.DEFINITION:
            self._define(head, right, chain)
        elif role is Role.AGAIN:
            self._define_again(head, chain)
        elif role is Role.CONDITION:
            self._condition(head, chain)
        return role is not Role.LINK

    def _define(self, head: Head, text: str, chain: Chain) -> None:
        try:
            entry = self._definitions.read(head, text, chain.place, chain.number())
        except InputError:
            self._definitions.forget(head.name, chain.place)
            raise
        self._definitions.define(head, text, entry)
        self._used |= entry.uses - set(self._lexicon.entries)
        self._ledger.defined(chain)
        rate = rate_of(head.name)
        if rate and rate[1] in ("t", r"\tau") and not entry.quantity.value.is_Matrix:
            self.statements.add_rest(rate[0], entry.quantity.value, chain.place, chain.formula)

    def _define_again(self, head: Head, chain: Chain) -> None:
        entries, name = self._lexicon.entries, plain_spelling(head.name)
        rate = rate_of(head.name)
        first = entries.get(head.name) or next(e for n, e in entries.items() if rate_of(n) == rate)
        reason = (
            f"{name} is defined at {first.quantity.place}, and differently at {chain.place}. "
            "That may be a slip, or a new use of the letter"
        )
        if directed := self._directed(chain, 0):
            self._ledger.left(chain, 0, directed)
            return self._define(head, chain.texts[1], chain)
        with suppress(InputError):
            link = read_link(chain.texts[0], "=", chain.texts[1], self._lexicon)
            if check := self._judge(link, chain).agreement(reason):
                self._ledger.claim(chain, 0, link, check)
                if check.uses:  # It is a special case, and the general formula stays.
                    self._add_rival(head, chain, chain.texts[1])
                elif link.rival or not check.seems_true:
                    self._define(head, chain.texts[1], chain)
                return None
        self._define(head, chain.texts[1], chain)
        if rate or head.name.endswith("'"):  # Most papers have more than one model.
            return self._ledger.left(chain, 0, _new_model(head.name, first.quantity.place))
        return self._ledger.undecided(chain, f"${chain.texts[0]} = {chain.texts[1]}$", reason)

    def _condition(self, head: Head, chain: Chain) -> None:
        entry = self._lexicon.entries.get(head.name)
        try:
            link = read_link(chain.texts[0], "=", chain.texts[1], self._lexicon)
        except InputError:
            if not entry:
                self._lexicon.unread[head.name] = chain.place
            raise
        if entry and not entry.quantity.value.free_symbols and link.left != link.right:
            entry.caveat = f"{plain_spelling(head.name)} is given another value at {chain.place}"
        if entry and self._judge(link, chain).trial.always:
            return self._link(chain, 0)
        words = self._text.around(chain)
        solved = not entry and bool(unknowns(link.right)) and not link.right.is_Symbol
        standing, listed = words.is_standing or solved, self._is_among_definitions(head, chain)
        self.statements.add(link.plain, chain, words, standing=standing, listed=listed)
        return self._ledger.left(chain, 0, self._directed(chain, 0) or CONDITION)

    def _is_among_definitions(self, head: Head, chain: Chain) -> bool:
        """As w_1 = 1 is in "the fitnesses are w_1 = 1 and w_2 = 1 - s"."""
        formula, survey = chain.formula, self._survey
        if formula.aside or len(survey.heads.get(head.name, ())) > 1:
            return False
        for other in self._text.listed_with(formula):
            for each in self._chains[other]:
                if survey.head(each) and len(each.relations) == 1:
                    mentions = survey.mentions(each.texts[1])
                    if mentions and not head_of(each.texts[1], mentions):
                        return True
        return False

    def _directed(self, chain: Chain, index: int) -> str:
        if (chain, index) in self._director.assumed:
            return "an annotation assumes it"
        return _SKIPPED if (chain, index) in self._director.skipped else ""

    def _link(self, chain: Chain, index: int) -> None:
        sign, (left, right) = chain.relations[index].sign, chain.texts[index : index + 2]
        if sign == r"\in":
            return self._membership(chain, index)
        if sign not in COMPARISONS:
            kind = (
                "an approximation"
                if sign not in ("other", r"\to")
                else "neither an equation nor a bound"
            )
            self._add_rival(self._survey.head(chain), chain, chain.texts[-1], derived=True)
            return self._ledger.left(chain, index, kind)
        if len(chain.relations) == 1 and not chain.formula.displayed and chain.begins_with_list:
            return self._state(f"{left} {sign} {right}", chain)
        self._definitions.instantiate(left)
        link = read_link(left, sign, right, self._lexicon)
        judge = self._judge(link, chain, index)
        directed = self._directed(chain, index)
        decision = Leave(directed) if directed else judge.decide()
        if isinstance(decision, Check):
            self._ledger.claim(chain, index, link, decision)
        else:
            self._ledger.left(chain, index, decision.reason)
        if judge.trial.always and not link.rival:
            return None
        if isinstance(decision, Leave) or decision.optional:
            words = self._text.around(chain)
            self.statements.add(link.plain, chain, words, standing=words.is_standing)
        if link.is_equality and unknowns(link.right):
            self._add_rival(self._survey.head(chain), chain, right, derived=True)
        return None

    def _membership(self, chain: Chain, index: int) -> None:
        self._ledger.left(chain, index, CONDITION)
        with suppress(InputError):
            self._state(r" \in ".join(chain.texts[index : index + 2]), chain)

    def _state(self, text: str, chain: Chain) -> None:
        relation = notation.read_statement(text, self._lexicon.context(text).scope).value
        self.statements.add(relation, chain, self._text.around(chain), standing=True)

    def _add_rival(self, head: Head | None, chain: Chain, text: str, derived: bool = False) -> None:
        """Later formulas may go on from the end of a chain that does not equal its beginning."""
        if head and head.name in self._lexicon.entries:
            with suppress(InputError):
                self._definitions.add_rival(head, text, chain.place, derived=derived)

    def _judge(self, link: Link, chain: Chain, index: int = 0) -> Judge:
        lexicon, text, formula = self._lexicon, self._text, chain.formula
        setting = Setting(
            words=text.around(chain),
            near=text.near(formula),
            displayed=formula.displayed,
            steps=len(chain.relations),
            opens=index == 0,
            assigns=self._assigns(chain),
            noted=chain.is_noted(index),
            calculates=any(relation.sign in EQUALITIES for relation in chain.relations),
            declared=symbol_names(link.plain) <= set(lexicon.declared),
            states=self._survey.states,
            arguments=self._survey.arguments,
            unread=self._yet_to_come(link, chain) | lexicon.unread,
        )
        return Judge(link, setting, self.statements)

    def _assigns(self, chain: Chain) -> bool:
        mentions = [self._survey.mentions(side) for side in chain.texts]
        names = list(filter(None, map(head_of, chain.texts, mentions)))
        return len(names) > 1 and len(names) == sum(map(bool, mentions)) < len(mentions)

    def _yet_to_come(self, link: Link, chain: Chain) -> dict[str, Place]:
        """The names of a link that are first given a formula further down."""
        firsts = {name: self._survey.heads.get(name) for name in link.names - self._used}
        return {
            name: heads[0].place
            for name, heads in firsts.items()
            if heads
            and (heads[0], 0) not in self._done
            and self._survey.names_in(heads[0].texts[1])
        }


def _new_model(name: str, place: Place) -> str:
    return f"it differs from {plain_spelling(name)} at {place}, and is taken as a new model"
