import contextlib
import multiprocessing
import os
import subprocess
import sys
import time
import weakref
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from derivata import Finding, Paper, Verdict, check
from derivata.checking import clock, pool, runner, verdicts
from derivata.checking.clock import abandoned_after
from derivata.checking.pickling import pickled, unpickled
from derivata.sources.sheet import read_sheet

HOARD = []


def spins():
    return sum(range(10**15))  # One call into C, which no signal handler interrupts.


def hoards():
    while True:
        HOARD.append(b"x" * 10**7)
        time.sleep(0.01)


def beside_a_true_claim(compute):
    paper = Paper("limits")
    paper.positive("x")
    paper.confirm(compute, about="Trouble.")
    paper.claim("x + 1 > 1")
    return paper


def test_the_time_limit_stops_one_claim_and_leaves_no_process():
    before = set(psutil.Process().children())
    stopped, other = check(beside_a_true_claim(spins), timeout=3)
    assert (stopped.verdict, other.verdict) == (Verdict.UNDECIDED, Verdict.PROVED)
    assert "time limit" in stopped.reason
    assert set(psutil.Process().children()) <= before


@pytest.mark.parametrize(
    ("compute", "reason"),
    [(hoards, "memory limit"), (lambda: os._exit(1), "died"), (lambda: 1 / 0, "ZeroDivisionError")],
)
def test_a_claim_that_breaks_its_worker_is_undecided(monkeypatch, compute, reason):
    monkeypatch.setattr(pool, "MEMORY_LIMIT", 200 * 2**20)
    stopped, other = check(beside_a_true_claim(compute))
    assert (stopped.verdict, other.verdict) == (Verdict.UNDECIDED, Verdict.PROVED)
    assert reason in stopped.reason


@pytest.mark.skipif(pool.START_METHOD != "fork", reason="the patch must reach the worker")
def test_a_refutation_outlives_a_search_for_corrections_that_is_cut_short(monkeypatch):
    monkeypatch.setattr(verdicts, "corrections", lambda *_: spins())
    result = check(read_sheet("let x > 0\ncheck a: x > 1"), timeout=3)[0]
    assert result.verdict is Verdict.REFUTED


def test_workers_can_be_spawned_as_on_windows_and_macos(monkeypatch):
    monkeypatch.setattr(pool, "START_METHOD", "spawn")
    paper = read_sheet("let f function increasing\nlet x > 0\ndefine g = f(x)\ncheck a: g > f(0)")
    paper.confirm(lambda: Finding(True, "so it is"), about="A finding.")
    assert [result.verdict for result in check(paper)] == [Verdict.PROVED, Verdict.REPRODUCED]


def test_claims_reach_a_spawned_worker_unchanged():
    claims = read_sheet(
        """let x > 0
        let 0 <= p <= 1
        let n integer
        let f function
        assume x + 1 > 0 or p = p
        define F(x) = integrate(exp(-x t), t, 0, oo)
        check a: x > 0 implies (x = x iff not x < 0)
        check b: max(binomial(n, 3), 0) = piecewise((F'(x), p > 1/2), (f'(p), otherwise))
        check c: abs(sum(k, k, 1, n)) >= min(sum(1, k, 1, n), 0)""".replace("  ", "")
    ).claims
    for claim, copy in zip(claims, unpickled(pickled(claims)), strict=True):
        assert (copy.statement, copy.conditions) == (claim.statement, claim.conditions)
        assert copy.scope == claim.scope


@pytest.mark.skipif(os.name == "nt", reason="it counts descriptors")
def test_spawned_workers_leave_nothing_behind(monkeypatch):
    monkeypatch.setattr(pool, "START_METHOD", "spawn")
    paper = read_sheet("let x > 0\ncheck a: x > 0")
    check(paper)  # Starts multiprocessing's own tracker, which stays.
    before = psutil.Process().num_fds()
    stopped, other = check(beside_a_true_claim(lambda: sum(range(10**15))), timeout=2)
    assert "time limit" in stopped.reason
    assert other.verdict is Verdict.PROVED
    assert psutil.Process().num_fds() == before
    assert multiprocessing.active_children() == []


@pytest.mark.parametrize("method", sorted({pool.START_METHOD, "spawn"}))
@pytest.mark.parametrize("work", ["sum(range(10**15))", "time.sleep(600)"])
def test_a_worker_ends_with_its_parent(method, work):
    if "sum" in work and sys.platform != "linux":
        pytest.skip("elsewhere a call into C runs on until the time limit")
    program = f"""
import os, time
from derivata import Paper, check
from derivata.checking import pool
pool.START_METHOD = {method!r}
def compute():
    print(os.getpid(), flush=True)
    {work}
paper = Paper("orphan")
paper.confirm(compute, about="It never ends.")
check(paper, timeout=600)
"""
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.PIPE) as parent:
        worker = psutil.Process(int(parent.stderr.readline()))
        parent.kill()
    with contextlib.suppress(psutil.NoSuchProcess):
        for _ in range(600):
            if worker.status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.1)
        worker.kill()
        pytest.fail("the worker outlived its parent")


def test_stored_results_are_reused_only_for_the_same_claim(monkeypatch):
    def verdict(domain):
        return runner.check_paper(read_sheet(f"let {domain}\ncheck a: w^3 > 0"), reuse=True)[
            0
        ].verdict

    assert (verdict("w > 0"), verdict("w >= 0")) == (Verdict.PROVED, Verdict.REFUTED)
    monkeypatch.setattr(pool, "_Worker", None)
    assert (verdict("w > 0"), verdict("w >= 0")) == (Verdict.PROVED, Verdict.REFUTED)


@pytest.mark.parametrize("place", ["main thread", "other thread", "no timer, as on Windows"])
def test_an_inner_allowance_ends_the_inner_block_alone(monkeypatch, place):
    if "timer" in place:
        monkeypatch.setattr(clock, "HAS_TIMER", False)
    with ThreadPoolExecutor() as threads:
        reached = threads.submit(nested_blocks).result() if "other" in place else nested_blocks()
    assert reached == ["after the inner block"]


def nested_blocks():
    reached = []
    with abandoned_after(0.3):
        with abandoned_after(0.05):
            while True:
                pass
        reached.append("after the inner block")
        with abandoned_after(60):
            while True:
                pass
        reached.append("after the outer allowance")
    return reached


@pytest.mark.parametrize("has_timer", sorted({clock.HAS_TIMER, False}))
def test_an_allowance_that_ends_inside_the_garbage_collector_prints_nothing(monkeypatch, has_timer):
    monkeypatch.setattr(clock, "HAS_TIMER", has_timer)

    def spin(*_):
        while True:
            pass

    printed = []
    monkeypatch.setattr(sys, "unraisablehook", printed.append)
    with abandoned_after(0.05):
        doomed = set()
        watchers = [weakref.ref(doomed, spin), weakref.ref(doomed, lambda _: 1 / 0)]
        del doomed
        spin()
    assert [failure.exc_type for failure in printed] == [ZeroDivisionError]
    assert [watcher() for watcher in watchers] == [None, None]
