"""The pfd of a proposal in 27 MHz, against the mask and the hard limits of Regions 1 and 3.

The mask is that of RR Appendix 30, Annex 1, §1, as of WRC-03. The hard limits are from the Rules of
Procedure (2021).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bssfast import geometry
from bssfast._arguments.checks import Floats, Range, Real
from bssfast._arguments.elementwise import elementwise
from bssfast._numerics import curves
from bssfast._numerics.curves import below, beyond
from bssfast._numerics.windows import window_shares, window_starts
from bssfast.beams import Beam
from bssfast.beams.search import least_in_sight
from bssfast.plan import rules

ARC_DEG = 9.0
REFERENCE_MHZ = 27.0
HARD_LIMIT_DBW_M2 = {"down": -103.6, "up": -76.0}
_MASK = (
    below(0.23, -147),
    below(2.0, -135.7, log=17.74),
    below(3.59, -136.7, square=1.66),
    beyond(-129.2, log=25),
)


@elementwise
def flux_mask_dbw_m2(spacing_deg: ArrayLike) -> Real:
    """Return the pfd in 27 MHz up to which a downlink is not affected (RR Appendix 30, Annex 1, §1).

    Parameters
    ----------
    spacing_deg
        The orbital spacing, from 0 to below 9.

    Returns
    -------
    float or array
        In dB(W/m²).

    Examples
    --------
    >>> flux_mask_dbw_m2(0)
    -147.0
    """
    spacing = Range(0, ARC_DEG, "degrees", open_high=True, nan=True)("spacing_deg", spacing_deg)
    return curves.evaluate(_MASK, spacing)


class Source(NamedTuple):
    """A proposed beam, with its carriers and its test points."""

    shape: Beam
    uplink: bool
    group: int
    pointing_error_deg: float
    centre_mhz: Floats
    width_mhz: Floats
    eirp_dbw: Floats
    lon_deg: Floats
    lat_deg: Floats

    def power_w(self, start_mhz: Floats) -> Floats:
        """Return the e.i.r.p. in each window of 27 MHz."""
        shares = window_shares(self.centre_mhz, self.width_mhz, REFERENCE_MHZ, start_mhz)
        return shares @ 10 ** (self.eirp_dbw / 10)

    def per_square_metre(self, lon_deg: Floats, lat_deg: Floats) -> Floats:
        """Return the pfd for 1 W of e.i.r.p., at the worst pointing; on a feeder link, from there."""
        distance = geometry.slant_range_km(self.shape.longitude_deg, lon_deg, lat_deg)
        gain_db: Real = 0.0
        if not self.uplink:
            _, gain_db = self.shape.gain_range_db(lon_deg, lat_deg, self.pointing_error_deg)
        return np.asarray(10 ** (geometry.flux_density_dbw_m2(gain_db, distance) / 10))


def _starts(sources: list[Source]) -> Floats:
    centres = np.concatenate([source.centre_mhz for source in sources])
    widths = np.concatenate([source.width_mhz for source in sources])
    return window_starts(centres, widths, REFERENCE_MHZ)


def _total_db(sources: list[Source], start_mhz: Floats, unit_pfd: list[Floats]) -> Floats:
    """Return the pfd by window and point. Beams add, but of a group only the strongest counts."""
    each = np.array(
        [
            np.multiply.outer(source.power_w(start_mhz), pfd)
            for source, pfd in zip(sources, unit_pfd, strict=True)
        ]
    )
    total = each.sum(axis=0, where=rules.counts(each, [source.group for source in sources]))
    with np.errstate(divide="ignore"):
        return np.asarray(10 * np.log10(total))


def worst_pfd_db(
    sources: list[Source], unit_pfd: list[Floats], centre_mhz: Floats, width_mhz: Floats
) -> Floats:
    """Return for each wanted band the highest pfd, at any of the points, in a 27 MHz that touches it.

    `unit_pfd` has each source's `per_square_metre`. Its axes before the points' follow the bands' axis.
    """
    first = centre_mhz - width_mhz / 2 - REFERENCE_MHZ
    last = centre_mhz + width_mhz / 2
    starts = np.concatenate([_starts(sources), first, last])
    touches: NDArray[np.bool_] = (first[:, None] <= starts) & (starts <= last[:, None])
    if len(sources) == 1:  # then a band's fullest window is its worst everywhere
        fullest = np.where(touches, sources[0].power_w(starts), -1).argmax(axis=1)
        highest = [unit_pfd[0].max(axis=-1)]
        return _total_db(sources, starts[fullest], highest)
    by_window = _total_db(sources, starts, unit_pfd).max(axis=-1)
    return np.array([by_window[windows].max(axis=0) for windows in touches])


def peak_pfd_db(sources: list[Source]) -> float:
    """Return the maximum pfd in any 27 MHz: anywhere on the Earth or, for feeder links, at the orbit."""
    starts = _starts(sources)
    if sources[0].uplink:
        nearest = [
            source.per_square_metre(source.lon_deg, source.lat_deg).max() for source in sources
        ]
        return float(_total_db(sources, starts, nearest).max())

    # Many windows hold the same powers.
    powers = np.transpose([source.power_w(starts) for source in sources])
    starts = starts[np.unique(powers, axis=0, return_index=True)[1]]

    def negative_pfd(lon_deg: Floats, lat_deg: Floats) -> Floats:
        unit_pfd = [source.per_square_metre(lon_deg, lat_deg) for source in sources]
        return np.asarray(-_total_db(sources, starts, unit_pfd).max(axis=0))

    landmarks = [source.shape.landmarks() for source in sources]
    return -least_in_sight(sources[0].shape.longitude_deg, negative_pfd, landmarks)[2]
