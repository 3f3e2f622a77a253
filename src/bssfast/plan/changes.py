"""A what-if's change: checking a caller's values, and writing them into a layout."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bssfast import antennas
from bssfast import polarization as polarizations
from bssfast._arguments.checks import Floats
from bssfast._arguments.errors import InputError
from bssfast._columns import fields
from bssfast._native import _plan
from bssfast._numerics.grouping import connected
from bssfast._reporting.tabular import Columns
from bssfast._reporting.wording import some_of
from bssfast._space import vectors
from bssfast.antennas.satellites import peak_gain_dbi
from bssfast.beams.elliptical import ELLIPSE
from bssfast.plan.compiled import CompiledPlan
from bssfast.plan.layout import Beams, Layout, patterns_of
from bssfast.plan.tables import SCHEMA

STATION = {
    "station_gain_dbi": "peak_gain_dbi",
    "station_diameter_m": "diameter_m",
}  # with a pattern's names
_SAME_FREQUENCY_MHZ = 2e-11  # the rounding of a sum such as 11727.48 + 2 * 19.18


class Change(NamedTuple):
    """New values for some beams. The first is the one that the caller named."""

    beams: Beams
    records: NDArray[Any]
    present: NDArray[np.bool_]
    carriers: dict[int, Columns]  # by place in `beams`: whole columns of that beam's carriers
    station: dict[str, float]  # the first beam's columns of STATION, if they change
    station_pattern: NDArray[Any] | None

    def write(self, layout: Layout, beams: Beams, pattern_number: int) -> None:
        """Write the values into these beams of a layout, whose patterns have room for a new station."""
        _plan.set_beams(layout, beams, self.records)
        if self.station_pattern is not None:
            layout.patterns[pattern_number] = self.station_pattern[0]
            layout.beams["station_pattern"][beams[0]] = pattern_number
        for place, columns in self.carriers.items():
            slots = layout.slots(beams[place])
            if "eirp_dbw" in columns:
                layout.carriers["eirp_w"][slots] = 10 ** (columns["eirp_dbw"] / 10)
            if "polarization" in columns:
                layout.carriers["polarization"][slots] = columns["polarization"]
            if "frequency_mhz" in columns:
                layout.frequency_mhz[slots] = columns["frequency_mhz"]
                layout.channel[slots] = columns["channel"]


class Checker:
    """Turns a caller's values into a change, or refuses them."""

    def __init__(self, plan: CompiledPlan) -> None:
        self._plan = plan
        self._network = _networks(plan)
        self._ground = vectors.ground(plan.layout.lon_deg, plan.layout.lat_deg)
        # Channels are numbered by spectrum, and then by frequency.
        example = plan.layout.slot_of_each_channel()
        self._channels = plan.layout.spectrum[example] + 1j * plan.layout.frequency_mhz[example]

    def change(
        self,
        layout: Layout,
        is_present: NDArray[np.bool_],
        beam: int,
        *,
        longitude_deg: float | None,
        present: bool | None,
        move_feeders: bool,
        carriers: dict[str, ArrayLike],
        own: dict[str, float],
    ) -> Change:
        """Return the change to a layout as it stands. `own` has columns of the beam itself."""
        if present is not None and (np.ndim(present) or present not in (True, False)):
            raise InputError(f"present = {present!r} must be True or False")
        columns = {beam: self._carrier_columns(layout, beam, carriers)} if carriers else {}
        if move_feeders:
            if "frequency_mhz" not in carriers:
                raise InputError("move_feeders needs frequency_mhz")
            columns |= self._feeder_columns(layout, beam, columns[beam]["frequency_mhz"])
        whole = longitude_deg is not None or present is not None
        numbers = list(dict.fromkeys([beam, *columns, *(self._network[beam] if whole else [])]))
        beams = np.array(numbers, dtype=np.intc)

        records = layout.beams.take(beams)
        ellipse = {name: value for name, value in own.items() if name not in STATION}
        if ellipse:
            self._reshape(beam, records[0], ellipse)
        if longitude_deg is not None:
            records["longitude_deg"] = ELLIPSE["longitude_deg"].one("longitude_deg", longitude_deg)
            for number, record in zip(numbers, records, strict=True):
                self._check_place(number, record)
        elif ellipse:
            self._check_place(beam, records[0])

        station: dict[str, float] = {}
        pattern = None
        if len(ellipse) < len(own):
            station = {name: own.get(name, math.nan) for name in STATION}
            antenna = self._station(beam, {name: own[name] for name in STATION if name in own})
            records["station_gain_dbi"][0] = antenna.peak_gain_dbi
            pattern = patterns_of([antenna])
        there = is_present[beams] if present is None else np.full(len(beams), bool(present))
        return Change(beams, records, there, dict(enumerate(columns.values())), station, pattern)

    def _carrier_columns(self, layout: Layout, beam: int, given: dict[str, ArrayLike]) -> Columns:
        spectrum = layout.spectrum[layout.slots(beam)]
        count = len(spectrum)
        columns: Columns = {}
        if "eirp_dbw" in given:
            columns["eirp_dbw"] = fields.required(
                "eirp_dbw", given["eirp_dbw"], fields.DECIBELS, count
            )
        if "polarization" in given:
            codes = polarizations.codes(given["polarization"])
            columns["polarization"] = fields.stored("polarization", codes, count)
        if "frequency_mhz" in given:
            if np.shape(given["frequency_mhz"]) != (count,) and count != 1:
                raise InputError(
                    f"frequency_mhz needs a value for each of the beam's {count} carriers"
                )
            frequency = fields.required(
                "frequency_mhz", given["frequency_mhz"], fields.FREQUENCY, count
            )
            columns["frequency_mhz"] = frequency
            columns["channel"] = self._planned_channels(spectrum, frequency)
        return columns

    def _planned_channels(
        self, spectrum: NDArray[np.intc], frequency_mhz: Floats
    ) -> NDArray[np.intp]:
        """Return the plan's own channel for each carrier, or -1 if it has none such."""
        sought = spectrum + 1j * frequency_mhz
        nearest = self._channels.searchsorted(sought - 1j * _SAME_FREQUENCY_MHZ)
        same = np.abs(self._channels.take(nearest, mode="clip") - sought) <= _SAME_FREQUENCY_MHZ
        return np.where(same & (nearest < len(self._channels)), nearest, -1)

    def _feeder_columns(
        self, layout: Layout, beam: int, frequency_mhz: Floats
    ) -> dict[int, Columns]:
        """Move each feeder by as much as the carrier that it feeds."""
        plan = self._plan
        slots = layout.slots(beam)
        feeder = plan.feeder[plan.carrier_in_slot[slots]]
        shift_mhz = (frequency_mhz - layout.frequency_mhz[slots])[feeder >= 0]
        feeder = feeder[feeder >= 0]
        columns = {}
        for other in np.unique(plan.carrier_beam[feeder]).tolist():
            theirs = plan.carrier_beam[feeder] == other
            their_slots = layout.slots(other)
            places = plan.slot[feeder[theirs]] - their_slots.start
            moved = layout.frequency_mhz[their_slots].copy()
            sought = (moved[places] + shift_mhz[theirs]).round(9)
            moved[places] = sought
            if (torn := moved[places] != sought).any():
                name = str(plan.tables.carriers["carrier"][feeder[theirs][torn][0]])
                raise InputError(f"feeder {name!r} serves carriers that move by different amounts")
            columns[other] = self._carrier_columns(layout, other, {"frequency_mhz": moved})
        return columns

    def _reshape(self, beam: int, record: Any, ellipse: dict[str, float]) -> None:
        for name, value in ellipse.items():
            if name not in ELLIPSE:
                raise InputError(f"a what-if cannot change {name!r}")
            record[name] = ELLIPSE[name].one(name, value)
        if math.isnan(self._plan.tables.beams["peak_gain_dbi"][beam]):
            record["peak_gain_dbi"] = peak_gain_dbi(record["major_deg"], record["minor_deg"])

    def _station(self, beam: int, given: dict[str, float]) -> antennas.Antenna:
        name = self._plan.station_antenna[beam].name
        parameters = {}
        for column, value in given.items():
            if STATION[column] not in antennas.find(name).parameters:
                raise InputError(f"the pattern {name} does not use {column}")
            allowed = SCHEMA["beams"][column].allowed
            parameters[STATION[column]] = allowed.one(column, value) if allowed else value
        try:
            return antennas.pattern(name, **parameters)
        except InputError as error:
            raise InputError(
                f"{' and '.join(given)}: {name} does not fit that size: {error}"
            ) from None

    def _check_place(self, beam: int, record: Any) -> None:
        plan = self._plan
        if beam in plan.diagrams:
            raise InputError("a beam with contours can change neither its position nor its shape")
        points = plan.layout.points(beam)
        boresight = vectors.one_point(
            vectors.EARTH_RADIUS_KM, record["boresight_lon_deg"], record["boresight_lat_deg"]
        )
        satellite = vectors.one_point(vectors.ORBIT_RADIUS_KM, record["longitude_deg"], 0)
        seen = vectors.sees(satellite, np.concatenate([self._ground[points], boresight[None]]))
        if not seen.all():
            names = [
                *plan.tables.test_points["test_point"][plan.point_in_place[points]],
                "the boresight",
            ]
            hidden = some_of(np.array(names)[~seen].tolist())
            name = str(plan.tables.beams["beam"][beam])
            raise InputError(
                f"beam {name!r}: {hidden} cannot see {record['longitude_deg']:g}° on the orbit"
            )


def _networks(plan: CompiledPlan) -> dict[int, list[int]]:
    """Return for each beam all those that feeders tie it to, itself included."""
    fed = plan.feeder >= 0
    networks = connected(
        len(plan.uplink), plan.carrier_beam[fed], plan.carrier_beam[plan.feeder[fed]]
    )
    return {beam: network for network in networks for beam in network}
