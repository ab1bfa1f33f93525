"""Words that stand for a quantity or an event, as \\text{no. of births} does."""

import re
import unicodedata
import zlib

from derivata.notation import spelling

_SIGNS = {"&": "and", "+": "plus", "=": "is", "<": "lt", ">": "gt", "/": "per", "#": "No"}
_SIGNS |= {"|": "given", "%": "percent", "'": "prime", "*": "star", "^": "to"}
_LONGEST = 30


def phrase_name(content: str) -> tuple[str, list[str]] | None:
    """Return the name of a phrase, and the lone letters in it that a sum could run over.

    One plain word, a formula, and words such as "if" that join formulas are no phrase.
    """
    content = re.sub(r"\\(rm|it|sf)\b|\\[ ,;]|~", " ", content).strip()
    words = re.findall(r"[^\W\d_]+", re.sub(r"\$.*?\$|\\[A-Za-z]+", " ", content))
    reserved = spelling.KEYWORDS - {"not"} | spelling.FUNCTIONS.keys() | {"Var", "Cov", "var"}
    telling = [word for word in words if len(word) > 2 and f"\\{word}" not in spelling.GREEK]
    if re.fullmatch(r"[A-Za-z0-9]*,?", content) or not (telling or r"\&" in content):
        return None
    if words and content.startswith(words[0]) and (words[0] in reserved or words == ["not"]):
        return None
    spelled = re.sub(r"(?<![A-Za-z]{2})-", "minus", unicodedata.normalize("NFKD", content))
    name = "".join(map(_spelled, spelled))
    name = name if name[:1].isalpha() else f"No{name}"
    if len(name) > _LONGEST:  # The checksum keeps two long phrases apart.
        name = f"{name[: _LONGEST - 6]}{zlib.crc32(name.encode()) % 10**6}"
    return name, sorted(set(re.findall(r"(?<![A-Za-z\\'.])[b-z](?![A-Za-z.])", content)))


def _spelled(letter: str) -> str:
    if letter.isalpha() and not letter.isascii():
        return unicodedata.name(letter, "x").split()[-1].lower().replace("-", "")
    return _SIGNS.get(letter, letter if letter.isascii() and letter.isalnum() else "")
