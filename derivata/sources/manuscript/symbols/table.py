"""What each name means so far, and the scope in which one formula is read.

Authors use N both as a number and as N(t), and e both as a name and as Euler's number, so every
formula gets a small scope of its own.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Basic, Symbol
from sympy.logic.boolalg import Boolean

from derivata import notation
from derivata.errors import InputError, Place
from derivata.model.functions import Unspecified
from derivata.model.scope import Function, Meaning, Quantity, Scope, Variable
from derivata.notation.names import parts_of, rate_name, rate_parts
from derivata.sources.manuscript.symbols.mentions import Head, Mention
from derivata.sources.manuscript.symbols.names import indexed, rate_of, usual_spelling
from derivata.sources.manuscript.symbols.usage import SymbolUsage

_EXPONENTIAL = re.compile(
    r"(\\[A-Za-z]+|_\s*\w|_\{\w*\})|e(?=\s*\^(?!\s*\{?\s*(?:\d\}|\d\b|\*|\\ast)))"
)
_IDENTITY = {"I", r"\mathbf{I}", r"\mathbb{I}"}
_MOST_LOOKALIKES = 6
_SHORT_SUM = re.compile(r"\\(?:sum|prod)\S*?_\s*\{\s*(\w)\s*=\s*(\d)\s*\}\s*\^\s*\{?\s*(\d\d?)\b")


@dataclass(frozen=True, eq=False)
class Definition:
    """One version of a name's formula, with the earlier definitions put into it."""

    quantity: Quantity
    head: Head
    text: str = ""  # Empty for one that an annotation gives.
    uses: frozenset[str] = frozenset()  # The names in it, and in their definitions.
    guessed: bool = False  # Print leaves its reading open, or the name had another formula before.
    caveat: str = ""  # Why a formula that uses it may not be read as it was meant.
    renews: "Definition | None" = None  # The same formula, from before a name in it was defined.


@dataclass(frozen=True)
class Context:
    """`others` are the meanings that were passed over, where print leaves the choice open."""

    scope: Scope
    names: frozenset[str]  # Those of the formula, and of the definitions that it uses.
    others: dict[str, Meaning | None]
    guessed: bool
    definitions: tuple[Definition, ...]  # Those that the formula names.


class SymbolTable:
    """`definitions` has the version of each name that is in force, and `versions` has them all."""

    def __init__(self, declared: Scope, usage: SymbolUsage) -> None:
        self.usage = usage
        self.declared = dict(declared.names)
        self.variables = {n: m for n, m in self.declared.items() if isinstance(m, Variable)}
        self.assumptions = declared.assumptions
        self.definitions: dict[str, Definition] = {}
        self.versions: dict[str, list[Definition]] = defaultdict(list)
        self.unread: dict[str, Place] = {}  # Names whose formulas could not be used.
        self._rates: dict[str, dict[str, str]] = defaultdict(dict)  # Defined names, by what and by.

    def add(self, definition: Definition) -> None:
        """Put a new version of a name in force. It ends any other spelling of the same rate."""
        name = definition.quantity.name
        if rate := rate_of(name):
            self.definitions.pop(self._rates[rate[0]].get(rate[1], name), None)
            self._rates[rate[0]][rate[1]] = name
        self.definitions[name] = definition
        self.versions[name].append(definition)
        self.unread.pop(name, None)

    def end(self, name: str) -> None:
        """Make the name a mere symbol from here on."""
        if self.definitions.pop(name, None) and (rate := rate_of(name)):
            del self._rates[rate[0]][rate[1]]

    def rate(self, of: str, by: str) -> Definition | None:
        """Return the definition of this derivative, in whatever spelling it was given."""
        return self.definitions.get(self._rates[of].get(by, ""))

    def respelled(self, text: str) -> str:
        """Where e is a name as well, set the e under an exponent upright."""
        if not self.usage.e_is_a_name or "e" in self.declared:
            return text
        return _EXPONENTIAL.sub(lambda match: match[1] or r"\mathrm{e}", text)

    def variable(self, name: str) -> Variable:
        """Return the symbol as it is declared, or else with the domain that its use suggests."""
        if name not in self.variables:
            signed = name in self.usage.signed or name in self.unread or rate_of(name)
            lower = None if signed else (sp.S.Zero, True)
            whole = self.is_whole(name)
            variable = Variable.within(name, lower, integer=whole)
            if lower and name in self.usage.vanishing:
                # Positive all the same, but SymPy must not rely on it: one claim may lift that.
                symbol = Variable.within(name, (sp.S.Zero, False), integer=whole).symbol
                variable = Variable(symbol, (sp.Gt(symbol, 0, evaluate=False),))
            self.variables[name] = variable
        return self.variables[name]

    def is_whole(self, name: str) -> bool:
        """Whether it is declared an integer, or counts something."""
        if isinstance(declared := self.declared.get(name), Variable):
            return bool(declared.symbol.is_integer)
        return name in self.usage.whole and name not in self.usage.arguments

    def signless(self, name: str) -> Symbol:
        """Return the name as a symbol of either sign, for which any formula can be put in."""
        facts = {"integer": True} if self.is_whole(name) else {"real": True}
        return Symbol(usual_spelling(name), **facts)

    def context(
        self,
        *texts: str,
        parameters: Iterable[str] = (),
        known: Mapping[str, Definition] | None = None,
    ) -> Context:
        """Return the scope for these texts. `known` has the definitions to put in, if not all."""
        known = self.definitions if known is None else known
        grouped: dict[str, list[Mention]] = {}
        for text in texts:
            for mention in [*self.usage.mentions(text), *self._terms_of_sums(text)]:
                grouped.setdefault(mention.name, []).append(mention)
        meanings: dict[str, Meaning] = {}
        others: dict[str, Meaning | None] = {}
        for name, mentions in grouped.items():
            first, *rest = self._meanings(name, mentions, known)
            if rest:
                others[name] = rest[0]
            if first:
                meanings[name] = first
        meanings |= {name: self.variable(name) for name in parameters}
        values = [each.value for each in meanings.values() if isinstance(each, Quantity)]
        for name in _IDENTITY & set(meanings) - set(known):
            for matrix in [value for value in values if value.is_Matrix][:1]:
                others[name] = meanings[name]
                meanings[name] = Quantity(name, sp.ImmutableMatrix(sp.eye(matrix.rows)))
        used = tuple(
            known[name]
            for name, meaning in meanings.items()
            if isinstance(meaning, Quantity) and name in known
        )
        names = frozenset(grouped).union(*(each.uses for each in used))
        meanings = self._chain_rule(names, grouped, known) | meanings
        guessed = bool(others) or any(each.guessed for each in used)
        return Context(self.scope_of(meanings), names, others, guessed, used)

    def scope_of(
        self,
        meanings: Mapping[str, Meaning],
        *relations: Basic,
        assumptions: tuple[Boolean, ...] | None = None,
    ) -> Scope:
        """Return these names, with the domains of all that they and the assumptions mention."""
        assumptions = self.assumptions if assumptions is None else assumptions
        parts: list[Basic] = [*assumptions, *relations]
        for meaning in meanings.values():
            if isinstance(meaning, Quantity):
                parts += [meaning.value, *meaning.conditions, *meaning.parameters]
                parts += getattr(meaning, "symbols", ())
            else:
                parts += [meaning.symbol] if isinstance(meaning, Variable) else []
                parts += getattr(meaning, "interval", None) or ()
        names: set[str] = set()
        functions = {n: m for n, m in meanings.items() if isinstance(m, Function)}
        for part in parts:
            for call in part.atoms(Unspecified):
                functions.setdefault(call.base, self.unspecified(call.base))
            for name in sorted({symbol.name for symbol in part.free_symbols} - names):
                names.add(name)
                parts += self.variable(name).bounds
        variables = {v.symbol: v for name, v in self.variables.items() if name in names}
        return Scope(dict(meanings), variables, functions, assumptions)

    def with_lookalikes(self, scope: Scope) -> Scope:
        """Add the names that differ from its own in a script alone, for a correction to try."""
        bases = {parts.base for name in scope.names if (parts := parts_of(name))}
        lookalikes = [
            name
            for name in self.variables
            if (parts := parts_of(name)) and parts.base in bases and not parts.sup.strip("*")
            if name not in scope.names and name not in self.definitions and parts.sub
        ]
        meanings = {name: self.variables[name] for name in lookalikes[-_MOST_LOOKALIKES:]}
        return self.scope_of({**scope.names, **meanings}, assumptions=scope.assumptions)

    def unspecified(self, name: str) -> Function:
        """Return the function as it is declared, or else one of which nothing is known."""
        declared = self.declared.get(name)
        return declared if isinstance(declared, Function) else Function(name)

    def varies(self, name: str) -> bool:
        """Whether it has a rate, or others change with it, so that no formula can replace it."""
        return name in self.usage.arguments or self._has_rate(name)

    def has_formula(self, name: str) -> bool:
        """Whether it is defined, or is the derivative of what is."""
        rate = rate_of(name)
        return name in self.definitions or bool(rate and self.has_formula(rate[0]))

    def _has_rate(self, name: str) -> bool:
        return bool(self._rates[name])

    def _meanings(
        self, name: str, mentions: list[Mention], known: Mapping[str, Definition]
    ) -> Sequence[Meaning | None]:
        """Return the likeliest meaning first. None leaves the name to the reader."""
        usage, definition = self.usage, self.definitions.get(name)
        both: list[Meaning | None]
        if name == "e" and not definition and name not in self.declared:
            both = [self.variable(name), None]
            return both if usage.e_is_a_name else both[::-1]
        if rate := rate_of(name):
            return [self._rate(name, *rate, known)]
        stepped = name in usage.called
        brackets = {"call" if each.is_step and stepped else each.bracket for each in mentions}
        is_function = bool(definition and definition.quantity.parameters)
        if isinstance(self.declared.get(name), Function) and not definition:
            return [self.declared[name]]
        function = self._as_function(name, mentions, known.get(name))
        if "call" in brackets:
            return [function] * (1 + (brackets >= {"", "sum"}))
        if brackets == {""} and is_function and name in known and not self._has_rate(name):
            return [known[name].quantity]
        if "" in brackets or (name in self.declared and not is_function):
            return [self._as_number(name, known.get(name))]
        suggested = usage.suggests_function(name)
        if not (is_function or name in usage.called):
            if name in usage.bare or not suggested:
                return [self._as_number(name, known.get(name))]
            both = [self._as_number(name, known.get(name)), function]
            return both if brackets == {"sum"} else both[1:]
        if name not in usage.bare:
            return [function]
        both = [self._as_number(name, known.get(name)), function]
        return both[::-1] if suggested or "term" in brackets else both

    def _as_number(self, name: str, definition: Definition | None) -> Meaning:
        if not definition or (definition.quantity.parameters and self._has_rate(name)):
            return self.variable(name)
        quantity = definition.quantity
        return replace(quantity, parameters=()) if quantity.parameters else quantity

    def _as_function(
        self, name: str, mentions: list[Mention], definition: Definition | None
    ) -> Meaning:
        counts = {len(mention.arguments) for mention in mentions if mention.bracket}
        if definition and counts == {len(definition.quantity.parameters)}:
            return definition.quantity
        if definition and not definition.quantity.parameters:
            # After Y = hK, Y(h) is that formula as a function of h.
            symbols = {symbol.name: symbol for symbol in definition.quantity.value.free_symbols}
            for mention in mentions:
                if counts == {len(mention.arguments)} and set(mention.arguments) <= set(symbols):
                    parameters = tuple(symbols[argument] for argument in mention.arguments)
                    return replace(definition.quantity, parameters=parameters)
        return self.unspecified(name)

    def _rate(self, name: str, of: str, by: str, known: Mapping[str, Definition]) -> Meaning | None:
        """A derivative is worked out if there is a formula for it, and else it is a name."""
        dotted = parts_of(name) is not None
        if known is not self.definitions:
            is_applied = of in known and known[of].quantity.parameters and not dotted
            return None if is_applied else self.variable(name)
        if given := self.rate(of, by):
            return replace(given.quantity, name=name)
        if of not in known and (first := rate_parts(of)) and not dotted:
            if self._rate(of, first[0], first[1], known) is None:
                return None
        elif of in known:
            names = known[of].uses
            moving = by in names or any((other, by) in self.usage.rates for other in names)
            if not dotted and moving:
                return None
            if dotted and moving:
                with suppress(InputError):
                    text = rate_name(of, by)
                    return notation.read_definition(name, (), text, self.context(text).scope)
        elif of in self.usage.called and of not in self.usage.bare:
            return None
        twins = [other for other in self.variables if rate_of(other) == (of, by)]
        variable = self.variable(twins[0] if twins else name)
        return variable if variable.symbol.name == name else Quantity(name, variable.symbol)

    def _chain_rule(
        self, names: frozenset[str], mentioned: Collection[str], known: Mapping[str, Definition]
    ) -> dict[str, Meaning]:
        """Return the rates that the chain rule may need, where a formula has a derivative."""
        found: dict[str, Meaning] = {}
        for (of, by), name in self.usage.rates.items():
            if of in names and by in mentioned and (self._has_rate(of) or by == "t"):
                is_plain = of not in known or self._has_rate(of)
                if is_plain and (meaning := self._rate(name, of, by, known)):
                    found[name] = meaning
        return found

    def _terms_of_sums(self, text: str) -> list[Mention]:
        """A sum over i from 1 to 2 of x_i mentions x_1 and x_2."""
        return [
            replace(mention, name=indexed(mention.name, index, str(value)))
            for index, low, high in _SHORT_SUM.findall(text)
            for value in range(int(low), int(high) + 1)
            for mention in self.usage.mentions(text)
        ]


def symbol_names(*nodes: Basic) -> set[str]:
    """Return the names of their free symbols."""
    return {symbol.name for node in nodes for symbol in node.free_symbols}
