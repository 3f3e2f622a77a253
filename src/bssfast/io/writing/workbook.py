"""A table of results as an .xlsx workbook."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from bssfast._arguments.errors import InputError, optional
from bssfast._reporting.tabular import Columns
from bssfast.io.text.source import PathLike
from bssfast.io.writing import formats
from bssfast.io.writing.files import replacing

_MOST_ROWS = 2**20 - 1  # of a sheet, under its header


def write_workbook(
    path: PathLike, tables: Mapping[str, Columns], about: Sequence[tuple[str, str]]
) -> None:
    """Write a sheet for each table, and "about". A sheet has no infinity, so that is the text `inf`."""
    if (count := max(map(_length, tables.values()))) > _MOST_ROWS:
        raise InputError(f"{path}: a sheet holds {_MOST_ROWS:,} rows, not {count:,}; write CSV")
    openpyxl = optional("openpyxl", "excel")
    with replacing(path) as scratch:
        book = openpyxl.Workbook(write_only=True)
        for title, columns in tables.items():
            _write_table(book.create_sheet(title), columns)
        if about:
            remarks = book.create_sheet("about")
            remarks.column_dimensions["A"].width = 30
            for line in about:
                remarks.append([_cell(remarks, value) for value in line])
        book.save(scratch)


def _length(columns: Columns) -> int:
    return len(next(iter(columns.values())))


def _write_table(sheet: Any, columns: Columns) -> None:
    sheet.freeze_panes = "A2"
    for number, name in enumerate(columns, 1):
        letter = optional("openpyxl", "excel").utils.get_column_letter(number)
        sheet.column_dimensions[letter].width = max(len(name) + 4, 14)
    sheet.auto_filter.ref = f"A1:{letter}{_length(columns) + 1}"
    sheet.append(list(columns))
    for row in formats.rows(columns):
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: Any) -> Any:
    if not isinstance(value, str):
        return value if math.isfinite(value) else None if math.isnan(value) else str(value)
    text = formats.readable("", value)
    if not text.startswith(("=", "#")):
        return text or None
    forced = optional("openpyxl", "excel").cell.WriteOnlyCell(sheet, text)
    forced.data_type = "s"  # not a formula, nor an error
    return forced
