"""One formula of a paper as LaTeX, for `derivata latex`."""

from copy import copy

from derivata import notation
from derivata.deriving.showing import show
from derivata.errors import InputError, Place
from derivata.model.claims import FormulaClaim
from derivata.model.patches import patched
from derivata.model.scope import Quantity, Reading
from derivata.notation.names import plain_spelling, typeset_name
from derivata.paper import Paper


@patched
def latex_of(paper: Paper, name: str) -> str:
    """Return the formula of a name, as it was last shown, or that of a model or a claim's id."""
    try:
        canonical = notation.canonical_name(name)
    except InputError:
        canonical = ""
    meaning = paper.scope.names.get(canonical)
    if isinstance(meaning, Quantity):
        return _of_name(paper, meaning)
    for claim in paper.claims:
        if claim.id == name and isinstance(claim, FormulaClaim):
            if claim.printed is None or claim.derived is not None:
                return notation.latex(claim.statement)
            return notation.as_written(claim.printed, claim.scope)
    known = [plain_spelling(n) for n, m in paper.scope.names.items() if isinstance(m, Quantity)]
    known += [claim.id for claim in paper.claims if isinstance(claim, FormulaClaim)]
    listed = ", ".join(known[:30]) + ", ..." * (len(known) > 30) or "none"
    raise InputError(f"no formula is called {name}; it has {listed}", Place(paper.name))


def _of_name(paper: Paper, quantity: Quantity) -> str:
    lines = [each for each in paper.shown if each.name == notation.plain_name(quantity.name)][-1:]
    if not lines:
        draft = copy(paper)
        draft.items = list(paper.items)
        reading = Reading(quantity.value, quantity.conditions)
        lines = show(draft, reading, quantity.name, (), None, "", quantity.place)
    if quantity.parameters:
        arguments = ", ".join(map(notation.latex, quantity.parameters))
        return f"{typeset_name(quantity.name)}({arguments}) = {lines[0].result.latex}"
    if len(lines) == 1:
        return lines[0].equation.latex
    rows = " \\\\\n".join(line.equation.latex.replace(" = ", " &= ", 1) for line in lines)
    return f"\\begin{{aligned}}\n{rows}\n\\end{{aligned}}"
