"""The power of flat carriers in a reference bandwidth, wherever that is put."""

import numpy as np

from bssfast._arguments.checks import Floats


def window_starts(centre_mhz: Floats, width_mhz: Floats, window_mhz: float) -> Floats:
    """Return where a window starts when an end of it meets a carrier's edge.

    The power in the window is straight between these places, so one of them has the most.
    """
    edges = np.concatenate([centre_mhz - width_mhz / 2, centre_mhz + width_mhz / 2])
    return np.unique(np.concatenate([edges, edges - window_mhz]))


def window_shares(
    centre_mhz: Floats, width_mhz: Floats, window_mhz: float, start_mhz: Floats
) -> Floats:
    """Return the share of each carrier's power in each window: the carriers on the last axis."""
    from_centre = np.asarray(start_mhz)[..., None] - centre_mhz
    upper = np.clip((from_centre + window_mhz) / width_mhz, -0.5, 0.5)
    lower = np.clip(from_centre / width_mhz, -0.5, 0.5)
    return np.asarray(upper - lower)
