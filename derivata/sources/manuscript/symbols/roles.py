"""What `name = expression` does: define the name, define it again, or state a condition on it."""

from enum import Enum, auto

from derivata.sources.manuscript.equations.equation import Equation
from derivata.sources.manuscript.symbols.mentions import Head, head_of
from derivata.sources.manuscript.symbols.names import is_equilibrium_name, rate_of
from derivata.sources.manuscript.symbols.table import SymbolTable


class Role(Enum):
    DEFINITION = auto()
    AGAIN = auto()  # The name has a definition already.
    CONDITION = auto()  # It gives a value to a symbol that is also used as a free one.
    LINK = auto()  # An ordinary link, such as the value of a derivative.


def role_of(head: Head, equation: Equation, used: set[str], table: SymbolTable) -> Role:
    """Return its role. `used` holds the names that earlier formulas have left free."""
    usage, name, text = table.usage, head.name, equation.sides[1]
    words = equation.words
    mentioned = usage.names_in(text)
    inside = table.context(text).names
    explicit = equation.signs[0].text == ":=" or words.defines
    is_case = equation.formula.aside or (words.is_hypothesis and not explicit)
    is_value = not mentioned or head_of(text, usage.mentions(text)) is not None
    if text == "0":
        return Role.CONDITION if name not in table.definitions and not rate_of(name) else Role.LINK
    if rate := rate_of(name):
        if table.has_formula(rate[0]) and not _is_named(rate, table):
            return Role.LINK
        if not mentioned or name in inside or (is_case and not equation.displayed):
            return Role.LINK
        return Role.AGAIN if _is_named(rate, table) else Role.DEFINITION
    if definition := table.definitions.get(name):
        own = {symbol.name for symbol in definition.quantity.parameters}
        others = set(head.parameters) - own
        if len(own) in (0, len(head.parameters)) and any(
            _is_fixed(each, table) or (own and each in definition.uses) for each in others
        ):
            return Role.LINK
        is_condition = not mentioned or (mentioned <= set(table.definitions) and is_value)
        in_passing = is_case or words.gives_reason or words.states_condition or is_value
        if name in mentioned or (in_passing and not equation.displayed):
            return Role.CONDITION
        return Role.CONDITION if is_condition and _has_symbols(name, table) else Role.AGAIN
    if name in inside:
        return Role.CONDITION
    if head.parameters:
        particular = any(_is_fixed(each, table) for each in head.parameters)
        if not equation.displayed and (is_case or not inside & set(head.parameters)):
            return Role.LINK
        return (
            Role.LINK if particular or equation.formula.aside or not mentioned else Role.DEFINITION
        )
    if table.varies(name) or equation.formula.aside:
        return Role.CONDITION
    if is_value and not (equation.displayed or (explicit and mentioned)):
        return Role.CONDITION
    if name not in used:
        by_case = is_case and (is_value or not equation.displayed)
        marked = is_equilibrium_name(name) and not is_value
        return Role.CONDITION if by_case and not marked else Role.DEFINITION
    if is_case or is_value:
        return Role.CONDITION
    # Solving for a symbol brings in no new one, and spelling out an abbreviation often does.
    spells_out = inside - used - set(table.definitions) and not words.states_condition
    return (
        Role.DEFINITION if explicit or spells_out or is_equilibrium_name(name) else Role.CONDITION
    )


def function_named(equation: Equation, side: int, text: str, table: SymbolTable) -> Head | None:
    """A later side of the chain, if it is a function of which the text can be the formula."""
    usage = table.usage
    head = head_of(equation.sides[side], usage.mentions(equation.sides[side]))
    if not (head and _is_general(head, table)) or head.name in table.declared:
        return None
    heads = filter(None, map(usage.head, usage.heads.get(head.name, ())))
    has_own_formula = any(not each.parameters or _is_general(each, table) for each in heads)
    if has_own_formula and not (
        head.name in table.definitions and _gives_dynamics(equation, table)
    ):
        return None
    inside = table.context(text).names
    if head.name in inside or not set(head.parameters) <= inside:
        return None
    return None if head_of(text, usage.mentions(text)) else head


def _is_general(head: Head, table: SymbolTable) -> bool:
    return bool(head.parameters) and not any(_is_fixed(each, table) for each in head.parameters)


def _gives_dynamics(equation: Equation, table: SymbolTable) -> bool:
    """It begins with a rate, or with a value at the next step."""
    head = table.usage.head(equation)
    return bool(head and (rate_of(head.name) or head.name.endswith(("'", "+1}"))))


def _is_fixed(name: str, table: SymbolTable) -> bool:
    """As an argument it is a particular value, and no parameter."""
    definition = table.definitions.get(name)
    return is_equilibrium_name(name) or bool(definition and not definition.quantity.parameters)


def _is_named(rate: tuple[str, str], table: SymbolTable) -> bool:
    return any(rate_of(other) == rate for other in table.definitions)


def _has_symbols(name: str, table: SymbolTable) -> bool:
    return bool(table.definitions[name].quantity.value.free_symbols)
