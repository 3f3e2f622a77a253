"""The fast path against 40-digit quadrature. test_instruction_sets.py repeats this on each path."""

import make_coefficients
import numpy as np
import pytest
from make_reference import exact_db
from support import DATA, ROOT, assert_db, mask_of

from bssfast import interference_db


@pytest.fixture(params=["mask.csv", "quadrature.csv"])
def table(request):
    rows = np.loadtxt(DATA / request.param, delimiter=",", skiprows=1, usecols=range(1, 10))
    assert len(rows) >= 1400
    return rows[:, :8], rows[:, 8]


def test_arrays(table):
    arguments, expected = table
    assert_db(interference_db(*arguments.T), expected)


def test_single_values(table):
    arguments, expected = table
    assert_db([interference_db(*row) for row in arguments.tolist()], expected)


def test_prepared_masks(table):
    arguments, expected = table
    assert_db([mask_of(*row[1:])(row[0]) for row in arguments], expected)
    linear = [mask_of(*row[1:]).linear(row[:1])[0] for row in arguments]
    np.testing.assert_allclose(linear, 10 ** (expected / 10), rtol=2.3e-10)


def test_the_stored_tables_are_what_quadrature_gives(table):
    arguments, expected = table
    assert_db([float(exact_db(*row)) for row in arguments[::71]], expected[::71], 1e-12)


def test_skirts_that_are_equal_only_on_paper():
    assert interference_db(45, 36, 0.35, 63, 0.2) == pytest.approx(-10.84655, abs=5e-6)


@pytest.mark.parametrize(
    "arguments",
    [
        (37.125, 27.5, 0.35, 27.5, 0.35),
        (92.125, 27.5, 0.35, 27.5, 0.35, -18, -30, 12),
        (64.625, 27.5, 0.35, 27.5, 0.35, -18),
        (15.2, 10.1, 0, 20.3, 0),
        (1e300, 1, 1, 1, 1, 0, 0),
        (-np.inf, 27.5, 0.35, 27.5, 0.35, -18, -30),
        (np.inf, 1e-6, 0.35, 27.5, 0.35, -18, -30),
        (50, 27.5, 0.35, 27.5, 0.35, -18, -30, np.inf),
    ],
)
def test_no_overlap_is_exactly_nothing(arguments):
    assert interference_db(*arguments) == -np.inf
    assert mask_of(*arguments[1:]).linear(arguments[0]) == 0


def test_the_coefficients_are_their_generators():
    if not (ROOT / "csrc").is_dir():
        pytest.skip("no C source")
    assert make_coefficients.HEADER.read_text() == make_coefficients.render()
