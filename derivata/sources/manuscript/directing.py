"""Carrying out the annotations, each at the point of the manuscript where it can be."""

from collections.abc import Iterator, Sequence

from derivata import notation
from derivata.errors import InputError
from derivata.model.claims import FormulaClaim
from derivata.model.items import Assumption
from derivata.model.scope import Quantity, Variable
from derivata.sources.manuscript.annotations import Labels, Part, Solves
from derivata.sources.manuscript.equations.chains import COMPARISONS, EQUALITIES, Chain
from derivata.sources.manuscript.lexicon import Entry, Lexicon, symbol_names
from derivata.sources.manuscript.links import read_link
from derivata.sources.manuscript.mentions import rate_of
from derivata.sources.manuscript.stated import stem
from derivata.sources.sheet.building import Builder
from derivata.sources.sheet.lines import Span, Statement


class Director:
    """`skipped` and `assumed` are known from the start. `reached` grows as the text is read."""

    def __init__(self, lexicon: Lexicon, sheet: Builder, labels: Labels) -> None:
        self._lexicon = lexicon
        self._paper = lexicon.paper
        self._sheet = sheet
        self._labels = labels
        self._waiting: list[Statement] = []
        self.skipped: set[Part] = set()
        self.assumed: set[Part] = set()
        self.solutions: set[Chain] = set()
        self.reached: set[Chain] = set()

    def preview(self, statements: Sequence[Statement]) -> None:
        for statement in statements:
            if statement.keyword == "skip":
                self.skipped.update(self._labels.named(statement.body))
            elif statement.keyword == "assume" and self._labels.are_named_in(statement.body):
                self.assumed.update(self._labels.named(statement.body))

    def meet(self, statements: Sequence[Statement]) -> None:
        self._waiting += [each for each in statements if each.keyword not in ("let", "skip")]
        self.catch_up()

    def catch_up(self) -> None:
        waiting, self._waiting = self._waiting, []
        for statement in waiting:
            if all(chain in self.reached for chain in self._needs(statement)):
                self._apply(statement)
            else:
                self._waiting.append(statement)

    def _needs(self, statement: Statement) -> Iterator[Chain]:
        """The equations that it names, and those that first give its names their formulas."""
        survey, body = self._lexicon.survey, statement.body
        text = body.text.partition(":")[2] if statement.keyword == "check" else ""
        if solves := self._labels.solves(statement):
            given = solves.solution
            text, parts = (given.text, []) if isinstance(given, Span) else ("", given)
            yield from (chain for chain, _ in [*solves.equation, *parts])
        elif statement.keyword == "assume" and self._labels.are_named_in(body):
            yield from (chain for chain, _ in self._labels.named(body))
        for name in survey.names_in(text) - set(self._lexicon.entries):
            yield from survey.heads.get(name, [])[:1]

    def _apply(self, statement: Statement) -> None:
        if solves := self._labels.solves(statement):
            self._claim_solution(solves)
        elif statement.keyword == "assume" and self._labels.are_named_in(statement.body):
            for part in self._labels.named(statement.body):
                self._assume(part, statement)
        else:
            self._as_in_a_sheet(statement)

    def _as_in_a_sheet(self, statement: Statement) -> None:
        """Its names are the manuscript's. One that the manuscript lacks is more likely mistyped."""
        lexicon, paper, text = self._lexicon, self._paper, statement.body.text
        if statement.keyword != "assume":
            text = text.partition(":" if statement.keyword == "check" else "=")[2]
        known = lexicon.survey.names | set(lexicon.entries)
        meanings = {**lexicon.declared, **{n: e.quantity for n, e in lexicon.entries.items()}}
        meanings |= {n: m for n, m in lexicon.context(text).scope.names.items() if n in known}
        paper.scope, count = lexicon.scope_of(meanings), len(paper.items)
        self._sheet.apply(statement)
        for item in paper.items[count:]:
            if isinstance(item, Quantity):
                lexicon.entries[item.name] = Entry(item, frozenset(symbol_names(item.value)))
                for parameter in item.parameters:
                    lexicon.variables.setdefault(parameter.name, Variable(parameter))

    def _assume(self, part: Part, statement: Statement) -> None:
        chain, index = part
        if not chain.relations or chain.relations[index].sign not in COMPARISONS:
            raise statement.body.error(f"the formula at {chain.place} is no exact relation")
        left, right = chain.texts[index : index + 2]
        try:
            link = read_link(left, chain.relations[index].sign, right, self._lexicon)
        except InputError as error:
            cause = f"the formula at {chain.place} cannot be read: {error.cause}"
            raise statement.body.error(cause) from None
        if link.left != link.right:
            first, *implied = link.reading.as_assumptions()
            self._paper.add(Assumption(first, written=(link.text, link.scope)))
            for relation in implied:
                self._paper.add(Assumption(relation))

    def _claim_solution(self, solves: Solves) -> None:
        """The values, put into each equation. A rate of change is solved where it is zero."""
        lexicon, body = self._lexicon, solves.statement.body
        values = self._values(solves)
        last = dict(solves.equation)
        for count, (chain, index) in enumerate(last.items()):
            if not chain.relations or chain.relations[index].sign not in EQUALITIES:
                raise body.error(f"the formula at {chain.place} is no equation")
            left, right = chain.texts[index : index + 2]
            head = lexicon.survey.head(chain)
            is_rate = head and rate_of(head.name) and right != "0"
            text = (
                rf"\left({right}\right)"
                if is_rate
                else rf"\left({left} - \left({right}\right)\right)"
            )
            try:
                for name, value in reversed(values):
                    present = symbol_names(read_link(text, "=", "0", lexicon).left)
                    for unknown in {name, stem(name)} & present:
                        text = rf"\left. {text} \right|_{{{unknown} = {value}}}"
                link = read_link(text, "=", "0", lexicon)
            except InputError as error:
                raise body.error(f"the solution cannot be put in: {error.cause}") from None
            if not link.names & {each for name, _ in values for each in (name, stem(name))}:
                raise body.error(f"the equation at {chain.place} has none of the solved names")
            given = solves.solution[0] if isinstance(solves.solution, list) else None
            claim = FormulaClaim(
                id=solves.id + f"-{count + 1}" * bool(count),
                about=f"The solution satisfies the equation on line {chain.place.line}.",
                equation=given[0].number(given[1]) if given else None,
                place=given[0].place if given else solves.statement.place,
                statement=link.plain,
                scope=link.scope,
                conditions=link.reading.conditions,
                printed=link.text,
                remarks=link.reading.remarks,
            )
            self._paper.add(claim)
            self.solutions |= {chain, *(given or ())[:1]}

    def _values(self, solves: Solves) -> list[tuple[str, str]]:
        lexicon, given = self._lexicon, solves.solution
        if isinstance(given, Span):
            with given.located():
                names = [notation.canonical_name(name) for name in given.text.split(",")]
            for name in set(names) - set(lexicon.entries):
                raise given.error(f"{name} is neither a label nor a defined name")
            return [(name, name) for name in names]
        values = []
        for chain, index in dict(given).items():
            head = lexicon.survey.head(chain)
            if head is None:
                cause = f"the formula at {chain.place} does not have the form name = value"
                raise solves.statement.body.error(cause)
            values.append((head.name, chain.texts[index + 1]))
        return values
