"""Taking the typography out of a formula: what is left are lines of mathematics and words."""

import re
from collections.abc import Iterator
from itertools import accumulate

from derivata.notation import spelling
from derivata.sources.manuscript.readers.tokens import Stream, Token, Tokens, environment, text_of

LINE_BREAK = "\\\\"
GAP = r"\quad"
TEXT = spelling.TEXTS | {r"\textbf"}
_INTERTEXT = {r"\intertext", r"\shortintertext"}
_LINE_ENVIRONMENTS = {name + star for name in spelling.LAYOUTS for star in ("", "*")}
_SYSTEM_ENVIRONMENTS = {"cases", "dcases", "rcases", "array", "matrix"}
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


def lines_of(tokens: Tokens) -> list[list[Token]]:
    """The printed lines, with those of `aligned` and its like. Matrices and cases stay whole."""
    lines: list[list[Token]] = [[]]
    depth = 0
    for token in _unwrapped(_without_typography(tokens)):
        if (environment(token) or environment(token, "end")) in _LINE_ENVIRONMENTS:
            continue
        depth += bool(environment(token)) - bool(environment(token, "end"))
        if token.text == LINE_BREAK and depth <= 0:
            lines.append([])
        else:
            lines[-1].append(token)
    return [line for line in _rejoined(lines) if trimmed(line, "&")]


def _without_typography(tokens: Tokens) -> list[Token]:
    stream = Stream(tokens)
    kept: list[Token] = []
    for token in stream:
        text = token.text
        if text in spelling.HIDDEN:
            stream.take("*")
            stream.argument()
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
            note, base = stream.argument(), stream.argument()
            if text_of(base) == "=" and re.search("def|Delta|triangle", text_of(note)):
                base = [token._replace(text=r"\coloneqq")]
            elif text_of(base) == "=" and text_of(note) in ("!", "?"):
                base = [token._replace(text=r"\questeq")]
            elif not re.fullmatch(r"[=<>]|\\[lg]eq?|\\approx|\\equiv", text_of(base)):
                base = [token, *base]
            else:
                base = [part._replace(noted=True) for part in base]
            stream.push(base)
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
