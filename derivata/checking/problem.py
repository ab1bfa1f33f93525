"""A claim, made ready for the methods: its goal, its domain, and what it needs to be defined."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import ModuleType

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.checking.closed_forms.replacing import ClosedForms, is_finite_sum, may_diverge
from derivata.checking.logic import (
    ANY_SIGN,
    FALSE,
    TRUE,
    ZERO,
    Atom,
    Logic,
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
from derivata.checking.methods.ladder import ANALYSIS
from derivata.checking.segments import NOT_NUMBERS
from derivata.checking.task import Session, Task, split_by_relevance, unknowns_in
from derivata.model.definedness import BINDERS, conditions_of
from derivata.model.functions import Unspecified, unspecified
from derivata.model.operators import has_operators
from derivata.model.patches import patched
from derivata.model.scope import Function, Scope, Variable
from derivata.notation.arithmetic import simplest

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
    whole_numbers: tuple[Symbol, ...] = ()  # Taken to be integers, as the ends of a sum.
    closed_forms: ClosedForms = field(default_factory=ClosedForms)
    finished: Callable[[Expr], Expr] = _unchanged  # Makes an expression ready, as the goal was.
    premise: Logic = TRUE  # Of a goal that is an implication.
    # A premise that was moved into `assumed`, posed alone for the sake of its conditions.
    assumed_premise: "Problem | None" = None

    @property
    def hypotheses(self) -> tuple[Logic, ...]:
        return self.assumed + self.needed

    def task(self, methods: Sequence[ModuleType], deadline: float = float("inf")) -> Task:
        return Task(self.hypotheses, self.goal, Session(self.functions, deadline), methods)


@patched
def pose(statement: Boolean, conditions: Sequence[Boolean], scope: Scope) -> Problem:
    if any(map(has_operators, (statement, *conditions, *scope.assumptions))):
        raise Unsupported("no method takes families, moments, orders of size or optima")
    if isinstance(statement, sp.Implies) and statement.args[1].has(*BINDERS):
        premise, conclusion = statement.args
        if not premise.has(*BINDERS):  # The premise may be what makes a series converge.
            problem = pose(conclusion, conditions, scope.assuming(premise))
            stated = sp.And(premise, *_premises(conclusion), evaluate=False)
            return replace(problem, assumed_premise=pose(stated, (), scope))
    statement = _prepared(statement)
    renamed = _ends_of_sums(statement)

    def convert(relation: Boolean) -> Logic:
        return from_sympy(relation, lambda side: _prepared(side).xreplace(renamed))

    symbols = statement.free_symbols.union(*(need.free_symbols for need in conditions))
    assumed = _domain(scope, symbols, convert)
    needed = conjuncts(*map(convert, [*conditions, *conditions_of(statement)]))
    symbols = frozenset(renamed.get(symbol, symbol) for symbol in symbols)
    seeds = symbols | {call.base for call in statement.atoms(Unspecified)}
    functions = {
        name: replace(f, interval=f.interval and tuple(end.xreplace(renamed) for end in f.interval))
        for name, f in _with_implied_intervals(scope.functions, assumed).items()
    }
    seeds = seeds.union(*(symbols_of_interval(functions[s]) for s in seeds if s in functions))
    assumed, unrelated = split_by_relevance(assumed, seeds.union(*map(unknowns_in, needed)))
    tacit = [need for need in conjuncts(*map(convert, _tacit_needs(scope))) if need in assumed]
    assumed = tuple(each for each in assumed if each not in tacit)
    needed = tuple(need for need in conjuncts(*tacit, *_completed(needed)) if need not in assumed)
    positive = frozenset(s.name for s in scope.variables if s.is_nonnegative)
    closed = ClosedForms(positive)
    whole = tuple(in_order(renamed.values()))
    problem = Problem(FALSE, assumed, needed, unrelated, symbols, functions, (), whole, closed)
    if FALSE in problem.hypotheses:
        if any(p.base.is_negative and p.exp.is_integer is None for p in statement.atoms(sp.Pow)):
            raise Unsupported("a negative number has an exponent that is not known to be whole")
        return problem
    if statement.has(*BINDERS):
        problem = _with_closed_needs(problem)
    task = problem.task(ANALYSIS)

    def finished(side: Expr) -> Expr:
        return closed.replace(_prepared(side).xreplace(renamed), task)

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
    stated += [need for relation in stated for need in conditions_of(relation)]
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
    taken = node.replace(
        lambda part: isinstance(part, sp.Derivative | sp.Subs), lambda part: part.doit(deep=False)
    )
    return taken.replace(lambda part: isinstance(part, BINDERS), _with_own_variables)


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


def _ends_of_sums(statement: Boolean) -> dict[Symbol, Symbol]:
    ends = [
        end
        for series in statement.atoms(sp.Sum, sp.Product)
        for limit in series.limits
        for end in limit[1:]
    ]
    loose = {symbol for end in ends for symbol in end.free_symbols if not symbol.is_integer}
    renamed = {
        symbol: Symbol(symbol.name, integer=True, **_sign_facts(symbol))
        for symbol in loose & statement.free_symbols
    }
    if not all(end.is_infinite or end.xreplace(renamed).is_integer for end in ends):
        raise Unsupported("the ends of a sum may not be whole numbers")
    return renamed


def _sign_facts(symbol: Symbol) -> dict[str, bool]:
    return {fact: True for fact in ("positive", "nonnegative") if symbol.assumptions0.get(fact)}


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
