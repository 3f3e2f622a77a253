"""The mask and margins commands, and what all commands share."""

import json
import sys

import pytest
from support import EXAMPLES, ROOT, assert_db, csv_rows, mask_of, python

from bssfast.io import read_lineup
from bssfast.plot import mask_figure

MASK = ("mask", "--wanted-rate", 27.5, "--wanted-rolloff", 0.35)
EXAMPLE = (*MASK, "--sidelobe1", -17, "--sidelobe2", -27.5, "--filter", 12, "--offset", 38.36)
MARGINS = ("margins", EXAMPLES / "lineup.csv", "--protection-ratio", 21)


def test_one_offset(command):
    status, out, remarks = command(*EXAMPLE)
    assert (status, out.split()[5:7]) == (0, ["38.36", "-30.5386"])
    assert "Annex 3" in remarks


def test_another_interferer(command):
    _, out, _ = command(
        "mask", "--wanted-rate", 36, "--wanted-rolloff", 0.35, "--interferer-rate", 63,
        "--interferer-rolloff", 0.2, "--sidelobes", "none", "--offset", "-4.5e1",
    )  # fmt: skip
    assert "-10.8466" in out


def test_a_range_has_both_ends_and_round_steps(command):
    rows = csv_rows(command(*MASK, "--range", -0.3, 0.3, 0.1, "--format", "csv")[1])
    assert [row["offset_mhz"] for row in rows] == [
        "-0.3",
        "-0.2",
        "-0.1",
        "0.0",
        "0.1",
        "0.2",
        "0.3",
    ]
    assert csv_rows(command(*MASK, "--format", "csv")[1])[-1]["interference_db"] == "-inf"


def test_explain(command):
    assert "P1 = 7.618e-04" in command(*EXAMPLE, "--explain")[1]
    steps = json.loads(command(*EXAMPLE, "--explain", "--format", "json")[1])["rows"]
    assert_db([steps[2]["U7"], steps[0]["C4"]], [7.7025, 0.0875])


@pytest.mark.parametrize(
    ("suffix", "opening"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_plot(command, tmp_path, suffix, opening):
    assert command(*MASK, "--plot", tmp_path / f"mask.{suffix}")[0] == 0
    assert [path.read_bytes()[: len(opening)] for path in tmp_path.iterdir()] == [opening]


def test_the_figure_shows_each_lobe_where_it_belongs():
    lines = mask_figure(mask_of(27.5, 0.35, 27.5, 0.35, -17, -27.5, 12)).axes[0].lines
    peaks = [
        (abs(line.get_xdata()[line.get_ydata().argmax()]), line.get_ydata().max()) for line in lines
    ]
    assert_db(peaks[1:], [(0, 0), (27.5, -29), (55, -39.5)], 0.05)


def test_a_missing_extra_is_named(command, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    status, out, remarks = command(*MASK, "--plot", tmp_path / "mask.png")
    assert (status, out) == (2, "")
    assert "bssfast[plot]" in remarks


def test_csv_and_json_carry_every_digit(command, tmp_path):
    expected = read_lineup(MARGINS[1]).evaluate(21).ci_db.tolist()
    _, out, remarks = command(*MARGINS, "--format", "csv")
    assert [float(row["ci_db"]) for row in csv_rows(out)] == expected
    assert "assumed: side lobes -18" in remarks
    assert command(*MARGINS, "--output", tmp_path / "out.json")[:2] == (0, "")
    document = json.loads((tmp_path / "out.json").read_text())
    assert [row["ci_db"] for row in document["rows"]] == expected
    assert "BO.1293-2" in document["method"]


def test_json_has_null_for_no_interference(command):
    out = command(*MASK, "--offset", 500, "--format", "json")[1]
    assert json.loads(out, parse_constant=pytest.fail)["rows"][0]["interference_db"] is None


def test_flags_reach_the_model(command):
    flags = ("--xpd", 30, "--sidelobes", "none", "--method", "overlap", "--format", "csv")
    expected = read_lineup(MARGINS[1]).evaluate(21, xpd_db=30, sidelobes=None, method="overlap")
    assert [
        float(row["epm_db"]) for row in csv_rows(command(*MARGINS, *flags)[1])
    ] == expected.epm_db.tolist()


def test_only_a_check_fails_on_a_negative_margin(command):
    assert [
        command(*MARGINS, *flags)[0]
        for flags in ([], ["--check"], ["--check", "--protection-ratio", 20])
    ] == [0, 1, 0]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ((*MASK, "--wanted-rolloff", 35), "percentage"),
        ((*MASK, "--offset", "nan"), "not a number"),
        ((*MASK, "--explain"), "--offset"),
        ((*MASK, "--range", 0, 10, -1), "does not lead"),
        ((*MASK, "--range", 0, 1e12, 1), "offsets"),
        ((*MASK, "--range", -1e308, 1e308, 1e-300), "offsets"),
        ((*MASK, "--plot", "mask.doc"), ".png"),
        (("margins", "missing.csv"), "missing.csv: cannot be read"),
        (("margins", EXAMPLES), "cannot be read"),
        (MARGINS[:2], "--protection-ratio"),
        ((*MARGINS, "--xpd", -25), "at least 0"),
        ((*MARGINS, "--encoding", "klingon"), "not a known encoding"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_the_output_alone(command, write, words, cause):
    earlier = write("earlier", "out.csv")
    status, out, remarks = command(*words, "--output", earlier)
    assert (status, out, remarks.count("\n")) == (2, "", 1)
    assert cause in remarks
    assert [path.read_text() for path in earlier.parent.iterdir()] == ["earlier"]


def test_output_cannot_go_astray(command, write, tmp_path):
    lineup = write(MARGINS[1].read_bytes(), "lineup.csv")
    for target in (lineup, tmp_path, tmp_path / "missing" / "out.csv"):
        status, _, remarks = command("margins", lineup, *MARGINS[2:], "--output", target)
        assert (status, remarks.count("\n")) == (2, 1)
    assert lineup.read_bytes() == MARGINS[1].read_bytes()


@pytest.mark.parametrize(
    ("words", "needed"),
    [
        ("mask --wanted-rate 27.5 --wanted-rolloff 0.35 --offset 1", set()),
        ("emission 36M0G7W", {"emission"}),
        ("margins examples/lineup.csv --protection-ratio 21", {"lineup"}),
        ("plan examples/plan", {"plan", "antennas", "beams"}),
    ],
)
def test_a_command_imports_only_what_it_runs(words, needed):
    script = f"import sys, bssfast.cli; bssfast.cli.main({words.split()}); print(*sys.modules)"
    modules = python("-c", script, cwd=ROOT).splitlines()[-1].split()
    loaded = {name.removeprefix("bssfast.") for name in modules}
    parts = "antennas b3 beams emission fss ge06 limits lineup plan terrestrial plot.figures"
    assert loaded & {*parts.split(), "matplotlib", "scipy", "pandas", "openpyxl"} == needed
