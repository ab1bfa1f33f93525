"""Drawing a paper's figures, as small PDFs that are the same on every run."""

import hashlib
import io
import logging
import re
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path

from derivata import storage
from derivata.errors import InputError, Place
from derivata.model.items import Figure
from derivata.model.patches import users_code
from derivata.paper import Paper
from derivata.report.document import SIGNATURE

_STYLE = Path(__file__).with_name("figures.mplstyle")


def figure_folder(paper: Paper) -> str:
    return f"{_safe(paper.name)}-figures"


def figure_files(paper: Paper) -> dict[Figure, str]:
    """Where each figure is kept, relative to the report, under a name that TeX can take."""
    files: dict[Figure, str] = {}
    for figure in (item for item in paper.items if isinstance(item, Figure)):
        stem = f"{figure_folder(paper)}/{_safe(figure.name)}"
        while f"{stem}.pdf".lower() in map(str.lower, files.values()):
            stem += "-2"
        files[figure] = f"{stem}.pdf"
    return files


def _safe(name: str) -> str:
    kept = re.sub(r"[^A-Za-z0-9_]+", "-", name).strip("-")[:60]
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:6]
    return name if name and kept == name else f"{kept}-{digest}".lstrip("-")


def drawn(paper: Paper, figure: Figure) -> bytes:
    parts = (paper.items.index(figure), figure.name, figure.size, metadata.version("matplotlib"))
    key = callable_key(paper, figure.draw, *parts)
    content = key and storage.recall("figures", key)
    if not content:
        with blamed_on(f"the figure {figure.name!r} could not be drawn", figure.draw):
            content = _draw(figure)
        if key:
            storage.remember("figures", key, content)
    return content


def callable_key(paper: Paper, function: object, *parts: object) -> str | None:
    """A cache key, if all the code that the callable can depend on is watched for changes."""
    module = getattr(getattr(function, "func", function), "__module__", None) or ""
    if not paper.cacheable or not module.startswith("derivata.derivations."):
        return None
    return storage.cache_key(paper.name, module, *map(repr, parts))


@contextmanager
def blamed_on(failure: str, function: object) -> Iterator[None]:
    """Turn what a source's callable raises into an error that points at its line."""
    try:
        yield
    except Exception as error:
        if isinstance(error, InputError) and error.place:
            raise
        code = getattr(getattr(function, "func", function), "__code__", None)
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if code and frame.filename == code.co_filename]
        place = Place(Path(own[-1].filename).name, own[-1].lineno) if own else None
        raise InputError(f"{failure}: {type(error).__name__}: {error}", place) from error


def _draw(figure: Figure) -> bytes:
    import matplotlib.figure
    import matplotlib.style

    content = io.BytesIO()
    logging.getLogger("fontTools").setLevel(logging.ERROR)  # It remarks on the fonts' own dates.
    logging.getLogger("matplotlib.mathtext").setLevel(logging.ERROR)  # As for glyphs, below.
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # It is drawn as a visible box.
        canvas = matplotlib.figure.Figure(figsize=figure.size, layout="constrained")
        users_code(figure.draw)(canvas)
        unstamped = {"Creator": SIGNATURE, "Producer": None, "CreationDate": None}
        canvas.savefig(content, format="pdf", metadata=unstamped)
    return content.getvalue()
