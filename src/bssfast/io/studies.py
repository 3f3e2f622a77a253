"""Studies for the B3 examination, in TOML. A fault is named by its key."""

import contextlib
import difflib
import functools
import re
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bssfast import antennas, b3
from bssfast._arguments.checks import Floats, choice
from bssfast._arguments.errors import InputError
from bssfast._columns import fields
from bssfast.areas import ServiceArea
from bssfast.beams import ContourBeam, EllipticalBeam
from bssfast.beams.elliptical import ELLIPSE
from bssfast.io import bounds
from bssfast.io.geography.shapes import Shapes
from bssfast.io.text import numbers
from bssfast.io.text.source import PathLike, load

_ELLIPSE = "boresight_lon_deg boresight_lat_deg major_deg minor_deg"
_ELLIPSE_OPTIONS = "orientation_deg pattern sidelobe_db min_beamwidth_deg"
_DISH = "peak_gain_dbi diameter_m frequency_mhz beamwidth_deg efficiency"
_TEXT = {
    "name",
    "examined",
    "link",
    "contours",
    "pattern",
    "beam",
    "station",
    "designator",
    "wanted",
    "interferer",
}
_LONGITUDES = {"longitude_deg", "boresight_lon_deg", "lon_deg"}
# tomllib's time grows with the square of a dotted key's length.
_KEY_PART = r"""[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""
_DEEP_KEY = re.compile(rf"(?:\.[ \t]*+(?:{_KEY_PART})[ \t]*+){{{bounds.NESTING}}}")

_StationAt = Callable[[float], b3.Station]


class _KeyedError(InputError):
    """A fault whose message already names its key."""


class _Table:
    """A TOML table that knows its key."""

    def __init__(self, values: dict[str, Any], key: str) -> None:
        self.values = values
        self.key = key

    @contextlib.contextmanager
    def named(self) -> Iterator[None]:
        try:
            yield
        except _KeyedError:
            raise
        except InputError as error:
            raise _KeyedError(f"{self.key}: {error}" if self.key else str(error)) from None

    def allow(self, keys: str) -> None:
        for key in self.values:
            if key not in keys.split():
                close = difflib.get_close_matches(key[:40], keys.split(), n=1)
                raise InputError(
                    f"{key[:40]!r} is not a key here; "
                    + (f"is it {close[0]}?" if close else f"those are {', '.join(keys.split())}")
                )

    def take(self, required: str = "", optional: str = "") -> dict[str, Any]:
        if missing := [key for key in required.split() if key not in self.values]:
            raise InputError(f"{', '.join(missing)} must be given")
        return {
            key: self._plain(key) for key in f"{required} {optional}".split() if key in self.values
        }

    def _plain(self, key: str) -> str | float:
        value = self.values[key]
        if (
            key in _LONGITUDES
            and isinstance(value, str)
            and (degrees := numbers.longitude(value)) is not None
        ):
            return degrees
        if (
            key.endswith("lat_deg")
            and isinstance(value, str)
            and (degrees := numbers.angle(value, "NS")) is not None
        ):
            return degrees
        if (
            key in _TEXT
            and isinstance(value, str)
            and 0 < len(value.strip()) <= bounds.NAME_CHARACTERS
        ):
            return value.strip()
        if key not in _TEXT and type(value) in (int, float) and abs(value) < 1e300:
            return float(value)
        raise InputError(
            f"{key} = {str(value)[:40]!r} must be {'a name in quotes' if key in _TEXT else 'a number'}"
        )

    def pairs(self, key: str) -> list[list[float]]:
        rows = self.values[key]
        if not (
            isinstance(rows, list)
            and rows
            and all(
                isinstance(r, list)
                and len(r) == 2
                and all(type(v) in (int, float) and abs(v) < 1e300 for v in r)
                for r in rows
            )
        ):
            raise InputError(f"{key} must be a list of pairs of numbers")
        return rows

    def each(self, key: str) -> Iterator["_Table"]:
        tables = self.values.get(key, [])
        if not (isinstance(tables, list) and all(isinstance(table, dict) for table in tables)):
            raise InputError(f"{key} must be tables, each under a heading in double brackets")
        bounds.at_most(bounds.STUDY_ENTRIES, len(tables), f"of {key}", "the study")
        seen = set()
        for number, table in enumerate(tables, 1):
            name = table["name"][:40] if isinstance(table.get("name"), str) else number
            if str(table.get("name", number)) in seen:
                raise InputError(f"a second {key} has the name {name!r}")
            seen.add(str(table.get("name", number)))
            yield _Table(table, f"{self.key}, {key} {name!r}".removeprefix(", "))


def read_study(path: PathLike, *, encoding: str | None = None) -> b3.Study:
    """Read a study. The files that it names are relative to its own folder."""
    source = load(path, encoding)
    bounds.at_most(bounds.STUDY_BYTES, len(source.data), "bytes", source.name)
    if deep := _DEEP_KEY.search(source.text):
        raise source.error(
            f"a key has more than {bounds.NESTING} levels of nesting, which is the limit",
            source.text.count("\n", 0, deep.start()) + 1,
        )
    try:
        top = _Table(tomllib.loads(source.text), "")
    except (ValueError, RecursionError) as error:
        raise source.error(
            f"broken TOML: {'nested too deeply' if isinstance(error, RecursionError) else str(error)[:200]}"
        ) from None

    shapes = Shapes(Path(path).parent, encoding)
    try:
        top.allow("examined edition case_v_mask network agreement")
        settings = top.take("examined", "edition")
        networks = {
            network.name: network
            for network in (_network(table, shapes) for table in top.each("network"))
        }
        examined = networks.pop(choice("examined", settings["examined"], networks))
        mask = (
            b3.tabulated_mask(*zip(*top.pairs("case_v_mask"), strict=True))
            if "case_v_mask" in top.values
            else None
        )
        edition: Any = int(choice("edition", settings.get("edition", 2021), b3.EDITIONS))
        return b3.Study(
            examined,
            list(networks.values()),
            edition,
            _agreements(top),
            mask,
            (*source.notes, *shapes.notes),
        )
    except InputError as error:
        raise source.error(str(error)) from None


def _agreements(top: _Table) -> dict[tuple[str, str], float]:
    agreed = {}
    for table in top.each("agreement"):
        with table.named():
            table.allow("wanted interferer ci_db")
            wanted, interferer, ci_db = table.take("wanted interferer ci_db").values()
            if (wanted, interferer) in agreed:
                raise InputError("this pair already has an agreement")
            agreed[wanted, interferer] = ci_db
    return agreed


def _network(table: _Table, shapes: Shapes) -> b3.Network:
    with table.named():
        table.allow("name longitude_deg received_year station_keeping_deg beam station carrier")
        given = table.take("name longitude_deg", "received_year station_keeping_deg")
        longitude = ELLIPSE["longitude_deg"].one("longitude_deg", given.pop("longitude_deg"))
        beams = {
            beam.name: beam for beam in (_beam(t, longitude, shapes) for t in table.each("beam"))
        }
        stations = dict(map(_station, table.each("station")))
        return b3.Network(
            carriers=[_carrier(t, beams, stations) for t in table.each("carrier")], **given
        )


def _beam(table: _Table, longitude: float, shapes: Shapes) -> b3.SatelliteBeam:
    with table.named():
        by_contours = "contours" in table.values
        table.allow(
            "name link peak_gain_dbi noise_temperature_k service_area contours "
            + ("" if by_contours else f"{_ELLIPSE} {_ELLIPSE_OPTIONS}")
        )
        given = table.take("name link", "peak_gain_dbi noise_temperature_k")
        transmits = given["link"] == "down"
        shape: ContourBeam | EllipticalBeam
        if by_contours:
            shape = shapes.beams(table.take("contours")["contours"], transmits)[0].at(longitude)
            if given.setdefault("peak_gain_dbi", shape.peak_gain_dbi) is None:
                raise InputError("peak_gain_dbi must be given, since the contours are relative")
        else:
            shape = EllipticalBeam(
                longitude, **table.take(_ELLIPSE, f"{_ELLIPSE_OPTIONS} peak_gain_dbi")
            )
            given["peak_gain_dbi"] = float(shape.antenna.peak_gain_dbi)

        area = table.values.get("service_area")
        if isinstance(area, str):
            area = shapes.area(area, transmits)
        elif area is not None:
            area = _listed_area(np.array(table.pairs("service_area"), dtype=np.float64))
        return b3.SatelliteBeam(shape=shape, service_area=area, **given)


def _listed_area(points: Floats) -> ServiceArea:
    """Take a list that ends on its first point as an outline, and any other as separate points."""
    closed = (points[0] == points[-1]).all() and len(np.unique(points, axis=0)) >= 3
    return ServiceArea([[points]]) if closed else ServiceArea(points=points)


def _station(table: _Table) -> tuple[str, _StationAt]:
    """Return a station's name, and the station by its carrier's frequency, which a diameter may need."""
    with table.named():
        table.allow(f"name pattern {_DISH} noise_temperature_k lon_deg lat_deg")
        pattern = antennas.find(table.take("pattern")["pattern"])
        if pattern.on_satellite:
            raise InputError(f"pattern {pattern.name!r} is a satellite's, not an earth station's")
        dish = table.take(optional=_DISH)
        given = table.take("name", "noise_temperature_k lon_deg lat_deg")

    @functools.cache
    def station(**frequency: float) -> b3.Station:
        with table.named():
            return b3.Station(antenna=antennas.pattern(pattern.name, **dish, **frequency), **given)

    if "diameter_m" in dish and "frequency_mhz" not in dish and not pattern.in_plans:
        return given["name"], lambda frequency_mhz: station(frequency_mhz=frequency_mhz)
    fixed = station()
    return given["name"], lambda _: fixed


def _carrier(
    table: _Table, beams: dict[str, b3.SatelliteBeam], stations: dict[str, _StationAt]
) -> b3.Assignment:
    required = "name beam station frequency_mhz designator power_dbw density_dbw_hz"
    optional = "cn_objective_db transponder_mhz spacing_mhz"
    with table.named():
        table.allow(f"{required} {optional}")
        given = table.take(required, optional)
        frequency = fields.FREQUENCY.one("frequency_mhz", given["frequency_mhz"])
        given["beam"] = beams[choice("beam", given["beam"], beams)]
        given["station"] = stations[choice("station", given["station"], stations)](frequency)
        return b3.Assignment(**given)
