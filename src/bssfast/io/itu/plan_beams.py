"""One filed beam of the Plans as rows of a plan's tables."""

import collections
import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from bssfast import antennas, emission, geometry
from bssfast._arguments.errors import InputError
from bssfast.antennas.satellites import peak_gain_dbi
from bssfast.antennas.stations import plan_diameter_m
from bssfast.io.itu.diagrams import Diagrams
from bssfast.io.itu.filings import FiledBeam, Filings, Group, Rows, station_keeping_deg
from bssfast.plan.tables import ContourName

ELLIPSE_COLUMNS = {
    "boresight_lon_deg": "bore_long",
    "boresight_lat_deg": "bore_lat",
    "major_deg": "maj_axis",
    "minor_deg": "min_axis",
    "orientation_deg": "orient",
}
# Of linear polarisation, by its angle from the equatorial plane.
_LINEAR = {0.0: "H", 90.0: "V"}
_ANTENNA = ["pattern_id", "gain", "ant_diam", "bmwdth"]


class Carrier(NamedTuple):
    """A frequency with an emission. `source` has grp_id, seq_assgn and seq_emiss."""

    name: str
    frequency_mhz: float
    polarization: str
    power_dbw: float
    bandwidth_mhz: float
    source: tuple[int, int, int]


class Coverage(NamedTuple):
    """An earth station's antenna, and the test points at which it stands."""

    pattern: str
    gain_dbi: float
    diameter_m: float
    points: list[tuple[int, float, float]]  # seq_no, longitude and latitude


class PlanBeam(NamedTuple):
    """A row of the beams, with its carriers and its test points."""

    row: dict[str, Any]
    mark: str  # at the end of its name and its carriers', if a filed beam gives several
    carriers: list[Carrier]
    sending_dbi: float
    points: list[tuple[int, float, float]]


@dataclass
class _Part:
    """Those of a filed beam's groups that are on the air together. Lists of stations go by their bytes."""

    coverages: dict[bytes, list[Coverage]] = field(default_factory=dict)
    groups: list[tuple[bytes, list[list[Carrier]]]] = field(
        default_factory=list
    )  # carriers by emission
    channels: set[tuple[float, str]] = field(default_factory=set)

    def alternatives(self) -> list[tuple[list[Carrier], Coverage]]:
        """Take each group's emission of one rank, with one antenna and its test points."""
        ranks = max(len(choices) for _, choices in self.groups)
        return [
            (self._carriers(rank, stations), coverage)
            for rank in range(ranks)
            for stations, coverages in self.coverages.items()
            for coverage in coverages
        ]

    def _carriers(self, rank: int, stations: bytes) -> list[Carrier]:
        """A group without that rank or those stations is on the air too, with its strongest emission."""
        carriers = []
        for own, choices in self.groups:
            if rank < len(choices) and own == stations:
                carriers += choices[rank]
            else:
                carriers += [carrier._replace(source=(0, 0, 0)) for carrier in choices[0]]
        return carriers


class Converter:
    """Turns filed beams into a plan's. An InputError says why one cannot be represented."""

    def __init__(self, filings: Filings, exclusive: Mapping[int, str], diagrams: Diagrams) -> None:
        self._filings = filings
        self._exclusive = exclusive
        self._diagrams = diagrams
        self._pattern = functools.cache(filings.pattern)
        self.doubts: dict[str, list[str]] = collections.defaultdict(list)  # beams, by wording

    def beams(
        self, notice: SimpleNamespace, filed: FiledBeam, name: str, leave_out: Callable[[str], None]
    ) -> list[PlanBeam]:
        """Return a beam for each set of test points and each alternative. Single groups may be left out."""
        if not filed.groups:
            raise InputError("no assignments")
        common: dict[str, Any] = {
            "link": "down" if filed.row.emi_rcp == "E" else "up",
            "administration": notice.adm,
            "longitude_deg": notice.long_nom,
            "station_keeping_deg": station_keeping_deg(notice),
            "pointing_error_deg": filed.row.pnt_acc,
            **self._shape(notice, filed.row, name),
        }
        beams: list[PlanBeam] = []
        for exclusive, part in self._parts(notice, filed, name, leave_out):
            alternatives = part.alternatives()
            # A modification is grouped with any alternatives that are left of the beam it replaces.
            is_grouped = len(alternatives) > 1 or notice.tgt_ntc_id
            first = name + _mark(len(beams))
            for carriers, coverage in alternatives:
                row: dict[str, Any] = common | {
                    "beam": name + _mark(len(beams)),
                    "group": exclusive or (first if is_grouped else ""),
                    "station_pattern": coverage.pattern,
                    "station_gain_dbi": coverage.gain_dbi,
                    "station_diameter_m": coverage.diameter_m,
                }
                sending_dbi = row["peak_gain_dbi"] if row["link"] == "down" else coverage.gain_dbi
                beams.append(
                    PlanBeam(row, _mark(len(beams)), carriers, sending_dbi, coverage.points)
                )
        return beams

    def _shape(self, notice: SimpleNamespace, beam: SimpleNamespace, name: str) -> dict[str, Any]:
        """Return the columns of the ellipse, or of the contours. Only a shaped beam has gain_x."""
        if math.isnan(notice.long_nom):
            raise InputError("no position")
        ellipse = {column: getattr(beam, filed) for column, filed in ELLIPSE_COLUMNS.items()}
        if beam.maj_axis == beam.min_axis and math.isnan(beam.orient):
            ellipse["orientation_deg"] = 0.0
        is_ellipse = beam.maj_axis > 0 and not beam.gain_x > 0
        pattern = self._pattern(beam.pattern_id)
        if is_ellipse and pattern and pattern.on_satellite and pattern.in_plans:
            gain_dbi = beam.gain
            if not gain_dbi > 0 and beam.min_axis > 0:
                gain_dbi = float(peak_gain_dbi(beam.maj_axis, beam.min_axis))
                self.doubts["without a gain, which is taken from the ellipse"].append(name)
            takes_beamlet = "min_beamwidth_deg" in pattern.parameters and beam.beamlet > 0
            return ellipse | {
                "satellite_pattern": pattern.name,
                "peak_gain_dbi": gain_dbi,
                "min_beamwidth_deg": beam.beamlet if takes_beamlet else math.nan,
                "contours": "",
            }

        co, cross = self._diagrams.contours(notice, beam)
        if co is None and is_ellipse:
            raise InputError(
                f"an unknown satellite pattern: {self._filings.pattern_name(beam.pattern_id)}"
            )
        if co is None:
            raise InputError("no contours")
        gain_dbi = beam.gain if beam.gain > 0 else co.peak_gain_dbi
        if gain_dbi is None:
            raise InputError("no gain")
        if cross is None:
            self.doubts["shaped, but without cross-polar contours"].append(name)
        elif cross.peak_gain_dbi is None:
            self.doubts[
                "with cross-polar contours taken against the co-polar peak, not gain_x"
            ].append(name)
        contours = ContourName(name)
        contours.diagrams = co, cross
        return dict.fromkeys((*ellipse, "min_beamwidth_deg"), math.nan) | {
            "satellite_pattern": "",
            "peak_gain_dbi": gain_dbi,
            "contours": contours,
        }

    def _parts(
        self, notice: SimpleNamespace, filed: FiledBeam, name: str, leave_out: Callable[[str], None]
    ) -> list[tuple[str, _Part]]:
        """Gather the groups by their code of exclusive operation or, without one, by their stations."""
        parts: dict[tuple[str, bytes], list[_Part]] = collections.defaultdict(list)
        coverages: dict[bytes, list[Coverage]] = {}
        for group in filed.groups:
            stations = group.stations.tobytes()
            try:
                choices = self._choices(group, name)
                if stations not in coverages:
                    coverages[stations] = self._coverages(notice, group.stations, name)
            except InputError as error:
                leave_out(f"{error} (group {group.row.grp_id})")
                continue
            exclusive = self._exclusive.get(group.row.grp_id, "")
            channels = {(carrier.frequency_mhz, carrier.polarization) for carrier in choices[0]}
            others = parts[exclusive, b"" if exclusive else stations]
            # Under one code, two groups on the same channel exclude each other.
            part = next((p for p in others if not (exclusive and p.channels & channels)), None)
            if part is None:
                others.append(part := _Part())
            part.coverages[stations] = coverages[stations]
            part.groups.append((stations, choices))
            part.channels |= channels
        return [(exclusive, part) for (exclusive, _), some in parts.items() for part in some]

    def _choices(self, group: Group, name: str) -> list[list[Carrier]]:
        """Return a group's carriers by emission, the strongest first."""
        polarization = _polarization(group.row.polar_type, group.row.polar_ang)
        frequencies = group.frequencies.tolist()
        if not frequencies or not len(group.emissions):
            raise InputError("no frequency or no emission")
        if any(math.isnan(frequency_mhz) for _, frequency_mhz in frequencies):
            raise InputError("no frequency: freq_mhz, or freq_assgn with freq_sym")
        choices = []
        for number, power_dbw, *_, designator in group.emissions.tolist():
            bandwidth_mhz, kind = _designated(designator)
            if math.isnan(power_dbw):
                raise InputError("no power")
            if kind is None:
                bandwidth_mhz = group.row.bdwdth / 1000
                self.doubts["without a sound designator, so the assigned band is taken"].append(
                    name
                )
            elif kind in ("tv-fm", "analogue"):
                self.doubts[
                    "with analogue emissions, for which the Bureau does not use Annex 1"
                ].append(name)
            choices.append(
                [
                    Carrier(
                        f"{group.row.grp_id}-{place}-{number}",
                        frequency_mhz,
                        polarization,
                        power_dbw,
                        bandwidth_mhz,
                        (group.row.grp_id, place, number),
                    )
                    for place, frequency_mhz in frequencies
                ]
            )
        return sorted(choices, key=lambda some: (-some[0].power_dbw, some[0].bandwidth_mhz))

    def _coverages(self, notice: SimpleNamespace, stations: Rows, name: str) -> list[Coverage]:
        """Return a group's test points, by antenna."""
        is_placed = ~np.isnan(stations["long_dec"] + stations["lat_dec"]) & (
            stations["stn_type"] != "T"
        )
        typical = stations[~is_placed & (stations["pattern_id"] != 0)]
        points = stations[is_placed]
        seen = geometry.elevation_deg(notice.long_nom, points["long_dec"], points["lat_dec"]) >= 0
        if not np.all(seen) or np.any(~is_placed & (stations["stn_type"] == "P")):
            self.doubts["with a test point that has no place in sight, and is left out"].append(
                name
            )
        if not np.any(seen):
            raise InputError("no test points")

        points = points[seen]
        places = points[["seq_no", "long_dec", "lat_dec"]].tolist()
        # A point without an antenna of its own has each of the group's typical ones.
        usual = typical[_ANTENNA].tolist()
        by_antenna: dict[str, Coverage] = {}
        for place, own in zip(places, points[_ANTENNA].tolist(), strict=True):
            for antenna in usual if usual and not own[0] else [own]:
                if (key := repr(antenna)) not in by_antenna:  # as text, since NaN equals nothing
                    by_antenna[key] = self._coverage(name, *antenna)
                by_antenna[key].points.append(place)
        return list(by_antenna.values())

    def _coverage(
        self, name: str, pattern_id: int, gain_dbi: float, diameter_m: float, beamwidth_deg: float
    ) -> Coverage:
        pattern = self._pattern(pattern_id)
        if not pattern or pattern.on_satellite or not pattern.in_plans:
            raise InputError(
                f"an unknown station pattern: {self._filings.pattern_name(pattern_id)}"
            )
        if not diameter_m > 0 and beamwidth_deg > 0 and "beamwidth_deg" in pattern.parameters:
            diameter_m = plan_diameter_m(beamwidth_deg)
        sizes = (
            {"diameter_m": diameter_m}
            if diameter_m > 0 and "diameter_m" in pattern.parameters
            else {}
        )
        if not gain_dbi > 0:
            gain_dbi = float(antennas.pattern(pattern.name, **sizes).peak_gain_dbi)
            self.doubts["without a station's gain, so its pattern's own is taken"].append(name)
        return Coverage(pattern.name, gain_dbi, sizes.get("diameter_m", math.nan), [])


def _mark(place: int) -> str:
    return f"~{place + 1}" if place else ""


@functools.lru_cache(1024)
def _designated(designator: str) -> tuple[float, str | None]:
    try:
        parsed = emission.parse(designator)
    except InputError:
        return math.nan, None
    return parsed.bandwidth_mhz, parsed.carrier_class


def _polarization(kind: str, angle_deg: float) -> str:
    kind = kind.upper()
    by_angle = _LINEAR.get(angle_deg % 180)
    # An angle of 0 beside H or V may only be an empty cell.
    if kind in ("CL", "CR") or (kind in ("H", "V") and (kind == by_angle or not angle_deg > 0)):
        return kind
    if kind == "L" and by_angle:
        return by_angle
    at = " without polar_ang" if math.isnan(angle_deg) else f" at {angle_deg:g}°"
    raise InputError(f"an unknown polarisation: {kind or 'none is given'}{at}")
