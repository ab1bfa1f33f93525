import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

import derivata

GOOD = "let x > 0\ndefine y = x/(1 + x)\ncheck below: y < 1\n"
SLIP = """let a, b > 0
let t real
check slip (3): (a + b)^2 = a^2 - 2ab + b^2
check one: (t^2 - 2)^2 > 0
"""
COMMAND = [sys.executable, "-m", "derivata"]


@pytest.fixture
def run(tmp_path):
    (tmp_path / "good.txt").write_text(GOOD)
    (tmp_path / "slip.txt").write_text(SLIP)

    def run_command(*arguments, **environment):
        return subprocess.run(
            [*COMMAND, *arguments],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            encoding="utf-8",
        )

    return run_command


def test_a_fault_is_shown_in_full_and_fails_the_run(run):
    done = run("check", "good.txt", "slip.txt")
    assert done.returncode == 1
    assert "slip.txt:3: slip (3) is refuted" in done.stdout
    assert "a^2 + 2ab + b^2" in done.stdout
    assert "good: 1 proved" in done.stdout


def test_json_stands_alone_and_repeats_from_run_to_run(run):
    runs = [json.loads(run("check", "slip.txt", "--json", PYTHONHASHSEED=s).stdout) for s in "12"]
    for claim in (claim for each in runs for claim in each["papers"][0]["claims"]):
        assert claim.pop("seconds") >= 0
    assert runs[0] == runs[1]
    assert (runs[0]["schema"], runs[0]["papers"][0]["name"]) == (1, "slip")
    claim = runs[0]["papers"][0]["claims"][0]
    expected = {"id": "slip", "equation": "3", "line": 3, "verdict": "refuted", "conditions": []}
    assert expected.items() <= claim.items()
    assert claim["counterexample"] == {"a": "1", "b": "1"}


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("missing.txt", None, "no such file"),
        ("krivan2001", None, "did you mean krivan2010"),
        ("empty.txt", "# nothing\n", "no claims"),
        ("paper.xlsx", "", "a sheet (.txt)"),
        ("syntax.py", "paper = (\n", "syntax.py:1"),
        ("raises.py", "print('noise')\n1/0\n", "raises.py:2: ZeroDivisionError"),
        ("none.py", "x = 1\n", "must define `paper`"),
        ("typo.py", "import derivata\np = derivata.Paper('p')\np.claim('w > 0')\n", "typo.py:3"),
    ],
)
def test_an_unreadable_source_does_not_stop_the_others(run, tmp_path, name, content, cause):
    if content is not None:
        (tmp_path / name).write_text(content)
    done = run("check", name, "good.txt", "--json")
    bad, good = json.loads(done.stdout)["papers"]
    assert done.returncode == 2
    assert cause in bad["error"]
    assert (bad["claims"], good["claims"][0]["verdict"]) == ([], "proved")
    assert "Traceback" not in done.stderr


def test_build_writes_all_three_outputs_under_the_stem_of_the_source(run, tmp_path):
    assert run("build", "good.txt", "--engine", "typst").returncode == 0
    written = {path.relative_to(tmp_path).as_posix() for path in tmp_path.glob("*/*")}
    assert written >= {f"generated/good.{end}" for end in ("py", "c", "h", "R")}
    assert written >= {"reports/good.tex", "reports/good.pdf"}


def test_a_bundled_paper_is_built_again_only_if_its_files_changed(run, tmp_path):
    def build():
        return run("build", "garay2015", "--engine", "typst", "--timeout", "300").stdout

    summary = build().splitlines()[0]
    assert build().splitlines() == [summary, "  generated/ and reports/ are up to date"]
    code = tmp_path / "generated/garay2015.R"
    whole = code.read_bytes()
    code.write_bytes(whole + b"# An edit.\n")
    assert "up to date" not in build()
    assert code.read_bytes() == whole


def test_a_changed_sheet_is_built_again(run, tmp_path):
    assert run("build", "good.txt", "--engine", "typst").returncode == 0
    (tmp_path / "good.txt").write_text(GOOD.replace("y < 1", "y > 1"))
    assert "1 refuted" in run("build", "good.txt", "--engine", "typst").stdout


def test_a_formula_that_cannot_be_code_does_not_cost_the_report(run, tmp_path):
    (tmp_path / "open.txt").write_text(GOOD + "let f function\ndefine z = f(x)\n")
    assert run("generate", "open.txt").returncode == 2
    assert run("build", "open.txt", "--engine", "typst").returncode == 0
    assert (tmp_path / "reports/open.pdf").exists()


def test_help_and_version_do_not_load_sympy():
    code = "import sys; from derivata.cli import _parser; _parser(); print('sympy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
    assert derivata.__version__ in subprocess.check_output([*COMMAND, "--version"], text=True)


@pytest.mark.skipif(os.name == "nt", reason="it needs signals")
def test_an_interrupt_leaves_no_process_behind(tmp_path):
    (tmp_path / "slow.py").write_text(
        "import derivata\npaper = derivata.Paper('slow')\n"
        "paper.confirm(lambda: open('started', 'w') and sum(range(10**15)), about='')\n"
    )
    process = subprocess.Popen(
        [*COMMAND, "check", "slow.py"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    while not (tmp_path / "started").exists() and process.poll() is None:
        time.sleep(0.05)
    workers = psutil.Process(process.pid).children()
    process.send_signal(signal.SIGINT)
    assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    assert workers
    assert not any(worker.is_running() for worker in workers)
