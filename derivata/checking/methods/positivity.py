"""Polynomial inequalities that Z3 does not settle at a glance, by homogeneity and squares.

Roots and equations are eliminated, and the claim is made homogeneous. Then come subdivision, Z3
with one variable fewer, and sums of squares.
"""

from functools import partial

import sympy as sp
from flint import fmpq_mpoly_ctx

from derivata.checking.algebra import smt
from derivata.checking.algebra.facts import Facts
from derivata.checking.algebra.ring import Generator, Polynomial, indices
from derivata.checking.algebra.slack import Fact
from derivata.checking.logic import (
    ANY_SIGN,
    NONZERO,
    POSITIVE,
    ZERO,
    Atom,
    upward,
)
from derivata.checking.methods import normal_form
from derivata.checking.positivity.elimination import homogeneous, without_equations, without_roots
from derivata.checking.positivity.fewer_variables import failure_on_a_slice, in_symmetric_terms
from derivata.checking.positivity.inequality import Inequality
from derivata.checking.positivity.squares import holds_by_squares
from derivata.checking.positivity.subdivision import holds_by_subdivision
from derivata.checking.task import Proof, Task, prove_all

MOST_VARIABLES = 12
LONGEST_FACT = 200  # Terms.
_SUBDIVISION = Proof(("difference substitution",))
_SQUARES = Proof(("sums of squares",))
_SLICE = Proof(("homogeneity", "nonlinear real arithmetic (Z3)"))


def prove(task: Task) -> Proof | None:
    """Return a proof of an inequality, or of an implication that ends in one."""
    if not task.is_hard:
        return None
    task = task.conclusion
    if proof := normal_form.prove(task):
        return proof
    goal = task.open_goal
    if not isinstance(goal, Atom) or goal.signs in (ZERO, NONZERO):
        return None
    posed = _posed(goal, task.facts)
    claims = without_roots(*posed) if posed else None
    if posed is None or claims is None:
        return None
    unit = posed[0].form.context().nvars() - 1
    parts = [part for each in claims for part in without_equations(homogeneous(each, unit), unit)]
    proof = prove_all(*(partial(_proof_of, part, task) for part in parts))
    return proof and (proof if proof.methods else _SUBDIVISION)


def _proof_of(claim: Inequality, task: Task) -> Proof | None:
    tried = task.session.inequalities
    key = claim.key, task.effort
    if key not in tried:
        tried[key] = _first_proof(claim, task)
    return tried[key]


def _first_proof(claim: Inequality, task: Task) -> Proof | None:
    if claim.is_evident:
        return Proof()
    task.session.gave_up = True
    if not claim.equations and holds_by_subdivision(claim, task.effort // 4):
        return _SUBDIVISION
    task.session.check_clock()
    symmetric = in_symmetric_terms(claim)
    is_small = len(claim.variables) <= (4 if symmetric else 3)
    if not is_small and holds_by_squares(claim, _most_entries(task)):
        return _SQUARES
    task.session.check_clock()
    answer = failure_on_a_slice(symmetric or claim, task.effort)
    if answer.impossible:
        return Proof(("symmetry",) if symmetric else ()) + _SLICE
    task.session.check_clock()
    if is_small and answer.gave_up and holds_by_squares(claim, _most_entries(task)):
        return _SQUARES
    return None


def _most_entries(task: Task) -> int:
    return 700 if task.effort <= smt.QUICK else 2000


def _posed(goal: Atom, facts: Facts) -> tuple[Inequality, list[int]] | None:
    """The goal under the facts that bear on it, and its variables that are roots, outermost first.

    The ring has one more variable than they need.
    """
    generators = facts.ring.generators
    simplified = (facts.simplified(c) for c in facts.constraints if isinstance(c, Atom))
    known = [_cleared(atom) for atom in simplified if isinstance(atom, Atom)]
    known = [fact for fact in known if len(fact[0]) <= LONGEST_FACT]
    form, signs = upward(*_cleared(goal))
    used = facts.ring.closure(indices(form))
    linked = [facts.ring.closure(indices(p)) for p, allowed in known if allowed != NONZERO]
    while any(each & used and not each <= used for each in linked):
        used.update(*(each for each in linked if each & used))
    if len(used) > MOST_VARIABLES:
        return None
    order = sorted(used)
    roots = [index for index in order if _degree_of(generators[index])]
    known += [(generators[index].polynomial, generators[index].signs) for index in order]
    # `simplified` takes a hypothesis for granted once the signs of its factors are on record.
    known += facts.stated
    definitions = [(_definition(generators[index]), ZERO) for index in roots]
    context = fmpq_mpoly_ctx.get(("g", len(order) + 1), "lex")

    def moved(polynomial: Polynomial) -> Polynomial:
        terms = polynomial.terms()
        return context.from_dict({(*(powers[n] for n in order), 0): c for powers, c in terms})

    kept = [(p, s) for p, s in known if s and s != ANY_SIGN and set(indices(p)) <= used]
    claim = Inequality(form, signs == POSITIVE, ()).assuming(*definitions, *kept)
    return claim.mapped(moved).tidied(), [order.index(root) for root in roots]


def _cleared(atom: Atom) -> Fact:
    """A fraction has the sign of its numerator times its denominator."""
    value = atom.value
    return value.top * (1 if atom.signs in (ZERO, NONZERO) else value.bottom), atom.signs


def _degree_of(generator: Generator) -> int:
    """That of a root, where a modulus is the square root of a square. Else 0."""
    head = generator.head
    return int(head[1]) if isinstance(head, tuple) else 2 * (head is sp.Abs)


def _definition(root: Generator) -> Polynomial:
    radicand = root.arguments[0] ** (2 if root.head is sp.Abs else 1)
    return (root.ratio ** _degree_of(root) - radicand).top
