"""Evaluation bars: an antiderivative between two limits, and a formula at a point."""

import re

from derivata.notation.spelling import GREEK, SIZES
from derivata.sources.manuscript.equations.layout import nesting, trimmed
from derivata.sources.manuscript.readers.tokens import Stream, Token, Tokens, text_of, tokenise

_BARS = {"|", r"\vert", r"\rvert"}
_NAME = r"(?:[A-Za-z]|\\[A-Za-z]+)(?:_(?:\w|\{\w+\}))?"
_STAR = r"\^(?:\*|\\ast|\\star|\{(?:\*|\\ast|\\star)\})"
_MARKED = re.compile(rf"(?P<a>{_NAME}){_STAR}|\\(?:hat|bar|tilde) ?\{{?(?P<b>{_NAME})\}}?")
_DIFFERENTIAL = re.compile(rf"\\int.*(?:(?<![\\a-z]{{2}})d|\{{d\}}) ?({_NAME})")
_CUSTOMARY = {"x", "t", "s", r"\tau"}


def evaluated(side: Tokens, formula: str) -> list[Token]:
    """Return the side with its bars in the notation's own form. `formula` is all its text."""
    tokens = list(side)
    for index in reversed(range(len(tokens))):
        if index < len(tokens) and tokens[index].text in (*_BARS, "]", ")"):
            stream = Stream(tokens[index + 1 :])
            scripts: dict[str, str] = {}
            while (sign := stream.peek()) in {"_", "^"} - scripts.keys():
                stream.single()
                scripts[sign] = text_of(stream.argument())
            rewritten = None
            if len(scripts) == 2 and tokens[index].text != ")":
                rewritten = _between(tokens[: index + 1], scripts["_"], scripts["^"], formula)
            elif (
                "=" in scripts.get("_", "")
                and tokens[index].text not in _BARS
                and "^" not in scripts
            ):
                rewritten = f"{text_of(tokens[: index + 1])}|_{{{scripts['_']}}}"
            elif scripts.keys() == {"_"} and tokens[index].text in _BARS:
                rewritten = _at_point(tokens[: index + 1], scripts["_"])
            if rewritten is not None:
                tokens = [*tokenise(rewritten, ""), *stream]
    return tokens


def _between(tokens: list[Token], low: str, high: str, formula: str) -> str | None:
    """[F]_a^b as F at b less F at a, or None where its variable is in doubt."""
    named = {limit.partition("=")[0].strip() for limit in (low, high) if "=" in limit}
    low, high = (limit.rpartition("=")[2].strip() for limit in (low, high))
    before, body = _operand(tokens)
    # Without a bar, [A]_0^2 and [x]_+^2 are powers. So is a norm's square, with its two bars.
    is_told = bool(named) or r"\int" in formula or tokens[-1].text != "]"
    is_power = low in ("+", "-") or (not is_told and re.fullmatch(r"[23T*]|-1|\\top", high))
    is_norm = sum(token.text in (*_BARS, r"\lvert") for token in body) % 2
    if is_power or is_norm or re.fullmatch("[A-Z]*", text_of(body)):
        return None
    called = set(re.findall(r"([fghFGH]) ?(?:\\left)?\(", text_of(body)))
    free = _names(body) - called - _names(tokenise(f"{low} {high}", "")) - {"e", r"\pi"}
    integrated = set(_DIFFERENTIAL.findall(formula)) & _names(body)
    variables = named or integrated or (free if len(free) == 1 else free & _CUSTOMARY)
    if len(variables) != 1:
        return None
    variable, is_sum = variables.pop(), False
    # In x^2 + x |_0^1 the bar applies to both terms.
    while tokens[-1].text != "]" and before and before[-1].text in "+-":
        earlier, term = _last_term(before[:-1])
        if term and (variable not in _names(term) or re.search(r"\\int|\||vert", text_of(term))):
            break
        before, body, is_sum = earlier, [*term, before[-1], *body], True
    if is_sum and before and before[-1].text == "-":  # That sign is the first term's alone.
        before, body = [*before[:-1], before[-1]._replace(text="+")], [before[-1], *body]
    value = text_of(body)

    def at(limit: str) -> str:
        is_singular = limit == "0" and re.search(r"\\l(n|og)", value)
        if "infty" in limit or is_singular:
            return rf"(\lim_{{{variable} \to {limit}{'^+' * bool(is_singular)}}} ({value}))"
        return f"(({value})|_{{{variable}={limit}}})"

    return f"{text_of(before)} ({at(high)} - {at(low)})"


def _at_point(tokens: list[Token], point: str) -> str | None:
    """A bar with (x^*, y^*) sets x = x^* and y = y^*, unless the formula has them already."""
    point = re.sub(rf"(?<![\w^])\{{({_NAME})\}}", r"\1", point)
    marked = list(_MARKED.finditer(point))
    if not marked or _MARKED.sub("", point).strip("(), "):
        return None
    before, body = _operand(tokens)
    text = text_of(body)
    present = {each["a"] or each["b"] for each in _MARKED.finditer(text)}
    done = present - _names(tokenise(_MARKED.sub(" ", text), ""))
    values = [f"{name}={m[0]}" for m in marked if (name := m["a"] or m["b"]) not in done]
    if not values:
        return f"{text_of(before)} {text}" if not before else f"{text_of(before)} ({text})"
    return f"{text_of(tokens)}_{{{', '.join(values)}}}"


def _operand(tokens: list[Token]) -> tuple[list[Token], list[Token]]:
    """Split what stands before a closing bar or bracket into the rest, and what that closes."""
    inner = trimmed(tokens[:-1])
    size = inner.pop().text if inner and inner[-1].text in SIZES else ""
    depth = 1
    if size == r"\right" or tokens[-1].text == "]":
        for index in reversed(range(len(inner))):
            text = inner[index].text
            sized = (text == r"\right") - (text == r"\left")
            depth += sized if size == r"\right" else -nesting(inner[index])
            if depth == 0:
                before, body = trimmed(inner[:index]), trimmed(inner[index + 1 :])
                if size == r"\right":
                    return before, body[1:]
                return before[: -1 if before and before[-1].text in SIZES else None], body
    return _last_term(inner)


def _last_term(tokens: list[Token]) -> tuple[list[Token], list[Token]]:
    depth, start = 0, len(tokens)
    while start and (depth or tokens[start - 1].text not in ("+", "-")):
        depth -= nesting(tokens[start - 1])
        if depth < 0:
            break
        start -= 1
    return trimmed(tokens[:start]), trimmed(tokens[start:])


def _names(tokens: Tokens) -> set[str]:
    text = text_of(tokens)
    found = re.findall(_NAME, re.sub(r"\\(begin|end|text|mathrm|operatorname)\{\w*\}", " ", text))
    return {name for name in found if name[0] != "\\" or name.partition("_")[0] in GREEK}
