"""A paper's functions in memory, each made when it is first asked for."""

import warnings
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

from derivata.codegen.compilation import compiled
from derivata.codegen.description import describe
from derivata.codegen.names import identifiers
from derivata.codegen.python import runtime
from derivata.codegen.python.printer import RESERVED, function_source
from derivata.codegen.routines import Routine, routines_of
from derivata.errors import InputError
from derivata.model.patches import patched
from derivata.paper import Paper

_BACKENDS = ("auto", "numpy", "c")


class Functions:
    """Has each generated function as an attribute, and no other public attribute."""

    def __init__(self, paper: Paper, backend: str) -> None:
        self._paper = paper
        self._backend = backend

    @patched
    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("_"):
            raise AttributeError(name)
        routines = self._routines()
        if name not in routines:
            known = ", ".join(routines) or "none"
            raise AttributeError(f"{self._paper.name} has no function {name!r}; it has {known}")
        program = compiled(routines[name])
        namespace = dict(vars(runtime))
        if self._backend == "c":
            from derivata.codegen.c.backend import NativeFunction

            namespace["_evaluate"] = NativeFunction(program).evaluate
        # The printer writes only identifiers, numbers and quoted text.
        source = function_source(program, name, describe(program, self._paper, None))
        exec(compile(source, f"<derivata {name}>", "exec"), namespace)
        function: Callable[..., Any] = namespace[name]
        runtime._list_arguments_only(function)
        vars(self)[name] = function
        return function

    def __dir__(self) -> list[str]:
        return list(self._routines())

    def __repr__(self) -> str:
        return f"<{self._paper.name}, backend {self._backend}: {', '.join(self._routines())}>"

    @patched
    def _routines(self) -> dict[str, Routine]:
        routines = routines_of(self._paper)
        names = identifiers([routine.name for routine in routines], RESERVED)
        return dict(zip(names, routines, strict=True))


def load_functions(paper: Paper, backend: str = "auto") -> Any:
    if backend not in _BACKENDS:
        raise InputError(f"the backend {backend!r} is none of {', '.join(_BACKENDS)}")
    if backend != "numpy":
        from derivata.codegen.c.building import NoCompiler, driver

        try:
            driver()
            backend = "c"
        except NoCompiler as error:
            if backend == "c":
                raise
            _notice(error.cause)
            backend = "numpy"
    return _loaded(paper, backend)


@lru_cache(maxsize=64)
def _loaded(paper: Paper, backend: str) -> Functions:
    return Functions(paper, backend)


@cache
def _notice(cause: str) -> None:
    warnings.warn(f"using NumPy, since {cause}", RuntimeWarning, stacklevel=4)
