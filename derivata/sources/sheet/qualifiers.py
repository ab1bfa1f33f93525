"""What may end a `let`: `for i in 1..n`, `random`, `independent` or `~ Binomial(n, p)`."""

import re
from dataclasses import dataclass, field, replace

from derivata.model.scope import Law, Scope, Variable
from derivata.notation import declaring
from derivata.sources.sheet.lines import Span

_FOR = re.compile(r"\sfor\s(?:(?:all|each)\s)?", re.I)
_WORD = re.compile(r"(?<=[^\s,;<>=])\s+(random|independent)\b", re.I)
# A tilde is also LaTeX's space, as in a~>~0.
_LAW = re.compile(r"(?:~|∼|\\sim\b)\s*(?=(?:\\[a-z]+\s*\{)?\\?[A-Z][A-Za-z]*\}?\s*(?:\\left)?\()")


@dataclass(frozen=True)
class Qualifiers:
    """What holds for every name of one `let`."""

    ranges: declaring.Ranges = field(default_factory=dict)
    random: bool = False
    independent: bool = False
    law: Law | None = None

    def applied(self, variable: Variable, span: Span) -> Variable:
        """Return the variable as a family, as a random variable, or as it is."""
        if self.law:
            if variable.bounds or variable.symbol.is_integer:
                raise span.error("a distribution gives the domain, so write none beside it")
            variable = declaring.with_law(variable.symbol.name, self.law)
        if self.ranges:
            with span.located():
                variable = declaring.as_family(variable, self.ranges)
        return (
            replace(variable, random=True, independent=self.independent)
            if self.random
            else variable
        )


def qualifiers_of(body: Span, scope: Scope) -> tuple[Qualifiers, Span]:
    """Return the qualifiers of a `let`, and the statement without them."""
    words = {word[1].lower() for word in _WORD.finditer(body.text)}
    while word := _WORD.search(body.text):
        start, end = (body.start + offset for offset in word.span(1))
        body = replace(body, lines=body.lines[:start] + " " * (end - start) + body.lines[end:])
    ranges: declaring.Ranges = {}
    if found := _FOR.search(body.text):
        with body.part(found.end()).located() as text:
            ranges = declaring.read_ranges(text, scope)
        body = body.part(0, found.start())
    for index, _, _ in ranges.values():
        scope = scope.declaring(scope.variables.get(index, Variable(index)))
    law = None
    if (found := _LAW.search(body.text)) and not re.search(
        r"[<>]|\\[lg]e", body.text[: found.start()]
    ):
        with body.part(found.end()).located() as text:
            law = declaring.read_law(text, scope)
        body = body.part(0, found.start())
    return Qualifiers(ranges, bool(words or law), "independent" in words, law), body.part(0)
