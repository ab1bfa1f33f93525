"""The statements that derive: `solve`, `show` and `plot`.

What they need is imported on first use, since a sheet of plain claims needs none of it.
"""

from dataclasses import replace

from sympy import Expr, Symbol

from derivata import notation
from derivata.intake import reading_of
from derivata.model.results import Shown
from derivata.model.scope import Function, Quantity, Reading, Scope, Variable
from derivata.paper import Paper
from derivata.sources.sheet.clauses import clauses, entries, equations, name_in, outside_brackets
from derivata.sources.sheet.lines import Span
from derivata.sources.sheet.models import number_in, symbol_in

_RANGE = "`for x in (0, 5)`"


def unknowns_of(body: Span) -> list[Span]:
    """Return the names that a `solve` statement gives."""
    parts = clauses(body, ["for", "where"])[1]
    if "for" not in parts:
        raise body.error("this has the form `solve EQUATION, ... for x^*, ... [where RELATION]`")
    return entries(parts["for"])


def solve(paper: Paper, body: Span, about: str) -> list[list[Shown]]:
    """Carry out a `solve` statement, and return the lines of each solution."""
    from derivata.deriving import solving

    names = list(map(name_in, unknowns_of(body)))
    first, parts = clauses(body, ["for", "where"])
    spans = [*entries(first), *([parts["where"]] if "where" in parts else [])]
    with parts["for"].relocated():
        scope = solving.with_unknowns(paper.scope, names)
    relations = [_statement_in(span, scope) for span in spans]
    where = relations.pop() if "where" in parts else None
    with body.relocated():
        return solving.solve(paper, relations, names, where, about, body.origin)


def show(paper: Paper, body: Span, about: str) -> None:
    """Carry out a `show` statement."""
    from derivata.deriving import showing

    first, parts = clauses(body, ["in terms of", "where"])
    where = _statement_in(parts["where"], paper.scope) if "where" in parts else None
    wanted = []
    for span in entries(parts["in terms of"]) if "in terms of" in parts else ():
        with span.located():
            wanted.append(showing.meaning_to_use(name_in(span), paper.scope))
    for span in entries(first):
        with span.located() as text:
            reading = reading_of(text, paper.scope)
            showing.show(paper, reading, text, wanted, where, about, body.origin)
        about = ""


def plot(paper: Paper, body: Span, caption: str) -> None:
    """Carry out a `plot` statement."""
    from derivata.plots.plot import add_plot, subject_of

    first, parts = clauses(body, ["for", "from", "with"])
    scope, subjects = paper.scope, []
    if "for" not in parts:
        raise body.error(f"a plot needs a range, as in {_RANGE}")
    for span in entries(first):
        with span.located() as text:
            subjects.append(subject_of(reading_of(text, scope).value, text, scope))
    system = subjects[0].system
    clock = system and (system.time or Symbol("t", real=True))
    ranges = {}
    for span in entries(parts["for"]):
        symbol, ends = _range(span, scope, clock)
        if symbol in ranges:
            raise span.error("this has a range already")
        ranges[symbol] = ends
    starts: list[dict[Symbol, Expr]] = []
    for left, right in equations(parts["from"], "`from x = 1`") if "from" in parts else ():
        state = symbol_in(left, scope)
        starts += [{}] if not starts or state in starts[-1] else []
        starts[-1][state] = number_in(right, scope).value
    values, functions = _given(parts["with"], scope) if "with" in parts else ({}, [])
    with body.relocated():
        add_plot(paper, subjects, ranges, starts, values, functions, caption, body.origin)


def _statement_in(span: Span, scope: Scope) -> Reading:
    with span.located() as text:
        return notation.read_statement(text, scope)


def _range(span: Span, scope: Scope, clock: Symbol | None) -> tuple[Symbol, tuple[Expr, Expr]]:
    found = outside_brackets(span, r"(?s)(?:\sin|\\in|∈)\s*[(\[](.*)[)\]]$")
    ends = entries(span.part(*found[0].span(1))) if found else []
    if len(ends) != 2:
        raise span.error(f"a range is needed here, as in {_RANGE}")
    head = span.part(0, found[0].start())
    is_clock = clock is not None and name_in(head) == clock.name and clock.name not in scope.names
    low, high = (number_in(end, scope).value for end in ends)
    return clock if is_clock else symbol_in(head, scope), (low, high)


def _given(span: Span, scope: Scope) -> tuple[dict[Symbol, Expr], list[Quantity]]:
    """Values of parameters, each of which may use those before it, and formulas of functions."""
    values: dict[Symbol, Expr] = {}
    functions: list[Quantity] = []
    for left, right in equations(span, "`with r = 1, K = 10`"):
        with left.located() as text:
            name, parameters = notation.read_head(text)
        if parameters and isinstance(scope.names.get(name), Function):
            others = {n: m for n, m in scope.names.items() if isinstance(m, Variable)}
            with right.located() as text:
                inner = replace(scope, names=others)
                functions.append(notation.read_definition(name, parameters, text, inner))
        elif (symbol := symbol_in(left, scope)) in values:
            raise left.error("this has a value already")
        else:
            values[symbol] = number_in(right, scope).value.xreplace(values)
    return values, functions
