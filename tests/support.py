"""What several test modules share."""

import csv
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from bssfast import Carrier, Mask, SideLobes

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "tests" / "data"
EXAMPLES = ROOT / "examples"
SAMPLES = Path(os.environ.get("BSSFAST_SAMPLES", ROOT.parent / "shared" / "samples"))

needs_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="no third-party sample files")


def mask_of(rw, aw, ri, ai, first=-np.inf, second=-np.inf, filtered=0.0):
    return Mask(Carrier(rw, aw), Carrier(ri, ai, SideLobes(first, second, filtered)))


def random_pairs(seed, count):
    """Return the eight arguments of interference_db, a tenth of the offsets out of reach."""
    rng = np.random.default_rng(seed)
    rw, ri = 10 ** rng.uniform(-0.5, 1.9, (2, count))
    aw, ai = np.clip(rng.uniform(-0.1, 1.1, (2, count)), 0, 1)
    offset = rng.uniform(-1.1, 1.1, count) * (((1 + aw) * rw + (1 + ai) * ri) / 2 + 2 * ri)
    return offset, rw, aw, ri, ai, *rng.uniform(-40, -5, (2, count)), rng.uniform(0, 15, count)


def assert_db(actual, expected, tolerance=1e-9):
    """Compare absolutely. Infinities and NaN must be in the same places."""
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def assert_doubt(doubts, wording):
    """There is just one doubt, and it has this wording; or, for None, there is none."""
    assert len(doubts) == (wording is not None), doubts
    assert all(wording in line for line in doubts), doubts


def run(*words, cwd=None, **environment):
    """Run a program that must succeed, and return its output."""
    done = subprocess.run(
        [str(word) for word in words],
        cwd=cwd,
        env=os.environ | {name: str(value) for name, value in environment.items()},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def python(*words, **options):
    return run(sys.executable, *words, **options)


def blocks(page, language):
    """Return a Markdown page's examples in one language."""
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def as_workbook(table, as_text=False):
    """Return the bytes of an .xlsx file with the cells of a CSV text."""
    import openpyxl  # a wheel's smoke tests do without

    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(io.StringIO(table)):
        book.active.append(
            [float(c) if not as_text and re.fullmatch(r"-?[\d.]+", c) else c for c in row]
        )
    book.save(file)
    return file.getvalue()


def build_c_examples(folder, location):
    """Build examples/c against an installed library, and check what the programs print."""
    strict = [
        f"-DCMAKE_{language}_FLAGS=-Wall -Wextra -pedantic -Werror" for language in ("C", "CXX")
    ]
    run("cmake", "-S", EXAMPLES / "c", "-B", folder, "-G", "Ninja", location, *strict)
    run("cmake", "--build", folder)
    assert run(folder / "mask") == "I = -30.5386 dB\n"
    assert run(folder / "aggregate") == "C/I = 27.5283 dB\n"  # twice that interference


def declared_c_functions():
    header = (ROOT / "csrc" / "include" / "bssfast.h").read_text()
    return re.findall(r"^BSSFAST_API [^(]*?(\w+)\(", header, re.M)
