"""Optimal control and differential games that are affine in bounded controls.

Every player maximises. Costates are the derivatives of a player's value by the states, with the
other players' controls held as functions of time (open loop).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.errors import InputError
from derivata.intake import exact
from derivata.model.patches import patched, patched_methods

__all__ = ["ControlProblem", "Player", "SingularArc", "SingularCostates", "poisson_bracket"]

Values = Mapping[Symbol, Expr]


@dataclass(frozen=True, kw_only=True, eq=False)
class Player:
    """Maximises the integral of `payoff`, plus `terminal_payoff` at the end.

    `controls` maps each control to its bounds. `costates` has a symbol for each state, in order.
    """

    payoff: Expr
    controls: Mapping[Symbol, tuple[Expr, Expr]]
    costates: Sequence[Symbol]
    terminal_payoff: Expr = sp.S.Zero


@dataclass(frozen=True)
class SingularArc:
    """All of `vanishing` are zero along the arc, and `control` keeps them so.

    The arc can be optimal only where `legendre_clebsch` holds and the control is within bounds.
    """

    order: int
    vanishing: tuple[Expr, ...]
    control: Expr
    legendre_clebsch: Boolean


@dataclass(frozen=True)
class SingularCostates:
    """The costates on a singular arc. They are the only ones where `determinant` is not zero."""

    values: dict[Symbol, Expr]
    determinant: Expr


@patched
def poisson_bracket(
    first: Expr, second: Expr, states: Sequence[Symbol], costates: Sequence[Symbol]
) -> Expr:
    """{F, G}, signed so that F changes at the rate {F, H} in forward time."""
    if len(states) != len(costates):
        raise InputError(f"{len(states)} states have {len(costates)} costates")
    f, g = exact(first), exact(second)
    pairs = zip(states, costates, strict=True)
    return sp.Add(*(f.diff(x) * g.diff(p) - f.diff(p) * g.diff(x) for x, p in pairs))


@patched_methods
class ControlProblem:
    """The equations `rates`, {state: rate} in forward time, steered by one player or several.

    With `reverse`, each rate and derivative that comes back is by the time that is left. `time`
    is the symbol of forward time, where the model holds it.

    A derivative holds the other controls constant, as on a bang arc, except for those in
    `control_rates`. That maps a symbol to its rate: {v: v1, v1: v2} gives v two derivatives.
    """

    def __init__(
        self, rates: Values, *players: Player, time: Symbol | None = None, reverse: bool = False
    ) -> None:
        if not isinstance(rates, Mapping) or not rates:
            raise InputError("rates must map each state to its rate, such as {x: r * x - u * x}")
        if not players or not all(isinstance(player, Player) for player in players):
            raise InputError("give at least one Player after the rates")
        self._rates = {state: exact(rate) for state, rate in rates.items()}
        self._players = players
        self._time = time
        self._sign = -1 if reverse else 1
        self._check_symbols()
        for player in players:
            self._check_player(player)

    def hamiltonian(self, player: Player) -> Expr:
        """The H of the Hamilton-Jacobi-Bellman equation dV/dt + max H = 0."""
        if player not in self._players:
            raise InputError("this player is not one of the problem's")
        pairs = zip(player.costates, self._rates.values(), strict=True)
        return sp.Add(*(costate * rate for costate, rate in pairs), exact(player.payoff))

    def characteristics(self, *players: Player) -> dict[Symbol, Expr]:
        """The rates of the states, then of the costates of these players, or of all."""
        rates = dict(self._rates)
        for player in players or self._players:
            hamiltonian = self.hamiltonian(player)
            for state, costate in zip(self._rates, player.costates, strict=True):
                rates[costate] = -hamiltonian.diff(state)
        return {symbol: self._sign * rate for symbol, rate in rates.items()}

    def terminal_costates(self, *players: Player) -> dict[Symbol, Expr]:
        """The transversality conditions, for a fixed horizon and free final states."""
        return {
            costate: exact(player.terminal_payoff).diff(state)
            for player in players or self._players
            for state, costate in zip(self._rates, player.costates, strict=True)
        }

    def switching_function(self, control: Symbol) -> Expr:
        """The coefficient of the control in its owner's Hamiltonian."""
        return sp.factor_terms(self.hamiltonian(self._owner(control)).diff(control))

    def bang_control(self, control: Symbol) -> Expr:
        """The control that maximises the Hamiltonian. It is undefined on the switching surface."""
        low, high = map(exact, self._owner(control).controls[control])
        switching = self.switching_function(control)
        return sp.Piecewise((high, switching > 0), (low, switching < 0))

    def switching_derivative(
        self, control: Symbol, order: int = 1, *, control_rates: Values | None = None
    ) -> Expr:
        """A time derivative of the switching function along the characteristics."""
        if not isinstance(order, int) or order < 0:
            raise InputError(f"order must be a whole number, 0 or more, not {order!r}")
        derivative = self.switching_function(control)
        for _ in range(order):
            derivative = self._advanced(derivative, control, control_rates)
        return derivative

    def crossing_direction(
        self, control: Symbol, at: Values | None = None, *, control_rates: Values | None = None
    ) -> Expr:
        """At a point of the switching surface: 1 if the control goes from low to high, -1 if it
        goes from high to low, and 0 if the surface is only touched to first order."""
        rate = self.switching_derivative(control, control_rates=control_rates)
        point = {symbol: exact(value) for symbol, value in (at or {}).items()}
        return sp.sign(rate.subs(point, simultaneous=True))

    def singular_arc(self, control: Symbol, *, control_rates: Values | None = None) -> SingularArc:
        """Differentiate the switching function until the control appears, and solve for it."""
        vanishing = [self.switching_function(control)]
        for taken in range(1, 2 * len(self._rates) + 1):
            derivative = self._advanced(vanishing[-1], control, control_rates)
            if derivative.has(control):
                slope = sp.factor_terms(derivative.diff(control))
                value = sp.factor_terms(-derivative.subs(control, 0) / slope)
                order = taken // 2
                return SingularArc(order, tuple(vanishing), value, (-1) ** order * slope <= 0)
            vanishing.append(derivative)
        raise InputError(
            f"{control} appears in none of the first {taken} derivatives of its switching "
            "function, so they fix no singular control"
        )

    def singular_costates(
        self,
        control: Symbol,
        unknowns: Sequence[Symbol] = (),
        *,
        control_rates: Values | None = None,
    ) -> SingularCostates:
        """Solve S = S' = ... = 0, an equation for each unknown, for these costates or for all."""
        costates = self._owner(control).costates
        unknowns = list(unknowns or costates)
        for stranger in set(unknowns) - set(costates):
            raise InputError(f"{stranger} is no costate of the player who chooses {control}")
        equations = [self.switching_function(control)]
        while len(equations) < len(unknowns):
            equations.append(self._advanced(equations[-1], control, control_rates))
            if equations[-1].has(control):
                raise InputError(
                    f"only {len(equations) - 1} conditions are free of {control}: "
                    "name that many costates as the unknowns"
                )
        matrix = sp.Matrix(equations).jacobian(unknowns)
        constants = sp.Matrix(equations).subs(dict.fromkeys(unknowns, 0))
        determinant = sp.factor(matrix.det(method="laplace"))
        if _is_zero(determinant):
            raise InputError("the conditions do not fix these costates: their determinant is zero")
        solution = -matrix.adjugate(method="laplace") * constants / determinant
        values = dict(zip(unknowns, map(sp.factor, solution), strict=True))
        return SingularCostates(values, determinant)

    def joint_singular_controls(self, *controls: Symbol) -> list[dict[Symbol, Expr]]:
        """The values at which these controls, or all, keep each other's switching functions zero.

        In a game a switching function can hold a rival's control, so no derivative is needed.
        """
        chosen = controls or [control for player in self._players for control in player.controls]
        equations = [self.switching_function(control) for control in chosen]
        if not all(equation.has(*chosen) for equation in equations):
            return []
        solutions = sp.solve(equations, chosen, dict=True, simplify=False)
        return [
            {control: sp.factor(solution[control]) for control in chosen}
            for solution in solutions
            if len(solution) == len(chosen)
        ]

    def _advanced(self, function: Expr, control: Symbol, control_rates: Values | None) -> Expr:
        """The rate of `function`. The control stays in it only if it truly depends on it."""
        player = self._owner(control)
        pairs = list(self._rates), player.costates
        drift = poisson_bracket(function, self.hamiltonian(player).subs(control, 0), *pairs)
        if self._time is not None:
            drift += function.diff(self._time)
        steering = poisson_bracket(function, self.switching_function(control), *pairs)
        rate = self._sign * (drift if _is_zero(steering) else drift + control * steering)
        for symbol, change in (control_rates or {}).items():
            if symbol in self._rates or symbol in player.costates:
                raise InputError(f"the rate of {symbol} follows from the problem")
            rate += function.diff(symbol) * exact(change)
        return sp.factor_terms(sp.expand(rate))

    def _owner(self, control: Symbol) -> Player:
        for player in self._players:
            if control in player.controls:
                return player
        raise InputError(f"{control} is no player's control")

    def _check_symbols(self) -> None:
        symbols = [*self._rates, *([] if self._time is None else [self._time])]
        for player in self._players:
            if not isinstance(player.controls, Mapping) or not player.controls:
                raise InputError("controls must map each control to its bounds, as in {u: (0, 1)}")
            if not isinstance(player.costates, Sequence) or len(player.costates) != len(
                self._rates
            ):
                raise InputError(f"each player needs a list of {len(self._rates)} costates")
            symbols += [*player.controls, *player.costates]
        for symbol in symbols:
            if not isinstance(symbol, Symbol):
                raise InputError(f"{symbol!r} must be a symbol")
            if symbols.count(symbol) > 1:
                raise InputError(f"{symbol} has two roles among states, costates and controls")

    def _check_player(self, player: Player) -> None:
        model = sp.Tuple(*self._rates.values(), exact(player.payoff), exact(player.terminal_payoff))
        for other in self._players:
            for costate in model.free_symbols & set(other.costates):
                raise InputError(f"the costate {costate} is also a symbol of the model")
        for control, bounds in player.controls.items():
            if not isinstance(bounds, Sequence) or len(bounds) != 2:
                raise InputError(f"the bounds of {control} must be a pair (low, high)")
            low, high = map(exact, bounds)
            if (high - low).is_nonpositive or low.is_infinite or high.is_infinite:
                raise InputError(f"the bounds of {control} must be finite, with low < high")
            if sp.Tuple(low, high).has(*self._rates):
                raise InputError(f"the bounds of {control} may not depend on the states")
            slope = self.hamiltonian(player).diff(control)
            if slope.has(*player.controls):
                raise InputError(
                    f"the Hamiltonian is not affine in {control}: its slope still holds one of "
                    "the same player's controls. Expand the model if they should cancel"
                )


def _is_zero(expression: Expr) -> bool:
    expanded = sp.expand(expression)
    if expanded == 0 or expanded.is_polynomial():
        return bool(expanded == 0)
    return bool(sp.simplify(expanded) == 0)
