"""The tree of a formula -> safe LaTeX, in the author's own order and grouping."""

from collections.abc import Callable

from derivata.notation.latex_writer import (
    CONNECTIVES,
    FENCES,
    RELATIONS,
    fenced,
    function_command,
    matrix_of,
    ranged,
)
from derivata.notation.names import typeset_name
from derivata.notation.operator_writing import latex_call, latex_optimum
from derivata.notation.operators import GIVEN, RULES
from derivata.notation.tree import BINDING, Node
from derivata.notation.vocabulary import Word

_CONSTANTS = {
    "e": r"\mathrm{e}",
    "true": r"\text{true}",
    "false": r"\text{false}",
    "i": r"\mathrm{i}",
    r"\dots": r"\cdots",
    "first": "",
    "last": "",
}
_BRACKETS = {r"\lvert": "|", r"\rvert": "|", r"\lfloor": r"\lfloor ", r"\lceil": r"\lceil "}
_JOINTS = {"and": "And", "or": "Or", "implies": "Implies", "iff": "Equivalent"}


def typeset(node: Node) -> str:
    if node.kind in _JOINTS:
        return f" {CONNECTIVES[_JOINTS[node.kind]]} ".join(map(typeset, node.children))
    return _RULES[node.kind](node)


def _inside(node: Node) -> str:
    """Without the braces, or the round brackets of plain text, that only mark an argument."""
    marks = node.kind == "group" and node.value[0] in ("{", "(") and len(node.children) == 1
    return typeset(node.children[0] if marks else node)


def _argument(node: Node) -> str:
    return typeset(node.children[0] if node.is_braced else node)


def _listed(nodes: tuple[Node, ...]) -> str:
    return fenced(", ".join(map(_argument, nodes)))


def _operand(node: Node) -> str:
    """In brackets if it would otherwise run into its neighbours."""
    inner = node
    while inner.is_braced:
        inner = inner.children[0]
    return fenced(typeset(inner)) if inner.kind in ("add", "negate") else typeset(inner)


def _closed(node: Node) -> str:
    """Likewise, and so that an operator at its end reaches no further."""
    last = node
    while last.kind in ("multiply", "negate") or last.is_braced:
        last = last.children[-1]
    is_open = last.kind in ("sum", "product", "limit", "optimum") or (
        last.kind == "derivative" and not _fits_numerator(last.children[0])
    )
    return fenced(typeset(node)) if is_open else _operand(node)


def _word(word: Word) -> str:
    name = typeset_name(word.name)
    if not any(word.orders):
        return name
    name = f"{{{name}}}" if "^" in name or "'" in name else name
    if len(word.orders) == 1 and word.orders[0] <= 3:
        return name + "'" * word.orders[0]
    return f"{name}^{{({','.join(map(str, word.orders))})}}"


def _number(node: Node) -> str:
    digits, scale = node.value
    return rf"{digits} \times 10^{{{scale}}}" if scale else str(digits)


def _group(node: Node) -> str:
    if node.is_table:
        return _matrix(node)
    text = ", ".join(map(typeset, node.children))
    return text if node.is_braced else fenced(text, *(_BRACKETS.get(b, b) for b in node.value))


def _add(node: Node) -> str:
    first, *rest = map(typeset, node.children)
    return first + "".join(f" - {t[1:]}" if t.startswith("-") else f" + {t}" for t in rest)


def _multiply(node: Node) -> str:
    text, previous = "", ""
    for position, (joint, child) in enumerate(zip(node.value, node.children, strict=True), 1):
        factor = _operand(child) if position == len(node.children) else _closed(child)
        is_compound = child.bare.kind == "multiply" or (child.kind == "number" and child.value[1])
        if joint == "/":
            text += "/" + (fenced(factor) if is_compound and not factor.endswith(")") else factor)
        else:
            before = node.children[position - 2]
            could_be_call = joint and before.kind == "name" and child.bare.kind != "add"
            needs_dot = (
                previous == "/"
                or factor[0] in "0123456789."
                or (
                    (could_be_call and child.kind == "group")
                    or (joint and factor.startswith(r"\frac"))
                )
            )
            text += (text and (r" \cdot " if needs_dot else " ")) + factor
        previous = joint
    return text


def _power(node: Node) -> str:
    base, exponent = node.children
    while base.is_braced:
        base = base.children[0]
    text = typeset(base)
    is_bare = base.kind in ("name", "constant", "number", "group", "call")
    if not is_bare or (
        base.kind in ("name", "number") and any(s in text for s in ("^", "'", "frac"))
    ):
        text = fenced(text)
    return f"{text}^{{{_inside(exponent)}}}"


def _function(node: Node) -> str:
    name, (first, *rest) = str(node.value), node.children
    if name == "transpose":
        return (typeset(first) if first.kind == "name" else _listed((first,))) + r"^{\top}"
    if name in RULES:
        parts = list(map(_argument, node.children))
        bar = next((n for n, part in enumerate(node.children) if part.value == GIVEN), len(parts))
        return latex_call(name, parts[:bar], parts[bar + 1 :], fenced)
    if name in ("!", "factorial"):
        return (
            typeset(first) if first.kind in ("name", "number", "group") else _listed((first,))
        ) + "!"
    if name in FENCES:
        return fenced(_argument(first), *FENCES[name])
    if name in ("sqrt", "cbrt"):
        return r"\sqrt" + "[3]" * (name == "cbrt") + f"{{{_argument(first)}}}"
    if name == "binomial":
        return _stacked(node)
    if name in ("log2", "log10") or (name == "log" and rest):
        return rf"\log_{{{_argument(rest[0]) if rest else name[3:]}}}{_listed((first,))}"
    return function_command(name) + _listed(node.children)


def _stacked(node: Node) -> str:
    command = r"\frac" if node.kind == "fraction" else r"\binom"
    return command + "".join(f"{{{_argument(child)}}}" for child in node.children)


def _root(node: Node) -> str:
    radicand, *index = node.children
    degree = f"[{{{typeset(index[0].bare)}}}]" if index else ""
    return rf"\sqrt{degree}{{{_argument(radicand)}}}"


def _leibniz(sign: str, variables: tuple[tuple[str, int], ...], above: str) -> str:
    sign = r"\mathrm{d}" if sign == "d" else r"\partial"

    def raised(text: str, order: int) -> str:
        return text if order == 1 else f"{fenced(text) if '^' in text else text}^{{{order}}}"

    top = raised(sign, sum(order for _, order in variables))
    bottom = r" \, ".join(f"{sign} {raised(typeset_name(name), n)}" for name, n in variables)
    return rf"\frac{{{top} {above}}}{{{bottom}}}"


def _fits_numerator(body: Node) -> bool:
    return body.bare.kind in ("name", "call")


def _derivative(node: Node) -> str:
    body = node.children[0].bare
    sign, variables = node.value
    if _fits_numerator(body):
        return _leibniz(sign, variables, typeset(body))
    return _leibniz(sign, variables, "") + fenced(typeset(body))


def _call(node: Node) -> str:
    word, slots = node.value
    head = _leibniz(r"\partial", slots, _word(word)) if slots else _word(word)
    return head + _listed(node.children)


def _at(node: Node) -> str:
    body, *values = node.children
    pairs = zip(map(typeset_name, node.value), map(typeset, values), strict=True)
    where = r",\, ".join(f"{name} = {value}" for name, value in pairs)
    return rf"\left. {typeset(body)} \right|_{{{where}}}"


def _binder(node: Node) -> str:
    name, body = typeset_name(node.bound_name), _operand(node.children[0])
    ends = [_argument(end) for end in node.children[1:]]
    if node.kind == "limit":
        side = node.value[1]
        target = (
            f"{ends[0] if ends[0].isalnum() else fenced(ends[0])}^{{{side}}}" if side else ends[0]
        )
        return rf"\lim_{{{name} \to {target}}} {body}"
    if node.kind == "optimum":
        return f"{latex_optimum(node.value[1], ends[0])} {body}"
    return ranged(node.kind, name, body, *ends)


def _matrix(node: Node) -> str:
    return matrix_of([list(map(_argument, row.children)) for row in node.children])


def _cases(node: Node) -> str:
    rows = []
    for row in node.children:
        value, *guards = map(_argument, row.children or (row,))
        guard = " ".join(guards)
        is_last = guard == _CONSTANTS["true"]
        rows.append([value, r"\text{otherwise}" if is_last else rf"\text{{if }} {guard}"])
    return matrix_of(rows, "cases")


def _chain(node: Node) -> str:
    first, *rest = map(typeset, node.children)
    return first + "".join(
        f" {RELATIONS[s]} {side}" for s, side in zip(node.value, rest, strict=True)
    )


_RULES: dict[str, Callable[[Node], str]] = {
    "number": _number,
    "name": lambda node: _word(node.value),
    "constant": lambda node: _CONSTANTS.get(node.value, str(node.value)),
    "group": _group,
    "add": _add,
    "negate": lambda node: "-" + _operand(node.children[0]),
    "multiply": _multiply,
    "fraction": _stacked,
    "binomial": _stacked,
    "power": _power,
    "root": _root,
    "function": _function,
    "call": _call,
    "derivative": _derivative,
    "at": _at,
    "matrix": _matrix,
    "cases": _cases,
    "chain": _chain,
    "member": lambda node: r" \in ".join(map(typeset, node.children)),
    "not": lambda node: f"{CONNECTIVES['Not']} {typeset(node.children[0])}",
    **dict.fromkeys(BINDING, _binder),
}
