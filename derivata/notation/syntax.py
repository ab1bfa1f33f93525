"""Lexemes -> the tree of a formula, by the grammar."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import lark
from lark.exceptions import UnexpectedToken, VisitError

from derivata.errors import InputError
from derivata.notation import limits
from derivata.notation.lexer import Lexeme
from derivata.notation.operators import OPTIMUM_WORDS
from derivata.notation.scanner import Pieces
from derivata.notation.terms import Item, Terms
from derivata.notation.tree import Node, spanning

_USAGES = {
    "sum": ("sum", "sum(e, k, a, b)"),
    "product": ("product", "product(e, k, a, b)"),
    "integrate": ("integral", "integrate(e, x, a, b)"),
}


class _Given(lark.lexer.Lexer):
    """Hands the parser the lexemes that were made with the scope's help."""

    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, lexemes: list[Lexeme]) -> Iterator[lark.Token]:  # type: ignore[override]
        return (lark.Token(lexeme.type, lexeme) for lexeme in lexemes)


@cache
def _parser() -> lark.Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return lark.Lark(grammar, parser="lalr", lexer=_Given)


def parse(pieces: Pieces, lexemes: list[Lexeme]) -> Node:
    try:
        tree = _parser().parse(lexemes)
    except UnexpectedToken as error:
        raise _unexpected(pieces.text, lexemes, error.token.value) from None
    try:
        return _Shaper(pieces).transform(tree)
    except VisitError as error:
        raise error.orig_exc from None


def _unexpected(text: str, lexemes: list[Lexeme], found: object) -> InputError:
    if not isinstance(found, Lexeme):
        cause = "the formula ends too early" if lexemes else "the formula is empty"
        return InputError(cause, text=text, offset=len(text.rstrip()))
    shown = text[found.start : found.end]
    cause = f"{shown} cannot stand here" if shown else "something is missing here"
    if found.type in ("CLOSE", "RELATION", "COMMA", "DIFFERENTIAL"):
        cause = f"something is missing before {shown}" if shown else cause
    return InputError(cause, text=text, offset=found.start)


class _Shaper(lark.visitors.Transformer_NonRecursive[lark.Token, Any]):
    """A method for each rule of the grammar. Its children are Lexemes, Nodes and Items."""

    def __init__(self, pieces: Pieces) -> None:
        super().__init__()
        self.remarks = pieces.remarks
        self.is_latex = pieces.is_latex
        self.terms = Terms(pieces)

    def __default_token__(self, token: lark.Token) -> Any:
        return token.value

    def _node(self, part: Node | Item) -> Node:
        return self.terms.product([part]) if isinstance(part, Item) else part

    def _nodes(self, parts: list[Any]) -> list[Node]:
        return [self._node(part) for part in parts if not isinstance(part, Lexeme)]

    def transform(self, tree: Any) -> Node:
        return self._node(super().transform(tree))

    def equivalence(self, parts: list[Any]) -> Node:
        return spanning("iff", None, self._nodes(parts))

    def implication(self, parts: list[Any]) -> Node:
        nodes = self._nodes(parts)
        backwards = {arrow.value == r"\impliedby" for arrow in parts[1::2]}
        if len(backwards) > 1:
            raise self.terms.error("arrows in both directions need brackets", nodes[1])
        if len(nodes) > 2:
            self.remarks.append("in the row of implications, each step is read as a claim")
        return spanning("implies", None, nodes[::-1] if backwards.pop() else nodes)

    def disjunction(self, parts: list[Any]) -> Node:
        return spanning("or", None, self._nodes(parts))

    def conjunction(self, parts: list[Any]) -> Node:
        """In `a, b > 0` the relation holds for each."""
        nodes = self._nodes(parts)
        for index in reversed(range(len(nodes) - 1)):
            node, after = nodes[index], nodes[index + 1]
            if parts[2 * index + 1].value != "," or after.kind not in ("chain", "member"):
                continue
            if node.kind == "name":
                nodes[index] = replace(
                    after, children=(node, *after.children[1:]), start=node.start
                )
            elif node.kind == "chain" and len(node.children) == 2 == len(after.children):
                sides = [side.kind for side in (*node.children, after.children[0])]
                if sides == ["number", "name", "name"] and node.value[0][0] == after.value[0][0]:
                    cause = "this can bound both names on both sides, or each on one: write each"
                    raise self.terms.error(cause, node)
        return spanning("and", None, nodes)

    def negation(self, parts: list[Any]) -> Node:
        return spanning("not", None, self._nodes(parts), parts[0])

    def chain(self, parts: list[Any]) -> Node:
        return spanning("chain", tuple(sign.value for sign in parts[1::2]), self._nodes(parts))

    def member(self, parts: list[Any]) -> Node:
        value, interval = self._nodes(parts)
        is_interval = interval.kind == "group" and interval.value[0] != r"\{"
        if is_interval and len(interval.children) != 2:
            raise self.terms.error("an interval needs two ends", interval)
        return spanning("member", None, [value, interval])

    def sum(self, parts: list[Any]) -> Node:
        terms: list[Node] = []
        minuses: list[Lexeme] = []
        for part in parts:
            if isinstance(part, Lexeme):
                minuses += [part] * (part.value == "-")
                continue
            node = self._node(part)
            for minus in reversed(minuses):
                self.terms.refuse_hidden_sum(node)
                node = spanning("negate", None, [node], minus)
            terms.append(node)
            minuses = []
        self.terms.check_reach(terms)
        return spanning("add", None, terms) if len(terms) > 1 else terms[0]

    def term(self, parts: list[Any]) -> Node:
        items: list[Item] = []
        joint, negated = "", False
        for part in parts:
            if not isinstance(part, Lexeme):
                item = part if isinstance(part, Item) else Item("", part)
                items.append(Item(joint, item.node, negated, item.is_operator))
                joint, negated = "", False
            elif part.type == "SIGN":
                negated = part.value == "-"
            else:
                joint = "/" if part.type == "DIVIDE" else "*"
        return self._evaluated(items)

    def _evaluated(self, items: list[Item]) -> Node:
        """A bar acts on all that follows a d/dx before it, and else on the last factor."""
        for index, item in enumerate(items):
            if item.node.kind != "at" or item.is_operator:
                continue
            operators = [i for i in range(index) if items[i].is_operator]
            derivatives = [i for i in operators if items[i].node.kind == "derivative"]
            first = derivatives[0] if derivatives else index
            inner, *values = item.node.children
            row = [*items[first:index], replace(item, node=inner)]
            row[0] = replace(row[0], joint="", negated=False)
            whole = spanning("at", item.node.value, [self.terms.product(row), *values], item.node)
            for earlier in items[:first]:
                if any(earlier.node.mentions(name) for name in whole.value):
                    cause = "it is not clear whether the bar acts on this too: add brackets"
                    raise self.terms.error(cause, earlier.node)
            merged = replace(items[first], node=whole, is_operator=False)
            if derivatives:
                return self._evaluated([*items[:first], merged, *items[index + 1 :]])
        return self.terms.product(items)

    def evaluation(self, parts: list[Any]) -> Node:
        body, _, script = parts
        names, values = [], []
        for equation in script.children:
            is_equation = equation.kind == "chain" and set(equation.value) == {"="}
            if not is_equation or any(side.kind != "name" for side in equation.children[:-1]):
                raise self.terms.error("what stands at a bar must have the form x=a", equation)
            names += [side.value.name for side in equation.children[:-1]]
            values += [equation.children[-1]] * (len(equation.children) - 1)
        return spanning("at", tuple(names), [body, *values], script)

    def operator(self, parts: list[Any]) -> Item:
        head, groups = parts[0], self._nodes(parts[1:])
        if isinstance(head, Node):
            node = head
        elif head.type == "BIG":
            node = spanning(head.value[0], head.value[1], groups, head)
        elif head.type == "OPTIMUM":
            node = spanning("optimum", (self._optimised(groups[0]), head.value), groups, head)
        else:
            node = spanning(head.type.lower(), head.value, groups, head)
        return Item("", node, is_operator=True)

    def _optimised(self, under: Node) -> str:
        """The variable in `u`, `u > 0`, `0 < u < 1` or `u in [0, 1]`."""
        node = under.bare
        if node.kind in ("chain", "member"):
            first = node.children[0]
            node = node.children[len(node.children) > 2 or first.kind != "name"]
        if node.kind != "name":
            raise self.terms.error("one variable must stand here, or its range", under)
        return str(node.value.name)

    def power(self, parts: list[Any]) -> Node:
        base, caret, exponent = parts[0], parts[1], parts[-1]
        text = self.terms.text
        if base.is_braced and base.children[0].kind in ("multiply", "add", "negate"):
            inside = text(base.children[0])
            raise self.terms.error(f"braces are not printed: write ({inside}) under a power", base)
        if exponent.kind == "power" and exponent.children[0].is_braced:
            raise self.terms.error("a double superscript needs brackets", exponent.children[1])
        if (exponent.kind, exponent.value) == ("function", "!"):
            raise self.terms.error(
                "the ! can belong to the exponent or the power: add brackets", base
            )
        if base.kind == "function" and base.value not in ("!", "sqrt") and text(base)[0] == "\\":
            self.remarks.append(
                f"{text(base, exponent)} is read as a power of the function's value"
            )
        digits = text(exponent) if exponent.kind == "number" else ""
        if caret.value == "^" and self.is_latex and len(digits) > 1:
            self.remarks.append(
                f"^{digits} is read as ^{{{digits}}}; TeX raises only the {digits[0]}"
            )
        if len(parts) == 4 and parts[2].value == "-":
            exponent = spanning("negate", None, [exponent], parts[2])
        return spanning("power", None, [base, exponent])

    def factorial(self, parts: list[Any]) -> Node:
        if (parts[0].kind, parts[0].value) == ("function", "!"):
            raise self.terms.error("!! can be a double factorial, or (n!)!: write it out", parts[0])
        self.terms.refuse_hidden_sum(parts[0])
        return spanning("function", "!", parts[:1], parts[1])

    def leaf(self, parts: list[Lexeme]) -> Node:
        return spanning(parts[0].type.lower(), parts[0].value, [], parts[0])

    def group(self, parts: list[Any]) -> Node:
        brackets = parts[0].value, parts[-1].value
        return spanning("group", brackets, self._nodes(parts), parts[0], parts[-1])

    def call(self, parts: list[Any]) -> Node:
        return spanning("call", parts[0].value, list(parts[1].children), *parts)

    def function_head(self, parts: list[Any]) -> Node:
        scripts = {sign.type: group for sign, group in zip(parts[1::2], parts[2::2], strict=True)}
        base = [scripts["BASE"]] if "BASE" in scripts else []
        head = spanning("function", parts[0].value, base, parts[0])
        if "RAISED" not in scripts:
            return head
        exponent = scripts["RAISED"]
        if exponent.bare.kind == "negate":
            cause = "a negative power here can mean the inverse function or 1/f: write which"
            raise self.terms.error(cause, head)
        return spanning("power", None, [head, exponent])

    def function(self, parts: list[Node]) -> Node:
        head, group = parts
        if head.kind == "power":
            inner = self.function([head.children[0], group])
            return spanning("power", None, [inner, head.children[1]])
        name, arguments = head.value, list(group.children)
        if name in _USAGES and len(arguments) == 2:
            kind, usage = _USAGES[name]
            bound = self._variable(arguments, 2, usage, head)
            ends = [Node("constant", end, (), group.end, group.end) for end in ("first", "last")]
            return spanning(kind, bound, [arguments[0], *ends], head, group)
        if name in OPTIMUM_WORDS:
            if len(arguments) != 2:
                raise self.terms.error(f"this must have the form {name}(e, x)", head)
            value = self._optimised(arguments[1]), OPTIMUM_WORDS[name]
            return spanning("optimum", value, arguments, head, group)
        if name in _USAGES:
            kind, usage = _USAGES[name]
            bound = self._variable(arguments, 4, usage, head)
            return spanning(kind, bound, [arguments[0], *arguments[2:]], head, group)
        if name.startswith("limit"):
            bound = self._variable(arguments, 3, "limit(e, x, a)", head)
            return spanning("limit", (bound, name[5:]), arguments[::2], head, group)
        if name == "diff":
            variables = self._differentiated(arguments, head)
            return spanning("derivative", ("diff", variables), arguments[:1], head, group)
        if name == "piecewise":
            return spanning("cases", None, arguments, head, group)
        return spanning("function", name, [*arguments, *head.children], head, group)

    def _variable(self, arguments: list[Node], count: int, usage: str, head: Node) -> str:
        if len(arguments) != count or arguments[1].kind != "name":
            raise self.terms.error(f"this must have the form {usage}", head)
        return str(arguments[1].value.name)

    def _differentiated(self, arguments: list[Node], head: Node) -> tuple[tuple[str, int], ...]:
        usage = "this must have the form diff(e, x) or diff(e, x, 2)"
        variables: list[tuple[str, int]] = []
        for before, node in pairwise(arguments):
            if node.kind == "name":
                variables.append((node.value.name, 1))
            elif variables and before.kind == "name" and self.terms.text(node).isdigit():
                variables[-1] = variables[-1][0], int(node.value[0])
            else:
                raise self.terms.error(usage, node)
        if not variables:
            raise self.terms.error(usage, head)
        if sum(order for _, order in variables) > limits.DERIVATIVE_ORDER:
            cause = f"a derivative's order may be {limits.DERIVATIVE_ORDER} at most"
            raise self.terms.error(cause, arguments[-1])
        return tuple(variables)

    def stacked(self, parts: list[Any]) -> Node:
        return spanning(parts[0].type.lower(), None, parts[1:], parts[0])

    def root(self, parts: list[Any]) -> Node:
        return spanning("root", None, parts[-2:0:-1], parts[0])

    def leibniz(self, parts: list[Any]) -> Node:
        sign, variables, end = parts[0].value
        return replace(spanning("derivative", (sign, variables), parts[1:], parts[0]), end=end)

    def integral(self, parts: list[Any]) -> Node:
        lower, upper, *body = self._nodes(parts)
        one = Node("number", ("1", 0), (), parts[-1].start, parts[-1].start)
        children = [body[0] if body else one, lower, upper]
        return spanning("integral", parts[-1].value, children, parts[0], parts[-1])

    def table(self, parts: list[Any]) -> Node:
        environment = parts[0].value
        kind = "cases" if environment == "cases" else "matrix"
        node = spanning(kind, None, parts[1:-1], parts[0], parts[-1])
        return spanning("function", "det", [node]) if environment == "vmatrix" else node
