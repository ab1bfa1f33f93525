"""A paper without Python. lines: text -> statements; declarations and building: those -> Paper."""

from pathlib import Path

from derivata.model.patches import patched
from derivata.paper import Paper
from derivata.sources.decoding import read_text
from derivata.sources.sheet.building import Builder
from derivata.sources.sheet.lines import statements_of


def load_sheet(path: Path) -> Paper:
    return read_sheet(read_text(path), path.stem, str(path))


@patched
def read_sheet(text: str, name: str = "sheet", file: str = "sheet.txt") -> Paper:
    statements = statements_of(text, file)
    builder = Builder(Paper(name), statements)
    for statement in statements:
        builder.apply(statement)
    return builder.paper
