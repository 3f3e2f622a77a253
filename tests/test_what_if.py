"""What-ifs, against full evaluations of tables that the test changes for itself."""

import numpy as np
import pytest
from plain_plan import as_columns, random_plan
from support import DATA, assert_db

from bssfast import InputError
from bssfast.io import read_plan
from bssfast.plan import Plan


def full(tables, absent=(), **options):
    """Return every row's EPM, with +inf for the networks that are absent."""
    everything = Plan(*map(as_columns, tables))
    kept = [[row for row in rows if row["beam"].split("-")[0] not in absent] for rows in tables]
    there = np.repeat(
        [name.split("-")[0] not in absent for name in everything.carriers["beam"]],
        np.bincount(everything.evaluate(0.001).carrier_index),
    )
    epm = np.full(len(there), np.inf)
    epm[there] = Plan(*map(as_columns, kept)).evaluate(**options).epm_db
    return epm


def random_change(rng, beam, carriers, absent):
    mine = [c for c in carriers if c["beam"] == beam["beam"]]
    return [
        {"longitude_deg": (beam["boresight_lon_deg"] + rng.uniform(-25, 25)) % 360},
        {
            "boresight_lat_deg": rng.uniform(-45, 45),
            "major_deg": rng.uniform(1, 4),
            "orientation_deg": rng.uniform(0, 180),
        },
        {"eirp_dbw": rng.choice([60, 60, 60, 250, -100]) + rng.uniform(-3, 3, len(mine))},
        {
            "frequency_mhz": (17327.48 if beam["link"] == "up" else 11727.48)
            + 19.18 * (rng.integers(8, size=len(mine)) + rng.choice([0, 0, rng.random()]))
        },
        {"present": beam["beam"].split("-")[0] in absent or rng.random() < 0.6},
    ][rng.integers(5)]


@pytest.mark.parametrize(
    ("changes", "options"), [(10_000, {"arc_deg": 9}), (500, {"method": "overlap"})]
)
def test_after_many_changes(changes, options):
    tables = beams, carriers, _ = random_plan(30, networks=14)
    study, rng, absent = (
        Plan(*map(as_columns, tables)).what_if(**options),
        np.random.default_rng(31),
        set(),
    )
    for step in range(1, changes + 1):
        beam = beams[rng.integers(len(beams))]
        change, network = random_change(rng, beam, carriers, absent), beam["beam"].split("-")[0]
        study.change(beam["beam"], **random_change(rng, beam, carriers, absent))  # and dropped
        expected, trial = study.epm_db, study.change(beam["beam"], **change)
        trial.keep()
        expected[trial.rows] = trial.epm_db
        assert_db(study.epm_db, expected)

        for name, value in change.items():
            if name == "present":
                absent = absent - {network} if value else absent | {network}
            elif name == "longitude_deg":
                for each in beams:
                    each[name] = value if each["beam"].split("-")[0] == network else each[name]
            elif name in beam:
                beam[name] = value
            else:
                for carrier, own in zip(
                    (c for c in carriers if c["beam"] == beam["beam"]), value, strict=True
                ):
                    carrier[name] = own
        if step % 100 == 0:
            assert_db(study.epm_db, full(tables, absent, **options))

    kept = study.margins()
    fresh = kept.plan.evaluate(**options)
    assert_db([kept.ci_db, kept.oepm_db], [fresh.ci_db, fresh.oepm_db])


def test_a_dominant_interferer_leaves_no_trace():
    plan = read_plan(DATA / "plan")
    study, before = plan.what_if(), plan.evaluate().epm_db
    study.change("N3-down", eirp_dbw=290).keep()
    assert study.epm_db.min() < -200
    study.change("N3-down", eirp_dbw=plan.carriers["eirp_dbw"][-3:]).keep()
    assert_db(study.epm_db, before)
    np.testing.assert_array_equal(plan.evaluate().epm_db, before)


def test_only_what_changes_is_computed():
    plan = read_plan(DATA / "plan")
    trial = plan.what_if(arc_deg=4).change("N0-down", eirp_dbw=50)
    beams = plan.evaluate().columns()["beam"][trial.rows]
    assert (set(beams), set(beams[trial.own])) == ({"N0-down", "N1-down"}, {"N0-down"})


def test_a_refused_change_leaves_the_study_as_it_was():
    study = read_plan(DATA / "plan").what_if()
    before, stale = study.epm_db, study.change("N0-up", eirp_dbw=80)
    for change, message in (
        ({"longitude_deg": 100}, "P0, P1, P2, the boresight cannot see"),
        ({"frequency_mhz": 12000}, "each of the beam's 3"),
        ({"eirp_dbw": np.nan}, "eirp_dbw"),
        ({"major_deg": -1}, "major_deg"),
        ({"colour": 1}, "cannot change"),
    ):
        with pytest.raises(InputError, match=message):
            study.change("N0-down", **change)
    np.testing.assert_array_equal(study.epm_db, before)
    study.change("N1-up", eirp_dbw=80).keep()
    with pytest.raises(InputError, match="has changed since"):
        stale.keep()
