"""BO.1293-2, Annex 2, against its definitions in 700-digit arithmetic."""

import itertools
import math

import mpmath as mp
import numpy as np
import pytest

from bssfast import InputError, margins

LEVELS = (-3000, -2999.5, -300, -3, 0, 1e-9, 21, 21.5, 180, 2990, 3000)


def exact(added, removed=()):
    with mp.workdps(700):
        total = sum(10 ** (-mp.mpf(x) / 10) for x in added) - sum(
            10 ** (-mp.mpf(x) / 10) for x in removed
        )
        return pytest.approx(float(-10 * mp.log10(total)), rel=2e-13, abs=1e-305)


def test_combine_and_aggregate():
    for a, b in itertools.product(LEVELS, repeat=2):
        assert margins.combine_db(a, b) == exact([a, b])
        assert margins.aggregate_db([a, b, 3000]) == exact([a, b, 3000])


def test_remove():
    for a, b in itertools.combinations(LEVELS, 2):
        assert margins.remove_db(a, b) == exact([a], [b])
    with pytest.raises(InputError, match="b_db = 20 at index 1 must be at least a_db"):
        margins.remove_db(21, [22, 20])


def test_infinities():
    inf = math.inf
    assert margins.combine_db([inf, inf, -inf, -inf], [5, inf, 5, inf]).tolist() == [
        5,
        inf,
        -inf,
        -inf,
    ]
    assert margins.remove_db([5, 5, inf], [inf, 5, inf]).tolist() == [5, inf, inf]
    assert margins.aggregate_db([]) == margins.aggregate_db([1, -inf], inf) == inf
    assert margins.aggregate_db([-inf, -inf, 3]) == -inf
    assert math.isnan(margins.aggregate_db([1, math.nan, -inf]))
    assert math.isnan(margins.aggregate_db([1, math.nan], [0, inf]))


def test_a_million_small_terms_count():
    assert margins.aggregate_db(np.r_[-3000, np.full(10**6, -2940)]) == exact([-3000, -3000])


@pytest.mark.parametrize("axis", [0, 1, -1, (0, 2), None])
def test_aggregate_along_any_axis(axis):
    rng = np.random.default_rng(4)
    ci, rejection = rng.uniform(0, 40, (3, 4, 5)), rng.uniform(0, 30, (4, 1))
    expected = -10 * np.log10(np.sum(10 ** (-(ci + rejection) / 10), axis=axis))
    np.testing.assert_allclose(margins.aggregate_db(ci, rejection, axis=axis), expected, rtol=1e-13)


def test_aggregate_leaves_out_what_is_masked():
    total = margins.aggregate_db(np.ma.array([[20, 0, 20], [1, 2, 3]], mask=[[0, 1, 0], [1, 1, 1]]))
    assert total[0] == exact([20, 20])
    assert total.mask.tolist() == [False, True]
    assert margins.aggregate_db(20, 3) == 23
    with pytest.raises(InputError, match="axis"):
        margins.aggregate_db([1, 2], axis=1)


def test_the_split_recombines():
    up, down = margins.split_protection_ratio(21, 0.45)
    assert (up, down) == (exact([21], [21.45]), 21.45)
    assert margins.combine_db(up, down) == pytest.approx(21, abs=1e-13)
    with pytest.raises(InputError, match="x_db = 0 must be above 0"):
        margins.split_protection_ratio(21, 0)


def test_protection_margins():
    result = margins.protection_margins(30, 25, 21, 1)
    assert result.epm_down_db == 3
    assert 30 - result.epm_up_db == exact([21], [22])
    assert result.oepm_db + 21 == exact([30, 25])
    assert result.edition == "ITU-R BO.1293-2"
    assert margins.protection_margins([30, 31], 25, 21, 1).epm_down_db.tolist() == [3, 3]


def test_empty_sums_keep_the_other_axes():
    assert margins.aggregate_db(np.empty((2, 3, 0)), axis=-1).shape == (2, 3)
