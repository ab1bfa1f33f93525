"""Ask Z3 whether the claim can fail, with each kernel bound by its defining constraints alone."""

from collections.abc import Sequence

from derivata.checking.algebra.smt import Answer
from derivata.checking.logic import Logic, negation
from derivata.checking.task import Proof, Task

REAL_ARITHMETIC = Proof(("nonlinear real arithmetic (Z3)",))


def prove(task: Task) -> Proof | None:
    return REAL_ARITHMETIC if failure(task).impossible else None


def failure(task: Task, lemmas: Sequence[Logic] = ()) -> Answer:
    """Z3's search for a point where the goal fails. Any that it finds becomes a suspect."""
    answer = Answer() if lemmas else task.glance
    if answer.gave_up:
        answer = task.facts.satisfy([negation(task.open_goal), *lemmas], task.effort)
    task.session.gave_up |= answer.gave_up
    if answer.values and task.depth == 0:
        generators = task.facts.ring.generators
        values = ((generators[index].expression, value) for index, value in answer.values.items())
        task.session.suspects.append({name: value for name, value in values if name.is_Symbol})
    return answer
