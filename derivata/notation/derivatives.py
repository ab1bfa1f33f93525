"""The value of a derivative: by a parameter, at a point, or along the rates that have names."""

from dataclasses import replace
from typing import TYPE_CHECKING

from sympy import Basic, Expr, Symbol

from derivata.model.families import Member
from derivata.model.scope import Quantity, Variable
from derivata.notation import limits, matrices, members
from derivata.notation.differentiation import derivative
from derivata.notation.limits import Unreadable
from derivata.notation.names import parts_of, plain_spelling, rate_name, rate_parts
from derivata.notation.substitution import stand_in
from derivata.notation.tree import Node
from derivata.notation.vocabulary import Word

if TYPE_CHECKING:
    from derivata.notation.meaning import Evaluator


def value(evaluator: "Evaluator", node: Node) -> Basic:
    names, arithmetic = evaluator.names, evaluator.arithmetic
    (sign, variables), body = node.value, node.children[0]
    if sign != "diff" and _is_by_slots(evaluator, body.bare, variables):
        text = evaluator.source(node)
        evaluator.remarks.append(f"{text} is read as the derivative, taken at those arguments")
        return evaluator.value(replace(body.bare, value=(body.bare.value[0], variables)))
    if (slope := _at_starred(evaluator, node)) is not None:
        return slope
    points = {name: _variable(evaluator, name) for name, _ in variables}
    # A whole number varies as a real one here: SymPy has made sin(pi n) zero for an integer n.
    places = {
        name: stand_in(name, point, integer=False)
        if point.is_integer and not isinstance(point, Member)
        else point
        for name, point in points.items()
    }
    before = len(names.used)
    with arithmetic.apart() as needs:
        with names.binding({n: place for n, place in places.items() if place != points[n]}):
            names.varying |= set(places)
            result = evaluator.value(body)
            used = names.used[before:]
            _check_reach(evaluator, node, set(places.values()))
        for name, order in variables:
            if sign == "diff" and (moving := _rates(evaluator, name, used, "d")):
                symbol, by = plain_spelling(next(iter(moving)).name), plain_spelling(name)
                raise Unreadable(
                    f"diff may follow d{symbol}/d{by} or hold {symbol} fixed: write "
                    f"d/d{by} (...) for the first, or ∂/∂{by} (...) for the second"
                )
            rates = _rates(evaluator, name, used, sign)
            if rates and len(variables) > 1:
                raise Unreadable("a mixed derivative along declared rates is not taken")
            if rates:
                result = _along_rates(evaluator, result, places[name], order, rates, sign)
                continue
            if places[name] not in used and not result.has(Member):
                _refuse_constant(evaluator, node, name)
            result = derivative(result, [places[name]] * order, arithmetic)
    moved = {place: points[name] for name, place in places.items() if place != points[name]}
    if moved:
        names.used += [symbol for point in moved.values() for symbol in point.free_symbols]
        return names.substituted(result, needs, moved)
    arithmetic.needs += needs
    return result


def _variable(evaluator: "Evaluator", name: str) -> Expr:
    member = members.value(evaluator.names, name, name)
    return member if isinstance(member, Member) else evaluator.names.symbol(name)


def _is_by_slots(
    evaluator: "Evaluator", body: Node, variables: tuple[tuple[str, int], ...]
) -> bool:
    """Whether ∂W(a, b)/∂u names a parameter of W that its arguments do not hold."""
    meaning = evaluator.names.scope.names.get(body.value[0].name) if body.kind == "call" else None
    if not isinstance(meaning, Quantity) or body.value[1]:
        return False
    wanted = {name for name, _ in variables}
    return wanted <= {p.name for p in meaning.parameters} and not all(map(body.mentions, wanted))


def _at_starred(evaluator: "Evaluator", node: Node) -> Basic | None:
    """∂f(x^*)/∂x is the derivative by x, at x^*."""
    names, (sign, variables), body = evaluator.names, node.value, node.children[0]
    parts = parts_of(variables[0][0])
    if sign == "diff" or len(variables) > 1 or body.bare.kind != "call" or not parts or parts.sup:
        return None
    starred = Word(str(replace(parts, sup="*")), 0, 0)
    if body.mentions(str(parts)) or not body.mentions(starred.name):
        return None
    point = names.value(starred)
    place = stand_in(str(parts), point, integer=False)
    with names.binding({starred.name: place}), evaluator.arithmetic.apart() as needs:
        before = len(names.used)
        inside = evaluator.value(body)
        if any(symbol.name == str(parts) and symbol != place for symbol in names.used[before:]):
            return None
        slope = derivative(inside, [place] * variables[0][1], evaluator.arithmetic)
    shown = plain_spelling(starred.name)
    evaluator.remarks.append(f"{evaluator.source(node)} is read as the derivative at {shown}")
    return names.substituted(slope, needs, {place: point})


def _rates(evaluator: "Evaluator", by: str, used: list[Symbol], sign: str) -> dict[Symbol, Expr]:
    """The symbols whose own derivatives have names, and those derivatives, for the chain rule."""
    names, rates = evaluator.names, {}
    for symbol in dict.fromkeys(used if sign != "diff" else ()):
        parts = parts_of(symbol.name)
        spellings = [rate_name(symbol.name, by, sign)]
        if parts and by == "t" and sign == "d":
            spellings.append(str(replace(parts, accents=(*parts.accents, r"\dot"))))
        for name in spellings:
            meaning = names.scope.names.get(name)
            if isinstance(meaning, Variable | Quantity) and symbol not in rates:
                rates[symbol] = names.value(Word(name, 0, 0))
    return rates


def _along_rates(
    evaluator: "Evaluator",
    value: Basic,
    by: Symbol,
    order: int,
    rates: dict[Symbol, Expr],
    sign: str,
) -> Basic:
    arithmetic = evaluator.arithmetic
    for step in range(order):
        if step:
            symbols = sorted(value.free_symbols, key=lambda symbol: symbol.name)
            rates = _rates(evaluator, by.name, symbols, sign)
            for symbol in symbols:
                if symbol not in rates and (rate_parts(symbol.name) or r"\dot" in symbol.name):
                    shown = plain_spelling(symbol.name)
                    raise Unreadable(
                        f"nothing says how {shown} depends on {plain_spelling(by.name)}"
                    )
        terms = [derivative(value, [by], arithmetic)]
        terms += [derivative(value, [symbol], arithmetic) * rate for symbol, rate in rates.items()]
        value = matrices.add(arithmetic, terms)
        limits.check_size(value)
    return value


def _refuse_constant(evaluator: "Evaluator", node: Node, name: str) -> None:
    """The derivative of what does not contain the variable is 0, which is seldom what was meant."""
    sign, body = node.value[0], node.children[0].bare
    text, by = evaluator.source(body), plain_spelling(name)
    meaning = evaluator.names.scope.names.get(body.value.name) if body.kind == "name" else None
    is_deliberate = sign == "diff" or (sign != "d" and body.kind != "call")
    if body.kind == "number" or (is_deliberate and not isinstance(meaning, Variable)):
        evaluator.remarks.append(f"{text} does not contain {by}, so its derivative is 0")
        return
    advice = f"make it a function of {by}"
    if isinstance(meaning, Variable):
        advice += f", or declare or define {plain_spelling(rate_name(body.value.name, name))}"
    raise Unreadable(f"nothing says how {text} depends on {by}: {advice}")


def _check_reach(evaluator: "Evaluator", node: Node, places: set[Expr]) -> None:
    """d/dx before several factors. That matters only if a later one varies too."""
    body = node.children[0]
    if body.kind != "multiply" or node.value[0] == "diff":
        return
    names = evaluator.names
    before = len(names.used)
    with evaluator.arithmetic.apart():
        for factor in body.children[1:]:
            evaluator.value(factor)
    if places & set(names.used[before:]):
        head = evaluator.text[node.start : body.start].strip()
        first, whole = body.children[0], evaluator.source(body)
        if first.is_plain_group:
            raise Unreadable(
                f"{head} can act on {evaluator.source(first)} or on all of {whole}: add brackets"
            )
        evaluator.remarks.append(f"{head} is read as acting on all of {whole}")
