"""`bssfast import --plan` on a made-up database of the real size, against mdb-export of its tables.

The database is written once, into build/. With the argument `pyopenvba`, that library is timed too.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import made_up_plans
from harness import heading, show

DATABASE = Path(__file__).parents[1] / "build" / "made_up_plans.mdb"


def measured(*words: object, output: Path = Path(os.devnull)) -> tuple[float, float]:
    """Run a program, and return its seconds and its peak memory in MB."""
    start = time.perf_counter()
    with output.open("wb") as file:
        process = subprocess.Popen(list(map(str, words)), stdout=file, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, words
    return time.perf_counter() - start, usage.ru_maxrss / 1024


if __name__ == "__main__":
    if not DATABASE.exists():
        made_up_plans.write(DATABASE)
    heading("2,000 notices, 200,000 emissions and two million margins")
    with tempfile.TemporaryDirectory() as scratch:
        exports = Path(scratch, "exports")
        exports.mkdir()
        tables = subprocess.check_output(["mdb-tables", DATABASE], text=True).split()
        exporting = sum(
            measured("mdb-export", DATABASE, table, output=exports / f"{table}.csv")[0]
            for table in tables
        )
        saved = Path(scratch, "plan")
        command = (sys.executable, "-m", "bssfast")
        flags = ("--plan", "down", "--protection-ratio", 21, "--save", saved, "--overwrite")
        sources = {"through mdbtools": (DATABASE,), "from the CSV exports": (exports,)}
        sources |= {f"through {tool}": (DATABASE, "--tool", tool) for tool in sys.argv[1:]}
        for label, source in sources.items():
            seconds, megabytes = measured(*command, "import", *source, *flags)
            target = "target: at most 3"
            show(
                f"{label} ({seconds:.0f} s against {exporting:.1f} s)",
                seconds / exporting,
                "times mdb-export",
                target,
            )
            show("  its peak memory", megabytes, "MB", "target: under 1,000")
        seconds, megabytes = measured(*command, "plan", saved, "--compare")
        show(
            f"plan --compare ({seconds:.0f} s, {megabytes:.0f} MB)",
            seconds / exporting,
            "times mdb-export",
        )
