"""LaTeX mathematics -> tree. Whatever is not in the vocabulary is refused."""

import re
from functools import cache

from pylatexenc.latexencode import get_builtin_uni2latex_dict

from derivata.notation import spelling
from derivata.report.formulas import vocabulary as known
from derivata.report.formulas.tree import (
    GROUP,
    NOTHING,
    Atom,
    Command,
    Fenced,
    Grid,
    Label,
    Node,
    Row,
    Scripted,
    rows_in,
)

_TOKEN = re.compile(r"\s*(\\[A-Za-z]+|\\.|\S|$)", re.DOTALL)
_NUMBER = re.compile(r"[0-9]*(\.[0-9]+)?")
_WORDS = re.compile(r"\*?\s*\{((?:[^\\{}$%#&]|\\[ ,%#&_$])*)\}")
_MIXED = re.compile(r"\*?\s*\{(?:\\(?:rm|it|bf)\b)?((?:[^\\{}$%#&]|\\[ ,%#&_$]|\$[^$]+\$)*)\}")
_COLUMNS = re.compile(r"(\s*\{[lcr| ]*\})?")
_ENDS = frozenset({"", "}", "&", "\\\\", r"\right", r"\end"})
_DEEPEST = 40  # Both engines give up on nesting that is a few times deeper.


class NotMathematics(ValueError):
    """Text that must be shown as it stands."""


@cache
def parse(latex: str) -> Row:
    parser = _Parser(latex)
    row = parser.row()
    parser.expect("")
    level = [row]
    for _ in range(_DEEPEST):  # Plain brackets and repeated scripts nest without recursion.
        level = [inner for nodes in level for node in nodes for inner in rows_in(node)]
    if level:
        raise NotMathematics(latex)
    return row


def command_for(character: str) -> str | None:
    """The atom that typesets a Greek letter or a mathematical sign."""
    spelled = get_builtin_uni2latex_dict().get(ord(character), "")
    command = character if character in known.SYNONYMS else spelled
    command = command.removeprefix(r"\ensuremath{").removesuffix("}")
    command = known.SYNONYMS.get(command, command)
    return command if command in known.ATOMS else None


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.position = 0
        self.depth = 0

    def peek(self) -> str:
        position = self.position
        token = self.take()
        self.position = position
        return token

    def take(self) -> str:
        token = self.match(_TOKEN)[1]
        token = known.SYNONYMS.get(token, token)
        return token if token.isascii() else command_for(token[0]) or token

    def match(self, pattern: re.Pattern[str]) -> re.Match[str]:
        found = pattern.match(self.text, self.position)
        if not found:
            raise NotMathematics(self.text)
        self.position = found.end()
        return found

    def expect(self, token: str) -> None:
        if self.take() != token:
            raise NotMathematics(self.text)

    def row(self, until: str = "") -> Row:
        nodes: list[Node] = []
        while (token := self.peek()) not in _ENDS and token != until:
            if token in known.IGNORED:
                self.take()
            elif token in known.INFIXES:
                self.take()
                above = tuple(part for node in nodes for part in _ungrouped(node))
                return (Command(known.INFIXES[token], (above, self.rest(until))),)
            elif token in known.DECLARATIONS:
                self.take()
                nodes.append(Command(known.DECLARATIONS[token], (self.rest(until),)))
            elif token in ("^", "_", "'"):
                nodes.append(self.scripted(nodes.pop() if nodes else NOTHING))
            else:
                nodes.append(self.node(whole_number=True))
                _pair_last(nodes)
        return tuple(part for node in nodes for part in _ungrouped(node))

    def rest(self, until: str) -> Row:
        """What is left of a group, as the argument of a command that stands within it."""
        self.depth += 1
        if self.depth > _DEEPEST:
            raise NotMathematics(self.text)
        row = self.row(until)
        self.depth -= 1
        return row

    def scripted(self, base: Node) -> Scripted:
        sub: Row = ()
        sup: Row = ()
        prime = Atom(r"\prime")
        # A second script of one kind ends the loop, and is then set on the whole.
        while True:
            token = self.peek()
            if token == "_" and not sub:
                self.take()
                sub = self.argument()
            elif token in ("^", "'") and set(sup) <= {prime}:
                sup += (prime,) if self.take() == "'" else self.argument()
            else:
                break
        inner = _ungrouped(base)
        base = inner[0] if len(inner) == 1 else base
        if isinstance(base, Scripted) and not (base.sub and sub) and not (base.sup and sup):
            return Scripted(base.base, base.sub or sub, base.sup or sup)
        return Scripted(base, sub, sup)

    def argument(self) -> Row:
        return _ungrouped(self.node(whole_number=False))

    def node(self, *, whole_number: bool) -> Node:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise NotMathematics(self.text)
        node = self.node_from(self.take(), whole_number)
        self.depth -= 1
        return node

    def node_from(self, token: str, whole_number: bool) -> Node:
        if token.isascii() and token.isalnum():
            return Atom(
                token + (self.match(_NUMBER)[0] if token.isdigit() and whole_number else "")
            )
        if token in known.ATOMS:
            return Atom(token)
        if token == "{":
            row = self.row()
            self.expect("}")
            return Command(GROUP, (row,))
        if token in known.ARITIES:
            return Command(token, tuple(self.argument() for _ in range(known.ARITIES[token])))
        if token == r"\operatorname":
            return Label(_unescaped(self.match(_WORDS)[1]), operator=True)
        if token in known.TEXTS:
            return self.words()
        if token in spelling.LABELS:
            return Label(spelling.LABELS[token])
        if token in (r"\underbrace", r"\overbrace"):  # Without the brace, the line can break.
            body = self.argument()
            if self.peek() == ("_" if token == r"\underbrace" else "^"):
                self.take()
                self.argument()
            return Command(GROUP, (body,))
        if token == r"\sqrt":
            return self.root()
        if token == r"\left":
            left, row = self.delimiter(), self.row()
            self.expect(r"\right")
            return Fenced(left, row, self.delimiter())
        if token == r"\begin":
            return self.environment()
        raise NotMathematics(self.text)

    def words(self) -> Node:
        """The argument of \\text, in which mathematics may stand between dollars."""
        pieces = re.split(r"(?<!\\)\$", self.match(_MIXED)[1])
        if len(pieces) == 1:
            return Label(_unescaped(pieces[0]))
        rows = (
            parse(piece) if n % 2 else (Label(_unescaped(piece)),) * bool(piece)
            for n, piece in enumerate(pieces)
        )
        return Command(GROUP, (tuple(node for row in rows for node in row),))

    def root(self) -> Command:
        if self.peek() != "[":
            return Command(r"\sqrt", (self.argument(),))
        self.take()
        index = self.row(until="]")
        self.expect("]")
        return Command(r"\sqrt", (self.argument(), index))

    def delimiter(self) -> str:
        token = self.take()
        if token != "." and token not in known.DELIMITERS:
            raise NotMathematics(self.text)
        return token

    def environment(self) -> Node:
        name = self.match(_WORDS)[1]
        if name not in known.ENVIRONMENTS:
            raise NotMathematics(self.text)
        if name == "array":
            self.match(_COLUMNS)
        rows = [[self.row()]]
        while (token := self.take()) in ("&", "\\\\"):
            rows += [] if token == "&" else [[]]
            rows[-1].append(self.row())
        if token != r"\end" or self.match(_WORDS)[1] != name:
            raise NotMathematics(self.text)
        if len(rows) > 1 and rows[-1] == [()]:
            rows.pop()
        columns = max(map(len, rows))
        filled = tuple((*cells, *[()] * (columns - len(cells))) for cells in rows)
        grid = Grid(filled, centred=not name.endswith("cases"))
        left, right = known.ENVIRONMENTS[name]
        return grid if left == right == "." else Fenced(left, (grid,), right)


def _unescaped(words: str) -> str:
    return re.sub(r"\\(.)", lambda sign: sign[1].replace(",", " "), words)


def _ungrouped(node: Node) -> Row:
    return node.arguments[0] if isinstance(node, Command) and node.name == GROUP else (node,)


def _pair_last(nodes: list[Node]) -> None:
    """Join a closing bracket with the nearest open one, of any shape, as in [0, 1)."""
    last = nodes[-1]
    if not isinstance(last, Atom) or last.tex not in known.PAIRS.values():
        return
    for start in reversed(range(len(nodes) - 1)):
        first = nodes[start]
        if isinstance(first, Atom) and first.tex in known.PAIRS:
            inner = tuple(part for node in nodes[start + 1 : -1] for part in _ungrouped(node))
            nodes[start:] = [Fenced(first.tex, inner, last.tex)]
            return
