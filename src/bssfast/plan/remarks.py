"""The assumptions and the warnings that go with a plan's margins."""

import numpy as np

from bssfast._doubts import Doubt
from bssfast._wording import count_of, some_of
from bssfast.mask import SideLobes
from bssfast.plan import shaping
from bssfast.plan.engine import Engine
from bssfast.plan.model import Model


def assumptions(plan: Model, engine: Engine) -> tuple[str, ...]:
    """Return what an evaluation takes for granted."""
    assumed = [
        "clear sky, free space and a spherical Earth",
        "co- and cross-polar gains combine by BO.1212's form (unverified)",
        f"only satellites nearer than {engine.arc_deg:g}° count"
        if engine.arc_deg < np.inf
        else "every satellite above the horizon counts",
    ]
    defaults = {
        "peak_gain_dbi": "the peak gain of its ellipse"
        + " or its file, else 0 dBi" * bool(plan._links.diagrams),
        "station_gain_dbi": "the gain of the pattern's own dish",
        "pointing_error_deg": "no pointing error",
        "station_keeping_deg": "exact station keeping",
    }
    assumed += [
        f"{wording} ({count_of(lacking, 'beam')})"
        for name, wording in defaults.items()
        if (lacking := int(np.isnan(plan.beams[name]).sum()))
    ]
    if engine.coupler.method == "mask":
        presets = (
            ("downlink", SideLobes.DOWNLINK, ~plan._links.uplink),
            ("feeder-link", SideLobes.FEEDER, plan._links.uplink),
        )
        assumed += [
            f"{link} side lobes {lobes}, unless a row gives its own"
            for link, lobes, beams in presets
            if beams.any()
        ]
    if lacking := sum(cross is None for _, cross in plan._links.diagrams.values()):
        assumed.append(
            f"a cross-polar gain of {shaping.CROSS_POLAR_DB:g} dB ({count_of(lacking, 'shaped beam')})"
        )
    return tuple(assumed)


def warnings(plan: Model, engine: Engine) -> tuple[str, ...]:
    """Return what its reader should check."""
    lines = list(plan.warnings)
    if analogue := plan.carriers["carrier"][np.isnan(plan.carriers["symbol_rate_mbd"])].tolist():
        how = (
            "the caller's mask"
            if engine.coupler.analogue_mask
            else "Annex 1, which is meant for digital interferers"
        )
        line = f"without a symbol rate, these suffer by Annex 1 and interfere by {how}: {some_of(analogue)}"
        as_asked = engine.coupler.analogue_mask or engine.coupler.method == "overlap"
        lines.append(line if as_asked else Doubt(line))
    return (*lines, *_shape_warnings(plan, engine))


def _shape_warnings(plan: Model, engine: Engine) -> list[str]:
    lines: list[str] = []
    held = []
    for row, (co, _) in plan._links.diagrams.items():
        near = engine.within_arc(row)[plan._links.point_beam]
        lines += co.notes
        if co.held(plan.test_points["lon_deg"][near], plan.test_points["lat_deg"][near]).any():
            held.append(str(plan.beams["beam"][row]))
    if held:
        lines.append(
            f"at some test points, the gain is held at the lowest contour's level for {some_of(held)}"
        )
    return list(dict.fromkeys(lines))
