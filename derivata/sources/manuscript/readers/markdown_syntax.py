"""markdown-it, taught the syntax that pandoc, Quarto, bookdown and MyST add to CommonMark."""

import re
from bisect import bisect_left
from functools import cache

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock, fence
from markdown_it.rules_inline import StateInline

from derivata.sources.manuscript.readers.latex import REFERENCES
from derivata.sources.manuscript.readers.rows import DISPLAYS

_IN_PARAGRAPH = r"(?:(?!\n[ \t>]*\n).)"
# A display may have empty lines, but no sentence, heading or code block after one.
_IN_DISPLAY = r"(?:(?!\n[ \t>]*\n[ \t>]*(?:[A-Za-z]+\ [a-z]{2,}\ |\#+\ )|\n[ \t>]*```).)"
_ENVIRONMENTS = "|".join(sorted(DISPLAYS | {"subequations", "figure", "table", "tabular"}))
_BARE = "aligned|split|gathered|cases|array|[pbv]?matrix"
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*+\})*+\})*+\}"
_DEFINING = r"(?:re)?newcommand|providecommand|DeclareMathOperator|DeclarePairedDelimiter"
INLINE_CODE = r"`(?:r|\{\w+\})[ ][^`]+`"
# What is not Markdown inside, wherever it stands. The name of its group is its token's type.
SPAN = re.compile(
    rf"""
      (?P<comment> <!--(?P<remark>.*?)--> )
    | (?P<hidden> <(?P<tag>script|style|pre)\b.*?</(?P=tag)> | <code>{_IN_PARAGRAPH}*?</code> )
    | (?P<include> \{{\{{<\s*include\s+(?P<file>[^>\n]+?)\s*>\}}\}} )
    | (?P<display> \$\$(?P<body>(?:\\[$\\]|{_IN_DISPLAY})*?)\$\$
        (?:\s*\{{[^}}\n#]*\#(?P<label>[\w:.-]+)[^}}\n]*\}}
          |[ ]*\((?P<name>[\w:.-]+)\)(?=[ \t]*(?:\n|\Z)))? )
    | (?P<unclosed> \$\$ )
    | (?P<latex>
          \\begin\s*\{{(?P<environment>(?:{_ENVIRONMENTS})\*?)\}}
          (?:(?!\\begin\{{(?P=environment)\}}){_IN_DISPLAY})*?\\end\s*\{{(?P=environment)\}}
        | \\(?:{_DEFINING})\*?\s*(?:\\[A-Za-z]+)?(?:[ \t]*(?:{_GROUP}|\[[^\]\n]*\]))+
        | \\g?def\s*\\[A-Za-z]+[^{{\n]*{_GROUP} | \\let\s*\\[A-Za-z]+\s*=?\s*\\[A-Za-z]+
        | (?:{REFERENCES}|\\(?:input|include|(?:sub)*section|setcounter))\*?(?:{_GROUP})+
        | \\usepackage(?:\[[^\]\n]*\])?{_GROUP}
        | \\begin\s*\{{(?:{"|".join(sorted(DISPLAYS))})\*?\}}
      )
    | (?P<bare> \\begin\s*\{{(?P<inner>{_BARE})\}}{_IN_DISPLAY}*?\\end\s*\{{(?P=inner)\}} )
    | (?P<bracketed> (?P<slashes>\\\\?)\[(?P<content>
        (?=(?:(?!\\[][]){_IN_PARAGRAPH})*?(?:[=<>^_]|\\[A-Za-z]))
        (?:(?!(?<!\\)\\\[){_IN_DISPLAY})*?)(?P=slashes)\] )
    | (?P<inline>
          (?P<slash>\\\\?)\((?P<round>{_IN_PARAGRAPH}{{1,2000}}?)(?P=slash)\)
        | \$`(?!r[ ])(?P<ticked>[^`]+)`\$ | \{{math\}}`(?P<role>[^`]+)`
        # As in pandoc, "$5 or $10" is money. "$ x = 1 $" is taken too, where it cannot be money.
        | \$(?P<tight>(?![\s$])
            (?:\\text\{{[^{{}}]*\}}|\\.|{INLINE_CODE}|(?![$`\\]){_IN_PARAGRAPH}){{1,2000}}+(?<!\s)
          )\$(?!\d)
        | \$(?P<spaced>(?![ ]?\d)(?=[^$\n]*[=\\^_])(?:[ ][^$\n]*|(?<![\w)\]]\$)[^$\n]*[ ]))\$(?!\d)
      )
    | (?P<reference>
          \\@ref\((?P<bookdown>[^)\s]+)\) | \{{(?:eq|numref|ref)\}}`(?P<myst>[^`]+)`
        | (?<![\w.])@(?P<quarto>[Ee]q[-:][\w:.-]*\w)
      )
    | (?P<code> \\[$`\\] | (?<!`)(?P<ticks>`++){_IN_PARAGRAPH}{{1,2000}}?(?<!`)(?P=ticks)(?!`) )
    """,
    re.VERBOSE | re.DOTALL,
)
_OPENER = re.compile(r"[<{$\\`]")
# Lettered, Roman and example lists, definitions and footnotes.
_ITEM = re.compile(
    r"(?:\(?(?:\d{1,3}|[A-Za-z]|[ivxlc]+|[IVXLC]+|#|@[\w-]*)[.)]|[:~]|\[\^[^\]\s]+\]:)(?:[ \t]+|$)"
)
_DIV = re.compile(r"(:{3,})\s*(.*)")


@cache
def parser() -> MarkdownIt:
    """Return the parser. Its `span` tokens hold a match of SPAN in their paragraph's text."""
    # A link's definition, an HTML block and an image's text would each hide the formulas in them.
    markdown = MarkdownIt("commonmark", {"maxNesting": 60}).enable("strikethrough")
    markdown.disable(["reference", "html_block", "image"])
    ends = ["paragraph", "blockquote", "list"]
    markdown.block.ruler.at("fence", _closed_fence, {"alt": ends})
    markdown.block.ruler.before("lheading", "div", _div, {"alt": ends})
    markdown.block.ruler.before("lheading", "item", _item)
    markdown.block.ruler.before("lheading", "spanning", _spanning_paragraph)
    markdown.inline.ruler.before("escape", "span", _span)
    return markdown


def _span(state: StateInline, silent: bool) -> bool:
    found = SPAN.match(state.src, state.pos)
    if not found or found.lastgroup == "code" or found.end() > state.posMax:
        return False
    if not silent:
        state.push("span", "", 0).meta["match"] = found
    state.pos = found.end()
    return True


def _line(state: StateBlock, line: int) -> str:
    return state.src[state.bMarks[line] + state.tShift[line] : state.eMarks[line]]


def _spanning_paragraph(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """A paragraph in which a formula runs over lines, which may then begin with >, - or #."""
    terminators = state.md.block.ruler.getRules("paragraph")
    line, position, spans = start, state.bMarks[start] + state.tShift[start], False
    parent, state.parentType = state.parentType, "paragraph"
    while True:
        while opener := _OPENER.search(state.src, position, state.eMarks[line]):
            found = SPAN.match(state.src, opener.start(), state.eMarks[end - 1])
            position = found.end() if found else opener.end()
            if position > state.eMarks[line]:
                line, spans = bisect_left(state.eMarks, position), True
        line += 1
        if line >= end or state.isEmpty(line):
            break
        if any(terminator(state, line, end, True) for terminator in terminators):
            break
    state.parentType = parent
    if spans:
        state.push("paragraph_open", "p", 1).map = [start, line]
        inline = state.push("inline", "", 0)
        inline.content = state.getLines(start, line, state.blkIndent, False).strip()
        inline.map, inline.children = [start, line], []
        state.push("paragraph_close", "p", -1)
        state.line = line
    return spans


def _closed_fence(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """As in pandoc, a fence that is never closed is text, and does not swallow the rest."""
    if not fence(state, start, end, True):
        return False
    mark = re.match(r"`+|~+", _line(state, start))
    assert mark
    is_closed = any(_line(state, line).startswith(mark[0]) for line in range(start + 1, end))
    return is_closed and (silent or fence(state, start, end, False))


def _div(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """A line of colons. MyST's :::{math} is a fence, and any other only opens or closes a part."""
    found = _DIV.match(_line(state, start))
    if not found or state.is_code_block(start) or "$$" in found[2]:
        return False
    if not silent:
        closing = start
        if re.match(r"\{(math|include|code[a-z-]*)\}", found[2]):
            lines = range(start + 1, end)
            closing = next((n for n in lines if _line(state, n).startswith(found[1])), start)
        token = state.push("fence" if closing > start else "div", "", 0)
        token.info, token.map = found[2], [start, closing + 1]
        token.content = state.getLines(start + 1, closing, state.sCount[start], True)
        state.line = closing + 1
    return True


def _item(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """An item of one of pandoc's lists, to which the indented blocks after it belong."""
    marker = _ITEM.match(_line(state, start))
    if not marker:
        return False
    own = state.sCount[start]
    later = (n for n in range(start + 2, end) if state.isEmpty(n - 1) and not state.isEmpty(n))
    following = state.sCount[next(later, start)]
    saved = state.blkIndent, state.tShift[start]
    state.push("item_open", "", 1).info = marker[0].strip()
    state.blkIndent = following if own < following <= own + marker.end() + 3 else own + 2
    state.tShift[start] += marker.end()
    state.sCount[start] = state.blkIndent
    state.md.block.tokenize(state, start, end)
    state.line = max(state.line, start + 1)
    state.sCount[start], (state.blkIndent, state.tShift[start]) = own, saved
    state.push("item_close", "", -1)
    return True
