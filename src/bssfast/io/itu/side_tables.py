"""The two tables that an import keeps beside a plan's: what is left out, and the Bureau's margins."""

import csv
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bssfast._arguments.errors import InputError
from bssfast.io.itu.database import Database
from bssfast.io.itu.readers import CsvFolder
from bssfast.io.text.source import PathLike
from bssfast.io.writing import replacing
from bssfast.plan.checking import is_uplink
from bssfast.plan.comparison import Reference
from bssfast.plan.omissions import Omission

LEFT_OUT = "left_out"
REFERENCE = "bureau_epm"


def _tables(folder: Path) -> Database:
    return Database(str(folder), CsvFolder(folder))


def left_out_path(plan: Path) -> Path:
    """Return where a plan's list stands: in its folder, or beside its workbook."""
    is_workbook = plan.suffix.lower() == ".xlsx" and not plan.is_dir()
    return (
        plan.with_name(f"{plan.stem}.{LEFT_OUT}.csv") if is_workbook else plan / f"{LEFT_OUT}.csv"
    )


def read_left_out(plan: Path) -> list[Omission]:
    """Read what a plan is known to lack."""
    path = left_out_path(plan)
    if not path.is_file():
        return []
    kinds = dict(zip(Omission._fields, (str, str, float, str), strict=True))
    columns = _tables(path.parent).columns(path.stem.lower(), kinds)
    rows = [
        Omission(*row) for row in zip(*(each.tolist() for each in columns.values()), strict=True)
    ]
    for row in rows:
        if is_uplink(row.link) is None:
            raise InputError(f"{path}: link {row.link!r} must be up or down")
    return rows


def write_left_out(rows: Sequence[Omission], plan: Path) -> None:
    """Write the list, or remove that of an earlier plan."""
    path = left_out_path(plan)
    if not rows:
        path.unlink(missing_ok=True)
        return
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(Omission._fields)
        for beam, link, longitude_deg, reason in rows:
            writer.writerow(
                [beam, link, "" if np.isnan(longitude_deg) else longitude_deg, reason[:200]]
            )


def read_reference(folder: PathLike) -> Reference:
    """Read the Bureau's margins that an import has kept in a plan's folder."""
    if not Path(folder, f"{REFERENCE}.csv").is_file():
        raise InputError(
            f"{folder}: there is no {REFERENCE}.csv to compare with; "
            "`bssfast import --plan` writes it from a database that has the table link_epm"
        )
    tables = _tables(Path(folder))
    points = [name for name in tables.headings(REFERENCE) if name != "carrier"]
    columns = tables.columns(REFERENCE, {"carrier": str} | dict.fromkeys(points, float))
    carriers = columns.pop("carrier")
    epm_db = np.reshape(list(columns.values()), (len(points), len(carriers))).T
    return Reference(carriers, np.array(points, dtype=np.str_), epm_db)


def write_reference(reference: Reference | None, folder: Path) -> None:
    """Write a row for each carrier and a column for each test point, or remove an earlier plan's."""
    path = folder / f"{REFERENCE}.csv"
    if reference is None:
        path.unlink(missing_ok=True)
        return
    numbers = ",%.8g" * len(reference.test_points) + "\n"
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as file:
        file.write(",".join(["carrier", *reference.test_points.tolist()]) + "\n")
        for carrier, row in zip(reference.carriers.tolist(), reference.epm_db, strict=True):
            file.write(carrier + (numbers % tuple(row.tolist())).replace("nan", ""))
