"""Definitions, derived quantities and differential equations, each under its reason."""

from collections.abc import Sequence

from derivata.intake import is_condition
from derivata.model.items import System
from derivata.model.scope import Quantity
from derivata.notation.names import rate_parts
from derivata.notation.systems import equations_of
from derivata.report.displays import display, side_by_side
from derivata.report.document import Block, Paragraph
from derivata.report.formulas.tree import Row
from derivata.report.prose import sentence, text
from derivata.report.rows import (
    EQUALS,
    IFF,
    approximately,
    as_written,
    head_of,
    row_of,
    typeset_name,
)
from derivata.report.typesetting import Typesetter


def quantity_blocks(
    run: Sequence[Quantity], typesetter: Typesetter, *, is_introduced: bool, shows_last: bool
) -> list[Block]:
    """Short formulas that have no reason or number of their own share a line."""
    blocks: list[Block] = []
    waiting: list[Row] = []

    def flush() -> None:
        blocks.extend([display(*side_by_side(waiting))] if waiting else [])
        waiting.clear()

    for quantity in run:
        needs_lead = quantity is run[0] and not (quantity.derived or is_introduced)
        if reason := sentence(quantity.because) or text("Define" * needs_lead):
            flush()
            blocks.append(Paragraph(reason, leads=True))
        typesetter.forget(quantity)  # Or one that is stated again would be shown to equal itself.
        if shows_last or quantity is not run[-1]:
            row = _formula(quantity, typesetter)
            explained = typesetter.abbreviations()
            if quantity.equation or explained:
                flush()
                blocks += [display(row, tag=typesetter.tag(quantity)), *explained]
            else:
                waiting.append(row)
        typesetter.learn(quantity)
    flush()
    return blocks


def _formula(quantity: Quantity, typesetter: Typesetter) -> Row:
    written = quantity.written
    value = as_written(*written) if written else typesetter.shortened(quantity.value)
    sign = IFF if is_condition(quantity.value) else EQUALS
    return head_of(quantity) + sign + value + approximately(quantity.value)


def system_blocks(system: System, typesetter: Typesetter) -> list[Block]:
    rows = []
    for position, (head, rate) in enumerate(equations_of(system)):
        if system.written:
            right = as_written(system.written[0][position], system.written[1])
        else:
            right = typesetter.shortened(rate, system.scope)
        rows.append(row_of(f"{_upright(head)} =") + right)
    lead = Paragraph(sentence(system.about) or text("The dynamics are"), leads=True)
    shown = display(*side_by_side(rows, labelled=True), tag=typesetter.tag(system))
    return [lead, shown, *typesetter.abbreviations()]


def _upright(head: str) -> str:
    rate = rate_parts(head)
    if rate is None:
        return typeset_name(head)
    return rf"\frac{{\mathrm{{d}} {typeset_name(rate[0])}}}{{\mathrm{{d}} {typeset_name(rate[1])}}}"
