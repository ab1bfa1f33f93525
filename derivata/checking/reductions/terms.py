"""Multiplying out the term of a sum or an expectation, no further than linearity needs."""

from collections.abc import Callable

import sympy as sp
from sympy import Expr

from derivata.checking.logic import Unsupported

_MOST_TERMS = 3000


def multiplied_out(value: Expr, varies: Callable[[Expr], bool]) -> list[Expr]:
    """Return its terms, with only the parts that vary multiplied out."""
    if not varies(value):
        return [value]
    if value.is_Add:
        fixed = sp.Add(*(term for term in value.args if not varies(term)))
        moving = [
            part for term in filter(varies, value.args) for part in multiplied_out(term, varies)
        ]
        return moving if fixed == 0 else [fixed, *moving]
    if value.is_Mul or (value.is_Pow and value.exp.is_Integer and 1 < value.exp <= 12):
        found = [sp.S.One]
        for factor in value.args if value.is_Mul else [value.base] * int(value.exp):
            parts = multiplied_out(factor, varies)
            if len(found) * len(parts) > _MOST_TERMS:
                raise Unsupported("multiplied out, a sum has too many terms")
            found = [_idempotent(one * other) for one in found for other in parts]
        return found
    opened = _opened(value, varies)
    return [value] if opened == value else multiplied_out(opened, varies)


def _opened(value: Expr, varies: Callable[[Expr], bool]) -> Expr:
    """A factor as a sum or a product of simpler ones, where it is one."""
    if isinstance(value, sp.log):
        return sp.expand_log(sp.log(_common_factors(value.args[0])), deep=False)
    if isinstance(value, sp.exp):
        return sp.Mul(*map(sp.exp, multiplied_out(value.args[0], varies)))
    if value.is_Pow and value.base.is_Add and value.exp.is_Integer:
        return _common_factors(value.base) ** value.exp
    return value


def _common_factors(value: Expr) -> Expr:
    return sp.factor_terms(value, fraction=False) if value.is_Add else value


def _idempotent(term: Expr) -> Expr:
    powers = (
        f for f in sp.Mul.make_args(term) if f.is_Pow and isinstance(f.base, sp.KroneckerDelta)
    )
    return term.xreplace({power: power.base for power in powers if power.exp.is_positive})
