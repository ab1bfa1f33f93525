"""Autonomous differential equations, given as {state: rate}, the form that `Paper.ode` takes."""

from collections.abc import Mapping, Sequence
from itertools import chain, combinations, permutations

import numpy as np
import sympy as sp
from sympy import Expr, ImmutableMatrix, Symbol
from sympy.logic.boolalg import Boolean

from derivata.errors import InputError
from derivata.intake import caller, exact
from derivata.model.patches import patched
from derivata.theory.algebraic import vanishes
from derivata.theory.arguments import by_symbol, expression, listed, symbols
from derivata.theory.elimination import solutions
from derivata.theory.factoring import factored

__all__ = [
    "change_variables",
    "characteristic_coefficients",
    "dulac_divergence",
    "equilibria",
    "gradient_dynamics",
    "hopf_condition",
    "jacobian",
    "replicator_dynamics",
    "routh_hurwitz",
]

Rates = Mapping[Symbol, Expr]
Point = Mapping[Symbol, Expr]


@patched
def equilibria(rates: Rates) -> list[dict[Symbol, Expr]]:
    """Return all the rest points, less those that a state's sign excludes.

    A state that is free along a curve of rest points maps to itself. Whether a point is feasible
    for given parameters is a claim to make about it.
    """
    states, field = states_and_field(rates)
    try:
        return solutions(list(field), states)
    except InputError as error:
        raise InputError(
            f"the equilibria cannot be listed in closed form: {error.cause}. "
            "derivata.numerics.continuation.equilibrium computes one for given parameters",
            caller(),
        ) from None


@patched
def jacobian(rates: Rates, at: Point | None = None) -> ImmutableMatrix:
    """Entry (i, j) is the derivative of rate i by state j, with the values in `at` put in."""
    states, field = states_and_field(rates)
    values = by_symbol({} if at is None else at, "`at`")
    return field.jacobian(states).subs(values, simultaneous=True)


@patched
def characteristic_coefficients(matrix: ImmutableMatrix) -> tuple[Expr, ...]:
    """(a_1, ..., a_n) in det(z I - matrix) = z^n + a_1 z^(n-1) + ... + a_n, not expanded."""
    if isinstance(matrix, list | tuple | np.ndarray):
        rows = [listed(row, "each row of the matrix") for row in matrix]
        is_square = all(len(row) == len(rows) for row in rows)
        matrix = exact(list(chain(*rows))).reshape(len(rows), len(rows)) if is_square else ()
    matrix = exact(matrix)
    if not getattr(matrix, "is_square", False) or not matrix.rows:
        raise InputError("a square matrix is needed, such as the result of jacobian(rates)")

    def principal_minors(size: int) -> Expr:
        chosen = map(list, combinations(range(matrix.rows), size))
        return sp.Add(*(determinant(matrix.extract(rows, rows)) for rows in chosen))

    return tuple((-1) ** size * principal_minors(size) for size in range(1, matrix.rows + 1))


@patched
def routh_hurwitz(matrix: ImmutableMatrix) -> Boolean:
    """The condition that every eigenvalue has a negative real part."""
    return sp.And(*(value > 0 for value in hurwitz_margins(matrix)))


def hurwitz_margins(matrix: ImmutableMatrix) -> tuple[Expr, ...]:
    """Return quantities that are all positive exactly when every eigenvalue decays."""
    coefficients = characteristic_coefficients(matrix)
    return (*hurwitz_minors(coefficients), coefficients[-1])


@patched
def hopf_condition(matrix: ImmutableMatrix) -> Boolean:
    """The condition that one pair of eigenvalues is ±iω, ω > 0, and the others decay.

    This is Liu's criterion (J. Math. Anal. Appl. 182, 1994). A Hopf bifurcation also needs the
    pair to cross the axis as a parameter changes.
    """
    coefficients = characteristic_coefficients(matrix)
    if len(coefficients) < 2:
        raise InputError("a Hopf bifurcation needs at least two states")
    *lower, critical = hurwitz_minors(coefficients)
    return sp.And(
        sp.Eq(critical, 0, evaluate=not critical.free_symbols),
        *(value > 0 for value in (*lower, coefficients[-1])),
    )


@patched
def dulac_divergence(rates: Rates, multiplier: Expr = sp.S.One) -> Expr:
    """The divergence of a planar field times `multiplier`.

    A simply connected region in which it has one strict sign holds no periodic orbit.
    """
    states, field = states_and_field(rates)
    if len(states) != 2:
        raise InputError(f"Dulac's criterion is about two states, and there are {len(states)}")
    scaled = field * exact(multiplier)
    return scaled[0].diff(states[0]) + scaled[1].diff(states[1])


@patched
def replicator_dynamics(shares: Sequence[Symbol], payoffs: Sequence[Expr]) -> dict[Symbol, Expr]:
    """Each share grows at the excess of its payoff over the mean.

    With one payoff more than there are shares, the last strategy holds the rest of the population.
    """
    shares = symbols(shares, "the shares")
    payoffs = [expression(payoff, "a payoff") for payoff in listed(payoffs, "the payoffs")]
    if not shares or len(payoffs) - len(shares) not in (0, 1):
        raise InputError(
            f"{len(shares)} shares have {len(payoffs)} payoffs: give one for each share, "
            "and one more if the last strategy has no symbol"
        )
    if len(shares) == 1 and len(payoffs) == 2:
        return {shares[0]: shares[0] * (1 - shares[0]) * (payoffs[0] - payoffs[1])}
    weights = [*shares, 1 - sum(shares)]
    mean = sum(weight * payoff for weight, payoff in zip(weights, payoffs, strict=False))
    return {share: share * (payoff - mean) for share, payoff in zip(shares, payoffs, strict=False)}


@patched
def gradient_dynamics(payoff: Expr, speeds: Mapping[Symbol, Expr]) -> dict[Symbol, Expr]:
    """Each trait climbs the payoff at its own speed, such as p(1 - p) for a probability."""
    traits, factors = states_and_field(speeds)
    return {
        trait: speed * exact(payoff).diff(trait)
        for trait, speed in zip(traits, factors, strict=True)
    }


@patched
def change_variables(
    rates: Rates, new: Point, *, time_scale: Expr = sp.S.One, discrete: bool = False
) -> dict[Symbol, Expr]:
    """Return the model in new states, given as {new state: its formula in the old ones}.

    Each takes the place of one old state, and the others stay. The new time is `time_scale`
    times the old. With `discrete`, the model is a map.
    """
    states, field = states_and_field(rates)
    new, scale = by_symbol(new, "the new variables"), expression(time_scale, "the time scale")
    if scale.has(*states) or scale.is_nonpositive or (discrete and scale != 1):
        raise InputError("time can only be scaled by a positive constant, and not in a map")
    if any(each.has(*new) for each in (*states, *field, *new.values())):
        raise InputError("a new variable must not be a symbol of the old model", caller())
    formulas = ImmutableMatrix(len(new), 1, list(new.values()))
    options = (
        dict(zip(chosen, new, strict=True))
        for chosen in permutations(states, len(new))
        if all(formula.has(state) for state, formula in zip(chosen, formulas, strict=True))
        and (not new or factored(determinant(formulas.jacobian(chosen))) != 0)
    )
    replaced = next(options, None)
    inverses = solutions([formula - name for name, formula in new.items()], list(replaced or ()))
    if len(inverses) > 1:  # As of y = x^2, where the sign of x picks one.
        inverses = [i for i in inverses if all(vanishes(i[x].xreplace(new) - x) for x in i)]
    if replaced is None or len(inverses) != 1:
        raise InputError("the new variables do not determine the old states", caller())
    changed = {}
    for state in states:
        name = replaced.get(state, state)
        formula = new.get(name, state)
        if discrete:
            terms = [formula.xreplace(dict(zip(states, field, strict=True)))]
        else:
            speeds = zip(states, map(sp.Add.make_args, field), strict=True)
            terms = [formula.diff(old) * term for old, speed in speeds for term in speed]
        rate = sp.Add(*(factored(term.xreplace(inverses[0]) / scale) for term in terms))
        whole = factored(rate)  # The terms keep their meanings, unless much cancels.
        changed[name] = whole if 3 * sp.count_ops(whole) < 2 * sp.count_ops(rate) else rate
    return changed


def states_and_field(rates: Rates) -> tuple[list[Symbol], ImmutableMatrix]:
    rates = by_symbol(rates, "the model")
    if not rates:
        raise InputError("the model is empty: give a mapping from symbols to expressions", caller())
    return list(rates), ImmutableMatrix(list(rates.values()))


def hurwitz_minors(coefficients: Sequence[Expr]) -> list[Expr]:
    """All leading minors but the last, which is a_n times the one before it."""
    known = dict(enumerate([sp.S.One, *coefficients]))
    return [
        determinant(ImmutableMatrix(size, size, lambda i, j: known.get(2 * j - i + 1, 0)))
        for size in range(1, len(coefficients))
    ]


def determinant(matrix: ImmutableMatrix) -> Expr:
    """SymPy simplifies as it goes, which is slow on large entries, so it sees only names."""
    names = matrix.applyfunc(lambda entry: entry if entry.is_Number else sp.Dummy())
    return names.det(method="laplace").xreplace(dict(zip(names, matrix, strict=True)))
