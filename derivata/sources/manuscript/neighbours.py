"""The statements around one statement: those of its sentence, and those that explain it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from derivata.sources.manuscript.equations import Equations
from derivata.sources.manuscript.equations.equation import Equation
from derivata.sources.manuscript.symbols.roles import Role
from derivata.sources.manuscript.symbols.statement import Statement
from derivata.sources.manuscript.symbols.usage import SymbolUsage

_REACH = 24  # Statements on either side.


class Neighbours:
    def __init__(
        self, statements: Sequence[Statement], equations: Equations, usage: SymbolUsage
    ) -> None:
        self._statements = statements
        self._usage = usage
        self._mentions: dict[int, list[Equation]] = defaultdict(list)
        for equation in (e for each in equations.values() for e in each if not e.signs):
            self._mentions[equation.position.sentence].append(equation)

    def previous_link(self, statement: Statement) -> Statement | None:
        """Return the link before it in its chain."""
        return self._statements[statement.order - 1] if statement.index else None

    def nearby(self, statement: Statement) -> list[Statement]:
        """Return the statements of its formula, its sentence and the sentence before."""
        at, here = statement.order, statement.equation.position
        return [
            each
            for each in self._statements[max(0, at - _REACH) : at + _REACH]
            if 0 <= here.sentence - each.equation.position.sentence <= 1
            and each.equation.position.paragraph == here.paragraph
        ]

    def mentions(self, statement: Statement) -> list[Equation]:
        """Return the formulas there that state nothing, such as a lone x."""
        sentence = statement.equation.position.sentence
        return [*self._mentions[sentence - 1], *self._mentions[sentence]]

    def explaining(self, statement: Statement) -> Iterator[Statement]:
        """Yield the later statements that it may use, such as those of its "where" clause."""
        equation = statement.equation
        last = equation.position
        for later in self._statements[statement.order + 1 : statement.order + _REACH]:
            other, there = later.equation, later.equation.position
            if other.displayed and there.sentence == last.sentence:
                last = there
            is_beside = other.formula is equation.formula and other is not equation
            # In the text just after a display, a new name's formula may come with no "where".
            is_after = equation.displayed and not (other.displayed or other.words.derives)
            is_after &= (there.display, there.section) == (last.display, last.section)
            is_after &= there.paragraph - last.paragraph < 2
            explains = other.formula in equation.explanations or (is_beside and other.explains_only)
            if explains or ((is_beside or is_after) and self._first_defines(later, equation)):
                yield later

    def _first_defines(self, later: Statement, equation: Equation) -> bool:
        """Whether it is the first formula for a name that the equation has."""
        usage, head, other = self._usage, later.head, later.equation
        if head is None or later.index or usage.heads[head.name][0] is not other:
            return False
        is_formula = later.role is Role.DEFINITION or not other.displayed
        names = usage.names_in(other.sides[1])
        return is_formula and bool(names) and head.name in usage.names_in(*equation.sides)
