"""Identities of the mask, on seeded random carriers."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from support import assert_db, mask_of, random_pairs

from bssfast import interference_db, overlap_rejection_db

PAIRS = random_pairs(seed=1, count=20_000)
ROWS = np.transpose(PAIRS)


def power(*arguments):
    return 10 ** (interference_db(*arguments) / 10)


def test_symmetry_in_offset():
    np.testing.assert_array_equal(interference_db(-PAIRS[0], *PAIRS[1:]), interference_db(*PAIRS))


@pytest.mark.parametrize("factor", [2.0**-20, 0.001, 7.3, 1000])
def test_scaling_of_all_frequencies(factor):
    offset, rw, aw, ri, *rest = PAIRS
    scaled = power(offset * factor, rw * factor, aw, ri * factor, *rest)
    np.testing.assert_allclose(scaled, power(*PAIRS), rtol=1e-10, atol=1e-18)


def test_a_carrier_passes_its_own_filter_with_one_less_a_quarter_of_the_rolloff():
    _, rate, rolloff, *_ = PAIRS
    assert_db(interference_db(0, rate, rolloff, rate, rolloff), 0, 1e-13)
    for row in ROWS[:200]:
        wanted = mask_of(*row[1:]).explain(0).steps[0]
        assert wanted.power == pytest.approx(1 - row[2] / 4, abs=1e-15)


def test_reciprocity():
    offset, rw, aw, ri, ai, *_ = PAIRS
    forward = power(offset, rw, aw, ri, ai) * ri * (1 - aw / 4)
    backward = power(offset, ri, ai, rw, aw) * rw * (1 - ai / 4)
    np.testing.assert_allclose(forward, backward, rtol=1e-10, atol=1e-18)


def test_the_main_lobe_integrates_to_the_wanted_rate():
    for _, rw, aw, ri, ai, *_ in ROWS[:20]:
        mask = mask_of(rw, aw, ri, ai)
        offsets, step = np.linspace(-mask.reach_mhz, mask.reach_mhz, 40_001, retstep=True)
        assert mask.linear(offsets).sum() * step == pytest.approx(rw / (1 - aw / 4), rel=1e-6)


@pytest.mark.parametrize("difference", [2e-16, -2e-16, 1e-14, -1e-12, 1e-9, -1e-6])
def test_continuity_across_equal_skirts(difference):
    offsets = np.linspace(0, 62, 125)
    equal, near = mask_of(36, 0.35, 63, 0.2), mask_of(36, 0.35, 63, 0.2 * (1 + difference))
    bound = 1e-14 + abs(difference)
    assert_db(near.linear(offsets), equal.linear(offsets), bound)
    for offset in offsets:
        terms = [mask.explain(offset).steps[1].components for mask in (near, equal)]
        assert_db(*terms, bound)


def test_terms_against_the_fast_path():
    for offset, *parameters in ROWS[:3000]:
        mask = mask_of(*parameters)
        wanted, *lobes = mask.explain(offset).steps
        total = sum(step.power for step in lobes) / wanted.power
        assert total == pytest.approx(mask.linear(offset), abs=1e-13)


def test_each_term_is_the_integral_that_it_stands_for():
    """With each skirt written as 1/2 plus a wave, the terms collect 1, each wave, and both."""
    rw, aw, ri, ai = 30.0, 0.9, 22.0, 0.7

    def parts(f, rate, rolloff):
        phase = math.pi * (abs(f) - rate / 2) / (rolloff * rate)
        return (0.5, -math.sin(phase) / 2) if abs(phase) < math.pi / 2 else (float(phase < 0), 0)

    for delta in (-31.0, -4.0, 9.0, 24.0):

        def term(w, i, delta=delta):
            knots = [s * (1 + e * aw) * rw / 2 for s in (-1, 1) for e in (-1, 1)]
            knots += [delta + s * (1 + e * ai) * ri / 2 for s in (-1, 1) for e in (-1, 1)]
            return quad(
                lambda f: parts(f, rw, aw)[w] * parts(f - delta, ri, ai)[i] / ri,
                -70,
                70,
                points=knots,
            )[0]

        c1, c2, c3, c4, c5 = mask_of(rw, aw, ri, ai).explain(delta).steps[1].components
        assert_db([c1, c2, c3, c4 + c5], [term(0, 0), term(0, 1), term(1, 0), term(1, 1)], 1e-12)


def test_power_is_never_negative_up_to_the_edge():
    for _, *parameters in ROWS[:500]:
        mask = mask_of(*parameters)
        linear = mask.linear(mask.reach_mhz * (1 - np.logspace(-17, -0.1, 200)))
        assert (linear >= 0).all()
        assert (linear[60:] > 0).all()


def test_the_lobes_add_up_to_the_mask():
    for offset, *parameters in ROWS[:100]:
        mask = mask_of(*parameters)
        total = sum(10 ** (level / 10) for level in mask.lobes_db(offset))
        assert total == pytest.approx(mask.linear(offset), rel=1e-10, abs=1e-18)


def test_every_entry_gives_the_same_bits():
    together = interference_db(*PAIRS)[:2000]
    np.testing.assert_array_equal([interference_db(*row) for row in ROWS[:2000]], together)
    np.testing.assert_array_equal([mask_of(*row[1:])(row[:1])[0] for row in ROWS[:2000]], together)


def test_annex_1_is_annex_3_for_rectangles():
    offset, rw, _, ri, *_ = PAIRS
    assert_db(overlap_rejection_db(offset, rw, ri), -interference_db(offset, rw, 0, ri, 0))


def test_annex_1():
    assert overlap_rejection_db(19.18, 27, 27) == pytest.approx(10 * math.log10(27 / 7.82))
    assert overlap_rejection_db(-1, 9, 36, k_db=3) == pytest.approx(10 * math.log10(4) + 3)
    assert overlap_rejection_db(1, 36, 9) == 0
    assert overlap_rejection_db(15.2, 10.1, 20.3) == math.inf
    assert math.isnan(overlap_rejection_db(math.nan, 27, 27))
