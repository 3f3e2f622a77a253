"""The gains of beams that have contours in place of an ellipse, as the kernel takes them."""

from typing import NamedTuple

import numpy as np

from bssfast._arguments.checks import Floats
from bssfast.beams import ContourBeam

# Without a cross-polar diagram: this far below the peak, and never above the co-polar gain. That is
# the rule of R123SS, taken for want of any other.
CROSS_POLAR_DB = -30.0


class ShapedBeam(NamedTuple):
    """A beam's diagrams. Its gains come as the four planes of a bssfast_shaped, in dBi."""

    co: ContourBeam
    cross: ContourBeam | None
    peak_gain_dbi: float
    pointing_error_deg: float
    at_own_points_dbi: Floats

    @classmethod
    def of(
        cls,
        co: ContourBeam,
        cross: ContourBeam | None,
        peak_gain_dbi: float,
        pointing_error_deg: float,
        own_points: tuple[Floats, Floats],
    ) -> "ShapedBeam":
        """Work out the gains at the beam's own test points, which every evaluation needs."""
        beam = cls(co, cross, peak_gain_dbi, pointing_error_deg, np.empty((4, 0)))
        return beam._replace(at_own_points_dbi=beam.gains_dbi(*own_points, wanted=True))

    def gains_dbi(self, lon_deg: Floats, lat_deg: Floats, wanted: bool = False) -> Floats:
        """Return the gains at these points. The pointing error lowers a wanted gain, and raises others."""
        co = self.co.turned_gains_db(lon_deg, lat_deg, self.pointing_error_deg)
        gains = np.empty((4, len(lon_deg)))
        gains[0] = co[0]
        gains[2] = co.min(axis=0) if wanted else co.max(axis=0)
        if self.cross is None:
            gains[1::2] = np.minimum(gains[0::2], CROSS_POLAR_DB)
        else:
            cross = self.cross.turned_gains_db(lon_deg, lat_deg, self.pointing_error_deg)
            if self.cross.peak_gain_dbi is not None:
                cross += self.cross.peak_gain_dbi - (self.co.peak_gain_dbi or self.peak_gain_dbi)
            gains[1] = cross[0]
            gains[3] = cross.max(axis=0)
        return gains + self.peak_gain_dbi
