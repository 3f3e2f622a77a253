"""What stations may radiate toward the horizon, and how low they may point (RR Article 21)."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bssfast._arguments.checks import Range, Real, choice, flags, floats
from bssfast._arguments.elementwise import elementwise
from bssfast.limits.limit import RR_1990, RR_CURRENT, Edition, Limit, column, is_1990, row_for

HORIZON = Range(-90, 90, "degrees", nan=True)

# Band in MHz, e.i.r.p. in dBW at a level horizon, and its reference bandwidth in kHz.
_HORIZON_EIRP = (((1000, 15_000), 40.0, 4.0), ((15_000, math.inf), 64.0, 1000.0))
_DEEP_SPACE_DBW = 55.0
_EXCESS = Range(0, 10, "dB")

_LEAST_ELEVATION = {
    "general": (3.0, "No. 2550"),
    "near-earth": (5.0, "No. 2551"),
    "deep-space": (10.0, "No. 2551"),
}


@elementwise
def horizon_eirp_limit(
    frequency_mhz: ArrayLike,
    horizon_deg: ArrayLike,
    *,
    deep_space: bool = False,
    excess_db: ArrayLike = 0.0,
    edition: Edition = "current",
) -> Limit:
    """Return an earth station's limit toward a horizon of this elevation (RR No. 21.8).

    Above 5° there is none. The exceptions are those of 1990, Nos. 2544 and 2546: `deep_space`
    research, and an excess of up to 10 dB, which neighbours whom it reaches must agree to.
    """
    deep_space = bool(flags("deep_space", deep_space))
    old = is_1990(edition) or deep_space
    rows = _HORIZON_EIRP[:1] if old else _HORIZON_EIRP
    source = RR_1990 if old else RR_CURRENT
    row = row_for(
        frequency_mhz, [[band] for band, _, _ in rows], f"the horizon limits of the {source}"
    )
    horizon = HORIZON("horizon_deg", horizon_deg)
    excess = _EXCESS("excess_db", excess_db)

    level = np.array([dbw for _, dbw, _ in rows])[row] + 3 * np.maximum(horizon, 0)
    level = np.where(deep_space & ~np.isnan(level), _DEEP_SPACE_DBW, level)
    value = np.where(horizon > 5, np.inf, level) + excess
    return Limit(
        value,
        "dBW",
        column([khz for _, _, khz in rows], row, value),
        "No. 2544" if deep_space else "Nos. 2541 and 2543" if old else "No. 21.8",
        source,
        "with the excess of No. 2546 (1990), subject to agreement" if excess.any() else "",
    )


def min_elevation(service: Literal["general", "near-earth", "deep-space"] = "general") -> Limit:
    """Return the minimum elevation for transmitting (RR 1990, Nos. 2550 and 2551).

    The last two services are space research. Administrations may agree on less.
    """
    degrees, clause = _LEAST_ELEVATION[choice("service", service, _LEAST_ELEVATION)]
    return Limit(degrees, "degrees", math.nan, clause, RR_1990, is_minimum=True, levels=(-90, 90))


def terrestrial_eirp_limit() -> Limit:
    """Return a terrestrial station's limit in bands shared with space services (RR No. 21.3)."""
    return Limit(55.0, "dBW", math.nan, "No. 21.3", RR_CURRENT)


@elementwise
def terrestrial_power_limit(frequency_mhz: ArrayLike) -> Limit:
    """Return the limit on the power into a terrestrial station's antenna (RR No. 21.5)."""
    row = row_for(frequency_mhz, [[(1000, 10_000)], [(10_000, math.inf)]], "No. 21.5")
    return Limit(np.array([13.0, 10.0])[row], "dBW", math.nan, "No. 21.5", RR_CURRENT)


@elementwise
def orbit_avoidance(frequency_mhz: ArrayLike, eirp_dbw: ArrayLike) -> Limit:
    """Return how far a terrestrial station should point from the orbit (RR Table 21-1)."""
    row = row_for(frequency_mhz, [[(1000, 10_000)], [(10_000, 15_000)]], "Table 21-1")
    above_db = floats("eirp_dbw", eirp_dbw) - np.array([35.0, 45.0])[row]
    angle: Real = np.array([2.0, 1.5])[row] * np.heaviside(above_db, 0)
    return Limit(
        angle, "degrees", math.nan, "Table 21-1", RR_CURRENT, is_minimum=True, levels=(0, 180)
    )
