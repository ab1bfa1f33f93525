"""What every generated NumPy module holds besides its functions. It is copied in as text."""

import importlib.util
import inspect
import math
from collections.abc import Callable, Iterator, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from derivata.codegen.python.tape import _Diverged, _Tape

_Input = ArrayLike
_Array = NDArray[np.float64]
_Shape = tuple[int, ...]
_Kernel = Callable[..., Any]

_BLOCK = 16000  # Points at a time, so that intermediate results stay in the processor's cache.
_BLOCKS_PER_TAPE = 20  # Recording pays only if the tape is played on about as many.
_NUMBERS = frozenset({float, int, np.float64, np.int64})
_NAN, _INFINITY = math.nan, math.inf


def _special(name: str) -> _Kernel:
    """A function that NumPy lacks: SciPy's if that is installed, or else the standard library's."""

    has_scipy = importlib.util.find_spec("scipy") is not None

    def at(x: float) -> float:
        try:
            return float(getattr(math, name)(x))
        except (OverflowError, ValueError) as error:
            too_large = x == 0 or isinstance(error, OverflowError)
            return math.inf if too_large or name == "lgamma" else math.nan

    def each(x: Any) -> Any:
        if has_scipy:
            special = importlib.import_module("scipy.special")
            return getattr(special, "gammaln" if name == "lgamma" else name)(x)
        return np.reshape([at(one) for one in np.ravel(x).tolist()], np.shape(x))

    return each


def _where(condition: Any, chosen: Any, otherwise: Any) -> Any:
    count = np.count_nonzero(condition)
    if count in (0, np.size(condition)):
        return np.asarray(chosen if count else otherwise)[()]
    if count < 500:
        return np.where(condition, chosen, otherwise)
    # Choosing bit by bit has no branch for the processor to mispredict.
    first, second = np.asarray(chosen).view(np.int64), np.asarray(otherwise).view(np.int64)
    return ((first ^ second) * condition ^ second).view(np.float64)


# A kernel takes its functions from one of these. Those for floats are quicker on one point, and
# raise an error where those for arrays give NaN or infinity.
_FOR_ARRAYS = SimpleNamespace(
    abs=np.abs,
    min=np.minimum,
    max=np.maximum,
    where=_where,
    any=np.count_nonzero,
    all=lambda condition: np.count_nonzero(condition) == np.size(condition),
)
_FOR_FLOATS = SimpleNamespace(
    abs=abs,
    any=bool,
    all=bool,
    min=lambda a, b: a if a < b or a != a else b,
    max=lambda a, b: a if a > b or a != a else b,
    where=lambda condition, a, b: a if condition else b,
    floor=lambda x: float(math.floor(x)),
    ceil=lambda x: float(math.ceil(x)),
)
for _name in (
    *("sqrt", "hypot", "pow", "exp", "expm1", "log", "log1p", "floor", "ceil", "sin", "cos"),
    *("tan", "sinh", "cosh", "tanh", "asin", "acos", "atan", "atan2", "asinh", "acosh", "atanh"),
    *("gamma", "lgamma", "erf", "erfc"),
):
    _ufunc = getattr(np, {"pow": "power"}.get(_name, _name), None)
    _ufunc = _ufunc or getattr(np, "arc" + _name[1:], None) if _name[0] == "a" else _ufunc
    vars(_FOR_ARRAYS)[_name] = _ufunc or _special(_name)
    vars(_FOR_FLOATS).setdefault(_name, getattr(math, _name))


def _evaluate(kernel: _Kernel, shape: _Shape, inputs: Sequence[Any], out: _Array | None) -> Any:
    """Run a kernel, whose value at one point has this shape, on all the points."""
    if out is None and _NUMBERS.issuperset(map(type, inputs)):
        try:
            value = kernel(_FOR_FLOATS, *map(float, inputs))
        except (ArithmeticError, ValueError):
            pass
        else:
            return np.array(value).reshape(shape) if shape else np.float64(value)
    arrays, points, result = _prepare(shape, inputs, out)
    entries: list[Any] = [result[(*entry, ...)] for entry in np.ndindex(shape)]
    tapes_left = math.prod(points) // (_BLOCKS_PER_TAPE * _BLOCK)
    if tapes_left and any(np.may_share_memory(array, result) for array in arrays):
        tapes_left = 0  # A tape that diverges may already have written over its input.
    tape, tape_shape = None, None
    with np.errstate(all="ignore"):
        for block in _blocks(points):
            parts = [_part(array, block) for array in arrays]
            places = [entry[(*block, ...)] for entry in entries]
            if tape is None and tapes_left:
                tape, tape_shape = _Tape(kernel, _FOR_ARRAYS, parts), places[0].shape
                tapes_left -= 1
            if tape is not None and places[0].shape == tape_shape:
                try:
                    tape.play(parts, places)
                    continue
                except _Diverged:
                    tape = None
            values = kernel(_FOR_ARRAYS, *parts)
            for place, value in zip(places, values if shape else [values], strict=True):
                place[...] = value
    return result if result.ndim or out is not None else result[()]


def _prepare(
    shape: _Shape, inputs: Sequence[Any], out: _Array | None
) -> tuple[list[_Array], _Shape, _Array]:
    """The inputs as doubles, the shape to which they broadcast, and the array for the result."""
    arrays = [_doubles(each) for each in inputs]
    shapes = {array.shape for array in arrays if array.ndim}
    points = np.broadcast_shapes(*shapes) if len(shapes) > 1 else max(shapes, default=())
    if out is None:
        out = np.empty(shape + points)
    elif not (isinstance(out, np.ndarray) and out.dtype == np.float64 and out.flags.aligned):
        raise TypeError("out must be an array of float64")
    elif not out.flags.writeable:
        raise ValueError("out is read-only")
    else:
        given = out.shape[len(shape) :]
        sizes = zip(reversed(points), reversed(given), strict=False)
        fits = len(points) <= len(given) and all(size in (1, room) for size, room in sizes)
        if out.shape[: len(shape)] != shape or not fits:
            raise ValueError(f"out has the shape {out.shape}, and the result {shape + points}")
        points = given
        arrays = [array.copy() if _overwritten(array, out, shape) else array for array in arrays]
    missing = [len(points) - array.ndim if array.ndim else 0 for array in arrays]
    return [a[(None,) * n] if n else a for a, n in zip(arrays, missing, strict=True)], points, out


def _doubles(value: Any) -> _Array:
    array = np.asarray(value)
    if array.dtype.kind == "O" and all(hasattr(each, "__float__") for each in array.flat):
        return array.astype(np.float64)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"arguments must be real numbers, and one has the dtype {array.dtype}")
    return array.astype(np.float64, copy=not array.flags.aligned)


def _overwritten(array: _Array, out: _Array, shape: _Shape) -> bool:
    """Whether writing to `out` could change a part of this input before it is read."""
    if not np.may_share_memory(array, out):
        return False
    return bool(shape) or array.__array_interface__ != out.__array_interface__


def _blocks(points: _Shape) -> Iterator[tuple[slice, ...]]:
    row = math.prod(points[1:])
    if math.prod(points) <= _BLOCK:
        yield ()
    elif row <= _BLOCK:
        for start in range(0, points[0], _BLOCK // row):
            yield (slice(start, start + _BLOCK // row),)
    else:
        for start in range(points[0]):
            for rest in _blocks(points[1:]):
                yield (slice(start, start + 1), *rest)


def _part(array: _Array, block: tuple[slice, ...]) -> Any:
    if not array.ndim:
        return array[()]
    if len(block) == 1:
        return array[block[0]] if len(array) > 1 else array
    sizes = zip(block, array.shape, strict=False)
    return array[tuple(part if size > 1 else slice(None) for part, size in sizes)]


def _states(state: Any, count: int) -> Any:
    """The rows of a state: a number for each variable, or an array for each."""
    try:
        rows = state.tolist() if isinstance(state, np.ndarray) and state.ndim < 2 else state
        found = len(rows)
    except TypeError:
        rows, found = [state], 1
    if found != count:
        raise ValueError(f"the state must have {count} entries, and has {found}")
    return rows


def _check(tests: _Kernel, inputs: Sequence[Any], assumptions: Sequence[str]) -> None:
    arrays, points, _ = _prepare((0,), inputs, None)
    with np.errstate(all="ignore"):
        outcomes = tests(_FOR_ARRAYS, *arrays)
    for assumption, holds in zip(assumptions, outcomes, strict=True):
        broken = np.argwhere(~np.broadcast_to(holds, points))
        if len(broken):
            where = f" at index {broken[0].tolist()}" if points else ""
            raise ValueError(f"the assumption {assumption} is broken{where}")


def _list_arguments_only(*functions: _Kernel) -> None:
    """Tools that read a signature to find a model's parameters must not find `out` and `check`."""
    for function in functions:
        whole = inspect.signature(function)
        kept = [each for each in whole.parameters.values() if each.kind != each.KEYWORD_ONLY]
        plain = [each.replace(annotation=each.empty) for each in kept]
        vars(function)["__signature__"] = inspect.Signature(plain)
