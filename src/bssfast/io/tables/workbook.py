"""From an .xlsx workbook to rows of cells."""

import contextlib
import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any
from xml.parsers import expat

from bssfast._errors import InputError, optional
from bssfast.io import bounds
from bssfast.io.tables.columns import squeeze
from bssfast.io.tables.grid import HEADER_WITHIN, Exact, Grid, Row
from bssfast.io.text.source import Source

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_UNSAVED = "a formula without a saved value"


def recognises(source: Source) -> bool:
    """Say whether the file is a workbook of some kind."""
    return source.data.startswith((b"PK\x03\x04", _OLD_EXCEL))


def sheet(source: Source, score: Callable[[list[str]], int]) -> Grid:
    """Return the sheet that the source names, or else the one with the best header."""
    with _opened(source, values=False) as book:
        titles = [each.title for each in book.worksheets]
        if source.sheet is not None:
            chosen = [title for title in titles if squeeze(title) == squeeze(source.sheet)]
        else:
            merits = [
                max((score(cells) for _, cells in _rows(source, book[t], HEADER_WITHIN)), default=0)
                for t in titles
            ]
            chosen = [
                t for t, merit in zip(titles, merits, strict=True) if merit >= min(max(merits), 3)
            ]
            chosen = chosen if max(merits, default=0) else titles[:1]
        if len(chosen) != 1:
            cause = (
                f"no single sheet {source.sheet!r}"
                if source.sheet
                else "several sheets could serve, so give --sheet"
            )
            raise source.error(f"{cause}; it has {', '.join(map(repr, titles))}")
        rows = list(_rows(source, book[chosen[0]]))

    # The values that a spreadsheet saved for its formulas take a second reading.
    if any(_UNSAVED in cells for _, cells in rows):
        with _opened(source, values=True) as book:
            saved = dict(_rows(source, book[chosen[0]], saved_values=True))
        rows = [
            (
                n,
                [
                    _saved(saved.get(n, []), k) if cell == _UNSAVED else cell
                    for k, cell in enumerate(cells)
                ],
            )
            for n, cells in rows
        ]
        rows = [(n, cells) for n, cells in rows if "".join(cells).strip()]

    width = max((len(cells) for _, cells in rows), default=0)
    bounds.at_most(bounds.CELLS, width * len(rows), "cells", source.name)
    rows = [(number, cells + [""] * (width - len(cells))) for number, cells in rows]
    return Grid(
        replace(source, name=f"{source.name}, sheet {chosen[0]!r}", line_word="row"), rows, ""
    )


def _saved(cells: list[str], place: int) -> str:
    return cells[place] if place < len(cells) and cells[place] else _UNSAVED


@contextlib.contextmanager
def _opened(source: Source, values: bool) -> Iterator[Any]:
    if source.data.startswith(_OLD_EXCEL):
        raise source.error("an old or a password-protected workbook: save it as a plain .xlsx")
    openpyxl = optional("openpyxl", "excel")
    try:
        if not values:  # the second reading is of the same file
            _check_size(source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that it does not read
            book = openpyxl.load_workbook(
                io.BytesIO(source.data), read_only=True, data_only=values, keep_links=False
            )
            with contextlib.closing(book):
                yield book
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in zipfile, XML or openpyxl
        raise source.error(
            f"not a readable .xlsx workbook ({str(error)[:200].partition(chr(10))[0]})"
        ) from None


def _check_size(source: Source) -> None:
    """Refuse what openpyxl would unpack, or hold in memory, without limit."""
    depth = held = cells = 0

    def start(tag: str, _: object) -> None:
        nonlocal depth, held, cells
        depth, held, cells = depth + 1, held + 1, cells + tag.endswith("c")
        if depth > bounds.NESTING or held > bounds.ROWS or cells > bounds.CELLS:
            bounds.at_most(bounds.NESTING, depth, "levels of nesting", source.name)
            bounds.at_most(bounds.ROWS, held, "elements in one part or row", source.name)
            bounds.at_most(bounds.CELLS, cells, "cells", source.name)

    def end(tag: str) -> None:
        nonlocal depth, held
        depth -= 1
        if tag.endswith(("row", "si")):  # openpyxl lets go of each row and each shared string
            held = 0

    def entity(*_: object) -> None:
        raise source.error("XML that declares entities is refused: it can expand without limit")

    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        bounds.at_most(bounds.UNPACKED_BYTES, unpacked, "bytes when unpacked", source.name)
        for member in archive.infolist():
            parser, depth, held = expat.ParserCreate(), 0, 0
            parser.StartElementHandler, parser.EndElementHandler = start, end
            parser.EntityDeclHandler = entity
            # Pictures are no XML, and openpyxl reports the broken parts that matter.
            with archive.open(member) as file, contextlib.suppress(expat.ExpatError):
                parser.Parse(file.read(member.file_size), True)


def _rows(
    source: Source, worksheet: Any, most: int | None = None, saved_values: bool = False
) -> Iterator[Row]:
    worksheet.reset_dimensions()  # what a file claims is often wrong
    seen = 0
    for number, row in enumerate(worksheet.iter_rows(max_row=most), 1):
        seen += len(row)
        bounds.at_most(2 * bounds.ROWS, number, "rows", source.name)
        bounds.at_most(bounds.CELLS, seen, "cells", source.name)
        # A formula that gives "" has no value either, but it is marked as text.
        cells = [" " if saved_values and cell.data_type == "str" else _text(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        bounds.at_most(bounds.COLUMNS, len(cells), "columns", f"{source.name}, row {number}")
        if "".join(cells) if saved_values else "".join(cells).strip():
            yield number, cells


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "f":
        return _UNSAVED
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(f"{100 * value:.15g}%" if "%" in (cell.number_format or "") else repr(value))
    return "" if value is None else str(value)
