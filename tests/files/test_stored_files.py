"""Files of every released format version open whole, and give what they gave."""

import json
import shlex

import pytest
from support import DATA, assert_doubt

FOLDER = DATA / "format-1"
EXPECTED = json.loads((FOLDER / "results.json").read_text())


@pytest.mark.parametrize("line", EXPECTED)
def test_format_1(command, monkeypatch, line):
    monkeypatch.chdir(FOLDER)
    status, out, remarks = command(*shlex.split(line), "--format", "json")
    rows, doubts = json.loads(out)["rows"], json.loads(out)["doubts"]
    assert status == 0 and "ignored" not in remarks
    assert_doubt(doubts, "not the examination of Article 4" if line.startswith("impact") else None)
    count, column, values = EXPECTED[line].values()
    assert len(rows) == count
    assert [row[column] for row in rows[:: count // 25 + 1]] == pytest.approx(values, abs=1e-6)
