"""The search for the worst point of all the Earth that a satellite sees."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from bssfast._arguments.checks import Floats
from bssfast._space import vectors
from bssfast._space.vectors import EARTH_RADIUS_KM, ORBIT_RADIUS_KM, Position

# Just inside the horizon, as an angle at the Earth's centre.
HORIZON_RAD = (1 - 1e-9) * float(np.arccos(EARTH_RADIUS_KM / ORBIT_RADIUS_KM))
_GRID = 121
_STARTS = 12
_ZOOMS = 30


def least_in_sight(
    satellite_deg: float,
    function: Callable[[Floats, Floats], ArrayLike],
    landmarks: Sequence[Position] = (),
) -> tuple[float, float, float]:
    """Return the longitude, latitude and value at which a function of them is lowest.

    A grid and the landmarks are searched, and then the best few places more closely.
    """

    # A place is a complex number: its distance and its direction from the point under the satellite.
    def position(places: np.ndarray) -> Position:
        arc = np.minimum(np.abs(places), HORIZON_RAD)
        aside = np.sin(arc) * np.exp(1j * np.angle(places))
        lon, lat = vectors.lon_lat(np.stack([np.cos(arc), aside.real, aside.imag], axis=-1))
        return Position(vectors.wrapped_deg(lon + satellite_deg), lat)

    def values(places: np.ndarray) -> Floats:
        return np.asarray(function(*position(places)), dtype=np.float64)

    side, step = np.linspace(-HORIZON_RAD, HORIZON_RAD, _GRID, retstep=True)
    found = [np.ravel(side + 1j * side[:, None])]
    for lon_deg, lat_deg in landmarks:
        x, y, z = vectors.direction(lon_deg - satellite_deg, lat_deg).T
        found.append(np.arccos(x) * np.exp(1j * np.arctan2(z, y)))
    places = np.concatenate(found)
    places = places[np.argsort(values(places), kind="stable")]
    patches = np.unique(np.round(places / (2 * step)), return_index=True)[1]
    best = places[np.sort(patches)[:_STARTS]]

    offsets = np.array([0, -1, 1, -2, 2, -3, 3]) / 3
    stencil = np.ravel(offsets + 1j * offsets[:, None])
    for zoom in range(_ZOOMS):
        near = best[:, None] + stencil * 1.5 * step / 1.5**zoom
        best = near[np.arange(len(near)), values(near).argmin(axis=1)]
    levels = values(best)
    lon, lat = position(best[levels.argmin()])
    return float(lon), float(lat), float(levels.min())
