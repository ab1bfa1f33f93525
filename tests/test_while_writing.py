"""--watch, --format github and the pre-commit hook."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from derivata import github, load
from derivata.checking import runner
from derivata.checking.verdicts import undecided
from derivata.cli import main
from derivata.errors import Place
from derivata.watching import saves

RIGHT = "$$y = (a + b)^2 = a^2 + 2ab + b^2$$\n"
WRONG = "$$z = (a - b)^2 = a^2 - ab + b^2$$\n"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GITHUB_WORKSPACE", raising=False)


def test_a_watch_checks_again_after_each_save_and_outlives_an_error():
    Path("paper.tex").write_text(RIGHT + "\\input{part}")
    command = [sys.executable, "-m", "derivata", "check", "paper.tex", "--watch", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as watch:

        def next_run():
            lines = [*iter(lambda: watch.stdout.readline() or "}\n", "}\n"), "}"]
            [paper] = json.loads("".join(lines))["papers"]
            return paper.get("error") or [(c["verdict"], c["seconds"]) for c in paper["claims"]]

        try:
            [first] = next_run()
            Path("part.tex").write_text(WRONG)
            again, (verdict, _) = next_run()
            assert (again, first[0], verdict) == (first, "proved", "refuted")
            Path("part.tex").write_text("% derivata: let >\n")
            assert "part.tex:1" in next_run()
            Path("part.tex").write_text("Nothing.")
            assert next_run() == [first]
        finally:
            watch.kill()


def test_another_file_in_the_folder_starts_no_check(monkeypatch):
    Path("sheet.txt").write_text("one")
    events = [lambda: Path("sheet.txt.swp").write_text("x"), lambda: None, lambda: None]
    events.append(lambda: Path("sheet.txt").write_text("other"))
    monkeypatch.setattr("time.sleep", lambda _: events and events.pop(0)())
    watch = saves(["sheet.txt"], None)
    next(watch)
    next(watch)
    assert not events


def test_a_claim_that_ran_out_of_time_is_not_tried_on_each_save(monkeypatch):
    Path("sheet.txt").write_text("let q > 0\ncheck slow: q + 17 > 3\n")
    tried = []

    def out_of_time(claims, seconds):
        tried.append(len(claims))
        yield from enumerate([runner.replace(undecided("slow"), hit_limit=True)] * len(claims))

    monkeypatch.setattr(runner, "judge_all", out_of_time)
    kept = {}
    for unfinished in (kept, kept, None):
        runner.check_paper(load("sheet.txt"), reuse=True, unfinished=unfinished)
    assert tried == [1, 0, 1]


def test_github_gets_an_error_for_a_slip_and_a_warning_for_what_is_unread(capsys):
    Path("paper.md").write_text(RIGHT + "\n" + WRONG + "\n$$w = \\oint$$\n")
    assert main(["check", "paper.md", "absent.md", "--format", "github"]) == 2
    lines = capsys.readouterr().out.splitlines()
    assert [re.match(r"::(\w+)(?: file=([\w.]+)(?:,line=(\d+))?)?", s).groups() for s in lines] == [
        ("error", "paper.md", "3"),
        ("warning", "paper.md", "5"),
        ("notice", None, None),
        ("error", "absent.md", None),
    ]
    assert "%0ACorrection: " in lines[0]


def test_no_text_can_start_a_workflow_command(tmp_path, monkeypatch):
    monkeypatch.setenv("GITHUB_WORKSPACE", str(tmp_path.parent))
    line = github.annotation("error", "50%\n::stop", Place("a,b.tex", 2), "eq:one")
    file = f"{tmp_path.name}/a%2Cb.tex"
    assert line == f"::error file={file},line=2,title=eq%3Aone::50%25%0A::stop"


@pytest.mark.parametrize(("text", "status"), [(RIGHT, 0), (WRONG, 1)])
def test_the_hook_checks_the_manuscript_of_a_repository(text, status):
    [hook] = yaml.safe_load((Path(__file__).parents[1] / ".pre-commit-hooks.yaml").read_text())
    Path("README.md").write_text("About it.")
    Path("paper.Rmd").write_text(text)
    assert re.search(hook["files"], "paper.Rmd")
    assert main([*shlex.split(hook["entry"])[1:], *hook["args"]]) == status
