"""In each text, «right|wrong» marks a slip. Either form stands on the same line."""

import re
from pathlib import Path

import pytest

TEXTS = (Path(__file__).parent / "cases/slips.txt").read_text(encoding="utf-8")
SLIP = re.compile("«(.*?)[|](.*?)»")
CASES = TEXTS.strip().split("\n\n")
FILES = sorted((Path(__file__).parent / "texts").iterdir())
MARK = re.compile(r"(?:%|<!--) slip: (.+?) => (.+?)( ; also next)?(?: -->)?$")


@pytest.mark.parametrize("text", CASES, ids=lambda text: " ".join(text.split())[-60:])
def test_the_right_form_is_proved(verdicts, text):
    assert {verdict for _, verdict in verdicts(SLIP.sub(r"\1", text))} == {"proved"}


@pytest.mark.parametrize("text", CASES, ids=lambda text: " ".join(text.split())[-60:])
def test_the_slip_is_refuted_at_its_line(check, text):
    line = text.count("\n", 0, text.index("«")) + 1
    results = check(SLIP.sub(r"\2", text))
    faults = [(at, result) for at, result in results if result.verdict != "proved"]
    assert [(at, result.verdict) for at, result in faults] == [(line, "refuted")]
    assert faults[0][1].counterexample is not None


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_whole_manuscript_is_proved(verdicts, path):
    found = verdicts(path.read_text(encoding="utf-8"), path.suffix)
    assert len(found) >= 5
    assert [each for each in found if each[1] not in ("proved", "reproduced")] == []


def planted():
    for path in FILES:
        lines = path.read_text(encoding="utf-8").split("\n")
        for index, line in enumerate(lines):
            if mark := MARK.search(line):
                wrong = mark[2].join(line[: mark.start()].rsplit(mark[1], 1))
                text = "\n".join([*lines[:index], wrong, *lines[index + 1 :]])
                yield pytest.param(text, path.suffix, index + 1, id=f"{path.name}:{index + 1}")


@pytest.mark.parametrize(("text", "suffix", "line"), list(planted()))
def test_a_slip_in_a_whole_manuscript_is_the_first_finding(check, text, suffix, line):
    refuted = [(at, result) for at, result in check(text, suffix) if result.verdict == "refuted"]
    assert [at for at, _ in refuted] in ([line], [line, line + 1], [line, line])
    assert refuted[0][1].correction
