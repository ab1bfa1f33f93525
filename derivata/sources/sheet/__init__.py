"""A paper without Python. lines: text -> statements; building and its helpers: those -> Paper."""

from pathlib import Path

from derivata.errors import InputError
from derivata.model.patches import patched
from derivata.paper import Paper
from derivata.sources.decoding import read_text
from derivata.sources.sheet.building import Builder
from derivata.sources.sheet.errors import Errors
from derivata.sources.sheet.lines import Statement, blocks_of, statement_in


def load_sheet(path: Path) -> Paper:
    """Return the paper that a sheet's file describes."""
    return read_sheet(read_text(path), path.stem, str(path))


@patched
def read_sheet(text: str, name: str = "sheet", file: str = "sheet.txt") -> Paper:
    """Return the paper that a sheet describes, or raise one error that lists all of its own."""
    errors = Errors()
    statements: list[Statement] = []
    for block in blocks_of(text, file):
        try:
            statements.append(statement_in(block))
        except InputError as error:
            errors.add_unknown(error, block)
    builder = Builder(Paper(name), statements)
    for statement in statements:
        try:
            builder.apply(statement)
        except InputError as error:
            errors.add(error, statement, builder.paper.scope)
    errors.raise_all()
    return builder.paper
