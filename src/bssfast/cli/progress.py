"""A line of progress on a terminal."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

_QUIET_S = 0.5
_REFRESH_S = 0.1


@contextlib.contextmanager
def progress_line(label: str) -> Iterator[Callable[[int, int], None] | None]:
    """Yield a function that shows how much is done, if the run is long and someone is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    due = time.monotonic() + _QUIET_S
    shown = ""

    def show(done: int, total: int) -> None:
        nonlocal due, shown
        if time.monotonic() >= due:
            due = time.monotonic() + _REFRESH_S
            shown = f"{label}: {100 * done // total:3d}%"
            print(f"\r{shown}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if shown:
            print(f"\r{' ' * len(shown)}\r", end="", file=sys.stderr, flush=True)
