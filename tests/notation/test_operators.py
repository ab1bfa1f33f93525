"""Sums over families, dots, moments, orders and optima, read with no declarations."""

import pytest
from sympy import Symbol

from derivata import InputError, notation
from derivata.model.scope import Scope, Variable
from derivata.report.formulas.parsing import parse


def scope_for(text, *, moments_are_names=False):
    scope = Scope()
    for each in notation.occurrences(text, scope):
        is_moment = each.name.startswith((r"\mathbb{E}", r"\operatorname"))
        if not each.declared and (moments_are_names or not is_moment):
            facts = {"integer": True} if each.name in "nk" else {}
            scope = scope.declaring(Variable(Symbol(each.name, positive=True, **facts)))
    return scope


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (r"\sum p_i w_i / \sum p_i", "sum(p_i*w_i, i)/sum(p_i, i)"),
        (r"\sum 2p_iq_i^2", "sum(2*p_i*q_i^2, i)"),
        (r"\sum_{i,j} a_{ij} p_j", "sum(sum(a_i_j*p_j, j), i)"),
        (r"\sum_{j \ne i} x_j", "sum(piecewise((x_j, i != j), (0, otherwise)), j)"),
        (r"\sum_{i<j} x_j", "sum(sum(piecewise((x_j, i < j), (0, otherwise)), j), i)"),
        (r"y_j + \sum_{i \ne j} x_i", "y_j + sum(piecewise((x_i, i != j), (0, otherwise)), i)"),
        (r"\sum_{1 \le i \le n} x_i", "sum(x_i, i, 1, n)"),
        (r"\prod_{j=1}^n M_{t+j}", "product(M_{j+t}, j, 1, n)"),
        (r"\sum_k k P(X=k)", "sum(k*P(X=k), k)"),
        (r"1 + x + x^2 + \cdots + x^n", "sum(x^k, k, 0, n)"),
        (r"1 - x + x^2 - \dots + (-1)^n x^n", "sum((-1)^k*x^k, k, 0, n)"),
        (r"c + x_1/n + x_2/n + \dots + x_n/n", "c + sum(x_k/n, k, 1, n)"),
        (r"R_1R_2\ldots R_t", "product(R_k, k, 1, t)"),
        (r"n(n-1)\cdots(n-k+1)", "product(1 - j + n, j, 1, k)"),
        (r"2 + 4 + ... + 100", "sum(2*k + 2, k, 0, 49)"),
        (
            r"1 + x + \frac{x^2}{2} + \dots + \frac{x^n}{n!} + \dots",
            "sum(x^k/factorial(k), k, 0, oo)",
        ),
        (r"\mathbb{E}\left(X \mid Y = 1\right) + pE[Y|Z]", "p*E[Y | Z] + E[X | Y = 1]"),
        (r"\mathrm{Var}(aX) + 2Cov(X, |Y - 1|)", "2*Cov(X, abs(Y - 1)) + Var(a*X)"),
        (r"\mbox{E}(H) + E(T_2)", "E[H] + E[T_2]"),
        (r"q E (1 - E/r)", "E*q*(1 - E/r)"),
        (r"P(1 - P/K)", "P*(1 - P/K)"),
        (r"\int \frac{dx}{x}", "integrate(1/x, x)"),
        (r"2s + \mathcal{O}(s^3)", "2*s + O(s^3)"),
        (r"\arg\max_u u(1-u)", "argmax(u*(1 - u), u)"),
        (r"\underset{u}{\operatorname{arg\,min}} (u - a)^2", "argmin((u - a)^2, u)"),
        (r"\underset{u}{\max} u(1-u)", "maximum(u*(1 - u), u)"),
        (r"\begin{pmatrix} a & b \end{pmatrix}^T", "[[a], [b]]"),
    ],
)
def test_a_text_is_read_and_typeset(text, value):
    scope = scope_for(text)
    reading = notation.read_expression(text, scope)
    assert notation.plain(reading.value) == value
    assert parse(notation.as_written(text, scope))
    assert parse(notation.latex(reading.value))


@pytest.mark.parametrize(
    "spellings",
    [
        (r"P(Z = 1 \mid u)", r"\Pr[Z=1|u]", r"\mathbb{P}\left( Z = 1 | u \right)"),
        (r"\mathrm{Var}(\bar x_1)", r"var(\bar{x}_{1})", r"\operatorname{Var}[\bar x_1]"),
        (r"P(\textrm{no loss} | T \ge 2)", r"\Pr(\text{no loss} \mid T \geq 2)"),
    ],
)
def test_the_spellings_of_a_quantity_are_one_name(spellings):
    (name,) = set(map(notation.quantity_name, spellings))
    for text in spellings:
        value = notation.read_expression(text, scope_for(text, moments_are_names=True)).value
        assert value.name == name
    assert parse(notation.latex(value))
    assert notation.plain_name(name).isidentifier()


def test_a_command_in_an_event_stays_text():
    name = notation.quantity_name(r"\Pr(\input{secret} = \write)")
    assert r"\input" not in name
    assert r"\write" not in notation.latex(Symbol(r"\Pr(\write=1)"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"1 + \dots + k^n", "fit several rules"),
        (r"1 + x + \frac{x^2}{2} + \dots", "fit no one rule"),
        (r"1 + x + x^3 + \dots + x^n", "fit no one rule"),
        (r"\sum a_{ij} x_j", "not clear what this runs over"),
        (r"\sum_i p_i + q_i", "can be inside"),
        (r"\int_0^1 N_t dt", "nothing says how"),
        (r"\mathbf{x}^T \mathbf{A}", "only a matrix whose entries are given"),
        (r"\mathbb{E} X", "needs its argument in brackets"),
    ],
)
def test_what_is_unclear_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        notation.read_expression(text, scope_for(text))


@pytest.mark.parametrize(
    ("text", "value"),
    [("E(a + T)", "E*(T + a)"), ("E[a]", "a*E"), ("O(a)", "a*O"), ("a^T I", "a^T*I")],
)
def test_a_declared_name_beats_an_operator(scope_of, text, value):
    reading = notation.read_expression(text, scope_of("a E O I T"))
    assert notation.plain(reading.value) == value
