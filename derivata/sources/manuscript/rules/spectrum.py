"""The trace, determinant, characteristic polynomial and eigenvalues of a matrix."""

from collections.abc import Iterator

import sympy as sp
from sympy import Basic

from derivata.sources.manuscript.rules.jacobian import Linearisation, matrices
from derivata.sources.manuscript.rules.setting import Setting, derived
from derivata.sources.manuscript.search.facts import Offer
from derivata.sources.manuscript.search.plans import numerator_factors
from derivata.sources.manuscript.search.values import in_order, unknowns
from derivata.sources.manuscript.symbols.names import base_of
from derivata.theory.dynamics import characteristic_coefficients

_EIGENVALUES = (
    r"\lambda",
    r"\Lambda",
    r"\sigma",
    r"\omega",
    r"\mu",
    r"\rho",
    r"\xi",
    "z",
    "s",
    "x",
)


def offers(setting: Setting) -> Iterator[Offer]:
    """Yield those of them that the words or the names suggest."""
    head, words = setting.head, setting.words
    name = head.name.lower() if head is not None and head.is_Symbol else ""
    is_trace = words.mention("trace") or name.startswith(("tr", r"\mathrm{tr"))
    is_determinant = words.mention("determinant") or name.startswith(("det", r"\mathrm{det"))
    is_spectral = words.mention("eigenvalue|characteristic|spectr|growth (?:rate|factor)|dominant")
    is_lambda = any(base_of(u.name) == r"\lambda" for u in setting.relation.left.unknowns)
    if not (is_trace or is_determinant or is_spectral or is_lambda):
        return
    for found in matrices(setting):
        key, size = ("characteristic", found.matrix), found.matrix.rows
        terms = setting.remembered(key, lambda: characteristic_coefficients(found.matrix))  # noqa: B023
        if head is not None and is_trace:
            yield _offer([(head, -terms[0])], "trace", found)
        if head is not None and is_determinant:
            yield _offer([(head, (-1) ** size * terms[-1])], "determinant", found)
        for z in _eigenvalues(setting, found) if is_spectral or is_lambda else ():
            polynomial = z**size + sum(term * z ** (size - k) for k, term in enumerate(terms, 1))
            is_named = head is not None and head != z
            for sign in dict.fromkeys((1, (-1) ** size)) if is_named else ():
                pairs, is_said = [(head, sign * polynomial)], words.mention("characteristic")
                yield _offer(pairs, "characteristic polynomial", found, vouched=is_said)
            factors = numerator_factors(polynomial) if head == z else (polynomial,)
            rule = "eigenvalue" if head == z else "characteristic polynomial"
            for factor in (each for each in factors if each.has(z) and not is_named):
                yield _offer([(factor, sp.S.Zero)], rule, found, vouched=is_spectral)


def _eigenvalues(setting: Setting, found: Linearisation) -> list[Basic]:
    inside = unknowns(sp.Tuple(*found.matrix))
    new = in_order(each for each in setting.relation.unknowns - inside if each.is_Symbol)
    named = [each for each in new if base_of(each.name) in _EIGENVALUES]
    is_called = setting.words.mention("eigenvalue") and setting.head in new
    return named[:2] or [setting.head] * is_called


def _offer(pairs: list, rule: str, found: Linearisation, *, vouched: bool = True) -> Offer:  # type: ignore[type-arg]
    use = "the characteristic equation" if rule == "eigenvalue" else f"the {rule}"
    fact = derived(pairs, rule, use, *found.facts)
    return Offer(fact, found.cost + 0.5 * (not vouched), cited=found.cited, vouched=vouched)
