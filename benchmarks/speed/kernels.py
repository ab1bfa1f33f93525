"""The timed functions and their arguments: a range is an array, and a number is shared."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

import derivata
from derivata.codegen.names import Signature
from derivata.codegen.python.printer import RESERVED
from derivata.codegen.routines import Routine, routines_of

Values = dict[str, float | tuple[float, float]]
_load = cache(derivata.load)


@dataclass(frozen=True)
class Kernel:
    paper: str
    name: str
    values: Values

    @cached_property
    def routine(self) -> Routine:
        return next(each for each in routines_of(_load(self.paper)) if each.name == self.name)

    def function(self, backend: str) -> Any:
        return getattr(derivata.numeric(_load(self.paper), backend=backend), self.name)

    def inputs(self, count: int) -> list[Any]:
        """A float or an array for each of the routine's inputs."""
        random = np.random.default_rng(0)
        given = [self.values.get(name, 0.0) for name in Signature.of(self.routine, RESERVED).inputs]
        return [random.uniform(*x, count) if isinstance(x, tuple) else float(x) for x in given]

    def arguments(self, inputs: list[Any]) -> list[Any]:
        """The inputs as the generated function takes them, with the states in one list."""
        end = 1 + len(self.routine.states)
        return [inputs[0], inputs[1:end], *inputs[end:]] if self.routine.states else inputs


def named_values(text: str, **ranges: tuple[float, float]) -> Values:
    return {name: float(value) for name, value in (x.split("=") for x in text.split())} | ranges


_PATCH = (
    "a_1=2 a_2=1 L_1=9 L_2=7 e_1=.4 e_2=.3 lambda_1=1.1 lambda_2=.9 m_1=.2 m_2=.3 v_1=.6 v_2=.4"
)
_DIET = "a_1=2 L_1=5 e_1=1.2 e_2=.3 lambda_1=1.1 lambda_2=.9 h_1=.1 h_2=.2 x_2=2 u_2=.4 m=.5"
_FORAGER = "x=3 a_1=.4 a_2=.7 alpha=1.3 tau_0=1.1 c=.1 y_1=2 y_2=3"
_SEASON = "u_P=.7 alpha_P=.05 beta_P=.2 alpha_R=.25 beta_R=.3 du_P_dtau=.1 u_P_prime_prime=.02"
_SHARE, _DENSITY = (0.05, 0.95), (0.1, 4.0)

KERNELS = (
    Kernel("krivan2010", "ifd_preference", named_values("r_1=2 r_2=1.2 K_1=5 K_2=7", y=(0.1, 12))),
    Kernel("krivan2010", "resource_equilibrium", named_values(_DIET, y=(0.1, 2))),
    Kernel("krivan2010", "invasion_fitness", named_values(_DIET, u_2_tilde=_SHARE, y=(0.1, 2))),
    Kernel("krivan2010", "singular_preference", named_values(_DIET, y=(1, 2))),
    Kernel("krivan2010", "ess_second_derivative", named_values(_DIET, y=(1, 2))),
    Kernel("krivan2010", "patch_rhs", named_values(_PATCH, x_1=_DENSITY, x_2=_DENSITY, y=_DENSITY)),
    Kernel("krivan2010", "diet_jacobian", named_values(_DIET, x_1=_DENSITY, y=_DENSITY)),
    Kernel(
        "cressman_garay2011",
        "intentional_rhs",
        named_values("x=2 C_H=.2 C_S=.1 alpha=1.5 a=.6", p=_SHARE, s=_SHARE),
    ),
    Kernel(
        "garay2015",
        "holling_3_intake_rate",
        named_values(_FORAGER, s=_SHARE, tau_1=_DENSITY, tau_2=_DENSITY),
    ),
    Kernel(
        "garay2015",
        "holling_2_rhs",
        named_values(_FORAGER, s=_SHARE, tau_1=_DENSITY, tau_2=_DENSITY),
    ),
    Kernel("green1990", "escape_probability", named_values("a=.3 k=.8", P=(0.1, 50))),
    Kernel("green1990", "found_probability", named_values("x=3 alpha=1.5 beta=.7", t=(0.1, 5))),
    Kernel("stankova2013", "prey_singular_control", named_values(_SEASON, P=_DENSITY, R=_DENSITY)),
)
