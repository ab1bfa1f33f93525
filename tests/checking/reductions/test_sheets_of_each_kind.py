"""The sheets in this folder, whose ids give the truth. A line of dashes parts two sheets.

`void_` has a side with no value, and `open_` is not settled by what the sheet says.
"""

from pathlib import Path

import pytest

from derivata.checking.verdicts import judge
from derivata.sources.sheet import read_sheet

VERDICTS = {
    "true": ("proved", "reproduced"),
    "false": ("refuted",),
    "void": ("undecided",),
    "open": ("undecided", "tested"),
}
CLAIMS = [
    pytest.param(claim, id=f"{path.stem}-{claim.id}")
    for path in sorted(Path(__file__).parent.glob("*.txt"))
    for text in path.read_text("utf-8").split("\n---\n")
    for claim in read_sheet(text).claims
]


@pytest.mark.parametrize("claim", CLAIMS)
def test_the_verdict_is_what_the_id_says(claim, monkeypatch):
    monkeypatch.setattr("derivata.checking.verdicts.corrections", lambda *_: ())
    result = judge(claim, 600)
    assert result.verdict in VERDICTS[claim.id.partition("_")[0]], result.reason
    assert "please report" not in result.reason
