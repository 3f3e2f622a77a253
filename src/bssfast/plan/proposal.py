"""A proposal in its plan: what it replaces, what it is grouped with, and whom it reaches."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from bssfast import geometry
from bssfast._arguments.checks import Floats
from bssfast._columns import likely
from bssfast._reporting.doubts import doubt_for
from bssfast._reporting.wording import some_of
from bssfast._space.vectors import wrapped_deg
from bssfast.mask import overlap_rejection_db
from bssfast.plan import doubts, flux, rules
from bssfast.plan.checking import Index
from bssfast.plan.compiled import CompiledPlan
from bssfast.plan.layout import beams_where
from bssfast.plan.results import PlanMargins
from bssfast.plan.scheduler import Scheduler
from bssfast.plan.workers import Workers

Chosen = NDArray[np.bool_]  # by beam

_WIDEST_GROUP_DEG = 0.4
_ONE_POSITION_DEG = 0.2  # twice the Plans' station keeping
_REGION_2_PATTERNS = ("R2RES", "R2TES")


class Proposal:
    """The plan after opens with what stays of the plan before, and ends with the proposed beams."""

    def __init__(
        self,
        before: PlanMargins,
        scheduler_before: Scheduler,
        after: PlanMargins,
        scheduler_after: Scheduler,
        names: NDArray[np.str_],
        workers: Workers,
    ) -> None:
        self.before, self.after, self.arc_deg = before, after, scheduler_after.arc_deg
        self._old, self._old_scheduler = before.plan.compiled, scheduler_before
        self._plan, self._scheduler = after.plan.compiled, scheduler_after
        self._workers = workers
        self._replaced = np.isin(before.plan.beams["beam"], names)
        self._proposed = np.isin(after.plan.beams["beam"], names)
        self._kept_rows = ~self._replaced[before.beam_index]
        self._groups = sorted(set(_groups(self._plan)[self._proposed].tolist()) - {""})

    def reference_loads(self) -> Floats:
        """Return the loads before, in the rows that stay."""
        everyone = np.ones_like(self._replaced)
        loads = self._ungrouped_loads(self._old, self._old_scheduler, ~self._replaced, everyone)
        return loads[self._kept_rows]

    def loads_after(self) -> tuple[Floats, Floats]:
        """Return the loads in those rows from the rest of the plan, and from the proposal."""
        existing, rows = ~self._proposed, slice(self._kept_rows.sum())
        from_rest = self._ungrouped_loads(self._plan, self._scheduler, existing, existing)
        from_proposal = self._loads(self._plan, self._scheduler, existing, self._proposed)
        return from_rest[rows], from_proposal[rows]

    def _ungrouped_loads(
        self, plan: CompiledPlan, scheduler: Scheduler, wanted: Chosen, sources: Chosen
    ) -> Floats:
        """Sum without the beams that are grouped with the proposal, which it would stand in for."""
        group = _groups(plan)
        grouped = np.isin(group, self._groups)
        loads = self._loads(plan, scheduler, wanted & ~grouped, sources & ~grouped)
        # Such a beam still suffers, from its own carriers too.
        for name in self._groups:
            members = group == name
            loads += self._loads(plan, scheduler, wanted & members, sources & (members | ~grouped))
        return loads

    def _loads(
        self, plan: CompiledPlan, scheduler: Scheduler, wanted: Chosen, sources: Chosen
    ) -> Floats:
        """Return the load in every row; 0 for beams that are not wanted."""
        loads, beams = np.zeros(plan.row_count.sum()), beams_where(wanted)
        loads[plan.loads_of(beams)] = scheduler.loads(
            beams, beams_where(sources), workers=self._workers
        )
        return plan.in_row_order(loads)

    def exposure(self) -> tuple[Floats, Floats]:
        """Return by carrier the least spacing to an overlapping proposed beam, and the most excess pfd."""
        plan, records = self._plan, self._plan.layout.beams
        spacing = np.full(len(plan.carrier_beam), np.inf)
        excess = np.where(plan.uplink[plan.carrier_beam], np.nan, -np.inf)
        for sources in self._satellites():
            near = self._scheduler.within_arc(records[list(sources)]) & ~self._proposed
            keeping = (
                records["station_keeping_deg"][list(sources)].max() + records["station_keeping_deg"]
            )
            position = records["longitude_deg"][next(iter(sources))]
            apart = geometry.orbital_spacing_deg(position, records["longitude_deg"]) - keeping
            apart = np.maximum(apart, 0)
            for beam in np.flatnonzero(near).tolist():
                rivals = [
                    s
                    for s in sources.values()
                    if rules.may_interfere(s.group, records["group"][beam])
                ]
                mine = self._carriers(beam)
                overlapping = np.zeros(len(mine), dtype=bool)
                for rival in rivals:
                    overlapping |= self._overlaps(mine, rival)
                mine = mine[overlapping]
                spacing[mine] = np.minimum(spacing[mine], apart[beam])
                if len(mine) and not plan.uplink[beam]:
                    pfd = flux.worst_pfd_db(rivals, *self._points(beam), *self._bands(mine))
                    excess[mine] = np.maximum(
                        excess[mine], pfd - flux.flux_mask_dbw_m2(apart[beam])
                    )
        return spacing, excess

    def peak_pfd_db(self) -> dict[str, float]:
        """Return for each proposed beam the most pfd in 27 MHz from its satellite, or at it."""
        names = self.after.plan.beams["beam"]
        peaks: dict[str, float] = {}
        for sources in self._satellites():
            peak = flux.peak_pfd_db(list(sources.values()))
            peaks |= {str(names[beam]): peak for beam in sources}
        return peaks

    def warnings(self) -> Iterator[str]:
        """Yield what the reader should check in the proposal."""
        plan, old, new = self._plan, self.before.plan.beams, self.after.plan.beams
        if self._replaced.any():
            yield f"the proposal replaces {some_of(old['beam'][self._replaced].tolist())}"
        owners = dict(zip(new["beam"], new["administration"], strict=True))
        yield from doubt_for(
            [
                owner not in ("", owners[name])
                for name, owner in zip(old["beam"], old["administration"], strict=True)
            ],
            old["beam"],
            "beam",
            "of another administration replaced by the proposal, and so not examined",
        )

        group = _groups(plan)
        if (left_out := np.isin(group, self._groups) & ~self._proposed).any():
            names = some_of(new["beam"][left_out].tolist())
            yield f"grouped with the proposal, and so left out as interferers: {names}"
        yield from doubt_for(
            left_out
            & ~np.isin(new["administration"], ["", *new["administration"][self._proposed]]),
            new["beam"],
            "beam",
            "of another administration in the proposal's group, and so not protected from it",
        )
        for name in self._groups:
            longitudes = new["longitude_deg"][group == name]
            span = np.ptp(wrapped_deg(longitudes - longitudes[0])).round(9)
            wording = (
                f"in a group that spans {span:g}°, where the List allows {_WIDEST_GROUP_DEG:g}°"
            )
            yield from doubt_for(
                (group == name) & (span > _WIDEST_GROUP_DEG), new["beam"], "beam", wording
            )

        own = new["longitude_deg"][self._proposed]
        apart = np.abs(wrapped_deg(own - own[:, None])).round(9)
        yield from doubt_for(
            ((apart > 0) & (apart < _ONE_POSITION_DEG)).any(axis=1),
            new["beam"][self._proposed],
            "proposed beam",
            f"less than {_ONE_POSITION_DEG:g}° apart, but at two longitudes and so not summed",
        )

        frequency = plan.tables.carriers["frequency_mhz"]
        planned = np.where(
            plan.uplink[plan.carrier_beam],
            likely.in_bands(frequency, likely.FEEDER_BANDS),
            likely.in_bands(frequency, doubts.DOWNLINK_BANDS),
        )
        yield from doubt_for(
            self._proposed[plan.carrier_beam] & ~planned,
            plan.tables.carriers["carrier"],
            "proposed carrier",
            "outside the planned bands of Regions 1 and 3",
        )
        near = self._scheduler.within_arc(plan.layout.beams[self._proposed])
        region_2 = [antenna.name in _REGION_2_PATTERNS for antenna in plan.station_antenna]
        wording = "with a pattern of Region 2, which has another rule"
        yield from doubt_for(near & region_2, new["beam"], "beam", wording)

    def _satellites(self) -> list[dict[int, flux.Source]]:
        """Return the proposed beams that have carriers, by position and link, each under its row."""
        plan = self._plan
        satellites: dict[tuple[float, int], dict[int, flux.Source]] = {}
        for beam in np.flatnonzero(self._proposed).tolist():
            record, carriers = plan.layout.beams[beam], self._carriers(beam)
            if len(carriers):
                key = round(wrapped_deg(record["longitude_deg"]), 9), record["uplink"]
                satellites.setdefault(key, {})[beam] = flux.Source(
                    plan.beam(beam),
                    bool(record["uplink"]),
                    int(record["group"]),
                    float(record["pointing_error_deg"]),
                    *self._bands(carriers),
                    plan.tables.carriers["eirp_dbw"][carriers],
                    *self._points(beam),
                )
        return list(satellites.values())

    def _carriers(self, beam: int) -> Index:
        return np.flatnonzero(self._plan.carrier_beam == beam)

    def _bands(self, carriers: Index) -> tuple[Floats, Floats]:
        layout, slots = self._plan.layout, self._plan.slot[carriers]
        return layout.frequency_mhz[slots], layout.spectra["bandwidth_mhz"][layout.spectrum[slots]]

    def _points(self, beam: int) -> tuple[Floats, Floats]:
        layout = self._plan.layout
        return layout.lon_deg[layout.points(beam)], layout.lat_deg[layout.points(beam)]

    def _overlaps(self, carriers: Index, source: flux.Source) -> NDArray[np.bool_]:
        centre, width = self._bands(carriers)
        rejection = overlap_rejection_db(
            source.centre_mhz - centre[:, None], width[:, None], source.width_mhz
        )
        return np.asarray(np.isfinite(rejection).any(axis=1))


def _groups(plan: CompiledPlan) -> NDArray[np.str_]:
    """Return each beam's group and link, or "": the links' groups have nothing to do with each other."""
    group = plan.tables.beams["group"]
    return np.where(group == "", "", np.char.add(np.where(plan.uplink, "up ", "down "), group))
