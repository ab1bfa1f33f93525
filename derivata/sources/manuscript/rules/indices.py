"""A result that is stated for an index i, where its premises are stated for 1, 2 and so on."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from derivata.sources.manuscript.rules.candidate import Candidate, Posed
from derivata.sources.manuscript.rules.setting import Setting
from derivata.sources.manuscript.symbols.names import INDICES, indexed, stem


def settings_of(setting: Setting) -> list[Setting]:
    """Return the result at each value of its one index that the text has."""
    relation, usage = setting.relation, setting.table.usage
    names = [each.name for each in relation.unknowns if each.is_Symbol]
    indices = [i for i in INDICES if any(indexed(name, i, "1") != name for name in names)]
    if len(indices) != 1 or setting.head is None or setting.statement.index:
        return []
    general = [name for name in names if indexed(name, indices[0], "1") != name]
    found = []
    for value in "1234":
        if all(stem(indexed(name, indices[0], value)) in usage.names for name in general):
            left, right = (
                side.at_index(indices[0], value) for side in (relation.left, relation.right)
            )
            found.append(replace(setting, relation=replace(relation, left=left, right=right)))
    return found


def together(candidates: Sequence[Candidate], setting: Setting) -> Candidate:
    """Return the candidate that all of these hold."""
    posed = [each.posed for each in candidates]
    statement = sp.And(*(each.statement for each in posed), evaluate=False)
    conditions = tuple(need for each in posed for need in each.conditions)
    names = {name: meaning for each in posed for name, meaning in each.scope.names.items()}
    assumptions = tuple(dict.fromkeys(a for each in posed for a in each.scope.assumptions))
    scope = setting.table.scope_of(names, statement, *conditions, assumptions=assumptions)
    needs = tuple(dict.fromkeys(need for each in posed for need in each.needs or ()))
    return replace(
        candidates[0],
        relation=setting.relation,
        facts=tuple(fact for each in candidates for fact in each.facts),
        posed=Posed(statement, scope, conditions, needs),
        remarks=(*candidates[0].remarks, f"It is checked for {len(posed)} values of its index."),
    )
