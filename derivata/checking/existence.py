"""Short words for conditions on an implicit root, where the root has a name."""

from collections.abc import Sequence

from sympy import Symbol

from derivata.checking.evidence import formula
from derivata.model.implicit import Root
from derivata.model.items import Solved
from derivata.model.results import Formula
from derivata.model.scope import Quantity, Scope


def with_names(conditions: Sequence[Formula], scope: Scope) -> tuple[Formula, ...]:
    """Return the conditions with "x_star exists" for a count of roots, if that is in doubt."""
    words: dict[Formula, Formula | None] = {}
    names: dict[Formula, Formula] = {}
    for meaning in scope.names.values() if conditions else ():
        if isinstance(meaning, Quantity) and isinstance(meaning.value, Root):
            name = names[formula(meaning.value)] = formula(Symbol(meaning.name))
            exists = Formula(f"{name.text} exists", rf"{name.latex} \text{{ exists}}")
            is_sure = isinstance(meaning, Solved) and meaning.always_exists
            words |= {formula(n): None if is_sure else exists for n in meaning.value.existence()}
    worded = list(filter(None, (words.get(each, each) for each in conditions)))
    for root, name in names.items():
        texts = ((each.text.replace(root.text, name.text), each.latex) for each in worded)
        worded = [
            Formula(text, tex.replace(root.latex, f"{{{name.latex}}}")) for text, tex in texts
        ]
    return tuple(worded)
