"""The files that a manuscript may read: those in its own folder and below."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from derivata.errors import InputError, Place
from derivata.sources.decoding import read_text

MAX_NESTING = 30
MAX_INCLUDES = 2000


class Folder:
    def __init__(self, manuscript: Path) -> None:
        self._root = Path(os.path.realpath(manuscript.parent))
        self._shown_root = manuscript.parent
        self._open = [self._root / manuscript.name]
        self._includes = 0

    def find(self, name: str, suffix: str, place: Place) -> Path | None:
        """The file of this name, beside the manuscript or else beside the file that names it."""
        for base in (self._root, self._open[-1].parent):
            for candidate in (name + suffix, name):
                try:
                    path = Path(os.path.realpath(base / candidate))
                    found = path.is_file()
                except (OSError, ValueError):
                    raise InputError(f"{name!r} is not a file name", place) from None
                if path.is_relative_to(self._root):
                    if found:
                        return path
                elif found or base == self._open[-1].parent:
                    raise InputError(
                        f"{name} lies outside the manuscript's folder, and is not read. "
                        "Copy it into the folder",
                        place,
                    )
        return None

    @contextmanager
    def reading(self, path: Path, place: Place) -> Iterator[tuple[str, str]]:
        """The text of an included file, and the name under which findings cite it."""
        if path in self._open:
            cycle = " -> ".join(file.name for file in [*self._open[self._open.index(path) :], path])
            raise InputError(f"the includes form a cycle: {cycle}", place)
        self._includes += 1
        if len(self._open) > MAX_NESTING or self._includes > MAX_INCLUDES:
            raise InputError(
                f"more than {MAX_INCLUDES} includes, or includes more than {MAX_NESTING} deep",
                place,
            )
        shown = self._shown_root / path.relative_to(self._root)
        self._open.append(path)
        try:
            yield read_text(shown), str(shown)
        finally:
            self._open.pop()
