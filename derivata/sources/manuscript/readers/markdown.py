"""Markdown and Quarto, turned into the tokens that the same document would have in LaTeX."""

import re
from bisect import bisect_right

from markdown_it import MarkdownIt

from derivata.errors import InputError, Place
from derivata.sources.manuscript.readers.folder import Folder
from derivata.sources.manuscript.readers.tokens import PARAGRAPH, Token, annotation, tokenise

_FRONT_MATTER = re.compile(r"\A---[ \t]*\n.*?\n(---|\.\.\.)[ \t]*$", re.DOTALL | re.MULTILINE)
_IN_PARAGRAPH = r"(?:(?!\n[ \t]*\n).)"
_MACRO = r"\\(?:(?:re)?newcommand|providecommand|DeclareMathOperator|def)\b"
_PIECE = re.compile(
    rf"""
      (?P<skip> \\[$`\\] | (?P<ticks>`+){_IN_PARAGRAPH}{{1,2000}}?(?P=ticks)
        | (?<![~\w])~~(?![\s~]){_IN_PARAGRAPH}{{1,2000}}?(?<![\s~])~~ )
    | <!--(?P<comment>.*?)(?:-->|\Z)
    | \{{\{{<\s*include\s+(?P<include>[^>\n]+?)\s*>\}}\}}
    | \$\$(?P<display>(?:(?!\n[ \t]*\n[ \t]*[A-Za-z]+\ [a-z]{{2,}}\ ).)*?)\$\$
      (?:\s*\{{\s*\#(?P<label>[\w:.-]+)[^}}\n]*\}})?
    | (?P<tex>
          \\begin\{{(?P<name>(?:equation|align|alignat|flalign|gather|multline|eqnarray)\*?)\}}
          .*?\\end\{{(?P=name)\}}
        | \\\[(?={_IN_PARAGRAPH}*?[=<>^_\\]{_IN_PARAGRAPH}*?\\\]){_IN_PARAGRAPH}*?\\\]
        | \\\({_IN_PARAGRAPH}{{1,2000}}?\\\)
        | {_MACRO}(?:[^\n]|\n[ \t}}])*
      )
    | (?P<unclosed>\$\$)
    # As in Pandoc, "$5 or $10" is money. "$ x = 1 $" is taken too, where it cannot be money.
    | \$`?(?P<inline>(?![\s$])(?:\\.|(?![$`]){_IN_PARAGRAPH})+?(?<!\s))`?\$(?!\d)
    | \$(?P<spaced>\ (?!\d)[^$\n]*=[^$\n]*\ )\$(?!\d)
    | (?P<paragraph>\n[ \t]*(?=\n))
    | ^(?P<hashes>\#{{1,6}})[ \t]+(?P<heading>[^\n]*)
    """,
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_BOOKDOWN_LABEL = re.compile(r"\(\\#([\w:.-]+)\)")


def tokenise_markdown(source: str, file: str, folder: Folder) -> list[Token]:
    source = _FRONT_MATTER.sub(_macros_only, source)
    source = _without_code(source)
    line_ends = [match.end() for match in re.finditer("\n", source)]

    def place(offset: int) -> Place:
        return Place(file, bisect_right(line_ends, offset) + 1)

    def tex(text: str, offset: int) -> list[Token]:
        return tokenise(_BOOKDOWN_LABEL.sub(r"\\label{\1}", text), file, place(offset).line or 1)

    tokens: list[Token] = []
    position = 0
    for piece in _PIECE.finditer(source):
        start, here = piece.start(), place(piece.start())
        tokens.append(Token(" " + source[position:start], place(position), "prose"))
        position = piece.end()
        if piece["comment"]:
            tokens += annotation(piece["comment"].rstrip("-"), here)
        elif piece["include"]:
            try:
                tokens += _included(piece["include"].strip("\"'"), here, folder)
            except InputError as error:
                tokens.append(Token(error.cause, here, "unread"))
        elif piece["display"]:
            body = tex(re.sub(r"\n\s*?(?=\n)|\n>", "\n ", piece["display"]), start)
            label = rf"\quartolabel{{{piece['label']}}}" if piece["label"] else ""
            tokens += [Token(r"\[", here), *body, *tex(label + r"\]", position - 1)]
        elif piece["unclosed"]:
            tokens += [Token(r"\[", here), Token(PARAGRAPH, here)]
        elif piece["tex"]:
            tokens += tex(piece["tex"], start)
        elif inline := piece["inline"] or piece["spaced"]:
            tokens += [Token(r"\(", here), *tex(inline, start), Token(r"\)", here)]
        elif piece["paragraph"]:
            tokens.append(Token(PARAGRAPH, here))
        elif piece["hashes"]:
            command = "\\" + "sub" * min(len(piece["hashes"]) - 1, 2) + "section"
            title = Token(" " + re.sub(r"\{[#.-].*", "", piece["heading"]), here, "prose")
            tokens += [Token(command, here), Token("{", here), title, Token("}", here)]
    return [*tokens, Token(" " + source[position:], place(position), "prose")]


def title_of(source: str) -> str:
    front_matter = _FRONT_MATTER.match(source)
    title = re.search(r"^title:[ \t]*([^|>\n].*)", front_matter[0] if front_matter else "", re.M)
    return title[1].strip().strip("\"'") if title else ""


def _macros_only(front_matter: re.Match[str]) -> str:
    found = [re.search(_MACRO + ".*", line) for line in front_matter[0].split("\n")]
    return "\n".join(macro[0] if macro else "" for macro in found)


def _without_code(source: str) -> str:
    """Code blocks become empty lines, and a block fenced as `math` becomes a display."""
    lines = source.split("\n")
    for block in MarkdownIt("commonmark").disable(["inline", "html_block"]).parse(source):
        if block.type not in ("fence", "code_block") or not block.map:
            continue
        start, end = block.map
        if block.info.strip() == "math":
            lines[start] = lines[end - 1] = "$$"
        elif block.info.strip() in ("{=latex}", "{=tex}"):
            lines[start] = lines[end - 1] = ""
        elif block.type == "fence" or not _inside_display(lines[:start]):
            lines[start:end] = [""] * (end - start)
    return "\n".join(lines)


def _inside_display(lines_before: list[str]) -> bool:
    return sum(line.count("$$") for line in lines_before) % 2 == 1


def _included(name: str, place: Place, folder: Folder) -> list[Token]:
    path = folder.find(name, "", place)
    if path is None:
        raise InputError(f"the included file {name} is not in the folder", place)
    with folder.reading(path, place) as (text, file):
        if path.suffix == ".tex":
            return tokenise(text, file)
        return tokenise_markdown(text, file, folder)
