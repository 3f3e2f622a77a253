"""Series and DataFrames meet by their labels."""

import numpy as np
import pandas as pd
import pytest
from support import mask_of

from bssfast import InputError, antennas, b3, beams, fss, geometry, interference_db, limits, margins
from bssfast.lineup import Lineup

ONE = pd.Series([10.0, 20.0, 30.0], index=["a", "b", "c"])
OTHER = pd.Series([33.0, 22.0, 27.5], index=["c", "a", "b"])
IN_ORDER = OTHER[ONE.index].to_numpy()


@pytest.mark.parametrize(
    "function",
    [
        lambda one, other: interference_db(one, 27.5, 0.35, other, 0.2),
        margins.combine_db,
        lambda one, other: margins.protection_margins(one, other, 21, 0.5).oepm_db,
        lambda one, other: margins.split_protection_ratio(one, other).up_db,
        lambda one, other: geometry.elevation_deg(13, one, other),
        lambda one, other: antennas.gain_dbi("AP8", one, peak_gain_dbi=other + 10),
        lambda one, other: b3.assess("36M0G7W", "27M0G7W", one, cn_objective_db=other).margin_db,
    ],
)
def test_series_are_paired_by_label(function):
    expected = pd.Series(function(ONE.to_numpy(), IN_ORDER), ONE.index)
    pd.testing.assert_series_equal(function(ONE, OTHER), expected)
    pd.testing.assert_series_equal(function(ONE, IN_ORDER), expected)
    # As in pandas, a label that one of them lacks gives NaN.
    pd.testing.assert_series_equal(
        function(ONE, OTHER.drop("b")), expected.drop("b").reindex(ONE.index)
    )


def test_designators_are_paired_too_and_a_missing_pair_is_not_favourable():
    wanted = pd.Series(["36M0G7W", "1M00G7W", "9M00G7W"], index=["c", "a", "b"])
    found = b3.assess(wanted, "27M0G7W", ONE.drop("b") + 40, cn_objective_db=9)
    assert found.margin_db["a"] == b3.assess("1M00G7W", "27M0G7W", 50, cn_objective_db=9).margin_db
    assert found.favourable.to_dict() == {"a": True, "b": False, "c": True}


def test_a_sum_pairs_its_terms_by_label():
    assert margins.aggregate_db(ONE, OTHER) == margins.aggregate_db(ONE.to_numpy(), IN_ORDER)
    assert np.isnan(margins.aggregate_db(ONE, OTHER.drop("b")))


def test_frames():
    frame = pd.DataFrame([ONE, ONE + 1], index=["x", "y"])
    expected = pd.DataFrame(
        margins.combine_db(frame.to_numpy(), IN_ORDER), frame.index, frame.columns
    )
    pd.testing.assert_frame_equal(margins.combine_db(frame, OTHER), expected)
    turned = frame.iloc[::-1, ::-1]
    pd.testing.assert_frame_equal(
        margins.combine_db(frame, turned), margins.combine_db(frame, frame)
    )


def test_a_mask_keeps_the_index_and_fills_out():
    mask, out = mask_of(27.5, 0.35, 27.5, 0.35), np.empty(3)
    pd.testing.assert_series_equal(mask(OTHER), pd.Series(mask(OTHER.to_numpy()), OTHER.index))
    assert mask(OTHER, out=out) is out
    assert out.tolist() == mask(OTHER).tolist()
    assert mask(OTHER.iloc[:0]).empty


def test_a_refusal_names_the_label():
    with pytest.raises(InputError, match="wanted_rolloff = 22 at index a "):
        interference_db(ONE, 27.5, OTHER, 27.5, 0.35)


def test_what_cannot_be_paired_is_refused():
    with pytest.raises(InputError, match="lat_deg has none to be paired by"):
        geometry.elevation_deg(ONE, OTHER, [1, 2, 3])
    with pytest.raises(InputError, match="a label is repeated"):
        margins.combine_db(ONE, OTHER.set_axis(["a", "a", "b"]))
    with pytest.raises(InputError, match="the same labels in different orders"):
        Lineup(ONE + 11700, "H", OTHER)
    with pytest.raises(InputError, match="the same labels in different orders"):
        fss.eirp_density_dbw_mhz(ONE, OTHER)


def test_a_limit_and_a_beam_pair_by_label():
    angle = pd.Series({"a": 40.0, "b": 2.0})
    level = pd.Series({"b": -145.0, "c": -160.0})
    margin = limits.flux_limit(4000, angle).margin(level)
    pd.testing.assert_series_equal(margin, pd.Series({"a": np.nan, "b": -152 + 145, "c": np.nan}))
    beam = beams.EllipticalBeam(13, 10, 45, 2, 1)
    for shape in (beam, beams.ContourBeam.from_ellipse(beam)):
        low, _ = shape.gain_range_db(ONE, OTHER, 0.1)
        np.testing.assert_array_equal(low, shape.gain_range_db(ONE.to_numpy(), IN_ORDER, 0.1)[0])
        assert isinstance(shape.gain_range_db(11, 46, 0.1)[0], float)
        with pytest.raises(InputError, match="pointing_error_deg"):
            shape.gain_range_db(11, 46, np.nan)


@pytest.mark.parametrize(
    "call",
    [
        lambda: fss.eirp_density_dbw_mhz(ONE[:2], OTHER[1:][::-1], [17400, 17500]),
        lambda: fss.eirp_density_dbw_mhz(ONE[:2], ONE[1:], [17400, 17500]),
        lambda: fss.eirp_density_dbw_mhz(ONE.to_xarray(), OTHER.to_xarray(), [1, 2, 3]),
        lambda: margins.aggregate_db([ONE, OTHER], axis=0),
        lambda: margins.combine_db(ONE, OTHER.to_xarray()),
        lambda: interference_db(ONE, OTHER, 0.35, 27.5, 0.35, out=np.empty(3)),
    ],
)
def test_labels_that_cannot_be_paired_are_refused(call):
    with pytest.raises(InputError, match=r"align them first|convert one"):
        call()


def test_a_mask_beside_a_series_still_leaves_an_interferer_out():
    rejection = np.ma.array([0, -99, -99], mask=[0, 1, 1])
    assert margins.aggregate_db(ONE, rejection) == pytest.approx(10)


def test_findings_with_a_missing_label_make_a_table():
    found = b3.assess("27M0G7W", "27M0G7W", ONE, cn_objective_db=OTHER.drop("b")).to_pandas()
    assert found["case"].tolist() == ["I", "", "I"]
    assert found["finding"][1] == "unknown"
