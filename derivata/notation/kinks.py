"""Derivatives across abs, min, max, floors and cases, and exactly where they exist.

A kink has a border, an expression whose sign picks its branch. Where a border is zero, the
derivative still exists if the border does not move, or if the branches meet smoothly there.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import combinations

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from derivata.model.definedness import BINDERS, conditions_of
from derivata.model.interchange import Interchange
from derivata.notation.arithmetic import Arithmetic, relation, settled, simplest
from derivata.notation.substitution import Substitution

MOST_SPLITS = 4  # Within one another. Beyond this, every zero of a border is left out.
KINKS = (sp.sign, sp.floor, sp.ceiling, sp.Abs, sp.Max, sp.Min, sp.Piecewise)
_STEPS = (sp.floor, sp.ceiling)
_UPRIGHT = (sp.asin, sp.acos, sp.acosh, sp.LambertW)  # Like roots, at an end of their domain.
Smooth = Callable[[Expr], Expr]


# SymPy's own abs, max and floor have complex derivatives, or ones with delta functions.
class _Sign(sp.Function):  # type: ignore[misc]
    def fdiff(self, argindex: int = 1) -> Expr:
        return sp.S.Zero


class _Floor(_Sign):
    pass


class _Ceiling(_Sign):
    pass


class _Abs(sp.Function):  # type: ignore[misc]
    def fdiff(self, argindex: int = 1) -> Expr:
        return _Sign(self.args[0])


class _Max(sp.Function):  # type: ignore[misc]
    def fdiff(self, argindex: int = 1) -> Expr:
        return (1 + (-1) ** (argindex - 1) * _Sign(self.args[0] - self.args[1])) / 2


class _Min(sp.Function):  # type: ignore[misc]
    def fdiff(self, argindex: int = 1) -> Expr:
        return (1 + (-1) ** argindex * _Sign(self.args[0] - self.args[1])) / 2


_REAL = dict(zip(KINKS, (_Sign, _Floor, _Ceiling, _Abs, _Max, _Min), strict=False))
_USUAL = {real: usual for usual, real in _REAL.items()}


@dataclass(frozen=True)
class Branch:
    """A value, its derivative, and where it has one."""

    value: Expr
    slope: Expr
    needs: tuple[Boolean, ...]


_NOWHERE = Branch(sp.S.One, sp.S.One, (sp.false,))


class Differentiator:
    """Differentiates by one variable. `smooth` does so for an expression with no kinks."""

    def __init__(self, variable: Symbol, smooth: Smooth) -> None:
        self.variable, self.smooth = variable, smooth

    def __call__(self, value: Expr, splits: int = MOST_SPLITS) -> Branch:
        """Return the derivative and its conditions."""
        kinks = self.kinks(value)
        if kinks and splits and self._are_entangled(value, kinks):
            kink, border = self._first_border(value)
            if isinstance(kink, _STEPS):
                return self._across_step(value, kink, splits - 1)
            return self._across_border(value, border, splits - 1)
        whole = self._formal(value)
        borders = {self._key(b)[0]: b for kink in kinks for b in self._borders(kink)}
        needs = []
        for border in borders.values():
            exception = sp.false
            if splits:
                sides = [self._side(value, border, sign, self._formal) for sign in (1, 0, -1)]
                exception = self._meet_smoothly(border, *sides)
                if self._jumps_at(border, kinks):  # The formal derivative is the middle branch's.
                    others = (_nonzero(other) for other in borders.values() if other != border)
                    same = self._zero_on(border, sides[0].slope - sides[1].slope)
                    exception = sp.And(exception, same, *others)
                exception = sp.Or(self._is_still(border), exception)
            needs.append(_unless_zero(border, exception))
        return Branch(value, whole.slope, (*needs, *whole.needs))

    def kinks(self, value: Basic) -> list[Expr]:
        """Return the parts whose branch depends on the variable."""
        found = value.atoms(*KINKS) if value.has(*KINKS) else ()
        return sorted((kink for kink in found if any(self._borders(kink))), key=str)

    def _borders(self, kink: Expr) -> Iterator[Expr]:
        if isinstance(kink, sp.Piecewise):
            guards = (sorted(guard.atoms(Relational), key=str) for _, guard in kink.args)
            borders = [link.lhs - link.rhs for links in guards for link in links]
        elif isinstance(kink, sp.Max | sp.Min):
            borders = [first - second for first, second in combinations(kink.args, 2)]
        else:
            inside = kink.args[0]
            borders = [inside - sp.floor(inside) if isinstance(kink, _STEPS) else inside]
        return (
            border
            for border in borders
            if border.has(self.variable) and not border.has(Interchange)
        )

    def _are_entangled(self, value: Expr, kinks: list[Expr]) -> bool:
        """Return whether the chain rule could fail on a whole interval, or at a smooth join."""
        roots = (
            p.base for p in value.atoms(sp.Pow) if not (p.exp.is_integer or p.base.is_positive)
        )
        insides = [*roots, *value.atoms(*_UPRIGHT), *(part for k in kinks for part in k.args)]
        return (
            any(isinstance(k, _STEPS) or k.has(sp.Eq, sp.Ne) for k in kinks)
            or any(isinstance(k, sp.Max | sp.Min) and len(k.args) > 2 for k in kinks)
            or any(inside.has(*kinks) for inside in insides)
        )

    def _first_border(self, node: Basic) -> tuple[Expr, Expr]:
        """Return a kink with none in its border. A case's guard comes before its value."""
        parts = node.args
        if isinstance(node, sp.Piecewise):
            parts = [*(guard for _, guard in parts), *(value for value, _ in parts)]
        is_kink = isinstance(node, KINKS) and any(self._borders(node))
        own = parts[: len(parts) // 2] if is_kink and isinstance(node, sp.Piecewise) else parts
        for part in own:
            if self.kinks(part):
                return self._first_border(part)
        return node, next(self._borders(node))

    def _jumps_at(self, border: Expr, kinks: list[Expr]) -> bool:
        jumping = (kink for kink in kinks if isinstance(kink, sp.sign | sp.Piecewise))
        return any(
            self._key(b)[0] == self._key(border)[0] for k in jumping for b in self._borders(k)
        )

    def _key(self, border: Expr) -> tuple[Expr, int]:
        """Return what this border shares with its multiples, and which way it points."""
        factor, rest = sp.factor_terms(border).as_independent(self.variable, as_Add=False)
        if not (factor.is_positive or factor.is_negative):
            factor, rest = border.as_content_primitive()
        side = 1 if factor.is_positive else -1
        return (-rest, -side) if rest.could_extract_minus_sign() else (rest, side)

    def _formal(self, value: Expr) -> Branch:
        """Return the chain rule's result, which is right away from the borders."""

        def real(kink: Expr) -> Expr:
            function = _REAL[type(kink)]
            return reduce(function, kink.args) if len(kink.args) > 1 else function(*kink.args)

        slope = self.smooth(
            value.replace(lambda k: type(k) in _REAL and k.has(self.variable), real)
        )
        slope = slope.replace(
            lambda call: type(call) in _USUAL,
            lambda call: Arithmetic().call(_USUAL[type(call)], call.args),
        )
        return Branch(value, slope, conditions_of(slope))

    def _side(
        self, value: Expr, border: Expr, sign: int, differentiate: Callable[[Expr], Branch]
    ) -> Branch:
        """Return the branch on which the border has this sign."""
        key, side = self._key(border)

        def sign_of(other: Expr) -> int | None:
            other_key, other_side = self._key(other)
            return sign * side * other_side if other_key == key else None

        return self._branch(_Choice(self.variable, sign_of), value, differentiate)

    def _branch(
        self, rebuild: Substitution, value: Expr, differentiate: Callable[[Expr], Branch]
    ) -> Branch:
        chosen = rebuild(value)
        if rebuild.arithmetic.stand_ins:
            return _NOWHERE
        branch = differentiate(chosen)
        return Branch(chosen, branch.slope, (*conditions_of(chosen), *branch.needs))

    def _across_border(self, value: Expr, border: Expr, splits: int) -> Branch:
        above, middle, below = (
            self._side(value, border, sign, lambda v: self(v, splits)) for sign in (1, 0, -1)
        )
        still, smooth = self._is_still(border), self._meet_smoothly(border, above, middle, below)
        if self._jumps_at(border, self.kinks(value)):
            crosses = settled(_nonzero(self.smooth(border)))
            same = sp.And(*middle.needs, self._zero_on(border, above.slope - middle.slope))
            smooth = sp.And(smooth, sp.Or(crosses, same))
        rows = [
            (above, relation(">", border, sp.S.Zero)),
            (below, relation("<", border, sp.S.Zero)),
        ]
        needs = [_unless_zero(border, sp.Or(sp.And(still, *middle.needs), smooth))]
        needs += [sp.Or(sp.Not(guard), need) for row, guard in rows for need in _open(row.needs)]
        rows += [(middle, still), (below if smooth is sp.false else above, sp.true)]
        if still is sp.false and smooth is sp.false:
            del rows[1]
        slopes = [(row.slope, guard) for row, guard in rows if row is not _NOWHERE]
        return Branch(value, sp.Piecewise(*slopes) if slopes else sp.S.One, tuple(needs))

    def _across_step(self, value: Expr, step: Expr, splits: int) -> Branch:
        inside, level = step.args[0], sp.Dummy("m", integer=True)
        frozen = self(value.xreplace({step: level}), splits)

        def at(whole: Expr) -> Branch:
            put = Substitution({level: whole}, Arithmetic())
            parts = put(frozen.value), put(frozen.slope), tuple(put.conditions(frozen.needs))
            return _NOWHERE if put.arithmetic.stand_ins else Branch(*parts)

        here, beyond = at(step), at(step + (-1 if isinstance(step, sp.floor) else 1))
        gaps = (_zero(here.value - beyond.value), _zero(here.slope - beyond.slope))
        exception = sp.Or(self._is_still(inside), sp.And(*gaps, *_open(beyond.needs)))
        needs = (_unless_zero(inside - sp.floor(inside), exception), *here.needs)
        return Branch(value, here.slope, needs)

    def _is_still(self, border: Expr) -> Boolean:
        """Return the condition on the other symbols under which a border does not move."""
        slope = self.smooth(border)
        if slope.is_polynomial(self.variable) and slope.count_ops() < 200:
            return sp.And(*map(_zero, sp.Poly(slope, self.variable).coeffs()))
        return _zero(sp.factor_terms(slope).as_independent(self.variable, as_Add=False)[0])

    def _meet_smoothly(self, border: Expr, above: Branch, middle: Branch, below: Branch) -> Boolean:
        gaps = [above.slope - below.slope, above.value - below.value, above.value - middle.value]
        if _NOWHERE in (above, middle, below):
            return sp.false
        needs = self._on(border).conditions([*above.needs, *below.needs])
        return sp.And(*(self._zero_on(border, gap) for gap in gaps), *_open(needs))

    def _on(self, border: Expr) -> Substitution:
        """Return what puts in the border's zero, if that is plain to see."""
        slope = self.smooth(border)
        is_linear = slope.is_nonzero and not slope.has(self.variable)
        root = -border.xreplace({self.variable: sp.S.Zero}) / slope if is_linear else self.variable
        return Substitution({self.variable: root}, Arithmetic())

    def _zero_on(self, border: Expr, gap: Expr) -> Boolean:
        put = self._on(border)
        gap = put(gap)
        if put.arithmetic.stand_ins:
            return sp.false
        multiple = gap.count_ops() < 200 and not sp.expand(gap.subs(self._key(border)[0], 0))
        return sp.true if multiple else _zero(gap)


class _Choice(Substitution):
    """Takes the branch of each kink whose border has a known sign."""

    def __init__(self, variable: Symbol, sign_of: Callable[[Expr], int | None]) -> None:
        super().__init__({variable: variable}, Arithmetic())
        self.variable, self.sign_of = variable, sign_of

    def _anew(self, node: Basic) -> Basic:
        inner = _Choice(self.variable, self.sign_of)
        inner.arithmetic = self.arithmetic
        return inner(node)

    def _rebuilt(self, node: Basic) -> Basic:
        if isinstance(node, BINDERS) or not node.has(self.variable):
            return node
        if not isinstance(node, Relational | sp.Abs | sp.sign | sp.Max | sp.Min):
            return super()._rebuilt(node)
        parts = [self(part) for part in node.args]
        if isinstance(node, sp.Max | sp.Min):
            # At a tie the one without the variable is kept, whose derivative always exists.
            for pair in combinations(sorted(parts, key=lambda p: p.has(self.variable)), 2):
                sign = self.sign_of(pair[0] - pair[1])
                if sign is not None and all(part in parts for part in pair):
                    parts.remove(pair[sign * (1 if isinstance(node, sp.Max) else -1) >= 0])
            return parts[0] if len(parts) == 1 else self.arithmetic.call(node.func, parts)
        if isinstance(node, Relational):
            sign = self.sign_of(parts[0] - parts[1])
            return relation(node.rel_op, *parts) if sign is None else node.func(sign, 0)
        if (sign := self.sign_of(parts[0])) is None:
            return self.arithmetic.call(node.func, parts)
        return sign * (parts[0] if isinstance(node, sp.Abs) else sp.S.One)


def _nonzero(value: Expr) -> Boolean:
    return relation("!=", value, sp.S.Zero)


def _unless_zero(border: Expr, exception: Boolean) -> Boolean:
    return _nonzero(border) if exception is sp.false else sp.Or(_nonzero(border), exception)


def _open(needs: tuple[Boolean, ...] | list[Boolean]) -> list[Boolean]:
    return [settled(part) for need in needs for part in simplest(need)]


def _zero(value: Expr) -> Boolean:
    """Return the condition that a value is zero, with its cases taken apart."""
    folded = sp.piecewise_fold(value) if value.has(sp.Piecewise) else value
    if not isinstance(folded, sp.Piecewise):
        short = sp.expand(folded) if folded.count_ops() < 40 else folded
        return sp.Or(*(sp.Not(part) for part in _open([_nonzero(short)])))
    options: list[Boolean] = []
    earlier: list[Boolean] = []
    for part, guard in folded.args:
        options.append(sp.And(*earlier, guard, _zero(part)))
        earlier.append(sp.Not(guard))
    return sp.Or(*options)
