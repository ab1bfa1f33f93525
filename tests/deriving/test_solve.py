from dataclasses import replace

import pytest
import sympy as sp

import derivata
from derivata import InputError
from derivata.deriving import solving
from derivata.sources.sheet import read_sheet

HARVEST = "let r, K, E > 0\nlet N >= 0\nmodel fishery: dN/dt = r N (1 - N/K) - E N\n"


def shown(text):
    return list(map(str, read_sheet(text).shown))


def verdicts(paper):
    return {result.id: result.verdict for result in derivata.check(paper)}


def test_where_chooses_and_is_not_assumed():
    paper = read_sheet(HARVEST + "solve fishery for N^* where N^* > 0\ncheck always: N^* > 0")
    assert list(map(str, paper.shown)) == ["N_star = K*(r - E)/r", "feasible iff r > E"]
    expected = {"N_star-solves": "proved", "N_star-complete": "proved", "always": "refuted"}
    assert verdicts(paper) == expected


def test_several_solutions_are_listed_and_none_is_named():
    lines = ["N_star = 0", "N_star = K*(r - E)/r", "feasible iff r >= E"]
    assert shown(HARVEST + "solve fishery for N^*") == lines
    with pytest.raises(InputError, match=r"N_star has no one value.*line 4.*feasible iff r >= E"):
        read_sheet(HARVEST + "solve fishery for N^*\nshow N^*")


@pytest.mark.parametrize(
    ("spoil", "claim"),
    [
        (lambda found: found[:1], "N-complete"),
        (lambda found: [{x: 2 * v for x, v in each.items()} for each in found], "N-solves"),
    ],
)
def test_the_claims_catch_a_lost_or_a_wrong_solution(monkeypatch, spoil, claim):
    honest = solving.solutions
    monkeypatch.setattr(solving, "solutions", lambda *given: spoil(honest(*given)))
    paper = read_sheet(HARVEST + "solve fishery for N")
    paper.items = [replace(i, conditions=()) if i in paper.claims else i for i in paper.items]
    assert verdicts(paper)[claim] == "refuted"


def test_a_root_that_squaring_brings_in_is_dropped():
    assert shown("let a, x > 0\nsolve sqrt(x) = x - a for x^*") == [
        "x_star = (1 + 2*a + sqrt(1 + 4*a))/2"
    ]


def test_the_final_size_of_an_epidemic_stays_implicit():
    paper = read_sheet(
        "let R > 0\nlet 0 <= z <= 1\nsolve z = 1 - exp(-R z) for z^* where z > 0\n"
        "check slip: z^* < 1 - 1/R"
    )
    assert str(paper.shown[-1]) == "feasible iff R > 1"
    assert float(paper.read("z^*").subs(paper.read("R"), 2)) == pytest.approx(0.79681213)
    assert list(verdicts(paper).values()) == ["proved", "proved", "proved", "refuted"]


def test_a_root_that_may_have_rivals_says_so():
    paper = read_sheet("let x, c > 0\nlet f function\nsolve f(x) = c for x^*\ncheck it: f(x^*) = c")
    results = derivata.check(paper)
    assert results["x_star-unique"].verdict == "undecided"
    assert (results["it"].verdict, str(results["it"].conditions[0])) == ("proved", "x_star exists")


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("solve fishery", "has the form"),
        ("solve N > 1 for N^*", "an equation is needed"),
        ("solve fishery for M^*", "marks no declared symbol"),
        ("solve r = 1 for N^*", "do not depend on N"),
        ("solve fishery for N^*, N_c", "the same symbol"),
        ("solve N + K = 0 for N^*", "there is no solution"),
        ("solve fishery for N^* where N > K", "no solution can meet"),
        ("solve N = E for N^*, E^*", "do not determine"),
        ("solve sin(N) = r for N^*", "periodic"),
        ("define N^* = 1\nsolve fishery for N^* where N > 0", "already has a meaning"),
    ],
)
def test_a_bad_statement_names_its_line_and_cause(statement, cause):
    with pytest.raises(InputError, match=cause) as raised:
        read_sheet(HARVEST + statement)
    assert raised.value.place.line == 4 + statement.count("\n")


def test_from_python():
    paper = derivata.Paper("logistic")
    r, x = paper.positive("r"), paper.nonnegative("x")
    paper.map("logistic", {x: r * x * (1 - x)})
    with pytest.raises(InputError, match="must choose one"):
        paper.solve("logistic", "x^*")
    assert paper.solve("logistic", "x^*", where="x > 0") == (r - 1) / r
    assert paper.solve(sp.Eq(r**2, 2), "r_c") == sp.sqrt(2)
    window = paper.show("stable(logistic, x^*)")
    assert window.result.text == "1 < r < 3"
    assert window._repr_latex_() in derivata.check(paper)._repr_html_().replace("&lt;", "<")


def test_operators_and_implicit_roots_are_worked_out_first():
    lines = shown(
        """let r, F, s > 0
let X ~ Poisson(r)
solve E[X^2] = 6 for r^*
solve spectral_radius([[0, F, F], [s, 0, 0], [0, s, 0]]) = 1 for F^*
show argmax(F (r - F), F)"""
    )
    assert [line.partition(" = ")[2] for line in lines] == ["2", "1/(s*(1 + s))", "r/2"]


def test_a_kink_that_the_domain_never_reaches_is_resolved():
    lines = shown("let 0 < p < 1\nlet b > 1\nsolve b abs(p - 1) = 1 for p_c\nshow abs(p - 1)")
    assert lines == ["p_c = (b - 1)/b", "abs(p - 1) = 1 - p"]
