"""The results of `show` and `solve`."""

from collections.abc import Sequence

from derivata.model.results import Shown
from derivata.report.displays import display, side_by_side
from derivata.report.document import Block, Paragraph
from derivata.report.formulas.tree import Row
from derivata.report.prose import joined, mathematics, sentence, text
from derivata.report.rows import row_of


def shown_blocks(run: Sequence[Shown], *, needs_lead: bool) -> list[Block]:
    """Return the displays, each under its words. Short results of one statement share a line."""
    blocks: list[Block] = []
    rows: list[Row] = []
    for shown, following in zip(run, [*run[1:], None], strict=True):
        if shown.about or (needs_lead and shown is run[0]):
            blocks.append(Paragraph(sentence(shown.about) or text("It follows that"), leads=True))
        rows.append(row_of(shown.equation.latex))
        if not following or not _share_a_line(shown, following):
            blocks.append(display(*side_by_side(rows)))
            rows = []
        if shown.conditions:
            needs = joined((mathematics(each.latex) for each in shown.conditions), last=" and ")
            blocks.append(Paragraph(text("where ", needs, ".")))
    return blocks


def _share_a_line(first: Shown, second: Shown) -> bool:
    is_apart = first.is_condition or second.is_condition or first.conditions or second.about
    return first.place == second.place and not is_apart
