"""What `name = expression` does: define the name, define it again, or state a condition on it."""

from enum import Enum, auto

from derivata.sources.manuscript.equations.chains import Chain
from derivata.sources.manuscript.lexicon import Lexicon
from derivata.sources.manuscript.mentions import Head, head_of, rate_of
from derivata.sources.manuscript.prose import Surroundings
from derivata.sources.manuscript.stated import is_equilibrium_name


class Role(Enum):
    DEFINITION = auto()
    AGAIN = auto()  # The name has a definition already.
    CONDITION = auto()  # It gives a value to a symbol that is also used as a free one.
    LINK = auto()  # An ordinary link, such as the value of a derivative.


def role_of(
    head: Head, chain: Chain, words: Surroundings, used: set[str], lexicon: Lexicon
) -> Role:
    """`used` holds the names that earlier displays and definitions have left free."""
    survey, name, text = lexicon.survey, head.name, chain.texts[1]
    mentioned = survey.names_in(text)
    inside = lexicon.context(text).names
    explicit = chain.relations[0].sign == ":=" or words.defines
    is_case = chain.formula.aside or (words.is_hypothesis and not explicit)
    is_value = not mentioned or head_of(text, survey.mentions(text)) is not None
    if text == "0":
        return Role.CONDITION if name not in lexicon.entries and not rate_of(name) else Role.LINK
    if rate := rate_of(name):
        if lexicon.has_formula(rate[0]) and not _is_named(rate, lexicon):
            return Role.LINK
        if not mentioned or name in inside or (is_case and not chain.formula.displayed):
            return Role.LINK
        return Role.AGAIN if _is_named(rate, lexicon) else Role.DEFINITION
    if entry := lexicon.entries.get(name):
        own = {symbol.name for symbol in entry.quantity.parameters}
        others = set(head.parameters) - own
        if len(own) in (0, len(head.parameters)) and any(
            _is_fixed(each, lexicon) or (own and each in entry.uses) for each in others
        ):
            return Role.LINK
        is_condition = not mentioned or (mentioned <= set(lexicon.entries) and is_value)
        in_passing = is_case or words.gives_reason or words.states_condition or is_value
        if name in mentioned or (in_passing and not chain.formula.displayed):
            return Role.CONDITION
        return Role.CONDITION if is_condition and _has_symbols(name, lexicon) else Role.AGAIN
    if name in inside:
        return Role.CONDITION
    if head.parameters:
        particular = any(_is_fixed(each, lexicon) for each in head.parameters)
        if not chain.formula.displayed and (is_case or not inside & set(head.parameters)):
            return Role.LINK
        return Role.LINK if particular or chain.formula.aside or not mentioned else Role.DEFINITION
    if lexicon.varies(name) or chain.formula.aside:
        return Role.CONDITION
    if is_value and not (chain.formula.displayed or (explicit and mentioned)):
        return Role.CONDITION
    if name not in used:
        by_case = is_case and (is_value or not chain.formula.displayed)
        marked = is_equilibrium_name(name) and not is_value
        return Role.CONDITION if by_case and not marked else Role.DEFINITION
    if is_case or is_value:
        return Role.CONDITION
    # Solving for a symbol brings in no new one, and spelling out an abbreviation often does.
    spells_out = inside - used - set(lexicon.entries) and not words.states_condition
    return (
        Role.DEFINITION if explicit or spells_out or is_equilibrium_name(name) else Role.CONDITION
    )


def function_named(chain: Chain, side: int, text: str, lexicon: Lexicon) -> Head | None:
    """A later side of the chain, if it is a function of which the text can be the formula."""
    survey = lexicon.survey
    head = head_of(chain.texts[side], survey.mentions(chain.texts[side]))
    if not (head and _is_general(head, lexicon)) or head.name in lexicon.declared:
        return None
    heads = filter(None, map(survey.head, survey.heads.get(head.name, ())))
    has_own_formula = any(not each.parameters or _is_general(each, lexicon) for each in heads)
    if has_own_formula and not (head.name in lexicon.entries and _gives_dynamics(chain, lexicon)):
        return None
    inside = lexicon.context(text).names
    if head.name in inside or not set(head.parameters) <= inside:
        return None
    return None if head_of(text, survey.mentions(text)) else head


def _is_general(head: Head, lexicon: Lexicon) -> bool:
    return bool(head.parameters) and not any(_is_fixed(each, lexicon) for each in head.parameters)


def _gives_dynamics(chain: Chain, lexicon: Lexicon) -> bool:
    """It begins with a rate, or with a value at the next step."""
    head = lexicon.survey.head(chain)
    return bool(head and (rate_of(head.name) or head.name.endswith(("'", "+1}"))))


def _is_fixed(name: str, lexicon: Lexicon) -> bool:
    """As an argument it is a particular value, and no parameter."""
    entry = lexicon.entries.get(name)
    return is_equilibrium_name(name) or bool(entry and not entry.quantity.parameters)


def _is_named(rate: tuple[str, str], lexicon: Lexicon) -> bool:
    return any(rate_of(other) == rate for other in lexicon.entries)


def _has_symbols(name: str, lexicon: Lexicon) -> bool:
    return bool(lexicon.entries[name].quantity.value.free_symbols)
