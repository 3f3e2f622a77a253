"""Numba, SciPy, xarray and Dask."""

import gc

import dask
import dask.array as da
import numba
import numpy as np
import pytest
import xarray as xr
from scipy.integrate import quad
from support import mask_of

from bssfast import InputError, interference_db, lowlevel, margins

PAIR = (27.5, 0.35, 30.0, 0.2, -18.0, -30.0, 12.0)
MASK = mask_of(*PAIR)
OFFSETS = np.linspace(-100, 100, 21)
FUNCTIONS = [MASK, MASK.linear, MASK.slope, lambda x: interference_db(x, *PAIR)]


def never(*_, **__):
    pytest.fail("a Dask array was computed")


def test_inside_njit():
    @numba.njit(nogil=True)
    def everything(offset, masks):
        second = masks[1].ctypes
        return (
            lowlevel.interference_db(offset, *PAIR),
            lowlevel.mask_db(offset, second),
            lowlevel.mask_linear(offset, second),
            lowlevel.mask_slope(offset, second),
            lowlevel.overlap_rejection_db(offset, 20, 20, 0),
            lowlevel.interference_db(offset, 27.5, 35, 27.5, 0.35, -18, -30, 12),
        )

    masks = np.stack([lowlevel.prepare(mask) for mask in (mask_of(1, 0, 1, 0), MASK)])
    expected = [MASK(18), MASK(18), MASK.linear(18), MASK.slope(18), 10, np.nan]
    np.testing.assert_array_equal(everything(18.0, masks), expected)


def test_through_a_low_level_callable():
    integrand = lowlevel.scipy_callable(mask_of(*PAIR[:4]))
    gc.collect()
    assert quad(integrand, -40, 40, limit=200)[0] == pytest.approx(27.5 / (1 - 0.35 / 4), rel=1e-8)
    rise = quad(lowlevel.scipy_callable(MASK, "slope"), 5, 60, limit=200)[0]
    assert rise == pytest.approx(MASK(60) - MASK(5), abs=1e-6)
    with pytest.raises(TypeError, match="Mask"):
        lowlevel.prepare(None)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_labels_are_kept(function):
    offsets = xr.DataArray(OFFSETS, coords={"offset": OFFSETS}, attrs={"units": "MHz"})
    xr.testing.assert_identical(function(offsets), xr.DataArray(function(OFFSETS), offsets.coords))
    assert function(offsets.to_dataset(name="x"))["x"].dims == ("offset",)
    assert function(offsets[3]).item() == function(OFFSETS[3])


@pytest.mark.parametrize("function", FUNCTIONS)
def test_dask_stays_lazy(function):
    lazy = da.from_array(OFFSETS, chunks=5)
    with dask.config.set(scheduler=never):
        plain, labelled = function(lazy), function(xr.DataArray(lazy, dims="offset"))
        filtered, single = function(lazy[lazy > 0]), function(lazy[3])
    assert plain.chunks == labelled.chunks == lazy.chunks
    np.testing.assert_array_equal(plain.compute(), function(OFFSETS))
    np.testing.assert_array_equal(labelled.compute(), function(OFFSETS))
    np.testing.assert_array_equal(filtered.compute(), function(OFFSETS[OFFSETS > 0]))
    assert single.compute() == function(OFFSETS[3])


def test_dimensions_meet_by_name():
    offsets = xr.DataArray([10.0, 20.0], dims="offset").chunk(1)
    rates = xr.DataArray([22.0, 30.0], dims="rate")
    expected = interference_db([[10], [20]], 27.5, 0.35, [22, 30], 0.2)
    result = interference_db(offsets, 27.5, 0.35, rates, 0.2)
    assert result.dims == ("offset", "rate")
    np.testing.assert_array_equal(result, expected)
    both = margins.protection_margins(offsets.compute(), rates, 21, 1)
    assert both.epm_down_db.dims == ("offset", "rate")
    np.testing.assert_array_equal(both.epm_down_db, [[0, 8], [0, 8]])


def test_masks_and_lazy_work_travel_between_processes():
    lazy = interference_db(da.from_array(OFFSETS, chunks=11)[:, None], [22, 30], *PAIR[1:]) + MASK(
        da.ones(2)
    )
    expected = interference_db(OFFSETS[:, None], [22, 30], *PAIR[1:]) + MASK(1)
    np.testing.assert_array_equal(lazy.compute(scheduler="processes", num_workers=1), expected)


def test_lazy_arguments_are_still_checked():
    with pytest.raises(InputError, match="percentage"):
        interference_db(da.ones(3), 27.5, 35, 27.5, 0.35).compute()
    with pytest.raises(InputError, match="out"):
        MASK(da.ones(3), out=np.empty(3))
