"""The simplest condition that is provably equivalent to a given one."""

from collections import Counter
from collections.abc import Iterator

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from derivata.checking.clock import abandoned_after
from derivata.checking.logic import (
    ANY_SIGN,
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Atom,
    Logic,
    Some,
    all_of,
    atoms,
    conjuncts,
    from_sympy,
    map_atoms,
    negation,
    product_signs,
    signed,
    some_of,
    to_sympy,
)
from derivata.deriving.domain import Domain
from derivata.model.definedness import conditions_of
from derivata.model.implicit import Root, RootCount
from derivata.theory.factoring import coefficients, factors_of, kernels_of

MOST_FACTORS = 16
SECONDS = 10  # Then the shortest form so far will do.


def simplest(statement: Boolean, domain: Domain) -> Logic:
    """Return an equivalent condition. The statement must be defined on the whole domain."""
    logic = _reduced(from_sympy(statement), domain)
    if logic in (TRUE, FALSE):
        return logic
    for truth, claim in ((TRUE, logic), (FALSE, negation(logic))):
        if domain.proves(to_sympy(claim)):
            return truth
    best = logic
    with abandoned_after(SECONDS):
        best = _as_conjunction(logic, domain)
        if any(isinstance(part, Some) for part in conjuncts(best)):
            best = min(best, negation(_as_conjunction(negation(logic), domain)), key=_length)
        cases = _by_cases(best, domain)
        best = cases if cases and _length(cases) <= 1.5 * _length(best) + 2 else best
    return best


def _by_cases(logic: Logic, domain: Domain) -> Logic | None:
    """A condition on products, as one conjunction for each sign of their commonest factor."""
    products = [atom.value for atom in atoms(logic) if atom.value.is_Mul]
    counts = Counter(base for product in products for base, _ in factors_of(product)[1:])
    if not counts:
        return None
    cases = []
    for signs in (POSITIVE, NEGATIVE, ZERO):
        case = Atom(counts.most_common(1)[0][0], signs)
        part = domain.assuming(to_sympy(case))
        if not part.proves(to_sympy(negation(logic))):
            cases.append(_as_conjunction(all_of(case, _reduced(logic, part)), domain))
    return None if any(atom.value.is_Mul for atom in atoms(*cases)) else some_of(*cases)


def _as_conjunction(logic: Logic, domain: Domain) -> Logic:
    """Add the signs of factors that follow from it, and then drop all that the rest implies."""
    inside = domain.assuming(to_sympy(logic))
    implied: list[Logic] = []
    with abandoned_after(SECONDS / 3):
        for factor in sorted(_factors(logic, domain), key=sp.count_ops):
            implied.append(_implied_sign(factor, domain, inside))
    parts = list(conjuncts(logic, *implied))
    for part in sorted(parts, key=_length, reverse=True):
        others = [other for other in parts if other != part]
        rest = domain.assuming(*map(to_sympy, others))
        if others:
            shorter = TRUE if rest.proves(to_sympy(part)) else _reduced(part, rest)
            parts = list(conjuncts(*(shorter if each == part else each for each in parts)))
    return all_of(*sorted(parts, key=_length))


def _implied_sign(factor: Expr, domain: Domain, inside: Domain) -> Logic:
    seen = inside.seen_signs(factor)
    for signs in (POSITIVE, NEGATIVE, ZERO, NONNEGATIVE, NONPOSITIVE):
        relation = to_sympy(Atom(factor, signs))
        if seen <= signs and inside.proves(relation):
            return TRUE if domain.proves(relation) else Atom(factor, signs)
    return TRUE


def _factors(logic: Logic, domain: Domain) -> list[Expr]:
    """Whatever may change sign where the condition changes its truth."""
    waiting = [atom.value for atom in atoms(logic)]
    found: dict[Expr, None] = {}
    while waiting and len(found) < MOST_FACTORS:
        for base, _ in factors_of(waiting.pop(0))[1:]:
            if base not in found and not domain.sign(base):
                found[base] = None
                waiting += (
                    border
                    for border in _borders(base)
                    if not border.has(sp.nan, sp.zoo, sp.I)
                    and all(map(domain.proves, conditions_of(border)))
                )
    return [factor for factor in found if not factor.has(RootCount)]


def _borders(factor: Expr) -> Iterator[Expr]:
    """Expressions with one kernel fewer, which are zero where the factor is."""
    name = sp.Dummy(real=True)
    for kernel in sp.ordered(kernels_of(factor)):
        terms = coefficients(factor.xreplace({kernel: name}), name) if kernel.args else []
        if isinstance(kernel, RootCount):
            yield from (kernel.at(end) for end in (kernel.low, kernel.high) if end.is_finite)
        elif isinstance(kernel, sp.Abs | sp.Max | sp.Min):
            options = [kernel.args[0], -kernel.args[0]] if kernel.func is sp.Abs else kernel.args
            yield from (factor.xreplace({kernel: option}) for option in options)
        elif len(terms) == 2:
            value = -terms[1] / terms[0]
            if isinstance(kernel, Root):
                yield kernel.at(value)
            elif kernel.is_Pow and kernel.exp.is_Rational:
                yield kernel.base - value**kernel.exp.q
            elif kernel.is_Pow and value in (0, 1):
                yield kernel.base - value
            elif isinstance(kernel, sp.exp | sp.log) and not value.free_symbols:
                yield kernel.args[0] - kernel.inverse()(value)


def _reduced(logic: Logic, domain: Domain) -> Logic:
    """Without the factors whose signs are fixed, and without powers."""

    def reduced(atom: Atom) -> Logic:
        (constant, _), *factors = factors_of(atom.value)
        sign, odd, zeros = int(sp.sign(constant)), [], []
        for base, power in factors:
            if fixed := domain.sign(base):
                sign *= fixed ** abs(power)
            elif power % 2 and atom.signs not in (ZERO, NONZERO):
                odd.append(base)
            elif power > 0 and not domain.proves(sp.Ne(base, 0, evaluate=False)):
                zeros.append(Atom(base, ZERO))
        rest = signed(sp.Mul(*odd), product_signs(atom.signs, frozenset({sign})))
        if not sign:
            return signed(sp.S.Zero, atom.signs)
        if 0 in atom.signs:
            return some_of(rest, *zeros)
        return all_of(rest, *map(negation, zeros))

    return map_atoms(logic, lambda atom: TRUE if atom.signs == ANY_SIGN else reduced(atom))


def _length(logic: Logic) -> float:
    """Roots and functions count as long, so that a polynomial condition is preferred."""
    kernels = (sp.Function, Root, RootCount, sp.Max, sp.Min)
    return sum(
        1
        + sp.count_ops(atom.value)
        + 20 * len(atom.value.atoms(*kernels))
        + 10 * sum(not power.exp.is_Integer for power in atom.value.atoms(sp.Pow))
        + (atom.signs == NONZERO) / 2
        for atom in atoms(logic)
    )
