"""Cutting a formula into chains: sides joined by relation signs."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise, takewhile

from derivata.errors import Place
from derivata.notation.spelling import DEFINING, SYNONYMS
from derivata.sources.manuscript.equations.layout import (
    GAP,
    TEXT,
    entries_of,
    lines_of,
    nesting,
    trimmed,
    with_depths,
    without_marks,
)
from derivata.sources.manuscript.equations.shorthand import written_out
from derivata.sources.manuscript.readers.document import Formula
from derivata.sources.manuscript.readers.tokens import Stream, Token, Tokens, environment, text_of

# Each sign, and what it stands for here, in the spellings of the notation's vocabulary.
_SIGNS = {
    "=": "=",
    "<": "<",
    ">": ">",
    r"\le": "<=",
    r"\ge": ">=",
    r"\ne": "!=",
    r"\approx": r"\approx \simeq \cong \doteq \approxeq",
    r"\sim": r"\sim",
    r"\propto": r"\propto",
    r"\ll": r"\ll",
    r"\gg": r"\gg",
    r"\to": r"\to \searrow \nearrow",
    r"\in": r"\in",
    "other": r"\mapsto \leftarrow \subset \subseteq \notin \questeq \lesssim \gtrsim \asymp "
    r"\gtrless \lessgtr \gtreqless \lesseqgtr \rightleftharpoons \prec \succ",
}


def _in_all_spellings(table: dict[str, str]) -> dict[str, str]:
    usual = {word: sign for sign, words in table.items() for word in words.split()}
    return usual | {other: usual[word] for other, word in SYNONYMS.items() if word in usual}


_RELATIONS = _in_all_spellings(_SIGNS) | dict.fromkeys([*DEFINING, r"\eqqcolon"], ":=")
# Signs that are typed as two.
_PAIRED = {"<=": r"\le", ">=": r"\ge", "<<": r"\ll", ">>": r"\gg"}
EQUALITIES = ("=", ":=")
COMPARISONS = (*EQUALITIES, "<", ">", r"\le", r"\ge", r"\ne")

_WORDS = _in_all_spellings(
    {
        "iff": r"\iff",
        "so": r"\implies \therefore",
        "since": r"\because \impliedby",
        "for all": r"\forall",
        "for some": r"\exists",
        "and": r"\land",
        "or": r"\lor",
    }
)
_CONNECTIVE = re.compile(
    r"\W*(and|or|if|iff|for|where|with|when|whenever|at|as|so|then|since|because|by|from|using|"
    r"otherwise|implies|s\.t|i\.e|hence|thus|provided|subject|given|which|while|on|in)\b|\s*[(\[,.;`\"“]|\s*$",
    re.IGNORECASE,
)
_GLOSS = re.compile(r"\s*(the|is|are|per|denotes|means|holds)( \S+){2}")
_ITEM = re.compile(r"\(([a-h]|[ivx]+|[A-Z]?\d)\) ?\\quad")
_DOTS = r"(?:\\[lc]?dots[a-z]?|\.\.\.|…)"
_RANGE = re.compile(rf"\d+ ?, ?\d+(?: ?, ?\d+)+|\d+(?: ?, ?\d+)* ?,? ?{_DOTS}[^=<>]{{0,20}}")
_VALUED = re.compile(r"\\(under|over)brace.*\}\s*[_^]\s*\{\s*(=|\\approx|\\to|\\equiv)")
_OPERATORS = set(_in_all_spellings({"": r"+ - / \cdot \pm \mp"}))


@dataclass(frozen=True)
class Relation:
    sign: str  # A key of _SIGNS, or ":=".
    token: Token


@dataclass(eq=False)
class Chain:
    """`relations[i]` stands between `sides[i]` and `sides[i + 1]`."""

    formula: Formula
    sides: list[list[Token]] = field(default_factory=lambda: [[]])
    relations: list[Relation] = field(default_factory=list)
    lead: str = ""  # Words inside the display: just before the chain, and beside or after it.
    trail: str = ""

    @property
    def place(self) -> Place:
        return self.relations[0].token.place if self.relations else self.formula.place

    @cached_property
    def texts(self) -> list[str]:
        whole = " ".join(text_of(row.tokens) for row in self.formula.rows)
        return [written_out(side, whole) for side in self.sides]

    @property
    def explains(self) -> bool:
        """It stands in a display after a word such as "where", or only sets a bound or a value."""
        if re.search(r"\b(where|with|since|because|for|if|when|using|at|as)\b", self.lead):
            return True
        signs = {relation.sign for relation in self.relations}
        return bool(signs) and (not signs & set(EQUALITIES) or self.texts[1].isdigit())

    @property
    def begins_with_list(self) -> bool:
        """As a, b > 0 does, and f(a, b) = 0 does not."""
        return any(
            token.text == "," and not depth for _, token, depth in with_depths(self.sides[0])
        )

    @property
    def last_row(self) -> int:
        return max((token.row for side in self.sides for token in side), default=0)

    def is_noted(self, link: int) -> bool:
        """Whether a mark on the sign, or on a term before it, says why the link holds."""
        tokens = [*self.sides[link], self.relations[link].token]
        return any(token.noted for token in tokens) or bool(_VALUED.search(self.texts[link]))

    def number(self, link: int = 0) -> str | None:
        """That of the link's row, or else the next that the chain has."""
        first = self.relations[link].token.row if self.relations else 0
        rows = self.formula.rows[first : self.last_row + 1]
        return next((row.number for row in rows if row.numbered), None)

    def labels(self, link: int) -> set[str]:
        """The labels, and the bracketed numbers, of the rows that a link takes up."""
        first = self.relations[link].token.row if self.relations else self.last_row
        last = max([first, *(token.row for side in self.sides[link + 1 :][:1] for token in side)])
        rows = self.formula.rows[first : max(last, self.last_row) + 1]
        closing = next((i for i, row in enumerate(rows) if row.numbered), len(rows))
        rows = rows[: max(closing, last - first) + 1]
        numbers = {f"({row.number})" for row in rows if row.number}
        return numbers.union(*(row.labels for row in rows))

    def extend(self, tokens: Tokens) -> None:
        """Brackets that were opened on an earlier line are still open."""
        pending, self.sides[-1] = [*self.sides[-1], *tokens], []
        for _, token, depth in with_depths(pending):
            side = self.sides[-1]
            if depth or token.text not in _RELATIONS:
                side.append(token._replace(text=" ") if token.text == GAP else token)
                continue
            sign = _RELATIONS[token.text]
            if text_of(side).endswith((":", r"\not")):
                sign = {":=": ":=", r"\not=": r"\ne"}.get(trimmed(side)[-1].text + sign, "other")
                side[:] = trimmed(side)[:-1]
            if self.relations and not trimmed(side):
                # One sign in two parts, as <=, or a sign repeated after a line break.
                first = self.relations.pop()
                repeated = first.sign == sign and (sign not in "<>" or bool(side))
                sign = sign if repeated else _PAIRED.get(first.sign + sign, "other")
                self.sides.pop()
            self.relations.append(Relation(sign, token))
            self.sides.append([])


def chains_of(formula: Formula) -> list[Chain]:
    tokens = [token for row in formula.rows for token in [*row.tokens, _row_end(formula)]]
    chains: list[Chain] = []
    columns: dict[int, Chain] = {}
    words = ""
    for line in lines_of(tokens[:-1]):
        for column, cell in enumerate(_cells(line, formula)):
            for position, (lead, clause) in enumerate(_clauses(cell)):
                words = f"{words} {lead}".strip()
                content = _unbracketed(without_marks(clause))
                if not trimmed(content, ",.;"):
                    if chains and (position or column):
                        chains[-1].trail += f" {words}"
                        words = ""
                    continue
                chain = columns.get(column)
                if (
                    chain
                    and (not position or _starts_with_relation(content))
                    and (_continues(chain, clause, formula))
                ):
                    chain.trail += f" {words}"
                    chain.sides[-1] = _without_repeated_sign(chain.sides[-1], content)
                else:
                    chain = Chain(formula, lead=words)
                    chains.append(chain)
                    if not (position and re.search(r"\b(if|for|since|by|as|at|when)\b", words)):
                        columns[column] = chain
                words = ""
                chain.extend(content)
    for chain in chains:
        chain.sides = [trimmed(side, ",.;:") for side in chain.sides]
    return [part for chain in chains for part in _components(_as_range(chain, chains[0]))]


def _as_range(chain: Chain, first: Chain) -> Chain:
    """i = 1, ..., n says what an index runs over, and gives it no value."""
    if len(chain.relations) == 1 and chain.relations[0].sign == "=":
        values = text_of(chain.sides[1])
        is_beside = chain is not first or not chain.formula.displayed
        is_index = is_beside and re.fullmatch("[ijkl]", text_of(chain.sides[0]))
        if _RANGE.fullmatch(values) or (is_index and re.fullmatch(r"\d, ?\d", values)):
            chain.relations[0] = Relation(r"\in", chain.relations[0].token)
    return chain


def _components(chain: Chain) -> list[Chain]:
    """(x, y) = (a, b) is x = a and y = b. A name for the whole point is left out."""
    tuples = {i: parts for i, side in enumerate(chain.sides) if (parts := entries_of(side))}
    others = [side for i, side in enumerate(chain.sides) if i not in tuples]
    sizes = set(map(len, tuples.values()))
    is_named = all(re.fullmatch(r"[^-+(]{1,25}", text_of(side)) for side in others)
    signs = {relation.sign for relation in chain.relations}
    if len(tuples) < 2 or len(sizes) > 1 or not is_named or not signs <= set(EQUALITIES):
        return [chain]
    relations = [chain.relations[index - 1] for index in list(tuples)[1:]]
    return [
        replace(chain, sides=list(sides), relations=list(relations))
        for sides in zip(*tuples.values(), strict=True)
    ]


def _row_end(formula: Formula) -> Token:
    return Token("\\\\", formula.place)


def _cells(line: list[Token], formula: Formula) -> list[list[Token]]:
    """Every second & of an `align` starts another column of equations."""
    cells: list[list[Token]] = [[]]
    depth = marks = 0
    for token in line:
        depth += bool(environment(token)) - bool(environment(token, "end"))
        if token.text == "&" and depth <= 0:
            since_mark = text_of(cells[-1]).rpartition("&")[2].strip()
            if marks % 2 and (since_mark in _RELATIONS or "eqnarray" in formula.environment):
                continue
            marks += 1
            if marks % 2 == 0:
                cells.append([token._replace(text=GAP)] if cells[-1] else [])
                continue
        cells[-1].append(token)
    return cells


def _clauses(cell: list[Token]) -> list[tuple[str, list[Token]]]:
    """The parts between commas, wide gaps and words, each with the words before it."""
    clauses: list[tuple[str, list[Token]]] = [("", [])]
    stream = Stream(cell)
    depth = 0
    for token in stream:
        lead, current = clauses[-1]
        depth += nesting(token)
        words = None if depth > 0 else _WORDS.get(token.text)
        if depth <= 0 and token.text in (*TEXT, r"\mathrm", r"\intertext"):
            content = stream.argument()
            if _is_prose(token, text_of(content), current, stream.peek()):
                words = text_of(content)
            else:
                current += [token, token._replace(text="{"), *content, token._replace(text="}")]
                continue
        if depth <= 0 and token.text == ":" and _is_heading(current, stream.peek()):
            words, current[:] = re.sub(r"\\[A-Za-z]+|[{}&]", "", text_of(current)), []
        elif token.text == GAP and _ITEM.fullmatch(text_of([*without_marks(current), token])):
            words, current[:] = text_of(current), []
        if words is not None and not trimmed(current, "&"):
            clauses[-1] = (f"{lead} {words}", current)
        elif words is not None:
            clauses.append((words, []))
        else:
            current.append(token)
            if depth == 0 and token.text in (",", ";", GAP) and _separates(token, current, stream):
                clauses.append(("", []))
    return clauses


def _is_heading(before: Tokens, following: str) -> bool:
    """Whether these are the words or the label before a colon, and no part of a ratio."""
    text = text_of(without_marks(before))
    if following == "=" or _has_relation(before):
        return False
    is_worded = re.search(r"(?<![\\A-Za-z])[A-Za-z]{3}|\\text", text) and "_" not in text
    return bool(is_worded or following in (GAP, "&") or re.fullmatch(r"H_\{?\w\}?", text))


def _is_prose(command: Token, content: str, before: Tokens, following: str) -> bool:
    """Words between formulas, as against a name such as \\text{births}."""
    content = re.sub(r"^\\(rm|it)\b", "", content)
    is_operand = _has_relation(before) and _awaits_more(without_marks(before))
    if is_operand and re.match(r"\s*[(\[]", content):  # = \text{(births)} - \text{(deaths)}
        return False
    if command.text == r"\intertext" or _CONNECTIVE.match(content):
        return True
    if command.text in TEXT and not following and not trimmed(before, "&"):
        return True
    if content.endswith(":") and following != "=":
        return True
    # A gloss after a whole formula: = p_i \mbox{ the probability that ...}
    is_whole = _has_relation(before) and not _awaits_more(without_marks(before))
    if command.text in TEXT and is_whole and not following and _GLOSS.match(content):
        return True
    apart = text_of(before).endswith(GAP) and not _awaits_more(without_marks(before))
    return apart and command.text in TEXT and following not in (*_RELATIONS, "(", "_")


def _separates(token: Token, before: Tokens, stream: Stream) -> bool:
    if token.text != GAP:
        # The commas of "a, b > 0" and of a decimal such as 0,5 stay where they are.
        decimal = before[-2:-1] and before[-2].text.isdigit() and stream.touches(str.isdigit)
        is_listing = re.search(r"= ?\d[\d, ]*(dots[a-z]?|[.…])? ?,$", text_of(before))
        if token.text == "," and is_listing:  # i = 1, 2, ..., n
            rest = list(stream)
            stream.push(rest)
            item = list(takewhile(lambda t: t.text not in (",", GAP), rest))
            goes_on = is_listing[1] or re.match(rf"-|\d|{_DOTS}", text_of(item))
            if goes_on and trimmed(item) and not _has_relation(item):
                return trimmed(item)[0].text in (*TEXT, *_WORDS, "&")
        return _has_relation(before) and not decimal
    rest = list(stream)
    stream.push(rest)
    after = without_marks(trimmed(rest))
    if not after or not _has_relation(before) or _awaits_more(without_marks(before)):
        return False
    aside = after[0].text == "(" and after[-1].text in ").," and _has_relation(after[1:])
    return aside or (_has_relation(after) and after[0].text not in (*_RELATIONS, *_OPERATORS))


def _continues(chain: Chain, clause: list[Token], formula: Formula) -> bool:
    content = trimmed(without_marks(clause))
    last = chain.sides[-1]
    if _starts_with_relation(content) or _awaits_more(last) or sum(map(nesting, last)) > 0:
        return True
    if text_of(trimmed(last)).endswith((",", ".", ";")):
        return False
    if formula.environment == "multline" or not _has_relation(content) or not chain.relations:
        return True
    left_of_mark = any(token.text == "&" for token in trimmed(clause)[1:])
    return (
        content[0].text in _OPERATORS
        and not left_of_mark
        and (content[0].text != "-" or formula.environment != "gather")
    )


def _without_repeated_sign(side: list[Token], following: Tokens) -> list[Token]:
    """Some authors end a line with its operator, and begin the next with it again."""
    ended, begun = trimmed(side, ","), trimmed(following)
    if ended and ended[-1].text in _OPERATORS and ended[-1].text == begun[0].text:
        ended.pop()
    return [*ended, begun[0]._replace(text=" ")]


def _unbracketed(tokens: list[Token]) -> list[Token]:
    """A remark such as (x > 0), without its brackets."""
    inner = trimmed(tokens, ",.;")
    outside = [token.text for _, token, depth in with_depths(inner) if not depth]
    return inner[1:-1] if outside == ["(", ")"] and _has_relation(inner[1:-1]) else tokens


def _has_relation(tokens: Tokens) -> bool:
    return any(not depth and token.text in _RELATIONS for _, token, depth in with_depths(tokens))


def _starts_with_relation(tokens: Tokens) -> bool:
    return trimmed(tokens, ":")[0].text in _RELATIONS if trimmed(tokens, ":") else False


def _awaits_more(tokens: Tokens) -> bool:
    content = trimmed(tokens)
    return not content or content[-1].text in (*_RELATIONS, *_OPERATORS)


def join_continuations(chains: list[Chain]) -> None:
    """A display that begins with a relation sign carries on from the display before it."""
    displayed = [chain for chain in chains if chain.formula.displayed]
    for earlier, later in pairwise(displayed):
        if later.relations and not later.sides[0] and earlier.formula is not later.formula:
            if (
                earlier.relations and not earlier.sides[-1]
            ):  # The sign ends one, and begins the next.
                del earlier.relations[-1], earlier.sides[-1]
            later.sides[0] = [token._replace(row=0) for token in earlier.sides[-1]]
