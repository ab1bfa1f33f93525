"""`solve`: find the solutions, keep those that can be feasible, name one, and claim it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import chain, count, pairwise

import sympy as sp
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata import notation
from derivata.checking.evidence import formula
from derivata.checking.existence import with_names
from derivata.deriving.domain import Domain
from derivata.deriving.layout import chained
from derivata.deriving.showing import Wording
from derivata.deriving.verification import claims_about
from derivata.deriving.working_out import worked_out
from derivata.errors import InputError, Place
from derivata.intake import ordered_arguments, statement_of
from derivata.model.definedness import conditions_of
from derivata.model.implicit import Root, RootCount
from derivata.model.items import Export, Solved
from derivata.model.operators import has_operators
from derivata.model.results import Formula, Shown
from derivata.model.scope import Quantity, Reading, Scope, Variable
from derivata.notation.arithmetic import Arithmetic
from derivata.notation.names import parts_of, plain_spelling
from derivata.notation.substitution import Substitution
from derivata.paper import Paper
from derivata.theory.elimination import Solution, solutions
from derivata.theory.roots import smooth_branches
from derivata.theory.setting import Setting, is_proved
from derivata.theory.transcendental_roots import existence_of_only_root

_FEASIBLE = Formula("feasible", r"\text{feasible}")


@dataclass(frozen=True)
class Equations:
    """What is to be solved. `where` and `domain` are the asked and the declared restrictions."""

    equalities: tuple[sp.Eq, ...]
    unknowns: tuple[Symbol, ...]
    where: tuple[Boolean, ...]
    domain: tuple[Boolean, ...]
    needs: tuple[Boolean, ...]


@dataclass(frozen=True)
class Candidate:
    """A solution where `needs` hold, which is feasible where `meets` holds too."""

    values: Solution
    needs: tuple[Boolean, ...]
    meets: Boolean


def solve(
    paper: Paper,
    relations: Sequence[Reading],
    names: Sequence[str],
    where: Reading | None,
    about: str,
    place: Place,
) -> list[list[Shown]]:
    """Add the solutions to the paper, and return their lines. Only a single one gets the names."""
    scope = paper.scope
    if not names:
        raise InputError("give the names of the values to solve for")
    equations = _equations(relations, names, where, scope)
    setting = Setting(scope, _intervals(equations), checkable=True)
    domain = Domain(scope, sp.Tuple(*equations.equalities).free_symbols)
    residuals = [domain.without_kinks(each.lhs - each.rhs) for each in equations.equalities]
    found = [
        _candidate(s, equations, scope) for s in solutions(residuals, equations.unknowns, setting)
    ]
    kept = [each for each in found if each and _may_be_feasible(each, scope)]
    if not kept:
        raise InputError(_why_none([each for each in found if each], names, equations))
    is_named = len(kept) == 1 and not any(isinstance(scope.names.get(n), Variable) for n in names)
    if is_named and any(value.has(*equations.unknowns) for value in kept[0].values.values()):
        raise InputError(f"the equations do not determine all of {_listed(names)}")
    paper_lines = []
    for number, candidate in enumerate(kept, 1):
        lead = f"Solution {number} of {len(kept)}:" if len(kept) > 1 else about
        lines, quantities = _worded(paper, candidate, names, setting, place)
        lines[0] = replace(lines[0], about=lead or "The solution:")
        for quantity in quantities if is_named else ():
            paper.add(quantity)
            arguments = ordered_arguments(quantity.value, (), scope)
            name = notation.plain_name(quantity.name)
            export = Export(name, quantity.value, arguments, scope, about, None, quantity, place)
            paper.exports.append(export)
        for line in lines:
            paper.add(line if is_named else replace(line, name=""))
        paper_lines.append(lines)
    first, taken = notation.plain_name(names[0]), {claim.id for claim in paper.claims}
    stems = chain([first], (f"{first}-{number}" for number in count(2)))
    stem = next(each for each in stems if f"{each}-complete" not in taken)
    for claim in claims_about(equations, kept, replace(setting, scope=paper.scope)):
        paper.add(replace(claim, id=paper.unused_id(f"{stem}-{claim.id}"), place=place))
    return paper_lines


def solve_uniquely(
    paper: Paper,
    relations: Sequence[str | Boolean],
    names: str,
    where: str | Boolean | None,
    about: str,
    place: Place,
) -> Expr | tuple[Expr, ...]:
    """Solve for names that spaces part, and return their values. Several solutions are an error."""
    canonical = [notation.canonical_name(name) for name in names.split()]
    for name in canonical:
        if isinstance(paper.scope.names.get(name), Variable):
            raise InputError(f"{plain_spelling(name)} is a symbol: give its value another name")
    scope = with_unknowns(paper.scope, canonical)
    readings = [statement_of(relation, scope) for relation in relations]
    asked = None if where is None else statement_of(where, scope)
    lines = solve(paper, readings, canonical, asked, about, place)
    if len(lines) > 1:
        raise InputError(f"`where` must choose one of the solutions: {summary(lines)}")
    values = tuple(paper.read(name) for name in canonical)
    return values[0] if len(values) == 1 else values


def with_unknowns(scope: Scope, names: Sequence[str]) -> Scope:
    """Return the scope of the equations, in which each new name stands for its unknown."""
    inner = scope
    for name in names:
        if not isinstance(scope.names.get(name), Variable):
            inner = inner.declaring(Quantity(name, _unknown(name, set(), scope)))
    return inner


def summary(lines: Sequence[Sequence[Shown]]) -> str:
    """Return several solutions in one sentence, for an error's message."""
    return "; ".join(", ".join(map(str, solution)) for solution in lines)


def _equations(
    relations: Sequence[Reading], names: Sequence[str], where: Reading | None, scope: Scope
) -> Equations:
    parts = [part for each in relations for part in _conjuncts(worked_out(each.value, scope))]
    if has_operators(sp.Tuple(*parts)):
        raise InputError("a family, a moment or an optimum here has no closed form to solve with")
    equalities = tuple(part for part in parts if isinstance(part, sp.Eq))
    symbols = sp.Tuple(*equalities).free_symbols
    if not equalities:
        raise InputError("an equation is needed here. For an inequality, use `show`")
    unknowns = tuple(_unknown(name, symbols, scope) for name in names)
    if not symbols & set(unknowns):
        raise InputError(f"the equations do not depend on {_listed([x.name for x in unknowns])}")
    for unknown in (x for x in unknowns if x.is_integer):
        raise InputError(f"{plain_spelling(unknown.name)} is an integer, and is not solved for")
    if len(set(unknowns)) < len(unknowns):
        raise InputError(f"two of {_listed(names)} stand for the same symbol")
    stated = [*(b for each in scope.variables.values() for b in each.bounds), *scope.assumptions]
    domain = [each for each in stated if each.has(*unknowns) and each.free_symbols <= symbols]
    needs = [need for reading in relations for need in reading.conditions]
    asked = [part for part in parts if part not in equalities]
    if where:
        asked, needs = [*asked, *_conjuncts(where.value)], [*needs, *where.conditions]
    return Equations(equalities, unknowns, tuple(asked), tuple(domain), tuple(dict.fromkeys(needs)))


def _conjuncts(statement: Boolean) -> Iterator[Boolean]:
    if isinstance(statement, sp.And):
        for part in statement.args:
            yield from _conjuncts(part)
    else:
        yield statement


def _unknown(name: str, symbols: set[Symbol], scope: Scope) -> Symbol:
    """The symbol that a name marks: x for x^*, for \\hat{x} or for x_c, and x_1 for x_1^*."""
    options = [name]
    if parts := parts_of(name):
        unmarked = replace(parts, sup=parts.sup.rstrip("*"), primes=0)
        bare = replace(unmarked, sup="", accents=())
        shorter = [bare.sub.rpartition(",")[0], "", ",".join(filter(None, [bare.sub, "t"]))]
        forms = [
            unmarked,
            replace(unmarked, sup=""),
            bare,
            *(replace(bare, sub=s) for s in shorter),
        ]
        options += map(str, forms)
    declared = [m.symbol for o in options if isinstance(m := scope.names.get(o), Variable)]
    if declared:
        return next((symbol for symbol in declared if symbol in symbols), declared[0])
    raise InputError(
        f"{plain_spelling(name)} marks no declared symbol: name a value of x as x^* or x_c"
    )


def _intervals(equations: Equations) -> dict[Symbol, tuple[Expr, Expr]]:
    """The plain bounds on each unknown. One that is asked for takes the place of a declared one."""
    intervals = {x: Setting().interval(x) for x in equations.unknowns}
    for bound in (*equations.domain, *equations.where):
        for relation in (bound, bound.reversed) if bound.is_Relational else ():
            x, end = relation.args
            if x in intervals and not end.has(*intervals) and relation.rel_op[0] in "<>":
                low, high = intervals[x]
                if relation.rel_op[0] == ">" and not (low - end).is_extended_positive:
                    intervals[x] = end, high
                elif relation.rel_op[0] == "<" and not (end - high).is_extended_positive:
                    intervals[x] = low, end
    return intervals


def _candidate(values: Solution, equations: Equations, scope: Scope) -> Candidate | None:
    arithmetic = Arithmetic()
    put = Substitution(values, arithmetic)
    arithmetic.need(*conditions_of(sp.Tuple(*values.values())), *put.conditions(equations.needs))
    equalities = [put(each) for each in equations.equalities]
    # Squaring and cases give roots that solve the equation for some parameters only.
    if any(_has_branches(each, equations.unknowns) for each in equations.equalities):
        doubtful = [each for each in equalities if not is_proved(each, scope)]
        inside = [put(each) for each in equations.domain]
        if doubtful and inside and all(is_proved(e, scope.assuming(*inside)) for e in doubtful):
            doubtful = inside  # Within the declared domain it does solve them.
        arithmetic.need(*doubtful)
    needs = tuple(dict.fromkeys(arithmetic.needs))
    meets = sp.And(*map(put, (*equations.domain, *equations.where)), evaluate=False)
    return None if sp.false in needs else Candidate(values, needs, meets)


def _has_branches(equation: Boolean, unknowns: Sequence[Symbol]) -> bool:
    has_root = any(p.base.has(*unknowns) and not p.exp.is_Integer for p in equation.atoms(sp.Pow))
    has_root |= any(root.has(*unknowns) for root in equation.atoms(Root))
    return has_root or bool(smooth_branches(equation.lhs - equation.rhs, list(unknowns)))


def _may_be_feasible(candidate: Candidate, scope: Scope) -> bool:
    """It is dropped only by a proof that it never is."""
    whole = sp.And(*candidate.needs, candidate.meets, evaluate=False)
    domain = Domain(scope, whole.free_symbols)
    if True in domain.truths(whole):
        return True
    if any(_never_exists(root, scope) for root in sp.Tuple(*candidate.values.values()).atoms(Root)):
        return False
    for relation in (*candidate.needs, candidate.meets):  # Each is defined by those before it.
        if not relation.has(RootCount) and domain.proves(sp.Not(relation)):
            return False
        domain = domain.assuming(relation)
    return True


def _never_exists(root: Root, scope: Scope) -> bool:
    zeros = [sp.Dummy(real=True) for _ in range(max(1, abs(root.rank)))]
    row = [end for end in (root.low, *zeros, root.high) if not end.is_infinite]
    order = [sp.Lt(*pair, evaluate=False) for pair in pairwise(row)]
    equations = [sp.Eq(root.at(zero), 0, evaluate=False) for zero in zeros]
    return is_proved(sp.Not(sp.And(*order, *equations, evaluate=False)), scope)


def _worded(
    paper: Paper, candidate: Candidate, names: Sequence[str], setting: Setting, place: Place
) -> tuple[list[Shown], list[Solved]]:
    wording = Wording.of(paper)
    needs, sure = list(candidate.needs), set()
    for unknown, root in candidate.values.items():
        if isinstance(root, Root) and not root.coefficients:
            exists = existence_of_only_root(root.at(unknown), unknown, setting)
            if exists is not None:
                needs = [exists if need in root.existence() else need for need in needs]
                sure |= {root} if is_proved(exists, setting.scope) else set()
    feasible = (*needs, candidate.meets)
    for_a_reader = wording.condition(needs, candidate.meets)
    quantities = [
        Solved(
            name,
            value,
            (),
            candidate.needs,
            True,
            place=place,
            feasible=feasible,
            always_exists=value in sure,
        )
        for name, value in zip(names, candidate.values.values(), strict=True)
    ]
    wording = replace(wording, quantities=(*wording.quantities, *quantities))
    lines = []
    for quantity, unknown in zip(quantities, candidate.values, strict=True):
        result = formula(wording.before(quantity).result(Reading(quantity.value))[0])
        if quantity.value == unknown:
            result = Formula("any value", r"\text{any value}")
        subject, name = formula(Symbol(quantity.name)), notation.plain_name(quantity.name)
        lines.append(Shown(subject=subject, result=result, name=name, place=place))
    if for_a_reader is not sp.true:
        declared = reduce(Scope.declaring, quantities, paper.scope)
        (result,) = with_names([chained(for_a_reader)], declared)
        lines.append(Shown(subject=_FEASIBLE, result=result, is_condition=True, place=place))
    return lines, quantities


def _why_none(found: Sequence[Candidate], names: Sequence[str], equations: Equations) -> str:
    if not found:
        general = ", for parameters in general position" * (len(equations.equalities) > len(names))
        return f"there is no solution for {_listed(names)} in the declared domain{general}"
    shown = "; ".join(
        ", ".join(f"{notation.plain(x)} = {notation.plain(v)}" for x, v in each.values.items())
        for each in found
    )
    return f"no solution can meet the conditions. The equations have only {shown}"


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(plain_spelling, names))
