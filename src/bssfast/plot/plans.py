"""A plan's margins: on a map, and by channel."""

from typing import TYPE_CHECKING, Any

import numpy as np

from bssfast._arguments.checks import Floats
from bssfast.plan import Impact, PlanMargins
from bssfast.plot.figures import BLUE, RED, margin_colours, new_figure, plain
from bssfast.plot.maps import Window

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_FOOTPRINTS = 150
_MOST_LABELS = 45


def _least(values: Floats, owner: Any, count: int) -> Floats:
    """Return each owner's lowest value; NaN for one that has none."""
    least = np.full(count, np.nan)
    np.fmin.at(least, owner, values)
    return least


def plan_map(result: PlanMargins) -> "Figure":
    """Draw the half-power footprints, and each test point by its worst EPM.

    It shows the downlinks, or the feeder links of a plan without any. Of a large plan's footprints
    it draws those of the worst beams.
    """
    plan = result.plan
    uplink = result.uplink
    shown = uplink if uplink.all() else ~uplink
    by_point = _least(
        result.epm_db[shown], result.point_index[shown], len(plan.test_points["beam"])
    )
    by_beam = _least(result.epm_db[shown], result.beam_index[shown], len(plan.beams["beam"]))
    points = np.argsort(-by_point)[: np.count_nonzero(~np.isnan(by_point))]  # the worst on top
    beams = np.argsort(by_beam)[: np.count_nonzero(~np.isnan(by_beam))]
    lon, lat = plan.test_points["lon_deg"][points], plan.test_points["lat_deg"][points]
    footprints = [
        plan.beam(name).footprint(points=90)
        for name in plan.beams["beam"][beams[:_MOST_FOOTPRINTS]].tolist()
    ]

    window = Window(
        np.r_[lon, *(f.lon_deg for f in footprints)],
        np.r_[lat, *(f.lat_deg for f in footprints)],
        0.03,
    )
    figure = new_figure(10, 0.9 + 8.6 * window.height_per_width)
    axes = figure.subplots()
    window.draw(axes)
    for beam, footprint in zip(beams, footprints, strict=False):
        colour = RED if by_beam[beam] < 0 else BLUE
        axes.plot(*window.line(*footprint), c=colour, lw=0.9, alpha=0.6)
        if len(beams) <= _MOST_LABELS:
            mine = plan.test_points["beam"][points] == plan.beams["beam"][beam]
            name = plain(str(plan.beams["administration"][beam] or plan.beams["beam"][beam]))
            axes.text(
                window.x(lon[mine]).mean(),
                lat[mine].mean(),
                name,
                ha="center",
                va="center",
                size=7,
                weight="bold",
                zorder=4,
            )

    colours = margin_colours(by_point[points])
    few = len(points) < 2000
    dots = axes.scatter(
        window.x(lon),
        lat,
        c=np.minimum(by_point[points], 1e3),
        s=24 if few else 3,
        edgecolors="0.2",
        linewidths=0.4 * few,
        zorder=3,
        rasterized=not few,
        **colours,
    )
    figure.colorbar(dots, label="Worst EPM at the test point (dB)", shrink=0.8, extend="both")
    some = f" of the {_MOST_FOOTPRINTS} worst beams" if len(beams) > _MOST_FOOTPRINTS else ""
    link = "Feeder links" if uplink.all() else "Downlinks"
    axes.set_title(
        f"{link}: test points, and −3 dB footprints{some} (red where an EPM is negative)",
        fontsize=10,
    )
    return figure


def channel_chart(result: PlanMargins) -> "Figure":
    """Draw each carrier's worst EPM and OEPM against its frequency, with a panel for each link."""
    plan = result.plan
    frequency = plan.carriers["frequency_mhz"]
    uplink = np.bincount(result.carrier_index, result.uplink, len(frequency)) > 0
    epm, oepm = (
        _least(values, result.carrier_index, len(frequency))
        for values in (result.epm_db, result.oepm_db)
    )
    panels = [
        (title, rows)
        for title, rows in (("Downlink", ~uplink), ("Feeder link", uplink))
        if rows.any()
    ]
    figure = new_figure(10, 3.3 * len(panels))
    for axes, (title, rows) in zip(
        figure.subplots(len(panels), squeeze=False)[:, 0], panels, strict=True
    ):
        few = rows.sum() < 2000
        style = {"s": 18 if few else 3, "rasterized": not few}
        axes.scatter(
            frequency[rows], epm[rows], c=np.where(epm[rows] < 0, RED, BLUE), label="EPM", **style
        )
        if not np.isnan(oepm[rows]).all():
            axes.scatter(
                frequency[rows],
                oepm[rows],
                c="0.25",
                marker="_",
                linewidths=1,
                label="OEPM",
                **style,
            )
            axes.legend(
                fontsize=8, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False
            )
        axes.axhline(0, c="k", lw=0.8)
        free = int(np.isinf(epm[rows]).sum())
        axes.set_title(
            f"{title}: each carrier at its worst test point"
            + (f" ({free} without interference not shown)" if free else ""),
            fontsize=10,
        )
        axes.set(xlabel="Frequency (MHz)", ylabel="Margin (dB)")
        axes.grid(alpha=0.3)
    return figure


def impact_chart(impact: Impact, most: int = 40) -> "Figure":
    """Draw the affected carriers' margins before and after, those that need most cut first."""
    rows = np.argsort(-impact.cut_db, kind="stable")[:most]
    figure = new_figure(9, 1.5 + 0.2 * len(rows))
    axes = figure.subplots()
    places = np.arange(len(rows))
    after = impact.epm_after_db[rows]
    before = np.minimum(impact.epm_before_db[rows], 40)
    axes.hlines(places, after, before, color="0.7")
    axes.scatter(before, places, c=BLUE, s=20, label="Before (up to 40 dB)", zorder=3)
    axes.scatter(after, places, c=RED, s=20, label="After", zorder=3)
    axes.axvline(0, c="k", lw=0.8)
    axes.set_yticks(places, [plain(name) for name in impact.carrier[rows].tolist()], fontsize=8)
    axes.set(xlabel="EPM at the most affected test point (dB)", ylim=(len(rows), -1))
    axes.set_title(f"Affected carriers: {len(rows)} of {len(impact.carrier)}", fontsize=10)
    axes.grid(alpha=0.3, axis="x")
    figure.legend(fontsize=8, loc="outside lower center", ncols=2)
    return figure
