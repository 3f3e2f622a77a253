"""GeoJSON: service areas in, contours out."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from bssfast._checks import Floats
from bssfast._errors import InputError
from bssfast._vectors import wrapped_deg
from bssfast.areas import ServiceArea
from bssfast.beams import ContourBeam
from bssfast.io import bounds
from bssfast.io.text.source import PathLike, Source
from bssfast.io.writing import replacing

# How many levels of lists lie above a position.
_DEPTHS = {"Point": 0, "MultiPoint": 1, "Polygon": 2, "MultiPolygon": 3}


def parse_area(source: Source) -> ServiceArea:
    """Return all of a file's polygons and points as one service area."""
    bounds.at_most(
        bounds.VERTICES, sum(map(source.text.count, "[{")), "vertices and objects", source.name
    )
    try:
        document = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise source.error(f"broken JSON: {error.msg}", error.lineno) from None
    except (RecursionError, ValueError):
        raise source.error("the JSON is nested too deeply, or has an endless number") from None
    try:
        if (
            isinstance(document, dict)
            and (crs := json.dumps(document.get("crs"))) != "null"
            and "CRS84" not in crs
            and "4326" not in crs
        ):
            raise InputError("crs: the coordinates must be longitude and latitude (WGS 84)")
        polygons: list[Any] = []
        points: list[Any] = []
        for kind, coordinates in _geometries(document, "", 0):
            (polygons if "Polygon" in kind else points).extend(
                coordinates if "Multi" in kind else [coordinates]
            )
        return ServiceArea(polygons, np.array(points).reshape(-1, 2))
    except InputError as error:
        raise source.error(str(error)) from None


def _geometries(node: Any, key: str, depth: int) -> Iterator[tuple[str, Any]]:
    bounds.at_most(bounds.NESTING, depth, "levels of nesting", key)
    kind = node.get("type") if isinstance(node, dict) else None
    if kind == "Feature":
        yield from _geometries(node.get("geometry"), f"{key}geometry.", depth + 1)
    elif kind in ("FeatureCollection", "GeometryCollection"):
        name = "features" if kind == "FeatureCollection" else "geometries"
        if not isinstance(node.get(name), list):
            raise InputError(f"{key}{name} must be a list")
        for n, member in enumerate(node[name]):
            yield from _geometries(member, f"{key}{name}[{n}].", depth + 1)
    elif isinstance(kind, str) and kind in _DEPTHS:
        yield kind, _positions(node.get("coordinates"), _DEPTHS[kind], f"{key}coordinates")
    else:
        raise InputError(
            f"{key}type is {str(kind)[:40]!r}, but a service area is made of {', '.join(_DEPTHS)}"
        )


def _positions(node: Any, depth: int, key: str) -> Any:
    if not isinstance(node, list) or not node:
        raise InputError(f"{key} must be a list that is not empty")
    if depth:
        return [_positions(member, depth - 1, f"{key}[{n}]") for n, member in enumerate(node)]
    if (
        len(node) < 2
        or not all(type(v) in (int, float) for v in node)
        or not (-360 <= node[0] <= 360 and -90 <= node[1] <= 90)
    ):
        raise InputError(f"{key} must be [longitude, latitude] in degrees")
    return [float(node[0]), float(node[1])]


def write_geojson(path: PathLike, contours: ContourBeam | Mapping[str, Any]) -> None:
    """Write a beam's contours, or lines by name: anything with `lon_deg` and `lat_deg`.

    A single closed line is a Polygon. Others, and those that cross 180°, are MultiLineStrings.
    """
    if isinstance(contours, ContourBeam):
        lines = [({"name": contours.name, "level_db": c.level_db}, c) for c in contours.contours]
    else:
        lines = [({"name": name}, line) for name, line in contours.items()]
    features = [
        {
            "type": "Feature",
            "properties": about,
            "geometry": _geometry(np.c_[line.lon_deg, line.lat_deg]),
        }
        for about, line in lines
    ]
    with replacing(path) as scratch:
        scratch.write_text(
            json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False) + "\n"
        )


def _geometry(points: Floats) -> dict[str, Any]:
    points[:, 0] = wrapped_deg(points[:, 0])
    pieces = [
        piece[~np.isnan(piece[:, 0])]
        for piece in np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
    ]
    pieces = [part.round(7) for piece in pieces for part in _cut_at_180(piece) if len(part) > 1]
    if len(pieces) == 1 and len(ring := pieces[0]) > 3 and (ring[0] == ring[-1]).all():
        anticlockwise = np.sum(ring[:-1, 0] * ring[1:, 1] - ring[1:, 0] * ring[:-1, 1]) > 0
        return {
            "type": "Polygon",
            "coordinates": [(ring if anticlockwise else ring[::-1]).tolist()],
        }
    return {"type": "MultiLineString", "coordinates": [piece.tolist() for piece in pieces]}


def _cut_at_180(line: Floats) -> list[Floats]:
    parts = np.split(line, np.flatnonzero(np.abs(np.diff(line[:, 0])) > 180) + 1)
    for n in range(len(parts) - 1):
        (lon, lat), (next_lon, next_lat) = parts[n][-1], parts[n + 1][0]
        edge = np.copysign(180, lon)
        middle = lat + (next_lat - lat) * (edge - lon) / (next_lon + 2 * edge - lon)
        parts[n], parts[n + 1] = (
            np.r_[parts[n], [[edge, middle]]],
            np.r_[[[-edge, middle]], parts[n + 1]],
        )
    return parts
