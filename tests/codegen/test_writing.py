import math
import os
import subprocess
import sys

import pytest

import derivata
from derivata.codegen import LeftOut, generate
from derivata.codegen.accuracy import measured_accuracy
from derivata.errors import InputError

ALL = ("numpy", "c", "r")


def test_output_does_not_depend_on_the_hash_seed_or_the_cache(tmp_path):
    (tmp_path / "m.txt").write_text(
        "let x, y, k > 0\nlet z real\n"
        "define f = (1 - exp(-2*z))/(1 - exp(-4*k*z)) + max(x, y, z)\n"
        "define g = x/(x + y) - x/(x + y + k)\n"
        "define h = (1 + x/k)^(-k) - (1 + y/k)^(-k)\n"
    )
    script = (
        "import derivata, derivata.codegen, sys;"
        f"derivata.codegen.generate(derivata.load('m.txt'), None, sys.argv[1], {ALL})"
    )
    outputs = []
    for seed, cache in (("1", "a"), ("2", "b"), ("3", "a")):
        env = os.environ | {"PYTHONHASHSEED": seed, "DERIVATA_CACHE": str(tmp_path / cache)}
        subprocess.run([sys.executable, "-c", script, seed], cwd=tmp_path, env=env, check=True)
        outputs.append({path.name: path.read_text() for path in (tmp_path / seed).iterdir()})
    assert outputs[0] == outputs[1] == outputs[2]
    assert set(outputs[0]) == {"m.py", "m.c", "m.h", "m.R"}


def test_a_file_that_we_did_not_generate_is_never_replaced(sheet, tmp_path):
    paper = sheet("define f(x) = x")
    (tmp_path / "model.h").write_text("mine")
    with pytest.raises(InputError, match=r"model\.h: Derivata did not generate"):
        generate(paper, None, tmp_path, ALL)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    (tmp_path / "model.h").unlink()
    generate(paper, None, tmp_path, ALL)
    generate(sheet("define g(x) = x"), None, tmp_path, ALL)
    assert "model_g" in (tmp_path / "model.h").read_text()


def test_what_cannot_be_expressed_is_named_and_the_rest_is_written(sheet, tmp_path):
    paper = sheet(
        "let f function\nlet x > 0\ndefine g = x*f(x)\n"
        "define h = integrate(f(t), t, 0, x)\ndefine twice = 2*x"
    )
    with pytest.raises(LeftOut, match=r":3.*function f is unspecified") as caught:
        generate(paper, None, tmp_path)
    assert "cannot generate h: no closed form of its integral" in str(caught.value)
    assert "def twice(" in caught.value.written[0].read_text()
    assert [record.error for record in measured_accuracy(paper)] == [None, None, 1e-14]
    code = derivata.numeric(paper, backend="numpy")
    assert code.twice(2) == 4
    with pytest.raises(InputError, match="unspecified"):
        code.g(1)


def test_sums_integrals_and_limits_become_their_closed_forms(sheet):
    paper = sheet(
        "let x > 0\nlet r real\nlet n integer\nlet n >= 1\n"
        "define squares = sum(k^2, k, 1, n)\n"
        "define discounted = integrate(exp(-r*t), t, 0, x)\n"
        "define compound = limit((1 + r/t)^t, t, oo)\n"
        "define slope = diff(x^3, x)"
    )
    code = derivata.numeric(paper, backend="numpy")
    assert code.squares(4) == pytest.approx(30, rel=1e-15)
    assert code.discounted(3, [0, 1e-20, 1]) == pytest.approx([3, 3, -math.expm1(-3)], rel=1e-14)
    assert (code.compound(1), code.slope(2)) == (math.e, 12)


def test_a_refuted_formula_gives_no_code(tmp_path):
    paper = derivata.Paper("slip")
    x = paper.positive("x")
    derived = paper.derive("s", (x**3).diff(x), because="The slope.", equation="4", export="slope")
    paper.check(derived, "2 x^2", equation="4")
    paper.export("as_printed", "2 x^2")
    with pytest.raises(LeftOut, match="as_printed: it is the printed form that eq-4"):
        generate(paper, derivata.check(paper), tmp_path)
    text = " ".join((tmp_path / "slip.py").read_text().split())
    assert "def as_printed" not in text
    for fact in ("Formula: 3", "equation (4) of slip", "Domain: x > 0", "eq-4 (refuted)", "1e-14"):
        assert fact in text


@pytest.mark.parametrize("name", ["numpy", "inspect"])
def test_a_module_does_not_hide_one_that_it_needs(sheet, tmp_path, name):
    generate(sheet("define f(x) = 2*x", name), None, tmp_path)
    script = f"import {name}_; assert {name}_.f([1, 2]).tolist() == [2, 4]"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
