"""The five stages that turn a manuscript into a Paper."""

from pathlib import Path

from derivata.model.patches import patched
from derivata.paper import Paper
from derivata.sources.manuscript.emit import write_paper
from derivata.sources.manuscript.equations import find_equations
from derivata.sources.manuscript.limits import Limits
from derivata.sources.manuscript.policy import decide_steps
from derivata.sources.manuscript.readers import read_document
from derivata.sources.manuscript.symbols import resolve_symbols


@patched
def load_manuscript(
    path: Path, annotations: Path | None = None, timeout: float | None = None
) -> Paper:
    """Return the paper. `annotations` is a side file, and `timeout` the limit for one claim."""
    limits = Limits() if timeout is None else Limits(timeout)
    document = read_document(path, annotations)
    equations = find_equations(document)
    symbols = resolve_symbols(document, equations, limits)
    decisions = decide_steps(symbols, equations, limits)
    return write_paper(document, symbols, decisions)
