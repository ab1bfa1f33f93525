"""Taking the typography out of a formula: what is left are lines of mathematics and words."""

import re
from collections.abc import Iterator
from itertools import accumulate

from derivata.errors import Place
from derivata.notation import spelling
from derivata.sources.manuscript.readers.document import Formula
from derivata.sources.manuscript.readers.tokens import (
    Stream,
    Token,
    Tokens,
    environment,
    text_of,
    tokenise,
)

LINE_BREAK = "\\\\"
GAP = r"\quad"
TEXT = spelling.TEXTS | {r"\textbf"}
_INTERTEXT = {r"\intertext", r"\shortintertext"}
_LINE_ENVIRONMENTS = {name + star for name in spelling.LAYOUTS for star in ("", "*")}
_SYSTEM_ENVIRONMENTS = {"cases", "dcases", "rcases", "array", "matrix"}
_BELOW = r"\underset"
_ACCENTS = dict.fromkeys((".", "˙", r"\cdot", r"\bullet"), r"\dot")
_ACCENTS |= dict.fromkeys(("-", "¯", "‾", "―"), r"\bar") | dict.fromkeys(("˜", r"\sim"), r"\tilde")
_STRUCK = {r"\cancel", r"\bcancel", r"\xcancel", r"\cancelto"}
_OPENING = {"(", "[", "{", r"\{", r"\langle", r"\lbrace", r"\lbrack"}
_CLOSING = {")", "]", "}", r"\}", r"\rangle", r"\rbrace", r"\rbrack"}


def nesting(token: Token) -> int:
    """1 for whatever opens a bracket, a group or an environment, and -1 for what closes it."""
    if token.text in _OPENING or environment(token):
        return 1
    return -1 if token.text in _CLOSING or environment(token, "end") else 0


def with_depths(tokens: Tokens) -> Iterator[tuple[int, Token, int]]:
    """Index, token and depth. A bracket counts as lying outside itself."""
    depth = 0
    for index, token in enumerate(tokens):
        step = nesting(token)
        depth = max(0, depth + min(step, 0))
        yield index, token, depth
        depth += max(step, 0)


def trimmed(tokens: Tokens, loose: str = "") -> list[Token]:
    """Without space at either end, nor any of the `loose` characters."""
    blank = {" ", GAP, *loose}
    kept = [
        index
        for index, token in enumerate(tokens)
        if token.text not in blank or (token.text == "." and _after_size(tokens, index))
    ]
    return list(tokens[kept[0] : kept[-1] + 1]) if kept else []


def entries_of(side: Tokens) -> list[list[Token]]:
    """Return the entries of a side that is a point, such as (x, y), and else nothing."""
    tokens = trimmed([token for token in side if token.text not in spelling.SIZES])
    outside = [token.text for _, token, depth in with_depths(tokens) if not depth]
    if not re.fullmatch(r"\(\)(\^(T|\\top|\{\}))?", "".join(outside)) or "dots" in text_of(side):
        return []
    entries: list[list[Token]] = [[]]
    for _, token, depth in with_depths(side):
        if depth == 1 and token.text == ",":
            entries.append([])
        elif depth:
            entries[-1].append(token)
        elif token.text == ")":
            break
    entries = [trimmed(entry) for entry in entries]
    if entries[-1] and entries[-1][-1].text in spelling.SIZES:
        entries[-1] = trimmed(entries[-1][:-1])
    return entries if len(entries) > 1 and all(entries) else []


def lines_of(tokens: Tokens) -> list[list[Token]]:
    """The printed lines, with those of `aligned` and its like. Matrices and cases stay whole."""
    lines: list[list[Token]] = [[]]
    depth = 0
    for token in _unwrapped(_as_fractions(_without_typography(tokens))):
        if (environment(token) or environment(token, "end")) in _LINE_ENVIRONMENTS:
            continue
        depth += bool(environment(token)) - bool(environment(token, "end"))
        if token.text == LINE_BREAK and depth <= 0:
            lines.append([])
        else:
            lines[-1].append(token)
    return [line for line in _rejoined(lines) if not _is_blank(line)]


def _is_blank(line: Tokens) -> bool:
    """Dots that stand for more lines of the same kind count as nothing."""
    return all(token.text in (" ", GAP, "&", r"\vdots") for token in line)


def _without_typography(tokens: Tokens) -> list[Token]:
    stream = Stream(tokens)
    kept: list[Token] = []
    for token in stream:
        text = token.text
        if text in spelling.HIDDEN:
            stream.take("*")
            if text == r"\color":
                stream.optional()
            stream.argument()
        elif text in (r"\kern", r"\mkern", r"\hskip", r"\mskip"):
            while stream.peek() in tuple("-.0123456789"):
                stream.single()
            stream.single()  # The two letters of its unit.
            stream.single()
            kept.append(token._replace(text=GAP if text == r"\hskip" else " "))
        elif text == r"\hspace":
            stream.take("*")
            stream.argument()
            kept.append(token._replace(text=GAP))
        elif text in spelling.WRAPPERS or text in (r"\textcolor", r"\colorbox"):
            if text not in spelling.WRAPPERS:
                stream.optional()
                stream.argument()
            stream.push([part for part in stream.argument() if part.text != "$"])
        elif text in _STRUCK:
            if text == r"\cancelto":
                stream.argument()
            stream.push([part._replace(noted=True) for part in stream.argument()])
        elif text in spelling.STACKED:
            stream.push(_unstacked(token, stream.argument(), stream.argument()))
        elif text in (r"\xrightarrow", r"\xleftarrow"):
            stream.optional()
            stream.argument()
            kept.append(token._replace(text=r"\to" if "right" in text else r"\leftarrow"))
        elif text in (r"\underbrace", r"\overbrace") and text_of(kept[-3:]).endswith("+"):
            # After a plus, what the brace holds may be bracketed, whatever its signs.
            body = stream.argument()
            if text_of(body).startswith("-"):
                body = [token._replace(text="("), *body, token._replace(text=")")]
            kept.append(token)
            stream.push([token._replace(text="{"), *body, token._replace(text="}")])
        elif text == r"\mathop" and (operator := _operator_in(stream)):
            stream.push(operator)
        elif text in _INTERTEXT:
            words = [token._replace(text="{"), *stream.argument(), token._replace(text="}")]
            kept += [token._replace(text=r"\intertext"), *words, token._replace(text=LINE_BREAK)]
        elif text in ("^", "_") and stream.peek() == "{":
            opening, script = stream.single(), stream.until("}")
            if trimmed(script):  # A macro's optional argument leaves an empty script.
                kept.append(token)
                stream.push([*opening, *script, script[-1]._replace(text="}")])
        elif text == "{" and stream.peek() == "}" and _is_empty_spacer(kept, stream):
            continue
        elif text not in spelling.STYLES:
            if environment(token) in _LINE_ENVIRONMENTS:
                _drop_options(token, stream)
            if text in spelling.SPACES or text == r"\hfill":
                token = token._replace(text=" ")
            elif text in (r"\qquad", r"\cr", r"\newline"):
                token = token._replace(text=GAP if text == r"\qquad" else LINE_BREAK)
            kept.append(token)
    return kept


def _unstacked(command: Token, note: list[Token], base: list[Token]) -> list[Token]:
    """What a note above or below makes of a sign, an operator, a letter or a term."""
    said, under = text_of(note), text_of(base)

    def spelled(text: str) -> list[Token]:
        return [command._replace(text=part.text) for part in tokenise(text, "")]

    if under == "=" and re.search("def|Delta|triangle", said):
        return spelled(r"\coloneqq")
    if under == "=" and said in ("!", "?"):
        return spelled(r"\questeq")
    if re.search(r"max|min|lim|sup|inf|\\sum|\\prod", under) and len(under) < 30:
        return spelled(f"{under}{'_' if command.text == _BELOW else '^'}{{{said}}}")
    if under.isalpha() or under in spelling.GREEK:
        accent = _ACCENTS.get(said) if command.text != _BELOW else None
        return spelled(f"{accent}{{{under}}}" if accent else f"{under}^{{({said})}}")
    is_sign = len(trimmed(base)) == 1
    return [part._replace(noted=is_sign or said.startswith("=")) for part in base]


def _operator_in(stream: Stream) -> list[Token]:
    """Take the group after \\mathop if it holds more than a word, which is an upright name."""
    group = stream.argument()
    if text_of(group).startswith("\\"):
        return group
    stream.push([Token("{", Place()), *group, Token("}", Place())])
    return []


def _as_fractions(tokens: list[Token]) -> list[Token]:
    """Plain TeX's {dN \\over dt} as \\frac{dN}{dt}, in which the notation knows a derivative."""
    opened: list[int] = []
    kept: list[Token] = []
    for token in tokens:
        if token.text == "{":
            opened.append(len(kept))
        elif token.text == "}" and opened:
            start = opened.pop()
            inner = kept[start + 1 :]
            bars = [
                i for i, part, depth in with_depths(inner) if part.text == r"\over" and not depth
            ]
            if len(bars) == 1 and re.match(r"d|\\partial|\\mathrm\{d|\{\\rm d", text_of(inner)):
                top, bottom = trimmed(inner[: bars[0]]), trimmed(inner[bars[0] + 1 :])
                left, command = kept[start], kept[start]._replace(text=r"\frac")
                kept[start:] = [command, left, *top, token, left, *bottom]
                if start and kept[start - 1].text in ("^", "_", "}", r"\frac", r"\sqrt"):
                    kept[start:] = [left, *kept[start:], token]  # The group was an argument.
        kept.append(token)
    return kept


def _is_empty_spacer(before: Tokens, stream: Stream) -> bool:
    """Take the rest of the `{}` in `={}& x`, which only spaces a sign."""
    previous = next((token.text for token in reversed(before) if token.text != " "), "&")
    return previous in {"&", "=", "<", ">", "+", "-", GAP, LINE_BREAK} and stream.take("}")


def _drop_options(opening: Token, stream: Stream) -> None:
    if stream.peek() == "[":
        bracket, content = stream.single(), stream.until("]")
        if text_of(content) not in ("t", "b", "c"):
            stream.push([*bracket, *content, opening._replace(text="]")])
    if environment(opening) in ("alignedat", "alignat", "alignat*"):
        stream.argument()


def _unwrapped(tokens: Tokens) -> list[Token]:
    """A system of equations, without the brace that holds it together."""
    inner = trimmed(tokens, ",.")
    if inner and (inner[0].text == r"\left" or environment(inner[0]) in _SYSTEM_ENVIRONMENTS):
        levels = accumulate(bool(environment(t)) - bool(environment(t, "end")) for t in inner)
        gaps = [i for i, level in enumerate(levels) if not level and inner[i].text == GAP]
        if gaps and (system := _unwrapped(inner[: gaps[0]])) != inner[: gaps[0]]:
            return [*system, inner[0]._replace(text=LINE_BREAK), *inner[gaps[0] :]]  # t > 0
    if inner and inner[0].text == r"\left":
        last = max((i for i, token in enumerate(inner) if token.text == r"\right"), default=0)
        body = trimmed(inner[1:last])[1:]
        if len(trimmed(inner[last:])) <= 3 and body and environment(trimmed(body)[0]):
            inner = trimmed(body, ",.")
    name = environment(inner[0]) if inner else None
    is_one = all(accumulate(bool(environment(t)) - bool(environment(t, "end")) for t in inner[:-1]))
    if name in _SYSTEM_ENVIRONMENTS and environment(inner[-1], "end") == name and is_one:
        stream = Stream(inner[1:-1])
        if name == "array":
            stream.argument()
        inner = list(stream)
        if not re.search(r"&\s*(=|<|>|\\[lg]eq?)\s*&", text_of(inner)):
            inner = [token._replace(text=GAP) if token.text == "&" else token for token in inner]
        if any(token.text == "=" for token in inner):
            return inner
    return inner if name in _LINE_ENVIRONMENTS and is_one else list(tokens)


def _rejoined(lines: list[list[Token]]) -> Iterator[list[Token]]:
    """Drop the `\\right.` and `\\left.` that carry a bracket from one line to the next."""
    carried = 0
    for line in lines:
        stream = Stream(line)
        kept: list[Token] = []
        resumed, carried = carried, 0
        for token in stream:
            if token.text == r"\left" and resumed and stream.take("."):
                resumed -= 1
            elif token.text == r"\right" and _may_carry(kept, line, lines) and stream.take("."):
                carried += 1
            else:
                kept.append(token)
        yield kept


def _may_carry(before: Tokens, line: list[Token], lines: list[list[Token]]) -> bool:
    return line is not lines[-1] and not any(environment(token, "end") for token in before[-3:])


def _after_size(tokens: Tokens, index: int) -> bool:
    return text_of(tokens[max(0, index - 2) : index]).endswith((r"\right", r"\left"))


def printed_lines(formula: Formula) -> tuple[tuple[str, str | None], ...]:
    """Return each line of a formula as LaTeX without its alignment, and the number beside it."""
    found: list[tuple[str, str | None]] = []
    for row in formula.rows:
        texts = [_without_alignment(line) for line in lines_of(row.tokens)]
        found += [
            (text, row.number if n == len(texts) else None) for n, text in enumerate(texts, 1)
        ]
    return tuple(found)


def _without_alignment(line: Tokens) -> str:
    """Every second & of an `align` starts a column, and becomes a gap."""
    marks = [token for token in line if token.text == "&"]
    outer = [mark for mark in marks if not any(mark is kept for kept in without_marks(line))]
    is_eqnarray = re.search(r"& ?(=|<|>|\\[a-z]+)? ?&", text_of(line))
    gaps = [] if is_eqnarray else outer[1::2]
    spaced = [t._replace(text=GAP) if any(t is gap for gap in gaps) else t for t in line]
    text = text_of(trimmed(without_marks(spaced)))
    steps = [(token.text == r"\left") - (token.text == r"\right") for token in line]
    if sum(steps) or min(accumulate(steps)) < 0:  # A bracket goes on over the line's end.
        text = re.sub(r"\\(left|right)\b\.?", "", text)
    return text


def without_marks(tokens: Tokens) -> list[Token]:
    """Return the tokens without the & signs that align them. Those of matrices and cases stay."""
    kept: list[Token] = []
    depth = 0
    for token in tokens:
        depth += bool(environment(token)) - bool(environment(token, "end"))
        if token.text != "&" or depth > 0:
            kept.append(token)
    return kept
