"""Stage 3: equations -> what each name means at each place."""

from dataclasses import dataclass

from derivata.model.items import Heading, Item
from derivata.paper import Paper
from derivata.sources.manuscript.equations import Equations
from derivata.sources.manuscript.equations.equation import Equation
from derivata.sources.manuscript.limits import Limits
from derivata.sources.manuscript.readers.document import Annotation, Document, Formula
from derivata.sources.manuscript.search.domain import Domain
from derivata.sources.manuscript.symbols.annotations import Annotations
from derivata.sources.manuscript.symbols.labels import Labels, statements_in
from derivata.sources.manuscript.symbols.statement import Statement
from derivata.sources.manuscript.symbols.table import Definition, SymbolTable
from derivata.sources.manuscript.symbols.usage import SymbolUsage
from derivata.sources.manuscript.symbols.walk import Walk
from derivata.sources.sheet.building import Builder


@dataclass(frozen=True)
class Symbols:
    """`contents` is the manuscript in its order. An item in it is a heading, or is annotated."""

    contents: tuple[Item | Formula | Definition | Statement, ...]
    table: SymbolTable
    domain: Domain
    annotated: Paper  # All that the annotations alone have made.
    solutions: dict[str, tuple[Equation, ...]]  # The equations that each `solves` claim covers.

    @property
    def statements(self) -> list[Statement]:
        return [each for each in self.contents if isinstance(each, Statement)]


def resolve_symbols(document: Document, equations: Equations, limits: Limits) -> Symbols:
    """Return the definitions and statements. A side file's claims come last, and its rest first."""
    side = statements_in(document.side.text, document.side.place) if document.side else []
    said = {
        part: statements_in(part.text, part.place)
        for part in document.parts()
        if isinstance(part, Annotation)
    }
    statements = [*side, *(statement for each in said.values() for statement in each)]
    draft = Paper(document.name, title=document.title)
    sheet = Builder(draft, statements)
    for statement in statements:
        if statement.keyword == "let":
            sheet.apply(statement)
    in_order = [equation for each in equations.values() for equation in each]
    table = SymbolTable(draft.scope, SymbolUsage(in_order, draft.scope))
    domain = Domain(table.variable)
    annotations = Annotations(table, domain, draft, sheet, Labels.of(in_order))
    annotations.preview(statements)
    walk = Walk(equations, table, domain, annotations.directives, limits)

    contents: list[Item | Formula | Definition | Statement] = list(draft.items)
    contents += annotations.meet([each for each in side if each.keyword != "check"])
    for part in document.parts():
        if isinstance(part, Formula):
            count = len(walk.definitions.made)
            found = walk.statements(part)
            annotations.reached.update(equations[part])
            contents += [part, *walk.definitions.made[count:], *found, *annotations.meet()]
        elif isinstance(part, Heading):
            contents.append(part)
        elif isinstance(part, Annotation):
            contents += annotations.meet(said[part])
    contents += annotations.meet([each for each in side if each.keyword == "check"])
    return Symbols(tuple(contents), table, domain, draft, annotations.solutions)
