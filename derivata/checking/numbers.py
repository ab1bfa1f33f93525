"""Printed numbers and stated findings, set against a computation."""

import math
from decimal import Decimal
from fractions import Fraction

from flint import arb, ctx, fmpq
from sympy import Expr

from derivata.checking.evaluation import PRECISIONS, Evaluator, fraction
from derivata.model.claims import FindingClaim, NumberClaim
from derivata.model.enclosures import NoValue
from derivata.model.patches import users_code
from derivata.model.results import Correction, Formula, Result, Verdict

COMPUTATION = "numerical computation"


def judge_finding(claim: FindingClaim) -> Result:
    finding = users_code(claim.compute)()
    verdict = Verdict.REPRODUCED if finding.holds else Verdict.REFUTED
    return Result(verdict=verdict, method=COMPUTATION, computed=finding.evidence)


def judge_number(claim: NumberClaim) -> Result:
    """Print stands for every number that rounds to it. The error bar must fall on one side."""
    if isinstance(claim.compute, Expr):
        if claim.compute.free_symbols:
            return Result(verdict=Verdict.UNDECIDED, reason="the value still has symbols in it")
        try:
            method, (value, error) = "exact evaluation", _enclosed(claim.compute)
        except NoValue:
            return Result(verdict=Verdict.UNDECIDED, reason="the value is not a real number")
    else:
        estimate = users_code(claim.compute)()
        if not (math.isfinite(estimate.value) and math.isfinite(estimate.error)):
            return Result(verdict=Verdict.UNDECIDED, reason="the computation gave no finite number")
        method, value, error = COMPUTATION, Fraction(estimate.value), abs(Fraction(estimate.error))
    printed = Decimal(claim.printed)
    unit = Decimal(1).scaleb(int(printed.as_tuple().exponent))
    distance, half = abs(value - Fraction(printed)), Fraction(unit) / 2
    shown = _shown(value, error, len(printed.as_tuple().digits))
    if distance + error <= half:
        return Result(verdict=Verdict.REPRODUCED, method=method, computed=shown, error=float(error))
    if distance - error <= half:
        reason = "the computation is not precise enough to settle the last printed digit"
        return Result(verdict=Verdict.UNDECIDED, reason=reason, computed=shown, error=float(error))
    rounded = {round((value + side) / Fraction(unit)) * unit for side in (-error, error)}
    digits = f"{rounded.pop():f}" if len(rounded) == 1 else shown
    truncated = (
        0 < (abs(value) - abs(Fraction(printed))) < 2 * half and value * Fraction(printed) > 0
    )
    return Result(
        verdict=Verdict.REFUTED,
        method=method,
        computed=shown,
        error=float(error),
        corrections=(Correction("the computed value", Formula(digits, digits)),),
        remarks=("Print agrees if its digits were cut off, and not rounded.",) if truncated else (),
    )


def _enclosed(constant: Expr) -> tuple[Fraction, Fraction]:
    with ctx.workprec(PRECISIONS[1]):
        number = Evaluator({})(constant)
        radius = fraction(number.rad()) if isinstance(number, arb) else fmpq(0)
        middle = fraction(number)
    return Fraction(int(middle.p), int(middle.q)), Fraction(int(radius.p), int(radius.q))


def _shown(value: Fraction, error: Fraction, printed_digits: int) -> str:
    """Three digits more than print has, so that the text is the same on every machine."""
    if abs(value) <= error:
        return "0"
    return f"{Decimal(value.numerator) / Decimal(value.denominator):.{max(printed_digits + 3, 6)}g}"
