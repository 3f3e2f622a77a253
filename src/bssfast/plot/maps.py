"""A map's ground: coastlines and a frame, in a window that may straddle the 180° meridian."""

import functools
from importlib import resources
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from bssfast._arguments.checks import Floats
from bssfast._space.vectors import wrapped_deg

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@functools.cache
def _coastlines() -> Floats:
    """Return Natural Earth's 1:110m coastlines as longitudes and latitudes, with NaN between lines."""
    with resources.files(__package__).joinpath("coastlines.npy").open("rb") as file:
        hundredths = np.load(file)
    return np.where(hundredths == np.iinfo(np.int16).min, np.nan, hundredths / 100)


class Window:
    """A plate carrée that holds some points, with the longitudes unwrapped about its middle."""

    def __init__(self, lon_deg: ArrayLike, lat_deg: ArrayLike, margin: float = 0.08) -> None:
        around = np.sort(np.ravel(lon_deg) % 360)
        gaps = np.diff(around, append=around[0] + 360)
        span = 360 - gaps.max()
        middle = around[(gaps.argmax() + 1) % len(around)] + span / 2
        self.middle = 0.0 if span > 300 else wrapped_deg(middle)
        low, high = float(np.min(lat_deg)), float(np.max(lat_deg))
        pad = max(margin * max(span, high - low), 0.02 if margin else 0)
        half = 180 if span > 300 else min(span / 2 + pad, 180)
        self.lon_range = (self.middle - half, self.middle + half)
        self.lat_range = (max(low - pad, -90), min(high + pad, 90))

    @property
    def stretch(self) -> float:
        """How much longer a degree of latitude is drawn than one of longitude."""
        return float(1 / np.cos(np.radians(np.clip(np.mean(self.lat_range), -65, 65))))

    @property
    def height_per_width(self) -> float:
        """The shape of the map, within what fits a page."""
        return float(
            np.clip(self.stretch * np.ptp(self.lat_range) / np.ptp(self.lon_range), 0.4, 1.0)
        )

    def x(self, lon_deg: ArrayLike) -> Floats:
        """Return where longitudes are drawn."""
        return np.asarray(wrapped_deg(np.asarray(lon_deg) - self.middle) + self.middle)

    def line(self, lon_deg: ArrayLike, lat_deg: ArrayLike) -> tuple[Floats, Floats]:
        """Return a line to draw, broken where it leaves one side and enters at the other."""
        x = self.x(lon_deg)
        jumps = np.flatnonzero(np.abs(np.diff(x)) > 180) + 1
        return np.insert(x, jumps, np.nan), np.insert(
            np.asarray(lat_deg, dtype=np.float64), jumps, np.nan
        )

    def grid(self, count: int = 300) -> tuple[Floats, Floats]:
        """Return longitudes and latitudes that cover the window."""
        lon, lat = np.meshgrid(
            np.linspace(*self.lon_range, count), np.linspace(*self.lat_range, count)
        )
        return lon, lat

    def draw(self, axes: "Axes") -> None:
        """Draw the coastlines, and frame the axes."""
        axes.plot(*self.line(*_coastlines().T), c="0.45", lw=0.6, zorder=1.5)
        axes.set(xlim=self.lon_range, ylim=self.lat_range, aspect=self.stretch)
        axes.xaxis.set_major_formatter(lambda x, _: _bearing(wrapped_deg(x), "EW"))
        axes.yaxis.set_major_formatter(lambda y, _: _bearing(y, "NS"))
        axes.tick_params(labelsize=8)
        axes.grid(alpha=0.2, lw=0.5)


def _bearing(degrees: float, sides: str) -> str:
    degrees = round(degrees, 6)
    return f"{abs(degrees):g}°{sides[int(degrees < 0)] if degrees % 180 else ''}"
