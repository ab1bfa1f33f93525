"""The reader of Word's .docx, from pandoc's tree of it."""

import json
import re
import shutil
import subprocess
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from derivata.errors import InputError, Place
from derivata.sources.manuscript.readers.latex import LatexReader
from derivata.sources.manuscript.readers.tokens import annotation, tokenise_at

LARGEST = 500 * 2**20  # Unpacked, with its pictures.
_LARGEST_TEXT = 50 * 2**20
_SECONDS = 120
_WORDS_SHOWN = 6
_NUMBER = r"[(\[]\s*(?:Eq(?:uation|n?\.?)\s*)?([A-Z]?\.?\d+(?:[.-]\d+)?[a-z]?)\s*[)\]]"
_BESIDE_DISPLAY = re.compile(rf"[\s.,;]*(?:{_NUMBER}|Eq(?:uation|n?\.?)\s*(\d+[a-z]?))?[\s.,;]*")
_CAPTION = re.compile(r"(Fig(ure|\.)|Table)\s*S?\d+[.:]", re.IGNORECASE)
_NO_PANDOC = (
    "a Word file is read through pandoc, which is not installed. Get it from "
    "https://pandoc.org/installing.html, or with `apt install pandoc` or `brew install pandoc`"
)

Node = dict[str, Any]


def read_word(path: Path, file: str, latex: LatexReader) -> None:
    """Add the document at this path. Findings cite it as `file`."""
    markup = _markup(path, Place(file))
    tree = _tree(path, Place(file))
    reader = _Reader(latex, file)
    meta = tree.get("meta", {})
    latex.composer.title = _plain(meta.get("title", []))
    reader.blocks([meta.get("abstract", []), tree["blocks"]])
    # What pandoc passes over is counted from the file itself.
    markup = re.sub(
        r"<(mc:Fallback|w:del|w:moveFrom)\b[^>]*(?<!/)>.*?</\1>", "", markup, flags=re.S
    )
    equations = re.findall(r"<m:oMath[ >].*?</m:oMath>", markup, re.DOTALL)
    missed = sum("<m:t" in each for each in equations) - sum(1 for _ in _all(tree, "Math"))
    objects = len(re.findall(r'ProgID="Equation\.', markup))
    for count, cause in (
        (objects, "it is a MathType or Equation 3.0 object; convert it to Word's own equations"),
        (missed, "pandoc passes over this equation, as it does over those in text boxes"),
    ):
        for _ in range(count):
            latex.composer.unread(cause, Place(file))


def _markup(path: Path, place: Place) -> str:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            names = r"word/(document\d*|footnotes|endnotes)\.xml"
            texts = [member for member in members if re.fullmatch(names, member.filename)]
            sizes = [sum(member.file_size for member in each) for each in (members, texts)]
            if sizes[0] > LARGEST or sizes[1] > _LARGEST_TEXT:
                cause = f"a Word file may unpack to {LARGEST // 2**20} MB at most"
                raise InputError(f"{cause}, and its text to {_LARGEST_TEXT // 2**20} MB", place)
            return "".join(archive.read(member).decode("utf-8", "replace") for member in texts)
    except FileNotFoundError:
        raise InputError("there is no such file", place) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError):
        cause = "this is not a .docx file, or it is damaged or has a password; save it again"
        raise InputError(cause, place) from None


def _tree(path: Path, place: Place) -> Node:
    pandoc = shutil.which("pandoc")
    if not pandoc:
        raise InputError(_NO_PANDOC, place)
    command = [pandoc, "--from=docx", "--to=json", "--track-changes=accept"]
    try:
        with path.open("rb") as content:
            done = subprocess.run(command, stdin=content, capture_output=True, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(f"pandoc did not finish with it in {_SECONDS} s", place) from None
    if done.returncode:
        said = done.stderr.decode("utf-8", "replace").strip().partition("\n")[0]
        raise InputError(f"pandoc cannot read it: {said}", place)
    tree: Node = json.loads(done.stdout)
    return tree


class _Reader:
    """Word has no lines, so a place counts paragraphs, and has the words before the formula."""

    def __init__(self, latex: LatexReader, file: str) -> None:
        self._latex = latex
        self._place = Place(file, 0)
        self._words: list[str] = []

    def blocks(self, node: Any) -> None:
        if isinstance(node, list):
            for child in node:
                self.blocks(child)
        elif not isinstance(node, dict):
            return
        elif node["t"] == "Header":
            self._latex.composer.heading(_plain(node["c"][2]), node["c"][0])
            self._words = _plain(node["c"][2]).split()
        elif node["t"] in ("Para", "Plain", "MetaInlines", "LineBlock"):
            self._paragraph(node["c"])
        elif node["t"] == "Table":
            self._table(node["c"])
        else:
            self._latex.asides += node["t"] == "Figure"
            self.blocks(node.get("c"))
            self._latex.asides -= node["t"] == "Figure"

    def _table(self, table: list[Any]) -> None:
        """A row of an equation and its number is how Word's users lay out a display."""
        _, caption, _, head, bodies, foot = table
        rows = [*head[1], *(row for body in bodies for row in body[2] + body[3]), *foot[1]]
        for row in [caption, *rows]:
            if _is_display(row) and len(list(_all(row, "Math"))) <= 1 + bool(_number(row)):
                self._paragraph(row)
            else:
                self._latex.asides += 1
                self.blocks(row)
                self._latex.asides -= 1

    def _paragraph(self, inlines: list[Any]) -> None:
        latex = self._latex
        self._place = replace(self._place, line=(self._place.line or 0) + 1)
        text = _plain(inlines)
        if found := annotation(text, self._place):
            return latex.composer.annotation(found[0].text, self._after())
        is_display, is_caption = _is_display(inlines), bool(_CAPTION.match(text))
        latex.asides += is_caption
        notes = []
        for node in _leaves(inlines):
            if node["t"] == "Note":
                notes.append(node["c"])
            elif node["t"] == "Math":
                displayed = is_display or node["c"][0]["t"] == "DisplayMath"
                self._formula(node["c"][1], displayed, _number(inlines) if is_display else None)
            elif not is_display:
                latex.composer.add(node.get("c", " "))
                self._words += node.get("c", "").split()
        latex.asides -= is_caption
        latex.composer.paragraph()
        self.blocks(notes)

    def _after(self) -> Place:
        return replace(self._place, after=" ".join(self._words[-_WORDS_SHOWN:]) or "the start")

    def _formula(self, text: str, displayed: bool, number: str | None) -> None:
        text = _as_typed(text)
        if typed := re.search(rf"(?:\\#|\\ |\\q?quad)[\s\\]*{_NUMBER}[\s\\]*$", text):
            text, number = text[: typed.start()], typed[1]
        place = self._after()
        tokens = tokenise_at(text, [place] * (text.count("\n") + 1))
        label = f"eq-{number}" if number else f"paragraph-{place.line}"
        self._latex.formula(tokens, place, displayed=displayed, labels=[label], number=number)
        if not displayed and len(text) < 12:
            self._words.append(re.sub(r"[\\{} ]", "", text))


def _as_typed(text: str) -> str:
    """Undo what the way through Word's markup does to a formula."""
    text = text.replace(r"\lbrack", "[").replace(r"\rbrack", "]")
    text = re.sub(r"\\left([(\[])\s*|\s*\\right([)\]])", r"\1\2", text)  # Word stretches them all.
    # Word keeps lines in an array, with & as a mark to align them at.
    lines = re.fullmatch(
        r"\s*\\begin\{(matrix|array)\}(?:\{[lcr]+\})?(.*)\\end\{\1\}\s*", text, re.S
    )
    if lines and not re.search(rf"\\end\{{{lines[1]}\}}", lines[2].partition(r"\begin")[0]):
        text = lines[2].replace(r"\&", "&") if re.search(r"[=<>]|\\[lg]eq", lines[2]) else text
    return text


def _is_display(inlines: list[Any]) -> bool:
    """Whether there is mathematics here, and beside it a number and punctuation at most."""
    has_formula = any(node["t"] == "Math" for node in _leaves(inlines))
    return has_formula and bool(_BESIDE_DISPLAY.fullmatch(_words_of(inlines)))


def _number(inlines: list[Any]) -> str | None:
    found = _BESIDE_DISPLAY.fullmatch(_words_of(inlines))
    return found and (found[1] or found[2])


def _words_of(inlines: Any) -> str:
    leaves = _leaves(inlines)
    return "".join(node.get("c", " ") for node in leaves if node["t"] not in ("Math", "Note"))


def _plain(inlines: Any) -> str:
    leaves = (node for node in _leaves(inlines) if node["t"] != "Note")
    return "".join(f"${n['c'][1]}$" if n["t"] == "Math" else n.get("c", " ") for n in leaves)


def _leaves(node: Any) -> Iterator[Node]:
    """The words, spaces, formulas and footnotes under a node, but for what is struck out."""
    if isinstance(node, list):
        for child in node:
            yield from _leaves(child)
    elif isinstance(node, dict):
        if node["t"] in ("Str", "Space", "SoftBreak", "LineBreak", "Math", "Note"):
            yield node
        elif node["t"] != "Strikeout":
            yield from _leaves(node.get("c"))


def _all(node: Any, kind: str) -> Iterator[Node]:
    if isinstance(node, dict) and node.get("t") == kind:
        yield node
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _all(child, kind)
