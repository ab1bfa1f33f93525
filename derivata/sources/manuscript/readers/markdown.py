"""The reader of Markdown: pandoc's and GitHub's, Quarto, R Markdown, bookdown and MyST."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePath

from markdown_it.token import Token as Node

from derivata.errors import InputError, Place
from derivata.sources.manuscript.readers import sweave
from derivata.sources.manuscript.readers.document import Reference
from derivata.sources.manuscript.readers.front_matter import FRONT_MATTER, Field, fields_of
from derivata.sources.manuscript.readers.latex import LatexReader
from derivata.sources.manuscript.readers.markdown_syntax import INLINE_CODE, parser
from derivata.sources.manuscript.readers.projects import settings_in
from derivata.sources.manuscript.readers.tokens import Token, annotation, tokenise, tokenise_at

Places = Sequence[Place]  # That of each line of a text.

_DEEPEST = 20  # Directives within directives.
_DISPLAY = re.compile(r"\$\$.*?\$\$|\\begin\{(equation|align|gather|eqnarray|multline)", re.DOTALL)
_ASIDE = re.compile(
    r"\W*(!\[|(Fig(ure|\.)|Table) ?S?\d+[.:]\W* [A-Z]|Table: |\(ref:[\w-]+\) )|\s*(\||\+[-=:]{2})"
    r"|<(figure|figcaption|table|caption|t[rdh])\b|(.*\n)?[ |:]*-{2,}:?[ |]+:?-{2,}[-|: ]*\n",
    re.IGNORECASE,
)
_TABLE_RULE = re.compile(r" *-{2,}( +-{2,})+ *")
_FLOAT = re.compile(r"#(fig|tbl)[-:]|^\{(figure|(list-|csv-)?table|subfigure)")
_DIRECTIVE = re.compile(r"\{([A-Za-z][\w:-]*)(.*)", re.DOTALL)
_CODE = re.compile(
    r"r|rcpp|rscript|python3?|ipython3?|julia|ojs|bash|sh|zsh|sql|stan|js|css|c|cc|cpp|octave|"
    r"matlab|stata|sas|dot|mermaid|tikz|code[a-z-]*|sourcecode|literalinclude|verbatim|comment|"
    r"eval-rst|raw|bibliography|toctree|webr(-r)?|pyodide(-python)?|cat",
    re.IGNORECASE,
)
_OPTIONS = re.compile(r"(?:[ \t]*:[\w-]+:.*\n)+|---\n(?:.*\n)*?---\n|")
_PREAMBLE_KEYS = {"header-includes", "include-in-header", "in_header", "include-before-body"}


class MarkdownReader:
    """Walks markdown-it's tree. What is LaTeX in it goes to the reader of LaTeX."""

    def __init__(self, latex: LatexReader, *, in_book: bool = False) -> None:
        self._latex = latex
        self._in_book = in_book  # Where equations are numbered by chapter.
        self._labelled = 0
        self._depth = 0

    def read_file(self, source: str, file: str) -> None:
        """Add a whole file, with its front matter."""
        self.read(source, _lines_of(source, file))

    def take_settings(self, folder: Path) -> None:
        """Take the macros from the settings of a book in this folder."""
        for path, fields in settings_in(folder):
            macros = [f for f in fields if _PREAMBLE_KEYS & set(f.keys) or "math" in f.keys]
            with suppress(InputError), self._latex.folder.reading(path, Place()) as (text, file):
                self._settings(macros, _lines_of(text, file))

    def read(self, source: str, places: Places) -> None:
        """Add a text that may begin with front matter."""
        front = FRONT_MATTER.match(source)
        if front and (fields := fields_of(front[1])) is not None:
            self._settings(fields, places[source.count("\n", 0, front.start(1)) :])
            source = "\n" * front[0].count("\n") + source[front.end() :]
        self._blocks(source, places)

    def _settings(self, fields: Sequence[Field], places: Places) -> None:
        """Take the title, the macros and the abstract from front matter."""
        latex = self._latex
        formats = {
            (field.keys[1:] or (field.text,))[0]
            for field in fields
            if field.keys[0] in ("output", "format")
        }
        is_plain = not any(field.keys[-1] in ("documentclass", "template") for field in fields)
        if formats and formats <= {"pdf", "pdf_document"} and is_plain and not self._in_book:
            latex.numbering.known = True
        for field in fields:
            here, key = places[field.line :], field.keys[-1]
            if field.keys == ("title",):
                latex.composer.title = latex.composer.title or " ".join(field.text.split())
            elif "math" in field.keys and re.fullmatch(r"\\[A-Za-z]+", key):
                count = max(re.findall(r"#(\d)", field.text), default="0")
                latex.define(_tex(rf"\newcommand{key}[{count}]{{{field.text}}}", here))
            elif _PREAMBLE_KEYS & set(field.keys):
                is_file = PurePath(field.text).suffix in (".tex", ".sty")
                latex.define(_tex(rf"\input{{{field.text}}}" if is_file else field.text, here))
            elif key in ("abstract", "summary", "description") or _DISPLAY.search(field.text):
                self._blocks(field.text, here)

    def _blocks(self, source: str, places: Places) -> None:
        latex = self._latex
        if self._depth > _DEEPEST:
            return latex.composer.unread("directives are nested too deeply here", places[0])
        self._depth += 1
        asides, divs = latex.asides, list[bool]()
        source = source.replace("\N{NO-BREAK SPACE}", " ")  # Pasted from a page, it indents too.
        nodes = parser().parse(source)
        rules = {n for n, line in enumerate(source.split("\n")) if _TABLE_RULE.fullmatch(line)}
        for before, node in zip([None, *nodes], nodes, strict=False):
            here = places[node.map[0] : node.map[1] + 1] if node.map else places
            if node.type == "inline" and before and before.type == "heading_open":
                self._heading(node, int(before.tag[1]), here)
            elif node.type == "inline":
                is_ruled = bool(node.map and rules & {node.map[0] - 1, node.map[1]})
                latex.asides = asides + any(divs) + bool(is_ruled or _ASIDE.match(node.content))
                self._inline(node.children or [], here)
                latex.composer.paragraph()
            elif node.type == "fence":
                self._fence(node.info.strip(), node.content, here)
            elif node.type == "div":
                divs = [*divs, bool(_FLOAT.search(node.info))] if node.info else divs[:-1]
            elif node.type == "code_block":
                for found in _DISPLAY.finditer(node.content):
                    cause = "it is indented as a block of code, so it is not printed as a formula"
                    latex.composer.unread(cause, here[node.content.count("\n", 0, found.start())])
        latex.asides = asides
        self._depth -= 1

    def _heading(self, node: Node, level: int, places: Places) -> None:
        children = node.children or []
        words = (c.meta["match"][0] if c.type == "span" else c.content for c in children)
        title = re.sub(r"\{[#.-].*|<!--.*|\$\$.*", "", "".join(words))
        self._latex.composer.heading(title, level)
        spans = [child for child in children if child.type == "span"]
        self._inline([each for each in spans if each.meta["match"].lastgroup != "inline"], places)

    def _inline(self, nodes: Sequence[Node], places: Places) -> None:
        composer, struck = self._latex.composer, 0
        for node in nodes:
            struck += (node.type == "s_open") - (node.type == "s_close")
            if struck:
                continue
            if node.type == "span":
                found = node.meta["match"]
                self._span(found, places[found.string.count("\n", 0, found.start()) :])
            elif node.type == "link_open" and (target := str(node.attrs["href"])).startswith("#"):
                composer.add(Reference(target[1:]))
            else:
                composer.add(node.content if node.type == "text" else " " * (not node.nesting))

    def _span(self, found: re.Match[str], places: Places) -> None:
        latex, place = self._latex, places[0]
        match found.lastgroup:
            case "comment":
                for token in annotation(found["remark"].rstrip("-"), place):
                    latex.composer.annotation(token.text, place)
            case "include":
                self._include(found["file"].strip("\"'"), place)
            case "display":
                self._display(found["body"], places, found["label"], found["name"])
            case "unclosed":
                latex.composer.unread("the formula is never closed", place)
            case "latex":
                latex.read(_tex(found[0], places))
            case "bare" | "bracketed":
                body = found["content"] or found[0]
                latex.formula(_tex(body, places), place, displayed=True)
            case "inline":
                groups = found.group("round", "ticked", "role", "tight", "spaced")
                latex.formula(_tex(next(filter(None, groups)), places), place, displayed=False)
            case "reference":
                label = found["bookdown"] or found["myst"] or "e" + found["quarto"][1:]
                latex.composer.add(Reference(re.sub(r".*<(.*)>", r"\1", label)))

    def _display(self, body: str, places: Places, label: str | None, name: str | None) -> None:
        """`label` is Quarto's or pandoc-crossref's, and `name` is MyST's, or a typed number."""
        number = None
        if label:
            self._labelled += 1
            number = self._latex.numbering.next_equation()
            number = number or (None if self._in_book else str(self._labelled))
        elif name and re.fullmatch(r"[A-Z]?\.?\d[\d.]*[a-z]?", name):
            number, name = name, None
        labels = list(filter(None, [label, name]))
        tokens = _tex(body, places)
        self._latex.formula(tokens, places[0], displayed=True, labels=labels, number=number)

    def _fence(self, info: str, content: str, places: Places) -> None:
        latex, directive = self._latex, _DIRECTIVE.match(info)
        name, rest = directive.groups() if directive else ("", "")
        options = _OPTIONS.match(content)
        assert options
        body, inner = "\n" * options[0].count("\n") + content[options.end() :], places[1:]
        argument = rest.partition("}")[2].strip()
        if info == "math" or name == "math":
            label = re.search(r"(?:label|name): *(\S+)", options[0])
            # In MyST an empty line parts two equations.
            body = re.sub(r"(?<=[^\s\\])(?=[ \t]*\n[ \t]*\n\s*[^\s+=&\\-])", r" \\\\", body)
            self._display(f"{argument}\n{body}", places, None, label[1] if label else None)
        elif info in ("{=latex}", "{=tex}"):
            latex.read(_tex(content, inner))
        elif name == "include":
            self._include(argument, places[0])
        elif _CODE.fullmatch(name):
            for child in sweave.children(" ".join([rest, *re.findall(r"#\|.*", content)])):
                self._include(child, places[0])
        elif name or info == "{=html}":
            is_float = bool(_FLOAT.search(info))
            latex.asides += is_float
            self._blocks(f"{argument}\n{body}", places)
            latex.asides -= is_float
        latex.composer.paragraph()

    def _include(self, name: str, place: Place) -> None:
        latex = self._latex
        try:
            with latex.folder.including(name, "", place) as (text, file):
                if file.endswith(".tex"):
                    latex.read(tokenise(text, file))
                else:
                    self.read_file(text, file)
        except InputError as error:
            latex.composer.unread(error.cause, place)


def _lines_of(source: str, file: str) -> Places:
    return [Place(file, line + 1) for line in range(source.count("\n") + 1)]


def _tex(text: str, places: Places) -> list[Token]:
    """The tokens of LaTeX within Markdown, where bookdown's labels and inline code may stand."""
    text = re.sub(r"\(\\#([\w:./-]+)\)", r"\\label{\1}", text)
    text = re.sub(INLINE_CODE, lambda code: r"\Sexpr{}" + "\n" * code[0].count("\n"), text)
    return tokenise_at(text, [*places, *[places[-1]] * (text.count("\n") + 1 - len(places))])
