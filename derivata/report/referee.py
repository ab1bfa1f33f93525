"""The referee's copy: each formula of a manuscript in its order, and what became of it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from pathlib import PurePath

from sympy.logic.boolalg import Boolean

from derivata import notation
from derivata.errors import Place
from derivata.model.claims import Claim, FormulaClaim
from derivata.model.items import Heading, Solved
from derivata.model.results import Premise, Result, Results, Verdict
from derivata.model.scope import Quantity
from derivata.model.steps import DisplayedFormula, Outcome
from derivata.paper import Paper
from derivata.report import claims
from derivata.report.displays import lines
from derivata.report.document import (
    Block,
    Display,
    Line,
    Math,
    Note,
    PageOf,
    Paragraph,
    Section,
    Text,
    Words,
)
from derivata.report.faults import fault_panel, in_a_line, refutations
from derivata.report.formulas.parsing import NotMathematics, parse
from derivata.report.formulas.tree import NOTHING, Atom, spacing_of
from derivata.report.layout import tabular
from derivata.report.prose import (
    code,
    counted,
    joined,
    mathematics,
    prose,
    text,
    tidy,
    without_markup,
)
from derivata.report.remarks import phrase, remark
from derivata.report.rows import fits_a_line, listed
from derivata.report.summary import section
from derivata.report.typesetting import Typesetter

_OUTCOMES = {
    Outcome.PROVED: "follows from the formulas that are named with it, by an exact argument",
    Outcome.REFUTED: "false at an exact point",
    Outcome.NOT_CONFIRMED: "offered as a result, but neither proved nor refuted",
    Outcome.UNREAD: "could not be read, so nothing is known of it",
    Outcome.GIVEN: "a model, a definition or a condition, which is not checked",
}
_COLOURS = {Outcome.PROVED: Verdict.PROVED, Outcome.REFUTED: Verdict.REFUTED}
_COLOURS |= dict.fromkeys((Outcome.NOT_CONFIRMED, Outcome.UNREAD), Verdict.TESTED)
_LONGEST_TYPED = 600


class RefereeCopy:
    """The blocks of the report on a manuscript."""

    def __init__(self, paper: Paper, results: Results) -> None:
        self._paper = paper
        self.faults = refutations(paper, results)
        self._results = {result.id: result for result in results}
        self._verdicts = {result.id: result.verdict for result in results}
        self._claims = {claim.id: claim for claim in paper.claims}
        self._typesetter = Typesetter(paper)
        self._formulas = sorted([*paper.displayed, *paper.inline], key=lambda each: each.position)
        self._has_one_file = len({formula.place.file for formula in self._formulas}) == 1

    def remainder(self) -> Paper:
        """Return the paper without what `formulas` shows: its symbols, and what annotations add."""
        shown = {id for formula in self._formulas for id in formula.claims}
        others = [
            c for c in self._paper.claims if c.id not in shown and isinstance(c, FormulaClaim)
        ]
        texts = " ".join(claim.printed or "" for claim in others)
        used = {each.name for each in notation.occurrences(texts, self._paper.scope)}
        rest = copy(self._paper)
        rest.items = [
            item
            for item in rest.items
            if not (isinstance(item, Heading) or (isinstance(item, Claim) and item.id in shown))
            and (not isinstance(item, Quantity) or isinstance(item, Solved) or item.name in used)
        ]
        return rest

    def summary(self) -> list[Block]:
        """Return page one: the formulas by outcome, and each fault in a line."""
        paper = self._paper
        kinds = {"Displays": paper.displayed} | (
            {"In the text": paper.inline} if paper.inline else {}
        )
        counts = [Counter(f.outcome(self._verdicts) for f in each) for each in kinds.values()]
        rows = [
            (
                (_word(outcome, capital=False),),
                *(text(str(c[outcome])) for c in counts),
                text(means),
            )
            for outcome, means in _OUTCOMES.items()
        ]
        said = f"The manuscript has {counted(len(paper.displayed), 'displayed formula')}."
        said += " Each is shown below in its order and section, with what became of it."
        said += " So are the results that it gives in the text." * bool(paper.inline)
        header = [text(title) for title in ("Outcome", *kinds, "Meaning")]
        blocks: list[Block] = [section("Summary"), Paragraph(text(said), leads=True)]
        blocks.append(tabular(header, rows, right=range(1, len(kinds) + 1)))
        if self.faults:
            found = [
                (self._name(f.claim.equation, f.claim.place), in_a_line(f), (PageOf(f.anchor),))
                for f in self.faults.values()
            ]
            header = [text(title) for title in ("Place", "Fault", "Page")]
            blocks.append(Paragraph(text("These are refuted as printed."), leads=True))
            blocks.append(tabular(header, found, right={2}, fills=1))
        return blocks + [Paragraph(remark(note)) for note in paper.notes]

    def formulas(self) -> list[Block]:
        """Return each formula under its headings. A section with no formula is left out."""
        headings = [item for item in self._paper.items if isinstance(item, Heading)]
        top = min((heading.depth for heading in headings), default=1)
        blocks: list[Block] = []
        passed = 0
        for formula in self._formulas:
            for heading in _innermost(headings[passed : formula.headings]):
                title = heading.title
                blocks.append(Section(prose(title), heading.depth - top + 1, without_markup(title)))
            passed = formula.headings
            blocks += [] if blocks else [section("Formulas")]
            blocks += [*_as_printed(formula), *self._account(formula)]
        return blocks

    def _account(self, formula: DisplayedFormula) -> Iterator[Block]:
        place = self._place(formula.place)
        if not formula.claims or formula.unclaimed is not Outcome.GIVEN or formula.reason:
            word = _word(formula.unclaimed)
            if formula.claims and formula.unclaimed is Outcome.GIVEN:
                word = Words("Not checked in part", Verdict.UNDECIDED)
            elif formula.claims:
                word = replace(word, text=f"{word.text} in part")
            reason = formula.reason
            if formula.status == "definition" and formula.unclaimed is Outcome.GIVEN:
                reason = "it is taken as a definition" + f". The rest: {reason}" * bool(reason)
            yield Note(text(word, ". ", remark(reason.removeprefix("it cannot be read: "))), place)
        for claim in (self._claims[id] for id in formula.claims):
            note = self._verdict(claim, self._results[claim.id], len(formula.claims) > 1)
            yield Note(note, self._place(claim.place))
        for fault in filter(None, map(self.faults.get, formula.claims)):
            if formula is self._first_with(fault.claim.id):  # An annotation may cover several.
                yield fault_panel(fault, self._typesetter, _irrelevant(fault.claim))

    def _first_with(self, id: str) -> DisplayedFormula:
        return next(formula for formula in self._formulas if id in formula.claims)

    def _verdict(self, claim: Claim, result: Result, is_one_of_several: bool) -> Text:
        is_open = result.verdict is Verdict.UNDECIDED
        word = _word(Outcome.NOT_CONFIRMED) if is_open else claims.verdict_word(result.verdict)
        which: Text = ()
        if is_one_of_several and isinstance(claim, FormulaClaim):
            row = claims.printed_part(claim, self._typesetter)
            which = text(": ", Math(row)) if fits_a_line(row) else ()
        parts = [text(word, which, "."), self._origin(result)]
        if result.verdict is Verdict.REFUTED:
            return joined(parts, " ")
        if isinstance(claim, FormulaClaim):
            local = claims.premises(claim, self._typesetter, _irrelevant(claim))
            needs = [self._typesetter.condition(need, claim.scope) for need in result.conditions]
            for lead, rows in (("Assuming ", local), ("Where ", needs)):
                parts.append(text(lead, listed(rows), ".") if rows else ())
        parts.append(text("Method: ", prose(result.method.rstrip(".")), ".") * bool(result.method))
        return joined([*parts, *map(remark, dict.fromkeys([result.reason, *result.remarks]))], " ")

    def _origin(self, result: Result) -> Text:
        """What kind of step it is, and from which formulas."""
        rule = (result.rule or "").replace("-", " ").replace("_", " ")
        premises = joined(map(self._premise, result.premises), last=" and ")
        if not rule:
            return ()
        return text(f"Step: {rule}", premises and text(", from ", premises), ".")

    def _premise(self, premise: Premise) -> Text:
        name = self._name(premise.equation, premise.place)
        has_words = re.search(r"(?<![\\A-Za-z{])[A-Za-z]{3}", premise.use)
        use = phrase(premise.use) if has_words else mathematics(premise.use)
        return text(use, " in ", name) if premise.use else name

    def _name(self, equation: str | None, place: Place) -> Text:
        return (Words(f"({tidy(equation)})"),) if equation else self._place(place)

    def _place(self, place: Place) -> Text:
        name = PurePath(place.file).name
        if place.after:
            return (Words(f"after “{tidy(place.after)}”"),)
        if place.cell:
            return (Words(f"{name}, " * (not self._has_one_file) + f"cell {place.cell}"),)
        if self._has_one_file and place.file == self._formulas[0].place.file and place.line:
            return (Words(f"line {place.line}"),)
        return code(str(replace(place, file=name)))


def _word(outcome: Outcome, *, capital: bool = True) -> Words:
    name = outcome.value.capitalize() if capital else outcome.value
    return Words(name, _COLOURS.get(outcome, Verdict.UNDECIDED))


def _irrelevant(claim: Claim) -> list[Boolean]:
    """The assumptions in force that share no symbol with the claim, and so go unsaid."""
    if not isinstance(claim, FormulaClaim):
        return []
    own = claim.statement.free_symbols
    return [each for each in claim.scope.assumptions if not each.free_symbols & own]


def _innermost(headings: Sequence[Heading]) -> list[Heading]:
    """Those of a run of headings whose sections are still open at its end."""
    kept: list[Heading] = []
    for heading in headings:
        kept = [*(each for each in kept if each.depth < heading.depth), heading]
    return kept


def _as_printed(formula: DisplayedFormula) -> Iterator[Block]:
    """The author's own lines. One that is not safe to typeset is shown as it was typed."""
    shown: list[Line] = []
    try:
        for latex, number in formula.lines:
            row = parse(latex)
            if shown and row and spacing_of(row[0]):  # It goes on from the line above.
                row = (Atom(r"\quad"), NOTHING, *row)
            shown += lines(row, f"({tidy(number)})" if number else "")
    except NotMathematics:
        typed = r" \\ ".join(latex for latex, _ in formula.lines)
        typed = typed[:_LONGEST_TYPED] + " ..." * (len(typed) > _LONGEST_TYPED)
        number = f"  ({tidy(formula.equation)})" if formula.equation else ""
        yield Paragraph(text(code(typed), Words(number)))
    else:
        yield Display(tuple(shown)) if shown else Paragraph(text("A part of the manuscript:"))
