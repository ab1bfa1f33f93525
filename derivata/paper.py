"""The Paper: one description of a model, from which verdicts, code and reports all come."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import chain, count
from typing import Any, TypeAlias, TypeVar

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata import notation
from derivata.errors import InputError
from derivata.intake import (
    caller,
    equality,
    equation_number,
    exact,
    located,
    ordered_arguments,
    reading_of,
    statement_of,
    value_of,
)
from derivata.model.claims import (
    Claim,
    Estimate,
    Fault,
    Finding,
    FindingClaim,
    FormulaClaim,
    NumberClaim,
    UncheckedClaim,
)
from derivata.model.functions import PROPERTIES, unspecified
from derivata.model.items import (
    Assumption,
    Cell,
    Export,
    Figure,
    Heading,
    Item,
    Model,
    Prose,
    System,
    Table,
)
from derivata.model.patches import patched_methods
from derivata.model.results import Shown
from derivata.model.scope import Function, Meaning, Quantity, Scope, Variable
from derivata.model.steps import DisplayedFormula
from derivata.notation import declaring
from derivata.notation.indices import prototype_of

Statement: TypeAlias = str | Boolean
Meanings = str | Sequence[str]
AnyClaim = TypeVar("AnyClaim", bound=Claim)


@patched_methods
class Paper:
    """Symbols, assumptions, quantities and claims, in the order in which a reader meets them.

    Wherever a formula is taken, it may be a SymPy object, or text in the paper's notation.
    """

    def __init__(self, name: str, *, title: str = "", citation: str = "", doi: str = "") -> None:
        self.name = name
        self.title = title
        self.citation = citation
        self.doi = doi
        self.items: list[Item] = []
        self.exports: list[Export | System] = []
        self.notes: list[str] = []  # What a reader of the verdicts must know about the source.
        self.displayed: list[DisplayedFormula] = []
        self.inline: list[DisplayedFormula] = []  # The results that a manuscript gives in prose.
        # Whether results of its Python callables may be cached. Only Derivata's own code is
        # watched for changes, and a user's callable can depend on anything.
        self.cacheable = False
        self.arguments: tuple[str, ...] = ()  # What names a manuscript on the command line.
        self.scope = Scope()
        self._depth = 0
        self._ids: set[str] = set()

    @property
    def claims(self) -> list[Claim]:
        return [item for item in self.items if isinstance(item, Claim)]

    @property
    def shown(self) -> list[Shown]:
        """Return the results of `show` and `solve`, in their order."""
        return [item for item in self.items if isinstance(item, Shown)]

    def unused_id(self, stem: str) -> str:
        """Return the stem as a claim's id, with a number after it if it is taken."""
        numbered = (f"{stem}-{repeats}" for repeats in count(2))
        return next(id for id in chain([stem], numbered) if id not in self._ids)

    def add(self, item: Item) -> None:
        """Append a finished record. Readers of other formats build papers with this."""
        if isinstance(item, Claim):
            if item.id in self._ids:
                raise InputError(f"the id {item.id!r} is used twice", item.place)
            self._ids.add(item.id)
        elif isinstance(item, Meaning):
            self.scope = self.scope.declaring(item)
        elif isinstance(item, Assumption):
            self.scope = self.scope.assuming(item.relation)
        self.items.append(item)

    # Symbols. Each method takes names apart by spaces, and returns one symbol or a tuple.

    def real(self, names: str, *, meaning: Meanings = ()) -> Any:
        return self._declare(names, meaning)

    def positive(self, names: str, *, meaning: Meanings = ()) -> Any:
        return self._declare(names, meaning, low=0, strict=True)

    def nonnegative(self, names: str, *, meaning: Meanings = ()) -> Any:
        return self._declare(names, meaning, low=0)

    def integer(self, names: str, *, minimum: int | None = None, meaning: Meanings = ()) -> Any:
        return self._declare(names, meaning, low=minimum, integer=True)

    def between(
        self, names: str, low: Expr, high: Expr, *, strict: bool = False, meaning: Meanings = ()
    ) -> Any:
        """Symbols in the closed interval, or with `strict` in the open one."""
        return self._declare(names, meaning, low=low, high=high, strict=strict)

    def function(
        self, name: str, *properties: str, on: tuple[Expr, Expr] | None = None, meaning: str = ""
    ) -> Any:
        """An unspecified smooth function, with strict properties inside the interval `on`."""
        for unknown in set(properties) - set(PROPERTIES):
            raise InputError(f"{unknown!r} is none of {', '.join(PROPERTIES)}", caller())
        with located():
            canonical = notation.canonical_name(name)
        self.add(Function(canonical, properties, on and (exact(on[0]), exact(on[1])), meaning))
        return unspecified(canonical)

    def family(self, names: str, over: str, *, sign: str = "real", meaning: Meanings = ()) -> Any:
        """Declare families, as in `family("q_i w_i", "i in 1..n")`, and return them as functions.

        `sign` is real, nonnegative or positive. Assume any further bound of the members.
        """
        with located():
            ranges = declaring.read_ranges(over, self.scope)
            variables = [declaring.as_family(v, ranges) for v in _signed(names, sign, meaning)]
        indices = [Variable(i) for i, _, _ in ranges.values() if i.name not in self.scope.names]
        for variable in (*indices, *variables):
            self.add(variable)
        return _one_or_all([prototype_of(variable).func for variable in variables])

    def random(
        self,
        names: str,
        law: str = "",
        *,
        sign: str = "real",
        independent: bool = False,
        meaning: Meanings = (),
    ) -> Any:
        """Declare random variables with finite moments, or with a law such as `Poisson(m)`."""
        variables = _signed(names, sign, meaning)
        with located():
            known = law and declaring.read_law(law, self.scope)
        for place, plain in enumerate(variables):
            variable = declaring.with_law(plain.symbol.name, known) if known else plain
            variables[place] = replace(
                variable, random=True, independent=independent, meaning=plain.meaning
            )
            self.add(variables[place])
        return _one_or_all([variable.symbol for variable in variables])

    # The argument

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
            self.assume(*_listed(assume))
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

        readings = [statement_of(each, self.scope) for each in _listed(relations)]
        asked = None if where is None else statement_of(where, self.scope)
        with located():
            return solve_uniquely(self, readings, names, asked, about, caller())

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

    # Claims

    def check(
        self,
        derived: Basic,
        printed: str,
        *,
        equation: str | None = None,
        id: str | None = None,
        about: str = "",
        assume: Sequence[Statement] = (),
        theorems: Sequence[str] = (),
        fault: Fault | None = None,
        open: str = "",
    ) -> Claim:
        """Claim that print equals the derived value, or is equivalent to the derived condition."""
        heading = self._heading(id, equation, about, fault, open)
        return self._formula(exact(derived), printed, assume, theorems, heading)

    def claim(
        self,
        statement: Statement,
        *,
        equation: str | None = None,
        id: str | None = None,
        about: str = "",
        assume: Sequence[Statement] = (),
        theorems: Sequence[str] = (),
        fault: Fault | None = None,
        open: str = "",
    ) -> Claim:
        """Claim a relation. `theorems` names what carries it on to the conclusion in `about`."""
        heading = self._heading(id, equation, about, fault, open)
        return self._formula(None, statement, assume, theorems, heading)

    def reproduce(
        self,
        computed: Expr | Callable[[], Estimate],
        printed: str,
        *,
        about: str,
        equation: str | None = None,
        id: str | None = None,
        fault: Fault | None = None,
    ) -> Claim:
        """Claim that a printed decimal is an exact or computed value, to the digits printed."""
        if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", printed):
            raise InputError(f"{printed!r} is not a decimal number", caller())
        compute = computed if callable(computed) and not isinstance(computed, Basic) else None
        heading = self._heading(id, equation, about, fault)
        return self._added(
            NumberClaim(printed=printed, compute=compute or exact(computed), **heading)
        )

    def confirm(
        self,
        compute: Callable[[], Finding],
        *,
        about: str,
        equation: str | None = None,
        id: str | None = None,
        fault: Fault | None = None,
    ) -> Claim:
        """Claim a numerical finding, such as that a trajectory settles on a cycle."""
        heading = self._heading(id, equation, about, fault)
        return self._added(FindingClaim(compute=compute, **heading))

    def leave_open(
        self, about: str, *, because: str, equation: str | None = None, id: str | None = None
    ) -> Claim:
        """List a statement that no method here can decide."""
        heading = self._heading(id, equation, about, None, because)
        return self._added(UncheckedClaim(reason=because, **heading))

    # Outputs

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
            return plot_from_python(self, _listed(what), ranges, start, values, caption, caller())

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

    def _declare(
        self,
        names: str,
        meaning: Meanings,
        *,
        low: Expr | None = None,
        high: Expr | None = None,
        strict: bool = False,
        integer: bool = False,
    ) -> Any:
        variables = _variables(names, meaning, low, high, strict=strict, integer=integer)
        for variable in variables:
            self.add(variable)
        return _one_or_all([variable.symbol for variable in variables])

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

    def _quantity_with(self, value: Basic | None) -> Quantity | None:
        quantities = (item for item in reversed(self.items) if isinstance(item, Quantity))
        return next((quantity for quantity in quantities if quantity.value == value), None)

    def _relations(self, statements: Sequence[Statement]) -> tuple[Boolean, ...]:
        """An assumption also assumes that its own sides are defined."""
        readings = [statement_of(statement, self.scope) for statement in _listed(statements)]
        return tuple(part for reading in readings for part in reading.as_assumptions())

    def _heading(
        self, id: str | None, equation: str | None, about: str, fault: Fault | None, open: str = ""
    ) -> dict[str, Any]:
        number = equation_number(equation)
        if id is None:
            id = self.unused_id(f"eq-{number}" if number else f"claim-{len(self._ids) + 1}")
        return {
            "id": id,
            "equation": number,
            "about": about,
            "fault": fault,
            "open": open,
            "place": caller(),
        }

    def _formula(
        self,
        derived: Basic | None,
        printed: str | Basic,
        assume: Sequence[Statement],
        theorems: Sequence[str],
        heading: dict[str, Any],
    ) -> Claim:
        local = self._relations(assume)
        subject = self._quantity_with(derived)
        reading = (
            statement_of(printed, self.scope)
            if derived is None
            else equality(derived, printed, self.scope)
        )
        claim = FormulaClaim(
            statement=reading.value,
            scope=self.scope.assuming(*local),
            conditions=(subject.conditions if subject else ()) + reading.conditions,
            printed=printed if isinstance(printed, str) else None,
            derived=derived,
            subject=subject,
            local_assumptions=local,
            local_texts={
                self._relations([text])[0]: text
                for text in _listed(assume)
                if isinstance(text, str)
            },
            theorems=tuple(theorems),
            remarks=reading.remarks,
            **heading,
        )
        self.add(claim)
        fault = claim.fault
        if fault and (fault.corrected is not None or fault.needs):
            mended = {"id": f"{claim.id}-corrected", "fault": None, "corrects": claim.id}
            corrected = printed if fault.corrected is None else fault.corrected
            conditions = [*_listed(assume), *fault.needs]
            self._formula(derived, corrected, conditions, theorems, heading | mended)
        return claim

    def _added(self, claim: AnyClaim) -> AnyClaim:
        self.add(claim)
        return claim


def _listed(statements: Sequence[Statement]) -> Sequence[Statement]:
    return [statements] if isinstance(statements, str | Basic) else statements


def _variables(
    names: str,
    meaning: Meanings,
    low: Expr | None,
    high: Expr | None = None,
    *,
    strict: bool = False,
    integer: bool = False,
) -> list[Variable]:
    with located():
        canonical = [notation.canonical_name(name) for name in names.split()]
    meanings = [meaning] * len(canonical) if isinstance(meaning, str) else list(meaning)
    if meanings and len(meanings) != len(canonical):
        raise InputError(f"{len(canonical)} names have {len(meanings)} meanings", caller())
    lower, upper = (None if end is None else (exact(end), strict) for end in (low, high))
    return [
        Variable.within(name, lower, upper, integer=integer, meaning=said)
        for name, said in zip(canonical, meanings or [""] * len(canonical), strict=True)
    ]


def _signed(names: str, sign: str, meaning: Meanings) -> list[Variable]:
    if sign not in ("real", "nonnegative", "positive"):
        raise InputError(f"the sign is real, nonnegative or positive, not {sign!r}", caller())
    return _variables(names, meaning, None if sign == "real" else 0, strict=sign == "positive")


def _one_or_all(values: Sequence[Any]) -> Any:
    return values[0] if len(values) == 1 else tuple(values)
