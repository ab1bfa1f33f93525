"""ERRATA.md: the faults of several papers on one page."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import quote

from derivata.model.claims import Claim
from derivata.model.patches import patched
from derivata.model.results import Results, Verdict
from derivata.model.scope import Meaning
from derivata.paper import Paper
from derivata.report.document import SIGNATURE, Inline, Link, Math, Text, Words
from derivata.report.faults import (
    Refutation,
    by_class,
    comparison,
    in_a_line,
    reference,
    refutations,
)
from derivata.report.formulas.measuring import width
from derivata.report.latex.mathematics import written
from derivata.report.ownership import refuse_foreign, save
from derivata.report.prose import prose, text
from derivata.report.summary import FAIRNESS, citation
from derivata.report.typesetting import Typesetter

_LONGEST = 26
_QUOTED = ("Printed", "Corrected", "Computed")
_FOR_MATHJAX = {
    r"\marked{": r"\boxed{",
    r"\operatorname{": r"\mathrm{",
    r"\textnormal{": r"\text{",
    r"\noalign{\smallskip} ": "",
    r"\noalign{\medskip} ": "",
    r"@{\,}": "",
}


@patched
def write_errata(checked: Sequence[tuple[Paper, Results]], out: Path) -> Path:
    """Write ERRATA.md into `out`, the folder that holds the papers' reports."""
    path = Path(out) / "ERRATA.md"
    refuse_foreign([path])
    is_published = any(citation(paper) for paper, _ in checked)
    lines = [
        f"<!-- {SIGNATURE}, which replaces this file unless this line is removed. -->",
        "# Errata",
        "",
        "Each statement below is refuted as printed. The reports give the counterexamples, the "
        "proofs, and the reason for each undecided claim." + f" {FAIRNESS}" * is_published,
        "",
        f"| Report | {' | '.join(Verdict)} |",
        "|---|" + "--:|" * len(Verdict),
    ]
    for paper, results in checked:
        link = Link(paper.name, f"{quote(paper.name, errors='replace')}.pdf")
        counts = (str(results.counts.get(verdict, 0)) for verdict in Verdict)
        lines.append(f"| {_inline(link)} | {' | '.join(counts)} |")
    for paper, results in checked:
        lines += ["", *_paper(paper, results)]
    save(path, "\n".join([*lines, ""]).encode(errors="replace"))
    return path


def _paper(paper: Paper, results: Results) -> Iterator[str]:
    yield f"## {_markdown(prose(paper.title or paper.name))}"
    yield from ["", _markdown(citation(paper))] if citation(paper) else []
    faults = refutations(paper, results)
    if not faults:
        yield from ["", "No claim is refuted."]
        return
    typesetter = Typesetter(paper)
    entries = {}
    for item in paper.items:
        if isinstance(item, Meaning):
            typesetter.learn(item)
        elif isinstance(item, Claim) and item.id in faults:
            entries[item.id] = _entry(faults[item.id], typesetter)
    for title, alike in by_class(faults).items():
        yield from ["", f"**{title}**", ""]
        yield from (f"- {_markdown(entries[fault.claim.id])}" for fault in alike)


def _entry(fault: Refutation, typesetter: Typesetter) -> Text:
    """The fault in a line, and the formulas if print is quoted and they are short."""
    claim = fault.claim
    if not claim.fault:
        return text(reference(claim), ": ", in_a_line(fault))
    said = in_a_line(fault, in_full=claim.fault.changes_conclusion)
    typesetter.drop_abbreviations()
    rows = dict(comparison(fault, typesetter))
    shown = [(label, rows[label]) for label in _QUOTED if label in rows]
    is_short = not typesetter.abbreviations() and all(width(row) <= _LONGEST for _, row in shown)
    if not (is_short and len(shown) == 2 and "Printed" in rows):
        return said
    (_, printed), (label, mended) = shown
    return text(said, " Printed ", Math(printed), f"; {label.lower()} ", Math(mended), ".")


def _markdown(words: Text) -> str:
    return "".join(map(_inline, words))


def _inline(inline: Inline) -> str:
    match inline:
        case Math(row):
            latex = written(row)
            for command, substitute in _FOR_MATHJAX.items():
                latex = latex.replace(command, substitute)
            return f"$`{latex}`$"  # The backticks keep Markdown out of the formula.
        case Link(words, url):
            return f"[{_escaped(words)}]({url})"
        case Words(words, "code") if re.fullmatch(r"[^`\n]+", words):
            return f"`{words}`"
        case Words(words):
            return _escaped(words)
    return ""


def _escaped(words: str) -> str:
    return re.sub(r"[\\`*_\[\]<>#|~$&]", r"\\\g<0>", re.sub(r"\s+", " ", words))
