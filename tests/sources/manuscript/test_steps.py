"""Results that follow from earlier formulas. In each text, «right|wrong» marks a slip."""

import json
import re
from pathlib import Path

import pytest

from derivata.checking.verdicts import judge
from derivata.cli import main

TEXTS = (Path(__file__).parent / "cases/steps.txt").read_text(encoding="utf-8")
SLIP = re.compile("«(.*?)[|](.*?)»")
CASES = [
    pytest.param(
        *re.fullmatch(r"\[(.*?)\]\n(.*)", case, re.S).groups(), id=f"{at}-{case.split(']')[0][1:]}"
    )
    for at, case in enumerate(TEXTS.strip().split("\n\n"))
]
MODEL = r"""The algae follow
\begin{equation} \frac{dA}{dt} = g A (1 - A/M) - z A . \end{equation}
The positive equilibrium is
\begin{equation} A^* = M (1 «-|+» z/g) . \end{equation}
"""


def results_of(paper):
    return [(claim, judge(claim, 30)) for claim in paper.claims]


@pytest.mark.parametrize(("rule", "text"), CASES)
def test_the_right_form_is_proved_by_its_rule(read, rule, text):
    results = results_of(read(SLIP.sub(r"\1", text)))
    assert {result.verdict for _, result in results} <= {"proved", "reproduced"}
    assert (2, rule) in [(claim.place.line, claim.step.rule) for claim, _ in results]


@pytest.mark.parametrize(("rule", "text"), CASES)
def test_the_slip_is_refuted_with_a_correction(read, rule, text):
    results = results_of(read(SLIP.sub(r"\2", text)))
    faults = [(claim, result) for claim, result in results if result.verdict != "proved"]
    assert [(claim.place.line, result.verdict) for claim, result in faults] == [(2, "refuted")]
    assert faults[0][1].correction or faults[0][1].computed


@pytest.mark.parametrize(
    "text",
    [
        r"Unless $a = b$, the mean is \[ M = \frac{a + b}{2} = \sqrt{a b} \]",
        r"For $g \neq 1$ (the case $g = 1$ is treated later), \[ B = \frac{g^2 + g}{2} = g^3 \]",
        r"In Figure 1 we take $K = 1$. In general \[ G = r N (1 - N/K) = r N - r N^2 K \]",
        r"\[ \dot X = s X (1 - X/L) \] Away from equilibrium, \[ R = 1 - X/L = 1 - X^2/L^2 \]",
        r"Expanding, we get \[ (a+b)^2 = a^2 + b^2 + a b^2 \] and so \[ W = w (a+b)^2 = "
        r"w a^2 + w b^2 + w a b^2 \]",
        r"The coefficient $z$ can be negative or positive, and \[ Z = \sqrt{z^2} + 1 = z + 1 \]",
        r"The equilibrium is \[ A^* = M (1 + z/g) . \] Recall that \[ A^* = M (1 + z/g) . \]",
        r"\[ \dot x = r x \] At equilibrium \[ \dot x = 0 \]",
        r"Let \[ Y = h (1 - h) . \] It follows that \[ h - h^2 < 0 \]",
        r"\[ G = c p (1 - p) \] rests at \[ p^* = 0 . \] Its slope is thus \[ dG/dp = c (1 - p) \]",
    ],
)
def test_what_the_text_does_not_affirm_proves_nothing(verdicts, text):
    assert "proved" not in dict(verdicts(text)).values()


@pytest.mark.parametrize(
    "text",
    [
        r"\[ S = 2 k W (W - 1/u)(1 - u W) = - k u W (W - 1/u)^2 \] so it is asymptotically stable.",
        r"Dropping its time index, \[ S = k u - (k u + v z) u = k u (1 - u) + v z u . \]",
        r"Income is \[ Y = i + k (i + k i) = (1 + k + k^3) i . \]",
        r"\[ \frac{d}{dx} (p x^2 + q x) = 3 p x + q \]",
        r"Let $g_0 \equiv g(\vec{y}_0)$. The flux is \[ F = (g_0 + k)^2 = g_0^2 + k^2 . \]",
    ],
)
def test_a_doubt_must_bear_on_the_link(verdicts, text):
    assert verdicts(text) == [(1, "refuted")]


def test_a_solution_does_not_bind_the_next_model(verdicts):
    text = r"""
    \[ \frac{dW}{dt} = k W \] is solved by \[ W(t) = C e^{k t} . \]
    \section{Crowding} Now the density obeys \[ \frac{dW(t)}{dt} = k W(t) (1 - u W(t)) . \]
    \section{Tumours} Now the density obeys \[ \frac{dW(t)}{dt} = k W(t) \log(M / W(t)) . \]
    """
    assert verdicts(text) == [(1, "proved")]


def test_a_slip_is_blamed_once(read):
    text = SLIP.sub(r"\2", MODEL) + (
        "The yield is\n\\[ Y = z A^* = z M + z^2 M/g . \\]\n"
        "Its half is\n\\[ H = z A^*/2 = (z M - z^2 M/g)/2 . \\]"
    )
    paper = read(text)
    (slip, refuted), (later, proved) = results_of(paper)
    assert (slip.place.line, refuted.verdict) == (4, "refuted")
    assert "the fault may lie in a premise" in refuted.remarks[-1]
    assert paper.displayed[2].code == "carried"
    assert (later.place.line, proved.verdict) == (8, "proved")
    assert [str(each) for each in later.step.premises] == ["the corrected form in (2)"]


def test_a_slow_formula_costs_only_itself(tmp_path, capsys):
    (tmp_path / "paper.tex").write_text(
        r"\[ D = \frac{d^{14}}{dx^{14}} \frac{x^n}{K^n + x^n} = \frac{n x}{K} \]"
        "\n\\[ y = a (b + c) = a b + a c \\]"
    )
    assert main(["check", str(tmp_path / "paper.tex"), "--json", "--timeout", "5"]) == 0
    formulas = json.loads(capsys.readouterr().out)["papers"][0]["formulas"]
    assert formulas[0]["outcome"] in ("unread", "not confirmed")
    assert formulas[1]["outcome"] == "proved"


def test_the_json_names_the_rule_and_the_premises(tmp_path, capsys):
    path = tmp_path / "paper.tex"
    path.write_text(SLIP.sub(r"\2", MODEL))
    assert main(["check", str(path), "--json"]) == 1
    paper = json.loads(capsys.readouterr().out)["papers"][0]
    [claim] = paper["claims"]
    assert (claim["line"], claim["equation"], claim["rule"]) == (4, "2", "equilibrium")
    assert claim["premises"] == [{"file": str(path), "line": 2, "equation": "1"}]
    assert claim["correction"] == "A^* = M (1 - z/g)"
    assert [each["code"] for each in paper["formulas"]] == ["definition", "checked"]


def test_what_is_fine_takes_one_line_unless_it_is_asked_for(tmp_path, capsys):
    path = tmp_path / "paper.tex"
    path.write_text("% derivata: let g, A, M, z > 0\n" + SLIP.sub(r"\1", MODEL))
    assert main(["check", str(path), "--strict"]) == 0
    *notes, summary = capsys.readouterr().out.splitlines()
    assert summary == "paper: 2 formulas: 1 given, 1 proved, 0 refuted, 0 not confirmed, 0 unread"
    assert all(line.startswith("Note:") for line in notes)
    main(["check", str(path), "--verbose"])
    assert "dA/dt = 0 in (1), by equilibrium" in capsys.readouterr().out


def test_a_result_that_is_not_confirmed_fails_only_a_strict_run(tmp_path, capsys):
    path = tmp_path / "paper.tex"
    path.write_text(r"Some algebra gives \[ A^* = \frac{a + b}{c} . \]")
    assert main(["check", str(path)]) == 0
    assert "paper.tex:1: not confirmed: no earlier formulas" in capsys.readouterr().out
    assert main(["check", str(path), "--strict"]) == 1
