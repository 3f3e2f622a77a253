"""The b3, fss, limits and emission commands."""

import shlex
from math import log10

import pytest
from support import EXAMPLES, assert_db, csv_rows

FLUX = "limits flux --frequency 11200 --eirp 52 --bandwidth-khz 36000 --longitude 13E"
PAIRS = "wanted,interferer,offset_mhz,basic_ci_db,cn_objective_db,received_year\n27M0F8F,27M0F8F,0,30,14,2004\n"


def test_b3(command):
    status, out, remarks = command("b3", EXAMPLES / "pairs.csv", "--format", "csv", "--check")
    rows = csv_rows(out)
    assert (status, [row["case"] for row in rows]) == (1, ["I", "I", "IV", "II", "XIV"])
    assert_db(float(rows[0]["margin_db"]), 19.5 + 10 * log10(4) - 8.5 - 12.2)
    assert_db(float(rows[1]["margin_db"]), 19 + 10 * log10(2) - (10.4 - 1.87) - 12.2)
    assert "received from 2005 on" in remarks


def test_b3_editions_and_case_v(command, write):
    pairs = write(PAIRS + "27M0F8F,27M0F8F,-15,20,14,2005\n", "pairs.csv")
    status, _, remarks = command("b3", pairs)
    assert status == 2
    assert "pairs.csv, line 3: the pair is case V" in remarks
    mask = write("offset_mhz,relative_db\n0,0\n30,-20\n", "mask.csv")
    for edition, expected in ((2021, [2.46, 2]), (2016, [2.46, 2.46])):
        status, out, _ = command(
            "b3", pairs, "--case-v-mask", mask, "--edition", edition, "--format", "csv", "--check"
        )
        assert status == 0
        assert_db([float(row["margin_db"]) for row in csv_rows(out)], expected)


def test_b3_names_the_line_of_a_bad_designator(command, write):
    assert (
        "line 3: designator '27MG7W'" in command("b3", write(PAIRS + "27M0F8F,27MG7W,0,1,1,\n"))[2]
    )


@pytest.mark.parametrize(
    ("line", "status", "said"),
    [
        (
            "fss downlink --bss-power 60 --usage wideband --filed-as analogue --delta 16 --proposed 49 --check",
            0,
            "Within the limit by 0.38 dB",
        ),
        (
            "fss downlink --bss-power 60 --usage narrowband --filed-as digital --carriers 10 --proposed 51 --check",
            1,
            "Beyond the limit by 1.00",
        ),
        ("fss downlink --bss-power 60 --usage wideband --filed-as analogue", 2, "--delta"),
        (
            "fss downlink --bss-power 60 --usage wideband --filed-as digital --check",
            2,
            "--proposed",
        ),
        (
            "fss feeder --assignment-eirp 84 --carrier 17330 27 81 --carrier 17330 27 81 --check",
            1,
            "by 0.01 dB",
        ),
        ("fss feeder --assignment-eirp 84 --carrier 17330 9 60 --pattern AP8", 2, "peak_gain_dbi"),
        ("limits flux --frequency 11200 --arrival 15 --level -147 --check", 0, "by 2.00 dB"),
        (
            "limits flux --frequency 7000 --arrival 0 --level -130 --bandwidth-khz 1000 --check",
            1,
            "by 4.00 dB",
        ),
        ("limits flux --frequency 7000 --arrival 0 --level -160", 2, "--bandwidth-khz"),
        ("limits flux --frequency 11900 --arrival 15", 2, "covered by no row"),
        ("limits flux --frequency 11200 --arrival 15 --check", 2, "--level"),
        ("limits flux --frequency 11200", 2, "give --arrival, or a beam"),
        (f"{FLUX} --boresight 13 0 --beamwidth 3 2 --check", 0, "by 9.61 dB. At longitude 13.00°"),
        (f"{FLUX} --boresight 13 70 --beamwidth 3 --eirp 55 --check", 1, "Beyond the limit"),
        (f"{FLUX} --boresight 13 70 --beamwidth 3 --eirp 55 --point 13 40 --check", 0, "Within"),
        (f"{FLUX} --longitude 5 --contours {EXAMPLES / 'study/shaped.gxt'}", 0, "Within"),
        (f"{FLUX} --contours {EXAMPLES / 'study/shaped.gxt'}", 2, "satellite at 5°, not 13°"),
        (f"{FLUX} --boresight 13 0", 2, "--beamwidth"),
        (f"{FLUX} --boresight 13 0 --beamwidth 3 --level -150", 2, "leave them out"),
        ("limits flux --frequency 11200 --eirp 52 --longitude 13", 2, "--bandwidth-khz"),
        ("limits horizon --frequency 6000 --horizon 6 --level 99 --check", 0, "Nothing is limited"),
        (
            "limits off-axis --frequency 14250 --angle 8 --rule s.524 --level 19 --check",
            1,
            "recommends 3.1",
        ),
        ("limits elevation --service deep-space --level 9 --check", 1, "1.00 degrees"),
        ("limits tolerance --frequency 12000", 0, "100  ppm"),
        ("limits bss-flux --region 2 --level -106", 0, "Within"),
        ("limits bss-bandwidth --region 2", 0, "24  MHz"),
        ("limits bss-bandwidth", 2, "region"),
        ("limits band --frequency 12000", 0, "SHF"),
        ("emission 27M0G7W --format csv", 0, "27M0G7W,27.0,digital,phase modulation"),
        ("emission --bandwidth-hz 180500 --class F3E", 0, "181KF3E"),
        ("emission 27M0G7Z", 2, "'Z' for its information"),
        ("emission", 2, "give designators"),
    ],
)
def test_verdicts(command, line, status, said):
    outcome = command(*shlex.split(line))
    assert outcome[0] == status
    assert said in outcome[2 if status == 2 else 1]


def test_quality(command, write):
    path = write("time,value\n" + "t,0\n" * 99 + "t,1e-2\n")
    status, out, _ = command(
        "limits", "quality", "isdn", path, "--interval", 60, "--check", "--format", "csv"
    )
    assert (status, [row["verdict"] for row in csv_rows(out)]) == (1, ["met", "met", "not met"])
