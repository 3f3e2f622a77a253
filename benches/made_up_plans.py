"""A made-up database of the size of ITU's for the Plans, written as a real Access file.

It has 2,000 notices, 200,000 emissions and two million margins, which mean nothing.
"""

import importlib.resources
from pathlib import Path

import numpy as np
from pyopenvba.access import AccessDatabase, ColumnSpec

NOTICES = 2_000
GROUPS = 20  # in a notice, each on a channel of its own
EMISSIONS = 5  # in a group
POINTS = 10

Table = dict[str, object]
_TYPES = {"U": "text", "f": "single", "i": "long"}


def tables() -> dict[str, Table]:
    """Return each table's columns. One value serves every row."""
    rng = np.random.default_rng(30)
    ntc_id = 100_000_000 + np.arange(NOTICES)
    longitude = np.linspace(-179.9, 179.9, NOTICES).round(2)
    lon = ((longitude + rng.uniform(-30, 30, NOTICES) + 180) % 360 - 180).round(2)
    lat = rng.uniform(-45, 45, NOTICES).round(2)
    notice = np.arange(NOTICES).repeat(GROUPS)
    grp_id = 120_000_000 + np.arange(len(notice))
    channel = np.tile(np.arange(GROUPS), NOTICES)
    around = rng.uniform(-2, 2, (2, NOTICES, POINTS))
    group, emission, point = np.indices((len(grp_id), EMISSIONS, POINTS)).reshape(3, -1)
    beam = {"emi_rcp": "E", "beam_name": "E001"}
    return {
        "notice": {
            "ntc_id": ntc_id,
            "adm": "XYZ",
            "ntc_type": "G",
            "plan_id": "00DN",
            "ntf_occurs": "P",
        },
        "geo": {
            "ntc_id": ntc_id,
            "sat_name": np.char.add("SAT", ntc_id.astype(str)),
            "long_nom": longitude,
        },
        "s_beam": {
            "ntc_id": ntc_id,
            **beam,
            "gain": 41.0,
            "pattern_id": 1,
            "bore_long": lon,
            "bore_lat": lat,
        }
        | {"maj_axis": 2.0, "min_axis": 1.0, "orient": 30.0},
        "grp": {
            "grp_id": grp_id,
            "ntc_id": ntc_id[notice],
            **beam,
            "bdwdth": 27_000.0,
            "polar_type": "CR",
        },
        "assgn": {"grp_id": grp_id, "seq_no": 1, "freq_mhz": 11727.48 + 38.36 * channel},
        "emiss": {
            "grp_id": grp_id.repeat(EMISSIONS),
            "seq_no": np.tile(np.arange(EMISSIONS) + 1, len(grp_id)),
            "design_emi": "27M0G7W--",
            "pep_max": rng.uniform(12, 18, len(grp_id) * EMISSIONS).round(2),
        },
        "e_as_stn": {
            "grp_id": grp_id.repeat(POINTS),
            "seq_no": np.tile(np.arange(POINTS) + 1, len(grp_id)),
            "stn_type": "P",
            "long_dec": ((lon[:, None] + around[0] + 180) % 360 - 180)[notice].round(2).ravel(),
            "lat_dec": (lat[:, None] + around[1])[notice].round(2).ravel(),
            "gain": 35.5,
            "pattern_id": 2,
        },
        "ant_type": {"pattern_id": [1, 2], "apl_name": ["APSRR_406V01", "APERR_007V01"]},
        "ex_op_grp": {"grp_id": grp_id[: 10 * GROUPS], "beamgrp_id": "G1"},
        "link_epm": {
            "grp_id": grp_id[group],
            "seq_e_as": point + 1,
            "seq_assgn": 1,
            "seq_emiss": emission + 1,
            "epm": rng.uniform(-10, 10, len(group)).round(3),
        },
    }


def write(path: Path) -> None:
    """Write the file, which takes many minutes."""
    skeleton = importlib.resources.files("pyopenvba") / "_templates/blank_files/engine_skeleton.mdb"
    database = AccessDatabase(skeleton.read_bytes())
    # A new table needs the permissions of three users, and the skeleton names fewer.
    for user in (b"u1", b"u2", b"u3"):
        database.table("MSysACEs").insert_row({"ObjectId": 1, "SID": user, "ACM": 0})
    for name, given in tables().items():
        columns = dict(
            zip(given, np.broadcast_arrays(*map(np.asarray, given.values())), strict=True)
        )
        types = {column: _TYPES[values.dtype.kind] for column, values in columns.items()}
        specs = [
            ColumnSpec(column, kind, 30 if kind == "text" else None)
            for column, kind in types.items()
        ]
        database.create_table(name, specs)
        table = database.table(name)
        for row in zip(*(values.tolist() for values in columns.values()), strict=True):
            table.insert_row(dict(zip(columns, row, strict=True)))
    path.parent.mkdir(exist_ok=True)
    database.save(path)
