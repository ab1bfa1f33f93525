"""Measure what the second evaluator adds to the processor time of a check.

python benchmarks/second_evaluator.py [SOURCE...]
"""

import sys
import time
from collections import Counter
from pathlib import Path
from unittest.mock import patch

from derivata import load
from derivata.checking import clock, verdicts
from derivata.checking.decide import Proved, Refuted
from derivata.checking.second_evaluator.objections import objection
from derivata.model.claims import FormulaClaim


def main() -> None:
    """Print the times for the formulas of these sources, or of the sheets in claims/."""
    sources = sys.argv[1:] or sorted(map(str, Path(__file__).with_name("claims").glob("*.txt")))
    counts: Counter[str] = Counter()
    times: list[float] = []

    def timed(claim: FormulaClaim, decision: Proved | Refuted) -> str | None:
        started = time.process_time()
        reason = objection(claim, decision)
        times.append(time.process_time() - started)
        counts["objections"] += bool(reason)
        return reason

    claims = [c for source in sources for c in load(source).claims if isinstance(c, FormulaClaim)]
    started = clock.used()
    with patch.object(verdicts, "objection", timed):
        counts.update(verdicts.judge(claim, 10).verdict.value for claim in claims)
    rest = clock.used() - started - sum(times)
    print(f"checker {rest:.1f} s, second evaluator {sum(times):.1f} s ({sum(times) / rest:.0%})")
    print(", ".join(f"{count} {name}" for name, count in counts.items()))


if __name__ == "__main__":
    main()
