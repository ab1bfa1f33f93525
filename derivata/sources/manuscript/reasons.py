"""Why a formula, or one link of it, is not a claim."""

from dataclasses import dataclass

from derivata.model.steps import Outcome

IN_PROSE = "it is not true for all values, and may rest on an assumption made in prose"
ADVICE = "; state that with a `derivata: assume` annotation, or `skip` the equation"


@dataclass(frozen=True)
class Reason:
    """`code` is for programs, and `message` for readers."""

    code: str
    message: str
    outcome: Outcome = Outcome.GIVEN


def unconfirmed(code: str, message: str) -> Reason:
    """Return the reason for a result that is neither proved nor refuted."""
    return Reason(code, message, Outcome.NOT_CONFIRMED)


def holds_if(relation: str) -> Reason:
    """Return the reason for a result that needs a relation which the text does not affirm."""
    return unconfirmed("unstated", f"{IN_PROSE}: it appears to hold if {relation}")


def unreadable(cause: str) -> Reason:
    """Return the reason for a formula that cannot be read."""
    return Reason("unreadable", f"it cannot be read: {cause}", Outcome.UNREAD)


DEFINITION = Reason("definition", "")
CONDITION = Reason("condition", "a condition, not an identity")
EXPRESSION = Reason("expression", "an expression, which states nothing")
OTHER_SIGN = Reason("other-sign", "neither an equation nor a bound")
APPROXIMATION = Reason("approximation", "an approximation, of nothing that the text has given")
SKIPPED = Reason("skipped", "an annotation skips it")
ASSUMED = Reason("assumed", "an annotation assumes it")
ANNOTATED = Reason("annotated", "")
NO_PREMISES = unconfirmed("no-premises", "no earlier formulas were found that it follows from")
EMPTY = Reason("empty", "it holds no mathematics")
NEW_DEFINITION = Reason("new-definition", "")
CARRIED = unconfirmed("carried", "it carries on a slip in an earlier formula")
IN_PART = unconfirmed("in-part", "it follows on a part of the domain only" + ADVICE)
DIRECTION = unconfirmed(
    "direction", "its boundary follows, but its direction needs an unstated sign"
)
SHAPES = unconfirmed("shapes", "its sides are not two numbers, or two matrices of one shape")
