"""Stage 1: a file -> Document."""

from dataclasses import replace
from pathlib import Path

from derivata.errors import Place
from derivata.sources.decoding import read_text
from derivata.sources.manuscript.readers.document import Annotation, Document
from derivata.sources.manuscript.readers.folder import Folder
from derivata.sources.manuscript.readers.latex import document_of
from derivata.sources.manuscript.readers.macros import Expander
from derivata.sources.manuscript.readers.markdown import title_of, tokenise_markdown
from derivata.sources.manuscript.readers.tokens import tokenise


def read_document(path: Path, side_file: Path | None = None) -> Document:
    """Return the manuscript at this path, with the annotations of a side file."""
    folder = Folder(path)
    source, is_latex = read_text(path), path.suffix.lower() == ".tex"
    tokens = (
        tokenise(source, str(path)) if is_latex else tokenise_markdown(source, str(path), folder)
    )
    expander = Expander(folder)
    tokens = expander.expand(tokens)
    # An annotation may stand above the macros that it uses.
    for index, token in enumerate(tokens):
        if token.kind == "annotation":
            tokens[index] = token._replace(text=expander.in_annotation(token.text, token.place))
    document = document_of(tokens, numbers_known=is_latex)
    side = None
    if side_file:
        place = Place(str(side_file), 1)
        side = Annotation(expander.in_annotation(read_text(side_file), place), place)
    title = document.title or ("" if is_latex else title_of(source))
    return replace(document, title=title, side=side, notes=tuple(expander.notes))
