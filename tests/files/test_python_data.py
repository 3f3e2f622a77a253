"""Columns as they come from pandas, NumPy and packages of units."""

import numpy as np
import pandas as pd
import pytest
from support import DATA, assert_db

from bssfast import InputError, antennas, interference_db
from bssfast.io import read_plan
from bssfast.lineup import Lineup
from bssfast.plan import Plan

EXPECTED = read_plan(DATA / "plan").evaluate().oepm_db


def frames():
    return [
        pd.read_csv(DATA / "plan" / f"{name}.csv") for name in ("beams", "carriers", "test_points")
    ]


@pytest.mark.parametrize(
    "column",
    [
        lambda values: values.tolist(),
        lambda values: values.to_numpy(),
        lambda values: values.astype("string").tolist(),
        lambda values: [None if pd.isna(value) else value for value in values],
        lambda values: np.ma.masked_array(
            values.fillna("hidden").to_numpy(dtype=str), values.isna()
        ),
    ],
)
def test_a_gap_in_a_text_column_is_empty(column):
    beams, carriers, points = frames()
    assert beams["group"].isna().any() and carriers["feeder"].isna().any()
    beams = beams.to_dict("list") | {"group": column(beams["group"].astype(object))}
    carriers = carriers.to_dict("list") | {"feeder": column(carriers["feeder"].astype(object))}
    assert_db(Plan(beams, carriers, points).evaluate().oepm_db, EXPECTED)


@pytest.mark.parametrize("as_table", [lambda frame: frame, lambda frame: frame.to_dict("list")])
def test_numbers_as_names(as_table):
    beams, carriers, points = frames()
    numbers = {name: k for k, name in enumerate(carriers["carrier"], 1)}
    carriers = carriers.assign(
        carrier=carriers["carrier"].map(numbers), feeder=carriers["feeder"].map(numbers)
    )
    assert carriers["feeder"].dtype == float
    assert_db(Plan(beams, as_table(carriers), points).evaluate().oepm_db, EXPECTED)


def test_a_line_ups_names_and_systems():
    lineup = Lineup(
        [11727, 11766], "V", symbol_rate_mbd=27.5, carrier=[7.0, np.nan], system=[np.nan, "DVB-S2"]
    )
    assert lineup.carrier.tolist() == ["7", "11766 V"]


def as_objects(item):
    array = np.empty(1, dtype=object)
    array[0] = item
    return array


def test_quantities_are_refused_wherever_they_stand():
    import astropy.units
    import pint

    for angle in (5 * astropy.units.deg, 5 * pint.UnitRegistry().degree):
        for given in (angle, [angle], [1.0, angle], ([angle],), as_objects(angle)):
            with pytest.raises(InputError, match="off_axis_deg carries the unit"):
                antennas.gain_dbi("MODRES", given)
            with pytest.raises(InputError, match="offset_mhz carries the unit"):
                interference_db(given, 27.5, 0.2, 27.5, 0.2)
            with pytest.raises(InputError, match="symbol_rate_mbd carries the unit"):
                Lineup([11727, 11766], "V", symbol_rate_mbd=given)
