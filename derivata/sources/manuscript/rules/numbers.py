"""A printed number, compared to its last digit with what the text's values give."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import sympy as sp

from derivata.model.operators import Rounded
from derivata.sources.manuscript.rules.candidate import Form, Posed, pose
from derivata.sources.manuscript.rules.solving import Equality
from derivata.sources.manuscript.search.facts import Kind
from derivata.sources.manuscript.search.plans import Plan
from derivata.sources.manuscript.search.slips import Edit
from derivata.sources.manuscript.search.values import value_at
from derivata.sources.manuscript.symbols.sides import Relation

_NUMERAL = re.compile(
    r"(?P<digits>-?\s*(?:\d*\.\d+|\d+))?\s*(?:\\times|\\cdot)?\s*"
    r"(?:(?<![\d.])10\^\s*\{?\s*(?P<power>-?\d{1,3})\s*\}?)?"
)


def numeral(relation: Relation) -> tuple[Decimal, Decimal] | None:
    """Return the right side and the unit of its last digit, if that may be rounded."""
    match = _NUMERAL.fullmatch(relation.right.text.strip())
    if not match or not relation.right.value.is_Rational or relation.right.value == 0:
        return None
    digits = Decimal((match["digits"] or "1").replace(" ", ""))
    if "." not in str(digits) and (relation.sign != "=" or abs(digits) > 999):
        digits = digits.normalize()  # The zeros of 300 may or may not count.
    unit = Decimal(1).scaleb(int(digits.as_tuple().exponent) + int(match["power"] or 0))
    is_exact = relation.sign == "=" and unit == 1 and abs(digits) < 10
    return None if is_exact else (digits.scaleb(int(match["power"] or 0)), unit)


@dataclass
class Rounding(Equality):
    """The left side is a constant, which rounds to the right side."""

    edited_plans: int = 16

    def value(self, relation: Relation, plan: Plan) -> float | None:
        """Return the left side, if the plan leaves nothing in it free."""
        values = np.atleast_1d(
            value_at(relation.left.value, plan.points(self.setting.domain.points()))
        )
        is_constant = np.all(np.isfinite(values)) and np.ptp(values) <= 1e-12 * abs(values[0])
        return float(values[0]) if is_constant else None

    def seems(self, relation: Relation, plan: Plan) -> bool:
        value, printed = self.value(relation, plan), numeral(relation)
        return bool(
            printed
            and value is not None
            and abs(value - float(printed[0])) <= float(printed[1]) / 2
        )

    def form(self, relation: Relation, plan: Plan) -> Form | None:
        def posed(relation: Relation, plan: Plan) -> Posed:
            rounded = Rounded(*(sp.Rational(str(each)) for each in numeral(relation) or ()))
            statement = sp.Eq(relation.left.value, rounded, evaluate=False)
            return pose(statement, plan, self.setting, relation.conditions)

        return Form(posed, rule="number")

    def proposed(self, relation: Relation, plan: Plan) -> Iterator[Edit]:
        """Yield the number that it should be, where the printed one looks like a slip for it."""
        value, printed = self.value(relation, plan), numeral(relation)
        is_restated = any(
            f.kind is Kind.VALUE and f.left == relation.left.value for f in plan.ordered
        )
        if value and printed and not is_restated:
            number, unit = printed
            rounded = [each for k in (0, -1, 1) if (each := _rounded(value, unit.scaleb(k)))]
            likely = [each for each in rounded if _is_mistyped(number, each)]
            for right in (likely or rounded * (not plan.ordered))[:1]:
                text = f"{right:f}"
                yield Edit("number", f"{relation.right.text} should be {text}", text, right, 0.1)


def _rounded(value: float, unit: Decimal) -> Decimal:
    return (
        Decimal(f"{value:.12g}").quantize(unit.normalize())
        if abs(value) < 1e20 * float(unit)
        else Decimal(0)
    )


def _is_mistyped(printed: Decimal, right: Decimal) -> bool:
    """Whether they differ in the sign, the point, a factor 2, one digit, or the order of two."""
    if abs(printed / right) in (1, 2, Decimal("0.5"), 10, Decimal("0.1")):
        return True
    one, other = f"{abs(printed):f}", f"{abs(right):f}"
    changed = sum(a != b for a, b in zip(one, other, strict=False))
    is_long = len(one.strip("0.")) > 1 and len(one) == len(other)
    return is_long and (changed == 1 or (changed == 2 and sorted(one) == sorted(other)))
