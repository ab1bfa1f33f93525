"""Writing files safely, and the cache of work already done."""

import hashlib
import os
import uuid
from functools import cache
from importlib import metadata
from pathlib import Path

import platformdirs

import derivata

_SEAL_BYTES = hashlib.sha256().digest_size


def write_atomically(path: Path, content: bytes) -> None:
    """Leave either the old file or the whole new one, and leave an equal file untouched."""
    if path.is_file() and path.read_bytes() == content:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def cache_folder() -> Path:
    return Path(os.environ.get("DERIVATA_CACHE") or platformdirs.user_cache_dir("derivata"))


def cache_key(*parts: str) -> str:
    """A key that changes with the parts, with Derivata's own code and with its libraries."""
    return hashlib.sha256(repr((_installation(), parts)).encode()).hexdigest()[:32]


def recall(kind: str, key: str) -> bytes | None:
    """Return what was stored under the key, or None if it is missing or damaged."""
    try:
        sealed = (cache_folder() / kind / key).read_bytes()
    except OSError:
        return None
    content = sealed[:-_SEAL_BYTES]
    return content if sealed[-_SEAL_BYTES:] == _seal(key, content) else None


def remember(kind: str, key: str, content: bytes) -> None:
    """Store the content, followed by a digest by which `recall` knows it to be whole."""
    try:
        write_atomically(cache_folder() / kind / key, content + _seal(key, content))
    except OSError:
        return  # A cache that cannot be written costs time, and nothing else.


def _seal(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


@cache
def _installation() -> str:
    toolkit = Path(derivata.__file__).parent
    # In a checkout these two stand beside the toolkit; installed, they stand inside it.
    folders = [toolkit, toolkit.parent / "codegen", toolkit.parent / "derivations"]
    digest = hashlib.sha256()
    for folder in folders[:1] if (toolkit / "codegen").is_dir() else folders:
        for file in sorted(folder.rglob("*.*")):
            if file.is_file() and file.suffix != ".pyc":
                digest.update(file.read_bytes())
    for library in ("sympy", "z3-solver", "python-flint", "hypothesis", "numpy", "scipy"):
        digest.update(metadata.version(library).encode())
    return digest.hexdigest()
