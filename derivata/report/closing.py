"""The last pages: the generated functions, and how to reproduce it all."""

import shlex
from decimal import ROUND_CEILING, Context
from pathlib import PurePath

import derivata
from derivata.errors import InputError
from derivata.model.claims import Claim
from derivata.model.items import Export, System
from derivata.model.scope import Quantity
from derivata.paper import Paper
from derivata.report.document import Block, Math, Paragraph, Text
from derivata.report.layout import tabular
from derivata.report.numbers import number
from derivata.report.prose import (
    code,
    first_sentence,
    mathematics,
    sentence,
    text,
    tidy,
)
from derivata.report.remarks import remark
from derivata.report.rows import head_of
from derivata.report.summary import section

_COMMANDS = {
    "report": "makes this report again",
    "check": "prints the verdicts",
    "generate": "writes the functions",
}


def closing(paper: Paper) -> list[Block]:
    return [*_functions(paper), *_reproduction(paper)]


def _functions(paper: Paper) -> list[Block]:
    if not paper.exports:
        return []
    from derivata.codegen.accuracy import measured_accuracy

    title = section("Generated functions")
    try:
        records = measured_accuracy(paper)
    except InputError as error:
        return [title, Paragraph(text("No code was generated. ", remark(error.cause)))]
    # A quantity's name says what it is. The reason for its formula has been given above.
    heads = {
        (export.name, export.about): (Math(head_of(export.quantity)),)
        for export in paper.exports
        if isinstance(export, Export) and export.quantity
        if export.about == export.quantity.because
    }
    rows = [
        (
            code(record.signature),
            heads.get((record.name, record.about)) or first_sentence(sentence(record.about)),
            text(f"({record.equation})" if record.equation else ""),
            text(_error(record.error), *(["; no value in places"] if record.void_at else [])),
        )
        for record in records
    ]
    lead = (
        "These functions are generated from the formulas above. The last column bounds the worst "
        "relative error found in double precision, against high-precision arithmetic. It was "
        "measured at seeded points of the domain, tiny and huge ones too, at which the function's "
        "condition number is at most 1000."
    )
    header = [text(name) for name in ("Function", "Value", "Eq.", "Error")]
    return [title, Paragraph(text(lead), leads=True), tabular(header, rows, right={3})]


def _error(error: float | None) -> Text:
    if error is None:
        return text("not measured")
    if not error < 1:
        return text("all digits lost")
    rounded_up = Context(prec=1, rounding=ROUND_CEILING).create_decimal(f"{error:.6e}")
    digit, _, power = f"{rounded_up:e}".partition("e")
    return (
        mathematics(f"10^{{{power}}}")
        if digit == "1"
        else number(f"{digit}e{power}" if error else "0")
    )


def _reproduction(paper: Paper) -> list[Block]:
    source = shlex.join(map(tidy, paper.arguments or [_source_of(paper)]))
    said = f"This report was made by Derivata {derivata.__version__}, which computes every verdict."
    rows = [
        (code(f"derivata {command} {source}"), text(effect))
        for command, effect in _COMMANDS.items()
        if paper.exports or command != "generate"
    ]
    lead = Paragraph(text(said), leads=True)
    return [section("Reproducing this report"), lead, tabular((), rows)]


def _source_of(paper: Paper) -> str:
    from derivata.sources import BUNDLED

    if paper.cacheable and paper.name in BUNDLED:
        return paper.name
    places = [item.place for item in paper.items if isinstance(item, Claim | Quantity | System)]
    places += [export.place for export in paper.exports]
    files = [PurePath(place.file) for place in places]
    return next((file.name for file in files if file.stem == paper.name), "SOURCE")
