"""LaTeX tokens -> headings, and paragraphs with their formulas."""

import re
from dataclasses import dataclass, field, replace
from itertools import groupby

from pylatexenc.latex2text import LatexNodes2Text

from derivata.errors import Place
from derivata.model.items import Heading
from derivata.sources.manuscript.readers.document import (
    Annotation,
    Document,
    Formula,
    Paragraph,
    Part,
    Reference,
    Row,
)
from derivata.sources.manuscript.readers.numbering import Numbering
from derivata.sources.manuscript.readers.tokens import (
    PARAGRAPH,
    Stream,
    Token,
    environment,
    text_of,
)

_ROW_NUMBERED = {"align", "alignat", "flalign", "gather", "eqnarray", "IEEEeqnarray", "numcases"}
_DISPLAYS = _ROW_NUMBERED | {"equation", "multline", "displaymath", "dmath", "empheq"}
_CLOSING = {"$": "$", "$$": "$$", r"\(": r"\)", r"\[": r"\]", r"\begin{math}": r"\end{math}"}
_HEADINGS = {r"\chapter": 1, r"\section": 1, r"\subsection": 2, r"\subsubsection": 3}
_ENDS_FORMULA = {PARAGRAPH, r"\end{document}", *_HEADINGS}
_REFERENCES = {r"\ref", r"\eqref", r"\cref", r"\Cref", r"\autoref"}
_FLOATS = {"figure", "table", "tabular", "longtable", "tikzpicture", "thebibliography"}
_CAPTION = re.compile(r"\W*(!\[|(Fig(ure|\.)|Table) ?\d+[.:]\W* [A-Z])|\s*\|", re.IGNORECASE)
_TYPED_NUMBER = re.compile(
    r"(?:^|\\q?quad|\\hfill|\\eqno|~|\\ |[.,])\s*(?:\\text\{)?\((?:\\text\{)?"
    r"((?:[A-Z][ .]?\}? ?)?\d+(?:\.\d+)?[a-z]?)\}?\)\}?[.,]?$"
)


@dataclass
class _Row:
    tokens: list[Token] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    number: str | None = None
    numbered: bool = False


def document_of(tokens: list[Token], *, numbers_known: bool) -> Document:
    """Return the document that these tokens, with no macros left in them, would print."""
    return _Walk(Stream(tokens), numbers_known).run()


class _Walk:
    def __init__(self, stream: Stream, is_latex: bool) -> None:
        self._blocks: list[Heading | list[Part]] = [[]]
        self._title = ""
        self._stream = stream
        self._numbering = Numbering(known=is_latex)
        self._quarto_count = 0
        self._last: Formula | None = None
        self._last_end: Place | None = None
        self._floats = 0
        self._in_caption = False

    def run(self) -> Document:
        stream = self._stream
        for token in stream:
            text, begun = token.text, (environment(token) or "").rstrip("*")
            if token.kind == "annotation":
                self._annotate(token)
            elif token.kind == "unread":
                self._parts.append(Formula(token.place, "unread", (Row(),), flaw=text))
            elif token.kind == "prose":
                if not self._parts:
                    self._in_caption = bool(_CAPTION.match(text))
                self._parts.append(text)
            elif text == r"\end{document}":
                break
            elif text in _CLOSING or begun in _DISPLAYS:
                self._formula(token)
            elif text in _HEADINGS:
                self._heading(text)
            elif text == r"\title":
                stream.optional()
                self._title = _words(stream.argument())
            elif text in _REFERENCES:
                labels = text_of(stream.argument()).split(",")
                self._parts.extend(Reference(label.strip()) for label in labels)
            elif text in (r"\label", r"\cite", r"\citep", r"\citet"):
                stream.argument()
            elif text in (PARAGRAPH, r"\item", r"\begin{document}"):
                self._blocks.append([])
                self._in_caption = False
            elif text.startswith("\\"):
                ended = (environment(token, "end") or "").rstrip("*")
                self._floats = max(0, self._floats + (begun in _FLOATS) - (ended in _FLOATS))
                self._numbering.command(text, stream)
                self._parts.append(" ")
            elif text not in "{}":
                self._parts.append(" " if text == "~" else text)
        blocks = (b if isinstance(b, Heading) else _paragraph(b) for b in self._blocks if b)
        return Document(tuple(blocks), self._title)

    @property
    def _parts(self) -> list[Part]:
        assert isinstance(self._blocks[-1], list)
        return self._blocks[-1]

    def _annotate(self, token: Token) -> None:
        """One at the end of a formula's line speaks of that formula too."""
        is_beside = self._last in self._parts and token.place == self._last_end
        at = self._parts.index(self._last) if self._last and is_beside else len(self._parts)
        self._parts.insert(at, Annotation(token.text, token.place))

    def _heading(self, command: str) -> None:
        if not self._stream.take("*"):
            self._numbering.step(command[1:])
        self._stream.optional()
        self._blocks.append(Heading(_words(self._stream.argument()), _HEADINGS[command]))
        self._blocks.append([])

    def _formula(self, opening: Token) -> None:
        name = environment(opening)
        closing = _CLOSING.get(opening.text, rf"\end{{{name}}}")
        inline = closing in ("$", r"\)", r"\end{math}")
        if name == "empheq":
            self._stream.optional()
            name = text_of(self._stream.argument()).partition("=")[0]
        elif name and name.startswith(("alignat", "IEEEeqnarray", "numcases")):
            self._stream.argument()
        body, closed = self._body(closing)
        unread = next((token.text for token in body if token.kind == "unread"), "")
        body = [token for token in body if token.kind != "unread"]
        kind = "inline" if inline else name or "displaymath"
        aside = inline and (self._floats > 0 or self._in_caption)
        rows = [
            Row(tuple(r.tokens), tuple(r.labels), r.number, r.numbered)
            for r in self._rows(body, kind)
        ]
        flaw = unread if closed else "the formula is never closed"
        if name == "numcases":
            flaw = flaw or "the environment numcases is not read"
        formula = Formula(opening.place, kind.rstrip("*"), tuple(rows), aside, flaw)
        if closed and self._last and self._carries_on(self._last, formula):
            self._join(self._last, formula)
        elif flaw or any(text_of(row.tokens) for row in formula.rows):
            self._parts.append(formula)
            self._last = formula

    def _carries_on(self, last: Formula, formula: Formula) -> bool:
        """Whether a bracket that the last display left open goes on in this one."""
        if not (last.displayed and formula.displayed and len(formula.rows) == 1):
            return False
        ending, beginning = text_of(last.rows[-1].tokens), text_of(formula.rows[0].tokens)
        if not (ending.endswith(r"\right.") and beginning.startswith(r"\left.")):
            return False
        parts = [p for b in self._blocks[-4:] for p in (b if isinstance(b, list) else [b])]
        return [p for p in parts if not isinstance(p, str) or p.strip()][-1:] == [last]

    def _join(self, last: Formula, formula: Formula) -> None:
        index, end, more = len(last.rows) - 1, last.rows[-1], formula.rows[0]
        moved = (token._replace(row=index) for token in more.tokens)
        row = Row(
            (*end.tokens, Token("\\\\", formula.place, row=index), *moved),
            end.labels + more.labels,
            end.number or more.number,
            end.numbered or more.numbered,
        )
        self._last = replace(last, rows=(*last.rows[:-1], row))
        for block in self._blocks[-4:]:
            if isinstance(block, list) and last in block:
                block[block.index(last)] = self._last

    def _body(self, closing: str) -> tuple[list[Token], bool]:
        """A formula that is left open ends with its paragraph, so that the rest is still read."""
        body: list[Token] = []
        is_environment = closing.startswith(r"\end")
        depth = 0
        for token in self._stream:
            if token.kind == "annotation":
                self._parts.append(Annotation(token.text, token.place))
            elif token.text == closing and (depth <= 0 or closing != "$"):
                self._last_end = token.place
                return body, True
            elif token.text == "$$" and closing == "$" and depth <= 0:
                self._stream.push([token._replace(text="$")])
                return body, True
            elif token.text == PARAGRAPH and is_environment:
                continue
            elif token.text in _ENDS_FORMULA or (is_environment and _opens_display(token)):
                self._stream.push([token])
                break
            else:
                depth += (token.text == "{") - (token.text == "}")
                body.append(token)
        return body, False

    def _rows(self, body: list[Token], kind: str) -> list[_Row]:
        numbered = kind in _DISPLAYS - {"displaymath"}
        rows = [_Row(numbered=numbered)]
        stream = Stream(body)
        depth = 0
        for token in stream:
            row = rows[-1]
            depth += bool(environment(token)) - bool(environment(token, "end"))
            depth += (token.text == "{") - (token.text == "}")
            if token.text == "\\\\":
                _drop_row_spacing(stream)
            if token.text == "\\\\" and depth == 0 and kind.rstrip("*") in _ROW_NUMBERED:
                self._number(row)
                rows.append(_Row(numbered=numbered))
            elif token.text == r"\label":
                row.labels.append(text_of(stream.argument()))
            elif token.text == r"\quartolabel":
                self._quarto_count += 1
                row.labels.append(text_of(stream.argument()))
                row.number, row.numbered = row.number or str(self._quarto_count), True
            elif token.text in (r"\nonumber", r"\notag"):
                row.numbered = row.number is not None
            elif token.text in (r"\stepcounter", r"\refstepcounter", r"\addtocounter"):
                self._numbering.command(token.text, stream)
            elif token.text == r"\tag":
                stream.take("*")
                row.number, row.numbered = self._tag(text_of(stream.argument())), True
            else:
                row.tokens.append(token._replace(row=len(rows) - 1))
        if kind != "inline":
            self._number(rows[-1])
        return rows

    def _tag(self, text: str) -> str:
        """The empty string stands for a tag whose print is not known."""
        text = text.replace(r"\theequation", self._numbering.current() or r"\unknown")
        text = re.sub(r"\\(text|mathrm)\b|[\s{}()$~]", "", text)
        return "" if "\\" in text else text

    def _number(self, row: _Row) -> None:
        typed = _TYPED_NUMBER.search(text_of(row.tokens))
        if typed and not row.numbered:
            while len(text_of(row.tokens)) > typed.start():
                row.tokens.pop()
            row.number, row.numbered = self._tag(typed[1]), True
        elif row.numbered and row.number is None:
            row.number = self._numbering.next_equation()
        row.number = row.number or None


def _paragraph(parts: list[Part]) -> Paragraph:
    merged: list[Part] = []
    for is_text, group in groupby(parts, key=lambda part: isinstance(part, str)):
        run = list(group)
        merged += ["".join(map(str, run))] if is_text else run
    return Paragraph(tuple(merged))


def _opens_display(token: Token) -> bool:
    return token.text == r"\[" or (environment(token) or "").rstrip("*") in _DISPLAYS


def _drop_row_spacing(stream: Stream) -> None:
    stream.take("*")
    if stream.peek() == "[":
        bracket, content = stream.single(), stream.until("]")
        if not re.fullmatch(
            r"-?[\d. ]*(pt|ex|em|mm|cm|in|\\jot|\\[a-z]+skip\w*)", text_of(content)
        ):
            stream.push([*bracket, *content, bracket[0]._replace(text="]")])


def _words(tokens: list[Token]) -> str:
    text = re.sub(r"\\(label|thanks|footnote)\{.*?\}", "", text_of(tokens))
    if any(token.kind == "prose" for token in tokens):
        return " ".join(text.split())
    return " ".join(LatexNodes2Text(math_mode="verbatim").latex_to_text(text).split())
