"""Errors of the generated code on Hamming's 28 problems, for docs/benchmarks/code.md.

python benchmarks/hamming.py [--seed N] [NAME ...]

The formulas and their domains are those of hamming-ch3.fpcore in FPBench (Damouche et al. 2016),
which takes them from chapter 3 of Hamming's Numerical Methods for Scientists and Engineers.
"""

import argparse
import math
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx

import derivata

_SQUARE = "let a, b, c real\nassume a != 0\nassume b^2 >= "
PROBLEMS = {
    "example 3.1": ("let x >= 0", "sqrt(x + 1) - sqrt(x)"),
    "example 3.3": ("let x, y real", "sin(x + y) - sin(x)"),
    "example 3.4": ("let x real", "(1 - cos(x))/sin(x)"),
    "example 3.5": ("let x real", "atan(x + 1) - atan(x)"),
    "example 3.6": ("let x >= 0", "1/sqrt(x) - 1/sqrt(x + 1)"),
    "example 3.7": ("let x > -0.00017", "exp(x) - 1"),
    "example 3.8": ("let x > 0", "(x + 1)*log(x + 1) - x*log(x) - 1"),
    "example 3.9": ("let -0.026 < x < 0.026", "1/x - 1/tan(x)"),
    "example 3.10": ("let -1 < x < 1", "log(1 - x)/log(1 + x)"),
    "p42, positive": (_SQUARE + "4*a*c", "(-b + sqrt(b^2 - 4*a*c))/(2*a)"),
    "p42, negative": (_SQUARE + "4*a*c", "(-b - sqrt(b^2 - 4*a*c))/(2*a)"),
    "problem 3.2.1, positive": (_SQUARE + "a*c", "(-b + sqrt(b^2 - a*c))/a"),
    "problem 3.2.1, negative": (_SQUARE + "a*c", "(-b - sqrt(b^2 - a*c))/a"),
    "problem 3.3.1": ("let x real", "1/(x + 1) - 1/x"),
    "problem 3.3.2": ("let x, y real", "tan(x + y) - tan(x)"),
    "problem 3.3.3": ("let x real", "1/(x + 1) - 2/x + 1/(x - 1)"),
    "problem 3.3.4": ("let x >= 0", "(x + 1)^(1/3) - x^(1/3)"),
    "problem 3.3.5": ("let x, y real", "cos(x + y) - cos(x)"),
    "problem 3.3.6": ("let x >= 0", "log(x + 1) - log(x)"),
    "problem 3.3.7": ("let x real", "exp(x) - 2 + exp(-x)"),
    "problem 3.4.1": ("let x real", "(1 - cos(x))/x^2"),
    "problem 3.4.2": (
        "let a, b real\nlet -1 < x < 1",
        "x*(exp((a + b)*x) - 1)/((exp(a*x) - 1)*(exp(b*x) - 1))",
    ),
    "problem 3.4.3": ("let -1 < x < 1", "log((1 - x)/(1 + x))"),
    "problem 3.4.4": ("let x real", "sqrt((exp(2*x) - 1)/(exp(x) - 1))"),
    "problem 3.4.5": ("let x real", "(x - sin(x))/(x - tan(x))"),
    "problem 3.4.6": ("let x >= 0\nlet n real", "(x + 1)^(1/n) - x^(1/n)"),
    "section 3.5": ("let a, x real", "exp(a*x) - 1"),
    "section 3.11": ("let x real", "exp(x)/(exp(x) - 1)"),
}
DECADES = (8, 300)
POINTS = 1000
_CALLS = {name: getattr(arb, name) for name in ("sqrt", "exp", "log", "sin", "cos", "tan", "atan")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="parts of the problems' names (default all)")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    kept = np.zeros(len(DECADES), int)
    for name, problem in PROBLEMS.items():
        if any(part in name for part in options.names or [""]):
            found = [worst_error(*problem, decades, options.seed) for decades in DECADES]
            kept += [error <= 1e-11 for error, _ in found]
            shown = (f"{error:.0e}" + f" at {point}" * (error > 1e-11) for error, point in found)
            print(f"{name}: {'; '.join(shown)}", flush=True)
    for decades, count in zip(DECADES, kept, strict=True):
        print(f"11 digits within 1e±{decades}: {count}")


def worst_error(domain: str, formula: str, decades: int, seed: int) -> tuple[float, list[float]]:
    """Return the worst error of either backend at well-conditioned points, and its point."""
    with tempfile.TemporaryDirectory() as folder:
        sheet = Path(folder, "sheet.txt")
        sheet.write_text(f"{domain}\ndefine f = {formula}\n")
        paper = derivata.load(sheet)
    [export] = paper.exports
    precise = _in_balls(export.arguments, export.value)
    functions = [derivata.numeric(paper, backend).f for backend in ("numpy", "c")]
    random, size = np.random.default_rng(seed), (POINTS, len(export.arguments))
    points = 10 ** random.uniform(-decades, decades, size) * random.choice([-1, 1], size)
    worst: tuple[float, list[float]] = (0, [])
    for point, *values in zip(points.tolist(), *(f(*points.T) for f in functions), strict=True):
        true = precise(point) if _is_inside(functions[0], point) else math.nan
        if 1e-290 < abs(true) < 1e290:
            errors = (abs(float(value) / true - 1) for value in values)
            error = max(math.inf if math.isnan(each) else each for each in errors)
            if error > worst[0] and _condition(precise, point, true) <= 1000:
                worst = error, point
    return worst


def _in_balls(symbols: Sequence[sp.Symbol], formula: sp.Expr) -> Callable[[Sequence[float]], float]:
    """Return the formula in Arb, by way of SymPy and none of the generator's own code."""
    exact = {each: sp.Dummy() for each in formula.atoms(sp.Rational) if each.q > 2}
    function = sp.lambdify([*symbols, *exact.values()], formula.xreplace(exact), [_CALLS])

    def value(point: Sequence[float]) -> float:
        for bits in (256, 2048, 8192):
            with ctx.workprec(bits):
                ball = function(*map(arb, point), *(arb(each.p) / each.q for each in exact))
            if ball.is_finite() and ball.rel_accuracy_bits() > 56:
                return float(ball)
        return math.nan

    return value


def _is_inside(function: Any, point: Sequence[float]) -> bool:
    try:
        function(*point, check=True)
    except ValueError:
        return False
    return True


def _condition(
    precise: Callable[[Sequence[float]], float], point: list[float], true: float
) -> float:
    nudge = 2.0**-40
    moved = ([x * (1 + nudge * (i == k)) for i, x in enumerate(point)] for k in range(len(point)))
    return sum(abs(precise(each) / true - 1) for each in moved) / nudge


if __name__ == "__main__":
    main()
