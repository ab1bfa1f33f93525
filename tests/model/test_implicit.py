import math
import pickle

import pytest
import sympy as sp

import derivata
from derivata import notation
from derivata.model.definedness import conditions_of
from derivata.model.implicit import Root, RootCount

a, b, w = sp.symbols("a b w", positive=True)
SWITCH = w**5 - a * w**4 + 1


def test_a_root_has_a_value_only_where_it_exists():
    lower, upper = (Root(SWITCH, w, 0, sp.oo, rank) for rank in (1, 2))
    assert float(lower.subs(a, 3)) == pytest.approx(0.8233, abs=1e-4)
    assert float(upper.subs(a, 3.0)) == pytest.approx(2.9874, abs=1e-4)
    assert float(upper.subs(a, sp.pi)) == pytest.approx(3.131190, abs=1e-5)
    assert math.isnan(float(upper.subs(a, 1)))
    assert conditions_of(upper)[0].lhs == RootCount(SWITCH, w, 0, sp.oo)
    assert conditions_of(Root(w**5 + w - a, w, 0, sp.oo, 1)) == ()


def test_a_pole_is_no_zero():
    assert float(Root(sp.cos(w) - a * w, w, 0, sp.oo, 0).subs(a, 1)) == pytest.approx(0.7390851332)
    assert math.isnan(float(Root(sp.exp(w) / (w - sp.pi), w, 0, sp.oo, 0)))


def test_the_unknown_is_bound():
    root = Root(SWITCH, w, 0, sp.oo, 1)
    assert root == Root(SWITCH.subs(w, b), b, 0, sp.oo, 1) == pickle.loads(pickle.dumps(root))
    assert root.free_symbols == {a} and root.subs(w, 2) == root
    inner = Root(w**5 + w - a, w, 0, sp.oo, 1)
    assert float(inner.subs(a, inner).subs(a, 34)) == 1
    assert notation.plain(inner) == "(the root z in (0, oo) of z^5 + z - a = 0)"


def test_claims_about_a_root():
    paper = derivata.Paper("quintic")
    c = paper.positive("c")
    paper.derive("u", Root(w**5 + w - c, w, 0, sp.oo, 1), because="")
    paper.derive("v", Root(SWITCH.subs(a, c), w, 0, sp.oo, 2), because="")
    paper.derive("y", Root(sp.exp(-w) - c * w**3 - w, w, 0, sp.oo, 0), because="")
    truths = {
        "u^5 + u = c": "proved",
        "u < c": "proved",
        "diff(u, c) > 0": "proved",
        "u > 1 iff c > 2": "proved",
        "u < 1": "refuted",
        "v < c": "proved",
        "v < 2": "refuted",
        "y < 1": "proved",
        "y > 1/2": "refuted",
    }
    for statement in truths:
        paper.claim(statement)
    results = derivata.check(paper)
    assert [result.verdict for result in results] == list(truths.values())
    assert results[5].conditions[0].text == "v exists"
