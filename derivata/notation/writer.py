"""What the LaTeX and the plain writer share: the order of terms, and where brackets go."""

from abc import ABC, abstractmethod

import sympy as sp
from sympy import Basic, Expr
from sympy.logic.boolalg import ITE, Boolean, BooleanAtom

from derivata.model.definedness import BINDERS
from derivata.model.enclosures import approximate
from derivata.model.families import Member
from derivata.model.functions import Unspecified
from derivata.model.implicit import Implicit, Root, RootCount, sign_changes
from derivata.model.operators import BigO, Operator, Rounded
from derivata.notation.operator_writing import decimal

_CONNECTIVES = (sp.And, sp.Or, sp.Implies, sp.Equivalent)


class Writer(ABC):
    """Subclasses supply the spelling of each construct."""

    relations: dict[str, str]
    connectives: dict[str, str]
    constants: dict[Basic, str]

    @abstractmethod
    def name(self, canonical: str) -> str: ...
    @abstractmethod
    def bracket(self, text: str) -> str: ...
    @abstractmethod
    def fraction(self, above: list[Expr], below: list[Expr]) -> str: ...
    @abstractmethod
    def power(self, base: Expr, exponent: Expr) -> str: ...
    @abstractmethod
    def function(self, call: Expr) -> str: ...
    @abstractmethod
    def binder(self, binder: Expr) -> str: ...
    @abstractmethod
    def operator(self, value: Operator) -> str: ...
    @abstractmethod
    def cases(self, cases: sp.Piecewise) -> str: ...
    @abstractmethod
    def matrix(self, rows: list[list[str]]) -> str: ...
    @abstractmethod
    def other(self, value: Basic) -> str: ...

    def write(self, value: Basic) -> str:
        if isinstance(value, sp.MatrixBase):
            return self.matrix([[self.write(entry) for entry in row] for row in value.tolist()])
        if value.is_Symbol:
            return self.name(value.name)
        if value in self.constants:
            return self.constants[value]
        if isinstance(value, Boolean):
            return self.statement(value)
        if value.is_Integer:
            return str(value)
        if value.is_Add:
            return self.sum(value)
        if value.is_Mul or value.is_Rational or _is_reciprocal(value):
            return self.product(value)
        if value.is_Pow:
            return self.power(*value.args)
        if isinstance(value, Unspecified):
            return self.unspecified(value)
        if isinstance(value, Member):
            return self.name(value.spelled)
        if isinstance(value, Operator):
            return decimal(value) if isinstance(value, Rounded) else self.operator(value)
        if isinstance(value, sp.Piecewise):
            return self.cases(value)
        if isinstance(value, BINDERS):
            return self.binder(value)
        if isinstance(value, sp.CRootOf):
            return self.root_of(value)
        if isinstance(value, Implicit):
            return self.implicit(value)
        if isinstance(value, sp.Function | sp.Min | sp.Max):
            return self.function(value)
        if isinstance(value, sp.Tuple):
            return self.arguments(value.args)
        return self.other(value)

    def arguments(self, values: tuple[Basic, ...]) -> str:
        return self.bracket(", ".join(self.write(value) for value in values))

    def statement(self, value: Boolean) -> str:
        if isinstance(value, sp.Ge) and isinstance(value.lhs, RootCount) and value.rhs.is_Integer:
            enough = "there is a root" if value.rhs == 1 else f"there are {value.rhs} or more roots"
            return self.implicit(value.lhs, enough)
        if value.is_Relational:
            sign = "~" if isinstance(value.rhs, Rounded) else value.rel_op
            return f"{self.write(value.lhs)} {self.relations[sign]} {self.write(value.rhs)}"
        if isinstance(value, sp.Not):
            return f"{self.connectives['Not']} {self.bracket(self.write(value.args[0]))}"
        if isinstance(value, ITE):
            return self.write(value.to_nnf(simplify=False))
        if not isinstance(value, _CONNECTIVES):
            return self.other(value)
        joins_clauses = isinstance(value, sp.Implies | sp.Equivalent)
        parts = []
        for part in value.args:
            is_simple = part.is_Relational or isinstance(part, sp.Not | BooleanAtom)
            is_bare = is_simple or (joins_clauses and isinstance(part, sp.And | sp.Or))
            parts.append(self.write(part) if is_bare else self.bracket(self.write(part)))
        return f" {self.connectives[type(value).__name__]} ".join(parts)

    def sum(self, value: Expr) -> str:
        terms = sorted(
            value.as_ordered_terms(), key=lambda term: (term.has(BigO), term.has(*BINDERS))
        )
        has_powers = any(f.is_Pow and f.exp.is_Integer and f.exp > 1 for f in _factors(terms))
        leads = [term for term in terms if term == 1 and not has_powers]
        leads += [term for term in terms if not _is_negative(term)]
        if leads:
            terms.remove(leads[0])
            terms.insert(0, leads[0])
        text = ""
        for term in terms:
            written = self.term(term, value)
            if text:
                written = f" - {written[1:]}" if written.startswith("-") else f" + {written}"
            text += written
        return text

    def term(self, term: Expr, whole: Expr) -> str:
        return self.bracket(self.write(term)) if term.is_Add else self.write(term)

    def product(self, value: Expr) -> str:
        above: list[Expr] = []
        below: list[Expr] = []
        negative = False
        for factor in sorted(sp.Mul.make_args(value), key=_factor_order):
            if factor.is_Rational:
                negative ^= factor.p < 0
                above += [sp.Integer(abs(factor.p))] * (abs(factor.p) != 1)
                below += [sp.Integer(factor.q)] * (factor.q != 1)
            elif _is_reciprocal(factor):
                base, exponent = factor.args
                below.append(base if exponent == -1 else sp.Pow(base, -exponent, evaluate=False))
            else:
                above.append(factor)
        if negative and len(above) == 1 and above[0].is_Add and not below:
            return "-" + self.bracket(self.write(above[0]))
        return "-" * negative + self.fraction(above or [sp.S.One], below)

    def factor(self, value: Expr) -> str:
        text = self.write(value)
        return self.bracket(text) if value.is_Add or text.startswith("-") else text

    def unspecified(self, call: Unspecified) -> str:
        orders = [*call.orders, *[0] * (len(call.args) - len(call.orders))]
        name = self.name(call.base)
        if any(orders):
            name = f"{{{name}}}" if "^" in name or "'" in name else name
            few = len(orders) == 1 and orders[0] <= 3
            name += "'" * orders[0] if few else f"^{{({','.join(map(str, orders))})}}"
        return name + self.arguments(call.args)

    def implicit(self, value: Implicit, which: str = "the number of roots") -> str:
        """Return words for a root that has no closed form, or for the number of such roots."""
        taken = {symbol.name for symbol in value.free_symbols}
        letter = next((each for each in "zwuvs" if each not in taken), r"\zeta")
        unknown = sp.Symbol(letter, real=True)
        if isinstance(value, Root):
            words = {0: "the root", 1: "the least root", -1: "the greatest root"}
            end = "least" if value.rank > 0 else "greatest"
            is_single = (
                value.low == 0 and sign_changes(list(value.coefficients)) == abs(value.rank) == 1
            )
            which = words.get(
                value.rank * (not is_single), f"root {abs(value.rank)} from the {end}"
            )
        equation = f"{self._in_powers(value, unknown)} = 0"
        within = self.arguments((value.low, value.high))
        return self.connectives["implicit"].format(which, letter, within, equation)

    def _in_powers(self, value: Implicit, unknown: Expr) -> str:
        """A polynomial from its highest power down, with that term positive."""
        terms = [(c, unknown**n) for n, c in enumerate(reversed(value.coefficients)) if c != 0]
        if not terms:
            return self.write(value.at(unknown))
        text, is_turned = "", terms[-1][0].could_extract_minus_sign()
        for coefficient, power in reversed(terms):
            coefficient = -coefficient if is_turned else coefficient
            is_negative = all(map(_is_negative, sp.Add.make_args(coefficient)))
            size = (-coefficient if is_negative else coefficient) * power
            written = self.term(size, size) if is_negative else self.write(size)
            text += f"{' - ' if is_negative else ' + ' if text else ''}{written}"
        return text

    def root_of(self, root: sp.CRootOf) -> str:
        polynomial = self.write(root.poly.as_expr(sp.Symbol("z")))
        return self.connectives["root"].format(value=approximate(root, 8), polynomial=polynomial)


def _factors(terms: list[Expr]) -> list[Expr]:
    return [factor for term in terms for factor in sp.Mul.make_args(term)]


def _is_negative(term: Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_extended_negative)


def _is_reciprocal(value: Basic) -> bool:
    """x^(-a) stays a power: as 1/x^a it would be read back with one condition more."""
    return bool(value.is_Pow and value.exp.is_Rational and value.exp.is_negative)


def _factor_order(factor: Expr) -> tuple[int, object]:
    """Numbers, then letters by the alphabet, then brackets, functions and sums."""
    base = factor.base if factor.is_Pow else factor
    if base.is_Symbol or isinstance(base, Member):
        name = base.name if base.is_Symbol else base.spelled
        return 2, (name.lstrip("\\").lower(), name)
    if factor.is_Number or base.is_Atom:
        return int(not factor.is_Number), sp.default_sort_key(factor)
    rank = 5 if isinstance(factor, BINDERS) else 3 if base.is_Add else 4
    return rank, sp.default_sort_key(factor)
