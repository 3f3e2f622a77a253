"""Geometry against ERFA, and elliptical beams against their definition."""

import erfa
import numpy as np
import pytest
from support import assert_db as assert_close

from bssfast import InputError, geometry
from bssfast.beams import EllipticalBeam

RNG = np.random.default_rng(11)
SAT, OTHER, LON, LON2 = RNG.uniform(-180, 180, (4, 3000))
LAT, LAT2 = RNG.uniform(-89, 89, (2, 3000))


def point(lon, lat, radius=6378.137):
    return erfa.s2p(np.radians(lon), np.radians(lat), radius)


def orbit(lon):
    return point(lon, 0, 42164.17)


def test_look_angles():
    ray = orbit(SAT) - point(LON, LAT)
    right_ascension, declination, distance = erfa.p2s(ray)
    azimuth, elevation = np.degrees(
        erfa.hd2ae(np.radians(LON) - right_ascension, declination, np.radians(LAT))
    )
    assert elevation.min() < -80
    assert_close(geometry.slant_range_km(SAT, LON, LAT), distance)
    assert_close(geometry.elevation_deg(SAT, LON, LAT), elevation)
    assert_close(geometry.azimuth_deg(SAT, LON, LAT), azimuth)


def test_angles_between():
    here, there = point(LON, LAT), point(LON2, LAT2)
    topocentric = erfa.sepp(orbit(SAT) - here, orbit(OTHER) - here)
    assert_close(geometry.topocentric_angle_deg(SAT, OTHER, LON, LAT), np.degrees(topocentric))
    off_axis = erfa.sepp(here - orbit(SAT), there - orbit(SAT))
    assert_close(geometry.off_axis_angle_deg(SAT, LON, LAT, LON2, LAT2), np.degrees(off_axis))
    assert_close(
        geometry.orbital_spacing_deg(SAT, OTHER), np.degrees(erfa.sepp(orbit(SAT), orbit(OTHER)))
    )


def test_great_circles():
    ends = np.radians([LON, LAT, LON2, LAT2])
    distance = geometry.distance_km(LON, LAT, LON2, LAT2)
    assert_close(distance, erfa.seps(*ends) * 6378.137)
    assert_close(
        geometry.destination(LON, LAT, np.degrees(erfa.pas(*ends)), distance), [LON2, LAT2], 1e-8
    )


def test_flux_and_loss():
    assert geometry.flux_density_dbw_m2(0, 42164.17 - 6378.137) == pytest.approx(-162.066, abs=1e-3)
    assert geometry.free_space_loss_db(1, 1) == pytest.approx(32.448, abs=1e-3)
    with pytest.raises(InputError, match="lat_deg = 91 must be from -90 to 90"):
        geometry.elevation_deg(0, 0, 91)


def test_a_footprint_has_the_ellipses_widths_and_orientation():
    beam = EllipticalBeam(10, 10, 0, 4, 1, orientation_deg=30)
    lon, lat = beam.footprint()
    off_axis = geometry.off_axis_angle_deg(10, 10, 0, lon, lat)
    assert_close([off_axis.max(), off_axis.min()], [2, 0.5])
    # Seen from above the equator, 30° anticlockwise from east is east-north-east.
    _, east, north = point(lon[0] - 10, lat[0])
    assert_close(np.degrees(np.arctan2(north, east)), 30)
    assert beam.gain_dbi(10, 0) == pytest.approx(44.44 - 10 * np.log10(4))


@pytest.mark.parametrize("pattern", ["R13TSS", "MOD13FRTSS", "R123FR"])
@pytest.mark.parametrize("level", [-1, -10, -20])
def test_the_gain_on_a_footprint_is_its_level(pattern, level):
    beam = EllipticalBeam(170, -175, 25, 2.2, 0.9, 110, pattern)
    assert_close(beam.gain_db(*beam.footprint(level)), level)


def test_a_footprint_follows_the_limb_and_nothing_lies_beyond():
    beam = EllipticalBeam(0, 0, 75, 3, 3)
    assert_close(geometry.elevation_deg(0, *beam.footprint()).min(), 0)
    assert_close(beam.gain_db([180, 0], [75, np.nan]), [-np.inf, np.nan])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, 120, 0, 1, 1), "out of sight"),
        ((0, 0, 0, 1, 1, 0, "MODRES"), "earth station"),
    ],
)
def test_impossible_beams(arguments, message):
    with pytest.raises(InputError, match=message):
        EllipticalBeam(*arguments)
