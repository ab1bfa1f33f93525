"""Giving names their formulas, in whatever order the manuscript does."""

import re
from contextlib import suppress
from dataclasses import replace

from derivata import notation
from derivata.errors import InputError, Place
from derivata.model.functions import Unspecified
from derivata.model.scope import Quantity
from derivata.notation.names import parts_of, plain_spelling
from derivata.sources.manuscript.search.facts import replaced
from derivata.sources.manuscript.symbols.mentions import Head
from derivata.sources.manuscript.symbols.names import INDICES, indexed
from derivata.sources.manuscript.symbols.readings import readings_of, remark_on
from derivata.sources.manuscript.symbols.table import Definition, SymbolTable, symbol_names


class Definitions:
    """Adds versions to the table. `made` has those that the text prints, in their order."""

    def __init__(self, table: SymbolTable) -> None:
        self._table = table
        self._templates: dict[str, str] = {}  # A name such as r_i, and its index.
        self.made: list[Definition] = []

    def read(self, head: Head, text: str, place: Place, equation: str | None = None) -> Definition:
        """Return the definition, which is not yet in force."""
        table = self._table
        context = table.context(text, parameters=head.parameters)
        respelled, scope = table.respelled(text), context.scope
        reading, *others = readings_of(respelled, scope)
        quantity = notation.read_definition(head.name, head.parameters, reading, scope)
        remarks = quantity.remarks + remark_on(respelled, reading)
        quantity = replace(
            quantity, place=place, equation=equation, written=(reading, scope), remarks=remarks
        )
        caveat = "".join(
            f"nothing says how {plain_spelling(head.name)} depends on {plain_spelling(name)}"
            for name in sorted(set(head.parameters) - context.names)[:1]
        )
        guessed = context.guessed or bool(others)
        return Definition(quantity, head, text, context.names, guessed, caveat)

    def define(self, definition: Definition) -> None:
        """Put a printed definition in force."""
        table, name = self._table, definition.head.name
        is_again = name in table.definitions
        definition = replace(definition, guessed=definition.guessed or is_again)
        table.add(definition)
        self.made.append(definition)
        parts = parts_of(name)
        index = parts.sub if parts and parts.sub in list(INDICES) else ""
        if index and any(indexed(other, index, "1") != other for other in definition.uses):
            self._templates[name] = index
        for user in [each for each in table.definitions.values() if name in each.uses]:
            if user is not definition and is_again and not user.guessed:
                # The author may or may not mean the formulas that used the name to follow it.
                table.add(replace(user, guessed=True, renews=user))
            elif user is not definition and not is_again and _holds(user.quantity, name):
                self._renew(user, name)
        if not is_again:
            self._put_into_assumptions(definition.quantity)

    def forget(self, name: str, place: Place) -> None:
        """Note that the name has a formula that cannot be used."""
        self._table.end(name)
        self._table.unread[name] = place

    def instantiate(self, *texts: str) -> None:
        """After r_i = a_i - m_i, define each r_1 or r_j that these texts mention."""
        table = self._table
        for name in sorted(table.usage.names_in(*texts) - set(table.definitions)):
            parts = parts_of(name)
            if table.varies(name) or not (parts and re.fullmatch(rf"[1-9{INDICES}]", parts.sub)):
                continue
            for template, index in list(self._templates.items()):
                if indexed(template, index, parts.sub) == name and template in table.definitions:
                    with suppress(InputError):
                        self._instance(table.definitions[template], index, name, parts.sub)

    def _instance(self, template: Definition, index: str, name: str, value: str) -> None:
        text, usage = template.text, self._table.usage
        for mention in reversed(usage.mentions(text)):
            if (other := indexed(mention.name, index, value)) != mention.name:
                primes = "'" * text.count("'", mention.start, mention.end) * mention.primed
                text = f"{text[: mention.start]} {other}{primes}{text[mention.end :]}"
        head = Head(name, tuple(indexed(each, index, value) for each in template.head.parameters))
        if text and name not in usage.names_in(text) and not re.search(r"\\sum|\\prod", text):
            self.instantiate(text)
            self.define(self.read(head, text, template.quantity.place, template.quantity.equation))

    def _renew(self, user: Definition, name: str) -> None:
        """Read a formula again, since it used the name before the name's definition came."""
        caveat = f"it uses {plain_spelling(name)} from before its definition"
        renewed, quantity = replace(user, caveat=caveat), user.quantity
        with suppress(InputError):
            if user.text:
                renewed = self.read(user.head, user.text, quantity.place, quantity.equation)
        self._table.add(replace(renewed, renews=user))

    def _put_into_assumptions(self, quantity: Quantity) -> None:
        table = self._table
        variable = table.variables.get(quantity.name)
        if variable and not quantity.parameters and not quantity.value.is_Matrix:
            bounds = variable.bounds if quantity.name in table.declared else ()
            values = {variable.symbol: quantity.value}
            table.assumptions = tuple(replaced(a, values) for a in (*table.assumptions, *bounds))


def _holds(quantity: Quantity, name: str) -> bool:
    calls = {call.base for call in quantity.value.atoms(Unspecified)}
    return name in calls | symbol_names(quantity.value)
