"""A claim, made ready for the methods: its goal, its domain, and what it needs to be defined."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import filterfalse
from types import ModuleType

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.checking.algebra import smt
from derivata.checking.closed_forms.replacing import ClosedForms, is_finite_sum, may_diverge
from derivata.checking.logic import (
    ANY_SIGN,
    FALSE,
    TRUE,
    ZERO,
    Atom,
    Logic,
    Some,
    Unsupported,
    all_of,
    atoms,
    conjuncts,
    definedness,
    from_sympy,
    in_order,
    map_values,
    negation,
    sign_of_symbol,
    symbols_in,
)
from derivata.checking.methods.ladder import ANALYSIS, ARITHMETIC
from derivata.checking.segments import NOT_NUMBERS, established
from derivata.checking.task import Session, Task, split_by_relevance, unknowns_in
from derivata.checking.whole_numbers import ends_of_sums, with_whole_exponents
from derivata.model.definedness import BINDERS, conditions_of, power_conditions
from derivata.model.functions import Unspecified, unspecified
from derivata.model.interchange import Interchange, outermost_binders
from derivata.model.operators import has_operators
from derivata.model.patches import patched
from derivata.model.scope import Function, Scope, Variable
from derivata.notation.arithmetic import simplest
from derivata.notation.differentiation import interchanges

_NOT_SMOOTH = (sp.Piecewise, sp.Abs, sp.Min, sp.Max, sp.sign, sp.Heaviside, sp.floor, sp.ceiling)


def _unchanged(value: Expr) -> Expr:
    return value


@dataclass(frozen=True)
class Problem:
    """`assumed` and `needed` bear on the goal. `unrelated` only has to be satisfiable."""

    goal: Logic
    assumed: tuple[Logic, ...]
    needed: tuple[Logic, ...] = ()
    unrelated: tuple[Logic, ...] = ()
    symbols: frozenset[Symbol] = frozenset()
    functions: Mapping[str, Function] = field(default_factory=dict)
    # The claim's relations, with closed forms in them: left side, right side, and the relation.
    links: tuple[tuple[Expr, Expr, Logic], ...] = ()
    whole_numbers: tuple[Expr, ...] = ()  # Taken to be integers, as the ends of a sum.
    closed_forms: ClosedForms = field(default_factory=ClosedForms)
    finished: Callable[[Expr], Expr] = _unchanged  # Makes an expression ready, as the goal was.
    premise: Logic = TRUE  # Of a goal that is an implication.
    # A premise that was moved into `assumed`, posed alone for the sake of its conditions.
    assumed_premise: "Problem | None" = None
    auxiliary: frozenset[Symbol] = frozenset()  # Symbols of the checker's own making.

    @property
    def hypotheses(self) -> tuple[Logic, ...]:
        return self.assumed + self.needed

    def task(self, methods: Sequence[ModuleType], deadline: float = float("inf")) -> Task:
        return Task(self.hypotheses, self.goal, Session(self.functions, deadline), methods)


@patched
def pose(statement: Boolean, conditions: Sequence[Boolean], scope: Scope) -> Problem:
    if any(map(has_operators, (statement, *conditions, *scope.assumptions))):
        raise Unsupported("no method takes families, moments, orders of size or optima")
    has_binders = any(part.has(*BINDERS) for part in (statement, *conditions))
    if isinstance(statement, sp.Implies) and has_binders:
        premise, conclusion = statement.args
        if not premise.has(*BINDERS):  # The premise may be what makes a series converge.
            problem = pose(conclusion, conditions, scope.assuming(premise))
            stated = sp.And(premise, *_premises(conclusion), evaluate=False)
            return replace(problem, assumed_premise=pose(stated, (), scope))
    statement = _prepared(statement)
    ends = ends_of_sums(statement)
    renamed = ends.renamed

    def prepared(side: Expr) -> Expr:
        return ends.put_in(_prepared(side))

    symbols = statement.free_symbols.union(*(need.free_symbols for need in conditions))
    assumed = _domain(scope, symbols, partial(from_sympy, side=prepared))
    assumed += tuple(Atom(name - end, ZERO) for end, name in ends.named.items())
    is_plain = cache(partial(_has_plain_base, assumed, renamed))
    statement = with_whole_exponents(statement, is_plain)

    def convert(relation: Boolean) -> Logic:
        return from_sympy(with_whole_exponents(relation, is_plain), prepared)

    needed = conjuncts(
        *map(convert, conditions),
        *(from_sympy(need, prepared) for need in conditions_of(statement, by_form=True)),
    )
    symbols = frozenset(renamed.get(symbol, symbol) for symbol in symbols)
    seeds = symbols | {call.base for call in statement.atoms(Unspecified)}
    functions = {
        name: replace(f, interval=f.interval and tuple(end.xreplace(renamed) for end in f.interval))
        for name, f in _with_implied_intervals(scope.functions, assumed).items()
    }
    seeds = seeds.union(*(symbols_of_interval(functions[s]) for s in seeds if s in functions))
    assumed, unrelated = split_by_relevance(assumed, seeds.union(*map(unknowns_in, needed)))
    tacit = [need for need in conjuncts(*map(convert, _tacit_needs(scope))) if need in assumed]
    tacit += filter(_is_obligation, assumed)
    assumed = tuple(each for each in assumed if each not in tacit)
    unrelated = tuple(filterfalse(_is_obligation, unrelated))
    needed = tuple(need for need in conjuncts(*tacit, *_completed(needed)) if need not in assumed)
    positive = frozenset(s.name for s in scope.variables if s.is_nonnegative)
    closed = ClosedForms(positive)
    problem = Problem(
        FALSE,
        assumed,
        _without_weaker(needed),
        unrelated,
        symbols,
        functions,
        whole_numbers=ends.conditions,
        closed_forms=closed,
        auxiliary=frozenset(ends.named.values()),
    )
    if FALSE in problem.hypotheses:
        if any(p.base.is_negative and p.exp.is_integer is None for p in statement.atoms(sp.Pow)):
            raise Unsupported("a negative number has an exponent that is not known to be whole")
        return problem
    if has_binders or any(map(_is_obligation, needed)):
        problem = _with_closed_needs(problem)
    task = problem.task(ANALYSIS)

    def finished(side: Expr) -> Expr:
        return closed.replace(with_whole_exponents(prepared(side), is_plain), task)

    goal = from_sympy(statement, finished)
    if any(atom.value.has(*NOT_NUMBERS) for atom in _outside_binders(goal)):
        raise Unsupported("it has a value that is infinite or not real")
    links = tuple(
        (finished(link.lhs), finished(link.rhs), from_sympy(link, finished))
        for link in _relations(statement)
    )
    sides = (side for left, right, _ in links for side in (left, right))
    cancelled = sp.Tuple(*sides).atoms(*BINDERS) - sp.Tuple(*(a.value for a in atoms(goal))).atoms(
        *BINDERS
    )
    if any(may_diverge(binder) and not is_finite_sum(binder) for binder in cancelled):
        raise Unsupported(f"what cancels between its sides may diverge: {closed.obstacles[0]}")
    # Closed forms were shown to be defined, so this adds only what stands outside them.
    extra = definedness(*(atom.value for atom in atoms(goal))) if statement.has(*BINDERS) else ()
    needed = conjuncts(*problem.needed, *extra)
    premise = all_of(*(from_sympy(each, finished) for each in _premises(statement)))
    if goal == negation(premise):  # "A implies 0 = 1" is a way to say that A cannot happen.
        premise = TRUE
    return replace(
        problem, goal=goal, links=links, needed=needed, finished=finished, premise=premise
    )


def _premises(statement: Boolean) -> list[Boolean]:
    if not isinstance(statement, sp.Implies):
        return []
    return [statement.args[0], *_premises(statement.args[1])]


def _has_plain_base(
    assumed: tuple[Logic, ...], renamed: dict[Symbol, Symbol], power: sp.Pow
) -> bool:
    """Return whether the domain gives a power a base that any real exponent could have."""
    if power.base.has(*BINDERS):
        return False
    base, exponent = (part.xreplace(renamed) for part in power.args)
    needs = power_conditions(base, exponent, by_form=True)
    task = Task(assumed, TRUE, Session(), ARITHMETIC, depth=1, effort=smt.GLANCE)
    return established(task, [*definedness(base), *map(from_sympy, needs)]) is not None


def _is_obligation(logic: Logic) -> bool:
    return any(atom.value.has(Interchange) for atom in atoms(logic))


def _without_weaker(needed: tuple[Logic, ...]) -> tuple[Logic, ...]:
    """Return the conditions, less each that only adds alternatives to another."""
    choices = [frozenset(need.parts if isinstance(need, Some) else [need]) for need in needed]
    pairs = zip(needed, choices, strict=True)
    return tuple(
        need
        for need, own in pairs
        if len(own) == 1 or _is_obligation(need) or not any(other < own for other in choices)
    )


def symbols_of_interval(function: Function) -> set[Symbol]:
    return {symbol for end in function.interval or () for symbol in end.free_symbols}


def _outside_binders(goal: Logic) -> list[Atom]:
    return [atom for atom in atoms(goal) if not atom.value.has(*BINDERS)]


def _with_closed_needs(problem: Problem) -> Problem:
    """A condition on a sum or an integral, such as that it is not zero, gets its closed form."""
    plain = tuple(need for need in problem.needed if _outside_binders(need) == list(atoms(need)))
    task = replace(problem, needed=plain).task(ANALYSIS)
    closed = (
        map_values(need, lambda value: problem.closed_forms.replace(value, task))
        for need in problem.needed
    )
    return replace(problem, needed=conjuncts(*closed))


def _domain(
    scope: Scope, symbols: set[Symbol], convert: Callable[[Boolean], Logic]
) -> tuple[Logic, ...]:
    stated = [*_bounds_in_force(scope, symbols), *scope.assumptions]
    stated += [need for relation in stated for need in conditions_of(relation, by_form=True)]
    domain = conjuncts(*map(convert, stated))
    # A symbol made with SymPy directly carries its domain in itself.
    undeclared = symbols.union(*map(symbols_in, domain)) - scope.variables.keys()
    signs = (Atom(symbol, sign_of_symbol(symbol)) for symbol in in_order(undeclared))
    return conjuncts(*(atom for atom in signs if atom.signs != ANY_SIGN), *domain)


def _bounds_in_force(scope: Scope, symbols: set[Symbol]) -> list[Boolean]:
    """A symbol whose section has ended narrows the others only where it is still used."""
    live = symbols.union(*(relation.free_symbols for relation in scope.assumptions))
    live |= {meaning.symbol for meaning in scope.names.values() if isinstance(meaning, Variable)}
    live = live.union(*map(symbols_of_interval, scope.functions.values()))
    while True:
        bounds = [
            b for s, variable in scope.variables.items() if s in live for b in variable.bounds
        ]
        reached = live.union(*(bound.free_symbols for bound in bounds))
        if reached == live:
            return bounds
        live = reached


def _tacit_needs(scope: Scope) -> list[Boolean]:
    """To assume "h = 0 or a/h > 1" is not to assume h != 0, so that is shown as a condition."""
    bounds = [bound for variable in scope.variables.values() for bound in variable.bounds]
    choices = (a for a in scope.assumptions if a.has(sp.Or, sp.Implies, sp.Equivalent, sp.Not))
    needs = [need for choice in choices for need in conditions_of(choice) if simplest(need)]
    needs += [part for need in needs for part in simplest(need)]
    return [need for need in needs if need not in bounds]


def _completed(needed: tuple[Logic, ...]) -> tuple[Logic, ...]:
    """A condition that holds is itself defined."""
    return conjuncts(
        *(
            part
            for need in needed
            for part in (*(definedness(need.value) if isinstance(need, Atom) else ()), need)
        )
    )


def _prepared(node: Basic) -> Basic:
    """With derivatives taken, and with bound variables that no substitution can mistake."""
    pending = node.atoms(sp.Derivative, sp.Subs)
    if any(each.has(*_NOT_SMOOTH) for each in pending):
        raise Unsupported(
            "give a derivative of abs, min, max or cases as text, so that its kinks are noted"
        )
    if not (pending or node.has(*BINDERS)):
        return node
    if not isinstance(node, Expr):
        return node.func(*map(_prepared, node.args), evaluate=False)
    taken = node.replace(lambda part: isinstance(part, sp.Derivative | sp.Subs), _carried_out)
    return taken.replace(lambda part: isinstance(part, BINDERS), _with_own_variables)


def _carried_out(node: sp.Derivative | sp.Subs) -> Expr:
    """Return the value, plus terms that are 0 if it may be taken under its integrals and sums."""
    if isinstance(node, sp.Subs) or not node.has(*BINDERS):
        return node.doit(deep=False)
    value, terms = node.expr, []
    for variable in node.variables:
        terms += [*value.atoms(Interchange)]
        value = value.xreplace(dict.fromkeys(value.atoms(Interchange), sp.S.Zero))
        terms += [t for b in outermost_binders(value) for t in interchanges(b, variable)]
        value = value.diff(variable)
    return sp.Add(value, *terms)


def _with_own_variables(binder: Expr) -> Expr:
    def own(variable: Symbol, body: Expr) -> Symbol:
        inner = (symbol.dummy_index for symbol in body.atoms(sp.Dummy) - body.free_symbols)
        return sp.Dummy(
            variable.name, dummy_index=max(inner, default=100) + 1, **variable.assumptions0
        )

    if isinstance(binder, sp.Limit):
        body, variable, *rest = binder.args
        if isinstance(variable, sp.Dummy):
            return binder
        new = own(variable, body)
        return sp.Limit(body.xreplace({variable: new}), new, *rest)
    body = binder.function
    for variable, *ends in binder.limits:
        new = own(variable, body) if ends and not isinstance(variable, sp.Dummy) else variable
        body = binder.func(body.xreplace({variable: new}), (new, *ends))
    return body


def _relations(statement: Boolean) -> list[sp.Rel]:
    if isinstance(statement, sp.Rel):
        return [statement]
    return [relation for part in statement.args for relation in _relations(part)]


def _with_implied_intervals(
    functions: Mapping[str, Function], assumed: Sequence[Logic]
) -> dict[str, Function]:
    """A function of fixed sign with f(0) = 0 can only be meant for positive arguments."""
    return {
        name: replace(function, interval=(sp.S.Zero, sp.oo))
        if function.interval is None
        and {"positive", "negative"} & set(function.properties)
        and Atom(unspecified(name)(0), ZERO) in assumed
        else function
        for name, function in functions.items()
    }
