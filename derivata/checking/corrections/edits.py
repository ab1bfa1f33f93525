"""The small changes that printing makes to a formula, undone in every place that they fit."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from derivata.checking.corrections.layout import Layout, Sum
from derivata.model.scope import Function, Quantity
from derivata.notation import Token
from derivata.notation.names import parts_of, plain_spelling

MOST_OTHER_NAMES = 8
# Reversed first, then with or without its equals sign.
_RELATIONS = {
    "<": (">", "<=", ">="),
    ">": ("<", ">=", "<="),
    "<=": (">=", "<", ">"),
    ">=": ("<=", ">", "<"),
}
_LATEX_RELATIONS = {"<=": r"\le", ">=": r"\ge"}
_TWINS = (("min", "max"), ("sin", "cos"), ("sinh", "cosh"))


class Edit(NamedTuple):
    description: str
    text: str
    inserts: bool = False  # A minus sign where print has no sign.


def relations(layout: Layout) -> Iterator[Edit]:
    def spelled(relation: str) -> str:
        return _LATEX_RELATIONS.get(relation, relation) if layout.is_latex else relation

    signs = [token for token in layout.of_kind("relation") if token.name in _RELATIONS]
    claimed = [token for token in signs if not layout.is_in_cases(token)]
    for choice in range(3):
        for token in signs:
            new = spelled(_RELATIONS[token.name][choice])
            yield _exchange(layout, token, new)
        if len(claimed) > 1:
            changes = [(t.start, t.end, spelled(_RELATIONS[t.name][choice])) for t in claimed]
            yield Edit("each inequality sign is wrong", layout.replaced(*changes))


def signs(layout: Layout) -> Iterator[Edit]:
    for total in layout.sums:
        for position, term in enumerate(total.terms):
            shown = layout.source(term)
            if term.sign is None:
                change = term.start, term.start, "-"
            elif term.sign.name == "+":
                change = term.sign.start, term.sign.end, "-"
            else:
                change = term.sign.start, term.sign.end, "+" * bool(position)
            if shown != "0":
                yield Edit(f"the sign of {shown} is wrong", layout.replaced(change), not term.sign)
        if len(total.terms) == 2 and total.terms[1].sign and total.terms[1].sign.name == "-":
            first, second = total.terms
            new = f"{layout.source(second)} - {layout.source(first)}"
            if first.sign is None:
                yield _exchange(layout, total, new)
    for token in layout.of_kind("operator"):
        if token.name == "^":
            yield from _signs_of_exponent(layout, token)


def _signs_of_exponent(layout: Layout, caret: Token) -> Iterator[Edit]:
    after = next((token for token in layout.tokens if token.start >= caret.end), None)
    if after and after.kind in ("name", "number"):
        new = layout.in_place_of(after, f"-{layout.source(after)}")
        yield Edit(f"the sign of the exponent {layout.source(after)} is wrong", new, True)
    elif after and after.name == "-":
        yield Edit(
            "the sign of an exponent is wrong", layout.replaced((after.start, after.end, ""))
        )


def indices(layout: Layout) -> Iterator[Edit]:
    """A name for one that differs from it in a script or an accent, once or in several places."""
    names = layout.of_kind("name")
    for token in names:
        for other in _siblings(token.name, layout):
            yield _exchange(layout, token, _spelled(other, layout, token))
    for position, later in enumerate(names):
        for earlier in names[position + 1 : position + 5]:
            if earlier.name in _siblings(later.name, layout):
                one, other = layout.source(earlier), layout.source(later)
                new = layout.replaced(
                    (earlier.start, earlier.end, other), (later.start, later.end, one)
                )
                yield Edit(f"{one} and {other} have changed places", new)


def names(layout: Layout) -> Iterator[Edit]:
    used = dict.fromkeys(token.name for token in layout.of_kind("name"))
    others = list({**used, **dict.fromkeys(layout.scope.names)})
    for token in layout.of_kind("name"):
        siblings = _siblings(token.name, layout)
        fitting = [
            n for n in others if n not in (token.name, *siblings) and _alike(n, token.name, layout)
        ]
        for other in fitting[:MOST_OTHER_NAMES]:
            yield _exchange(layout, token, _spelled(other, layout, token))
    for token in layout.of_kind("other"):
        word = layout.source(token)
        for pair in _TWINS:
            for old, new in (pair, pair[::-1]):
                if word.lstrip("\\") == old:
                    yield _exchange(layout, token, word.replace(old, new))


def numbers(layout: Layout) -> Iterator[Edit]:
    for token in layout.of_kind("number"):
        if re.fullmatch(r"\d{1,9}(\.\d{1,9})?", token.name):
            value = Decimal(token.name)
            near = [value + 1, value - 1, value * 2, value / 2]
            near = [n for n in near if n == int(n)] if "." not in token.name else []
            for new in dict.fromkeys(
                [*near, value * 10, value / 10][: 4 if value < 10 and near else 6]
            ):
                if new != value and (new > 0 or (new == 0 and _is_argument(layout, token))):
                    yield _exchange(layout, token, f"{new.normalize():f}")


def flips(layout: Layout) -> Iterator[Edit]:
    """A quotient of two names, upside down."""
    tokens = layout.tokens
    for above, slash, below in reversed(list(zip(tokens, tokens[1:], tokens[2:], strict=False))):
        if slash.name == "/" and above.kind == below.kind == "name":
            one, other = layout.source(above), layout.source(below)
            new = layout.replaced((above.start, below.end, f"{other}/{one}"))
            yield Edit(f"{one}/{other} should be {other}/{one}", new)


def _is_argument(layout: Layout, token: Token) -> bool:
    """Elsewhere than as a limit or an argument, a zero is a term left out."""
    return layout.text[: token.start].rstrip().endswith((",", "=", "_", "_{", "(", "<", ">"))


def exponents(layout: Layout) -> Iterator[Edit]:
    for before, token in reversed(list(pairwise([*layout.tokens, Token("other", 0, 0)]))):
        if token.name == "^":
            continue
        shown = layout.source(before)
        if before.kind == "name" and layout.text[: before.start].rstrip(" {(").endswith("^"):
            for step in ("+ 1", "- 1"):
                yield _exchange(layout, before, f"{shown} {step}")
        elif before.kind == "name" or (before.kind == "close" and before.name != "}"):
            what = shown if before.kind == "name" else "a bracket"
            yield Edit(f"{what} should be squared", layout.replaced((before.end, before.end, "^2")))
    for power in reversed(
        list(re.finditer(r"(?:\^|\*\*)\s*(?:\{\s*(\d+)\s*\}|(\d+))", layout.text))
    ):
        old = power[1] or power[2]
        yield Edit(f"the exponent {old} is one too many", layout.replaced((*power.span(), "")))
        for new in sorted({int(old) + 1, int(old) - 1} - {-1, 0, 1}):
            changed = layout.replaced((*power.span(1 if power[1] else 2), str(new)))
            yield Edit(f"the exponent {old} should be {new}", changed)


def extras(layout: Layout) -> Iterator[Edit]:
    for total in layout.sums:
        for position, term in enumerate(total.terms if len(total.terms) > 1 else ()):
            start = total.terms[position - 1].end if position else total.start
            following = total.terms[1]
            plus = not position and following.sign and following.sign.name == "+"
            end = following.start if plus else term.end
            yield Edit(
                f"the term {layout.source(term)} is extra", layout.replaced((start, end, ""))
            )
    # A function's name and the bracket of its argument are no factors.
    plain = (t for t in layout.of_kind("name") if not _is_applied(t.name, layout))
    factors = [(t.start, t.end) for t in (*plain, *layout.of_kind("number"))]
    factors += [
        (s.opening.start, s.closing.end)
        for s in layout.sums
        if s.opening and s.closing and not _holds_arguments(s.opening, layout)
    ]
    for start, end in sorted(factors, reverse=True):
        before, after = layout.text[:start], layout.text[end:]
        if power := re.match(r"\s*\^\s*(\{[^{}]*\}|\w)", after):
            end, after = end + power.end(), after[power.end() :]
        shown = " ".join(layout.text[start:end].split())
        if times := re.match(r"\s*(\*(?!\*)|\\cdot|\\times)\s*", after):
            end += times.end()
        elif times := re.search(r"\s*((?<!\*)\*|/|\\cdot|\\times)\s*$", before):
            start = times.start()
        alone = re.search(r"(^|[-+=({<>,])\s*$", before) and re.match(r"\s*($|[-+=)}<>,/])", after)
        if shown != "1" and shown[0] != "{":
            new = layout.replaced((start, end, "1" if alone else ""))
            yield Edit(f"the factor {shown} is extra", new)


def lost_factors(layout: Layout) -> Iterator[Edit]:
    """For an inequality, where a factor cannot be solved for."""
    used = {
        t.name: layout.source(t) for t in layout.of_kind("name") if t.name in layout.scope.names
    }
    plain = [text for name, text in used.items() if not _is_applied(name, layout)]
    for factor in ("2", "4", *plain[:MOST_OTHER_NAMES]):
        for term in (term for total in layout.sums for term in reversed(total.terms)):
            shown = layout.source(term)
            joint = r" \cdot " if layout.is_latex and shown[0].isdigit() else layout.times
            for new in (factor if shown == "1" else factor + joint + shown, f"{shown}/{factor}"):
                yield Edit(f"{shown} should be {new}", layout.replaced((term.start, term.end, new)))


def brackets(layout: Layout) -> Iterator[Edit]:
    for total in layout.sums:
        yield from _moved_brackets(layout, total)
    for total in layout.sums:
        for first, term in enumerate(total.terms[:-1]):
            inside = [t for t in layout.tokens if term.start <= t.start < term.end]
            for start in (t.start for t in reversed(inside) if t.kind not in ("operator", "close")):
                for last in dict.fromkeys([total.terms[first + 1].end, total.end]):
                    yield _bracketed(layout, start, last)
        for term in total.terms[1:]:
            inside = [t for t in layout.tokens if term.start <= t.start < term.end]
            for end in (t.end for t in inside[:-1] if t.kind not in ("operator", "open")):
                yield _bracketed(layout, total.start, end)
    for slash in (token for token in layout.of_kind("operator") if token.name in "*/"):
        yield _exchange(layout, slash, "*" if slash.name == "/" else "/")
        ends = [
            term.end for s in layout.sums for term in s.terms if term.start < slash.start < term.end
        ]
        if slash.name == "/" and ends:
            yield _bracketed(layout, slash.end, min(ends))
    for below, above in ((b, a) for b in layout.sums for a in layout.sums):
        if above.closing and below.opening and above.closing.end == below.opening.start:
            one, other = layout.source(above), layout.source(below)
            new = layout.replaced((above.start, above.end, other), (below.start, below.end, one))
            yield Edit(f"{one} and {other} have changed places", new)


def _moved_brackets(layout: Layout, total: Sum) -> Iterator[Edit]:
    opening, closing = total.opening, total.closing
    if not (opening and closing):
        return
    closer, gone = layout.source(closing), (closing.start, closing.end, "")
    if opening.name != "{" and not _holds_arguments(opening, layout):
        new = layout.replaced((opening.start, opening.end, ""), gone)
        yield Edit(f"the bracket around {layout.source(total)} is extra", new)
    outer = (s for s in layout.sums if s.start <= opening.start and closing.end <= s.end)
    later = [term for term in next(outer, total).terms if term.end > closing.end]
    for term in [*total.terms[:-1], *later[:2]]:
        new = layout.replaced(gone, (term.end, term.end, closer))
        yield Edit(f"a bracket should close after {layout.source(term)}", new)


def _bracketed(layout: Layout, start: int, end: int) -> Edit:
    new = layout.replaced((start, start, "("), (end, end, ")"))
    return Edit(f"{' '.join(layout.text[start:end].split())} lacks its bracket", new)


def in_definitions(layout: Layout) -> Iterator[Edit]:
    """The slip may be in a formula that the claim only names. That is then written out, mended."""
    uses = layout.of_kind("name")
    meanings = {token.name: layout.scope.names.get(token.name) for token in uses}
    formulas = {
        name: Layout(*meaning.written)
        for name, meaning in meanings.items()
        if isinstance(meaning, Quantity) and meaning.written and not meaning.parameters
    }
    for kind in (indices, signs, numbers, exponents, extras, brackets, names):
        for name, formula in formulas.items():
            places = [token for token in uses if token.name == name]
            for edit in kind(formula):
                mended = " ".join(edit.text.split())
                text = layout.replaced(*((t.start, t.end, f"({mended})") for t in places))
                yield Edit(f"{layout.source(places[0])} should be {mended}", text)


def _exchange(layout: Layout, part: Token | Sum, new: str) -> Edit:
    description = f"{layout.source(part)} should be {new}"
    if isinstance(part, Token):
        return Edit(description, layout.in_place_of(part, new))
    return Edit(description, layout.replaced((part.start, part.end, new)))


def _siblings(name: str, layout: Layout) -> list[str]:
    def base(of: str) -> str:
        parts = parts_of(of)
        return parts.base if parts else of

    others = (other for other in layout.scope.names if other != name)
    return [other for other in others if base(other) == base(name) and _alike(other, name, layout)]


def _alike(first: str, second: str, layout: Layout) -> bool:
    """A function can stand only for a function, and a matrix for a matrix."""
    values = (getattr(layout.scope.names.get(name), "value", None) for name in (first, second))
    shapes = {getattr(value, "shape", None) for value in values}
    return len(shapes) == 1 and _is_applied(first, layout) == _is_applied(second, layout)


def _is_applied(name: str, layout: Layout) -> bool:
    meaning = layout.scope.names.get(name)
    return isinstance(meaning, Function) or (
        isinstance(meaning, Quantity) and bool(meaning.parameters)
    )


def _holds_arguments(opening: Token, layout: Layout) -> bool:
    before = next((token for token in reversed(layout.tokens) if token.end <= opening.start), None)
    return before is not None and before.kind == "name" and _is_applied(before.name, layout)


def _spelled(name: str, layout: Layout, old: Token) -> str:
    """As the formula spells it elsewhere, or else in the formula's style."""
    power = re.search(r"\^\s*(\d|\{\d+\})", layout.source(old))
    written = (layout.source(token) for token in layout.tokens if token.name == name)
    spelling = next((text for text in written if not re.search(r"\^\s*\{?\d", text)), None)
    if spelling is None:
        spelling = (
            re.sub(r"([_^])\{([\w*])\}", r"\1\2", name) if layout.is_latex else plain_spelling(name)
        )
    return spelling + (power[0] if power and power[0] not in old.name else "")
