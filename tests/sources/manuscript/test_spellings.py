"""What authors type, and the sides that it is cut into."""

import pytest
import sympy as sp

from derivata import notation
from derivata.errors import InputError
from derivata.model.scope import Scope, Variable
from derivata.notation.spelling import ALIKE
from derivata.report.formulas.parsing import parse
from derivata.sources.manuscript.equations.chains import chains_of
from derivata.sources.manuscript.readers import read_document
from derivata.sources.manuscript.readers.document import Formula


@pytest.fixture
def chains(tmp_path):
    def chains_in(display, preamble=""):
        path = tmp_path / "paper.tex"
        path.write_text(f"{preamble}\n\\[ {display} \\]", encoding="utf-8")
        [formula] = [part for part in read_document(path).parts() if isinstance(part, Formula)]
        return chains_of(formula)

    return chains_in


def value(text, names="a b k s t u v x M"):
    scope = Scope()
    for name in [*names.split(), *(each.name for each in notation.occurrences(text, Scope()))]:
        if not name.startswith(r"\frac"):
            scope = scope.declaring(Variable(sp.Symbol(name, positive=True)))
    return sp.simplify(notation.read_expression(text, scope).value.doit())


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        (r"M2uv", "2 M u v"),
        (r"r1N1 + r2N", "r_1 N_1 + r_2 N"),
        (r"n2^{k}", "n 2^k"),
        (r"x{\star}/k + u_1{*}", "x^*/k + u_1^*"),
        (r"N*/k + (1 - N*)", "N^*/k + 1 - N^*"),
        (r"a*b", "a b"),
        (r"\sum_{k=1}^2 -\frac{a}{k}", "-3a/2"),
        (r"\frac a{\bar b} \kern2pt + \color[rgb]{0,0,1} \Re_0", r"a/\bar b + \mathfrak{R}_0"),
        (r"\left( x^2 \right)_{x = a}", "a^2"),
        (r"a \, \text{number of adults in patch}", r"\text{number of adults in patch} a"),
        (r"1.2\overline{6} + 0.\overline{09}", "19/15 + 1/11"),
        (r"a + \underbrace{-b + u}_{\text{loss}}", "a - b + u"),
        (r"\frac{\partial_x (x^2 u)}{\partial_u (x^2 u)}", "2u/x"),
        (
            r"2 {\mathcal R}_0 + \frac{\bar a}{\hat b} x^{\bar u}",
            r"2\mathcal R_0 + x^{\bar u} \bar a/\hat b",
        ),
        (r"100,000 + 2{,}000 + \tan^{-1}(1)", r"102000 + \pi/4"),
        (r"{\partial x^3 \over \partial x} + e^{d \over 2}", "3 x^2 + e^{d/2}"),
        (r"\partial_x^2 x^3 + \partial^2_{x} x^2", "6 x + 2"),
        (r"a^+ + \overset{\sim}{b} + \hbox{\tenbf J}", r"a^{+} + \tilde b + \mathbf{J}"),
        (r"\underset{\text{gain}}{a + b} \eqno(\hbox{\rm S}2)", "a + b"),
        (r"\underset{x \to 0}{\lim} (a + x)", "a"),
        (r"C_{\venus} + C_♂ + P_\emptyset", "C_{female} + C_{male} + P_{empty}"),
        (r"V_{G \times E} + t_{\frac12}", r"V_{G \cdot E} + t_{1/2}"),
        (r"\bf{G} + {\bf \beta}", r"\mathbf{G} + \boldsymbol{\beta}"),
        (r"\frac{\Delta N}{\Delta t} \Delta t", r"\Delta N"),
        (r"\frac{\text{no. of births}}{\text{no. of deaths}} \text{no. of deaths}", None),
        (r"\overline{x^2} - \langle x^2 \rangle", "0"),
        (r"\begin {pmatrix} a \end {pmatrix}", r"\begin{pmatrix} a \end{pmatrix}"),
        (r"\int_0^1 k s \d s", "k/2"),
        (r"\int_0^t kdt", "k t"),
        (r"\abs{-k} + \od[2]{x^3}{x}", "k + 6x"),
        (r"\dv{x}(x^2) + \pdv{x^2 u}{x}{u}", "4x"),
        (r"[-e^{-k s}] \bigg|^{\infty}_{0}", "1"),
        (r"\left[ \frac{a x^2}{2} \right]_0^b", "a b^2/2"),
        (r"k + \left. a u^2 \right|_{u=1}^{u=2}", "k + 3a"),
        (r"k - x^2 + x \Big|_1^2", "k - 2"),
        (r"2 \bigl[ x \ln x \bigr]_0^b", r"2 b \ln b"),
        (r"\left[ x^2 \right]_{x = a}", "a^2"),
        (r"\left. a x^* + u \right|_{x^*, u^*}", "a x^* + u^*"),
    ],
)
def test_a_side_has_the_value_that_was_meant(chains, typed, plain):
    [chain] = chains(f"y = {typed}")
    assert value(chain.texts[1]) == value(plain or r"\text{no. of births}")


def test_an_antiderivative_takes_its_variable_from_the_integral(chains):
    [chain] = chains(r"\int_0^1 t \, da = [a t]_0^1")
    assert value(chain.texts[1]) == value("t")


def test_an_antiderivative_whose_variable_is_in_doubt_is_not_read(chains):
    [chain] = chains(r"y = [-e^{-s t}]_0^\infty")
    with pytest.raises(InputError):
        value(chain.texts[1])


def test_a_phrase_depends_on_the_letters_in_it():
    text = r"\text{pop k}"
    assert notation.canonical_name(text) == "popk_{k}"
    assert notation.canonical_name(r"\text{A \& B}") != notation.canonical_name(r"\text{A \& C}")


@pytest.mark.parametrize(
    ("typed", "sign"),
    [("⩽", r"\le"), ("≧", r"\ge"), ("<<", r"\ll"), ("≜", ":="), (r"\ngtr", r"\le"), ("<=", r"\le")],
)
def test_signs(chains, typed, sign):
    [chain] = chains(f"a {typed} b")
    assert (chain.texts, chain.relations[0].sign) == (["a", "b"], sign)


@pytest.mark.parametrize(
    "display",
    [
        r"\text{Case A: } & a = b",
        r"\text{Prey}: \quad a = b",
        r"\mathrm{Prey:}\ a = b",
        r"H_0: a = b",
        r"(ii) \quad a = b \qquad \square",
        r"a = b \mbox{ ``the chance that it is so''}",
        r"\small \Aboxed{a &= b} \footnote{A note.}",
    ],
)
def test_words_are_no_part_of_a_side(chains, display):
    assert [chain.texts for chain in chains(display)] == [["a", "b"]]


@pytest.mark.parametrize(
    "values", ["1, 2", "0,1,2", r"1, \ldots, n", r"1, 2, \dots", r"0 \ldots n - 1"]
)
def test_a_range_gives_its_index_no_value(chains, values):
    found = chains(rf"a = b, \quad i = {values}, \quad u = 1")
    assert [chain.relations[0].sign for chain in found] == ["=", r"\in", "="]


def test_a_point_is_given_entry_by_entry(chains):
    found = chains(r"E_1 = (x^*, y^*) = \left( \frac{a}{b}, f(a, b) \right)")
    assert [chain.texts for chain in found] == [["x^*", r"\frac{a}{b}"], ["y^*", "f(a, b)"]]
    assert len(chains(r"(x, y) \ne (0, 0)")) == 1


@pytest.mark.parametrize("typed", ["[A]_0^2", "[a x]_+^2", "[x]_i^2", "|x|_1^2", "R^t(0)"])
def test_a_power_is_not_taken_for_a_limit_or_a_label(chains, typed):
    [chain] = chains(f"y = {typed}")
    assert chain.texts[1] == typed.replace("[A]", r"\mathrm{A}")


def test_a_system_with_a_remark_beside_it(chains):
    system = r"\left\{ \begin{array}{rcl} a &=& 1, b, u > 0 \\ v &=& 2 \end{array} \right."
    found = chains(system + r"\qquad t > 0")
    assert [chain.texts for chain in found] == [["a", "1"], ["b, u", "0"], ["v", "2"], ["t", "0"]]


@pytest.mark.parametrize("typed", [r"\frac{dN_1}{N_1dt}", "dN_1/N_1dt", r"dN_1/(N_1\,dt)"])
def test_a_rate_per_head_is_a_derivative(chains, typed):
    [chain] = chains(f"{typed} = r")
    names = {each.name for each in notation.occurrences(chain.texts[0], Scope())}
    assert names == {r"\frac{dN_{1}}{dt}", "N_{1}", "t"}


def test_a_ratio_keeps_its_colon(chains):
    assert [chain.texts for chain in chains("a : b = 2")] == [["a : b", "2"]]


def test_two_matrices_in_brackets_are_no_system_of_equations(chains):
    matrix = r"\left( \begin{array}{cc} a & b \\ u & v \end{array} \right)"
    [chain] = chains(f"{matrix} = {matrix}")
    assert [value(text).shape for text in chain.texts] == [(2, 2), (2, 2)]


def test_an_author_s_macro_replaces_a_customary_one(chains):
    [chain] = chains(r"y = \d + \abs", r"\newcommand{\d}{a} \providecommand{\abs}{b}")
    assert value(chain.texts[1]) == value("a + b")


def test_numberthis_takes_the_next_number(tmp_path):
    path = tmp_path / "paper.tex"
    path.write_text(
        r"\begin{equation} a \end{equation} \begin{align*} b \\ c \numberthis \end{align*}"
    )
    formulas = [part for part in read_document(path).parts() if isinstance(part, Formula)]
    assert [row.number for formula in formulas for row in formula.rows] == ["1", None, "2"]


def test_reports_typeset_every_spelling_that_the_reader_takes():
    for other, usual in ALIKE.items():
        form = {r"\left": "@( a \\right)", r"\right": "\\left( a @)", "\\\\": "a"}
        text = form.get(usual, "a @ {b}{c}")
        assert parse(text.replace("@", other)) == parse(text.replace("@", usual)), other
