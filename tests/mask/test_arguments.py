"""The conventions that every numeric argument follows."""

import copy
import pickle
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from support import mask_of, python, random_pairs

from bssfast import (
    Carrier,
    InputError,
    Mask,
    SideLobes,
    interference_db,
    margins,
    overlap_rejection_db,
)

PAIR = (27.5, 0.35, 30.0, 0.2, -18.0, -30.0, 12.0)
MASK = mask_of(*PAIR)
FUNCTIONS = {
    "mask": MASK,
    "linear": MASK.linear,
    "slope": MASK.slope,
    "interference": lambda x: interference_db(x, *PAIR),
    "overlap": lambda x: overlap_rejection_db(x, 27, 33),
    "combine": lambda x: margins.combine_db(x, 20),
    "oepm": lambda x: margins.protection_margins(x, 25, 21, 0.5).oepm_db,
}


@pytest.fixture(params=FUNCTIONS)
def function(request):
    return FUNCTIONS[request.param]


@pytest.mark.parametrize(
    "value", [19, 19.0, np.float32(19), np.int8(19), np.array(19.0), Fraction(19), Decimal(19)]
)
def test_a_scalar_gives_a_float(function, value):
    assert type(function(value)) is float
    assert function(value) == function(np.array([19.0]))[0]


@pytest.mark.parametrize("dtype", ["u1", "i8", "f2", "f4", ">f8", ">i4", "g", "O"])
def test_any_real_dtype(function, dtype):
    values = np.arange(20_001) % 100
    np.testing.assert_array_equal(function(values.astype(dtype)), function(values.astype(float)))


def test_any_layout(function):
    values = np.arange(120.0).reshape(4, 5, 6)
    expected = function(values)
    for view in (
        lambda a: a.T,
        lambda a: a[::-1, 1::2, ::-3],
        lambda a: a[:0],
        lambda a: a[1, :, 2],
    ):
        np.testing.assert_array_equal(function(view(values)), view(expected), strict=True)
    packed = np.zeros(120, dtype=[("pad", "u1"), ("value", "f8")])
    packed["value"] = values.ravel()
    np.testing.assert_array_equal(function(packed["value"]), expected.ravel())


def test_nan_stays_nan(function):
    assert np.isnan(function(np.nan))
    assert np.isnan(function([1, np.nan, 500])).tolist() == [False, True, False]


def test_a_mask_is_kept(function):
    result = function(np.ma.array([[1.0, 2.0], [3.0, 4.0]], mask=[[0, 1], [0, 0]]))
    assert result.mask.tolist() == [[False, True], [False, False]]
    assert result[1, 0] == function(3.0)
    assert np.ma.is_masked(function(np.ma.masked))


def test_a_masked_parameter_is_not_checked_and_the_index_is_still_right():
    rates = np.ma.array([-999, 27.5, 30], mask=[1, 0, 0])
    assert interference_db(0, rates, 0.35, 27.5, 0.35).mask.tolist() == [True, False, False]
    with pytest.raises(InputError, match="wanted_rolloff = 2 at index 2"):
        interference_db(0, rates, [3, 0.35, 2], 27.5, 0.35)


def test_units_are_never_stripped(function):
    import astropy.units
    import pint

    for unit in (astropy.units.GHz, pint.UnitRegistry().GHz):
        for quantity in (1.0 * unit, np.ones(3) * unit, [1.0 * unit]):
            with pytest.raises(InputError):
                function(quantity)


@pytest.mark.parametrize(
    "value",
    ["19", None, 1j, [1, None], [[1], [1, 2]], np.datetime64("2020"), np.timedelta64(19, "s")],
)
def test_what_is_not_a_real_number_is_refused(function, value):
    with pytest.raises(InputError):
        function(value)


def test_every_argument_broadcasts():
    columns = [values[:2].reshape((2,) + (1,) * k) for k, values in enumerate(random_pairs(3, 2))]
    result = interference_db(*columns)
    spread = np.broadcast_arrays(*columns)
    for index in np.ndindex(result.shape):
        assert result[index] == interference_db(*(values[index] for values in spread))
    with pytest.raises(InputError, match=r"offset_mhz \(2,\), wanted_rate_mbd \(3,\)"):
        interference_db([1, 2], [1, 2, 3], 0, 1, 0)


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (0, 27_500_000, "wanted_rate_mbd = 27500000 .*must be from .* MBd.*that is 27.5 MBd"),
        (0, 0, "wanted_rate_mbd = 0 "),
        (1, 35, "wanted_rolloff = 35 .*from 0 to 1.*percentage.*0.35"),
        (2, np.nan, "interferer_rate_mbd = nan"),
        (2, np.inf, "interferer_rate_mbd = inf"),
        (3, -0.1, "interferer_rolloff = -0.1"),
        (4, 18, "sidelobe1_db = 18 .*at most 0 dB"),
        (5, np.nan, "sidelobe2_db = nan"),
        (6, -12, "filter_db = -12 .*at least 0 dB"),
    ],
)
def test_an_impossible_parameter_is_named(place, value, message):
    parameters = list(PAIR)
    parameters[place] = value
    for offset in (1.0, [1.0], []):
        with pytest.raises(InputError, match=message):
            interference_db(offset, *parameters)
    with pytest.raises(InputError):
        mask_of(*parameters)

    parameters[place] = np.full((3, 70_000), PAIR[place])
    parameters[place][2, 69_999] = value
    with pytest.raises(InputError, match=r"at index \(2, 69999\)") as caught:
        interference_db(1.0, *parameters, threads=2)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_out():
    offsets = np.linspace(-90, 90, 30_001)
    expected = MASK(offsets)
    for call in (MASK, lambda x, **options: interference_db(x, *PAIR, **options)):
        for out in (np.empty(30_001), np.empty(60_002)[::-2], np.empty(30_001, ">f8")):
            assert call(offsets, out=out) is out
            np.testing.assert_array_equal(out, expected)
        shared = offsets.copy()
        np.testing.assert_array_equal(call(shared, out=shared), expected)
        shared = offsets.copy()
        np.testing.assert_array_equal(call(shared[:-1], out=shared[1:]), expected[:-1])
        for bad in (np.empty(3), np.empty(30_001, "f4"), [0.0], np.broadcast_to(0.0, 30_001)):
            with pytest.raises(InputError, match="out"):
                call(offsets, out=bad)


def test_a_refusal_leaves_an_input_that_is_also_out_untouched():
    offsets = np.arange(100.0)
    with pytest.raises(InputError):
        interference_db(offsets, 27.5, np.linspace(0, 1.1, 100), 27.5, 0.35, out=offsets)
    np.testing.assert_array_equal(offsets, np.arange(100.0))


@pytest.mark.parametrize("threads", [0, -1, 1.5, "2", None])
def test_impossible_threads(threads):
    with pytest.raises(InputError, match="threads"):
        MASK(1.0, threads=threads)
    with pytest.raises(InputError, match="threads"):
        interference_db(1.0, *PAIR, threads=threads)


@pytest.mark.parametrize("dtype", ["f8", "f4", ">f8"])
def test_no_temporary_the_size_of_the_input(dtype):
    offsets = np.linspace(0, 99, 2_000_000, dtype=dtype).reshape(2000, 1000)
    rates = np.full(1000, 27.5, dtype)
    for call in (lambda: MASK(offsets), lambda: interference_db(offsets, rates, 0.35, rates, 0.2)):
        tracemalloc.start()
        size = call().nbytes
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert size <= peak < size + 1_000_000


@pytest.mark.parametrize("kind", [np.float32, np.float16, np.longdouble, np.int64, np.uint8])
def test_numpy_scalars_take_the_fast_entry(kind, monkeypatch):
    monkeypatch.setattr("bssfast.mask.functions._interference_db", None)
    monkeypatch.setattr(Mask, "_general", None)
    assert interference_db(kind(19), *PAIR) == MASK(kind(19)) == MASK(19.0)


def test_threads_that_meet_at_a_new_masks_table():
    offsets = np.linspace(-90, 90, 50_000)
    expected, start = MASK(offsets), threading.Barrier(4)

    def call(mask):
        start.wait()
        return mask(offsets)

    with ThreadPoolExecutor(4) as pool:
        for _ in range(30):
            for levels in pool.map(call, [mask_of(*PAIR)] * 4):
                np.testing.assert_array_equal(levels, expected)


def test_a_mask_is_an_immutable_value():
    assert pickle.loads(pickle.dumps(MASK)) == copy.deepcopy(MASK) == mask_of(*PAIR)
    assert pickle.loads(pickle.dumps(MASK))(19.18) == MASK(19.18)
    assert len({MASK, mask_of(*PAIR), mask_of(1, 0, 1, 0)}) == 2
    for target, name in ((MASK, "wanted"), (MASK, "other"), (MASK.wanted, "rolloff")):
        with pytest.raises(AttributeError):
            setattr(target, name, 1)


def test_carriers_are_checked():
    with pytest.raises(InputError, match="one number"):
        Carrier([27.5, 30], 0.35)
    with pytest.raises(InputError, match="SideLobes"):
        Carrier(27.5, 0.35, "downlink")
    with pytest.raises(InputError, match="two Carriers"):
        Mask(27.5, 0.35)
    assert (SideLobes(-18, -30, 12), SideLobes(-29, -39.5, 0)) == (
        SideLobes.DOWNLINK,
        SideLobes.FEEDER,
    )


def test_importing_needs_numpy_alone():
    script = (
        "import sys, numpy; before = set(sys.modules); import bssfast;"
        "print(*{m.partition('.')[0] for m in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    loaded = {name for name in python("-c", script).split() if "cython" not in name}
    assert loaded <= {"bssfast", "numpy"}
