"""Refuted claims: their class, and print beside correction with the counterexample."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from sympy import Basic
from sympy.logic.boolalg import Boolean

from derivata.intake import is_condition
from derivata.model.claims import Claim, FormulaClaim, NumberClaim
from derivata.model.results import Correction, Result, Results, Verdict
from derivata.paper import Paper
from derivata.report import claims
from derivata.report.displays import lines, side_by_side
from derivata.report.document import Block, Display, Math, Note, Panel, Paragraph, Text, Words
from derivata.report.formulas.difference import marked_parts, with_differences_marked
from derivata.report.formulas.tree import MARK, Command, Row
from derivata.report.numbers import number
from derivata.report.prose import code, first_sentence, joined, mathematics, sentence, text, tidy
from derivata.report.rows import EQUALS, as_written, conjuncts, fits_a_line, listed, row_of
from derivata.report.typesetting import Typesetter

_MOST_VALUES_IN_A_LINE = 4


@dataclass(frozen=True)
class Refutation:
    """A refuted claim, with the claim that its source gives as its correction."""

    claim: Claim
    result: Result
    anchor: str
    mended: tuple[FormulaClaim, Result] | None

    @property
    def kind(self) -> str:
        """Only the source can say what a fault does to the argument."""
        if not self.claim.fault:
            return "Fault"
        return "Fault that changes a conclusion" if self.claim.fault.changes_conclusion else "Slip"


_CLASSES = {
    "Fault that changes a conclusion": "Faults that change a conclusion",
    "Slip": "Slips that leave the results standing",
    "Fault": "Faults whose effect is not classed",
}


def by_class(faults: Mapping[str, Refutation]) -> dict[str, list[Refutation]]:
    """The faults under the title of their class, the gravest first."""
    if not any(fault.claim.fault for fault in faults.values()):
        return {"Fault": list(faults.values())}
    classes = {
        title: [fault for fault in faults.values() if fault.kind == kind]
        for kind, title in _CLASSES.items()
    }
    return {title: alike for title, alike in classes.items() if alike}


def refutations(paper: Paper, results: Results) -> dict[str, Refutation]:
    by_id = {result.id: result for result in results}
    mends = {
        claim.corrects: (claim, by_id[claim.id])
        for claim in paper.claims
        if isinstance(claim, FormulaClaim) and claim.corrects
    }
    refuted = [claim for claim in paper.claims if by_id[claim.id].verdict is Verdict.REFUTED]
    return {
        claim.id: Refutation(claim, by_id[claim.id], f"fault-{number}", mends.get(claim.id))
        for number, claim in enumerate(refuted, 1)
    }


def reference(claim: Claim) -> Text:
    """The equation's number, or else the claim's id."""
    return (Words(f"({tidy(claim.equation)})"),) if claim.equation else code(claim.id)


def in_a_line(fault: Refutation, *, in_full: bool = False) -> Text:
    """What is wrong, for a list of faults: in the source's words if it records the fault."""
    claim, result = fault.claim, fault.result
    if claim.fault:
        note = sentence(claim.fault.note)
        said = note if in_full else first_sentence(note)
        place = f"({claim.equation})"
        is_placed = not claim.equation or any(place in getattr(part, "text", "") for part in said)
        return said if is_placed else text("Eq. ", reference(claim), ": ", said)
    if not isinstance(claim, FormulaClaim):
        return joined([sentence(claim.about), claims.computation(claim, result)], " ")
    return joined([first_sentence(sentence(claim.about)), _finding(claim, result)], " ")


def _finding(claim: FormulaClaim, result: Result) -> Text:
    printed = as_written(claim.printed, claim.scope) if claim.printed else ()
    if claim.step and claim.step.formula:
        printed = row_of(claim.step.formula.latex)
    is_short = bool(printed) and not claims.is_comparison(claim) and fits_a_line(printed)
    subject = (Math(printed),) if is_short else text("It")
    correction = next(iter(result.corrections), Correction(""))
    needs = [row_of(need.latex) for need in correction.needs]
    if needs and not correction.formula and all(map(fits_a_line, needs)):
        return text(subject, " is false in general, and true if ", listed(needs), ".")
    if correction.formula and not needs:
        old, new = with_differences_marked(printed, row_of(correction.formula.latex))
        if fits_a_line(new):
            return text("False as written, and true as ", Math(new), ".")
        match marked_parts(old), marked_parts(new):
            case [before], [after] if fits_a_line(before + after):
                return text(
                    "False as written, and true with ", Math(after), " for ", Math(before), "."
                )
    point = _point(result) if len(result.point) <= _MOST_VALUES_IN_A_LINE else ()
    mended = "; a correction is given" if result.corrections else ""
    return text(subject, " is false", point and text(" at ", point), f"{mended}.")


def fault_panel(fault: Refutation, typesetter: Typesetter, assumed: Sequence[Boolean]) -> Panel:
    claim = fault.claim
    opening = [(Words(_title(claim), Verdict.REFUTED),), sentence(claim.about)]
    blocks: list[Block] = [Paragraph(joined(opening, " "), leads=True)]
    if rows := comparison(fault, typesetter):
        given = (
            claims.premises(claim, typesetter, assumed) if isinstance(claim, FormulaClaim) else []
        )
        rows = [*_in_lines("Given", conjuncts(given)), *rows]
        tags = dict.fromkeys(("Printed", "Claimed"), typesetter.tag(claim))
        shown = [line for label, row in rows for line in lines(row, tags.get(label, ""), label)]
        blocks += [Display(tuple(shown)), *typesetter.abbreviations()]
    # The lines above have shown all that the claim and its correction assume.
    for each in (claim, *(fault.mended or ())[:1]):
        assumed = [*assumed, *each.scope.assumptions] if isinstance(each, FormulaClaim) else assumed
    if claim.fault:
        blocks.append(Paragraph(sentence(claim.fault.note)))
    if example := counterexample(fault):
        blocks.append(Paragraph(text(Words("Counterexample.", "italic"), " ", example)))
    blocks.append(claims.verdict_note(claim, fault.result, typesetter, assumed))
    lead = "The correction is "
    if fault.mended and fault.mended[1].verdict is not Verdict.REFUTED:
        mended, result = fault.mended
        note = claims.verdict_note(mended, result, typesetter, assumed)
        word = claims.verdict_word(result.verdict, capital=False)
        blocks.append(Note(text(lead, word, note.text[1:]), note.id))
    elif fault.mended:
        blocks.append(Note(text("The correction that the source records is refuted too.")))
    elif isinstance(claim, FormulaClaim) and fault.result.corrections:
        lead = lead if len(fault.result.corrections) == 1 else "Each correction is "
        proved = claims.verdict_word(Verdict.PROVED, capital=False)
        blocks.append(
            Note(text(lead, proved, ", but was found by search: another may have been meant."))
        )
    return Panel(fault.anchor, tuple(blocks))


def _in_python(claim: Claim) -> bool:
    return claim.place.file.endswith(".py")


def _title(claim: Claim) -> str:
    where = f" in ({tidy(claim.equation)})" if claim.equation else ""
    # The line of a Python file is not where a reader of the paper would look.
    if claim.place.cell:
        where += f" in cell {claim.place.cell}"
    elif claim.place.line and not (_in_python(claim) or claim.place.after):
        where += f" on line {claim.place.line}"
    if not claim.fault:
        return f"Fault{where}."
    if claim.fault.changes_conclusion:
        return f"Fault{where} that changes a conclusion."
    return f"Slip{where}."


def comparison(fault: Refutation, typesetter: Typesetter) -> list[tuple[str, Row]]:
    """The derived, printed and corrected forms, and the conditions that print lacks."""
    claim = fault.claim
    if isinstance(claim, NumberClaim):
        return _numbers(claim, fault.result)
    if not isinstance(claim, FormulaClaim):
        return []
    printed = claims.printed_part(claim, typesetter)
    (corrected, needs), *others = _repairs(fault, claim, typesetter) or [((), [])]
    head: Row = ()
    rows = []
    if claims.is_comparison(claim):
        derived = claims.derived_part(claim, typesetter)
        if typesetter.knows(claim.subject) and not is_condition(claim.derived):
            head = derived + EQUALS
        elif derived != corrected:
            rows.append(("Derived", derived))
    # Only a repair that was proved is called a correction.
    is_proved = not fault.mended or fault.mended[1].verdict is Verdict.PROVED
    old, new = with_differences_marked(printed, corrected or printed)
    # A Python source may put into formulas what the paper says in words.
    is_quoted = claim.printed is not None and (claim.derived is not None or not _in_python(claim))
    rows.append(("Printed" if is_quoted or claim.step else "Claimed", head + old))
    rows += (
        [("Corrected" if is_proved else "Proposed", head + new)]
        if corrected not in ((), printed)
        else []
    )
    rows += _provisos("True if" if is_proved else "Proposed if", needs)
    for corrected, needs in others:
        rows += [("or", head + with_differences_marked(printed, corrected)[1])] if corrected else []
        rows += _provisos("if" if corrected else "or as is, if", needs)
    return rows


def _provisos(lead: str, needs: Sequence[Row]) -> list[tuple[str, Row]]:
    return _in_lines(lead, [(Command(MARK, (need,)),) for need in conjuncts(needs)])


def _in_lines(lead: str, rows: Sequence[Row]) -> list[tuple[str, Row]]:
    packed = side_by_side(rows, labelled=True)
    return [("and" if index else lead, row) for index, row in enumerate(packed)]


def _numbers(claim: NumberClaim, result: Result) -> list[tuple[str, Row]]:
    """Print above the computed value, rounded to as many digits."""
    style = "e" if "e" in claim.printed.lower() else "f"
    mends = (f"{Decimal(mend.formula.text):{style}}" for mend in result.corrections if mend.formula)
    values = [claim.printed, *mends]
    rows = [part.row for value in values[:2] for part in number(value) if isinstance(part, Math)]
    if len(rows) < 2:
        return []
    return list(zip(("Printed", "Computed"), with_differences_marked(*rows), strict=True))


def _repairs(
    fault: Refutation, claim: FormulaClaim, typesetter: Typesetter
) -> list[tuple[Row, list[Row]]]:
    """Each as a formula, which is empty where print stands, and the conditions that it adds."""
    if fault.mended:
        mended = fault.mended[0]
        given = claim.fault.needs if claim.fault else ()
        needs = [
            as_written(need, claim.scope)
            if isinstance(need, str)
            else typesetter.inline(need, claim.scope)
            for need in ([given] if isinstance(given, str | Basic) else given)
        ]
        is_same = mended.statement == claim.statement
        return [(() if is_same else claims.printed_part(mended, typesetter), needs)]
    return [
        (
            row_of(correction.formula.latex) if correction.formula else (),
            [typesetter.condition(need, claim.scope) for need in correction.needs],
        )
        for correction in fault.result.corrections
    ]


def _point(result: Result) -> Text:
    return joined(
        (Math(row_of(name.latex) + EQUALS + row_of(value.latex)),) for name, value in result.point
    )


def counterexample(fault: Refutation) -> Text:
    result, claim = fault.result, fault.claim
    point = _point(result)
    if len(result.sides) != 2 or not isinstance(claim, FormulaClaim):
        return point and text("It fails at ", point, ".")
    left, right = (mathematics(side.latex) for side in result.sides)
    if not claim.statement.is_Relational or claim.statement.lhs.is_Matrix:
        values = text("part that fails has ", left, " on the left and ", right, " on the right.")
    elif claims.is_comparison(claim) and not is_condition(claim.derived):
        values = text("derived value is ", left, " and print gives ", right, ".")
    else:
        values = text("left side is ", left, " and the right side is ", right, ".")
    return text(text("At ", point, ", the ") if point else "The ", values)
