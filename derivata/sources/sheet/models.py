"""The `model` statement: differential equations, a map, or an earlier model in new variables."""

import re
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata import notation
from derivata.intake import ordered_arguments
from derivata.model.items import Model, System
from derivata.model.scope import Quantity, Reading, Scope, Variable
from derivata.notation.names import parts_of, plain_spelling, rate_parts
from derivata.sources.sheet.clauses import clauses, equations, name_in
from derivata.sources.sheet.lines import Span
from derivata.theory.dynamics import change_variables

_EXAMPLE = "`model growth: dN/dt = r N` or `model ricker: N_{t+1} = N_t exp(r (1 - N_t))`"
_HEADING = re.compile(r"([^\s:=]+)\s*:(?!=)")
_NEXT = re.compile(r"(?:(.+),)?([a-z])\+1")


@dataclass(frozen=True)
class _Head:
    """A left side. For a map, `now` and `next` are the state's names at two times."""

    state: Symbol
    time: str
    now: str = ""
    next: str = ""


def heading_of(body: Span) -> tuple[Span, Span]:
    """Return the model's name, and what follows its colon."""
    heading = _HEADING.match(body.text)
    if not heading:
        raise body.error(f"a model needs a name and a colon, as in {_EXAMPLE}")
    if not re.fullmatch(r"[^\W\d_]\w*", heading[1]):
        raise body.error("a model's name is a word of letters, digits and underscores")
    return body.part(0, heading.end(1)), body.part(heading.end())


def read_model(name: str, body: Span, scope: Scope) -> tuple[System, tuple[Boolean, ...]]:
    """Return the system, and what its right sides need in order to be defined."""
    first, rest = clauses(body, ["with"])
    if rest:
        return _in_new_variables(name, first, rest["with"], scope)
    sides = equations(body, _EXAMPLE)
    heads = [_head(left, scope) for left, _ in sides]
    for position, (head, (left, _)) in enumerate(zip(heads, sides, strict=True)):
        if (head.time, bool(head.now)) != (heads[0].time, bool(heads[0].now)):
            raise left.error("a model's equations must all be rates, or all steps, in one time")
        if head.state in (other.state for other in heads[:position]):
            raise left.error(f"{plain_spelling(head.state.name)} has two equations")
        if head.state.is_integer and not head.now:
            raise left.error(f"{plain_spelling(head.state.name)} is an integer, so it has no rate")
    inner = scope
    for head in heads:
        if head.now and head.now != head.state.name:
            inner = inner.declaring(Quantity(head.now, head.state))
    readings = []
    for head, (_, right) in zip(heads, sides, strict=True):
        readings.append(number_in(right, inner))
        if head.next:
            inner = inner.declaring(Quantity(head.next, readings[-1].value))
    rates = {head.state: each.value for head, each in zip(heads, readings, strict=True)}
    system = _system(name, rates, heads[0].time, bool(heads[0].now), body, scope)
    written = tuple(right.text for _, right in sides), inner
    return replace(system, written=written), tuple(c for r in readings for c in r.conditions)


def number_in(span: Span, scope: Scope) -> Reading:
    """Return the reading of a formula that must be one number."""
    with span.located() as text:
        reading = notation.read_expression(text, scope)
    if reading.value.is_Matrix or reading.value.is_infinite:
        raise span.error("a number is needed here")
    return reading


def symbol_in(span: Span, scope: Scope, name: str = "") -> Symbol:
    """Return the declared symbol that stands here, or else the one called `name`."""
    name = name or name_in(span)
    meaning, shown = scope.names.get(name), plain_spelling(name)
    if meaning is None:
        raise span.error(
            f"{shown} is not declared: give it a domain first, as in `let {shown} > 0`"
        )
    if not isinstance(meaning, Variable):
        raise span.error(f"{shown} is defined, so it is no variable")
    return meaning.symbol


def _head(left: Span, scope: Scope) -> _Head:
    name = name_in(left)
    rate, parts = rate_parts(name), parts_of(name)
    if rate and rate[2] == "d" and not rate_parts(rate[0]):
        return _Head(symbol_in(left, scope, rate[0]), rate[1])
    if parts and parts.accents[-1:] == (r"\dot",):
        return _Head(symbol_in(left, scope, str(replace(parts, accents=parts.accents[:-1]))), "t")
    if parts and (step := _NEXT.fullmatch(parts.sub)):
        now = str(replace(parts, sub=parts.sub.removesuffix("+1")))
        base = str(replace(parts, sub=step[1] or ""))
        state = symbol_in(left, scope, now if isinstance(scope.names.get(now), Variable) else base)
        return _Head(state, step[2], now, name)
    raise left.error("the left side must be a first derivative such as dx/dt, or a step x_{t+1}")


def _system(
    name: str, rates: dict[Symbol, Expr], time: str, discrete: bool, body: Span, scope: Scope
) -> System:
    clock = _clock(time, scope)
    if clock in rates:
        raise body.error(f"{plain_spelling(time)} cannot be both the time and a state")
    symbols = ordered_arguments(sp.Tuple(*rates.values()), (), scope)
    return System(
        name,
        tuple(rates),
        tuple(rates.values()),
        tuple(symbol for symbol in symbols if symbol not in (*rates, clock)),
        scope,
        clock if time != "t" or clock in symbols else None,
        place=body.origin,
        discrete=discrete,
    )


def _clock(time: str, scope: Scope) -> Symbol:
    meaning = scope.names.get(time)
    return meaning.symbol if isinstance(meaning, Variable) else Symbol(time, real=True)


def _in_new_variables(
    name: str, original: Span, changes: Span, scope: Scope
) -> tuple[System, tuple[Boolean, ...]]:
    model = scope.names.get(name_in(original)) if "=" not in original.text else None
    if not isinstance(model, Model):
        raise original.error("an earlier model's name must stand before `with`")
    old = model.system
    clock = old.time or _clock("t", scope)
    inner = scope if clock.name in scope.names else scope.declaring(Variable(clock))
    time, scale, new = clock.name, sp.S.One, {}
    for left, right in equations(changes, "`x = N/K, tau = r t`"):
        value = number_in(right, inner).value
        if value.has(*old.states):
            new[symbol_in(left, scope)] = value
        elif value.has(clock) and not (value / clock).has(clock):
            time, scale = name_in(left), value / clock
        else:
            raise right.error(
                "this must depend on the model's states, or be a multiple of its time"
            )
    if any(value.has(clock) for value in (*old.rates, *new.values())):
        raise changes.error("variables are changed only where nothing depends on the time")
    with changes.relocated():
        rates = dict(zip(old.states, old.rates, strict=True))
        rates = change_variables(rates, new, time_scale=scale, discrete=old.discrete)
    return _system(name, rates, time, old.discrete, original, scope), ()
