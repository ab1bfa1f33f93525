"""The program in which Z3 runs. It reads questions and writes replies, a line of JSON each.

It is started as a script and imports nothing of Derivata, so that it starts quickly.
"""

import json
import os
import signal
import sys
import threading
import time
from typing import Any

sys.path.extend(sys.argv[1:])  # Where the client found Z3, which may be no usual place.
import z3

POLL_SECONDS = 0.02
MOST_MEGABYTES = 1000
STACK_BYTES = 64 * 2**20  # Z3 recurses deeply, and some systems give a thread very little.


def serve() -> None:
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # Whatever Z3 prints must stay out of the replies.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    z3.set_param(ctrl_c=False, memory_max_size=MOST_MEGABYTES)
    threading.stack_size(STACK_BYTES)
    print("ready", file=replies, flush=True)
    charged = 0.0
    while True:
        context = z3.Context()  # Keeps each answer independent of what was asked before.
        question = sys.stdin.readline()
        if not question:
            return
        reply = _within_its_time(json.loads(question), context)
        seconds = time.process_time() - charged
        charged += seconds
        print(json.dumps(reply | {"seconds": seconds}), file=replies, flush=True)
        if reply["outcome"] == "unknown":
            return


def _within_its_time(question: dict[str, Any], context: Any) -> dict[str, Any]:
    end = time.process_time() + question["seconds"]
    found: list[dict[str, Any]] = []
    solving = threading.Thread(target=lambda: found.append(_solve(question, context)), daemon=True)
    solving.start()
    while solving.is_alive() and time.process_time() < end:
        solving.join(POLL_SECONDS)
    return found[0] if found else {"outcome": "unknown"}


def _solve(question: dict[str, Any], context: Any) -> dict[str, Any]:
    solver = _solver(question["text"], question["seed"], context)
    solver.set(rlimit=question["steps"])
    try:
        solver.from_string(question["text"])
    except z3.Z3Exception as failure:
        return {"outcome": "unreadable", "cause": str(failure)}
    outcome = solver.check()
    if outcome != z3.sat:
        return {"outcome": str(outcome)}
    model = solver.model()
    values = [model.eval(z3.Real(name, context), True) for name in question["names"]]
    return {"outcome": "sat", "values": [_written(value) for value in values]}


def _solver(text: str, seed: int, context: Any) -> Any:
    if " Int)" in text:
        return z3.SimpleSolver(ctx=context)
    if seed < 0:
        return z3.Solver(ctx=context)
    if seed:
        return z3.With("qfnra-nlsat", shuffle_vars=True, seed=seed, ctx=context).solver()
    return z3.Tactic("qfnra-nlsat", context).solver()


def _written(value: Any) -> str | dict[str, Any]:
    """A fraction, or a polynomial's root by its place among the real ones."""
    if z3.is_rational_value(value):
        return str(value.as_string())
    coefficients = [coefficient.as_string() for coefficient in value.poly()]
    near = value.approx(20).as_string()
    return {"coefficients": coefficients, "root": value.index() - 1, "near": near}


if __name__ == "__main__":
    try:
        serve()
    finally:
        os._exit(0)  # Z3 may still be at work, or in no state to tidy up.
