"""SymPy -> LaTeX that needs only amsmath and amssymb."""

import sympy as sp
from sympy import Basic, Expr

from derivata.model.definedness import BINDERS
from derivata.model.families import FIRST, LAST, Member
from derivata.model.operators import Operator, Optimum
from derivata.notation import operator_writing
from derivata.notation.names import rate_parts, typeset_name
from derivata.notation.spelling import LATEX_FUNCTIONS
from derivata.notation.writer import Writer

RELATIONS = {
    "=": "=",
    "!=": r"\neq",
    "<": "<",
    "<=": r"\leq",
    ">": ">",
    ">=": r"\geq",
    r"\approx": r"\approx",
}
CONNECTIVES = {
    "And": r"\text{ and }",
    "Or": r"\text{ or }",
    "Not": r"\text{not }",
    "Implies": r"\Rightarrow",
    "Equivalent": r"\Leftrightarrow",
}
FENCES = {
    "Abs": ("|", "|"),
    "floor": (r"\lfloor ", r"\rfloor"),
    "ceiling": (r"\lceil ", r"\rceil"),
}
_COMMANDS = {
    "log": r"\ln",
    "gamma": r"\Gamma",
    "sign": r"\operatorname{sgn}",
    "trace": r"\operatorname{tr}",
}
_TALL = (r"\frac", r"\sum", r"\prod", r"\int", r"\binom", r"\begin", r"\left", r"\sqrt", "(")


def latex(value: Basic) -> str:
    """LaTeX in the paper's own symbols, which the reader reads back."""
    return _LatexWriter().write(sp.sympify(value, strict=True))


def fenced(text: str, left: str = "(", right: str = ")") -> str:
    """Brackets that grow only where they have to, since \\left also adds space."""
    if left == "|" or any(command in text for command in _TALL):
        return rf"\left{left}{text}\right{right}"
    return f"{left}{text}{right}"


def function_command(name: str) -> str:
    """The LaTeX for the built-in function that SymPy calls `name`."""
    for command in (_COMMANDS.get(name), "\\" + name.lower(), rf"\arc{name[1:]}"):
        if command and (name in _COMMANDS or command in LATEX_FUNCTIONS):
            return command
    return rf"\operatorname{{{''.join(filter(str.isalnum, name))}}}"


def ranged(kind: str, name: str, body: str, low: str = "", high: str = "", such: str = "") -> str:
    """Return a sum, product or integral. A limit that is left unsaid is empty."""
    upper = f"^{{{high}}}" if high else ""
    if kind == "integral":
        return rf"\int{f'_{{{low}}}' if low else ''}{upper} {body} \, \mathrm{{d}}{name}"
    under = ", ".join(filter(None, [low and f"{name}={low}", such])) or name
    return (r"\sum" if kind == "sum" else r"\prod") + f"_{{{under}}}{upper} {body}"


def matrix_of(rows: list[list[str]], environment: str = "pmatrix") -> str:
    # Braces keep a row that starts with [ from being taken for the argument of \\.
    lines = [" & ".join(row) for row in rows]
    body = r" \\ ".join("{}" * line.startswith("[") + line for line in lines)
    return rf"\begin{{{environment}}} {body} \end{{{environment}}}"


class _LatexWriter(Writer):
    def __init__(self) -> None:
        self.relations = {"==": "=", "~": r"\approx", **RELATIONS}
        root = r"\left(\text{{the root }} {value} \text{{ of }} {polynomial}\right)"
        implicit = r"\left(\text{{{} }} {} \in {} \text{{ of }} {}\right)"
        self.connectives = {**CONNECTIVES, "root": root, "implicit": implicit}
        self.constants = {
            sp.pi: r"\pi",
            sp.E: r"\mathrm{e}",
            sp.oo: r"\infty",
            -sp.oo: r"-\infty",
            sp.true: r"\text{true}",
            sp.false: r"\text{false}",
        }

    def name(self, canonical: str) -> str:
        return typeset_name(canonical)

    def bracket(self, text: str) -> str:
        return fenced(text)

    def term(self, term: Expr, whole: Expr) -> str:
        """A sum or limit is fenced off from terms that use its variable's name."""
        bound = {
            (binder.args[1] if isinstance(binder, sp.Limit) else binder.variables[-1]).name
            for binder in term.atoms(*BINDERS)
        }
        if bound and bound & {symbol.name for symbol in whole.free_symbols}:
            return self.bracket(self.write(term))
        return super().term(term, whole)

    def fraction(self, above: list[Expr], below: list[Expr]) -> str:
        if not below:
            return self._row(above)
        top, bottom = (
            self.write(side[0]) if len(side) == 1 else self._row(side) for side in (above, below)
        )
        return rf"\frac{{{top}}}{{{bottom}}}"

    def _row(self, factors: list[Expr]) -> str:
        text = ""
        for position, factor in enumerate(factors, start=1):
            written = self.factor(factor)
            if isinstance(factor, (*BINDERS, Optimum)) and position < len(factors):
                written = self.bracket(written)
            needs_dot = written[0].isdigit() or (text.isdigit() and written.startswith(r"\frac"))
            text += (text and (r" \cdot " if needs_dot else " ")) + written
        return text

    def power(self, base: Expr, exponent: Expr) -> str:
        if exponent == sp.S.Half:
            return rf"\sqrt{{{self.write(base)}}}"
        return f"{self._base(base)}^{{{self._exponent(exponent)}}}"

    def _base(self, base: Expr) -> str:
        text = self.write(base)
        if base.is_Symbol:
            is_bare = not ("^" in text or "'" in text or rate_parts(base.name))
        elif isinstance(base, Member):
            is_bare = not ("^" in text or "'" in text)
        else:
            is_bare = text.isdigit() or base == sp.pi or type(base).__name__ in FENCES
        return text if is_bare else self.bracket(text)

    def _exponent(self, exponent: Expr) -> str:
        if exponent.is_Symbol and self.write(exponent).startswith(r"\mathrm"):
            return f"{{{self.write(exponent)}}}"  # On its own, a word up there is a label.
        return str(exponent) if exponent.is_Rational else self.write(exponent)

    def function(self, call: Expr) -> str:
        name, first = type(call).__name__, self.write(call.args[0]) if call.args else ""
        if name == "exp":
            if len(first) > 60 or r"\frac" in first:
                return rf"\exp{self.bracket(first)}"
            return rf"\mathrm{{e}}^{{{self._exponent(call.args[0])}}}"
        if name in FENCES:
            return fenced(first, *FENCES[name])
        if name == "factorial":
            return self._base(call.args[0]) + "!"
        if name == "binomial":
            return rf"\binom{{{first}}}{{{self.write(call.args[1])}}}"
        rest = [self.write(argument) for argument in call.args[1:]]
        if name == "KroneckerDelta":
            return rf"\delta_{{{first},{rest[0]}}}"
        return function_command(name) + self.bracket(", ".join([first, *rest]))

    def binder(self, binder: Expr) -> str:
        text = self.factor(binder.args[0])
        if isinstance(binder, sp.Limit):
            _, variable, point, side = binder.args
            target = self.write(point)
            if str(side) != "+-" and not point.is_infinite:
                target = f"{target if target.isdigit() else self.bracket(target)}^{{{side}}}"
            return rf"\lim_{{{self.write(variable)} \to {target}}} {text}"
        for bounds in binder.limits:
            variable, *ends = ("" if end in (FIRST, LAST) else self.write(end) for end in bounds)
            text = ranged(type(binder).__name__.lower(), variable, text, *ends)
        return text

    def operator(self, value: Operator) -> str:
        word, arguments, given = operator_writing.parts_of(value)
        if isinstance(value, Optimum):
            under = r" \mid ".join(map(self.write, [value.args[1], *given]))
            head = operator_writing.latex_optimum(word, under)
            return f"{head} {self.factor(value.args[0])}"
        written = ([self.write(part) for part in row] for row in (arguments, given))
        return operator_writing.latex_call(word, next(written), next(written), fenced)

    def cases(self, cases: sp.Piecewise) -> str:
        rows = [
            [
                self.write(value),
                r"\text{otherwise}" if guard == sp.true else rf"\text{{if }} {self.write(guard)}",
            ]
            for value, guard in cases.args
        ]
        return matrix_of(rows, "cases")

    def matrix(self, rows: list[list[str]]) -> str:
        return matrix_of(rows)

    def other(self, value: Basic) -> str:
        spelled = {symbol: self.name(symbol.name) for symbol in value.atoms(sp.Symbol)}
        return str(sp.latex(value, symbol_names=spelled, ln_notation=True))
