"""Rules of Procedure, section A10."""

import numpy as np
import pytest
from support import assert_db

from bssfast import InputError, ge06, geometry


def within(reach_km):
    """A field that is at the trigger, 0, at this distance."""
    return lambda *ends: reach_km - geometry.distance_km(*ends)


def test_formulas():
    assert_db(ge06.tdab_correction_db([7, 8, 7], [False, False, True]), [6.371, 6.950, 8.1], 5e-4)
    own_hz = 200e3
    printed = (
        -30 + 10 * np.log10(own_hz) + 10 * np.log10(np.array([6.66e6, 7.61e6, 1.536e6]) / own_hz)
    )
    assert_db(
        [ge06.equivalent_erp_dbw(-30, entry) for entry in ("dvb-t-7", "dvb-t-8", "t-dab")], printed
    )
    assert_db(ge06.mixed_path_factor([0, 0.875, 1]), [0, 0.75, 1])
    assert ge06.analogue_trigger_dbuv_m(25, -8) == 33
    with pytest.raises(InputError, match="from 0 to 1"):
        ge06.mixed_path_factor(50)
    with pytest.raises(InputError, match="7 or 8"):
        ge06.tdab_correction_db(6)


@pytest.mark.parametrize("centre", [(10, 50), (179.5, -30), (0, 89.5)])
@pytest.mark.parametrize(
    ("reach", "aircraft", "expected"),
    [(255, False, 350), (5000, False, 1100), (5000, True, 520), (255, True, 350)],
)
def test_round_a_circle(centre, reach, aircraft, expected):
    area = geometry.destination(*centre, np.arange(360), 100)
    contour = ge06.coordination_contour(*area, within(reach), 0, aircraft=aircraft)
    assert contour.azimuth_deg.tolist() == list(range(360))
    assert contour.triggered.all()
    assert_db(contour.distance_km, expected, 1e-4)
    assert_db(geometry.distance_km(*centre, contour.lon_deg, contour.lat_deg), expected, 1e-4)


def test_the_start_is_1000_km_from_the_area_not_from_its_centre():
    lon, lat = [-4, 4, 4, -4, -4], [-1, -1, 1, 1, -1]
    contour = ge06.coordination_contour(lon, lat, within(9999), 0)
    assert_db(contour.distance_km[90], np.radians(4) * 6378.137 + 1000, 1e-5)
    # Toward the north-east, the corner is the nearest point.
    assert_db(geometry.distance_km(4, 1, contour.lon_deg[50], contour.lat_deg[50]), 1000, 1e-5)


def test_the_centre_is_the_areas_and_the_farthest_crossing_counts():
    # A C open to the east, with more corners in the east than in the west.
    lon, lat = (
        np.array([[0, 3, 3, 1, 1, 3, 3, 0], [-1.5, -1.5, -0.5, -0.5, 0.5, 0.5, 1.5, 1.5]]) / 10
    )
    seen = []

    def field(tx_lon, tx_lat, rx_lon, rx_lat):
        seen.append((rx_lon, rx_lat))
        return -1

    contour = ge06.coordination_contour(lon[::-1], lat[::-1], field, 0)
    assert_db([contour.centre_lon_deg, contour.centre_lat_deg], [(9 * 1.5 - 2 * 2) / 70, 0], 1e-5)
    assert_db(seen[0][1][0], 0.15, 1e-5)
    assert len(seen[0][0]) < 360  # the radials through the opening miss the area
    assert not contour.triggered.any()
    assert_db(contour.lat_deg[0], 0.15, 1e-5)


def test_a_single_point_and_impossible_areas():
    assert_db(ge06.coordination_contour(5, 45, within(333), 0).distance_km, 330, 1e-5)
    for lon, lat, field, message in (
        ([], [], within(1), "no points"),
        ([0, 1], [0, 0], within(1), "encloses nothing"),
        (0, 0, lambda *_: np.nan, "field_strength"),
    ):
        with pytest.raises(InputError, match=message):
            ge06.coordination_contour(lon, lat, field, 0)
