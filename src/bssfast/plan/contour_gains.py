"""The gains of beams that have contours in place of an ellipse, as the kernel takes them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bssfast._arguments.checks import Floats
from bssfast.beams import ContourBeam
from bssfast.beams.contoured import turned_gains_db

# Without a cross-polar diagram: this far below the peak, and never above the co-polar gain. That is
# the rule of R123SS, taken for want of any other.
CROSS_POLAR_DB = -30.0


class ShapedBeam(NamedTuple):
    """A beam's diagrams."""

    co: ContourBeam
    cross: ContourBeam | None
    peak_gain_dbi: float
    pointing_error_deg: float


def gains_dbi(
    beams: Sequence[ShapedBeam], lon_deg: Floats, lat_deg: Floats, wanted: bool = False
) -> Floats:
    """Return the four planes of a bssfast_shaped, each by beam and point.

    The pointing error lowers a wanted gain, and raises others.
    """
    diagrams = [beam.co for beam in beams]
    errors_deg = [beam.pointing_error_deg for beam in beams]
    co, minimum, maximum = turned_gains_db(diagrams, errors_deg, lon_deg, lat_deg)
    gains = np.empty((4, *co.shape))
    gains[0] = co
    gains[2] = minimum if wanted else maximum
    np.minimum(gains[0::2], CROSS_POLAR_DB, out=gains[1::2])
    for row, beam in enumerate(beams):
        if beam.cross is None:
            continue
        cross = turned_gains_db([beam.cross], [errors_deg[row]], lon_deg, lat_deg)
        if beam.cross.peak_gain_dbi is not None:
            cross += beam.cross.peak_gain_dbi - (beam.co.peak_gain_dbi or beam.peak_gain_dbi)
        gains[1::2, row] = cross[0::2, 0]
    gains += np.array([[beam.peak_gain_dbi] for beam in beams])
    return gains
