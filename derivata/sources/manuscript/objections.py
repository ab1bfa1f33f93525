"""Why an edit that makes a step follow may still show no slip."""

import math
from decimal import Decimal

from sympy import Symbol

from derivata.model.families import Member
from derivata.notation.names import parts_of, plain_spelling
from derivata.sources.manuscript.knowledge import UNNAMED, is_total
from derivata.sources.manuscript.mending import Slip
from derivata.sources.manuscript.offering import is_calculation, is_offered, is_rate
from derivata.sources.manuscript.reasons import NO_PREMISES, Reason, unconfirmed
from derivata.sources.manuscript.rules.approximation import is_approximate
from derivata.sources.manuscript.rules.inequality import REVERSED
from derivata.sources.manuscript.rules.setting import Setting
from derivata.sources.manuscript.search.domain import PLUS_MINUS
from derivata.sources.manuscript.search.facts import Kind, Offer
from derivata.sources.manuscript.search.values import size
from derivata.sources.manuscript.symbols.names import INDICES, is_equilibrium_name

_FAR = 1.0  # The cost of a premise from another section.
_NEAR = 8  # Displays.


def objection_to(slip: Slip, setting: Setting) -> Reason | None:
    """Return why an edit that makes the step follow does not show a slip."""
    statement, offers, words = setting.statement, slip.candidate.offers, setting.words
    calculates = is_calculation(setting)
    is_vouched = any(offer.vouched for offer in offers) and statement.displayed
    is_called_for = is_vouched and not words.defines and not statement.index
    if not (is_offered(setting) or is_called_for or _is_evident(slip, setting)):
        return NO_PREMISES
    printed = [o.fact for o in offers if o.fact.kind not in (Kind.ALIAS, Kind.DERIVED)]
    if len(offers) == 1 and any(_is_retyped(slip, fact.pairs) for fact in printed):
        place = printed[0].sources[0].name if printed[0].sources else ""
        message = f"it differs by one edit from {place}: a slip, or another model"
        return unconfirmed("variant", message)
    if not calculates and (new := _new_symbols(slip, setting)):
        return unconfirmed(
            "new-symbol", f"it brings in {plain_spelling(new[0])}, which its premises lack"
        )
    is_guess = slip.candidate.form and slip.candidate.form.is_guess
    if is_guess and not (statement.index and _is_plain(slip)):
        return NO_PREMISES
    if not offers and not calculates and not words.derives:
        return NO_PREMISES
    kinds = {offer.fact.kind for offer in offers}
    if statement.equation.is_explanation and kinds == {Kind.ALIAS, Kind.DEFINITION}:
        return NO_PREMISES  # "Where" may define a marked name at a point that was only guessed.
    is_unsaid = any(_is_unsaid(offer, setting) for offer in offers)
    is_model = is_rate(statement) and not (statement.index or calculates)
    if is_model and not (words.transforms or any(offer.cited or offer.vouched for offer in offers)):
        return NO_PREMISES
    is_stale = any(_is_stale(offer, slip, setting) for offer in offers)
    is_chance = any(shows(slip) for shows in _BY_CHANCE) or _remoteness(slip, setting) > 0
    return NO_PREMISES if is_unsaid or is_chance or is_stale else None


def _is_plain(slip: Slip) -> bool:
    """Whether the edit changes only a sign or a number, as a change of model seldom does."""
    is_factor = slip.edit.kind in ("lost factor", "lost divisor")
    is_number = isinstance(slip.edit.operand, Decimal)
    return slip.edit.kind in ("sign", "number", "upside down") or (is_factor and is_number)


def _restores_what_was_neglected(slip: Slip) -> bool:
    """Whether the edit only puts back a part that an approximation may leave out."""
    is_loss = slip.edit.kind.startswith("lost") and slip.edit.kind != "lost square"
    return is_approximate(slip.printed) and is_loss and not _is_plain(slip)


def _is_evident(slip: Slip, setting: Setting) -> bool:
    """Whether a display with no cue comes too close to following for that to be chance."""
    statement, words, offers = setting.statement, setting.words, slip.candidate.offers
    is_new = words.posits or words.defines or words.varies_the_model or is_rate(statement)
    is_near = len(offers) > 1 and all(
        o.fact.kind is not Kind.ALIAS and o.cost < _FAR for o in offers
    )
    is_small = slip.edit.rarity < 0.45 and _remoteness(slip, setting) < -1.5
    return statement.displayed and not is_new and is_near and is_small


def _is_stale(offer: Offer, slip: Slip, setting: Setting) -> bool:
    """Whether it is an uncited premise that the text has since replaced, or left far behind."""
    fact = offer.fact
    if offer.cited or not fact.sources or fact.kind is Kind.DERIVED:
        return False
    if not setting.statement.displayed and offer.cost > _FAR:
        return True
    there, now = fact.sources[0].equation.position, setting.statement.equation.position
    is_far = now.display - there.display > (_NEAR if there.section == now.section else 2)
    if is_far and not _is_plain(slip) and not is_total(fact):
        return True
    rivals = setting.definitions(fact.left) if fact.kind is Kind.DEFINITION and fact.heads else []
    return any(
        source.equation.position.paragraph == now.paragraph != there.paragraph
        for rival in rivals
        if rival.fact.kind is Kind.DEFINITION and not rival.fact.template
        for source in rival.fact.sources[:1]
        if source.equation is not setting.statement.equation
    )


def _only_generalises(slip: Slip) -> bool:
    """Whether the edit turns F_12 into F_ij, or x_1 into x, of which it may be an instance."""
    operand = slip.edit.operand
    new = parts_of(operand.name) if isinstance(operand, Symbol) else None
    if slip.edit.kind != "name" or new is None:
        return False
    is_general = set(new.sub) <= {*INDICES, ","}
    lost = (parts_of(each.name) for each in slip.printed.unknowns - slip.corrected.unknowns)
    return any(
        (old.sub == new.sub or (is_general and not set(old.sub) & set(INDICES)))
        for old in lost
        if old and old.base == new.base
    )


def _joins_two_versions(slip: Slip) -> bool:
    """Whether it needs two uncited definitions of one name at once."""
    offers = slip.candidate.offers
    heads = [o.fact.left for o in offers if o.fact.kind is Kind.DEFINITION and not o.cited]
    return len(set(heads)) < len(heads)


def _may_be_another_case(slip: Slip) -> bool:
    """Whether more than a sign or a number differs, where the context is least known.

    The running text speaks of special cases, and sums over types obey constraints left unsaid.
    """
    has_families = any(side.has(Member) for pair in slip.printed.pairs for side in pair)
    is_guessed = any(
        o.fact.kind is Kind.ALIAS and o.cost > 0.6 and o.fact.right != slip.printed.left.value
        for o in slip.candidate.offers
    )
    is_in_passing = not slip.statement.displayed and bool(slip.candidate.offers)
    weaknesses = has_families + is_guessed + is_in_passing
    return weaknesses > _is_plain(slip)


def _only_reverses_time(slip: Slip) -> bool:
    """Whether a costate's whole rate has the other sign, as it does in backward time."""
    is_turned = slip.corrected.right.value == -slip.printed.right.value
    return is_turned and slip.candidate.rule in ("costate equation", "state equation")


def _keeps_a_fixed_symbol(slip: Slip) -> bool:
    """Whether the premises put a number for a symbol that the result is a formula in."""
    return any(map(slip.plan.fixes, slip.corrected.right.unknowns))


def _says_too_little(slip: Slip) -> bool:
    """Whether it is a bare a = b, or a bound, which need not be tight to be right."""
    printed, signs = slip.printed, slip.statement.equation.signs
    if printed.sign in REVERSED:
        return not _is_plain(slip) and (len(signs) > 1 or slip.edit.rarity > 0.65)
    return (
        all(side.is_Symbol for pair in printed.pairs for side in pair) and not slip.statement.index
    )


def _is_unsaid(offer: Offer, setting: Setting) -> bool:
    """Whether a rule made the fact, though neither the words nor the result's name call for it."""
    fact, head, words = offer.fact, setting.head, setting.words
    if fact.kind is not Kind.DERIVED:
        return False
    if not fact.rule:
        return not words.transforms
    is_marked = head is not None and head.is_Symbol and is_equilibrium_name(head.name)
    sets_a_level = fact.rule in ("equilibrium", "threshold", "first-order condition", "equating")
    if sets_a_level and (setting.statement.index or is_rate(setting.statement)):
        return not (words.announces_equilibrium and fact.rule == "equilibrium")
    return not (offer.vouched or is_marked or (offer.cited and words.derives))


def _is_absorbed(slip: Slip) -> bool:
    """Whether the edit brings in a name only for a premise to set it to something else."""
    is_sibling = slip.edit.kind == "name" and slip.edit.rarity < 0.3
    return not is_sibling and any(
        each.unknown == slip.edit.operand and each.fact.kind in (Kind.VALUE, Kind.ALIAS)
        for each in slip.plan.assignments
    )


def _is_retyped(slip: Slip, pairs: object) -> bool:
    corrected = slip.corrected.pairs
    return not slip.statement.index and pairs in (corrected, tuple(p[::-1] for p in corrected))


def _new_symbols(slip: Slip, setting: Setting) -> list[str]:
    """Return the symbols that its premises lack, as they do when the model was changed in words."""
    if slip.statement is not setting.statement:
        return []
    printed, facts = setting.relation.unknowns, slip.candidate.facts
    new = printed - slip.corrected.unknowns
    made = [each for fact in facts if fact.kind is Kind.DERIVED for each in fact.lineage]
    if slip.edit.kind == "name":  # Another index from the same model, or a name that is mistyped.
        near = [offer.fact for offer in setting.printed[:12] if offer.fact.size > 3]
        is_lone = [each for each in new if setting.table.usage.counts[each.name] < 2]
        new = new.difference(is_lone, *(f.unknowns for f in near if not setting.is_explained_by(f)))
    new = new.difference(*(fact.unknowns for fact in facts if not setting.is_explained_by(fact)))
    known = slip.corrected.left.unknowns.union(*(fact.unknowns for fact in facts))
    if facts and not made:  # These cancel once the edit is made, which nobody would print.
        new |= {each for each in slip.corrected.unknowns - known if each.name != PLUS_MINUS}
    if made and not slip.comparison.offers:
        model = {each for fact in made for each in fact.unknowns}
        model |= {
            each for fact in facts if fact.kind is not Kind.DEFINITION for each in fact.unknowns
        }
        free = slip.plan.free(slip.corrected.unknowns) - slip.plan.free(model)
        new |= {each for each in free if each.is_Symbol and each.name != PLUS_MINUS}
    return sorted(each.name for each in new)


def _remoteness(slip: Slip, setting: Setting) -> float:
    """Return by how much the step is too far-fetched. A short formula is mended by chance."""
    offers, relation = slip.candidate.offers, slip.corrected
    length = sum(size(side) for pair in relation.pairs for side in pair)
    length += 3 * sum(map(str.isdigit, relation.right.text)) * bool(relation.right.value.is_number)
    cost = sum(offer.cost * (0.3 if offer.is_default else 1) for offer in offers)
    cost += 0.5 * any(each.unknown == slip.edit.operand for each in slip.plan.assignments)
    cost *= 0.6 if is_calculation(setting) else 1
    ignores_citation = any(o.cited for o in setting.printed) and not any(o.cited for o in offers)
    is_unnamed = any(UNNAMED in str(o.fact.left) for o in offers)
    cost += 0.5 * (ignores_citation and bool(offers)) + 0.2 * is_unnamed
    cost += 0.6 * setting.words.varies_the_model + 0.4 * (not setting.statement.displayed)
    return (
        cost + slip.edit.rarity - (0.3 + 0.75 * math.log2(length) + 0.4 * is_calculation(setting))
    )


_BY_CHANCE = (
    _joins_two_versions,
    _may_be_another_case,
    _only_reverses_time,
    _is_absorbed,
    _only_generalises,
    _says_too_little,
    _keeps_a_fixed_symbol,
    _restores_what_was_neglected,
)
