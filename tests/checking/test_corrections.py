import pytest

from derivata import Paper, Verdict, check
from derivata.checking.corrections import repairs
from derivata.checking.corrections.layout import Layout
from derivata.checking.corrections.substance import is_emptied

SLIPS = {
    "sign": ("(a+b)^2 = a^2 - 2ab + b^2", "(a+b)^2 = a^2 + 2ab + b^2"),
    "index": ("x_1 (1 + x_2) = x_1 + x_1 x_1", "x_1 (1 + x_2) = x_1 + x_1 x_2"),
    "letter": ("r x (1 - x/K) = r x - r x^2/a", "r x (1 - x/K) = r x - r x^2/K"),
    "number": (r"(x/2)^2 = \frac{x^2}{2}", r"(x/2)^2 = \frac{x^2}{4}"),
    "far number": ("diff(x^7, x) = 3 x^6", "diff(x^7, x) = 7 x^6"),
    "lost exponent": ("diff(x/(b+x), x) = b/(b+x)", "diff(x/(b+x), x) = b/(b+x)^2"),
    "wrong exponent": ("diff(x^r, x) = r x^r", "diff(x^r, x) = r x^(r - 1)"),
    "lost factor": ("diff(a*x/(b+x), x) = b/(b+x)^2", "diff(a*x/(b+x), x) = a*b/(b+x)^2"),
    "extra factor": ("a*(b+c) = a*b*x + a*c", "a*(b+c) = a*b + a*c"),
    "lost term": ("(a+b)^2 = a^2 + b^2", "(a+b)^2 = a^2 + b^2 + 2*a*b"),
    "extra term": ("a (b + 1) = a b + a + c^2", "a (b + 1) = a b + a"),
    "bracket": ("1/(1/a + 1/b) = a*b/a + b", "1/(1/a + 1/b) = a*b/(a + b)"),
    "upside down": (r"\frac{a/b}{c} = \frac{b c}{a}", r"\frac{a/b}{c} = \frac{a}{b c}"),
    "slash upside down": ("b (a/b)^2 / a = b/a", "b (a/b)^2 / a = a/b"),
    "lost power": ("diff(a^x, x) = log(a)", "diff(a^x, x) = a^x*log(a)"),
    "reversed": ("p(1-p) >= 1/4", "p(1-p) <= 1/4"),
    "strict": ("exp(t) > 1 + t", "exp(t) >= 1 + t"),
    "threshold": ("r - 2 r x/K > 0 iff x < K/4", "r - 2 r x/K > 0 iff x < K/2"),
    "threshold's factor": ("a x < a b + x iff (a - 1) x < b", "a x < a b + x iff (a - 1) x < a*b"),
}


@pytest.fixture(autouse=True)
def _unhurried(monkeypatch):
    monkeypatch.setattr(repairs, "SECONDS", 120)


@pytest.mark.parametrize(("printed", "mended"), SLIPS.values(), ids=SLIPS)
def test_a_slip_gets_its_correction(result_of, printed, mended):
    result = result_of(printed)
    assert result.correction == mended
    for correction in result.corrections:
        if correction.formula:
            assert result_of(correction.formula.text).verdict is Verdict.PROVED


@pytest.mark.parametrize(
    ("text", "condition"),
    [("K (1 - a/r) > 0", "if a < r"), ("sqrt(t^2 + 2t + 1) = t + 1", "if t >= -1")],
)
def test_a_claim_true_on_part_of_its_domain_gets_the_missing_condition(result_of, text, condition):
    assert result_of(text).correction == condition


def test_a_slip_is_found_in_a_definition_that_the_claim_uses(result_of):
    result = result_of("G(N) = 0", "define G(x) = r x (1 - x/K) - a x", "define N = K (1 + a/r)")
    assert result.corrections[0].description == "N should be K (1 - a/r)"


DEFINITIONS = (
    "let m integer",
    "define A = [[a, b], [c, x]]",
    "define B = [[0, 1], [0, 0]]",
    "define H(t) = max(t, 0)",
)


@pytest.mark.parametrize(
    ("text", "corrections"),
    [
        ("f(t) = f(z) implies t = z", []),
        ("A B = B A", []),
        ("H(-1) = -1", ["H(-1) = 0"]),
        ("floor(n/m) = n/m", []),
        ("(-1)^(n m) = (-1)^n (-1)^m", []),
        ("atan(tan(t)) = t", []),
        ("exp(pi sqrt(163)) = 262537412640768744", []),
        ("piecewise((sqrt(t), t > 0), (-1, otherwise)) >= 0", ["if t > 0"]),
        ("integrate(cos(2 pi m t), t, 0, 1) = 0", ["if m != 0"]),
        ("integrate(t^2 + a, t, 0, 1) = 0", ["integrate(t^2 + a, t, 0, 1) = a + 1/3"]),
        ("limit((1 + a/t)^(-t), t, 0^+) = exp(-a)", ["limit((1 + a/t)^(-t), t, 0^+) = 1"]),
    ],
)
def test_no_correction_says_nothing(result_of, text, corrections):
    result = result_of(text, *DEFINITIONS)
    assert result.verdict is Verdict.REFUTED
    assert [c.formula.text if c.formula else str(c) for c in result.corrections] == corrections


@pytest.mark.parametrize(
    ("edited", "is_empty"),
    [("A [[0, 0], [0, 0]]", True), ("A B^2", True), ("A [[0, 2], [0, 0]]", False), ("A^2", False)],
)
def test_an_edit_may_not_zero_a_matrix(claim_of, edited, is_empty):
    scope = claim_of("a = a", *DEFINITIONS).scope
    layouts = (Layout(f"trace({product}) = 0", scope) for product in ("A B", edited))
    assert is_emptied(*layouts) == is_empty


def test_the_least_change_mends_an_inequality(result_of):
    assert result_of("p (1 - p) <= 1/8").correction == "p (1 - p) <= 1/4"


LONG = (
    "diff(a x^3/(b + x) + c log(1 + a x^2) - r x exp(-K x) + sqrt(a + x^4)/(2 b), x) = "
    "3 a x^2/(b + x) - a x^3/(b + x)^2 + 2 a c x/(1 + a x^2) - r (1 - K x) exp(-K x) "
    "+ x^3/(b sqrt(a + x^4))"
)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("(b + x)^2", "(b + x)"), ("2 a c x", "2 a x"), ("3 a x^2", "7 a x^2"), ("c log", "r log")],
)
def test_numbers_discard_nearly_all_edits_of_a_long_formula(result_of, monkeypatch, right, wrong):
    read, glance = [], repairs._Search._glance_at
    monkeypatch.setattr(
        repairs._Search, "_glance_at", lambda *given: read.append(given) or glance(*given)
    )
    mended = result_of(LONG.replace(right, wrong)).correction
    assert result_of(mended).verdict is Verdict.PROVED
    assert abs(len(mended) - len(LONG)) <= 2
    assert len(read) < 25


def test_print_is_corrected_against_a_derived_value():
    paper = Paper("slip")
    e1, e2, h1, h2 = paper.positive("e_1 e_2 h_1 h_2")
    paper.check(e1 / h1 - e2 / h2, r"\frac{e_1 h_2 - e_2 h_2}{h_1 h_2}")
    assert check(paper)[0].correction == r"\frac{e_1 h_2 - e_2 h_1}{h_1 h_2}"
