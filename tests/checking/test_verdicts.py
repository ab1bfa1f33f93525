import pytest
import sympy as sp
from independent import truth

from derivata import Paper, Verdict, check
from derivata.checking.decide import decide
from derivata.checking.problem import pose

PROVED = {
    "rational normal form": [
        "1/(1/a + 1/b) = a b/(a + b)",
        "sqrt(a^2 + 2 a b + b^2) = a + b",
        "1/(sqrt(x + 1) - sqrt(x)) = sqrt(x + 1) + sqrt(x)",
        "log(a^r/b) = r log(a) - log(b)",
        "(a x^n + b x^(n - 1))/x^n = a + b/x",
        "sin(3 t) = 3 sin(t) - 4 sin(t)^3",
        "gamma(x + 2)/gamma(x) = x (x + 1)",
        "polygamma(0, x + 1) - polygamma(0, x) = 1/x",
    ],
    "signs of the factors": ["diff(x/(a + x), x, 2) < 0", "p - p^2 > 0"],
    "Z3": ["a^2 + b^2 + c^2 >= a b + b c + c a", "n^2 >= n", "2 n + 1 != 2 k"],
    "known bounds": [
        "log(1 + x) < x",
        "x^p y^(1 - p) <= p x + (1 - p) y",
        "(1 + a x/r)^(-r) > exp(-a x)",
        "a x - b log(x) + c y - r log(y) >= b - b log(b/a) + r - r log(r/c)",
    ],
    "monotonicity": ["exp(x) > 1 + x + x^2/2 + x^3/6 + x^4/24", "(x + y)^p < x^p + y^p"],
    "stated properties": ["g(x + 1) > g(x)", "g(x) + g(x + 2) < 2 g(x + 1)"],
    "scaling": ["x != y implies (x - y)/(log(x) - log(y)) < (x + y)/2"],
    "binomial coefficients": ["binomial(n + 1, k + 1) = binomial(n, k) + binomial(n, k + 1)"],
    "remainder": ["floor(n/2) + ceil(n/2) = n"],
    "sign of the terms": ["sum(1/(1 + sqrt(n)), n, 1, k) > 0"],
    "induction": ["sum(1/n^2, n, 1, k) <= 2 - 1/k"],
    "closed form of the product": [
        "product(1 + 1/n, n, 1, k) = k + 1",
        "product(a^n (b + n), n, 1, k) = a^(k (k + 1)/2) gamma(b + k + 1)/gamma(b + 1)",
    ],
    "closed form of the sum": [
        "sum(x^k/(k + 2)!, k, 0, oo) = (exp(x) - 1 - x)/x^2",
        "sum(binomial(k, n) p^n/(n + 1), n, 0, k) = ((1 + p)^(k + 1) - 1)/((k + 1) p)",
        "sum(k p^k, k, 1, oo) = p/(1 - p)^2",
        "x < 1 implies sum(x^k/k, k, 1, oo) = -log(1 - x)",
        "sum(n^2, n, 1, k) = k (k + 1)(2 k + 1)/6",
    ],
    "closed form of the integral": [
        "integrate(x^(p - 1)/(1 + x), x, 0, oo) = pi/sin(pi p)",
        "integrate(x^a exp(-b x), x, 0, oo) = gamma(a + 1)/b^(a + 1)",
        "integrate(t^2 exp(-(t - z)^2/(2 a)), t, -oo, oo) = (a + z^2) sqrt(2 pi a)",
    ],
    "limit": ["limit((1 + a/x)^x, x, oo) = exp(a)", "limit((1 - exp(-a x))/x, x, 0) = a"],
    "": [
        "abs(t + z) <= abs(t) + abs(z)",
        "2^k > k",
        "gamma(x) gamma(x + 1/2) = 2^(1 - 2 x) sqrt(pi) gamma(2 x)",
        "gamma(1 + 2/x) > gamma(1 + 1/x)^2",
        "u^2 < cos(u) + exp(u)/5",
        "integrate(a f(t), t, 0, x) = a integrate(f(z), z, 0, x)",
        "f(t) != f(z) implies t != z",
    ],
}
REFUTED = [
    "sqrt(t^2) = t",
    "(t - 7/13)^2 + (z - t^2)^2 > 0",
    "(t^3 - t - 1)^2 > 0",
    "x - 1 > log(x)",
    "x < 10^301",
    "(a + b)^2 = a^2 + 2 a b + b^2 + 10^(-60)",
    "u (1 - u) > 0",
    "n/2 != 3",
    "gamma(x) gamma(x + 1/2) = 2^(2 x - 1) sqrt(pi) gamma(2 x)",
    "1 < x < 1 + 10^(-30) implies x^2 > 2",
    "p = 1 - exp(-r p) implies r > 2",
    "t < z implies 1/t > 1/z",
]
NEVER_DECIDED = {
    "sum(2^k, k, 0, oo) = -1": "diverges",
    "sum(x^k, k, 0, oo) = 1/(1 - x)": "converges where",
    "integrate(1/t^2, t, -1, 1) = -2": "defined throughout",
    "limit(abs(t)/t, t, 0) = 1": "two sides",
    "sqrt(-x) = log(-x)": "not both defined",
    "(-1)^t = 1": "not known to be whole",
    "x < 0 implies x = 5": "premise holds at no point",
}


@pytest.mark.parametrize(("method", "text"), [(m, t) for m, texts in PROVED.items() for t in texts])
def test_true_claims_are_proved_by_the_method_made_for_them(result_of, method, text):
    result = result_of(text)
    assert result.verdict is Verdict.PROVED
    assert method in result.method


@pytest.mark.parametrize("text", REFUTED)
def test_a_counterexample_lies_in_the_domain_and_breaks_the_claim(claim_of, text):
    claim = claim_of(text)
    decision = decide(pose(claim.statement, claim.conditions, claim.scope))
    point = decision.example.point
    assert truth(claim.statement, point) is False
    assert all(truth(b, point) for s in point for b in claim.scope.variables[s].bounds)


@pytest.mark.parametrize("steepness", [7, 10, 20])
def test_an_equilibrium_of_high_degree_is_an_exact_point(result_of, steepness):
    at_rest = f"assume x^{steepness}/(1 + x^{steepness}) = x/3"
    assert result_of("x < 3", at_rest).verdict is Verdict.PROVED
    refuted = result_of("x < 2", at_rest)
    assert refuted.verdict is Verdict.REFUTED
    assert f"z^{steepness} - 3*z^{steepness - 1} + 1" in refuted.counterexample["x"]


def test_a_claim_that_fails_only_at_a_root_of_high_degree_is_refuted(result_of):
    assert result_of("t^11 - t - 1 != 0").verdict is Verdict.REFUTED


@pytest.mark.parametrize(("text", "reason"), NEVER_DECIDED.items())
def test_what_has_no_value_is_undecided_with_the_reason(result_of, text, reason):
    result = result_of(text)
    assert result.verdict is Verdict.UNDECIDED
    assert reason in result.reason


@pytest.mark.parametrize("text", ["a = a", "a = b", "1 = 2", "x > 0"])
def test_contradictory_assumptions_decide_nothing(result_of, text):
    result = result_of(text, "assume a > b", "assume b^2 > a^2")
    assert result.verdict is Verdict.UNDECIDED
    assert "contradict" in result.reason


def test_what_a_claim_needs_to_be_defined_is_listed(result_of):
    assert [str(c) for c in result_of("(t^2 - 1)/(t - 1) = t + 1").conditions] == ["t != 1"]
    assert result_of("(x^2 - 1)/(x + 1) = x - 1").conditions == ()


def test_a_derivative_is_taken_before_an_assumed_equation_is_used(result_of):
    assert result_of("diff(x y, x) = x", "assume y = x").verdict is Verdict.PROVED


def test_a_limit_that_depends_on_a_parameter_is_refuted_where_it_differs(result_of):
    assert result_of("limit(u^k, k, oo) = 0").counterexample["u"] == "1"


def test_a_refutation_names_a_function_with_the_stated_properties(result_of):
    found = result_of("g(z^2 + 2) < 2 g(z^2 + 1)").counterexample
    z = sp.Symbol("z", positive=True)
    g = sp.Lambda(z, sp.sympify(found["g(z)"].replace("^", "**"), {"z": z}))
    at = sp.Rational(found["z"])
    assert g(at**2 + 2) >= 2 * g(at**2 + 1)
    assert all(g(z).diff(z).subs(z, v) > 0 > g(z).diff(z, 2).subs(z, v) for v in (0.01, 1, 20))


def test_a_property_assumed_at_one_point_refutes_nothing_by_itself(result_of):
    assert result_of("f(x + 1) > f(x)", "assume f'(x) > 0").verdict is not Verdict.REFUTED


def test_a_true_claim_that_no_method_proves_is_only_tested(result_of):
    result = result_of("log(gamma(x + 2)) > 0")
    assert result.verdict is Verdict.TESTED
    assert result.examples >= 20


def test_the_raw_second_derivative_at_a_singular_strategy_needs_no_staging():
    paper = Paper("raw")
    a, h, rate, y = paper.positive("a h L y")
    u = paper.positive("u")
    paper.assume(a > y)
    density = (rate - u + sp.sqrt((rate + u) ** 2 - 4 * rate * u * y / a)) / (2 * h)
    root = 2 * h * density - rate + u
    expected = 4 * rate**2 * y * (a - y) / (2 * h * a**2 * root**3)
    paper.claim(sp.Eq(density.diff(u, 2), expected), id="value")
    paper.claim(density.diff(u, 2) > 0, id="sign")
    assert [result.verdict for result in check(paper)] == [Verdict.PROVED] * 2
