"""A series of measurements."""

from bssfast._arguments.checks import Floats, Range
from bssfast.io.tables.columns import Column
from bssfast.io.tables.placing import Choices
from bssfast.io.tables.table import read_table
from bssfast.io.tables.units import NUMBER
from bssfast.io.text.source import PathLike, load


def read_measurements(
    path: PathLike,
    allowed: Range | None = None,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Choices | None = None,
) -> tuple[Floats, tuple[str, ...]]:
    """Return a table's column `value`, and the reader's notes."""
    source = load(path, encoding, sheet)
    column = Column("value", NUMBER, allowed or Range(), required=True, also="measurement")
    return read_table(source, [column], columns).values["value"], tuple(source.notes)
