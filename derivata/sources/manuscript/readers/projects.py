"""Which files of a folder make the manuscript, and which book a chapter belongs to."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from derivata.errors import InputError, Place
from derivata.sources import LATEX, MANUSCRIPTS
from derivata.sources.decoding import read_text
from derivata.sources.manuscript.readers.front_matter import Field, fields_of

_MOST_FILES = 5000
_DEEPEST = 3
_SETTINGS = ("_quarto.yml", "_bookdown.yml", "_output.yml", "_toc.yml", "myst.yml")
_CHAPTER_KEYS = {"chapters", "appendices", "part", "rmd_files", "root", "file"}
_MAIN = re.compile(r"(main|ms|paper|manuscript|article|thesis|book|index)([-_ ]?(text|v?\d+))?")
_BESIDE = re.compile(
    r"(^|[-_ ])(si|sm|esm|old)([-_ \d]|$)|supp|appendi|respon|reply|rebuttal|review|letter|cover|"
    r"diff|slides|talk|poster|template|sample|highlights"
)
_NO_MANUSCRIPT = re.compile(r"readme|licen[cs]e|change(log|s)|news|contributing|.*conduct|[_.~].*")
_KNITTED = (".rnw", ".snw", ".rtex", ".rmd", ".qmd")
_OPAQUE = (".ipynb", ".docx")
_DISPLAY = re.compile(r"\$\$|\\begin\{|\{math\}|\\\[")
_GENERATED = {"node_modules", "renv", "site-packages", "venv"}


@dataclass(frozen=True)
class Project:
    """The files to read in their order, and the other documents that lie beside them."""

    files: tuple[Path, ...]
    others: tuple[Path, ...] = ()


def project_in(folder: Path, shown: Path) -> Project:
    """Return the book or the main file in a folder, which messages call `shown`."""
    files = list(islice(_files(folder), _MOST_FILES))
    for place in dict.fromkeys(file.parent for file in files):
        if chapters := chapters_in(place):
            return Project(tuple(chapters))
    latex = [file for file in files if file.suffix.lower() in LATEX]
    others = [file for file in files if file not in latex]
    texts = {file: _text(file) for file in files if file.suffix.lower() not in _OPAQUE}
    candidates = [file for file in latex if is_main(texts[file])]
    candidates += [file for file in others if _DISPLAY.search(texts.get(file, "$$"))]
    candidates = candidates or latex or others
    if not candidates:
        kinds = ", ".join(MANUSCRIPTS)
        raise InputError(f"there is no manuscript in it ({kinds})", Place(str(shown)))
    included = " ".join(
        line for text in texts.values() for line in re.findall(r".*(?:includ|input|child).*", text)
    )
    # knitr and pandoc leave their output beside its source.
    sources = {file.with_suffix("") for file in candidates if file.suffix.lower() in _KNITTED}
    candidates = [
        file
        for file in candidates
        if file.suffix.lower() in _KNITTED or file.with_suffix("") not in sources
    ]
    best = candidates
    for test in (
        lambda file: not re.search(rf"[\s{{/\"']{re.escape(file.name)}", included),
        lambda file: not _BESIDE.search(file.relative_to(folder).as_posix().lower()),
        lambda file: file.suffix.lower() not in _OPAQUE,
        lambda file: _MAIN.fullmatch(file.stem.lower()) or file.stem == folder.resolve().name,
        lambda file: re.search(r"(?i)abstract|\\title", texts.get(file, "")),
    ):
        best = list(filter(test, best)) or best
    nearest = min(len(file.parts) for file in best)
    best = [file for file in best if len(file.parts) == nearest]
    if len(best) > 1:
        names = ", ".join(str(file.relative_to(folder)) for file in best[:8])
        cause = f"any of these may be the main file: {names}{', ...' * (len(best) > 8)}"
        advice = "name one" if shown.is_dir() else "unpack it, and name one"
        raise InputError(f"{cause}; {advice}", Place(str(shown)))
    return Project(tuple(best), tuple(file for file in candidates if file not in best))


def is_main(latex: str) -> bool:
    """Return whether this LaTeX is a whole document, and no chapter, figure or letter."""
    found = re.search(
        r"^[^%\n]*\\document(?:class|style)\s*(?:\[[^\]]*\])?\s*\{(.*?)\}", latex, re.M
    )
    if not found:
        return bool(re.search(r"^\\(bye|magnification)\b", latex, re.MULTILINE))  # Plain TeX.
    return found[1] not in ("subfiles", "standalone", "letter")


def latex_books(chapter: Path) -> Iterator[Path]:
    """Yield the main files that may include a chapter: beside it, or one or two folders up."""
    for folder in _upwards(chapter):
        for file in islice(sorted(_listing(folder)), _MOST_FILES):
            if file.suffix.lower() in LATEX and file.is_file() and is_main(_text(file)):
                yield file


def markdown_book(chapter: Path) -> Path | None:
    """Return the folder of the Quarto, bookdown or MyST book that has this chapter."""
    own = chapter.resolve()
    books = (f for f in _upwards(chapter) if own in map(Path.resolve, chapters_in(f)))
    return next(books, None)


def settings_in(folder: Path) -> Iterator[tuple[Path, list[Field]]]:
    """Yield each file of a book's settings in this folder, with its fields."""
    for name in _SETTINGS:
        if (folder / name).is_file():
            yield folder / name, fields_of(_text(folder / name)) or []


def chapters_in(folder: Path) -> list[Path]:
    """Return the chapters of the book whose settings are in this folder, if there is one."""
    found: list[Path] = []
    for _, fields in settings_in(folder):
        for name in (field.text for field in fields if _CHAPTER_KEYS & set(field.keys[-2:])):
            endings = ("", ".md", ".ipynb", ".Rmd")
            files = (
                folder / (name + end) for end in endings if len(name) < 200 and "\0" not in name
            )
            found += islice((file for file in files if _is_manuscript_in(file, folder)), 1)
    index = folder / "index.Rmd"
    if not found and index.is_file() and "bookdown::bookdown_site" in _text(index):
        rest = [f for f in _listing(folder) if f.suffix.lower() == ".rmd" and f.name[0] != "_"]
        found = [index, *sorted(file for file in rest if _is_manuscript_in(file, folder))]
    return list(dict.fromkeys(found))


def _is_manuscript_in(file: Path, folder: Path) -> bool:
    is_inside = Path(os.path.realpath(file)).is_relative_to(os.path.realpath(folder))
    return file.suffix.lower() in MANUSCRIPTS and is_inside and file.is_file()


def _upwards(chapter: Path) -> list[Path]:
    return [Path(os.path.normpath(chapter.parent / up)) for up in (".", "..", "../..")]


def _files(folder: Path) -> Iterator[Path]:
    """The manuscripts under a folder, those nearest to it first."""
    level = [folder]
    for _ in range(_DEEPEST + 1):
        entries = [entry for each in level for entry in sorted(_listing(each))][: 4 * _MOST_FILES]
        entries = [each for each in entries if not _NO_MANUSCRIPT.fullmatch(each.stem.lower())]
        yield from (entry for entry in entries if _is_manuscript_in(entry, folder))
        level = [
            e for e in entries if e.is_dir() and not e.is_symlink() and e.name not in _GENERATED
        ]


def _listing(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except OSError:
        return []


def _text(file: Path) -> str:
    try:
        return read_text(file)
    except InputError:
        return ""
