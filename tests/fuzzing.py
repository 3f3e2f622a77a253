"""Damage good files at random. A reader must then give a result or an InputError, and no warning."""

import io as memory
import itertools
import random
import re
import shutil
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from pathlib import Path

import numpy as np
from builders import AREA, SCAN, XML, gxt, two_networks
from support import DATA, EXAMPLES, as_workbook

from bssfast import InputError, b3, io

WORDS = [
    *["0", "-0", "1", "-1", "90", "-90", "180", "-180", "360", "1e308", "-1e308", "1e999", "1e-320", "nan", "inf", "-inf", "1e-9", "0.001", "81", "27,500", "1.2.3", "%", "GHz", "E", "W", "°", "−", "２", "²", "٣", "𝟗", "é", "中", "true", "{}", "[]", "[[]]", "[[0,0]]", '""', "null", "=", ";", ",", '"', "'", "[", "]", "[[", "<", ">", "&", "#", "\\", "/", ".", "up", "down", "X", "Y", "R"],
    *("", " ", "\t", "\n", "\r", "\0", "\ufeff", "9" * 400, "9" * 5000, "x" * 300),
]  # fmt: skip


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 1, 2, 3, 6])):
        kind = rng.randrange(10)
        pattern = (
            rb"-?[\d.]+"
            if kind < 4
            else rb"[\w.+-]+|\W"
            if kind < 7
            else rb".*\n"
            if kind < 9
            else rb"."
        )
        parts = list(re.finditer(pattern, data))
        if not parts:
            break
        part, other = rng.choice(parts), rng.choice(parts)[0]
        word = rng.choice(WORDS).encode()
        new = rng.choice(
            [word, word, other, b"", part[0] + word, part[0] + other, rng.randbytes(1)]
        )
        data = data[: part.start()] + new + (data[part.end() :] if rng.random() > 0.02 else b"")
    return data


def damaged_workbook(data, rng):
    if rng.random() < 0.2:
        return damaged(data, rng)
    with (
        zipfile.ZipFile(memory.BytesIO(data)) as old,
        zipfile.ZipFile(out := memory.BytesIO(), "w") as new,
    ):
        victim = rng.choice([*old.namelist(), *["xl/worksheets/sheet1.xml"] * 20])
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), rng) if name == victim else old.read(name))
    return out.getvalue()


def lineup(path):
    result = io.read_lineup(path, "12.5W" if path.suffix == ".xml" else None).evaluate(21)
    assert not np.isnan(result.epm_db).any()


def plan(path):
    assert not np.isnan(io.read_plan(path.parent).evaluate().epm_db).any()


def contours(path):
    for beam in io.read_gxt(path).beams:
        gain = beam.gain_db(beam.longitude_deg + np.arange(-70, 70, 3), 1)
        assert (gain <= 0).all() and (gain >= min(c.level_db for c in beam.contours)).all()


def area(path):
    assert np.isfinite(io.read_service_area(path).least(np.hypot)).all()


def study(path):
    assert not np.isnan(b3.examine(io.read_study(path)).findings.margin_db).any()


def targets():
    """Return each file's name, its good content, and what is done with it."""
    table = (EXAMPLES / "lineup.csv").read_text()
    found = {
        "lineup.csv": (table, lineup),
        "semicolons.csv": (table.replace(",", ";").replace(".", ","), lineup),
        "lineup.xlsx": (as_workbook(table), lineup),
        "satellites.xml": (XML, lineup),
        "scan": (SCAN, lineup),
        "pairs.csv": (
            (EXAMPLES / "pairs.csv").read_text(),
            lambda path: io.read_pairs(path).assess(),
        ),
        "mask.csv": (
            "offset_mhz,relative_db\n0,0\n10,-3\n20,-20\n",
            lambda path: io.read_relative_mask(path)(5.0),
        ),
        "values.csv": ("time,value\n1,1e-7\n2,3e-6\n", io.read_measurements),
        "beam.gxt": (gxt(35).replace("n_diag=1", "n_diag=2") + AREA, contours),
        "area.json": ((EXAMPLES / "study/central.geojson").read_text(), area),
        "down.toml": (two_networks("down"), study),
        "up.toml": (two_networks("up"), study),
    } | {path.name: (path.read_text(), plan) for path in sorted((DATA / "plan").iterdir())}
    return {
        name: (good if isinstance(good, bytes) else good.encode(), use)
        for name, (good, use) in found.items()
    }


def attempt(folder, name, good, use, seed):
    """Return whether a damaged file was accepted."""
    if use is plan:
        shutil.copytree(DATA / "plan", folder, dirs_exist_ok=True)
    damage = damaged_workbook if name.endswith("xlsx") else damaged
    (folder / name).write_bytes(damage(good, random.Random(seed)))
    try:
        use(folder / name)
    except InputError:
        return False
    return True


if __name__ == "__main__":
    warnings.simplefilter("error")
    end, faults, runs = time.time() + float(sys.argv[1]), set(), 0
    with tempfile.TemporaryDirectory() as scratch:
        spent, everything = dict.fromkeys(targets(), 0.0), targets()
        for seed in itertools.count(int(time.time()) * 10**7):
            name, start = min(spent, key=spent.get), time.time()
            if start > end:
                break
            try:
                attempt(Path(scratch), name, *everything[name], seed)
            except Exception as error:
                place = traceback.extract_tb(error.__traceback__)[-1]
                if (kind := (name, place.filename, place.lineno)) not in faults:
                    faults.add(kind)
                    print(
                        shutil.copy(Path(scratch, name), Path(sys.argv[2], f"{seed}-{name}")),
                        flush=True,
                    )
                    traceback.print_exc(limit=-3)
            spent[name] += time.time() - start
            runs += 1
    print(f"{runs:,} inputs, {len(faults)} kinds of fault")
    sys.exit(bool(faults))
