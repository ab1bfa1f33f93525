"""Printed numbers and stated findings, set against a computation."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import sympy as sp
from flint import arb, ctx, fmpq
from sympy import Expr

from derivata import notation
from derivata.checking.decide import Proved
from derivata.checking.evaluation import PRECISIONS, Evaluator, fraction
from derivata.checking.logic import Unsupported
from derivata.checking.reductions import settle
from derivata.errors import InputError
from derivata.model.claims import FindingClaim, FormulaClaim, NumberClaim
from derivata.model.definedness import BINDERS, conditions_of
from derivata.model.enclosures import NoValue
from derivata.model.operators import Operator, Rounded
from derivata.model.patches import users_code
from derivata.model.results import Correction, Formula, Result, Verdict

COMPUTATION = "numerical computation"
_ROUNDED = re.compile(r"(.*(?:\\approx|≈))\s*-?\.?\d(?:[-+\d.e^{}*× ]|\\times|\\cdot)*")
_DECIMAL = re.compile(r"(?:(?<![<>!])=|^)\s*(-?\d*\.\d[^=]*)$")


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


def rounded_number(claim: FormulaClaim) -> NumberClaim | None:
    """Return the claim as one about a number, if it says that a constant rounds to a decimal."""
    statement, scope = claim.statement, claim.scope
    if not (isinstance(statement, sp.Eq) and isinstance(statement.rhs, Rounded)):
        return None
    given = {
        each.lhs: each.rhs
        for assumption in scope.assumptions
        for each in sp.And.make_args(assumption)
        if isinstance(each, sp.Eq) and each.lhs.is_Symbol and each.rhs.is_Rational
    }
    value = statement.lhs
    if not value.free_symbols <= given.keys() or value.has(Operator, *BINDERS):
        return None
    # The plain path words a claim that has no value, or whose assumptions cannot hold.
    if not isinstance(
        settle(sp.true, (*claim.conditions, *conditions_of(value)), scope).decision, Proved
    ):
        return None
    number, unit = statement.rhs.args
    printed = Decimal(int(number / unit)).scaleb(round(math.log10(unit.p) - math.log10(unit.q)))
    return NumberClaim(id=claim.id, printed=str(printed), compute=value.xreplace(given))


def with_digits(claim: FormulaClaim, result: Result) -> Result:
    """Return the result, with what it means for a decimal that the claim prints."""
    if result.verdict is Verdict.PROVED and claim.statement.has(Rounded):
        return replace(result, verdict=Verdict.REPRODUCED)
    text = claim.printed or ""
    if result.computed and result.corrections and (rounded := _ROUNDED.fullmatch(text)):
        (right,) = result.corrections
        whole = _reworded(claim, f"{rounded[1]} {right}", right.description)
        return replace(result, corrections=(whole,))
    if result.verdict is not Verdict.REFUTED or not (decimal := _DECIMAL.search(text)):
        return result
    with suppress(InputError, Unsupported):
        if claim.derived is None:
            approximate = rf"{text[: decimal.start()].rstrip()} \approx {decimal[1]}"
            statement = notation.read_statement(approximate, claim.scope).value
        else:
            approximate = rf"0 \approx {text}"
            number = notation.read_statement(approximate, claim.scope).value.rhs
            statement = sp.Eq(claim.derived, number, evaluate=False)
        if isinstance(
            settle(statement, claim.conditions, claim.scope, brief=True).decision, Proved
        ):
            remark = r"It agrees to the digits printed: write \approx for a rounded number."
            shown = (
                ()
                if claim.derived is not None
                else (_reworded(claim, approximate, "a rounded number"),)
            )
            return replace(result, remarks=(*result.remarks, remark), corrections=shown)
    return result


def _reworded(claim: FormulaClaim, text: str, description: str) -> Correction:
    return Correction(description, Formula(text, notation.as_written(text, claim.scope)))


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
