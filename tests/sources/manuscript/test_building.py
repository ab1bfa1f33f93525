"""Definitions, conditions, and the account of each formula."""

import runpy

import pytest

from derivata.cli import main

HARVEST = r"""
\newcommand{\Neq}{N^{*}}
% derivata: let r, K, N, h > 0
% derivata: assume h < r
\begin{equation} G = rN(1 - N/K) - hN = N(r - h - rN/K) \end{equation}
\begin{equation} r(1 - N/K) = h \end{equation}
which is at $\Neq = K(1 - h/r)$. The yield is
\begin{align} Y &= h\Neq \nonumber \\
  &= \frac{rK}{2} - \frac{K}{r}\Bigl(h - \frac{r}{2}\Bigr)^2 \label{eq:yield} \\
  &\le \frac{rK}{2}. \end{align}
"""


def test_a_slip_is_found_at_its_link_alone(read, check):
    results = check(HARVEST)
    assert [(line, result.verdict) for line, result in results] == [
        (4, "proved"),
        (6, "proved"),
        (8, "refuted"),
        (9, "proved"),
    ]
    assert r"\frac{rK}{4}" in results[2][1].correction
    paper = read(HARVEST)
    assert (paper.claims[2].id, paper.claims[2].equation) == ("eq:yield", "3")
    assert [each.status for each in paper.displayed] == ["checked", "not checked", "checked"]
    assert paper.notes == []


def test_guessed_domains_are_stated(read):
    paper = read(r"For $s < 0$, \[ y = \sum_{k=1}^{n} a s = n a s \]")
    assert "as positive reals: a" in paper.notes[0]
    assert "as positive integers: n" in paper.notes[0]
    assert "as reals: s" in paper.notes[0]


@pytest.mark.parametrize(
    ("words", "status", "code"),
    [("Later,", "definition", "new-definition"), ("This gives", "not checked", "variant")],
)
def test_a_letter_used_anew_is_no_claim(read, words, status, code):
    paper = read(f"\\[ R = b/d \\]\n\n{words}\n\\[ R = 2b/d \\]")
    assert paper.claims == []
    assert (paper.displayed[1].status, paper.displayed[1].code) == (status, code)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("\\[ R = b/d \\]\n\\[ R = 2b/(2d) \\]", [(2, "proved")]),
        # A later formula may mean either of two definitions.
        (
            "\\[ R = 2b \\]\n\\[ R = 3b \\]\n\\[ y = R + b = 4b \\]",
            [(3, "proved")],
        ),
        (
            "\\[ R = 2b \\]\n\\[ R = 3b \\]\n\\[ y = R + b = 3b \\]",
            [(3, "proved")],
        ),
        # A slip that is carried on is reported once.
        ("\\[ Y = a(b + c) = ab - ac \\]\n\\[ Z = 2Y = 2ab - 2ac \\]", [(1, "refuted")]),
        ("\\[ W = E/T \\]\nWe define \\[ E = aT \\]\n\\[ z = 2W = 2a \\]", [(3, "proved")]),
        ("\\[ Y = hK(1 - h/r) \\]\n\\[ Y'(h) = K(1 - 2h/r) \\]", [(2, "proved")]),
        ("\\[ \\frac{a}{b} \\equiv \\rho \\]\n\\[ z = b\\rho = a \\]", [(2, "proved")]),
        ("\\[ MSY = rK/4 \\]\n\\[ z = 4\\,MSY = rK \\]", [(2, "proved")]),
        ("\\[ N^{opt} = K/2 \\]\n\\[ z = 2N^{opt} = K \\]", [(2, "proved")]),
        ("\\[ m = \\sum_{i=1}^{2} p_i x_i = p_1 x_1 + p_2 x_2 \\]", [(1, "proved")]),
        ("\\[ \\mathbf{C} = \\mathbf{A}\\mathbf{B} = \\mathbf{B}\\mathbf{A} \\]", []),
        ("\\[ z = f(x + y) = f(x) + f(y) \\]", []),
        ("With $0 < p < 1$ and $a = b = 2$, \\[ x^2 = x + 1 \\]", []),
        ("With $r = 0.5$ and $K = 100$, \\[ Y = rK/4 = 12.5 \\]", [(1, "proved")]),
        ("With $r = 0.5$ and $K = 100$, \\[ Y = rK/4 = 25 \\]", [(1, "refuted")]),
        ("With $r = 0.5$ and $K = 100$, \\[ Y = rK/3 = 17 \\]", [(1, "reproduced")]),
        # A value in a caption or in passing does not replace the symbol.
        ("If $a = b$ nothing happens.\n\nLater,\n\\[ y = (a + b)^2 = 4ab \\]", [(4, "refuted")]),
        ("Assume $a = b$ throughout.\n\nLater,\n\\[ y = (a + b)^2 = 4ab \\]", [(4, "proved")]),
    ],
)
def test_names(verdicts, text, expected):
    assert verdicts(text) == expected


def test_a_relation_from_the_text_is_shown_with_the_proof(check):
    [(_, result)] = check(r"With $x + y + z = 1$, \[ m = ax + ay + az = a \]")
    assert result.verdict == "proved"
    assert [str(condition) for condition in result.conditions] == ["x + y + z = 1"]


@pytest.mark.parametrize(
    ("text", "status", "reason"),
    [
        (r"\[ y = 2x \]", "definition", ""),
        (r"\[ y \approx 2x \]", "not checked", "an approximation"),
        (r"\[ ax = b \]", "not checked", "a condition"),
        (r"\[ ax + b \]", "not checked", "an expression"),
        (r"\[ y = \sup_u u \]", "not checked", "cannot be read"),
        (r"\[ y = 1 - p^2 - q^2 = 2pq \]", "not checked", "appears to hold if q = 1 - p"),
        (r"\[ y = a(1 - b) = a - ab > 0 \]", "checked", "assumption made in prose"),
    ],
)
def test_each_display_is_accounted_for(read, text, status, reason):
    [formula] = read(text).displayed
    assert formula.status == status
    assert reason in formula.reason
    assert bool(reason) == bool(formula.reason)


def test_code_comes_from_the_definitions_and_not_from_the_slip(tmp_path):
    (tmp_path / "harvest.tex").write_text(HARVEST)
    assert main(["generate", str(tmp_path / "harvest.tex"), "--out", str(tmp_path)]) == 1
    module = runpy.run_path(str(tmp_path / "harvest.py"))
    assert module["N_star"](r=2, K=10, h=1) == 5
    assert module["Y"](r=2, K=10, h=0.5) == 3.75


def test_a_report(tmp_path):
    (tmp_path / "harvest.tex").write_text(HARVEST)
    out = tmp_path / "out"
    main(["report", str(tmp_path / "harvest.tex"), "--out", str(out), "--engine", "typst"])
    assert (out / "harvest.pdf").read_bytes().startswith(b"%PDF")
    assert "3 displayed formulas" in (out / "harvest.tex").read_text()


def test_arguments_keep_their_order_after_a_display_with_no_full_stop(read):
    [growth, *_] = read(r"\[ G = rN(1 - N/K) \] With $u = N/K$, \[ H = r u \]").exports
    assert [symbol.name for symbol in growth.arguments] == ["N", "K", "r"]
