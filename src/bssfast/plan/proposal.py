"""A proposal in its plan: what it replaces, what it is grouped with, and whom it reaches."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bssfast import geometry
from bssfast._arguments.checks import Floats
from bssfast._numerics.grouping import Index
from bssfast._space.vectors import wrapped_deg
from bssfast.mask import overlap_rejection_db
from bssfast.plan import flux, rules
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
        """Return by carrier the minimum spacing to an overlapping proposed beam, and the peak excess pfd."""
        plan = self._plan
        records = plan.layout.beams
        spacing = np.full(len(plan.carrier_beam), np.inf)
        excess = np.where(plan.uplink[plan.carrier_beam], np.nan, -np.inf)
        for sources in _satellites(self._plan, np.flatnonzero(self.proposed)):
            near = self.scheduler.within_arc(records[list(sources)]) & ~self.proposed
            apart = spacing_deg(records[list(sources)], records)
            for beam in np.flatnonzero(near).tolist():
                group = records["group"][beam]
                rivals = [s for s in sources.values() if rules.may_interfere(s.group, group)]
                mine = carriers_in(plan, beam)
                mine = mine[overlaps(rivals, *bands_of(plan, mine))]
                spacing[mine] = np.minimum(spacing[mine], apart[beam])
                if len(mine) and not plan.uplink[beam]:
                    unit_pfd = [rival.per_square_metre(*points_of(plan, beam)) for rival in rivals]
                    pfd = flux.worst_pfd_db(rivals, unit_pfd, *bands_of(plan, mine))
                    excess[mine] = np.maximum(
                        excess[mine], pfd - flux.flux_mask_dbw_m2(apart[beam])
                    )
        return spacing, excess


def peak_pfd_db(plan: CompiledPlan, beams: Index) -> dict[str, float]:
    """Return for each of these beams the maximum pfd in 27 MHz from its satellite, or at it."""
    names = plan.tables.beams["beam"]
    peaks: dict[str, float] = {}
    for sources in _satellites(plan, beams):
        peak = flux.peak_pfd_db(list(sources.values()))
        peaks |= {str(names[beam]): peak for beam in sources}
    return peaks


def hard_limit_margins_db(plan: CompiledPlan) -> dict[str, float]:
    """Return for each link how far the pfd of all these beams stays below the hard limit."""
    margins = {}
    for link, limit in flux.HARD_LIMIT_DBW_M2.items():
        peaks = peak_pfd_db(plan, np.flatnonzero(plan.uplink == (link == "up")))
        margins[link] = limit - max(peaks.values(), default=-np.inf)
    return margins


def _satellites(plan: CompiledPlan, beams: Index) -> list[dict[int, flux.Source]]:
    """Return those beams that have carriers, by position and link, each under its row."""
    satellites: dict[tuple[float, int], dict[int, flux.Source]] = {}
    for beam in beams.tolist():
        record = plan.layout.beams[beam]
        if record["carrier_count"]:
            key = round(wrapped_deg(record["longitude_deg"]), 9), record["uplink"]
            satellites.setdefault(key, {})[beam] = source_of(plan, beam)
    return list(satellites.values())


def source_of(plan: CompiledPlan, beam: int) -> flux.Source:
    """Return a beam with its carriers and its test points."""
    record = plan.layout.beams[beam]
    carriers = carriers_in(plan, beam)
    return flux.Source(
        plan.beam(beam),
        bool(record["uplink"]),
        int(record["group"]),
        float(record["pointing_error_deg"]),
        *bands_of(plan, carriers),
        plan.tables.carriers["eirp_dbw"][carriers],
        *points_of(plan, beam),
    )


def carriers_in(plan: CompiledPlan, beam: int) -> Index:
    """Return a beam's carriers."""
    return plan.carrier_in_slot[plan.layout.slots(beam)]


def bands_of(plan: CompiledPlan, carriers: Index) -> tuple[Floats, Floats]:
    """Return some carriers' centre frequencies and bandwidths."""
    layout = plan.layout
    slots = plan.slot[carriers]
    return layout.frequency_mhz[slots], layout.spectra["bandwidth_mhz"][layout.spectrum[slots]]


def points_of(plan: CompiledPlan, beam: int) -> tuple[Floats, Floats]:
    """Return the longitudes and latitudes of a beam's test points."""
    points = plan.layout.points(beam)
    return plan.layout.lon_deg[points], plan.layout.lat_deg[points]


def spacing_deg(satellite: NDArray[Any], others: NDArray[Any]) -> Floats:
    """Return the spacing at the worst station keeping, from the bssfast_beams on the first axis to others."""
    keeping = satellite["station_keeping_deg"].max(axis=0) + others["station_keeping_deg"]
    apart = geometry.orbital_spacing_deg(satellite["longitude_deg"][0], others["longitude_deg"])
    return np.asarray(np.maximum(apart - keeping, 0))


def overlaps(
    sources: list[flux.Source], centre_mhz: Floats, width_mhz: Floats
) -> NDArray[np.bool_]:
    """Say which of some bands a carrier of these sources overlaps."""
    found = np.zeros(len(centre_mhz), dtype=bool)
    for source in sources:
        offset_mhz = source.centre_mhz - centre_mhz[:, None]
        rejection = overlap_rejection_db(offset_mhz, width_mhz[:, None], source.width_mhz)
        found |= np.isfinite(rejection).any(axis=1)
    return found


def group_names(plan: CompiledPlan) -> NDArray[np.str_]:
    """Return each beam's group and link, or "": the links' groups have nothing to do with each other."""
    group = plan.tables.beams["group"]
    return np.where(group == "", "", np.char.add(np.where(plan.uplink, "up ", "down "), group))
