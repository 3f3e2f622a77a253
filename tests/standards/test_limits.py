"""The limits of 1990 and of today."""

from math import log10

import numpy as np
import pytest
from support import assert_db, assert_doubt, csv_rows

from bssfast import InputError, geometry, limits
from bssfast.beams import ContourBeam, EllipticalBeam


@pytest.mark.parametrize(
    ("edition", "frequencies", "low", "high", "khz"),
    [
        ("1990", [1525, 2500], -154, -144, 4),
        ("1990", [3400, 6000, 7750], -152, -142, 4),
        ("1990", [8025, 8500, 10700, 11700], -150, -140, 4),
        ("1990", [12200, 12750], -148, -138, 4),
        ("current", [1525, 1710, 2025, 2300], -154, -144, 4),
        ("current", [2500, 2690], -136, -125, 1000),
        ("current", [3400, 4200, 4500, 5725, 7900], -152, -142, 4),
        ("current", [5150, 5216], -164, -164, 4),
        ("current", [6700, 6825], -137, -127, 1000),
        ("current", [8025, 10700, 11700], -150, -140, 4),
        ("current", [12200, 12750], -148, -138, 4),
        (
            "current",
            [17700, 21400, 23550, 24450, 27501, 31000, 40200, 47500, 50200],
            -115,
            -105,
            1000,
        ),
        ("current", [37000], -125, -105, 1000),
    ],
)
def test_flux(edition, frequencies, low, high, khz):
    limit = limits.flux_limit(np.array(frequencies)[:, None], [0, 5, 15, 25, 90], edition=edition)
    assert_db(limit.value, [[low, low, (low + high) / 2, high, high]] * len(frequencies))
    assert (limit.reference_bandwidth_khz == khz).all()
    assert ("1990" in limit.edition) == (edition == "1990")


# Table 21-4 and its forerunner: the band, the Regions, the levels at 0°, 15° and 90°, and the kHz.
BANDS = {
    "current": """
        1525 1530 13 -154 -149 -144 4     1670 1710 123 -154 -149 -144 4    2025 2110 123 -154 -149 -144 4
        2200 2300 123 -154 -149 -144 4    2500 2690 123 -136 -130.5 -125 1000
        3400 4200 123 -152 -147 -142 4    4500 4800 123 -152 -147 -142 4    5150 5216 123 -164 -164 -164 4
        5670 5725 123 -152 -147 -142 4    6700 6825 123 -137 -132 -127 1000
        6825 7075 123 -154 -149 -144 4    6825 7075 123 -134 -129 -124 1000
        7250 7900 123 -152 -147 -142 4    8025 8500 123 -150 -145 -140 4    10700 11700 123 -150 -145 -140 4
        12200 12750 3 -148 -143 -138 4    12500 12750 1 -148 -143 -138 4    13400 13650 1 -159 -153 -151 4
        17700 19700 123 -115 -110 -105 1000    21400 22000 13 -115 -110 -105 1000
        22550 23550 123 -115 -110 -105 1000    24450 24750 123 -115 -110 -105 1000
        25250 27501 123 -115 -110 -105 1000    31000 31300 123 -115 -110 -105 1000
        37000 38000 123 -125 -115 -105 1000    37500 40000 123 -127 -113.667 -105 1000
        40000 40500 123 -115 -110 -105 1000    40500 42000 123 -120 -110 -105 1000
        42000 42500 123 -127 -113.667 -105 1000    47500 47900 1 -115 -110 -105 1000
        48200 48540 1 -115 -110 -105 1000    49440 50200 1 -115 -110 -105 1000""",
    "1990": """
        1525 2500 123 -154 -149 -144 4    3400 7750 123 -152 -147 -142 4    8025 8500 123 -150 -145 -140 4
        10700 11700 123 -150 -145 -140 4    12200 12750 123 -148 -143 -138 4""",
}


@pytest.mark.parametrize("edition", BANDS)
@pytest.mark.parametrize("region", [1, 2, 3])
def test_both_sides_of_every_edge_of_the_flux_table(edition, region):
    table = np.array(BANDS[edition].split(), dtype=float).reshape(-1, 7)
    for frequency in np.unique(table[:, :2, None] + [-0.5, 0.5]):
        expected = [
            r[3:].tolist() for r in table if r[0] < frequency < r[1] and str(region) in f"{r[2]:g}"
        ]
        try:
            found = limits.flux_limits(frequency, [0, 15, 90], region=region, edition=edition)
        except limits.NotCoveredError:
            found = []
        rows = [[*limit.value.round(3), limit.reference_bandwidth_khz[0]] for limit in found]
        assert sorted(rows) == sorted(expected), frequency


def covered(function, frequencies):
    found = []
    for frequency in frequencies:
        try:
            function(frequency)
            found.append(True)
        except limits.NotCoveredError:
            found.append(False)
    return found


@pytest.mark.parametrize(
    ("function", "edges"),
    [
        (lambda f: limits.off_axis_limit(f, 9), [12750, 13250, 13750, 14500, 29500, 30000]),
        (lambda f: limits.off_axis_limit(f, 9, rule="s.524"), [5725, 7075, 12750, 13250, 13750, 14500, 27500, 30000]),
        (lambda f: limits.off_axis_limit(f, 9, rule="s.524", edition="1990"), [5725, 7075, 13750, 14500]),
        (lambda f: limits.off_axis_limit(f, 9, rule="s.524", edition="1990", emission="scpc-fm"), [5725, 7075, 13750, 14500]),
        (lambda f: limits.horizon_eirp_limit(f, 0, edition="1990"), [1000, 15000]),
        (lambda f: limits.horizon_eirp_limit(f, 0, deep_space=True), [1000, 15000]),
        (lambda f: limits.orbit_avoidance(f, 50), [1000, 15000]),
        (limits.terrestrial_power_limit, [1000]),
        (limits.frequency_tolerance, [4.0001, 40000]),
    ],
)  # fmt: skip
def test_where_a_table_starts_and_ends(function, edges):
    outside = [edge + (0.01 if k % 2 else -0.01) for k, edge in enumerate(edges)]
    assert all(covered(function, edges)) and not any(covered(function, outside))


def test_flux_rows_with_knees():
    assert_db(
        limits.flux_limit(13500, [0, 10, 25, 80, 82, 90]).value,
        [-159, -155, -149, -149, -150, -151],
    )
    assert_db(
        limits.flux_limit([[39000], [42200]], [5, 12.5, 20, 22.5, 30]).value,
        [[-127, -117, -107, -106, -105]] * 2,
    )
    assert_db(limits.flux_limit(41000, [5, 10, 15, 20, 25]).value, [-120, -115, -110, -107.5, -105])


def test_two_flux_limits_at_once():
    assert [
        (limit.value, limit.reference_bandwidth_khz) for limit in limits.flux_limits(7000, 0)
    ] == [(-154, 4), (-134, 1000)]
    assert limits.flux_limit(7000, 0, reference_bandwidth_khz=1000).value == -134
    assert [limit.note for limit in limits.flux_limits(37700, 0)] == ["", "space research"]
    with pytest.raises(InputError, match="two limits"):
        limits.flux_limit(7000, 0)


def test_what_no_row_covers_is_said():
    with pytest.raises(
        limits.NotCoveredError,
        match=r"11900 at index 1 is covered by no row.*10700 to 11700 MHz and 12200",
    ):
        limits.flux_limit([11000, 11900], 10)
    assert limits.flux_limit(12300, 0).note == "Region 3"
    for call in (
        lambda: limits.flux_limits(12300, 0, region=1),
        lambda: limits.flux_limit(18000, 0, edition="1990"),
        lambda: limits.horizon_eirp_limit(900, 0),
        lambda: limits.horizon_eirp_limit(17300, 0, edition="1990"),
        lambda: limits.off_axis_limit(17500, 5),
        lambda: limits.frequency_tolerance(4),
        lambda: limits.band_names(0.003),
    ):
        with pytest.raises(limits.NotCoveredError):
            call()


def test_margins():
    limit = limits.flux_limit(11000, 30)
    assert (limit.clause, limit.margin(-143)) == ("No. 21.16, Table 21-4", 3)
    assert_db(limit.margin(-103, bandwidth_khz=[40_000, 1]), [3, -37])
    assert limits.min_elevation().margin(2) == -1


def test_toward_the_horizon():
    limit = limits.horizon_eirp_limit([[6000], [15000], [17500]], [-2, 0, 2, 5, 5.01])
    assert_db(limit.value, [[40, 40, 46, 55, np.inf]] * 2 + [[64, 64, 70, 79, np.inf]])
    assert limit.reference_bandwidth_khz[:, 0].tolist() == [4, 4, 1000]
    assert_db(
        limits.horizon_eirp_limit(7200, [0, 3, 6], deep_space=True, excess_db=10).value,
        [65, 65, np.inf],
    )
    with pytest.raises(InputError, match="from 0 to 10"):
        limits.horizon_eirp_limit(7200, 0, excess_db=11)
    assert [limits.min_elevation(s).value for s in ("general", "near-earth", "deep-space")] == [
        3,
        5,
        10,
    ]


def test_terrestrial_stations():
    assert limits.terrestrial_eirp_limit().value == 55
    assert limits.terrestrial_power_limit([6000, 12000]).value.tolist() == [13, 10]
    assert limits.orbit_avoidance([[6000], [12000]], [35, 40, 46]).value.tolist() == [
        [0, 2, 2],
        [0, 0, 1.5],
    ]


@pytest.mark.parametrize(
    ("frequency", "options", "least", "levels", "khz"),
    [
        (14000, {}, 3, (42, 21, 45, 3), 40),
        (13000, {"emission": "fm-tv"}, 3, (45, 24, 48, 6), 40),
        (14000, {"emission": "fm-tv-total"}, 3, (56, 35, 59, 17), np.nan),
        (14000, {"emission": "telecommand"}, 3, (58, 37, 61, 19), 40),
        (29700, {}, 3, (28, 7, 31, -1), 40),
        (29700, {"emission": "telecommand"}, 3, (38, 17, 41, 9), 40),
        (29700, {"stations": 10}, 3, (18, -3, 21, -11), 40),
        (6000, {"rule": "s.524"}, 2.5, (32, 11, 35, -7), 4),
        (14000, {"rule": "s.524"}, 2.5, (39, 18, 42, 0), 40),
        (28000, {"rule": "s.524"}, 2, (19, -2, 22, -10), 40),
        (6000, {"rule": "s.524", "edition": "1990"}, 2.5, (32, 11, 35, -7), 4),
        (14000, {"rule": "s.524", "edition": "1990"}, 2.5, (39, 18, 42, 0), 40),
    ],
)
def test_off_axis(frequency, options, least, levels, khz):
    a, plateau, b, far = levels
    limit = limits.off_axis_limit(frequency, [least, 7, 7.001, 9.2, 9.201, 48, 48.001], **options)
    expected = [
        a - 25 * log10(least),
        a - 25 * log10(7),
        plateau,
        plateau,
        b - 25 * log10(9.201),
        b - 25 * log10(48),
        far,
    ]
    assert_db(limit.value, expected)
    assert_db(limit.reference_bandwidth_khz, khz)
    with pytest.raises(InputError, match=f"from {least} to 180"):
        limits.off_axis_limit(frequency, least - 0.01, **options)


@pytest.mark.parametrize(
    ("emission", "near", "far", "khz"),
    [("pre-1988", 35, -7, 4), ("scpc-fm", 42, 0, 40), ("scpc-psk", 45, 3, 40)],
)
def test_off_axis_of_1990(emission, near, far, khz):
    options = {"rule": "s.524", "edition": "1990", "emission": emission}
    limit = limits.off_axis_limit(6000, [2.5, 48], **options)
    with pytest.raises(InputError, match=r"from 2\.5 to 180"):
        limits.off_axis_limit(6000, 2.49, **options)
    assert_db([*limit.value, limit.reference_bandwidth_khz[0]], [near - 25 * log10(2.5), far, khz])


def test_low_elevation():
    assert_db(
        limits.off_axis_limit(29700, 8, elevation_deg=[2, 5, 15, 30, 60]).value,
        [9.5, 9.5, 8.5, 7, 7],
    )
    assert limits.off_axis_limit(14000, 8, elevation_deg=2).value == 21


def test_bands():
    names = limits.band_names([0.03, 30, 3000, 3001, 11727, 30_000, 3e6])
    assert names.symbol.tolist() == ["VLF", "HF", "UHF", "SHF", "SHF", "SHF", ""]
    assert names.letter.tolist() == ["", "", "S", "S", "Ku", "Ka", ""]
    assert limits.band_names(12000) == ("SHF", "centimetric", "Ku")
    assert limits.frequency_tolerance([2450, 2451, 10500, 10501, 40000]).value.tolist() == [
        20,
        50,
        50,
        100,
        100,
    ]


def test_bss_planning_values():
    assert [limits.bss_bandwidth(region).value for region in (1, 2, 3)] == [27, 24, 27]
    assert [limits.bss_edge_flux(region).value for region in (1, 2, 3)] == [-103, -107, -103]
    assert [limits.bss_edge_flux(region, "community").margin(-110) for region in (1, 3)] == [1, 1]
    assert limits.bss_edge_flux(2).reference_bandwidth_khz == 24_000
    with pytest.raises(InputError, match="no pfd"):
        limits.bss_edge_flux(2, "community")


def test_quality_at_and_past_its_percentages():
    series = np.zeros(10_000)
    series[:1000], series[:200], series[:3] = 2e-7, 2e-6, 2e-3
    check = limits.check_quality("isdn", series, 60)
    assert check.met
    assert_db(check.measured_percent, [10, 2, 0.03])
    series[3] = 2e-3
    assert limits.check_quality("isdn", series, 60).verdict.tolist() == ["met", "met", "not met"]
    assert limits.check_quality(
        "television", [53] * 989 + [50] * 10 + [44], 1
    ).verdict.tolist() == ["not met", "met"]


def test_quality_averages_as_each_criterion_says():
    series = np.zeros(6000)
    series[0] = 3e-3  # 5e-6 over ten minutes, and 5e-5 over one
    assert_db(
        limits.check_quality("pcm-telephony", series, 1).measured_percent, [10, 0, 100 / 6000]
    )
    coarse = limits.check_quality("pcm-telephony", np.zeros(100), 60)
    assert (coarse.verdict.tolist(), coarse.met) == (["met", "met", "not assessed"], False)
    noise = limits.check_quality("analogue-telephony", [10_000] * 7 + [10_001, 50_001, 0], 60)
    assert_db([noise.measured_percent, noise.allowed_percent], [[20, 10], [20, 0.3]])
    assert not limits.check_quality(
        "analogue-telephony-bursts", [0] * 9998 + [1.1e6] * 2, 0.005
    ).met
    for wrong in ([], [np.nan], [[0]], [2]):
        with pytest.raises(InputError, match="measurements"):
            limits.check_quality("isdn", wrong, 1)


@pytest.mark.parametrize(
    ("objective", "count", "interval", "doubt"),
    [
        ("isdn", 28 * 144, 600, None),
        ("isdn", 28 * 144 - 1, 600, "for a whole month"),
        ("isdn", 3333, 900, "too few to resolve 0.03%"),
        ("isdn", 3334, 900, None),
        ("analogue-telephony-bursts", 36_500, 864, None),
        ("analogue-telephony-bursts", 36_499, 864, "for a whole year"),
    ],
)
def test_a_series_that_cannot_stand_for_the_period(objective, count, interval, doubt):
    assert_doubt(limits.check_quality(objective, np.zeros(count), interval).doubts, doubt)


def test_levels_that_cannot_be():
    for limit, level in (
        (limits.min_elevation(), 178),
        (limits.bss_bandwidth(1), -36),
        (limits.orbit_avoidance(6000, 40), 359),
    ):
        with pytest.raises(InputError, match="level"):
            limit.margin(level)
    assert_db(limits.frequency_tolerance(12000).margin([-60, 60]), 40)
    assert_db(limits.bss_bandwidth(1).margin(np.ma.masked_less([24, -1], 0)).filled(9), [3, 9])


def test_services_that_share_a_band():
    found = [
        limits.flux_limit(37750, 15, service=s) for s in (None, "fixed-satellite", "space-research")
    ]
    assert_db([limit.value for limit in found], [-127 + 40 / 3, -127 + 40 / 3, -115])
    assert [len(limit.doubts) for limit in found] == [1, 0, 0]
    assert limits.flux_limit([37499, 38001, 11000], 15).doubts == ()
    assert [len(limit.doubts) for limit in limits.flux_limits(37500, 5)] == [1, 1]
    assert limits.flux_limit(11000, 30, service="space-research").value == -140


@pytest.mark.parametrize(
    ("frequency", "khz", "values"),
    [
        (41900, 200_000, [-120]),
        (41900, 200_001, [-127, -120]),
        (42100, 200_000, [-127]),
        (42100, 200_001, [-127, -120]),
        (42000, None, [-120]),
        (10700, None, [-150]),
        (10690, 36_000, [-150]),
        (6830, 36_000, [-137, -154, -134]),
    ],
)
def test_every_row_that_a_carrier_reaches_into(frequency, khz, values):
    found = limits.flux_limits(frequency, 5, bandwidth_khz=khz)
    assert [limit.value for limit in found] == values


def test_a_bandwidth_in_hertz():
    with pytest.raises(InputError, match="is it in Hz"):
        limits.flux_limits(11200, 5, bandwidth_khz=11_200_001)
    assert_doubt(limits.flux_limits(11200, 5, bandwidth_khz=2e6, region=2)[0].doubts, "is it in Hz")


@pytest.mark.parametrize(
    ("beam", "point", "doubt"),
    [
        ({}, (10, 45), None),
        ({}, (45, 10), "longitude and latitude are swapped"),
        ({}, (-20, 0), None),
        ({"pattern": "MODRSS"}, None, "meant for uplinks"),
        ({"minor_deg": 3}, None, "minor width is above the major"),
    ],
)
def test_doubts_about_a_beams_flux(beam, point, doubt):
    shape = EllipticalBeam(13, 10, 45, **{"major_deg": 2, "minor_deg": 2} | beam)
    (found,) = limits.beam_flux_margins(shape, 70, 11200, 36_000, point=point)
    assert_doubt(found.doubts, doubt)


def test_both_of_fm_televisions_limits(command):
    line = (
        "limits off-axis --frequency 14250 --angle 3 --emission fm-tv --level 49 --check --strict"
    )
    status, out, _ = command(*line.split(), "--bandwidth-khz", 2000, "--format", "csv")
    margins = [float(row["margin"]) for row in csv_rows(out)]
    assert status == 1
    assert_db(margins, [45 - 25 * log10(3) - 49 + 10 * log10(50), 56 - 25 * log10(3) - 49], 1e-5)
    assert command(*line.split())[0] == 2
    assert_doubt(limits.off_axis_limit(14250, 3, emission="fm-tv-total").doubts, "two limits")


def test_a_beams_flux_at_a_point():
    beam = EllipticalBeam(10, 10, 0, 4, 4)
    narrow, wide = limits.beam_flux_margins(beam, 50, 7000, 2000, point=(10, 0))
    total = 50 - 10 * log10(4 * np.pi * 35_786_033.0**2)
    assert_db([narrow.pfd, wide.pfd], [total + 10 * log10(4 / 2000), total + 10 * log10(1 / 2)])
    assert_db([narrow.margin, wide.margin], [-144 - narrow.pfd, -124 - wide.pfd])
    assert (narrow.reference_bandwidth_khz, narrow.arrival_deg, narrow.lon_deg) == (4, 90, 10)
    with pytest.raises(InputError, match="cannot see"):
        limits.beam_flux_margins(beam, 50, 7000, 2000, point=(100, 0))


@pytest.mark.parametrize(("boresight_lat", "width"), [(30, 0.3), (55, 3), (0, 17.4), (78, 1)])
def test_a_beams_worst_point_against_a_scan(boresight_lat, width):
    # By symmetry it lies on the satellite's meridian, unless the beam points straight down.
    beam, lat = (
        EllipticalBeam(175, 175, boresight_lat, width, width),
        np.linspace(0, 81.2994, 200_001),
    )
    pfd = geometry.flux_density_dbw_m2(
        15 + beam.gain_db(175, lat), geometry.slant_range_km(175, 175, lat)
    )
    limit = np.interp(geometry.elevation_deg(175, 175, lat), [5, 25], [-150, -140])
    (found,) = limits.beam_flux_margins(beam, 15, 11_000, 4)
    assert_db(found.margin, (limit - pfd).min(), 1e-3)
    assert_db(found.arrival_deg, geometry.elevation_deg(175, found.lon_deg, found.lat_deg))


def test_every_objectives_criteria():
    def criteria(name):
        check = limits.check_quality(name, [0], 1)
        return list(zip(check.threshold, check.allowed_percent, strict=True))

    assert criteria("isdn") == [(1e-7, 10), (1e-6, 2), (1e-3, 0.03)]
    assert criteria("pcm-telephony") == [(1e-6, 20), (1e-4, 0.3), (1e-3, 0.05)]
    assert criteria("analogue-telephony-bursts") == [(1e6, 0.01)]
    assert criteria("television") == [(53, 1), (45, 0.1)]
    assert_db(
        limits.check_quality("television", [53, 53.5, 45, 44.9], 1).measured_percent, [50, 25]
    )


def test_the_edges_of_the_letter_bands():
    edges = np.array([1000, 2000, 4000, 8000, 11_000, 18_000, 26_500, 40_000])
    letters = ["", "L", "S", "C", "X", "Ku", "K", "Ka", ""]
    assert limits.band_names(edges).letter.tolist() == letters[:-1]
    assert limits.band_names(edges + 0.5).letter.tolist() == letters[1:]
    assert covered(limits.band_names, [3e6, 3.1e6]) == [True, False]


def test_both_sides_of_the_stations_edges():
    assert limits.horizon_eirp_limit([15_000, 15_000.5], 0).value.tolist() == [40, 64]
    assert limits.terrestrial_power_limit([10_000, 10_000.5]).value.tolist() == [13, 10]
    assert limits.orbit_avoidance([10_000, 10_000.5], 50).value.tolist() == [2, 1.5]
    assert limits.orbit_avoidance([6000, 12000], [35.5, 45.5]).margin(3).tolist() == [1, 1.5]


@pytest.mark.parametrize(
    ("options", "clause", "edition"),
    [
        ({}, "No. 21.8", "WRC-23"),
        ({"edition": "1990"}, "Nos. 2541 and 2543", "1990"),
        ({"deep_space": True}, "No. 2544", "1990"),
    ],
)
def test_the_horizons_clause(options, clause, edition):
    limit = limits.horizon_eirp_limit(7200, 0, **options)
    assert (limit.clause, limit.note) == (clause, "") and edition in limit.edition
    assert "No. 2546" in limits.horizon_eirp_limit(7200, 0, excess_db=[0, 1], **options).note


def test_the_edges_of_the_band_with_two_limits():
    assert limits.flux_limit(6825, 0).value == -137
    for frequency in (6825.5, 7075):
        with pytest.raises(InputError, match="has two limits"):
            limits.flux_limit(frequency, 0)
        assert limits.flux_limit(frequency, 0, reference_bandwidth_khz=4).value == -154
        assert len(limits.flux_limits(frequency, 0)) == 2
    assert covered(lambda frequency: limits.flux_limit(frequency, 0), [7075.5]) == [False]


def test_an_unknown_angle_or_level_gives_an_unknown_result():
    assert np.isnan(limits.flux_limit(11000, np.nan).value)
    assert np.isnan(limits.horizon_eirp_limit(7200, np.nan).value)
    assert np.isnan(limits.flux_limit(11000, 5).margin(np.nan))


def test_a_held_gain_is_a_doubt_only_where_it_fails():
    pytest.importorskip("shapely")  # the oldest NumPy is tried without the extras
    beam = ContourBeam.from_ellipse(EllipticalBeam(13, 10, 45, 2, 2), [-3, -10], 24)

    def doubts(eirp_dbw, point):
        return limits.beam_flux_margins(beam, eirp_dbw, 11200, 36_000, point=point)[0].doubts

    assert_doubt(doubts(80, (-20, 0)), "held at that level")
    assert doubts(40, (-20, 0)) == doubts(80, (10, 45)) == doubts(80, (13, 81.2))[1:] == ()


def test_a_point_whose_longitude_could_be_no_latitude():
    (found,) = limits.beam_flux_margins(
        EllipticalBeam(120, 120, 30, 2, 2), 50, 11200, 36_000, point=(90.5, 0)
    )
    assert found.doubts == ()
