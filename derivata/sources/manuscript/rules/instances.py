"""A general formula at one index, one time or one argument."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from sympy import Basic, Expr

from derivata.model.functions import Unspecified
from derivata.notation.names import parts_of
from derivata.sources.manuscript.search.facts import Fact, Kind, replaced
from derivata.sources.manuscript.symbols.names import (
    INDICES,
    at_time,
    indexed,
    rate_of,
    shifted,
    step_of,
)
from derivata.sources.manuscript.symbols.table import SymbolTable

if TYPE_CHECKING:
    from derivata.sources.manuscript.rules.setting import Setting


def instances_of(fact: Fact, unknown: Basic, setting: "Setting") -> Iterator[Fact]:
    """Yield the fact as one about this unknown, if it is stated for any index or argument."""
    if len(fact.pairs) > 1 or fact.kind is not Kind.DEFINITION or fact.left == unknown:
        return
    if isinstance(unknown, Unspecified):
        found = _at_arguments(fact, unknown, setting)
    elif unknown.is_Symbol and fact.left.is_Symbol:
        step = step_of(unknown.name)
        if (
            step
            and step_of(fact.left.name)
            and step[1] < 1
            and unknown not in setting.relation.unknowns
        ):
            return  # A recursion could be followed back for ever.
        found = setting.remembered((fact, unknown), lambda: _renamed(fact, unknown, setting))
    else:
        found = None
    yield from filter(None, [found])


def _instance(fact: Fact, unknown: Basic, values: dict[Basic, Expr]) -> Fact:
    return replace(
        fact,
        pairs=((unknown, fact.right.xreplace(values)),),
        conditions=tuple(replaced(need, values) for need in fact.conditions),
        template=fact,
        renamed=values,
    )


def _renamed(fact: Fact, unknown: Basic, setting: "Setting") -> Fact | None:
    values = renaming([fact.left, *fact.inputs], unknown, setting.table)
    if values.get(fact.left) != unknown or len(values) < 2:
        return None
    return _instance(fact, unknown, values)


def renaming(symbols: Sequence[Basic], unknown: Basic, table: SymbolTable) -> dict[Basic, Expr]:
    """Return the change of index or time that turns the first symbol into the unknown, for all."""
    names = {symbol: symbol.name for symbol in symbols if symbol.is_Symbol}
    general, wanted = step_of(symbols[0].name), step_of(unknown.name)
    if general and wanted and general[0] == wanted[0] and general[1]:
        names = {s: shifted(name, wanted[1] - general[1]) for s, name in names.items()}
    elif general and not general[1] and not wanted and at_time(general[0], "") == unknown.name:
        names = {s: at_time(n, "") if step_of(n) == (n, 0) else n for s, n in names.items()}
    elif indices := _indices(symbols[0].name, unknown.name):
        # By way of other letters, so that i -> j and j -> i do not meet.
        for moves in (zip(indices, "XY", strict=False), zip("XY", indices.values(), strict=False)):
            for old, new in moves:
                names = {symbol: indexed(name, old, new) for symbol, name in names.items()}
    return {s: table.signless(name) for s, name in names.items() if name != s.name}


def _indices(general: str, wanted: str) -> dict[str, str]:
    """Return the value of each index, as i = 1 and j = 2 for a_{ij} and a_{12}."""
    one, other = (parts_of((rate_of(name) or (name,))[0]) for name in (general, wanted))
    if not (one and other and len(one.sub) == len(other.sub)):
        return {}
    changed = {a: b for a, b in zip(one.sub, other.sub, strict=True) if a != b}
    fits = all(a in INDICES and re.fullmatch(r"\w", b) for a, b in changed.items())
    return changed if fits and len(changed) < 3 else {}


def _at_arguments(fact: Fact, call: Unspecified, setting: "Setting") -> Fact | None:
    name = fact.left.name if fact.left.is_Symbol else getattr(fact.left, "base", "")
    if (
        name != call.base
        or len(fact.parameters) != len(call.args)
        or getattr(fact.left, "orders", 0)
    ):
        return None
    values = {old: new for old, new in zip(fact.parameters, call.args, strict=True) if old != new}
    value, used = setting.expanded(fact.right, fact.parameters if call.orders else values)

    if not value.has(*fact.parameters):
        return None  # One entry of a table, or a function whose arguments do not show.

    def instance() -> Fact:
        slope = value
        for parameter, order in zip(fact.parameters, call.orders, strict=False):
            slope = slope.diff(parameter, order) if order < 5 else call
        made = _instance(replace(fact, pairs=((fact.left, slope),)), call, values)
        return replace(
            made,
            sources=tuple(dict.fromkeys(s for each in (fact, *used) for s in each.sources)),
            rule="derivative" if call.orders else "",
            template=None if used or call.orders else fact,
            parents=(fact, *used),
        )

    return setting.remembered((fact, call, used), instance)
