"""The table of symbols, with their domains and meanings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import sympy as sp

from derivata.model.scope import Function, Variable
from derivata.report.document import Block, Math, Paragraph, Tabular, Text, Words
from derivata.report.formulas.tree import Atom, Fenced
from derivata.report.layout import tabular
from derivata.report.prose import joined, prose, text
from derivata.report.rows import name_of, row_of, typeset_name
from derivata.report.typesetting import Typesetter

_MOST_IN_A_SENTENCE = 4


def symbol_table(declared: Sequence[Variable | Function], typesetter: Typesetter) -> Tabular:
    columns = 3 if any(item.meaning for item in declared) else 2
    header = [text(title) for title in ("Symbol", "Domain", "Meaning")]
    return tabular(header[:columns], [row[:columns] for row in _rows(declared, typesetter)])


def introduced(
    declared: Sequence[Variable | Function], typesetter: Typesetter, meanings: Mapping[str, str]
) -> list[Block]:
    """Symbols that come in on the way: a few in a sentence, and more in a table.

    `meanings` are those that names have had so far.
    """
    if all(name_of(s) in meanings and s.meaning in ("", meanings[name_of(s)]) for s in declared):
        rows = _rows([replace(item, meaning="") for item in declared], typesetter)
        said = joined((_placed(names, domain) for names, domain, _ in rows), "; ")
        return [Paragraph(text("Now take ", said, "."), continues=True)]
    rows = _rows(declared, typesetter)
    if len(rows) > _MOST_IN_A_SENTENCE:
        return [Paragraph(text("New notation:"), leads=True), symbol_table(declared, typesetter)]
    phrases = (joined([_placed(names, domain), meaning]) for names, domain, meaning in rows)
    return [Paragraph(text("New notation: ", joined(phrases, "; "), "."), continues=True)]


def _placed(names: Text, domain: Text) -> Text:
    match domain:
        case (Math((Fenced(),)),):
            return text(names, " in ", domain)
    return text(names, " (", domain, ")")


def _rows(
    declared: Sequence[Variable | Function], typesetter: Typesetter
) -> list[tuple[Text, Text, Text]]:
    def described(item: Variable | Function) -> tuple[Text, Text]:
        meaning = prose(item.meaning.rstrip("."))
        if isinstance(item, Variable):
            return joined([*_kinds(item, typesetter), *_ranges(item, typesetter)]), meaning
        return _properties(item, typesetter), meaning

    return [
        (joined((Math(row_of(typeset_name(name_of(item)))),) for item in alike), domain, meaning)
        for (domain, meaning), alike in groupby(declared, described)
    ]


def _kinds(variable: Variable, typesetter: Typesetter) -> list[Text]:
    """Its domain, or its distribution."""
    random = text("independent" if variable.independent else "random")
    if not variable.law:
        return [*[random] * variable.random, _domain(variable, typesetter)]
    parameters = joined((Math(typesetter.inline(each)),) for each in variable.law.parameters)
    return [random, text(variable.law.name, "(", parameters, ")")]


def _ranges(variable: Variable, typesetter: Typesetter) -> list[Text]:
    shown = ([(Math(typesetter.inline(part)),) for part in each] for each in variable.indices)
    return [text("for ", index, " from ", low, " to ", high) for index, low, high in shown]


def _domain(variable: Variable, typesetter: Typesetter) -> Text:
    kind = "integer" if variable.symbol.is_integer else ""
    own = [bound for bound in variable.bounds if bound.args[:1] == (variable.symbol,)]
    lower = [bound for bound in own if isinstance(bound, sp.Gt | sp.Ge)]
    upper = [bound for bound in own if isinstance(bound, sp.Lt | sp.Le)]
    if len(lower) > 1 or len(upper) > 1 or len(lower + upper) < len(variable.bounds):
        bounds = [(Math(typesetter.inline(bound)),) for bound in variable.bounds]
        return joined([text(kind), *bounds])
    if not own:
        return text(kind or "real")
    if not upper and lower[0].rhs == 0:
        return text(
            f"{'positive' if isinstance(lower[0], sp.Gt) else 'non-negative'} {kind}".strip()
        )
    ends = (lower[0].rhs if lower else -sp.oo, upper[0].rhs if upper else sp.oo)
    left = "[" if lower and isinstance(lower[0], sp.Ge) else "("
    right = "]" if upper and isinstance(upper[0], sp.Le) else ")"
    return text(kind and f"{kind} in ", _interval(left, ends, right, typesetter))


def _properties(function: Function, typesetter: Typesetter) -> Text:
    said = joined([text("function"), *map(text, function.properties)])
    if not function.properties or not function.interval:
        return said
    return (*said, Words(" on "), _interval("(", function.interval, ")", typesetter))


def _interval(left: str, ends: tuple[sp.Expr, sp.Expr], right: str, typesetter: Typesetter) -> Math:
    low, high = map(typesetter.inline, ends)
    return Math((Fenced(left, (*low, Atom(","), *high), right),))
