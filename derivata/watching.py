"""`check --watch`: noticing that a source, or a file that it includes, has been saved."""

import hashlib
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from derivata.errors import InputError
from derivata.sources import is_manuscript

_POLL = 0.1  # Seconds. Polling needs no thread, which would not be safe to fork beside.


def saves(sources: Sequence[str], annotations: Path | None) -> Iterator[None]:
    """Yield at once, and again whenever the content of the sources has changed."""
    files: set[Path] = set()
    content = None
    while True:
        stamps = _stamps(files)
        files |= {file for source in sources for file in _files_of(Path(source), source)}
        files |= {annotations} if annotations else set()
        # Taken before the check, so that a save during the check is not missed.
        stamps = _stamps(files) | stamps
        if content != (content := _digests(files)):
            yield
        while stamps == _stamps(files):
            time.sleep(_POLL)
        while stamps != (stamps := _stamps(files)):  # An editor may save in several steps.
            time.sleep(_POLL)


def _files_of(path: Path, source: str) -> Sequence[Path]:
    if is_manuscript(source):
        from derivata.sources.manuscript.readers import read_document

        with suppress(InputError, RecursionError):
            return [path, *read_document(path).files]
    return [path]


def _stamps(files: set[Path]) -> dict[Path, tuple[int, int] | None]:
    """With the folders, whose times tell when a missing include has appeared."""
    stamps: dict[Path, tuple[int, int] | None] = {}
    for path in files | {file.parent for file in files}:
        try:
            status = os.stat(path)
            stamps[path] = status.st_mtime_ns, status.st_size
        except OSError:
            stamps[path] = None
    return stamps


def _digests(files: set[Path]) -> dict[Path, str]:
    digests = {}
    for path in files:
        with suppress(OSError), path.open("rb") as file:
            digests[path] = hashlib.file_digest(file, "sha256").hexdigest()
    return digests
