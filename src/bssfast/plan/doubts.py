"""What is allowed in a plan's tables, but is unlikely to be meant."""

import functools

import numpy as np
from numpy.typing import NDArray

from bssfast import antennas, polarization
from bssfast._columns import likely
from bssfast._columns.fields import given_or
from bssfast._reporting.doubts import doubt_for
from bssfast._space import vectors
from bssfast.antennas.satellites import efficiency_of
from bssfast.plan.checking import Links
from bssfast.plan.tables import Tables

DOWNLINK_BANDS = ((11_700, 12_500),)  # of Regions 1 and 3

_NO_GROUP = ("nan", "NaN", "None", "none", "NA", "<NA>", "#N/A")

# In 27 MHz. The plans' own are near 59 and 84 dBW.
_LEAST_DOWNLINK_DBW = 30.0
_LEAST_FEEDER_DBW = 65.0
_WIDER = 1.15  # 0.6 dB
_OUTSIDE_BEAMWIDTHS = np.sqrt(likely.OUTSIDE_BEAM_DB / -12)  # on a parabolic main lobe


def of_tables(tables: Tables, links: Links) -> tuple[str, ...]:
    """Return a sound plan's doubts."""
    return (
        *_of_beams(tables, links),
        *_of_patterns(tables, links),
        *_of_carriers(tables, links),
        *doubt_for(
            _outside_own_beam(tables, links),
            np.char.add(
                np.char.add(tables.test_points["beam"], "/"), tables.test_points["test_point"]
            ),
            "test point",
            "far outside the beam (are longitude and latitude swapped?)",
        ),
    )


def _doubts(
    names: NDArray[np.str_], noun: str, oddities: dict[str, NDArray[np.bool_]]
) -> list[str]:
    return [
        doubt
        for wording, found in oddities.items()
        for doubt in doubt_for(found, names, noun, wording)
    ]


def _of_beams(tables: Tables, links: Links) -> list[str]:
    beams = tables.beams

    def unused(column: str, pattern_column: str, parameter: str) -> NDArray[np.bool_]:
        patterns = set(beams[pattern_column].tolist()) - {""}
        takers = [name for name in patterns if parameter in antennas.find(name).parameters]
        return np.asarray(~np.isnan(beams[column]) & ~np.isin(beams[pattern_column], takers))

    efficiency = efficiency_of(beams["peak_gain_dbi"], beams["major_deg"], beams["minor_deg"])
    oddities = {
        "without carriers": ~np.isin(np.arange(len(beams)), links.carrier_beam),
        "in a group whose name stands for an empty cell": np.isin(beams["group"], _NO_GROUP),
        "with minor_deg above major_deg": beams["minor_deg"] > beams["major_deg"],
        "with a higher peak_gain_dbi than an ellipse of that size can have": (efficiency > 1)
        & (beams["contours"] == ""),
        "with a station_diameter_m that the pattern does not use (give station_gain_dbi)": unused(
            "station_diameter_m", "station_pattern", "diameter_m"
        ),
        # Siting keeps an ellipse to that width, whatever its pattern.
        "narrower than their min_beamwidth_deg, which the pattern does not use": unused(
            "min_beamwidth_deg", "satellite_pattern", "min_beamwidth_deg"
        )
        & (beams["minor_deg"] < beams["min_beamwidth_deg"]),
    }
    return _doubts(beams["beam"], "beam", oddities)


def _of_patterns(tables: Tables, links: Links) -> list[str]:
    beams_by_doubt: dict[str, NDArray[np.bool_]] = {}
    doubts_on = functools.cache(antennas.Antenna.doubts_on)
    for row, uplink in enumerate(links.uplink.tolist()):
        used = [links.station_antenna[row]]
        if row not in links.diagrams:
            used.append(links.satellite_antenna[row])
        for antenna in used:
            for doubt in doubts_on(antenna, "up" if uplink else "down"):
                wording = f"with the {doubt}"
                if wording not in beams_by_doubt:
                    beams_by_doubt[wording] = np.zeros(len(tables.beams), dtype=bool)
                beams_by_doubt[wording][row] = True
    return _doubts(tables.beams["beam"], "beam", beams_by_doubt)


def _of_carriers(tables: Tables, links: Links) -> list[str]:
    carriers = tables.carriers
    uplink = links.uplink[links.carrier_beam]
    fed = links.feeder >= 0
    names = carriers["carrier"]
    frequency = carriers["frequency_mhz"]
    eirp = carriers["eirp_dbw"]
    rate = carriers["symbol_rate_mbd"]
    overall = carriers["overall_protection_ratio_db"]
    longitude = tables.beams["longitude_deg"][links.carrier_beam]
    in_channel = eirp + 10 * np.log10(27 / given_or(carriers["bandwidth_mhz"], rate))
    oddities = {
        "on a downlink, in the band of the feeder links": ~uplink
        & likely.in_bands(frequency, likely.FEEDER_BANDS[1:]),
        f"on a downlink, with less than {_LEAST_DOWNLINK_DBW:g} dBW of e.i.r.p. in 27 MHz": ~uplink
        & (in_channel < _LEAST_DOWNLINK_DBW),
        f"on a feeder link, with less than {_LEAST_FEEDER_DBW:g} dBW of e.i.r.p. in 27 MHz": uplink
        & (in_channel < _LEAST_FEEDER_DBW),
        "with a bandwidth_mhz well above Rs(1 + roll-off), which thins the power out": carriers[
            "bandwidth_mhz"
        ]
        > _WIDER * rate * (1 + carriers["rolloff"]),
        "with a feeder at another longitude": fed
        & (np.abs(vectors.wrapped_deg(longitude - longitude[links.feeder])) > 1e-9),
        "with an overall_protection_ratio_db, but no feeder and so no OEPM": ~uplink
        & ~fed
        & ~np.isnan(overall),
    }
    return [
        *likely.carrier_doubts(names, uplink, frequency, eirp),
        *likely.ratio_doubts(names, np.fmin(carriers["protection_ratio_db"], overall)),
        *likely.width_doubts(
            names, frequency, rate, carriers["rolloff"], carriers["bandwidth_mhz"]
        ),
        *polarization.doubts(carriers["polarization"]),
        *_doubts(names, "carrier", oddities),
    ]


def _outside_own_beam(tables: Tables, links: Links) -> NDArray[np.bool_]:
    lon, lat = tables.test_points["lon_deg"], tables.test_points["lat_deg"]
    beams = tables.beams
    view = vectors.View.toward(
        vectors.satellite(beams["longitude_deg"]),
        vectors.ground(beams["boresight_lon_deg"], beams["boresight_lat_deg"]),
    )
    own = links.point_beam
    east, north = vectors.View(*(part[own] for part in view)).angles_deg(vectors.ground(lon, lat))
    along_axes = (east + 1j * north) * np.exp(-1j * np.radians(beams["orientation_deg"][own]))
    beamwidths = np.hypot(
        along_axes.real / beams["major_deg"][own], along_axes.imag / beams["minor_deg"][own]
    )
    outside = np.asarray(beamwidths > _OUTSIDE_BEAMWIDTHS)
    for row, (shape, _) in links.diagrams.items():
        mine = own == row
        faint = np.asarray(shape.gain_db(lon[mine], lat[mine])) < likely.OUTSIDE_BEAM_DB
        outside[mine] = faint | shape.held(lon[mine], lat[mine])
    return outside
