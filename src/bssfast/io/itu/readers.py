"""Three ways to the cells of a table: CSV exports, mdbtools, and the library pyOpenVBA."""

import codecs
import contextlib
import csv
import dataclasses
import datetime
import operator
import os
import subprocess
import tempfile
from collections.abc import Generator, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from bssfast._arguments.errors import InputError, optional

Cells: TypeAlias = Generator[Sequence[Any], None, None]  # the headings, and then each row

_CHUNK_BYTES = 2**20
_ACCESS_DOUBLE = 7
_ACCESS_DATE = 8
_ACCESS_EPOCH = datetime.date(1899, 12, 30)


class Reader(Protocol):
    """A source of tables. Its names of tables and columns are in lower case."""

    tables: Sequence[str]

    def row_count(self, table: str) -> int:
        """Return about how many rows a table has."""

    def cells(self, table: str, wanted: Sequence[str] | None) -> Cells:
        """Yield the headings of those wanted columns that are there, and then their cells by row."""


def _csv_cells(lines: Iterator[str], wanted: Sequence[str] | None) -> Cells:
    header = next(lines, "")
    delimiter = max(",;\t|", key=header.count)
    headings = [
        cell.strip().lower() for cell in next(csv.reader([header], delimiter=delimiter), [])
    ]
    places = [k for k, name in enumerate(headings) if name and (wanted is None or name in wanted)]
    yield [headings[place] for place in places]

    # One more, so that a single column too comes as a tuple.
    pick = operator.itemgetter(*places, 0)
    rows = csv.reader(lines, delimiter=delimiter, strict=True)
    try:
        for row in rows:
            if len(row) == len(headings) and any(row):
                yield pick(row)
            elif any(map(str.strip, row)):
                raise csv.Error(f"it has {len(row)} cells, and the header has {len(headings)}")
    except csv.Error as error:
        raise InputError(f"line {rows.line_num + 1}: {error}") from None


class CsvFolder:
    """A folder with TABLE.csv for each table."""

    def __init__(self, folder: Path) -> None:
        self._files = {
            file.stem.lower(): file for file in folder.iterdir() if file.suffix.lower() == ".csv"
        }
        self.tables: Sequence[str] = list(self._files)

    def row_count(self, table: str) -> int:
        """Count the lines."""
        return sum(chunk.count(b"\n") for chunk in self._chunks(table))

    def cells(self, table: str, wanted: Sequence[str] | None) -> Cells:
        """Read the file."""
        with self._files[table].open(encoding=self._encoding(table), newline="") as file:
            yield from _csv_cells(file, wanted)

    def _chunks(self, table: str) -> Iterator[bytes]:
        with self._files[table].open("rb") as file:
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk

    def _encoding(self, table: str) -> str:
        """Access exports as UTF-16, as UTF-8, or in the code page of Windows."""
        if next(self._chunks(table), b"").startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return "utf-16"
        try:
            for _ in codecs.iterdecode(self._chunks(table), "utf-8"):
                pass
        except UnicodeDecodeError:
            return "cp1252"
        return "utf-8-sig"


class MdbTools:
    """An Access file, through the programs of mdbtools."""

    def __init__(self, file: Path) -> None:
        self._file = str(file.resolve())
        with _output("mdb-tables", "-1", self._file) as lines:
            self._names = {line.strip().lower(): line.strip() for line in lines if line.strip()}
        self.tables: Sequence[str] = list(self._names)

    def row_count(self, table: str) -> int:
        """Ask the table's definition."""
        with _output("mdb-count", self._file, self._names[table]) as lines:
            return int("".join(lines))

    def cells(self, table: str, wanted: Sequence[str] | None) -> Cells:
        """Export the table. On a damaged page mdb-export stops as if at the end, so rows are counted."""
        options = ("-D", "%Y-%m-%d", "-T", "%Y-%m-%d", "-b", "strip")
        with _output("mdb-export", *options, self._file, self._names[table]) as lines:
            yield from _counted(_csv_cells(lines, wanted), self.row_count(table))


@contextlib.contextmanager
def _output(*command: str) -> Iterator[Iterator[str]]:
    """Yield a program's lines as they come. Its numbers must not follow the user's locale."""
    with (
        tempfile.TemporaryFile() as complaints,
        subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=complaints,
            encoding="utf-8",
            errors="replace",
            env=os.environ | {"LC_ALL": "C.UTF-8", "MDBICONV": "UTF-8"},
        ) as process,
    ):
        yield iter(process.stdout or ())
        if process.wait():
            complaints.seek(0)
            cause = complaints.read(200).decode(errors="replace").strip()
            raise InputError(f"{command[0]} cannot read it, so it may be damaged: {cause}")


def _counted(rows: Iterable[Sequence[Any]], expected: int) -> Cells:
    count = -1  # for the headings
    for row in rows:
        count += 1
        yield row
    if count < expected:
        raise InputError(
            f"only {max(count, 0):,} of its {expected:,} rows can be read: it is damaged"
        )


class PyOpenVba:
    """An Access file, through a library of pure Python. It loads the whole file."""

    def __init__(self, file: Path) -> None:
        access = optional("pyopenvba.access", "mdb")
        with _library_faults():
            self._database = access.AccessDatabase(file)
            self.tables: Sequence[str] = [name.lower() for name in self._database.table_names()]

    def row_count(self, table: str) -> int:
        """Ask the table's definition."""
        with _library_faults():
            return int(self._database.table(table).row_count)

    def cells(self, table: str, wanted: Sequence[str] | None) -> Cells:
        """Decode the wanted columns, and no others."""
        return _counted(self._decoded(table, wanted), self.row_count(table))

    def _decoded(self, name: str, wanted: Sequence[str] | None) -> Cells:
        with _library_faults():
            table = self._database.table(name)
            columns = [c for c in table.columns if wanted is None or c.name.lower() in wanted]
            # The library raises at an impossible date, so dates are taken as the numbers that they are.
            dates = [k for k, column in enumerate(columns) if column.type_code == _ACCESS_DATE]
            for place in dates:
                columns[place] = dataclasses.replace(columns[place], type_code=_ACCESS_DOUBLE)
            table.definition = dataclasses.replace(table.definition, columns=columns)
            yield [column.name.lower() for column in columns]
            for row in table.rows():
                cells = ["" if cell is None else cell for cell in row.values()]
                for place in dates:
                    cells[place] = _date_text(cells[place])
                yield cells


def _date_text(days: Any) -> str:
    try:
        return (_ACCESS_EPOCH + datetime.timedelta(days)).isoformat()
    except (OverflowError, TypeError, ValueError):
        return ""


@contextlib.contextmanager
def _library_faults() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # damage shows in many ways, from struct.error to IndexError
        raise InputError(f"pyOpenVBA cannot read it, so it may be damaged: {error}") from None
