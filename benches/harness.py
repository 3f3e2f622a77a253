"""Timing, the C baseline, and the layout of a benchmark's report."""

import ctypes
import functools
import os
import platform
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import bssfast

Floats = NDArray[np.float64]
MILLION = 1_000_000
LOBES = (-18.0, -30.0, 12.0)
GAINS = tuple(10 ** ((level - LOBES[2]) / 10) for level in LOBES[:2])


def best_times(jobs: Mapping[str, Callable[[], object]], rounds: int = 9) -> dict[str, float]:
    """Return each job's least time in seconds. The jobs take turns, so all meet the same noise."""
    times = dict.fromkeys(jobs, np.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            times[name] = min(times[name], time.perf_counter() - start)
    return times


def side_by_side(job: Callable[[], object]) -> None:
    """Run a job twice at once. Virtual cores may share one real core, and this shows how far."""
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(job)
        job()
        other.result()


@functools.cache
def _literal() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, "literal.so")
        source = Path(__file__).with_name("literal.c")
        flags = ["-O3", "-march=native", "-shared", "-fPIC"]
        subprocess.run(
            [os.environ.get("CC", "cc"), *flags, source, "-lm", "-o", library], check=True
        )
        return ctypes.CDLL(str(library))


def literal(*columns: Floats) -> Floats:
    """Run the printed formulas in scalar C on offsets, rates and roll-offs, with LOBES."""
    out = np.empty(len(columns[0]))
    pointers = [column.ctypes for column in columns]
    _literal().literal(
        ctypes.c_size_t(len(out)), *pointers, *map(ctypes.c_double, GAINS), out.ctypes
    )
    return out


def varied_pairs(count: int) -> tuple[Floats, ...]:
    """Return offsets, rates from 1 to 72 MBd and DVB roll-offs. Every offset is within reach."""
    rng = np.random.default_rng(1293)
    rw, ri = rng.uniform(1, 72, (2, count))
    aw, ai = rng.choice([0.05, 0.1, 0.15, 0.2, 0.25, 0.35], (2, count))
    reach = ((1 + aw) * rw + (1 + ai) * ri) / 2 + 2 * ri
    return rng.uniform(-1, 1, count) * reach, rw, aw, ri, ai


def heading(title: str) -> None:
    """Print a title, with the machine and the instruction set."""
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    print(
        f"\n{title}\n[{model[1] if model else platform.machine()}, {bssfast.instruction_set()}, "
        f"Python {platform.python_version()}, NumPy {np.__version__}]"
    )


def show(label: str, value: float, unit: str, target: str = "") -> None:
    """Print one figure."""
    print(f"  {label:<58}{value:10.2f} {unit:<24}{target}".rstrip())
