"""A sum, integral or limit with no closed form on the whole domain may have one at a point."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

from sympy import Expr

from derivata.checking.clock import abandoned_after
from derivata.checking.closed_forms.replacing import ClosedForms
from derivata.checking.evaluation import Point
from derivata.checking.logic import TRUE, Logic, Unsupported, atoms, from_sympy, map_values
from derivata.checking.methods.ladder import ANALYSIS
from derivata.checking.search.explorer import Example, Explorer, Variant
from derivata.checking.search.replay import replay
from derivata.checking.segments import NOT_NUMBERS, SYMPY_FAILURES
from derivata.checking.task import Session, Task
from derivata.model.definedness import BINDERS
from derivata.notation.arithmetic import Arithmetic
from derivata.notation.limits import Unreadable
from derivata.notation.substitution import Substitution

POINTS = 16
SECONDS = 5


def counterexample_among_special_cases(explorer: Explorer) -> Example | None:
    if not any(atom.value.has(*BINDERS) for atom in atoms(explorer.problem.goal)):
        return None
    with abandoned_after(SECONDS):
        for variant, point in islice(_points(explorer), POINTS):
            with suppress(Unsupported, Unreadable, *SYMPY_FAILURES):
                special = _specialised(variant, point)
                if special.refutes(point):
                    return Example(special, point)
    return None


def _points(explorer: Explorer) -> Iterator[tuple[Variant, Point]]:
    for variant in explorer.variants():
        attempts = 4 if variant.instance.formulas else POINTS
        yield from ((variant, point) for point in variant.sampler.points(attempts, mild=True))


def _specialised(variant: Variant, point: Point) -> Variant:
    closed, task = ClosedForms(), Task((), TRUE, Session(), ANALYSIS)

    def at_point(value: Expr) -> Expr:
        concrete = variant.instance.value(value)
        values = {symbol: point[symbol] for symbol in concrete.free_symbols}
        # SymPy's own substitution would make x/(x + k) into 0 at x = 0, and lose that k != 0.
        put = Substitution(values, Arithmetic())
        form = closed.replace(put(concrete), task)
        needs = (from_sympy(n, partial(closed.replace, task=task)) for n in put.arithmetic.needs)
        if put.arithmetic.stand_ins or not all(replay(need, {}) for need in needs):
            raise Unsupported
        if form.has(*NOT_NUMBERS):
            raise Unsupported  # Where it diverges, a claim is not judged.
        return form

    def statement(logic: Logic) -> Logic:
        return map_values(logic, at_point)

    problem = variant.problem
    links = tuple(
        (at_point(left), at_point(right), statement(link)) for left, right, link in problem.links
    )
    symbols = frozenset(variant.sampler.symbols)
    special = replace(
        problem, goal=statement(problem.goal), links=links, symbols=symbols, closed_forms=closed
    )
    return Variant(special, variant.instance)
