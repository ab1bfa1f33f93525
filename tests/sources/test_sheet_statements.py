import pytest

import derivata
from derivata import InputError
from derivata.model.items import Heading, Prose, System
from derivata.report.composing import composed
from derivata.sources.sheet import read_sheet


def test_prose_and_meanings():
    paper = read_sheet(
        """title On growth  # A comment.
let r, K > 0 "rate", "# of sites"
let a, b > 0 "a cost", n integer "a count"
let f function “a gain”
section One
text We shall
    let the rate be $r$, and
    show it.
define q = r K "The product"
check big: q > 0 "It is positive"
"""
    )
    meanings = [getattr(m, "meaning", None) for m in paper.scope.names.values()]
    assert meanings == ["rate", "# of sites", "a cost", "a cost", "a count", "a gain", None]
    assert (paper.title, paper.claims[0].about) == ("On growth", "It is positive")
    assert Heading("One", 1) in paper.items
    assert Prose("We shall let the rate be $r$, and show it.") in paper.items


def test_a_name_that_is_also_a_keyword_still_continues_a_line():
    paper = read_sheet("let plot, text > 0\ncheck sum: 2\n    plot +\n    text > plot")
    assert derivata.check(paper).ok


@pytest.mark.parametrize(
    "equations",
    [
        "dx/dt = r y, dy/dt = -x",
        r"\frac{dx}{dt} = r y; \dot{y} = -x",
        "\n    dx/dt = r y\n    dy/dt = -x",
        "x_{t+1} = r y_t, y_{t+1} = -x_t",
        "x_{n+1} = r y, y_{n+1} = -x_{n+1} + r y_n - x_n",
    ],
)
def test_the_spellings_of_a_model(equations):
    paper = read_sheet(f"let r > 0\nlet x, y real\nmodel m: {equations}")
    (system,) = (item for item in paper.items if isinstance(item, System))
    r, x, y = paper.scope.variables
    assert (system.states, system.rates, system.parameters) == ((x, y), (r * y, -x), (r,))
    assert system.discrete == ("+1" in equations)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("model dx/dt = x", "a name and a colon"),
        ("model m: x' = x", "a first derivative such as dx/dt, or a step"),
        ("model m: dz/dt = x", "z is not declared"),
        ("model m: dx/dt = x, y_{t+1} = x", "all be rates, or all steps"),
        ("model m: dx/dt = x, dx/dt = y", "x has two equations"),
        ("model m: dx/dt = x dy/dt = y", "a comma must part"),
        ("model x: dx/dt = x", "already has a meaning"),
        ('let p, q, s > 0 "one", "two"', "3 names have 2 meanings"),
        ('let p > 0 "open', "never closed"),
    ],
)
def test_a_bad_statement(statement, cause):
    with pytest.raises(InputError, match=cause):
        read_sheet(f"let x, y real\n{statement}")


def test_all_errors_are_reported_but_not_their_consequences():
    with pytest.raises(InputError) as raised:
        read_sheet(
            """let alpha, b > 0
define R_0 = alpha/btea
check one: R_0 > 0
chek two: b > 0
check three: b +
let 1 < c > 2
check four: b c > 0
check five: q > 0"""
        )
    assert [error.place.line for error in raised.value.errors] == [2, 4, 5, 6, 8]
    assert str(raised.value).count("sheet.txt:") == 5 and raised.value.place.line == 2


def test_a_report_has_the_results_in_their_sections():
    paper = read_sheet(
        "title Decay\nlet r, x > 0\nsection Rest\nmodel m: dx/dt = r - x\nsolve m for x^*\n"
        'plot x^* for r in (0, 1) "The level at rest"'
    )
    document = repr(composed(paper, derivata.check(paper)))
    words = ["Rest", "The solution:", "There is no other solution", "The level at rest"]
    places = [document.index(each) for each in words]
    assert places == sorted(places)


def test_the_statements_work_in_a_manuscripts_annotations(tmp_path):
    manuscript = tmp_path / "harvest.tex"
    manuscript.write_text(
        r"""\documentclass{article}\begin{document}
% derivata: let r, K, E, N > 0
The stock grows at the rate
\begin{equation} G(N) = r N (1 - N/K) - E N \end{equation}
% derivata: model fishery: dN/dt = G(N)
% derivata: solve fishery for N^*
% derivata: show stable(fishery, N^*)
% derivata: check half: E = r/2 implies N^* = K/2
% derivata: plot N^* for E in (0, 1) with r = 1, K = 1
\end{document}"""
    )
    paper = derivata.load(manuscript)
    assert [each.result.text for each in paper.shown] == ["K*(r - E)/r", "r > E", "r > E"]
    assert derivata.check(paper)["half"].verdict == "proved"
