"""A claim as the reader sees it: what is said, and under it the verdict with its evidence."""

from collections.abc import Sequence

import sympy as sp
from sympy.logic.boolalg import Boolean

from derivata.intake import is_condition
from derivata.model.claims import Claim, FindingClaim, FormulaClaim, NumberClaim
from derivata.model.results import Result, Verdict
from derivata.report.displays import display, side_by_side
from derivata.report.document import Block, Math, Note, Paragraph, Text, Words
from derivata.report.formulas.tree import Fenced, Row, is_tall
from derivata.report.numbers import computed_value, error_bound, number, with_numbers_set
from derivata.report.prose import code, joined, prose, sentence, text
from derivata.report.remarks import remark
from derivata.report.rows import (
    EQUALS,
    IFF,
    as_written,
    conjuncts,
    continuing,
    fits_a_line,
    has_arrow,
    head_of,
    listed,
    row_of,
)
from derivata.report.rows import printed as printed_row
from derivata.report.typesetting import Typesetter

_RECORDED = "The source records a fault"


def claim_blocks(
    claim: Claim,
    result: Result,
    typesetter: Typesetter,
    assumed: Sequence[Boolean],
    above: Row = (),
) -> list[Block]:
    """`assumed` is what the reader has been told to assume, and `above` a line to go on from."""
    blocks: list[Block] = []
    if not isinstance(claim, FormulaClaim):
        blocks += [Paragraph(said(claim))] if said(claim) else []
    elif (words := _in_words(claim, typesetter)) is not None:
        blocks.append(Paragraph(joined([said(claim), words], " ")))
    else:
        blocks += [Paragraph(sentence(claim.about), leads=True)] if claim.about else []
        blocks += [
            display(continuing(statement(claim, typesetter), above), tag=typesetter.tag(claim))
        ]
        needs = premises(claim, typesetter, assumed)
        if not all(map(fits_a_line, needs)):
            rows = conjuncts(needs)
            blocks += [Paragraph(text("provided that"), leads=True), display(*side_by_side(rows))]
            assumed = claim.scope.assumptions
        blocks += typesetter.abbreviations()
    return [*blocks, verdict_note(claim, result, typesetter, assumed)]


def _in_words(claim: FormulaClaim, typesetter: Typesetter) -> Text | None:
    """What to say of a statement that SymPy has already reduced to something like 0 = 0."""
    if claim.in_words or (claim.about and claim.printed is None and claim.statement is sp.true):
        return ()
    if not (claim.about and has_equal_sides(claim)) or typesetter.knows(claim.subject):
        return None
    value = claim.statement.rhs
    if claim.derived is None and claim.printed is None and value.is_Atom:
        return text("Both sides come to ", Math(printed_row(value)), ".")
    if not is_comparison(claim) or typesetter.inline(value, claim.scope) != printed_row(value):
        return None
    row = printed_part(claim, typesetter)
    is_short = fits_a_line(row) and not is_tall(row) and not claim.equation
    return text("The derivation gives ", Math(row), ", as stated.") if is_short else None


def has_equal_sides(claim: FormulaClaim) -> bool:
    return isinstance(claim.statement, sp.Eq) and claim.statement.lhs == claim.statement.rhs


def said(claim: Claim) -> Text:
    """A claim that has no formula, with the equation that it concerns."""
    is_named = not claim.equation or f"({claim.equation})" in claim.about
    where = "" if is_named else f"See ({claim.equation})."
    return joined([sentence(claim.about), prose(where)], " ")


def statement(claim: FormulaClaim, typesetter: Typesetter) -> Row:
    printed = printed_part(claim, typesetter)
    if not is_comparison(claim):
        return printed
    derived = derived_part(claim, typesetter)
    if derived == printed and len(printed) == 1 and claim.derived is not None:
        derived = typesetter.shortened(claim.derived, claim.scope, whole=False)
    if derived == printed or (has_equal_sides(claim) and derived == printed_row(claim.derived)):
        return printed
    if not is_condition(claim.derived):
        return derived + EQUALS + printed
    return _enclosed(derived) + IFF + _enclosed(printed)


def is_comparison(claim: FormulaClaim) -> bool:
    """Whether a printed formula is set against a derived one, and can be told from it."""
    is_equation = isinstance(claim.statement, sp.Eq)
    return claim.derived is not None and (claim.printed is not None or is_equation)


def printed_part(claim: FormulaClaim, typesetter: Typesetter) -> Row:
    if claim.step and claim.step.formula:
        return row_of(claim.step.formula.latex)
    if claim.printed is not None:
        return as_written(claim.printed, claim.scope)
    shown = claim.statement.rhs if is_comparison(claim) else claim.statement
    return typesetter.shortened(shown, claim.scope)


def derived_part(claim: FormulaClaim, typesetter: Typesetter) -> Row:
    if claim.subject and typesetter.knows(claim.subject):
        return head_of(claim.subject)
    return typesetter.shortened(claim.derived, claim.scope)


def _enclosed(row: Row) -> Row:
    return (Fenced("(", row, ")"),) if has_arrow(row) else row


def verdict_word(verdict: Verdict, *, capital: bool = True) -> Words:
    return Words(verdict.value.capitalize() if capital else verdict.value, verdict)


def premises(claim: FormulaClaim, typesetter: Typesetter, assumed: Sequence[Boolean]) -> list[Row]:
    """What the claim assumes beyond what the reader has been told."""
    unsaid = [need for need in dict.fromkeys(claim.scope.assumptions) if need not in assumed]
    texts = claim.local_texts
    return [
        as_written(texts[need], claim.scope)
        if need in texts
        else typesetter.inline(need, claim.scope)
        for need in unsaid
    ]


def verdict_note(
    claim: Claim, result: Result, typesetter: Typesetter, assumed: Sequence[Boolean]
) -> Note:
    """The verdict, how it was reached, and all that it depends on."""
    method = prose(result.method.rstrip("."))
    link = {Verdict.TESTED: " with ", Verdict.UNDECIDED: " after "}.get(result.verdict, " by ")
    local, needs = [], []
    if isinstance(claim, FormulaClaim):
        local = premises(claim, typesetter, assumed)
        needs = [typesetter.condition(need, claim.scope) for need in result.conditions]
    opening = text(verdict_word(result.verdict), method and text(link, method))
    given = ", assuming " if method else ". Assuming "
    parts = [text(opening, _listed(given, local) or ".")]
    if result.verdict is Verdict.TESTED:
        among = f" in {result.examples} examples" if result.examples else ""
        parts.append(text(f"No counterexample{among}; this is not a proof."))
    parts.append(_listed("Defined where ", [need for need in needs if need not in local]))
    parts.append(computation(claim, result))
    theorems = dict.fromkeys((*result.theorems, *getattr(claim, "theorems", ())))
    if theorems and result.verdict in (Verdict.PROVED, Verdict.TESTED):
        lead = "Theorems used: " if len(theorems) > 1 else "Theorem used: "
        parts.append(text(lead, joined(map(prose, theorems), "; "), "."))
    remarks = [result.reason, *result.remarks]
    if result.verdict is Verdict.UNDECIDED and claim.open not in result.reason:
        remarks.append(claim.open)
    if claim.fault and result.verdict is not Verdict.REFUTED:
        # The check may have said so already.
        remarks = [remark for remark in remarks if not remark.startswith(_RECORDED)]
        remarks.append(f"{_RECORDED} that was not confirmed: {claim.fault.note}")
    parts += map(remark, dict.fromkeys(remarks))
    return Note(joined(parts, " "), code(claim.id))


def computation(claim: Claim, result: Result) -> Text:
    if isinstance(claim, NumberClaim):
        found = result.computed and text(", computed ", computed_value(claim.printed, result))
        # The digits that are shown of a value that agrees are all beyond doubt.
        error = () if result.verdict is Verdict.REPRODUCED else error_bound(claim.printed, result)
        within = error and text(" to within ", error)
        return text("Printed ", number(claim.printed), found or (), within, ".")
    is_finding = isinstance(claim, FindingClaim)
    return with_numbers_set(sentence(result.computed or "")) if is_finding else ()


def _listed(lead: str, rows: Sequence[Row]) -> Text:
    return text(lead, listed(rows), ".") if rows else ()
