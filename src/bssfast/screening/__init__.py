"""With whom a network must coordinate: Radio Regulations, Appendices 5 and 8."""

from bssfast.screening.arcs import CoordinationArc, coordination_arc
from bssfast.screening.screening import Screening, screen
from bssfast.screening.temperature import (
    THRESHOLD_PERCENT,
    delta_t_percent,
    link_rise_k,
    temperature_rise_k,
)

__all__ = [
    "THRESHOLD_PERCENT",
    "CoordinationArc",
    "Screening",
    "coordination_arc",
    "delta_t_percent",
    "link_rise_k",
    "screen",
    "temperature_rise_k",
]
