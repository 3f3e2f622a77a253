"""A checked plan, and what follows from its tables alone."""

from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bssfast import antennas
from bssfast._checks import Floats
from bssfast._errors import InputError
from bssfast._wording import count_of
from bssfast.beams import Beam, EllipticalBeam
from bssfast.beams.elliptical import ELLIPSE
from bssfast.plan import coupling, doubts
from bssfast.plan.checking import Index, check
from bssfast.plan.completing import completed
from bssfast.plan.coupling import AnalogueMask, Channels, Coupler
from bssfast.plan.engine import Engine, arc_or_all
from bssfast.plan.packing import pack, runs, starts_of
from bssfast.plan.tables import Table, Tables, as_table

Given = Table | Mapping[str, Any]


class Model:
    """The tables of a sound plan. Results have a row for each carrier and each of its beam's points."""

    def __init__(
        self,
        beams: Given,
        carriers: Given,
        test_points: Given,
        notes: tuple[str, ...] = (),
        contours: Mapping[str, Any] | None = None,
    ) -> None:
        given = Tables(
            as_table("beams", beams),
            as_table("carriers", carriers),
            as_table("test_points", test_points),
            notes,
            contours,
        )
        self.tables = completed(given)
        self._links = check(self.tables)
        self._packed = pack(self.tables, self._links)
        self._described = coupling.describe(self.tables.carriers, self._links)
        self._channels = Channels.of(self._described[:, self._packed.carrier_row])

    @property
    def beams(self) -> Mapping[str, NDArray[Any]]:
        """The beams' columns, with NaN or "" for what is not given."""
        return MappingProxyType(self.tables.beams.columns)

    @property
    def carriers(self) -> Mapping[str, NDArray[Any]]:
        """The carriers' columns."""
        return MappingProxyType(self.tables.carriers.columns)

    @property
    def test_points(self) -> Mapping[str, NDArray[Any]]:
        """The test points' columns."""
        return MappingProxyType(self.tables.test_points.columns)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """The readers' remarks, and the doubts about the tables."""
        return (*self.tables.notes, *doubts.of_tables(self.tables, self._links))

    def __repr__(self) -> str:
        counts = (
            count_of(len(table), noun)
            for table, noun in zip(self.tables[:3], ("beam", "carrier", "test point"), strict=True)
        )
        return f"<{type(self).__name__} of {', '.join(counts)}>"

    def beam(self, name: str) -> Beam:
        """Return a beam, for its gain and its footprint."""
        row, table = self._row("beam", name), self.beams
        if row in self._links.diagrams:
            return self._links.diagrams[row][0]
        narrowest = float(self._links.satellite_antenna[row].skirt_width_deg)
        pattern = str(table["satellite_pattern"][row])
        return EllipticalBeam(
            **{key: table[key][row] for key in ELLIPSE},
            pattern=pattern,
            peak_gain_dbi=self._packed.beams["peak_gain_dbi"][row],
            min_beamwidth_deg=narrowest
            if "min_beamwidth_deg" in antennas.find(pattern).parameters
            else None,
        )

    @cached_property
    def _rows_by_name(self) -> dict[str, dict[str, int]]:
        columns = {"beam": self.beams["beam"], "carrier": self.carriers["carrier"]}
        return {
            kind: {name: row for row, name in enumerate(names.tolist())}
            for kind, names in columns.items()
        }

    def _row(self, kind: str, name: str) -> int:
        if (row := self._rows_by_name[kind].get(name)) is None:
            raise InputError(f"the plan has no {kind} {name!r}")
        return row

    def _engine(
        self, arc_deg: float | None, method: str, analogue_mask: AnalogueMask | None
    ) -> Engine:
        return Engine(
            self._packed,
            Coupler(self._channels, method, analogue_mask),
            arc_or_all(arc_deg),
            self._links.diagrams,
        )

    @cached_property
    def _row_counts(self) -> Index:
        """How many rows of a result each carrier has."""
        return np.asarray(
            self._packed.beams["point_count"][self._links.carrier_beam], dtype=np.intp
        )

    @cached_property
    def _first_rows(self) -> Index:
        return starts_of(self._row_counts)

    def _in_row_order(self, by_slot: NDArray[Any]) -> NDArray[Any]:
        """Reorder what is laid out as the loads are."""
        order = self._packed.carrier_row
        if (np.diff(order) > 0).all():
            return by_slot
        first_load = np.empty_like(order)
        first_load[order] = starts_of(self._row_counts[order])
        return by_slot[runs(first_load, self._row_counts)]

    def _by_row(self, by_carrier: Floats) -> Floats:
        return np.repeat(by_carrier, self._row_counts)
