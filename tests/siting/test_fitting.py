"""The ellipse of minimum area, against an independent optimiser."""

import numpy as np
import pytest
from models.plain_ellipse import reach_in, smallest_area

from bssfast import InputError, geometry
from bssfast.beams import fit_ellipse

CASES = {
    "one point": (10, [20], [45]),
    "one point twice": (10, [20, 20], [45, 45]),
    "two points": (0, [-5, 20], [40, 55]),
    "two close points": (0, [5, 5.5], [40, 40.2]),
    "in a line": (30, [20, 25, 31, 40, 55], [0, 0, 0, 0, 0]),
    "along a meridian": (30, [30] * 4, [-40, -10, 5, 50]),
    "a square": (0, [-10, 10, 10, -10], [-10, -10, 10, 10]),
    "near the limb": (0, [74, 80.5, 78, 60, 70], [-10, 2, 25, 20, 40]),
    "on the limb": (0, [81.29, 0], [0, 81.29]),
    "across 180": (175, [170, -172, -178, 179, 185], [-20, -13, -30, -45, -25]),
    "the whole Earth": (-60, [-140, 20, -60, -60], [0, 0, 80, -80]),
}


def check(longitude, lon, lat, minimum, error):
    beam = fit_ellipse(longitude, lon, lat, min_beamwidth_deg=minimum, pointing_error_deg=error)
    assert reach_in(beam, lon, lat, error) <= 1
    assert beam.major_deg >= beam.minor_deg >= minimum
    area = beam.major_deg * beam.minor_deg
    assert area == pytest.approx(smallest_area(longitude, lon, lat, minimum, error), rel=0.01)


@pytest.mark.parametrize("error", [0, 0.1])
@pytest.mark.parametrize("name", CASES)
def test_awkward_points(name, error):
    check(*CASES[name], 0.6, error)


@pytest.mark.parametrize("seed", range(24))
def test_random_points(seed):
    rng = np.random.default_rng(seed)
    longitude = rng.uniform(-180, 180)
    spread = (
        rng.normal(size=(2, 2)) @ rng.normal(size=(2, rng.integers(3, 30))) * rng.choice([1, 3, 9])
    )
    lon, lat = spread + rng.uniform(-45, 45, (2, 1))
    seen = geometry.elevation_deg(0, lon, lat.clip(-90, 90)) > 0
    check(
        longitude,
        lon[seen] + longitude,
        lat[seen],
        rng.choice([0.2, 0.6, 0.8]),
        rng.choice([0, 0.1, 0.4]),
    )


def test_a_small_area_gets_just_the_minimum_beam():
    beam = fit_ellipse(13, [6, 10, 8], [46, 46.5, 47.5], min_beamwidth_deg=0.8)
    assert (beam.major_deg, beam.minor_deg) == (0.8, 0.8)
    assert fit_ellipse(0, *CASES["in a line"][1:]).minor_deg == 0.6


@pytest.mark.parametrize(
    ("lon", "lat", "message"),
    [
        ([], [], "at least one"),
        ([1, 2], [1], "as many"),
        ([0, 100], [0, 0], "index 1 .*out of sight"),
        ([np.nan], [0], "lon_deg"),
    ],
)
def test_impossible_points(lon, lat, message):
    with pytest.raises(InputError, match=message):
        fit_ellipse(0, lon, lat)
