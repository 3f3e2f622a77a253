"""A line-up's margins."""

from typing import TYPE_CHECKING

import numpy as np

from bssfast.lineup import LineupMargins
from bssfast.plot.figures import BLUE, RED, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKERS = {"H": "s", "V": "^", "CL": "o", "CR": "D"}


def lineup_chart(result: LineupMargins) -> "Figure":
    """Draw each carrier's EPM against its frequency, by polarisation."""
    figure = new_figure(10, 3.8)
    axes = figure.subplots()
    epm = result.epm_db
    for name, marker in _MARKERS.items():
        if (rows := result.polarization == name).any():
            colours = np.where(epm[rows] < 0, RED, BLUE)
            axes.scatter(result.frequency_mhz[rows], epm[rows], 26, colours, marker=marker)
            axes.plot([], [], marker, c="0.4", label=name)
    axes.axhline(0, c="k", lw=0.8)
    axes.set(xlabel="Frequency (MHz)", ylabel="EPM (dB)")
    if free := int(np.isinf(epm).sum()):
        axes.set_title(f"Not shown: {free} without interference", fontsize=10)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", fontsize=8)
    return figure
