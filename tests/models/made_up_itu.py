"""Made-up databases in the layout of ITU's dictionary, and real Access files that hold them."""

import collections
import csv
import importlib.resources
import struct

import numpy as np
from models import plain_plan

PATTERNS = {
    "R13RES": "APERR_006V01", "MODRES": "APERR_007V01", "R2RES": "APERR_008V01", "R13TES": "APERR_009V01",
    "MODTES": "APERR_010V01", "R2TES": "APERR_011V01", "R123SS": "APSRR_401V01", "R123FR": "APSRR_402V01",
    "R13RSS": "APSRR_403V01", "MODRSS": "APSRR_404V01", "R13TSS": "APSRR_405V01", "MOD13FRTSS": "APSRR_406V01",
    "REC-580-6": None, "AP8": None, "ND-EARTH": "APEND_099V01",
}  # fmt: skip
PATTERN_ID = {name: number for number, name in enumerate(PATTERNS, 1)}
RATIO_DB = 21.0
BAD_DATE = 12345.678  # becomes an impossible one, which the library would not write


def empty():
    tables = collections.defaultdict(list)
    tables["ant_type"] = [
        {"pattern_id": PATTERN_ID[name], "pattern": name, "apl_name": alias}
        for name, alias in PATTERNS.items()
    ]
    return tables


def random_plan(seed, networks=14, tolerances=True):
    """Return a plan's rows with what a notice can hold: two decimals, and no symbol rates."""
    beams, carriers, points = plain_plan.random_plan(seed, networks)
    for rows in (beams, carriers, points):
        for row in rows:
            row.update(
                {name: round(float(v), 2) for name, v in row.items() if isinstance(v, float)}
            )
    for beam in beams:
        number = int(beam["beam"][1:].partition("-")[0])
        beam["peak_gain_dbi"] = round(plain_plan.peak_dbi(beam) - 0.3, 2)
        if tolerances and number % 2:
            beam.update(pointing_error_deg=0.1, station_keeping_deg=0.1)
    for carrier in carriers:
        bandwidth = 27.0 if carrier["symbol_rate_mbd"] == 20 else 33.0
        carrier.update(symbol_rate_mbd=None, rolloff=None, bandwidth_mhz=bandwidth, feeder="")
        carrier["protection_ratio_db"] = RATIO_DB
    return beams, carriers, points


def of_plan(beams, carriers, points, epm_db=None):
    """Return the tables, with a notice for each beam and a group for each carrier.

    The margins are the plain model's, with the Bureau's settings, unless others are given.
    """
    if epm_db is None:
        epm_db = plain_plan.evaluate(beams, carriers, points, 9, "overlap")[1]
    margins = iter(np.minimum(epm_db, 999).round(3).tolist())
    tables = empty()
    notices = {beam["beam"]: (100550000 + number, beam) for number, beam in enumerate(beams)}
    for ntc_id, beam in notices.values():
        keeping = beam.get("station_keeping_deg")
        tables["notice"].append(
            {"ntc_id": ntc_id, "adm": beam["administration"], "ntc_type": "G", "ntf_occurs": "P", "tgt_ntc_id": None,
             "plan_id": "00UP" if beam["link"] == "up" else "00DN"}
        )  # fmt: skip
        tables["geo"].append(
            {"ntc_id": ntc_id, "sat_name": beam["beam"], "long_nom": beam["longitude_deg"], "tol_east": keeping,
             "tol_west": keeping and keeping / 2}
        )  # fmt: skip
        tables["s_beam"].append(
            {"ntc_id": ntc_id, "emi_rcp": "R" if beam["link"] == "up" else "E", "beam_name": "B",
             "gain": beam["peak_gain_dbi"], "pattern_id": PATTERN_ID[beam["satellite_pattern"]],
             "pnt_acc": beam.get("pointing_error_deg"), "bore_long": beam["boresight_lon_deg"],
             "bore_lat": beam["boresight_lat_deg"], "maj_axis": beam["major_deg"], "min_axis": beam["minor_deg"],
             "orient": beam["orientation_deg"]}
        )  # fmt: skip
    for grp_id, carrier in enumerate(carriers, 120000001):
        ntc_id, beam = notices[carrier["beam"]]
        station_dbi = plain_plan.plain_patterns.station(beam["station_pattern"], np.zeros(1))[1][0]
        sending_dbi = station_dbi if beam["link"] == "up" else beam["peak_gain_dbi"]
        angle = {"H": 0.0, "V": 90.0}.get(carrier["polarization"])
        key = {"grp_id": grp_id}
        tables["grp"].append(
            key | {"ntc_id": ntc_id, "emi_rcp": "R" if beam["link"] == "up" else "E", "beam_name": "B", "bdwdth": 33000.0,
                   "polar_type": carrier["polarization"] if angle is None else "L", "polar_ang": angle}
        )  # fmt: skip
        in_ghz = {
            "freq_mhz": None,
            "freq_assgn": round(carrier["frequency_mhz"] / 1000, 5),
            "freq_sym": "G",
        }
        tables["assgn"].append(
            key | {"seq_no": 3} | (in_ghz if grp_id % 2 else {"freq_mhz": carrier["frequency_mhz"]})
        )
        tables["emiss"].append(
            key | {"seq_no": 2, "design_emi": f"{carrier['bandwidth_mhz']:.0f}M0G7W--",
                   "pep_max": round(float(carrier["eirp_dbw"] - sending_dbi), 5)}
        )  # fmt: skip
        if beam["group"]:
            tables["ex_op_grp"].append(key | {"beamgrp_id": str(beam["group"])})
        for seq_no, point in enumerate((p for p in points if p["beam"] == beam["beam"]), 1):
            tables["e_as_stn"].append(
                key | {"seq_no": seq_no, "stn_type": "P", "long_dec": round((point["lon_deg"] + 180) % 360 - 180, 2),
                       "lat_dec": point["lat_deg"], "gain": round(float(station_dbi), 5),
                       "pattern_id": PATTERN_ID[beam["station_pattern"]]}
            )  # fmt: skip
            tables["link_epm"].append(
                key | {"seq_e_as": seq_no, "seq_assgn": 3, "seq_emiss": 2, "epm": next(margins)}
            )
    return tables


def add_network(tables, name, longitude, groups, **notice):
    """Add a notice outside the Plans. Each group gives its beam, frequencies, emissions and stations."""
    ntc_id = 95500001 + len(tables["notice"])
    tables["notice"].append(
        {"ntc_id": ntc_id, "adm": "XYZ", "ntc_type": "G", "d_rcv": "20100315"} | notice
    )
    tables["geo"].append(
        {
            "ntc_id": ntc_id,
            "sat_name": name,
            "long_nom": longitude,
            "tol_east": 0.1,
            "tol_west": 0.1,
        }
    )
    for group in groups:
        beam = {"ntc_id": ntc_id, "emi_rcp": group["emi_rcp"], "beam_name": group["beam"]}
        if not any(beam.items() <= row.items() for row in tables["s_beam"]):
            tables["s_beam"].append(beam | {"gain": group.get("gain", 30.0)})
        key = {"grp_id": 700001 + len(tables["grp"])}
        tables["grp"].append(
            key | beam | {"bdwdth": group.get("khz", 36000.0), "noise_t": group.get("noise_t", 600)}
        )
        for seq_no, frequency in enumerate(group["frequencies"], 1):
            tables["assgn"].append(key | {"seq_no": seq_no, "freq_mhz": frequency})
        for seq_no, (designator, power, density) in enumerate(group["emissions"], 1):
            values = {
                "design_emi": designator,
                "pep_max": power,
                "pwr_ds_max": density,
                "c_to_n": 9.0,
            }
            tables["emiss"].append(key | {"seq_no": seq_no} | values)
        for seq_no, station in enumerate(group.get("stations", [{}]), 1):
            usual = {
                "stn_type": "T",
                "gain": 47.0,
                "noise_t": 150,
                "pattern_id": PATTERN_ID["REC-580-6"],
            }
            tables["e_as_stn"].append(key | {"seq_no": seq_no} | usual | station)
    return ntc_id


def headings(rows):
    return list(dict.fromkeys(name for row in rows for name in row))


def write_csv(tables, folder):
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, headings(rows))
            writer.writeheader()
            writer.writerows(rows)
    return folder


def write_mdb(tables, path):
    """Write a Jet 4 file. Numbers are singles, as in ITU's, and the float in a column d_* is a date."""
    from pyopenvba.access import AccessDatabase, ColumnSpec

    skeleton = importlib.resources.files("pyopenvba") / "_templates/blank_files/engine_skeleton.mdb"
    database = AccessDatabase(skeleton.read_bytes())
    # A new table needs the permissions of three users, and the skeleton names fewer.
    permissions = database.table("MSysACEs")
    for user in (b"u1", b"u2", b"u3"):
        permissions.insert_row({"ObjectId": 1, "SID": user, "ACM": 0, "FInheritable": False})
    for name, rows in tables.items():
        specs = []
        for column in headings(rows):
            kinds = {type(row.get(column)) for row in rows}
            number = "datetime" if column.startswith("d_") else "single"
            kind = "text" if str in kinds else number if kinds & {float, np.float64} else "long"
            specs.append(ColumnSpec(column, kind, 40 if kind == "text" else None))
        database.create_table(name, specs)
        table = database.table(name)
        for row in rows:
            table.insert_row({column: value for column, value in row.items() if value is not None})
    path.write_bytes(
        database.to_bytes().replace(struct.pack("d", BAD_DATE), struct.pack("d", 1e300))
    )
    return path
