"""Calls on a few values, as an optimiser makes them, against numpy.log10 on ten elements."""

import timeit

import numpy as np
from harness import best_times, heading, show

import bssfast
from bssfast import antennas, geometry, limits, margins

CALLS = 5000
BASELINE = "np.log10(ten)"
TARGETS = (
    "interference_db(ten, 27.5, 0.35, 27.5, 0.35)",
    "margins.aggregate_db(ten)",
    "margins.protection_margins(30.0, 25.0, 21.0, 0.5)",
    "antennas.gain_dbi('MODRES', 5.0)",
    "geometry.elevation_deg(13.0, 10.0, 45.0)",
)
OTHERS = (
    "interference_db(single, 27.5, 0.35, 27.5, 0.35)",
    "margins.combine_db(ten, ten)",
    "antennas.gain_dbi('MODRES', ten, diameter_m=0.9)",
    "geometry.free_space_loss_db(38000.0, 12000.0)",
    "limits.flux_limit(11200.0, 15.0)",
)

if __name__ == "__main__":
    heading("Calls on a few values. `single` is a numpy.float32")
    names = {
        "np": np,
        "antennas": antennas,
        "geometry": geometry,
        "limits": limits,
        "margins": margins,
        "interference_db": bssfast.interference_db,
        "ten": np.linspace(20, 40, 10),
        "single": np.float32(19.18),
    }
    # As statements, so that no wrapper is counted on either side.
    timers = {call: timeit.Timer(call, globals=names) for call in (BASELINE, *TARGETS, *OTHERS)}
    times = best_times({call: lambda t=timer: t.timeit(CALLS) for call, timer in timers.items()})
    for call in (*TARGETS, *OTHERS):
        target = "target: at most 10" if call in TARGETS else ""
        show(call, times[call] / times[BASELINE], "of numpy.log10", target)
