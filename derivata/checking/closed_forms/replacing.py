"""Replacing the sums, integrals and limits of an expression by closed forms."""

from contextlib import suppress
from dataclasses import dataclass, field

import sympy as sp
from flint import ctx
from sympy import Expr, Symbol

from derivata.checking.clock import abandoned_after
from derivata.checking.closed_forms.integrals import integral_of
from derivata.checking.closed_forms.interchange import justify
from derivata.checking.closed_forms.kinks import kink_between, on_its_branches
from derivata.checking.closed_forms.limits import limit_of
from derivata.checking.closed_forms.products import product_of
from derivata.checking.closed_forms.sums import sum_of
from derivata.checking.evaluation import PRECISIONS, Evaluator, Point
from derivata.checking.logic import (
    FALSE,
    NEGATIVE,
    NONNEGATIVE,
    Logic,
    Unsupported,
    definedness,
    from_sympy,
    signed,
    symbols_in,
)
from derivata.checking.search.sampling import Sampler
from derivata.checking.segments import (
    NOT_NUMBERS,
    SYMPY_FAILURES,
    between,
    established,
    fresh_symbol,
    smoothness,
)
from derivata.checking.task import Proof, Task
from derivata.model.definedness import BINDERS
from derivata.model.functions import Unspecified
from derivata.model.interchange import Interchange

SECONDS_FOR_A_FORM = 6  # SymPy's search for one need not end.
_INFINITIES = (sp.oo, -sp.oo)
_BOUND = Symbol(r"\xi''", real=True)


@dataclass
class ClosedForms:
    """What has no closed form stays as it is, and `obstacles` says why."""

    positive_names: frozenset[str] = frozenset()
    proof: Proof = field(default_factory=Proof)
    obstacles: list[str] = field(default_factory=list)
    borrowed: dict[Expr, Expr] = field(default_factory=dict)  # Taken from SymPy's tables.
    takes_convergence: bool = False  # Of an integral of an unspecified function, as a condition.
    _known: dict[tuple[Expr, tuple[Logic, ...]], Expr] = field(default_factory=dict)

    def replace(self, node: Expr, task: Task) -> Expr:
        if not node.has(*BINDERS):
            return node
        if isinstance(node, Interchange):
            justify(node, self, task)
            return sp.S.Zero
        if not isinstance(node, BINDERS):
            parts = [self.replace(argument, task) for argument in node.args]
            whole = node.func(*parts)
            if any(part in _INFINITIES for part in parts) and not whole.has(*NOT_NUMBERS):
                raise Unsupported("a sum, an integral or a limit inside it diverges")
            return whole
        if (node, task.hypotheses) not in self._known:
            try:
                form = self._closed(node, task)
            except Unsupported as obstacle:
                form = node
                self.obstacles.append(str(obstacle))
            self._known[node, task.hypotheses] = form
        return self._known[node, task.hypotheses]

    def agree_at(self, point: Point) -> bool:
        """Whether numerical summation or quadrature confirms each borrowed form at a point."""
        return all(_agrees(node, form, point) for node, form in self.borrowed.items())

    def _closed(self, node: Expr, task: Task) -> Expr:
        if isinstance(node, sp.Limit):
            return self._limit(node, task)
        *inner, outer = node.limits
        if len(outer) != 3:
            raise Unsupported("an indefinite integral has no single value; give it limits")
        kind = type(node).__name__.lower()
        summing = not isinstance(node, sp.Integral)
        low, high = (self.replace(end, task) for end in outer[1:])
        if low is sp.oo or high is -sp.oo:
            raise Unsupported(f"the {kind} runs backwards from or to infinity")
        symbol = fresh_symbol(outer[0].name, task, node, **{"integer" if summing else "real": True})
        body = node.func(node.function, *inner) if inner else node.function
        inside = task.assuming(*_range(symbol, low, high, summing, task))
        body = self.replace(body.subs(outer[0], symbol), inside)
        if body.has(*BINDERS) or not established(inside, definedness(body)):
            raise Unsupported(f"the {kind} could not be shown to be defined throughout its range")
        inside = inside.assuming(*definedness(body))
        if isinstance(node, sp.Integral):
            body = on_its_branches(body, inside)
            if (kink := kink_between(body, symbol, low, high, task)) is not None:
                ranges = ((symbol, low, kink), (symbol, kink, high))
                halves = [self._closed(sp.Integral(body, part), task) for part in ranges]
                if any(half.is_infinite for half in halves):
                    raise Unsupported("the integral diverges")
                return sp.Add(*halves)
        form = None
        with suppress(*SYMPY_FAILURES), abandoned_after(SECONDS_FOR_A_FORM):
            if isinstance(node, sp.Integral):
                form = integral_of(body, symbol, low, high, task, inside)
            else:
                form = (sum_of if kind == "sum" else product_of)(body, symbol, low, high, task)
        if form is None:
            with suppress(*SYMPY_FAILURES), abandoned_after(SECONDS_FOR_A_FORM):
                form = self._borrow(node.func(body, (symbol, low, high)), task, inside)
        if form is None and isinstance(node, sp.Integral) and _is_proper(body, symbol, low, high):
            return _by_linearity(body, symbol, low, high)
        if form is None:
            raise Unsupported(f"no closed form of the {kind} was found that holds on the domain")
        self.proof += Proof((f"closed form of the {kind}",))
        return form

    def _limit(self, node: sp.Limit, task: Task) -> Expr:
        body, variable, point, direction = node.args
        facts = {"integer": True} if variable.is_integer else {"real": True}
        symbol = fresh_symbol(variable.name, task, node, **facts)
        sides = {"+": (1,), "-": (-1,), "+-": (1, -1)}[str(direction)]
        if point.is_infinite:
            sides = (-1,) if point > 0 else (1,)
        elif point == 0 and len(sides) == 2 and variable.name in self.positive_names:
            sides = (1,)
        near = between(symbol, [point], []) if sides == (1,) else []
        if point is sp.oo:
            near = between(symbol, [sp.S.One], [])
        body = self.replace(body.subs(variable, symbol), task.assuming(*near))
        self.proof += Proof(("leading terms of the limit",))
        return limit_of(body, symbol, point, sides, task)

    def _borrow(self, node: Expr, task: Task, inside: Task) -> Expr | None:
        """SymPy's own value, if the domain meets its conditions and numbers bear it out."""
        symbol = node.variables[0]
        if node.has(Unspecified) or (
            isinstance(node, sp.Integral)
            and not established(inside, smoothness(node.function, symbol))
        ):
            return None
        low, high = node.limits[0][1:]
        if is_finite_sum(node) and not task.holds(signed(high - low, NONNEGATIVE)):
            return None  # SymPy's formulas need not hold for an empty range.
        form = node.doit()
        while isinstance(form, sp.Piecewise):
            form, condition = form.args[0]
            needs = (*definedness(condition), from_sympy(condition))
            if not established(task, needs):
                return None
        if form.has(*BINDERS, *NOT_NUMBERS) or not established(task, definedness(form)):
            return None
        sampler = Sampler(task.hypotheses, symbols=frozenset(node.free_symbols))
        points = list(sampler.points(8, mild=True))
        if not points or not all(_agrees(node, form, point) for point in points):
            return None
        self.borrowed[node] = form
        self.proof += Proof(
            theorems=("SymPy's tables of sums and integrals, confirmed by samples",)
        )
        return form


def is_finite_sum(node: Expr) -> bool:
    is_discrete = isinstance(node, sp.Sum | sp.Product)
    return is_discrete and not any(end.is_infinite for limit in node.limits for end in limit[1:])


def may_diverge(value: Expr) -> bool:
    """Whether it holds a sum, an integral or a limit that is not known to have a value."""
    return not all(
        isinstance(node, sp.Integral)
        and len(node.limits[0]) == 3
        and len(node.limits) == 1
        and _is_proper(node.function, *node.limits[0])
        for node in value.atoms(*BINDERS)
    )


def _is_proper(integrand: Expr, symbol: Symbol, low: Expr, high: Expr) -> bool:
    """Over a finite range, of a function that is smooth on the whole line."""
    needs = smoothness(integrand, symbol)
    rough = FALSE in needs or any(symbol in symbols_in(need) for need in needs)
    return not (rough or low.is_infinite or high.is_infinite)


def _by_linearity(integrand: Expr, symbol: Symbol, low: Expr, high: Expr) -> Expr:
    """Integrals with no constant factor and one name for their variable: equal ones match."""
    terms = (
        term.as_independent(symbol, as_Add=False)
        for term in sp.Add.make_args(sp.expand_mul(integrand))
    )
    return sp.Add(
        *(
            factor
            * (
                high - low
                if rest == 1
                else sp.Integral(rest.xreplace({symbol: _BOUND}), (_BOUND, low, high))
            )
            for factor, rest in terms
        )
    )


def _range(symbol: Symbol, low: Expr, high: Expr, summing: bool, task: Task) -> list[Logic]:
    if summing:
        ends = ((symbol - low, low), (high - symbol, high))
        return [signed(gap, NONNEGATIVE) for gap, end in ends if not end.is_infinite]
    if low.is_infinite or high.is_infinite or task.holds(signed(high - low, NONNEGATIVE)):
        return between(symbol, [low], [high])
    return [signed((symbol - low) * (symbol - high), NEGATIVE)]


def _agrees(node: Expr, form: Expr, point: Point) -> bool:
    try:
        with ctx.workprec(PRECISIONS[0]):
            stated = float(Evaluator(point)(form))
        computed = complex(node.subs(point).evalf(20))
    except SYMPY_FAILURES:
        return False
    return abs(computed - stated) <= 1e-9 * abs(stated) + 1e-18
