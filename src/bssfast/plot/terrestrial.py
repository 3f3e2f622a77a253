"""The studies of GB/T 14435.3-93: Example 1 (its Figures 2 and 3) and Example 3 (Figure 6)."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from bssfast import terrestrial
from bssfast._arguments.checks import Floats
from bssfast._arguments.errors import optional
from bssfast._space.vectors import Position, wrapped_deg
from bssfast.beams import Beam
from bssfast.beams.contoured import joined
from bssfast.plot.figures import BLUE, RED, legend_below, new_figure, plain
from bssfast.plot.maps import Window

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_AMPLE_DB = 20.0  # stands for the infinite margin beyond the horizon


def _pfd_label(system: Mapping[str, Any]) -> str:
    bandwidth_khz = terrestrial.SYSTEMS[system.get("system", "relay-tv")].bandwidth_khz
    return f"Power flux-density (dB(W/m²) in {bandwidth_khz:g} kHz)"


def flux_along_meridian(
    beam: Beam, peak_eirp_dbw: float, lon_deg: float, **system: Any
) -> "Figure":
    """Draw a beam's pfd and the permissible pfd. The keywords are `terrestrial.beam_sharing`'s."""
    lat = np.linspace(-82, 82, 1641)
    sharing = terrestrial.beam_sharing(beam, peak_eirp_dbw, lon_deg, lat, **system)
    figure = new_figure()
    axes = figure.subplots()
    axes.plot(lat, sharing.flux_dbw_m2, c="k", label="From the satellite")
    axes.plot(
        lat,
        sharing.permissible_dbw_m2,
        "--",
        c=BLUE,
        label="Permissible, for an antenna that faces the satellite",
    )
    axes.fill_between(
        lat,
        sharing.flux_dbw_m2,
        sharing.permissible_dbw_m2,
        where=sharing.margin_db < 0,
        color=RED,
        alpha=0.4,
        lw=0,
        label="Antennas must point away",
    )
    axes.set(
        xlabel=f"Latitude along the meridian {lon_deg:g}° (degrees north)",
        ylabel=_pfd_label(system),
        xlim=(-82, 82),
    )
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=3, fontsize=8)
    return figure


def _sharing_grid(
    beam: Beam, peak_eirp_dbw: float, system: dict[str, Any]
) -> tuple[Window, Floats, Floats, terrestrial.BeamSharing]:
    window = Window(beam.longitude_deg + np.array([-82, 0, 82]), [-82, 0, 82], margin=0)
    lon, lat = window.grid(500)
    return (
        window,
        lon,
        lat,
        terrestrial.beam_sharing(beam, peak_eirp_dbw, wrapped_deg(lon), lat, **system),
    )


def sharing_boundary(beam: Beam, peak_eirp_dbw: float, **system: Any) -> Position:
    """Return the edge of `flux_map`'s shaded area, to a third of a degree, with NaN between pieces."""
    _, lon, lat, sharing = _sharing_grid(beam, peak_eirp_dbw, system)
    lines = (
        optional("contourpy", "plot")
        .contour_generator(lon, lat, np.minimum(sharing.margin_db, _AMPLE_DB), line_type="Separate")
        .lines(0.0)
    )
    return joined([Position(*line.T) for line in lines])


def flux_map(beam: Beam, peak_eirp_dbw: float, **system: Any) -> "Figure":
    """Draw contours of a beam's pfd, and shade where it is more than a terrestrial system can tolerate."""
    window, lon, lat, sharing = _sharing_grid(beam, peak_eirp_dbw, system)
    figure = new_figure(8, 8.2)
    axes = figure.subplots()
    window.draw(axes)
    flux = np.ma.masked_invalid(sharing.flux_dbw_m2)
    levels = np.round(flux.max()) - np.array([30, 20, 10, 3])
    axes.clabel(
        axes.contour(lon, lat, flux, levels, colors=BLUE, linewidths=1, linestyles="-"),
        fmt="%.0f",
        fontsize=8,
    )
    axes.contourf(
        lon, lat, np.minimum(sharing.margin_db, _AMPLE_DB), [-1e3, 0], colors=[RED], alpha=0.4
    )
    axes.contour(lon, lat, sharing.arrival_deg, [0], colors="k", linewidths=0.8, linestyles=":")
    axes.plot([], [], c=BLUE, lw=1, label="Contour of the pfd")
    axes.plot([], [], "k:", lw=0.8, label="The satellite's horizon")
    if np.any(sharing.margin_db < 0):
        axes.fill([], [], c=RED, alpha=0.4, label="Antennas must point away from the satellite")
    worst = np.nanargmin(sharing.margin_db)
    if np.isfinite(margin_db := np.ravel(sharing.margin_db)[worst]):
        axes.plot(
            lon.flat[worst], lat.flat[worst], "o", ms=12, mfc="none", mec="k", label="Worst point"
        )
        window.point_out(axes, lon.flat[worst], lat.flat[worst], f"Margin {margin_db:.2f} dB")
    axes.set_title(_pfd_label(system))
    legend_below(figure)
    return figure


def separation_map(lon_deg: float, lat_deg: float, contours: Mapping[str, Position]) -> "Figure":
    """Draw named lines from `terrestrial.separation_contour` round their transmitter."""
    points = np.vstack([[lon_deg, lat_deg], *(np.column_stack(line) for line in contours.values())])
    window = Window(*points.T)
    figure = new_figure(9, 1.4 + 8 * window.height_per_width)
    axes = figure.subplots()
    window.draw(axes)
    for name, line in contours.items():
        axes.plot(*window.line(*line), lw=1.3, label=plain(name, 60))
    axes.plot(window.x(lon_deg), lat_deg, "k^", ms=6, label="Relay transmitter")
    axes.set_title(
        "Inside a line, a BSS receiver gets more interference than it can tolerate", fontsize=10
    )
    figure.legend(loc="outside lower center", ncols=3, fontsize=8)
    return figure
