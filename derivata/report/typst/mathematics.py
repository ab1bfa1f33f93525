r"""Formula trees as Typst.

tylax names the symbols. The structure is written here, since tylax 0.3 changes the meaning of some:
it drops \Bigl( and \Bigr), and splits a matrix entry at a comma.
"""

from functools import cache

import tylax

from derivata.report.formulas import vocabulary as known
from derivata.report.formulas.measuring import DISPLAY, SCRIPT, SMALLEST
from derivata.report.formulas.tree import (
    GROUP,
    MARK,
    Atom,
    Bracket,
    Command,
    Fenced,
    Grid,
    Label,
    Node,
    Row,
    Scripted,
    is_prefix,
    is_tall,
    spacing_of,
)
from derivata.report.typst.escaping import escaped

_OPTIONS = tylax.L2TOptions(prefer_shorthands=False)
_ATOMS = {
    **{sign: "\\" + sign for sign in "()[],;/@."},
    **{"\\" + sign: "\\" + sign for sign in "{}%#&_$"},
    **{space: f"#h({size}em)" for space, size in known.SPACES.items()},
    r"\hbar": "planck",
    r"\varkappa": "kappa.alt",
    "-": "-",
    "*": "∗",
    "|": r'class("normal", \|)',
    r"\|": 'class("normal", bar.v.double)',
}
_STYLES = ("display", "inline", "script", "sscript")
_FENCES = {"|": r"\|", r"\|": "bar.v.double"}
_COMMANDS = {
    r"\frac": "frac({}, {})",
    r"\binom": "binom({}, {})",
    r"\bar": "macron({})",
    r"\check": "caron({})",
    r"\mathring": "circle({})",
    r"\widehat": "hat({})",
    r"\widetilde": "tilde({})",
    r"\ddot": "dot.double({})",
    r"\vec": "arrow({})",
    r"\mathrm": "upright({})",
    r"\mathit": "italic({})",
    r"\mathbf": "upright(bold({}))",
    r"\mathsf": "upright(sans({}))",
    r"\mathtt": "mono({})",
    r"\mathcal": "cal({})",
    r"\mathbb": "bb({})",
    r"\mathfrak": "frak({})",
    r"\boldsymbol": "bold({})",
    GROUP: "{}",
}


def written(row: Row, style: int = DISPLAY) -> str:
    """A marked part is boxed, and so must be told the style of the place in which it stands."""
    source = ""
    for index, node in enumerate(row):
        piece = _node(node, style)
        # Typst would turn a space beside a box into a space on the page.
        gap = "/**/" if any(map(_is_mark, row[max(index - 1, 0) : index + 1])) else " "
        pair = row[max(index - 1, 0) : index + 1]
        if style < SCRIPT and any(isinstance(near, Label) and not near.operator for near in pair):
            # Words are set without space around them, which takes a relation's own away too.
            gap += "#h(0.28em)" * any(spacing_of(near) == "relation" for near in pair)
        source += gap * bool(index)
        source += f'class("normal", {piece})' if is_prefix(row, index) else piece
    return source or 'class("normal", zws)'


def _is_mark(node: Node) -> bool:
    return isinstance(node, Command) and node.name == MARK


@cache
def _atom(tex: str) -> str:
    if tex in _ATOMS or not tex.startswith("\\"):
        return _ATOMS.get(tex, tex)
    return str(tylax.latex_to_typst(tex, options=_OPTIONS)).strip()


def _unspaced(source: str) -> str:
    """Typst would turn the source's spaces beside words into spaces on the page."""
    return f"#h(0pt){source}#h(0pt)"


def _fence(tex: str) -> str:
    return "zws" if tex == "." else _FENCES.get(tex) or _atom(tex)


def _node(node: Node, style: int) -> str:
    match node:
        case Atom(tex):
            return _atom(tex)
        case Label(text, operator):
            return f"op(#{escaped(text)})" if operator else _unspaced(f"words(#{escaped(text)})")
        case Scripted(base, sub, sup):
            scripts = [
                f", {side}: {written(row, max(style + 1, SCRIPT))}"
                for side, row in (("b", sub), ("t", sup))
                if row
            ]
            inner = (
                f"{_node(base, style)} zws" if isinstance(base, Scripted) else _node(base, style)
            )
            return f"attach({inner}{''.join(scripts)})"
        case Command():
            return _command(node, style)
        case Fenced(left, row, right):
            size = "" if is_tall(row) else ", size: #1em"
            return f"lr({_fence(left)} {written(row, style)} {_fence(right)}{size})"
        case Bracket(tex, opening, tall):
            side, height = "opening" if opening else "closing", 2.4 if tall else 1.2
            return f'class("{side}", lr({_fence(tex)}, size: #{height}em))'
        case Grid(rows, centred):
            lines = [", ".join(f"display({written(cell)})" for cell in row) for row in rows]
            return f"mat(align: #{'center' if centred else 'left'}, {'; '.join(lines)};)"


def _command(node: Command, style: int) -> str:
    inner = style + (node.name in (r"\frac", r"\binom"))
    arguments = [written(row, inner) for row in node.arguments]
    if node.name == MARK:
        size = _STYLES[min(style, SMALLEST)]
        mark, kind = f"marked({size}({arguments[0]}))", spacing_of(node)
        return f'class("{kind or "normal"}", {mark})'
    if node.name == r"\sqrt" and len(arguments) == 2:
        return f"root({arguments[1]}, {arguments[0]})"
    return _COMMANDS.get(node.name, node.name[1:] + "({})").format(*arguments)
