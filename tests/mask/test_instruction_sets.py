"""Each path that this processor has, forced by BSSFAST_ISA."""

import os
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT, assert_db, python, random_pairs

import bssfast

SETS = bssfast.available_instruction_sets()
ON_EVERY_PATH = [
    "tests/mask/test_accuracy.py",
    "tests/plan/test_plan.py",
    "tests/mask/test_properties.py",
    "tests/mask/test_optimising.py",
]
ON_NO_PATH = ["stored_tables", "their_generators", "each_term"]  # these run no vector code
BY_AGREEMENT = ["slope_against_high_precision"]  # slow, so test_the_slopes_agree carries it over


@pytest.mark.parametrize("name", [name for name in SETS if name != bssfast.instruction_set()])
@pytest.mark.parametrize(
    "modules",
    [ON_EVERY_PATH[:1], pytest.param(ON_EVERY_PATH[1:], marks=pytest.mark.slow)],
    ids=["accuracy", "plans and properties"],
)
def test_the_other_paths_pass_too(name, modules):
    options = (
        "-q",
        "-p",
        "no:cacheprovider",
        "-k",
        f"not ({' or '.join(ON_NO_PATH + BY_AGREEMENT)})",
    )
    python("-m", "pytest", *options, *modules, cwd=ROOT, BSSFAST_ISA=name)


def test_the_paths_agree(tmp_path):
    np.save(tmp_path / "pairs.npy", random_pairs(seed=2, count=200_003))
    script = (
        "import bssfast, numpy as np; name = bssfast.instruction_set();"
        "np.save(name, bssfast.interference_db(*np.load('pairs.npy')))"
    )
    for name in SETS:
        python("-c", script, cwd=tmp_path, BSSFAST_ISA=name)
    portable, *wider = (np.load(tmp_path / f"{name}.npy") for name in SETS)
    for level in wider:
        np.testing.assert_allclose(
            10 ** (level / 10), 10 ** (portable / 10), rtol=1e-10, atol=1e-20
        )
        np.testing.assert_array_equal(level, wider[0])


def test_the_plans_agree(tmp_path):
    script = """
import bssfast, numpy as np
from models.plain_plan import as_columns, random_plan

margins = []
for seed in range(12):
    beams, carriers, points = random_plan(seed, spread_deg=30 * (1 + seed), on_raster=seed % 2)
    for beam in beams[::3]:
        beam |= {"pointing_error_deg": 0.1, "station_keeping_deg": 0.1}
    plan = bssfast.plan.Plan(*map(as_columns, (beams, carriers, points)))
    margins += [plan.evaluate().epm_db, plan.evaluate(9, method="overlap").epm_db]
np.save(bssfast.instruction_set(), np.concatenate(margins))
"""
    for name in SETS:
        python("-c", script, cwd=tmp_path, BSSFAST_ISA=name, PYTHONPATH=ROOT / "tests")
    *narrower, widest = (np.load(tmp_path / f"{name}.npy") for name in SETS)
    assert np.isfinite(widest).sum() > 2000
    for margins in narrower:
        assert_db(margins, widest)


def test_the_slopes_agree(tmp_path):
    script = (
        "import bssfast, numpy as np; from support import mask_of, random_pairs;"
        "pairs = np.transpose(random_pairs(seed=3, count=500)).tolist();"
        "slopes = [mask_of(*rest).slope([offset]) for offset, *rest in pairs];"
        "np.save(bssfast.instruction_set(), slopes)"
    )
    for name in SETS:
        python("-c", script, cwd=tmp_path, BSSFAST_ISA=name, PYTHONPATH=ROOT / "tests")
    *narrower, widest = (np.load(tmp_path / f"{name}.npy") for name in SETS)
    assert np.count_nonzero(widest) > 200
    for slopes in narrower:
        np.testing.assert_allclose(slopes, widest, rtol=1e-9, atol=1e-11)


@pytest.mark.skipif(
    sys.platform == "win32" and "CIBUILDWHEEL" not in os.environ, reason="MSVC builds plain C"
)
def test_the_vector_paths_are_present():
    """NumPy asks the processor in its own way. Each wheel runs this test."""
    has = np._core._multiarray_umath.__cpu_features__
    expected = ["portable"]
    if has.get("AVX2") and has.get("FMA3"):
        expected += ["avx2", "avx512"] if has.get("AVX512F") else ["avx2"]
    assert list(SETS) == expected


def test_an_unknown_path_is_refused():
    environment = os.environ | {"BSSFAST_ISA": "avx9"}
    done = subprocess.run(
        [sys.executable, "-c", "import bssfast"], env=environment, capture_output=True
    )
    assert b"BSSFAST_ISA is 'avx9', but here it can be: auto, portable" in done.stderr
