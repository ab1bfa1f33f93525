"""A manuscript as its author wrote it -> Paper.

document: LaTeX or Markdown -> formulas and prose. chains: a formula -> sides and signs.
survey and lexicon: what the names mean. building: definitions and links, in the order of the text.
judging: which links are claims. ledger: the claims, and what became of each formula.
"""

from pathlib import Path

from derivata.model.items import Heading
from derivata.paper import Paper
from derivata.sources.manuscript.annotations import Labels, statements_in
from derivata.sources.manuscript.building import Builder
from derivata.sources.manuscript.directing import Director
from derivata.sources.manuscript.equations.chains import chains_of, join_continuations
from derivata.sources.manuscript.ledger import Ledger
from derivata.sources.manuscript.lexicon import Lexicon
from derivata.sources.manuscript.prose import Text
from derivata.sources.manuscript.readers import read_document
from derivata.sources.manuscript.readers.document import Annotation, Formula
from derivata.sources.manuscript.survey import Survey
from derivata.sources.sheet import building as sheet_building


def load_manuscript(path: Path, annotations: Path | None = None) -> Paper:
    """`annotations` is a side file. Its claims come after the text, and the rest of it before."""
    document = read_document(path, annotations)
    side = statements_in(document.side.text, document.side.place) if document.side else []
    said = {
        block: statements_in(block.text, block.place)
        for block in document.parts()
        if isinstance(block, Annotation)
    }
    statements = [*side, *(statement for each in said.values() for statement in each)]
    chains = {block: chains_of(block) for block in document.parts() if isinstance(block, Formula)}
    in_order = [chain for each in chains.values() for chain in each]
    join_continuations(in_order)

    paper = Paper(path.stem, title=document.title)
    sheet = sheet_building.Builder(paper, statements)
    for statement in statements:
        if statement.keyword == "let":
            sheet.apply(statement)
    lexicon = Lexicon(paper, Survey(in_order, paper.scope))
    director = Director(lexicon, sheet, Labels.of(in_order))
    director.preview(statements)
    ids = [each.body.text.split(": ")[0] for each in statements if each.keyword == "check"]
    ledger = Ledger(lexicon, str(path), reserved=ids)
    builder = Builder(chains, Text(document), lexicon, director, ledger)

    director.meet([statement for statement in side if statement.keyword != "check"])
    for block in document.parts():
        if isinstance(block, Formula):
            builder.take(block)
            director.catch_up()
        elif isinstance(block, Heading):
            builder.statements.section += 1
            paper.add(block)
        elif isinstance(block, Annotation):
            director.meet(said[block])
    director.meet([statement for statement in side if statement.keyword == "check"])
    paper.notes += document.notes
    ledger.close(list(chains), director.solutions)
    return paper
