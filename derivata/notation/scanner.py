"""Text -> pieces: single letters, digits, signs and commands, each in its one usual spelling.

What only affects the look (spaces, sizes of brackets, colours, labels) goes no further.
"""

import re
import unicodedata
from dataclasses import dataclass

from derivata.errors import InputError
from derivata.notation import limits, spelling
from derivata.notation.phrases import phrase_name

CLOSERS = {
    "(": ")",
    "[": "]",
    "{": "}",
    r"\{": r"\}",
    r"\lvert": r"\rvert",
    r"\lfloor": r"\rfloor",
    r"\lceil": r"\rceil",
    r"\begin": r"\end",
}
_CLOSING = frozenset(CLOSERS.values())
_PIECE = re.compile(
    r"\\not\s*=|\\not[<>]|\\[A-Za-z]+|\\.|<=>|<->|==>|\.\.\.|[<>!=:]=|=>|->|&&|.[\u0300-\u036f\u20d7]*",
    re.S,
)
_WORDS = re.compile(
    r"\*?\s*(?:\{(?:\s*\\(?:rm|it|sf)\b)?((?:[A-Za-z0-9\s,.~]|\\[ ,;])*)\}|([A-Za-z]))"
)
_PHRASE = re.compile(r"\s*\{((?:[^\\{}]|\\.|\{[^{}]*\}){2,200})\}")
_LOOSE_STAR = re.compile(r"\{\s*\\(?:star|ast)\s*\}|\{\*\}(?=\s*(?:[-+/=<>)\]},]|\\right|$))")
_OLD_FONT = re.compile(r"\{\s*\\(rm|it|sf|bf|cal)\b\s*([A-Za-z0-9]+)\s*\}")
_UNDER_OPTIMUM = re.compile(
    r"\s*(\{(?:[^{}]|\{[^{}]*\}){1,99}\})\s*\{(\\(?:operatorname|mathrm|text)\*?\{)?"
    r"(\\?arg(?:\\[,;! ]|\s)?|)\\?(max|min)\}(?(2)\})"
)
_ENVIRONMENT = re.compile(r"\s*\{([A-Za-z]+)\*?\}")
_ROW_SPACE = re.compile(r"\[\s*-?[\d.]+\s*(?:pt|mm|cm|em|ex)\s*\]")


@dataclass(slots=True)
class Piece:
    text: str
    start: int
    end: int
    gap: int = 0  # Before it: 0 nothing, 1 a space, 2 a wide space.
    upright: bool = False  # A whole word from \mathrm or \text, which is never split.
    partner: int = -1  # Of a bracket: the index of the other one.
    environment: str = ""

    @property
    def is_letter(self) -> bool:
        return len(self.text) == 1 and self.text.isalpha() and not self.upright

    @property
    def is_digit(self) -> bool:
        return self.text.isdigit()


class Pieces:
    """A scanned text. Reading past its end gives empty pieces."""

    def __init__(self, text: str) -> None:
        self.text = text
        if len(text) > limits.LENGTH:
            raise InputError(
                f"a formula may have {limits.LENGTH:,} characters at most", None, text, 0
            )
        self.items = _Scanner(text).scan()
        self._beyond = Piece("", len(text.rstrip()), len(text.rstrip()), gap=1)
        self._pair_brackets()
        self.is_latex = "\\" in text or "^{" in text
        self.remarks: list[str] = []  # The choices made in reading it.

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, index: int) -> Piece:
        return self.items[index] if 0 <= index < len(self.items) else self._beyond

    def error(self, cause: str, index: int) -> InputError:
        return InputError(cause, text=self.text, offset=self[index].start)

    def source(self, start: int, stop: int) -> str:
        return self.text[self[start].start : self[stop - 1].end]

    def after(self, index: int) -> int:
        """The index after this piece, or after the whole bracket that it opens."""
        return max(index, self[index].partner) + 1

    def argument(self, index: int) -> tuple[int, int, int]:
        """Start and stop of what TeX takes as an argument here, and the index after it."""
        piece = self[index]
        if piece.text == "{":
            return index + 1, piece.partner, piece.partner + 1
        if not piece.text or piece.partner >= 0:
            raise self.error(f"an argument is missing after {self.source(index - 1, index)}", index)
        return index, index + 1, index + 1

    def find(self, wanted: tuple[str, ...], start: int, stop: int) -> list[int]:
        """Where these stand outside all brackets."""
        found = []
        while start < stop:
            if self.items[start].text in wanted:
                found.append(start)
            start = self.after(start)
        return found

    def run_end(self, start: int, stop: int) -> int:
        """The end of the letters and digits that follow one another without a space."""
        end = start
        while end < stop and (self[end].is_letter or self[end].is_digit):
            if end > start and self[end].gap:
                break
            end += 1
        return end

    def joined(self, start: int, stop: int) -> str:
        return "".join(piece.text for piece in self.items[start:stop])

    def _pair_brackets(self) -> None:
        opened: list[int] = []
        for index, piece in enumerate(self.items):
            if piece.text in CLOSERS:
                opened.append(index)
                if len(opened) > limits.NESTING:
                    raise self.error(f"brackets may be nested {limits.NESTING} deep at most", index)
            elif piece.text in _CLOSING:
                shown = self.source(index, index + 1)
                if not opened:
                    raise self.error(f"the bracket {shown} closes nothing", index)
                first = opened.pop()
                opener = self[first]
                is_interval = opener.text + piece.text in ("(]", "[)") and self.find(
                    (",",), first + 1, index
                )
                fits = (
                    CLOSERS[opener.text] == piece.text and opener.environment == piece.environment
                )
                if not (fits or is_interval):
                    unclosed = self.source(first, first + 1)
                    raise self.error(f"the bracket {unclosed} is not closed before {shown}", first)
                opener.partner, piece.partner = index, first
        if opened:
            unclosed = self.source(opened[-1], opened[-1] + 1)
            raise self.error(f"the bracket {unclosed} is never closed", opened[-1])


class _Scanner:
    def __init__(self, text: str) -> None:
        self.text = text
        self.position = 0
        self.gap = 1
        self.pieces: list[Piece] = []
        self.size: tuple[str, int] | None = None  # A \left or \Big that waits for its bracket.
        self.lefts: list[tuple[str, int, int]] = []  # Open \left: bracket, index and offset.

    def scan(self) -> list[Piece]:
        while match := _PIECE.match(self.text, self.position):
            start, self.position = match.span()
            self._take(match.group(), start)
        if self.size:
            raise InputError(f"{self.size[0]} lacks its bracket", None, self.text, self.size[1])
        return self.pieces

    def _add(self, text: str, start: int, *, upright: bool = False, environment: str = "") -> None:
        piece = Piece(text, start, self.position, self.gap, upright, environment=environment)
        self.pieces.append(piece)
        self.gap = 0

    def _match(self, pattern: re.Pattern[str], start: int | None = None) -> re.Match[str] | None:
        match = pattern.match(self.text, self.position if start is None else start)
        if match:
            self.position = match.end()
        return match

    def _take(self, written: str, start: int) -> None:
        text = spelling.SYNONYMS.get(written, written)
        if text.isspace() or text in spelling.IGNORED:
            self.gap = max(self.gap, 1)
        elif self.size:
            self._sized(text, *self.size)
        elif text.isascii() and text.isalnum():
            self._add(text, start)
        elif text in spelling.WIDE_SPACES:
            self.gap = 2
        elif text in spelling.SIZES:
            self.size = text, start
        elif text == r"\underset" and (optimum := _UNDER_OPTIMUM.match(self.text, self.position)):
            self._optimum(optimum, start)
        elif text in spelling.IGNORED_WITH_ARGUMENT:
            self._skip_argument(start)
        elif text in spelling.UPRIGHT:
            if not (text in spelling.TEXTS and self._phrase(start)):
                self._words(start)
        elif text in (r"\bf", r"\cal"):
            if re.match(r"\s*(\{\s*)?(?!\\bf)[\\A-Za-z]", self.text[self.position :]):
                self._add(rf"\math{text[1:]}", start)
        elif text == "{" and self._ends_in_name() and self._match(_LOOSE_STAR, start):
            self._add("^", start)
            self._add("*", start)
        elif text in (r"\begin", r"\end"):
            self._environment(text, start)
        elif text == "{" and (font := self._match(_OLD_FONT, start)):
            if font[1] in ("bf", "cal"):
                self._add(rf"\math{font[1]}", start)
            self._add(font[2], start, upright=not font[2].isdigit())
        elif text == "}" and self._is_empty_group():
            self.gap = max(self.pieces.pop().gap, 1)
        elif text.startswith(r"\not") and text.endswith("="):
            self._add("!=", start)
        elif text.isascii() or text == "√" or text in spelling.LABELS:
            if text == "\\\\":
                self._match(_ROW_SPACE)
            self._add(text, start)
        else:
            self._unicode(written, start)

    def _optimum(self, written: re.Match[str], start: int) -> None:
        """\\underset{u}{\\max} is \\max_{u}."""
        for part in (*[r"\arg"] * ("arg" in written[3]), "\\" + written[4], "_"):
            self._add(part, start)
        while self.position < written.end(1) and (match := self._match(_PIECE)):
            self._take(match.group(), match.start())
        self.position, self.gap = written.end(), 1

    def _is_empty_group(self) -> bool:
        """`{}` as mere spacing. As an argument it stays, to be refused."""
        last = [piece.text for piece in self.pieces[-2:]]
        takes_argument = ("^", "_", r"\frac", r"\binom", r"\sqrt", *spelling.ACCENTS)
        return last[-1:] == ["{"] and last[0] not in takes_argument

    def _ends_in_name(self) -> bool:
        last = self.pieces[-1].text if self.pieces and not self.gap else ""
        in_script = len(self.pieces) > 1 and self.pieces[-2].text == "_"
        return last.isalpha() or last in spelling.GREEK or in_script

    def _sized(self, bracket: str, size: str, start: int) -> None:
        self.size = None
        if size == r"\left":
            self.lefts.append((bracket, len(self.pieces), start))
        elif size == r"\right":
            left, index, offset = self.lefts.pop() if self.lefts else ("", 0, 0)
            if left == "." and bracket in ("|", r"\rvert"):  # It marks what is evaluated.
                self.pieces.insert(index, Piece("(", offset, offset, gap=1))
                self.pieces.append(Piece(")", start, start))
                return self._add("|", start)
            if left == r"\{" and bracket == "." and self.pieces[-1].text == r"\end":
                del self.pieces[index]
                self.pieces[index].environment = self.pieces[-1].environment = "cases"
            if left in ("|", r"\lvert") and bracket in ("|", r"\rvert"):
                self.pieces[index].text, bracket = r"\lvert", r"\rvert"
        if bracket == r"\rvert" and size != r"\right" and self.text.startswith("_", self.position):
            bracket = "|"
        if bracket not in {*CLOSERS, *_CLOSING, ".", "|", "/"} - {"{", "}", r"\begin", r"\end"}:
            raise InputError(f"{bracket} is not read as a bracket", None, self.text, start)
        return None if bracket == "." else self._add(bracket, start)

    def _skip_argument(self, start: int) -> None:
        opening = self._match(re.compile(r"\*?\s*(\{|\\[A-Za-z]+|[^\s\\}])"))
        depth = int(opening is not None and opening[1] == "{")
        while depth and (brace := self._match(re.compile(r"(?:[^\\{}]|\\.)*+([{}])", re.S))):
            depth += 1 if brace[1] == "{" else -1
        if depth or not opening:
            raise InputError("this command's argument is not complete", None, self.text, start)
        self.gap = max(self.gap, 1)

    def _phrase(self, start: int) -> bool:
        """Take words such as \\text{no. of births} as one name, and say whether they are such."""
        match = _PHRASE.match(self.text, self.position)
        if not match or not (phrase := phrase_name(match[1])):
            return False
        self.position = match.end()
        name, indices = phrase
        self._add(name, start, upright=True)
        if indices and not (self.pieces[-2:-1] and self.pieces[-2].text in ("_", "^")):
            for part in ("_", "{", *",".join(indices), "}"):
                self._add(part, start)
        return True

    def _words(self, start: int) -> None:
        """The words of \\text{...}. Anything else in it is read as if there were no font."""
        match = self._match(_WORDS)
        if not match:
            return
        content = re.sub(r"\\.", " ", match[1] or match[2] or "")
        words = re.findall(r"[A-Za-z][A-Za-z0-9]*|[\d,.]", content)
        braced = len(words) > 1 and bool(self.pieces) and self.pieces[-1].text in ("_", "^")
        for word in ["{", *words, "}"] if braced else words:
            self._add(word, start, upright=word[0].isalpha())
        self.gap = max(self.gap, int(not words))

    def _environment(self, command: str, start: int) -> None:
        match = self._match(_ENVIRONMENT)
        if not match:
            raise InputError(f"{command} lacks its environment", None, self.text, start)
        if match[1] in ("array", "alignat", "alignedat") and command == r"\begin":
            self._skip_argument(start)
        if match[1] not in spelling.LAYOUTS:
            self._add(command, start, environment=match[1])

    def _unicode(self, written: str, start: int) -> None:
        if unicodedata.category(written[0]) == "Cf":  # Invisible, such as a soft hyphen.
            return
        if script := _script_of(written[0]):
            while _script_of(self.text[self.position : self.position + 1]) == script:
                self.position += 1
            content = unicodedata.normalize("NFKC", self.text[start : self.position])
            parts = [script, "{", *content, "}"]
        elif "⁄" in (fraction := unicodedata.normalize("NFKC", written)):
            parts = [r"\frac", "{", *fraction.replace("⁄", "}{"), "}"]
        else:
            letters = unicodedata.normalize("NFKD", written)
            accents = [spelling.COMBINING_ACCENTS.get(mark) for mark in letters[1:]]
            style = unicodedata.name(written[0], "")
            fonts = {"SCRIPT": r"\mathcal", "BOLD": r"\mathbf", "DOUBLE-STRUCK": r"\mathbb"}
            font = [command for word, command in fonts.items() if word in style.split()][:1]
            parts = [*filter(None, reversed(accents)), *font, letters[0]]
            if None in accents:
                parts = list(letters)
        for part in parts:
            usual = spelling.SYNONYMS.get(part, part)
            if not usual.isascii() or usual.isspace():
                cause = f"the character {written} (U+{ord(written[0]):04X}) is not understood"
                raise InputError(cause, None, self.text, start)
            self._add(usual, start)


def _script_of(character: str) -> str:
    kind = unicodedata.decomposition(character).partition(" ")[0] if character else ""
    return {"<super>": "^", "<sub>": "_"}.get(kind, "")
