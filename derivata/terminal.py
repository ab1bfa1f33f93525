"""What the command shows: progress, a table of verdicts, and each fault in full."""

import io
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import sympy as sp
from rich.console import Console
from rich.table import Table
from rich.text import Text

from derivata import findings
from derivata.model.claims import Claim, FormulaClaim, NumberClaim
from derivata.model.results import Result, Results, Verdict
from derivata.model.steps import Outcome
from derivata.paper import Paper

STYLES = {
    Verdict.PROVED: "green",
    Verdict.REPRODUCED: "green",
    Verdict.TESTED: "cyan",
    Verdict.REFUTED: "bold red",
    Verdict.UNDECIDED: "yellow",
}
WIDTH_OF_A_FILE = 100


class Terminal:
    """Results go to standard output, progress and errors to standard error."""

    def __init__(self, *, quiet: bool) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")  # A legacy code page has no ř.
        width = None if sys.stdout.isatty() else WIDTH_OF_A_FILE
        self._out = Console(quiet=quiet, width=width, markup=False, highlight=False, emoji=False)
        self._said: set[str] = set()
        self._live = sys.stderr.isatty()

    @contextmanager
    def working(self, activity: str) -> Iterator[None]:
        self._status(activity)
        try:
            yield
        finally:
            self._status("")

    @contextmanager
    def counting(self, activity: str, total: int) -> Iterator[Callable[[], None]]:
        done = 0

        def advance() -> None:
            nonlocal done
            done += 1
            self._status(f"{activity} [{'#' * (20 * done // total):<20}] {done}/{total}")

        with self.working(activity):
            yield advance

    def _status(self, line: str) -> None:
        # Drawn without a thread, which would not be safe to fork beside.
        if self._live:
            width = self._out.width - 1
            print(f"\r{line[:width]:<{width}}", end="\r", file=sys.stderr, flush=True)

    def error(self, message: str) -> None:
        print(f"error: {message}", file=sys.stderr)

    def notice(self, message: str) -> None:
        print(f"note: {message}", file=sys.stderr)

    def wrote(self, paths: Sequence[Path]) -> None:
        if paths:
            self._out.print("  wrote " + ", ".join(map(str, paths)), style="dim", soft_wrap=True)

    def show(self, paper: Paper, results: Results, *, in_full: bool, verbose: bool = False) -> None:
        """Without `in_full`, only the counts and what fails the run."""
        if paper.displayed or paper.inline:
            return self._manuscript(paper, results, in_full=in_full, verbose=verbose)
        if in_full:
            self._out.print(paper.name, style="bold")
            self._derived(paper)
            self._table(results)
        for claim, result in zip(paper.claims, results, strict=True):
            unsettled = result.verdict in (Verdict.REFUTED, Verdict.UNDECIDED)
            if not result.accepted or (in_full and (unsettled or result.remarks)):
                self._finding(claim, result)
        if in_full:
            self._out.print()
            self._notes(paper)
        return self._summary(paper, results)

    def _manuscript(self, paper: Paper, results: Results, *, in_full: bool, verbose: bool) -> None:
        """What is fine is only counted, unless it is asked for."""
        self._said.clear()
        if in_full:
            self._derived(paper)
        for claim, result in zip(paper.claims, results, strict=True):
            if not result.accepted or verbose:
                self._finding(claim, result)
        lines = list(findings.left_open(paper, results)) if in_full else []
        if verbose:
            given = (f for f in paper.displayed if f.reason and f.unclaimed is Outcome.GIVEN)
            lines += [f"{formula.place}: given: {formula.reason}" for formula in given]
        if in_full and (verbose or not results.ok):
            self._out.print()
        for line in lines:
            self._out.print(line, soft_wrap=True)
        if in_full:
            self._notes(paper)
        self._summary(paper, results)

    def _summary(self, paper: Paper, results: Results) -> None:
        style = "bold" if results.ok else "bold red"
        self._out.print(summary_of(paper, results), style=style, soft_wrap=True)

    def unchanged(self, summaries: Sequence[str]) -> None:
        self._out.print("\n".join(summaries), style="bold", soft_wrap=True)
        self._out.print("  generated/ and reports/ are up to date", style="dim")

    def _derived(self, paper: Paper) -> None:
        for shown in paper.shown:
            if shown.about:
                self._out.print(f"  {shown.about}", style="dim", soft_wrap=True)
            self._out.print(f"    {shown}", soft_wrap=True)
        if paper.shown and paper.claims:
            self._out.print()

    def _table(self, results: Results) -> None:
        numbered = any(result.equation for result in results)
        table = Table(box=None, header_style="dim", padding=(0, 0, 0, 2))
        for heading in ("claim", *(["eq."] if numbered else []), "verdict", "how"):
            table.add_column(
                heading,
                no_wrap=heading != "how",
                overflow="fold",
                max_width=60 if heading == "how" else 44,
            )
        for result in results:
            number = [f"({result.equation})" if result.equation else ""] if numbered else []
            verdict = Text(result.verdict, STYLES[result.verdict])
            table.add_row(result.id, *number, verdict, _how(result))
        if len(results):
            with self._out.capture() as captured:
                self._out.print(table)
            for line in captured.get().splitlines():
                self._out.print(Text.from_ansi(line.rstrip()), soft_wrap=True)

    def _finding(self, claim: Claim, result: Result) -> None:
        number = f" ({result.equation})" if result.equation else ""
        heading = Text(f"\n{claim.place}: {result.id}{number} is ")
        heading.append(result.verdict, STYLES[result.verdict])
        self._out.print(
            heading + (", as the source records" if result.recorded else ""), soft_wrap=True
        )
        for label, detail in _details(claim, result):
            is_said = claim.step and label == "remark" and detail in self._said
            self._said.add(detail)
            if detail and not is_said:
                self._out.print(f"  {label:<11} {' '.join(detail.split())}", soft_wrap=True)

    def _notes(self, paper: Paper) -> None:
        for note in paper.notes:
            self._out.print(f"Note: {note}", soft_wrap=True)


def summary_of(paper: Paper, results: Results) -> str:
    """Return the last line of a check."""
    if paper.displayed or paper.inline:
        return findings.summary(paper, results)
    counts = [f"{count} {verdict}" for verdict, count in results.counts.items()]
    recorded = sum(result.recorded for result in results)
    known = f" ({recorded} recorded in the source as known)" if recorded else ""
    return f"{paper.name}: {', '.join(counts) or 'no claims'}{known}"


def _how(result: Result) -> str:
    if result.verdict in (Verdict.REFUTED, Verdict.UNDECIDED):
        return "expected; see below" if result.recorded else "see below"
    how = result.method
    if result.verdict is Verdict.TESTED:
        how = f"{result.examples} examples; not a proof"
    elif result.computed:
        how = result.computed
    where = " and ".join(map(str, result.conditions))
    return f"{how}, where {where}" if where else how


def _details(claim: Claim, result: Result) -> Iterator[tuple[str, str]]:
    yield "about", claim.about
    if claim.step:
        yield "formula", findings.printed(claim)
        yield "from" if result.premises else "by", findings.derivation(result)
        yield "where", " and ".join(map(str, result.conditions))
    elif isinstance(claim, FormulaClaim | NumberClaim):
        yield "claim" if getattr(claim, "derived", 0) is None else "printed", claim.printed or ""
    yield "fails at", ", ".join(f"{name} = {value}" for name, value in result.point)
    if result.sides:
        derived = (
            isinstance(claim, FormulaClaim)
            and isinstance(claim.statement, sp.Eq)
            and claim.derived is not None
        )
        left, right = ("derived", "printed") if derived else ("left", "right")
        yield "there", f"{left} {result.sides[0]}, {right} {result.sides[1]}"
    if result.computed:
        yield (
            "computed",
            result.computed + (f" (error about {result.error:.0e})" if result.error else ""),
        )
    for correction in result.corrections:
        described = "" if claim.fault else f"   ({correction.description})"
        yield "correction" if correction.formula else "true", f"{correction}{described}"
    yield "note", claim.fault.note if claim.fault else ""
    yield "because", result.reason
    yield from (("remark", remark) for remark in result.remarks)
