"""How much of a manuscript is read and checked, what is found, and how long it takes.

    python benchmarks/manuscripts.py [FILE...]

Without files, it writes a manuscript of 200 displayed formulas with planted slips and checks that.
"""

import argparse
import os
import random
import re
import tempfile
import time
from collections import Counter
from pathlib import Path

from derivata import check, load
from derivata.model.results import Results, Verdict
from derivata.model.steps import Outcome

SECTIONS = 20
# Ten displays. # stands for the section's number, and «right|wrong» for a possible slip.
SECTION = r"""
\section{Species #}
The prey grows at the rate
\begin{equation} G_{#} = r_{#} N \left(1 - \frac{N}{K_{#}}\right) - h N
  = N \left(r_{#} «-|+» h - \frac{r_{#} N}{K_{#}}\right), \end{equation}
and rests where
\begin{equation} r_{#} \left(1 - \frac{N}{K_{#}}\right) = h , \end{equation}
that is, at
\begin{equation} N_{#}^* = K_{#} (1 - h/r_{#}) . \end{equation}
The yield is
\begin{align} Y_{#} &= h N_{#}^* \\
  &= \frac{r_{#} K_{#}}{«4|2»} - \frac{K_{#}}{r_{#}} \Bigl(h - \frac{r_{#}}{2}\Bigr)^2 \\
  &\le \frac{r_{#} K_{#}}{2} . \end{align}
The predator eats at the rate
\begin{equation} f_{#}(N) = \frac{a_{#} N}{1 + a_{#} T N} , \end{equation}
whose slope is
\begin{align} f_{#}'(N) &= \frac{a_{#} (1 + a_{#} T N) - a_{#}^2 T N}{(1 + a_{#} T N)^2} \\
  &= \frac{a_{#}}{(1 + a_{#} T N)^{«2|3»}} > 0 . \end{align}
It gains, over its life,
\begin{align} L_{#} &= \int_0^\infty f_{#}(N) e^{-m_{#} t} \, \mathrm{d}t \\
  &= \frac{a_{#} N}{m_{#} (1 «+|-» a_{#} T N)} . \end{align}
A better allele spreads by
\begin{align} D_{#} &= \frac{p (1 + s_{#})}{1 + s_{#} p} - p \\
  &= \frac{s_{#} p (1 «-|+» p)}{1 + s_{#} p} , \end{align}
so its share is
\begin{equation} P_{#}(t) = \frac{p e^{s_{#} t}}{1 - p + p e^{s_{#} t}}
  = \frac{1}{1 + (1/p - 1) e^{«-|»s_{#} t}} . \end{equation}
The two means compare as
\begin{equation} M_{#} = \sqrt{r_{#} m_{#}} «\le|\ge» \frac{r_{#} + m_{#}}{2} . \end{equation}
"""
SLIP = re.compile("«(.*?)[|](.*?)»")


def planted(path: Path) -> set[int]:
    """Write the manuscript, with one slip in each section, and return their lines."""
    generator, slips, text = random.Random(0), set(), ""
    for number in range(1, SECTIONS + 1):
        section = SECTION.replace("#", str(number))
        slip = generator.choice(list(SLIP.finditer(section)))
        slips.add((text + section[: slip.start()]).count("\n") + 1)
        text += SLIP.sub(r"\1", section[: slip.start()] + slip[2] + section[slip.end() :])
    path.write_text(text, encoding="utf-8")
    return slips


def measure(path: Path) -> Results:
    started, worked = time.monotonic(), sum(os.times()[:4])
    paper = load(path)
    results = check(paper)
    statuses = Counter(formula.status for formula in paper.displayed)
    read = sum(formula.unclaimed is not Outcome.UNREAD for formula in paper.displayed)
    print(
        f"{path.name}: {read} of {len(paper.displayed)} displayed formulas read; "
        f"{statuses['checked']} checked, {statuses['definition']} definitions, "
        f"{statuses['not checked']} not checked\n  {len(results)} claims: "
        + ", ".join(f"{count} {verdict}" for verdict, count in results.counts.items())
        + f"\n  {time.monotonic() - started:.1f} s, {sum(os.times()[:4]) - worked:.1f} s of CPU"
    )
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    files = parser.parse_args().files
    for path in files:
        for result in measure(path):
            if result.verdict is Verdict.REFUTED:
                print(f"  refuted on line {result.line}; correction: {result.correction}")
    if not files:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "planted.tex")
            slips = planted(path)
            refuted = [result for result in measure(path) if result.verdict is Verdict.REFUTED]
        found = {result.line for result in refuted} & slips
        mended = {result.line for result in refuted if result.correction} & slips
        print(
            f"  {len(found)} of {len(slips)} slips found at their line, {len(mended)} with a "
            f"correction; {sum(result.line not in slips for result in refuted)} other refutations"
        )


if __name__ == "__main__":
    main()
