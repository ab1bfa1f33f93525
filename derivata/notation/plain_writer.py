"""SymPy -> plain text, for terminals and JSON."""

import sympy as sp
from sympy import Basic, Expr

from derivata.model.families import FIRST, LAST
from derivata.model.operators import Operator
from derivata.notation import operator_writing
from derivata.notation.names import plain_spelling, rate_parts
from derivata.notation.writer import Writer

_WORDS = {"Abs": "abs", "Min": "min", "Max": "max", "ceiling": "ceil"}
_BINDER_WORDS = {sp.Sum: "sum", sp.Product: "product", sp.Integral: "integrate"}


def plain(value: Basic) -> str:
    """Text such as `t != 1` or `sqrt(2)/3`, which the reader reads back."""
    value = sp.sympify(value, strict=True)
    return _PlainWriter(value).write(value)


class _PlainWriter(Writer):
    def __init__(self, whole: Basic) -> None:
        self.whole = whole
        self.relations = {
            "==": "=",
            "~": "≈",
            **{sign: sign for sign in ("!=", "<", "<=", ">", ">=")},
        }
        self.connectives = {
            "And": "and",
            "Or": "or",
            "Not": "not",
            "Implies": "implies",
            "Equivalent": "iff",
            "root": "(the root {value} of {polynomial})",
            "implicit": "({} {} in {} of {})",
        }
        self.constants = {
            sp.pi: "pi",
            sp.E: "exp(1)",
            sp.oo: "oo",
            -sp.oo: "-oo",
            sp.true: "true",
            sp.false: "false",
        }

    def name(self, canonical: str) -> str:
        return plain_spelling(canonical)

    def bracket(self, text: str) -> str:
        return f"({text})"

    def factor(self, value: Expr) -> str:
        is_quotient = value.is_Mul or (value.is_Symbol and rate_parts(value.name))
        return self.bracket(self.write(value)) if is_quotient else super().factor(value)

    def fraction(self, above: list[Expr], below: list[Expr]) -> str:
        top, bottom = ("*".join(map(self.factor, side)) for side in (above, below))
        if not below:
            return top
        return f"{top}/{self.bracket(bottom) if len(below) > 1 else bottom}"

    def power(self, base: Expr, exponent: Expr) -> str:
        if exponent == sp.S.Half:
            return f"sqrt({self.write(base)})"
        raised = self._tight(exponent)
        if exponent.is_Symbol and "_" in raised and raised[0] != "(":
            raised = self.bracket(raised)  # x^a_1 could be a power of x_1.
        return f"{self._tight(base)}^{raised}"

    def _tight(self, value: Expr) -> str:
        text = self.write(value)
        is_call = isinstance(value, sp.Function | sp.Min | sp.Max)
        return text if is_call or text.replace("_", "").isalnum() else self.bracket(text)

    def function(self, call: Expr) -> str:
        word = _WORDS.get(type(call).__name__, type(call).__name__)
        if word == "gamma" and any(s.name == r"\gamma" for s in self.whole.atoms(sp.Symbol)):
            word = "Gamma"
        return word + self.arguments(call.args)

    def binder(self, binder: Expr) -> str:
        if isinstance(binder, sp.Limit):
            side = str(binder.args[3])
            one_sided = side != "+-" and not binder.args[2].is_infinite
            inside = ", ".join(map(self.write, binder.args[:3]))
            return f"limit({inside}{f'^{side}' * one_sided})"
        text = self.write(binder.function)
        for bounds in binder.limits:
            shown = ["..." if end in (FIRST, LAST) else self.write(end) for end in bounds]
            shown = shown[:1] if bounds[1:] == (FIRST, LAST) else shown
            text = f"{_BINDER_WORDS[type(binder)]}({', '.join([text, *shown])})"
        return text

    def operator(self, value: Operator) -> str:
        word, arguments, given = operator_writing.parts_of(value)
        written = ([self.write(part) for part in row] for row in (arguments, given))
        return operator_writing.plain_call(word, next(written), next(written))

    def cases(self, cases: sp.Piecewise) -> str:
        rows = [
            f"({self.write(value)}, {'otherwise' if guard == sp.true else self.write(guard)})"
            for value, guard in cases.args
        ]
        return f"piecewise({', '.join(rows)})"

    def matrix(self, rows: list[list[str]]) -> str:
        return "[" + ", ".join(f"[{', '.join(row)}]" for row in rows) + "]"

    def other(self, value: Basic) -> str:
        spelled = {symbol: sp.Symbol(self.name(symbol.name)) for symbol in value.atoms(sp.Symbol)}
        return str(sp.sstr(value.xreplace(spelled), full_prec=False))
