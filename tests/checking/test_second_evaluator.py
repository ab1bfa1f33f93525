"""The second evaluator: its values, and that it alone stops each known kind of wrong verdict."""

from dataclasses import replace

import pytest
import sympy as sp
from flint import arb, ctx, fmpq

from derivata import Paper, Verdict
from derivata.checking import verdicts
from derivata.checking.decide import Proved, Refuted, decide
from derivata.checking.problem import pose
from derivata.checking.reductions import settling
from derivata.checking.search.explorer import Example, Explorer
from derivata.checking.second_evaluator.calculus import QUICK, THOROUGH
from derivata.checking.second_evaluator.evaluation import Place, Work
from derivata.checking.second_evaluator.from_sympy import FromSympy
from derivata.checking.second_evaluator.from_syntax import FromSyntax
from derivata.checking.second_evaluator.objections import disagreement
from derivata.checking.second_evaluator.terms import NoValue, Unknown
from derivata.checking.task import Proof
from derivata.model.implicit import Root
from derivata.model.scope import Scope, Variable
from derivata.notation.reader import syntax_tree
from derivata.sources.sheet import read_sheet


def value(text, effort=QUICK):
    """Of a formula in which x is 1."""
    variable = Variable.within("x")
    scope = Scope().declaring(variable)
    with ctx.workprec(effort.bits):
        term = FromSyntax(scope, {}).term(syntax_tree(text, scope))
        return arb(Place({variable.symbol: fmpq(1)}, Work(effort))(term))


@pytest.mark.parametrize("effort", [QUICK, THOROUGH], ids=["quick", "thorough"])
@pytest.mark.parametrize(
    ("text", "exact"),
    [
        ("diff(x^x, x, 2)", "2"),
        ("diff((x - 1) abs(x - 1), x)", "0"),
        ("diff(integrate(exp(-x t), t, 0, oo), x)", "-1"),
        ("integrate(exp(-t^2), t, -oo, oo)", "sqrt(pi)"),
        ("integrate(log(t)/sqrt(t), t, 0, 1)", "-4"),
        ("integrate(t, t, 2, 0)", "-2"),
        ("integrate(exp(t - exp(t)), t, 0, oo)", "exp(-1)"),
        ("integrate(abs(t - 1/3), t, 0, 1)", "5/18"),
        ("sum(1/k^2, k, 1, oo)", "pi**2/6"),
        ("sum((-1)^k/k, k, 1, oo)", "-log(2)"),
        ("sum(3^k/factorial(k), k, 0, oo)", "exp(3)"),
        ("product(1 - 1/k^2, k, 2, oo)", "1/2"),
        ("sum(sum(binomial(k, j), j, 0, k), k, 0, 4)", "31"),
        ("limit((1 + 1/n)^n, n, oo)", "E"),
        ("limit((1 - cos(t))/t^2, t, 0)", "1/2"),
        ("cbrt(-8) + log(8, 2) + floor(-1/2) + round(5/2)", "3"),
        ("det([[1, 2], [3, 4]] [[0, 1], [1, 0]])", "2"),
    ],
)
def test_a_ball_holds_the_value(text, exact, effort):
    found = value(text, effort)
    assert found.overlaps(arb(str(sp.sympify(exact).evalf(40)), 1e-35))
    assert found.rad() < 0.01


@pytest.mark.parametrize(
    "text",
    [
        "(x - 1)/(x - 1)",
        "sqrt(-x)",
        "(-2)^x",
        "(x - 1)^(x - 1)",
        "diff(abs(x - 1), x)",
        "sum(1/(k - 2), k, 0, 3)",
        "sum(1, k, 1, x/2)",
        "diff(sum(log(k + x), k, 1, oo), x)",
        "piecewise((1, x > 1))",
    ],
)
def test_what_has_no_value(text):
    with pytest.raises(NoValue):
        value(text)


@pytest.mark.parametrize(
    "text",
    [
        "sum(1/k^(101/100), k, 1, oo)",
        "sum((-1)^k, k, 0, oo)",
        "sum(exp(-(k - 500)^2) + 500^k/factorial(k), k, 0, oo)",
        "integrate(1/t^(1001/1000), t, 1, oo)",
        "integrate(sin(t), t, 0, oo)",
        "integrate(exp(-(t - 10^6)^2), t, 0, oo)",
        "limit((-1)^n, n, oo)",
        "limit(1/log(t), t, oo)",
        "diff((x - 1) exp(-10^40 (x - 1)^2), x)",
        "diff(floor(x), x)",
    ],
)
def test_what_does_not_settle_is_passed_over(text):
    with pytest.raises((Unknown, NoValue) if "(-1)^n" in text else Unknown):
        value(text)


def test_an_implicit_root_is_found_by_its_rank():
    a, z = sp.symbols("a z", real=True)
    place = Place({a: fmpq(4)}, Work(QUICK))
    roots = [Root(z**3 - a * z, z, -sp.oo, sp.oo, rank) for rank in (1, 2, -1)]
    assert [float(place(FromSympy({})(root))) for root in roots] == [-2, 0, 2]


def forged(sheet, as_if, point=None):
    """A claim, and the verdict of a checker that takes it for the claim `as_if`."""
    *lines, text = sheet.split(" | ")
    claim, other = read_sheet("\n".join([*lines, f"check a: {text}", f"check b: {as_if}"])).claims
    witness = Explorer(pose(other.statement, other.conditions, other.scope)).witness()
    if point is None:
        return claim, Proved(Proof(), witness)
    values = {s: sp.Rational(point.get(s.name, v)) for s, v in witness.point.items()}
    return claim, Refuted(Example(witness.variant, values), (), "")


G = "let x >= 0 | define G(x) = integrate((1 - t/(t + x))^2, t, 0, 1)"
F = "let a real | define F(a) = integrate(sin(a t)^3/t^2, t, 0, oo)"
NEAR = "floor(1/(sqrt(10^18 + 1) - 10^9))"


@pytest.mark.parametrize(
    ("sheet", "as_if", "point", "finding"),
    [
        (f"{G} | G'(0) = 0", "0 = 0", None, "it fails"),
        (f"{G} | G'(0) = 1", "0 = 1", {}, "it holds"),
        (f"{F} | F'(0) = 0", "0 = 0", None, "it fails"),
        (f"{F} | F'(0) > 0", "0 > 0", {}, "it holds"),
        (
            "let a > 0 | diff(integrate(1/(t + a), t, 0, oo), a) = -1/a",
            "a = a + 0",
            None,
            "no value",
        ),
        ("define L(x) = sum(log(k + x), k, 1, oo) | L''(0) = -pi^2/6", "0 = 0", None, "no value"),
        (f"{NEAR} = 2 * 10^9 - 1", "0 = 0", None, "it fails"),
        (f"{NEAR} = 2 * 10^9", "0 = 1", {}, "it holds"),
        ("let x >= 0 | sum(x/(x + k), k, 0, 5) >= 1", "x >= 1", {"x": 0}, "no value at x = 0"),
        ("let x > 0 | sum(1, k, 1, floor(x)) = x", "sum(1, k, 1, x) = x", None, "it fails at x ="),
        ("let x real | diff(sqrt(max(x, 0)), x) > 0", "1/sqrt(x) > 0", None, "fails at x = -"),
        ("let x real | diff(abs(x - abs(x)), x) = -2", "1/sqrt(-x) > 0", None, "it fails at x ="),
        ("let x real | diff(x abs(x), x) > 0", "1/x^2 > 0", None, "it fails at x = 0"),
        ("let x real | let n integer | x^(n(n+1)/2) >= 0", "sqrt(x) >= -n^2", None, "x = -"),
        ("let 0 <= p <= 1 | p (1 - p) > 0", "p >= 0", None, "it fails at p ="),
        (
            "let x real | let f function | assume f(-x) = f(x) | f'(0) = 0",
            "f'(0) = 0",
            {"x": 0},
            "breaks the assumption",
        ),
    ],
)
def test_it_alone_stops_a_wrong_verdict(sheet, as_if, point, finding):
    assert finding in disagreement(*forged(sheet, as_if, point))


@pytest.mark.parametrize(
    ("sheet", "as_if", "point"),
    [
        ("let x real | x/x = 1", "1/x != 0", None),
        ("let x, y real | x^y >= 0", "x^y >= 0", None),
        ("let x real | sin(x)^2 + cos(x)^2 = 1", "x^2 >= 0", None),
        ("let x > 0 | exp(x) = exp(x) + 10^(-200)", "x = x + 10^(-200)", {}),
        ("integrate(piecewise((1, 3 < t < 3.01), (0, otherwise)), t, 0, 5) = 1/100", "0 = 0", None),
        ("integrate(exp(-t) + exp(-50 (t - 40)^2), t, 0, oo) > 1.2", "0 = 0", None),
        ("sum(1/k, k, 1, oo) = oo", "0 = 0", None),
    ],
)
def test_a_right_verdict_meets_no_objection(sheet, as_if, point):
    assert disagreement(*forged(sheet, as_if, point)) is None


def test_a_claim_made_of_sympy_objects_is_checked_too(monkeypatch):
    paper = Paper("objects")
    x, t = paper.positive("x"), sp.Symbol("t")
    slope = sp.Derivative(sp.Integral(sp.exp(x * t), (t, 0, 1)), x)
    claim, true = paper.claim(sp.Lt(slope, 0, evaluate=False)), paper.claim("x > 0")
    proof = decide(pose(true.statement, (), true.scope))
    monkeypatch.setattr(settling, "decide", lambda *_, **__: proof)
    result = verdicts.judge(claim, 60)
    assert result.verdict is Verdict.UNDECIDED
    assert "a second, numerical evaluation finds that it fails at x =" in result.reason


def test_a_text_that_is_not_the_whole_claim_is_not_held_against_it():
    claim, proof = forged("let x > 0 | x > 0", "x > 0")
    assert disagreement(replace(claim, printed="x > 100"), proof) is None
