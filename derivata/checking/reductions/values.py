"""The value of an expression with operators in it, for showing it and for generating code."""

from dataclasses import replace

import sympy as sp
from sympy import Basic, Dummy, Expr

from derivata.checking.logic import Unsupported
from derivata.checking.reductions import families, moments, optima, radius
from derivata.checking.reductions.any_size import Totals
from derivata.checking.reductions.claim import Claim, related, without_operators
from derivata.checking.reductions.totals import as_sums
from derivata.model.families import Member
from derivata.model.operators import (
    Eigenvalues,
    Eigenvector,
    Moment,
    NoClosedForm,
    SpectralRadius,
)
from derivata.model.patches import patched
from derivata.model.scope import Scope
from derivata.theory import spectrum


@patched
def without_operators_in(value: Expr, scope: Scope) -> Basic:
    """Return the value with its optima, eigenvalues and moments worked out, as far as they can be.

    Raises `NoClosedForm` where an optimum or an eigenvector is not found.
    """
    if isinstance(value, Eigenvalues):
        return spectrum.eigenvalues(value.args[0])
    if isinstance(value, Eigenvector):
        return spectrum.eigenvector(*value.args)
    claim = Claim(related(value, "<", Dummy(real=True)), (), scope)
    try:
        reduced = moments.reduced(claim)
        claim = claim if reduced.doubt else reduced
        if value.has(Member) and not claim.statement.has(Moment):
            normal = Totals(families.explicit(claim)).claim.statement
            if sp.count_ops(plain := as_sums(normal.lhs)) < sp.count_ops(claim.statement.lhs):
                claim = replace(claim, statement=related(plain, "<", normal.rhs))
        found = optima.reduced(replace(claim, scope=without_operators(scope))).statement.lhs
    except Unsupported as obstacle:
        raise NoClosedForm(str(obstacle)) from None
    return found.xreplace(
        {each: radius.as_root(each, scope) for each in found.atoms(SpectralRadius)}
    )
