"""What an examination needs to know of the networks, as Appendix 4 notices give it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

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
EDGE_LOSS = Range(0, 30, "dB")
SERVICES = ("FSS", "BSS", "MSS", "SRS", "MetSat")
_DENSITY = Range(-200, 20, "dB(W/Hz)")
_POWER = Range(-100, 60, "dBW")
_OBJECTIVE = Range(-50, 100, "dB")
_TEMPERATURE = Range(1, 100_000, "K")
_GAIN = Range(-10, 100, "dBi")


def _check(owner: object, **ranges: Range) -> None:
    for name, allowed in ranges.items():
        if getattr(owner, name) is not None:
            vars(owner)[name] = allowed.one(name, getattr(owner, name))


@lru_cache(4096)
def _parsed(designator: str) -> tuple[str, float]:
    """Return a designator as it should be written, and its bandwidth in MHz."""
    parsed = emission.parse(designator)
    return str(parsed), parsed.bandwidth_mhz


@lru_cache(4096)
def _copies(spacing_mhz: float, room_mhz: float) -> float:
    return float(scpc_composite(0.0, spacing_mhz, room_mhz).carriers)


def _distinct(kind: str, names: list[str]) -> None:
    if len(set(names)) < len(names):
        raise InputError(f"two {kind} have the name {Counter(names).most_common(1)[0][0]!r}")


@dataclass(frozen=True, eq=False)
class SatelliteBeam:
    """A beam with its service area. On an uplink it has the satellite's noise temperature."""

    name: str
    link: str  # "up" or "down"
    shape: Beam
    peak_gain_dbi: float
    service_area: ServiceArea | None = None  # needed for typical stations
    noise_temperature_k: float | None = None
    edge_loss_db: float = 0.0  # its own stations have so much less gain than its shape gives

    def __post_init__(self) -> None:
        _check(self, peak_gain_dbi=_GAIN, noise_temperature_k=_TEMPERATURE, edge_loss_db=EDGE_LOSS)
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
    noise_temperature_k: float | None = (
        None  # of its receiver, in place of the beam's or the station's
    )

    def at(self, name: str, frequency_mhz: float) -> "Assignment":
        """Return the same carrier at another frequency, without checking the rest again."""
        other = object.__new__(Assignment)
        frequency_mhz = fields.FREQUENCY.one("frequency_mhz", frequency_mhz)
        vars(other).update(vars(self), name=name, frequency_mhz=frequency_mhz)
        return other

    @property
    def receiver_temperature_k(self) -> float | None:
        """The noise temperature of the satellite on an uplink, and of the station on a downlink."""
        receiver = self.beam if self.beam.link == "up" else self.station
        return self.noise_temperature_k or receiver.noise_temperature_k

    @cached_property
    def bandwidth_mhz(self) -> float:
        """The necessary bandwidth."""
        return _parsed(self.designator)[1]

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
        return _copies(spacing, self.span_mhz + self.gap_mhz)

    def __post_init__(self) -> None:
        _check(
            self,
            frequency_mhz=fields.FREQUENCY,
            power_dbw=_POWER,
            density_dbw_hz=_DENSITY,
            cn_objective_db=_OBJECTIVE,
            noise_temperature_k=_TEMPERATURE,
            transponder_mhz=fields.BANDWIDTH,
            spacing_mhz=fields.BANDWIDTH,
        )
        vars(self)["designator"] = _parsed(self.designator)[0]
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
        if self.receiver_temperature_k is None:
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
    service: str | None = None  # one of SERVICES, for the coordination arcs; None for the FSS

    def __post_init__(self) -> None:
        _check(self, received_year=RECEIVED_YEAR, station_keeping_deg=STATION_KEEPING)
        if self.service is not None:
            choice("service", self.service, SERVICES)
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
    assumptions: tuple[str, ...] = ()  # of whoever made the study
    densest_only: bool = False  # weaker emissions are left out, which only `screen` can bear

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
