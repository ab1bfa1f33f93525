"""What a verdict on each new kind of claim tells its reader."""

from dataclasses import replace

import pytest
import sympy as sp

import derivata
from derivata import InputError, Paper, notation
from derivata.checking.decide import Proved, Refuted, Undecided
from derivata.checking.inline import closed_form
from derivata.checking.reductions import optima, orders, settle
from derivata.model import distributions
from derivata.model.operators import Variance
from derivata.model.scope import Scope, Variable
from derivata.sources.sheet import read_sheet

TYPES = "let m integer >= 1", "let w_i > 0 for i in 1..m", "let v_i real for i in 1..m"


def test_a_counterexample_gives_the_size_and_the_members(result_of):
    result = result_of(r"\sum_i w_i v_i = (\sum_i w_i) (\sum_i v_i)", *TYPES)
    point = {name: sp.Rational(value) for name, value in result.counterexample.items()}
    w, v = ([point[f"{letter}_{i}"] for i in (1, 2)] for letter in "wv")
    assert point["m"] == 2
    assert w[0] * v[0] + w[1] * v[1] != sum(w) * sum(v)


@pytest.mark.parametrize(
    ("text", "lines", "correction"),
    [
        ("exp(x) = 1 + x - x^2/2 + O(x^3)", (), "exp(x) = 1 + x + x^2/2 + O(x^3)"),
        (r"\sum_i (w_i + a) = \sum_j w_j - m a", TYPES, r"\sum_i (w_i + a) = \sum_j w_j + m a"),
        ("Var(a X) = a^3 Var(X)", ("let X random",), "Var(a X) = a^2 Var(X)"),
        ("argmax(x (a - x), x) = a/3", (), "argmax(x (a - x), x) = a/2"),
        (r"\int x dx = x^2/3", (), r"\int x dx = x^2/2"),
        (r"5/3 \approx 1.76", (), r"5/3 \approx 1.67"),
    ],
)
def test_a_slip_is_corrected(result_of, text, lines, correction):
    assert correction in map(str, result_of(text, *lines).corrections)


@pytest.mark.parametrize(
    ("text", "lines", "conditions"),
    [
        (r"\sum_i v_i^2/\sum_i v_i^2 = 1", TYPES, ["sum(v_i^2, i, 1, m) != 0"]),
        ("w_2 > 0", TYPES, ["m - 2 >= 0"]),
        ("Cov(X, 2 X)/Var(X) = 2", ("let X random",), ["Var(X) != 0"]),
        ("E[exp(a T)] = r/(r - a)", ("let T ~ Exponential(r)",), ["r != a", "r > a"]),
        ("1/(a - b + x) = 1/(a - b) + O(x)", (), ["b != a"]),
        ("argmax((1 - p) (1 + r p), p) = (r - 1)/(2 r)", (), ["r > 1"]),
    ],
)
def test_a_proof_lists_what_it_needs(result_of, text, lines, conditions):
    result = result_of(text, *lines)
    assert (result.verdict, list(map(str, result.conditions))) == ("proved", conditions)


def test_a_rounded_number_is_reproduced_and_no_equal(result_of):
    assert result_of(r"5/3 \approx 1.67").verdict == "reproduced"
    exact, wrong = result_of("5/3 = 1.67"), result_of("5/3 = 1.76")
    assert exact.verdict == wrong.verdict == "refuted"
    assert "agrees to the digits printed" in " ".join(exact.remarks)
    assert not wrong.remarks


def test_a_wrong_series_is_shown_beside_the_right_one(result_of):
    remarks = result_of("exp(x) = 1 + 2 x + O(x^2)").remarks
    assert "without the error, they are 1 + x and 1 + 2 x" in remarks


def test_the_convention_of_a_distribution_is_said(result_of):
    result = result_of("Var(X) = a^2", "let X ~ Normal(0, a)")
    assert result.verdict == "refuted"
    assert "the second parameter of Normal is the variance" in result.remarks


def undeclared(text):
    """The decision on a text whose names are all positive symbols, as in a manuscript."""
    scope = Scope()
    for each in notation.occurrences(text, scope):
        if not each.declared and not notation.quantity_name(text[each.start : each.end]):
            scope = scope.declaring(Variable.within(each.name, (sp.S.Zero, True)))
    reading = notation.read_statement(text, scope)
    return type(settle(reading.value, reading.conditions, scope).decision)


@pytest.mark.parametrize(
    ("text", "decision"),
    [
        (r"\sum_j w_j (u + v) = u \sum_j w_j + v \sum_j w_j", Proved),
        (r"\sum_j w_j (u + v) = u \sum_j w_j - v \sum_j w_j", Refuted),
        (r"\sum_{j=1}^n \frac{2}{M_{t+j}} = \sum_{j=1}^n \frac{1}{M_{t+j}}", Refuted),
        (r"\frac{p_i}{\sum_j p_j} \le 1", Proved),
        (r"\sum (p_i - b)^2 = \sum p_i^2 - 2 b \sum p_i + k b^2", Undecided),  # k may count them.
        (r"\sum x_i^2 / n \ge (\sum x_i / n)^2", Undecided),
        (r"\sum_k k p_k = \sum_k (k + 1) p_{k+1}", Undecided),  # It holds from 0 to infinity.
        (
            r"\sum_{k=0}^\infty (a + k) p_k = a \sum_{k=0}^\infty p_k + \sum_{k=0}^\infty k p_k",
            Proved,
        ),
        (r"\mathrm{Var}(aX + b) = a^2 \mathrm{Var}(X)", Proved),
        (r"E[XY] = E[X] E[Y]", Undecided),  # Nothing says that both are random.
    ],
)
def test_with_no_declarations_only_what_the_text_settles_is_decided(text, decision):
    assert undeclared(text) is decision


def test_the_second_evaluator_stops_a_wrong_moment(result_of, monkeypatch):
    wrong = replace(distributions.DISTRIBUTIONS["Poisson"], transform=lambda z, m: z**m)
    monkeypatch.setitem(distributions.DISTRIBUTIONS, "Poisson", wrong)
    assert "a second, numerical evaluation" in result_of("Var(N) = 0", "let N ~ Poisson(a)").reason


def test_the_second_evaluator_stops_a_wrong_series(result_of, monkeypatch):
    right = orders.expanded
    monkeypatch.setattr(orders, "expanded", lambda value, *rest: right(2 * value, *rest))
    assert "a second, numerical evaluation" in result_of("exp(x) = 1 + O(x)").reason


def test_the_second_evaluator_stops_a_wrong_optimum(result_of, monkeypatch):
    monkeypatch.setattr(optima._Search, "_is_best", lambda *_: True)
    assert "a second, numerical evaluation" in result_of("argmax((x - a)^2, x) = a").reason


def test_the_second_evaluator_stops_a_wrong_spectral_radius(result_of, monkeypatch):
    monkeypatch.setattr("derivata.theory.spectrum._greatest", lambda values: sp.Min(*values))
    result = result_of("spectral_radius([[a, 0], [0, b]]) = min(a, b)")
    assert "a second, numerical evaluation" in result.reason


def test_an_optimum_and_a_moment_become_functions():
    paper = read_sheet(
        "let r, E > 0\nlet K ~ Poisson(r)\nlet n integer\nlet w_i real for i in 1..n\n"
        "define best = argmax(E (1 - E/r), E)\ndefine square = Var(2 K)"
    )
    functions = derivata.numeric(paper, backend="numpy")
    assert (functions.best(r=3), functions.square(r=3)) == (1.5, 12)


def test_a_value_is_worked_out_for_showing():
    paper = read_sheet("\n".join(["let a, b > 0", *TYPES]))

    def shown(text):
        return notation.plain(closed_form(paper.read(text), paper.scope))

    assert shown("eigenvalues([[a, 1], [0, b]])") == "[[a], [b]]"
    assert shown(r"diff(\sum_j w_j v_j^2, v_i)") == "2*v_i*w_i"


def test_a_python_source_declares_families_and_random_variables():
    paper = Paper("types")
    n, s = paper.integer("n", minimum=1), paper.positive("s")
    w = paper.family("w_i", "i in 1..n", sign="positive")
    i, x = paper.read("i"), paper.random("X", "Exponential(s)")
    paper.claim(sp.Ge(sp.Sum(w(i), (i, 1, n)), w(n), evaluate=False), id="part")
    paper.claim(sp.Eq(sp.exp(s), 1 + s + sp.O(s**2), evaluate=False), id="order")
    paper.check(Variance(x), "1/s", id="variance")
    verdicts = [result.verdict for result in derivata.check(paper)]
    assert verdicts == ["proved", "proved", "refuted"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("let w_i > 0 for i in 1..a", "must be whole numbers"),
        ("let w_i > 0 for i", "a range has the form"),
        ("let w > 0 for i in 1..n", "has none of these indices"),
        ("let w_{ij} > 0 for i in 1..n", "with its own range"),
        ("let w_a > 0 for a in 1..n", "cannot be an index"),
        ("let K ~ Binomal(n, a)", "a distribution is one of"),
        ("let K ~ Binomial(n)", r"the form Binomial\(n, p\)"),
        ("let K ~ Binomial(a, 1/2)", "must be whole"),
        ("let K ~ Poisson(b)", "sheet.txt:3:17: b is not declared"),
    ],
)
def test_a_bad_declaration_is_refused(line, cause):
    with pytest.raises(InputError, match=cause):
        read_sheet(f"let a > 0\nlet n integer\n{line}")
