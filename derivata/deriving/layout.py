"""Results whose order matters to a reader: a chain of bounds, and a series in rising powers."""

from collections.abc import Sequence

import sympy as sp
from sympy import Basic, Expr

from derivata.checking.evidence import formula
from derivata.model.results import Formula


def chained(value: Basic) -> Formula:
    """Return a result's formula, with two bounds on one thing as a < x < b."""
    bounds = value.args if isinstance(value, sp.And) and len(value.args) == 2 else ()
    rising = [b.reversed if isinstance(b, sp.Gt | sp.Ge) else b for b in bounds]
    if rising and all(isinstance(bound, sp.Lt | sp.Le) for bound in rising):
        for first, second in (rising, rising[::-1]):
            if first.rhs == second.lhs and first.rhs.free_symbols:
                left, middle, right = formula(first), formula(second.lhs), formula(second)
                text = left.text + right.text.removeprefix(middle.text)
                return Formula(text, left.latex + right.latex.removeprefix(middle.latex))
    return formula(value)


def in_rising_powers(coefficients: Sequence[Expr], small: Expr) -> Formula:
    """Return the sum of each coefficient times its power of `small`, the constant first."""
    terms = []
    for power, coefficient in enumerate(coefficients):
        factors = [factor for factor in sp.Mul.make_args(coefficient) if factor != 1 or not power]
        factors += [small if power == 1 else sp.Pow(small, power, evaluate=False)] * bool(power)
        if coefficient != 0:
            term = formula(sp.Mul(*factors, evaluate=False))
            is_bare = power and len(factors) == 1 and factors[0].is_Add
            terms.append(Formula(f"({term.text})", f"({term.latex})") if is_bare else term)

    def summed(texts: list[str]) -> str:
        rest = (f" - {text[1:]}" if text[0] == "-" else f" + {text}" for text in texts[1:])
        return texts[0] + "".join(rest) if texts else "0"

    return Formula(summed([term.text for term in terms]), summed([term.latex for term in terms]))
