"""The examination against an independent link budget, and what must not change its findings."""

import functools
import random
from math import log10

import numpy as np
import pytest
from models import plain_b3
from models.plain_b3 import as_toml, random_study, wrapped
from support import assert_db

from bssfast import b3
from bssfast.io import read_study

SEEDS = range(10)


@pytest.fixture
def examine(write):
    """Return the library's rows for a study, by the names of their carriers."""

    def rows(study):
        columns = b3.examine(read_study(write(as_toml(study)))).columns()
        records = [
            dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
        ]
        found = {(row["wanted"], row["interferer"]): row for row in records}
        assert len(found) == len(records)
        return found

    return rows


@functools.cache
def expected(seed):
    return plain_b3.examine(random_study(seed))


def margins(rows):
    return [rows[names]["margin_db"] for names in sorted(rows)]


def least_by_wanted(rows, prefix=""):
    wanted = sorted({name for name, _ in rows if name.startswith(prefix)})
    return [min(row["margin_db"] for (w, _), row in rows.items() if w == name) for name in wanted]


@pytest.mark.parametrize("seed", SEEDS)
def test_every_step_of_a_random_study(examine, seed):
    found = examine(random_study(seed))
    assert sorted(found) == sorted(expected(seed))
    for names, row in expected(seed).items():
        assert {name: found[names][name] for name in row} == pytest.approx(row, abs=1e-8), names
        assert found[names]["finding"] == (
            "favourable" if row["margin_db"] >= 0 else "unfavourable"
        )


def test_the_random_studies_reach_everything():
    rows = [(random_study(s)["edition"], row) for s in SEEDS for row in expected(s).values()]
    assert len({row["case"] for _, row in rows}) == 17
    kinds = {(edition, row["link"], row["scenario"], row["margin_db"] > 0) for edition, row in rows}
    assert len(kinds) == 16
    assert {row["carriers_summed"] for _, row in rows} >= {1, 2, 3}


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_the_order_of_tables_and_points_does_not_matter(examine, seed):
    study, rng = random_study(seed), random.Random(seed)
    rng.shuffle(study["network"])
    for network in study["network"]:
        for rows in (network["beam"], network["station"], network["carrier"]):
            rng.shuffle(rows)
        for beam in network["beam"]:
            beam["service_area"].reverse()
    assert_db(margins(examine(study)), margins(expected(seed)))


@pytest.mark.parametrize("longitude", [180, -37])
def test_turning_the_whole_sky_changes_nothing(examine, longitude):
    study = random_study(1)
    turn = longitude - study["network"][0]["longitude_deg"]
    for network in study["network"]:
        for table in (network, *network["beam"], *network["station"]):
            for key in {"longitude_deg", "boresight_lon_deg", "lon_deg"} & table.keys():
                table[key] = wrapped(table[key] + turn)
            for point in table.get("service_area", ()):
                point[0] = wrapped(point[0] + turn)
    assert_db(margins(examine(study)), margins(expected(1)), 1e-7)


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_more_interfering_power_never_helps(examine, seed):
    study, rng = random_study(seed), random.Random(seed)
    for network in study["network"][1:]:
        for carrier in network["carrier"]:
            rise = rng.choice([0, 0.1, 6])
            carrier["power_dbw"] += rise
            carrier["density_dbw_hz"] += rise
    suffered = {names: row for names, row in examine(study).items() if row["scenario"] == "I"}
    change = np.subtract(margins(suffered), margins({n: expected(seed)[n] for n in suffered}))
    assert change.max() < 1e-8 and change.min() < -1


def with_interferers(seed, *carriers):
    """Return a random study in which B has only these carriers, on each link, and C is gone."""
    study = random_study(seed)
    del study["agreement"], study["network"][2]
    study["network"][1]["carrier"] = [
        carrier | {"name": f"{link}{k}", "beam": link, "station": f"{link}-typical"}
        for link in ("up", "down")
        for k, carrier in enumerate(carriers)
    ]
    return study


def flat(frequency_mhz, designator, width_mhz, **more):
    """Return a carrier with a density of -60 dB(W/Hz)."""
    levels = {"power_dbw": 10 * log10(width_mhz), "density_dbw_hz": -60}
    return {"frequency_mhz": frequency_mhz, "designator": designator} | levels | more


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_splitting_a_digital_carrier_changes_no_margin(examine, seed):
    whole = examine(with_interferers(seed, flat(17503, "36M0G7W", 36)))
    pieces = [flat(17486.5 + 3 * k, "3M00G7W", 3) for k in range(12)]
    for split in (pieces, [flat(17503, "3M00G7W", 3, transponder_mhz=36)]):
        found = examine(with_interferers(seed, *split))
        assert_db(least_by_wanted(found, "A/"), least_by_wanted(whole, "A/"))


def one_pair(examine, wanted, *interferers):
    """Return what a single downlink carrier suffers."""
    study = with_interferers(0, *interferers)
    own = {"name": "w", "beam": "down", "station": "down-typical", "cn_objective_db": 10}
    study["network"][0]["carrier"] = [wanted | own]
    return [row for row in examine(study).values() if row["scenario"] == "I"]


@pytest.mark.parametrize(
    ("symbols", "frequency", "wanted", "copies"),
    [
        ("G7W", 17500, ("54M0G7W", 54), 18),  # all of the transponder
        ("G7W", 17500, ("9M00G7W", 9), 4.5),
        ("G7W", 17519.5, ("9M00G7W", 9), 1.5),  # 3 MHz overlap
        ("G7W", 17480.5, ("9M00G7W", 9), 1.5),
        ("G7W", 17501, ("1M00G7W", 1), 1),  # one copy is more than the composite's share
        ("F3E", 17519.5, ("9M00G7W", 9), 4.5),  # factor 2 takes the whole wanted band
        ("F3E", 17500, ("54M0G7W", 54), 18),
    ],
)
def test_an_interferer_that_fills_a_transponder(examine, symbols, frequency, wanted, copies):
    filled = flat(17500, f"1M00{symbols}", 1, transponder_mhz=36, spacing_mhz=2)
    (row,) = one_pair(examine, flat(frequency, *wanted), filled)
    (single,) = one_pair(examine, flat(frequency, *wanted), flat(frequency, f"1M00{symbols}", 1))
    assert_db(
        [row["carriers_summed"], row["margin_db"]],
        [copies, single["margin_db"] - 10 * log10(copies)],
    )
    assert_db(row["offset_mhz"], np.clip(frequency, 17482.5, 17517.5) - frequency)


@pytest.mark.parametrize(("transponder", "copies"), [(34.9, 2), (35, 3), (36, 3), (47.5, 4)])
def test_as_many_copies_as_fit(examine, transponder, copies):
    filled = flat(17500, "10M0G7W", 10, transponder_mhz=transponder, spacing_mhz=12.5)
    (row,) = one_pair(examine, flat(17500, "54M0G7W", 54), filled)
    assert_db(row["carriers_summed"], copies)


def test_a_filled_transponder_is_an_alternative_to_the_carriers_in_it(examine):
    filled = flat(17500, "1M00G7W", 1, transponder_mhz=10)
    inside, beside = flat(17504, "1M00G7W", 1), flat(17505.5, "1M00G7W", 1)
    rows = one_pair(examine, flat(17500, "36M0G7W", 36), filled, inside, beside)
    assert [row["carriers_summed"] for row in rows] == pytest.approx([11, 2, 11])
    assert one_pair(examine, flat(17506, "2M00G7W", 2), filled) == []


@pytest.mark.parametrize(
    "interferers",
    [
        [flat(17490, "1M00G7W", 1), flat(17492.5, "2M00G7W", 2), flat(17507, "2M00G7W", 2)],
        [flat(17490, "1M00G7W", 1, power_dbw=9, density_dbw_hz=-51), flat(17495, "9M00G7W", 9)],
        [flat(17500, "1M00G7W", 1, power_dbw=9, density_dbw_hz=-51), flat(17495, "9M00G7W", 9)],
        [flat(17490, "1M00F3E", 1), flat(17494.5, "1M00F3E", 1), flat(17510, "1M00F3E", 1)],
        [flat(17490, "1M00F3E", 1), flat(17495, "9M00G7W", 9)],
        [flat(17500, "1M00F3E", 1), flat(17495, "9M00G7W", 9)],
        [flat(17519, "4M00G7W", 4)],
        [flat(17481, "4M00G7W", 4)],
    ],
)
def test_a_wanted_carrier_that_fills_a_transponder_stands_at_its_worst(examine, interferers):
    rows = one_pair(examine, flat(17500, "4M00G7W", 4, transponder_mhz=36), *interferers)
    # The same against a slow scan, in which a grid point lies just inside every edge.
    places = np.r_[17484:17516.1:0.5]
    places = np.clip(np.r_[places, places - 1e-6, places + 1e-6], 17484, 17516)
    loads = [in_band_w(place, 4, interferers) for place in places]
    (reference,) = one_pair(examine, flat(17500, "4M00G7W", 4), flat(17500, "1M00G7W", 1))
    worst = min(row["margin_db"] for row in rows)
    assert len(rows) == len(interferers)
    assert_db(worst, reference["margin_db"] - 10 * log10(max(loads)), 1e-5)


def test_television_that_fills_a_transponder_may_be_co_frequency(examine):
    (row,) = one_pair(
        examine, flat(17500, "9M00F8F", 9, transponder_mhz=36), flat(17503, "2M00F8F", 2)
    )
    assert (row["case"], row["offset_mhz"]) == ("X", 0)


def in_band_w(centre, width, carriers):
    """Return the watts in a band, where any overlap of an analogue carrier counts as all of it."""
    total = 0
    for carrier in carriers:
        theirs, middle = float(carrier["designator"][0]), carrier["frequency_mhz"]
        overlap = min(centre + width / 2, middle + theirs / 2) - max(
            centre - width / 2, middle - theirs / 2
        )
        share = max(overlap, 0) / theirs if "G" in carrier["designator"] else overlap > 1e-9
        total += share * 10 ** (carrier["power_dbw"] / 10)
    return total


@pytest.mark.parametrize("link", ["up", "down"])
def test_a_pair_that_fails_only_at_the_least_ci_is_a_doubt(write, link):
    # Under global beams the gains differ little, and the angle between the satellites decides.
    study = with_interferers(0, flat(17500, "9M00G7W", 9))
    for network, longitude in zip(study["network"], (0, 3), strict=True):
        network["longitude_deg"] = longitude
        network["carrier"] = [
            c | {"station": f"{link}-typical"}
            for c in network["carrier"]
            if c["name"] == f"{link}0"
        ]
        for beam in network["beam"]:
            beam |= {
                "boresight_lon_deg": 0,
                "boresight_lat_deg": 0,
                "service_area": [[0, 0], [-60, 0]],
            }
            beam["major_deg"] = beam["minor_deg"] = 45 - longitude
        network["station"] = [s for s in network["station"] if "lon_deg" not in s]
    if link == "up":  # the furthest station has a little more gain than the nearest
        study["network"][0]["beam"][0]["boresight_lon_deg"] = -35
    names = (f"A/{link}0", f"B/{link}0")
    prescribed, least = (
        plain_b3.examine(study | {"agreement": []}, each)[names] for each in (False, True)
    )
    loss = prescribed["basic_ci_db"] - least["basic_ci_db"]
    assert loss > 0.1

    def doubted(margin_db):
        ci_db = prescribed["adjusted_ci_db"] - margin_db
        study["agreement"] = [{"wanted": names[0], "interferer": names[1], "ci_db": ci_db}]
        doubts = b3.examine(read_study(write(as_toml(study)))).doubts
        return any(
            "lowest margin" in line and f"{names[1]} into {names[0]}" in line for line in doubts
        )

    assert [doubted(share * loss) for share in (-0.01, 0.01, 0.99, 1.01)] == [
        False,
        True,
        True,
        False,
    ]
