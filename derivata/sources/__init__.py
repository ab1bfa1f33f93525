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
MANUSCRIPTS = (".tex", ".md", ".qmd", ".rmd", ".ipynb")
_KINDS = "a sheet (.txt), a manuscript (.tex, .md, .qmd) or a Python file (.py)"


@patched
def load_source(source: str | os.PathLike[str], *, annotations: Path | None = None) -> "Paper":
    """`annotations` is a side file of sheet statements, for a manuscript."""
    path, place = Path(source), Place(os.fspath(source))
    suffix = path.suffix.lower()
    if suffix in MANUSCRIPTS:
        from derivata.sources.manuscript import load_manuscript

        return load_manuscript(path, annotations)
    if annotations is not None:
        raise InputError("annotations are for a manuscript (.tex, .md, .qmd)", place)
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
