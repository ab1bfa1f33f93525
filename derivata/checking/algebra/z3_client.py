"""Z3, kept in a process of its own.

When a limit stops Z3 amid polynomial arithmetic, it uses memory that it has freed (seen in 5.5).
It may then crash, and its later answers deserve no trust. So a process that gives up is replaced.
"""

import atexit
import json
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from derivata.checking import clock

SERVER = Path(__file__).with_name("z3_server.py")
DEFAULT_STRATEGY = -1  # In place of a seed.
_lock = threading.Lock()
_server: subprocess.Popen[bytes] | None = None


def ask(text: str, names: Sequence[str], seed: int, steps: int, seconds: float) -> dict[str, Any]:
    """The `outcome` for this SMT-LIB text, and for "sat" the `values` of the names.

    A seed above 0 shuffles the order of the variables. With 0 steps, only the seconds are a limit.
    """
    question = {"text": text, "names": names, "seed": seed, "steps": steps}
    reply: dict[str, Any] = {"outcome": "unknown", "seconds": 0.0}
    with _lock:
        try:
            line = _exchange(json.dumps(question | {"seconds": clock.left_of(seconds)}))
            if line.endswith(b"\n"):
                reply = json.loads(line)
        finally:
            if reply["outcome"] not in ("sat", "unsat"):  # Also after a crash, or Ctrl-C.
                _discard()
    clock.charge(reply["seconds"])
    if reply["outcome"] == "unreadable":
        raise RuntimeError(f"Z3 could not read its input: {reply['cause']}")
    return reply


def stop() -> None:
    """End Z3's process. The next question starts another."""
    with _lock:
        _discard()


def _exchange(question: str) -> bytes:
    server = _running()
    assert server.stdin and server.stdout
    with suppress(OSError):
        server.stdin.write(question.encode() + b"\n")
        server.stdin.flush()
        return server.stdout.readline()
    return b""


def _running() -> subprocess.Popen[bytes]:
    global _server
    if _server is None or _server.poll() is not None:
        _discard()
        found = find_spec("z3")
        folders = [str(Path(found.origin).parents[1])] if found and found.origin else []
        _server = subprocess.Popen(
            [sys.executable, "-P", str(SERVER), *folders],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        assert _server.stdout
        # A site's start-up files may print first.
        if not any(line.rstrip().endswith(b"ready") for line in _server.stdout):
            raise RuntimeError(f"Z3 did not start; to see why, run: {sys.executable} -P {SERVER}")
    return _server


def _discard() -> None:
    global _server
    server, _server = _server, None
    if server is not None:
        with suppress(OSError), server:  # Closes its pipes, and waits for it.
            if server.poll() is None:  # To a forked child, its parent's server looks ended.
                server.kill()


def _after_fork() -> None:
    _discard()
    _lock.release()


atexit.register(_discard)
if sys.platform != "win32":
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_after_fork
    )
