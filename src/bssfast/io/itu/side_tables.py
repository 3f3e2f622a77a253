"""What an import keeps beside a plan's tables: what is left out, its doubts, and the Bureau's margins."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bssfast._arguments.errors import InputError
from bssfast.io import bounds
from bssfast.io.itu.database import Database
from bssfast.io.itu.readers import CsvFolder
from bssfast.io.text.source import PathLike, load
from bssfast.io.writing import replacing
from bssfast.plan.checking import is_uplink
from bssfast.plan.comparison import Reference
from bssfast.plan.omissions import KeptDoubt, LeftOut, Omission, omissions_in

LEFT_OUT = "left_out"
DOUBTS = "import_doubts"
REFERENCE = "bureau_epm"


def _tables(folder: Path) -> Database:
    return Database(str(folder), CsvFolder(folder))


def _beside(plan: Path, name: str) -> Path:
    """Return where one of these tables stands: in a plan's folder, or beside its workbook."""
    is_workbook = plan.suffix.lower() == ".xlsx" and not plan.is_dir()
    return plan.with_name(f"{plan.stem}.{name}") if is_workbook else plan / name


def read_notes(plan: Path) -> list[str]:
    """Read what a plan is known to lack, and the doubts that are kept with it."""
    notes: list[str] = []
    if (path := _beside(plan, f"{LEFT_OUT}.csv")).is_file():
        kinds = dict(zip(Omission._fields, (str, str, float, float, str), strict=True))
        columns = _tables(path.parent).columns(path.stem.lower(), kinds)
        rows = [
            Omission(*row)
            for row in zip(*(each.tolist() for each in columns.values()), strict=True)
        ]
        if odd := [row.link for row in rows if is_uplink(row.link) is None]:
            raise InputError(f"{path}: link {odd[0]!r} must be up or down")
        notes += LeftOut.of(rows)
    if (path := _beside(plan, f"{DOUBTS}.txt")).is_file() and path.read_bytes().strip():
        notes += [KeptDoubt(line.strip()) for line in load(path).text.split("\n") if line.strip()]
    return notes


def write_notes(notes: Sequence[str], plan: Path) -> None:
    """Write both from a plan's notes, or remove those of an earlier plan."""
    table = io.StringIO()
    if rows := omissions_in(notes):
        writer = csv.writer(table, lineterminator="\n")
        writer.writerow(Omission._fields)
        for row in rows:
            cells = row._replace(reason=row.reason[: bounds.NAME_CHARACTERS])
            writer.writerow("" if cell != cell else cell for cell in cells)
    doubts = "".join(f"{note}\n" for note in notes if isinstance(note, KeptDoubt))
    for name, text in ((f"{LEFT_OUT}.csv", table.getvalue()), (f"{DOUBTS}.txt", doubts)):
        if text:
            with replacing(_beside(plan, name)) as scratch:
                scratch.write_text(text, encoding="utf-8-sig")
        else:
            _beside(plan, name).unlink(missing_ok=True)


def read_reference(folder: PathLike) -> Reference:
    """Read the Bureau's margins that an import has kept in a plan's folder.

    Parameters
    ----------
    folder
        A folder from `ImportedPlan.save` or `bssfast import --plan`.

    Returns
    -------
    Reference
        For `plan.compare`.
    """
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
