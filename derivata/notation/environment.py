"""What each name stands for at one place in a formula, and how definitions are applied."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache

import sympy as sp
from sympy import Basic, Dummy, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.model.definedness import conditions_of
from derivata.model.functions import unspecified
from derivata.model.scope import Function, Quantity, Reading, Scope, Variable
from derivata.notation import limits, members
from derivata.notation.arithmetic import Arithmetic, simplest
from derivata.notation.differentiation import derivative
from derivata.notation.limits import Unreadable, check_size, measure
from derivata.notation.names import Name, parts_of, plain_spelling
from derivata.notation.substitution import Substitution, stand_in
from derivata.notation.vocabulary import Word, subscript_indices, undeclared


@dataclass(frozen=True)
class Definition(Quantity):
    """A quantity that was given as text, and can be read again for other values of its symbols.

    For a positive x, SymPy makes sqrt(x^2) into x, which is wrong once -1 is put in for x.
    """

    symbols: frozenset[Symbol] = frozenset()  # All that it mentions, even those that cancel.
    remarks: tuple[str, ...] = ()
    reread: Callable[[Mapping[Symbol, Symbol]], Reading] | None = field(default=None, compare=False)
    variants: dict[object, tuple[Mapping[Symbol, Symbol], Reading]] = field(
        default_factory=dict, compare=False, repr=False
    )


@lru_cache(maxsize=512)
def _inventory(value: Basic) -> tuple[frozenset[Symbol], tuple[Boolean, ...], int]:
    return frozenset(value.free_symbols), conditions_of(value), measure(value, {})[0]


class Environment:
    def __init__(self, scope: Scope, arithmetic: Arithmetic, remarks: list[str]) -> None:
        self.scope = scope
        self.arithmetic = arithmetic
        self.remarks = remarks
        self.bound: dict[str, Expr] = {}
        self.replaced: dict[Symbol, Expr] = {}  # Declared symbols, also within definitions.
        self.binders: frozenset[Expr] = frozenset()  # The variables of open sums and the like.
        self.tending: set[Expr] = set()  # The variables of limits.
        self.varying: frozenset[str] = frozenset()  # Names that something runs over or derives by.
        self.used: list[Symbol] = []  # Each symbol at each mention, even if it then cancels.
        self._arities: dict[str, int] = {}

    @contextmanager
    def binding(self, values: Mapping[str, Expr], *, binder: bool = False) -> Iterator[None]:
        outer = self.bound, self.replaced, self.binders, self.varying
        self.bound, self.replaced = {**self.bound, **values}, dict(self.replaced)
        self.varying |= set(values)
        for name, value in values.items():
            meaning = self.scope.names.get(name)
            # The index of a sum is no value of a real symbol that happens to have its name.
            is_index = binder and value.is_integer
            if isinstance(meaning, Variable) and (meaning.symbol.is_integer or not is_index):
                self.replaced[meaning.symbol] = value
            if binder:
                self.binders |= {value}
        try:
            yield
        finally:
            self.bound, self.replaced, self.binders, self.varying = outer

    def symbol(self, name: str) -> Expr:
        """What a variable's name stands for here."""
        if name in self.bound:
            return self.bound[name]
        meaning = self.scope.names.get(name)
        if meaning is None:
            raise Unreadable(self._undeclared(name))
        if not isinstance(meaning, Variable):
            raise Unreadable(f"{plain_spelling(name)} is defined, so it is no variable")
        return self.replaced.get(meaning.symbol, meaning.symbol)

    def _undeclared(self, name: str) -> str:
        return undeclared(plain_spelling(name), list(map(plain_spelling, self.scope.names)))

    def value(self, word: Word) -> Basic:
        name = self._indexed(word.name)
        if (member := members.value(self, word.name, name)) is not None:
            return member
        meaning = None if name in self.bound else self.scope.names.get(name)
        if isinstance(meaning, Function):
            raise Unreadable(f"{plain_spelling(name)} is a function: give its argument in brackets")
        if not isinstance(meaning, Quantity):
            value = self.symbol(name)
            self.used += value.free_symbols
            return value
        if not meaning.parameters:
            return self.applied(meaning, [])
        arguments = []
        for parameter in meaning.parameters:
            if parameter.name not in self.bound and parameter not in self.scope.variables:
                raise Unreadable(f"{plain_spelling(name)} is a function: give its arguments")
            arguments.append(
                self.bound.get(parameter.name, self.replaced.get(parameter, parameter))
            )
            self.used += arguments[-1].free_symbols
        return self.call(word, arguments)

    def _indexed(self, name: str) -> str:
        """In a sum that is written out, a_i is a_1, then a_2."""
        parts = parts_of(name) if self.bound and name not in self.bound else None
        if parts is None:
            return name
        for index in subscript_indices(replace(parts, sup="")) & set(self.bound):
            value = self.bound[index]
            if value.is_Integer:
                parts = _with_index(parts, index, int(value))
        return str(parts)

    def call(
        self, word: Word, arguments: Sequence[Expr], slots: Sequence[tuple[str, int]] = ()
    ) -> Basic:
        """A function's value, or that of its derivative by primes or by the named parameters."""
        name = self._indexed(word.name)
        members.refuse_running(self, name)
        meaning, shown = self.scope.names.get(name), plain_spelling(name)
        if not isinstance(meaning, Function | Quantity):
            raise Unreadable(self._undeclared(name))
        if isinstance(meaning, Quantity):
            parameters = [parameter.name for parameter in meaning.parameters]
        else:
            count = 1 if meaning.properties else self._arities.setdefault(name, len(arguments))
            parameters = [slots[0][0] if slots and count == 1 else ""] * count
        if len(arguments) != len(parameters):
            takes = "one argument" if len(parameters) == 1 else f"{len(parameters)} arguments"
            raise Unreadable(f"{shown} takes {takes}, and has {len(arguments)} here")
        orders = list(word.orders if any(word.orders) else [0] * len(arguments))
        if len(orders) != len(arguments):
            raise Unreadable(f"{shown} has several arguments: say by which it is differentiated")
        for variable, order in slots:
            if variable not in parameters:
                raise Unreadable(f"{plain_spelling(variable)} is no parameter of {shown}")
            orders[parameters.index(variable)] += order
        if sum(orders) > limits.DERIVATIVE_ORDER:
            raise Unreadable(f"a derivative's order may be {limits.DERIVATIVE_ORDER} at most")
        if isinstance(meaning, Function):
            return unspecified(name, tuple(orders))(*arguments)
        if not any(orders):
            return self.applied(meaning, arguments)
        places = [stand_in(p, a, integer=False) for p, a in zip(parameters, arguments, strict=True)]
        variables = [place for place, n in zip(places, orders, strict=True) for _ in range(n)]
        with self.arithmetic.apart() as needs:
            value = derivative(self.applied(meaning, places, arguments), variables, self.arithmetic)
        return self.substituted(value, needs, dict(zip(places, arguments, strict=True)))

    def substituted(
        self, value: Basic, needs: Sequence[Boolean], values: Mapping[Symbol, Expr]
    ) -> Basic:
        substitution = Substitution(values, self.arithmetic)
        self.arithmetic.need(*substitution.conditions(needs))
        return substitution(value)

    def applied(
        self,
        quantity: Quantity,
        arguments: Sequence[Expr],
        written: Sequence[Expr] = (),
        moved: Mapping[Symbol, Expr] | None = None,
    ) -> Basic:
        """Return a definition's value at these arguments, with other values for `moved`."""
        symbols, needs, size = _inventory(quantity.value)
        value, needs = quantity.value, quantity.conditions + needs
        if isinstance(quantity, Definition):
            symbols |= quantity.symbols
            self.remarks += quantity.remarks
        values = {**(moved or {}), **dict(zip(quantity.parameters, arguments, strict=True))}
        for symbol in symbols - set(values):
            values[symbol] = self._outer(quantity, symbol, [*arguments, *written])
            self.used += values[symbol].free_symbols
        values = {symbol: new for symbol, new in values.items() if new != symbol}
        if not values:
            self.arithmetic.needs += _simplest(needs)
            return value
        if isinstance(quantity, Definition) and (variant := _variant(quantity, values)):
            others, (value, needs, _) = variant
            values = {others.get(symbol, symbol): new for symbol, new in values.items()}
        result = self.substituted(value, needs, values)
        check_size(result, 4 * size * (not isinstance(quantity, Definition)))
        return result

    def _outer(self, quantity: Quantity, symbol: Symbol, arguments: Sequence[Expr]) -> Expr:
        """What a symbol in a definition stands for, if it is not one of its parameters."""
        value = self.replaced.get(symbol, symbol)
        if value in self.binders and any(argument.has(value) for argument in arguments):
            if not self._tends_throughout(value, arguments):
                value = symbol
            elif not symbol.is_integer:
                name, letter = plain_spelling(quantity.name), plain_spelling(symbol.name)
                self.remarks.append(f"the {letter} in the definition of {name} tends there too")
        if self.bound.get(symbol.name, symbol) in self.binders:
            name, letter = plain_spelling(quantity.name), plain_spelling(symbol.name)
            if value == symbol:
                raise Unreadable(
                    f"the definition of {name} has a {letter} of its own, which may or may not run "
                    f"with the bound {letter}: make it a parameter, or bind another letter"
                )
            if symbol.is_integer:
                self.remarks.append(
                    f"the {letter} in the definition of {name} runs with the bound {letter}"
                )
        return value

    def _tends_throughout(self, variable: Expr, arguments: Sequence[Expr]) -> bool:
        """A limit in a parameter moves it everywhere. The h of f(x + h) may be a mere step."""
        sums = (part for argument in arguments for part in argument.atoms(sp.Add))
        is_step = any(part.has(variable) and len(part.free_symbols) > 1 for part in sums)
        is_bare = variable in arguments  # As likely a letter for the function's own argument.
        return variable in self.tending and not (is_step or is_bare)


@lru_cache(maxsize=512)
def _simplest(needs: tuple[Boolean, ...]) -> tuple[Boolean, ...]:
    return tuple(dict.fromkeys(part for need in needs for part in simplest(need)))


def _variant(
    definition: Definition, values: Mapping[Symbol, Expr]
) -> tuple[Mapping[Symbol, Symbol], Reading] | None:
    """The definition in other symbols, if its own promise more or less than the values keep."""
    others: dict[Symbol, Dummy] = {}
    for symbol, value in values.items():
        facts = ("is_positive", "is_nonnegative", "is_integer")
        promises = any(getattr(symbol, fact) and not getattr(value, fact) for fact in facts)
        # A power needs less of its base when its exponent turns out to be whole.
        gains = value.is_integer and not symbol.is_integer and _in_exponent(definition, symbol)
        if promises or gains:
            others[symbol] = stand_in(symbol.name, value, integer=bool(gains or symbol.is_integer))
    if not others or definition.reread is None:
        return None
    key = frozenset((s, new.is_integer, new.is_positive) for s, new in others.items())
    if key not in definition.variants:
        definition.variants[key] = others, definition.reread(others)
    return definition.variants[key]


def _in_exponent(definition: Definition, symbol: Symbol) -> bool:
    return any(power.exp.has(symbol) for power in definition.value.atoms(sp.Pow))


def _with_index(name: Name, index: str, value: int) -> Name:
    def filled(part: str) -> str:
        offset = part.removeprefix(index)
        if offset != part and offset[:1] in ("+", "-") and offset[1:].isdigit():
            return str(value + int(offset))
        return (
            part.replace(index, str(value))
            if index in subscript_indices(Name("", sub=part))
            else part
        )

    return replace(name, sub=",".join(map(filled, name.sub.split(","))))
