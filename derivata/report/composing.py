"""Paper and verdicts -> the document. The paper's items, in their order, are the derivation."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby, takewhile
from typing import Any

from derivata.model.claims import Claim, FormulaClaim, NumberClaim
from derivata.model.items import Assumption, Figure, Heading, Item, Prose, Solved, System, Table
from derivata.model.results import Results, Shown, Verdict
from derivata.model.scope import Function, Meaning, Quantity, Variable
from derivata.paper import Paper
from derivata.report import tables
from derivata.report.assumptions import Assumed
from derivata.report.claims import claim_blocks, has_equal_sides
from derivata.report.closing import closing
from derivata.report.document import (
    Block,
    Document,
    Note,
    Panel,
    Paragraph,
    Picture,
    Section,
    Words,
)
from derivata.report.faults import Refutation, fault_panel, refutations
from derivata.report.figures import figure_files
from derivata.report.formulas.tree import Row
from derivata.report.layout import wrapped
from derivata.report.prose import prose, sentence, text, tidy, without_markup
from derivata.report.quantities import quantity_blocks, system_blocks
from derivata.report.referee import RefereeCopy
from derivata.report.remarks import reworded
from derivata.report.rows import (
    EQUALS,
    as_written,
    continuing,
    name_of,
)
from derivata.report.shown import shown_blocks
from derivata.report.summary import section, summary
from derivata.report.symbols import introduced, symbol_table
from derivata.report.typesetting import Typesetter

_TEXT_INCHES = 6.3
_TALLEST_INCHES = 8.2


def composed(paper: Paper, results: Results) -> Document:
    paper, results = reworded(paper, results)
    if paper.displayed or paper.inline:
        referee = RefereeCopy(paper, results)
        rest = _Derivation(referee.remainder(), results, referee.faults)
        blocks = [*referee.summary(), *referee.formulas(), *rest.blocks("Annotations")]
    else:
        derivation = _Derivation(paper, results, refutations(paper, results))
        blocks = [*summary(paper, results, derivation.faults), *derivation.blocks("Derivation")]
    return Document(
        prose(paper.title) or (Words(tidy(paper.name)),),
        without_markup(paper.title or paper.name),
        text("Derivation and check of the mathematics"),
        tuple(map(_within_margin, _run_together([*blocks, *closing(paper)]))),
    )


def _run_together(blocks: Sequence[Block]) -> list[Block]:
    """The sentences that lead up to a display make one paragraph, as do those that set a scene."""
    result: list[Block] = []
    for block in blocks:
        last = result[-1] if result else None
        if (
            isinstance(last, Paragraph)
            and isinstance(block, Paragraph)
            and ((last.leads and block.leads) or (last.continues and block.continues))
        ):
            result[-1] = replace(block, text=text(last.text, " ", block.text))
        else:
            result.append(block)
    return result


def _within_margin(block: Block) -> Block:
    if isinstance(block, Panel):
        return replace(block, blocks=tuple(map(_within_margin, block.blocks)))
    if isinstance(block, Paragraph | Note):
        return replace(block, text=wrapped(block.text))
    return block


class _Derivation:
    def __init__(self, paper: Paper, results: Results, faults: Mapping[str, Refutation]) -> None:
        self.paper = paper
        self.results = {result.id: result for result in results}
        self.faults = faults
        self.typesetter = Typesetter(paper)
        self.files = figure_files(paper)
        self.tables = {t: tables.rows_of(paper, t) for t in paper.items if isinstance(t, Table)}
        self.assumed = Assumed(paper, self.typesetter)
        self.meanings: dict[str, str] = {}  # What the reader has been told that symbols stand for.
        self.sharing: Quantity | None = None  # The latest that may stand beside another.

    def blocks(self, title: str) -> list[Block]:
        symbols, items = self.split_symbols()
        self.meanings = {name_of(symbol): symbol.meaning for symbol in symbols}
        opening = list(takewhile(lambda item: isinstance(item, Prose | Assumption), items))
        blocks: list[Block] = []
        if symbols or opening:
            introduction = list(takewhile(lambda item: isinstance(item, Prose), opening))
            blocks += [section("Notation and assumptions"), *self.run_of(introduction)]
            blocks += [symbol_table(symbols, self.typesetter)] if symbols else []
            blocks += self.run_of(opening[len(introduction) :])
        body = items[len(opening) :]
        if body and not isinstance(body[0], Heading):
            blocks.append(section(title))
        return blocks + self.run_of(body)

    def split_symbols(self) -> tuple[list[Variable | Function], list[Item]]:
        """The symbols for the table at the front, and all else that is to be shown.

        One that a later section explains, or whose name has had another meaning, stays in place.
        """
        symbols: list[Variable | Function] = []
        items: list[Item] = []
        latest: dict[str, Meaning] = {}
        elsewhere = self.shown_elsewhere()
        is_later = False
        for item in self.paper.items:
            is_later |= isinstance(item, Heading) and bool(symbols)
            if isinstance(item, Variable | Function):
                if name_of(item) not in latest and not (is_later and item.meaning):
                    symbols.append(item)
                elif latest.get(name_of(item)) != item:
                    items.append(item)
            elif not (isinstance(item, Claim) and item in elsewhere):
                items.append(item)
            if isinstance(item, Meaning):
                latest[name_of(item)] = item
        return symbols, items

    def shown_elsewhere(self) -> set[Claim]:
        cells = [cell for rows in self.tables.values() for row in rows for cell in row]
        mends = [fault.mended[0] for fault in self.faults.values() if fault.mended]
        return {
            cell for cell in cells if isinstance(cell, Claim) and self.is_told_in_full(cell)
        } | {mend for mend in mends if mend.id not in self.faults}

    def is_told_in_full(self, claim: Claim) -> bool:
        return tables.is_told_in_full(claim, self.results[claim.id])

    def run_of(self, items: Sequence[Item]) -> list[Block]:
        """Neighbours of one kind are set together."""
        blocks: list[Block] = []
        end = 0
        for kind, group in groupby(items, self.kind_of):
            run: list[Any] = list(group)
            start, end = end, end + len(run)
            previous = items[start - 1] if start else None
            if kind is Variable:
                blocks += self.declaring(run)
            elif kind is Assumption:
                blocks += self.assumed.stating(run)
            elif kind is Solved:
                for quantity in run:
                    self.typesetter.learn(quantity)
            elif kind is Shown:
                blocks += shown_blocks(run, needs_lead=not isinstance(previous, Prose))
            elif kind is Quantity:
                for quantity in run:
                    self.meanings.pop(quantity.name, None)
                self.sharing = run[-1] if len(run) > 1 and not run[-1].equation else None
                blocks += quantity_blocks(
                    run,
                    self.typesetter,
                    is_introduced=isinstance(previous, Prose),
                    shows_last=end == len(items) or not self.is_repeated(run[-1], items[end]),
                )
            elif kind is NumberClaim and len(run) > 1:
                blocks += tables.number_blocks(run, self.results)
            else:
                for item, before in zip(run, [previous, *run], strict=False):
                    blocks += self.item(item, before)
        return blocks

    def declaring(self, symbols: Sequence[Variable | Function]) -> list[Block]:
        for symbol in symbols:
            self.typesetter.learn(symbol)
        blocks = introduced(symbols, self.typesetter, self.meanings)
        self.meanings |= {name_of(symbol): symbol.meaning for symbol in symbols if symbol.meaning}
        return blocks

    def kind_of(self, item: Item) -> type | None:
        if isinstance(item, Variable | Function):
            return Variable
        if isinstance(item, NumberClaim) and self.is_told_in_full(item):
            return NumberClaim
        kinds = (Assumption, Solved, Quantity, Shown)
        return next((kind for kind in kinds if isinstance(item, kind)), None)

    def item(self, item: Item, previous: Item | None) -> list[Block]:
        match item:
            case Heading(title, depth):
                self.assumed.pass_heading(depth)
                self.typesetter.drop_abbreviations()
                return [Section(prose(title), max(depth, 1), without_markup(title))]
            case Prose(words):
                return [Paragraph(prose(words), leads=words.endswith(":"))] if words.strip() else []
            case System():
                return system_blocks(item, self.typesetter)
            case Figure(size=(wide, tall)):
                share = min(wide / _TEXT_INCHES, 1, wide / tall * _TALLEST_INCHES / _TEXT_INCHES)
                return [Picture(self.files[item], share, wrapped(sentence(item.caption)))]
            case Table():
                return tables.table_blocks(item, self.tables[item], self.results)
            case Claim():
                return self.claim(item, previous)
        raise TypeError(f"a report cannot show a {type(item).__name__}")

    def claim(self, claim: Claim, previous: Item | None) -> list[Block]:
        blocks: list[Block] = []
        if isinstance(claim, FormulaClaim):
            self.typesetter.enter(claim.scope)
            blocks += self.assumed.ending_before(claim)
        assumed = self.assumed.relations
        if claim.id in self.faults:
            return [*blocks, fault_panel(self.faults[claim.id], self.typesetter, assumed)]
        above: Row = ()
        if isinstance(claim, FormulaClaim) and not claim.about and not blocks:
            above, own = self.line_of(previous), self.line_of(claim)
            blocks += self.parting(claim, previous) if continuing(own, above) == own else []
        result = self.results[claim.id]
        return blocks + claim_blocks(claim, result, self.typesetter, assumed, above)

    def line_of(self, item: Item | None) -> Row:
        """The formula of an item that was given as text, and has a line to itself."""
        if isinstance(item, Quantity) and item.written and item is not self.sharing:
            return EQUALS + as_written(*item.written)
        if isinstance(item, FormulaClaim) and item.printed and item.derived is None:
            return () if item.id in self.faults else as_written(item.printed, item.scope)
        return ()

    def is_repeated(self, quantity: Item | None, claim: Item) -> bool:
        """Whether the claim prints this very formula, and was proved."""
        return (
            isinstance(claim, FormulaClaim)
            and claim.subject is not None
            and claim.subject is quantity
            and claim.printed is not None
            and claim.subject.equation in (None, claim.equation)
            and has_equal_sides(claim)
            and self.results[claim.id].verdict is Verdict.PROVED
        )

    def parting(self, claim: FormulaClaim, previous: Item | None) -> list[Block]:
        """Words that keep a claim with none of its own from passing for one more definition."""
        if not isinstance(previous, Quantity | System | Shown) or self.is_repeated(previous, claim):
            return []
        is_quoted = claim.subject is not None and claim.printed is not None
        return [Paragraph(text("As printed:" if is_quoted else "It is claimed that"), leads=True)]
