"""The methods of a Paper that ask for generated functions, figures and tables."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from derivata import notation
from derivata.errors import InputError
from derivata.intake import (
    caller,
    equation_number,
    ordered_arguments,
    value_of,
)
from derivata.model.items import (
    Cell,
    Export,
    Figure,
    Model,
    System,
    Table,
)
from derivata.model.patches import patched_methods
from derivata.paper.contents import Contents


@patched_methods
class Outputs(Contents):
    """Each method adds something to the generated code, to the report, or to both."""

    def export(
        self,
        name: str,
        value: str | Basic,
        arguments: Sequence[Symbol] = (),
        *,
        about: str = "",
        equation: str | None = None,
    ) -> None:
        """Generate a function of `arguments`, then of its other symbols as they were declared."""
        formula = value_of(value, self.scope).value
        quantity = self._quantity_with(formula)
        self.exports.append(
            Export(
                name,
                formula,
                ordered_arguments(formula, arguments, self.scope),
                self.scope,
                about or (quantity.because if quantity else ""),
                equation_number(equation) or (quantity.equation if quantity else None),
                quantity,
                caller(),
            )
        )

    def ode(
        self,
        name: str,
        rates: Mapping[Symbol, Expr],
        parameters: Sequence[Symbol] = (),
        *,
        time: Symbol | None = None,
        about: str = "",
        equation: str | None = None,
    ) -> None:
        """State differential equations, and generate `name_rhs` and `name_jacobian` for them."""
        self._model(name, rates, parameters, time, about, equation, discrete=False)

    def map(
        self,
        name: str,
        step: Mapping[Symbol, Expr],
        parameters: Sequence[Symbol] = (),
        *,
        time: Symbol | None = None,
        about: str = "",
        equation: str | None = None,
    ) -> None:
        """State a map as {state: next value}, and generate `name_step` and `name_jacobian`."""
        self._model(name, step, parameters, time, about, equation, discrete=True)

    def figure(
        self,
        name: str,
        draw: Callable[[Any], None],
        *,
        caption: str,
        size: tuple[float, float] = (6.2, 3.2),
    ) -> None:
        """A figure of the report. `draw` fills the empty Matplotlib figure that it is given."""
        self.add(Figure(name, draw, caption, size))

    def table(
        self,
        header: Sequence[str],
        rows: Sequence[Sequence[Cell]] | Callable[[], Sequence[Sequence[Cell]]],
        *,
        caption: str,
    ) -> None:
        """A table of the report. A claim in a cell shows print beside the computed value."""
        self.add(Table(caption, tuple(header), rows if callable(rows) else lambda: rows))

    def _model(
        self,
        name: str,
        rates: Mapping[Symbol, Expr],
        parameters: Sequence[Symbol],
        time: Symbol | None,
        about: str,
        equation: str | None,
        *,
        discrete: bool,
    ) -> None:
        values = tuple(value_of(rate, self.scope).value for rate in rates.values())
        symbols = ordered_arguments(sp.Tuple(*values), parameters, self.scope)
        constants = tuple(symbol for symbol in symbols if symbol not in (*rates, time))
        where = about, equation_number(equation), caller()
        system = System(name, tuple(rates), values, constants, self.scope, time, *where, discrete)
        self.add(system)
        self.exports.append(system)
        with suppress(InputError):  # Its name stands for it, unless that already means something.
            canonical = notation.canonical_name(name)
            found = notation.occurrences(name, self.scope)
            is_free = canonical not in self.scope.names and not all(o.declared for o in found)
            if rates and (is_free or isinstance(self.scope.names.get(canonical), Model)):
                self.scope = self.scope.declaring(Model.of(canonical, system))
