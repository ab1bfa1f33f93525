"""The report on a manuscript shows every display in its place, with what became of it."""

import re

import pytest

from derivata import check
from derivata.report import write_report
from derivata.sources import load_source

PAPER = r"""\documentclass{article}
\begin{document}
\section{Introduction}
\section{Model}
\subsection{Stock}
The stock follows
\begin{equation} \frac{dN}{dt} = r N (1 - {N \over K}) - h N, \label{eq:rate} \end{equation}
and at equilibrium \eqref{eq:rate} gives
\begin{equation} N^* = K\left(1 + \frac{h}{r}\right). \end{equation}
\section{Algebra}
\[ \oint \unknown{x} = 0 \]
\input{absent}
\begin{align} y &= (a + b)^2 \nonumber \\ &= a^2 + 2ab + b^2 \end{align}
\end{document}
"""


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("private")
    (folder / "paper.tex").write_text(PAPER)
    (folder / "my notes.txt").write_text("let a, b > 0\ncheck extra: y > a^2\n")
    paper = load_source(folder / "paper.tex", annotations=folder / "my notes.txt")
    return paper, check(paper)


def test_every_display_stands_in_its_order_and_section(checked, engine, text_of, tmp_path):
    pdf = write_report(*checked, tmp_path, engine)[1]
    shown = text_of(pdf, "-layout")
    in_order = [
        "5 displayed formulas",
        "Model Stock",
        "(1)",
        "Given. It is taken as a definition. line 7",
        "(2)",
        "Refuted. Step: equilibrium, from",
        "in (1).",
        "Corrected",
        "Algebra",
        r"\oint \unknown{x} = 0",
        "Unread.",
        "The included file absent is not in the folder. line 12",
        "(3)",
        "Proved.",
        "Annotations",
        "extra",
        "derivata report paper.tex --annotations",
        "my notes.txt",
    ]
    assert re.search(".*".join(map(re.escape, in_order)), shown.replace("ﬁ", "fi")), shown
    assert "Introduction" not in shown
    assert "private" not in (tmp_path / "paper.tex").read_text()


def test_page_one_counts_each_display_once(checked, text_of, tmp_path):
    shown = text_of(write_report(*checked, tmp_path, "typst")[1], "-layout")
    counts = dict(re.findall(r"(proved|refuted|not confirmed|unread|given) (\d)", shown))
    assert counts == {
        "proved": "1",
        "refuted": "1",
        "not confirmed": "0",
        "unread": "2",
        "given": "1",
    }
