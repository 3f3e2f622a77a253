"""The choice of test points, on beams whose gain is a formula."""

from dataclasses import dataclass

import numpy as np
import pytest

from bssfast import b3, geometry
from bssfast.areas import ServiceArea
from bssfast.beams import ContourBeam, EllipticalBeam


@dataclass(frozen=True)
class Slope:
    """A gain that rises toward the east, in sight or not."""

    longitude_deg: float
    db_per_deg: float = 0.0

    def gain_db(self, lon, lat):
        return self.db_per_deg * np.asarray(lon, dtype=float)

    def landmarks(self):
        return np.empty(0), np.empty(0)


def listed(*longitudes):
    return ServiceArea(points=[[lon, 0] for lon in longitudes])


def box(west, south, east, north):
    return ServiceArea([[[[west, south], [east, south], [east, north], [west, north]]]])


@pytest.mark.parametrize("order", [1, -1])
def test_among_equal_gains_the_rest_of_the_ci_decides(order):
    # The satellites seem closest together from the edge of the Earth.
    area, own, other = listed(*[0, 70][::order]), Slope(0), Slope(2)
    assert b3.downlink_test_point(area, own, other) == (70, 0)
    assert b3.downlink_test_point(area, own, other, station_dbi=lambda lon, lat: -lon) == (0, 0)
    assert b3.weakest_point(area, own) == (70, 0)
    assert b3.strongest_point(area, own, 2, station_dbi=lambda lon, lat: 0 * lon) == (0, 0)
    assert b3.strongest_point(area, own, 2, station_dbi=lambda lon, lat: lon) == (70, 0)


@pytest.mark.parametrize("order", [1, -1])
def test_the_gains_come_before_the_rest(order):
    area = listed(*[0, 70][::order])
    assert b3.downlink_test_point(area, Slope(0, 1e-4), Slope(2)) == (0, 0)
    assert b3.weakest_point(area, Slope(0, 1e-4)) == (0, 0)
    assert b3.strongest_point(area, Slope(0, -1e-4), 2) == (0, 0)
    assert b3.strongest_point(area, Slope(0, 1e-4), 2, station_dbi=lambda lon, lat: -lon / 10) == (
        70,
        0,
    )


@pytest.mark.parametrize("order", [1, -1])
def test_where_the_ci_is_equal_too_the_stronger_carrier_counts(order):
    area = listed(*[0, 70][::order])
    assert b3.downlink_test_point(area, Slope(0), Slope(0)) == (0, 0)
    assert b3.downlink_test_point(area, Slope(0, 0.1), Slope(0, 0.1)) == (70, 0)


@pytest.mark.parametrize("share", [0.99, 1.01])
def test_with_the_full_weight_the_whole_budget_decides(share):
    """Each gain is given the slope that just makes up for the ranges and the angle, or just fails to."""
    area, lon = listed(0, 70), np.array([0, 70])
    (own_db,), (other_db,) = (
        np.diff(20 * np.log10(geometry.slant_range_km(s, lon, 0))) for s in (0, 2)
    )
    (dish_db,) = np.diff(-25 * np.log10(geometry.topocentric_angle_deg(0, 2, lon, 0)))
    near = share > 1

    slope = Slope(0, share * (own_db - other_db + dish_db) / 70)
    assert b3.downlink_test_point(area, slope, Slope(2), weight=1) == ((0, 0) if near else (70, 0))
    assert b3.weakest_point(area, Slope(0, share * own_db / 70), weight=1) == (
        (0, 0) if near else (70, 0)
    )
    slope = Slope(0, share * (own_db - dish_db) / 70)
    assert own_db < dish_db
    assert b3.strongest_point(area, slope, 2, weight=1) == ((0, 0) if near else (70, 0))


def test_a_point_must_see_both_satellites():
    assert b3.downlink_test_point(listed(-30, 30), Slope(0, 1), Slope(60)) == (30, 0)
    assert b3.strongest_point(listed(-30, 30), Slope(0, -1), 60) == (30, 0)
    assert b3.downlink_test_point(listed(-30), Slope(0), Slope(60)) is None
    assert b3.weakest_point(listed(0, 81.2, 81.4), Slope(0, -1)) == (81.2, 0)


def test_a_sliver_between_two_horizons():
    # It is 0.1° wide, and the area's own grid has steps of over 1°.
    lon, lat = b3.downlink_test_point(box(20.3, -60, 150, 61), Slope(0, 1), Slope(162.5))
    assert min(geometry.elevation_deg([0, 162.5], lon, lat)) >= 0
    assert lon == pytest.approx(81.2, abs=0.01)


def test_a_spot_beam_in_a_wide_area():
    # Beyond its lowest contour the gain is level, and leads no search to it.
    spot = ContourBeam.from_ellipse(EllipticalBeam(0, 20.37, 10.41, 0.01, 0.01), [-3], 12)
    assert b3.strongest_point(box(-60, -60, 60, 60), spot, 2) == pytest.approx(
        (20.37, 10.41), abs=1e-3
    )
