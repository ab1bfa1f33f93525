"""Sending claims to a spawned worker, exactly as they are."""

import io
from collections.abc import Sequence
from functools import partial
from typing import Any

import cloudpickle
import sympy as sp
from sympy.logic.boolalg import BooleanFunction

from derivata.model.claims import Claim
from derivata.model.patches import patched

_UNEVALUATED = (sp.Rel, BooleanFunction, sp.Abs, sp.sign, sp.Min, sp.Max)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: object) -> Any:
        # SymPy would rebuild the bound x > 0 of a positive x as `true`, and the domain be lost.
        if isinstance(value, _UNEVALUATED):
            kind: Any = type(value)
            return partial(kind, evaluate=False), value.args
        return super().reducer_override(value)


def pickled(claims: Sequence[Claim]) -> bytes:
    """Return the claims as bytes, with any functions that they hold."""
    file = io.BytesIO()
    _Pickler(file).dump(claims)
    return file.getvalue()


@patched
def unpickled(content: bytes) -> Sequence[Claim]:
    """Return the claims that `pickled` was given."""
    claims: Sequence[Claim] = cloudpickle.loads(content)
    return claims
