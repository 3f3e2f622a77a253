"""What an examination needs to know of the networks, as Appendix 4 notices give it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from bssfast import antennas, emission, geometry
from bssfast._arguments.checks import Range, choice
from bssfast._arguments.errors import InputError
from bssfast._columns import fields
from bssfast.areas import ServiceArea
from bssfast.b3.criteria import EDITIONS, Edition
from bssfast.b3.factors import RelativeMask, scpc_composite
from bssfast.beams import Beam

RECEIVED_YEAR = Range(1957, 2200)
STATION_KEEPING = Range(0, 5, "degrees")
_TEMPERATURE = Range(1, 100_000, "K")
_GAIN = Range(-10, 100, "dBi")


def _check(owner: object, **ranges: Range) -> None:
    for name, allowed in ranges.items():
        if getattr(owner, name) is not None:
            vars(owner)[name] = allowed.one(name, getattr(owner, name))


def _distinct(kind: str, names: list[str]) -> None:
    if len(set(names)) < len(names):
        raise InputError(f"two {kind} have the name {max(names, key=names.count)!r}")


@dataclass(frozen=True, eq=False)
class SatelliteBeam:
    """A beam with its service area. On an uplink it has the satellite's noise temperature."""

    name: str
    link: str  # "up" or "down"
    shape: Beam
    peak_gain_dbi: float
    service_area: ServiceArea | None = None  # needed for typical stations
    noise_temperature_k: float | None = None

    def __post_init__(self) -> None:
        _check(self, peak_gain_dbi=_GAIN, noise_temperature_k=_TEMPERATURE)
        if choice("link", self.link, ("up", "down")) == "up" and self.noise_temperature_k is None:
            raise InputError("an uplink beam needs noise_temperature_k")


@dataclass(frozen=True, eq=False)
class Station:
    """An earth station: a specific one if it has a place, else a typical one."""

    name: str
    antenna: antennas.Antenna
    noise_temperature_k: float | None = None  # needed to receive
    lon_deg: float | None = None
    lat_deg: float | None = None

    def __post_init__(self) -> None:
        _check(
            self,
            noise_temperature_k=_TEMPERATURE,
            lon_deg=Range(-180, 360, "degrees"),
            lat_deg=Range(-90, 90, "degrees"),
        )
        if (self.lon_deg is None) != (self.lat_deg is None):
            raise InputError("a specific station needs both lon_deg and lat_deg")


@dataclass(frozen=True, eq=False)
class Assignment:
    """A carrier between a beam and a station. Its power and density are into the sending antenna.

    With `transponder_mhz`, copies of it fill a transponder of that width about `frequency_mhz`
    (§3.3). They are `spacing_mhz` apart, by default their own bandwidth.
    """

    name: str
    beam: SatelliteBeam
    station: Station
    frequency_mhz: float
    designator: str
    power_dbw: float
    density_dbw_hz: float  # the greatest
    cn_objective_db: float | None = None
    transponder_mhz: float | None = None
    spacing_mhz: float | None = None

    @cached_property
    def bandwidth_mhz(self) -> float:
        """The necessary bandwidth."""
        return emission.parse(self.designator).bandwidth_mhz

    @property
    def span_mhz(self) -> float:
        """The width that the carrier, or all its copies, may occupy."""
        return self.transponder_mhz or self.bandwidth_mhz

    @property
    def gap_mhz(self) -> float:
        """The room between two copies."""
        return (self.spacing_mhz or self.bandwidth_mhz) - self.bandwidth_mhz

    @cached_property
    def copies(self) -> float:
        """How many of the carrier there are. The outer ones may touch the transponder's edges."""
        if self.transponder_mhz is None:
            return 1.0
        spacing = self.bandwidth_mhz + self.gap_mhz
        return float(scpc_composite(self.power_dbw, spacing, self.span_mhz + self.gap_mhz).carriers)

    def __post_init__(self) -> None:
        density = Range(-200, 20, "dB(W/Hz)")
        _check(
            self,
            frequency_mhz=fields.FREQUENCY,
            power_dbw=Range(-100, 60, "dBW"),
            density_dbw_hz=density,
            cn_objective_db=Range(-50, 100, "dB"),
            transponder_mhz=fields.BANDWIDTH,
            spacing_mhz=fields.BANDWIDTH,
        )
        vars(self)["designator"] = str(emission.parse(self.designator))
        if not self.bandwidth_mhz <= (self.spacing_mhz or self.bandwidth_mhz) <= self.span_mhz:
            raise InputError(
                "transponder_mhz must be at least the carrier's bandwidth, "
                "and spacing_mhz must lie between the two"
            )
        if not 0 <= self.power_dbw - self.density_dbw_hz <= 100:
            raise InputError(
                "density_dbw_hz must be in 1 Hz, and so from 0 to 100 dB below power_dbw"
            )
        beam = self.beam
        station = self.station
        if beam.link == "down" and station.noise_temperature_k is None:
            raise InputError(f"station {station.name!r} receives, so it needs noise_temperature_k")
        if station.lon_deg is None or station.lat_deg is None:
            if beam.service_area is None:
                raise InputError(
                    f"station {station.name!r} is a typical one, so beam {beam.name!r} needs a service_area"
                )
        elif geometry.elevation_deg(beam.shape.longitude_deg, station.lon_deg, station.lat_deg) < 0:
            raise InputError(f"station {station.name!r} cannot see its satellite")


@dataclass(frozen=True, eq=False)
class Network:
    """A satellite network. The year in which it was received matters to the 2021 edition."""

    name: str
    carriers: Sequence[Assignment]
    received_year: float | None = None
    station_keeping_deg: float | None = None  # to the east and to the west; None for exact

    def __post_init__(self) -> None:
        _check(self, received_year=RECEIVED_YEAR, station_keeping_deg=STATION_KEEPING)
        if not self.carriers:
            raise InputError("a network needs at least one carrier")
        _distinct("carriers", [carrier.name for carrier in self.carriers])


@dataclass(frozen=True, eq=False)
class Study:
    """The examined network, and the existing ones that it is held against.

    `agreed_ci_db` has criteria by the wanted and the interfering carrier, each as "NETWORK/carrier".
    """

    examined: Network
    existing: Sequence[Network]
    edition: Edition = 2021
    agreed_ci_db: Mapping[tuple[str, str], float] = field(default_factory=dict)
    case_v_mask: RelativeMask | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        choice("edition", self.edition, EDITIONS)
        networks = [self.examined, *self.existing]
        if not self.existing:
            raise InputError("a study needs two or more networks")
        _distinct("networks", [network.name for network in networks])
        known = {
            f"{network.name}/{carrier.name}" for network in networks for carrier in network.carriers
        }
        for pair, ratio_db in self.agreed_ci_db.items():
            fields.DECIBELS.one("ci_db", ratio_db)
            if unknown := set(pair) - known:
                raise InputError(
                    f"an agreement names {min(unknown)!r}, which is no NETWORK/carrier of the study"
                )
