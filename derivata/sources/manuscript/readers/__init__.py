"""Stage 1: a file -> Document."""

from dataclasses import replace
from pathlib import Path

from derivata.errors import InputError, Place
from derivata.sources.decoding import read_text
from derivata.sources.manuscript.readers.document import Annotation, Document, Formula
from derivata.sources.manuscript.readers.folder import Folder
from derivata.sources.manuscript.readers.latex import document_of
from derivata.sources.manuscript.readers.macros import Expander
from derivata.sources.manuscript.readers.markdown import title_of, tokenise_markdown
from derivata.sources.manuscript.readers.notebook import text_cells
from derivata.sources.manuscript.readers.tokens import tokenise


def read_document(path: Path, side_file: Path | None = None) -> Document:
    """Return the manuscript at this path, with the annotations of a side file."""
    folder = Folder(path)
    source, is_latex = read_text(path), path.suffix.lower() == ".tex"
    if is_latex:
        tokens = tokenise(source, str(path))
    elif path.suffix.lower() == ".ipynb":
        tokens = [
            token._replace(place=places[min(token.place.line or 1, len(places)) - 1])
            for text, places in text_cells(source, str(path))
            for token in tokenise_markdown(text + "\n\n", str(path), folder)
        ]
    else:
        tokens = tokenise_markdown(source, str(path), folder)
    expander = Expander(folder)
    tokens = expander.expand(tokens)
    # An annotation may stand above the macros that it uses.
    for index, token in enumerate(tokens):
        if token.kind == "annotation":
            tokens[index] = token._replace(text=expander.in_annotation(token.text, token.place))
    document = document_of(tokens, numbers_known=is_latex)
    formulas = [part for part in document.parts() if isinstance(part, Formula)]
    if formulas and all(formula.environment == "unread" for formula in formulas):
        raise InputError(formulas[0].flaw, formulas[0].place)
    side = None
    if side_file:
        place = Place(str(side_file), 1)
        side = Annotation(expander.in_annotation(read_text(side_file), place), place)
    title = document.title or ("" if is_latex else title_of(source))
    return replace(document, title=title, side=side, notes=tuple(expander.notes))
