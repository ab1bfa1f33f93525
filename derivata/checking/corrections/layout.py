"""The visible structure of a printed formula: its brackets, its sums and their terms."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from derivata import notation
from derivata.model.scope import Scope
from derivata.notation import Token
from derivata.notation.reader import syntax_tree
from derivata.notation.tree import Node

_CONNECTIVES = {"iff", "implies", r"\iff", r"\implies", "=>", "<=>", "⇒", "⇔"}
_CONNECTIVES |= {r"\Rightarrow", r"\Leftrightarrow"}
_SEPARATORS = {",", "&", "\\\\", "and", "or", "not", r"\land", r"\lor", *_CONNECTIVES}


@dataclass(frozen=True)
class Term:
    """From `start` to `end` in the text, without the sign that stands before it."""

    sign: Token | None
    start: int
    end: int


@dataclass
class Sum:
    """A side of a relation, an argument, or what stands in a bracket."""

    opening: Token | None
    terms: list[Term] = field(default_factory=list)
    closing: Token | None = None

    @property
    def start(self) -> int:
        first = self.terms[0]
        return first.sign.start if first.sign else first.start

    @property
    def end(self) -> int:
        return self.terms[-1].end


class Layout:
    def __init__(self, text: str, scope: Scope) -> None:
        self.text, self.scope = text, scope
        self.tokens = notation.tokens(text, scope)
        self.is_latex = "\\" in text or "^{" in text
        self.times = " " if self.is_latex else "*"

    def source(self, part: Token | Term | Sum) -> str:
        return " ".join(self.text[part.start : part.end].split())

    def of_kind(self, kind: str) -> list[Token]:
        """Later ones first: print is more often wrong in a result than in what it starts from."""
        return [token for token in reversed(self.tokens) if token.kind == kind]

    @property
    def last_joint(self) -> Token | None:
        """What stands before the result: the last `iff` or `implies`, or else the last relation."""
        joints = [token for token in self.tokens if self.source(token) in _CONNECTIVES]
        return max(joints or self.of_kind("relation"), key=lambda token: token.end, default=None)

    @cached_property
    def tree(self) -> Node:
        """The syntax tree of the text."""
        return syntax_tree(self.text, self.scope)

    def is_in_cases(self, token: Token) -> bool:
        """Return whether the token stands in a piecewise definition."""
        return any(n.kind == "cases" and n.start <= token.start < n.end for n in self.tree.walk())

    def repeats_itself(self) -> bool:
        """Whether it says x = x, or has x - x in it."""

        def bare(start: int, end: int) -> str:
            return re.sub(r"\s|\\left|\\right", "", self.text[start:end])

        pairs = [
            ((left.start, left.end), (right.start, right.end))
            for sign in self.of_kind("relation")
            for left in self.sums
            for right in self.sums
            if not self.text[left.end : sign.start].strip()
            + self.text[sign.end : right.start].strip()
            and left.end <= sign.start < right.start
        ]
        pairs += [
            ((first.start, first.end), (second.start, second.end))
            for total in self.sums
            for first, second in pairwise(total.terms)
        ]
        return any(bare(*first) == bare(*second) for first, second in pairs)

    def replaced(self, *changes: tuple[int, int, str]) -> str:
        text = self.text
        for start, end, new in sorted(changes, reverse=True):
            before, after = text[:start], text[end:]
            # Letters that come to touch would be read as one word or one command.
            left = " " * (before[-1:].isalpha() and (new or after)[:1].isalpha())
            right = " " * (new[-1:].isalnum() and after[:1].isalpha() and not new.isdigit())
            text = before + left + new + right + after
        return text

    def in_place_of(self, token: Token, new: str) -> str:
        """The text with a new value for one token, grouped where TeX would take only a part."""
        after_script = self.text[: token.start].rstrip().endswith(("^", "**"))
        if after_script and len(new) > 1 and (self.is_latex or not new.isalnum()):
            new = f"{{{new}}}" if self.is_latex else f"({new})"
        return self.replaced((token.start, token.end, new))

    @cached_property
    def sums(self) -> list[Sum]:
        """Later ones first, and an inner one before the one that holds it."""
        found: list[Sum] = []
        levels = [Sum(None)]
        sign: Token | None = None
        fresh = True
        for token in self.tokens:
            current = levels[-1]
            if token.kind == "close" and len(levels) > 1:
                current.closing = token
                found.append(levels.pop())
                fresh = False
            elif token.kind == "relation" or self.source(token) in _SEPARATORS:
                found.append(current)
                levels[-1], sign, fresh = Sum(None), None, True
                continue
            elif token.kind == "operator" and token.name in "+-" and not self._is_tight(token):
                sign, fresh = token, True
                continue
            terms = levels[-1].terms
            if fresh or not terms:
                terms.append(Term(sign, token.start, token.end))
            else:
                terms[-1] = Term(terms[-1].sign, terms[-1].start, token.end)
            sign, fresh = None, False
            if token.kind == "open":
                levels.append(Sum(token))
        return sorted((s for s in [*found, *levels] if s.terms), key=lambda s: -s.start)

    def _is_tight(self, sign: Token) -> bool:
        return self.text[: sign.start].rstrip().endswith(("^", "*", "/"))
