"""Our margins against the Bureau's."""

from typing import TYPE_CHECKING

import numpy as np

from bssfast.plan.comparison import BOUNDS_DB, CEILING_DB, Comparison
from bssfast.plot.figures import BLUE, RED, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_POINTS = 20_000


def comparison_chart(comparison: Comparison) -> "Figure":
    """Draw each difference against the Bureau's margin, and the share of the rows within each size."""
    figure = new_figure(10, 4.5)
    scatter, shares = figure.subplots(1, 2)
    sizes_db = np.geomspace(1e-4, 100, 200)
    apart = comparison.missing_neighbour
    for label, colour, marker, line, rows in (
        ("A neighbour is missing", RED, "x", "--", apart),
        ("Complete", BLUE, ".", "-", ~apart),
    ):
        if not rows.any():
            continue
        difference = comparison.difference_db[rows]
        bureau = np.minimum(comparison.bureau_epm_db[rows], CEILING_DB)
        order = np.abs(difference).argsort()
        shown = order[:: -max(len(order) // _MOST_POINTS, 1)]  # from the largest down
        scatter.plot(bureau[shown], difference[shown], marker, color=colour, ms=3, rasterized=True)
        within = np.abs(difference[order]).searchsorted(sizes_db, "right")
        shares.plot(
            sizes_db,
            100 * within / len(order),
            line,
            color=colour,
            label=f"{label} ({len(order):,})",
        )

    scatter.set_yscale("symlog", linthresh=BOUNDS_DB[0])
    reach_db = 2 * max(np.abs(comparison.difference_db).max(), BOUNDS_DB[-1])
    scatter.set_ylim(-reach_db, reach_db)
    scatter.yaxis.set_major_formatter("{x:g}")
    scatter.axhline(0, color="0.3", lw=0.8)
    scatter.set(xlabel="The Bureau's EPM (dB)", ylabel="Ours less the Bureau's (dB)")
    shares.set(xscale="log", ylim=(-2, 102), xlabel="Difference (dB)", ylabel="Rows within it (%)")
    shares.legend()
    for axes in (scatter, shares):
        axes.grid(alpha=0.3)
    figure.suptitle("Our EPM against the Bureau's")
    return figure
