"""A proposal's networks, and the positions, channels and polarisations that each may have."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bssfast import geometry, rasters
from bssfast._arguments.checks import Floats
from bssfast._arguments.errors import InputError
from bssfast._columns.fields import given_or
from bssfast._numerics.grouping import Index, connected
from bssfast._reporting.doubts import Doubt
from bssfast._space.vectors import EARTH_RADIUS_KM, ORBIT_RADIUS_KM, on_stretch, wrapped_deg
from bssfast.antennas.satellites import peak_gain_dbi
from bssfast.beams import Beam, EllipticalBeam
from bssfast.beams.elliptical import ELLIPSE
from bssfast.beams.fitting import fitted_ellipses
from bssfast.plan import Plan, flux
from bssfast.plan.compiled import CompiledPlan
from bssfast.plan.proposal import source_of
from bssfast.siting.freedom import Freedom

RECORD = (*ELLIPSE, "peak_gain_dbi")  # what changes in a bssfast_beam that moves

_ROUNDING = 1e-9
_ORBIT = (-180.0, 180.0)
_OFF_RASTER_CHANNELS = 0.5  # a carrier is in a raster's band if it is this near one of its channels


@dataclass(frozen=True, eq=False)
class Network:
    """Beams that share a satellite. An *option* is a shift of all its channels, with a polarisation."""

    name: str
    beams: Index  # rows of the proposal
    carriers: Index
    positions_deg: Floats  # from west to east
    shifts: Index  # by option, in channels
    flipped: NDArray[np.bool_]  # by option
    spacing_mhz: Floats  # of the downlinks' raster, and of the uplinks'
    notes: tuple[str, ...]
    plan: CompiledPlan
    freedom: Freedom

    @cached_property
    def records(self) -> Floats:
        """The members of RECORD, by beam and position."""
        return np.array([self._fitted(beam) for beam in self.beams.tolist()])

    @property
    def links(self) -> Index:
        """Each carrier's link: 0 for down and 1 for up."""
        return self.plan.uplink[self.plan.carrier_beam[self.carriers]].astype(np.intp)

    @property
    def given_position(self) -> int:
        """The position that is nearest to the one in the proposal."""
        given = self.plan.layout.beams["longitude_deg"][self.beams[0]]
        return int(np.abs(wrapped_deg(self.positions_deg - given)).argmin())

    @cached_property
    def sources(self) -> list[flux.Source]:
        """Its beams as they are proposed, for their pfd."""
        return [source_of(self.plan, beam) for beam in self.beams.tolist()]

    def beam_at(self, own: int, position: int) -> Beam:
        """Return one of its beams, at one of its positions."""
        shape = self.sources[own].shape
        if not isinstance(shape, EllipticalBeam):
            return shape
        return replace(
            shape, **dict(zip(RECORD, self.records[own, position].tolist(), strict=True))
        )

    def _fitted(self, beam: int) -> Floats:
        layout = self.plan.layout
        record = layout.beams[beam]
        if beam in self.plan.diagrams:
            return np.array([[record[name] for name in RECORD]])
        given = self.plan.tables.beams["min_beamwidth_deg"][beam]
        ellipses = fitted_ellipses(
            self.positions_deg,
            layout.lon_deg[layout.points(beam)],
            layout.lat_deg[layout.points(beam)],
            float(given_or(given, self.freedom.min_beamwidth_deg)),
            record["pointing_error_deg"],
        )
        return np.column_stack([ellipses, peak_gain_dbi(ellipses[:, 3], ellipses[:, 4])])


def networks_of(proposal: Plan, freedom: Freedom) -> list[Network]:
    """Split a proposal into its networks."""
    plan = proposal.compiled
    fed = plan.feeder >= 0
    _, first, group = np.unique(plan.layout.beams["group"], return_index=True, return_inverse=True)
    leader = np.zeros_like(group) if freedom.one_satellite else first[group]
    one = np.concatenate([plan.carrier_beam[fed], plan.every_beam])
    other = np.concatenate([plan.carrier_beam[plan.feeder[fed]], leader])
    found = [
        _network(plan, np.array(beams), freedom) for beams in connected(len(group), one, other)
    ]
    if idle := [network.name for network in found if not len(network.carriers)]:
        raise InputError(f"beam {idle[0]!r} has no carriers, and so cannot be sited")
    return found


def _network(plan: CompiledPlan, beams: Index, freedom: Freedom) -> Network:
    name = str(plan.tables.beams["beam"][beams[plan.uplink[beams].argmin()]])
    carriers = np.flatnonzero(np.isin(plan.carrier_beam, beams))
    notes = []
    if plan.diagrams.keys() & set(beams.tolist()):
        notes.append(f"{name} has contours, and so keeps its position")
        longitudes = plan.layout.beams["longitude_deg"][beams]
        if np.ptp(longitudes):
            raise InputError(f"{notes[0]}, but its beams are at different longitudes")
        positions = longitudes[:1]
        if not len(_positions(plan, beams, freedom, positions)):
            raise InputError(f"{notes[0]}, which is not among those asked for")
    elif not len(positions := _positions(plan, beams, freedom, _grid(freedom))):
        raise InputError(_why_nowhere(name, plan, beams, freedom))

    bands = [_band(plan, carrier, freedom) for carrier in carriers.tolist()]
    spacing, lowest, highest = np.reshape(bands, (-1, 3)).T
    shifts = [0]
    link = plan.uplink[plan.carrier_beam[carriers]].astype(np.intp)
    by_link = np.zeros(2)
    by_link[link] = spacing
    if (by_link[link] != spacing).any():
        remark = f"{name} does not lie on one known raster for each link, and so keeps its channels"
        if freedom.channels:
            notes.append(Doubt(f"{remark}, which may be outside the range asked for"))
        elif not freedom.keep_channels:
            notes.append(f"{remark}; to shift them on FIRST+SPACING, give --channel-range")
    elif len(carriers):
        allowed = sorted(range(int(lowest.max()), int(highest.min()) + 1), key=abs)
        shifts = [shift for shift in allowed if shift == 0 or not freedom.keep_channels]
        if not shifts:
            raise InputError(f"the channels of {name} do not fit between those asked for")
    flips = [False] if freedom.keep_polarization else [False, True]
    return Network(
        name,
        beams,
        carriers,
        positions,
        np.repeat(shifts, len(flips)),
        np.tile(flips, len(shifts)),
        np.nan_to_num(by_link),
        tuple(notes),
        plan,
        freedom,
    )


def _why_nowhere(name: str, plan: CompiledPlan, beams: Index, freedom: Freedom) -> str:
    grid = _grid(freedom)
    grid = grid[on_stretch(grid, *(freedom.positions_deg or _ORBIT))]
    if not len(grid):
        return f"no multiple of the step, {freedom.step_deg:g}°, lies on the stretch asked for"
    points = np.isin(plan.point_beam, beams)
    lon, lat = (plan.tables.test_points[column][points] for column in ("lon_deg", "lat_deg"))
    best_deg = np.min(geometry.elevation_deg(grid[:, None], lon, lat), axis=1).max()
    stretch = "on the stretch asked for " if freedom.positions_deg else ""
    return (
        f"no position {stretch}gives every test point of {name} an elevation of "
        f"{freedom.min_elevation_deg:g}° (--min-elevation): the best gives {best_deg:.1f}°"
    )


def _grid(freedom: Freedom) -> Floats:
    """Return the multiples of the step, from -180 up to 180. A stretch that is one point is that."""
    if freedom.positions_deg and freedom.positions_deg[0] == freedom.positions_deg[1]:
        return np.array([float(freedom.positions_deg[0])])
    reach = 180 / freedom.step_deg
    multiples = np.arange(math.ceil(-reach - _ROUNDING), math.ceil(reach - _ROUNDING))
    return np.round(multiples * float(freedom.step_deg), 9)


def reach_deg(lat_deg: Floats, elevation_deg: float) -> Floats:
    """Return how far in longitude a satellite may be from a point, at this elevation; NaN for nowhere."""
    elevation = math.radians(elevation_deg)
    central = math.acos(EARTH_RADIUS_KM / ORBIT_RADIUS_KM * math.cos(elevation)) - elevation
    with np.errstate(invalid="ignore"):
        return np.asarray(np.degrees(np.arccos(math.cos(central) / np.cos(np.radians(lat_deg)))))


def _positions(plan: CompiledPlan, beams: Index, freedom: Freedom, grid: Floats) -> Floats:
    points = np.isin(plan.point_beam, beams)
    lon = plan.tables.test_points["lon_deg"][points]
    reach = reach_deg(plan.tables.test_points["lat_deg"][points], freedom.min_elevation_deg)
    lon = wrapped_deg(lon - lon[0])
    east_deg = wrapped_deg(grid - plan.tables.test_points["lon_deg"][points][0])
    allowed = ((lon - reach).max() + _ROUNDING <= east_deg) & (
        east_deg <= (lon + reach).min() - _ROUNDING
    )
    allowed &= on_stretch(grid, *(freedom.positions_deg or _ORBIT))
    return np.asarray(grid[allowed][east_deg[allowed].argsort()])


def _band(plan: CompiledPlan, carrier: int, freedom: Freedom) -> tuple[float, float, float]:
    """Return a carrier's channel spacing, and its lowest and highest shift; NaN if its band is unknown."""
    table = plan.tables.carriers
    link = "up" if plan.uplink[plan.carrier_beam[carrier]] else "down"
    named = str(table["raster"][carrier])
    known = [raster for name, raster in rasters.RASTERS.items() if name.endswith(link)]
    fits: list[tuple[bool, int, rasters.Raster, float]] = []  # those that it lies on come first
    for raster in [rasters.find(named, link)] if named else known:
        channel = 1 + (table["frequency_mhz"][carrier] - raster.first_mhz) / raster.spacing_mhz
        is_open = raster.channels == rasters.OPEN_ENDED and not freedom.channels
        if (
            not is_open
            and abs(channel - np.clip(channel, 1, raster.channels)) <= _OFF_RASTER_CHANNELS
        ):
            fits.append(
                (abs(channel - round(channel)) > 1e-3, len(fits), raster, round(channel, 3))
            )
    if not fits:
        return math.nan, math.nan, math.nan
    *_, raster, channel = min(fits)
    first, last = freedom.channels or (min(channel, 1), max(channel, raster.channels))
    last = min(last, max(channel, raster.channels))
    return (
        raster.spacing_mhz,
        math.ceil(first - channel - _ROUNDING),
        math.floor(last - channel + _ROUNDING),
    )
