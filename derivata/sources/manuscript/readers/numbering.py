"""Equation numbers as LaTeX would print them, or None where that cannot be known."""

import re
from string import ascii_lowercase

from derivata.sources.manuscript.readers.tokens import Stream, text_of

_BOOKS = {"book", "report", "scrbook", "scrreprt", "memoir"}
_ARTICLES = {"article", "amsart", "scrartcl", "extarticle", "minimal", "standalone", "subfiles"}
# These count 1, 2, ... in the main text, and have their own ways in an appendix.
_JOURNALS = re.compile(r"elsarticle|revtex.*|svjour3?|sn-jnl|llncs|IEEEtran|pnas-new|cas-[sd]c")
_PARENT = {"subsection": "section", "section": "chapter"}


class Numbering:
    def __init__(self, *, known: bool) -> None:
        self.known = known
        self._journal = False
        self._counts = dict.fromkeys(("chapter", "section", "subsection", "equation"), 0)
        self._formats = {name: rf"\arabic{{{name}}}" for name in self._counts}
        self._formats["subsection"] = r"\thesection.\arabic{subsection}"
        self._top = "section"
        self._within: str | None = None
        self._letters: int | None = None  # How many subequations have been numbered.

    def command(self, name: str, stream: Stream) -> None:
        """Follow a command that bears on the numbers, and ignore any other."""
        if name == r"\documentclass":
            stream.optional()
            self._set_class(text_of(stream.argument()))
        elif name in (r"\numberwithin", r"\counterwithin", r"\counterwithout"):
            starred = stream.take("*")
            counter, parent = text_of(stream.argument()), text_of(stream.argument())
            if counter == "equation":
                self._number_within(None if name == r"\counterwithout" else parent, starred)
        elif name in (r"\setcounter", r"\addtocounter"):
            counter, value = text_of(stream.argument()), text_of(stream.argument())
            if counter in self._counts and re.fullmatch(r"-?[0-9]{1,6}", value):
                start = self._counts[counter] if name == r"\addtocounter" else 0
                self._counts[counter] = start + int(value)
            elif counter in self._counts:
                self.known = False
        elif name in (r"\stepcounter", r"\refstepcounter"):
            self.step(text_of(stream.argument()))
        elif name == r"\def":
            counter = text_of(stream.single()).removeprefix(r"\the")
            self._formats[counter] = text_of(stream.argument())
        elif name in (r"\appendix", r"\begin{appendices}"):
            self._counts[self._top] = 0
            self._formats[self._top] = rf"\Alph{{{self._top}}}"
            if self._journal:
                self._formats["equation"] = r"\unknown"
        elif name == r"\begin{subequations}":
            self.step("equation")
            self._letters = 0
        elif name == r"\end{subequations}":
            self._letters = None
        elif name in (r"\usepackage", r"\mathtoolsset"):
            self.known &= not re.search("showonlyrefs|autonum", text_of(stream.argument()))
        elif name == r"\@" and stream.peek() == "a":  # \@addtoreset
            self.known &= "equation" not in text_of(stream.until("{") + stream.until("}"))

    def step(self, counter: str) -> None:
        if counter in self._counts:
            self._counts[counter] += 1
            self._reset_below(counter)

    def next_equation(self) -> str | None:
        if self._letters is None:
            self.step("equation")
            return self.current()
        self._letters += 1
        number = self.current()
        return number and number + _letter(self._letters)

    def current(self) -> str | None:
        text = self._formats["equation"]
        for _ in self._counts:
            text = re.sub(r"\\the([a-z]+)", lambda m: self._formats.get(m[1], m[0]), text)
        text = re.sub(r"\\(arabic|[aA]lph)\s*\{(\w+)\}", self._shown, text)
        text = re.sub(r"\\(text|mbox|textup|rm)\b|[{}\s~]", "", text)
        return text if self.known and "\\" not in text else None

    def _shown(self, match: re.Match[str]) -> str:
        if match[2] not in self._counts:
            return match[0]
        count = self._counts[match[2]]
        styles = {"arabic": str(count), "alph": _letter(count), "Alph": _letter(count).upper()}
        return styles[match[1]]

    def _set_class(self, name: str) -> None:
        self._journal = bool(_JOURNALS.fullmatch(name))
        self.known &= self._journal or name in _BOOKS | _ARTICLES
        if name in _BOOKS:
            self._top = "chapter"
            self._formats["section"] = r"\thechapter.\arabic{section}"
            self._number_within("chapter", starred=False)

    def _number_within(self, parent: str | None, starred: bool) -> None:
        self._within = parent
        if not starred:
            self._formats["equation"] = (rf"\the{parent}." if parent else "") + r"\arabic{equation}"

    def _reset_below(self, counter: str) -> None:
        for child, parent in [*_PARENT.items(), ("equation", self._within)]:
            if parent == counter != child:
                self._counts[child] = 0
                self._reset_below(child)


def _letter(count: int) -> str:
    return ascii_lowercase[count - 1] if 0 < count <= 26 else ""
