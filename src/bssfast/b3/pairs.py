"""What B3's rules share: arguments that only some pairs need."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bssfast._arguments.checks import Floats, Range, first_index, floats
from bssfast._arguments.errors import ArgumentError
from bssfast.mask.carriers import BANDWIDTH

# Of InEqBd to the necessary bandwidth: more than a notice's rounding can explain.
OVERSTATED = 1.05


def optional(name: str, value: ArrayLike | None, allowed: Range | None = None) -> Floats:
    """Return an argument in which None or NaN means "not given"."""
    value = np.nan if value is None else value
    return floats(name, value) if allowed is None else replace(allowed, nan=True)(name, value)


def equivalent_bandwidth(value: ArrayLike | None, interferer_mhz: Floats) -> Floats:
    """Return InEqBd in MHz, or NaN where it is not given.

    The greatest density is at least the mean, so InEqBd is at most the necessary bandwidth.
    """
    return np.minimum(optional("equivalent_bandwidth_mhz", value, BANDWIDTH), interferer_mhz)


def need(lacking: NDArray[np.bool_], what: str) -> None:
    """Refuse the first pair that lacks something."""
    if lacking.any():
        raise ArgumentError("the pair", first_index(lacking), what)
