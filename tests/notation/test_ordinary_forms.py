import pytest

import derivata
from derivata.sources.sheet import read_sheet


def verdicts(text):
    return [result.verdict for result in derivata.check(read_sheet(text))]


def test_a_limit_moves_a_parameter_within_a_definition():
    sheet = """let N, s > 0
define u(p) = (1 - exp(-4 N s p))/(1 - exp(-4 N s))
check true: limit(u(1/(2N)), N, oo) = 1 - exp(-2 s)
check false: limit(u(1/(2N)), N, oo) = 2 s"""
    assert verdicts(sheet) == ["proved", "refuted"]


def test_the_step_of_a_difference_quotient_is_not_taken_for_a_parameter():
    with pytest.raises(derivata.InputError, match="has a h of its own"):
        read_sheet(
            "let x, h > 0\ndefine f(x) = x/(1 + h x)\ndefine g = limit((f(x + h) - f(x))/h, h, 0)"
        )


def test_an_elasticity():
    sheet = """let beta, gamma > 0
define R_0 = beta^2/gamma
check true: beta/R_0 diff(R_0, beta) = 2
check false: gamma/R_0 diff(R_0, gamma) = 1"""
    assert verdicts(sheet) == ["proved", "refuted"]


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("besselj(0, x) < 1", "besselj is not a supported function"),
        ("x^2 > 0 for all x", "the word `for` is not supported"),
        ("x > 1 if x > 2", "the word `if` is not supported"),
        ("x + btea > 0", "btea is not declared; the nearest known name is beta"),
    ],
)
def test_a_word_that_is_not_supported_is_not_called_undeclared(formula, cause):
    with pytest.raises(derivata.InputError, match=cause):
        read_sheet(f"let x, beta > 0\ncheck c: {formula}")
