"""What to say of a word that the notation lacks, and that is plainly no mistyped name."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from derivata.notation.names import greek
from derivata.notation.scanner import Pieces
from derivata.notation.spelling import FUNCTIONS

_CONDITION = "write `CONDITION implies CLAIM`, or piecewise((a, CONDITION), (b, otherwise))"
_ADVICE = {
    **dict.fromkeys(
        ("for", "forall", "all", "every", "each", "any"),
        "a claim holds for all values of its symbols, which `let` and `assume` can narrow",
    ),
    **dict.fromkeys(("exists", "some", "there"), "give the value, or find it with `solve`"),
    **dict.fromkeys(
        ("if", "then", "when", "whenever", "where", "given", "provided", "unless", "with"),
        _CONDITION,
    ),
    **dict.fromkeys(("is", "equals"), "write a relation with = != < <= > >="),
    **dict.fromkeys(("as", "to", "tends"), "write limit(e, x, a)"),
    "at": "define a function and apply it, or write an evaluation bar",
    "mod": "write a - n floor(a/n)",
    "xor": "write not (A iff B)",
}


def unsupported(pieces: Pieces, start: int, declared: Sequence[str]) -> str:
    """Return why the word here cannot be read, or nothing if it may be meant as a name."""
    found = re.match(r"[A-Za-z][A-Za-z_0-9]*(\()?", pieces.text[pieces[start].start :])
    if not found:
        return ""
    word = found[0].removesuffix("(")
    if word.lower() in _ADVICE:
        return f"the word `{word}` is not supported in a formula: {_ADVICE[word.lower()]}"
    stem = word.partition("_")[0]
    is_name = len(stem) < 3 or greek(stem) != stem or get_close_matches(word, declared, 1, 0.8)
    if not found[1] or is_name or sum(letter not in declared for letter in stem) < 2:
        return ""
    near = get_close_matches(word.lower(), [*FUNCTIONS, *declared], 1, 0.7)
    advice = (
        f"the nearest known name is {near[0]}" if near else "define it, or declare it a function"
    )
    return f"{word} is not a supported function; {advice}"
