"""What sheets and Python say alike of a family's indices and of a random variable's law."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from sympy import Expr, Symbol

from derivata.errors import InputError
from derivata.model.distributions import DISTRIBUTIONS
from derivata.model.scope import Law, Scope, Variable
from derivata.notation.indices import pattern_of
from derivata.notation.names import canonical_name, plain_spelling
from derivata.notation.reader import read_expression
from derivata.notation.scanner import Pieces

Ranges = Mapping[str, tuple[Symbol, Expr, Expr]]
_RANGE = re.compile(
    r"\s*(?P<letters>[^=∈.]+?)\s*(?:\sin\s|\\in\b|∈|=)\s*(?P<low>[^.,…]+?)\s*"
    r"(?:,\s*)?(?:\.{2,3}|…|\\l?dots)(?:\s*,)?\s*(?P<high>[^,]+?)\s*(?:,|\sand\s|\sfor\s|$)"
)
_SPELLINGS = {"N": "Normal", r"\mathcal{N}": "Normal", "Exp": "Exponential", "Bin": "Binomial"}


def read_ranges(text: str, scope: Scope) -> Ranges:
    """Return each index of `i, j in 1..n, k in 0..m` with its first and last value."""
    found: dict[str, tuple[Symbol, Expr, Expr]] = {}
    at = 0
    while at < len(text.rstrip()) or not found:
        match = _RANGE.match(text, at)
        if not match:
            raise InputError("a range has the form i in 1..n", text=text, offset=at)
        ends = [_part(text, match.span(end), scope) for end in ("low", "high")]
        if not all(end.is_integer for end in ends):
            cause = "the ends of a range must be whole numbers, as after `let n integer >= 1`"
            raise InputError(cause, text=text, offset=match.start("low"))
        for letter in map(canonical_name, match["letters"].split(",")):
            found[letter] = _index(letter, text, scope), ends[0], ends[1]
        at = match.end()
    return found


def as_family(variable: Variable, ranges: Ranges) -> Variable:
    """Return the variable as a family over those of the indices that its subscript has."""
    name = variable.symbol.name
    pattern = pattern_of(name, frozenset(ranges))
    if not pattern or not pattern.letters & ranges.keys():
        raise InputError(f"{plain_spelling(name)} has none of these indices in its subscript")
    letters = [index for index in pattern.indices if not index.isdigit()]
    if len(set(letters)) < len(letters) or not set(letters) <= ranges.keys():
        raise InputError(
            f"each index of {plain_spelling(name)} must be a letter with its own range"
        )
    return replace(variable, indices=tuple(ranges[letter] for letter in letters))


def read_law(text: str, scope: Scope) -> Law:
    """Return the distribution that a text such as `Binomial(n, p)` names."""
    pieces = Pieces(text)
    last = len(pieces) - 1
    opening = pieces[last].partner if pieces[last].text == ")" else 0
    word = pieces.joined(0, opening).lstrip("\\" * (opening == 1))
    name = _SPELLINGS.get(word, word)
    if name not in DISTRIBUTIONS:
        known = ", ".join(each.usage for each in DISTRIBUTIONS.values())
        raise InputError(f"a distribution is one of {known}", text=text, offset=0)
    edges = [opening, *pieces.find((",",), opening + 1, last), last]
    if len(edges) - 1 != DISTRIBUTIONS[name].arity:
        raise InputError(
            f"this must have the form {DISTRIBUTIONS[name].usage}", text=text, offset=0
        )
    spans = [(pieces[a].end, pieces[b].start) for a, b in pairwise(edges)]
    parameters = tuple(_part(text, span, scope) for span in spans)
    if name == "Binomial" and not parameters[0].is_integer:
        cause = "the number of trials must be whole, as after `let n integer >= 1`"
        raise InputError(cause, text=text, offset=spans[0][0])
    return Law(name, parameters)


def with_law(name: str, law: Law) -> Variable:
    """Return a random variable whose domain is the support of its distribution."""
    distribution = DISTRIBUTIONS[law.name]
    is_discrete = distribution.is_discrete
    low, high = ((end, not is_discrete) for end in distribution.support(*law.parameters))
    return replace(Variable.within(name, low, high, integer=is_discrete), random=True, law=law)


def _index(letter: str, text: str, scope: Scope) -> Symbol:
    meaning = scope.names.get(letter)
    if meaning is None:
        return Symbol(letter, integer=True)
    if not (isinstance(meaning, Variable) and meaning.symbol.is_integer):
        cause = f"{plain_spelling(letter)} is no whole number, so it cannot be an index"
        raise InputError(cause, text=text, offset=0)
    return meaning.symbol


def _part(text: str, span: tuple[int, int], scope: Scope) -> Expr:
    try:
        value = read_expression(text[span[0] : span[1]], scope).value
    except InputError as error:
        raise InputError(error.cause, text=text, offset=span[0] + (error.offset or 0)) from None
    if value.is_Matrix or value.is_infinite:
        raise InputError("a number is needed here", text=text, offset=span[0])
    return value
