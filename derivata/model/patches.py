"""Patches for SymPy's reasoning about signs, which would settle abs, min, max or floor wrongly.

They are installed only while a function marked `@patched` runs, and act only in its thread.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial, wraps
from itertools import islice
from types import FunctionType
from typing import Any, ParamSpec, TypeVar

import sympy as sp
from flint import ctx
from sympy import Basic, Expr
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core import exprtools, relational
from sympy.core.cache import clear_cache
from sympy.core.evalf import PrecisionExhausted
from sympy.functions.elementary import integers

from derivata.model.enclosures import Enclosures, NoValue, can_enclose

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")
Class = TypeVar("Class", bound=type)

PRECISIONS = (64, 1024, 8192)
MOST_NODES = 300
HIGHEST_DEGREE = 24
_ARCS = (sp.asin, sp.acos, sp.atan, sp.acot)
_estimated_sign = Expr._eval_is_extended_positive_negative
_sign_by_roots = exprtools._monotonic_sign
_estimated_difference = relational._n2
_estimated_integer_part = integers.get_integer_part


def _binomial_is_nonnegative(binomial: sp.binomial) -> bool | None:
    """SymPy 1.14 answers no for every odd k, unless it knows that n is not negative."""
    n, k = binomial.args
    whole = n.is_integer and k.is_integer
    return True if whole and (n.is_nonnegative or k.is_negative or k.is_even) else None


def _binomial_is_integer(binomial: sp.binomial) -> bool | None:
    """SymPy answers no for every fractional k, and concludes that it is not zero."""
    return True if all(argument.is_integer for argument in binomial.args) else None


def _step_is_integer(step: Expr) -> bool | None:
    """SymPy doubts that floor(1/x) is whole, since x may be 0. There it has no value at all."""
    return None if step.args[0].is_real is False else True


def _needs_intervals(value: Expr) -> bool:
    """SymPy takes two digits as certain, also of a function or a quotient of rounded numbers."""
    return bool(value.is_number and not value.is_Atom and can_enclose(value))


def _proved(constant: Expr) -> int | None:
    """The value of a sign, floor or ceiling, where intervals settle it."""
    for bits in PRECISIONS:
        with suppress(NoValue), ctx.workprec(bits):
            return int(Enclosures({})(constant).p)
    return None


def _has_sign(value: Expr, positive: bool) -> Any:
    if not _needs_intervals(value):
        return _estimated_sign(value, positive)
    sign = _proved(sp.sign(value, evaluate=False))
    return None if sign is None else sign == (1 if positive else -1)


def _difference(left: Expr, right: Expr) -> Any:
    """A number with the sign of the difference, which is all that a comparison reads."""
    if not (left.is_number and right.is_number and _needs_intervals(left - right)):
        return _estimated_difference(left, right)
    sign = _proved(sp.sign(left - right, evaluate=False))
    return None if sign is None else sp.Integer(sign)


def _integer_part(value: Expr, direction: int, options: Any, return_ints: bool) -> Any:
    """SymPy's estimate can be off by one, so a constant is rounded by intervals or not at all."""
    if value.has(sp.Float):
        return _estimated_integer_part(value, direction, options, return_ints)
    whole = _proved((sp.ceiling if direction > 0 else sp.floor)(value, evaluate=False))
    if whole is None and not value.has(sp.Function) and value.is_algebraic:
        whole = _proved(sp.floor(value + sp.S.Half, evaluate=False))
        # No interval shows that it is a whole number exactly.
        if whole is not None and not sp.minimal_polynomial(value - whole).is_Symbol:
            whole = None
    if whole is None:
        raise PrecisionExhausted
    return whole, 0


def _degree(value: Basic) -> int:
    """Return a bound on the degree that the value has once it is multiplied out."""
    degrees = [_degree(part) for part in value.args] or [int(value.is_Symbol)]
    if value.is_Pow and value.exp.is_Integer:
        return degrees[0] * abs(int(value.exp))
    return sum(degrees) if value.is_Mul else max(degrees)


def _monotonic_sign(value: Expr) -> Any:
    """SymPy multiplies out a polynomial of any degree and finds its roots, merely for a sign."""
    is_long = next(islice(sp.preorder_traversal(value), MOST_NODES, None), None) is not None
    return None if is_long or _degree(value) > HIGHEST_DEGREE else _sign_by_roots(value)


class _Thread(threading.local):
    correcting = False  # Inside a call of Derivata.
    own_code = False  # And not in a user's code that it has called in turn.


_thread = _Thread()
_lock = threading.Lock()
_threads_at_work = 0


def _switch(place: Any, key: str, patch: Callable[..., Any]) -> tuple[Callable[..., Any], Any, Any]:
    """Return what sets an attribute or a table's entry, SymPy's own value, and the patched one."""
    is_table = isinstance(place, dict)
    original = place[key] if is_table else getattr(place, key)

    def either(*arguments: Any, **options: Any) -> Any:
        return (patch if _thread.correcting else original)(*arguments, **options)

    setter = partial(place.__setitem__, key) if is_table else partial(setattr, place, key)
    return setter, original, either


_is_number = vars(ExprWithLimits)["is_number"]
_SWITCHES: tuple[tuple[Callable[..., Any], Any, Any], ...] = (
    _switch(sp.binomial._prop_handler, "nonnegative", _binomial_is_nonnegative),
    _switch(sp.binomial._prop_handler, "integer", _binomial_is_integer),
    _switch(sp.floor._prop_handler, "integer", _step_is_integer),
    _switch(sp.ceiling._prop_handler, "integer", _step_is_integer),
    # It holds these to be irrational, and so not zero, at every rational argument.
    *(
        _switch(arc._prop_handler, "rational", lambda _: None)
        for arc in _ARCS
        if "rational" in arc._prop_handler
    ),
    _switch(Expr, "_eval_is_extended_positive_negative", _has_sign),
    _switch(exprtools, "_monotonic_sign", _monotonic_sign),
    _switch(relational, "_n2", _difference),
    _switch(integers, "get_integer_part", _integer_part),
    # Asked for the sign of a constant sum or integral, it would run a quadrature that need not end.
    (
        partial(setattr, ExprWithLimits, "is_number"),
        _is_number,
        property(lambda binder: not _thread.own_code and _is_number.fget(binder)),
    ),
)


def _count_thread(change: int) -> None:
    global _threads_at_work
    with _lock:
        _threads_at_work += change
        for setter, original, patch in _SWITCHES:
            setter(patch if _threads_at_work else original)
        clear_cache()  # Neither side may be handed what the other has simplified.


def _running(function: Callable[Arguments, Value], *, own_code: bool) -> Callable[Arguments, Value]:
    @wraps(function)
    def call(*arguments: Arguments.args, **options: Arguments.kwargs) -> Value:
        outer = _thread.correcting, _thread.own_code
        if not outer[0]:
            _count_thread(1)
            for argument in (*arguments, *options.values()):
                _forget_facts(argument)
        try:
            _thread.correcting, _thread.own_code = True, own_code
            return function(*arguments, **options)
        finally:
            _thread.correcting, _thread.own_code = outer
            if not outer[0]:
                _count_thread(-1)

    return call


def patched(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Make a function run with the patches. Every entrance to Derivata that uses SymPy needs it."""
    return _running(function, own_code=True)


def patched_methods(kind: Class) -> Class:
    """Make the constructor and the public methods of a class run with the patches."""
    for name, member in list(vars(kind).items()):
        if isinstance(member, FunctionType) and (name == "__init__" or not name.startswith("_")):
            setattr(kind, name, patched(member))
    return kind


def users_code(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Make a user's function run with SymPy's usual behaviour, but for its wrong answers."""
    return _running(function, own_code=False)


def _forget_facts(value: object) -> None:
    """Drop the signs that unpatched SymPy has stored in an expression, or in several."""
    if isinstance(value, dict | list | tuple | sp.MatrixBase):
        for part in value.values() if isinstance(value, dict) else value:
            _forget_facts(part)
    elif isinstance(value, Basic) and value.has(sp.binomial, *_ARCS):
        for node in sp.preorder_traversal(value):
            if node.args:
                node._assumptions = node.default_assumptions
