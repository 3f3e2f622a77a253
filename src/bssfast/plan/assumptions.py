"""The assumptions and the warnings that go with a plan's margins."""

import numpy as np

from bssfast._reporting.doubts import Doubt
from bssfast._reporting.wording import count_of, some_of
from bssfast.mask import SideLobes
from bssfast.plan.compiled import CompiledPlan
from bssfast.plan.contour_gains import CROSS_POLAR_DB
from bssfast.plan.scheduler import Scheduler


def of_evaluation(plan: CompiledPlan, scheduler: Scheduler) -> tuple[str, ...]:
    """Return what an evaluation takes for granted."""
    assumed = [
        "clear sky, free space and a spherical Earth",
        "co- and cross-polar gains combine by BO.1212's form (unverified)",
        f"only satellites nearer than {scheduler.arc_deg:g}° count"
        if scheduler.arc_deg < np.inf
        else "every satellite above the horizon counts",
    ]
    defaults = {
        "peak_gain_dbi": f"the peak gain of its ellipse{' or its file, else 0 dBi' if plan.diagrams else ''}",
        "station_gain_dbi": "the gain of the pattern's own antenna",
        "pointing_error_deg": "no pointing error",
        "station_keeping_deg": "exact station keeping",
    }
    assumed += [
        f"{wording} ({count_of(lacking, 'beam')})"
        for name, wording in defaults.items()
        if (lacking := int(np.isnan(plan.tables.beams[name]).sum()))
    ]
    if scheduler.coupling.method == "mask":
        presets = (
            ("downlink", SideLobes.DOWNLINK, ~plan.uplink),
            ("feeder-link", SideLobes.FEEDER, plan.uplink),
        )
        assumed += [
            f"{link} side lobes {lobes}, unless a row gives its own"
            for link, lobes, beams in presets
            if beams.any()
        ]
    if lacking := sum(cross is None for _, cross in plan.diagrams.values()):
        assumed.append(
            f"a cross-polar gain of {CROSS_POLAR_DB:g} dB ({count_of(lacking, 'shaped beam')})"
        )
    return tuple(assumed)


def warnings(plan: CompiledPlan, scheduler: Scheduler) -> tuple[str, ...]:
    """Return what its reader should check."""
    lines: list[str] = []
    if analogue := plan.tables.carriers["carrier"][
        np.isnan(plan.tables.carriers["symbol_rate_mbd"])
    ].tolist():
        how = (
            "the caller's mask"
            if scheduler.coupling.analogue_mask
            else "Annex 1, which is meant for digital interferers"
        )
        line = f"without a symbol rate, these suffer by Annex 1 and interfere by {how}: {some_of(analogue)}"
        as_asked = scheduler.coupling.analogue_mask or scheduler.coupling.method == "overlap"
        lines.append(line if as_asked else Doubt(line))
    return (*lines, *_shape_warnings(plan, scheduler))


def _shape_warnings(plan: CompiledPlan, scheduler: Scheduler) -> list[str]:
    lines: list[str] = []
    held = []
    for row, (co, _) in plan.diagrams.items():
        lines += co.notes
        near = scheduler.within_arc(plan.layout.beams[[row]])[plan.point_beam]
        lon_deg = plan.tables.test_points["lon_deg"][near]
        lat_deg = plan.tables.test_points["lat_deg"][near]
        # A sample of the points usually settles it.
        if any(co.held(lon_deg[::step], lat_deg[::step]).any() for step in (64, 1)):
            held.append(str(plan.tables.beams["beam"][row]))
    if held:
        lines.append(
            f"at some test points, the gain is held at the lowest contour's level for {some_of(held)}"
        )
    return list(dict.fromkeys(lines))
