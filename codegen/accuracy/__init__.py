"""The accuracy stage: forms that keep their digits, and the error that is left.

points -> sample (errors, by evaluation) -> search (rules, proofs) -> stage.
"""

from typing import NamedTuple

from derivata.paper import Paper

__all__ = ["Accuracy", "measured_accuracy"]
_RIGHT_SIDES = ("The right-hand side of the differential equations.", "One step of the map.")


class Accuracy(NamedTuple):
    """`error` is the worst relative error measured, or None for a function that has none."""

    name: str
    signature: str
    about: str
    equation: str | None
    error: float | None
    rewrites: tuple[str, ...]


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
            records.append(
                Accuracy(name, signature, about, equation, program.error, program.rewrites)
            )
    return records
