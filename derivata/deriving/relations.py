"""A condition as an ecologist would write it: R_0 > 1, or the gains set against the losses."""

import sympy as sp
from sympy import Expr
from sympy.logic.boolalg import Boolean

from derivata.checking.logic import (
    FALSE,
    NEGATIVE,
    RELATION_OF_SIGNS,
    TRUE,
    All,
    Atom,
    Logic,
    product_signs,
    to_sympy,
)
from derivata.deriving.domain import Domain
from derivata.deriving.naming import Names
from derivata.deriving.values import short_form, turned
from derivata.model.definedness import conditions_of
from derivata.theory.factoring import coefficients, factors_of


def worded_condition(logic: Logic, domain: Domain, names: Names) -> Boolean:
    """Return a provably equivalent relation. A name stands alone on one side where it can."""
    if logic in (TRUE, FALSE):
        return sp.true if logic == TRUE else sp.false
    if isinstance(logic, Atom):
        return _Wording(logic, domain, names).relation()
    parts = [worded_condition(part, domain, names) for part in logic.parts]
    return (sp.And if isinstance(logic, All) else sp.Or)(*parts, evaluate=False)


class _Wording:
    def __init__(self, atom: Atom, domain: Domain, names: Names) -> None:
        self.domain, self.names, self.atom = domain, names, atom
        self.inside = domain.assuming(to_sympy(atom))

    def relation(self) -> Boolean:
        atom = self.atom
        given = to_sympy(atom)
        for form in self.names.rewritings(atom.value, self.unsigned):
            relation = self.arranged(Atom(form, atom.signs))
            sides = map(self.names.expanded, relation.args)
            meant = sp.Rel(*sides, relation.rel_op, evaluate=False)
            needs = set(conditions_of(meant)) - set(conditions_of(given))
            same = sp.Equivalent(meant, given, evaluate=False)
            if all(map(self.domain.proves, needs)) and self.domain.proves(same):
                return relation
        return self.split(atom)

    def sign(self, value: Expr) -> int:
        """A bracket is turned to be positive where the relation holds."""
        return self.inside.likely_sign(self.names.expanded(value))

    def unsigned(self, value: Expr) -> Expr:
        """Something of the same sign, without the factors that keep theirs."""
        (constant, _), *factors = factors_of(short_form(value, self.names))
        kept = [(b, p, self.domain.likely_sign(self.names.expanded(b))) for b, p in factors]
        if all(sign for _, _, sign in kept):  # The sample has missed where it changes.
            kept = [(b, power, self.domain.sign(self.names.expanded(b))) for b, power in factors]
        return sp.sign(constant) * sp.Mul(*((sign or base) ** abs(p) for base, p, sign in kept))

    def arranged(self, atom: Atom) -> Boolean:
        """With a name or the only symbol by itself, if it can be."""
        symbols = atom.value.free_symbols
        named = [name for name in self.names.values if name in symbols]
        options = [self.split(atom)]
        for subject in [*self.names.subjects, *named, *(symbols if len(symbols) == 1 else ())]:
            terms = coefficients(atom.value, subject)
            if len(terms) == 2 and (slope := self.domain.sign(self.names.expanded(terms[0]))):
                right = turned(short_form(-terms[1] / terms[0], self.names), self.sign)
                signs = product_signs(atom.signs, frozenset({slope}))
                alone = sp.Rel(subject, right, RELATION_OF_SIGNS[signs], evaluate=False)
                if right in self.domain.scope.variables and subject in named:
                    alone = alone.reversed  # A parameter is set against its threshold.
                if subject in (*self.names.subjects, *self.names.wanted):
                    return alone
                options.insert(0, alone)
        return min(options, key=self.names.size)

    def split(self, atom: Atom) -> Boolean:
        """The positive terms on one side and the negative on the other, the simpler on the left."""
        value = turned(atom.value, self.sign) if atom.value.is_Add else atom.value
        terms = sp.Add.make_args(value if value.is_Add else atom.value)
        negative = [term for term in terms if term.as_coeff_Mul()[0].is_negative]
        left = sp.Add(*(term for term in terms if term not in negative))
        right, signs = sp.Add(*(-term for term in negative)), atom.signs
        if self.rank(right) < self.rank(left):
            left, right, signs = right, left, product_signs(signs, NEGATIVE)
        sides = (turned(side, self.sign) for side in (left, right))
        return sp.Rel(*sides, RELATION_OF_SIGNS[signs], evaluate=False)

    def rank(self, side: Expr) -> tuple[bool, int]:
        declared = list(self.domain.scope.variables)
        place = declared.index(side) if side in declared else len(declared)
        return not side.free_symbols, place
