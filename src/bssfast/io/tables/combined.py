"""Cells that hold two values, as in lists of transponders: `11727 V` and `27500 3/4`."""

import re
from collections.abc import Sequence
from functools import lru_cache

from bssfast import polarization
from bssfast.io.tables import grid
from bssfast.io.tables.cells import Cells
from bssfast.io.tables.columns import Column
from bssfast.io.tables.placing import Placing
from bssfast.io.text.numbers import tidy

_LETTER = re.compile(r"[^\W\deE]")
_SENSE_LAST = re.compile(r"(?P<size>.*\d(?: ?[kMG]?Hz)?)[ /,;(-]*(?P<sense>[^\W\d]+)\)?", re.I)
_SENSE_FIRST = re.compile(r"(?P<sense>[^\W\d]+)[ /,;:]*(?P<size>\d.*)")
_CODE_RATE = re.compile(r"(?<=\d)[ ,;-]+\(?\d\d?/\d\d?\)?$")


@lru_cache(maxsize=100)
def _code(text: str) -> int:
    return int(polarization.codes_or_none(text))


def _frequency_and_sense(cell: str) -> tuple[str, str]:
    if len(cell) < 100:
        for form in (_SENSE_LAST, _SENSE_FIRST):
            if (match := form.fullmatch(tidy(cell))) and _code(match["sense"]) >= 0:
                return match["size"], match["sense"]
    return cell, ""


def provided(placing: Placing, rows: list[grid.Row]) -> set[str]:
    """Return the columns that stand in another's cells."""
    if "polarization" not in placing.places and (place := placing.places.get("frequency_mhz")):
        cells = (row[place.number] for _, row in rows if place.number < len(row))
        if any(_frequency_and_sense(cell)[1] for cell in cells):
            return {"polarization"}
    return set()


def split(table: dict[str, Cells], columns: Sequence[Column]) -> dict[tuple[int, str], str]:
    """Move each second value to its own column, and return the faults where that has another."""
    if (rates := table.get("symbol_rate_mbd")) and "/" in "".join(rates.cells):
        rates.cells[:] = [_CODE_RATE.sub("", cell) if "/" in cell else cell for cell in rates.cells]

    faults = {}
    frequencies = table.get("frequency_mhz")
    column = next((column for column in columns if column.name == "polarization"), None)
    if column and frequencies and _LETTER.search("".join(frequencies.cells)):
        empty = Cells(column, "the polarization", "", [""] * len(frequencies.cells))
        senses = table.setdefault("polarization", empty).cells
        for row, cell in enumerate(frequencies.cells):
            frequencies.cells[row], sense = _frequency_and_sense(cell)
            if sense and senses[row].strip() and _code(senses[row]) != _code(sense):
                faults[row, "polarization"] = (
                    f"{cell!r} and {senses[row][:40]!r} differ in polarization"
                )
            senses[row] = senses[row].strip() or sense
    return faults
