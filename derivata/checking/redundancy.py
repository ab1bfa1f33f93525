"""Telling that a condition of a proof always holds, so that it need not be shown."""

from dataclasses import replace

import sympy as sp

from derivata.checking.algebra import smt
from derivata.checking.clock import abandoned_after
from derivata.checking.logic import NEGATIVE, NONZERO, POSITIVE, Atom, Logic, Some, atoms
from derivata.checking.methods.ladder import ANALYSIS
from derivata.checking.search.sampling import looks_true
from derivata.checking.task import Task
from derivata.model.definedness import BINDERS
from derivata.model.functions import Unspecified

SECONDS = 0.3


def always_holds(need: Logic, task: Task) -> bool:
    """Return whether the task's methods prove it, or analysis soon does, as for exp(x) != x."""
    if task.holds(need):
        return True
    values = sp.Tuple(*(atom.value for atom in atoms(need)))
    is_algebraic = not values.has(sp.Function) and all(
        p.exp.is_number for p in values.atoms(sp.Pow)
    )
    if is_algebraic or values.has(Unspecified, *BINDERS):
        return False
    analysis = replace(task, methods=ANALYSIS, effort=smt.QUICK, depth=0)
    with abandoned_after(SECONDS):
        return any(
            looks_true(task.hypotheses, goal) and analysis.holds(goal) for goal in _stronger(need)
        )
    return False


def _stronger(need: Logic) -> list[Logic]:
    """Return statements that each give the condition, and that samples can tell to be false."""
    if isinstance(need, Some):
        return [goal for part in need.parts if isinstance(part, Atom) for goal in _stronger(part)]
    if isinstance(need, Atom) and need.signs == NONZERO:
        return [Atom(need.value, side) for side in (POSITIVE, NEGATIVE)]
    return [need]
