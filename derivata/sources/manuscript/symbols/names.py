"""What the marks and indices of a name say about other names."""

import re
from dataclasses import replace

from derivata.notation.names import parts_of, rate_name, rate_parts

INDICES = "ijk"
TIMES = ("t", r"\tau")
_MARKS = ("eq", "ss", r"\infty")
_STEP = re.compile(r"(?P<rest>.*,|)(?P<time>[tnkg]|\\tau)(?P<shift>[+-]\d)?")


def is_equilibrium_name(name: str) -> bool:
    """Whether it bears a star, a hat, a bar or a label such as "eq"."""
    parts = parts_of(name)
    if parts is None:
        return False
    marked = "*" in parts.sup or {parts.sub, parts.sup} & set(_MARKS)
    return bool(marked or {r"\hat", r"\bar"} & set(parts.accents))


def stem(name: str) -> str:
    """Return the name of which this one is an equilibrium value, or else itself."""
    parts = parts_of(name)
    if parts is None or not is_equilibrium_name(name):
        return name
    sub, sup = (
        "" if script in _MARKS else script.replace("*", "").strip(",")
        for script in (parts.sub, parts.sup)
    )
    accents = tuple(accent for accent in parts.accents if accent not in (r"\hat", r"\bar"))
    return str(replace(parts, sub=sub, sup=sup, accents=accents))


def base_of(name: str) -> str:
    """Return its letter, without scripts and accents."""
    parts = parts_of(name)
    return parts.base if parts else name


def rate_of(name: str) -> tuple[str, str] | None:
    """Return what changes and with what, for a name such as dN/dt or \\dot{N}."""
    if rate := rate_parts(name):
        return rate[0], rate[1]
    parts = parts_of(name)
    if parts and parts.accents[-1:] == (r"\dot",):
        return str(replace(parts, accents=parts.accents[:-1])), "t"
    return None


def usual_spelling(name: str) -> str:
    """Return the name with each dot written as a derivative by t."""
    if rate := rate_of(name):
        sign = (rate_parts(name) or "  d")[2]
        return rate_name(usual_spelling(rate[0]), rate[1], sign)
    return name


def indexed(name: str, index: str, value: str) -> str:
    """Return the name with another subscript in the place of the index."""
    if rate := rate_parts(name):
        return rate_name(indexed(rate[0], index, value), indexed(rate[1], index, value), rate[2])
    parts = parts_of(name)
    if parts is None or not re.fullmatch(r"[\w,]{1,3}", parts.sub) or parts.sub in ("min", "in"):
        return name
    return str(replace(parts, sub=parts.sub.replace(index, value)))


def step_of(name: str) -> tuple[str, int] | None:
    """Return N_t and 1 for N_{t+1}, and N_t and 0 for N_t."""
    parts = parts_of(name)
    if parts and (match := _STEP.fullmatch(parts.sub)):
        return str(replace(parts, sub=match["rest"] + match["time"])), int(match["shift"] or 0)
    return None


def time_of(name: str) -> str:
    """Return the t of N_t or N_{t+1}, and nothing for any other name."""
    parts = parts_of(name)
    match = _STEP.fullmatch(parts.sub) if parts else None
    return match["time"] if match else ""


def at_time(name: str, time: str) -> str:
    """Return N_0 for N_t and "0". An empty time gives N."""
    parts = parts_of(name)
    assert parts
    match = _STEP.fullmatch(parts.sub)
    rest = match["rest"] if match else parts.sub + "," * bool(parts.sub)
    return str(replace(parts, sub=(rest + time).strip(",")))


def shifted(name: str, steps: int) -> str:
    """Return the member of a sequence that comes so many steps later. Other names stay."""
    if not (step := step_of(name)):
        return name
    shift = step[1] + steps
    return at_time(name, time_of(name) + (f"{shift:+d}" if shift else ""))
