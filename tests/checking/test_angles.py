"""Trigonometric claims, whatever their angles are made of."""

import random

import pytest
import sympy as sp

from derivata import Verdict
from derivata.checking.algebra.facts import Facts


@pytest.mark.parametrize(
    ("true", "false"),
    [
        (
            "diff(cos(a + b x) sqrt(p + q sec(a + b x)^2), x) = %s b p sin(a + b x)"
            "/sqrt(p + q sec(a + b x)^2)",
            ("-", ""),
        ),
        (
            "diff(cosh(a + b x) sqrt(p + q sech(a + b x)^2), x) = %s b p sinh(a + b x)"
            "/sqrt(p + q sech(a + b x)^2)",
            ("", "-"),
        ),
        ("sin(t) + sin(z) = 2 sin((t + z)/2) cos((t %s z)/2)", ("-", "+")),
        ("sin(2 atan(t)) = 2 t/(1 %s t^2)", ("+", "-")),
        ("cos(3 asin(u)) = (1 - %s u^2) sqrt(1 - u^2)", ("4", "3")),
        ("3 pi < t < 4 pi implies sin(t) %s 0", ("<", ">")),
        ("integrate(abs(sin(t) cos(t)), t, 0, 2 pi) = %s", ("2", "0")),
        ("integrate(abs(t^2 - 1), t, -2, 2) = %s", ("4", "4/3")),
        ("(t + 1) t! = (t + %s)!", ("1", "2")),
    ],
)
def test_claims_and_their_false_twins(result_of, monkeypatch, true, false):
    monkeypatch.setattr("derivata.checking.verdicts.corrections", lambda *_: ())
    assert [result_of(true % each).verdict for each in false] == [Verdict.PROVED, Verdict.REFUTED]


def test_random_angles_keep_their_values():
    x, y, z = sp.symbols("x y z", real=True)
    point = {x: sp.Rational(3, 7), y: sp.Rational(-11, 5), z: sp.Rational(5, 3)}
    parts = [x, y, z, x * y, sp.S.One, sp.pi, sp.atan(y), sp.asin(x)]
    multiples = [1, 1, -1, 2, sp.S.Half, sp.Rational(-1, 3), 100]
    for seed in range(25):
        source, facts = random.Random(seed), Facts([])
        calls = [
            source.choice([sp.sin, sp.cos])(
                sum(source.choice(multiples) * part for part in source.sample(parts, 2))
            )
            for _ in range(3)
        ]
        for call, value in [(call, facts.kernels(call)) for call in calls]:
            written = facts.ring.expression(facts.ring.reduced(value))
            assert abs((written - call).xreplace(point).evalf(30, chop=True)) < 1e-20, calls
