"""Finding the formulas, their lines and their numbers."""

import codecs

import pytest

from derivata.errors import InputError
from derivata.sources.manuscript import load_manuscript

LINK = "(a + b)^2 = a^2 + 2ab + b^2"


def links(paper):
    return [(claim.place.line, claim.printed.replace(" ", "")) for claim in paper.claims]


@pytest.mark.parametrize(
    "display",
    [
        r"\begin{equation} y = a(b + c) @ = ab + ac. \end{equation}",
        r"\begin{equation*} y = a(b + c) % = 0 @ = ab + ac, \end{equation*}",
        r"\begin{align} y &= a(b + c) \nonumber \\ @ &= ab + ac \label{x} \end{align}",
        r"\begin{align*} y ={}& a(b + c) \\[2pt] @ ={}& ab \\ & + ac \end{align*}",
        r"\begin{align} y &= a(b + c) \\ @ &= ab + \\ &\quad + ac \tag{*} \end{align}",
        r"\begin{align} y &= a(b + c) \intertext{and so} @ &= ab + ac \end{align}",
        r"\begin{align} y &= a(b + c) && \text{by (1)} \\ @ &= ab + ac && \text{so} \end{align}",
        r"\begin{alignat}{2} y &= a(b + c) \\ @ &= ab + ac \end{alignat}",
        r"\begin{gather} y = a(b + c) \\ @ = ab + ac \end{gather}",
        r"\begin{multline} y = a(b + c) \\ @ = ab \\ + ac \end{multline}",
        r"\begin{eqnarray} y &=& a(b + c) \nonumber \\ @ &=& ab + ac \end{eqnarray}",
        r"\begin{equation}\begin{split} y &= a(b + c) \\ @ &= ab + ac \end{split}\end{equation}",
        r"\[ \begin{aligned} y &= a(b + c) \\ @ &= ab + ac \end{aligned} \]",
        r"\[ \begin{array}{rcl} y &=& a(b + c) \\ @ &=& ab + ac \end{array} \]",
        r"\[ y = a(b + c) = \] \[ @ = ab + ac \]",
        r"\[ y = a(b + c) \] or @ \[ = ab + ac \]",
        r"$$ y = a(b + c) @ \stackrel{(1)}{=} ab + ac \eqno(2) $$",
        r"\[ z = 2u \quad \text{and} \quad y = a(b + c) @ = \boxed{ab + ac}\,. \]",
        r"\[ z = 2u, \qquad y = a(b + c) @ = \textcolor{red}{ab} + ac; \]",
        r"So $y = a(b + c) @ = ab + ac$.",
        r"So \(y = a(b + c) @ = ab + ac\).",
    ],
)
def test_a_link_is_found_on_its_own_line(read, display):
    assert links(read(display.replace("@", "\n"))) == [(2, "a(b+c)=ab+ac")]


def test_a_bracket_goes_on_over_a_line_break(verdicts):
    text = r"\begin{align} y &= a\left(b \right. \\ & \left. + c\right) = ab + ac \end{align}"
    assert verdicts(text) == [(1, "proved")]


@pytest.mark.parametrize(
    ("text", "suffix"),
    [
        (rf"% \[ {LINK} \]", ".tex"),
        (rf"\begin{{verbatim}} \[ {LINK} \] \end{{verbatim}}", ".tex"),
        (rf"\verb|$ {LINK} $|", ".tex"),
        (rf"\iffalse \[ {LINK} \] \fi", ".tex"),
        (rf"\end{{document}} \[ {LINK} \]", ".tex"),
        (f"```\n$$ {LINK} $$\n```", ".md"),
        (f"`$${LINK}$$`", ".md"),
        (f"<!-- $$ {LINK} $$ -->", ".qmd"),
        ("It costs $5 = 2 + 2 or $10.", ".md"),
    ],
)
def test_what_is_not_printed_as_mathematics_is_not_read(read, text, suffix):
    paper = read(text, suffix)
    assert (paper.claims, paper.displayed) == ([], [])


@pytest.mark.parametrize(
    "text",
    [
        f"Text\n$${LINK}$$",
        f"$$\n{LINK}\n$$ {{#eq-square}}",
        f"- item\n  $${LINK}$$",
        f"1. item\n    $${LINK}$$",
        f"> $$\n> {LINK}\n> $$",
        f"$$\\begin{{align*}}\n{LINK}\n\\end{{align*}}$$",
        f"```math\n{LINK}\n```",
        f"\\begin{{equation}}\n{LINK}\n\\end{{equation}}",
        f"::: {{.callout}}\n$${LINK}$$\n:::",
    ],
)
def test_markdown(read, text):
    assert links(read(text, ".qmd")) == [(2, LINK.replace(" ", ""))]


@pytest.mark.parametrize(
    ("preamble", "use"),
    [
        (r"\newcommand{\sq}[1]{\left(#1\right)^2}", r"\sq{a + b}"),
        (r"\newcommand*\pw[2][2]{(#2)^{#1}}", r"\pw{a + b}"),
        (r"\newcommand{\pw}[2][3]{(#2)^{#1}}", r"\pw[2]{a + b}"),
        (r"\def\sq#1#2{(#1 + #2)^2}", r"\sq ab"),
        (r"\def\sq(#1,#2){(#1 + #2)^2}", r"\sq(a,b)"),
        (r"\def\s{a}\renewcommand{\s}{\ensuremath{(a + b)}\xspace}\let\t\s", r"\t\s"),
        (r"\DeclarePairedDelimiter{\br}{(}{)}", r"\br*{a + b}^2"),
        (r"\def\s{\ifmmode(a + b)\else$a$\fi}", r"\s^2"),
        (r"\newcommand{\pw}[2]{(#1)\ifthenelse{\equal{#2}{}}{}{^#2}}", r"\pw{\pw{a + b}{}}{2}"),
        (r"\NewDocumentCommand{\pw}{o m}{(#2)\IfValueTF{#1}{^#1}{}}", r"\pw[2]{\pw{a + b}}"),
        (r"\input{macros}", r"\sq{a + b}"),
        (r"\usepackage{physics}", r"\dv{(a + b)^3/3}{a}"),
        (r"\usepackage{physics}", r"\pdv[2]{\qty(a + b)^4/12}{a}"),
        (r"\usepackage{own}", r"\sq{a + b}"),
    ],
)
def test_macros(verdicts, preamble, use):
    files = dict.fromkeys(["macros.tex", "own.sty"], r"\newcommand{\sq}[1]{(#1)^2}")
    assert verdicts(f"{preamble}\n\\[ {use} = a^2 + 2ab + b^2 \\]", files=files) == [(2, "proved")]


@pytest.mark.parametrize(
    ("text", "suffix"),
    [
        (r"\title{Pr\'ey--\emph{predator}\thanks{x} at~$K_1$}", ".tex"),
        ('---\ntitle: "Préy–predator at $K_1$"\n---', ".qmd"),
    ],
)
def test_the_title(read, text, suffix):
    assert read(text, suffix).title == "Préy–predator at $K_1$"


def test_a_finding_names_the_included_file(read):
    paper = read(r"\include{parts/one}", files={"parts/one.tex": f"Text\n\\[ {LINK} \\]"})
    assert str(paper.claims[0].place).endswith("one.tex:2")


@pytest.mark.parametrize(
    ("text", "files", "cause"),
    [
        (r"\def\a{\b}\def\b{\a} \a", {}, "recursive"),
        (r"\newcommand{\a}[1]{\a{#1#1}} \a{x}", {}, "recursive"),
        (r"\input{one}", {"one.tex": r"\input{paper}"}, "paper.tex -> one.tex -> paper.tex"),
        (r"\input{absent}", {}, "not in the folder"),
        (r"\input{../elsewhere}", {}, "outside the manuscript's folder"),
    ],
)
def test_a_part_that_cannot_be_read_costs_only_that_part(read, text, files, cause):
    paper = read(f"{text}\n\n\\[ {LINK} \\]", files=files)
    assert [formula.status for formula in paper.displayed] == ["not checked", "checked"]
    assert cause in paper.displayed[0].reason
    # With nothing else to read, the manuscript is refused.
    with pytest.raises(InputError, match=cause) as refusal:
        read(text, files=files)
    assert refusal.value.place.line == 1


def test_equation_numbers_are_those_in_print(read):
    display = rf"\begin{{equation}} {LINK} \end{{equation}}"
    paper = read(
        rf"""\documentclass{{article}} {display} \[ {LINK} \] \[ {LINK} \tag{{A.6}} \]
        \begin{{subequations}} {display} {display} \end{{subequations}}
        \numberwithin{{equation}}{{section}} \appendix \section{{Proofs}} {display}"""
    )
    assert [claim.equation for claim in paper.claims] == ["1", None, "A.6", "2a", "2b", "A.1"]


@pytest.mark.parametrize(
    "broken",
    [r"\[ y = (a + \]", r"\[ y = \oint \unknown \]", r"\[ y = 9^{9^{9^9}} \]", r"\[ y = a"],
)
def test_one_unreadable_formula_does_not_stop_the_rest(read, broken):
    paper = read(f"{broken}\n\n\\[ {LINK} \\]")
    assert [formula.status for formula in paper.displayed] == ["not checked", "checked"]
    assert paper.displayed[0].reason


@pytest.mark.parametrize(
    ("encoding", "mark", "line_end"),
    [("utf-8", codecs.BOM_UTF8, "\r\n"), ("utf-16", b"", "\n"), ("cp1252", b"", "\r")],
)
@pytest.mark.parametrize("suffix", [".tex", ".md"])
def test_encodings_and_line_ends(tmp_path, encoding, mark, line_end, suffix):
    path = tmp_path / f"paper{suffix}"
    text = f"Café\n\n$$\n{LINK}\n$$\n".replace("\n", line_end).replace(" =", "\u00a0=")
    path.write_bytes(mark + text.encode(encoding))
    assert [claim.place.line for claim in load_manuscript(path).claims] == [4]


@pytest.mark.parametrize(
    ("text", "suffix"),
    [
        (r"\newif\ifnotes \ifnotes WRONG \else RIGHT \fi", ".tex"),
        (r"\newif\iflong \longtrue \iflong RIGHT \ifx\a\b \else \fi \else WRONG \fi", ".tex"),
        (r"\if0 WRONG \fi \ifpdf \else RIGHT \fi", ".tex"),
        (r"\usepackage{changes} \deleted[id=A]{WRONG} \replaced{RIGHT}{WRONG}", ".tex"),
        (r"\usepackage{ulem,todonotes} \sout{WRONG} \todo[inline]{WRONG} RIGHT", ".tex"),
        ("~~WRONG~~ RIGHT", ".md"),
    ],
)
def test_what_is_not_printed_is_not_checked(verdicts, text, suffix):
    text = text.replace("RIGHT", "$y = a + a = 2a$").replace("WRONG", "$z = a + a = 3a$")
    assert verdicts(text, suffix) == [(1, "proved")]


def test_an_imported_file_is_read(read):
    [claim] = read(r"\import{parts/}{one}", files={"parts/one.tex": f"A\n\\[ {LINK} \\]"}).claims
    assert (claim.place.file[-7:], claim.place.line) == ("one.tex", 2)


def test_the_displays_of_other_packages_take_their_numbers(read):
    paper = read(
        r"\begin{numcases}{f =} x & a \\ y & b \end{numcases}"
        rf"\begin{{empheq}}[left=\empheqlbrace]{{align}} u &= v \\ {LINK} \end{{empheq}}"
        rf"\begin{{equation}} {LINK} \end{{equation}}"
    )
    assert [claim.equation for claim in paper.claims] == ["4", "5"]
    assert "numcases is not read" in paper.displayed[0].reason


def test_an_environment_that_is_left_open_ends_at_the_next_display(verdicts):
    assert verdicts(f"\\begin{{equation}} y = a\n\nText \\[ {LINK} \\]") == [(3, "proved")]
