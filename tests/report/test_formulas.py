import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derivata.report.displays import display
from derivata.report.document import Math, Paragraph, Words
from derivata.report.formulas import vocabulary as known
from derivata.report.formulas.breaking import broken
from derivata.report.formulas.difference import with_differences_marked
from derivata.report.formulas.measuring import width
from derivata.report.formulas.parsing import NotMathematics, parse
from derivata.report.latex.mathematics import written
from derivata.report.typst.mathematics import written as as_typst

SUM = " + ".join(rf"a_{{{i}}} \lambda_{{{i}}} x^{{2}}" for i in range(16))
LONG = {
    "sum": f"g = {SUM}",
    "fraction": rf"g = \frac{{{SUM}}}{{1 + x}} + 1",
    "huge fraction": rf"g = \frac{{{SUM} + {SUM} + {SUM}}}{{{SUM}}} y",
    "brackets": rf"g = -c \left(\frac12 + {SUM}\right)^2 ({SUM})",
    "root": rf"g = \sqrt{{{SUM}}}",
    "huge root": rf"g = \sqrt[3]{{{SUM} + {SUM} + {SUM}}}",
    "exponential": rf"\mathrm{{e}}^{{{SUM} + {SUM}}}",
    "product": "".join(f"(x - a_{{{i}}})" for i in range(30)),
    "cases": rf"\begin{{cases}} {SUM} & \text{{if }} x < 0 \\ 0 & \text{{else}} \end{{cases}}",
    "matrix": rf"\begin{{pmatrix}} {SUM} & 1 \\ 0 & {SUM} \end{{pmatrix}}",
    "logic": r" \text{ and } ".join(f"x_{{{i}}} < y" for i in range(20)),
}


@pytest.mark.parametrize(
    "latex",
    [
        r"\input{notes}",
        r"\def\a{1}",
        "^^5cinput x",
        "{a",
        "a}",
        "a % b",
        "a & b",
        r"a \\ b",
        "#1",
        r"\frac{a}",
        r"\left( a",
        r"a \right)",
        r"\text{\input{x}}",
        r"\begin{document} a \end{document}",
        r"\begin{cases} a \end{matrix}",
        "x^",
        "中",
        "{" * 500 + "}" * 500,
        "(" * 500 + ")" * 500,
    ],
    ids=lambda latex: ascii(latex[:20]),
)
def test_what_is_not_plain_mathematics_is_refused(latex):
    with pytest.raises(NotMathematics):
        parse(latex)


@pytest.mark.parametrize(
    ("typed", "usual"),
    [
        (r"{a + b \over c} {n \choose k}", r"\frac{a + b}{c} \binom{n}{k}"),
        (r"{\bf G} x_{\rm s}", r"\mathbf{G} x_{\mathrm{s}}"),
        (r"\hbox{if $x_1$ is}", r"\text{if } x_1 \text{ is}"),
        (r"\underbrace{a + b}_{c}", "a + b"),
        (r"\begin{array}{c|c} a & b \end{array}", r"\begin{matrix} a & b \end{matrix}"),
    ],
)
def test_authors_own_spellings_are_typeset(typed, usual):
    assert parse(typed) == parse(usual)


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        ("x^*^2", "{x^{*}}^{2}"),
        ("x^2'", r"{x^{2}}^{\prime}"),
        ("{x_1}^2", "x_{1}^{2}"),
        ("x^12", "x^{1}2"),
        (r"\frac12", r"\frac{1}{2}"),
        (r"\Bigl(a\Bigr)", "(a)"),
        (r"(\frac ab)", r"\left( \frac{a}{b} \right)"),
        ("α ≤ 1", r"\alpha \leq 1"),
        (r"\alpha b", r"\alpha b"),
    ],
)
def test_formulas_are_written_afresh(latex, expected):
    assert written(parse(latex)) == expected


def test_typst_keeps_sized_brackets_and_commas_in_entries():
    assert as_typst(parse(r"a\Bigl(b\Bigr)")) == r"a lr(\( b \), size: #1em)"
    assert r"display(a \, b), display(c)" in as_typst(parse(r"\begin{matrix} a,b & c \end{matrix}"))


def test_the_whole_vocabulary_typesets(typeset, text_of):
    formulas = [f"a {atom} b_{{{atom}}} {atom}^2" for atom in sorted(known.ATOMS)]
    formulas += [f"{name}{'{A}' * count}_1" for name, count in known.ARITIES.items()]
    formulas += [rf"\left{fence} \frac ab \right{fence}" for fence in [*known.DELIMITERS, "."]]
    formulas += [rf"\begin{{{name}}} a & b \\ c \end{{{name}}}" for name in known.ENVIRONMENTS]
    formulas += [r"\hat{\bar{x}_1}^2", r"\tilde{\tilde{x}}_1^2", r"\text{5\% é}", r"\sqrt[{]}]{x}"]
    blocks = [Paragraph((Math(parse(formula)),)) for formula in formulas]
    assert "end" in text_of(typeset(*blocks, Paragraph((Words("end"),))))


PIECES = st.sampled_from(
    [
        *"{}{}^_^_'()[]|,;.-+x2 ",
        *(r"\frac", r"\sqrt", r"\hat", r"\bar", r"\mathrm", r"\left(", r"\right|", r"\sum"),
        *(r"\sin", r"\,", r"\text{a}", "~", "\\\\", "&"),
        r"\begin{cases}",
        r"\end{cases}",
    ]
)


def test_whatever_parses_also_typesets(typeset, text_of):
    rows = set()

    @settings(max_examples=1500)
    @given(st.lists(PIECES, min_size=2, max_size=9))
    def collect(pieces):
        try:
            rows.add(parse(" ".join(pieces)))
        except NotMathematics:
            return

    collect()
    assert len(rows) > 150
    ordered = sorted(rows, key=written)
    marked = [row for pair in map(with_differences_marked, ordered, ordered[1:]) for row in pair]
    blocks = [display(row) for row in ordered + marked]
    assert "end" in text_of(typeset(*blocks, Paragraph((Words("end"),))))


@pytest.mark.parametrize("name", LONG)
def test_long_formulas_break_within_the_limit(name):
    assert width(parse(LONG[name])) > 36
    assert max(map(width, broken(parse(LONG[name]), 36))) <= 36


def test_long_formulas_stay_inside_the_margin(typeset, right_edge):
    unbreakable = "1" * 200
    blocks = [display(parse(latex), tag="(A.6)") for latex in [*LONG.values(), unbreakable]]
    assert right_edge(typeset(*blocks)) < 1


def test_a_formula_taller_than_a_page_is_shrunk_onto_it(typeset, text_of):
    column = r" \\ ".join(map(str, range(100, 180)))
    assert "179" in text_of(typeset(display(parse(rf"\begin{{pmatrix}}{column}\end{{pmatrix}}"))))


def test_a_break_keeps_every_term_and_prefers_a_relation():
    lines = broken(parse("a + b + c + d = e + f + g + h"), 12)
    assert list(map(written, lines)) == ["a + b + c + d", r"\quad{} = e + f + g + h"]


def test_statements_in_a_row_are_each_kept_whole():
    row = parse(r" \text{ and } ".join(["a + b + c = d + e"] * 4))
    assert all(written(line).endswith("d + e") for line in broken(row, 17))


def test_a_broken_product_shows_its_sign_and_a_function_keeps_its_argument():
    assert written(broken(parse("(a + b + c + d + e)(d + e + f + g + h)"), 15)[1]).startswith(
        r"\qquad{}\times"
    )
    for head in ("f", r"\frac{d}{dx}", r"\frac{\mathrm{d}^2}{\mathrm{d}x^2}"):
        assert r"\times" not in "".join(map(written, broken(parse(f"{head}({SUM})"), 20)))


def test_a_name_is_not_parted_from_its_bracket_where_the_bracket_can_break():
    row = parse("g = a b c d e f(a + b + c + d + e + f + g + h + k)")
    first, second = map(written, broken(row, 19))
    assert r"f\bigl(a" in first
    assert second.startswith(r"\qquad{} + ")


def test_a_minus_after_a_word_is_a_sign():
    assert written(parse(r"a \text{ and } -b")).endswith("{-} b")


def test_a_fraction_set_on_one_level_is_fenced_from_a_following_factor():
    text = "".join(map(written, broken(parse(LONG["huge fraction"]), 36)))
    assert r"\bigl(\bigl[" in text
    assert text.endswith(r"\bigr]\bigr)y")


@pytest.mark.parametrize(
    ("old", "new", "old_marked", "new_marked"),
    [
        (r"\frac{a}{b_2 c}", r"\frac{a}{b_1 c}", r"\frac{a}{<b_{2}>c}", r"\frac{a}{<b_{1}>c}"),
        ("a(b c)", "a(b c d)", "a(bc)", "a(bc<d>)"),
        ("(a b)^2", "(a b)^3", "(ab)^{<2>}", "(ab)^{<3>}"),
        ("a - b", "a + b", r"a\mathbin{<->}b", r"a\mathbin{<+>}b"),
        ("a b", "a b", "ab", "ab"),
        ("a + b", "k (a + b)", "a + b", "<k>(a + b)"),
        ("abcdefgh", "stuvwxyz", "abcdefgh", "stuvwxyz"),
    ],
)
def test_only_the_difference_is_marked(old, new, old_marked, new_marked):
    expected = [
        text.replace("<", r"\marked{").replace(">", "}") for text in (old_marked, new_marked)
    ]
    assert list(map(written, with_differences_marked(parse(old), parse(new)))) == expected
