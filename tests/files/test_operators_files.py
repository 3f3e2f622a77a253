"""Files that were once misread or refused, each with its right value."""

import json
import shlex

import numpy as np
import pytest
from support import DATA, assert_doubt

from bssfast import InputError
from bssfast.io import read_lineup, read_service_area

FOLDER = DATA / "files"


@pytest.fixture
def result(command, monkeypatch):
    monkeypatch.chdir(FOLDER)

    def run(line):
        words = ["examine"] if ".toml" in line else ["margins", "--protection-ratio", "21"]
        _, out, remarks = command(*words, *shlex.split(line), "--format", "json")
        assert out, remarks
        return json.loads(out)

    return run


@pytest.mark.parametrize(
    ("line", "least", "doubt"),
    [
        ("merged_header_silent.xlsx", -8.84, None),
        ("merged_header_right.xlsx", -8.84, None),
        ("merged_down.xlsx", -2.33, None),
        ("rate_and_bandwidth.csv", 9.15, None),
        ("stale_rate.xml", -2.33, "the rows of 1 carrier disagree"),
        ("stale_rate_swapped.xml", -2.33, "the rows of 1 carrier disagree"),
        ("named_area.toml", 17.44, None),
        ("named_area_right.toml", 17.44, None),
        ("wide_box_right.toml", -14.47, "far outside the beam"),
    ],
)
def test_the_least_margin(result, line, least, doubt):
    found = result(line)
    margins = [row.get("epm_db", row.get("margin_db")) for row in found["rows"]]
    assert min(margins) == pytest.approx(least, abs=0.005)
    assert_doubt(found["doubts"], doubt)


@pytest.mark.parametrize(
    ("line", "doubt"),
    [
        ("unnamed_column.csv", "column 2 has no heading"),
        ("rate_grouped_point.csv", "is the unit right?"),
        ("two_positions.csv", "choose with --satellite: 13.0E, 19.2E"),
        ("two_dishes.dvbv5", "choose with --satellite: 0, 1"),
        ("wide_box.toml", "the short way round the globe"),
    ],
)
def test_what_stays_a_doubt(result, line, doubt):
    assert any(doubt in each for each in result(line)["doubts"])


@pytest.mark.parametrize(
    ("line", "frequencies"),
    [
        ("two_positions.csv --satellite 19.2E", [11758]),
        ("two_positions.csv --satellite A", [11727]),
        ("two_dishes.dvbv5 --satellite 1", [11030]),
        ("row_per_channel.csv", [11727, 11766]),
        ("unnamed_column.csv --column eirp_dbw=2", [11727.48, 11763.48]),
    ],
)
def test_the_carriers_that_are_taken(result, line, frequencies):
    found = result(line)
    assert ([row["frequency_mhz"] for row in found["rows"]], found["doubts"]) == (frequencies, [])


def test_every_band_of_a_position():
    lineup = read_lineup(FOLDER / "band_entries_name_last.xml", "27.5W")
    assert sorted(lineup.frequency_mhz < 5000) == [False, True]


def test_required_ci(result):
    rows = result("required_ci.xlsx")["rows"]
    assert (sum(row["epm_db"] < 0 for row in rows), rows[5]["carrier"]) == (7, "TP6")


def test_a_formula_that_was_never_calculated():
    with pytest.raises(InputError, match=r"row 2: protection_ratio_db .* without a saved value"):
        read_lineup(FOLDER / "formula_uncalculated.xlsx")


@pytest.mark.parametrize(
    ("name", "frequencies", "rate", "bandwidth"),
    [
        ("polarity.csv", [11727, 11766], 27.5, np.nan),
        ("freq_pol_one_cell.csv", [11727, 11766], 27.5, np.nan),
        ("grouped_whole.csv", [11727, 11766], 27.5, np.nan),
        ("unit_row.csv", [11727], 27.5, 36),
        ("operator_plan.csv", [11727.48, 11746.66], np.nan, 33),
        ("xy_pol.csv", [11727.48, 11746.66], np.nan, 33),
    ],
)
def test_ordinary_tables(name, frequencies, rate, bandwidth):
    lineup = read_lineup(FOLDER / name)
    assert lineup.frequency_mhz.tolist() == frequencies
    np.testing.assert_allclose(lineup.symbol_rate_mbd, rate)
    np.testing.assert_allclose(lineup.bandwidth_mhz, bandwidth)
    assert lineup.evaluate(21).doubts == ()


def test_tables_that_say_the_same(result):
    def margins(line):
        return [row["ci_db"] for row in result(line)["rows"]]

    assert margins("xy_pol.csv") == margins("operator_plan.csv")
    assert (
        margins("merged_header.xlsx")
        == margins("literal_percent.xlsx")
        == margins("merged_down.xlsx")
    )


@pytest.mark.parametrize(
    ("name", "inside", "outside"),
    [
        ("outline-0dB.gxt", (-96, 40), (-94, 40)),
        ("two-areas.gxt#1", (-98, 40), (-96, 40)),
        ("two-areas.gxt#2", (-96, 40), (-93, 40)),
        ("two_areas.geojson#central", (15, 50), (0, 40)),
        ("null_geometry.geojson", (15, 50), (30, 40)),
        ("crs_etrs89.geojson", (15, 50), (30, 40)),
    ],
)
def test_areas(name, inside, outside):
    area = read_service_area(FOLDER / name)
    assert area.contains(*np.transpose([inside, outside])).tolist() == [True, False]
