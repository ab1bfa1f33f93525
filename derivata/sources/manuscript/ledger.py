"""What became of each formula, and the claims, exports and notes that go into the Paper."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from pathlib import PurePath
from typing import Any

from derivata import notation
from derivata.intake import ordered_arguments
from derivata.model.claims import Claim, FormulaClaim, UncheckedClaim
from derivata.model.functions import Unspecified
from derivata.model.items import Export
from derivata.model.scope import Quantity
from derivata.model.steps import DisplayedFormula
from derivata.notation.names import plain_spelling
from derivata.sources.manuscript.equations.chains import Chain
from derivata.sources.manuscript.judging import CONDITION, IN_PROSE, Check
from derivata.sources.manuscript.lexicon import Lexicon, symbol_names
from derivata.sources.manuscript.links import Link
from derivata.sources.manuscript.mentions import rate_of
from derivata.sources.manuscript.readers.document import Formula

UNREADABLE = "it cannot be read: "
_UNANNOTATED = (
    "If this rests on an assumption made in prose, state it with a `derivata: assume` annotation."
)


class Ledger:
    def __init__(self, lexicon: Lexicon, file: str, reserved: Collection[str]) -> None:
        self._lexicon = lexicon
        self._paper = lexicon.paper
        self._file = file
        self._ids = set(reserved)
        self._checked: set[Formula] = set()
        self._defining: set[Formula] = set()
        self._reasons: dict[Formula, list[str]] = defaultdict(list)

    def claim(self, chain: Chain, index: int, link: Link, check: Check) -> None:
        local = tuple(stated.relation for stated in check.uses)
        remarks = list(link.reading.remarks)
        if link.rival and link.rival.place != self._lexicon.entries[link.rival.name].quantity.place:
            name = plain_spelling(link.rival.name)
            remarks.append(f"{name} is taken as it is defined at {link.rival.place}")
        guessed = symbol_names(link.plain) - set(self._lexicon.declared)
        if guessed and not check.seems_true and not check.doubt:
            remarks.append(_UNANNOTATED)
        scope = link.scope if check.seems_true else self._lexicon.with_lookalikes(link.scope)
        claim = FormulaClaim(
            statement=link.plain,
            scope=self._lexicon.scope_given(scope, local),
            conditions=link.reading.conditions,
            printed=link.text,
            local_assumptions=local,
            remarks=tuple(remarks),
            doubt=check.doubt or (IN_PROSE if local and check.seems_true else ""),
            slip_overrides_doubt=check.unless_slip,
            open=check.doubt if check.optional else "",
            **self._heading(chain, index),
        )
        self._add(claim, chain)

    def undecided(self, chain: Chain, about: str, reason: str) -> None:
        self._add(UncheckedClaim(about=about, reason=reason, **self._heading(chain, 0)), chain)

    def defined(self, chain: Chain) -> None:
        self._defining.add(chain.formula)

    def left(self, chain: Chain, index: int, reason: str) -> None:
        formula = chain.formula
        if formula.displayed:
            place = chain.relations[index].token.place if chain.relations else formula.place
            elsewhere = len(chain.relations) > 1 and place.line != formula.place.line
            self._reasons[formula].append(f"on line {place.line}, " * elsewhere + reason)
        elif reason.startswith(IN_PROSE) and chain.relations[index].sign == "=":
            self._paper.notes.append(f"{chain.place}: a link in the text is not checked: {reason}.")

    def close(self, formulas: Sequence[Formula], solutions: Collection[Chain]) -> None:
        paper, lexicon = self._paper, self._lexicon
        for chain in solutions:
            self._checked.add(chain.formula)
            self._reasons[chain.formula] = [
                r for r in self._reasons[chain.formula] if r != CONDITION
            ]
        paper.displayed += [self._account(formula) for formula in formulas if formula.displayed]
        self._order_claims()
        quantities = [item for item in paper.items if isinstance(item, Quantity)]
        claims = [claim for claim in paper.claims if isinstance(claim, FormulaClaim)]
        names = symbol_names(*(q.value for q in quantities), *(c.statement for c in claims))
        guessed = [v for n, v in lexicon.variables.items() if n in names - set(lexicon.declared)]
        paper.items[:0] = guessed
        paper.scope = lexicon.scope_of(
            {v.symbol.name: v for v in guessed}
            | lexicon.declared
            | {name: entry.quantity for name, entry in lexicon.entries.items()}
        )
        self._export(quantities)
        kinds = defaultdict(list)
        for symbol in (
            variable.symbol for variable in guessed if not rate_of(variable.symbol.name)
        ):
            kind = "positive " * bool(symbol.is_nonnegative) + (
                "integers" if symbol.is_integer else "reals"
            )
            kinds[kind].append(plain_spelling(symbol.name))
        if kinds:
            listed = "; ".join(f"as {kind}: {', '.join(names)}" for kind, names in kinds.items())
            paper.notes.insert(
                0, f"Symbols that no `derivata: let` annotation declares are taken {listed}."
            )

    def _add(self, claim: Claim, chain: Chain) -> None:
        self._paper.add(claim)
        self._checked.add(chain.formula)

    def _heading(self, chain: Chain, index: int) -> dict[str, Any]:
        token = chain.relations[index].token
        place = token.place
        prefix = "line" if place.file == self._file else PurePath(place.file).stem
        labels = chain.formula.rows[token.row].labels
        id = stem = re.sub(r"\s+", "-", labels[0] if labels else f"{prefix}-{place.line}")
        repeats = 1
        while id in self._ids:
            repeats += 1
            id = f"{stem}-{repeats}"
        self._ids.add(id)
        return {"id": id, "equation": chain.number(index), "place": place}

    def _account(self, formula: Formula) -> DisplayedFormula:
        reason = "; ".join(dict.fromkeys(self._reasons[formula]))
        number = next((row.number for row in formula.rows if row.number), None)
        if formula in self._checked:
            return DisplayedFormula(formula.place, "checked", reason, number)
        if formula in self._defining:
            return DisplayedFormula(formula.place, "definition", reason, number)
        reason = reason or formula.flaw or "it holds no mathematics"
        return DisplayedFormula(formula.place, "not checked", reason, number)

    def _order_claims(self) -> None:
        """A clause such as "where ..." is read before the formula that it explains."""
        items = self._paper.items
        slots = [index for index, item in enumerate(items) if isinstance(item, Claim)]
        claims = self._paper.claims
        for position in range(1, len(claims)):
            while position and _precedes(claims[position], claims[position - 1]):
                claims[position - 1 : position + 1] = claims[position], claims[position - 1]
                position -= 1
        for slot, claim in zip(slots, claims, strict=True):
            items[slot] = claim

    def _export(self, quantities: Sequence[Quantity]) -> None:
        """A name that is defined again gives `G`, then `G_v2`."""
        paper = self._paper
        versions: Counter[str] = Counter()
        paper.exports.clear()
        for quantity in quantities:
            if quantity.value.has(Unspecified):
                continue
            name = notation.plain_name(quantity.name)
            versions[name] += 1
            scope = self._lexicon.scope_of({quantity.name: quantity})
            paper.exports.append(
                Export(
                    name if versions[name] == 1 else f"{name}_v{versions[name]}",
                    quantity.value,
                    ordered_arguments(quantity.value, quantity.parameters, scope),
                    scope,
                    equation=quantity.equation,
                    quantity=quantity,
                    place=quantity.place,
                )
            )


def _precedes(claim: Claim, other: Claim) -> bool:
    return claim.place.file == other.place.file and (claim.place.line or 0) < (
        other.place.line or 0
    )
