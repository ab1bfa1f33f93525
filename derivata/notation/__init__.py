"""LaTeX, plain text or Unicode -> SymPy, and back, in the paper's own symbols.

Reading has four stages: scanner (spelling), lexer (names, by the scope), syntax (the grammar and
the conventions of print) and meaning (values, and the conditions under which they are defined).
"""

from derivata.notation.latex_writer import latex
from derivata.notation.names import canonical_name, plain_name, read_head
from derivata.notation.plain_writer import plain
from derivata.notation.reader import (
    Occurrence,
    Token,
    as_written,
    occurrences,
    quantity_name,
    read_definition,
    read_expression,
    read_statement,
    tokens,
)

__all__ = [
    "Occurrence",
    "Token",
    "as_written",
    "canonical_name",
    "latex",
    "occurrences",
    "plain",
    "plain_name",
    "quantity_name",
    "read_definition",
    "read_expression",
    "read_head",
    "read_statement",
    "tokens",
]
