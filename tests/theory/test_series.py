import pytest
import sympy as sp

from derivata import InputError
from derivata.theory.series import expansion, series
from derivata.theory.spectrum import eigenvalues

s, m, N = sp.symbols("s m N", positive=True)
x = sp.Symbol("x", real=True)


def test_an_expansion_in_several_quantities_has_its_terms_by_order():
    found = expansion(sp.exp(s) / (1 + m + 1 / N), small=[s, m], large=[N], order=2)
    assert found.terms.keys() == {0, 1}
    assert sp.simplify(found.value - (1 + s - m - 1 / N)) == 0


def test_an_expansion_says_what_it_needs_of_the_parameters():
    assert list(map(str, expansion(1 / (x + s), small=[s], order=1).conditions)) == ["Ne(x, 0)"]


def test_a_series_at_infinity_is_in_reciprocal_powers():
    assert series(sp.log(1 + 1 / N), N, sp.oo, 3) == 1 / N - 1 / (2 * N**2)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: series(abs(x), x, 0, 2), "differs between the two sides"),
        (lambda: series(sp.exp(1 / s), s, 0, 2), "faster than any power"),
        (lambda: series(s, s + 1, 0, 2), "the variable"),
        (lambda: eigenvalues(sp.Matrix([[1, 2]])), "square"),
    ],
)
def test_what_has_no_answer_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
