"""Other ways to evaluate the same formulas. Each is prepared, and gives a call that is timed.

Each peer gets its best case: its own layout of the inputs, made beforehand, and all cores if it
can use them. None has to gather several results into one array.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr, Symbol
from sympy.printing.lambdarepr import NumExprPrinter
from timing import Call

Peer = Callable[[Sequence[Symbol], Sequence[Expr], Sequence[Any]], Call]


def lambdify(symbols: Sequence[Symbol], entries: Sequence[Expr], inputs: Sequence[Any]) -> Call:
    function = sp.lambdify(symbols, list(entries), cse=True)
    return lambda: function(*inputs)


def numexpr(symbols: Sequence[Symbol], entries: Sequence[Expr], inputs: Sequence[Any]) -> Call:
    import numexpr

    printer = _NumExprPrinter()
    # It has no gamma function, and does not lift the shared arguments' work out of its loop.
    texts = [printer._print(each) for each in _with_numbers(symbols, entries, inputs)]
    names = {symbol.name: value for symbol, value in zip(symbols, inputs, strict=True)}
    return lambda: [numexpr.evaluate(text, local_dict=names) for text in texts]


class _NumExprPrinter(NumExprPrinter):  # type: ignore[misc]
    def _print_Max(self, call: Expr) -> str:
        return str(self._print(call.rewrite(sp.Piecewise)))

    _print_Min = _print_Max


def numba(symbols: Sequence[Symbol], entries: Sequence[Expr], inputs: Sequence[Any]) -> Call:
    import numba

    formulas = tuple(sp.Float(each) if each.is_number else each for each in entries)
    formulas = tuple(each.rewrite(sp.factorial, sp.gamma) for each in formulas)
    at_point = sp.lambdify(symbols, formulas, "math", cse=True)
    names = [symbol.name for symbol in symbols]
    passed = [f"{x}[i]" if np.ndim(value) else x for x, value in zip(names, inputs, strict=True)]
    stores = "".join(f"out[{row}, i], " for row in range(len(entries)))
    source = (
        f"def loop(out, {', '.join(names)}):\n"
        f"    for i in prange(out.shape[1]):\n"
        f"        {stores}= at_point({', '.join(passed)})\n"
    )
    scope = {"prange": numba.prange, "at_point": numba.njit(at_point, error_model="numpy")}
    exec(source, scope)
    loop = numba.njit(scope["loop"], parallel=True, error_model="numpy")
    shape = len(entries), max(map(np.size, inputs))

    def call() -> Any:
        out = np.empty(shape)
        loop(out, *inputs)
        return out

    return call


def symengine(symbols: Sequence[Symbol], entries: Sequence[Expr], inputs: Sequence[Any]) -> Call:
    import symengine

    # It takes a row of all its arguments for each point, so the shared ones are compiled in.
    arrays = {x: value for x, value in zip(symbols, inputs, strict=True) if np.ndim(value)}
    formulas = _with_numbers(symbols, entries, inputs)
    function = symengine.Lambdify(list(arrays), formulas, backend="llvm", cse=True)
    rows = np.column_stack(list(arrays.values()))
    return lambda: function(rows).T


def jax(symbols: Sequence[Symbol], entries: Sequence[Expr], inputs: Sequence[Any]) -> Call:
    import jax

    jax.config.update("jax_enable_x64", True)
    special = {name: getattr(jax.scipy.special, name) for name in ("gamma", "factorial")}
    function = jax.jit(sp.lambdify(symbols, list(entries), [special, "jax"], cse=True))
    resident = [jax.device_put(np.asarray(value)) for value in inputs]
    return lambda: jax.block_until_ready(function(*resident))


def _with_numbers(
    symbols: Sequence[Symbol], entries: Sequence[Expr], inputs: Sequence[Any]
) -> list[Expr]:
    shared = {x: sp.Float(v) for x, v in zip(symbols, inputs, strict=True) if not np.ndim(v)}
    return [entry.xreplace(shared) for entry in entries]


PEERS: dict[str, Peer] = {"numexpr": numexpr, "Numba": numba, "SymEngine": symengine, "JAX": jax}
