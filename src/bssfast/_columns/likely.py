"""What real satellite links are like. A value outside is a doubt: these are no regulatory limits."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bssfast._arguments.checks import Floats
from bssfast._columns import fields
from bssfast._reporting.doubts import doubt_for, doubt_if

# In MHz: the usual bands of each link.
DOWNLINK_BANDS = ((3400, 4200), (10_700, 12_700))
_UPLINK_BANDS = ((5850, 6725), (12_750, 13_250), (13_750, 14_800), (27_500, 30_000))
FEEDER_BANDS = ((14_500, 14_800), (17_300, 18_100))  # of the Plans
_INTERMEDIATE_BANDS = (
    (950, 1518),
    (1675, 1980),
)  # a receiver's, without the mobile-satellite bands

_MOST_DOWNLINK_DBW = 75.0
_MOST_UPLINK_DBW = 100.0
_NARROW_MHZ = 0.1
_FAST_MBD = 100.0
_MOST_OVERHANG = 1.15  # 27.5 MBd at 0.35 is common in a transponder of 33 MHz
OUTSIDE_BEAM_DB = -20.0  # against the peak


def in_bands(frequency_mhz: ArrayLike, bands: tuple[tuple[int, int], ...]) -> NDArray[np.bool_]:
    """Say which frequencies lie in any of the bands."""
    low, high = np.transpose(bands)
    frequency = np.asarray(frequency_mhz)[..., None]
    return np.asarray(((low <= frequency) & (frequency <= high)).any(axis=-1))


def carrier_doubts(
    names: ArrayLike, uplink: NDArray[np.bool_], frequency_mhz: Floats, eirp_dbw: Floats
) -> tuple[str, ...]:
    """Return the doubts about carriers that seem to belong to the other link, or to none."""
    odd = {
        "in a band of downlinks": uplink & in_bands(frequency_mhz, DOWNLINK_BANDS),
        f"with an e.i.r.p. above {_MOST_UPLINK_DBW:g} dBW": uplink & (eirp_dbw > _MOST_UPLINK_DBW),
    }
    odd_down = {
        "in a band of uplinks": ~uplink & in_bands(frequency_mhz, _UPLINK_BANDS),
        f"with an e.i.r.p. above {_MOST_DOWNLINK_DBW:g} dBW": ~uplink
        & (eirp_dbw > _MOST_DOWNLINK_DBW),
    }
    odd_either = {
        "at what seems an intermediate frequency": in_bands(frequency_mhz, _INTERMEDIATE_BANDS)
    }
    return tuple(
        doubt
        for noun, oddities in (
            ("uplink carrier", odd),
            ("downlink carrier", odd_down),
            ("carrier", odd_either),
        )
        for wording, found in oddities.items()
        for doubt in doubt_for(found, names, noun, wording)
    )


def spread_doubts(bandwidth_khz: float) -> tuple[str, ...]:
    """Return a doubt about a carrier whose bandwidth seems to be in Hz."""
    return doubt_if(bandwidth_khz > 1e6, "the bandwidth is above 1 GHz: is it in Hz, not kHz?")


def ratio_doubts(names: ArrayLike, protection_ratio_db: Floats) -> tuple[str, ...]:
    """Return a doubt about protection ratios that would let the interference exceed the carrier."""
    return doubt_for(
        protection_ratio_db <= 0, names, "carrier", "with a protection ratio that is not positive"
    )


def width_doubts(
    names: ArrayLike,
    frequency_mhz: Floats,
    rate_mbd: Floats,
    rolloff: Floats,
    bandwidth_mhz: Floats,
) -> tuple[str, ...]:
    """Return the doubts about carriers whose width is unlikely in its unit, or contradicts itself."""
    # Carriers of some kilohertz exist, but they stand close together.
    width = np.fmin(rate_mbd, bandwidth_mhz)
    narrow = width < _NARROW_MHZ
    centres = np.r_[-np.inf, np.unique(frequency_mhz[narrow]), np.inf]
    place = np.searchsorted(centres, frequency_mhz)
    gap = np.minimum(
        frequency_mhz - centres[place - 1],
        centres[np.minimum(place + 1, len(centres) - 1)] - frequency_mhz,
    )
    room = bandwidth_mhz / rate_mbd - 1
    oddities = {
        "with a bandwidth below the symbol rate": room < 0,
        "whose symbol rate and roll-off need far more than the bandwidth": (room >= 0)
        & (1 + rolloff > _MOST_OVERHANG * (1 + room)),
        "whose bandwidth leaves no room for any roll-off": np.isnan(rolloff)
        & (room >= 0)
        & (room < fields.LEAST_IMPLIED_ROLLOFF),
        f"narrower than {_NARROW_MHZ:g} MHz and far from any other such (is the unit right?)": narrow
        & (gap > 100 * width),
        f"above {_FAST_MBD:g} MBd, without a bandwidth to confirm it": (rate_mbd > _FAST_MBD)
        & np.isnan(bandwidth_mhz),
    }
    return tuple(
        doubt
        for wording, found in oddities.items()
        for doubt in doubt_for(found, names, "carrier", wording)
    )
