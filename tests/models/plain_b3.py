"""Section B3 as scalar link budgets, written apart from the library, and random studies to try it on.

Service areas are lists of points, so every test point and every choice of carriers is tried in turn.
"""

import itertools
import json
import random
from math import copysign, inf, log10, pi

import numpy as np
from models import plain_patterns
from models.plain_plan import angle, peak_dbi, vector, width_toward

SYMBOLS = {"digital": "G7W", "tv": "F8F", "analogue": "F3E", "other": "D7W"}
WIDTHS = {"500K": 0.5, "2M00": 2, "9M00": 9, "27M0": 27}
MASK = [[0, 0], [8, -1], [20, -22], [70, -60]]
# Table 1, by interferer and then by wanted carrier.
CASES = {
    "digital": {"digital": "I", "tv": "II", "analogue": "III", "other": "XI"},
    "tv": {"digital": "IV", "tv": "X", "analogue": "VI", "other": "XII"},
    "analogue": {"digital": "VII", "tv": "VIII", "analogue": "IX", "other": "XIII"},
    "other": {"digital": "XIV", "tv": "XV", "analogue": "XVI", "other": "XVII"},
}


def random_study(seed):
    """Return a study as the dict that its TOML file would give."""
    rng = random.Random(seed)
    centre = rng.uniform(-180, 180)
    networks = [random_network(rng, name, centre) for name in "ABC"]
    wanted, interferer = rng.sample(networks[:2], 2)
    agreed = {
        "wanted": f"{wanted['name']}/down0",
        "interferer": f"{interferer['name']}/down0",
        "ci_db": rng.uniform(10, 30),
    }
    return {
        "examined": "A",
        "edition": (2016, 2021)[seed % 2],
        "case_v_mask": MASK,
        "network": networks,
        "agreement": [agreed],
    }


def random_network(rng, name, centre):
    def place(lon, lat, spread):
        return [wrapped(lon + rng.uniform(-spread, spread)), lat + rng.uniform(-spread, spread)]

    network = {"name": name, "longitude_deg": wrapped(centre + rng.uniform(-4, 4))}
    network |= rng.choice([{}, {"received_year": 2004}, {"received_year": 2005}])
    network |= rng.choice([{}, {"station_keeping_deg": rng.uniform(0, 0.5)}])
    network |= {"beam": [], "station": [], "carrier": []}
    for link in ("up", "down"):
        aim = place(centre + 15, 25, 12)
        network["beam"].append({
            "name": link, "link": link, "boresight_lon_deg": aim[0], "boresight_lat_deg": aim[1],
            "major_deg": rng.uniform(2, 4), "minor_deg": rng.uniform(1, 2), "orientation_deg": rng.uniform(0, 180),
            "pattern": rng.choice(["R123SS", "R13RSS" if link == "up" else "R13TSS"]),
            "noise_temperature_k": rng.uniform(400, 900), "service_area": [place(*aim, 4) for _ in range(3)],
        })  # fmt: skip
        for kind in ("typical", "specific"):
            station = {"name": f"{link}-{kind}", "pattern": rng.choice(["AP8", "S.580", "S.465-5"])}
            station |= {
                "peak_gain_dbi": rng.uniform(38, 55),
                "noise_temperature_k": rng.uniform(90, 300),
            }
            if kind == "specific":
                station["lon_deg"], station["lat_deg"] = place(*aim, 3)
            network["station"].append(station)
        for k in range(3):
            width, power = rng.choice(list(WIDTHS)), rng.uniform(0, 18)
            # Both links use one band, so that only the link tells their carriers apart.
            network["carrier"].append({
                "name": f"{link}{k}", "beam": link, "station": f"{link}-{rng.choice(['typical', 'specific'])}",
                "frequency_mhz": 17500 + (k and rng.choice([0, 0.75, -4, 5.5, 13, -16, 30])),
                "designator": width + rng.choice(list(SYMBOLS.values())), "power_dbw": power,
                "density_dbw_hz": power - 10 * log10(1e6 * WIDTHS[width]) + rng.uniform(0, 9),
            } | rng.choice([{}, {"cn_objective_db": rng.uniform(5, 25)}]))  # fmt: skip
    return network


def wrapped(lon):
    return (lon + 180) % 360 - 180


def as_toml(table, path=()):
    """Write values first, and then each list of tables."""
    nested = {k: v for k, v in table.items() if isinstance(v, list) and isinstance(v[0], dict)}
    lines = [f"{key} = {json.dumps(value)}" for key, value in table.items() if key not in nested]
    for key, tables in nested.items():
        for each in tables:
            lines += [f"[[{'.'.join([*path, key])}]]", as_toml(each, (*path, key))]
    return "\n".join(lines)


class Link:
    """A carrier with all that belongs to it."""

    def __init__(self, network, carrier):
        self.network, self.carrier = network, carrier
        self.name = f"{network['name']}/{carrier['name']}"
        (self.beam,) = (b for b in network["beam"] if b["name"] == carrier["beam"])
        (self.station,) = (s for s in network["station"] if s["name"] == carrier["station"])
        self.up = self.beam["link"] == "up"
        self.satellite = vector(42164.17, network["longitude_deg"], 0)
        self.width = WIDTHS[carrier["designator"][:4]]
        (self.kind,) = (k for k, s in SYMBOLS.items() if s == carrier["designator"][4:])
        self.low = carrier["frequency_mhz"] - self.width / 2
        self.high = carrier["frequency_mhz"] + self.width / 2
        self.places = self.beam["service_area"]
        if "lon_deg" in self.station:
            self.places = [[self.station["lon_deg"], self.station["lat_deg"]]]

    def satellite_dbi(self, place):
        beam = self.beam
        axis = (
            vector(6378.137, beam["boresight_lon_deg"], beam["boresight_lat_deg"]) - self.satellite
        )
        ray = vector(6378.137, *place) - self.satellite
        width, peak = width_toward(beam, axis, ray), peak_dbi(beam)
        return float(plain_patterns.satellite(beam["pattern"], angle(ray, axis), width, peak)[1])

    def station_dbi(self, off_axis):
        name, peak = self.station["pattern"], self.station["peak_gain_dbi"]
        r = 10 ** ((peak - 7.7) / 20) if name == "AP8" else (10 ** (peak / 10) / 0.7) ** 0.5 / pi
        return float(plain_patterns.dish(name, off_axis, peak, r)[1])

    def loss_db(self, place, frequency_mhz):
        metres = 1e3 * np.linalg.norm(self.satellite - vector(6378.137, *place))
        return 20 * log10(4 * pi * metres * 1e6 * frequency_mhz / 299_792_458)


def off_axis_dbi(station_of, wanted, other, place):
    """The satellites are at their filed positions, or as near to each other as they may drift."""
    one, two = (link.network["longitude_deg"] for link in (wanted, other))
    gap = wrapped(two - one)
    first, second = (
        copysign(link.network.get("station_keeping_deg", 0), gap) for link in (wanted, other)
    )
    here = vector(6378.137, *place)

    def between(a, b):
        return angle(vector(42164.17, a, 0) - here, vector(42164.17, b, 0) - here)

    nearest = between(one + first, two - second) if abs(first + second) < abs(gap) else 0.0
    return max(station_of.station_dbi(np.float64(a)) for a in (between(one, two), nearest))


def powers_dbw(wanted, other, least_ci=False):
    """Return C and I at the test points of Attachment 3, or at those of the least C/I."""
    frequency = wanted.carrier["frequency_mhz"]
    options = []
    if wanted.up:
        stands = itertools.product(wanted.places, other.places)
    else:
        stands = ((place, place) for place in wanted.places)
    for here, there in stands:
        receiving, sending = (wanted, other) if wanted.up else (other, wanted)
        gains = wanted.satellite_dbi(here), receiving.satellite_dbi(there)
        c = wanted.carrier["power_dbw"] + gains[0] + wanted.station["peak_gain_dbi"]
        c -= wanted.loss_db(here, frequency)
        i = other.carrier["power_dbw"] + gains[1] + off_axis_dbi(sending, wanted, other, there)
        i -= receiving.loss_db(there, frequency)
        options.append((0 if least_ci else round(gains[0] - gains[1], 9), c - i, c, i))
    return min(options)[2:]


def required_db(study, scenario, wanted, other, calculated_db, equivalent_mhz):
    x = 0.46 if wanted.kind == "tv" else 1.87
    objective = wanted.carrier.get("cn_objective_db")
    if objective is None:
        cn = calculated_db - x
    elif study["edition"] == 2016 or wanted.network.get("received_year", 2020) < 2005:
        cn = (objective if scenario == "I" else min(objective, calculated_db)) - x
    else:
        cn = objective if scenario == "I" else min(objective, calculated_db - x)

    if wanted.kind == "tv":
        return cn + 14
    if other.kind in ("digital", "analogue"):
        return cn + (14 if wanted.kind == "other" else 12.2)
    if wanted.kind != "digital":
        return 13.5 + 2 * log10(wanted.width / 4) - 3 * log10(2)
    if wanted.width <= equivalent_mhz:
        return cn + 9.4 + 3.5 * log10(wanted.width / 4) - 6 * log10(2)
    return cn + 12.2


def single_entry(study, scenario, wanted, other, least_ci):
    """Return a pair's row, or None if it cannot interfere."""
    offset = other.carrier["frequency_mhz"] - wanted.carrier["frequency_mhz"]
    overlap = min(wanted.high, other.high) - max(wanted.low, other.low)
    equivalent = 10 ** ((other.carrier["power_dbw"] - other.carrier["density_dbw_hz"]) / 10) / 1e6
    case = CASES[other.kind][wanted.kind]
    if case == "X" and offset:
        case, adjustment = "V", np.interp(abs(offset), *np.transpose(MASK))
    elif overlap <= 0:
        return None
    elif case in ("I", "II", "III", "X", "XI"):
        adjustment = 10 * log10(overlap / other.width)
    else:
        adjustment = min(10 * log10(wanted.width / equivalent), 0)

    c, i = powers_dbw(wanted, other, least_ci)
    kelvin = (wanted.beam if wanted.up else wanted.station)["noise_temperature_k"]
    calculated = c + 228.6 - 10 * log10(kelvin * wanted.width * 1e6)
    agreed = {(a["wanted"], a["interferer"]): a["ci_db"] for a in study["agreement"]}
    required = agreed.get((wanted.name, other.name))
    if required is None:
        required = required_db(study, scenario, wanted, other, calculated, equivalent)
    return {
        "link": wanted.beam["link"], "scenario": scenario, "case": case, "offset_mhz": offset,
        "carrier_dbw": c, "interference_dbw": i, "cn_calculated_db": calculated,
        "equivalent_bandwidth_mhz": equivalent, "adjustment_db": adjustment, "basic_ci_db": c - i,
        "required_ci_db": required, "single_entry_margin_db": c - i - adjustment - required,
    }  # fmt: skip


def examine(study, least_ci=False):
    """Return the rows, by the names of the wanted and the interfering carrier."""
    examined, *existing = sorted(study["network"], key=lambda n: n["name"] != study["examined"])
    rows = {}
    for network in existing:
        for scenario, victim, source in (("I", examined, network), ("II", network, examined)):
            for wanted in (Link(victim, carrier) for carrier in victim["carrier"]):
                others = [Link(source, carrier) for carrier in source["carrier"]]
                found = {
                    other: row
                    for other in others
                    if other.up == wanted.up
                    and (row := single_entry(study, scenario, wanted, other, least_ci))
                }
                add_sums(found)
                rows |= {(wanted.name, other.name): row for other, row in found.items()}
    return rows


def add_sums(found):
    """Try every choice of carriers that do not overlap each other. A network has one beam a link."""
    for size in range(1, len(found) + 1):
        for chosen in itertools.combinations(found, size):
            if all(
                a.high <= b.low or b.high <= a.low for a, b in itertools.combinations(chosen, 2)
            ):
                margin = -10 * log10(
                    sum(10 ** (-found[c]["single_entry_margin_db"] / 10) for c in chosen)
                )
                for row in (found[c] for c in chosen):
                    if margin < row.get("margin_db", inf):
                        row["margin_db"], row["carriers_summed"] = margin, size
                        row["adjusted_ci_db"] = margin + row["required_ci_db"]
                        row["sum_db"] = row["single_entry_margin_db"] - margin
