"""Plans as files, their faults, the command and the pictures."""

import csv
import io
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
from models.plain_plan import as_columns, random_plan
from support import DATA, EXAMPLES, assert_db, csv_rows

from bssfast import InputError, plot
from bssfast.io import read_plan
from bssfast.plan import Plan, PlanError

TEXTS = {
    name: (DATA / "plan" / f"{name}.csv").read_text()
    for name in ("beams", "carriers", "test_points")
}
EXPECTED = read_plan(DATA / "plan").evaluate().oepm_db


@pytest.fixture
def edited(write, tmp_path):
    def edit(**changes):
        for name, text in TEXTS.items():
            for old, new in changes.get(name, {}).items():
                assert old in text
                text = text.replace(old, new, 1)
            write(text, f"plan/{name}.csv")
        return tmp_path / "plan"

    return edit


def test_all_faults_are_reported_together(command, edited):
    folder = edited(
        beams={
            "R13TSS": "R13TTS",
            "N1-up,up": "N1-up,sideways",
            "35.4,MODRSS,MODTES": "35.4,MODRSS,MODRSS",
            "N3-up,up,14.22": "N3-up,up,far",
        },
        carriers={
            "N0-up-1,N0-up": "N0-up-1,N9-up",
            "21,N1-up-0": "21,N1-up-7",
            "21,N2-up-0": "21,N0-down-0",
            "N3-down-2": "N3-down-1",
            "H,84.68": "Q,84.68",
        },
        test_points={
            "4.09,46.78": "4.09,96.78",
            "6.14,46.5": "126.14,46.5",
            "N1-down,P1": "N1-down,P0",
        }
        | {f"N2-up,P{n}": f"N2-UP,P{n}" for n in range(3)},
    )
    with pytest.raises(PlanError) as caught:
        read_plan(folder)
    expected = [
        "beams.csv, line 3: satellite_pattern 'R13TTS' must be one of R123SS",
        "beams.csv, line 4: link 'sideways' must be up or down",
        "beams.csv, line 6: station_pattern 'MODRSS' must be one of R13RES",
        "beams.csv, line 6: beam 'N2-up' has no test points",
        "beams.csv, line 8: longitude_deg = 'far' is not a number",
        "carriers.csv, line 3: beam 'N9-up' is not among the beams",
        "carriers.csv, line 11: feeder 'N1-up-7' is not among the carriers",
        "carriers.csv, line 17: feeder 'N0-down-0' is not an uplink carrier",
        "carriers.csv, line 20: polarization 'Q' must be H, V",
        "carriers.csv, line 25: carrier 'N3-down-1' is already at",
        "test_points.csv, line 2: lat_deg = '96.78' must be from -90 to 90",
        "test_points.csv, line 3: test point 'P1' cannot see its satellite at 4.83°",
        "test_points.csv, line 12: test_point 'P0' is already at",
        *(f"test_points.csv, line {n}: beam 'N2-UP' is not among" for n in (14, 15, 16)),
    ]
    for fault, part in zip(caught.value.faults, expected, strict=True):
        assert part in fault
    status, out, remarks = command("plan", folder)
    assert (status, out, remarks.count("\n")) == (2, "", 17)


def test_missing_tables_are_reported_together(edited):
    folder = edited(carriers={"eirp_dbw": "power"})
    (folder / "beams.csv").unlink()
    with pytest.raises(PlanError, match=r"(?s)no beams\.csv.*no column eirp_dbw"):
        read_plan(folder)
    with pytest.raises(InputError, match="a plan is a folder"):
        read_plan(folder / "carriers.csv")


def test_from_data_frames_and_arrays():
    frames = [pd.read_csv(io.StringIO(text)) for text in TEXTS.values()]
    assert_db(Plan(*frames).evaluate().oepm_db, EXPECTED)
    frames[2].loc[4, "lat_deg"] = 91
    with pytest.raises(
        PlanError, match="test_points, index 4: lat_deg = 91 must be from -90 to 90"
    ):
        Plan(*frames)
    with pytest.raises(InputError, match="no column 'grup'"):
        Plan(frames[0].rename(columns={"group": "grup"}), *frames[1:])


def test_longitudes_as_people_write_them(edited):
    folder = edited(
        beams={"4.83,4.26,48.82": "4.83E,4.26°E,48.82 N", "longitude_deg": "Longitude (°E)"},
        test_points={"-2.63": "2.63°W", "-0.3,": "359.7,"},
    )
    np.testing.assert_array_equal(read_plan(folder).evaluate().oepm_db, EXPECTED)


@pytest.mark.parametrize("as_text", [False, True])
def test_a_workbook(tmp_path, as_text):
    book = openpyxl.Workbook()
    for name, text in TEXTS.items():
        sheet = book.create_sheet(name.replace("_", " ").title())
        sheet.append(["A title"])
        for row in csv.reader(io.StringIO(text)):
            sheet.append(
                [
                    float(cell) if cell.lstrip("-")[:1].isdigit() and not as_text else cell or None
                    for cell in row
                ]
            )
    book.save(tmp_path / "plan.xlsx")
    np.testing.assert_array_equal(read_plan(tmp_path / "plan.xlsx").evaluate().oepm_db, EXPECTED)
    book["Carriers"]["E4"] = "loud"
    book.save(tmp_path / "plan.xlsx")
    with pytest.raises(PlanError, match="sheet 'Carriers', row 4: eirp_dbw = 'loud'"):
        read_plan(tmp_path / "plan.xlsx")


def test_the_command(command, tmp_path):
    status, out, remarks = command("plan", DATA / "plan", "--format", "csv")
    assert (status, "unverified" in remarks) == (0, True)
    assert_db([float(row["oepm_db"] or "nan") for row in csv_rows(out)], EXPECTED, 0)
    status, out, _ = command(
        "plan", DATA / "plan", "--arc", 9, "--method", "overlap", "--threads", 2
    )
    assert len(out.splitlines()) == 1 + 8 + 2
    out = command("plan", DATA / "plan", "--explain", "N0-down-0", "--test-point", "P1")[1]
    assert "N0-down-0 at P1: C/I 29.1034 dB" in out
    assert (
        command(
            "plan",
            EXAMPLES / "plan",
            "--check",
            "--map",
            tmp_path / "m.png",
            "--chart",
            tmp_path / "c.svg",
        )[0]
        == 0
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["c.svg", "m.png"]

    shutil.copytree(DATA / "plan", tmp_path / "plan")
    assert command("plan", tmp_path / "plan", "--output", tmp_path / "plan" / "beams.csv")[0] == 2


def test_the_map_colours_each_point_by_its_worst_margin_across_the_date_line():
    result = Plan(*map(as_columns, random_plan(50))).evaluate(9)
    axes = plot.plan_map(result).axes[0]
    frame = result.to_pandas().query("link == 'down'").groupby(["beam", "test_point"]).epm_db.min()
    dots = axes.collections[0]
    shown = np.concatenate(
        [each.get_array() for each in axes.collections]
    )  # the negative ones last
    assert_db(shown, np.minimum(np.sort(frame)[::-1], 1e3))
    assert np.ptp(axes.get_xlim()) < 200
    assert (
        axes.get_xlim()[0]
        < dots.get_offsets()[:, 0].min()
        < dots.get_offsets()[:, 0].max()
        < axes.get_xlim()[1]
    )
