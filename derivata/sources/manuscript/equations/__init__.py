"""Stage 2: a Document -> its equations, with their sides, signs and the words around them."""

from itertools import repeat

from derivata.sources.manuscript.equations.chains import Chain, chains_of, join_continuations
from derivata.sources.manuscript.equations.equation import Equation, Sign
from derivata.sources.manuscript.equations.prose import Prose
from derivata.sources.manuscript.readers.document import Document, Formula

Equations = dict[Formula, tuple[Equation, ...]]


def find_equations(document: Document) -> Equations:
    """Return the equations of each formula, in the order of the text."""
    chains = {part: chains_of(part) for part in document.parts() if isinstance(part, Formula)}
    join_continuations([chain for each in chains.values() for chain in each])
    prose = Prose(document)
    return {
        formula: tuple(map(_equation, each, [None, *each], repeat(prose)))
        for formula, each in chains.items()
    }


def _equation(chain: Chain, previous: Chain | None, prose: Prose) -> Equation:
    formula = chain.formula
    signs = tuple(
        Sign(
            relation.sign,
            relation.token.place,
            chain.number(link),
            next(iter(formula.rows[relation.token.row].labels), None),
            frozenset(chain.labels(link)),
            chain.is_noted(link),
        )
        for link, relation in enumerate(chain.relations)
    )
    states_something = bool(signs) or formula.displayed
    inside = f"{chain.lead} {chain.trail}"
    return Equation(
        formula,
        tuple(chain.texts),
        signs,
        chain.number(),
        frozenset(chain.labels(0)).union(*(sign.labels for sign in signs)),
        prose.position(formula),
        prose.words(formula, chain.lead, chain.trail),
        prose.citations(formula, inside) if states_something else frozenset(),
        chain.lead,
        chain.explains,
        bool(previous and chain.sides[0] and chain.sides[0][0].row == previous.last_row),
        chain.begins_with_list,
        tuple(prose.explanations(formula)) if states_something else (),
        prose.is_explanation(formula),
        tuple(prose.listed_with(formula)) if signs else (),
        tuple(prose.explanations(formula, run_on=True)) if signs else (),
    )
