"""The names that stand on the two sides of a model's equations."""

from dataclasses import replace

from sympy import Expr, Symbol

from derivata.model.items import System
from derivata.notation.names import parts_of, rate_name


def equations_of(system: System) -> list[tuple[str, Expr]]:
    """Return each left side as a canonical name, dx/dt or x_{t+1}, with its right side."""
    time = system.time.name if system.time else "t"
    pairs = zip(system.states, system.rates, strict=True)
    if not system.discrete:
        return [(rate_name(state.name, time), rate) for state, rate in pairs]
    now = {x: Symbol(_at(x.name, time, time), **x.assumptions0) for x in system.states}
    return [(_at(state.name, time, f"{time}+1"), rate.xreplace(now)) for state, rate in pairs]


def _at(name: str, time: str, moment: str) -> str:
    parts = parts_of(name)
    if parts is None:
        return f"{name}_{{{moment}}}"
    others = [index for index in parts.sub.split(",") if index not in ("", time)]
    return str(replace(parts, sub=",".join([*others, moment])))
