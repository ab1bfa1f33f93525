"""The verbs of the Python interface. Each stage is imported when it is first needed."""

from dataclasses import replace
from os import PathLike
from typing import Any

from derivata.model.results import Results
from derivata.paper import Paper

Source = Paper | str | PathLike[str]


def load(source: Source) -> Paper:
    """The Paper of a bundled name, a Python file, a sheet or a manuscript."""
    if isinstance(source, Paper):
        return source
    from derivata.sources import load_source

    return load_source(source)


def check(source: Source, *, timeout: float | None = None) -> Results:
    """Decide every claim, each within `timeout` seconds."""
    from derivata.checking.runner import check_paper
    from derivata.sources import load_source

    paper = source if isinstance(source, Paper) else load_source(source, timeout=timeout)
    return replace(check_paper(paper, timeout=timeout), shown=tuple(paper.shown))


def numeric(source: Source, backend: str = "auto") -> Any:
    """An object that has the source's generated functions, by "numpy", "c" or "auto"."""
    from derivata.codegen.loading import load_functions

    return load_functions(load(source), backend)


def pytest_cases(source: Source, *, timeout: float | None = None) -> Any:
    """A test with a case for each claim: `test_paper = pytest_cases("diet.txt")`."""
    from functools import cache

    import pytest

    paper = load(source)
    results = cache(lambda: check(paper, timeout=timeout))

    def test_claim(claim_id: str) -> None:
        result = results()[claim_id]
        if not result.accepted:
            shown = {key: value for key, value in result.as_json().items() if value}
            pytest.fail("\n".join(f"{key}: {value}" for key, value in shown.items()), pytrace=False)

    return pytest.mark.parametrize("claim_id", [claim.id for claim in paper.claims])(test_claim)
