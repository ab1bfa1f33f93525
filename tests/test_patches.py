"""SymPy is patched during Derivata's own work, and during no one else's."""

import subprocess
import sys
import threading
from importlib import import_module
from inspect import getmembers, isfunction
from pkgutil import iter_modules

import pytest
import sympy as sp

from derivata import Estimate, InputError, Paper, Verdict, check, load, theory
from derivata.checking.clock import abandoned_after
from derivata.model.patches import patched
from derivata.sources.sheet import read_sheet
from derivata.theory.solving import factored

k, n = sp.symbols("k n", integer=True)


def total():
    return int(sp.Sum(k, (k, 1, 10)))


def test_importing_and_using_derivata_leaves_sympy_as_it_was():
    program = """
import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core import relational
from sympy.functions.elementary import integers
places = (sp.Expr, ExprWithLimits, relational, integers)
def state():
    return [dict(vars(p)) for p in places], [dict(f._prop_handler) for f in (sp.binomial, sp.atan)]
before = state()
from derivata import Paper, check
assert state() == before
paper = Paper("p")
paper.positive("x")
paper.claim("x > 0")
assert check(paper).ok and state() == before
k = sp.Symbol("k")
print(int(sp.Sum(k, (k, 1, 10))))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("55\n", "")


def test_each_public_function_of_theory_runs_with_the_patches():
    modules = [import_module(f"{theory.__name__}.{m.name}") for m in iter_modules(theory.__path__)]
    public = [
        getattr(module, name) for module in modules for name in vars(module).get("__all__", ())
    ]
    methods = [m for kind in public if isinstance(kind, type) for m in vars(kind).values()]
    functions = [f for f in (*public, *methods) if isfunction(f) and f.__name__[0] != "_"]
    assert len(functions) > 30
    assert [f.__qualname__ for f in functions if f.__code__ is not patched(total).__code__] == []


def test_each_public_method_of_a_paper_runs_with_the_patches():
    methods = [m for name, m in getmembers(Paper, isfunction) if not name.startswith("_")]
    assert len(methods) > 20
    assert [m.__name__ for m in methods if m.__code__ is not patched(total).__code__] == []


def test_an_iterated_map_is_refused_without_being_multiplied_out():
    lines = [f"define A_{step + 1} = A_{step} (1 - A_{step})" for step in range(14)]
    with pytest.raises(InputError, match="50,000 operations"), abandoned_after(10):
        read_sheet("\n".join(["let x > 0", "define A_0 = x + 1", *lines]))


def test_an_error_removes_the_patches_too():
    with pytest.raises(TypeError):
        patched(total)()
    assert total() == 55


def test_another_thread_keeps_its_own_sympy():
    found = []

    @patched
    def work():
        other = threading.Thread(target=lambda: found.append(total()))
        other.start()
        other.join()

    work()
    assert found == [55]


def test_a_source_and_its_callables_can_use_sympy_as_usual(tmp_path):
    source = tmp_path / "model.py"
    source.write_text(
        "import sympy as sp\nfrom derivata import Paper\npaper = Paper('p')\nk = sp.Symbol('k')\n"
        "paper.claim(f'{int(sp.Sum(k, (k, 1, 10)))} = 55')\n"
    )
    paper = load(source)
    paper.reproduce(lambda: Estimate(total(), 0), "55", about="A sum.")
    assert [result.verdict for result in check(paper)] == [Verdict.PROVED, Verdict.REPRODUCED]


def test_what_the_users_sympy_got_wrong_does_not_reach_derivata():
    paper = Paper("p")
    whole = paper.integer("n")
    stale = sp.binomial(whole, 3)
    assert sp.Max(stale, 0) == 0  # Wrong at n = 3, and now in SymPy's cache.
    assert paper.read("max(binomial(n, 3), 0)").subs(whole, 4) == 4
    assert factored(sp.Abs(stale, evaluate=False) * 2).subs(whole, 4) == 8


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("floor(1/(sqrt(10^18 + 1) - 10^9))", 2 * 10**9),
        ("ceil(1/(sqrt(10^18 + 1) - 10^9))", 2 * 10**9 + 1),
        ("floor(sqrt(10^80 + 1) - 10^(-50))", 10**40),
        ("ceil(cbrt(10^90 + 1))", 10**30 + 1),
        ("sign(1/(sqrt(10^400 + 1) - 10^200) - 2 * 10^200)", 1),
        ("piecewise((1, 1/(sqrt(10^36 + 1) - 10^18) > 2 * 10^18), (0, otherwise))", 1),
        ("floor(3 (sqrt(2) + 1) (sqrt(2) - 1))", 3),
        ("ceil(3 (sqrt(2) + 1) (sqrt(2) - 1))", 3),
    ],
)
def test_constants_with_roots_are_rounded_and_compared_exactly(text, value):
    assert Paper("p").read(text) == value
