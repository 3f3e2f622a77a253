"""The assumptions and the warnings that go with a plan's margins."""

import collections
import functools
from collections.abc import Callable

import numpy as np

from bssfast._numerics.grouping import Index
from bssfast._reporting.doubts import Doubt, doubt_for
from bssfast._reporting.wording import Setting, count_of, some_of, span_of
from bssfast.mask import SideLobes
from bssfast.plan.compiled import CompiledPlan
from bssfast.plan.contour_gains import CROSS_POLAR_DB
from bssfast.plan.scheduler import Scheduler


def of_evaluation(plan: CompiledPlan, scheduler: Scheduler) -> tuple[str, ...]:
    """Return what an evaluation takes for granted."""
    assumed = [
        "clear sky, free space and a spherical Earth",
        "co- and cross-polar gains combine by BO.1212's form (unverified)",
        Setting(f"only satellites nearer than {scheduler.arc_deg:g}° count", "--arc")
        if scheduler.arc_deg < np.inf
        else "every satellite above the horizon counts",
    ]
    defaults: dict[str, Callable[[Index], str]] = {
        "peak_gain_dbi": functools.partial(_satellite_gains, plan),
        "station_gain_dbi": functools.partial(_station_gains, plan),
        "pointing_error_deg": lambda _: "a pointing error of 0°",
        "station_keeping_deg": lambda _: "exact station keeping, ±0°",
    }
    for name, wording in defaults.items():
        if len(lacking := np.flatnonzero(np.isnan(plan.tables.beams[name]))):
            assumed.append(f"{wording(lacking)} ({count_of(len(lacking), 'beam')})")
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
    if count := sum(cross is None for _, cross in plan.diagrams.values()):
        assumed.append(
            f"a cross-polar gain of {CROSS_POLAR_DB:g} dB ({count_of(count, 'shaped beam')})"
        )
    return tuple(assumed)


def _satellite_gains(plan: CompiledPlan, beams: Index) -> str:
    gains = span_of(plan.layout.beams["peak_gain_dbi"][beams], "dBi")
    source = "its ellipse or its file, else 0 dBi" if plan.diagrams else "its ellipse"
    return f"a satellite's peak gain of {gains}, from {source}"


def _station_gains(plan: CompiledPlan, beams: Index) -> str:
    gains_dbi = collections.defaultdict(list)
    for antenna in dict.fromkeys(plan.station_antenna[beam] for beam in beams.tolist()):
        gains_dbi[antenna.name].append(antenna.peak_gain_dbi)
    gains = (f"{span_of(some, 'dBi')} for {name}" for name, some in gains_dbi.items())
    return f"an earth station's gain of {', '.join(gains)}"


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
    if scheduler.coupling.method == "mask":
        lines += _filter_doubts(plan)
    return (*lines, *_shape_warnings(plan, scheduler))


def _filter_doubts(plan: CompiledPlan) -> tuple[str, ...]:
    """Measured side lobes include the filter. Only the downlink's preset has one."""
    carriers = plan.tables.carriers
    has_own = ~np.isnan(carriers["sidelobe1_db"]) | ~np.isnan(carriers["sidelobe2_db"])
    return doubt_for(
        has_own & np.isnan(carriers["filter_db"]) & ~plan.uplink[plan.carrier_beam],
        carriers["carrier"],
        "carrier",
        f"whose own side lobes get the preset's {SideLobes.DOWNLINK.filter_db:g} dB of filtering "
        "(give filter_db, which is 0 for measured ones)",
    )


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
