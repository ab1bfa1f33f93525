"""One link of a chain, read as a statement with the definitions in force put in."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import sympy as sp
from sympy import Basic

from derivata import notation
from derivata.errors import InputError
from derivata.model.scope import Meaning, Quantity, Reading, Scope
from derivata.notation.names import plain_spelling
from derivata.sources.manuscript.search.domain import Domain
from derivata.sources.manuscript.search.facts import Pairs, replaced
from derivata.sources.manuscript.search.trials import Trial, trial_of
from derivata.sources.manuscript.symbols.names import rate_of
from derivata.sources.manuscript.symbols.readings import readings_of, remark_on
from derivata.sources.manuscript.symbols.sides import BINDER, DERIVATIVE
from derivata.sources.manuscript.symbols.table import Context, Definition, SymbolTable, symbol_names


@dataclass(frozen=True)
class Link:
    """`text` reads as `reading` in `scope`."""

    text: str
    scope: Scope
    reading: Reading
    left: Basic
    right: Basic
    sign: str
    names: frozenset[str]
    definitions: tuple[Definition, ...]  # Those that are put in.
    trial: Trial
    calculated: tuple[bool, bool]  # Which sides work out a derivative, a sum, a call or the like.
    differentiates: bool
    recurs: bool  # A defined name stands on both sides.
    guessed: bool  # Print leaves open how it is read.
    caveat: str = ""  # Why it may not have been read as it was meant.

    @property
    def relation(self) -> Basic:
        return self.reading.value

    @property
    def pairs(self) -> Pairs:
        return _pairs(self.left, self.right)

    @property
    def evaluates(self) -> bool:
        """Whether the right side is the value of a calculation on the left."""
        return self.calculated[0] and not self.calculated[1]


def read_link(left: str, sign: str, right: str, table: SymbolTable, domain: Domain) -> Link:
    """Return, of the readings that print allows, one in which the link holds, or the likeliest."""
    context = table.context(left, right)
    written = table.respelled(left), table.respelled(right)
    spellings = list(product(*(readings_of(side, context.scope) for side in written)))
    context = replace(context, guessed=context.guessed or len(spellings) > 1)
    likeliest, refusal = None, None
    for scope, sides in product(_scopes(context, table), spellings):
        try:
            link = _link(sides, "=" if sign == ":=" else sign, scope, context, table, domain)
        except InputError as error:
            refusal = refusal or error
            continue
        remarks = sum(map(remark_on, written, sides), link.reading.remarks)
        link = replace(link, reading=link.reading._replace(remarks=remarks))
        if link.trial.always:
            return link
        likeliest = likeliest or link
    if likeliest is None:
        assert refusal
        raise refusal
    return likeliest


def _pairs(left: Basic, right: Basic) -> Pairs:
    return tuple(zip(left, right, strict=True)) if left.is_Matrix else ((left, right),)


def _scopes(context: Context, table: SymbolTable) -> Iterator[Scope]:
    yield context.scope
    for name, meaning in context.others.items():
        meanings = {**context.scope.names, name: meaning}
        yield table.scope_of({name: each for name, each in meanings.items() if each})


def _link(
    sides: tuple[str, ...],
    sign: str,
    scope: Scope,
    context: Context,
    table: SymbolTable,
    domain: Domain,
) -> Link:
    text = f"{sides[0]} {sign} {sides[1]}"
    reading = notation.read_statement(text, scope)
    left, right = (
        reading.value.args[:2]
        if reading.value.is_Relational
        else (notation.read_expression(side, scope).value for side in sides)
    )
    derives = [_differentiates(side, scope, table) for side in sides]
    first, second = (
        derived or bool(BINDER.search(side)) or _is_call(side, scope, table)
        for side, derived in zip(sides, derives, strict=True)
    )
    used = [table.definitions[name] for name in sorted(context.names) if name in table.definitions]
    used += [rate for name in sorted(context.names) if (rate := _rate_used(name, table))]
    defined = [table.usage.names_in(side) & table.definitions.keys() for side in sides]
    caveat = next((each.caveat for each in used if each.caveat), "")
    trial = trial_of(_pairs(left, right), sign, domain, given=scope.assumptions)
    if any(derives) and not (caveat or trial.always):
        caveat = _total_held_fixed(text, scope, used, table, domain)
    return Link(
        text,
        scope,
        reading,
        left,
        right,
        sign,
        context.names,
        tuple(dict.fromkeys(used)),
        trial,
        calculated=(first, second),
        differentiates=any(derives),
        recurs=any(not rate_of(name) for name in defined[0] & defined[1]),
        guessed=context.guessed or bool(symbol_names(reading.value) & set(table.unread)),
        caveat=caveat,
    )


def _rate_used(name: str, table: SymbolTable) -> Definition | None:
    rate = rate_of(name)
    return table.rate(*rate) if rate else None


def is_sum_of_symbols(value: Basic) -> bool:
    """Whether it is a total such as S + I + R."""
    return value.is_Add and all(term.is_Symbol for term in value.args)


def _total_held_fixed(
    text: str, scope: Scope, used: list[Definition], table: SymbolTable, domain: Domain
) -> str:
    """A Jacobian is often worked out with a total, such as N = S + I, as a constant."""
    for total in (each.quantity for each in used if is_sum_of_symbols(each.quantity.value)):
        constant = table.variable(total.name)
        with suppress(InputError):
            relation = notation.read_statement(text, _with_constant(scope, total.name, table)).value
            parts = sp.And.make_args(replaced(relation, {constant.symbol: total.value}))
            pairs = tuple(part.args for part in parts if isinstance(part, sp.Eq))
            if pairs and trial_of(pairs, "=", domain).always:
                return f"it is no identity unless {plain_spelling(total.name)} is held fixed"
    return ""


def _with_constant(scope: Scope, name: str, table: SymbolTable) -> Scope:
    """Return the scope with a defined name as a mere symbol, also in the definitions using it."""
    meanings = dict(scope.names)
    for other, meaning in scope.names.items():
        uses = table.definitions[other].uses if other in table.definitions else frozenset()
        if other == name:
            meanings[other] = table.variable(name)
        elif isinstance(meaning, Quantity) and name in uses and meaning.written:
            text, inner = meaning.written
            parameters = tuple(parameter.name for parameter in meaning.parameters)
            inner = _with_constant(inner, name, table)
            meanings[other] = notation.read_definition(other, parameters, text, inner)
    return table.scope_of(meanings)


def _differentiates(side: str, scope: Scope, table: SymbolTable) -> bool:
    """Whether a derivative is worked out here. One that is a mere name does not count."""
    for mention in reversed(table.usage.mentions(side)):
        meaning = scope.names.get(mention.name)
        rate = rate_of(mention.name)
        if mention.primed or (rate and rate[0] in table.definitions and _is_worked_out(meaning)):
            return True
        if rate and meaning:
            side = side[: mention.start] + " " * (mention.end - mention.start) + side[mention.end :]
    return bool(DERIVATIVE.search(side))


def _is_worked_out(meaning: Meaning | None) -> bool:
    return meaning is None or (isinstance(meaning, Quantity) and not meaning.place.file)


def _is_call(side: str, scope: Scope, table: SymbolTable) -> bool:
    """Whether the side is one value of a defined function, such as f(0)."""
    mentions = table.usage.mentions(side)
    meaning = scope.names.get(mentions[0].name) if mentions and not mentions[0].start else None
    if not (isinstance(meaning, Quantity) and meaning.parameters and side.endswith(")")):
        return False
    with suppress(InputError):
        opaque = Scope({**scope.names, meaning.name: table.unspecified(meaning.name)})
        return isinstance(notation.read_expression(side, opaque).value, sp.Function)
    return False
