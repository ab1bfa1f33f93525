"""The words and symbols on a figure's axes and in its legend."""

from collections.abc import Sequence
from typing import Any

from matplotlib.mathtext import MathTextParser
from sympy import Symbol

from derivata.checking.evidence import formula
from derivata.model.results import Formula
from derivata.model.scope import Scope


def label(mathematics: Formula, meaning: str = "") -> str:
    """Return the meaning and the formula, which is plain text if Matplotlib cannot set it."""
    plain = f"{meaning.replace('$', '')} {mathematics.text}".strip().replace("$", "")
    for text in (f"{meaning} ${mathematics.latex}$", f"${mathematics.latex}$"):
        try:
            MathTextParser("path").parse(text.strip())
        except ValueError:
            continue
        if text.count("$") % 2 == 0:
            return text.strip()
    return plain


def symbol_label(symbol: Symbol, scope: Scope, meaning: str = "") -> str:
    """Return a symbol after its declared meaning, or after `meaning` if it has none."""
    variable = scope.variables.get(symbol)
    return label(formula(symbol), (variable and variable.meaning) or meaning)


def add_legend(figure: Any, extra: Sequence[Any] = (), title: str | None = None) -> None:
    """Put one entry for each label beside the axes, where it hides nothing."""
    handles = [handle for axes in figure.axes for handle in axes.get_legend_handles_labels()[0]]
    by_label = {handle.get_label(): handle for handle in [*extra, *handles]}
    if by_label:
        figure.legend(
            by_label.values(),
            by_label,
            loc="outside right upper",
            title=title,
            title_fontsize="small",
        )
