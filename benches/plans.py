"""A plan of 2,000 beams: the full evaluation, what-ifs, threads, growth and memory."""

import itertools
import resource
import subprocess
import sys
from typing import Any

import big_plan
import numpy as np
from big_plan import ARC_DEG, BEAMS, CARRIERS
from harness import MILLION, best_times, heading, literal, show, side_by_side, varied_pairs

from bssfast.plan import Plan

TRIES = 100


def peak_memory_mb(points: int) -> float:
    """Return the peak resident memory of a process that builds and evaluates the plan."""
    return float(subprocess.check_output([sys.executable, __file__, str(points)]))


def evaluations(tables: big_plan.Tables) -> None:
    """Time the full evaluation against its baselines."""
    plan, larger, pairs = Plan(*tables), Plan(*big_plan.tables(200)), varied_pairs(4 * MILLION)
    assert np.abs(plan.evaluate(ARC_DEG).ci_db - big_plan.ci_db_in_numpy(*tables)).max() < 1e-6
    shifted = tables[1] | {
        "frequency_mhz": tables[1]["frequency_mhz"] + np.linspace(0, 5, BEAMS * CARRIERS)
    }
    off_raster = Plan(tables[0], shifted, tables[2])
    times = best_times(
        {
            "one": lambda: plan.evaluate(ARC_DEG),
            "two": lambda: plan.evaluate(ARC_DEG, threads=2),
            "side by side": lambda: side_by_side(lambda: plan.evaluate(ARC_DEG)),
            "literal": lambda: literal(*pairs),
            "numpy": lambda: big_plan.ci_db_in_numpy(*tables),
            "larger": lambda: larger.evaluate(ARC_DEG),
            "build": lambda: Plan(*tables),
            "off": lambda: off_raster.evaluate(ARC_DEG),
        },
        5,
    )
    one = times["one"]
    show(
        f"evaluate ({one * 1e3:.0f} ms)",
        one / times["literal"],
        "of 4M literal.c values",
        "target: at most 1",
    )
    show(
        f"  against NumPy ({times['numpy'] * 1e3:.0f} ms)",
        one / times["numpy"],
        "of its time",
        "target: at most 0.1",
    )
    show("  threads=2", one / times["two"], "times one thread", "target: at least 1.7")
    show("    what two cores give", 2 * one / times["side by side"], "times one thread")
    show(
        "  ten times the test points", times["larger"] / one, "times as long", "target: at most 10"
    )
    show(
        "  every carrier on a frequency of its own",
        times["off"] / one,
        "times as long",
        "target: at most 10",
    )
    show("checking and packing the tables, once", times["build"] / one, "evaluations")


def what_ifs(tables: big_plan.Tables) -> None:
    """Time changes to random networks, each with the margins that it alters."""
    beams, carriers, _ = tables
    rng, frequencies = np.random.default_rng(6), carriers["frequency_mhz"].reshape(BEAMS, CARRIERS)
    changes: dict[str, Any] = {
        "position": lambda b: {
            "longitude_deg": (beams["longitude_deg"][b] + rng.uniform(-1, 1)) % 360
        },
        "beam": lambda b: {
            "major_deg": rng.uniform(1.2, 3),
            "orientation_deg": rng.uniform(0, 180),
        },
        "power": lambda b: {"eirp_dbw": rng.uniform(56, 60)},
        "channels": lambda b: {"frequency_mhz": frequencies[rng.integers(BEAMS)]},
        "frequencies off the raster": lambda b: {
            "frequency_mhz": frequencies[b] + rng.uniform(-5, 5)
        },
    }
    plan = Plan(*tables)
    for name, change in changes.items():
        study, order = plan.what_if(ARC_DEG), itertools.cycle(rng.permutation(BEAMS))
        drawn = itertools.cycle([(f"B{b}", change(b)) for b in itertools.islice(order, BEAMS)])

        def tries(keep: bool, study: Any = study, drawn: Any = drawn) -> None:
            for beam, values in itertools.islice(drawn, TRIES):
                trial = study.change(beam, **values)
                assert trial.epm_db.size > 20_000
                if keep:
                    trial.keep()

        times = best_times({"full": lambda: plan.evaluate(ARC_DEG), "try": lambda: tries(False)})
        kept = best_times({"keep": lambda: tries(True)}, 3)["keep"]
        label = f"what-if: {name} ({times['try'] / TRIES * 1e6:.0f} µs)"
        show(
            label,
            TRIES * times["full"] / times["try"],
            "times evaluate's speed",
            "target: at least 100",
        )
        show("  and keeping it", TRIES * times["full"] / kept, "times evaluate's speed")


if __name__ == "__main__":
    if sys.argv[1:]:
        Plan(*big_plan.tables(int(sys.argv[1]))).evaluate(ARC_DEG)
        print(
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            / (1e6 if sys.platform == "darwin" else 1e3)
        )
    else:
        heading("2,000 downlink beams, 20 carriers and 20 test points each, and a 9° arc")
        usual, larger = peak_memory_mb(20), peak_memory_mb(200)
        show("peak memory of the process", usual, "MB", "target: under 500")
        show("  ten times the test points", larger / usual, "times as much", "target: at most 10")
        evaluations(big_plan.tables())
        what_ifs(big_plan.tables())
