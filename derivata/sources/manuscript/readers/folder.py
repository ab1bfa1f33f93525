"""The files that a manuscript may read: those in its own folder and below."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from derivata.errors import InputError, Place
from derivata.sources.decoding import LARGEST_FILE, read_text
from derivata.sources.manuscript.readers import sweave

MAX_NESTING = 30
MAX_INCLUDES = 2000
LARGEST_NOTEBOOK = 100 * 2**20  # Most of it is the pictures that its code has drawn.


class Folder:
    """`shown` is what findings call the folder: the archive, if it was unpacked from one."""

    def __init__(self, root: Path, shown: Path | None = None) -> None:
        self.root = Path(os.path.realpath(root))
        self.files: list[Path] = []  # All that were read.
        self._shown = shown or root
        self._open: list[Path] = []
        self._includes = 0

    def name_of(self, path: Path) -> str:
        """Return the name under which findings cite a file."""
        real = Path(os.path.realpath(path.parent), path.name)
        name = str(self._shown / real.relative_to(self.root))
        return os.path.relpath(name) if name.startswith(os.pardir) else name

    def find(self, name: str, suffix: str, place: Place) -> Path | None:
        """Return the file of this name, beside the manuscript or beside the file that names it."""
        bases = [file.parent for file in self._open[:1]] + [self.root]
        bases += [file.parent for file in self._open[-1:]]
        is_outside = True
        for base in bases:
            for candidate in (name + suffix, name):
                try:
                    path = Path(os.path.realpath(base / candidate))
                    is_outside &= not path.is_relative_to(self.root)
                    if path.is_relative_to(self.root) and path.is_file():
                        return path
                except (OSError, ValueError):
                    raise InputError(f"{name!r} is not a file name", place) from None
        if is_outside:
            cause = f"{name} lies outside the manuscript's folder, and is not read"
            raise InputError(f"{cause}; copy it in, or check the folder that holds both", place)
        return None

    @contextmanager
    def including(self, name: str, suffix: str, place: Place) -> Iterator[tuple[str, str]]:
        """Find a file and read it, as `reading` does."""
        path = self.find(name, suffix, place)
        if path is None:
            raise InputError(f"the included file {name} is not in the folder", place)
        with self.reading(path, place) as opened:
            yield opened

    @contextmanager
    def reading(self, path: Path, place: Place) -> Iterator[tuple[str, str]]:
        """Yield the text of a file and its name. Names are looked up beside it meanwhile."""
        path = Path(os.path.realpath(path.parent), path.name)
        if path in self._open:
            cycle = " -> ".join(file.name for file in [*self._open[self._open.index(path) :], path])
            raise InputError(f"the includes form a cycle: {cycle}", place)
        self._includes += 1
        if len(self._open) > MAX_NESTING or self._includes > MAX_INCLUDES:
            raise InputError(
                f"more than {MAX_INCLUDES} includes, or includes more than {MAX_NESTING} deep",
                place,
            )
        self.files.append(path)
        name, suffix = self.name_of(path), path.suffix.lower()
        try:
            text = read_text(path, LARGEST_NOTEBOOK if suffix == ".ipynb" else LARGEST_FILE)
        except InputError as error:
            error.place = Place(name, error.place.line if error.place else None)
            raise
        self._open.append(path)
        try:
            yield sweave.without_chunks(text) if suffix in sweave.SUFFIXES else text, name
        finally:
            self._open.pop()
