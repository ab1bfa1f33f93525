import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from derivata import InputError
from derivata.theory.solving import (
    factored,
    implicit_derivative,
    roots,
    unique_root,
    unique_solution,
)

a, b, c, n, m = sp.symbols("a b c n m", positive=True)
x, z = sp.symbols("x z", real=True)
f = sp.Function("f")

leaves = st.sampled_from([a, b, x, sp.sqrt(a), a ** sp.Rational(-3, 2), sp.exp(x), sp.S(2) / 3, -b])
fractions = st.recursive(
    leaves,
    lambda inner: st.one_of(
        st.builds(sp.Add, inner, inner),
        st.builds(sp.Mul, inner, inner),
        st.builds(lambda top, bottom: top / (1 + bottom**2), inner, inner),
        st.builds(lambda left, right: (left - right) ** 2, inner, inner),
    ),
    max_leaves=7,
)


@settings(max_examples=60)
@given(fractions)
def test_factoring_keeps_the_value(expression):
    point = {a: sp.Rational(9, 4), b: sp.Rational(5, 7), x: sp.Rational(-2, 3)}
    before, after = (form.xreplace(point).evalf(30) for form in (expression, factored(expression)))
    assert abs(before - after) <= 1e-20 * (1 + abs(before))


def test_factoring_cancels_and_groups():
    assert factored((a**2 - b**2) / (a + b)) == a - b
    assert factored(sp.expand(x * (a - b) ** 2 + c)) == x * (a - b) ** 2 + c
    assert factored(a * f(x) + b * f(x)) == (a + b) * f(x)
    assert factored((a + b) ** 2 - a**2 - 2 * a * b - b**2) == 0


def test_factoring_refuses_a_hidden_zero_denominator():
    with pytest.raises(ZeroDivisionError):
        factored(1 / ((a + 1) ** 2 - a**2 - 2 * a - 1))


@pytest.mark.parametrize(
    ("equation", "unknown", "root"),
    [
        (a * n * (1 - n / b), n, b),
        (sp.Eq(a * n / (b + n), c), n, b * c / (a - c)),
        (n**2 - a, n, sp.sqrt(a)),
        (sp.exp(x) - a, x, sp.log(a)),
        (0.1 * x - 1, x, 10),
        (sp.sqrt(x) + x - 2, x, 1),
        (sp.sqrt(x + 5) - sp.sqrt(x) - 1, x, 4),
        (sp.sqrt(x + sp.sqrt(x + 7)) - sp.sqrt(5), x, 2),
        (x ** sp.Rational(3, 2) + sp.sqrt(x) - 10, x, 4),
    ],
)
def test_unique_root(equation, unknown, root):
    assert sp.simplify(unique_root(equation, unknown) - root) == 0


def test_both_real_branches_of_lambert_w_are_found():
    found = roots(x * sp.exp(x) + a, x)
    values = sorted(float(root.subs(a, sp.Rational(1, 4))) for root in found)
    assert values == pytest.approx([-2.153292364, -0.357402956])


@pytest.mark.parametrize(
    ("equation", "message"),
    [
        (x**2 - a, "more than one root"),
        (x**2 + a, "no root"),
        (a - b, "no root"),
        (sp.sqrt(x) + 1, "no root"),
        ((x**2 - 1) / (x - 1) - 2, "no root"),
        ((x + 1) ** 2 - x**2 - 2 * x - 1, "holds for every"),
        (sp.sin(x) - 1, "periodic"),
        (f(x) + x, "no closed form"),
        (x > 1, "neither an equation"),
        ("x - 1", "not a SymPy object"),
    ],
)
def test_no_root_is_chosen_in_silence(equation, message):
    with pytest.raises(InputError, match=message):
        unique_root(equation, x)


def test_interior_equilibrium_of_lotka_volterra():
    assert unique_solution([n * (a - b * m), m * (c * n - 1)], [n, m]) == {n: 1 / c, m: a / b}


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        ([x + z - 1, 2 * x + 2 * z - 2], "do not determine"),
        ([x + z - 1, x + z - 2], "no solution"),
        ([x + z - 1, x - z, a], "no solution"),
        ([x**2 - 1, z - x], "more than one solution"),
    ],
)
def test_systems_without_one_solution(equations, message):
    with pytest.raises(InputError, match=message):
        unique_solution(equations, [x, z])


def test_implicit_derivative_on_a_circle():
    assert implicit_derivative(sp.Eq(x**2 + z**2, a), z, x) == -x / z
    with pytest.raises(InputError, match="does not depend on z"):
        implicit_derivative(x - a, z, x)


def test_a_numerical_lambert_root_of_the_wrong_sign_is_left_out():
    time = sp.Symbol("t", positive=True)
    stay = unique_root(sp.exp(-time) * (1 + time) - (1 - sp.exp(-time)), time)
    assert float(stay) == pytest.approx(1.14619322062)


def test_an_unknown_given_as_text_is_refused():
    with pytest.raises(InputError, match="must be a SymPy symbol"):
        unique_root(sp.Symbol("x") - 1, "x")


def real_values(found, **parameters):
    point = {sp.Symbol(name, positive=True): value for name, value in parameters.items()}
    values = (complex(sp.sympify(root).subs(point).evalf(20)) for root in found)
    return sorted(value.real for value in values if abs(value.imag) < 1e-15 and value == value)


def test_a_bistable_switch_has_three_roots():
    w = sp.Symbol("w", nonnegative=True)
    rate = a * w**5 / (1 + w**5) - w
    assert real_values(roots(rate, w), a=3) == pytest.approx([0, 0.8233, 2.9874], abs=1e-4)
    assert real_values(roots(rate, w), a=1) == [0]
    with pytest.raises(InputError, match="more than one root"):
        unique_root(rate, w)


def test_a_real_unknown_gets_no_complex_root():
    assert [float(root) for root in roots(x**3 - x + 1, x)] == pytest.approx([-1.32471796])
    assert roots(x**3 - a, x) == [a ** sp.Rational(1, 3)]
    assert roots(x**3 + a, x) == [-(a ** sp.Rational(1, 3))]
    assert roots(x**2 + a**2 - a * b + b**2, x) == roots(x**4 + z**2 + 1, x) == []
    assert sp.expand_log(unique_root(sp.exp(3 * x) - a, x)) == sp.log(a) / 3


def test_a_formula_that_is_never_real_is_left_out():
    assert roots(sp.sinh(x) - a, x) == [sp.log(a + sp.sqrt(a**2 + 1))]


def test_a_single_root_without_a_closed_form():
    assert float(unique_root(n**5 + n - a, n).subs(a, 34)) == 2
    assert float(unique_root(x**3 + x - z, x).subs(z, -10)) == -2
    assert float(unique_root(sp.exp(-n) - a * n**3 - n, n).subs(a, 1)) == pytest.approx(0.49213127)


@pytest.mark.parametrize("equation", [2**x - x**2 - x / 100, a * n**b / (1 + n**b) - n])
def test_a_list_that_may_lack_a_root_is_refused(equation):
    with pytest.raises(InputError, match="there may be several"):
        roots(equation, x if equation.has(x) else n)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.lists(st.integers(-4, 4), min_size=4, max_size=7).filter(lambda terms: terms[0]))
def test_every_real_root_of_a_polynomial_is_listed(terms):
    polynomial = sp.Poly(terms, x).as_expr() + a * x
    expected = [
        float(root) for root in dict.fromkeys(sp.real_roots(polynomial.subs(a, sp.S(5) / 2)))
    ]
    found = real_values(roots(polynomial, x), a=sp.Rational(5, 2))
    assert sorted(set(found)) == pytest.approx(expected)


def test_solving_has_a_time_limit(monkeypatch):
    monkeypatch.setattr("derivata.theory.setting.SECONDS", 0.1)
    dense = [(n + m + c + k) ** 5 - k * n**3 * m**2 - a * c**4 - b**k for k in (1, 2, 3)]
    with pytest.raises(InputError, match="solving was stopped"):
        unique_solution(dense, [n, m, c])


def test_each_branch_of_a_kink_is_solved():
    assert set(roots(abs(x - a) - b, x)) == {a - b, a + b}
    assert roots(sp.Max(x, 2 * x) - 4, x) == [2]
    assert roots(sp.Piecewise((x**2, x < 0), (x / 2, True)) - 1, x) == [-1, 2]
    assert unique_solution([abs(x) + n - 3, sp.Min(x, 0) + x - 2 * n], [x, n]) == {x: 2, n: 1}
    with pytest.raises(InputError, match="a whole range"):
        roots(abs(x) - x, x)
