"""Polynomial constraints, put to Z3.

Z3 gives x/0 any value that it likes, so no division reaches it: a fraction has the sign of its
numerator times its denominator, and the denominator is stated not to be zero.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Expr

from derivata.checking.algebra import z3_client
from derivata.checking.algebra.ring import Polynomial, Ring, indices
from derivata.checking.evaluation import HIGHEST_ALGEBRAIC_DEGREE, algebraic
from derivata.checking.logic import (
    ANY_SIGN,
    NONZERO,
    RELATION_OF_SIGNS,
    ZERO,
    All,
    Atom,
    Logic,
    Signs,
    atoms,
)

# Effort is counted in Z3's own steps, not in seconds, so that answers repeat from run to run.
GLANCE, QUICK, NORMAL, LONG = 30_000, 100_000, 400_000, 2_000_000
# Z3 does not count its work on large algebraic numbers, so processor time is the backstop.
STEPS_PER_SECOND = 400_000
MOST_TERMS = 3000
HIGHEST_DEGREE = 120


@dataclass(frozen=True)
class Answer:
    """Impossible; or possible, with a value for each generator; or neither, if Z3 gave up."""

    impossible: bool = False
    values: Mapping[int, Expr] | None = None

    @property
    def gave_up(self) -> bool:
        """Whether it is neither."""
        return not self.impossible and self.values is None


def satisfy(
    ring: Ring,
    axioms: Mapping[int, Sequence[Logic]],
    constraints: Sequence[Logic],
    extra: Sequence[Logic],
    effort: int,
) -> Answer:
    """Z3 slows sharply with each variable, so the nearest constraints are tried alone first."""
    if not all(map(_is_small, extra)):
        return Answer()
    core = ring.closure(index for logic in extra for index in _used(logic))
    usable = [(c, ring.closure(_used(c))) for c in constraints if _is_small(c)]
    near = [constraint for constraint, used in usable if used <= core]
    reach = set(core)
    while any(used & reach and not used <= reach for _, used in usable):
        reach.update(*(used for _, used in usable if used & reach))
    connected = [c for c, used in usable if used & reach or not used or not core]
    answer = Answer()
    for chosen in [near, connected] if len(near) < len(connected) else [near]:
        answer = _solve(ring, axioms, [*chosen, *extra], effort)
        if answer.impossible:
            break
    return answer


def _solve(
    ring: Ring, axioms: Mapping[int, Sequence[Logic]], statements: list[Logic], effort: int
) -> Answer:
    used: set[int] = set()
    while fresh := ring.closure(i for logic in statements for i in _used(logic)) - used:
        used |= fresh
        statements += [axiom for i in sorted(fresh) for axiom in axioms[i] if _is_small(axiom)]
    generators = [ring.generators[index] for index in sorted(used, reverse=True)]
    statements += [Atom(g.ratio, g.signs) for g in generators if g.signs != ANY_SIGN]
    text = "".join(f"(declare-const g{g.index} Real)" for g in generators)
    text += "".join(f"(assert {logic_text(logic, _atom_text)})" for logic in statements)
    whole = [g.index for g in generators if g.integer]
    answer = _run(text, tuple(sorted(used)), effort)
    for _ in range(6):
        values = answer.values or {}
        broken = [index for index in whole if index in values and not values[index].is_Integer]
        if not broken:
            return answer
        for index in broken:
            below = int(sp.floor(values[index]))
            low, high = number_text(below), number_text(below + 1)
            text += f"(assert (or (<= g{index} {low}) (>= g{index} {high})))"
        answer = _run(text, tuple(sorted(used)), effort)
    text += "".join(f"(declare-const n{i} Int)(assert (= g{i} (to_real n{i})))" for i in whole)
    return _run(text, tuple(sorted(used)), effort)


@lru_cache(maxsize=4096)
def _run(text: str, used: tuple[int, ...], effort: int) -> Answer:
    """Cylindrical decomposition depends on the order of variables, so several are tried."""
    orders = 1 if " Int)" in text or effort <= GLANCE else 2 if effort <= QUICK else 3
    seconds = 0.15 + effort / STEPS_PER_SECOND
    answers = (_asked(text, used, seed, effort, seconds) for seed in range(orders))
    return next((answer for answer in answers if not answer.gave_up), Answer())


def by_default_strategy(text: str, used: tuple[int, ...], seconds: float) -> Answer:
    """Return the answer of Z3's own choice of methods, for constraints on these variables."""
    return _asked(text, used, z3_client.DEFAULT_STRATEGY, 0, seconds)


def _asked(text: str, used: tuple[int, ...], seed: int, steps: int, seconds: float) -> Answer:
    reply = z3_client.ask(text, [f"g{index}" for index in used], seed, steps, seconds)
    if reply["outcome"] == "sat":
        return Answer(values=dict(zip(used, map(_exact, reply["values"]), strict=True)))
    return Answer(impossible=reply["outcome"] == "unsat")


def _exact(value: str | dict[str, Any]) -> Expr:
    if isinstance(value, str):
        return sp.Rational(value)
    if len(value["coefficients"]) > HIGHEST_ALGEBRAIC_DEGREE + 1:
        return sp.Rational(value["near"])  # Only a candidate: every point is replayed.
    return algebraic(map(int, value["coefficients"]), value["root"])


def _used(logic: Logic) -> list[int]:
    return indices(*(side for atom in atoms(logic) for side in (atom.value.top, atom.value.bottom)))


def _is_small(logic: Logic) -> bool:
    return all(
        len(side) <= MOST_TERMS and side.total_degree() <= HIGHEST_DEGREE
        for atom in atoms(logic)
        for side in (atom.value.top, atom.value.bottom)
    )


def logic_text(logic: Logic, atom_text: Callable[[Atom], str]) -> str:
    """Return a statement in SMT-LIB, given a way to write its atoms."""
    if isinstance(logic, Atom):
        return atom_text(logic)
    joint = "and true" if isinstance(logic, All) else "or false"
    return f"({joint} {' '.join(logic_text(part, atom_text) for part in logic.parts)})"


def comparison(value: str, signs: Signs) -> str:
    """Return, in SMT-LIB, that a value has one of these signs."""
    if signs not in RELATION_OF_SIGNS:
        return "true" if signs else "false"
    relation = RELATION_OF_SIGNS[signs]
    relation = {"==": "=", "!=": "distinct"}.get(relation, relation)
    return f"({relation} {value} 0.0)"


def _atom_text(atom: Atom) -> str:
    top = _polynomial_text(atom.value.top)
    if atom.value.bottom.is_one():
        return comparison(top, atom.signs)
    bottom = _polynomial_text(atom.value.bottom)
    product = top if atom.signs in (ZERO, NONZERO) else f"(* {top} {bottom})"
    return f"(and (distinct {bottom} 0.0) {comparison(product, atom.signs)})"


def _polynomial_text(polynomial: Polynomial) -> str:
    used = indices(polynomial)
    terms = (
        f"(* 1.0 {number_text(coefficient.p, coefficient.q)}"
        + "".join(f" g{index}" * int(powers[index]) for index in used)
        + ")"
        for powers, coefficient in polynomial.terms()
    )
    return f"(+ 0.0 0.0 {' '.join(terms)})"


def number_text(top: int, bottom: int = 1) -> str:
    """Return a fraction in SMT-LIB."""
    magnitude = f"{abs(top)}.0" if bottom == 1 else f"(/ {abs(top)}.0 {bottom}.0)"
    return magnitude if top >= 0 else f"(- {magnitude})"
