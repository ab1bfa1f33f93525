"""The claims that verify a `solve`: each solution satisfies the equations, and none was lost."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Symbol
from sympy.logic.boolalg import Boolean

from derivata.model.claims import Claim, FormulaClaim, UncheckedClaim
from derivata.model.implicit import Root
from derivata.notation.arithmetic import Arithmetic
from derivata.notation.substitution import Substitution
from derivata.theory.elimination import Solution
from derivata.theory.factoring import coefficients, kernels_of
from derivata.theory.setting import Setting, is_proved
from derivata.theory.transcendental_roots import at_most_one_root

if TYPE_CHECKING:
    from derivata.deriving.solving import Candidate, Equations

_SCANNED = "no proof was found, though a scan at sample parameters shows no other root"
_SEVERAL = (
    "the equation may have several roots. What is proved of this one holds for each of them, "
    "and generated code gives the least"
)


def claims_about(
    equations: "Equations", kept: Sequence["Candidate"], setting: Setting
) -> Iterator[Claim]:
    """Yield the claims. Each has the end of its id, and no place yet."""
    # Solutions that exist under different conditions cannot share a claim.
    always = all(is_proved(need, setting.scope) for each in kept[1:] for need in each.needs)
    groups = [kept] if always and not kept[0].needs else [[each] for each in kept]
    for number, group in enumerate(groups, 1):
        puts = (Substitution(candidate.values, Arithmetic()) for candidate in group)
        which = "The solution" if len(kept) == 1 else "Each solution"
        yield FormulaClaim(
            id="solves" if len(groups) == 1 else f"solves-{number}",
            about=f"{which if len(groups) == 1 else f'Solution {number}'} satisfies the equations.",
            statement=_all([put(each) for put in puts for each in equations.equalities]),
            scope=setting.scope,
            conditions=group[0].needs,
            in_words=True,
        )
    yield _completeness(equations, kept, setting)
    for candidate in kept:
        for unknown, root in candidate.values.items():
            if isinstance(root, Root) and root.rank == 0:
                yield _uniqueness(root, unknown, setting)


def _completeness(equations: "Equations", kept: Sequence["Candidate"], setting: Setting) -> Claim:
    options = list(dict.fromkeys(_described(candidate) for candidate in kept))
    conclusion = sp.Or(*options, evaluate=False) if len(options) > 1 else options[0]
    premise = _all([*equations.equalities, *equations.where])
    statement = sp.Implies(premise, conclusion, evaluate=False)
    needs = equations.needs
    general = [sp.Ne(each, 0, evaluate=False) for each in setting.nonzero if each.is_zero is None]
    general = [need for need in general if not need.has(*equations.unknowns)]
    is_algebraic = not any(
        part.has(*equations.unknowns)
        for part in sp.Tuple(*equations.equalities).atoms(sp.Function, sp.Pow)
        if not (part.is_Pow and part.exp.is_Rational)
    )
    about = "There is no other solution" + " that meets the conditions" * bool(equations.where)
    if (general or not is_algebraic) and not is_proved(statement, setting.scope.assuming(*needs)):
        needs += tuple(general)
        if not (is_algebraic or is_proved(statement, setting.scope.assuming(*needs))):
            return UncheckedClaim(id="complete", about=about, reason=_SCANNED, open=_SCANNED)
    is_ranked = any(
        root.rank for c in kept for value in c.values.values() for root in value.atoms(Root)
    )
    return FormulaClaim(
        id="complete",
        about=about,
        statement=statement,
        scope=setting.scope,
        conditions=needs,
        in_words=True,
        theorems=("Descartes' rule of signs",) * is_ranked,
    )


def _described(candidate: "Candidate") -> Boolean:
    """That the unknowns have these values. An implicit root is described by its equation."""
    if (squared := _without_square_root(candidate.values)) is not None:
        return squared
    roots = {value: x for x, value in candidate.values.items() if isinstance(value, Root)}
    return _all(
        [
            sp.Eq(value.at(x).xreplace(roots), 0, evaluate=False)
            if roots.get(value) == x
            else sp.Eq(x, value.xreplace(roots), evaluate=False)
            for x, value in candidate.values.items()
            if value != x
        ]
    )


def _without_square_root(values: Solution) -> Boolean | None:
    """x = a + b sqrt(c) in a form that also has a truth where c is negative."""
    kernels = {kernel for value in values.values() for kernel in kernels_of(value)}
    radicals = [k for k in kernels if k.is_Pow and k.exp == sp.S.Half and not k.base.is_nonnegative]
    if len(radicals) != 1:
        return None
    name, (radical,) = sp.Dummy(real=True), radicals
    powers = sp.Tuple(*values.values()).atoms(sp.Pow)
    named = {p: name ** (2 * p.exp) for p in powers if p.base == radical.base}
    formulas = {x: value.xreplace(named) for x, value in values.items() if value != x}
    for x, formula in formulas.items():
        if len(terms := coefficients(formula, name)) == 2 and terms[0].is_nonzero:
            root = (x - terms[1]) / terms[0]
            sides = [(y, f.xreplace({name: root})) for y, f in formulas.items() if y != x]
            equations = (sp.Eq(*pair, evaluate=False) for pair in [(root**2, radical.base), *sides])
            return _all([*equations, sp.Ge(root, 0, evaluate=False)])
    return None


def _uniqueness(root: Root, unknown: Symbol, setting: Setting) -> Claim:
    about = "The equation has one root at most."
    statement = at_most_one_root(root.at(unknown), unknown, setting)
    if statement is None:
        return UncheckedClaim(id="unique", about=about, reason=_SEVERAL, open=_SEVERAL)
    scope = setting.inside(unknown)
    return FormulaClaim(
        id="unique",
        about=about,
        statement=statement,
        scope=scope,
        local_assumptions=scope.assumptions[len(setting.scope.assumptions) :],
        theorems=("Rolle's theorem",),
    )


def _all(parts: Sequence[Boolean]) -> Boolean:
    return parts[0] if len(parts) == 1 else sp.And(*parts, evaluate=False)
