"""Making a claim's families explicit: their members, their ranges, and what holds for all."""

from dataclasses import replace
from functools import partial

import sympy as sp
from sympy import Basic, Dummy, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derivata.checking.logic import Unsupported, in_order
from derivata.checking.reductions.claim import Claim, Range, Universal, put, related, unused_name
from derivata.checking.reductions.terms import multiplied_out
from derivata.model.families import FIRST, LAST, Member
from derivata.model.operators import Optimum
from derivata.model.scope import Scope
from derivata.notation import events
from derivata.notation.indices import lifted, prototype_of, ranges_of, stem

SERIES = (sp.Sum, sp.Product)
MARKS = (Member, sp.KroneckerDelta, FIRST, LAST)  # Of a sum that the plain methods cannot take.
USUAL_INDICES = ("i", "j", "k", "l", r"\ell")
UNSAID = "a sum does not say its limits, and the claim depends on them"


def explicit(claim: Claim) -> Claim:
    """Return the claim with members for the symbols that name them, and with its universals.

    Each sum gets an index of its own, so that no substitution can mistake it.
    """
    declared = [each for each in claim.scope.variables.values() if each.indices]
    templates = {member.template for member in claim.atoms(Member)}
    templates |= {prototype_of(each).template for each in declared}
    free = set().union(*(each.free_symbols for each in claim.relations), claim.scope.variables)
    named = {symbol.name: symbol for symbol in in_order(free)}
    members = lifted(sp.Tuple(*free), templates, lambda n: named.get(n, Symbol(n, integer=True)))
    members = {s: m for s, m in members.items() if not _has_its_own_meaning(s, m, claim.scope)}
    claim = claim.with_values(lambda side: own_indices(side).xreplace(members))
    claim = _with_extreme_members(_with_universals(_with_limits_of_kin(_finite(claim))))
    needs = [need for part in (claim.statement, *claim.needs) for need in _in_range(part, claim)]
    sizes = [related(high, ">=", low) for each in declared for _, low, high in each.indices]
    return _doubts(claim.needing(*needs).assuming(*dict.fromkeys(sizes)))


def own_indices(value: Expr) -> Expr:
    """Return the value with one sum or product for each index, and a new symbol for that."""
    if not value.has(*SERIES):
        return value
    if not isinstance(value, SERIES):
        return rebuilt(value, [own_indices(part) for part in value.args])
    body = own_indices(value.function)
    for index, low, high in value.limits:
        new = Dummy(index.name, integer=True)
        body = value.func(body.xreplace({index: new}), (new, low, high))
    return body


def rebuilt(node: Basic, parts: list[Basic]) -> Basic:
    """Return the node with other parts. A relation stays unsettled."""
    return related(parts[0], node.rel_op, parts[1]) if node.is_Relational else node.func(*parts)


def free_indices(value: Basic) -> list[Symbol]:
    """Return the free symbols in the indices of its members."""
    used = set().union(*(member.free_symbols for member in value.atoms(Member)))
    return in_order(used & value.free_symbols)


def _has_its_own_meaning(symbol: Symbol, member: Member, scope: Scope) -> bool:
    """Beside a declared family w_i, a w_0 or a w_A that is declared too is no member."""
    ranges, variable = ranges_of(member, scope), scope.variables.get(symbol)
    is_apart = any(not index.is_Integer or (low - index).is_positive for index, low, _ in ranges)
    return bool(variable and not variable.indices and is_apart)


def _finite(claim: Claim) -> Claim:
    """An identity between series that converge follows from linearity, as one between sums does."""
    endless = [each for each in claim.atoms(*SERIES) if each.has(Member) and each.has(sp.oo)]
    if not endless:
        return claim
    terms = (
        term
        for each in endless
        for term in multiplied_out(each.function, lambda part: bool(part.has(Member)))
    )
    is_equation = all(isinstance(each, sp.Eq) for each in sp.And.make_args(claim.statement))
    if not is_equation or not all(term.has(Member) for term in terms):
        raise Unsupported("of infinite series over a family, only what linearity gives is checked")
    ends = {each: each.xreplace({sp.oo: LAST}) for each in endless}
    claim = claim.with_values(lambda side: side.xreplace(ends))
    claim = claim.remarking("each infinite series over a family is taken to converge absolutely")
    return claim.doubting("it does not follow from the linearity of its infinite series")


def _with_extreme_members(claim: Claim) -> Claim:
    """The greatest of a family is the member at one more index, which no other exceeds."""
    for optimum in claim.atoms(Optimum):
        term, index, domain = optimum.args
        if not any(member.has(index) for member in term.atoms(Member)):
            continue
        ends = _range_of(index, term, claim.scope)
        is_nested = any(each.is_Dummy for each in optimum.free_symbols) or term.has(Optimum)
        if optimum.is_place or domain is not sp.true or ends is None or is_nested:
            raise Unsupported("of a family, only the greatest or least of all members is taken")
        place = Symbol(unused_name("i_{best}", claim), integer=True)
        best = term.xreplace({index: place})
        law = Universal(related(optimum.sign * best, ">=", optimum.sign * term), ((index, ends),))
        claim = claim.with_relations(partial(put, values={optimum: best}))
        claim = claim.assuming(related(place, ">=", ends[0]), related(place, "<=", ends[1]))
        claim = replace(claim, universals=(*claim.universals, law))
    return claim


def _with_limits_of_kin(claim: Claim) -> Claim:
    """A sum that leaves its limits unsaid has those of the sums over the same families."""
    limits = [(each, limit[1:]) for each in claim.atoms(*SERIES) for limit in each.limits]
    unsaid = [each for each, ends in limits if ends == (FIRST, LAST)]
    kin = {member.template for each in unsaid for member in each.atoms(Member)}
    said = {
        ends
        for each, ends in limits
        if not {FIRST, LAST} & set(ends) and kin & {m.template for m in each.atoms(Member)}
    }
    if len(said) != 1 or any(end.atoms(Dummy) for ends in said for end in ends):
        return claim.doubting(UNSAID) if said else claim
    ends = dict(zip((FIRST, LAST), said.pop(), strict=True))
    claim = claim.doubting(UNSAID if _depends_on_limits(claim) else "")
    remark = "a sum with no limits is taken to have those of the other sums over its terms"
    return claim.with_values(lambda side: side.xreplace(ends)).remarking(remark)


def _with_universals(claim: Claim) -> Claim:
    """An assumption or a bound with a free index holds for every value of it."""
    scope = claim.scope
    bounds = [b for symbol, each in scope.variables.items() for b in each.bounds if b.has(Member)]
    variables = {
        symbol: replace(each, bounds=tuple(b for b in each.bounds if not b.has(Member)))
        for symbol, each in scope.variables.items()
    }
    letters = {index for each in scope.variables.values() for index, _, _ in each.indices}
    ends = {
        s
        for each in claim.atoms(*SERIES)
        for limit in each.limits
        for s in sp.Tuple(*limit[1:]).free_symbols
    }
    universals, plain = [], []
    for relation in (p for each in (*bounds, *scope.assumptions) for p in sp.And.make_args(each)):
        running = [
            index
            for index in free_indices(relation)
            if index in letters or (index.name in USUAL_INDICES and index not in ends)
        ]
        if running:
            indices = tuple((index, _range_of(index, relation, scope)) for index in running)
            universals.append(Universal(relation, indices))
        else:
            plain.append(relation)
    scope = replace(scope, variables=variables, assumptions=tuple(plain))
    return replace(claim, scope=scope, universals=tuple(universals))


def _range_of(index: Symbol, relation: Basic, scope: Scope) -> Range | None:
    """The values of an index for which every member in the relation exists."""
    ends = [
        (low - (argument - index), high - (argument - index))
        for member in in_order(relation.atoms(Member))
        for argument, low, high in ranges_of(member, scope)
        if argument.has(index)
    ]
    gaps = [(low - ends[0][0], high - ends[0][1]) for low, high in ends]
    if not all(gap.is_Integer for pair in gaps for gap in pair) or sp.Tuple(*ends).has(index):
        raise Unsupported("an assumption has families whose ranges cannot be compared")
    if not ends:
        return None
    return ends[0][0] + max(gap for gap, _ in gaps), ends[0][1] + min(gap for _, gap in gaps)


def _in_range(value: Basic, claim: Claim, open_sums: tuple[sp.Tuple, ...] = ()) -> list[Boolean]:
    """That each member of a declared family is one that the family has."""
    if isinstance(value, SERIES):
        return _in_range(value.function, claim, (*open_sums, *reversed(value.limits)))
    if not isinstance(value, Member):
        return [need for part in value.args for need in _in_range(part, claim, open_sums)]
    needs = []
    for argument, low, high in ranges_of(value, claim.scope):
        for gap in (argument - low, high - argument):
            for index, first, last in reversed(open_sums):  # It is least at one end of each sum.
                gap = gap.xreplace({index: last if gap.diff(index).is_negative else first})
            needs += [] if gap.is_nonnegative else [related(gap, ">=", 0)]
    return needs


def _depends_on_limits(claim: Claim) -> bool:
    """Whether a sum with an unsaid limit uses its index as a number, or shifts it."""
    for total in claim.atoms(*SERIES):
        for index, *ends in total.limits:
            if not {FIRST, LAST} & set(ends):
                continue
            members = total.function.atoms(Member)
            if any(index != each and each.has(index) for m in members for each in m.args):
                return True
            plain = {
                each: sp.S.true
                for each in total.function.atoms(sp.Rel)
                if all(side.is_Symbol for side in each.args)
            }
            hidden = {each: Dummy() for each in members | total.function.atoms(sp.KroneckerDelta)}
            if total.function.xreplace(plain | hidden).has(index):
                return True
    return False


def _doubts(claim: Claim) -> Claim:
    members = claim.atoms(Member)
    if _depends_on_limits(claim):
        claim = claim.doubting(UNSAID)
    if any(events.kind_of(member.template) for member in members):
        claim = claim.doubting(
            "nothing says how the probabilities or moments in its sums are related"
        )
    shapes = {(stem(member.spelled), len(member.args)) for member in members}
    if len({name for name, _ in shapes}) < len(shapes):
        claim = claim.doubting("one letter has different numbers of indices, which may be related")
    return claim
