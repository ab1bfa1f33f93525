"""Assumptions about a function that name one point, and may be meant for every point.

A proof uses such an assumption only where it stands. A counterexample must not depend on that.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from sympy import Symbol

from derivata.checking.clock import abandoned_after
from derivata.checking.evaluation import Point, truth_at
from derivata.checking.logic import (
    ZERO,
    Atom,
    Logic,
    Some,
    all_of,
    atoms,
    definedness,
    implies,
    in_order,
    negation,
    signed,
)
from derivata.checking.methods.ladder import ANALYSIS, ARITHMETIC
from derivata.checking.problem import Problem
from derivata.checking.search.instances import Instance
from derivata.checking.segments import established
from derivata.checking.task import Session, Task, unknowns_in
from derivata.model.definedness import BINDERS
from derivata.model.functions import Unspecified

SECONDS = 2
_ONE_POINT = re.compile(r"\*|\\(ast|star|hat|bar|tilde|overline)|_\{?0\}?$")


@dataclass(frozen=True)
class Law:
    """An assumption that a counterexample's functions must meet for all values of `symbols`."""

    atom: Atom
    symbols: tuple[Symbol, ...]

    def holds(self, assumed: Sequence[Logic], instance: Instance, point: Point) -> bool:
        """Return whether it is proved for all values of the symbols within their own bounds."""
        bounds = tuple(h for h in assumed if any(unknowns_in(h) == {s} for s in self.symbols))
        others = {name: value for name, value in point.items() if name not in self.symbols}
        value = instance.value(self.atom.value).xreplace(others)
        goal = signed(value, self.atom.signs)
        nearby = ({s: point.get(s, sp.S.One) + step for s in self.symbols} for step in (1, -1))
        if any(truth_at(implies(all_of(*bounds), goal), at, (128,)) is False for at in nearby):
            return False
        task = established(Task(bounds, goal, Session(), ANALYSIS, depth=1), definedness(value))
        return task is not None and task.prove() is not None


def is_marked(symbol: Symbol) -> bool:
    """Return whether a star, a hat, a bar or a subscript 0 makes this the name of one point."""
    return bool(_ONE_POINT.search(symbol.name))


@lru_cache(maxsize=256)
def laws(assumed: tuple[Logic, ...], goal: Logic) -> list[Law]:
    """Return the inequalities such as f'(x) > 0, and the equations such as f(-x) = f(x)."""
    found = []
    for atom in (each for each in assumed if isinstance(each, Atom) and _calls(each)):
        calls, symbols = _calls(atom), _variables(atom)
        if _is_plain_inequality(atom):
            found += [Law(atom, (s,)) for s in in_order({a for call in calls for a in call.args})]
        elif symbols and _other_calls(atom, goal):
            is_functional = any(
                one.base == other.base and one.args != other.args
                for one in calls
                for other in calls
                if one.free_symbols & other.free_symbols & set(symbols)
            )
            # A symbol that nothing else uses serves only to state the assumption.
            users = [h for h in (*assumed, goal) if h is goal or len(unknowns_in(h)) > 1]
            is_spare = any(
                atom.value.count(s) > 1 and sum(s in unknowns_in(h) for h in users) == 1
                for s in symbols
            )
            if is_functional or is_spare or atom.signs != ZERO:
                found.append(Law(atom, symbols))
    return found


def reads_as_a_law(problem: Problem) -> bool:
    """Return whether an assumption at one point was likely meant for all, to give the claim.

    That is so of an implication about a function's values, of a differential equation that the
    claim differentiates again, and of an equation from which the claim would then follow.
    """
    consequences: list[Logic] = []
    binders = sp.Tuple(*(atom.value for atom in atoms(problem.goal))).atoms(*BINDERS)
    for each in problem.assumed:
        stated = {call for call in _calls(each) if call.free_symbols}
        if isinstance(each, Some) and stated:
            return True
        if not isinstance(each, Atom) or _is_plain_inequality(each):
            continue
        others = _other_calls(each, problem.goal)
        for call in others if each.signs == ZERO else ():
            own = {sum(c.orders) for c in stated if c.base == call.base}
            if len(own) > 1 and call.free_symbols and sum(call.orders) > max(own):
                return True
        for symbol in _variables(each):
            # Nobody says that a function is constant by f(x) = c.
            if each.value.count(symbol) > 1 or any(c.orders for c in stated) or each.signs != ZERO:
                if any(binder.has(*others) for binder in binders if others):
                    return True
                consequences += _consequences(each, symbol, others)
    with abandoned_after(SECONDS):
        task = problem.task(ARITHMETIC).assuming(*consequences)
        return bool(consequences) and task.holds(task.goal) and not task.holds(negation(task.goal))
    return False


def _consequences(atom: Atom, symbol: Symbol, calls: Sequence[Unspecified]) -> Iterator[Logic]:
    """Yield the equation and its derivatives, at the arguments of these calls."""
    value = atom.value
    for _ in range(max((sum(c.orders) + 1 for c in calls if atom.signs == ZERO), default=0)):
        for argument in in_order({symbol, *(a for call in calls for a in call.args)}):
            instance = value.xreplace({symbol: argument})
            yield from (*definedness(instance), signed(instance, ZERO))
        value = value.diff(symbol)
        if value.has(sp.Derivative, sp.DiracDelta):
            return


def _calls(logic: Logic) -> set[Unspecified]:
    return {call for atom in atoms(logic) for call in atom.value.atoms(Unspecified)}


def _other_calls(assumption: Logic, goal: Logic) -> list[Unspecified]:
    """Return the goal's calls of an assumption's functions, of which that says nothing."""
    stated = _calls(assumption)
    names = {call.base for call in stated}
    return [call for call in in_order(_calls(goal) - stated) if call.base in names]


def _variables(atom: Atom) -> tuple[Symbol, ...]:
    symbols = {symbol for call in _calls(atom) for symbol in call.free_symbols}
    return tuple(s for s in in_order(symbols & atom.value.free_symbols) if not is_marked(s))


def _is_plain_inequality(atom: Atom) -> bool:
    return atom.signs != ZERO and all(a.is_Symbol for call in _calls(atom) for a in call.args)
