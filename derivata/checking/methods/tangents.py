"""The tangent-line method, for a sum that is zero where all its variables are equal.

Each term in a few of the variables is proved to lie above its tangent at that point, and the sum
of the tangents to have the sign that is claimed.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp
from sympy import Expr, Symbol

from derivata.checking.evaluation import seems_to_hold
from derivata.checking.logic import (
    NONNEGATIVE,
    NONZERO,
    ZERO,
    Atom,
    Logic,
    Signs,
    atoms,
    definedness,
    in_order,
    signed,
    symbols_in,
    upward,
)
from derivata.checking.search.roots import closed_roots
from derivata.checking.search.sampling import looks_true
from derivata.checking.segments import NOT_NUMBERS, established
from derivata.checking.task import Proof, Task, prove_all
from derivata.model.definedness import BINDERS
from derivata.model.functions import Unspecified

MOST_SYMBOLS = 8
_ROUGH = (
    *BINDERS,
    Unspecified,
    sp.Piecewise,
    sp.Abs,
    sp.Min,
    sp.Max,
    sp.sign,
    sp.floor,
    sp.ceiling,
)
Centre = dict[Symbol, Expr]


def prove(task: Task) -> Proof | None:
    """Return a proof of an inequality whose terms do not each have all its variables."""
    found = tight_sum(task)
    if found is None:
        return None
    terms, signs, centre, task = found
    groups: defaultdict[frozenset[Symbol], Expr] = defaultdict(int)
    for term in terms:
        groups[frozenset(term.free_symbols)] += term
    for power in (1, 2) if sum(0 < len(used) < len(centre) for used in groups) > 1 else ():
        pairs = [(group, plane(group, centre, power)) for group in groups.values()]
        total = sp.Add(*(tangent for _, tangent in pairs))
        if total.has(*NOT_NUMBERS, sp.Derivative, sp.Subs):
            return None
        gaps = (signed(group - tangent, NONNEGATIVE) for group, tangent in pairs)
        if proof := all_hold([signed(total, signs), *gaps], task):
            return Proof(("tangent lines",)) + proof
    return None


def tight_sum(task: Task) -> tuple[list[Expr], Signs, Centre, Task] | None:
    """Return the goal's terms, the sign of their sum, where that is zero, and a task for lemmas."""
    goal = task.goal
    if task.depth > 0 or not isinstance(goal, Atom) or goal.signs in (ZERO, NONZERO):
        return None
    value, signs = upward(goal.value, goal.signs)
    symbols = in_order(value.free_symbols)
    if not (value.is_Add and 2 <= len(symbols) <= MOST_SYMBOLS) or value.has(*_ROUGH):
        return None
    centre = next(_centres(value, symbols, task), None)
    if centre is None:
        return None
    terms = [part for term in value.args for part in _distributed(term)]
    return terms, signs, centre, replace(task, depth=task.depth + 1)


def _distributed(term: Expr) -> list[Expr]:
    number, rest = term.as_independent(*term.free_symbols, as_Add=False)
    return [number * part for part in sp.Add.make_args(rest)]


def _centres(value: Expr, symbols: list[Symbol], task: Task) -> Iterator[Centre]:
    """Points on the diagonal at which the sum is zero. These are guesses, and prove nothing."""
    level = sp.Dummy(real=True)
    bounds = [atom.value for atom in atoms(*task.hypotheses) if len(symbols_in(atom)) > 1]
    along = (bound.xreplace(dict.fromkeys(symbols, level)) for bound in bounds)
    roots = (r for each in along if each.free_symbols == {level} for r in closed_roots(each, level))
    for height in [*roots, sp.S.One]:
        centre = dict.fromkeys(symbols, height)
        if height.is_positive and seems_to_hold(Atom(value, ZERO), centre):
            yield centre


def plane(value: Expr, centre: Centre, power: int = 1) -> Expr:
    """Return the tangent at the centre, among functions that are linear in each symbol's power."""
    slopes = ((s, at, value.diff(s).xreplace(centre)) for s, at in centre.items())
    rises = (
        slope * (s**power - at**power) / (power * at ** (power - 1)) for s, at, slope in slopes
    )
    return sp.expand(value.xreplace(centre) + sp.Add(*rises))


def all_hold(goals: list[Logic], task: Task) -> Proof | None:
    """Return a proof of all these, which is not attempted if samples speak against one."""
    if not all(looks_true(task.hypotheses, goal) for goal in goals):
        return None
    defined = established(task, definedness(*(atom.value for atom in atoms(*goals))))
    return prove_all(*(defined.with_goal(goal).prove for goal in goals)) if defined else None
