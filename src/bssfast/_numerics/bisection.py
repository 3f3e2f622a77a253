"""Bisection, to the last bit."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bssfast._arguments.checks import Floats


def first_beyond(
    low: ArrayLike, high: ArrayLike, before: Callable[[Floats], NDArray[np.bool_]]
) -> Floats:
    """Return the first float above `low` at which `before` no longer holds, or else `high`.

    The bounds must not be negative.
    """
    # Floats of one sign are ordered as their bits are, so 64 halvings always suffice.
    below, above = (np.asarray(bound, dtype=np.float64).view(np.int64) for bound in (low, high))
    while ((gap := above - below) > 1).any():
        middle = np.asarray(above - gap // 2)
        holds = before(middle.view(np.float64))
        below = np.where(holds, middle, below)
        above = np.where(holds, above, middle)
    return above.view(np.float64)
