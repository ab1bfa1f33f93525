"""Compiling C source for this machine, and keeping the result."""

import ctypes
import os
import platform
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from derivata import storage
from derivata.errors import InputError

# No flag changes a value. Without contraction, arithmetic rounds exactly as NumPy's does.
_FLAGS = ("-std=gnu99", "-O2", "-shared", "-fPIC", "-pthread", "-ffp-contract=off")
_VECTOR_FLAGS = ("-fopenmp-simd", "-fno-math-errno", "-fno-trapping-math")
_PROCESSOR_FLAGS = (
    ("-march=native", "-mprefer-vector-width=512"),
    ("-mcpu=native",),
    ("-march=native",),
    (),
)


class NoCompiler(InputError):
    """There is no C compiler that works."""


@dataclass(frozen=True)
class _Compiler:
    command: tuple[str, ...]
    macros: str  # They tell the compiler's version and the processor's instructions.


def library(identity: str, source: Callable[[], str]) -> ctypes.CDLL:
    """The compiled source. `identity` must settle the source, which is made only if needed."""
    compiler = _compiler()
    key = storage.cache_key(identity, *compiler.command, compiler.macros, *_system()) + ".so"
    kept = storage.cache_folder().absolute() / "native" / key
    try:
        return _load_whole(kept)
    except OSError:
        pass  # It is not there yet, or it is damaged.
    # Each build has its own folder, and is published whole, so builds at once cannot mix.
    with tempfile.TemporaryDirectory(prefix="derivata-", ignore_cleanup_errors=True) as folder:
        built = Path(folder, key)
        Path(folder, "unit.c").write_text(source(), encoding="utf-8")
        done = _run([*compiler.command, "unit.c", "-o", key, "-lm"], folder)
        if done.returncode or not built.is_file():
            raise NoCompiler(f"{compiler.command[0]} failed: {done.stderr.strip()[-400:]}")
        storage.remember("native", key, built.read_bytes())
        for path in (kept, built):
            try:
                return _load_whole(path) if path == kept else ctypes.CDLL(str(path))
            except OSError as error:
                failure = error
    raise NoCompiler(f"what {compiler.command[0]} built cannot be loaded: {failure}")


def driver() -> Any:
    """The function that runs loops. Raises NoCompiler if it cannot be built."""
    return _driver(_compiler())


@cache
def _driver(compiler: _Compiler) -> Any:
    source = Path(__file__).with_name("driver.c")
    run = library("driver", lambda: source.read_text(encoding="utf-8")).run
    run.restype = None
    return run


def _load_whole(path: Path) -> ctypes.CDLL:
    """Loading a library that was cut short would crash, so the cache must vouch for it."""
    if storage.recall("native", path.name) is None:
        raise OSError(f"{path} is missing or damaged")
    return ctypes.CDLL(str(path))


def _compiler() -> _Compiler:
    return _find_compiler(os.environ.get("CC", ""), os.environ.get("PATH", ""))


@cache
def _find_compiler(chosen: str, path: str) -> _Compiler:
    try:
        candidates = [shlex.split(chosen)] if chosen.strip() else [["cc"], ["gcc"], ["clang"]]
    except ValueError as error:
        raise NoCompiler(f"CC={chosen} is not a command: {error}") from None
    for name, *options in candidates:
        program = shutil.which(name)
        for processor in _PROCESSOR_FLAGS if program else ():
            command = (os.path.abspath(str(program)), *options, *processor)
            done = _run([*command, "-dM", "-E", "-x", "c", "-"])
            if done.returncode == 0 and "__GNUC__" in done.stdout:
                macros = "\n".join(sorted(done.stdout.splitlines()))
                return _Compiler((*command, *_FLAGS, *_VECTOR_FLAGS), macros)
    tried = f"CC={chosen}" if chosen.strip() else "cc, gcc and clang"
    raise NoCompiler(f"no working C compiler was found (tried {tried}); install one, or set CC")


def _run(command: list[str], folder: str | None = None) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command, cwd=folder, input="", capture_output=True, text=True, errors="replace"
        )
    except OSError as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))


@cache
def _system() -> tuple[str, ...]:
    """Machines that share a cache may differ in their C library."""
    return platform.libc_ver()
