"""Functions that are read through others, from their spelling to verdicts and generated code."""

import math

import pytest
import sympy as sp

import derivata
from derivata.checking.verdicts import judge
from derivata.errors import InputError
from derivata.notation import as_written, latex, plain, read_expression
from derivata.sources.sheet import read_sheet

x, y = sp.symbols("x y", real=True)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sech^2(x)", sp.sech(x) ** 2),
        (r"\sech^{2}(x)", sp.sech(x) ** 2),
        ("erf^2(x)", sp.erf(x) ** 2),
        ("sin^(2)(x)", sp.sin(x) ** 2),
        ("csch^(1 + 2)(x)", sp.csch(x) ** 3),
        ("binom(x, 2)", sp.binomial(x, 2)),
        ("round(2.5) + 10 round(-2.5)", -17),
        ("round(1.2345,2)", sp.Rational(123, 100)),
    ],
)
def test_spellings(scope, text, value):
    assert read_expression(text, scope).value == value


@pytest.mark.parametrize(
    "text", ["sin^(-1)(x)", "sech^(-1)(x)", "atan2(x)", "round(x, 0.5)", "round(x, 1, 2)"]
)
def test_refusals(scope, text):
    with pytest.raises(InputError):
        read_expression(text, scope)


@pytest.mark.parametrize("name", ["acot", "asec", "acsc", "acoth", "asech", "acsch"])
def test_inverse_functions_have_sympys_values_and_domain(scope, name):
    reading = read_expression(f"{name}(x)", scope)
    for at in map(sp.Rational, ("-3", "-1/3", "0", "1/3", "3")):
        expected = getattr(sp, name)(at).evalf()
        assert all(need.subs(x, at) for need in reading.conditions) == bool(expected.is_real)
        if expected.is_real:
            assert float(reading.value.subs(x, at)) == pytest.approx(float(expected))


@pytest.mark.parametrize("text", ["acot(x)", "atan2(y, x)", "round(x, 1)", "asech(x)", "sech^2(x)"])
def test_what_is_written_reads_back(scope, text):
    value = read_expression(text, scope).value
    for written in (plain(value), latex(value), as_written(text, scope)):
        assert read_expression(written, scope).value == value


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("cot(acot(u)) = u", "proved"),
        ("diff(acot(x), x) = -1/(1 + x^2)", "proved"),
        ("diff(acoth(1 + u), u) = 1/(1 - (1 + u)^2)", "proved"),
        ("abs(round(x) - x) <= 1/2", "proved"),
        ("sqrt(x^2 + y^2) cos(atan2(y, x)) = x", "proved"),
        ("atan2(y, x) = atan(y/x)", "refuted"),
        ("round(x + y) = round(x) + round(y)", "refuted"),
        ("acot(u) = 1/atan(u)", "refuted"),
        ("atan2(0, 0) = pi", "undecided"),
    ],
)
def test_verdicts(claim, verdict):
    paper = read_sheet(f"let x, y real\nlet u > 0\ncheck it: {claim}")
    assert judge(paper.claims[0], 600).verdict.value == verdict


def test_generated_code():
    lines = ["let x, y real", "define f = atan2(y, x)", "define g = acot(x)", "define h = round(x)"]
    code = derivata.numeric(read_sheet("\n".join(lines)), backend="numpy")
    for a, b in [(2, 1), (-2, 1e-9), (-2, -1), (0, -1), (-1, 0), (3, 0)]:
        assert code.f(x=a, y=b) == pytest.approx(math.atan2(b, a))
    assert [code.g(at) for at in (-1, 0, 1)] == pytest.approx([k * math.pi / 4 for k in (-1, 2, 1)])
    assert [code.h(at) for at in (-1.6, 0.4, 2.5)] == [-2, 0, 3]
