import re

import pytest
import sympy as sp

from derivata import Paper
from derivata.errors import InputError
from derivata.model.claims import Estimate, Fault
from derivata.model.results import Correction, Formula, Result, Verdict
from derivata.report import write_errata
from derivata.report.composing import composed
from derivata.report.document import Math
from derivata.report.latex.mathematics import written
from derivata.report.latex.source import latex_source
from derivata.report.numbers import computed_value, error_bound


def formula(text):
    return Formula(text, text)


REFUTED = {
    "verdict": Verdict.REFUTED,
    "point": ((formula("r"), formula("2")), (formula("K"), formula("3"))),
    "sides": (formula("1.5"), formula("3")),
}
REPRODUCED = {"verdict": Verdict.REPRODUCED, "computed": "1.41421356237", "error": 3e-9}


@pytest.fixture
def body(given_results):
    def source(paper, **fields):
        return latex_source(composed(paper, given_results(paper, **fields))).split("{document}")[1]

    return source


@pytest.fixture
def paper():
    paper = Paper("harvest")
    paper.positive("r K", meaning=["growth rate", "capacity"])
    paper.between("u", 0, 1, meaning="effort")
    return paper


def with_fault(paper, **fault):
    best = paper.derive("Y", paper.read("r K / 4"), because="the yield is greatest at $K/2$")
    fault = Fault("The half should be a quarter. It is not used again.", **fault)
    paper.check(best, r"\frac{r K}{2}", id="yield", equation="7", fault=fault)
    return paper


def test_an_empty_paper_has_a_report(body):
    assert "no claim" in body(Paper("empty"))


def test_the_notation_gives_each_domain_and_meaning(paper, body):
    paper.integer("n", minimum=2)
    paper.function("f", "convex", on=(0, sp.oo))
    shown = body(paper)
    for row in ("$r$ & positive & growth rate", "$u$ & $[0,1]$", r"integer in $[2,\infty)$"):
        assert row in shown
    assert r"function, convex on $(0,\infty)$" in shown


def test_only_a_published_source_is_called_a_transcription(paper, body):
    assert "transcription" not in body(paper)
    paper.citation = "A. Author (2001)"
    assert "transcription" in body(paper)


def test_a_claim_shows_its_evidence_in_the_authors_grouping(paper, body):
    paper.claim("K (u + 1) / u > K", id="c", equation="3", assume=["r < 1"], theorems=["Rolle"])
    shown = body(paper, c={"conditions": (formula(r"u \neq 0"),), "remarks": ("read as a ratio",)})
    assert re.search(r"\\formula\[\{\(3\)\}\]\{.*K\(u \+ 1\)", shown)
    for part in ("a normal form", "assuming $r < 1$", r"where $u \neq 0$", "Rolle", "as a ratio"):
        assert part in shown


def test_a_fault_sets_print_beside_its_correction(paper, body):
    shown = body(with_fault(paper, corrected=r"\frac{r K}{4}"), **{"yield": REFUTED})
    assert r"{Printed}{Y = \frac{rK}{\marked{2}}}" in shown
    assert r"{Corrected}{Y = \frac{rK}{\marked{4}}}" in shown
    assert "At $r = 2$, $K = 3$, the derived value is $1.5$ and print gives $3$" in shown
    assert re.search(r"Slips that leave.*\nEq\. \(7\): The half should be a quarter\. &", shown)
    assert shown.count("yield-") == 1


def test_a_fault_is_classed_only_by_its_source(paper, body):
    paper.claim("r > K", id="c")
    repair = Correction("add a condition", needs=(formula("r > 2 K"),))
    shown = body(paper, c=REFUTED | {"corrections": (repair,)})
    assert r"{True if}{\marked{r > 2K}}" in shown
    assert "slip" not in shown.lower()
    assert "conclusion" not in shown
    shown = body(with_fault(paper, changes_conclusion=True), c=REFUTED, **{"yield": REFUTED})
    assert shown.index("Faults that change a conclusion") < shown.index("not classed")
    assert "Fault in (7) that changes a conclusion" in shown


def test_a_correction_that_is_not_proved_is_not_called_one(paper, body):
    verdicts = {"yield": REFUTED, "yield-corrected": {"verdict": Verdict.UNDECIDED}}
    shown = body(with_fault(paper, corrected=r"\frac{r K}{4}"), **verdicts)
    assert "{Proposed}" in shown
    assert "{Corrected}" not in shown


def test_a_recorded_fault_that_is_not_refuted_is_not_listed_as_one(paper, body):
    shown = body(with_fault(paper))
    assert "not confirmed" in shown
    assert "{fault}" not in shown


def test_earlier_names_are_used_until_they_take_a_new_meaning(paper, body):
    growth = paper.define("G", paper.read("1 + r K u"))
    paper.claim(sp.Gt(sp.log(growth), 1), id="before")
    paper.real("G")
    paper.claim(sp.Gt(sp.log(growth), 2), id="after")
    before, after = body(paper).split("New notation: $G$ (real)")
    assert r"\ln(G)" in before
    assert r"\ln(1 + Kru)" in after


def test_a_name_has_its_meaning_back_when_the_section_that_took_it_ends(paper, body):
    growth = paper.define("G", paper.read("1 + r K u"))
    with paper.section("Aside"):
        paper.define("G", "r")
    paper.check(growth, "r K u + 1", id="c")
    assert "G = rKu + 1" in body(paper)


def test_a_symbol_that_keeps_its_meaning_is_only_given_its_new_domain(paper, body):
    with paper.section("Slow growth"):
        paper.between("r", 0, 1, meaning="growth rate")
    assert "Now take $r$ in $[0,1]$." in body(paper)


def test_a_missing_condition_is_shown_as_it_was_given(paper, body):
    paper.define("G", "r - K")
    paper.claim(
        "r^2 > K^2", id="c", assume=["3 G < 1"], fault=Fault("It needs more.", needs=["2 G > 0"])
    )
    shown = body(paper, c=REFUTED)
    assert r"{True if}{\marked{2G > 0}}" in shown
    assert "{Given}{3G < 1}" in shown
    assert "{Claimed}" in shown


def test_a_long_formula_names_what_it_repeats(paper, body):
    part = paper.read("1 + r K u + r^2 K^2 + u^3 K + r u^2")
    paper.derive("Q", sum(sp.log(part + n) / part**n for n in (1, 2, 3)), because="so")
    assert re.search(r"where.*\\formula\{A_\{1\} = ", body(paper), re.DOTALL)


def test_the_reader_is_told_when_an_assumption_ends(paper, body):
    with paper.section("Slow growth", assume=["r < 1"]):
        paper.claim("r^2 < 1", id="inside")
    paper.claim("r^2 > 0", id="outside")
    paper.heading("Small stocks")
    paper.assume("K < 1")
    paper.heading("More on them")
    paper.claim("K^2 < 1", id="later")
    shown = body(paper)
    assert "In this section, assume $r < 1$" in shown
    assert "no longer assume $r < 1$" in shown
    assert "From here on, assume $K < 1$" in shown
    assert "ssuming" not in shown


def test_a_claims_own_assumption_is_not_taken_for_that_of_a_closed_section(paper, body):
    with paper.section("Slow growth", assume=["r < 1"]):
        paper.claim("r^2 < 1", id="inside")
    with paper.section("Any growth"):
        paper.claim("r^3 < 1", id="own", assume=["r < 1"])
        paper.claim("r^2 > 0", id="free")
    shown = body(paper)
    assert "In this section, assume $r < 1$" in shown
    assert "assuming $r < 1$" in shown
    assert "no longer" not in shown


def test_a_number_in_a_table_stands_there_alone_unless_it_is_refuted(paper, body):
    good, bad = (
        paper.reproduce(lambda: Estimate(2**0.5, 0), printed, about=f"the {id} root", id=id)
        for printed, id in (("1.41", "good"), ("1.52", "bad"))
    )
    paper.table(["case", "root"], [["a", good], ["b", bad]], caption="Roots")
    shown = body(paper, good=REPRODUCED, bad=REPRODUCED | {"verdict": Verdict.REFUTED})
    assert "a & $1.41$ & $1.4142$ \\\\" in shown
    assert r"b & $\marked{1.52}$ & $1.4142$" in shown
    assert "1 of the 2 printed values" in shown
    assert "good root" not in shown
    assert "bad root" in shown
    assert "proved" not in shown


def test_a_refuted_number_is_set_above_the_computed_one_which_is_not_called_proved(paper, body):
    paper.reproduce(lambda: Estimate(2**0.5, 0), "1.52", about="the root", id="c")
    repair = Correction("the computed value", formula("1.41"))
    shown = body(paper, c=REPRODUCED | {"verdict": Verdict.REFUTED, "corrections": (repair,)})
    assert r"{Computed}{\marked{1.41}}" in shown
    assert "computed $1.4142$ to within $10^{-4}$" in shown
    assert "proved" not in shown


def test_a_quantity_that_is_stated_again_is_not_shown_to_equal_itself(paper, body):
    for _ in range(2):
        paper.derive("G", paper.read("1 + r K u"), because="so")
    assert body(paper).count("{G = 1 + Kru}") == 2


def test_a_disjunction_in_a_list_of_assumptions_is_bracketed(paper, body):
    paper.claim("r > 0", id="c", assume=["1 < K < 2", "r < 1 or u > 0"])
    assert re.search(r"assuming \$1 < K < 2\$ and \$\([^$]* or [^$]*\)\$", body(paper))


def test_symbols_of_a_later_section_are_introduced_there(paper, body):
    with paper.section("Costs"):
        paper.positive("c", meaning="the cost of effort")
    front, later = body(paper).split("{Costs}")
    assert "cost of effort" not in front
    assert "$c$ (positive), the cost of effort" in later


def test_a_statement_that_sympy_has_reduced_is_told_in_words(paper, body):
    paper.check(paper.read("r - r"), "0", id="c", about="The stock is at rest.")
    assert "The stock is at rest. The derivation gives $0$, as stated." in body(paper)


def test_a_partial_derivative_names_its_variable(paper, body):
    gain, (r, u) = paper.function("g"), map(paper.read, "ru")
    paper.derive("D", gain(r, u).diff(u, 2), because="so")
    assert r"D = \partial_{u}^{2}g(r,u)" in body(paper)


def test_cases_inside_a_formula_are_named(paper, body):
    r, u = map(paper.read, "ru")
    paper.derive("D", 1 / (1 + r * sp.Piecewise((u, r > 1), (0, True))), because="so")
    assert re.search(r"D = \\frac\{1\}\{1 \+ A_\{1\}r\}.*where.*otherwise", body(paper), re.DOTALL)


def test_a_chain_goes_on_from_its_last_side(paper, body):
    paper.define("G", "r (1 + K)")
    paper.claim("r (1 + K) = r + r K", id="a")
    paper.claim("r + r K > 0", id="b")
    paper.claim("r + r K > r", id="c")
    lines = re.findall(r"\\formula\{(.*)\}", body(paper))
    assert lines == ["G = r(1 + K)", r"\quad{} = r + rK", r"\quad{} > 0", "r + rK > r"]


def test_only_the_equation_itself_carries_its_number(paper, body):
    paper.define("G", "r K", equation="2")
    paper.claim("G > 0", id="c", equation="2", about="It is positive.")
    assert re.search(r"\[\{\(2\)\}\]\{G = .*\[\{cf\. \(2\)\}\]\{G > 0", body(paper), re.DOTALL)


def test_a_ragged_table_is_an_input_error(paper, body):
    paper.table(["a", "b"], [["1"]], caption="Ragged")
    with pytest.raises(InputError, match=r"'Ragged'.*row 1 has 1 cell, not 2"):
        body(paper)


@pytest.mark.parametrize(
    ("printed", "computed", "error", "value", "bound"),
    [
        ("1.66", "1.67755631507", 3e-13, "1.6776", "10^{-4}"),
        ("1.66", "1.67755631499", 8e-11, "1.6776", "10^{-4}"),
        ("1.66", "1.67755631507", 4e-4, "1.678", "10^{-3}"),
        ("0.0", "-1e-17", 1e-15, "0.000", "10^{-3}"),
        ("2.5e-7", "2.51234e-7", 1e-15, r"2.512\times 10^{-7}", "10^{-10}"),
        ("0.4", "0.4", None, "0.4", None),
        ("4.54545", "4.54545455", None, "4.54545455", None),
    ],
)
def test_noisy_digits_are_left_out(printed, computed, error, value, bound):
    result = Result(verdict=Verdict.REPRODUCED, computed=computed, error=error)
    shown = [*computed_value(printed, result), *error_bound(printed, result)]
    assert all(isinstance(part, Math) for part in shown)
    assert [written(part.row) for part in shown] == [value, *[bound] * bool(bound)]


def test_a_remark_shows_symbols_and_not_their_plain_names(paper, body):
    paper.positive(r"p^* \mu")
    paper.claim("r > 0", id="c")
    shown = body(paper, c={"remarks": ("it is taken at p_star, mu and `mu`",)})
    assert r"at $p^{*}$, $\mu$ and \texttt{mu}." in shown


def test_generated_functions_come_with_their_measured_error(paper, body):
    paper.export("best_yield", "r K / 4", about="the greatest yield")
    assert re.search(
        r"best\\_.*yield\(.* & The greatest yield\. & +& \$.*10\^\{-1[456]\}\$", body(paper)
    )


def test_the_errata_list_the_faults_of_every_paper(paper, given_results, tmp_path):
    paper.title, paper.citation = "Harvest <b>*now*", "A. Author (2001)"
    with_fault(paper, corrected=r"\frac{r K}{4}")
    sound = Paper("sound")
    checked = [(paper, given_results(paper, **{"yield": REFUTED})), (sound, given_results(sound))]
    page = write_errata(checked, tmp_path).read_text()
    assert r"## Harvest \<b\>\*now\*" in page
    assert "standing**\n\n- Eq. (7): The half should be a quarter. Printed" in page
    assert "| [harvest](harvest.pdf) | 1 | 1 | 0 | 0 | 0 |" in page
    assert r"corrected $`Y = \frac{rK}{\boxed{4}}`$" in page
    assert "transcription" in page
    assert "No claim is refuted" in page.split("## sound")[1]
    assert write_errata(checked, tmp_path).read_text() == page
    (tmp_path / "ERRATA.md").write_text("My own list")
    with pytest.raises(InputError, match="did not write"):
        write_errata(checked, tmp_path)
