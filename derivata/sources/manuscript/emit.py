"""Stage 5: the decisions -> Paper. Nothing else writes to it."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath

from sympy import Basic

from derivata import notation
from derivata.intake import ordered_arguments
from derivata.model.claims import FormulaClaim
from derivata.model.functions import Unspecified
from derivata.model.items import Export, Heading, System
from derivata.model.operators import has_operators
from derivata.model.results import Correction, Formula, Premise
from derivata.model.scope import Quantity
from derivata.model.steps import DisplayedFormula, Outcome, Repair, Step
from derivata.notation.names import plain_spelling
from derivata.paper import Paper
from derivata.sources.manuscript import reasons
from derivata.sources.manuscript.decisions import Decision
from derivata.sources.manuscript.equations.layout import printed_lines
from derivata.sources.manuscript.links import Open
from derivata.sources.manuscript.mending import Slip
from derivata.sources.manuscript.readers import document as read
from derivata.sources.manuscript.reasons import ADVICE, IN_PROSE, Reason
from derivata.sources.manuscript.rules.candidate import Candidate
from derivata.sources.manuscript.search.facts import Fact, Kind
from derivata.sources.manuscript.symbols import Symbols
from derivata.sources.manuscript.symbols.names import rate_of
from derivata.sources.manuscript.symbols.sides import Relation
from derivata.sources.manuscript.symbols.statement import Statement
from derivata.sources.manuscript.symbols.table import Definition, SymbolTable, symbol_names

_UNPROVED_EDIT = "it does not follow as printed, but no correction of it could be proved"
_LONGEST_SHOWN = 12  # Names and numbers of a premise that is shown among the conditions too.


def write_paper(
    document: read.Document,
    symbols: Symbols,
    decisions: Mapping[Statement, Decision],
) -> Paper:
    """Return the paper: definitions and claims in their order, and each formula's fate."""
    table, annotated = symbols.table, symbols.annotated
    paper = Paper(document.name, title=annotated.title)
    ids = {claim.id for claim in annotated.claims}
    latest = _latest_versions(table)
    accounts: dict[read.Formula, _Account] = {}
    headings = 0
    for item in symbols.contents:
        if isinstance(item, read.Formula):
            accounts[item] = _Account(item, headings, len(accounts))
        elif isinstance(item, Definition):
            paper.items.append(latest.get(item, item).quantity)
        elif isinstance(item, Statement):
            decision, account = decisions[item], accounts[item.equation.formula]
            account.decisions.append(decision)
            if not isinstance(decision.finding, Reason):
                claim = _claim(decision, _new_id(item, document.main_file, ids), table)
                account.claims.append(claim.id)
                paper.add(claim)
        else:
            headings += isinstance(item, Heading)
            paper.add(item)
    for id, covered in symbols.solutions.items():
        for equation in covered:
            accounts[equation.formula].claims.append(id)
    for account in accounts.values():
        if account.formula.displayed:
            paper.displayed.append(account.record())
        elif account.is_a_result:
            paper.inline.append(account.record())
    paper.notes += [*annotated.notes, *document.notes]
    _declare(paper, table)
    _export(paper, table)
    paper.exports += [each for each in annotated.exports if isinstance(each, System)]
    return paper


def _latest_versions(table: SymbolTable) -> dict[Definition, Definition]:
    """Return, for each printed definition, its reading with the names that were defined later."""
    latest: dict[Definition, Definition] = {}
    for definition in (each for versions in table.versions.values() for each in versions):
        first = definition
        while first.renews:
            first = first.renews
        latest[first] = definition
    return latest


def _new_id(statement: Statement, main_file: str, taken: set[str]) -> str:
    sign = statement.equation.signs[statement.index]
    prefix = "line" if sign.place.file == main_file else PurePath(sign.place.file).stem
    id = stem = re.sub(r"\s+", "-", sign.label or f"{prefix}-{sign.place.line}")
    repeats = 1
    while id in taken:
        repeats += 1
        id = f"{stem}-{repeats}"
    taken.add(id)
    return id


def _claim(decision: Decision, id: str, table: SymbolTable) -> FormulaClaim:
    statement, finding = decision.statement, decision.finding
    assert not isinstance(finding, Reason)
    candidate = finding if isinstance(finding, Candidate) else finding.candidate
    posed, repair, doubt = candidate.posed, None, IN_PROSE + ADVICE
    relation, remarks = candidate.relation, candidate.remarks
    if isinstance(finding, Slip):
        correction = Correction(finding.edit.description, _printed(finding.corrected))
        repair = Repair(correction, posed.statement, posed.conditions, posed.scope)
        posed, relation, doubt = finding.posed, finding.printed, _UNPROVED_EDIT
        posed = replace(posed, scope=posed.scope.assuming(*posed.positive))
        remarks = relation.left.remarks + relation.right.remarks
        remarks += candidate.remarks[-1:] * (candidate.rule == "approximation")
    elif isinstance(finding, Open):
        posed, doubt = replace(posed, scope=table.with_lookalikes(posed.scope)), finding.doubt
    elif posed.printed and symbol_names(posed.statement) <= set(table.declared):
        doubt = doubt * bool(statement.words.gives_reason or candidate.facts)
    step = Step(
        candidate.rule,
        _premises(candidate, statement),
        _printed(relation) if relation else None,
        repair,
        None if posed.needs is None else tuple(map(_formula, posed.needs)),
        solved=posed.solved,
    )
    return FormulaClaim(
        id=id,
        equation=statement.number,
        place=statement.place,
        step=step,
        statement=posed.statement,
        scope=posed.scope,
        conditions=posed.conditions,
        printed=posed.printed,
        local_assumptions=tuple(fact.relation for fact in candidate.facts if _is_shown(fact)),
        remarks=tuple(dict.fromkeys(remarks + decision.remarks)),
        doubt=doubt,
        slip_overrides_doubt=isinstance(finding, Slip) or getattr(finding, "edit_refutes", False),
    )


def _is_shown(fact: Fact) -> bool:
    """Whether it narrows the claim, as p + q = 1 does, and a definition does not."""
    is_short = fact.size <= _LONGEST_SHOWN or not fact.sources
    return is_short and fact.kind not in (Kind.DEFINITION, Kind.DERIVED)


def _premises(candidate: Candidate, statement: Statement) -> tuple[Premise, ...]:
    found: dict[tuple[object, ...], Premise] = {}
    for fact in candidate.facts:
        for position, source in enumerate(fact.sources):
            use = fact.use if not position else ""
            premise = Premise(source.place, source.number, use)
            found.setdefault((source.equation, use), premise)
    used = statement.link.definitions if statement.link and candidate.posed.printed else ()
    sides = (candidate.relation.left, candidate.relation.right) if candidate.relation else ()
    for quantity in (d.quantity for d in (*used, *(d for side in sides for d in side.expands))):
        found.setdefault((quantity.place,), Premise(quantity.place, quantity.equation))
    premises = dict.fromkeys(each for each in found.values() if each.place.file)
    return tuple(sorted(premises, key=lambda each: (each.place.file, each.place.line or 0)))


def _printed(relation: Relation) -> Formula:
    sides = (relation.left, relation.right)
    latex = f" {relation.sign} ".join(side.typeset for side in sides)
    return Formula(" ".join(relation.text.split()), latex)


def _formula(value: Basic) -> Formula:
    return Formula(notation.plain(value), notation.latex(value))


class _Account:
    """What became of the statements of one formula."""

    def __init__(self, formula: read.Formula, headings: int, position: int) -> None:
        self.position = position
        self.formula = formula
        self.headings = headings
        self.decisions: list[Decision] = []
        self.claims: list[str] = []

    @property
    def _reasons(self) -> list[tuple[Statement, Reason]]:
        return [(d.statement, d.finding) for d in self.decisions if isinstance(d.finding, Reason)]

    @property
    def is_a_result(self) -> bool:
        outcomes = {reason.outcome for _, reason in self._reasons}
        return bool(self.claims) or Outcome.NOT_CONFIRMED in outcomes

    def record(self) -> DisplayedFormula:
        formula, found = self.formula, self._reasons
        if self.claims and not formula.displayed:
            found = [each for each in found if each[1].outcome is Outcome.NOT_CONFIRMED]
        elif self.claims:
            covered = {s.equation for s, r in found if r is reasons.ANNOTATED}
            found = [(s, r) for s, r in found if r is not reasons.CONDITION or not covered]
        worst = max((r for _, r in found), key=_gravity, default=None)
        if worst and worst.outcome is not Outcome.GIVEN:
            found = [(s, r) for s, r in found if r.outcome is not Outcome.GIVEN or not r.message]
        messages = [_placed(s, reason.message) for s, reason in found if reason.message]
        if formula.flaw or not self.decisions:
            worst = reasons.unreadable(formula.flaw) if formula.flaw else reasons.EMPTY
            messages = [formula.flaw or worst.message]
        outcome = worst.outcome if worst else Outcome.GIVEN
        defines = any(reason.code.endswith("definition") for _, reason in found)
        is_definition = defines and outcome is not Outcome.NOT_CONFIRMED
        is_checked = self.claims and outcome is Outcome.GIVEN
        return DisplayedFormula(
            formula.place,
            "checked" if self.claims else "definition" if is_definition else "not checked",
            "; ".join(dict.fromkeys(messages)),
            next((row.number for row in formula.rows if row.number), None),
            "checked" if is_checked or not worst else worst.code,
            outcome,
            tuple(self.claims),
            self.headings,
            lines=printed_lines(formula),
            position=self.position,
        )


def _gravity(reason: Reason) -> tuple[int, bool, bool]:
    order = [Outcome.GIVEN, Outcome.NOT_CONFIRMED, Outcome.UNREAD]
    is_specific = reason is not reasons.NO_PREMISES
    return order.index(reason.outcome), reason.code.endswith("definition"), is_specific


def _placed(statement: Statement, message: str) -> str:
    line, formula = statement.place.line, statement.equation.formula
    is_elsewhere = len(statement.equation.signs) > 1 and line != formula.place.line
    return f"on line {line}, " * is_elsewhere + message


def _declare(paper: Paper, table: SymbolTable) -> None:
    """Put the symbols whose domains were guessed into the paper, and say what was guessed."""
    quantities = [item.value for item in paper.items if isinstance(item, Quantity)]
    claims = [claim.statement for claim in paper.claims if isinstance(claim, FormulaClaim)]
    names = symbol_names(*quantities, *claims) - set(table.declared)
    guessed = [variable for name, variable in table.variables.items() if name in names]
    paper.items[:0] = guessed
    defined = {name: definition.quantity for name, definition in table.definitions.items()}
    paper.scope = table.scope_of({v.symbol.name: v for v in guessed} | table.declared | defined)
    kinds = defaultdict(list)
    free = (each.symbol for each in guessed if each.symbol.name not in defined)
    for symbol in (each for each in free if not rate_of(each.name)):
        kind = "integers" if symbol.is_integer else "reals"
        kinds["positive " * bool(symbol.is_nonnegative) + kind].append(plain_spelling(symbol.name))
    if kinds:
        listed = "; ".join(f"as {kind}: {', '.join(names)}" for kind, names in kinds.items())
        note = f"Symbols that no `derivata: let` annotation declares are taken {listed}."
        paper.notes.insert(0, note)


def _export(paper: Paper, table: SymbolTable) -> None:
    """Make a function of each definition. A name that is defined again gives G, then G_v2."""
    versions: Counter[str] = Counter()
    for quantity in (item for item in paper.items if isinstance(item, Quantity)):
        if quantity.value.has(Unspecified) or has_operators(quantity.value):
            continue
        name = notation.plain_name(quantity.name)
        versions[name] += 1
        scope = table.scope_of({quantity.name: quantity})
        export = Export(
            name if versions[name] == 1 else f"{name}_v{versions[name]}",
            quantity.value,
            ordered_arguments(quantity.value, quantity.parameters, scope),
            scope,
            equation=quantity.equation,
            quantity=quantity,
            place=quantity.place,
        )
        paper.exports.append(export)
