"""Allowances of processor time. Unlike the wall clock's, they do not shrink on a busy machine.

A timer's signal ends a block in the main thread. In other threads, and on Windows, a watchdog
thread raises the same exception in it. Neither can interrupt a single long call into C.
"""

import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from types import FrameType
from typing import Any

POLL_SECONDS = 0.02
HAS_TIMER = sys.platform != "win32"
# Code that must not be left half done.
_FRAGILE = ("importlib", "threading", "contextlib", f"{__package__}.algebra.z3_client", __name__)


class _Spent(BaseException):
    """No `except Exception` in a library may swallow this."""


@dataclass
class _Allowances:
    """The open blocks of one thread."""

    ends: list[float] = field(default_factory=list)
    owner: FrameType | None = None  # The frame of the outermost block.
    charged: float = 0.0

    def now(self) -> float:
        return time.process_time() + self.charged

    def is_spent(self) -> bool:
        return self.now() > min(self.ends, default=float("inf"))

    def may_end(self, frame: FrameType | None) -> bool:
        """Whether time is up, at a place that can be left. If not, a later tick will find one."""
        if not self.is_spent():
            return False
        while frame is not None and frame is not self.owner:
            module = frame.f_globals.get("__name__", "")
            if frame.f_code.co_name == "__del__" or module.startswith(_FRAGILE):
                return False
            frame = frame.f_back
        return True


class _Thread(threading.local):
    def __init__(self) -> None:
        self.allowances = _Allowances()


_thread = _Thread()


@contextmanager
def abandoned_after(seconds: float) -> Iterator[None]:
    """Leave the block once it has used this much processor time. Blocks can be nested."""
    allowances = _thread.allowances
    depth, stop = len(allowances.ends), None
    if not depth:
        allowances.owner = sys._getframe(2)
        is_main = threading.current_thread() is threading.main_thread()
        stop = _start_timer() if HAS_TIMER and is_main else _start_watchdog(allowances)
        quiet = sys.unraisablehook = _Quiet(sys.unraisablehook)
    try:
        try:
            allowances.ends.append(allowances.now() + seconds)
            yield
        finally:
            del allowances.ends[depth:]
            if stop:
                stop()
                allowances.owner = None
                if sys.unraisablehook is quiet:
                    sys.unraisablehook = quiet.report
    except _Spent:
        del allowances.ends[depth:]
        if allowances.is_spent():
            raise


def _start_timer() -> Callable[[], object]:
    def expire(_number: int, frame: FrameType | None) -> None:
        if _thread.allowances.may_end(frame):
            raise _Spent

    signal.signal(signal.SIGPROF, expire)
    signal.setitimer(signal.ITIMER_PROF, POLL_SECONDS, POLL_SECONDS)
    return lambda: signal.setitimer(signal.ITIMER_PROF, 0)


def _start_watchdog(allowances: _Allowances) -> Callable[[], object]:
    watched, stopped = threading.get_ident(), threading.Event()

    def throw(exception: type[BaseException] | None) -> None:
        pending = exception and ctypes.py_object(exception)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(watched), pending)

    def watch() -> None:
        while not stopped.wait(POLL_SECONDS):
            if allowances.is_spent() and allowances.may_end(sys._current_frames().get(watched)):
                throw(_Spent)

    def stop() -> None:
        stopped.set()
        watchdog.join()
        throw(None)  # Withdraws one that has not arrived yet.

    watchdog = threading.Thread(target=watch, name="derivata-clock", daemon=True)
    watchdog.start()
    return stop


@dataclass
class _Quiet:
    """A callback of the garbage collector cannot pass an exception on. The next tick will do."""

    report: Callable[[Any], Any]

    def __call__(self, failure: Any) -> None:
        if failure.exc_type is not _Spent:
            self.report(failure)


def used() -> float:
    """Return the processor time so far, with what other processes have worked for this thread."""
    return _thread.allowances.now()


def left_of(seconds: float) -> float:
    """Return this time, or what the open allowances still leave if that is less."""
    allowances = _thread.allowances
    return min([seconds, *(end - allowances.now() for end in allowances.ends)])


def charge(seconds: float) -> None:
    """Count the time that another process has worked for this one."""
    _thread.allowances.charged += seconds
    if _thread.allowances.is_spent():
        raise _Spent  # An answer cut short by an allowance must not be remembered.


if sys.platform != "win32":
    # A child inherits neither the timer nor the watchdog, and its processor time starts anew.
    os.register_at_fork(after_in_child=lambda: setattr(_thread, "allowances", _Allowances()))
