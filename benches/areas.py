"""An examination whose service area is an archipelago, against the same with one polygon."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from harness import best_times, heading, show

from bssfast import b3, io
from bssfast.areas import ServiceArea

STUDY = io.read_study(Path(__file__).parents[1] / "examples/study/study.toml")


def outline(lon: float, lat: float, radius_deg: float, vertices: int) -> list[np.ndarray]:
    """Return a polygon with a wavy coast."""
    turn = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    radius = radius_deg * (1 + 0.2 * np.sin(7 * turn))
    return [np.column_stack([lon + radius * np.cos(turn), lat + radius * np.sin(turn)])]


def examine(polygons: list[list[np.ndarray]]) -> b3.Examination:
    """Examine the example, with this service area for every beam of the examined network."""
    area = ServiceArea(polygons)
    carriers = STUDY.examined.carriers
    beams = {carrier.beam: replace(carrier.beam, service_area=area) for carrier in carriers}
    moved = [replace(carrier, beam=beams[carrier.beam]) for carrier in carriers]
    return b3.examine(replace(STUDY, examined=replace(STUDY.examined, carriers=moved)))


def islands(rows: int, vertices: int) -> list[list[np.ndarray]]:
    """Return rows of thirteen islands."""
    return [
        outline(lon, lat, 0.1, vertices)
        for lon in np.linspace(5, 15, 13)
        for lat in np.linspace(42, 50, rows)
    ]


if __name__ == "__main__":
    heading("Examining a country of islands")
    areas = {
        "one": [outline(10, 46, 4, 30)],
        "130 islands of 30 vertices": islands(10, 30),
        "260 islands of 70 vertices": islands(20, 70),
    }
    times = best_times({name: lambda area=area: examine(area) for name, area in areas.items()}, 3)
    one = times.pop("one")
    for name, seconds in times.items():
        show(f"{name} ({seconds:.2f} s)", seconds / one, "of one polygon", "target: at most 3")
