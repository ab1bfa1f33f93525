"""The models that are solved: one parameter has a range, which a sweep covers evenly."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from kernels import Values, named_values

import derivata
from derivata.codegen.names import Signature
from derivata.codegen.python.printer import RESERVED
from derivata.codegen.routines import Routine, routines_of


@dataclass(frozen=True)
class Model:
    """`atol` is the absolute tolerance as a share of the relative one, for every contender."""

    source: Any
    name: str
    values: Values
    start: tuple[float, ...]
    times: Any
    atol: float = 0.01
    is_stiff: bool = False

    @cached_property
    def paper(self) -> derivata.Paper:
        return derivata.load(self.source)

    @cached_property
    def routine(self) -> Routine:
        return next(each for each in routines_of(self.paper) if each.name == f"{self.name}_rhs")

    def parameters(self, count: int) -> Any:
        """Return a row of parameters for each trajectory. A single one lies in mid-range."""
        shares = np.linspace(0, 1, count) if count > 1 else np.array([0.5])
        given = [self.values[name] for name in Signature.of(self.routine, RESERVED).parameters]
        return np.column_stack([np.interp(shares, [0, 1], np.broadcast_to(x, 2)) for x in given])

    def rates(self, library: str) -> Any:
        """Return a function of the time, the states and the parameters, as the formulas stand."""
        symbols = sp.symbols(f"a:{len(self.routine.inputs)}", real=True)
        renamed = dict(zip(self.routine.inputs, symbols, strict=True))
        rates = tuple(rate.xreplace(renamed) for rate in self.routine.entries())
        return sp.lambdify(symbols, rates, library, cse=True)


def _textbook() -> derivata.Paper:
    paper = derivata.Paper("textbook")
    x, y, z, t = paper.real("x y z t")
    r, capacity, a, h, e, m, b = paper.positive("r K a h e m b")
    eaten = a * x * y / (1 + a * h * x)
    paper.ode("rosenzweig_macarthur", {x: r * x * (1 - x / capacity) - eaten, y: e * eaten - m * y})
    infected = b * (1 + sp.cos(2 * sp.pi * t) / 20) * x * z
    seir = {x: m * (1 - x) - infected, y: infected - (e + m) * y, z: e * y - (r + m) * z}
    paper.ode("seasonal_seir", seir, time=t)
    low, high = 5 * x * y / (1 + b * x), y * z / (10 + 20 * y)
    paper.ode("food_chain", {x: x * (1 - x) - low, y: low - high - 2 * y / 5, z: high - z / 100})
    fast, faster = 10**4 * y * z, 3 * 10**7 * y**2
    paper.ode("robertson", {x: fast - a * x, y: a * x - fast - faster, z: faster})
    return paper


def _until(end: float) -> Any:
    return np.linspace(0, end, 201)


_TEXTBOOK = _textbook()
_DIET = "a_1=2 e_1=1.2 e_2=.3 lambda_1=1.1 lambda_2=.9 h_1=.1 h_2=.2 x_2=2 u_2=.4 m=.9"
_FORAGER = "a_1=.4 a_2=.7 alpha=1.3 tau_0=1.1 c=.1 y_1=2 y_2=3"
_HERD = "x=2 C_H=.2 C_S=.1 alpha=1.5"

MODELS = (
    Model(
        _TEXTBOOK,
        "rosenzweig_macarthur",
        named_values("r=1 a=1 h=.5 e=.5 m=.3", K=(2, 8)),
        (1, 0.5),
        _until(200),
    ),
    Model(
        _TEXTBOOK,
        "seasonal_seir",
        named_values("r=73 e=45 m=.02", b=(900, 1300)),
        (0.06, 1e-3, 1e-3),
        _until(10),
        atol=1e-5,
    ),
    Model(_TEXTBOOK, "food_chain", named_values("", b=(2, 3)), (0.8, 0.2, 8), _until(200)),
    Model("krivan2010", "diet", named_values(_DIET, L_1=(3, 12)), (2, 1), _until(100)),
    Model("garay2015", "holling_2", named_values(_FORAGER, x=(1, 8)), (0.3, 1, 2), _until(500)),
    Model(
        "cressman_garay2011",
        "intentional",
        named_values(_HERD, a=(0.4, 0.9)),
        (0.4, 0.5),
        _until(100),
    ),
    Model(
        _TEXTBOOK,
        "robertson",
        named_values("", a=(0.02, 0.08)),
        (1, 0, 0),
        np.r_[0, np.logspace(-4, 5, 200)],
        atol=1e-5,
        is_stiff=True,
    ),
)
