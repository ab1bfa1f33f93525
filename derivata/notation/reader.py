"""The reader's entrances: text and a scope -> a value, a statement, a definition or tokens."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from sympy import Basic, Symbol

from derivata.errors import InputError
from derivata.model.operators import Operator
from derivata.model.patches import patched
from derivata.model.scope import Quantity, Reading, Scope, Variable
from derivata.notation import events
from derivata.notation.environment import Definition
from derivata.notation.lexer import Lexeme, Lexer
from derivata.notation.limits import Unreadable, check_size
from derivata.notation.matrices import IDENTITY
from derivata.notation.meaning import Evaluator
from derivata.notation.scanner import Pieces
from derivata.notation.spectra import IMAGINARY, is_spectral
from derivata.notation.syntax import parse
from derivata.notation.tree import Node
from derivata.notation.typesetting import typeset


class Token(NamedTuple):
    """`kind` is name, number, operator, relation, open, close or other."""

    kind: str
    start: int
    end: int
    name: str = ""


class Occurrence(NamedTuple):
    """A name in a text. `bracketed` says that a round bracket follows it."""

    name: str
    start: int
    end: int
    declared: bool
    bracketed: bool


@contextmanager
def _refusing(text: str) -> Iterator[None]:
    try:
        yield
    except Unreadable as refusal:
        raise InputError(str(refusal), text=text, offset=0) from None
    except RecursionError:
        raise InputError("this is nested too deeply to be read", text=text, offset=0) from None
    except InputError:
        raise
    except (ValueError, TypeError, NotImplementedError) as failure:
        cause = f"SymPy cannot represent this ({' '.join(str(failure).split())[:80]})"
        raise InputError(cause, text=text, offset=0) from None


def _tree(text: str, scope: Scope) -> tuple[Node, list[str]]:
    pieces = Pieces(text)
    return parse(pieces, Lexer(pieces, scope).run()), pieces.remarks


def syntax_tree(text: str, scope: Scope) -> Node:
    """Return the tree of a formula as it was written, with nothing evaluated."""
    with _refusing(text):
        return _tree(text, scope)[0]


def _reading(value: Basic, evaluator: Evaluator, remarks: list[str]) -> Reading:
    quantities = (m for m in evaluator.names.scope.names.values() if isinstance(m, Quantity))
    if "I" in evaluator.text and value.has(IDENTITY):
        raise Unreadable("I is the identity only beside a square matrix: write identity(n)")
    if "eigenv" in evaluator.text or any(is_spectral(each.value) for each in quantities):
        inner = (part for part in value.atoms(Operator) if part is not value)
        if value.has(IMAGINARY) or any(map(is_spectral, inner)):
            raise Unreadable("eigenvalues and eigenvectors can be named, or compared with a list")
    needs = tuple(dict.fromkeys(evaluator.arithmetic.needs))
    return Reading(value, needs, tuple(dict.fromkeys(remarks + evaluator.remarks)))


@patched
def read_expression(text: str, scope: Scope) -> Reading:
    """The number or matrix that the whole text stands for."""
    with _refusing(text):
        tree, remarks = _tree(text, scope)
        evaluator = Evaluator(text, scope)
        return _reading(evaluator.extended(tree), evaluator, remarks)


@patched
def read_statement(text: str, scope: Scope) -> Reading:
    """The relation, or logical compound of relations, that the whole text stands for."""
    with _refusing(text):
        tree, remarks = _tree(text, scope)
        evaluator = Evaluator(text, scope)
        return _reading(evaluator.statement(tree), evaluator, remarks)


@patched
def read_definition(name: str, parameters: tuple[str, ...], text: str, scope: Scope) -> Definition:
    """The quantity `name(parameters) = text`, which stays right outside its symbols' domains.

    A parameter that the scope has no variable for is real, and is known to this text alone.
    """
    symbols = []
    for parameter in parameters:
        meaning = scope.names.get(parameter)
        if not isinstance(meaning, Variable):
            meaning = Variable(Symbol(parameter, real=True))
            scope = scope.declaring(meaning)
        elif meaning.indices:
            raise InputError(
                "a family cannot be a parameter: use a plain letter", text=text, offset=0
            )
        symbols.append(meaning.symbol)
    with _refusing(text):
        tree, remarks = _tree(text, scope)
        evaluator = Evaluator(text, scope)
        value, conditions, said = _reading(evaluator.extended(tree), evaluator, remarks)
        check_size(value)
    if evaluator.arithmetic.stand_ins or value.is_infinite:
        raise InputError(
            "this has no real value anywhere in its domain", text=text, offset=tree.start
        )
    return Definition(
        name,
        value,
        tuple(symbols),
        conditions,
        symbols=frozenset(evaluator.names.used).intersection(scope.variables),
        remarks=said,
        reread=partial(_reread, text, tree, scope),
    )


def _reread(text: str, tree: Node, scope: Scope, others: Mapping[Symbol, Symbol]) -> Reading:
    evaluator = Evaluator(text, scope)
    evaluator.names.replaced.update(others)
    try:
        return _reading(evaluator.extended(tree), evaluator, [])
    except InputError as error:
        raise Unreadable(f"in the definition that is used here, {error.cause}") from None


def as_written(text: str, scope: Scope) -> str:
    """Safe LaTeX for a formula, in its author's order and grouping, with no name expanded."""
    with _refusing(text):
        return typeset(_tree(text, scope)[0])


def quantity_name(text: str) -> str | None:
    """Return the canonical name of a text that is one probability or moment, as Var(C) is."""
    with suppress(InputError):
        pieces = Pieces(text)
        return events.name_between(pieces, 0, len(pieces) - (pieces[len(pieces) - 1].text in ".,"))
    return None


def tokens(text: str, scope: Scope) -> list[Token]:
    """The parts of a readable text in their order, for making small edits to it."""
    with _refusing(text):
        lexemes = Lexer(Pieces(text), scope).run()
    found: list[Token] = []
    for lexeme in sorted(lexemes, key=lambda lexeme: lexeme.start):
        if lexeme.end > lexeme.start >= (found[-1].end if found else 0):
            found.append(_token(lexeme, text))
    return found


def _token(lexeme: Lexeme, text: str) -> Token:
    kind, name = "other", ""
    if lexeme.type == "CALLEE" and not lexeme.value[1]:
        lexeme = replace(lexeme, type="NAME", value=lexeme.value[0])
    if lexeme.type == "NAME":
        word = lexeme.value
        # Another name in the place of x^2_1 or f' would drop the power or the prime.
        if not word.exponent and not any(word.orders):
            kind, name = "name", word.name
    elif lexeme.type == "NUMBER":
        kind, name = "number", text[lexeme.start : lexeme.end]
    elif lexeme.type in ("RELATION", "OPEN", "CLOSE"):
        kind, name = lexeme.type.lower(), lexeme.value
    elif lexeme.type in ("SIGN", "TIMES", "DIVIDE", "CARET", "BANG"):
        kind, name = "operator", {"TIMES": "*", "CARET": "^"}.get(lexeme.type, lexeme.value)
    return Token(kind, lexeme.start, lexeme.end, name)


def occurrences(text: str, scope: Scope) -> list[Occurrence]:
    """Each name in a text, as far as the text can be read, whether it is declared or not.

    What the scope lacks is split as TeX shows it: a name is one letter or one upright word, with
    its accents, subscript, primes and marks. A variable that the text binds counts as declared.
    A derivative such as dN/dt, which could be declared as a whole, is listed beside its parts,
    and so is a moment such as Var(X). A probability is listed as a whole only.
    """
    try:
        pieces = Pieces(text)
        lexer = Lexer(pieces, scope, lenient=True)
    except (InputError, RecursionError):
        return []
    with suppress(InputError, RecursionError):
        lexer.run()
    return [
        Occurrence(
            word.name,
            pieces[word.start].start,
            pieces[word.stop - 1].end,
            word.kind == "known",
            pieces[word.stop].text == "(",
        )
        for word in sorted(lexer.vocabulary.seen, key=lambda word: word.start)
        if word.kind != "constant"
    ]
