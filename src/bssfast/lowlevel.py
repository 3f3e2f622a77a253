"""The kernels as C function pointers, for `numba.njit`, `scipy.LowLevelCallable` and ctypes.

They check nothing beyond what C does: an impossible parameter gives NaN.
"""

import ctypes
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from bssfast import capi
from bssfast._arguments.checks import choice
from bssfast.mask import Mask

__all__ = [
    "interference_db",
    "mask_db",
    "mask_linear",
    "mask_slope",
    "overlap_rejection_db",
    "prepare",
    "scipy_callable",
]


def _function(name: str, *arguments: Any) -> Any:
    return ctypes.CFUNCTYPE(ctypes.c_double, *arguments)(capi.ADDRESSES[name])


interference_db = _function("interference_db", *[ctypes.c_double] * 8)
"""Takes the eight numbers of `bssfast.interference_db`, all by position."""
overlap_rejection_db = _function("overlap_rejection_db", *[ctypes.c_double] * 4)
"""Takes the four numbers of `bssfast.overlap_rejection_db`, all by position."""

mask_db = _function("mask_db", ctypes.c_double, ctypes.c_void_p)
"""`mask_db(offset_mhz, prepared.ctypes)` is I in dB. `prepared` comes from `prepare`."""
mask_linear = _function("mask_linear", ctypes.c_double, ctypes.c_void_p)
"""As `mask_db`, but I is a power ratio."""
mask_slope = _function("mask_slope", ctypes.c_double, ctypes.c_void_p)
"""As `mask_db`, but the result is dI/dΔf in dB/MHz."""


def prepare(mask: Mask) -> NDArray[np.uint64]:
    """Return a mask's C struct as an array, which compiled code can hold and stack.

    It is valid only on this machine and in this version. Store or send the `Mask` instead.

    Parameters
    ----------
    mask
        The mask to evaluate.

    Returns
    -------
    array
        Give its `.ctypes` to `mask_db`, `mask_linear` or `mask_slope`.

    Examples
    --------
    >>> from bssfast import Carrier, Mask
    >>> prepared = prepare(Mask(Carrier(20, 0), Carrier(20, 0)))
    >>> round(mask_linear(10.0, prepared.ctypes), 6)  # half of it overlaps
    0.5
    """
    return np.frombuffer(capi.mask_bytes(mask), dtype=np.uint64).copy()


def scipy_callable(mask: Mask, quantity: Literal["db", "linear", "slope"] = "linear") -> Any:
    """Return a mask as a compiled function of the offset, for `scipy.integrate.quad`.

    Parameters
    ----------
    mask
        The mask to evaluate.
    quantity
        I in "db", I as a "linear" power ratio, or its "slope" in dB/MHz.

    Returns
    -------
    scipy.LowLevelCallable

    Examples
    --------
    >>> from scipy.integrate import quad
    >>> from bssfast import Carrier, Mask
    >>> triangle = scipy_callable(Mask(Carrier(20, 0), Carrier(20, 0)))
    >>> round(quad(triangle, 0, 20)[0], 6)
    10.0
    """
    from scipy import LowLevelCallable

    functions = {"db": mask_db, "linear": mask_linear, "slope": mask_slope}
    # The pointer keeps the array alive, and the callable keeps the pointer.
    pointer = prepare(mask).ctypes.data_as(ctypes.c_void_p)
    return LowLevelCallable(functions[choice("quantity", quantity, functions)], pointer)
