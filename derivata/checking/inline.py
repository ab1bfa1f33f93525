"""The checker's services to the other stages, run in this process and without a time limit."""

from itertools import islice

import sympy as sp
from sympy import Basic, Expr, Rational, Symbol
from sympy.logic.boolalg import Boolean

from derivata.checking.closed_forms.replacing import ClosedForms
from derivata.checking.decide import quick_proof
from derivata.checking.logic import Unsupported
from derivata.checking.methods.ladder import ANALYSIS, ARITHMETIC
from derivata.checking.problem import Problem, pose
from derivata.checking.reductions import without_operators_in
from derivata.checking.reductions.claim import without_operators
from derivata.checking.search.sampling import Sampler
from derivata.checking.task import unknowns_in
from derivata.model.definedness import BINDERS, conditions_of
from derivata.model.operators import NoClosedForm, has_operators
from derivata.model.scope import Scope


def is_proved(statement: Boolean, scope: Scope) -> bool:
    """Whether it provably holds wherever it is defined in the domain, which may be nowhere."""
    try:
        return quick_proof(pose(statement, (), without_operators(scope)), float("inf"), ARITHMETIC)
    except Unsupported:
        return False


def domain_points(
    expression: Basic, scope: Scope, count: int, seed: int = 0
) -> list[dict[Symbol, Rational]]:
    """Up to `count` seeded points of mixed magnitudes at which the expression is defined."""
    problem = _domain_of(expression, scope)
    evaluable = [
        h for h in problem.hypotheses if all(isinstance(u, Symbol) for u in unknowns_in(h))
    ]
    points = Sampler(evaluable, symbols=frozenset(expression.free_symbols)).points(
        3 * count, seed=seed
    )
    return list(islice((p for p in points if all(v.is_Rational for v in p.values())), count))


def closed_form(expression: Expr, scope: Scope) -> Expr | None:
    """The expression without sums, integrals and limits, if each can be settled on the domain."""
    if has_operators(expression):
        try:
            expression = without_operators_in(expression, scope)
        except NoClosedForm:
            return None
        if expression.is_Matrix or has_operators(expression):
            return expression
    problem = _domain_of(expression, scope)
    closed = ClosedForms().replace(expression, problem.task(ANALYSIS))
    return None if closed.has(*BINDERS) else closed


def _domain_of(expression: Basic, scope: Scope) -> Problem:
    # Trivially true conditions tie each symbol's assumptions to the problem.
    symbols = [sp.Eq(symbol, symbol, evaluate=False) for symbol in expression.free_symbols]
    return pose(sp.true, [*conditions_of(expression), *symbols], without_operators(scope))
