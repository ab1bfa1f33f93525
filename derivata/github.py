"""`check --format github`: findings as workflow commands, which GitHub sets beside the lines."""

import os
from collections.abc import Iterator

from derivata.errors import Place
from derivata.findings import printed
from derivata.model.claims import Claim
from derivata.model.results import Result, Results, Verdict
from derivata.model.steps import Outcome
from derivata.paper import Paper
from derivata.terminal import summary_of


def report(paper: Paper, results: Results) -> None:
    """Print the findings of a source, and its counts."""
    for line in _findings(paper, results):
        print(line)
    print(annotation("notice", "\n".join([summary_of(paper, results), *paper.notes])))


def refusal(message: str, place: Place | None) -> None:
    """Print why a source cannot be read."""
    print(annotation("error", message, place))


def _findings(paper: Paper, results: Results) -> Iterator[str]:
    """Yield an error for each claim that fails the run, and a warning for what is left open."""
    for claim, result in zip(paper.claims, results, strict=True):
        is_open = result.verdict is Verdict.UNDECIDED and not (result.recorded and not claim.step)
        if not result.accepted or is_open:
            number = f" ({result.equation})" if result.equation else ""
            title = f"{result.id}{number} is {result.verdict}"
            level = "warning" if result.accepted else "error"
            yield annotation(level, "\n".join(_details(claim, result)) or title, claim.place, title)
    for formula in [*paper.displayed, *paper.inline]:
        if formula.unclaimed in (Outcome.NOT_CONFIRMED, Outcome.UNREAD):
            title = f"This formula is {formula.unclaimed}"
            yield annotation("warning", formula.reason or title, formula.place, title)


def annotation(level: str, message: str, place: Place | None = None, title: str = "") -> str:
    """Return one workflow command. It is one line, so that no text in it can start another."""
    place = place or Place()
    if place.after or place.cell:
        message = f"{place}\n{message}"
    root = os.environ.get("GITHUB_WORKSPACE")
    file = os.path.relpath(place.file, root) if place.file else ""
    line = None if place.after else place.line
    properties = {"file": file.replace(os.sep, "/"), "line": line, "title": title}
    listed = ",".join(
        f"{key}={_escaped(str(value)).replace(':', '%3A').replace(',', '%2C')}"
        for key, value in properties.items()
        if value
    )
    return f"::{level}{' ' * bool(listed)}{listed}::{_escaped(message)}"


def _escaped(text: str) -> str:
    return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")


def _details(claim: Claim, result: Result) -> Iterator[str]:
    details = [
        ("Printed:", printed(claim)),
        ("From:", ", ".join(map(str, result.premises))),
        ("Fails at", ", ".join(f"{name} = {value}" for name, value in result.point)),
        ("Computed:", result.computed),
        *(("Correction:", str(correction)) for correction in result.corrections),
        ("Because", result.reason),
    ]
    yield from (f"{label} {' '.join(detail.split())}" for label, detail in details if detail)
