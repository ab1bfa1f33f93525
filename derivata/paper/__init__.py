"""The Paper: one description of a model, from which verdicts, code and reports all come."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from sympy import Basic, Expr, Symbol

from derivata import notation
from derivata.intake import (
    caller,
    equation_number,
    located,
    reading_of,
    statement_of,
    value_of,
)
from derivata.model.items import (
    Assumption,
    Heading,
    Prose,
)
from derivata.model.patches import patched_methods
from derivata.model.scope import Quantity, Variable
from derivata.paper.claims import Claims
from derivata.paper.contents import Statement, listed
from derivata.paper.outputs import Outputs
from derivata.paper.symbols import Symbols

__all__ = ["Paper", "Statement"]


@patched_methods
class Paper(Symbols, Claims, Outputs):
    """Symbols, assumptions, quantities and claims, in the order in which a reader meets them.

    Wherever a formula is taken, it may be a SymPy object, or text in the paper's notation.
    """

    def assume(self, *relations: Statement, because: str = "") -> None:
        """Assume these from here to the end of the section."""
        for given in relations:
            written = (given, self.scope) if isinstance(given, str) else None
            for relation in self._relations([given]):
                self.add(Assumption(relation, because, written))
                because, written = "", None

    def heading(self, title: str) -> None:
        """A subheading. Unlike a section, it ends no names and no assumptions."""
        self.add(Heading(title, self._depth + 1))

    @contextmanager
    def section(self, title: str, *, assume: Sequence[Statement] = ()) -> Iterator[None]:
        """A titled part. The names and assumptions that it introduces end with it."""
        outer = self.scope
        self._depth += 1
        self.add(Heading(title, self._depth))
        try:
            self.assume(*listed(assume))
            yield
        finally:
            self._depth -= 1
            # Its symbols keep their domains, since its expressions can be used later.
            self.scope = replace(
                outer,
                variables={**self.scope.variables, **outer.variables},
                functions={**self.scope.functions, **outer.functions},
            )

    def text(self, prose: str) -> None:
        """A paragraph of the report. It is plain text, in which $...$ is mathematics."""
        self.add(Prose(" ".join(prose.split())))

    def read(self, formula: str) -> Any:
        """The SymPy form of an expression in the paper's notation."""
        return value_of(formula, self.scope).value

    def define(
        self,
        name: str,
        value: str | Basic,
        *,
        because: str = "",
        equation: str | None = None,
        export: str | None = None,
    ) -> Any:
        """Name a primitive of the model, as `W` or as `H(u_2)`, and return its value."""
        return self._name(name, value, because, equation, export, derived=False)

    def derive(
        self,
        name: str,
        value: Basic,
        *,
        because: str,
        equation: str | None = None,
        export: str | None = None,
    ) -> Any:
        """Name a value that was computed from the primitives, give the reason, and return it."""
        return self._name(name, value, because, equation, export, derived=True)

    def solve(
        self,
        relations: Statement | Sequence[Statement],
        names: str,
        *,
        where: Statement | None = None,
        about: str = "",
    ) -> Any:
        """Name the one solution that can meet `where`, claim it, and return its value or values."""
        from derivata.deriving.solving import solve_uniquely

        with located():
            return solve_uniquely(self, listed(relations), names, where, about, caller())

    def show(
        self,
        formula: str | Basic,
        *,
        in_terms_of: str = "",
        where: Statement | None = None,
        about: str = "",
    ) -> Any:
        """Add a value or condition in its shortest form, and return it. A model gives several."""
        from derivata.deriving.showing import meaning_to_use, show

        with located():
            names = map(notation.canonical_name, in_terms_of.split())
            wanted = [meaning_to_use(name, self.scope) for name in names]
            text = formula if isinstance(formula, str) else None
            given = None if where is None else statement_of(where, self.scope)
            reading = reading_of(formula, self.scope)
            lines = show(self, reading, text, wanted, given, about, caller())
        return lines[0] if len(lines) == 1 else tuple(lines)

    def plot(
        self,
        what: str | Basic | Sequence[str | Basic],
        ranges: Mapping[Symbol | str, tuple[Expr, Expr]],
        *,
        start: Mapping[Symbol, Expr] | None = None,
        values: Mapping[Symbol, Expr] | None = None,
        caption: str = "",
    ) -> Any:
        """Add a figure of values, conditions or a model, and return it. A notebook draws it."""
        from derivata.plots.plot import plot_from_python

        with located():
            return plot_from_python(self, listed(what), ranges, start, values, caption, caller())

    def _name(
        self,
        head: str,
        value: str | Basic,
        because: str,
        equation: str | None,
        export: str | None,
        *,
        derived: bool,
    ) -> Basic:
        with located():
            name, parameter_names = notation.read_head(head)
        parameters = tuple(self._parameter(parameter) for parameter in parameter_names)
        scope = self.scope
        for parameter in parameters:
            scope = scope.declaring(scope.variables.get(parameter, Variable(parameter)))
        if isinstance(value, str):
            with located():
                definition = notation.read_definition(name, parameter_names, value, scope)
            quantity: Quantity = replace(definition, written=(value, scope))
        else:
            quantity = Quantity(name, value_of(value, scope).value, parameters)
        number = equation_number(equation)
        self.add(
            replace(quantity, derived=derived, because=because, equation=number, place=caller())
        )
        if export:
            self.export(export, quantity.value, parameters)
        return quantity.value

    def _parameter(self, name: str) -> Symbol:
        declared = [symbol for symbol in self.scope.variables if symbol.name == name]
        meaning = self.scope.names.get(name)
        if isinstance(meaning, Variable):
            return meaning.symbol
        return declared[-1] if declared else Symbol(name, real=True)
