"""A polynomial inequality under polynomial constraints, in a ring of its own few variables."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod

from derivata.checking.algebra.ring import Polynomial, Ratio, factors, indices
from derivata.checking.algebra.slack import Fact, evident_signs, power_signs
from derivata.checking.evaluation import signs_of
from derivata.checking.logic import (
    ANY_SIGN,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Signs,
    product_signs,
    upward,
)


@dataclass(frozen=True, eq=False)
class Inequality:
    """The claim that `form` > 0, or >= 0 if it is not `strict`, wherever all `facts` hold.

    Each fact is p > 0, p >= 0, p = 0 or p != 0. To leave one out only makes the claim stronger.
    """

    form: Polynomial
    strict: bool
    facts: tuple[Fact, ...]

    @property
    def wanted(self) -> Signs:
        """The signs that the form is to have."""
        return POSITIVE if self.strict else NONNEGATIVE

    @cached_property
    def signs(self) -> dict[int, Signs]:
        """What the facts about single variables say of their signs."""
        known = dict.fromkeys(range(self.form.context().nvars()), ANY_SIGN)
        for polynomial, signs in self.facts:
            if is_variable(polynomial):
                side = signs_of(polynomial.leading_coefficient())
                known[indices(polynomial)[0]] &= product_signs(signs, side)
        return {index: signs or ANY_SIGN for index, signs in known.items()}

    @property
    def variables(self) -> list[int]:
        """The variables that occur, other than in facts about themselves alone."""
        return indices(self.form, *(p for p, _ in self.facts if not is_variable(p)))

    @property
    def equations(self) -> list[Polynomial]:
        """The polynomials that are known to be zero."""
        return [polynomial for polynomial, signs in self.facts if signs == ZERO]

    @property
    def is_evident(self) -> bool:
        """Whether the signs of the terms settle it, or show that the facts cannot hold."""
        return self.evident(self.form) <= self.wanted or any(
            not self.evident(polynomial) & signs for polynomial, signs in self.facts
        )

    @property
    def key(self) -> str:
        """A text that two inequalities share only if they are the same."""
        facts = sorted(f"{polynomial} {sorted(signs)}" for polynomial, signs in self.facts)
        return f"{self.form} {self.strict} {facts}"

    def evident(self, polynomial: Polynomial) -> Signs:
        """Return the signs that a polynomial can take, as far as its terms or a fact show."""
        signs = evident_signs(polynomial, self.signs)
        for stated, allowed in self.facts if len(signs) > 1 else ():
            if len(stated) == len(polynomial) and not is_variable(stated):
                scale = polynomial.leading_coefficient() / stated.leading_coefficient()
                if stated * scale == polynomial:
                    signs &= product_signs(allowed, signs_of(scale))
        return signs

    def assuming(self, *facts: Fact) -> "Inequality":
        """Return the same claim under more facts, which may have any signs."""
        turned = (fact if fact[1] == NONZERO else upward(*fact) for fact in facts)
        return replace(self, facts=(*self.facts, *turned))

    def mapped(self, change: Callable[[Polynomial], Polynomial]) -> "Inequality":
        """Return it with a change, which must keep signs, made to the form and to each fact."""
        facts = tuple((change(polynomial), signs) for polynomial, signs in self.facts)
        return Inequality(change(self.form), self.strict, facts)

    def tidied(self) -> "Inequality":
        """Return it without factors of known sign, and without facts that say nothing."""
        single = [fact for fact in self.facts if is_variable(fact[0])]
        plain = replace(self, facts=tuple(single))
        others = (plain._essential(*fact, ()) for fact in self.facts if not is_variable(fact[0]))
        kept = {
            (str(p), signs): (p, signs)
            for p, signs in [*((p / abs(p.leading_coefficient()), s) for p, s in single), *others]
            if is_variable(p) or not plain.evident(p) <= signs
        }
        needless = () if self.strict else (NONNEGATIVE,)
        form = self._essential(self.form, self.wanted, needless)[0]
        return Inequality(form, self.strict, tuple(kept.values()))

    def _essential(self, polynomial: Polynomial, signs: Signs, needless: Iterable[Signs]) -> Fact:
        """Without its factors that are positive or negative, or have the `needless` signs."""
        if polynomial.is_constant():
            return polynomial, signs
        content, powers = factors(Ratio.of(polynomial))
        side, rest = 1 if content > 0 else -1, []
        for factor, power in powers:
            possible = power_signs(self.evident(factor), power)
            if possible == NEGATIVE:
                side = -side
            elif possible not in (POSITIVE, *needless):
                rest.append(factor ** (2 - power % 2))
        return prod(rest, start=polynomial.context().constant(side)), signs


def is_variable(polynomial: Polynomial) -> bool:
    """Return whether it is a multiple of one variable."""
    return bool(len(polynomial) == 1 and polynomial.total_degree() == 1)


def is_homogeneous(polynomial: Polynomial) -> bool:
    """Return whether all its terms have one degree."""
    return len(set(map(sum, polynomial.monoms()))) <= 1
