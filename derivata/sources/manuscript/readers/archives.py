"""Unpacking the texts of an Overleaf .zip or an arXiv .tar.gz into a temporary folder."""

import gzip
import re
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import IO

from derivata.errors import InputError, Place
from derivata.sources import ARCHIVES, MANUSCRIPTS
from derivata.sources.decoding import LARGEST_FILE

MOST_MEMBERS = 10_000
LARGEST = 2**30  # All members together, with the pictures, which are never written out.
LARGEST_TEXTS = 100 * 2**20
_TEXTS = (*MANUSCRIPTS, ".sty", ".cls", ".def", ".yml", ".yaml", ".json", ".txt", ".inc", "")
_WHOLE = (".ipynb", ".docx")  # These hold their pictures, so the limit for one file is not theirs.

# Its name, its size, and how to open it if it is an ordinary file.
_Member = tuple[str, int, Callable[[], IO[bytes] | gzip.GzipFile | None] | None]


@contextmanager
def unpacked(archive: Path) -> Iterator[tuple[Path, list[str]]]:
    """Yield a temporary folder with the archive's texts, and notes on those that were left out."""
    place = Place(str(archive))
    with TemporaryDirectory(prefix="derivata-") as folder:
        try:
            notes = _unpack(archive, Path(folder), place)
        except FileNotFoundError:
            raise InputError("there is no such file", place) from None
        except (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, OSError, RuntimeError):
            cause = f"this is not an archive ({', '.join(ARCHIVES)}), or it is damaged or locked"
            raise InputError(cause, place) from None
        yield Path(folder), notes


def _unpack(archive: Path, folder: Path, place: Place) -> list[str]:
    notes, total, written = [], 0, 0
    for count, (name, size, opened) in enumerate(_members(archive), 1):
        total += size
        if count > MOST_MEMBERS or total > LARGEST:
            cause = f"an archive may hold {MOST_MEMBERS:,} files and {LARGEST // 2**30} GB at most"
            raise InputError(cause, place)
        path = PurePosixPath(name.replace("\\", "/"))
        suffix = path.suffix.lower()
        if suffix not in _TEXTS or name.endswith("/") or "__MACOSX" in path.parts:
            continue
        if opened is None or path.is_absolute() or ".." in path.parts or re.search("[:\0]", name):
            notes.append(f"{archive}: {name!r} is a link or lies outside it, and was left out.")
            continue
        content = opened()
        assert content
        # One byte too many makes the decoder refuse the file, if the manuscript needs it.
        with content:
            data = content.read((LARGEST_TEXTS if suffix in _WHOLE else LARGEST_FILE) + 1)
        written += len(data)
        if written > LARGEST_TEXTS:
            raise InputError(f"its texts may have {LARGEST_TEXTS // 2**20} MB at most", place)
        target = folder.joinpath(*path.parts)
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(data)
    return notes


def _members(archive: Path) -> Iterator[_Member]:
    """The content decides, since arXiv calls a single zipped .tex file .gz or .tar.gz too."""
    with archive.open("rb") as file:
        start = file.read(2)
    if start == b"PK":
        with zipfile.ZipFile(archive) as zipped:
            for entry in zipped.infolist():
                is_link = stat.S_ISLNK(entry.external_attr >> 16)
                opened = None if is_link else partial(zipped.open, entry)
                yield entry.filename, entry.file_size, opened
    elif tarfile.is_tarfile(archive):
        with tarfile.open(archive) as tarred:
            for member in tarred:
                if not member.isdir():
                    extract = partial(tarred.extractfile, member) if member.isfile() else None
                    yield member.name, member.size, extract
    elif start == b"\x1f\x8b":
        yield "main.tex", 0, partial(gzip.GzipFile, archive)
    else:
        raise tarfile.ReadError
