"""Expanding a manuscript's own macros and includes, without TeX."""

import re
from dataclasses import dataclass
from pathlib import Path

from derivata.errors import InputError, Place
from derivata.sources.manuscript.readers.conditionals import NO_VALUE, Conditionals
from derivata.sources.manuscript.readers.folder import Folder
from derivata.sources.manuscript.readers.packages import CUSTOMARY, PACKAGES, derivative
from derivata.sources.manuscript.readers.tokens import Stream, Token, Tokens, text_of, tokenise

MAX_DEPTH = 100
MAX_TOKENS = 1_000_000  # That all expansions together may produce.

_NEW_COMMAND = {r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand"}
_DOCUMENT_COMMAND = {r"\NewDocumentCommand", r"\RenewDocumentCommand", r"\DeclareDocumentCommand"}
_IMPORT = {r"\import", r"\subimport", r"\inputfrom", r"\includefrom"}
_INCLUDE = {r"\input", r"\include", r"\subfile", r"\SweaveInput", *_IMPORT}
# Later stages read these themselves, whatever a class or the author makes of them.
_STRUCTURE = re.compile(
    r"\\(the[a-z]+|(sub)*section|chapter|paragraph|appendix|caption|label|tag|(eq)?ref|par|[^a-zA-Z])"
    r"|\\(begin|end)\{(abstract|document|figure|table)\}"
)
_COUNTER_FORMAT = {r"\theequation", r"\thesection", r"\thechapter"}
_CONDITIONAL = re.compile(r"\\(if(?!f$|thenelse)[a-zA-Z]*|@|csname|expandafter)")


@dataclass(frozen=True)
class Macro:
    body: Tokens
    # What ends each argument: nothing for an ordinary one, or a token, as in \def\f(#1,#2).
    delimiters: tuple[str, ...] = ()
    default: Tokens | None = None  # Of the first argument, where that is optional.
    opening: tuple[str, ...] = ()
    paired: bool = False  # A size, or a star, may stand before the argument.


class Expander:
    def __init__(self, folder: Folder) -> None:
        self.notes: list[str] = []
        self.stop_before: Path | None = None  # A chapter, if only what precedes it is wanted.
        self.stopped = False
        self._folder = folder
        self._macros: dict[str, Macro] = {}
        self._conditionals = Conditionals()
        self._produced = 0
        self._in_preamble = False
        self._customary: dict[str, Macro] = {}
        self.expand(tokenise(CUSTOMARY, ""))
        self._customary = dict(self._macros)

    def expand(self, tokens: Tokens) -> list[Token]:
        """A macro's body takes the line of the call, and its arguments keep their own lines."""
        stream = Stream(tokens)
        output: list[Token] = []
        for token in stream:
            text = token.text
            if self.stopped:
                break
            if token.kind == "annotation":
                output.append(token._replace(text=self.in_annotation(text, token.place)))
            elif token.kind != "tex" or not text.startswith("\\"):
                output.append(token)
            elif text in self._macros:
                try:
                    stream.push(self._call(token, stream))
                except InputError as error:
                    self._macros[text] = Macro([token._replace(text=error.cause, kind="unread")])
                    stream.drop(lambda rest: rest.depth > 0)
                    output += self.unread(error, token)
            elif text in _INCLUDE:
                try:
                    output += self._include(token, stream)
                except InputError as error:
                    output += self.unread(error, token)
            elif text in (r"\usepackage", r"\RequirePackage"):
                options, names = stream.optional() or [], stream.argument()
                self._load_packages(token, text_of(names))
                output += [token, *_braced([*options, *names], token)]
            elif text == r"\endinput":
                break
            elif self._conditionals.take(token, stream):
                continue
            elif (kept := self._definition(token, stream)) is not None:
                output += kept
            else:
                if text in (r"\documentclass", r"\begin{document}"):
                    self._in_preamble = text == r"\documentclass"
                output.append(token)
        return output

    def unread(self, error: InputError, at: Token) -> list[Token]:
        """Return what stands for a part that cannot be read. A preamble's gets only a note."""
        cause = error.cause if error.place in (None, at.place) else str(error).split("\n")[0]
        if self._in_preamble:
            self.notes.append(f"{at.place}: {cause}.")
            return []
        return [Token(cause, at.place, "unread")]

    def in_annotation(self, text: str, place: Place) -> str:
        """Sheet statements with the manuscript's macros written out, each on its own line."""
        lines = text.split("\n")
        for index, line in enumerate(lines):
            statement = line.partition("#")[0]
            if set(re.findall(r"\\[A-Za-z]+", statement)) & set(self._macros):
                tokens = tokenise(statement, place.file, (place.line or 1) + index)
                written = re.sub(r"\\xspace\b", "", text_of(self._macros_expanded(tokens)))
                lines[index] = " " * line[0].isspace() + written
        return "\n".join(lines)

    def _macros_expanded(self, tokens: Tokens) -> list[Token]:
        stream = Stream(tokens)
        output: list[Token] = []
        for token in stream:
            if token.kind == "tex" and token.text in self._macros:
                stream.push(self._call(token, stream))
            elif token.text == r"\ensuremath":
                stream.push(stream.argument())
            else:
                output.append(token)
        return output

    def _call(self, call: Token, stream: Stream) -> list[Token]:
        macro = self._macros[call.text]
        if macro.paired and not stream.take("*"):
            stream.optional()
        if call.text in (r"\dv", r"\pdv") and macro is self._customary.get(call.text):
            return derivative(call, stream)
        for text in macro.opening:
            stream.take(text)
        arguments: list[Tokens] = []
        for delimiter in macro.delimiters:
            if macro.default is not None and not arguments:
                given = stream.optional()
                arguments.append(_placed(macro.default, call) if given is None else given)
            else:
                arguments.append(stream.until(delimiter) if delimiter else stream.argument())
        result: list[Token] = []
        body = Stream(_placed(macro.body, call))
        for token in body:
            if token.text != "#":
                result.append(token)
            elif (index := body.peek()) in set("123456789"[: len(arguments)]):
                body.single()
                result += arguments[int(index) - 1]
            else:
                result += body.single()
            if self._produced + len(result) > MAX_TOKENS:
                break
        self._produced += len(result) + 1
        if call.depth > MAX_DEPTH or self._produced > MAX_TOKENS:
            self._produced = min(self._produced, MAX_TOKENS * 9 // 10)  # For the other macros.
            raise InputError(
                f"the macro {call.text} is recursive, or grows without bound: expansion stops at "
                f"{MAX_DEPTH} levels or {MAX_TOKENS:,} tokens",
                call.place,
            )
        return result

    def _definition(self, token: Token, stream: Stream) -> list[Token] | None:
        """Record the definition that starts here, if one does, and return what is left of it."""
        text = token.text
        if text in (r"\def", r"\gdef", r"\edef", r"\xdef"):
            name = text_of(stream.single())
            pattern = re.split(r"#\s*\d", text_of(stream.until("{")))
            marks = [re.findall(r"\\[A-Za-z]+|\S", part) for part in pattern]
            body = stream.until("}")
            if text in (r"\edef", r"\xdef") and name in self._macros:
                body = self.expand(body)
            ends = tuple(mark[0] if mark else "" for mark in marks[1:])
            return self._define(name, Macro(body, ends, opening=tuple(marks[0])), token)
        if text == r"\let":
            name = text_of(stream.single())
            stream.take("=")
            old = stream.single()
            frozen = Macro([part._replace(kind="primitive") for part in old])
            return self._define(name, self._macros.get(text_of(old), frozen), token)
        if text in _NEW_COMMAND or text in (r"\newenvironment", r"\renewenvironment"):
            stream.take("*")
            name = text_of(stream.argument())
            count = text_of(stream.optional() or [])
            delimiters = ("",) * (int(count) if re.fullmatch("[0-9]", count) else 0)
            default = stream.optional()
            macro = Macro(stream.argument(), delimiters, default)
            if text not in _NEW_COMMAND:
                self._define(rf"\end{{{name}}}", Macro(stream.argument()), token)
                name = rf"\begin{{{name}}}"
            if text == r"\providecommand" and self._macros.get(name) is not self._customary.get(
                name
            ):
                return []
            return self._define(name, macro, token)
        if text in _DOCUMENT_COMMAND:
            name, kinds = text_of(stream.argument()), text_of(stream.argument()).replace(" ", "")
            body, known = stream.argument(), re.fullmatch(r"(o|O\{([^{}]*)\})?(m*)", kinds)
            if not known:
                return []
            absent = NO_VALUE if known[2] is None else known[2]
            arity = bool(known[1]) + len(known[3])
            macro = Macro(body, ("",) * arity, tokenise(absent, "") if known[1] else None)
            return self._define(name, macro, token)
        if text == r"\DeclareMathOperator":
            stream.take("*")
            name = text_of(stream.argument())
            body = [token._replace(text=r"\operatorname"), *_braced(stream.argument(), token)]
            return self._define(name, Macro(body), token)
        if text == r"\DeclarePairedDelimiter":
            name = text_of(stream.argument())
            slot = tokenise(" #1 ", "")
            body = [*stream.argument(), *slot, *stream.argument()]
            return self._define(name, Macro(body, ("",), paired=True), token)
        if text == r"\derivatasized":  # A command of one argument, which takes a size or a star.
            name = text_of(stream.argument())
            return self._define(name, Macro(stream.argument(), ("",), paired=True), token)
        return None

    def _define(self, name: str, macro: Macro, at: Token) -> list[Token]:
        if name in _COUNTER_FORMAT:
            return [at._replace(text=r"\def"), at._replace(text=name), *_braced(macro.body, at)]
        tests = (token.text for token in macro.body if _CONDITIONAL.fullmatch(token.text))
        if not all(map(self._conditionals.knows, tests)):
            # What it stands for is known only to TeX, so a formula that uses it is not read.
            macro = Macro([at._replace(text=r"\conditionalmacro")], macro.delimiters, macro.default)
        if name.startswith("\\") and not _STRUCTURE.fullmatch(name):
            self._macros[name] = macro
        return []

    def _include(self, token: Token, stream: Stream) -> list[Token]:
        if token.text in _IMPORT:
            stream.take("*")
            directory, file = (text_of(self.expand(stream.argument())) for _ in range(2))
            name = f"{directory.rstrip('/') or '.'}/{file}"
        elif stream.peek() == "{":
            name = text_of(self.expand(stream.argument())).strip('"')
        else:
            letters = stream.single()
            for letter in stream:
                if letter.text == " " or letter.text.startswith("\\"):
                    stream.push([letter])
                    break
                letters.append(letter)
            name = text_of(letters)
        path = self._folder.find(name, ".tex", token.place)
        if path is None:
            raise InputError(f"the included file {name} is not in the folder", token.place)
        if path == self.stop_before:
            self.stopped = True
            return []
        with self._folder.reading(path, token.place) as (text, file):
            included = self.expand(tokenise(text, file))
        if token.text == r"\subfile":
            return [part for part in included if part.text != r"\end{document}"]
        return [*included, token._replace(text=" ")]

    def _load_packages(self, token: Token, names: str) -> None:
        """A package in the manuscript's folder is read for its macros alone."""
        for name in re.findall(r"[^,\s]+", names):
            self.expand(tokenise(PACKAGES.get(name, ""), ""))
            try:
                path = self._folder.find(f"{name}.sty", "", token.place)
                if path:
                    with self._folder.reading(path, token.place) as (text, file):
                        stream = Stream(tokenise(text, file))
                        for part in stream:
                            self._definition(part, stream)
            except InputError as error:
                self.notes.append(f"{token.place}: a package was not read: {error.cause}.")


def _placed(tokens: Tokens, call: Token) -> list[Token]:
    return [Token(token.text, call.place, token.kind, call.depth + 1) for token in tokens]


def _braced(tokens: Tokens, at: Token) -> list[Token]:
    return [at._replace(text="{"), *tokens, at._replace(text="}")]
