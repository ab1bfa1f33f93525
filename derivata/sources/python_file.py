"""A Python file that defines `paper`. It is run as code, as `python file.py` would run it."""

import runpy
import sys
import traceback
from pathlib import Path

from derivata.errors import InputError, Place
from derivata.model.patches import users_code
from derivata.paper import Paper


def load_python(path: Path) -> Paper:
    if not path.is_file():
        raise InputError("there is no such file", Place(str(path)))
    folder = str(path.resolve().parent)
    known = set(sys.modules)
    sys.path.insert(0, folder)
    try:
        names = users_code(runpy.run_path)(str(path), run_name="derivata_source")
    except InputError as error:
        if error.place is None or error.place.file in ("", path.name):
            error.place = _place_of(error, path)
        raise
    except SyntaxError as error:
        place = Place(error.filename or str(path), error.lineno, error.offset)
        raise InputError(error.msg, place, error.text or "", (error.offset or 1) - 1) from None
    except (Exception, SystemExit) as error:
        raise InputError(f"{type(error).__name__}: {error}", _place_of(error, path)) from error
    finally:
        sys.path.remove(folder)
        _forget_neighbours(set(sys.modules) - known, Path(folder))
    paper = names.get("paper")
    if not isinstance(paper, Paper):
        raise InputError("it must define `paper`, a derivata.Paper", Place(str(path)))
    paper.name = path.stem
    return paper


def _place_of(error: BaseException, path: Path) -> Place:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    return Place(str(path), lines[-1] if lines else None)


def _forget_neighbours(imported: set[str], folder: Path) -> None:
    """Another source may have its own module of the same name, and an edit must be seen."""
    for name in imported:
        file = getattr(sys.modules[name], "__file__", None)
        if file and Path(file) == folder / f"{name}.py":
            del sys.modules[name]
