"""Reports in a real browser, and workbooks."""

import csv
import hashlib
import io
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright
from support import EXAMPLES, csv_rows

import bssfast
from bssfast.io.writing import report

NAMES = [
    "<script>document.title='x'</script>",
    '"><img src=x>&amp;',
    "=1+1",
    "#N/A",
    "@SUM(A1)",
    "007",
    "$x^$ 中",
]
COMMANDS = {
    "margins": ["margins", EXAMPLES / "lineup.csv", "--protection-ratio", 25],
    "plan": ["plan", EXAMPLES / "plan", "--arc", 9],
    "impact": ["impact", EXAMPLES / "plan", EXAMPLES / "proposal"],
    "examine": ["examine", EXAMPLES / "study/study.toml"],
}


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("no Chromium")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture
def shown(browser, command, tmp_path):
    """Run a command with --report, and return the page and the command's output."""
    page, trouble, path = browser.new_page(offline=True), [], tmp_path / "report.html"
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda r: r.url == path.as_uri() or trouble.append(r.url))

    def show(*words):
        status, out, remarks = command(*words, "--report", path)
        assert status == 0, remarks
        page.goto(path.as_uri())
        return page, out

    yield show
    page.close()
    assert trouble == []


@pytest.fixture
def odd_lineup(write):
    rows = [[name, 11700 + 31 * k, "H", 27.5, 50 + k] for k, name in enumerate(NAMES)]
    header = ["carrier", "frequency_mhz", "polarization", "symbol_rate_mbd", "eirp_dbw"]
    csv.writer(text := io.StringIO()).writerows([header, *rows, ["alone", 12500, "H", 27.5, 50]])
    return ["margins", write(text.getvalue(), "a&lt;b.csv"), "--protection-ratio", 20]


def column(page, name, table=0):
    return (
        page.locator("table")
        .nth(table)
        .evaluate(
            """(table, name) => {
            const k = [...table.tHead.rows[0].cells].findIndex(c => c.textContent.trim() === name);
            return [...table.tBodies[0].rows].filter(r => !r.hidden).map(r => r.cells[k].textContent.trim());
        }""",
            name,
        )
    )


def sort_by(page, name):
    page.locator("table").first.get_by_role("button", name=name).first.click()


@pytest.mark.parametrize(
    ("name", "state", "edition", "file"),
    [
        ("margins", "failed", "BO.1293-2", "lineup.csv"),
        ("plan", "passed", "BO.1293-2", "plan/carriers.csv"),
        ("impact", "failed", "Appendices 30", "proposal/beams.csv"),
        ("examine", "passed", "Rules of Procedure 2021", "study/shaped.gxt"),
    ],
)
def test_a_report_has_all_its_parts(shown, name, state, edition, file):
    page, out = shown(*COMMANDS[name])
    verdict = page.locator(f"h1 + #verdict.{state}")
    assert verdict.inner_text() == out.splitlines()[-1]
    assert min(page.evaluate("[...document.images].map(image => image.naturalWidth)")) > 500
    assert {"Worst interferers", "Assumptions"} <= set(page.locator("h2").all_inner_texts())
    digest, text = hashlib.sha256((EXAMPLES / file).read_bytes()).hexdigest(), page.inner_text("dl")
    assert digest in text and edition in text and f"bssfast {bssfast.__version__}" in text


def test_names_stay_text_and_numbers_sort_as_numbers(shown, odd_lineup):
    page, out = shown(*odd_lineup, "--format", "csv")
    margins = sorted(float(row["epm_db"]) for row in csv_rows(out))
    assert sorted(column(page, "carrier")) == sorted([*NAMES, "alone"])
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 1)
    assert "a&lt;b.csv" in page.inner_text("dl")
    assert page.locator("table").first.locator(".bad").count() == sum(m < 0 for m in margins) > 0
    assert column(page, "interferer", 1)[0] == column(page, "worst interferer")[0]
    for expected in (margins, margins[::-1]):
        sort_by(page, "epm db")
        np.testing.assert_allclose(
            np.array(column(page, "epm db"), dtype=float), expected, rtol=0, atol=5e-5
        )


def test_a_plan_of_2000_beams(shown, tmp_path):
    names, lon = [f"B{n}" for n in range(2000)], np.linspace(-170, 170, 2000)
    ellipse = {
        "boresight_lon_deg": lon,
        "boresight_lat_deg": 30,
        "major_deg": 2,
        "minor_deg": 1,
        "orientation_deg": 0,
    }
    tables = {
        "beams": {
            "link": "down",
            "longitude_deg": lon,
            "satellite_pattern": "R13TSS",
            "station_pattern": "MODRES",
        }
        | ellipse,
        "carriers": {
            "carrier": names,
            "frequency_mhz": 12000,
            "polarization": "H",
            "eirp_dbw": 60,
            "bandwidth_mhz": 27,
            "protection_ratio_db": 21,
        },
        "test_points": {"test_point": "P", "lon_deg": lon, "lat_deg": 31},
    }
    for name, columns in tables.items():
        pd.DataFrame({"beam": names} | columns).to_csv(tmp_path / f"{name}.csv", index=False)
    page, _ = shown("plan", tmp_path, "--arc", 9)
    assert (tmp_path / "report.html").stat().st_size < 3e6
    assert page.evaluate("document.body.scrollHeight") < 4000
    sort_by(page, "beam")
    assert column(page, "beam") == names
    page.get_by_role("searchbox").fill("b1999")
    assert "B1999" in column(page, "beam") and len(column(page, "beam")) < 4


def test_a_table_that_is_cut_says_so(shown, monkeypatch):
    monkeypatch.setattr(report, "MOST_ROWS", 3)
    page, _ = shown(*COMMANDS["margins"])
    assert len(column(page, "carrier")) == 3
    assert "The worst 3 of 8 rows" in page.inner_text("body")


def test_reports_with_nothing_to_tell(shown, write):
    alone = write("frequency_mhz,polarization,symbol_rate_mbd\n12000,H,27.5\n")
    assert "no interference" in shown("margins", alone, "--protection-ratio", 21)[0].inner_text(
        "#verdict"
    )
    verdict = shown(*COMMANDS["impact"], "--threshold", 50)[0].inner_text("#verdict")
    assert verdict.startswith("No carrier is affected. The proposal's own margin")


@pytest.mark.parametrize("name", COMMANDS)
def test_a_workbook_has_what_the_csv_has(command, tmp_path, name):
    for suffix in ("xlsx", "csv"):
        assert command(*COMMANDS[name], "--output", tmp_path / f"out.{suffix}")[0] == 0
    sheets = pd.read_excel(tmp_path / "out.xlsx", None)
    pd.testing.assert_frame_equal(
        sheets["results"], pd.read_csv(tmp_path / "out.csv"), check_dtype=False, rtol=1e-14
    )
    assert "SHA-256" in sheets["about"].to_csv()


def test_names_are_no_formulas(command, odd_lineup, tmp_path):
    command(*odd_lineup, "--output", tmp_path / "out.xlsx")
    cells = {
        c[0].value: c[1:-1]
        for c in openpyxl.load_workbook(tmp_path / "out.xlsx")["results"].columns
    }
    assert [(c.value, c.data_type) for c in cells["carrier"]] == [(name, "s") for name in NAMES]
    assert {c.data_type for c in cells["epm_db"]} == {"n"}
    rows = csv_rows(command(*odd_lineup, "--format", "csv")[1])
    assert (rows[2]["carrier"], rows[4]["carrier"]) == ("'=1+1", "'@SUM(A1)")
    assert min(float(row["epm_db"]) for row in rows) < 0  # a minus sign gets no apostrophe


@pytest.mark.parametrize(
    "flags",
    [
        ("--report", "a.pdf"),
        ("--output", "a.html"),
        ("--output", "a.xlsx", "--format", "csv"),
        ("--report", "none/a.html"),
    ],
)
def test_a_wrong_target_writes_nothing(command, tmp_path, monkeypatch, flags):
    monkeypatch.chdir(tmp_path)
    status, out, remarks = command(*COMMANDS["margins"], *flags)
    assert (status, out, list(tmp_path.iterdir())) == (2, "", [])
    assert flags[1] in remarks


def test_a_file_that_a_study_names_is_not_overwritten(command, tmp_path):
    shutil.copytree(EXAMPLES / "study", tmp_path, dirs_exist_ok=True)
    status, _, remarks = command(
        "examine", tmp_path / "study.toml", "--output", tmp_path / "shaped.gxt"
    )
    assert status == 2 and "that is an input" in remarks
