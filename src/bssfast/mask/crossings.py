"""Where a mask falls below a level for the last time."""

import itertools

import numpy as np

from bssfast._arguments.checks import Floats
from bssfast._native import _core
from bssfast._numerics.bisection import first_beyond
from bssfast.mask.carriers import Carrier

# Between two knots the mask is a sum of waves of under half a cycle each, so it turns a few
# times at most. This many samples bracket each peak, and the slope then finds it.
_SAMPLES = 64


def last_crossing(mask: _core.PreparedMask[Carrier], level_db: Floats) -> Floats:
    """Return, for each level, the minimum offset beyond which the mask stays at or below it."""

    def exact_db(offsets: Floats) -> Floats:
        # In short runs, which never go through the table: the answer then holds for single calls.
        runs = np.array_split(offsets, offsets.size // _core.TABLE_FROM + 1)
        return np.concatenate([mask(run) for run in runs])

    offsets = _samples(mask)
    rising = mask.slope(offsets) > 0
    tops = np.flatnonzero(rising[:-1] & ~rising[1:])
    peaks = first_beyond(offsets[tops], offsets[tops + 1], lambda x: mask.slope(x) > 0)
    offsets = np.union1d(offsets, peaks)

    # The highest level from each offset on falls steadily, so it can be searched.
    highest = np.maximum.accumulate(exact_db(offsets)[::-1])[::-1]
    levels = np.nan_to_num(level_db.ravel(), nan=np.inf, posinf=np.inf, neginf=-np.inf)
    first = np.searchsorted(-highest, -levels)
    found = first_beyond(
        offsets[np.maximum(first - 1, 0)], offsets[first], lambda x: exact_db(x) > levels
    )
    return np.where(np.isnan(level_db), np.nan, found.reshape(level_db.shape))


def _samples(mask: _core.PreparedMask[Carrier]) -> Floats:
    """Return offsets from 0 to the reach, evenly spaced between the mask's knots."""
    wanted, other = mask.wanted, mask.interferer
    wanted_edges, other_edges = (
        np.outer([-0.5, 0.5], [1 - c.rolloff, 1 + c.rolloff]).ravel() * c.symbol_rate_mbd
        for c in (wanted, other)
    )
    centres = np.arange(3) * other.symbol_rate_mbd
    meetings = [sum(parts) for parts in itertools.product(centres, wanted_edges, other_edges)]
    # The mask may rise from its corner at 0, which has the slope 0: so start just beside it, too.
    knots = np.unique(np.clip([0, 1e-300, *meetings, mask.reach_mhz], 0, mask.reach_mhz))
    return np.unique(np.linspace(knots[:-1], knots[1:], _SAMPLES + 1))
