import numpy as np
import pytest
from matplotlib.figure import Figure as Canvas

import derivata
from derivata.model.items import Figure
from derivata.sources.sheet import read_sheet

SHEET = """let r, K, E > 0 "growth rate", "capacity", "effort"
let N, P >= 0
let x, y real
let f function
model fishery: dN/dt = r N (1 - N/K) - E N
model predation: dN/dt = N (1 - N/K - P), dP/dt = P (N - 1)
model fold: dx/dt = y + 3 x - x^3
"""


def drawn(statement):
    (figure,) = (i for i in read_sheet(SHEET + statement).items if isinstance(i, Figure))
    figure.draw(canvas := Canvas(layout="constrained"))
    return canvas, [text.get_text() for text in canvas.legends[0].get_texts()]


def points(axes, style):
    data = np.hstack([line.get_data() for line in axes.lines if line.get_linestyle() == style])
    return data[:, ~np.isnan(data[1])]


def test_a_curve_has_the_formulas_values_and_a_gap_at_its_pole():
    canvas, legend = drawn("plot f(r)/(r - K) for r in (0, 3) with K = 1, f(x) = x^2")
    x, y = canvas.axes[0].lines[0].get_data()
    assert np.isnan(y).sum() == 1 and abs(x[np.isnan(y)] - 1) < 0.01
    assert y[~np.isnan(y)] == pytest.approx((x**2 / (x - 1))[~np.isnan(y)])
    assert (canvas.axes[0].get_xlabel(), legend) == ("growth rate $r$", ["$f(r)/(r - K)$"])


def test_nothing_is_drawn_outside_the_declared_domain():
    x, _ = points(drawn("plot abs(r) for r in (-1, 1)")[0].axes[0], "-")
    assert x.min() > 0


def test_a_region_is_where_the_relation_holds():
    canvas, _ = drawn("plot x^2 < y for x in (-2, 2), y in (0, 4)")
    (shaded,) = canvas.axes[0].collections[0].get_paths()
    assert list(shaded.contains_points([(0, 1), (1.5, 1)])) == [True, False]


def test_a_trajectory_is_the_solution():
    canvas, _ = drawn("plot fishery for t in (0, 5) from N = 0.1 with r = 2, K = 2, E = r/2")
    t, size = canvas.axes[0].lines[0].get_data()
    assert size == pytest.approx(1 / (1 + 9 * np.exp(-t)), rel=1e-6)


def test_a_phase_plane_marks_feasible_equilibria_by_stability():
    canvas, legend = drawn("plot predation for P in (0, 1), N in (0, 3) with K = 2")
    marks = {tuple(line.get_xydata()[0]): line.get_label() for line in canvas.axes[0].lines}
    assert marks == {(0, 0): "not stable", (0, 2): "not stable", (0.5, 1): "stable"}
    assert legend[:2] == ["$P$ isocline", "$N$ isocline"]


def test_a_bifurcation_diagram_leaves_out_what_is_not_feasible():
    axes = drawn("plot fishery for E in (0, 2) with r = 1, K = 1")[0].axes[0]
    effort, size = points(axes, "-")
    assert size == pytest.approx(np.maximum(1 - effort, 0))
    effort, size = points(axes, "--")
    assert effort.max() < 1 and not size.any()


def test_a_bifurcation_diagram_has_the_branches_that_have_no_closed_form():
    axes = drawn("plot fold for y in (-4, 4)")[0].axes[0]
    (y, x), (_, middle) = points(axes, "-"), points(axes, "--")
    assert y == pytest.approx(x**3 - 3 * x) and abs(x).min() > 1
    assert np.ptp(middle) == pytest.approx(2, abs=0.2) and abs(middle).max() < 1


def test_equilibria_that_cannot_be_solved_for_are_searched_for():
    canvas, _ = drawn("model m: dx/dt = tanh(r x) - x + 1/100\nplot m for r in (0, 3)")
    (r, x), (_, middle) = points(canvas.axes[0], "-"), points(canvas.axes[0], "--")
    assert np.tanh(r * x) + 0.01 == pytest.approx(x) and x.min() < -0.9 < 0.9 < x.max()
    assert middle.size > 300 and "search" in canvas.legends[0].get_title().get_text()


def test_a_constant_without_a_closed_form_can_be_drawn():
    canvas, _ = drawn("solve exp(-r) = r^3 + r for r_c\nplot K/r_c for K in (1, 2)")
    assert canvas.axes[0].lines[0].get_ydata()[0] == pytest.approx(1 / 0.49213127)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("plot r", "needs a range"),
        ("plot r for r", "a range is needed"),
        ("plot r for r in (2, 1)", "from low to high"),
        ("plot r for r in (0, K)", "K must be a finite number"),
        ("plot r K f(r) for r in (0, 1)", r"needs a value for K, f\(...\)"),
        ("plot r K for r in (0, 1) with K = -1", "do not meet K > 0"),
        ("plot r/(K - 1) for r in (0, 1) with K = 1", "no value at these parameters"),
        ("plot r for r in (0, 1) with r = 1", "both a range and a value"),
        ("plot [[r, 1], [1, r]] for r in (0, 1)", "a matrix cannot be drawn"),
        ("plot predation for t in (0, 1) from N = 1 with K = 1", "a start is needed for each"),
        ("plot predation for t in (0, 1) from N = -1, P = 1 with K = 1", "do not meet N >= 0"),
        ("plot predation for N in (0, 1) with K = 1", "a model is drawn over"),
    ],
)
def test_a_bad_plot_is_refused_when_it_is_read(statement, cause):
    with pytest.raises(derivata.InputError, match=cause) as raised:
        read_sheet(SHEET + statement)
    assert raised.value.place.line == 8


def test_from_python_and_in_a_notebook():
    paper = derivata.Paper("decay")
    r, x = paper.positive("r x")
    paper.ode("decay", {x: -r * x})
    assert "<svg" in paper.plot("decay", {"t": (0, 1)}, start={x: 1}, values={r: 2})._repr_svg_()
    paper.plot([x**2, "2 x"], {x: (0, 1)}, caption="Costs of $x$")
    assert paper.items[-1].caption == "Costs of $x$"
