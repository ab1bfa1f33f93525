"""Paper and verdicts -> the files of a report."""

import hashlib
import logging
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from derivata import storage
from derivata.errors import InputError, Place
from derivata.model.patches import patched
from derivata.model.results import Results
from derivata.paper import Paper
from derivata.report.composing import composed
from derivata.report.document import Document
from derivata.report.figures import drawn, figure_files, figure_folder
from derivata.report.latex import engine as pdflatex
from derivata.report.latex.source import latex_source
from derivata.report.ownership import is_ours, refuse_foreign, save
from derivata.report.running import CompileFailure
from derivata.report.typst import engine as typst
from derivata.report.typst.source import typst_source

ENGINES = ("auto", "latex", "typst")


@patched
def write_report(paper: Paper, results: Results, out: Path, engine: str = "auto") -> list[Path]:
    """Write NAME.tex, NAME.pdf and the figures into `out`, and return their paths."""
    if engine not in ENGINES:
        raise InputError(f"the engine {engine!r} is none of {', '.join(ENGINES)}")
    if not paper.name or Path(paper.name).name != paper.name:
        raise InputError(f"the paper's name, {paper.name!r}, cannot be the name of a file")
    out = Path(out)
    tex, pdf = out / f"{paper.name}.tex", out / f"{paper.name}.pdf"
    files = figure_files(paper)
    paths = [tex, pdf, *(out / file for file in files.values())]
    refuse_foreign(paths)

    document = composed(paper, results)
    figures = {file: drawn(paper, figure) for figure, file in files.items()}
    source = latex_source(document)
    save(tex, source.encode())
    for file, content in figures.items():
        save(out / file, content)
    for earlier in (out / figure_folder(paper)).glob("*.pdf"):
        if not any(earlier.samefile(path) for path in paths[2:]) and is_ours(earlier):
            earlier.unlink()
    try:
        save(pdf, _typeset(document, source, figures, engine))
    except CompileFailure as failure:
        kept = f"; {pdf.name} is still the earlier one" if pdf.exists() else ""
        raise InputError(f"no PDF was made: {failure}{kept}", Place(str(tex))) from None
    return paths


def _typeset(document: Document, source: str, figures: Mapping[str, bytes], engine: str) -> bytes:
    installed = pdflatex.identity()
    if engine == "latex" and not installed:
        raise CompileFailure("pdflatex is not installed. Try --engine typst, which needs no TeX")
    if installed and engine != "typst":
        try:
            return _compiled("pdflatex", installed, pdflatex.compile_in, source, figures)
        except pdflatex.IncompleteTeX as failure:
            if engine == "latex":
                raise
            logging.getLogger("derivata").warning("%s. Typst is used instead.", failure)
    return _compiled("Typst", typst.identity(), typst.compile_in, typst_source(document), figures)


def _compiled(
    name: str,
    identity: str,
    compile_in: Callable[[Path, str], bytes],
    source: str,
    figures: Mapping[str, bytes],
) -> bytes:
    digests = [hashlib.sha256(content).hexdigest() for content in figures.values()]
    key = storage.cache_key(name, identity, source, *digests)
    if content := storage.recall("reports", key):
        return content
    with tempfile.TemporaryDirectory(prefix="derivata-") as temporary:
        for file, figure in figures.items():
            storage.write_atomically(Path(temporary, file), figure)
        try:
            content = compile_in(Path(temporary), source)
        except CompileFailure as failure:
            raise type(failure)(f"{name} failed: {failure}") from None
    storage.remember("reports", key, content)
    return content
