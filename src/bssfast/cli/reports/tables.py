"""Choosing, ordering and gathering the rows of a report's tables."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bssfast._arguments.checks import Floats, fails
from bssfast._reporting.tabular import Columns
from bssfast.io.writing.headings import shown

MOST_NAMED = 400  # more carriers than this are listed by their frequencies
_MOST_INTERFERERS = 15


def picked(columns: Columns, names: str, rows: Any = slice(None)) -> Columns:
    """Return some rows of the columns that are named, with spaces between, and are there."""
    return {name: columns[name][rows] for name in names.split() if name in columns}


def ordered(columns: Columns, key: Floats) -> Columns:
    """Sort the rows, the lowest key first."""
    order = np.argsort(key, kind="stable")
    return {name: values[order] for name, values in columns.items()}


def gathered(columns: Columns, name: str, items: list[str], between: str = ", ") -> Columns:
    """Merge the rows that are alike, and list their items in one more column."""
    rows = zip(*(map(str, values.tolist()) for values in columns.values()), strict=True)
    groups: dict[tuple[str, ...], list[int]] = {}
    for place, row in enumerate(rows):
        groups.setdefault(row, []).append(place)
    firsts = [places[0] for places in groups.values()]
    lists = [between.join(items[place] for place in places) for places in groups.values()]
    return {each: values[firsts] for each, values in columns.items()} | {
        name: np.array(lists, dtype=object)
    }


def with_frequencies(columns: Columns, frequency_mhz: Floats) -> Columns:
    """Give one row to the carriers that differ only in frequency."""
    return gathered(
        columns,
        "frequencies_mhz",
        [shown("frequency_mhz", each) for each in frequency_mhz.tolist()],
    )


def worst_interferers(names: NDArray[Any], margin_db: Floats) -> dict[str, Columns]:
    """Rank interferers by the lowest of the margins in which each is the strongest."""
    counted = margin_db < np.inf
    places: dict[str, int] = {}
    which = np.array(
        [places.setdefault(name, len(places)) for name in names[counted].tolist()], dtype=np.intp
    )
    lowest = np.full(len(places), np.inf)
    np.minimum.at(lowest, which, margin_db[counted])
    table: Columns = {
        "interferer": np.array(list(places), dtype=np.str_),
        "lowest_margin_db": lowest,
        "margins_in_which_it_is_the_strongest": np.bincount(which),
        "negative_margins": np.bincount(which, fails(margin_db[counted])),
    }
    first = {name: values[:_MOST_INTERFERERS] for name, values in ordered(table, lowest).items()}
    return {"Worst interferers": first}
