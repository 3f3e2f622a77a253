"""Enigma2 and DVBv5 files: small ones with real files' quirks, then real files if present."""

import re
from pathlib import Path

import numpy as np
import pytest
from builders import SCAN, XML
from support import SAMPLES, csv_rows, needs_samples

from bssfast import InputError
from bssfast.io import read_lineup


@pytest.mark.parametrize("which", ["12.5W", "12,5°w", -12.5, "347.5", "alpha"])
def test_a_position_has_all_its_bands_and_each_carrier_once(write, which):
    lineup = read_lineup(write(XML), which)
    assert lineup.carrier.tolist() == ["3900 CL", "11000.5 H", "11000.5 V"]
    assert lineup.symbol_rate_mbd.tolist() == [5, 30, 22]
    assert lineup.evaluate(21).rolloff.tolist() == [0.35, 0.2, 0.25]
    assert "1 row merged" in lineup.notes[0]


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8-sig", "utf-16"])
def test_position_serves_where_the_name_has_no_longitude(write, encoding):
    lineup = read_lineup(write(XML.encode(encoding)), "30W")
    assert (lineup.name, lineup.polarization.tolist()) == ("Bêta", ["CR"])


@pytest.mark.parametrize("which", [None, "12.6W", "Gamma"])
def test_the_satellites_are_listed(write, which):
    with pytest.raises(
        InputError, match=r"(?s)--satellite.*12.5W Ku-band Alpha \(3 rows\).*30.0W  Bêta"
    ):
        read_lineup(write(XML), which)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_scan_table(write, ending):
    result = read_lineup(write(SCAN.replace("\n", ending))).evaluate(21)
    assert result.carrier.tolist() == ["11000 CL", "11040 V"]
    assert result.rolloff.tolist() == [0.25, 0.35]
    assert result.symbol_rate_mbd.tolist() == [30, 22]


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (SCAN, "11040000", "11040", "line 11: FREQUENCY = '11040' .*like MHz"),
        (SCAN, "22000000", "220000000", "line 13: SYMBOL_RATE .*digit too many"),
        (SCAN, "22000000", "22000", "line 13: .*kBd"),
        (SCAN, "22000000", "nan", "line 13: .*not a number"),
        (SCAN, "= LEFT", "= OFF", "line 5: POLARIZATION = 'OFF' must be one of HORIZONTAL"),
        (SCAN, "DVBS2", "DVBT", "line 3: DELIVERY_SYSTEM"),
        (SCAN, "  SYMBOL_RATE = 22000000\n", "", "line 9: .*no SYMBOL_RATE"),
        (SCAN, "\n\n[CHANNEL]", "", "line 8: a second DELIVERY_SYSTEM"),
        (SCAN, "ROLLOFF = 25", "ROLLOFF 25", "line 7: "),
        (XML, '"3900000"', '"3900"', "line 4: frequency"),
        (XML, 'polarization="2"', 'polarization="7"', "line 4: polarization = '7'"),
        (XML, "</satellites>", "", "line 15: broken XML"),
        (XML, ' position="3300"', "", "line 11: satellite 'Bêta' has no position"),
        (XML, "<satellites>", '<!DOCTYPE s [<!ENTITY a "aa">]><satellites>', "line 2: .*entities"),
        (XML, XML, "<html></html>", "no <sat>"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_line(write, text, old, new, message):
    with pytest.raises(InputError, match=f"input.*{message}"):
        read_lineup(write(text.replace(old, new)), "12.5W")


@needs_samples
def test_hotbird(command):
    status, out, _ = command(
        "margins",
        SAMPLES / "satellites.xml",
        "--satellite",
        "13.0E",
        "--protection-ratio",
        21,
        "--format",
        "csv",
    )
    rows = csv_rows(out)
    ci = np.array([float(row["ci_db"]) for row in rows])
    worst = rows[ci.argmin()]
    assert (status, len(rows), worst["carrier"]) == (0, 73, "11881 V")
    assert [np.median(ci), ci.min(), float(worst["epm_db"])] == pytest.approx(
        [25.7642, 23.9590, 2.9590], abs=5e-5
    )


@needs_samples
def test_every_real_position():
    path = SAMPLES / "satellites.xml"
    positions = set(re.findall(r'<sat name="(\S+)', path.read_text(encoding="utf-8")))
    results = [read_lineup(path, position).evaluate(21) for position in positions]
    assert not any(np.isnan(result.ci_db).any() for result in results)
    clashes = re.findall(r"(\d+) co-polar", " ".join(w for r in results for w in r.warnings))
    assert sum(map(int, clashes)) == 58  # counted apart, in whole kHz; 54 of them are neighbours


@pytest.mark.parametrize(
    "folder", [SAMPLES / "dvbv5", Path("/usr/share/dvb/dvb-s")], ids=["samples", "debian"]
)
def test_every_real_scan_table(folder):
    if not folder.is_dir():
        pytest.skip("no such scan tables")
    refused = set()
    for path in folder.iterdir():
        try:
            assert not np.isnan(read_lineup(path).evaluate(21).ci_db).any()
        except InputError as error:
            assert re.search(r"line \d+: (FREQUENCY|SYMBOL_RATE) = ", str(error))
            refused.add(path.name)
    assert refused == {"Hispasat-30.0W", "SES3_C-103.0W", "Anik-F3-119.0W"}
