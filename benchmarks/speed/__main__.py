"""Time the generated code beside its peers, and print the tables of docs/benchmarks/code.md.

python benchmarks/speed [--write] [--rounds N] [NAME ...]
"""

import argparse
import sys
import tracemalloc
from collections.abc import Iterable, Sequence
from importlib import util
from statistics import geometric_mean
from typing import Any

import numpy as np
import sympy as sp
from kernels import KERNELS, Kernel
from peers import PEERS, lambdify
from timing import PAGE, Call, Times, best_times, machine, publish, table

import derivata

POINTS = 1_000_000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="kernels to time (default all)")
    parser.add_argument("--rounds", type=int, default=7, help="turns that each contender gets")
    parser.add_argument("--write", action="store_true", help=f"put the tables into {PAGE.name}")
    options = parser.parse_args()
    peers = [name for name in PEERS if util.find_spec(name.lower())]
    if len(peers) < len(PEERS):
        sys.exit("the peers are missing: pip install '.[peers]'")
    million, others = {}, {}
    for kernel in KERNELS:
        if kernel.name in options.names or not options.names:
            print(kernel.name, file=sys.stderr)
            million[kernel.name] = best_times(contenders(kernel, POINTS), options.rounds)
            others[kernel.name] = other_measures(kernel, options.rounds)
    tables = "\n\n".join(
        [machine(["sympy", *PEERS]), side_by_side(million), costs(million, others)]
    )
    print(tables)
    if options.write:
        publish("speed", tables)


def contenders(kernel: Kernel, count: int, peers: Iterable[str] = PEERS) -> dict[str, Call]:
    """Calls that have each been run once, and have given the same values."""
    inputs = kernel.inputs(count)
    arguments = kernel.arguments(inputs)
    symbols, entries = formulas(kernel)
    c, numpy = kernel.function("c"), kernel.function("numpy")
    calls = {"C": lambda: c(*arguments), "NumPy": lambda: numpy(*arguments)}
    calls["lambdify"] = lambdify(symbols, entries, inputs)
    calls |= {name: PEERS[name](symbols, entries, inputs) for name in peers}
    expected = calls["C"]().reshape(len(entries), count)
    for name, call in calls.items():
        values = call()
        rows = values.reshape(expected.shape) if isinstance(values, np.ndarray) else values
        for row, wanted in zip(rows, expected, strict=True):
            if not (np.isfinite(wanted).all() and np.allclose(row, wanted, rtol=1e-8, atol=1e-11)):
                sys.exit(f"{name} and C disagree on {kernel.name}")
    return calls | {"memory": one_pass([x for x in inputs if np.ndim(x)], len(entries))}


def formulas(kernel: Kernel) -> tuple[list[sp.Symbol], list[sp.Expr]]:
    """The derived formulas, in names that every peer accepts."""
    symbols = sp.symbols(f"a:{len(kernel.routine.inputs)}", real=True)
    renamed = dict(zip(kernel.routine.inputs, symbols, strict=True))
    return list(symbols), [entry.xreplace(renamed) for entry in kernel.routine.entries()]


def one_pass(arrays: Sequence[Any], results: int) -> Call:
    """A compiled loop that reads the same arrays, and writes as many results, on all cores."""
    paper = derivata.Paper("memory")
    symbols = [paper.real(f"x_{index}") for index in range(len(arrays))]
    paper.export("copy", sp.ImmutableMatrix([sum(symbols)] * results), symbols)
    copy = derivata.numeric(paper, backend="c").copy
    return lambda: copy(*arrays)


def other_measures(kernel: Kernel, rounds: int) -> Times:
    large = contenders(kernel, 10 * POINTS, ["Numba", "JAX"])
    del large["memory"]
    measures = {f"large {name}": t for name, t in best_times(large, (rounds + 2) // 3, 2).items()}
    tracemalloc.start()
    result = large["C"]()
    measures["extra bytes"] = tracemalloc.get_traced_memory()[1] - result.nbytes
    tracemalloc.stop()

    point = [float(np.ravel(value)[0]) for value in kernel.inputs(1)]
    arguments, plain = kernel.arguments(point), sp.lambdify(*formulas(kernel), cse=True)
    scalar = {
        "C": _repeated(kernel.function("c"), arguments),
        "NumPy": _repeated(kernel.function("numpy"), arguments),
        "lambdify": _repeated(plain, point),
    }
    return measures | {f"one {name}": t / 200 for name, t in best_times(scalar, rounds).items()}


def _repeated(function: Any, arguments: Sequence[Any]) -> Call:
    return lambda: [function(*arguments) for _ in range(200)]


def side_by_side(million: dict[str, Times]) -> str:
    names = ["lambdify", *PEERS, "NumPy", "C"]
    header = [
        *names[:-2],
        "**NumPy**",
        "**C**",
        "lambdify / NumPy",
        "lambdify / C",
        "best peer / C",
    ]
    ratios = [
        (t["lambdify"] / t["NumPy"], t["lambdify"] / t["C"], min(map(t.get, names[:-2])) / t["C"])
        for t in million.values()
    ]
    rows = [
        [f"`{name}`", *(f"{1e3 * times[each]:.2f}" for each in names), *(f"{x:.1f}" for x in ratio)]
        for (name, times), ratio in zip(million.items(), ratios, strict=True)
    ]
    means = [f"**{geometric_mean(column):.1f}**" for column in zip(*ratios, strict=True)]
    rows.append(["geometric mean", *[""] * len(names), *means])
    return "A million points, in milliseconds:\n\n" + table(["function", *header], rows)


def costs(million: dict[str, Times], others: dict[str, Times]) -> str:
    large, one = ("lambdify", "Numba", "JAX", "NumPy", "C"), ("lambdify", "NumPy", "C")
    rows = [
        [
            f"`{name}`",
            f"{million[name]['C'] / million[name]['memory']:.1f}",
            f"{measures['extra bytes'] / 1000:.0f}",
            " / ".join(f"{1e3 * measures[f'large {each}']:.0f}" for each in large),
            " / ".join(f"{1e6 * measures[f'one {each}']:.1f}" for each in one),
        ]
        for name, measures in others.items()
    ]
    header = [
        "C / one pass over memory",
        "C's memory beyond its result, kB",
        f"ten million points, ms: {' / '.join(large)}",
        f"one point, µs: {' / '.join(one)}",
    ]
    return table(["function", *header], rows)


if __name__ == "__main__":
    main()
