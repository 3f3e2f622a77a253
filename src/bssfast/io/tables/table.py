"""The one way in for every table: find its header, then read and check its columns."""

import contextlib
import difflib
import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from bssfast._errors import ArgumentError, InputError
from bssfast._wording import count_of, some_of
from bssfast.io.tables import grid, workbook
from bssfast.io.tables.cells import Cells, read_cells
from bssfast.io.tables.columns import Column, is_harmless, squeeze
from bssfast.io.text import numbers
from bssfast.io.text.source import Source

_LONGEST_HEADING = 100


@dataclass(frozen=True)
class Table:
    """The columns that a file has, by name, with NaN or "" for an empty cell."""

    source: Source
    lines: list[int]
    values: dict[str, NDArray[Any]]
    faults: dict[tuple[int, str], str]  # by row and column

    @contextlib.contextmanager
    def naming_rows(self) -> Iterator[None]:
        """Turn a complaint about an element of a column into one about a row of the file."""
        try:
            yield
        except ArgumentError as error:
            line = self.lines[error.index[0]] if error.index else None
            raise self.source.error(f"{error.subject} {error.complaint}", line) from None


def read_table(source: Source, columns: Sequence[Column]) -> Table:
    """Read the columns from a delimited text or a workbook, and raise at the first faulty row."""
    table = read_table_with_faults(source, columns)
    if table.faults:
        (row, _), fault = min(table.faults.items(), key=lambda item: item[0][0])
        raise table.source.error(fault, table.lines[row])
    return table


def read_table_with_faults(source: Source, columns: Sequence[Column]) -> Table:
    """Read the columns, and list the faulty cells. A faulty header or shape of row still raises."""
    score = functools.partial(_score, columns)
    found = (
        workbook.sheet(source, score)
        if workbook.recognises(source)
        else grid.delimited(source, score)
    )
    layout = _Layout(found, columns)
    cells = [
        Cells(
            column,
            layout.header[place[0]].strip(),
            place[1],
            [row[place[0]] for _, row in layout.body],
        )
        for column in columns
        if (place := layout.places.get(column.name))
    ]
    values, faults = read_cells(cells, comma_separated=found.delimiter == ",")
    return Table(found.source, [line for line, _ in layout.body], values, faults)


def _score(columns: Sequence[Column], cells: list[str]) -> int:
    """Count the columns that a row names."""
    headings = {cell for cell in cells if len(cell) < _LONGEST_HEADING}
    return sum(any(column.unit_in(cell) is not None for cell in headings) for column in columns)


class _Layout:
    """A grid's header, and the rows of data under it."""

    def __init__(self, cells: grid.Grid, columns: Sequence[Column]) -> None:
        self.source, self.delimiter, self.columns = cells.source, cells.delimiter, columns
        scores = [_score(columns, row) for _, row in cells.rows[: grid.HEADER_WITHIN]]
        if max(scores, default=0) == 0:
            needed = ", ".join(column.name for column in columns if column.required)
            raise self.source.error(
                f"no header row was found; the table needs the columns {needed}"
            )
        at = scores.index(max(scores))
        self.header_line, self.header = cells.rows[at]
        self.places, ignored = self._locate()
        self._skip_title(cells.rows[:at])
        self.body = [row for row in cells.rows[at + 1 :] if self._is_data(*row)]
        if not self.body:
            raise self.source.error("there are no rows under the header", self.header_line)
        self._name_ignored(ignored)

    def _locate(self) -> tuple[dict[str, tuple[int, str]], list[int]]:
        """Return each column's place in a row with its heading's unit, and the other places."""
        places: dict[str, tuple[int, str]] = {}
        ignored = []
        for k, heading in enumerate(self.header):
            named = [(c, unit) for c in self.columns if (unit := c.unit_in(heading)) is not None]
            if not named:
                ignored.append(k)
                continue
            column, unit = named[0]
            if column.name in places:
                other = self.header[places[column.name][0]]
                raise self._header_error(f"both {other!r} and {heading!r} give {column.name}")
            if column.units and unit and unit not in column.units.factors:
                usual = column.units.usual or "a fraction"
                raise self._header_error(f"the unit in {heading!r} is not known; use {usual}")
            if column.units and column.units.usual and not unit:
                self.source.note(
                    f"column {heading.strip()!r} is taken to be in {column.units.usual}"
                )
            places[column.name] = (k, unit)

        if missing := [c.name for c in self.columns if c.required and c.name not in places]:
            found = some_of([repr(heading[:40]) for heading in self.header], 12)
            raise self._header_error(f"no column {', '.join(missing)}; the header has {found}")
        return places, ignored

    def _name_ignored(self, ignored: list[int]) -> None:
        unused = {squeeze(c.name): c.name for c in self.columns if c.name not in self.places}
        for k in ignored:
            heading = self.header[k].strip()[:_LONGEST_HEADING]
            filled = any(cell.strip() for _, cells in self.body for cell in cells[k : k + 1])
            if not (heading or filled):
                continue
            close = difflib.get_close_matches(squeeze(heading), unused, n=1, cutoff=0.75)
            guess = f"; is it {unused[close[0]]}?" if close else ""
            name = repr(heading) if heading else f"{k + 1}, which has no heading,"
            remark = self.source.doubt if filled and not is_harmless(heading) else self.source.note
            remark(f"column {name} is ignored{guess}")

    def _header_error(self, cause: str) -> InputError:
        return self.source.error(cause, self.header_line)

    def _skip_title(self, rows: list[grid.Row]) -> None:
        for line, cells in rows:
            if sum(bool(numbers.readings(numbers.tidy(cell))) for cell in cells) >= 2:
                self.source.doubt(
                    f"{self.source.line_word} {line} has numbers, but is above the header and ignored"
                )

    def _is_data(self, line: int, cells: list[str]) -> bool:
        """Refuse a row whose cells cannot be matched to the header, and pass over a remark."""
        width = len(self.header)
        if len(cells) == width and self.header[-1]:
            return cells[0] != self.header[0] or cells != self.header
        if cells[0].lstrip().startswith("#") and len(cells) < width:
            return False
        named = max(k for k, heading in enumerate(self.header) if heading.strip()) + 1
        if any(cell.strip() for cell in cells[width:]) or len(cells) < named:
            commas = self.delimiter == "," and len(cells) > width
            hint = "; with decimal commas, separate the cells by semicolons" if commas else ""
            raise self.source.error(
                f"{count_of(len(cells), 'cell')}, where the header has {named}{hint}", line
            )
        if any(cell.strip() for cell in cells[named:]):
            raise self.source.error(f"a cell beyond the header's {named} columns", line)
        return cells != self.header
