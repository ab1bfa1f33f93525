"""The accuracy stage: forms that keep their digits, and the error that is left.

points -> sample (errors, by evaluation) -> search (rules, proofs), widening -> stage.
"""

from typing import NamedTuple

from derivata.paper import Paper

__all__ = ["Accuracy", "measured_accuracy"]
FINEST = 1e-14  # Smaller errors are given as this.
_RIGHT_SIDES = ("The right-hand side of the differential equations.", "One step of the map.")


class Measured(NamedTuple):
    """`error` is the worst relative error, or None if no point was found at which to measure it.

    `lost_at` is a point with about that error, if it misses the aim. `void_at` is a point of the
    domain at which the formula has no value.
    """

    error: float | None = FINEST
    rewrites: tuple[str, ...] = ()
    lost_at: str = ""
    void_at: str = ""


class Accuracy(NamedTuple):
    """`error` is the worst relative error measured, or None for a function that has none."""

    name: str
    signature: str
    about: str
    equation: str | None
    error: float | None
    rewrites: tuple[str, ...]
    lost_at: str = ""
    void_at: str = ""


def measured_accuracy(paper: Paper) -> list[Accuracy]:
    """A record for each function of the paper. One that cannot be generated says why."""
    from derivata.codegen.compilation import compiled
    from derivata.codegen.names import Signature, identifiers
    from derivata.codegen.python.printer import RESERVED
    from derivata.codegen.routines import routines_of
    from derivata.errors import InputError

    routines = routines_of(paper)
    records = []
    for name, routine in zip(
        identifiers([r.name for r in routines], RESERVED), routines, strict=True
    ):
        signature = f"{name}({', '.join(Signature.of(routine, RESERVED).arguments)})"
        about, equation = routine.source.about, routine.source.equation
        try:
            program = compiled(routine)
        except InputError as error:
            records.append(Accuracy(name, signature, error.cause, equation, None, ()))
        else:
            about = {
                "value": about,
                "rhs": about or _RIGHT_SIDES[routine.is_map],
                "jacobian": "The Jacobian of the above.",
            }[routine.kind]
            records.append(Accuracy(name, signature, about, equation, *program.measured))
    return records
