"""Bundled names, Python files, sheets and manuscripts -> Paper."""

import difflib
import os
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from derivata.errors import InputError, Place
from derivata.model.patches import patched

if TYPE_CHECKING:
    from derivata.paper import Paper

BUNDLED = ("krivan2010", "cressman_garay2011", "garay2015", "green1990", "stankova2013")
LATEX = (".tex", ".ltx", ".rnw", ".snw", ".rtex")
MANUSCRIPTS = (*LATEX, ".md", ".markdown", ".qmd", ".rmd", ".ipynb", ".docx")
ARCHIVES = (".zip", ".gz", ".tgz", ".tar")
_MANUSCRIPT = "a manuscript (.tex, .Rnw, .md, .qmd, .Rmd, .ipynb, .docx, a folder, .zip, .tar.gz)"
_KINDS = f"a sheet (.txt), {_MANUSCRIPT} or a Python file (.py)"
_ADVICE = {
    ".pdf": "a PDF holds only the look of its formulas. Check its source instead (arXiv offers one "
    "as a .tar.gz), or first convert it to Markdown with a tool that recognises mathematics",
    **dict.fromkeys(
        (".doc", ".odt", ".rtf", ".pages"), "this format is not read: save it as .docx first"
    ),
    ".lyx": "this format is not read: export it as LaTeX first",
}


@patched
def load_source(
    source: str | os.PathLike[str], *, annotations: Path | None = None, timeout: float | None = None
) -> "Paper":
    """Return the paper. A manuscript may have a side file, and is read under a claim's limits."""
    path, place = Path(source), Place(os.fspath(source))
    suffix = path.suffix.lower()
    if is_manuscript(source):
        from derivata.sources.manuscript import load_manuscript

        manuscript = load_manuscript(path, annotations, timeout)
        # Relative to the manuscript's folder, since a report names no folder of this machine.
        side = ("--annotations", annotations.name) if annotations else ()
        manuscript.arguments = (path.name or ".", *side)
        return manuscript
    if suffix in _ADVICE:
        raise InputError(_ADVICE[suffix], place)
    if annotations is not None:
        raise InputError(f"annotations are for {_MANUSCRIPT}", place)
    if source in BUNDLED:
        paper: Paper = import_module(f"derivata.derivations.{source}").paper
        paper.cacheable = True
        return paper
    if suffix == ".txt":
        from derivata.sources.sheet import load_sheet

        return load_sheet(path)
    if suffix == ".py":
        from derivata.sources.python_file import load_python

        return load_python(path)
    if suffix or os.path.exists(path):
        raise InputError(f"a source must be {_KINDS}", place)
    near = difflib.get_close_matches(path.name.lower(), BUNDLED, n=1, cutoff=0.5)
    advice = f"did you mean {near[0]}?" if near else f"those are {', '.join(BUNDLED)}"
    raise InputError(f"this is neither a file nor a bundled paper; {advice}", place)


def is_manuscript(source: str | os.PathLike[str]) -> bool:
    """Return whether a source names a manuscript: a file of such a format, or a folder."""
    suffix = Path(source).suffix.lower()
    # A folder called notes.txt is more likely a mistake than a manuscript.
    is_folder = source not in BUNDLED and os.path.isdir(source) and suffix not in (".txt", ".py")
    return is_folder or suffix in (*MANUSCRIPTS, *ARCHIVES)
