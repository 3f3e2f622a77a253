"""The mask between a plan's carriers, computed once for each distinct pair of channels."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bssfast._arguments.checks import Floats, Range, choice
from bssfast._native import _plan
from bssfast.mask import METHODS
from bssfast.plan.layout import Beams, Layout, aligned

# From the offset, the wanted and the interfering bandwidth, all in MHz, to I in dB.
AnalogueMask: TypeAlias = Callable[[Floats, Floats, Floats], ArrayLike]

# Up to this many channels, one table serves the whole plan. Beyond, each job makes its own.
SHARED_CHANNELS = 1024


class Lookup(NamedTuple):
    """A table, with the row and the column in it of each slot or beam."""

    table: Floats
    row: NDArray[np.intc]
    column: NDArray[np.intc]


class Coupling(NamedTuple):
    """Gives the mask as a power ratio, with a row for the interferer and a column for the wanted carrier."""

    method: str
    analogue_mask: AnalogueMask | None
    shared: Floats | None  # by channel

    def __reduce__(self) -> tuple[Any, ...]:
        return aligned, (Coupling, *self)

    @classmethod
    def of(cls, layout: Layout, method: str, analogue_mask: AnalogueMask | None) -> "Coupling":
        """Make the table that all jobs share, if the plan has few enough channels."""
        coupling = cls(choice("method", method, METHODS), analogue_mask, None)
        if layout.channel_count > SHARED_CHANNELS:
            return coupling
        beams = np.arange(len(layout.beams), dtype=np.intc)
        table, row, column = coupling.lookup(layout, beams, beams)
        example = layout.slot_of_each_channel()
        return coupling._replace(shared=table[np.ix_(row[example], column[example])])

    def is_shared_by(self, layout: Layout) -> bool:
        """Say whether the shared table has all of a layout's channels."""
        return self.shared is not None and bool(layout.channel.min(initial=0) >= 0)

    def lookup(self, layout: Layout, wanted: Beams, sources: Beams) -> Lookup:
        """Return the coupling of the sources' carriers into the wanted beams'."""
        if self.shared is not None and self.is_shared_by(layout):
            return Lookup(self.shared, layout.channel, layout.channel)
        by_overlap = self.method == "overlap"
        table, row, column, interferers, victims = _plan.mask_table(
            layout, wanted, sources, by_overlap
        )
        if self.analogue_mask is not None:
            _apply(self.analogue_mask, interferers, victims, table)
        return Lookup(table, row, column)


def _apply(
    mask: AnalogueMask, interferers: NDArray[Any], victims: NDArray[Any], table: Floats
) -> None:
    """Put the caller's mask into the rows of the analogue interferers."""
    is_analogue = interferers["symbol_rate_mbd"] == 0
    same_link = interferers["uplink"][:, None] == victims["uplink"]
    rows, columns = np.nonzero(is_analogue[:, None] & same_link)
    if not len(rows):
        return
    offset_mhz = interferers["frequency_mhz"][rows] - victims["frequency_mhz"][columns]
    given = mask(offset_mhz, victims["bandwidth_mhz"][columns], interferers["bandwidth_mhz"][rows])
    level_db = Range(high=100, unit="dB")("analogue_mask's result", given)
    table[rows, columns] = 10 ** (level_db / 10)
