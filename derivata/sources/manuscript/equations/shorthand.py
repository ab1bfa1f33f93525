"""The shorthand of the field, written out in the notation that the reader takes."""

import re
from contextlib import suppress
from itertools import pairwise

from derivata.errors import InputError
from derivata.notation.names import canonical_name
from derivata.notation.spelling import FUNCTIONS, UPRIGHT
from derivata.sources.manuscript.equations.evaluation import evaluated
from derivata.sources.manuscript.readers.tokens import Stream, Token, Tokens, text_of

_LETTER = r"(?:[A-Za-z]|\\[A-Za-z]+)"
_SUBSCRIPT = r"(?:_(?:\w|\{\w+\}))?"
_D = r"d|\\mathrm\{d\}"
_POWER = r"\^(?:\d|\{\d\})"
_FACTORS = rf"(?:(?!\\r(?:ight|angle)){_LETTER}{_SUBSCRIPT}(?:{_POWER})? ?){{1,4}}"
_SPECIES = re.compile(r"\[([A-Z]{1,4})\]")
_TAKES_BRACKET = re.compile(
    r"(?:\\(?:sqrt|left|[bB]igg?l?|exp|ln|log|Pr)|(?<![_^])\b[EPVfg]|[Vv]ar\}?|\{[EPV]\}) ?$"
)
_MOMENT = re.compile(
    rf"(?:\\left)?\\langle ?({_FACTORS})(?:\\right)?\\rangle"
    rf"|\\(?:overline|bar) ?\{{ ?({_FACTORS})\}}"
)
_RECURRING = re.compile(r"(?<![\d.])(\d{1,9}\.(\d{0,9}))\\(?:overline|bar)\{(\d{1,9})\}")
_DENSITY = re.compile(r"(?:\\left)?\[([^][|]+(?:\||\\mid)[^][|]+?)(?:\\right)?\]")
_LOOSE_STAR = re.compile(
    rf"(?<![\^\\])({_LETTER}{_SUBSCRIPT})(?:\*(?= ?(?:[/+)}},]|- |\\right|$))"
    r"| ?\\(?:star|ast)(?= ?(?:[-/+)},]|\\right|$)))"
)
_LABELLED_FUNCTION = re.compile(
    rf"(?<![\\^_A-Za-z])((?!e){_LETTER}{_SUBSCRIPT})\^\{{?([a-jlmo-su-z])\}}?(?=\([t0]\))"
)
_STIELTJES = re.compile(
    rf"(?:\\(?:mbox|text|mathrm)\{{(?:\\rm )?d([A-Z])\}}|(?:\\mathrm\{{d\}}|\bd) ?([FGP]))"
    rf"({_SUBSCRIPT})\(({_LETTER})\)"
)
_OPERATOR_WORD = re.compile(
    r"(?<![\\A-Za-z{_^])([Cc]orr?|logit|expit|[Pp]rob|freq|mean|Beta|Poisson)(?=(?:\\left)?\()"
)
_RESPELLED = (
    (r"\\[hm]box\{ ?\\bf ?(\w)\}", r"\\mathbf{\1}"),
    # Braces that only hold a name together, as in {\mathcal R}(t).
    (
        r"((?:^|[-+=(\[/{]|(?<![\\A-Za-z])(?<!frac )[A-Za-z\d)\]]|\\left\(|\\cdot) ?)"
        r"(?<!\\sqrt\[\w\])"
        r"\{ ?(\\(?:math(?:cal|bf|bb|scr)|(?:wide)?(?:hat|tilde)|bar|overline|dot)) ?"
        rf"(?:\{{({_LETTER})\}}|({_LETTER})) ?\}}",
        r"\1\2{\3\4}",
    ),
    (rf"(\\mathbb ?\{{?E\}}?) ?({_LETTER}{_SUBSCRIPT})(?= ?[-+]|$)", r"\1[\2]"),
    (r"(?<=\d)(?:,|\{,\})(?=000\b)", ""),
    (r"\\(sin|cos|tan)(h?) ?\^\{-1\}", r"\\arc\1\2 "),
    (r"\\int ?_\{? ?\\mathbb ?(\{R\}|R) ?\}(?! ?\^)", r"\\int_{-\\infty}^{\\infty}"),
    (r"\\Gamma(?=(?:\\left)?\([^(),]*,)", r"\\mathrm{uppergamma}"),
    (rf"(\\int.*d) ?\((\\[dD]elta ?{_LETTER})\)", r"\1\2"),
    (
        r"(\\sum_\{[^{}]*\}\^(?:\w|\{\w\})) ?(- ?\\frac\{[^{}]*\}\{(?:[^{}]|\{[^{}]*\})*\})$",
        r"\1 (\2)",
    ),
    (r"(\\[lc]?dots) ?\+$", r"\1"),
    # The rate per head, dN/(N dt).
    (
        rf"\\[dt]?frac\{{ ?({_D}) ?({_LETTER}{_SUBSCRIPT}) ?\}}\{{ ?\2 ?\1 ?t ?\}}"
        rf"|(?<![\\A-Za-z])({_D}) ?({_LETTER}{_SUBSCRIPT}) ?/ ?(\()?\4 ?\3 ?t(?(5)\)|\b)",
        r"(\\frac{\\frac{\1\3 \2\4}{\1\3 t}}{\2\4})",
    ),
    (r"\\Re(?= ?_)", r"\\mathfrak{R}"),
    (r"[ .]*\\(square|blacksquare|Box)$", ""),
    (r"\^(\+|-(?![\w\\({]))", r"^{\1}"),
    (r"\\partial ?\^ ?(\d|\{\d\}) ?_ ?(\w|\\[A-Za-z]+|\{[^{}]*\})", r"\\partial_\2^\1"),
    (r"\\(mathbf|boldsymbol|bm|vec|underline) ?(\{0\}|0)|\{\\bf 0\}", " 0"),
)


def written_out(side: Tokens, formula: str = "") -> str:
    """Return the text of a side. `formula` is the text of the whole formula that it stands in."""
    text = text_of(_digits_placed(evaluated(side, formula)))
    for typed, usual in _RESPELLED:
        text = re.sub(typed, usual, text)
    text = _RECURRING.sub(_recurring, text)
    text = _SPECIES.sub(_species, text)
    text = _MOMENT.sub(_mean, text).strip()
    text = _LOOSE_STAR.sub(r"\1^*", text)
    text = _LABELLED_FUNCTION.sub(r"\1^{\\mathrm{\2}}", text)
    text = _OPERATOR_WORD.sub(r"\\mathrm{\1}", text)
    if r"\int" in text:  # The measure dF(x) is taken to have a density.
        text = _STIELTJES.sub(r"\\mathrm{density\1\2}\3(\4) d\4", text)
    if density := _DENSITY.fullmatch(text):  # The Bayesians' [y | x].
        return f"P({density[1]})"
    return text


def _mean(match: re.Match[str]) -> str:
    """The mean of a product or a power is a name of its own. A bar on one name stays."""
    if match[2]:
        with suppress(InputError):
            canonical_name(match[0])
            return match[0]
    return rf" \mathrm{{mean}}_{{{(match[1] or match[2]).strip()}}}"


def _recurring(match: re.Match[str]) -> str:
    """The decimal 1.2666..., whose 6 has a bar."""
    scale = "9" * len(match[3]) + "0" * len(match[2])
    return rf"({match[1].rstrip('.')} + \frac{{{int(match[3])}}}{{{scale}}})"


def _species(match: re.Match[str]) -> str:
    """[ES] is a concentration or a number of pairs, and not the product of [E] and [S]."""
    before = match.string[max(0, match.start() - 20) : match.start()]
    return match[0] if _TAKES_BRACKET.search(before) else rf"\mathrm{{{match[1]}}}"


def _digits_placed(side: Tokens) -> list[Token]:
    """A digit after a letter is a factor in M2uv, and a subscript in r1N1."""
    stream = Stream(side)
    kept: list[list[Token]] = []
    runs: list[list[Token]] = []
    for token in stream:
        is_plain = token.text.isascii() and token.text.isalnum()
        if is_plain and kept and runs and kept[-1] is runs[-1]:
            runs[-1].append(token)
            continue
        kept.append(part := [token])
        if is_plain:
            runs.append(part)
        elif token.text in ("_", "^", *UPRIGHT):
            braced = stream.peek() == "{"
            argument = stream.argument()
            part += [token._replace(text="{"), *argument, token._replace(text="}")] * braced
            part += argument * (not braced)
    # In n2^k the digit is the base of a power.
    raised = [part for part, after in pairwise(kept) if after[0].text == "^"]
    runs = [run for run in runs if not (run[-1].text == "2" and any(run is r for r in raised))]
    texts = [text_of(run) for run in runs]
    are_subscripts = any(re.search(r"[A-Za-z]([01]|\d+$)", text) for text in texts)
    for run, text in zip(runs, texts, strict=True):
        if text not in FUNCTIONS and not re.fullmatch(r"\d+[eE]\d+", text):
            form = r"_{\1}" if are_subscripts else r" \1"
            run[:] = [run[0]._replace(text=re.sub(r"(?<=[A-Za-z])(\d+)", form, text))]
    return [token for part in kept for token in part]
