"""The reader of LaTeX, which also reads the LaTeX formulas of the other formats."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pylatexenc.latex2text import LatexNodes2Text

from derivata.errors import InputError, Place
from derivata.sources.manuscript.readers.composer import Composer
from derivata.sources.manuscript.readers.document import Annotation, Formula, Reference
from derivata.sources.manuscript.readers.folder import Folder
from derivata.sources.manuscript.readers.macros import Expander
from derivata.sources.manuscript.readers.numbering import Numbering
from derivata.sources.manuscript.readers.rows import DISPLAYS, rows_of
from derivata.sources.manuscript.readers.tokens import (
    PARAGRAPH,
    Stream,
    Token,
    Tokens,
    environment,
    text_of,
)

_CLOSING = {"$": "$", "$$": "$$", r"\(": r"\)", r"\[": r"\]", r"\begin{math}": r"\end{math}"}
_HEADINGS = {r"\chapter": 1, r"\section": 1, r"\subsection": 2, r"\subsubsection": 3}
_ENDS_FORMULA = {PARAGRAPH, r"\end{document}", *_HEADINGS}
_MOST_CLAUSES = 500
REFERENCES = r"\\(?:eq|Eq|[cCvV]|[aA]uto|labelc|subeq|pretty)?ref"
# Their argument is no part of the sentence.
_SILENT = re.compile(r"\\(label|(no|paren|text|auto|foot)?[cC]ite[a-z]*|index|includegraphics)")
_FLOATS = re.compile(
    r"(margin|wrap|sideways|sub|SC|long)?(figure|table)|tabular[xy]?|tikzpicture|thebibliography"
)


class LatexReader:
    """Holds what lasts through a manuscript: its macros, its counters and its blocks so far."""

    def __init__(self, folder: Folder, *, numbers_known: bool) -> None:
        self.folder = folder
        self.expander = Expander(folder)
        self.numbering = Numbering(known=numbers_known)
        self.composer = Composer()
        self.asides = 0  # How many figures, tables and captions are open.

    def read(self, tokens: Tokens) -> None:
        """Add the text that these tokens would print."""
        stream = Stream(self.expander.expand(tokens))
        composer = self.composer
        for token in stream:
            text = token.text
            if token.kind == "annotation":
                composer.annotation(text, token.place)
            elif token.kind == "unread":
                composer.unread(text, token.place)
            elif text == r"\end{document}":
                break
            elif text in _CLOSING or _opens_display(token):
                self._formula(token, stream)
            elif text.startswith("\\"):
                self._command(token, stream)
            elif text not in "{}":
                composer.add(" " if text == "~" else text)

    def formula(
        self,
        tokens: Tokens,
        place: Place,
        *,
        displayed: bool,
        labels: Sequence[str] = (),
        number: str | None = None,
    ) -> None:
        """Add a formula that another format has marked off, with the labels that it gives it."""
        body = [t for t in self.expander.expand(tokens) if t.text != PARAGRAPH]
        printed = [token for token in body if token.text != " "]
        name = (environment(printed[0]) or "") if printed else ""
        ends = [token for token in printed if environment(token, "end") == name]
        if _opens_display(printed[0] if name else Token("", place)) and ends == printed[-1:]:
            if not labels and number is None:  # $$\begin{align}...\end{align}$$
                stream = Stream(body)
                self._formula(stream.single()[0], stream, place)
                return
            displayed = True
        formula = self._made(body, place, "displaymath" if displayed else "inline")
        if labels or number:
            [row] = formula.rows
            row = replace(row, labels=(*row.labels, *labels), number=row.number or number)
            formula = replace(formula, rows=(replace(row, numbered=displayed),))
        self.composer.formula(formula, tokens[-1].place if tokens else place)

    def define(self, tokens: Tokens) -> None:
        """Take the macros of a preamble, and nothing else of it."""
        try:
            self.expander.expand(tokens)
        except InputError as error:
            self.expander.notes.append(f"{error.place}: {error.cause}.")

    def _command(self, token: Token, stream: Stream) -> None:
        text, composer = token.text, self.composer
        if text in _HEADINGS:
            if not stream.take("*"):
                self.numbering.step(text[1:])
            stream.optional()
            composer.heading(_words(stream.argument()), _HEADINGS[text])
        elif text == r"\title":
            stream.optional()
            composer.title = _words(stream.argument())
        elif re.fullmatch(REFERENCES, text):
            stream.take("*")
            for label in text_of(stream.argument()).split(","):
                composer.add(Reference(label.strip()))
        elif _SILENT.fullmatch(text):
            stream.take("*")
            stream.optional()
            stream.optional()
            stream.argument()
        elif text == r"\ensuremath":
            composer.formula(self._made(stream.argument(), token.place, "inline"), token.place)
        elif text in (PARAGRAPH, r"\item", r"\begin{document}"):
            composer.paragraph()
        else:
            begun, ended = (environment(token, end) or "" for end in ("begin", "end"))
            if _FLOATS.fullmatch((begun or ended).rstrip("*")):
                self.asides = max(0, self.asides + (1 if begun else -1))
            self.numbering.command(text, stream)
            composer.add(" ")

    def _formula(self, opening: Token, stream: Stream, place: Place | None = None) -> None:
        name = environment(opening)
        closing = _CLOSING.get(opening.text, rf"\end{{{name}}}")
        if name == "empheq":
            stream.optional()
            name = text_of(stream.argument()).partition("=")[0]
        elif name and name.rstrip("*").endswith(("alignat", "IEEEeqnarray", "numcases")):
            stream.argument()
        body, end = _body(stream, closing)
        kind = "inline" if closing in ("$", r"\)", r"\end{math}") else name or "displaymath"
        formula = self._made(body, place or opening.place, kind)
        if end is None:
            formula = replace(formula, flaw="the formula is never closed")
        elif kind.endswith("numcases"):
            formula = replace(formula, flaw=f"the environment {kind} is not read")
        self.composer.formula(formula, end or opening.place)

    def _made(self, body: Tokens, place: Place, kind: str) -> Formula:
        for token in body:
            if token.kind == "annotation":
                self.composer.add(Annotation(token.text, token.place))
        flaw = next((token.text for token in body if token.kind == "unread"), "")
        printed = [token for token in body if token.kind not in ("annotation", "unread")]
        if sum(token.text in (",", "|", r"\quad", r"\qquad") for token in printed) > _MOST_CLAUSES:
            printed, flaw = [], f"a formula may have {_MOST_CLAUSES} commas, bars and gaps at most"
        rows = rows_of(printed, kind, self.numbering)
        return Formula(place, kind.rstrip("*"), rows, kind == "inline" and self.asides > 0, flaw)


def _body(stream: Stream, closing: str) -> tuple[list[Token], Place | None]:
    """A formula that is left open ends with its paragraph, so that the rest is still read."""
    body: list[Token] = []
    is_environment = closing.startswith(r"\end")
    depth = 0
    for token in stream:
        if token.text == closing and (depth <= 0 or closing != "$"):
            return body, token.place
        if token.text == "$$" and closing == "$" and depth <= 0:
            stream.push([token._replace(text="$")])
            return body, token.place
        if token.text == PARAGRAPH and is_environment:
            continue
        if token.text in _ENDS_FORMULA or (is_environment and _opens_display(token)):
            stream.push([token])
            break
        depth += (token.text == "{") - (token.text == "}")
        body.append(token)
    return body, None


def _opens_display(token: Token) -> bool:
    return token.text == r"\[" or (environment(token) or "").rstrip("*") in DISPLAYS


def _words(tokens: list[Token]) -> str:
    text = re.sub(r"\\(label|thanks|footnote)\{.*?\}", "", text_of(tokens))
    return " ".join(LatexNodes2Text(math_mode="verbatim").latex_to_text(text).split())
