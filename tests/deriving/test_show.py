import json
import random

import pytest
import sympy as sp

from derivata import InputError, notation
from derivata.cli import main
from derivata.sources.sheet import read_sheet

SYMBOLS = "let beta, gamma, mu, r > 0\nlet x, x_0 real\ndefine R_0 = beta/(gamma + mu)\n"


@pytest.mark.parametrize(
    ("asked", "result"),
    [
        ("diff(r (x - x_0)^2/(2 mu^2), x)", "r*(x - x_0)/mu^2"),
        ("mu/(gamma + mu) - mu/beta", "mu*(R_0 - 1)/beta"),
        ("R_0", "beta/(gamma + mu)"),
        ("2 R_0", "2*beta/(gamma + mu)"),
        ("beta - gamma in terms of R_0", "R_0*(gamma + mu) - gamma"),
        ("(x^2 - 1)/(x - 1)", "1 + x, where x != 1"),
        ("integrate(exp(-r x), x, 0, oo)", "1/r"),
        ("series(log(x), x, 1, 3)", "(x - 1) - (x - 1)^2/2"),
        ("beta^2 > (gamma + mu)^2", "R_0 > 1"),
        ("x^2 < 1", "-1 < x < 1"),
        ("x (x - 1) > 0", "x > 1 or x < 0"),
        ("r x^2 > 0", "x != 0"),
        ("x^2 + r > 0", "true"),
        ("log(r) >= 0", "r >= 1"),
        ("r mu > beta in terms of mu", "mu > beta/r"),
        ("x^2 > 4 where x > 0", "x > 2, where x > 0"),
    ],
)
def test_a_result_is_worded(asked, result):
    (shown,) = read_sheet(f"{SYMBOLS}show {asked}").shown
    assert str(shown).partition(" iff " if shown.is_condition else " = ")[2] == result


def test_lotka_volterra_competition():
    paper = read_sheet(
        """let r, a, b > 0
let x, y >= 0
model lv: dx/dt = x (1 - x - a y), dy/dt = r y (1 - y - b x)
solve lv for x^*, y^* where x > 0 and y > 0
show stable(lv, x^*, y^*) where a < 1 and b < 1"""
    )
    x, _, feasible, stable = paper.shown
    assert x.result.text == "(1 - a)/(1 - a*b)"
    assert feasible.result.text == "(a > 1 and b > 1) or (a < 1 and b < 1)"
    assert stable.result.text == "true"


@pytest.mark.parametrize("seed", range(12))
def test_what_is_shown_reads_back_as_what_was_asked(seed):
    source = random.Random(seed)

    def term():
        return " ".join(
            source.sample(["beta", "x", "(x - r)", "(beta - gamma - mu)", "(1 - r)"], 2)
        )

    asked = f"({term()} - {term()})/({term()})" + source.choice(["", " > 0", " <= 0"])
    paper = read_sheet(f"{SYMBOLS}show {asked}")
    read = notation.read_statement if paper.shown[0].is_condition else notation.read_expression
    before, after = (read(text, paper.scope).value for text in (asked, paper.shown[0].result.text))
    for _ in range(20):
        point = {
            s: sp.Rational(source.randint(1 if s.is_positive else -3000, 3000), 997)
            for s in paper.scope.variables
        }
        assert before.xreplace(point).doit() == after.xreplace(point).doit()


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ("r in terms of q", "q is not defined"),
        ("sqrt(-r)", "a real value at no point of the domain"),
        ("r where r < 0", "no point that meets `where`"),
    ],
)
def test_what_cannot_be_shown(asked, cause):
    with pytest.raises(InputError, match=cause):
        read_sheet(f"{SYMBOLS}show {asked}")


def test_the_command_prints_what_is_shown(tmp_path, capsys):
    sheet = tmp_path / "sis.txt"
    sheet.write_text(f"{SYMBOLS}model decay: dx/dt = -r x\nshow R_0\n")
    assert main(["check", str(sheet)]) == 0
    assert "R_0 = beta/(gamma + mu)" in capsys.readouterr().out
    assert main(["check", str(sheet), "--json"]) == 0
    (record,) = json.loads(capsys.readouterr().out)["papers"][0]["shown"]
    fraction = r"\frac{\beta}{\gamma + \mu}"
    assert (record["name"], record["latex"], record["line"]) == ("R_0", fraction, 5)
    for name, latex in {"R_0": f"R_{{0}} = {fraction}", "decay": r"\frac{dx}{dt} = -r x"}.items():
        assert main(["latex", str(sheet), name]) == 0
        assert capsys.readouterr().out == f"{latex}\n"
    assert main(["latex", str(sheet), "R_1"]) == 2
    assert "no formula is called R_1; it has R_0" in capsys.readouterr().err
