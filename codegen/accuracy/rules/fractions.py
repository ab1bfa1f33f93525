"""Near-equal fractions and polynomials: let their terms cancel exactly, before any rounding."""

from collections.abc import Callable, Iterator
from itertools import islice, product
from typing import Any

import sympy as sp
from flint import fmpz_mpoly_ctx
from sympy import Expr

from derivata.codegen.accuracy.rules.rewrite import Rewrite, small

_MOST_TERMS = 300
_MOST_TERMS_KEPT = 40
_HIGHEST_POWER = 12


class _TooLarge(Exception):
    pass


def common_denominator(expression: Expr) -> Iterator[Rewrite]:
    if expression.is_Add or (expression.is_Mul and expression.has(sp.Add)):
        # A difference such as 1 - s is exact when it is small, so first it is left whole.
        forms = dict.fromkeys(factored(expression, whole) for whole in (is_plain_difference, None))
        yield from (Rewrite("common denominator", form) for form in forms)
        if expression.is_Add:  # The fraction may have weak spots of its own elsewhere.
            size = sp.Add(*(sp.Abs(term, evaluate=False) for term in expression.args))
            yield Rewrite("common denominator", [*forms][-1], small(expression, size / 64))


def by_denominator(expression: Expr) -> Iterator[Rewrite]:
    """A sum too long to be one fraction: its terms with the same denominators become one each."""
    if not (expression.is_Add or expression.is_Mul):
        return
    groups: dict[frozenset[Expr], list[Expr]] = {}
    for term in _multiplied_out(expression)[: _MOST_TERMS + 1]:
        groups.setdefault(_denominators(term), []).append(term)
    if len(groups) < sum(map(len, groups.values())) <= _MOST_TERMS:
        fractions = [factored(sp.Add(*terms), is_plain_difference) for terms in groups.values()]
        yield Rewrite("common denominator", total := sp.Add(*fractions))
        if 1 < len(fractions) <= 3:  # Where even these cancel, a long numerator is worth its cost.
            yield Rewrite("common denominator", factored(total, is_plain_difference, _MOST_TERMS))


def _multiplied_out(node: Expr) -> list[Expr]:
    """Return its terms, with the sums opened that hold a sum in a denominator."""
    if node.is_Add and any(map(_denominators, node.args)):
        return [term for argument in node.args for term in _multiplied_out(argument)]
    if node.is_Mul:
        products = islice(product(*map(_multiplied_out, node.args)), _MOST_TERMS + 1)
        return [sp.Mul(*factors) for factors in products]
    return [node]


def _denominators(term: Expr) -> frozenset[Expr]:
    powers = term.atoms(sp.Pow)
    return frozenset(each.base for each in powers if each.base.is_Add and each.exp.is_negative)


def factored(
    expression: Expr, whole: Callable[[Expr], bool] | None = None, most: int = _MOST_TERMS_KEPT
) -> Expr:
    """One fraction in lowest terms, or the expression itself if that would be too long."""
    multiples: dict[Expr, tuple[Expr, Expr]] = {}

    def collect(node: Expr) -> None:
        opened = node.is_Add or node.is_Mul or _is_whole_power(node)
        if opened and not (whole and node is not expression and whole(node)):
            for argument in node.args:
                collect(argument)
        elif not node.is_Rational:
            # 1 - s and 2 s - 2 must be one part, or they would not cancel.
            scale, part = node.primitive() if node.is_Add else (sp.S.One, node)
            is_turned = node.is_Add and any(-part == other for _, other in multiples.values())
            multiples[node] = (-scale, -part) if is_turned else (scale, part)

    collect(expression)
    parts = list(dict.fromkeys(part for _, part in multiples.values()))
    ring = fmpz_mpoly_ctx.get(("x", len(parts) or 1), "lex")
    known = {
        node: (ring.gen(parts.index(part)) * scale.p, ring.constant(scale.q))
        for node, (scale, part) in multiples.items()
    }
    try:
        top, bottom = _fraction(expression, ring, known)
        return _product(top, parts, most) / _product(bottom, parts, most)
    except _TooLarge:
        return expression


def _is_whole_power(node: Expr) -> bool:
    return bool(node.is_Pow and node.exp.is_Integer and abs(node.exp) <= _HIGHEST_POWER)


def is_plain_difference(node: Expr) -> bool:
    terms = [term.as_coeff_Mul() for term in node.args] if node.is_Add else []
    return len(terms) == 2 and terms[0][0] * terms[1][0] < 0 and all(t.is_Atom for _, t in terms)


def _fraction(node: Expr, ring: Any, known: dict[Expr, tuple[Any, Any]]) -> tuple[Any, Any]:
    if node.is_Rational:
        return ring.constant(node.p), ring.constant(node.q)
    if node not in known:
        top, bottom = _fraction(node.args[0], ring, known)
        if node.is_Pow:
            power = abs(int(node.exp))
            if max(len(top), len(bottom)) ** min(power, 3) > 10 * _MOST_TERMS or top.is_zero():
                raise _TooLarge
            top, bottom = (top**power, bottom**power)[:: 1 if node.exp > 0 else -1]
        for argument in () if node.is_Pow else node.args[1:]:
            above, below = _fraction(argument, ring, known)
            top = top * below + above * bottom if node.is_Add else top * above
            bottom = bottom * below
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
            if max(len(top), len(bottom)) > 10 * _MOST_TERMS:
                raise _TooLarge
        known[node] = top, bottom
    return known[node]


def _product(polynomial: Any, parts: list[Expr], most: int) -> Expr:
    content, factors = polynomial.factor()
    if sum(len(factor) for factor, _ in factors) > most:
        raise _TooLarge
    return sp.Mul(
        int(content), *(_nested(each, parts, most) ** int(power) for each, power in factors)
    )


def _nested(polynomial: Any, parts: list[Expr], most: int) -> Expr:
    """Horner's scheme, which takes out first the part that most terms share, and factors again."""
    counts = [sum(map(bool, powers)) for powers in zip(*polynomial.monoms(), strict=True)]
    if max(counts) < 2:
        terms = ((int(number), map(int, powers)) for powers, number in polynomial.terms())
        return sp.Add(*(sp.Mul(number, *map(sp.Pow, parts, powers)) for number, powers in terms))
    index = counts.index(max(counts))
    shared, others = divmod(polynomial, polynomial.context().gen(index))
    return parts[index] * _product(shared, parts, most) + _product(others, parts, most)
