"""From a delimited text file to rows of cells."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from bssfast.io import bounds
from bssfast.io.text.source import Source

HEADER_WITHIN = 50  # rows; above the header may stand a title
_HEAD = 1 << 20  # characters in which the header is sought
_DELIMITERS = ",;\t|"

Row = tuple[int, list[str]]  # its number in the file, and its cells


class Exact(str):
    """A workbook's cell that holds a number, so that no decimal mark is in doubt."""

    unit = ""  # that its format shows, squeezed


class Faulty(str):
    """A workbook's cell without a value. Its text says why."""


@dataclass(frozen=True)
class Grid:
    """The rows of a table that are not empty, the header somewhere among the first."""

    source: Source
    rows: list[Row]
    delimiter: str  # "" in a workbook
    unsure: frozenset[int] = frozenset()  # columns with formulas whose saved values may be stale


def delimited(source: Source, score: Callable[[list[str]], int]) -> Grid:
    """Split text at the delimiter which gives the best `score` to one of its first rows."""
    # Excel reads a first line such as "sep=;", and some programs write it.
    text = re.sub(r"\Asep=.\n", "\n", source.text)

    def merit(delimiter: str) -> int:
        first = itertools.islice(
            _rows(source, text[:_HEAD], delimiter, strict=False), HEADER_WITHIN
        )
        return max((score(cells) for _, cells in first), default=0)

    delimiter = max(_DELIMITERS, key=merit)
    return Grid(source, list(_rows(source, text, delimiter, strict=True)), delimiter)


def _rows(source: Source, text: str, delimiter: str, strict: bool) -> Iterator[Row]:
    if too_wide := re.search(
        rf"^(?=.{{{bounds.COLUMNS}}})(?:[^{delimiter}\n]*+[{delimiter}]){{{bounds.COLUMNS}}}",
        text,
        re.M,
    ):
        line = text.count("\n", 0, too_wide.start()) + 1
        bounds.at_most(bounds.COLUMNS, bounds.COLUMNS + 1, "columns", f"{source.name}, line {line}")
    bounds.at_most(bounds.CELLS, text.count(delimiter), "cells", source.name)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    start = 1
    count = 0
    try:
        for cells in reader:
            # The csv module lets an unclosed quote swallow the rows after it.
            if strict and reader.line_num > start and _swallowed(cells, delimiter):
                raise source.error("a quotation mark is not closed on this line", start)
            if "".join(cells).strip():
                count += 1
                bounds.at_most(bounds.ROWS, count, "rows", source.name)
                yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise source.error(f"not a readable table: {error}", start) from None


def _swallowed(cells: list[str], delimiter: str) -> bool:
    """Say whether a cell's later lines look like rows of the table, and not like a remark."""
    lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(line.count(delimiter) >= max(len(cells) - 1, 2) for line in lines)
