import pytest

from derivata.checking.verdicts import judge
from derivata.errors import InputError

STOCK = r"""
\begin{equation}\label{eq:rate} \frac{dN}{dt} = rN(1 - N/K) - hN \end{equation}
\begin{equation}\label{eq:rest} r(1 - N/K) = h \end{equation}
\begin{equation}\label{eq:stock} N^* = K(1 - h/r) \end{equation}
\begin{equation}\label{eq:other} N = K(1 + h/r) \end{equation}
"""
STEP = r"\begin{equation}\label{eq:step} y = (a + b)^2 = a^2 + b^2 \end{equation}"


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("eq:stock solves eq:rest", (3, "proved")),
        ("check rest: eq:stock solves eq:rate", (3, "proved")),
        (r"\eqref{eq:stock} solves (2)", (3, "proved")),
        ("N^* solves eq:rest", (1, "proved")),
        ("eq:other solves eq:rest", (4, "refuted")),
    ],
)
def test_solves(read, statement, expected):
    paper = read(STOCK, side=statement)
    [claim] = [claim for claim in paper.claims if claim.step.annotated]
    assert (claim.place.line, judge(claim, 30).verdict) == expected


@pytest.mark.parametrize(
    ("equation", "solution", "verdict"),
    [
        (r"\frac{dN}{dt} = rN", "N(t) = N_0 e^{rt}", "proved"),
        (r"\frac{dN}{dt} = rN", "N(t) = N_0 e^{2rt}", "refuted"),
        ("N_{t+1} = N_t e^{r(1 - N_t/K)}", "N^* = K", "proved"),
        ("N_{t+1} = N_t e^{r(1 - N_t/K)}", "N^* = 2K", "refuted"),
        ("N_{t+1} = R N_t", "N_t = R^t N_0", "proved"),
    ],
)
def test_solves_a_model_in_time(verdicts, equation, solution, verdict):
    text = "\n".join(
        rf"\begin{{equation}} {each} \end{{equation}}" for each in (equation, solution)
    )
    assert verdicts(text, side="(2) solves (1)") == [(2, verdict)]


def test_an_annotation_may_name_a_later_equation(verdicts):
    assert (4, "proved") in verdicts("% derivata: eq:stock solves eq:rest" + STOCK)


@pytest.mark.parametrize("statement", ["skip eq:step", "skip (1)", r"Skip \ref{eq:step}"])
def test_skip(read, statement):
    paper = read(f"{STEP}\n% derivata: {statement}")
    assert paper.claims == []
    assert "skips it" in paper.displayed[0].reason


@pytest.mark.parametrize(("total", "verdict"), [("c", "proved"), ("2c", "refuted")])
def test_assume_an_equation_by_its_label(verdicts, total, verdict):
    text = rf"""
    <!-- derivata: assume @eq-total -->
    $$ a + b = 1 $$ {{#eq-total}}

    # Later
    $$ y = ac + bc = {total} $$
    """
    assert verdicts(text, ".qmd") == [(5, verdict)]


@pytest.mark.parametrize(
    ("annotations", "verdict"),
    [
        ("", "undecided"),
        ("let a, b real", "refuted"),
        ("let a, b real\nassume a >= b", "proved"),
        ("assume a > b", "proved"),
    ],
)
def test_a_side_file_gives_domains_and_assumptions(verdicts, annotations, verdict):
    text = r"\[ y = \sqrt{(a - b)^2} = a - b \]"
    assert verdicts(text, side=annotations or None) == [(1, verdict)]


def test_a_domain_holds_for_the_whole_manuscript(verdicts):
    text = "\\[ y = \\sqrt{x^2} = x \\]\n% derivata: let x real"
    assert verdicts(text) == [(1, "refuted")]


def test_statements_may_use_names_that_the_text_defines_later(verdicts):
    text = r"""
    % derivata: let b, d > 0
    % derivata: assume R_0 > 1
    % derivata: check growth: R_0 d > d
    % derivata: check wrong: R_0 > 2
    \[ R_0 = b/d \]
    \[ r = b - d > 0 \]
    """
    assert verdicts(text) == [(3, "proved"), (4, "refuted"), (6, "proved")]


def test_a_declared_name_keeps_its_domain_when_it_is_defined(verdicts):
    text = "% derivata: let p, q > 0\nLet $q = 1 - p$.\n\\[ H = 2pq > 0 \\]"
    assert verdicts(text) == [(3, "proved")]


def test_a_comment_may_hold_several_statements(verdicts):
    text = "<!-- derivata:\nlet a > 1\ndefine b = 2a\ncheck big: b > 2\n-->\n$$ y = a + b = 3a $$"
    assert verdicts(text, ".md") == [(4, "proved"), (6, "proved")]


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("skip eq:stpe", "did you mean eq:step"),
        ("assume eq:none", "no equation has the label"),
        ("assume z > 1", "z is not declared"),
        ("lte a > 0", "did you mean let"),
        ("check x: a > (1", "never closed"),
    ],
)
def test_a_faulty_annotation_is_refused_at_its_line(read, statement, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(f"{STEP}\n% derivata: {statement}")
    assert refusal.value.place.line == 2


GAP = r"\[ y = |\rmax - h| = \rmax - h \]"
MACRO = r"\newcommand{\rmax}{\ensuremath{r_{\max}}}"


@pytest.mark.parametrize(
    ("text", "suffix", "side"),
    [
        (f"{MACRO} % derivata: assume h < \\rmax\n{GAP}", ".tex", None),
        (f"% derivata: let \\rmax real, 0 < h < \\rmax\n{MACRO} {GAP}", ".tex", None),
        (f"{MACRO}\n{GAP}", ".tex", "assume h <\n  \\rmax  # \\rmax is the larger"),
        (f"{MACRO}\n{GAP} % derivata: assume h < \\rmax % or it dies out", ".tex", None),
        (f"{MACRO} %% derivata assume h < \\rmax\n{GAP}", ".tex", None),
        (f"{MACRO}\n<!--- derivata: assume h < \\rmax ---> {GAP}", ".md", None),
    ],
)
def test_annotations_as_people_type_them(verdicts, text, suffix, side):
    assert verdicts(text, suffix, side) == [(2, "proved")]
