"""The reader of Word's .docx, from pandoc's tree of it."""

import io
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
from derivata.sources.manuscript.readers.tokens import (
    Stream,
    Token,
    annotation,
    text_of,
    tokenise,
    tokenise_at,
)

LARGEST = 50 * 2**20
_TEXT_PARTS = r"word/(document\d*|footnotes|endnotes)\.xml"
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
    parts = _parts(path, Place(file))
    tree = _tree(parts, Place(file))
    meta = tree.get("meta", {})
    latex.composer.title = _plain(meta.get("title", []))
    _Reader(latex, file).blocks([meta.get("abstract", []), tree["blocks"]])
    # What pandoc passes over is counted from the file itself.
    markup = b"".join(part for name, part in parts.items() if re.fullmatch(_TEXT_PARTS, name))
    markup = re.sub(rb"(?s)<(mc:Fallback|w:del|w:moveFrom)\b[^>]*(?<!/)>.*?</\1>", b"", markup)
    equations = re.finditer(rb"(?s)<(m:oMathPara|m:oMath)[ >].*?</\1>", markup)
    missed = sum(b"<m:t" in each[0] for each in equations) - sum(1 for _ in _all(tree, "Math"))
    objects = markup.count(b'ProgID="Equation.')
    for count, cause in (
        (objects, "it is a MathType or Equation 3.0 object; convert it to Word's own equations"),
        (missed, "pandoc passes over this equation, as it does over those in text boxes"),
    ):
        for _ in range(count):
            latex.composer.unread(cause, Place(file))


def _parts(path: Path, place: Place) -> dict[str, bytes]:
    """The markup of a .docx, without its pictures."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = [m for m in archive.infolist() if m.filename.endswith((".xml", ".rels"))]
            if sum(member.file_size for member in members) > LARGEST:
                cause = f"the text of a Word file may unpack to {LARGEST // 2**20} MB at most"
                raise InputError(cause, place)
            return {member.filename: archive.read(member) for member in members}
    except FileNotFoundError:
        raise InputError("there is no such file", place) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError):
        cause = "this is not a .docx file, or it is damaged or has a password; save it again"
        raise InputError(cause, place) from None


def _tree(parts: dict[str, bytes], place: Place) -> Node:
    pandoc = shutil.which("pandoc")
    if not pandoc:
        raise InputError(_NO_PANDOC, place)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            # pandoc drops a simple field with its text, which may be an equation's number.
            archive.writestr(name, re.sub(rb"</?w:fldSimple\b[^>]*>", b"", part))
    command = [pandoc, "--from=docx", "--to=json", "--track-changes=accept"]
    try:
        done = subprocess.run(
            command, input=content.getvalue(), capture_output=True, timeout=_SECONDS
        )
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
    text = re.sub(r"\\text\{[^{}]*\}", lambda words: words[0].replace("\\ ", " "), text)
    text = re.sub(r"\\mathbb\{([de])\}", r"\\mathrm{\1}", _without_boxes(text))
    text = re.sub(r"(?<![_^{])\\bullet\b", r"\\cdot", text)
    text = text.replace(r"\lbrack", "[").replace(r"\rbrack", "]")
    if not re.search(r"^\\left\.|\\right\.[\\ ]*$", text):  # It may carry on in another display.
        text = re.sub(r"\\left([(\[])\s*|\s*\\right([)\]])", r"\1\2", text)  # Word stretches all.
    # Word keeps lines in an array, with & as a mark to align them at.
    lines = re.fullmatch(
        r"\s*\\begin\{(matrix|array)\}(?:\{[lcr]+\})?(.*)\\end\{\1\}\s*", text, re.S
    )
    if lines and not re.search(rf"\\end\{{{lines[1]}\}}", lines[2].partition(r"\begin")[0]):
        text = lines[2].replace(r"\&", "&") if re.search(r"[=<>]|\\[lg]eq", lines[2]) else text
    return text


def _without_boxes(text: str) -> str:
    """Drop the braces around each line of a display, and around what an integral or a sum holds."""
    stream, lines = Stream(tokenise(text, "")), list[str]()
    while stream.take("{"):
        lines.append(text_of(stream.until("}")))
    if len(lines) > 1 and not stream.peek() and re.search(r"[=<>]|\\[lg]eq|\\approx", text):
        text = r" \\ ".join(lines)
    stream, kept = Stream(tokenise(text, "")), list[Token]()
    for token in stream:
        kept.append(token)
        if token.text in (r"\int", r"\sum", r"\prod"):
            while stream.peek() in ("_", "^"):
                kept += [*stream.single(), *tokenise(f"{{{text_of(stream.argument())}}}", "")]
            if stream.take("{"):
                stream.push([token._replace(text=" "), *stream.until("}")])
    return re.sub(r"(?<!\\)\\$", "", text_of(kept))  # What is left of a last `\\ `.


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
