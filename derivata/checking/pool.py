"""Worker processes that judge claims, each under a time and a memory limit.

A solver deep in C code answers to no signal handler, so a limit is enforced by killing the worker.
"""

import ctypes
import faulthandler
import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from multiprocessing.connection import Connection, wait
from typing import Any

import psutil

from derivata.checking.algebra import z3_client
from derivata.checking.verdicts import judge, undecided
from derivata.model.claims import Claim, FindingClaim, NumberClaim
from derivata.model.results import Result

MEMORY_LIMIT = 1500 * 2**20  # Bytes that a worker may add to what it starts with.
POLL_SECONDS = 0.05
SECONDS_TO_END = 0.5
MOST_WORKERS = 8
SECONDS_ALONE = 10  # After these, other workers share the computations.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_PR_SET_PDEATHSIG = 1


def judge_all(claims: Sequence[Claim], seconds: float) -> Generator[tuple[int, Result], None, None]:
    """Each claim's position and result, as they finish."""
    if START_METHOD == "fork" and any(isinstance(claim, FindingClaim) for claim in claims):
        import_module("scipy.integrate")  # Once, and not by a worker of each paper.
    waiting = _Queue(claims)
    workers: list[_Worker] = []
    try:
        while waiting or workers:
            while len(workers) < min(_cores(), MOST_WORKERS) and waiting.has_more_for(workers):
                workers.append(_Worker(claims, seconds, [each.pipe for each in workers]))
                waiting.serve(workers[-1], workers)
            wait([worker.pipe for worker in workers], POLL_SECONDS)
            for worker in list(workers):
                finished = worker.collect()
                if finished is None:
                    continue
                if not (worker.idle and waiting.serve(worker, workers)):
                    worker.stop()
                    workers.remove(worker)
                yield finished
    finally:
        for worker in workers:
            worker.stop()


class _Queue:
    """The claims still to be judged. One worker takes the computations, while they are short.

    They share generated functions, solutions and SciPy, which each further worker would make and
    load again.
    """

    def __init__(self, claims: Sequence[Claim]) -> None:
        self._formulas: deque[int] = deque()
        self._computations: deque[int] = deque()
        for position, claim in enumerate(claims):
            is_computed = isinstance(claim, NumberClaim | FindingClaim)
            (self._computations if is_computed else self._formulas).append(position)
        self._computer: _Worker | None = None
        self._is_long = False

    def __bool__(self) -> bool:
        return bool(self._formulas or self._computations)

    def has_more_for(self, workers: Sequence["_Worker"]) -> bool:
        return bool(self._formulas or (self._computations and self._needs_help(workers)))

    def serve(self, worker: "_Worker", workers: Sequence["_Worker"]) -> bool:
        """Give the worker a claim, if there is one for it."""
        if self._computer not in workers:
            self._computer = worker
        if self._computations and worker is self._computer:
            worker.give(self._computations.popleft())
        elif self._formulas:
            worker.give(self._formulas.popleft())
        elif self._computations and self._needs_help(workers):
            worker.give(self._computations.pop())
        return not worker.idle

    def _needs_help(self, workers: Sequence["_Worker"]) -> bool:
        if self._computer is None or self._computer not in workers:
            return True
        # Processor time, or on a busy machine the helpers would only add to the load.
        with suppress(psutil.Error):
            used = psutil.Process(self._computer.child.pid).cpu_times().user
            self._is_long |= used > SECONDS_ALONE
        return self._is_long


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class _Worker:
    def __init__(self, claims: Sequence[Claim], seconds: float, others: list[Connection]) -> None:
        self.seconds, self.idle, self.position = seconds, True, 0
        self.started: float | None = None
        self.so_far: Result | None = None
        self.pipe, far_end = multiprocessing.Pipe()
        self.child = _start(claims, seconds, far_end, [self.pipe, *others])
        far_end.close()
        self.allowance = psutil.Process().memory_info().rss + MEMORY_LIMIT

    def give(self, position: int) -> None:
        self.position, self.idle, self.started, self.so_far = position, False, None, None
        with suppress(OSError):  # A worker that has died is noticed when it is next read.
            self.pipe.send(position)

    def collect(self) -> tuple[int, Result] | None:
        try:
            result = self._result()
        except (EOFError, OSError, psutil.Error):
            result = self._cut_short("the process that was checking it died")
        if result is None:
            return None
        elapsed = result.seconds or time.monotonic() - (self.started or time.monotonic())
        return self.position, replace(result, seconds=elapsed)

    def _result(self) -> Result | None:
        while self.pipe.poll():
            stage, result = self.pipe.recv()
            if stage == "done":
                assert isinstance(result, Result)
                self.idle = True
                return result
            self.so_far = result
            self.started = self.started or time.monotonic()  # Once the worker has loaded.
        if self.started and time.monotonic() - self.started > self.seconds:
            reason = f"it reached the time limit of {self.seconds:g} s; try a longer --timeout"
        elif psutil.Process(self.child.pid).memory_info().rss > self.allowance:
            reason = _OUT_OF_MEMORY
        else:
            return None
        return self._cut_short(reason)

    def _cut_short(self, reason: str) -> Result:
        return replace(self.so_far or undecided(reason), hit_limit=True)

    def stop(self) -> None:
        descendants = []
        with suppress(psutil.Error):
            descendants = psutil.Process(self.child.pid).children(recursive=True)
        self.pipe.close()
        if self.idle:  # Left to end by itself, it reaps Z3's process.
            self.child.join(SECONDS_TO_END)
        for process in descendants:
            with suppress(psutil.Error):
                process.kill()
        # Whoever started a process must reap it, or its descriptors stay open.
        self.child.kill()
        self.child.join()
        self.child.close()


class _Forked:
    """A forked child, with the part of a multiprocessing.Process that a worker needs."""

    def __init__(self, pid: int) -> None:
        self.pid, self._process = pid, psutil.Process(pid)

    def join(self, seconds: float | None = None) -> None:
        psutil.wait_procs([self._process], seconds)

    def kill(self) -> None:
        with suppress(psutil.Error):
            self._process.kill()

    def close(self) -> None:
        """It holds no descriptor."""


_OUT_OF_MEMORY = "it reached the memory limit; try splitting the claim into smaller steps"


def _start(
    claims: Sequence[Claim], seconds: float, pipe: Connection, inherited: list[Connection]
) -> Any:
    if START_METHOD == "fork":
        sys.stdout.flush()
        sys.stderr.flush()
        parent, pid = os.getpid(), os.fork()
        if pid == 0:
            try:
                for end in inherited:
                    end.close()
                _end_with(parent)
                _serve(claims, seconds, pipe)
            finally:
                os._exit(0)
        return _Forked(pid)
    from derivata.checking.pickling import pickled

    process = multiprocessing.get_context("spawn").Process(
        target=_serve_pickled, args=(pickled(claims), seconds, pipe), daemon=True
    )
    # Otherwise the child would run the user's script again, and call `check` again.
    main, sys.modules["__main__"] = sys.modules["__main__"], type(sys)("__main__")
    try:
        process.start()
    finally:
        sys.modules["__main__"] = main
    return process


def _serve_pickled(claims: bytes, seconds: float, pipe: Connection) -> None:
    from derivata.checking.pickling import unpickled

    parent = multiprocessing.parent_process()
    assert parent and parent.pid

    def watch() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    _end_with(parent.pid)
    _serve(unpickled(claims), seconds, pipe)


def _end_with(parent: int) -> None:
    """Have Linux kill this process when its parent dies, even in the midst of a call into C."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)


def _serve(claims: Sequence[Claim], seconds: float, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C for all.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    os.dup2(2, 1)  # Whatever a user's computation prints must stay out of the JSON.
    sys.stdout = sys.stderr = sys.__stderr__
    gc.freeze()  # The collector would otherwise visit, and so copy, all the parent's pages.
    with suppress(EOFError, OSError):
        while True:
            claim = claims[pipe.recv()]
            pipe.send(("working", None))
            pipe.send(("done", _guarded(claim, seconds, pipe)))
    z3_client.stop()


def _guarded(claim: Claim, seconds: float, pipe: Connection) -> Result:
    started = time.monotonic()
    reached: list[Result] = []

    def so_far(result: Result) -> None:
        reached.append(result)
        pipe.send(("working", result))

    if START_METHOD != "fork":
        # Ends an orphan whose watching thread cannot run, because C code holds the interpreter.
        faulthandler.dump_traceback_later(min(seconds, 10**6) + 3, exit=True, file=2)
    try:
        result = judge(claim, seconds, so_far)
    except Exception as failure:
        reason = f"the check failed with {type(failure).__name__}: {failure}"
        failed = undecided(_OUT_OF_MEMORY if isinstance(failure, MemoryError) else reason)
        result = replace(reached[-1] if reached else failed, hit_limit=True)
    if START_METHOD != "fork":
        faulthandler.cancel_dump_traceback_later()
    return replace(result, seconds=time.monotonic() - started)
