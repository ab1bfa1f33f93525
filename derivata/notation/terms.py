"""What a row of factors means, where print leaves out brackets and signs.

Where readers would differ, the row is refused with both readings. Where nearly all would agree,
the reading is taken and remarked on.
"""

from dataclasses import dataclass, replace
from itertools import takewhile

from derivata.errors import InputError
from derivata.notation.scanner import Pieces
from derivata.notation.tree import BINDING, Node, spanning

_ANGLES = ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth")


@dataclass(frozen=True, slots=True)
class Item:
    """A factor, and the sign that joins it to the one before. An operator lacks its operand."""

    joint: str
    node: Node
    negated: bool = False
    is_operator: bool = False


class AmbiguousSlash(InputError):
    """`readings` are the whole text with this a/bc as a/(bc), and with it as a/b times c."""

    readings: tuple[str, str]


class Terms:
    def __init__(self, pieces: Pieces) -> None:
        self.pieces = pieces

    def text(self, first: Node, last: Node | None = None) -> str:
        text = " ".join(self.pieces.text[first.start : (last or first).end].split())
        return text if len(text) < 60 else f"{text[:28]} ... {text[-28:]}"

    def error(self, cause: str, node: Node) -> InputError:
        return InputError(cause, text=self.pieces.text, offset=node.start)

    def ambiguous(self, written: str, one: str, other: str, node: Node) -> InputError:
        return self.error(f"{written} can be read as {one} or as {other}: add brackets", node)

    def product(self, items: list[Item]) -> Node:
        """Operators take their operands from the right, so the last one goes first."""
        done: list[Item] = []
        for item in reversed(items):
            if item.is_operator:
                if not done or done[0].joint:
                    raise self.error(f"{self.text(item.node)} has nothing to act on", item.node)
                count = self._reach(item.node, done)
                operand = self._row([replace(done[0], joint=""), *done[1:count]])
                item = replace(item, node=_applied(item.node, operand))
                del done[:count]
            done.insert(0, item)
        return self._row(done)

    def _reach(self, operator: Node, rest: list[Item]) -> int:
        """How many of the factors that follow are the operand."""
        if operator.kind in ("function", "power"):
            return self._reach_of_function(operator, rest)
        count = 1
        while count < len(rest) and not _stops(operator, rest[count]):
            count += 1
        head, first, last = self.text(operator), rest[0].node, rest[count - 1].node
        if operator.kind == "product":
            for item in rest[1:count]:
                if item.joint == "*" and not item.node.mentions(operator.value, as_index=True):
                    whole = self.text(first, last)
                    inside = f"({head} {self.text(first)}) ..."
                    raise self.ambiguous(f"{head} {whole}", f"{head} ({whole})", inside, operator)
        return count

    def _reach_of_function(self, operator: Node, rest: list[Item]) -> int:
        count = 1
        while count < len(rest) and not rest[count].joint and not _starts_anew(rest[count]):
            count += 1
        name = operator.value if operator.kind == "function" else operator.children[0].value
        head, first, last = self.text(operator), rest[0].node, rest[count - 1].node
        if count > 1:
            whole, others = self.text(first, last), self.text(rest[1].node, last)
            narrow = f"{head}({self.text(first)})*{others}"
            letters = all(item.node.kind in ("name", "constant", "power") for item in rest[1:count])
            is_phase = name in _ANGLES and (first.kind != "name" or "\\" in first.value.name)
            is_multiple = first.kind == "number" and not rest[1].node.gap and name != "sqrt"
            if not letters or not (is_multiple or is_phase):
                raise self.ambiguous(f"{head} {whole}", f"{head}({whole})", narrow, operator)
            self.pieces.remarks.append(f"{head} {whole} is read as {head}({whole}), not {narrow}")
        if count < len(rest) and rest[count].joint == "/" and not _starts_anew(rest[count]):
            divisor = rest[count].node
            whole, narrow = self.text(first, divisor), f"{head}({self.text(first, last)})"
            narrow += f"/{self.text(divisor)}"
            is_plain = first.kind == "number" and (name == "sqrt" or divisor.kind != "number")
            if not (divisor.gap or is_plain):
                raise self.ambiguous(f"{head} {whole}", f"{head}({whole})", narrow, operator)
            self.pieces.remarks.append(f"{head} {whole} is read as {narrow}")
        return count

    def _row(self, items: list[Item]) -> Node:
        for index in range(1, len(items)):
            if not items[index].joint:
                self._check_juxtaposed(items, index)
        nodes = [spanning("negate", None, [i.node]) if i.negated else i.node for i in items]
        if len(nodes) == 1:
            return nodes[0]
        for item in items:
            if item.joint == "/" and _hides_sum(item.node):
                self.pieces.remarks.append(
                    f"the braces in /{self.text(item.node)} are read as brackets"
                )
            else:
                self.refuse_hidden_sum(item.node)
        return spanning("multiply", tuple(item.joint for item in items), nodes)

    def refuse_hidden_sum(self, node: Node) -> None:
        """TeX does not print braces, so a reader sees another formula than the one typed."""
        if _hides_sum(node):
            inside = self.text(node.children[0])
            cause = f"braces are not printed, so {{{inside}}} can be read with brackets or without"
            raise self.error(f"{cause}: write ({inside})", node)

    def _check_juxtaposed(self, items: list[Item], index: int) -> None:
        before, node = items[index - 1].node, items[index].node
        left, right, both = self.text(before), self.text(node), self.text(before, node)
        if node.gap == 2:
            raise self.error("a wide space parts this from what is before it, with no sign", node)
        if before.kind == "number" and _leading(node).kind == "number":
            raise self.error(f"no sign stands between the numbers in {both}", node)
        if before.kind == "number" and node.kind == "fraction" and _is_proper(before, node):
            raise self.ambiguous(both, f"{left} + {right}", f"{left}*{right}", before)
        if items[index - 1].joint == "/":
            above = items[index - 2].node
            top, whole = self.text(above), self.text(above, node)
            is_fraction = above.kind == before.kind == "number" and index == 2
            # As in an elasticity, x/y diff(y, x).
            if not (node.gap and (is_fraction or node.kind == "derivative")):
                error = self.ambiguous(whole, f"{top}/({both})", f"({top}/{left})*{right}", before)
                raise self._with_readings(error, items[index - 1 :])
            self.pieces.remarks.append(f"{whole} is read as ({top}/{left})*{right}")
        if before.kind == "integral" and before.children[0].start == before.children[0].end:
            raise self.error("write the differential after the integrand", node)
        if before.kind == "power" and not node.gap and node.kind != "group":
            base, exponent = before.children
            wide = f"{self.text(base)}^({self.text(exponent, node)})"
            if exponent.kind == "negate":
                raise self.ambiguous(both, wide, f"({left})*{right}", before)
            if exponent.kind != "group" and base.kind in ("constant", "number"):
                self.pieces.remarks.append(f"{both} is read as ({left})*{right}, not {wide}")

    def _with_readings(self, error: InputError, divisor: list[Item]) -> AmbiguousSlash:
        text = self.pieces.text
        row = [divisor[0], *takewhile(lambda item: not item.joint, divisor[1:])]
        start, second, end = row[0].node.start, row[1].node.start, row[-1].node.end
        slash = AmbiguousSlash(error.cause, text=text, offset=error.offset)
        slash.readings = (
            f"{text[:start]}({text[start:end]}){text[end:]}",
            rf"{text[:second]} \cdot {text[second:]}",
        )
        return slash

    def check_reach(self, terms: list[Node]) -> None:
        """A sum or a limit ends at the next + or -, unless its variable goes on."""
        for index, term in enumerate(terms):
            last = term
            while last.kind in ("negate", "multiply"):
                last = last.children[-1]
            is_open = last.kind in BINDING and last.children[0].end == last.end
            if is_open and last.kind != "integral":
                is_written_out = all(end.bare.kind == "number" for end in last.children[1:])
                for later in terms[index + 1 :]:
                    if later.mentions(last.bound_name, as_index=not is_written_out):
                        cause = f"{self.text(later)} can be inside {self.text(last)} or outside it"
                        raise self.error(f"{cause}: add brackets", later)


def _applied(operator: Node, operand: Node) -> Node:
    if operator.kind == "power":  # \sin^2
        function, exponent = operator.children
        return spanning("power", None, [_applied(function, operand), exponent], operator)
    return spanning(operator.kind, operator.value, [operand, *operator.children], operator)


def _stops(operator: Node, item: Item) -> bool:
    """Whether this factor is another of the operator's kind, which stands beside it."""
    node = item.node
    if operator.kind == "derivative":
        return node.kind == "derivative"
    if node.kind not in BINDING or node.mentions(operator.bound_name, as_index=True):
        return False
    return bool(item.joint) or operator.kind == "product"


def _starts_anew(item: Item) -> bool:
    node = _leading(item.node)
    return item.is_operator or node.kind in (*BINDING, "function", "derivative")


def _leading(node: Node) -> Node:
    while node.kind == "power" or node.is_braced or (node.kind, node.value) == ("function", "!"):
        node = node.children[0]
    return node


def _hides_sum(node: Node) -> bool:
    inner = node
    while inner.is_braced:
        inner = inner.children[0]
    return node.is_braced and inner.kind in ("add", "negate")


def _is_proper(whole: Node, fraction: Node) -> bool:
    """Whether these could be a mixed number, such as 2½."""
    parts = [whole, *(child.bare for child in fraction.children)]
    if not all(part.kind == "number" and part.value[0].isdigit() for part in parts):
        return False
    return int(parts[1].value[0]) < int(parts[2].value[0])
