"""Mathematics that is right in its context, though it is no identity as it stands.

Each case begins with the [code] that its last formula must get.
"""

import re
from pathlib import Path

import pytest

from derivata.checking.verdicts import judge

TEXTS = (Path(__file__).parent / "cases/right_in_context.txt").read_text(encoding="utf-8")
CASES = [
    re.fullmatch(r"\[(.*?)\]\n(.*)", each, re.S).groups() for each in TEXTS.strip().split("\n\n")
]


@pytest.mark.parametrize(("code", "text"), CASES)
def test_nothing_is_refuted_and_the_reason_is_given(read, code, text):
    paper = read(text)
    assert [c.id for c in paper.claims if judge(c, 30).verdict == "refuted"] == []
    assert (paper.displayed or paper.inline)[-1].code == code
