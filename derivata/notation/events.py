"""Probabilities and moments as names, such as P(Z = 1 | u) and Var(C), whatever stands inside."""

import re
from contextlib import suppress
from dataclasses import dataclass

from derivata.errors import InputError
from derivata.notation.scanner import Pieces
from derivata.notation.spelling import ACCENTS, FONTS, GREEK, LATEX_FUNCTIONS, commands

HEADS = {
    "P": r"\Pr",
    "E": r"\mathbb{E}",
    "Var": r"\operatorname{Var}",
    "Cov": r"\operatorname{Cov}",
}
_KINDS = {
    **dict.fromkeys(("P", "Pr", "Prob", "prob", r"\Pr", r"\mathbb{P}", r"\mathbf{P}"), "P"),
    **dict.fromkeys(("E", r"\mathbb{E}", r"\mathbf{E}"), "E"),
    **dict.fromkeys(("Var", "var", "VAR", r"\Var", r"\mathbb{V}", r"\mathbf{Var}"), "Var"),
    **dict.fromkeys(("Cov", "cov", "COV", "Covar", r"\Cov", r"\mathbf{Cov}"), "Cov"),
}
RELATIONS = {"=": "=", "<": "<", ">": ">", "<=": r"\leq", ">=": r"\geq", "!=": r"\neq"}
_RESPELLED = {**RELATIONS, "|": r"\mid", r"\land": r"\wedge", r"\lor": r"\vee", r"\dots": r"\ldots"}
_SAFE = (
    GREEK
    | LATEX_FUNCTIONS
    | commands("mid in cap cup neg to infty cdot pm sum prod partial { } &")
    | set("+-*/,;:.!'()[]")
)
_ARGUMENTS = {r"\frac": 2, r"\binom": 2, **dict.fromkeys(("_", "^", r"\sqrt", *ACCENTS, *FONTS), 1)}
_PLAIN = {
    r"\Pr": "P",
    r"\mid": "|",
    r"\leq": "<=",
    r"\geq": ">=",
    r"\neq": "!=",
    r"\ldots": "...",
    r"\cdot": "*",
}


@dataclass(frozen=True)
class Application:
    """An operator's word, perhaps a subscript, and a bracket. All are indices of pieces."""

    kind: str  # A key of HEADS.
    word: str
    start: int
    script: int  # The index after the word.
    bracket: int
    stop: int

    @property
    def has_script(self) -> bool:
        """Return whether a subscript stands on the word, as in E_t[X]."""
        return self.script < self.bracket


def leading_word(pieces: Pieces, at: int, stop: int) -> tuple[str, int]:
    """Return the letters, upright word or letter in a font that start here, and their end."""
    if pieces[at].text in FONTS and at + 1 < stop and pieces[at + 1].text not in ("(", "["):
        first, last, after = pieces.argument(at + 1)
        return f"{pieces[at].text}{{{pieces.joined(first, last)}}}", after
    end = max(at + 1, pieces.run_end(at, stop))
    return pieces.joined(at, end), end


def application_at(pieces: Pieces, at: int, stop: int) -> Application | None:
    """Return the probability or moment that the text spells here, whatever is declared."""
    word, script = leading_word(pieces, at, stop)
    if word not in _KINDS:
        return None
    bracket = pieces.after(script + 1) if pieces[script].text == "_" else script
    if bracket >= stop or pieces[bracket].text not in ("(", "[", r"\{"):
        return None
    if pieces[bracket].partner == bracket + 1 or pieces[bracket].gap == 2:
        return None
    return Application(_KINDS[word], word, at, script, bracket, pieces.after(bracket))


def is_event(pieces: Pieces, found: Application) -> bool:
    """Return whether what stands in the bracket can be no list of arguments or factor."""
    start, stop = found.bracket + 1, found.stop - 1
    signs = (*RELATIONS, r"\mid", r"\in", r"\cap", r"\cup", r"\land", r"\lor", r"\neg")
    outermost = pieces.find(tuple({pieces[at].text for at in range(start, stop)}), start, stop)
    has_words = any(
        pieces[at].upright and len(pieces[at].text) > 1 and pieces[at - 1].text not in "_^"
        for at in outermost
    )
    return bool(has_words or pieces.find(signs, start, stop) or bar_in(pieces, start, stop))


def bar_in(pieces: Pieces, start: int, stop: int) -> int | None:
    """Return where the bar stands that parts a quantity from what it is conditional on."""
    bars = pieces.find(("|",), start, stop)
    middle = [at for at in bars[::2] if at > start and pieces[at - 1].text not in "+-/,=<>"]
    return next(iter(pieces.find((r"\mid",), start, stop) or middle[: len(bars) % 2]), None)


def name_of(pieces: Pieces, found: Application) -> str:
    """Return its canonical name, which is safe LaTeX."""
    left, right = "[]" if found.kind == "E" else "()"
    script = _text(pieces, found.script, found.bracket)
    inside = _text(pieces, found.bracket + 1, found.stop - 1)
    return f"{HEADS[found.kind]}{script}{left}{inside}{right}"


def name_between(pieces: Pieces, start: int, stop: int) -> str | None:
    """Return the canonical name of the probability or moment that these pieces spell."""
    found = application_at(pieces, start, stop)
    return name_of(pieces, found) if found and found.stop == stop else None


def kind_of(name: str) -> str | None:
    """Return P, E, Var or Cov for the canonical name of a probability or a moment."""
    kinds = (kind for kind, head in HEADS.items() if name.startswith(head))
    return next(kinds, None) if name.endswith((")", "]")) else None


def plain_text(name: str) -> str:
    """Return the canonical name of a probability or a moment without its LaTeX."""
    text = re.sub(r"\\(?:text|operatorname|mathbb)\{([^{}]*)\}", r"\1", name)
    text = re.sub(r"([_^])\{(\w)\}", r"\1\2", text)
    text = re.sub(r"\\[A-Za-z]+", lambda m: _PLAIN.get(m[0], m[0][m[0] in GREEK :]), text)
    return " ".join(text.split())


def identifier_words(name: str) -> str:
    """Return the words from which generated code names it: P(X >= 1) gives `P X ge 1`."""
    words = {"=": "eq", "<": "lt", ">": "gt", "<=": "le", ">=": "ge", "!=": "ne", "|": "given"}
    return re.sub(r"[<>!]?=|[<>|]", lambda sign: f" {words[sign[0]]} ", plain_text(name))


def checked(name: str) -> str | None:
    """Return the name as this module writes it, since a user's code can name a symbol anything."""
    with suppress(InputError):
        pieces = Pieces(name)
        return name_between(pieces, 0, len(pieces))
    return None


def _text(pieces: Pieces, at: int, stop: int, *, in_script: bool = False) -> str:
    parts: list[str] = []
    start = at
    while at < stop:
        piece, after = pieces[at], at + 1
        if piece.text in _ARGUMENTS:
            part = piece.text
            for _ in range(_ARGUMENTS[piece.text]):
                first, last, after = _argument(pieces, after)
                part += f"{{{_text(pieces, first, last, in_script=piece.text in '_^')}}}"
        elif piece.upright and not in_script and len(piece.text) > 1:
            while after < stop and pieces[after].upright and len(pieces[after].text) > 1:
                after += 1
            words = re.findall(r"[A-Za-z0-9]+", " ".join(p.text for p in pieces.items[at:after]))
            part = r"\text{" + " " * (at > start) + " ".join(words) + " " * (after < stop) + "}"
        else:
            part = _atom(piece.text)
        if parts and part[:1].isalnum() and re.search(r"\\[A-Za-z]+$", parts[-1]):
            parts.append(" ")
        parts += [part] if part else []
        at = after
    return "".join(parts)


def _argument(pieces: Pieces, at: int) -> tuple[int, int, int]:
    if pieces[at].text in ACCENTS | FONTS:
        return at, pieces.after(at + 1), pieces.after(at + 1)
    return pieces.argument(at)


def _atom(text: str) -> str:
    if text in _RESPELLED or text in _SAFE:
        return _RESPELLED.get(text, text)
    letters = "".join(filter(str.isalnum, text))
    return rf"\text{{{letters}}}" if text.startswith("\\") and letters else letters
