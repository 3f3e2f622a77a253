"""Writing GXT files."""

from collections.abc import Iterator, Sequence

import numpy as np

from bssfast._arguments.checks import Floats
from bssfast._arguments.errors import InputError
from bssfast._space.vectors import wrapped_deg
from bssfast.areas import ServiceArea
from bssfast.beams import ContourBeam, EllipticalBeam
from bssfast.io.text.source import PathLike
from bssfast.io.writing import replacing

Beams = ContourBeam | EllipticalBeam


def write_gxt(
    path: PathLike,
    beams: Beams | Sequence[Beams],
    service_areas: Sequence[ServiceArea] = (),
    *,
    satellite: str = "",
    administration: str = "",
    reason: str = "C",
) -> None:
    """Write one satellite's beams and service areas.

    Parameters
    ----------
    path
        The file to write.
    beams
        One beam or several, at one longitude. An elliptical beam gets contours every 2 dB down to
        -20 dB. For other levels, use `ContourBeam.from_ellipse`.
    service_areas
        The areas to write after the beams.
    satellite, administration
        The names in the file's header.
    reason
        The code of the notice, which every diagram carries.

    Examples
    --------
    >>> from bssfast.beams import EllipticalBeam
    >>> write_gxt("beam.gxt", EllipticalBeam(5, 10, 45, major_deg=2, minor_deg=1))
    """
    given = beams if isinstance(beams, Sequence) else [beams]
    shaped = [
        ContourBeam.from_ellipse(b, name=f"B{n}") if isinstance(b, EllipticalBeam) else b
        for n, b in enumerate(given, 1)
    ]
    if len({beam.longitude_deg for beam in shaped}) != 1:
        raise InputError("a GXT file needs one or more beams, all at one longitude")
    lines = [
        *_section("FormatInfo", format_ver=1),
        *_section(
            "GeoMain",
            adm=administration,
            sat_name=satellite,
            long_nom=_number(shaped[0].longitude_deg),
            n_diag=len(shaped) + len(service_areas),
        ),
        *(line for beam in shaped for line in _beam(beam, reason)),
        *(line for n, area in enumerate(service_areas, 1) for line in _area(area, n, reason)),
    ]
    with replacing(path) as scratch:
        scratch.write_bytes("\r\n".join([*lines, ""]).encode())


def _number(value: float) -> str:
    """Write every digit, so that the beam which is read back has the same mesh."""
    return np.format_float_positional(value, trim="0")


def _point(lon_deg: float, lat_deg: float) -> str:
    return f"{_number(lon_deg if abs(lon_deg) <= 180 else wrapped_deg(lon_deg))};{_number(lat_deg)}"


def _section(title: str, points: Floats | None = None, **values: object) -> Iterator[str]:
    yield f"[{title}]"
    yield from (f"{key}={' '.join(str(value).split())}" for key, value in values.items())
    if points is not None:
        yield f"n_point={len(points)}"
        yield from (f"P{n}={_point(*point)}" for n, point in enumerate(points.tolist(), 1))


def _beam(beam: ContourBeam, reason: str) -> Iterator[str]:
    direction = "E" if beam.transmits else "R"
    polarity = "X" if beam.cross_polar else "C"
    yield from _section(
        "COHeader",
        beam_id=beam.name,
        emi_rcp=direction,
        polar_disc=polarity,
        reason=reason,
        n_bore=len(beam.boresights),
        n_cont=len(beam.contours),
    )
    # A boresight carries the peak gain. Without one, the contours must.
    peak = beam.peak_gain_dbi or 0.0
    for n, (level, lon, lat) in enumerate(beam.boresights, 1):
        yield from _section(f"B{n}", gain=_number(level + peak), p=_point(lon[0], lat[0]))
    for n, (level, lon, lat) in enumerate(beam.contours, 1):
        yield from _section(
            f"C{n}", np.c_[lon, lat], gain=_number(level if beam.boresights else level + peak)
        )


def _area(area: ServiceArea, place: int, reason: str) -> Iterator[str]:
    if any(len(rings) > 1 for rings in area.polygons):
        raise InputError(f"service area {area.name!r} has a hole, which GXT cannot hold")
    regions = [("N", rings[0]) for rings in area.polygons]
    if len(area.points):
        regions.append(("Y", area.points))
    yield from _section(
        "SAHeader",
        beam_id=area.beam,
        emi_rcp="R" if area.transmits is False else "E",
        reason=reason,
        srv_area=area.name,
        area_no=area.number or place,
        n_rgn=len(regions),
    )
    for n, (discrete, points) in enumerate(regions, 1):
        yield from _section(f"SR{n}", points, rgn_name=f"R{n}", discrete=discrete)
