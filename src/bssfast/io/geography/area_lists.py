"""All the service areas of a file: GeoJSON, GXT or a table of points."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bssfast._numerics.grouping import places_by
from bssfast._reporting.wording import some_of
from bssfast.areas import ServiceArea
from bssfast.io.geography import geojson
from bssfast.io.geography.gxt import parse_gxt
from bssfast.io.tables.columns import Column
from bssfast.io.tables.placing import Choices
from bssfast.io.tables.table import read_table
from bssfast.io.tables.vocabulary.plans import PLAN
from bssfast.io.tables.workbook import is_workbook
from bssfast.io.text.source import PathLike, Source, load

_COLUMNS = (
    Column(
        "area",
        phrases="area service? name?, country name?, network name?, beam name?, administration",
    ),
    *(replace(c, required=c.units is not None) for c in PLAN["test_points"] if c.name != "beam"),
)
_GXT = re.compile(r"^\s*\[(geomain|formatinfo)\]", re.I | re.M)


def read_service_areas(
    path: PathLike,
    names: Sequence[str] = (),
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Choices | None = None,
) -> dict[str, ServiceArea]:
    """Read a file's service areas, by name.

    Parameters
    ----------
    path
        GeoJSON, with an area for each feature; GXT; or a table or workbook of points, with the columns
        `lon_deg`, `lat_deg` and, for several areas, `area`.
    names
        The areas to take. By default, all.
    encoding, sheet, columns
        As for `read_lineup`.

    Returns
    -------
    dict
        The first area's `notes` begin with the reader's.

    Examples
    --------
    >>> len(read_service_areas("examples/study/central.geojson"))
    1
    """
    source = load(path, encoding, sheet)
    names = [names] if isinstance(names, str) else list(names)
    if len({name.casefold() for name in names}) < len(set(names)):
        raise source.error(f"an area is asked for twice, in different spellings: {some_of(names)}")
    text = "" if is_workbook(source) else source.text
    if text.lstrip().startswith("{"):
        document = geojson.parse(source)
        areas = {name: geojson.area_in(source, document, name) for name in names}
        areas = areas or geojson.areas_in(source, document)
    elif _GXT.search(text):
        gxt = parse_gxt(source)
        areas = {name: gxt.service_area(name) for name in names} or _named(gxt.service_areas)
    else:
        source, areas = _of_table(source, columns)
        areas = {name: areas[_among(source, name, list(areas))] for name in names} or areas
    if not areas:
        raise source.error("there is no service area")
    name, first = next(iter(areas.items()))
    return areas | {name: replace(first, notes=tuple(dict.fromkeys((*source.notes, *first.notes))))}


def _named(areas: Sequence[ServiceArea]) -> dict[str, ServiceArea]:
    """Name GXT's areas. Where several share a name, each gets its place in the file too."""
    names = [area.name or area.beam or "area" for area in areas]
    return {
        name if names.count(name) == 1 else f"{name}-{number}": area
        for number, (name, area) in enumerate(zip(names, areas, strict=True), 1)
    }


def _of_table(source: Source, columns: Choices | None) -> tuple[Source, dict[str, ServiceArea]]:
    table = read_table(source, _COLUMNS, columns)
    names = table.values.get("area", np.full(len(table.lines), "")).tolist()
    if any(names) and not all(names):
        raise table.source.error("area is not given", table.lines[names.index("")])
    points = np.column_stack([table.values["lon_deg"], table.values["lat_deg"]])
    named = {name or Path(source.name).stem: rows for name, rows in places_by(names).items()}
    return table.source, {
        name: ServiceArea(points=points[rows], name=name) for name, rows in named.items()
    }


def _among(source: Source, name: str, names: list[str]) -> str:
    found = [each for each in names if each == name] or [
        e for e in names if e.casefold() == name.casefold()
    ]
    if len(found) != 1:
        close = difflib.get_close_matches(name, names) or names
        raise source.error(f"no area is named {name!r}; it has {some_of(close)}")
    return found[0]
