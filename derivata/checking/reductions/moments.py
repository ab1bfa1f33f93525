"""Variances, covariances and probabilities as expectations, and those that a law gives."""

from dataclasses import replace
from itertools import combinations

import sympy as sp
from sympy import Basic, Dummy, Expr, Symbol
from sympy.logic.boolalg import Boolean
from sympy.utilities.iterables import multiset_partitions

from derivata import notation
from derivata.checking.logic import Unsupported, in_order
from derivata.checking.reductions.claim import Claim, holds, related
from derivata.checking.reductions.families import own_indices, rebuilt
from derivata.checking.reductions.laws import by_definition, expectation_under
from derivata.checking.reductions.terms import multiplied_out
from derivata.model.definedness import BINDERS
from derivata.model.distributions import DISTRIBUTIONS
from derivata.model.families import Member
from derivata.model.operators import Covariance, Expectation, Moment, Probability
from derivata.model.scope import Scope, Variable
from derivata.notation.indices import indices_in, prototype_of

_GUESSED = "nothing says which of its symbols are random; in a sheet, declare `let X random`"
_CONSTANTS = frozenset({"a", "b", "c", r"\alpha", r"\beta"})  # As in Var(aX + b).
_DEPENDENT = (
    "it depends on more than the distributions say; if its random variables are independent, "
    "declare them so, as in `let X ~ Poisson(m) independent`"
)


class Randomness:
    """Which symbols and families of a claim are random."""

    def __init__(self, scope: Scope) -> None:
        self.variables = [each for each in scope.variables.values() if each.random]

    def variable_of(self, atom: Expr) -> Variable | None:
        """Return the declaration of a random symbol or member."""
        for each in self.variables:
            if each.symbol == atom or (
                isinstance(atom, Member) and indices_in(each.symbol.name, atom.template)
            ):
                return each
        return None

    def within(self, value: Basic) -> set[Expr]:
        """Return the random symbols and members on which a value depends."""
        if isinstance(value, Moment):
            return {each for each in value.given if isinstance(each, Expr)}
        if value.is_Symbol or isinstance(value, Member):
            return {value} if self.variable_of(value) else set()
        return set().union(*map(self.within, value.args))


def reduced(claim: Claim) -> Claim:
    """Return the claim with no moment but expectations, and none that a distribution gives."""
    if not claim.atoms(Moment):
        return claim
    if not Randomness(claim.scope).variables:
        claim = _guessed(claim)
    reducer = _Reducer(claim)
    originals = {}
    for moment in sp.Tuple(claim.statement, *claim.needs).atoms(Moment):
        if (value := reducer.value(moment)).has(Expectation):
            originals[value] = moment
    claim = replace(claim.with_values(reducer.value), originals={**claim.originals, **originals})
    random = reducer.random
    # What a random value needs at every outcome is no condition on the parameters.
    needs = [need for need in claim.needs if random.within(need) <= random.within(claim.statement)]
    claim = replace(claim, needs=tuple(needs)).needing(*reducer.needs).remarking(*reducer.remarks)
    for each in claim.atoms(Expectation):
        left = [random.variable_of(atom) for part in each.args for atom in random.within(part)]
        if any(v and (v.law or (v.independent and len(left) > 1)) for v in left):
            claim = claim.doubting(_DEPENDENT)
    if reducer.has_split and claim.atoms(Expectation):
        claim = claim.remarking("independent variables are given one at a time, by their outcomes")
    return _without_idle_variables(claim.resting_on(*reducer.steps.values())).by(
        "the algebra of expectations"
    )


def _without_idle_variables(claim: Claim) -> Claim:
    """A variable whose moments are all worked out has no place in a counterexample."""
    scope = claim.scope
    used = sp.Tuple(claim.statement, *claim.needs, *scope.assumptions).free_symbols
    idle = {s for s, each in scope.variables.items() if each.law and not each.indices} - used
    variables = {s: each for s, each in scope.variables.items() if s not in idle}
    return replace(claim, scope=replace(scope, variables=variables))


def _guessed(claim: Claim) -> Claim:
    """With no declarations, what stands only within moments is random."""
    moments = claim.atoms(Moment)
    hidden = {moment: Dummy() for moment in moments}
    outside = {atom for each in (claim.statement,) for atom in _names(each.xreplace(hidden))}
    random: set[str] = set()
    for moment in moments:
        inside = _names(sp.Tuple(*moment.args))
        random |= (inside - outside - _CONSTANTS) or (inside - outside) or inside
    scope = claim.scope
    for atom in claim.atoms(Symbol, Member):
        if atom.is_Symbol and atom.name in random:
            scope = scope.declaring(replace(scope.variables.get(atom, Variable(atom)), random=True))
        elif isinstance(atom, Member) and atom.template in random:
            name = atom.func(*(Symbol("i") for _ in atom.args)).spelled
            scope = scope.declaring(Variable(Symbol(name, real=True), random=True))
    shown = ", ".join(notation.plain(each.symbol) for each in Randomness(scope).variables)
    claim = replace(claim, scope=scope).doubting(_GUESSED)
    return claim.remarking(f"only these are taken to be random: {shown}" if shown else "")


def _names(value: Basic) -> set[str]:
    members = value.atoms(Member)
    symbols = (
        value.xreplace(dict.fromkeys(members, sp.S.One)).free_symbols
        if members
        else value.free_symbols
    )
    return {m.template for m in members} | {s.name for s in symbols if not isinstance(s, Dummy)}


class _Reducer:
    def __init__(self, claim: Claim) -> None:
        self.scope, self.random = claim.premised, Randomness(claim.scope)
        self.needs: list[Boolean] = []
        self.remarks: list[str] = []
        self.steps: dict[Expr, Claim] = {}
        self.has_split = False
        self._known: dict[Basic, Basic] = {}

    def value(self, node: Basic) -> Basic:
        if not node.has(Moment):
            return node
        if node not in self._known:
            node_with_values = rebuilt(node, [self.value(part) for part in node.args])
            is_moment = isinstance(node, Moment)
            self._known[node] = self._moment(node_with_values) if is_moment else node_with_values
        return self._known[node]

    def _moment(self, moment: Moment) -> Expr:
        events = [each for each in moment.given if not isinstance(each, Expr)]
        given = [
            each for each in moment.given if isinstance(each, Expr) and self.random.within(each)
        ]
        if not all(self.random.variable_of(each) for each in given) or not all(
            map(self.random.within, events)
        ):
            raise Unsupported(
                "a moment can be conditional only on random variables and their events"
            )
        if any(
            isinstance(each, sp.Eq)
            and any(self._is_continuous(a) for a in self.random.within(each))
            for each in events
        ):
            raise Unsupported("a moment is conditional on an event of probability zero")
        weight = _indicator(sp.And(*events))
        chance = self._expectation(weight, given)
        self.needs += [related(chance, "!=", 0)] if events else []

        def mean(value: Expr) -> Expr:
            return self._expectation(value * weight, given) / chance

        first, *others = moment.operands
        if isinstance(moment, Probability):
            return mean(_indicator(first))
        if isinstance(moment, Expectation):
            return mean(first)
        second = others[0] if isinstance(moment, Covariance) else first
        if self._is_special(first * second):
            return mean(own_indices(first) * own_indices(second)) - mean(first) * mean(second)
        return mean((first - mean(first)) * (second - mean(second)))

    def _is_continuous(self, atom: Expr) -> bool:
        variable = self.random.variable_of(atom)
        return bool(variable and variable.law and not DISTRIBUTIONS[variable.law.name].is_discrete)

    def _is_special(self, value: Expr) -> bool:
        variables = filter(None, map(self.random.variable_of, self.random.within(value)))
        return any(each.law or each.independent for each in variables)

    def _expectation(self, value: Expr, given: list[Expr]) -> Expr:
        moving = self.random.within(value) - set(given)
        if not moving:
            return value
        if not self._is_special(value) or (value.has(Expectation) and self._nested(value)):
            return Expectation(value, *given)
        terms = multiplied_out(value, lambda part: bool(self.random.within(part) - set(given)))
        return sp.Add(*(self._of_product(term, given) for term in terms))

    def _nested(self, value: Expr) -> bool:
        return any(self.random.within(each) for each in value.atoms(Expectation))

    def _of_product(self, term: Expr, given: list[Expr]) -> Expr:
        """Take one variable at a time out of a product, the one declared last first."""
        factors = sp.Mul.make_args(term)
        for factor in factors:
            total, power = factor.as_base_exp()
            if (
                isinstance(total, sp.Sum)
                and power.is_Integer
                and power > 0
                and self.random.within(total)
            ):
                fresh = own_indices(total)
                *inner, outer = fresh.limits
                body = sp.Sum(fresh.function, *inner) if inner else fresh.function
                rest = sp.Mul(*(f for f in factors if f is not factor)) * total ** (power - 1)
                return sp.Sum(self._expectation(body * rest, given), outer)
        present = self.random.within(term)
        if not present - set(given):
            return term
        for variable in reversed(self.random.variables):
            atoms = [
                a for a in in_order(present - set(given)) if self.random.variable_of(a) is variable
            ]
            if atoms and self._can_take_out(variable, atoms, term, given):
                return self._expectation(self._taken_out(variable, atoms, term), given)
        fixed = [factor for factor in factors if not self.random.within(factor) - set(given)]
        return sp.Mul(*fixed) * Expectation(sp.Mul(*(f for f in factors if f not in fixed)), *given)

    def _can_take_out(
        self, variable: Variable, atoms: list[Expr], term: Expr, given: list[Expr]
    ) -> bool:
        """Whether nothing else in the term tells more of the variable than its parameters do."""
        others = self.random.within(term).union(given) - set(atoms)
        if any(self._descends(other, variable) for other in others):
            return False
        if not variable.law:
            alone = all(
                len(self.random.within(f)) == 1 for f in sp.Mul.make_args(term) if f.has(*atoms)
            )
            return variable.independent and alone and bool(others or len(atoms) > 1)
        parents = self.random.within(sp.Tuple(*variable.law.parameters))
        unrelated = all(
            o in parents or getattr(self.random.variable_of(o), "independent", False)
            for o in others
        )
        return variable.independent or (len(atoms) == 1 and unrelated)

    def _descends(self, atom: Expr, ancestor: Variable) -> bool:
        variable = self.random.variable_of(atom)
        parents = (
            self.random.within(sp.Tuple(*variable.law.parameters))
            if variable and variable.law
            else ()
        )
        return any(
            self.random.variable_of(p) is ancestor or self._descends(p, ancestor) for p in parents
        )

    def _taken_out(self, variable: Variable, atoms: list[Expr], term: Expr) -> Expr:
        """Members of a family are independent unless their indices are equal, so each counts."""
        self.has_split = self.has_split or not variable.law
        total = sp.S.Zero
        for blocks in multiset_partitions(atoms):
            part = term.xreplace({other: block[0] for block in blocks for other in block[1:]})
            weight = sp.Mul(*(_same(block[0], other) for block in blocks for other in block[1:]))
            weight *= sp.Mul(*(1 - _same(a[0], b[0]) for a, b in combinations(blocks, 2)))
            for atom, *_ in blocks if weight != 0 else ():
                part = self._integrated(variable, atom, part)
            total += weight * part
        return total

    def _integrated(self, variable: Variable, atom: Expr, value: Expr) -> Expr:
        parts = []
        for term in multiplied_out(value, lambda part: atom in self.random.within(part)):
            own = [
                factor for factor in sp.Mul.make_args(term) if atom in self.random.within(factor)
            ]
            rest = sp.Mul(*(factor for factor in sp.Mul.make_args(term) if factor not in own))
            parts.append(rest * (self._alone(variable, atom, sp.Mul(*own)) if own else 1))
        return sp.Add(*parts)

    def _alone(self, variable: Variable, atom: Expr, value: Expr) -> Expr:
        if not variable.law:
            return Expectation(value)
        parameters = variable.law.parameters
        if variable.indices:
            at = dict(zip(prototype_of(variable).args, atom.args, strict=True))
            parameters = tuple(each.xreplace(at) for each in parameters)
        distribution = DISTRIBUTIONS[variable.law.name]
        self.remarks.append(distribution.convention)
        found, needs = expectation_under(distribution, parameters, atom, value, self.scope)
        if not found.has(*BINDERS) and (distribution.is_discrete or not value.has(sp.Piecewise)):
            defined = by_definition(distribution, parameters, atom, value)
            self.steps[found] = Claim(related(found, "==", defined), tuple(needs), self.scope)
        for need in needs:
            if self.random.within(need) or need.has(Member):
                if not holds(need, self.scope):
                    raise Unsupported(f"its distribution needs {notation.plain(need)} throughout")
            else:
                self.needs.append(need)
        return found


def _indicator(event: Boolean) -> Expr:
    return sp.Piecewise((1, event), (0, True))


def _same(one: Expr, other: Expr) -> Expr:
    return sp.Mul(*map(sp.KroneckerDelta, one.args, other.args))
