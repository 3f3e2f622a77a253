"""Write the maps' coastlines and borders from Natural Earth's 1:110m countries (public domain).

Usage: make_coastlines.py COUNTRIES.shp. Needs pyshp and Shapely. Each file holds hundredths of a
degree, with the lowest int16 between lines.
"""

import itertools
import sys
from pathlib import Path

import numpy as np
import shapefile
import shapely

FOLDER = Path(__file__).resolve().parents[1] / "src" / "bssfast" / "plot"
CHART = shapely.box(-179.95, -89, 179.95, 89)  # without its edges


def save(name: str, lines: shapely.Geometry) -> None:
    """Write some lines."""
    gap = np.full((1, 2), np.iinfo(np.int16).min)
    parts = [
        part
        for line in shapely.get_parts(lines & CHART)
        for part in (np.round(100 * shapely.get_coordinates(line)), gap)
    ]
    np.save(FOLDER / name, np.concatenate(parts).astype("<i2"))


if __name__ == "__main__":
    countries = [
        shapely.make_valid(shapely.geometry.shape(s))
        for s in shapefile.Reader(sys.argv[1]).shapes()
    ]
    widened = shapely.buffer(countries, 0.01, join_style="mitre")  # to close the slivers
    save("coastlines.npy", shapely.union_all(widened).simplify(0.03).boundary)
    outlines = [shapely.buffer(country, 0).boundary for country in countries]
    shared = [outlines[a] & widened[b] for a, b in itertools.combinations(range(len(countries)), 2)]
    save("borders.npy", shapely.line_merge(shapely.union_all(shared)).simplify(0.03))
