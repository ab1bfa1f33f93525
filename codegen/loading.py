"""A paper's functions in memory, each made when it is first asked for."""

import warnings
from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import Any

from derivata.codegen.compilation import compiled
from derivata.codegen.description import describe
from derivata.codegen.names import identifiers
from derivata.codegen.python import runtime
from derivata.codegen.python.printer import RESERVED, function_source, loop_sources
from derivata.codegen.routines import Routine, gradients_of, routines_of
from derivata.errors import InputError
from derivata.model.patches import patched
from derivata.paper import Paper

_BACKENDS = ("auto", "numpy", "c")
_Maker = Callable[[str], Callable[..., Any]]  # It takes the name that the function is to have.


class Functions:
    """Has each generated function as an attribute, and no other public attribute.

    `NAME_gradient` and `NAME_sensitivities` are there on request, and `dir` does not list them.
    """

    def __init__(self, paper: Paper, backend: str) -> None:
        self._paper = paper
        self._backend = backend

    @patched
    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("_"):
            raise AttributeError(name)
        makers = self._makers()
        if name not in makers:
            known = ", ".join(dir(self)) or "none"
            raise AttributeError(f"{self._paper.name} has no function {name!r}; it has {known}")
        function = vars(self)[name] = makers[name](name)
        return function

    def __dir__(self) -> list[str]:
        return list(self._makers(on_request=False))

    def __repr__(self) -> str:
        return f"<{self._paper.name}, backend {self._backend}: {', '.join(self.__dir__())}>"

    @patched
    def _makers(self, *, on_request: bool = True) -> dict[str, _Maker]:
        """Return what makes each function. The paper's own names come before those added here."""
        routines = routines_of(self._paper)
        models = [routine for routine in routines if routine.kind == "rhs"]
        wanted = [(each.name, partial(self._function, each)) for each in routines]
        wanted += [(f"{x.source.name}_solve", partial(self._solver, x, False)) for x in models]
        if on_request:
            wanted += [(x.name, partial(self._function, x)) for x in gradients_of(routines)]
            wanted += [
                (f"{x.source.name}_sensitivities", partial(self._solver, x, True)) for x in models
            ]
        names = identifiers([name for name, _ in wanted], RESERVED)
        return {name: maker for name, (_, maker) in zip(names, wanted, strict=True)}

    def _function(self, routine: Routine, name: str) -> Callable[..., Any]:
        program = compiled(routine)
        namespace = dict(vars(runtime))
        if self._backend == "c":
            from derivata.codegen.c.backend import NativeFunction

            namespace["_evaluate"] = NativeFunction(program).evaluate
        # The printer writes only identifiers, numbers and quoted text.
        source = function_source(program, name, describe(program, self._paper, None))
        source = "\n".join([source, *loop_sources(program.roots)])
        exec(compile(source, f"<derivata {name}>", "exec"), namespace)
        function: Callable[..., Any] = namespace[name]
        runtime._list_arguments_only(function)
        return function

    def _solver(self, routine: Routine, sensitivities: bool, name: str) -> Callable[..., Any]:
        from derivata.codegen.simulation.functions import sensitivities_function, solve_function

        make = sensitivities_function if sensitivities else solve_function
        return make(routine, name, native=self._backend == "c")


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
