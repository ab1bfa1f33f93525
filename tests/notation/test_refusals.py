"""What is not read says why, and where. In each text, » stands before the place of the caret."""

import pytest

from derivata.errors import InputError
from derivata.notation import limits, read_expression, read_statement


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("a + »z", "z is not declared"),
        ("a + »alpah", "the nearest known name is alpha"),
        (r"a + »\alpha2", r"\alpha2 is not declared"),
        ("a + »x_3", "x_3 is not declared"),
        ("a »(b + c", "never closed"),
        ("a + b»)", "closes nothing"),
        ("»(a + b]", "is not closed before"),
        ("a +»", "ends too early"),
        ("a + »* b", "cannot stand here"),
        (r"\frac{a}»", "argument is missing"),
        ("|x + y»", "never closed"),
        ("a/»bc", "can be read as a/(bc) or as (a/b)*c"),
        ("1/»2a", "can be read as"),
        (r"»\ln ab", "can be read as"),
        (r"»\ln a/b", "can be read as"),
        (r"»2\frac12", "can be read as"),
        (r"»e^-xt", "can be read as"),
        (r"a »{b + c}", "braces are not printed"),
        (r"»f^{-1}(x)", "inverse"),
        (r"»\sin^{-1} x", "inverse"),
        (r"\sum_{k=1}^n k + »k", "inside"),
        ("2 »3", "no sign stands between"),
        ("»n!!", "double factorial"),
        (r"a »\pm b", "two formulas"),
        (r"a + »\dots", "dots"),
        (r"a »\unknown", "not understood"),
        (r"»\frac{dN}{dt}", "nothing says how N depends on t"),
        (r"\frac{d}{d»s} (r N)", "derivative by s, and s is not declared: in a sheet, add `let s"),
        (r"dN/d»s", "add `let s real`"),
        (r"\frac{\partial}{\partial »s} N", "add `let s real`"),
        (r"»d\ln a/d\ln b", "must have the form"),
        (r"»\overline{x^2} - \bar{x}^2", "not on a formula"),
        (r"»\int_0 x dx", "both of its limits"),
        ("»f + 1", "is a function"),
        ("»a(x, y)", "no function"),
        ("a + »€", "U+20AC"),
        ("0»,5 a", "decimal comma: write 0.5"),
        ("0{»,}5", "decimal comma: write 0.5"),
        ("a (1»,25 + b)", "decimal comma: write 1.25"),
        ("max(0»,5, x)", "decimal comma"),
        ("»__import__('os')", "subscript"),
    ],
)
def test_cause_and_caret(scope, marked, cause):
    with pytest.raises(InputError) as refusal:
        read_expression(marked.replace("»", ""), scope)
    assert cause in refusal.value.cause
    assert refusal.value.offset == marked.index("»")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a + b", "a relation is needed"),
        (r"a \approx b", "approximate"),
        ("x = 0,5", "decimal comma"),
    ],
)
def test_a_statement_is_an_exact_relation(scope, text, cause):
    with pytest.raises(InputError, match=cause):
        read_statement(text, scope)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9^9^9^9", "digits"),
        ("2^(10^10)", "digits"),
        ("1e999999", "digits"),
        ("9" * 5000, "digits"),
        ("exp(exp(exp(exp(100)))) - 1", "digits"),
        ("100000!", "digits"),
        ("binomial(10^9, 10^8)", "digits"),
        ("(a + b)^(10^9)", "exponent"),
        ("diff(a, x, 1000)", "order"),
        ("(" * 100 + "a" + ")" * 100, "nested"),
        ("a^" * 3000 + "a", "nested"),
        (r"\sqrt" * 3000 + " a", "nested"),
        ("a + " * limits.LENGTH + "a", "characters"),
        (r"\sum_{i=1}^{100000} x_i", "terms"),
    ],
    ids=lambda text: text[:20],
)
def test_limits(scope, text, cause):
    with pytest.raises(InputError, match=cause):
        read_expression(text, scope)


def test_the_limits_lie_above_real_use(scope):
    assert read_expression("(" * 40 + "2^1000" + ")" * 40, scope).value == 2**1000
    assert read_expression("+".join(["a"] * 2000), scope).value.args[0] == 2000
