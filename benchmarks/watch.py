"""How long `check --watch` takes after one edit to a paper of 60 displays.

python benchmarks/watch.py
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from manuscripts import SECTION, SLIP

SECTIONS = 6
EDITS = 7


def text_with(slip: int | None) -> str:
    """Return the paper, in which the third section has this one of its possible slips."""
    sections = [SECTION.replace("#", str(number + 1)) for number in range(SECTIONS)]
    if slip is not None:
        found = list(SLIP.finditer(sections[2]))[slip]
        sections[2] = sections[2][: found.start()] + found[2] + sections[2][found.end() :]
    return SLIP.sub(r"\1", "".join(sections))


def main() -> None:
    """Print the time from each save to the end of its check."""
    with tempfile.TemporaryDirectory() as folder:
        paper = Path(folder, "paper.tex")
        paper.write_text(text_with(None), encoding="utf-8")
        command = [sys.executable, "-m", "derivata", "check", str(paper), "--watch"]
        environment = os.environ | {"DERIVATA_CACHE": str(Path(folder, "cache"))}
        watch = subprocess.Popen(
            command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        )
        assert watch.stderr
        process, times = psutil.Process(watch.pid), []
        try:
            for slip in (None, *range(EDITS)):
                started, worked = time.monotonic(), sum(process.cpu_times()[:4])
                if slip is not None:
                    paper.write_text(text_with(slip), encoding="utf-8")
                next(line for line in watch.stderr if line.startswith("Watching"))
                times.append((time.monotonic() - started, sum(process.cpu_times()[:4]) - worked))
        finally:
            watch.kill()
            watch.wait()
    (first, first_cpu), *later = times
    walls, cpus = zip(*later, strict=True)
    print(f"first check: {first:.1f} s, {first_cpu:.1f} s of CPU")
    print(
        f"after one edit: median {statistics.median(walls):.1f} s, longest {max(walls):.1f} s; "
        f"median {statistics.median(cpus):.1f} s of CPU"
    )


if __name__ == "__main__":
    main()
