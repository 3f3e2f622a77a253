"""Limits of the Radio Regulations and of ITU-R and CCIR Recommendations, today's and of 1990."""

from bssfast.limits.bands import (
    BandNames,
    band_names,
    bss_bandwidth,
    bss_edge_flux,
    frequency_tolerance,
)
from bssfast.limits.beam_flux import FluxMargin, beam_flux_margins
from bssfast.limits.flux import flux_limit, flux_limits
from bssfast.limits.limit import EDITIONS, Limit, NotCoveredError
from bssfast.limits.off_axis import off_axis_limit
from bssfast.limits.quality import OBJECTIVES, QualityCheck, check_quality
from bssfast.limits.stations import (
    horizon_eirp_limit,
    min_elevation,
    orbit_avoidance,
    terrestrial_eirp_limit,
    terrestrial_power_limit,
)

__all__ = [
    "EDITIONS",
    "OBJECTIVES",
    "BandNames",
    "FluxMargin",
    "Limit",
    "NotCoveredError",
    "QualityCheck",
    "band_names",
    "beam_flux_margins",
    "bss_bandwidth",
    "bss_edge_flux",
    "check_quality",
    "flux_limit",
    "flux_limits",
    "frequency_tolerance",
    "horizon_eirp_limit",
    "min_elevation",
    "off_axis_limit",
    "orbit_avoidance",
    "terrestrial_eirp_limit",
    "terrestrial_power_limit",
]
