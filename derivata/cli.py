"""The `derivata` command. The stages are imported late, so that `--help` answers at once."""

import argparse
import json
import logging
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from derivata import __version__
from derivata.errors import InputError, Place

if TYPE_CHECKING:
    from derivata.model.results import Result, Results
    from derivata.paper import Paper
    from derivata.receipts import Receipt
    from derivata.terminal import Terminal

PASSED, FAILED, UNREADABLE, INTERRUPTED = 0, 1, 2, 130
BUILT = ("numpy", "c", "r")
TARGETS = (*BUILT, "desolve", "jax", "julia")
FORMATS = ("text", "json", "github")
COMMANDS = {
    "check": "give each claim a verdict",
    "generate": "write numeric code for the formulas",
    "report": "typeset the derivation as LaTeX and PDF",
    "build": "check, generate NumPy, C and R, and report",
}
SOURCE_HELP = (
    "a bundled paper's name, a sheet (.txt), a manuscript (.tex, .Rnw, .md, .qmd, .Rmd, .ipynb, "
    ".docx, a folder, .zip or .tar.gz) or a Python file that defines `paper` (it is run as code); "
    "without any, all the bundled papers"
)


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    logging.basicConfig(format="%(message)s")
    # The matrices here are small: BLAS threads would only compete with the worker processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    try:
        if options.command == "latex":
            return _print_latex(options)
        return _watch(options) if options.watch else _Run(options).all_sources()
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="derivata",
        description="Check a paper's algebra, generate numeric code and typeset the derivation.",
        epilog="Exit status: 0 if every claim passes or is a recorded fault or open point, "
        "1 if not, 2 for input that cannot be read.",
    )
    parser.add_argument("--version", action="version", version=f"derivata {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
        command.set_defaults(
            strict=False,
            verbose=False,
            format="text",
            watch=False,
            out=None,
            target=None,
            gradients=False,
            engine="auto",
        )
        add = command.add_argument
        add("sources", nargs="*", metavar="SOURCE", help=SOURCE_HELP)
        add("--timeout", type=_seconds, metavar="SECONDS", help="limit per claim (default 60)")
        add("--annotations", type=Path, metavar="FILE", help="sheet statements for a manuscript")
        if name == "check":
            add("--format", choices=FORMATS, help="github writes annotations for a pull request")
            add(
                "--json",
                action="store_const",
                const="json",
                dest="format",
                help="write JSON alone to standard output",
            )
            add("--strict", action="store_true", help="fail on what a manuscript leaves unchecked")
            add("--verbose", action="store_true", help="list each step of a manuscript")
            add("--watch", action="store_true", help="check again on each save, until Ctrl-C")
        if name in ("generate", "report"):
            folder = "generated" if name == "generate" else "reports"
            add("--out", type=Path, metavar="DIR", help=f"output folder (default {folder})")
        if name == "generate":
            add("--target", action="append", choices=TARGETS, help="repeatable (default numpy)")
            add("--gradients", action="store_true", help="add NAME_gradient for each function")
        if name in ("report", "build"):
            add(
                "--engine", choices=("auto", "latex", "typst"), help="auto prefers an installed TeX"
            )
    summary = "print one formula as LaTeX"
    command = commands.add_parser("latex", help=summary, description=f"Print{summary[5:]}.")
    command.add_argument("source", metavar="SOURCE", help="a source, as for the other commands")
    command.add_argument("name", metavar="NAME", help="a defined name, a model or a claim's id")
    command.add_argument("--annotations", type=Path, metavar="FILE", help="for a manuscript")
    return parser


def _print_latex(options: argparse.Namespace) -> int:
    from derivata.deriving.pasting import latex_of
    from derivata.sources import load_source

    try:
        with redirect_stdout(sys.stderr):
            paper = load_source(options.source, annotations=options.annotations)
        print(latex_of(paper, options.name))
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return UNREADABLE
    return PASSED


def _watch(options: argparse.Namespace) -> int:
    from derivata.watching import saves

    if not options.sources:
        print("error: --watch needs a source to watch", file=sys.stderr)
        return UNREADABLE
    unfinished: dict[str, Result] = {}
    for _ in saves(options.sources, options.annotations):
        if sys.stdout.isatty():
            print("\033[2J\033[H", end="")
        _Run(options, unfinished=unfinished).all_sources()
        sys.stdout.flush()
        print("Watching for changes. Ctrl-C stops.", file=sys.stderr, flush=True)
    return PASSED


def _seconds(text: str) -> float:
    try:
        if float(text) > 0:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of seconds")


@dataclass
class _Run:
    options: argparse.Namespace
    status: int = PASSED
    records: list[dict[str, Any]] = field(default_factory=list)
    checked: "list[tuple[Paper, Results]]" = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    written: list[Path] = field(default_factory=list)
    unfinished: "dict[str, Result] | None" = None

    def all_sources(self) -> int:
        from derivata.sources import BUNDLED
        from derivata.terminal import Terminal, summary_of

        terminal = Terminal(quiet=self.options.format != "text")
        receipt = self._receipt()
        if receipt and (summaries := receipt.summaries()):
            terminal.unchanged(summaries)
            return PASSED
        for source in dict.fromkeys(self.options.sources or BUNDLED):
            try:
                self._one_source(source, terminal)
            except BrokenPipeError:
                raise
            except Exception as error:
                self._unreadable(source, error, terminal)
        if not self.options.sources and len(self.checked) == len(BUNDLED):
            self._for_the_collection(terminal)
        if self.options.format == "json":
            print(json.dumps({"schema": 1, "papers": self.records}, indent=1))
        cut_short = any(result.hit_limit for _, results in self.checked for result in results)
        if receipt and self.status == PASSED and not cut_short:
            receipt.keep([summary_of(*each) for each in self.checked], self.written)
        return self.status

    def _receipt(self) -> "Receipt | None":
        from derivata.sources import BUNDLED

        if self.options.command != "build" or not set(self.options.sources) <= set(BUNDLED):
            return None
        from derivata.receipts import Receipt

        return Receipt(vars(self.options))

    def _one_source(self, source: str, terminal: "Terminal") -> None:
        from derivata import github
        from derivata.checking.runner import check_paper
        from derivata.findings import outcomes
        from derivata.model.items import Figure
        from derivata.model.steps import Outcome
        from derivata.sources import load_source

        options, command = self.options, self.options.command
        with terminal.working(f"reading {source}"), redirect_stdout(sys.stderr):
            paper = load_source(source, annotations=options.annotations, timeout=options.timeout)
        has_figures = any(isinstance(item, Figure) for item in paper.items)
        has_output = paper.shown or ((paper.exports or has_figures) and command != "check")
        if not (paper.claims or paper.displayed or paper.inline or has_output):
            raise InputError("it has no claims to check", Place(source))
        if command != "check" and self.names.setdefault(paper.name, source) != source:
            raise InputError(
                f"its output would replace that of {self.names[paper.name]}", Place(source)
            )
        with terminal.counting(f"checking {paper.name}", len(paper.claims)) as advance:
            results = check_paper(
                paper,
                timeout=options.timeout,
                reuse=command != "check" or options.watch,
                on_result=advance,
                unfinished=self.unfinished,
            )
        self.checked.append((paper, results))
        self.records.append(_record(paper, results))
        left = {Outcome.NOT_CONFIRMED, Outcome.UNREAD} & set(outcomes(paper, results).values())
        self.status = max(
            self.status, PASSED if results.ok and not (options.strict and left) else FAILED
        )
        if options.format == "github":
            github.report(paper, results)
        terminal.show(paper, results, in_full=command == "check", verbose=options.verbose)
        if command == "generate" or (command == "build" and paper.exports):
            self._generate(paper, results, terminal)
        if command in ("report", "build"):
            from derivata.report import write_report

            with terminal.working(f"typesetting {paper.name}"):
                written = write_report(paper, results, self._folder("reports"), options.engine)
            self._wrote(written, terminal)

    def _generate(self, paper: "Paper", results: "Results", terminal: "Terminal") -> None:
        from derivata.codegen import LeftOut, generate

        building = self.options.command == "build"
        targets = self.options.target or (BUILT if building else BUILT[:1])
        try:
            with terminal.working(f"generating code for {paper.name}"):
                written = generate(
                    paper,
                    results,
                    self._folder("generated"),
                    targets,
                    gradients=self.options.gradients,
                )
        except LeftOut as gap:
            self._wrote(gap.written, terminal)
            if not building:
                raise
            terminal.notice(str(gap))  # A model with an unspecified function still gets its report.
        else:
            self._wrote(written, terminal)

    def _wrote(self, files: Sequence[Path], terminal: "Terminal") -> None:
        self.written += files
        terminal.wrote(files)

    def _for_the_collection(self, terminal: "Terminal") -> None:
        if self.options.command in ("report", "build"):
            from derivata.report import write_errata

            self._wrote([write_errata(self.checked, self._folder("reports"))], terminal)
        if self.options.command in ("generate", "build"):
            package = self._folder("generated") / "__init__.py"
            if not package.exists():
                package.write_text('"""Generated by Derivata for the bundled papers."""\n')
            self.written.append(package)

    def _folder(self, default: str) -> Path:
        return self.options.out or Path(default)

    def _unreadable(self, source: str, error: Exception, terminal: "Terminal") -> None:
        from derivata import github

        message = str(error)
        if isinstance(error, RecursionError):
            message = f"{source}: a formula is nested too deeply"
        elif not isinstance(error, InputError | OSError):
            message = f"{source}: Derivata failed with {type(error).__name__}: {error}"
        self.status = UNREADABLE
        self.records.append({"name": Path(source).stem, "error": message, "claims": []})
        if self.options.format == "github":
            github.refusal(message, getattr(error, "place", None))
        else:
            terminal.error(message)


def _record(paper: "Paper", results: "Results") -> dict[str, Any]:
    from derivata.findings import formula_record, outcomes

    found = outcomes(paper, results)
    record: dict[str, Any] = {"name": paper.name, "claims": [each.as_json() for each in results]}
    if paper.notes:
        record["notes"] = paper.notes
    if paper.shown:
        record["shown"] = [each.as_json() for each in paper.shown]
    if paper.displayed:
        record["formulas"] = [formula_record(each, found[each]) for each in paper.displayed]
    if paper.inline:
        record["inline"] = [formula_record(each, found[each]) for each in paper.inline]
    return record
