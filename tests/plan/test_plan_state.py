"""A plan is frozen, owns its contours, and comes back whole from a pickle or a file."""

import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest
from builders import network, plan_of
from models.plain_plan import as_columns, random_plan
from support import DATA, EXAMPLES, assert_db

from bssfast import InputError
from bssfast.beams import ContourBeam, EllipticalBeam, contoured
from bssfast.io import read_plan, write_plan
from bssfast.plan import Plan


def diagram(longitude, width=2.0):
    return ContourBeam.from_ellipse(EllipticalBeam(longitude, 10, 40, width, width), [-3, -10], 16)


def shaped(name, longitude, diagrams, link="down", **cells):
    rest = (84, 17400, "up") if link == "up" else ()
    tables = network(name, longitude, *rest, contours="key", **cells)
    return Plan(*map(as_columns, tables), contours={"key": diagrams})


@pytest.fixture(scope="module")
def mixed():
    """Both links, with a cross-polar diagram, one without a boresight, and one a little off its satellite."""
    cross = replace(diagram(0, 3), peak_gain_dbi=9.5)
    plan = plan_of(network("ellipse", 3), network("feeder", 3, 84, 17400, "up"))
    for more in (
        shaped("both", 0, (diagram(0), cross), pointing_error_deg=0.1),
        shaped("blind/1", 6, replace(diagram(6, 1), boresights=())),
        shaped("=up", 1.2, diagram(1), "up", peak_gain_dbi=36.125),
    ):
        plan = plan.with_networks(more)
    return plan


def test_a_plan_and_a_proposal_may_use_one_key():
    old, new = diagram(0, 1), diagram(4, 3)
    both = shaped("old", 0, old).with_networks(shaped("new", 4, new))
    assert both.beam("old") is old and both.beam("new") is new
    again = Plan(both.beams, both.carriers, both.test_points, contours=both.tables.contours)
    assert again.beam("old") is old and again.beam("new") is new
    other = diagram(0, 2)
    assert Plan(*both.what_if().tables(), contours={"key": other}).beam("old") is other


@pytest.mark.parametrize(
    "copied",
    [
        lambda plan: plan,
        lambda plan: plan.with_networks(plan_of(network("new", 3))),
        lambda plan: pickle.loads(pickle.dumps(plan)),
        copy.deepcopy,
    ],
)
def test_no_column_can_be_written(copied):
    plan = copied(read_plan(DATA / "plan"))
    layout = [part for part in plan.compiled.layout if isinstance(part, np.ndarray)]
    for values in (
        *plan.beams.values(),
        *plan.carriers.values(),
        *plan.test_points.values(),
        *layout,
    ):
        with pytest.raises(ValueError, match="read-only"):
            values[0] = values[-1]


def test_a_plan_arrives_at_any_address():
    plan, buffers = read_plan(DATA / "plan"), []
    data = pickle.dumps(plan.compiled.layout, 5, buffer_callback=buffers.append)
    odd = [memoryview(b"?" + bytes(each.raw()))[1:] for each in buffers]
    layout = pickle.loads(data, buffers=odd)
    assert len(odd) > 5 and all(
        part.flags.aligned for part in layout if isinstance(part, np.ndarray)
    )


def test_no_mesh_is_built_twice(mixed, monkeypatch):
    expected = mixed.evaluate().epm_db
    monkeypatch.setattr(contoured, "Surface", None)
    study = mixed.what_if()
    for again in (pickle.loads(pickle.dumps(mixed)), Plan(*study.tables()), study.margins().plan):
        assert_db(again.evaluate().epm_db, expected)


@pytest.mark.parametrize("name", ["plan", "plan.xlsx"])
def test_a_stored_plan_gives_the_same_margins(mixed, tmp_path, name):
    for plan in (mixed, Plan(*map(as_columns, random_plan(4))), read_plan(EXAMPLES / "plan")):
        write_plan(plan, tmp_path / "new" / name)
        found, expected = read_plan(tmp_path / "new" / name).evaluate(), plan.evaluate()
        assert_db([found.epm_db, found.oepm_db], [expected.epm_db, expected.oepm_db], 1e-8)
        assert found.carrier.tolist() == expected.carrier.tolist()
        assert found.doubts == expected.doubts


def test_names_and_numbers_that_a_reader_could_mistake(tmp_path):
    plan = plan_of(
        network("Total", 0.125, frequency=11727), network('#2, "é"', 3.375, ratio=21.125)
    )
    write_plan(plan, tmp_path)
    assert_db(read_plan(tmp_path).evaluate().epm_db, plan.evaluate().epm_db)


def test_a_plan_that_cannot_be_stored_replaces_nothing(tmp_path):
    write_plan(plan_of(network("old", 0)), tmp_path)
    before = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(InputError, match=r"beams\.group = 'n/a' would not be read back"):
        write_plan(plan_of(network("new", 0, group="n/a")), tmp_path)
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == before

    (tmp_path / "Beams.xlsx").touch()
    with pytest.raises(InputError, match=r"it has Beams\.xlsx"):
        write_plan(plan_of(network("new", 0)), tmp_path)
    with pytest.raises(InputError, match="cannot be written"):
        write_plan(plan_of(network("new", 0)), tmp_path / "beams.csv")


def test_what_ifs_among_shaped_beams(mixed):
    study = mixed.what_if()
    for beam, change in (
        ("ellipse", {"longitude_deg": 2}),
        ("feeder", {"longitude_deg": 2}),
        ("both", {"eirp_dbw": 120}),
        ("both", {"eirp_dbw": 50, "station_diameter_m": 0.9}),
        ("=up", {"frequency_mhz": 17410}),
    ):
        study.change(beam, **change).keep()
        assert_db(study.epm_db, Plan(*study.tables()).evaluate().epm_db)
