"""Writing a paper's functions to files."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from derivata import storage
from derivata.codegen import LeftOut
from derivata.codegen.c import files as c
from derivata.codegen.compilation import compiled
from derivata.codegen.description import MARKER, Described, describe, describe_paper
from derivata.codegen.desolve import source as desolve
from derivata.codegen.jax import module as jax
from derivata.codegen.julia import module as julia
from derivata.codegen.python import module as python
from derivata.codegen.r import script as r
from derivata.codegen.routines import gradients_of, routines_of
from derivata.errors import InputError, Place
from derivata.model.results import Results
from derivata.paper import Paper

# Each takes the files' stem, the paper's description and its functions, and gives text by name.
TARGETS: dict[str, Callable[[str, Sequence[str], Sequence[Described]], dict[str, str]]] = {
    "numpy": python.files,
    "c": c.files,
    "r": r.files,
    "desolve": desolve.files,
    "jax": jax.files,
    "julia": julia.files,
}


def write_code(
    paper: Paper, results: Results | None, out: Path, targets: Iterable[str], gradients: bool
) -> list[Path]:
    """Write the files, and return their paths. See `generate`."""
    chosen = list(dict.fromkeys(targets))
    for target in chosen:
        if target not in TARGETS:
            raise InputError(f"the target {target!r} is none of {', '.join(TARGETS)}")
    if not paper.name.isprintable() or set(paper.name) & set("/\\") or not paper.name.strip("."):
        raise InputError(f"the paper's name {paper.name!r} cannot be the name of a file")
    functions, failures = [], []
    routines = routines_of(paper, results)
    for routine in routines + (gradients_of(routines) if gradients else []):
        try:
            program = compiled(routine)
        except InputError as error:
            failures.append(error)
        else:
            functions.append(Described(program, describe(program, paper, results)))
    about = describe_paper(paper, [error.cause for error in failures])
    texts = {
        out / name: text
        for target in chosen
        for name, text in TARGETS[target](paper.name, about, functions).items()
    }
    _write(texts)
    if failures:
        rest = [f"the other functions are in {', '.join(map(str, texts))}"] if functions else []
        causes = [failures[0].cause, *map(str, failures[1:]), *rest]
        raise LeftOut("\n".join(causes), failures[0].place, list(texts))
    return list(texts)


def _write(texts: dict[Path, str]) -> None:
    """Write nothing unless every file may be written."""
    path = Path()
    try:
        for path in texts:
            if (path.exists() or path.is_symlink()) and not _is_ours(path):
                cause = "Derivata did not generate this file, and will not replace it; "
                raise InputError(cause + "move it, or choose another --out", Place(str(path)))
        for path, text in texts.items():
            storage.write_atomically(path, text.encode())
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", Place(str(path))) from None


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.readline(200).strip(b"#/* \r\n") == MARKER.encode()
