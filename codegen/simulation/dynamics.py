"""A model as the solvers see it: graphs of the time, the state and the parameters."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, reduce

from derivata.codegen.compilation import compiled
from derivata.codegen.graph import Node, constant, in_order, substituted
from derivata.codegen.routines import Routine
from derivata.model.items import System

_ZERO = constant(0)


@dataclass(frozen=True, eq=False)
class Dynamics:
    """`rates` are a map's next values if it is `discrete`. `jacobian()` is made only if needed."""

    rates: tuple[Node, ...]
    parameters: int
    discrete: bool
    jacobian: Callable[[], Sequence[Node]]

    @property
    def states(self) -> int:
        """Return the number of state variables."""
        return len(self.rates)

    @property
    def inputs(self) -> int:
        """Return the number of the graphs' inputs."""
        return 1 + self.states + self.parameters

    @property
    def is_forced(self) -> bool:
        """Return whether the rates depend on the time."""
        return Node("input", value=0) in in_order(self.rates)


def dynamics_of(routine: Routine) -> Dynamics:
    """Return the dynamics of a model's right-hand side."""
    assert isinstance(routine.source, System)
    jacobian = cache(lambda: compiled(routine.jacobian()).outputs)
    return Dynamics(compiled(routine).outputs, len(routine.parameters), routine.is_map, jacobian)


def with_sensitivities(routine: Routine) -> Dynamics:
    """Return the dynamics of the state and its derivatives by each parameter and initial value.

    Each derivative is a further block of states S, with the rates J S + (d rates / d parameter).
    """
    model = dynamics_of(routine)
    size, count = model.states, len(routine.variables)
    blocks = 1 + count + size
    inputs = [Node("input", value=index) for index in range(1 + blocks * size + model.parameters)]
    moved = [*inputs[: 1 + size], *inputs[1 + blocks * size :]]
    jacobian = substituted(model.jacobian(), moved)
    direct = substituted(compiled(routine.gradient()).outputs, moved) if count else ()
    rates = list(substituted(model.rates, moved))
    for block in range(blocks - 1):
        column = inputs[1 + (block + 1) * size :]
        for row in range(size):
            slopes = zip(jacobian[row * size : (row + 1) * size], column, strict=False)
            terms = [slope * entry for slope, entry in slopes if slope is not _ZERO]
            terms += [direct[row * count + block]] if block < count else []
            rates.append(reduce(operator.add, terms or [_ZERO]))

    def block_diagonal() -> list[Node]:
        # It only steers Newton's method, which converges without the second derivatives.
        places = [divmod(index, size) for index in range(blocks * size)]
        return [jacobian[i * size + j] if a == b else _ZERO for a, i in places for b, j in places]

    return Dynamics(tuple(rates), model.parameters, model.discrete, block_diagonal)
