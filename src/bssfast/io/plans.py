"""Plans: a folder of three tables, or a workbook with three sheets."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bssfast._errors import InputError
from bssfast.io.geography.shapes import Shapes
from bssfast.io.lineups import reading as lineups
from bssfast.io.tables import workbook
from bssfast.io.tables.columns import DB, DBI, DEGREES, LATITUDE, LONGITUDE, METRES, Column, squeeze
from bssfast.io.tables.table import read_table_with_faults
from bssfast.io.text.source import PathLike, Source, load
from bssfast.plan import Plan, PlanError
from bssfast.plan.tables import SCHEMA, Field, Table, Tables, as_table

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_AS_IN_LINEUPS = {column.name: column for column in lineups.COLUMNS}

# By the end of a column's name; the first that fits counts.
_UNITS = {
    "lon_deg": LONGITUDE,
    "longitude_deg": LONGITUDE,
    "lat_deg": LATITUDE,
    "_deg": DEGREES,
    "_dbi": DBI,
    "_db": DB,
    "_m": METRES,
}
_ALSO = {
    "longitude_deg": "orbitalposition satellitelongitude",
    "boresight_lon_deg": "boresightlongitude",
    "boresight_lat_deg": "boresightlatitude",
    "major_deg": "majoraxis",
    "minor_deg": "minoraxis",
    "lon_deg": "longitude",
    "lat_deg": "latitude",
}


def _column(name: str, field: Field) -> Column:
    if name in _AS_IN_LINEUPS:
        return replace(_AS_IN_LINEUPS[name], required=field.required)
    if field.allowed is None:
        return Column(name, required=field.required)
    units = next(units for ending, units in _UNITS.items() if name.endswith(ending))
    return Column(name, units, field.allowed, field.required, _ALSO.get(name, ""))


def read_plan(path: PathLike, *, encoding: str | None = None) -> Plan:
    """Read `beams`, `carriers` and `test_points`. A PlanError lists all their faults."""
    return Plan(*read_proposal(path, encoding=encoding))


def read_proposal(path: PathLike, *, encoding: str | None = None) -> Tables:
    """Read a plan's tables unchecked, for `Plan.impact`: they may name feeders of that plan."""
    book = None if Path(path).is_dir() else load(path, encoding)
    if book and not workbook.recognises(book):
        raise book.error(
            "a plan is a folder with beams, carriers and test_points, or a workbook with those sheets"
        )
    tables, notes, faults = [], [], []
    for kind in SCHEMA:
        try:
            source = (
                replace(book, sheet=kind, notes=[])
                if book
                else load(_file(Path(path), kind), encoding)
            )
            tables.append(_table(kind, source))
            notes += source.notes
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise PlanError(
            list(dict.fromkeys(faults))
            + [f"{t.place(row)}: {fault}" for t in tables for (row, _), fault in t.faults.items()]
        )
    beams, carriers, test_points = tables
    shapes = Shapes(Path(path).parent if book else Path(path), encoding)
    beams, contours = _with_contours(beams, shapes)
    return Tables(beams, carriers, test_points, (*notes, *shapes.notes), contours)


def _with_contours(beams: Table, shapes: Shapes) -> tuple[Table, dict[str, Any]]:
    """Read the files that beams name. Each name becomes one that no other plan's can be taken for."""
    contours, keys, faults = {}, beams["contours"].tolist(), dict(beams.faults)
    for row, reference in enumerate(keys):
        if reference:
            link = beams["link"][row].lower()
            keys[row] = f"{shapes.folder / reference} ({link})"
            try:
                contours[keys[row]] = shapes.beams(reference, transmits=link.startswith("down"))
            except InputError as error:
                faults[row, "contours"] = str(error)
    return replace(
        beams, columns=beams.columns | {"contours": np.array(keys, dtype=np.str_)}, faults=faults
    ), contours


def _file(folder: Path, kind: str) -> Path:
    found = sorted(
        p
        for p in folder.iterdir()
        if squeeze(p.stem) == squeeze(kind)
        and p.suffix.lower() in _SUFFIXES
        and p.name[0] not in ".~"
    )
    if len(found) != 1:
        cause = (
            f"both {found[0].name} and {found[1].name} could be the table"
            if found
            else f"no {kind}.csv"
        )
        raise InputError(f"{folder}: {cause}")
    return found[0]


def _table(kind: str, source: Source) -> Table:
    read = read_table_with_faults(source, [_column(*item) for item in SCHEMA[kind].items()])
    origin = np.full(len(read.lines), f"{read.source.name}, {read.source.line_word}", dtype=object)
    return Table(as_table(kind, read.values).columns, origin, np.array(read.lines), read.faults)
