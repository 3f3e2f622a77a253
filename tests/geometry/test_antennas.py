"""The patterns against another implementation's values, and on both sides of every break."""

import numpy as np
import pytest
from models import plain_patterns
from support import DATA, assert_db, csv_rows

from bssfast import InputError, antennas

PLAN_PATTERNS = [entry for entry in antennas.PATTERNS if entry.in_plans]
INPUTS = {
    "APERR_006": {"peak_gain_dbi": 35, "beamwidth_deg": 2},
    "APERR_007": {"peak_gain_dbi": 35.5, "diameter_m": 0.6},
    "APERR_008": {"peak_gain_dbi": 35, "beamwidth_deg": 1.7},
    "APERR_009": {"peak_gain_dbi": 57},
    "APERR_010": {"peak_gain_dbi": 57},
    "APERR_011": {"peak_gain_dbi": 57.4, "diameter_m": 5},
}


def compare(antenna, plain):
    breaks = np.outer(plain(np.ones(1))[0], [1 - 1e-9, 1 + 1e-9])
    angles = np.minimum(np.r_[0, breaks.ravel(), np.geomspace(0.011, 180, 2000)], 180)
    _, co, cross = plain(angles)
    assert_db(antenna.gain_dbi(angles), co)
    if cross is not None:
        assert_db(antenna.cross_gain_dbi(angles), cross)


def test_the_published_port():
    rows = csv_rows((DATA / "patterns.csv").read_text())
    assert (len(rows), len({row["pattern"] for row in rows})) == (61, 12)
    for row in rows:
        name, angle, *expected = row.values()
        inputs = INPUTS.get(name, {"peak_gain_dbi": 57, "beamwidth_deg": 2})
        gains = [
            gain(name, float(angle), **inputs)
            for gain in (antennas.gain_dbi, antennas.cross_gain_dbi)
        ]
        assert_db(gains, [float(value) for value in expected], 6e-7)


@pytest.mark.parametrize("entry", PLAN_PATTERNS, ids=lambda entry: entry.name)
def test_the_plans_patterns(entry):
    assert antennas.find(entry.alias.lower()) is antennas.find(entry.name)
    if not entry.on_satellite:
        compare(antennas.pattern(entry.name), lambda phi: plain_patterns.station(entry.name, phi))
        return
    for width, peak in ((0.5, 80), (0.6, 48), (2.3, 70), (2.3, 37)):
        antenna = antennas.pattern(entry.name, beamwidth_deg=width, peak_gain_dbi=peak)
        compare(
            antenna, lambda phi, w=width, g=peak: plain_patterns.satellite(entry.name, phi, w, g)
        )


def test_region_2s_fast_rolloff():
    antenna = antennas.pattern("R123FR", beamwidth_deg=2, peak_gain_dbi=57, min_beamwidth_deg=0.8)
    compare(antenna, lambda phi: plain_patterns.satellite("R123FR", phi, 2, 57, 0.8))


@pytest.mark.parametrize("name", ["AP8", "F.699", "S.465-5", "S.580"])
@pytest.mark.parametrize("r", [24, 49.9, 50.1, 99.9, 100.1, 300])
def test_dishes(name, r):
    peak = 20 * np.log10(r) + 8
    antenna = antennas.pattern(
        name, peak_gain_dbi=peak, diameter_m=r * 0.025, frequency_mhz=299.792458 / 0.025
    )
    compare(antenna, lambda phi: plain_patterns.dish(name, phi, peak, r))


def test_itus_own_examples():
    antenna = antennas.pattern("Appendix 8", peak_gain_dbi=53.7)
    assert_db(antenna.breaks_deg[:2], [0.42, 0.66], 5e-3)
    assert_db(antenna.gain_dbi(0.5), 36.5)
    r_23_4 = 23.4 * 299.792458 / 0.6  # BO.1213 takes this D/λ for 11.7 GHz
    for frequency, expected in ((12100, [3.82, 3.92, 14.16]), (r_23_4, [3.98, 4.06, 13.78])):
        antenna = antennas.pattern("MODRES", frequency_mhz=frequency)
        ends = antenna.breaks_deg[:2]
        assert_db([*ends, antenna.gain_dbi(ends.mean())], expected, 0.011)


def test_s465_6_has_side_lobes_only():
    antenna = antennas.pattern(
        "S.465-6", peak_gain_dbi=40, diameter_m=1, frequency_mhz=40 * 299.792458
    )
    least = 114 * 40**-1.09
    assert_db(
        antenna.gain_dbi([least + 1e-12, 10, 47.8, 48]),
        [32 - 25 * np.log10(least), 7, 32 - 25 * np.log10(47.8), -10],
    )
    with pytest.raises(InputError, match=r"from 2\.045"):
        antenna.gain_dbi(2)


@pytest.mark.parametrize(("level", "a"), [(-10, 1.83), (-20, 2.58), (-25, 2.88), (-30, 3.16)])
def test_s672(level, a):
    gains = antennas.gain_dbi(
        "S.672",
        [a, a + 1e-9, 6.32, 6.33, 180],
        beamwidth_deg=2,
        peak_gain_dbi=38,
        sidelobe_db=level,
    )
    assert_db(gains, [38 - 3 * a**2, 38 + level, 38 + level, 58 + level - 25 * np.log10(6.33), 0])


def test_parameters_broadcast():
    gains = antennas.gain_dbi(
        "MODRES", [[0], [3]], diameter_m=np.ma.array([0.6, 0.0, 1.2], mask=[0, 1, 0])
    )
    assert gains.mask.tolist() == [[False, True, False]] * 2
    assert_db(gains[:, 2], [35.5 + 20 * np.log10(2), 29 - 25 * np.log10(3)])
    assert np.isnan(antennas.gain_dbi("MODTES", np.nan))


@pytest.mark.parametrize(
    ("name", "angle", "inputs", "message"),
    [
        ("MODREZ", 1, {}, "must be one of R13RES, MODRES"),
        ("MODRES", -1, {}, "from 0 to 180"),
        ("MODRES", 1, {"diameter_m": 0.2}, "11 wavelengths"),
        ("MODRES", 1, {"diameter_m": 0.6, "peak_gain_dbi": 20}, "S would be positive"),
        ("MODTES", 1, {"diameter_m": 5}, "MODTES takes peak_gain_dbi"),
        ("R2TES", 1, {"diameter_m": 2}, "at least 2.5"),
        ("R13TSS", 1, {}, "beamwidth_deg"),
        ("S.672", 1, {"beamwidth_deg": 1, "sidelobe_db": -22}, "one of"),
        ("AP8", 1, {"peak_gain_dbi": 40, "diameter_m": 1}, "together"),
        (
            "AP8",
            1,
            {"peak_gain_dbi": 20, "diameter_m": 9, "frequency_mhz": 12e3},
            "first side lobe",
        ),
    ],
)
def test_impossible_antennas(name, angle, inputs, message):
    with pytest.raises(InputError, match=message):
        antennas.gain_dbi(name, angle, **inputs)
