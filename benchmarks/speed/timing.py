"""Timing contenders in turn, and putting the tables into docs/benchmarks/code.md."""

import os
import platform
import re
import time
from collections.abc import Callable, Iterable, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

PAGE = Path(__file__).parents[2] / "docs" / "benchmarks" / "code.md"
Call = Callable[[], Any]
Times = dict[str, float]


def best_times(
    calls: dict[str, Call],
    rounds: int,
    repeats: int = 4,
    clock: Callable[[], float] = time.perf_counter,
) -> Times:
    """The contenders take turns, so that a busy spell slows them all, and each keeps its best."""
    best = dict.fromkeys(calls, float("inf"))
    for _ in range(rounds):
        for name, call in calls.items():
            time.sleep(0.02)  # Some libraries' threads spin for a while after their work.
            for _ in range(repeats):
                start = clock()
                call()
                best[name] = min(best[name], clock() - start)
    return best


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Return a table in Markdown."""
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def machine(peers: Iterable[str]) -> str:
    """Return the hardware, the versions, and how busy the machine has been."""
    details = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    named = re.search(r"model name\s*: (.*)", details)
    libraries = ("numpy", *(name.lower() for name in peers))
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, "
        + ", ".join(f"{name} {metadata.version(name)}" for name in libraries)
        + f". Load average at the end: {os.getloadavg()[0]:.1f}."
    )


def publish(marker: str, text: str) -> None:
    """Replace the part of the page between the two comments of that name."""
    between = re.compile(rf"(?<=<!-- {marker} -->\n).*(?=\n<!-- /{marker} -->)", re.DOTALL)
    PAGE.write_text(between.sub(lambda _: text, PAGE.read_text("utf-8")), "utf-8")
