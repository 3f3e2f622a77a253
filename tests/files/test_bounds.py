"""Files past the limits, in a process with little memory and time; and processes that are cut off."""

import io
import json
import os
import shutil
import signal
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from support import EXAMPLES, ROOT, as_workbook

from bssfast.beams import Contour, ContourBeam
from bssfast.io import bounds, write_gxt
from bssfast.io.writing import replacing

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses rlimits and signals")

HEADER = "frequency_mhz,polarization,symbol_rate_mbd\n"
ROW = "12000,H,27.5\n"
BOMB = (
    "<!DOCTYPE a [<!ENTITY e0 'ha'>"
    + "".join(f"<!ENTITY e{n + 1} '{f'&e{n};' * 10}'>" for n in range(12))
    + "]>"
)
GXT = "[GeoMain]\nlong_nom=0\n[COHeader]\n"
BSSFAST = [sys.executable, "-m", "bssfast"]
MARGINS = ["margins", "--protection-ratio", "21"]


def capped(*words):
    """Run the command with 1 GiB of address space and 20 s of processor time."""
    return subprocess.run(
        ["bash", "-c", 'ulimit -v 1048576 -t 20 && exec "$@"', "-", *BSSFAST, *map(str, words)],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )


def workbook(*pieces, understated=False):
    """Return a workbook whose sheet is made of these pieces."""
    sheet, out = "xl/worksheets/sheet1.xml", io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(as_workbook(HEADER + ROW))) as old,
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in set(old.namelist()) - {sheet}:
            new.writestr(name, old.read(name))
        with new.open(sheet, "w", force_zip64=True) as file:
            for piece in pieces:
                file.write(piece)
        if understated:
            new.getinfo(sheet).file_size = 1000
    return out.getvalue()


def scribble():
    return np.random.default_rng(0).uniform(0, 40, (100_000, 2)).round(3)


SHEET = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>'
END = b"</sheetData></worksheet>"
LINEUPS = {
    "bytes": (lambda: HEADER + ROW * 6_000_000, "bytes, which is the limit"),
    "rows": (lambda: HEADER + ROW * 1_100_000, "1,000,000 rows"),
    "empty lines": (lambda: HEADER + "\n" * 50_000_000, "lines"),
    "columns": (lambda: HEADER + "," * 10_000_000 + "1", "500 columns"),
    "late columns": (lambda: HEADER + ROW * 100_000 + "ab," * 15_000_000, "500 columns"),
    "cells": (lambda: HEADER + ("ab," * 400 + "\n") * 49_000, "cells"),
    "long name": (
        lambda: f"carrier,{HEADER}{'x' * 100_000},{ROW}" + f"a,{ROW}" * 50_000,
        "200 characters",
    ),
    "long cell": (lambda: HEADER + "1" * 50_000_000 + ",H,1\n", "field limit"),
    "entities": (lambda: BOMB + "<a>&e12;</a>", "entities"),
    "XML nesting": (lambda: "<a>" * 5_000_000, "32 levels"),
    "XML elements": (lambda: "<a>" + "<b/>" * 10_000_000, "elements"),
    "a gigabyte": (lambda: workbook(SHEET, *[b" " * 2**24] * 65), "when unpacked"),
    "understated": (
        lambda: workbook(SHEET, *[b" " * 2**24] * 70, understated=True),
        "not a readable",
    ),
    "sheet entities": (lambda: workbook(BOMB.encode(), SHEET, b"&e12;", END), "declares entities"),
    "sheet nesting": (lambda: workbook(SHEET, b"<a>" * 30_000_000), "levels of nesting"),
    "wide row": (
        lambda: workbook(SHEET, b"<row>", b"<c/>" * 30_000_000, b"</row>", END),
        "the limit",
    ),
    "far row": (
        lambda: workbook(SHEET, b'<row r="999999999999"><c><v>1</v></c></row>', END),
        "rows",
    ),
}
AREAS = {
    "GXT vertices": (
        lambda: GXT + "[C1]\n" + "".join(f"P{n}=1;1\n" for n in range(2_000_000)),
        "200,000 vertices",
    ),
    "GXT contours": (lambda: GXT + "[C1]\ngain=-2\nP1=1;1\n" * 5000, "1,000 contours"),
    "scribble": (
        lambda: json.dumps({"type": "Polygon", "coordinates": [scribble().tolist()]}),
        "5,000 times",
    ),
    "JSON vertices": (lambda: '{"coordinates": [' + "[1,1]," * 5_000_000, "200,000 vertices"),
    "JSON nesting": (lambda: '{"a":' * 100_000, "nested too deeply"),
    "JSON objects": (lambda: '{"a": [' + "{}," * 20_000_000, "the limit"),
}
STUDIES = {
    "TOML nesting": (lambda: "a = " + "[" * 100_000, "nested too deeply"),
    "TOML quoted keys": (lambda: '"=".' * 500_000 + "a = 1", "32 levels"),
    "TOML keys": (lambda: "a." * 1_000_000 + "a = 1", "32 levels"),
    "TOML inline keys": (lambda: "b = {" + "a." * 1_000_000 + "a = 1}", "32 levels"),
    "TOML values": (lambda: "a = [" + "1," * 30_000_000 + "]", "the limit"),
    "networks": (lambda: 'examined = "a"\n' + "[[network]]\n" * 3000, "2,000 of network"),
}


def assert_refused(done, cause):
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1), done.stderr[-500:]
    assert cause in done.stderr


LARGEST = (
    "rows",
    "cells",
    "long cell",
    "XML elements",
    "a gigabyte",
    "understated",
    "wide row",
    "GXT vertices",
    "scribble",
)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name in LARGEST))
        for name in LINEUPS | AREAS | STUDIES
    ],
)
def test_a_file_past_a_limit_is_refused(write, name):
    content, cause = (LINEUPS | AREAS | STUDIES)[name]
    path = big = write(content())
    if name in AREAS:
        shutil.copytree(EXAMPLES / "study", big.parent, dirs_exist_ok=True)
        big, path = big.replace(big.with_name("central.geojson")), big.with_name("study.toml")
    done = capped(*(MARGINS if name in LINEUPS else ["examine"]), path)
    big.unlink()
    assert_refused(done, cause)


def test_tangled_contours(write, tmp_path):
    shutil.copytree(EXAMPLES / "study", tmp_path, dirs_exist_ok=True)
    beam = ContourBeam(5, (Contour(-2, *scribble().T),), peak_gain_dbi=30)
    write_gxt(tmp_path / "tangle.gxt", beam)
    text = (
        (tmp_path / "study.toml")
        .read_text()
        .replace('contours = "shaped', 'peak_gain_dbi = 30\ncontours = "tangle')
    )
    assert_refused(capped("examine", write(text)), "the contours cross more than 5,000 times")


def test_endless_input():
    assert_refused(capped(*MARGINS, "/dev/zero"), "bytes, which is the limit")
    assert_refused(
        capped("mask", "--wanted-rate", 27.5, "--wanted-rolloff", 0.2, "--range", 0, 1e12, 1),
        "offsets",
    )


def test_the_cap_leaves_room_for_real_work(write):
    rows = "".join(f"{10700 + n / 10},H,0.08\n" for n in range(20_000))
    done = capped(*MARGINS, write(HEADER + rows))
    assert done.returncode == 0 and "20,000 carriers" in done.stdout


def test_the_manual_states_every_limit():
    page = (ROOT / "docs/files.md").read_text(encoding="utf-8")
    for name, limit in vars(bounds).items():
        if name.isupper():
            assert (f"{limit >> 20} MiB" if name.endswith("BYTES") else f"{limit:,}") in page, name


@pytest.mark.parametrize(("ending", "status"), [("pipe", 141), ("interrupt", 130)])
def test_a_closed_pipe_and_ctrl_c_end_quietly(ending, status):
    words = "mask --wanted-rate 27.5 --wanted-rolloff 0.2 --range 0 90 0.0001 --format csv"
    with subprocess.Popen(
        BSSFAST + words.split(),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        child.stdout.readline()
        if ending == "pipe":
            child.stdout.close()
        else:
            child.send_signal(signal.SIGINT)
            child.stdout.read()
        remarks = child.stderr.read()
    assert child.returncode == status
    assert all(line.startswith(("method:", "assumed:")) for line in remarks.splitlines())


def test_an_interrupted_write_leaves_the_old_file(write):
    path = write("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [each.read_text() for each in path.parent.iterdir()] == ["old"]
