"""A set of hypotheses in polynomial form, and the signs that follow from it."""

from collections.abc import Sequence
from functools import lru_cache

import sympy as sp
from sympy import Expr

from derivata.checking.algebra import smt
from derivata.checking.algebra.axioms import axioms_of
from derivata.checking.algebra.kernels import Kernels
from derivata.checking.algebra.ring import Generator, Polynomial, Ratio, Ring, factors, indices
from derivata.checking.algebra.slack import Stated, evident_signs, power_signs, signs_given
from derivata.checking.evaluation import signs_of
from derivata.checking.logic import (
    ANY_SIGN,
    FALSE,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    All,
    Atom,
    Logic,
    Signs,
    Unsupported,
    atoms,
    conjuncts,
    definedness,
    map_atoms,
    map_values,
    negation,
    product_signs,
    symbols_in,
)
from derivata.model.implicit import Root

SPARE_GENERATORS = 56


class Facts:
    """Each hypothesis is converted with the help of the simpler ones before it."""

    def __init__(self, hypotheses: Sequence[Logic]) -> None:
        symbols = frozenset().union(*map(symbols_in, hypotheses))
        self.ring = Ring(len(symbols) // 8 * 8 + SPARE_GENERATORS)
        self.kernels = Kernels(self.ring, self)
        self.constraints: list[Logic] = []
        self.axioms: dict[int, list[Logic]] = {}
        self.equations: list[Polynomial] = []
        self._stated: dict[str, Stated] = {}
        self._derived: dict[tuple[str, bool], tuple[int, Signs]] = {}
        for hypothesis in sorted(hypotheses, key=_complexity):
            try:
                if isinstance(hypothesis, Atom) or self._is_defined(hypothesis, hypotheses):
                    self._assume(self.convert(hypothesis))
            except Unsupported:
                continue  # A proof from fewer hypotheses is still a proof.

    def _is_defined(self, alternatives: Logic, hypotheses: Sequence[Logic]) -> bool:
        """One alternative may be undefined where another holds, and could not be converted."""
        needs = definedness(*(atom.value for atom in atoms(alternatives)))
        return all(
            need in hypotheses or (isinstance(need, Atom) and self.entails(need, effort=0))
            for need in needs
        )

    @property
    def stated(self) -> list[tuple[Polynomial, Signs]]:
        """The irreducible polynomials whose signs the hypotheses give."""
        return [(fact.polynomial, fact.signs) for fact in self._stated.values()]

    def convert(self, logic: Logic) -> Logic:
        return map_values(logic, self.kernels)

    def introduce(self, generator: Generator) -> None:
        self.axioms[generator.index] = []
        self.axioms[generator.index] += axioms_of(generator, self.kernels)
        value = generator.ratio
        for axiom in self.axioms[generator.index]:
            is_implicit = isinstance(generator.expression, Root)  # No relation reduces its powers.
            if isinstance(axiom, Atom) and (axiom.signs != ZERO or is_implicit):
                self._state(axiom)
        if generator.head is sp.exp:
            self._state_axiom(generator, Atom(value - 1, self.signs(generator.arguments[0])))
        elif generator.head is sp.log:
            self._state_axiom(generator, Atom(value, self.signs(generator.arguments[0] - 1)))
        elif generator.integer and generator.signs == POSITIVE:
            self._state_axiom(generator, Atom(value - 1, POSITIVE | ZERO))

    def signs(self, value: Ratio, *, thorough: bool = False) -> Signs:
        """The signs that a value can take. Only a thorough look calls on Z3."""
        content, powers = factors(self.ring.reduced(value))
        signs = signs_of(content)
        for factor, power in powers:
            possible = self._factor_signs(factor, thorough) - (ZERO if power < 0 else frozenset())
            signs = product_signs(signs, power_signs(possible, power))
        if thorough and len(signs) > 1 and len(powers) > 1:
            signs = self._narrowed(value, signs)
        return signs

    def may_vanish(self, value: Ratio) -> bool:
        """Return False if the value is shown never to be zero, even where it takes both signs."""
        return (
            0 in self.signs(value) and not self.satisfy([Atom(value, ZERO)], smt.GLANCE).impossible
        )

    def simplified(self, logic: Logic) -> Logic:
        """A converted statement without the factors and atoms whose signs are known."""
        return map_atoms(logic, self._simplified_atom)

    def _simplified_atom(self, atom: Atom) -> Logic:
        content, powers = factors(self.ring.reduced(atom.value))
        possible, settled, rest = signs_of(content), signs_of(content), self.ring.constant(1)
        for factor, power in powers:
            signs = self._factor_signs(factor, False) - (ZERO if power < 0 else frozenset())
            signs = power_signs(signs, power)
            possible = product_signs(possible, signs)
            if signs in (POSITIVE, NEGATIVE):
                settled = product_signs(settled, signs)
            elif power > 0 or atom.signs not in (ZERO, NONZERO):
                rest = rest * Ratio.of(factor) ** ((2 - power % 2) * (1 if power > 0 else -1))
        if possible <= atom.signs:
            return TRUE
        if not possible & atom.signs:
            return FALSE
        return Atom(rest, product_signs(atom.signs, settled))

    def satisfy(self, extra: Sequence[Logic], effort: int) -> smt.Answer:
        """Ask Z3 for a point at which the hypotheses and these converted statements all hold."""
        return smt.satisfy(self.ring, self.axioms, self.constraints, extra, effort)

    def _assume(self, converted: Logic) -> None:
        for part in conjuncts(converted):
            self.constraints.append(part)
            if isinstance(part, Atom):
                self._state(part)

    def _state_axiom(self, generator: Generator, atom: Atom) -> None:
        if atom.signs and atom.signs != ANY_SIGN:
            self.axioms[generator.index].append(atom)
            self._state(atom)

    def _state(self, atom: Atom) -> None:
        """Note what a true atom says about its factors."""
        top, bottom = atom.value.top, atom.value.bottom
        if bottom.is_one() and atom.signs != ZERO and self.ring.generator_of(top):
            self._note(top, atom.signs)  # Most hypotheses are the sign of one symbol.
            return
        for factor, power in factors(atom.value)[1]:
            if power < 0 or 0 not in atom.signs:
                self._note(factor, NONZERO)
        rest = self._simplified_atom(atom)
        if not isinstance(rest, Atom):
            return
        if rest.signs == ZERO:
            self.equations.append(rest.value.top)
        content, powers = factors(rest.value)
        if len(powers) == 1 and (powers[0][1] % 2 or rest.signs == ZERO):
            self._note(powers[0][0], product_signs(rest.signs, signs_of(content)))

    def _note(self, factor: Polynomial, signs: Signs) -> None:
        key = str(factor)
        earlier = self._stated.get(key) or Stated(factor, signs, key, frozenset(indices(factor)))
        self._stated[key] = earlier._replace(signs=signs & earlier.signs)
        generator = self.ring.generator_of(factor)
        if generator and generator.signs & signs:
            generator.signs &= signs

    def _factor_signs(self, factor: Polynomial, thorough: bool) -> Signs:
        known = {index: generator.signs for index, generator in self.ring.generators.items()}
        signs = evident_signs(factor, known)
        if len(signs) == 1:
            return signs
        key = str(factor)
        signs &= self._stated[key].signs if key in self._stated else ANY_SIGN
        if len(signs) <= 1:
            return signs
        version, earlier = self._derived.get((key, thorough), (-1, ANY_SIGN))
        signs &= earlier
        if version != len(self.constraints) and len(signs) > 1:
            if thorough:
                signs = self._narrowed(Ratio.of(factor), self._factor_signs(factor, False))
            else:
                stated = [fact for fact in self._stated.values() if not fact.signs >= NONZERO]
                signs &= signs_given(factor, stated, known)
            self._derived[key, thorough] = len(self.constraints), signs
        return signs

    def _narrowed(self, value: Ratio, signs: Signs) -> Signs:
        for sign in (-1, 1, 0):
            case = frozenset({sign})
            worth_asking = sign in signs and len(signs) > 1 and (sign or not signs >= NONZERO)
            if worth_asking and self.satisfy([Atom(value, case)], smt.GLANCE).impossible:
                signs -= case
        return signs

    def entails(self, logic: Logic, effort: int = smt.GLANCE) -> bool:
        """Whether a statement in SymPy expressions follows, by signs or by a short run of Z3."""
        try:
            rest = self.simplified(self.convert(logic))
        except Unsupported:
            return False
        if isinstance(rest, All) and not rest.parts:
            return True
        return effort > 0 and self.satisfy([negation(rest)], effort).impossible

    def signs_of(self, expression: Expr) -> Signs:
        return self.signs(self.kernels(expression), thorough=True)


def _complexity(logic: Logic) -> tuple[int, int]:
    """A kernel's conditions come before the kernel, and bounds before longer relations."""
    return max((kernel_depth(a.value) for a in atoms(logic)), default=0), len(symbols_in(logic))


@lru_cache(maxsize=100_000)
def kernel_depth(node: Expr) -> int:
    inner = max(map(kernel_depth, node.args), default=0)
    rational_step = node.is_Atom or node.is_Add or node.is_Mul
    return inner if rational_step or (node.is_Pow and node.exp.is_Integer) else inner + 1
