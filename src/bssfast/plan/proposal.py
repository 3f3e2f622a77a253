"""A proposal in its plan: what it replaces, what it is grouped with, and whom it reaches."""

import numpy as np
from numpy.typing import NDArray

from bssfast import geometry
from bssfast._arguments.checks import Floats
from bssfast._space.vectors import wrapped_deg
from bssfast.mask import overlap_rejection_db
from bssfast.plan import flux, rules
from bssfast.plan.checking import Index
from bssfast.plan.compiled import CompiledPlan
from bssfast.plan.layout import beams_where
from bssfast.plan.results import PlanMargins
from bssfast.plan.scheduler import Scheduler
from bssfast.plan.workers import Workers

Chosen = NDArray[np.bool_]  # by beam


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
        self.before = before
        self.after = after
        self.arc_deg = scheduler_after.arc_deg
        self._old = before.plan.compiled
        self._old_scheduler = scheduler_before
        self._plan = after.plan.compiled
        self.scheduler = scheduler_after
        self._workers = workers
        self.replaced = np.isin(before.plan.beams["beam"], names)
        self.proposed = np.isin(after.plan.beams["beam"], names)
        self._kept_rows = ~self.replaced[before.beam_index]
        self.groups = sorted(set(group_names(self._plan)[self.proposed].tolist()) - {""})

    def reference_loads(self) -> Floats:
        """Return the loads before, in the rows that stay."""
        everyone = np.ones_like(self.replaced)
        loads = self._ungrouped_loads(self._old, self._old_scheduler, ~self.replaced, everyone)
        return loads[self._kept_rows]

    def loads_after(self) -> tuple[Floats, Floats]:
        """Return the loads in those rows from the rest of the plan, and from the proposal."""
        existing = ~self.proposed
        rows = slice(self._kept_rows.sum())
        from_rest = self._ungrouped_loads(self._plan, self.scheduler, existing, existing)
        from_proposal = self._loads(self._plan, self.scheduler, existing, self.proposed)
        return from_rest[rows], from_proposal[rows]

    def _ungrouped_loads(
        self, plan: CompiledPlan, scheduler: Scheduler, wanted: Chosen, sources: Chosen
    ) -> Floats:
        """Sum without the beams that are grouped with the proposal, which it would stand in for."""
        group = group_names(plan)
        grouped = np.isin(group, self.groups)
        loads = self._loads(plan, scheduler, wanted & ~grouped, sources & ~grouped)
        # Such a beam still suffers, from its own carriers too.
        for name in self.groups:
            members = group == name
            loads += self._loads(plan, scheduler, wanted & members, sources & (members | ~grouped))
        return loads

    def _loads(
        self, plan: CompiledPlan, scheduler: Scheduler, wanted: Chosen, sources: Chosen
    ) -> Floats:
        """Return the load in every row; 0 for beams that are not wanted."""
        loads = np.zeros(plan.row_count.sum())
        beams = beams_where(wanted)
        loads[plan.loads_of(beams)] = scheduler.loads(
            beams, beams_where(sources), workers=self._workers
        )
        return plan.in_row_order(loads)

    def exposure(self) -> tuple[Floats, Floats]:
        """Return by carrier the minimum spacing to an overlapping proposed beam, and the most excess pfd."""
        plan = self._plan
        records = self._plan.layout.beams
        spacing = np.full(len(plan.carrier_beam), np.inf)
        excess = np.where(plan.uplink[plan.carrier_beam], np.nan, -np.inf)
        for sources in self._satellites():
            near = self.scheduler.within_arc(records[list(sources)]) & ~self.proposed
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

    def _satellites(self) -> list[dict[int, flux.Source]]:
        """Return the proposed beams that have carriers, by position and link, each under its row."""
        plan = self._plan
        satellites: dict[tuple[float, int], dict[int, flux.Source]] = {}
        for beam in np.flatnonzero(self.proposed).tolist():
            record = plan.layout.beams[beam]
            carriers = self._carriers(beam)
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
        layout = self._plan.layout
        slots = self._plan.slot[carriers]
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


def group_names(plan: CompiledPlan) -> NDArray[np.str_]:
    """Return each beam's group and link, or "": the links' groups have nothing to do with each other."""
    group = plan.tables.beams["group"]
    return np.where(group == "", "", np.char.add(np.where(plan.uplink, "up ", "down "), group))
