"""The spelling of named operators, for the writers and for a formula as it was written."""

from collections.abc import Callable, Sequence

import sympy as sp
from sympy import Basic

from derivata.model import operators as kinds
from derivata.notation.events import HEADS

Fence = Callable[[str, str, str], str]
_WORDS: dict[type, str] = {
    kinds.Expectation: "E",
    kinds.Variance: "Var",
    kinds.Covariance: "Cov",
    kinds.Probability: "P",
    kinds.BigO: "O",
    kinds.LittleO: "o",
    kinds.Eigenvalues: "eigenvalues",
    kinds.Eigenvector: "eigenvector",
    kinds.PolynomialRoots: "roots",
    kinds.SpectralRadius: "spectral_radius",
    kinds.Maximum: "maximum",
    kinds.Minimum: "minimum",
    kinds.ArgMax: "argmax",
    kinds.ArgMin: "argmin",
}
_COMMANDS = {**HEADS, "O": "O", "o": "o", "spectral_radius": r"\rho"}


def parts_of(value: kinds.Operator) -> tuple[str, Sequence[Basic], Sequence[Basic]]:
    """Return an operator's word, its arguments, and what it is conditional on."""
    word = _WORDS[type(value)]
    if isinstance(value, kinds.Moment):
        return word, value.operands, value.given
    if isinstance(value, kinds.Optimum):
        return word, value.args[:2], [domain for domain in value.args[2:] if domain is not sp.true]
    shown = 1 if isinstance(value, kinds.BigO) else 2
    return word, value.args[:shown], ()


def plain_call(word: str, arguments: Sequence[str], given: Sequence[str]) -> str:
    """Return text such as `E[X | Y]`."""
    left, right = "[]" if word == "E" else "()"
    return word + left + " | ".join(", ".join(row) for row in (arguments, given) if row) + right


def latex_call(word: str, arguments: Sequence[str], given: Sequence[str], fenced: Fence) -> str:
    """Return the LaTeX of a call."""
    inside = r" \mid ".join(", ".join(row) for row in (arguments, given) if row)
    head = _COMMANDS.get(word) or r"\operatorname{" + word.replace("_", r"\ ") + "}"
    return head + (fenced(inside, "[", "]") if word == "E" else fenced(inside, "(", ")"))


def latex_optimum(word: str, under: str) -> str:
    """Return the LaTeX of max, argmin and the like, over a variable or a range."""
    command = r"\max" if "max" in word else r"\min"
    return r"\arg" * word.startswith("arg") + f"{command}_{{{under}}}"


def decimal(value: kinds.Rounded) -> str:
    """Return the digits that were printed."""
    number, unit = value.args
    places = max(0, len(str(unit.q)) - 1)
    digits = str(abs(sp.Integer(number * 10**places))).rjust(places + 1, "0")
    return "-" * bool(number < 0) + (f"{digits[:-places]}.{digits[-places:]}" if places else digits)
