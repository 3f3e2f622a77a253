"""Line-ups from any of their formats, recognised by content."""

from typing import Any

from bssfast import _fields
from bssfast.io.lineups import dvbv5, enigma2
from bssfast.io.tables import workbook
from bssfast.io.tables.columns import DB, DBW, FRACTION, MBD, MHZ, Column
from bssfast.io.tables.table import read_table
from bssfast.io.text.source import PathLike, load
from bssfast.lineup import Lineup

COLUMNS = (
    Column(
        "frequency_mhz",
        MHZ,
        _fields.FREQUENCY,
        required=True,
        also="freq centrefrequency centerfrequency",
    ),
    Column("polarization", required=True, also="polarisation pol"),
    Column("symbol_rate_mbd", MBD, _fields.SYMBOL_RATE, also="sr"),
    Column("carrier", also="carriername"),
    Column("rolloff", FRACTION, _fields.ROLLOFF, also="rollofffactor"),
    Column("bandwidth_mhz", MHZ, _fields.BANDWIDTH),
    Column("eirp_dbw", DBW, _fields.DECIBELS),
    Column("protection_ratio_db", DB, _fields.DECIBELS),
    Column("system"),
)


def read_lineup(
    path: PathLike,
    satellite: str | float | None = None,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Lineup:
    """Read a table (text or .xlsx), an Enigma2 satellites.xml or a DVBv5 scan table.

    `satellite` chooses among those of an XML file, by longitude ("13.0E", -30) or by name.
    What a reader passed over or had to assume is in the line-up's `notes`.
    """
    source = load(path, encoding, sheet)
    text = "" if workbook.recognises(source) else source.text
    if enigma2.recognises(text):
        return enigma2.read(source, text, satellite)
    if satellite is not None:
        source.note(f"the file is one line-up, so the choice of satellite {satellite} is not used")
    if dvbv5.recognises(text):
        return dvbv5.read(source, text)

    table = read_table(source, COLUMNS)
    if not {"symbol_rate_mbd", "bandwidth_mhz"} & table.values.keys():
        raise source.error("; ".join(["no column symbol_rate_mbd", *source.notes]))
    values: dict[str, Any] = table.values
    with table.naming_rows():
        return Lineup(**values, notes=tuple(source.notes))
