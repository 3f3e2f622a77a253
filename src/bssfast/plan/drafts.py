"""A plan's arrays with a shadow of each beam, in which a change is drafted before it is kept."""

import copy
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bssfast import _fields
from bssfast._checks import Floats
from bssfast._errors import InputError
from bssfast._vectors import EARTH_RADIUS_KM, ORBIT_RADIUS_KM, direction
from bssfast._wording import some_of
from bssfast.antennas.satellites import peak_gain_dbi
from bssfast.beams.elliptical import ELLIPSE
from bssfast.plan.coupling import FREQUENCY
from bssfast.plan.engine import Engine
from bssfast.plan.model import Model
from bssfast.plan.packing import Beams, factorise

_HORIZON_COSINE = EARTH_RADIUS_KM / ORBIT_RADIUS_KM
_SAME_FREQUENCY_MHZ = 2e-11  # the rounding of a sum such as 11727.48 + 2 * 19.18


class Change(NamedTuple):
    """New values for some beams, and for the carriers of the first."""

    beams: Beams
    records: NDArray[Any]
    present: NDArray[np.bool_]
    eirp_dbw: Floats | None
    frequency_mhz: Floats | None
    channel: NDArray[np.intp] | None  # the plan's channels at those frequencies, if it has them all

    @property
    def off_raster(self) -> bool:
        """Whether it needs channels that the plan does not have."""
        return self.frequency_mhz is not None and self.channel is None


class Drafts:
    """The state of a what-if study, but for its sums. Beam b's shadow is beam b + count."""

    def __init__(self, plan: Model, engine: Engine) -> None:
        self.plan, self.count, self.slot_count = (
            plan,
            len(engine.packed.beams),
            len(engine.packed.carriers),
        )
        self.packed = engine.packed.with_shadows()
        self.present = np.ones(self.count, dtype=bool)
        self.eirp_dbw = plan.carriers["eirp_dbw"][engine.packed.carrier_row]
        self._toward_points = direction(engine.packed.lon_deg, engine.packed.lat_deg)[:, :2]

        # After the plan's channels, each slot and each shadow slot has one of its own, to retune.
        self.coupler = coupler = copy.copy(engine.coupler)
        self._planned, self._shared = coupler.channels.shape[1], coupler.shared
        self._kind = factorise(*coupler.channels[FREQUENCY + 1 :])[1]  # all but the frequency
        self._kind_of_slot = self._kind[coupler.of_slot]
        coupler.of_slot = np.tile(coupler.of_slot, 2)
        coupler.channels = np.ascontiguousarray(
            np.hstack([coupler.channels, coupler.channels[:, coupler.of_slot]])
        )
        self._retuned: set[int] = set()

    def checked(
        self,
        beams: Beams,
        longitude_deg: float | None,
        present: bool | None,
        eirp_dbw: ArrayLike | None,
        frequency_mhz: ArrayLike | None,
        ellipse: dict[str, float],
    ) -> Change:
        """Return a caller's values as a change, or refuse them."""
        records = self.packed.beams.take(beams)
        record = records[0]
        count = int(record["carrier_count"])
        if present not in (None, True, False):
            raise InputError(f"present = {present!r} must be True or False")
        if frequency_mhz is not None and np.shape(frequency_mhz) != (count,) and count != 1:
            raise InputError(f"frequency_mhz needs a value for each of the beam's {count} carriers")
        reshaped = beams.tolist() if longitude_deg is not None else beams.tolist()[: bool(ellipse)]
        if not self.plan._links.diagrams.keys().isdisjoint(reshaped):
            raise InputError("a beam with contours can change neither its position nor its shape")
        for name, value in ellipse.items():
            if name not in ELLIPSE:
                raise InputError(f"a what-if cannot change {name!r}")
            record[name] = ELLIPSE[name].one(name, value)
        if ellipse and math.isnan(self.plan.beams["peak_gain_dbi"][beams[0]]):
            record["peak_gain_dbi"] = peak_gain_dbi(record["major_deg"], record["minor_deg"])
        if longitude_deg is not None:
            records["longitude_deg"] = ELLIPSE["longitude_deg"].one("longitude_deg", longitude_deg)
        if ellipse or longitude_deg is not None:
            for beam, each in zip(beams.tolist(), records, strict=True):
                self._check_sight(beam, each)
        eirp = frequency = channel = None
        if eirp_dbw is not None:
            eirp = _fields.required("eirp_dbw", eirp_dbw, _fields.DECIBELS, count)
        if frequency_mhz is not None:
            frequency = _fields.required("frequency_mhz", frequency_mhz, _fields.FREQUENCY, count)
            channel = self._planned_channels(int(record["first_carrier"]), frequency)
        there = self.present[beams] if present is None else np.full(len(beams), bool(present))
        return Change(beams, records, there, eirp, frequency, channel)

    def _planned_channels(self, first_slot: int, frequency_mhz: Floats) -> NDArray[np.intp] | None:
        if self._shared is None:
            return None
        kinds = self._kind_of_slot[first_slot : first_slot + len(frequency_mhz), None]
        apart = np.abs(self.coupler.channels[FREQUENCY, : self._planned] - frequency_mhz[:, None])
        same = (apart < _SAME_FREQUENCY_MHZ) & (self._kind == kinds)
        return same.argmax(axis=1) if same.any(axis=1).all() else None

    def _check_sight(self, beam: int, record: Any) -> None:
        longitude, lon, lat = (
            math.radians(record[name])
            for name in ("longitude_deg", "boresight_lon_deg", "boresight_lat_deg")
        )
        points = self.packed.points(beam)
        cosines = self._toward_points[points] @ np.array([math.cos(longitude), math.sin(longitude)])
        hidden = ["the boresight"] * (math.cos(lat) * math.cos(lon - longitude) < _HORIZON_COSINE)
        if hidden or cosines.min() < _HORIZON_COSINE:
            rows = self.packed.point_row[points][cosines < _HORIZON_COSINE]
            hidden[:0] = self.plan.test_points["test_point"][rows].tolist()
            name = str(self.plan.beams["beam"][beam])
            raise InputError(
                f"beam {name!r}: {some_of(hidden)} cannot see {record['longitude_deg']:g}° on the orbit"
            )

    def write(self, change: Change, draft: bool) -> Beams:
        """Write a change into the shadows, or into the beams themselves. Return which those are."""
        packed, coupler, records = self.packed, self.coupler, change.records.copy()
        first = int(records["first_carrier"][0])
        slots = target = slice(first, first + int(records["carrier_count"][0]))
        beams = change.beams + np.intc(self.count * draft)
        if draft:
            target = slice(slots.start + self.slot_count, slots.stop + self.slot_count)
            records["first_sites"] += len(packed.sites) // 2
            records["first_carrier"][0] = target.start
            packed.carriers["eirp_w"][target], coupler.of_slot[target] = (
                packed.carriers["eirp_w"][slots],
                coupler.of_slot[slots],
            )
        else:
            self.present[beams] = change.present
            if change.frequency_mhz is not None:
                (self._retuned.add if change.off_raster else self._retuned.discard)(int(beams[0]))
            if change.eirp_dbw is not None:
                self.eirp_dbw[slots] = change.eirp_dbw
        packed.beams.put(beams, records)
        packed.prepare(beams)

        if change.eirp_dbw is not None:
            packed.carriers["eirp_w"][target] = 10 ** (change.eirp_dbw / 10)
        if change.channel is not None:
            coupler.of_slot[target] = change.channel
        elif change.frequency_mhz is not None:
            own = np.arange(self._planned + target.start, self._planned + target.stop)
            coupler.of_slot[target], coupler.channels[FREQUENCY, own] = own, change.frequency_mhz
        return beams

    def use_shared_table(self, *among: Beams, retuning: bool) -> None:
        """Let the plan's own table of the mask serve, if it has all of these beams' channels."""
        off_raster = retuning or (
            self._retuned and not self._retuned.isdisjoint(np.concatenate(among).tolist())
        )
        self.coupler.shared = None if off_raster else self._shared

    def tables(self) -> tuple[dict[str, Any], ...]:
        """Return the three tables as things stand, without what is taken out."""
        plan, coupler, by_row = self.plan, self.coupler, np.argsort(self.packed.carrier_row)
        beams = {**plan.beams, **{name: self.packed.beams[name][: self.count] for name in ELLIPSE}}
        carriers = {
            **plan.carriers,
            "raster": np.full(len(by_row), ""),  # the frequency may have left its channel
            "eirp_dbw": self.eirp_dbw[by_row],
            "frequency_mhz": coupler.channels[FREQUENCY, coupler.of_slot[by_row]],
        }
        owners = (np.arange(self.count), plan._links.carrier_beam, plan._links.point_beam)
        return tuple(
            {name: values[self.present[owner]] for name, values in table.items()}
            for table, owner in zip((beams, carriers, plan.test_points), owners, strict=True)
        )
