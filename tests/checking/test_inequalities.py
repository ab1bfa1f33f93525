"""Inequalities in several variables: classical ones, and random ones whose truth is built in."""

import random
from collections import Counter
from dataclasses import replace

import pytest
import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from derivata import Verdict, notation
from derivata.checking.algebra import smt
from derivata.checking.logic import NONNEGATIVE, POSITIVE, Unsupported
from derivata.checking.methods import (
    as_written,
    ladder,
    means,
    normal_form,
    positivity,
    real_arithmetic,
    tangents,
)
from derivata.checking.positivity.inequality import Inequality
from derivata.checking.positivity.squares import Block, is_certificate
from derivata.checking.positivity.subdivision import holds_by_subdivision
from derivata.checking.problem import pose
from derivata.checking.task import Task
from derivata.checking.verdicts import judge
from derivata.sources.sheet import read_sheet

SHEET = "let a, b, c, d, p, q, r, s > 0\nlet u, v >= 0\nlet x, y, z, w, t, m real\ncheck it: "
CLASSICAL = {
    "difference substitution": [
        "a/(b + c) + b/(c + d) + c/(d + a) + d/(a + b) >= 2",
        "a b c = 1 implies (a^2 + b^2 + c^2)^2 + 1/(a + b) + 1/(b + c) + 1/(c + a) > 3 (a + b + c)",
        "a + b + c + d = 4 implies a/(1 + b^2) + b/(1 + c^2) + c/(1 + d^2) + d/(1 + a^2) >= 2",
    ],
    "symmetry": ["a b c = a + b + c implies a^5 + b^5 + c^5 >= 27 sqrt(3)"],
    "sums of squares": [
        "(x^2 + y^2 + z^2) (w^2 + t^2 + m^2) >= (x w + y t + z m)^2",
        "(p x^2 + q y^2 + r z^2 + s w^2) (p + q + r + s) >= (p x + q y + r z + s w)^2",
    ],
    "bounds on roots": [
        "sqrt(a^2 + b^2) + sqrt(b^2 + c^2) + sqrt(c^2 + a^2) >= sqrt(2) (a + b + c)",
        "a + b + c + d = 1 implies sqrt(4a + 1) + sqrt(4b + 1) + sqrt(4c + 1) + sqrt(4d + 1) "
        "<= 4 sqrt(2)",
    ],
    "tangent lines": [
        "a + b + c + d = 1 implies -a log(a) - b log(b) - c log(c) - d log(d) <= log(4)"
    ],
}


def task_of(text, *methods):
    claim = read_sheet(SHEET + text).claims[0]
    task = pose(claim.statement, claim.conditions, claim.scope).task(methods)
    return replace(task, effort=smt.QUICK)


@pytest.fixture
def everything_is_hard(monkeypatch):
    monkeypatch.setattr(Task, "is_hard", True)


@pytest.mark.parametrize(
    ("method", "text"), [(method, text) for method, texts in CLASSICAL.items() for text in texts]
)
def test_classical_inequalities(everything_is_hard, method, text):
    task = task_of(text, means, positivity)
    if method == "tangent lines":
        task = replace(task, methods=(tangents, *ladder.ANALYSIS)).conclusion
    assert method in task.prove().methods


def test_the_checker_reaches_them_by_itself():
    for text in (CLASSICAL["bounds on roots"][0], CLASSICAL["difference substitution"][0]):
        assert judge(read_sheet(SHEET + text).claims[0], 600).verdict is Verdict.PROVED


def nearly_tight(seed):
    """A true inequality that is tight at a point of its domain, and two that fail only near it."""
    source = random.Random(seed)
    names = source.choice(["a b c", "a b c", "a b u", "x y z", "a u x", "a b c d", "u v x y"])
    symbols = [notation.read_expression(n, _SCOPE).value for n in names.split()]
    levels = source.choice([[1], [1, 2], [0, 1], [-1, 0, 1, 3]])
    at = {}
    for symbol in symbols:
        level = sp.Integer(source.choice(levels))
        at[symbol] = abs(level) or 1 if symbol.is_positive else level
        at[symbol] = sp.Integer(abs(at[symbol]) if symbol.is_nonnegative else at[symbol])

    def vanishing(degree):
        terms = (sp.Mul(*source.choices(symbols, k=degree)) for _ in range(source.randint(1, 3)))
        value = sum(source.choice([1, 1, -1, 2]) * term for term in terms)
        first = next((s for s in symbols if at[s] and source.random() < 0.7), None)
        return value - value.xreplace(at) * ((first / at[first]) ** degree if first else 1)

    weights = [1, 2, *(symbol for symbol in symbols if symbol.is_nonnegative)]
    value = sum(source.choice(weights) * vanishing(source.choice([1, 1, 2])) ** 2 for _ in range(3))
    premise, bound = "", vanishing(source.choice([1, 1, 2]))
    if source.random() < 0.6 and bound != 0:
        sign = source.choice(["=", ">="])
        premise = f"{notation.plain(bound)} {sign} 0 implies "
        value += bound * source.choice(weights if sign == ">=" else [-1, *symbols])
    other = 1 + source.choice(symbols) ** 2
    left = notation.plain(sp.expand(value + other**2))
    left, right = source.choice(
        [(left, other**2)] * 2 + [(f"sqrt({left})", other), (f"1/({notation.plain(other)})^2", 0)]
    )
    if right == 0:
        right = 1 / sp.expand(value + other**2)
    claim = f"{premise}{left} %s {notation.plain(right)}"
    return claim % ">=", claim % ">", claim % ">= 10^(-9) +"


_SCOPE = read_sheet(SHEET + "a = a").claims[0].scope


def proof_of(text, *methods):
    task = task_of(text, *methods)
    task.session.runs_as_written = 1
    try:
        return methods[0].prove(task)
    except Unsupported:
        return None


def test_random_inequalities_are_proved_and_their_false_twins_are_not(everything_is_hard):
    used = Counter()
    for seed in range(12):
        true, *false = nearly_tight(seed)
        proof = proof_of(true, positivity)
        used.update(proof.methods if proof else ["none"])
        for text in false:
            assert proof_of(text, positivity) is None, text
    assert used["none"] <= 3
    assert used["difference substitution"] >= 2
    assert used["homogeneity"] + used["sums of squares"] >= 2


@pytest.mark.parametrize("only", ["holds_by_squares", "failure_on_a_slice"])
def test_each_later_stage_is_sound_alone(everything_is_hard, monkeypatch, only):
    monkeypatch.setattr(positivity, "holds_by_subdivision", lambda *_: False)
    if only == "holds_by_squares":
        monkeypatch.setattr(positivity, "failure_on_a_slice", lambda *_: smt.Answer())
        monkeypatch.setattr("derivata.checking.positivity.squares._zeros", lambda _: [])
    else:
        monkeypatch.setattr(positivity, "holds_by_squares", lambda *_: False)
    proved = 0
    for seed in range(100, 106):
        true, *false = nearly_tight(seed)
        proved += proof_of(true, positivity) is not None
        assert not any(proof_of(text, positivity) for text in false), false
    assert proved >= 3


def test_z3_proves_statements_as_written_and_not_their_twins(everything_is_hard, monkeypatch):
    texts = ["sqrt(a) + max(x, u) + abs(y) > min(x, 0)", "a^(2/3)/b + b/a^(2/3) >= 2"]
    assert all(proof_of(text, as_written) for text in texts)
    texts = ["sqrt(u) + max(x, 0) + abs(y) > min(x, 0)", "a^(2/3)/b + b/a^(2/3) > 2"]
    monkeypatch.setattr(as_written, "SECONDS", 0.2)
    texts += [text for seed in range(200, 206) for text in nearly_tight(seed)[1:]]
    assert not any(proof_of(text, as_written) for text in texts)


@pytest.mark.parametrize("method", [means, tangents], ids=["means", "tangents"])
def test_sums_that_are_tight_at_their_centre(everything_is_hard, method):
    """Each is zero where a = b = c = 1, and values elsewhere say which way it holds, if at all."""
    source, counts = random.Random(0), Counter()
    a, b, c = symbols = [notation.read_expression(name, _SCOPE).value for name in "abc"]
    grid = [(i, j, 24 - i - j) for i in range(1, 23, 3) for j in range(1, 23 - i, 3)] + [(7, 8, 9)]
    points = [dict(zip(symbols, (sp.Rational(n, 8) for n in p), strict=True)) for p in grid]
    for _ in range(8):
        inner = source.choice([a, a**2, a**3]) + source.choice([1, 3, b if method is means else 8])
        term = source.choice([1, 1, a]) * inner ** source.choice([sp.S.Half, -sp.S.Half])
        total = sum(term.xreplace({a: i, b: j}) for i, j in ((a, b), (b, c), (c, a)))
        total -= total.xreplace(dict.fromkeys(symbols, sp.S.One))
        for side in (1, -1):
            is_false = any((side * total).xreplace(point).evalf(30) < -1e-20 for point in points)
            text = f"a + b + c = 3 implies {notation.plain(side * total)} >= 0"
            helpers = (
                (normal_form, positivity) if method is means else (normal_form, real_arithmetic)
            )
            with pytest.MonkeyPatch.context() as patch:  # Samples would hide a mistake.
                patch.setattr(tangents, "looks_true", lambda *_: True)
                proof = method.prove(task_of(text, *helpers).conclusion)
            assert not (proof and is_false), text
            counts["proved" if proof else "false" if is_false else "open"] += 1
    assert counts["proved"] >= 3
    assert counts["false"] >= 8


def test_a_cone_is_not_its_own_proof():
    x, y = fmpq_mpoly_ctx.get(("g", 2), "lex").gens()
    facts = ((x, NONNEGATIVE), (y, NONNEGATIVE))
    assert not holds_by_subdivision(Inequality(x * y, True, facts), 10_000)
    assert holds_by_subdivision(Inequality(x * x + y * y, True, ((x, POSITIVE),)), 10_000)


@pytest.mark.parametrize(
    ("cross", "entries", "is_valid"),
    [(2, (1, 1, 2), True), (2, (1, 1, 3), False), (4, (1, 2, 2), False)],
    ids=["right", "another polynomial", "indefinite"],
)
def test_a_certificate_is_checked_exactly(cross, entries, is_valid):
    x, y = fmpq_mpoly_ctx.get(("g", 2), "lex").gens()
    form, block = x**2 + cross * x * y + 2 * y**2, Block(x**0, [x, y], True)
    claim = Inequality(form, False, ())
    assert is_certificate(claim, form, [block], list(map(fmpq, entries))) == is_valid
