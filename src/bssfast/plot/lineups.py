"""A line-up's margins."""

from typing import TYPE_CHECKING

import numpy as np

from bssfast._arguments.checks import fails
from bssfast.lineup import LineupMargins
from bssfast.plot.figures import FAILING, PASSING, legend_below, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKERS = {"H": "s", "V": "^", "CL": "o", "CR": "D"}


def lineup_chart(result: LineupMargins) -> "Figure":
    """Draw each carrier's EPM against its frequency, by polarisation."""
    figure = new_figure(9, 3.8)
    axes = figure.subplots()
    epm = result.epm_db
    for name, marker in _MARKERS.items():
        own = (result.polarization == name) & np.isfinite(epm)
        for rows, colour, label in (
            (own & ~fails(epm), PASSING, name),
            (own & fails(epm), FAILING, f"{name}, negative EPM"),
        ):
            if rows.any():
                axes.plot(
                    result.frequency_mhz[rows],
                    epm[rows],
                    marker,
                    mfc=colour,
                    mec="0.15",
                    label=label,
                )
    axes.axhline(0, c="k", lw=0.8)
    axes.set(xlabel="Frequency (MHz)", ylabel="EPM (dB)")
    if free := int(np.isinf(epm).sum()):
        axes.set_title(f"Not shown: {free} without interference", fontsize=10)
    axes.grid(alpha=0.3)
    legend_below(figure, 4)
    return figure
