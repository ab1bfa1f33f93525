"""Paper -> source code: one lowering, then a folder for each language.

routines: what is exported -> lowering and accuracy: a graph of operations -> a language's text,
or simulation: a model's solution.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from derivata.errors import InputError, Place
from derivata.model.patches import patched

if TYPE_CHECKING:
    from derivata.model.results import Results
    from derivata.paper import Paper

__all__ = ["LeftOut", "generate"]


class LeftOut(InputError):
    """Some functions cannot be expressed. The others are in the files `written`."""

    def __init__(self, cause: str, place: Place | None, written: list[Path]) -> None:
        super().__init__(cause, place)
        self.written = written


@patched
def generate(
    paper: "Paper",
    results: "Results | None",
    out: Path,
    targets: Iterable[str] = ("numpy",),
    *,
    gradients: bool = False,
) -> list[Path]:
    """Write the paper's functions for each target: numpy, c, r, desolve, jax or julia.

    With `gradients`, each function NAME is joined by NAME_gradient.
    If a function cannot be expressed, the others are written and then LeftOut is raised.
    """
    from derivata.codegen.writing import write_code

    return write_code(paper, results, Path(out), targets, gradients)
