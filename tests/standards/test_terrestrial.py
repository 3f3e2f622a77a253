"""GB/T 14435.3-93. Where a printed number does not follow, the recomputed one stands here."""

from math import log10, pi

import numpy as np
import pytest
from support import assert_db

from bssfast import InputError, geometry, terrestrial
from bssfast.beams import EllipticalBeam

DIAMETERS_M, ANGLES_DEG = [0.6, 1.0, 1.5, 2.0, 2.41], [[20], [15], [10]]
TABLE_5 = [
    [-134.5, -136.7, -138.4, -139.7, -140.0],
    [-131.4, -133.6, -135.3, -136.6, -137.4],  # printed -137.7
    [-127.0, -129.2, -131.0, -132.2, -133.0],  # printed -130.0
]


def test_energy_dispersal():
    assert terrestrial.energy_dispersal_db([600, 1200, 2000, 4000]).round().tolist() == [
        22,
        25,
        27,
        30,
    ]


@pytest.mark.parametrize(
    ("system", "flux", "khz", "at_ten_widths"),
    [
        ("relay-telephony", -128, 4, 0),
        ("relay-tv", -125, 5000, 35.5),
        ("relay-multichannel", -134, 5000, 35.5),
        ("am-tv", -130, 5000, 29),
        ("fm-tv", -130, 27000, 29),
        ("bss", -131, 27000, 33),
    ],
)
def test_table_2(system, flux, khz, at_ten_widths):
    limit = terrestrial.permissible_flux(system)
    assert (limit.value, limit.reference_bandwidth_khz) == (flux, khz)
    assert_db(
        terrestrial.permissible_flux(system, [0.1, 20], 2).value, [flux, flux + at_ten_widths]
    )


def test_the_bss_receivers_pattern():
    expected = [9, 8.5 + 25 * log10(2), 8.5 + 25 * log10(9.55), 33]
    assert_db(terrestrial.antenna_discrimination_db("bss", [2, 4, 19.1, 19.8], 2), expected)


@pytest.mark.parametrize(
    ("system", "ceiling"),
    [("relay-tv", 40.5), ("relay-multichannel", 40.5), ("am-tv", 33), ("fm-tv", 33)],
)
def test_no_more_discrimination_than_an_antenna_has(system, ceiling):
    found = terrestrial.antenna_discrimination_db(system, 180, [0.5, 10, 180])
    assert_db(found, [ceiling, 44.44 - 20, 0])


def test_a_relays_far_side_lobes_are_isotropic():
    at_0_dbi = terrestrial.telephone_noise_pw([10**1.4])
    assert terrestrial.telephone_noise_pw([[90], [180]]) == pytest.approx([at_0_dbi] * 2)


def test_doubts():
    def doubts(**options):
        beam = EllipticalBeam(0, 0, 40, 2, 2)
        return terrestrial.beam_sharing(beam, 62, 0, 40, system="relay-telephony", **options).doubts

    assert doubts() == () and "in Hz" in doubts(deviation_khz=600_000)[0]
    assert terrestrial.permissible_interference(30, polarization_db=3.01).doubts == ()
    assert "only 3 dB" in terrestrial.permissible_interference(30, polarization_db=20).doubts[0]
    assert "negative" in terrestrial.permissible_interference(30, protection_ratio_db=-31).doubts[0]
    assert "negative" in terrestrial.discrimination_budget(-98, -85.5, -46, 15).doubts[0]
    assert terrestrial.discrimination_budget(-98, -85.5, 46, 15).doubts == ()


def test_am_vsb():
    assert_db(terrestrial.am_vsb_flux_limit([1.5, 15], 1.5).value, [-123.5, -98.5])


def test_example_1():
    beam, latitudes = EllipticalBeam(0, 0, 40, 2, 2), np.array([0, 40, 60, 78, 85])
    sharing = terrestrial.beam_sharing(beam, 61.5, 0, latitudes, beamwidth_deg=10)
    arrival, distance = geometry.elevation_deg(0, 0, 40), geometry.slant_range_km(0, 0, 40)
    assert_db(sharing.flux_dbw_m2[1], 61.5 - 10 * log10(4 * pi * (1e3 * distance) ** 2))
    assert 10.5 + 25 * log10(arrival / 10) > 44.44 - 20  # more than so wide an antenna's gain
    assert_db(sharing.permissible_dbw_m2[1], -125 + 44.44 - 20)
    assert_db(sharing.permissible_dbw_m2[2], -125 + 10.5 + 25 * log10(sharing.arrival_deg[2] / 10))
    assert (sharing.margin_db >= 0).tolist() == [True, True, True, False, True]

    # Turned aside by the avoidance angle, the antenna just meets the limit.
    turn, rise = np.radians([sharing.avoidance_deg[3], sharing.arrival_deg[3]])
    off_axis = np.degrees(np.arccos(np.cos(turn) * np.cos(rise)))
    assert_db(terrestrial.permissible_flux("relay-tv", off_axis, 10).value, sharing.flux_dbw_m2[3])
    assert sharing.avoidance_deg[[0, 1, 4]].tolist() == [0, 0, 0]

    telephony = terrestrial.beam_sharing(beam, 61.5, 0, 40, system="relay-telephony")
    assert_db(
        [telephony.flux_dbw_m2, telephony.avoidance_deg],
        [sharing.flux_dbw_m2[1] - 10 * log10(150), np.nan],
    )


def test_example_2():
    budget = terrestrial.discrimination_budget(-98, -85.5, 46, [10, 15, 20, 25, 29.65, 60])
    assert_db([budget.permissible_dbw_m2[0], budget.needed_db[0]], [-131.5, 33.5])
    assert_db(budget.satellite_db, [12.5, 7, 4.5, 2, 0.5, 0.5])  # Table 4
    assert_db(budget.off_axis_beamwidths, np.sqrt(budget.satellite_db / 12))
    second = terrestrial.discrimination_budget(-98, -78.2, 46, 20)
    assert (
        round(second.permissible_dbw_m2),
        round(second.needed_db),
        second.satellite_db,
        second.off_axis_beamwidths,
    ) == (-124, 26, 0, 0)


def test_telephone_noise():
    assert terrestrial.telephone_noise_pw([[13] * 50, [3] + [16] * 49]).round().tolist() == [
        833,
        1137,
    ]


def test_receiver_noise():
    assert_db(terrestrial.receiver_noise_dbw([12, 20]), [-123, -121], 0.5)
    assert_db(terrestrial.receiver_noise_dbw(0.6), -136.2, 0.05)


def test_tables_5_to_7():
    assert_db(terrestrial.received_interference_dbw(-96.65, DIAMETERS_M, ANGLES_DEG), TABLE_5, 0.1)
    assert terrestrial.received_interference_dbw(
        -100, 10, 10
    ) == terrestrial.received_interference_dbw(-100, 3, 10)
    table_6 = [[2.1, 1.4, 1.0, 0.7, 0.7], [3.5, 2.4, 1.8, 1.4, 1.2], [6.5, 4.9, 3.8, 3.1, 2.7]]
    table_7 = [[3.9, 2.8, 2.0, 1.6, 1.5], [6.0, 4.5, 3.5, 2.8, 2.5], [9.7, 7.8, 6.4, 5.5, 4.9]]
    assert_db(terrestrial.baseband_noise_rise_db(np.subtract(TABLE_5, 3.8)), table_6, 0.1)
    assert_db(terrestrial.baseband_noise_rise_db(TABLE_5), table_7, 0.1)
    assert_db(terrestrial.baseband_noise_rise_db([-136.2, -np.inf]), [10 * log10(2), 0])


def test_annex_a():
    assert_db(
        terrestrial.protection_ratio_db([0, -10, 19.18, 22.5, -35, 38.4]),
        [35, 35, 22.148, 17.5, 0, 0],
    )
    assert [terrestrial.region_2_flux_limit(p).value for p in ("circular", "linear")] == [
        -125,
        -128,
    ]
    for pair, expected in {
        ("BSS", "TV/FM", "FS"): [30, 35],
        ("FSS", "FDM/FM", "BSS"): [500, 300],
        ("FSS", "TV/FM", "FSS"): [32, 37],
        ("FSS", "4-PSK", "BSS"): [30, 35],
        ("FSS", "FDM/FM", "FSS", "FDM/FM"): [1000, 400],
        ("FS", "FDM/FM", "BSS"): [1000, -125],
        ("BS", "TV/VSB", "BSS"): [50],
    }.items():
        assert [
            limit.value for limit in terrestrial.protection_requirement(*pair) if limit
        ] == expected
    assert (
        terrestrial.protection_requirement(
            "BSS", "TV/FM", "BSS", at_regional_boundary=True
        ).total.margin(30)
        == -1
    )


def test_interference_into_a_bss_receiver():
    assert terrestrial.wanted_power_dbw() == pytest.approx(-107.6, abs=0.05)
    limit = terrestrial.permissible_interference(
        [15, 30, 0], [0, 0, 180], offset_mhz=[[0], [19.18]]
    )
    co_channel = np.array([8.5 + 25 * log10(7.5), 33, 33]) - 103 - 35
    assert_db(limit.value, [co_channel, co_channel + 35 - 22.148])
    assert_db(
        terrestrial.permissible_interference(30, protection_ratio_db=30, polarization_db=3).value,
        -97,
    )

    # Through a dish of any gain G and temperature T, that flux is a tenth of kTB.
    flux = terrestrial.permissible_interference_by_noise(0, frequency_mhz=299.792458 / 0.025).value
    gain, kelvin = 10**3.6, 1000
    assert 10 ** (flux / 10) * gain * 0.025**2 / (4 * pi) == pytest.approx(
        0.1 * 1.38e-23 * kelvin * 27e6, rel=1e-9, abs=0
    )


def test_separation():
    distance = terrestrial.separation_km([0, 10, -10, 180], 41, 47.7, -105, water_vapour_g_m3=7.5)
    eirp = 41 - 47.7 + np.array([47.7, 7, 7, 0])
    arrived = geometry.flux_density_dbw_m2(eirp, distance) - (7.226e-3 + 7.5 * 12.75e-4) * distance
    assert_db(arrived, -105)
    isotropic = 10 * log10(geometry.wavelength_m(12000) ** 2 / (4 * pi))
    own = terrestrial.separation_km(
        0, 44, 45, -105, bandwidth_mhz=54, loss_db=lambda km: 100 + 40 * np.log10(km)
    )
    assert_db(100 + 40 * log10(own), 44 - 10 * log10(2) + 105 - isotropic)


def test_absorption():
    absorption = terrestrial.atmospheric_absorption_db
    assert_db(
        absorption([0, 30, 90], [0, 7.5, 0]),
        [0.1156 / 0.0019**0.5, 2 * (0.0578 + 7.5 * 25.502e-4), 0.0578],
    )
    assert_db(absorption(0, 10) - absorption(0, 0), 0.0511 / 0.0005**0.5)
    assert_db(absorption(10, 7.5), absorption(10.000001, 7.5), 0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: terrestrial.energy_dispersal_db(1), "at least 4 kHz"),
        (lambda: terrestrial.permissible_flux("relay-tv", 5), "beamwidth_deg"),
        (lambda: terrestrial.am_vsb_flux_limit(0.75, 1.5), "above half"),
        (lambda: terrestrial.discrimination_budget(-98, -85.5, 46, 9), "from 10 to 90"),
        (lambda: terrestrial.telephone_noise_pw([0.5]), "from 1 to 180"),
        (lambda: terrestrial.received_interference_dbw(-102, 0.6, 3), "side lobes"),
        (lambda: terrestrial.atmospheric_absorption_db(-1, 7.5), "from 0 to 90"),
        (lambda: terrestrial.atmospheric_absorption_db(5, -1), "at least 0"),
        (lambda: terrestrial.separation_km(0, 41, 45, -105, loss_db=lambda km: 0), "not reached"),
        (lambda: terrestrial.protection_requirement("BS", "TV/VSB", "FS"), "no row"),
    ],
)
def test_nothing_is_extrapolated(call, message):
    with pytest.raises(InputError, match=message):
        call()
