"""The line-up model, against sums written out pair by pair."""

import math

import numpy as np
import pytest
from make_reference import exact_db
from support import assert_db

from bssfast import InputError, SideLobes, interference_db
from bssfast.lineup import Lineup


def test_three_carriers_by_quadrature():
    lineup = Lineup(
        [11740, 11720, 11700], ["H", "V", "H"], [30, 22, 27.5], system=["DVB-S2", "", ""]
    )
    result = lineup.evaluate(21)
    lobes = (-18, -30, 12)
    cross = 10 * math.log10(27.5 / 22) + 25 - exact_db(20, 27.5, 0.35, 22, 0.35, *lobes)
    like = 10 * math.log10(27.5 / 30) - exact_db(40, 27.5, 0.35, 30, 0.2, *lobes)
    expected = -10 * math.log10(10 ** (-cross / 10) + 10 ** (-like / 10))
    assert result.carrier.tolist() == ["11700 H", "11720 V", "11740 H"]
    assert_db([result.ci_db[0], result.epm_db[0]], [expected, expected - 21])
    assert like < cross
    assert result.worst_interferer[0] == "11740 H"
    assert_db(result.worst_ci_db[0], float(like))


@pytest.mark.parametrize(
    ("first", "second", "isolation"),
    [
        ("H", "H", 0),
        ("H", "V", 30),
        ("CL", "RHCP", 30),
        ("CR", "R", 0),
        ("V", "CL", 3.0103),
        ("CR", "H", 3.0103),
    ],
)
def test_polarisation_and_power(first, second, isolation):
    lineup = Lineup([12000, 12000], [first, second], 27.5, eirp_dbw=[52, 50])
    assert_db(
        lineup.evaluate(0, xpd_db=30, sidelobes=None).ci_db, [isolation + 2, isolation - 2], 1e-5
    )


def test_a_long_lineup_is_the_sum_over_all_pairs():
    rng = np.random.default_rng(5)
    frequency, rate = np.sort(rng.uniform(10700, 12750, 900)), rng.uniform(0.2, 45, 900)
    result = Lineup(frequency, "H", rate, rolloff=0.25).evaluate(21, sidelobes=SideLobes.FEEDER)
    level = interference_db(
        frequency - frequency[:, None], rate[:, None], 0.25, rate, 0.25, -29, -39.5
    )
    power = 10 ** (level / 10) * rate / rate[:, None] * (1 - np.eye(900))
    assert_db(result.ci_db, -10 * np.log10(power.sum(axis=1)))


def test_overlap_method():
    result = Lineup([12000, 12019.18], "H", 20).evaluate(0, method="overlap")
    assert_db(result.ci_db, 10 * math.log10(27 / 7.82))
    assert result.method.tolist() == ["overlap"] * 2


def test_a_pair_without_a_symbol_rate_falls_back_and_says_so():
    lineup = Lineup(
        [12000, 12020, 12500],
        "H",
        [20, np.nan, 20],
        bandwidth_mhz=[np.nan, 24, np.nan],
        eirp_dbw=50,
    )
    result = lineup.evaluate(0)
    assert_db(result.ci_db, [10 * math.log10(24 / 5.5), 10 * math.log10(27 / 5.5), np.inf])
    assert result.method.tolist() == ["mask+overlap", "overlap", "mask"]
    assert result.worst_interferer[2] == ""
    assert any("Annex 1" in line and "12020 H" in line for line in result.assumptions)


def test_a_rows_own_values_win():
    lineup = Lineup(
        [12000, 12030], "H", 27.5, rolloff=[0.1, np.nan], protection_ratio_db=[np.nan, 15]
    )
    result = lineup.evaluate(21, rolloff=0.25)
    assert result.rolloff.tolist() == [0.1, 0.25]
    assert_db(result.ci_db - result.epm_db, [21, 15])
    assert "roll-off 0.25 (1 carrier)" in result.assumptions
    with pytest.raises(InputError, match="no protection ratio for 12000 H"):
        lineup.evaluate()


def test_carriers_that_cannot_coexist_are_flagged():
    result = Lineup([12000.1, 12027.6, 12050, 12051], ["H", "H", "H", "V"], 27.5).evaluate(21)
    assert result.overlapping.tolist() == [False, True, True, False]
    assert "1 co-polar pair " in result.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frequency_mhz": [11.7, 11.8]}, "frequency_mhz = 11.7 at index 0 .* GHz"),
        ({"polarization": ["H", "Q"]}, "polarization = 'Q' at index 1"),
        ({"symbol_rate_mbd": 27500}, "kBd"),
        ({"symbol_rate_mbd": [1, 2, 3]}, "one value, or 2"),
        ({"symbol_rate_mbd": [27.5, np.nan]}, "neither a symbol rate nor a bandwidth"),
        ({"eirp_dbw": [50, np.nan]}, "for all carriers or for none"),
        ({"frequency_mhz": []}, "at least one"),
    ],
)
def test_impossible_lineups(options, message):
    with pytest.raises(InputError, match=message):
        Lineup(
            **{"frequency_mhz": [11700, 11800], "polarization": "H", "symbol_rate_mbd": 27.5}
            | options
        )
