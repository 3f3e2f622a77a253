"""Write examples/plan and examples/proposal: made-up networks over real countries.

Usage: make_example_plan.py COUNTRIES.shp, with Natural Earth's 1:110m countries. Needs pyshp and
Shapely. Each beam is an ellipse round a country's largest part. Networks are placed one by one, each
in the orbital position and the channels that leave the best worst margin.
"""

import csv
import itertools
import sys
from pathlib import Path
from typing import Any

import numpy as np
import shapefile
import shapely

from bssfast._space import vectors
from bssfast.plan import Plan

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
COUNTRIES = (
    "FRA ESP ITA DEU GBR POL ROU SWE FIN NOR TUR GRC PRT IRL ISL HUN BGR AUT CZE NLD "
    "DZA TUN LBY EGY JOR IRQ LTU BLR HRV MRT"
)
PROPOSER, PROPOSED_POSITION = "CHE", -4.0
POSITIONS = (-31.0, -25.0, -19.0, -13.0, -7.0, -1.0, 5.0, 11.0, 17.0, 23.0)
CHANNEL_SETS = [range(first, first + 10, 2) for first in (1, 2, 11, 12)]
LINKS = {
    # The first channel in MHz, both patterns, the e.i.r.p. and the protection ratio.
    "up": (17327.48, "MODRSS", "MODTES", 84.0, 27.0),
    "down": (11727.48, "MOD13FRTSS", "MODRES", 59.0, 21.0),
}
Rows = list[dict[str, Any]]


def ellipse(longitude: float, outline: Any) -> dict[str, float]:
    """Return an ellipse, on the outline's principal axes, that holds it."""
    centre = np.round(outline.convex_hull.centroid.coords[0], 2)
    view = vectors.View.toward(vectors.satellite(longitude), vectors.ground(*centre))
    seen = np.array(view.angles_deg(vectors.ground(*shapely.get_coordinates(outline).T)))
    axes = np.linalg.eigh(seen @ seen.T)[1][:, ::-1]
    half = np.abs(axes.T @ seen).max(axis=1)
    widths = np.maximum(2 * half * np.hypot(*(axes.T @ seen / half[:, None])).max(), 0.6)
    angle = np.degrees(np.arctan2(axes[1, 0], axes[0, 0])) + 90 * (widths[1] > widths[0])
    names = ("boresight_lon_deg", "boresight_lat_deg", "major_deg", "minor_deg", "orientation_deg")
    return dict(
        zip(
            names,
            np.round([*centre, widths.max(), widths.min(), angle % 180], 2).tolist(),
            strict=True,
        )
    )


def network(code: str, outline: Any, longitude: float, channels: range) -> tuple[Rows, Rows, Rows]:
    """Return a network's rows of the three tables."""
    beams, carriers, points = [], [], []
    rim = shapely.line_interpolate_point(outline.exterior, np.arange(7) / 7, normalized=True)
    places = np.round(shapely.get_coordinates(rim), 2).tolist()
    for link, (first_mhz, satellite, station, eirp, ratio) in LINKS.items():
        beam = f"{code}-{link}"
        beams.append(
            {"beam": beam, "administration": code, "link": link, "longitude_deg": longitude}
            | ellipse(longitude, outline)
            | {"satellite_pattern": satellite, "station_pattern": station}
        )
        points += [
            {"beam": beam, "test_point": f"P{n}", "lon_deg": lon, "lat_deg": lat}
            for n, (lon, lat) in enumerate(places, 1)
        ]
        carriers += [
            {
                "carrier": f"{beam}-{n}",
                "beam": beam,
                "frequency_mhz": round(first_mhz + 19.18 * (n - 1), 2),
                "polarization": "CR" if n % 2 else "CL",
                "eirp_dbw": eirp,
                "symbol_rate_mbd": 22.5,
                "rolloff": 0.2,
                "protection_ratio_db": ratio,
                "feeder": f"{code}-up-{n}" if link == "down" else "",
            }
            for n in channels
        ]
    return beams, carriers, points


def merit(tables: list[Rows], code: str) -> float:
    """Return the worst EPM of a plan, and the newcomer's own to break ties."""
    result = Plan(
        *({name: [row[name] for row in rows] for name in rows[0]} for rows in tables)
    ).evaluate()
    own = result.plan.beams["administration"][result.beam_index] == code
    return float(result.epm_db.min() + 0.01 * result.epm_db[own].min())


def write(folder: Path, tables: Any) -> None:
    """Write the tables under a title that says what they are."""
    folder.mkdir(exist_ok=True)
    for name, rows in zip(("beams", "carriers", "test_points"), tables, strict=True):
        with (folder / f"{name}.csv").open("w", newline="") as file:
            file.write("# Made up for illustration. These are no administration's assignments.\n")
            writer = csv.DictWriter(file, rows[0], lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)


if __name__ == "__main__":
    # Natural Earth has no code for these two.
    codes = {"France": "FRA", "Norway": "NOR"}
    outlines = {
        codes.get(each.record["name"], each.record["iso_a3"]): max(
            shapely.get_parts(shapely.geometry.shape(each.shape)), key=shapely.area
        )
        for each in shapefile.Reader(sys.argv[1], encoding="latin-1").shapeRecords()
    }
    plan: list[Rows] = [[], [], []]
    for code in COUNTRIES.split():
        outline = outlines[code]
        # West of the country, so that eclipses fall after midnight.
        positions = sorted(POSITIONS, key=lambda p, x=outline.centroid.x: abs(x - 18 - p))[:2]
        options = (
            network(code, outline, *choice) for choice in itertools.product(positions, CHANNEL_SETS)
        )
        plans = [[old + new for old, new in zip(plan, option, strict=True)] for option in options]
        plan = max(plans, key=lambda tables, code=code: merit(tables, code))
    write(EXAMPLES / "plan", plan)
    write(
        EXAMPLES / "proposal",
        network(PROPOSER, outlines[PROPOSER], PROPOSED_POSITION, CHANNEL_SETS[0]),
    )
