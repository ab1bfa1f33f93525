"""The sentences of the reader and the checker, which quote a source's LaTeX and its path."""

import os
import re
from copy import copy
from dataclasses import replace
from itertools import cycle

from derivata import notation
from derivata.model.results import Results
from derivata.model.scope import Meaning
from derivata.paper import Paper
from derivata.report.document import Inline, Text, Words
from derivata.report.prose import code, mathematics, prose, sentence
from derivata.report.rows import name_of, typeset_name

_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_END = r"(?=[.,;:]?(?:\s|$))"
_WORD = rf"(?:{_BRACED}|[^\s{{}}])+?{_END}"
_SCRIPT = r"(?:(?<![A-Za-z])[A-Za-z]|[)}])(?:\^|_(?![A-Za-z]{2}))"  # Not as in snake_case.
# A letter before a relation, or a word with a command or a script in it.
_LATEX = rf"(?=[A-Za-z] [=<>] |\S*(?:\\[A-Za-z]|{_SCRIPT})){_WORD}"
_SIGNS = rf"(?!\S*[A-Za-z]{{2}}|a [a-z]{{2}}){_WORD}"  # Whatever is not English.
_QUOTED = re.compile(
    rf"`([^`]+)`|(?<!\S)((?:{_SIGNS} ){{0,20}}{_LATEX}(?: (?:{_LATEX}|{_SIGNS}))*)"
)
# A word by itself. What stands between dollars, backticks or braces is passed over.
_PLAIN_NAME = re.compile(rf"\$[^$]*\$|`[^`]*`|{_BRACED}|(?<!\S)\w+{_END}")


def remark(words: str) -> Text:
    """A sentence in which LaTeX without dollars is set too, or else is shown as code."""
    return _with_latex_set(sentence(words))


def phrase(words: str) -> Text:
    """Return a part of a sentence, with its LaTeX set as in a `remark`."""
    return _with_latex_set(prose(words))


def _with_latex_set(whole: Text) -> Text:
    parts: list[Inline] = []
    for inline in whole:
        if not isinstance(inline, Words):
            parts.append(inline)
            continue
        kinds = cycle((lambda piece: (Words(piece),), code, _quoted_mathematics))
        for piece, kind in zip(_QUOTED.split(inline.text), kinds, strict=False):
            parts += kind(piece) if piece else ()
    return tuple(parts)


def _quoted_mathematics(latex: str) -> Text:
    """A message writes w_11 for what TeX needs as w_{11}."""
    return mathematics(re.sub(r"_(\d{2,})", r"_{\1}", latex))


def reworded(paper: Paper, results: Results) -> tuple[Paper, Results]:
    """Copies for a reader: without the source's folder, and with symbols for names like p_star."""
    places = [claim.place for claim in paper.claims] + [each.place for each in paper.displayed]
    folders = {os.path.dirname(place.file) for place in places} - {"", os.sep}
    names = (name_of(item) for item in paper.items if isinstance(item, Meaning))
    symbols = {
        notation.plain_name(name): f"${typeset_name(name)}$"
        for name in names
        if re.search(r"[\\*']", name)  # Any other is spelled much as it is set.
    }

    def local(words: str) -> str:
        for folder in sorted(folders, key=lambda folder: (len(folder), folder)):
            words = re.sub(rf"(?<!\S){re.escape(folder + os.sep)}(?=.*:\d)", "", words)
        return _PLAIN_NAME.sub(lambda found: symbols.get(found[0], found[0]), words)

    paper = copy(paper)
    paper.notes = list(map(local, paper.notes))
    paper.displayed = [replace(each, reason=local(each.reason)) for each in paper.displayed]
    paper.inline = [replace(each, reason=local(each.reason)) for each in paper.inline]
    told = (
        replace(result, reason=local(result.reason), remarks=tuple(map(local, result.remarks)))
        for result in results
    )
    return paper, replace(results, results=tuple(told))
