"""The smallest covering ellipse by SciPy's SLSQP, with angles worked out from the vectors."""

import numpy as np
from models.plain_plan import vector
from scipy.optimize import minimize


def seen(longitude, axis, lon, lat):
    """Return the points' angles off an axis, as east + i north."""
    rays = vector(6378.137, np.asarray(lon), np.asarray(lat)) - vector(42164.17, longitude, 0)
    east = np.cross(axis, [0, 0, 1])
    north = np.cross(east, axis)
    aside = rays @ east / np.linalg.norm(east) + 1j * (rays @ north) / np.linalg.norm(north)
    return np.degrees(np.arctan2(abs(aside), rays @ axis / np.linalg.norm(axis))) * np.exp(
        1j * np.angle(aside)
    )


def reach(angles, major, minor, orientation, error):
    """Return how far out each point is, turned each way by the error: 1 on the ellipse."""
    turned = angles[:, None] + error * np.exp(2j * np.pi * np.arange(90 if error else 1) / 90)
    along = turned.ravel() * np.exp(-1j * np.radians(orientation))
    return 2 * np.hypot(along.real / major, along.imag / minor)


def reach_in(beam, lon, lat, error=0):
    axis = vector(6378.137, beam.boresight_lon_deg, beam.boresight_lat_deg) - vector(
        42164.17, beam.longitude_deg, 0
    )
    angles = seen(beam.longitude_deg, axis, lon, lat)
    return reach(angles, beam.major_deg, beam.minor_deg, beam.orientation_deg, error).max()


def smallest_area(longitude, lon, lat, minimum, error):
    """Return the minimum of major × minor, from several starts."""

    def reaches(x):
        angles = seen(longitude, -vector(1, longitude + x[0], x[1]), lon, lat)
        return reach(angles, *np.exp(x[2:4]), np.degrees(x[4]), error)

    middle = -seen(longitude, -vector(1, longitude, 0), lon, lat).mean()
    areas = []
    for turn in (0.1, 1.1, 2.1):
        x = np.array([middle.real, middle.imag, 0, 0, turn])
        x[2:4] = np.log(max(reaches(x).max(), minimum) * np.array([1.3, 1.1]))
        bounds = [(None, None)] * 2 + [(np.log(minimum), 4)] * 2 + [(None, None)]
        covers = {"type": "ineq", "fun": lambda x: 1 - reaches(x)}
        x = minimize(lambda x: x[2] + x[3], x, method="SLSQP", bounds=bounds, constraints=covers).x
        areas.append(np.exp(x[2] + x[3]) * max(reaches(x).max(), 1) ** 2)
    return min(areas)
