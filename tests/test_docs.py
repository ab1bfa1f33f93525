"""The manual's examples run, and print what it shows.

A block after a line that ends in `name.txt`: is that file. In a console block, ... is any text.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(?:`([\w/]+\.\w+)`(?:\]\(\S+\))?:\n\n)?^```(\w*)\n(.*?)^```$", re.M | re.S)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def has_examples(page):
    return any(
        kind in ("python", "console") for _, kind, _ in BLOCK.findall(page.read_text("utf-8"))
    )


def run(arguments, folder):
    return subprocess.run(
        [sys.executable, *arguments], cwd=folder, capture_output=True, encoding="utf-8"
    )


def assert_session(session, folder):
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", session, re.M):
        done = run(["-m", *shlex.split(command)], folder)
        pattern = re.escape(shown).replace("\\.\\.\\.\\\n", "...").replace(r"\.\.\.", "...")
        output = done.stdout + done.stderr
        assert re.fullmatch(pattern.replace("...", ".*"), output, re.S), f"{command}\n{output}"


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=name_of)
def test_the_examples_of_a_page_work(page, tmp_path):
    program = []
    for file, kind, content in BLOCK.findall(page.read_text("utf-8")):
        if kind == "console":
            assert_session(content, tmp_path)
        elif file:
            (tmp_path / file).parent.mkdir(exist_ok=True)
            (tmp_path / file).write_text(content, "utf-8")
        elif kind == "python":
            program.append(content)
    done = run(["-c", "\n".join(program)], tmp_path)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files_and_headings_that_exist(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text("utf-8")))
    for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [name_of(page) for page in PAGES[1:] if f"({name_of(page)})" not in readme] == []
