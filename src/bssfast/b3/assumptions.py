"""The assumptions and the doubts that follow from a study's own data."""

from collections.abc import Iterator

import numpy as np

from bssfast import geometry
from bssfast._arguments.checks import Floats
from bssfast._columns import likely
from bssfast._reporting.doubts import Doubt, about, doubt_for, doubt_if
from bssfast._reporting.wording import count_of, some_of
from bssfast.b3 import pairing
from bssfast.b3.factors import equivalent_bandwidth_mhz
from bssfast.b3.pairing import Pair
from bssfast.b3.pairs import OVERSTATED
from bssfast.b3.paths import Places
from bssfast.b3.study import Assignment, Network, Study
from bssfast.beams.elliptical import ellipse_doubts

Used = list[tuple[Network, Assignment]]


def _used(pairs: list[Pair]) -> Used:
    """Return the carriers that are in any pair."""
    wanted = [(pair.wanted_network, pair.wanted) for pair in pairs]
    interfering = [(pair.interfering_network, pair.interferer) for pair in pairs]
    return list(dict.fromkeys(wanted + interfering))


def of_study(study: Study, pairs: list[Pair]) -> tuple[str, ...]:
    """Return what an examination takes for granted."""
    lines = [
        "clear sky, free space, nominal pointing, and no discrimination by polarisation",
        "a beam's carriers add within the wanted band, unless they overlap each other (§3.3)",
    ]
    networks = (study.examined, *study.existing)
    if exact := [n.name for n in networks if n.station_keeping_deg is None]:
        lines.append(f"exact station keeping: {some_of(exact)}")
    undated = [n.name for n in networks if n.received_year is None]
    if study.edition == 2021 and undated:
        lines.append(f"received from 2005 on: {some_of(undated)}")

    listed = []
    for network, carrier in _used(pairs):
        station = carrier.station
        area = carrier.beam.service_area
        lines += [
            f"station {network.name}/{station.name}: {note}"
            for note in station.antenna.notes
            if not isinstance(note, Doubt)
        ]
        if station.lon_deg is None and area and not area.polygons:
            listed.append(
                f"{network.name}/{carrier.beam.name} ({count_of(len(area.points), 'point')})"
            )
    if listed:
        lines.append(
            "these service areas are separate points, not outlines (an outline ends on its first "
            f"point): {some_of(list(dict.fromkeys(listed)))}"
        )
    return tuple(dict.fromkeys(lines))


def warnings(study: Study, pairs: list[Pair], places: Places) -> tuple[str, ...]:
    """Return what the reader of an examination should check in the study."""
    everything = [(n, carrier) for n in (study.examined, *study.existing) for carrier in n.carriers]
    lines = [*study.notes, *_carrier_doubts(everything)]
    for network, carrier in _used(pairs):
        lines += carrier.beam.shape.notes
        beam = f"{network.name}/{carrier.beam.name}"
        station = f"{network.name}/{carrier.station.name}"
        lines += [about(f"beam {beam}", doubt) for doubt in _beam_doubts(carrier, places)]
        doubts = carrier.station.antenna.doubts_on(carrier.beam.link, carrier.frequency_mhz)
        lines += [about(f"station {station}", doubt) for doubt in doubts]

    opposite = pairing.opposite_links(study)
    wording = "of overlapping carriers on opposite links, which B3 does not examine"
    lines += doubt_for([True] * len(opposite), opposite, "pair", wording)
    examined = {pair.names for pair in pairs}
    lines += doubt_for(
        [names not in examined for names in study.agreed_ci_db],
        [f"{interferer} into {wanted}" for wanted, interferer in study.agreed_ci_db],
        "agreement",
        "that no examined pair has",
    )
    return tuple(dict.fromkeys(lines))


def _carrier_doubts(used: Used) -> tuple[str, ...]:
    names = [f"{network.name}/{carrier.name}" for network, carrier in used]
    carriers = [carrier for _, carrier in used]
    power = np.array([carrier.power_dbw for carrier in carriers])
    equivalent = equivalent_bandwidth_mhz(power, [carrier.density_dbw_hz for carrier in carriers])
    sending_dbi = [
        float(c.station.antenna.peak_gain_dbi) if c.beam.link == "up" else c.beam.peak_gain_dbi
        for c in carriers
    ]
    return (
        *likely.carrier_doubts(
            names,
            np.array([carrier.beam.link == "up" for carrier in carriers]),
            np.array([carrier.frequency_mhz for carrier in carriers]),
            power + sending_dbi,
        ),
        *doubt_for(
            equivalent > OVERSTATED * np.array([carrier.bandwidth_mhz for carrier in carriers]),
            names,
            "carrier",
            "whose greatest density is below the mean over its bandwidth",
        ),
    )


def _beam_doubts(carrier: Assignment, places: Places) -> Iterator[str]:
    shape = carrier.beam.shape
    area = carrier.beam.service_area
    yield from ellipse_doubts(shape, carrier.beam.link)

    lon, lat = places.weakest(carrier)
    if shape.gain_db(lon, lat) < likely.OUTSIDE_BEAM_DB or shape.held(lon, lat):
        yield Doubt(
            f"a station at longitude {lon:.2f}° and latitude {lat:.2f}° is far outside the beam; "
            "are the two swapped?"
        )
    if carrier.station.lon_deg is None and area:
        yield from area.notes
        hidden = geometry.elevation_deg(shape.longitude_deg, *area.points.T) < 0
        points = [f"[{lon:g}, {lat:g}]" for lon, lat in area.points.tolist()]
        yield from doubt_for(
            hidden, points, "point", "left out, where its own satellite is not in sight"
        )
        yield from doubt_if(
            _nearly_closed(area.points),
            "the list of points nearly closes, but is taken as separate points: "
            "an outline ends exactly on its first point",
        )


def _nearly_closed(points: Floats) -> bool:
    distances = np.hypot(*(points - points[:1]).T)
    return len(points) > 3 and bool(distances[-1] < 0.05 * distances.max())
