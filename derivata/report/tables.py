"""Tables that set printed beside computed values."""

import json
import re
from collections.abc import Mapping, Sequence

from derivata import storage
from derivata.errors import InputError
from derivata.model.claims import Claim, FormulaClaim, NumberClaim
from derivata.model.items import Cell, Table
from derivata.model.patches import users_code
from derivata.model.results import Result, Verdict
from derivata.paper import Paper
from derivata.report.claims import verdict_word
from derivata.report.document import Block, Group, Math, Note, Text
from derivata.report.figures import blamed_on, callable_key
from derivata.report.formulas.tree import MARK, Command
from derivata.report.layout import tabular
from derivata.report.numbers import computed_value, number, with_numbers_set
from derivata.report.prose import code, counted, joined, prose, sentence, text, without_markup

Rows = Sequence[Sequence[Cell]]
_SIDES = ("printed", "computed")
_LONGEST_OVER = 14


def rows_of(paper: Paper, table: Table) -> Rows:
    claims = {claim.id: claim for claim in paper.claims}
    key = callable_key(paper, table.rows, paper.items.index(table), table.caption)
    if stored := key and storage.recall("tables", key):
        return [
            [cell if isinstance(cell, str) else claims[cell["claim"]] for cell in row]
            for row in json.loads(stored)
        ]
    failure = f"the table {table.caption[:60]!r} could not be made"
    with blamed_on(failure, table.rows):
        cells = users_code(table.rows)()
        rows = [[c if isinstance(c, Claim) else str(c) for c in row] for row in cells]
    columns = len(table.header) or max(map(len, rows), default=0)
    for place, row in enumerate(rows, 1):
        if len(row) != columns:
            raise InputError(
                f"{failure}: row {place} has {counted(len(row), 'cell')}, not {columns}"
            )
        for cell in row:
            if isinstance(cell, Claim) and claims.get(cell.id) is not cell:
                raise InputError(f"{failure}: the claim {cell.id!r} is not one of this paper")
    if key:
        storage.remember(
            "tables", key, json.dumps(rows, default=lambda c: {"claim": c.id}).encode()
        )
    return rows


def is_told_in_full(claim: Claim, result: Result) -> bool:
    """Whether a cell of a table says all that there is to say of the claim."""
    return result.verdict is Verdict.REPRODUCED and not claim.fault and not result.remarks


def table_blocks(table: Table, rows: Rows, results: Mapping[str, Result]) -> list[Block]:
    header: list[Text] = []
    groups: list[Group] = []
    columns: list[list[Text]] = []
    right = set()
    for index in range(len(table.header) or max(map(len, rows), default=0)):
        cells = [row[index] for row in rows]
        title = prose(table.header[index]) if table.header else ()
        if any(isinstance(cell, NumberClaim) for cell in cells):
            right |= {len(columns), len(columns) + 1}
            # A heading over two columns cannot wrap.
            is_over = len(without_markup(table.header[index] if title else "")) <= _LONGEST_OVER
            groups.append(Group(title if is_over else (), len(columns), 2))
            header += [joined([() if is_over else title, text(side)]) for side in _SIDES]
            columns += map(list, zip(*(_pair(cell, results) for cell in cells), strict=True))
            continue
        if any(cells) and all(isinstance(cell, str) and _is_number(cell) for cell in cells):
            right.add(len(columns))
        groups.append(Group((), len(columns), 1))
        header.append(title)
        columns.append([_single(cell, results) for cell in cells])
    if not columns:
        return []
    shown = tabular(
        header if any(header) else (),
        list(zip(*columns, strict=True)),
        sentence(table.caption),
        right=right,
        groups=groups if any(group.title for group in groups) else (),
    )
    numbers = [cell for row in rows for cell in row if isinstance(cell, NumberClaim)]
    return [shown, *_summary(list(dict.fromkeys(numbers)), results)]


def number_blocks(claims: Sequence[NumberClaim], results: Mapping[str, Result]) -> list[Block]:
    """A run of reproduced numbers, as one table."""
    rows = [
        (
            text(claim.about, f" ({claim.equation})" if claim.equation else ""),
            *_pair(claim, results),
            code(claim.id),
        )
        for claim in claims
    ]
    header = [text(title) for title in ("Quantity", "Printed", "Computed", "Claim")]
    return [tabular(header, rows, right={1, 2}), *_summary(claims, results)]


def _is_number(cell: str) -> bool:
    return not cell.strip("$+-−–.0123456789 ") or bool(re.fullmatch(r"-?[\d.]+e[-+]?\d+", cell))


def _single(cell: Cell, results: Mapping[str, Result]) -> Text:
    if isinstance(cell, str):
        return with_numbers_set(prose(cell))
    result = results[cell.id]
    evidence = () if isinstance(cell, FormulaClaim) else _single(result.computed or "", results)
    return joined([(verdict_word(result.verdict, capital=False),), evidence], ": ")


def _pair(cell: Cell, results: Mapping[str, Result]) -> tuple[Text, Text]:
    if not isinstance(cell, NumberClaim):
        return _single(cell, results), ()
    result = results[cell.id]
    printed, value = number(cell.printed), computed_value(cell.printed, result)
    if result.verdict is Verdict.REFUTED:
        printed = tuple(
            Math((Command(MARK, (part.row,)),)) if isinstance(part, Math) else part
            for part in printed
        )
    elif result.verdict is not Verdict.REPRODUCED:
        value = text(value, " ", verdict_word(result.verdict, capital=False))
    return printed, value


def _summary(claims: Sequence[NumberClaim], results: Mapping[str, Result]) -> list[Block]:
    verdicts = [results[claim.id].verdict for claim in claims]
    agreeing = [claim for claim in claims if results[claim.id].verdict is Verdict.REPRODUCED]
    parts = []
    if agreeing:
        methods = dict.fromkeys(results[claim.id].method.rstrip(".") for claim in agreeing)
        how = joined(map(prose, methods), last=" or ")
        every = {1: "the printed value", 2: "both printed values"}
        which = every.get(len(claims), f"all {len(claims)} printed values")
        if len(agreeing) < len(claims):
            which = f"{len(agreeing)} of the {len(claims)} printed values"
        word = verdict_word(Verdict.REPRODUCED)
        parts.append(text(word, how and text(" by ", how), f": {which}."))
    if Verdict.REFUTED in verdicts:
        parts.append(text("A shaded value is ", verdict_word(Verdict.REFUTED, capital=False), "."))
    return [Note(joined(parts, " "))] if parts else []
