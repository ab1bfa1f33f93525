"""Stage 1: a file, a folder or an archive -> Document."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from derivata.errors import InputError, Place
from derivata.model.items import Heading
from derivata.sources import ARCHIVES, LATEX
from derivata.sources.decoding import read_text
from derivata.sources.manuscript.readers import projects
from derivata.sources.manuscript.readers.archives import unpacked
from derivata.sources.manuscript.readers.composer import Composer
from derivata.sources.manuscript.readers.document import (
    Annotation,
    Document,
    Formula,
    Paragraph,
    Part,
)
from derivata.sources.manuscript.readers.folder import Folder
from derivata.sources.manuscript.readers.latex import LatexReader
from derivata.sources.manuscript.readers.markdown import MarkdownReader
from derivata.sources.manuscript.readers.notebook import text_cells
from derivata.sources.manuscript.readers.tokens import tokenise
from derivata.sources.manuscript.readers.word import read_word


def read_document(path: Path, side_file: Path | None = None) -> Document:
    """Return the manuscript at this path, with the annotations of a side file."""
    if path.is_dir():
        return replace(_read_folder(path, path, side_file), name=path.resolve().name)
    if path.suffix.lower() in ARCHIVES:
        with unpacked(path) as (folder, notes):
            document = _read_folder(folder, path, side_file)
        name = path.stem.removesuffix(".tar")
        return replace(document, name=name, files=(path,), notes=(*document.notes, *notes))
    latex, in_book = _reader_after_book(path)
    _read_files([path], latex, in_book=in_book)
    return _finished(latex, path, side_file)


def _read_folder(folder: Path, shown: Path, side_file: Path | None) -> Document:
    project = projects.project_in(folder, shown)
    main, is_book = project.files[0], len(project.files) > 1
    latex = LatexReader(Folder(folder, shown), numbers_known=main.suffix.lower() in LATEX)
    _read_files(project.files, latex, in_book=is_book)
    name_of = latex.folder.name_of
    said = f"The book's {len(project.files)} chapters were read" if is_book else ""
    said = said or f"The main file is taken to be {name_of(main)}"
    if unread := [name_of(f) for f in project.others if f.resolve() not in latex.folder.files]:
        said += f". Not read: {', '.join(unread[:8])}{', ...' * (len(unread) > 8)}"
    latex.expander.notes.insert(0, f"{said}.")
    return _finished(latex, main, side_file)


def _read_files(files: Sequence[Path], latex: LatexReader, *, in_book: bool) -> None:
    markdown = MarkdownReader(latex, in_book=in_book)
    if files[0].suffix.lower() not in (*LATEX, ".docx"):
        markdown.take_settings(files[0].parent)
    for path in files:
        try:
            _read_file(path, latex, markdown)
        except InputError as error:
            if len(files) == 1:
                raise
            latex.composer.unread(error.cause, error.place or Place(latex.folder.name_of(path)))


def _read_file(path: Path, latex: LatexReader, markdown: MarkdownReader) -> None:
    suffix = path.suffix.lower()
    if suffix == ".docx":
        latex.folder.files.append(path)
        return read_word(path, latex.folder.name_of(path), latex)
    with latex.folder.reading(path, Place(str(path))) as (source, file):
        if suffix in LATEX:
            latex.read(tokenise(source, file))
        elif suffix == ".ipynb":
            for text, places in text_cells(source, file):
                markdown.read(text, places)
        else:
            markdown.read_file(source, file)


def _reader_after_book(path: Path) -> tuple[LatexReader, bool]:
    """A reader for this file, and whether it has read the part of a book that comes before it."""
    is_latex = path.suffix.lower() in LATEX
    if is_latex and not projects.is_main(read_text(path)):
        for book in projects.latex_books(path):
            latex = LatexReader(Folder(book.parent), numbers_known=True)
            latex.expander.stop_before = path.resolve()
            with suppress(InputError):
                _read_files([book], latex, in_book=True)
            if latex.expander.stopped:
                return _started_again(latex, book), True
    elif not is_latex and (folder := projects.markdown_book(path)):
        chapters = projects.chapters_in(folder)
        earlier = chapters[: [each.resolve() for each in chapters].index(path.resolve())]
        latex = LatexReader(Folder(folder), numbers_known=False)
        MarkdownReader(latex, in_book=True).take_settings(folder)
        for chapter in earlier:
            with suppress(InputError):
                _read_files([chapter], latex, in_book=True)
        return _started_again(latex, folder), True
    return LatexReader(Folder(path.parent), numbers_known=is_latex), False


def _started_again(latex: LatexReader, book: Path) -> LatexReader:
    """Keep the macros, the counters and the main file's declarations, and forget the text."""
    before, latex.composer = Document(latex.composer.blocks()), Composer()
    for part in before.parts():
        is_own = isinstance(part, Annotation) and part.place.file == str(book)
        if is_own and isinstance(part, Annotation) and re.match(r"\s*let ", part.text):
            latex.composer.add(part)
    latex.asides, latex.expander.stopped, latex.expander.stop_before = 0, False, None
    latex.expander.notes[:] = [f"This is a chapter of the book at {book}, and has its macros."]
    return latex


def _finished(latex: LatexReader, main: Path, side_file: Path | None) -> Document:
    def expanded(part: Part) -> Part:
        """An annotation may stand above the macros that it uses."""
        if isinstance(part, Annotation):
            return replace(part, text=latex.expander.in_annotation(part.text, part.place))
        return part

    blocks = tuple(
        block if isinstance(block, Heading) else Paragraph(tuple(map(expanded, block.parts)))
        for block in latex.composer.blocks()
    )
    side = None
    if side_file:
        place = Place(str(side_file), 1)
        side = Annotation(latex.expander.in_annotation(read_text(side_file), place), place)
    document = Document(
        blocks,
        latex.composer.title,
        side,
        tuple(dict.fromkeys(latex.expander.notes)),
        name=main.stem,
        main_file=latex.folder.name_of(main),
        files=tuple(dict.fromkeys(latex.folder.files)),
    )
    formulas = [part for part in document.parts() if isinstance(part, Formula)]
    if formulas and all(formula.environment == "unread" for formula in formulas):
        raise InputError(formulas[0].flaw, formulas[0].place)
    return document
