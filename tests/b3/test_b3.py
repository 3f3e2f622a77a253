"""Rules of Procedure, section B3."""

from math import log10

import numpy as np
import pytest
from support import assert_db

from bssfast import InputError, b3, emission

SYMBOLS = ["G7W", "F8F", "F3E", "D7W"]  # digital, TV-FM, analogue, other
NARROW = np.array([f"2M00{symbols}" for symbols in SYMBOLS])
WIDE = np.array([f"20M0{symbols}" for symbols in SYMBOLS])


def test_table_1():
    assert b3.case(NARROW, WIDE[:, None]).tolist() == [
        ["I", "II", "III", "XI"],
        ["IV", "X", "VI", "XII"],
        ["VII", "VIII", "IX", "XIII"],
        ["XIV", "XV", "XVI", "XVII"],
    ]
    assert b3.case(WIDE[1], WIDE[1], -5) == "V"
    one, two = -10, 10 * log10(2 / 4)
    expected = [[one] * 4, [two, one, two, two], [two] * 4, [two] * 4]
    assert_db(b3.adjustment_db(NARROW, WIDE[:, None], equivalent_bandwidth_mhz=4), expected)


def test_the_factors_with_an_offset():
    offsets = [0, -18, 19.5, 20, np.nan]
    assert_db(
        b3.adjustment_db(WIDE[0], WIDE[0], offsets), [0, -10, 10 * log10(0.5 / 20), -np.inf, np.nan]
    )
    assert_db(
        b3.adjustment_db(WIDE[0], WIDE[1], offsets, equivalent_bandwidth_mhz=1),
        [0, 0, 0, -np.inf, np.nan],
    )
    assert_db(
        b3.adjustment_db(NARROW[0], WIDE[1], [0, 10.9, 11], equivalent_bandwidth_mhz=[8, 80, 8]),
        [10 * log10(2 / 8), 10 * log10(2 / 20), -np.inf],
    )
    assert_db(b3.equivalent_bandwidth_mhz(20, -46), 10**0.6)
    with pytest.raises(InputError, match="index 1 takes adjustment factor 2"):
        b3.adjustment_db(WIDE[0], WIDE[:2])


def test_case_v():
    with pytest.raises(InputError, match="case V"):
        b3.adjustment_db(WIDE[1], WIDE[1], 10)
    mask = b3.tabulated_mask([0, 5, 25], [0, 0, -40])
    assert_db(
        b3.adjustment_db(WIDE[1], WIDE[1], [0, -10, 22, 30], case_v_mask=mask),
        [0, -10, -34, -np.inf],
    )
    for wrong, message in (
        (lambda x: 0.5, "at most 0"),
        (b3.tabulated_mask([0, 5], [0, -1]), "does not reach"),
    ):
        with pytest.raises(InputError, match=message):
            b3.adjustment_db(WIDE[1], WIDE[1], 10, case_v_mask=wrong)
    assert b3.adjustment_db(WIDE[1], WIDE[1], 3, case_v_mask=mask) == 0
    assert b3.case(WIDE[1], WIDE[1], [1e-10, 1e-3]).tolist() == ["X", "V"]


@pytest.mark.parametrize(
    ("offsets", "levels", "message"),
    [
        ([0], [0], "two or more"),
        ([0, 5], [0, -1, -2], "as many levels"),
        ([[0, 5]] * 2, [[0, -1]] * 2, "two or more"),
        ([0, 5, 5], [0, -1, -2], "above the one before"),
        ([0, 5], [0, 0.5], "relative_db"),
        ([0, 5], [0, -np.inf], "relative_db"),
    ],
)
def test_what_is_no_mask(offsets, levels, message):
    with pytest.raises(InputError, match=message):
        b3.tabulated_mask(offsets, levels)


def test_table_2():
    digital = 10 + 9.4 + 3.5 * log10(0.5) - 6 * log10(2)
    analogue = 13.5 + 2 * log10(0.5) - 3 * log10(2)
    assert_db([digital, analogue], [10 + 5.5 + 3.5 * log10(2), 11.4 + 2 * log10(2)], 0.014)
    expected = [
        [22.2, digital, 22.2, digital],
        [24] * 4,
        [22.2, analogue, 22.2, analogue],
        [24, analogue, 24, analogue],
    ]
    assert_db(b3.required_ci_db(NARROW[:, None], WIDE, 10, equivalent_bandwidth_mhz=2), expected)
    assert_db(b3.required_ci_db(NARROW[0], WIDE[1], 10, equivalent_bandwidth_mhz=1.999), 22.2)
    assert b3.required_ci_db(WIDE[0], NARROW[1], 10) == 22.2
    with pytest.raises(InputError, match="equivalent_bandwidth_mhz"):
        b3.required_ci_db(NARROW[0], WIDE[1], 10)


def test_noise():
    assert_db(b3.noise_dbw(100, 10), -138.6)
    assert_db(b3.carrier_to_noise_db(-120, 100, 10), 18.6)
    assert_db(b3.link_noise_temperature_k(100, 1000, -20, 5), 115)
    assert_db(b3.link_noise_temperature_k(100, 1000, -20), 110)
    assert_db(b3.additional_margin_db(WIDE), -10 * np.log10([0.65, 0.9, 0.65, 0.65]), 5e-3)


@pytest.mark.parametrize(
    ("edition", "early", "scenario", "objective", "calculated", "expected"),
    [
        (2016, False, "I", 10, 5, 8.13),
        (2016, False, "II", 10, 11, 8.13),
        (2016, False, "II", 10, 9, 7.13),
        (2016, False, "I", None, 12, 10.13),
        (2021, True, "I", 10, None, 8.13),
        (2021, True, 2, 10, 11, 8.13),
        (2021, False, 1, 10, 5, 10),
        (2021, False, "II", 10, 11, 9.13),
        (2021, False, "II", 10, 13, 10),
        (2021, False, "II", np.nan, 13, 11.13),
    ],
)
def test_scenarios(edition, early, scenario, objective, calculated, expected):
    options = {
        "cn_objective_db": objective,
        "cn_calculated_db": calculated,
        "edition": edition,
        "received_before_2005": early,
    }
    assert_db(b3.cn_total_db(WIDE[0], scenario, **options), expected)
    assert_db(
        b3.assess(WIDE[0], WIDE[0], 30, scenario=scenario, **options).margin_db,
        30 - expected - 12.2,
    )


def test_the_defaults_are_those_of_a_new_network():
    assert b3.cn_total_db(WIDE[0], cn_objective_db=10) == 10
    assert b3.assess(WIDE[0], WIDE[0], 30, cn_objective_db=10).cn_total_db == 10
    with pytest.raises(InputError, match="needs cn_calculated_db"):
        b3.cn_total_db(WIDE[0])


def test_a_margin_of_nothing_is_favourable():
    found = b3.assess(WIDE[0], WIDE[0], [20, 20 - 1e-12, 20 - 1e-6], agreed_ci_db=20)
    assert found.favourable.tolist() == [True, True, False]
    assert found.finding.tolist() == ["favourable", "favourable", "unfavourable"]


def test_carriers_far_apart_raise_no_doubt():
    assert b3.assess(WIDE[0], WIDE[0], 20, offset_mhz=100).doubts == ()


def test_the_working():
    found = b3.assess(NARROW[0], WIDE[0], 10, cn_objective_db=10, edition=2016)
    assert (found.case, found.factor, found.finding, found.edition) == (
        "I",
        1,
        "unfavourable",
        "Rules of Procedure 2016, B3",
    )
    # M = (C/I)a - (C/Ni + K - X)
    assert_db(
        [found.adjustment_db, found.adjusted_ci_db, found.required_ci_db, found.margin_db],
        [-10, 20, 20.33, -0.33],
    )
    assert type(found.margin_db) is float


def test_findings():
    found = b3.assess(
        WIDE[0],
        WIDE[0],
        [20.3, 20.29, 18, -50, np.nan],
        offset_mhz=[0, 0, 0, 20, 0],
        cn_objective_db=[8.1, 8.1, np.nan, np.nan, 8],
        agreed_ci_db=[np.nan, np.nan, 17, np.nan, np.nan],
    )
    assert found.finding.tolist() == [
        "favourable",
        "unfavourable",
        "favourable",
        "favourable",
        "unknown",
    ]
    assert_db(found.margin_db, [0, -0.01, 1, np.inf, np.nan])
    assert found.to_pandas()["agreed"].tolist() == [False, False, True, False, False]


def test_a_criterion_without_cn_needs_none():
    assert_db(
        b3.assess(NARROW[2], WIDE[1], 20, equivalent_bandwidth_mhz=2).required_ci_db,
        13.5 + 2 * log10(0.5) - 3 * log10(2),
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs cn_calculated_db"),
        ({"scenario": "II", "cn_objective_db": 10}, "needs cn_calculated_db"),
        ({"scenario": "III"}, "must be I"),
        ({"cn_objective_db": 10, "edition": 2017}, "2016, 2021"),
        ({"cn_objective_db": 10, "received_before_2005": "no"}, "received_before_2005"),
    ],
)
def test_what_a_pair_lacks_is_named(options, message):
    with pytest.raises(InputError, match=message):
        b3.assess(WIDE[0], WIDE[0], 20, **options)


def test_arrays_are_their_elements():
    rng = np.random.default_rng(13)
    wanted, interferer = rng.choice([*NARROW, *WIDE], (2, 300))
    numbers = {
        "offset_mhz": rng.choice([0, 1.5, 12], 300),
        "scenario": rng.choice(["I", "II"], 300),
        "cn_calculated_db": rng.uniform(5, 15, 300),
    }
    fixed = {"cn_objective_db": 10, "equivalent_bandwidth_mhz": 2, "case_v_mask": lambda x: -x}
    basic = np.ma.masked_less(rng.uniform(0, 40, 300), 3)
    together = b3.assess(emission.parse_all(wanted), interferer, basic, **numbers, **fixed)
    assert set(together.case_number.compressed()) == set(range(1, 18))
    assert (together.margin_db.mask == basic.mask).all()
    for k in np.flatnonzero(~basic.mask):
        alone = b3.assess(
            wanted[k],
            interferer[k],
            basic[k],
            **{name: v[k] for name, v in numbers.items()},
            **fixed,
        )
        assert (alone.margin_db, alone.case) == (
            pytest.approx(together.margin_db[k]),
            together.case[k],
        )


def test_scpc_carriers_as_one():
    assert_db(b3.scpc_composite(-5, 0.045, 36), [-5 + 10 * log10(800), 36, 800])


def test_a_transponder_of_one_carrier():
    assert b3.scpc_composite(10, 36, 36) == (10, 36, 1)
