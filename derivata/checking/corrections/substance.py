"""A correction must say something. These are the ways in which a true formula can say nothing."""

from collections import Counter
from contextlib import suppress

import sympy as sp
from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from derivata.checking.corrections.layout import Layout
from derivata.errors import InputError
from derivata.model.scope import Quantity, Scope
from derivata.notation.reader import read_expression, syntax_tree
from derivata.notation.tree import BINDING, Node

_LARGEST_LOST_NUMBER = 10_000


def is_emptied(printed: Layout, edited: Layout) -> bool:
    """Return whether an edit repeats a side, or does away with a range, a matrix or all names."""
    return (
        edited.repeats_itself()
        or _voids(edited) > _voids(printed)
        or (bool(printed.of_kind("name")) and not edited.of_kind("name"))
    )


def _voids(layout: Layout) -> int:
    """The number of integrals with equal ends, of sums with no terms, and of zero matrices."""

    def text(node: Node) -> str:
        return "".join(layout.text[node.bare.start : node.bare.end].split())

    def is_void(node: Node) -> bool:
        base = node.children[0] if node.kind == "power" else node
        if base.kind == "matrix" or base.is_table or (base.kind == "name" and base is not node):
            with suppress(InputError):
                value = read_expression(layout.text[node.start : node.end], layout.scope).value
                return bool(value.is_Matrix and value.is_zero_matrix)
        ends = [text(end) for end in node.children[1:]]
        if node.kind in ("sum", "product") and len(ends) == 2:
            with suppress(ValueError):
                return int(ends[0]) > int(ends[1])
        return node.kind == "integral" and len(ends) == 2 and ends[0] == ends[1]

    return sum(map(is_void, layout.tree.walk()))


def is_annihilated(printed: Boolean, edited: Boolean) -> bool:
    """Return whether each equation has become 0 = 0, where one had no zero for a side."""
    was_about_more = any(0 not in equation.args for equation in printed.atoms(sp.Eq))
    equations = edited.atoms(sp.Eq)
    return was_about_more and bool(equations) and all(e.args == (0, 0) for e in equations)


def is_lost_factor(factor: Expr, term: Expr) -> bool:
    """Return whether print could have lost this factor of the term.

    One that cancels a part of the term is only the quotient of what should be and what is.
    """
    number, rest = factor.as_coeff_Mul()
    if _has_long_number(factor) or (factor.is_Add and term == 1):
        return False
    parts = [part for part in sp.Mul.make_args(term) if abs(part) != 1]
    gained = sp.Mul.make_args(rest) + (() if rest == 1 else (sp.Integer(1) / number.q,))
    return not any(part * other == 1 for part in parts for other in gained) and factor * term != 1


def is_lost_term(term: Expr, total: Expr) -> bool:
    """Return whether print could have lost this term of the sum: it must cancel none of it."""
    gained = sp.Add.make_args(sp.expand_mul(term))
    cancels = any(-part in gained for part in sp.Add.make_args(total))
    return not (cancels or _has_long_number(term))


def _has_long_number(value: Expr) -> bool:
    return any(max(abs(n.p), n.q) > _LARGEST_LOST_NUMBER for n in value.atoms(sp.Rational))


def restates(side: str, written: str, scope: Scope) -> bool:
    """Return whether a value, `written` for this side of an equation, is no simpler than the side.

    A side that has a derivative, a sum or a definition in it poses a question, which any
    explicit value answers.
    """
    tree = syntax_tree(side, scope)
    is_simpler = _length(syntax_tree(written, scope)) < _length(tree)
    return not (is_simpler or _poses_a_question(tree, scope))


def repeats_a_call(side: str, side_value: Basic, part: Expr, scope: Scope) -> bool:
    """Return whether a part that was solved for only copies a function's value from this side."""
    calls = part.atoms(sp.Function) & side_value.atoms(sp.Function)
    return bool(calls) and not _poses_a_question(syntax_tree(side, scope), scope)


def _poses_a_question(tree: Node, scope: Scope) -> bool:
    def is_worked_out(node: Node) -> bool:
        if node.kind not in ("name", "call"):
            return node.kind in (*BINDING, "derivative", "at")
        word = node.value if node.kind == "name" else node.value[0]
        return isinstance(scope.names.get(word.name), Quantity)

    return any(map(is_worked_out, tree.walk()))


def _length(tree: Node) -> int:
    kinds = Counter(node.kind for node in tree.walk())
    return sum(kinds[kind] for kind in ("name", "number", "constant", "function", "call", "root"))
