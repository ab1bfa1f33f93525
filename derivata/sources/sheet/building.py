"""Statements -> the records of a Paper, in the order in which they stand."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

import sympy as sp
from sympy import Symbol

from derivata import notation
from derivata.errors import InputError, Place
from derivata.intake import equation_number, ordered_arguments
from derivata.model.claims import FormulaClaim
from derivata.model.functions import unspecified
from derivata.model.items import Assumption, Export, Model, System
from derivata.model.scope import Quantity, Variable
from derivata.notation.names import plain_spelling, rate_name
from derivata.paper import Paper
from derivata.sources.sheet import results
from derivata.sources.sheet.clauses import described, name_in, quotations
from derivata.sources.sheet.declarations import (
    Declaration,
    Domain,
    clauses_of,
    declarations_of,
    functions_of,
)
from derivata.sources.sheet.lines import Span, Statement
from derivata.sources.sheet.models import heading_of, read_model
from derivata.sources.sheet.qualifiers import Qualifiers, qualifiers_of

# An id may hold a colon, as LaTeX labels do, if the one that ends it has a space after it.
_CHECK = re.compile(
    r"(?P<id>[^\s:=<>()]+(?:(?::[\w.-]+)+(?=\s*(?:\([^()]*\))?\s*:\s))?(?: +[\w.-]+)*?"
    r"|\([\w.' ]+\))\s*(?P<equation>\([^()]{1,20}\))?\s*:(?!=)"
)
_DEFINES = re.compile(r":?=|≔|\\coloneqq|\\equiv|≡")
_LATER_ASSUMPTION = "An assumption applies to the claims below it, not to those above it."


class Builder:
    """`statements` are all that will be applied, so that an error can point at a later one."""

    def __init__(self, paper: Paper, statements: Sequence[Statement] = ()) -> None:
        self.paper = paper
        self._statements = statements
        self._domains: dict[str, Domain] = {}
        self._named: dict[str, Place] = {}
        self._spans: dict[str, Span] = {}  # Where the names of the latest `let` stand.
        self._ids: dict[str, Place] = {}
        self._unchosen: dict[str, str] = {}  # Names with several solutions, and what to say of it.
        self._models: dict[str, Quantity] = {}  # And their rates. They are no items of the paper.

    def apply(self, statement: Statement) -> None:
        """Add to the paper what one statement says."""
        paper, keyword, body = self.paper, statement.keyword, statement.body
        for name, meaning in self._models.items():
            if name not in paper.scope.names:  # A manuscript makes a scope for each statement.
                paper.scope = paper.scope.declaring(meaning)
        prose = {"title": self._title, "section": paper.heading, "text": paper.text}
        verbs = {"assume": self._assume, "define": self._define, "model": self._model}
        verbs |= {"solve": self._solve, "show": self._show, "plot": self._plot}
        if keyword in prose:
            prose[keyword](" ".join(body.text.split()).replace(r"\#", "#"))
        elif keyword == "let":
            self._let_with_meanings(body)
        else:
            heading = _CHECK.match(body.text) if keyword not in verbs else None
            verbs.get(keyword, self._check)(*described(body, heading.end() if heading else 0))

    def _title(self, words: str) -> None:
        self.paper.title = words

    def _let_with_meanings(self, body: Span) -> None:
        """Words in quotes describe the names since the last such words: all of them, or each."""
        body, runs = quotations(body)
        self._spans = {}
        self._let(body)
        start = 0
        for place, words in runs:
            spans = sorted((span.start, name) for name, span in self._spans.items())
            names = [name for at, name in spans if start <= at < place.start]
            if not names or len(words) not in (1, len(names)):
                raise place.error(f"{len(names)} names have {len(words)} meanings")
            for name, meaning in zip(names, words * len(names), strict=False):
                old = self.paper.scope.names[name]
                assert not isinstance(old, Quantity)
                new = replace(old, meaning=meaning)
                self.paper.items[self.paper.items.index(old)] = new
                self.paper.scope = self.paper.scope.declaring(new)
            start = place.start

    def _model(self, body: Span, about: str) -> None:
        head, rest = heading_of(body)
        name = name_in(head)
        with self._reading(rest):
            system, conditions = read_model(head.text, rest, self.paper.scope)
        system = replace(system, about=about)
        self._take_name(name, head)
        self.paper.add(system)
        self.paper.exports.append(system)
        meanings: list[Quantity] = [Model.of(name, system, conditions)]
        for state, rate in () if system.discrete else system.changes.items():
            spelled = rate_name(state.name, system.time.name if system.time else "t")
            meanings += [Quantity(spelled, rate)] if spelled not in self._named else []
        for meaning in meanings:
            self._models[meaning.name] = meaning
            self.paper.scope = self.paper.scope.declaring(meaning)

    def _solve(self, body: Span, about: str) -> None:
        from derivata.deriving.solving import summary

        names = {name_in(span): span for span in results.unknowns_of(body)}
        new = [n for n in names if not isinstance(self.paper.scope.names.get(n), Variable)]
        for name in (name for name in new if name in self._named):
            self._take_name(name, names[name])
        with self._reading(body):
            lines = results.solve(self.paper, body, about)
        for name in new:
            if len(lines) > 1:
                self._unchosen[name] = (
                    f"{plain_spelling(name)} has no one value: add `where` to line "
                    f"{body.origin.line}, to choose among {summary(lines)}"
                )
            elif name in self.paper.scope.names:
                self._take_name(name, names[name])

    def _show(self, body: Span, about: str) -> None:
        with self._reading(body):
            results.show(self.paper, body, about)

    def _plot(self, body: Span, caption: str) -> None:
        with self._reading(body):
            results.plot(self.paper, body, caption)

    def _let(self, body: Span) -> None:
        functions = functions_of(body, self.paper.scope)
        for function, span, closed_ends in functions:
            self._take_name(function.name, span)
            self._spans[function.name] = span
            self.paper.add(function)
            for name, sign in (("positive", sp.Gt), ("negative", sp.Lt)):
                for end in closed_ends if name in function.properties else ():
                    self.paper.add(Assumption(sign(unspecified(function.name)(end), 0)))
        if functions:
            return
        qualifiers, body = qualifiers_of(body, self.paper.scope)
        for index, _, _ in qualifiers.ranges.values():
            if index.name not in self.paper.scope.names:
                self._take_name(index.name, body)
                self.paper.add(Variable(index))
        for clause in clauses_of(body, self.paper.scope):
            for declaration in declarations_of(clause, self.paper.scope):
                self._declare(declaration, qualifiers)

    def _declare(self, declaration: Declaration, qualifiers: Qualifiers) -> None:
        name, domain = declaration.name, declaration.domain
        earlier = self._domains.get(name)
        self._spans[name] = declaration.span
        # `let n integer` and `let n > 0` add up. A domain that replaces another would not.
        joined = earlier and earlier.joined(domain)
        if joined and (joined != earlier or declaration.above or domain == earlier):
            domain = joined
        else:
            self._take_name(name, declaration.span)
        if not earlier and len(name) > 1 and all(letter in self._named for letter in name):
            self.paper.notes.append(
                f"From line {declaration.span.origin.line} on, {name} is one symbol, no product."
            )
        self._domains[name] = domain
        floors = [domain.lower] if domain.lower else []
        floors += [(self._symbol(other), strict) for other, strict in declaration.above]
        variable = Variable.within(
            name, next(iter(floors), None), domain.upper, integer=domain.integer
        )
        if earlier:
            variable = self._narrowed(variable, declaration.span)
        symbol = variable.symbol
        bounds = [
            (sp.Gt if strict else sp.Ge)(symbol, v, evaluate=False) for v, strict in floors[1:]
        ]
        if domain.excluded is not None:
            bounds.append(sp.Ne(symbol, domain.excluded, evaluate=False))
        variable = replace(variable, bounds=tuple(dict.fromkeys((*variable.bounds, *bounds))))
        self.paper.add(qualifiers.applied(variable, declaration.span))

    def _narrowed(self, variable: Variable, span: Span) -> Variable:
        """The variable with its earlier bounds, and with its earlier symbol if that is in use."""
        paper, old = self.paper, self._symbol(variable.symbol.name)
        before = paper.scope.variables[old]
        others = [v for v in paper.scope.variables.values() if v.symbol != old]
        uses = [*paper.scope.assumptions, *(bound for v in others for bound in v.bounds)]
        uses += [end for f in paper.scope.functions.values() for end in f.interval or ()]
        quantities = any(isinstance(item, Quantity | System) for item in paper.items)
        symbol = old if quantities or any(use.has(old) for use in uses) else variable.symbol
        if variable.symbol.is_integer and not symbol.is_integer:
            raise span.error("it is too late to make this an integer; do so where it is declared")
        paper.items.remove(before)
        paper.scope = replace(
            paper.scope,
            variables={
                (symbol if key == old else key): value
                for key, value in paper.scope.variables.items()
            },
        )
        bounds = (b.func(symbol, b.rhs, evaluate=False) for b in before.bounds + variable.bounds)
        return replace(before, symbol=symbol, bounds=tuple(bounds))

    def _symbol(self, name: str) -> Symbol:
        variable = self.paper.scope.names[name]
        assert isinstance(variable, Variable)
        return variable.symbol

    def _take_name(self, name: str, span: Span) -> None:
        if name in self._named:
            raise span.error(
                f"{plain_spelling(name)} already has a meaning, from line {self._named[name].line}."
                " Choose another name, or state a further condition with `assume`"
            )
        self._named[name] = span.origin

    def _assume(self, body: Span, because: str) -> None:
        scope = self.paper.scope
        with self._reading(body) as text:
            first, *implied = notation.read_statement(text, scope).as_assumptions()
        self.paper.add(Assumption(first, because, (text, scope)))
        for relation in implied:
            self.paper.add(Assumption(relation))
        if self._ids and _LATER_ASSUMPTION not in self.paper.notes:
            self.paper.notes.append(_LATER_ASSUMPTION)

    def _define(self, body: Span, because: str) -> None:
        head, formula = _sides_of_definition(body)
        with head.located() as text:
            name, parameters = notation.read_head(text)
        scope = self.paper.scope
        with self._reading(formula, defining=name) as text:
            definition = notation.read_definition(name, parameters, text, scope)
        if any(symbol.name == name for symbol in definition.symbols):
            raise head.error(f"the definition is circular: {plain_spelling(name)} is in it")
        self._take_name(name, head)
        for parameter in definition.parameters:
            scope = scope.declaring(scope.variables.get(parameter, Variable(parameter)))
        written = formula.text, scope
        definition = replace(definition, because=because, place=body.origin, written=written)
        self.paper.add(definition)
        arguments = ordered_arguments(definition.value, definition.parameters, scope)
        self.paper.exports.append(
            Export(
                notation.plain_name(name),
                definition.value,
                arguments,
                scope,
                about=because,
                quantity=definition,
                place=body.origin,
            )
        )

    def _check(self, body: Span, about: str) -> None:
        heading = _CHECK.match(body.text)
        if not heading:
            raise body.error("a claim needs an id and a colon, as in `check growth: r > 0`")
        name = heading["id"]
        if name in self._ids:
            raise body.error(f"the id {name!r} is used twice, first on line {self._ids[name].line}")
        self._ids[name] = body.origin
        with self._reading(body.part(heading.end())) as text:
            reading = notation.read_statement(text, self.paper.scope)
        claim = FormulaClaim(
            id=name,
            about=about,
            equation=equation_number(heading["equation"]),
            place=body.origin,
            statement=reading.value,
            scope=self.paper.scope,
            conditions=reading.conditions,
            printed=text,
            remarks=reading.remarks,
        )
        self.paper.add(claim)

    @contextmanager
    def _reading(self, span: Span, defining: str = "") -> Iterator[str]:
        """Where a name is unknown only because its definition comes later, say so."""
        try:
            with span.located() as text:
                yield text
        except InputError as error:
            pending = self._pending_definitions()
            scope = self.paper.scope
            unchosen = self._unchosen.keys() - scope.names.keys()
            for name in (*pending, *unchosen):
                scope = scope.declaring(Variable(Symbol(name, real=True)))
            uses = {
                name: [o.name for o in notation.occurrences(each.text, scope) if o.name in pending]
                for name, each in pending.items()
            }
            for use in notation.occurrences(span.text, scope):
                if not span.start + use.start <= (error.offset or 0) < span.start + use.end:
                    continue
                if use.name in unchosen:
                    raise span.error(self._unchosen[use.name], use.start) from None
                if use.name in pending:
                    cause = _too_early(defining, use.name, uses, pending[use.name].origin)
                    raise span.error(cause, use.start) from None
            raise

    def _pending_definitions(self) -> dict[str, Span]:
        pending: dict[str, Span] = {}
        for statement in self._statements:
            if statement.keyword == "define":
                with suppress(InputError):
                    head, formula = _sides_of_definition(statement.body)
                    pending.setdefault(notation.read_head(head.text)[0], formula)
        return {name: span for name, span in pending.items() if name not in self.paper.scope.names}


def _sides_of_definition(body: Span) -> tuple[Span, Span]:
    sign = _DEFINES.search(body.text)
    if not sign or not sign.start():
        raise body.error("a definition has the form `define NAME = EXPRESSION`")
    return body.part(0, sign.start()), body.part(sign.end())


def _too_early(defining: str, used: str, uses: dict[str, list[str]], later: Place) -> str:
    paths, reached = [[used]], {used}
    for path in paths:
        if path[-1] == defining:
            return "the definition is circular: " + " -> ".join(
                map(plain_spelling, [defining, *path])
            )
        paths += [[*path, name] for name in dict.fromkeys(uses[path[-1]]) if name not in reached]
        reached.update(uses[path[-1]])
    return f"{plain_spelling(used)} is defined only later, on line {later.line}; move that line up"
