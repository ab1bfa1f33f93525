"""The sides of a formula as they are printed, with their names not replaced by definitions."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp
from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from derivata import notation
from derivata.errors import InputError
from derivata.model.families import FIRST, LAST
from derivata.model.functions import Unspecified
from derivata.model.scope import Meaning, Quantity, Scope, Variable
from derivata.notation.names import parts_of, rate_name
from derivata.sources.manuscript.search.domain import PLUS_MINUS
from derivata.sources.manuscript.search.facts import Pairs, replaced
from derivata.sources.manuscript.search.values import unknowns
from derivata.sources.manuscript.symbols.names import INDICES, TIMES, at_time, indexed, rate_of
from derivata.sources.manuscript.symbols.readings import readings_of, remark_on
from derivata.sources.manuscript.symbols.table import Definition, SymbolTable

DERIVATIVE = re.compile(
    r"\\partial|∂|frac\s*\{\s*(\\\w+\{)?d\b|\bd[^=/]*/\s*(\\\w+\{)?d|\\dot\b|frac\s*\{\s*d[A-Za-z^\\]"
)
BINDER = re.compile(r"\\(sum|prod|int|lim|det|max_|min_|arg)(?![A-Za-z])|vmatrix|(\||vert)\s*_")
_BRANCHES = {r"\pm": rf"+ {PLUS_MINUS} \cdot ", r"\mp": rf"- {PLUS_MINUS} \cdot "}
_BRANCH = re.compile(r"(?<![_^])(?<![_^]\{)(?:\\pm|\\mp)(?![A-Za-z])")
_DOTS = re.compile(r"\s*[-+]\s*(\\[lc]?dots[bc]?|\.\.\.|…)\s*$")
_BY_LAST_VALUE = re.compile(  # The slope of a map, dx(t+1)/dx(t).
    r"\\frac\{(d|\\partial) ?([A-Za-z])\(([tn]) ?\+ ?1\)\}\{\1 ?\2\(\3\)\}"
)
_APPLIED_SLOPE = re.compile(r"(\\frac\{(?:d|\\partial).*\})\s*(\([^()]*\))")
# Where an operator names its variable: below it, or after the d of an integral.
_BOUND = re.compile(
    r"(?:\\(?:sum|prod|lim|max|min|limits|vert)|\|)\s*_\s*(?:\{(?:[^{}]|\{[^{}]*\})*\}|\\?\w+)"
    r"|(?<![A-Za-z\\])d\}?\s*(?:\\[A-Za-z]+|[A-Za-z])|\\(?:sum|prod)"
)
_MOST_READINGS = 3


@dataclass(frozen=True, eq=False)
class Side:
    """One reading of one side. Its symbols have no sign, so any formula can be put in for them."""

    text: str
    scope: Scope
    value: Basic
    conditions: tuple[Boolean, ...]
    remarks: tuple[str, ...]
    expands: tuple[Definition, ...]  # Under a derivative or a sum, definitions are put in.
    table: SymbolTable
    parameters: Mapping[str, tuple[str, ...]]  # For f(x) to be the same unknown as f.
    index: tuple[str, str] = ("i", "i")
    is_cut: bool = False  # It ends in dots, which were left out.

    @property
    def printed(self) -> str:
        """Its text, with each ± as it was typed."""
        text = self.text
        for sign, factor in _BRANCHES.items():
            text = text.replace(factor, f"{sign} ")
        return text + r" + \dots" * self.is_cut

    @property
    def typeset(self) -> str:
        """Safe LaTeX for it."""
        latex = notation.as_written(self.text, self.scope)
        latex = re.sub(rf"([-+]?) ?{re.escape(PLUS_MINUS)} ?(\\cdot)?", _branch, latex)
        return latex + r" + \cdots" * self.is_cut

    @cached_property
    def unknowns(self) -> frozenset[Basic]:
        return unknowns(self.value)

    def reading(self, text: str, other: object = None) -> "Side":
        """Return another text read in this one's place. It may name one other unknown."""
        symbols = other.free_symbols if isinstance(other, Basic) else set()
        added: dict[str, Meaning] = {s.name: Variable(s) for s in symbols}
        if isinstance(other, Unspecified):
            added[other.base] = self.table.unspecified(other.base)
        scope = replace(
            self.scope,
            names={**added, **self.scope.names},
            variables={**self.scope.variables, **{s: Variable(s) for s in symbols}},
        )
        value, conditions, remarks = notation.read_expression(text, scope)
        conditions = tuple(map(self.plain, conditions))
        return replace(
            self, text=text, scope=scope, value=self.plain(value), conditions=conditions,
            remarks=remarks,
        )  # fmt: skip

    def at_index(self, index: str, value: str) -> "Side":
        """Return it with a number for the index in its names. Its text stays as it is."""
        return replace(self, index=(index, value)).reading(self.text)

    def plain(self, node: Basic) -> Basic:
        """Return it with one unknown for all spellings of a name, as N and N(t) are."""
        signless = self.table.signless
        symbols = node.free_symbols - {FIRST, LAST}
        node = replaced(
            node, {s: signless(indexed(s.name, *self.index)) for s in symbols if not s.is_Dummy}
        )
        calls = {each: self._name_of(each) for each in unknowns(node) if each.args}
        return replaced(node, {call: signless(name) for call, name in calls.items() if name})

    def _name_of(self, call: Expr) -> str:
        if not isinstance(call, Unspecified):
            return ""
        name, usage = call.base, self.table.usage
        if len(call.args) == 1 and name in usage.stepped and not call.orders and parts_of(name):
            shift, time = call.args[0].as_coeff_Add()
            if time.is_Symbol and time.name in (*TIMES, "n") and shift.is_Integer:
                return at_time(name, time.name + (f"{int(shift):+d}" if shift else ""))
        arguments = tuple(each.name if each.is_Symbol else "" for each in call.args)
        if arguments != self.parameters.get(name) and arguments not in [(t,) for t in TIMES]:
            return ""
        for argument, order in zip(arguments, call.orders, strict=False):
            for _ in range(order):
                name = rate_name(name, argument, "d" if len(arguments) == 1 else r"\partial")
        return name


@dataclass(frozen=True)
class Relation:
    """Two sides and the sign between them."""

    left: Side
    sign: str
    right: Side

    @property
    def text(self) -> str:
        return f"{self.left.printed} {self.sign} {self.right.printed}"

    @cached_property
    def pairs(self) -> Pairs:
        """The two values, or those of each entry. A name stands for a matrix of any shape."""
        left, right = self.left.value, self.right.value
        if right.is_Matrix and left.is_Symbol:
            left = entries_of(left, *right.shape)
        if not (left.is_Matrix or right.is_Matrix):
            return ((left, right),)
        same_shape = left.is_Matrix and right.is_Matrix and left.shape == right.shape
        return tuple(zip(left, right, strict=True)) if same_shape else ()

    @cached_property
    def unknowns(self) -> frozenset[Basic]:
        return frozenset().union(*(unknowns(side) for pair in self.pairs for side in pair))

    @property
    def conditions(self) -> tuple[Boolean, ...]:
        return self.left.conditions + self.right.conditions


def entries_of(name: sp.Symbol, rows: int, columns: int) -> sp.ImmutableMatrix:
    """Return the matrix of the symbols J_11, J_12 and so on, for the name J."""
    parts = parts_of(name.name)

    def entry(row: int, column: int) -> sp.Symbol:
        place = f"{row + 1}{column + 1}" if min(rows, columns) > 1 else f"{row + column + 1}"
        if parts is None:
            return sp.Symbol(f"{name.name}_{{{place}}}", real=True)
        sub = ",".join(filter(None, [parts.sub, place]))
        return sp.Symbol(str(replace(parts, font="", sub=sub)), real=True)

    return sp.ImmutableMatrix(rows, columns, entry)


def read_side(
    text: str,
    beside: Sequence[str],
    table: SymbolTable,
    parameters: Mapping[str, tuple[str, ...]],
    *,
    is_head: bool = False,
    expand: bool = False,
) -> tuple[Side, ...]:
    """Return the readings that print allows, the likeliest first."""
    text = _BY_LAST_VALUE.sub(r"\\frac{\1 \2_{\3+1}}{\1 \2_{\3}}", text)
    text = _BRANCH.sub(lambda sign: _BRANCHES[sign[0]], text)
    if (applied := _APPLIED_SLOPE.fullmatch(text)) and (head := _head(f"f{applied[2]}")):
        text = applied[1] if head in parameters.values() else text
    known = table.definitions if expand else {} if is_head else _put_in(text, table)
    context = table.context(text, known=known)
    wider = table.context(text, *beside, known=known)
    # A bracket on another side may show that a name is a function, or that it is none.
    meanings = dict(context.scope.names)
    for name in context.others.keys() - wider.others.keys():
        if isinstance(meaning := wider.scope.names.get(name), Variable) and name != "e":
            meanings[name] = meaning
    text, refusal = table.respelled(text), None
    found: dict[Basic, Side] = {}
    for scope in _scopes(meanings, context.others, table):
        blank = Side(text, scope, sp.S.Zero, (), (), context.definitions, table, parameters)
        for reading in readings_of(text, scope):
            try:
                side = blank.reading(reading)
            except InputError as error:
                refusal = refusal or error
                continue
            remarks = side.remarks + remark_on(text, reading)
            found.setdefault(side.value, replace(side, remarks=remarks))
    if (cut := _DOTS.sub("", text)) != text:
        with suppress(InputError):
            first = read_side(cut, beside, table, parameters)[0]
            found[first.value] = replace(first, is_cut=True)
    if refusal and not found:
        if not expand and table.usage.names_in(text) & table.definitions.keys():
            with suppress(InputError):  # It may make sense only with its definitions put in.
                return read_side(text, beside, table, parameters, expand=True)
        raise refusal
    return tuple(found.values())[:_MOST_READINGS]


def _head(text: str) -> tuple[str, ...]:
    with suppress(InputError):
        return notation.read_head(text)[1]
    return ()


def _branch(match: re.Match[str]) -> str:
    return r"\mp " if match[1] == "-" else r"\pm "


def read_bounds(text: str, table: SymbolTable) -> tuple[Boolean, ...]:
    """Return the inequalities of a statement such as "a, b > 0" or "p \\in (0, 1)"."""
    with suppress(InputError):
        relation = notation.read_statement(text, table.context(text, known={}).scope).value
        relation = replaced(relation, {s: table.signless(s.name) for s in relation.free_symbols})
        return tuple(part for part in sp.And.make_args(relation) if part.is_Relational)
    return ()


def _put_in(text: str, table: SymbolTable) -> dict[str, Definition]:
    """Return the definitions of matrices, and those that an operator in the text may act on."""
    rest, mentions = text, table.usage.mentions(text)
    for mention in reversed(mentions):
        if rate_of(mention.name):
            rest = rest[: mention.start] + " " * (mention.end - mention.start) + rest[mention.end :]
    derives = DERIVATIVE.search(rest)
    spans = [match.span() for match in _BOUND.finditer(text)] if BINDER.search(rest) else []
    bound = {m.name for m in mentions if any(start <= m.start < end for start, end in spans)}
    bound |= set(INDICES) if re.search(r"\\(sum|prod)", text) else set()
    found = {}
    for mention in mentions:
        is_in_rate = rest[mention.start] == " " and not _APPLIED_SLOPE.search(text)
        if (definition := table.definitions.get(mention.name)) and not is_in_rate:
            uses = (
                definition.uses | {mention.name} | set(getattr(parts_of(mention.name), "sub", ""))
            )
            is_function = mention.bracket and definition.quantity.parameters
            varies = (bound & uses and not DERIVATIVE.search(definition.text)) or (
                spans and is_function
            )
            is_applied = definition.quantity.parameters and _APPLIED_SLOPE.search(text)
            if (
                varies
                or (derives and not mention.bracket)
                or is_applied
                or definition.quantity.value.is_Matrix
            ):
                found[mention.name] = definition
    return found


def _scopes(
    meanings: dict[str, Meaning], others: Mapping[str, Meaning | None], table: SymbolTable
) -> Iterator[Scope]:
    for changed in ({}, *({name: meaning} for name, meaning in others.items())):
        chosen = {name: each for name, each in (meanings | changed).items() if each}
        scope = table.scope_of(chosen, assumptions=())
        defined = [each for each in chosen.values() if isinstance(each, Quantity)]
        if not defined:  # Definitions are in symbols that have signs, and the others must match.
            for name, meaning in chosen.items():
                if isinstance(meaning, Variable):
                    facts = {"integer": True} if meaning.symbol.is_integer else {"real": True}
                    chosen[name] = Variable(sp.Symbol(name, **facts))
            variables = {m.symbol: m for m in chosen.values() if isinstance(m, Variable)}
            scope = replace(scope, names=chosen, variables=variables)
        yield scope
