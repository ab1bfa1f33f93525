"""Carrying out the annotations, each at the point of the manuscript where it can be."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from derivata import notation
from derivata.errors import InputError
from derivata.model.claims import FormulaClaim
from derivata.model.items import Assumption, Item
from derivata.model.results import Premise
from derivata.model.scope import Quantity, Variable
from derivata.model.steps import Step
from derivata.paper import Paper
from derivata.sources.manuscript.equations.chains import COMPARISONS, EQUALITIES
from derivata.sources.manuscript.equations.equation import Equation
from derivata.sources.manuscript.search.domain import Domain
from derivata.sources.manuscript.symbols.expanded import Link, read_link
from derivata.sources.manuscript.symbols.labels import Labels, Part, Solves
from derivata.sources.manuscript.symbols.mentions import Head
from derivata.sources.manuscript.symbols.names import at_time, rate_of, stem, step_of, time_of
from derivata.sources.manuscript.symbols.statement import Directive
from derivata.sources.manuscript.symbols.table import Definition, SymbolTable, symbol_names
from derivata.sources.sheet.building import Builder
from derivata.sources.sheet.lines import Span, Statement


class Annotations:
    """Sheet statements go to `sheet`, which writes them into the draft of a paper.

    `directives` are known from the start. `reached` grows as the text is read.
    """

    def __init__(
        self, table: SymbolTable, domain: Domain, draft: Paper, sheet: Builder, labels: Labels
    ) -> None:
        self._table = table
        self._domain = domain
        self._draft = draft
        self._sheet = sheet
        self._labels = labels
        self._waiting: list[Statement] = []
        self.directives: dict[Part, Directive] = {}
        self.solutions: dict[str, tuple[Equation, ...]] = {}  # What each `solves` claim covers.
        self.reached: set[Equation] = set()

    def preview(self, statements: Sequence[Statement]) -> None:
        """Note which links are skipped, assumed or said to solve something."""
        for statement in statements:
            keyword, body = statement.keyword, statement.body
            if keyword == "skip":
                self.directives |= dict.fromkeys(self._labels.named(body), "skip")
            elif keyword == "assume" and self._labels.are_named_in(body):
                self.directives |= dict.fromkeys(self._labels.named(body), "assume")
            elif (solves := self._labels.solves(statement)) and isinstance(solves.solution, list):
                for equation, _ in solves.solution:
                    self.directives.setdefault((equation, 0), "solves")

    def meet(self, statements: Sequence[Statement] = ()) -> list[Item]:
        """Carry out all that need wait no longer, and return what they add to the paper."""
        count = len(self._draft.items)
        waiting = self._waiting + [s for s in statements if s.keyword not in ("let", "skip")]
        self._waiting = []
        for statement in waiting:
            if all(equation in self.reached for equation in self._needs(statement)):
                self._draft.scope = replace(self._draft.scope, assumptions=self._table.assumptions)
                self._apply(statement)
                self._table.assumptions = self._draft.scope.assumptions
            else:
                self._waiting.append(statement)
        return self._draft.items[count:]

    def _needs(self, statement: Statement) -> Iterator[Equation]:
        """Yield the equations that it names, and those that first give its names formulas."""
        usage, body = self._table.usage, statement.body
        text = body.text.partition(":")[2] if statement.keyword == "check" else ""
        if statement.keyword in ("show", "solve", "plot"):
            text = body.text
        if solves := self._labels.solves(statement):
            given = solves.solution
            text, parts = (given.text, []) if isinstance(given, Span) else ("", given)
            yield from (equation for equation, _ in [*solves.equation, *parts])
        elif statement.keyword == "assume" and self._labels.are_named_in(body):
            yield from (equation for equation, _ in self._labels.named(body))
        for name in usage.names_in(text) - set(self._table.definitions):
            yield from usage.heads.get(name, [])[:1]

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
        table, draft, text = self._table, self._draft, statement.body.text
        if statement.keyword in ("check", "define", "model"):
            text = text.partition("=" if statement.keyword == "define" else ":")[2]
        known = table.usage.names | set(table.definitions)
        meanings = {**table.declared, **{n: d.quantity for n, d in table.definitions.items()}}
        meanings |= {n: m for n, m in table.context(text).scope.names.items() if n in known}
        if statement.keyword not in ("assume", "check", "define"):
            # Its words, such as "for", would be taken for products of names.
            plain = (n for n in sorted(known) if n not in meanings and not rate_of(n))
            meanings |= {n: table.variable(n) for n in plain if n not in table.usage.called}
        if statement.keyword == "model":
            meanings = {n: m for n, m in meanings.items() if not rate_of(n)}
        before = draft.scope = table.scope_of(meanings)
        self._sheet.apply(statement)
        for name, meaning in draft.scope.names.items():
            if isinstance(meaning, Quantity) and before.names.get(name) is not meaning:
                head = Head(name, tuple(each.name for each in meaning.parameters))
                table.add(Definition(meaning, head, uses=frozenset(symbol_names(meaning.value))))
                for parameter in meaning.parameters:
                    table.variables.setdefault(parameter.name, Variable(parameter))

    def _link(self, left: str, sign: str, right: str) -> Link:
        return read_link(left, sign, right, self._table, self._domain)

    def _assume(self, part: Part, statement: Statement) -> None:
        equation, index = part
        if not equation.signs or equation.signs[index].text not in COMPARISONS:
            raise statement.body.error(f"the formula at {equation.place} is no exact relation")
        left, right = equation.sides[index : index + 2]
        try:
            link = self._link(left, equation.signs[index].text, right)
        except InputError as error:
            cause = f"the formula at {equation.place} cannot be read: {error.cause}"
            raise statement.body.error(cause) from None
        if link.left != link.right:
            first, *implied = link.reading.as_assumptions()
            self._draft.add(Assumption(first, written=(link.text, link.scope)))
            for relation in implied:
                self._draft.add(Assumption(relation))

    def _claim_solution(self, solves: Solves) -> None:
        """Claim that each equation holds with the values put in."""
        body, values = solves.statement.body, self._values(solves)
        for count, (equation, index) in enumerate(dict(solves.equation).items()):
            if not equation.signs or equation.signs[index].text not in EQUALITIES:
                raise body.error(f"the formula at {equation.place} is no equation")
            try:
                link = self._link(self._residual(equation, index, values), "=", "0")
            except InputError as error:
                raise body.error(f"the solution cannot be put in: {error.cause}") from None
            solved = {each for name, _ in values for each in (name, stem(name))}
            if not any(n in solved or _is_member(n, *solved) for n in link.names):
                raise body.error(f"the equation at {equation.place} has none of the solved names")
            given = solves.solution[0] if isinstance(solves.solution, list) else None
            premise = Premise(equation.signs[index].place, equation.signs[index].number)
            claim = FormulaClaim(
                id=solves.id + f"-{count + 1}" * bool(count),
                about=f"The solution satisfies the equation on line {equation.place.line}.",
                equation=given[0].signs[given[1]].number if given else None,
                place=given[0].place if given else solves.statement.place,
                statement=link.relation,
                scope=link.scope,
                conditions=link.reading.conditions,
                printed=link.text,
                remarks=link.reading.remarks,
                step=Step("solving", (premise,), annotated=True),
            )
            self._draft.add(claim)
            self.solutions[claim.id] = (equation, *(given or ())[:1])

    def _residual(self, equation: Equation, index: int, values: list[tuple[str, str]]) -> str:
        """Return the text of what must be zero. A value that is constant in time is at rest."""
        left, right = equation.sides[index : index + 2]
        head = self._table.usage.head(equation)
        rate, step = (rate_of(head.name), step_of(head.name)) if head else (None, None)
        moving = dict(values)
        if rate and right != "0":
            varies = rate[1] in self._table.context(value := moving.get(rate[0], "")).names
            left = (
                rf"\frac{{\partial}}{{\partial {rate[1]}}} \left({value}\right)" if varies else "0"
            )
        elif head and step and step[1] == 1:
            time = time_of(head.name)
            at_next = rf"\left. \left({moving.get(step[0])}\right) \right|_{{{time} = {time} + 1}}"
            left = at_next if step[0] in moving else step[0]
        text = rf"\left({right}\right)"
        text = text if left == "0" else rf"\left({left} - {text}\right)"
        for name, value in reversed(values):
            with_time = {n for n in self._table.usage.names_in(right) if _is_member(n, stem(name))}
            present = symbol_names(self._link(text, "=", "0").left)
            for unknown in sorted(({name, stem(name)} | with_time) & present):
                text = rf"\left. {text} \right|_{{{unknown} = {value}}}"
        return text

    def _values(self, solves: Solves) -> list[tuple[str, str]]:
        table, given = self._table, solves.solution
        if isinstance(given, Span):
            with given.located():
                names = [notation.canonical_name(name) for name in given.text.split(",")]
            for name in set(names) - set(table.definitions):
                raise given.error(f"{name} is neither a label nor a defined name")
            return [(name, name) for name in names]
        values = []
        for equation, index in dict(given).items():
            head = table.usage.head(equation)
            if head is None:
                cause = f"the formula at {equation.place} does not have the form name = value"
                raise solves.statement.body.error(cause)
            values.append((head.name, equation.sides[index + 1]))
        return values


def _is_member(name: str, *sequences: str) -> bool:
    """Whether the name is the N_t of one of these sequences N."""
    step = step_of(name)
    return bool(step and not step[1] and at_time(name, "") in sequences)
