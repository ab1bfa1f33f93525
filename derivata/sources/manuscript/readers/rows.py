"""The body of a formula -> its rows, each with its labels and its number."""

import re
from dataclasses import dataclass, field

from derivata.sources.manuscript.readers.document import Row
from derivata.sources.manuscript.readers.numbering import Numbering
from derivata.sources.manuscript.readers.tokens import Stream, Token, Tokens, environment, text_of

_ROW_NUMBERED = {"align", "alignat", "flalign", "gather", "eqnarray", "IEEEeqnarray", "numcases"}
_ROW_NUMBERED |= {"xalignat", "subeqnarray", "subnumcases"}
DISPLAYS = _ROW_NUMBERED | {"equation", "multline", "displaymath", "dmath", "empheq"}
_TYPED_NUMBER = re.compile(
    r"(?:^|\\q?quad|\\hfill|\\#|~|\\ |[.,])\s*(?:\\text\{)?\((?:\\text\{)?"
    r"((?:[A-Z][ .]?\}? ?)?\d+(?:\.\d+)?[a-z]?)\}?\)\}?[.,]?$"
)


@dataclass
class _Row:
    numbered: bool
    tokens: list[Token] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    number: str | None = None


def rows_of(body: Tokens, kind: str, numbering: Numbering) -> tuple[Row, ...]:
    """Return the rows of a formula in the environment `kind`, and count those with a number."""
    numbered = kind in DISPLAYS - {"displaymath"}
    rows = [_Row(numbered)]
    stream = Stream(body)
    depth = 0
    for token in stream:
        row = rows[-1]
        depth += bool(environment(token)) - bool(environment(token, "end"))
        depth += (token.text == "{") - (token.text == "}")
        if token.text == "\\\\":
            _drop_row_spacing(stream)
        if token.text == "\\\\" and depth == 0 and kind.rstrip("*") in _ROW_NUMBERED:
            _number(row, numbering)
            rows.append(_Row(numbered))
        elif token.text == r"\label":
            stream.optional()
            row.labels.append(text_of(stream.argument()))
        elif token.text in (r"\nonumber", r"\notag"):
            row.numbered = row.number is not None
        elif token.text in (r"\stepcounter", r"\refstepcounter", r"\addtocounter"):
            numbering.command(token.text, stream)
        elif token.text == r"\tag":
            stream.take("*")
            row.number, row.numbered = _tag(text_of(stream.argument()), numbering), True
        elif token.text in (r"\eqno", r"\leqno") and depth == 0:
            row.number, row.numbered = _tag(text_of(list(stream)), numbering), True
        else:
            row.tokens.append(token._replace(row=len(rows) - 1) if len(rows) > 1 else token)
    if kind != "inline":
        _number(rows[-1], numbering)
    return tuple(Row(tuple(r.tokens), tuple(r.labels), r.number, r.numbered) for r in rows)


def _tag(text: str, numbering: Numbering) -> str:
    """The empty string stands for a tag whose print is not known."""
    text = text.replace(r"\theequation", numbering.current() or r"\unknown")
    text = re.sub(r"\\(text|mathrm|[hm]box|rm)\b|[\s{}()$~]", "", text)
    return "" if "\\" in text else text


def _number(row: _Row, numbering: Numbering) -> None:
    typed = _TYPED_NUMBER.search(text_of(row.tokens))
    if typed and not row.numbered:
        while len(text_of(row.tokens)) > typed.start():
            row.tokens.pop()
        row.number, row.numbered = _tag(typed[1], numbering), True
    elif row.numbered and row.number is None:
        row.number = numbering.next_equation()
    row.number = row.number or None


def _drop_row_spacing(stream: Stream) -> None:
    stream.take("*")
    if stream.peek() == "[":
        bracket, content = stream.single(), stream.until("]")
        if not re.fullmatch(
            r"-?[\d. ]*(pt|ex|em|mm|cm|in|\\jot|\\[a-z]+skip\w*)", text_of(content)
        ):
            stream.push([*bracket, *content, bracket[0]._replace(text="]")])
