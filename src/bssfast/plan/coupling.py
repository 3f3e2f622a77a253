"""The mask between a plan's carriers, computed once for each distinct pair of channels."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bssfast import _plan
from bssfast._arguments.checks import Floats, Range, choice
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
        table, row, column, row_slots, column_slots = _plan.mask_table(
            layout, wanted, sources, self.method == "overlap"
        )
        if self.analogue_mask is not None:
            interferer = layout.spectra[layout.spectrum[row_slots]]
            victim = layout.spectra[layout.spectrum[column_slots]]
            analogue = interferer["symbol_rate_mbd"] == 0
            i, w = np.nonzero(
                analogue[:, None] & (interferer["uplink"][:, None] == victim["uplink"])
            )
            if len(i):
                offset_mhz = (
                    layout.frequency_mhz[row_slots[i]] - layout.frequency_mhz[column_slots[w]]
                )
                given = self.analogue_mask(
                    offset_mhz, victim["bandwidth_mhz"][w], interferer["bandwidth_mhz"][i]
                )
                table[i, w] = 10 ** (
                    Range(high=100, unit="dB")("analogue_mask's result", given) / 10
                )
        return Lookup(table, row, column)
