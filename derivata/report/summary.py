"""Page one: the source, the counts by verdict, and each fault in a line."""

from collections.abc import Mapping

from derivata.model.claims import FormulaClaim
from derivata.model.results import Results, Verdict
from derivata.paper import Paper
from derivata.report.claims import verdict_word
from derivata.report.document import Block, PageOf, Paragraph, Section, Text, Words
from derivata.report.faults import Refutation, by_class, in_a_line, reference
from derivata.report.layout import tabular
from derivata.report.prose import counted, doi_link, joined, sentence, text
from derivata.report.remarks import remark

FAIRNESS = (
    "What was checked is a transcription of the published text. A fault may be the "
    "transcription’s or the typesetter’s, and is not evidence of an error by the authors."
)
_MEANINGS = {
    Verdict.PROVED: "true on the whole stated domain, by an exact argument",
    Verdict.REFUTED: "false at an exact point, or contradicted by a converged computation",
    Verdict.TESTED: "no counterexample was found, which is not a proof",
    Verdict.REPRODUCED: "a printed number or finding agrees with a computation",
    Verdict.UNDECIDED: "none of these; the reason is given with the claim",
}


def section(title: str) -> Section:
    return Section((Words(title),), 1, title)


def citation(paper: Paper) -> Text:
    return joined([sentence(paper.citation), (doi_link(paper.doi),) if paper.doi else ()], " ")


def summary(paper: Paper, results: Results, faults: Mapping[str, Refutation]) -> list[Block]:
    blocks: list[Block] = [Paragraph(citation(paper))] if citation(paper) else []
    blocks += [section("Summary"), Paragraph(_extent(paper, results), leads=bool(results.counts))]
    rows = [
        ((verdict_word(verdict, capital=False),), text(str(count)), text(_MEANINGS[verdict]))
        for verdict, count in results.counts.items()
    ]
    if rows:
        header = [text(title) for title in ("Verdict", "Claims", "Meaning")]
        blocks.append(tabular(header, rows, right={1}))
    if faults:
        blocks += _fault_list(faults)
    return blocks + [Paragraph(remark(note)) for note in paper.notes]


def _extent(paper: Paper, results: Results) -> Text:
    mends = sum(isinstance(claim, FormulaClaim) and bool(claim.corrects) for claim in paper.claims)
    among = f", among them {counted(mends, 'correction')}" if mends else ""
    parts = [f"This report gives the verdict on {counted(len(results), 'claim')}{among}."]
    if not len(results):
        parts = ["The source makes no claim that could be checked."]
    return text(" ".join([*parts, FAIRNESS] if citation(paper) else parts))


def _fault_list(faults: Mapping[str, Refutation]) -> list[Block]:
    """A table for each class, the gravest first."""
    blocks: list[Block] = [Paragraph(text("These statements are refuted as printed."), leads=True)]
    for title, alike in by_class(faults).items():
        header = [(Words(title, "bold"),), text("Page")]
        rows = [[in_a_line(fault), (PageOf(fault.anchor),)] for fault in alike]
        # The note on a recorded fault says where it is, better than an id can.
        if not all(fault.claim.fault for fault in alike):
            header = [text("Claim"), text(title), text("Page")]
            rows = [[reference(f.claim), *row] for f, row in zip(alike, rows, strict=True)]
        blocks.append(tabular(header, rows, right={len(header) - 1}, fills=len(header) - 2))
    return blocks
