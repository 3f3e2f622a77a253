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
    """Read a series of measurements, for `limits.check_quality`.

    Parameters
    ----------
    path
        A text table or a workbook, with a column `value`.
    allowed
        The valid range, such as `limits.OBJECTIVES["isdn"].allowed`.
    encoding, sheet, columns
        As for `read_lineup`.

    Returns
    -------
    tuple
        The values, and the reader's notes.

    Examples
    --------
    >>> with open("ber.csv", "w") as file:
    ...     print("value", 0, 1e-6, sep="\\n", file=file)
    >>> read_measurements("ber.csv")[0].tolist()
    [0.0, 1e-06]
    """
    source = load(path, encoding, sheet)
    column = Column("value", NUMBER, allowed or Range(), required=True, also="measurement")
    return read_table(source, [column], columns).values["value"], tuple(source.notes)
